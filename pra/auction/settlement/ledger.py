"""One season's ledger. An amount is positive when the party pays, and the amounts sum to zero."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pra.arrays import Floats, Ints, Names, snapped
from pra.auction.case.inputs import Inputs
from pra.auction.case.tolerances import SOME_MW
from pra.auction.clearing.administrative import ClearedSeason
from pra.auction.settlement.awards import Awards
from pra.auction.settlement.charges import Charges
from pra.auction.settlement.obligations import Obligations
from pra.tables.cents import share_out, to_cents
from pra.tables.spelling import natural_order

ITEMS = {
    "capacity_credit": "Paid for cleared MW outside FRAP and opt-out plans, at the resource's ACP.",
    "capacity_charge": "Final PRMR less cleared plan MW, at the load's ACP.",
    "deliverability_charge": "Plan MW from a cheaper zone, at the difference in ACP.",
    "deficiency_charge": "A shortfall, at 2.748 times annual CONE over the days in the year.",
    "make_whole": "An offer that cleared above an administrative ACP is paid the difference by the zone's load.",
    "deficiency_distribution": "Deficiency charges less the cost of replacement, shared by Final PRMR.",
    "deliverability_benefit": "What the other items leave, which is normally the congestion surplus.",
}
"""The items that any case can have."""
_ITEMS_BY_TABLE = {
    "hedges": {
        "zdc_hedge_credit": "Only in a case with hedges. ZDC Hedges, as far as the surplus pays them.",
        "huc_credit": "Only in a case with hedges. HUCs, as far as the surplus pays them.",
    },
    "planned_outages": {
        "replacement_charge": "Only in a case with planned outages. Unreplaced MW that are out for over 31 days.",
        "replacement_distribution": "Only in a case with planned outages. Those charges, shared by Final PRMR.",
    },
}
ALL_ITEMS = ITEMS | _ITEMS_BY_TABLE["hedges"] | _ITEMS_BY_TABLE["planned_outages"]


def item_label(item: str) -> str:
    """
    >>> item_label("huc_credit"), item_label("zdc_hedge_credit"), item_label("make_whole")
    ('HUC credit', 'ZDC hedge credit', 'Make whole')
    """
    return item.replace("_", " ").capitalize().replace("Zdc", "ZDC").replace("Huc", "HUC")


def items_of(inputs: Inputs) -> list[str]:
    """The items that this case's party_totals has a column for."""
    return [*ITEMS, *(item for name, items in _ITEMS_BY_TABLE.items() if len(inputs.tables[name]) for item in items)]


class Line(NamedTuple):
    party: str
    zone: str
    item: str
    mw: float
    price: float
    """In $/MW-day, signed so that mw x price x days is the amount. NaN for a share of a pool."""
    cents: int


def settle(season: ClearedSeason, obligations: Obligations, days_in_year: int) -> list[Line]:
    books = _Books(Charges(Awards.of(season), obligations, days_in_year))
    lines = [*books.capacity(), *books.deliverability_charges(), *books.deficiencies(), *books.make_whole()]
    lines += books.long_outages()
    lines += books.hedges(surplus_cents=sum(line.cents for line in lines))
    lines += books.deliverability_benefit(-sum(line.cents for line in lines))
    lines = [line for line in lines if line.cents or abs(line.mw) > SOME_MW]
    order = {name: natural_order(name) for name in {line.party for line in lines} | set(books.zones)}
    items = list(ALL_ITEMS)
    return sorted(lines, key=lambda line: (order[line.party], items.index(line.item), order[line.zone]))


class _Books:
    def __init__(self, charges: Charges) -> None:
        self.charges, self.auction, self.final_mw = charges, charges.auction, charges.final_mw
        self.loads, self.offers, self.zones = self.auction.loads, self.auction.offers, self.auction.zones.names
        self.award_mw = charges.awards.award_mw

    def capacity(self) -> Iterator[Line]:
        charges, sold = self.charges, np.flatnonzero(~self.offers.in_plan)
        yield from self._by_participant("capacity_credit", sold, self.award_mw[sold], -charges.offer_acp[sold])
        yield from self._by_load("capacity_charge", snapped(charges.charged_mw), charges.load_acp)

    def deliverability_charges(self) -> Iterator[Line]:
        due, difference = self.charges.delivered()
        return self._by_lse("deliverability_charge", self.offers.load[due], self.award_mw[due], difference)

    def deficiencies(self) -> Iterator[Line]:
        charges = self.charges
        charged = list(self._by_load("deficiency_charge", charges.obligations.shortfall_mw, charges.deficiency_rate))
        yield from charged
        cents = to_cents(charges.replacement_usd_day.item(), self.auction.days) - sum(line.cents for line in charged)
        yield from self._shares("deficiency_distribution", cents, charges.distribution_weights)

    def make_whole(self) -> Iterator[Line]:
        due, difference = self.charges.made_whole()
        paid = list(self._by_participant("make_whole", due, self.award_mw[due], difference))
        yield from paid
        for zone in dict.fromkeys(line.zone for line in paid):
            cents = -sum(line.cents for line in paid if line.zone == zone)
            yield from self._shares("make_whole", cents, self.charges.make_whole_weights(self.zones.index(zone)))

    def long_outages(self) -> Iterator[Line]:
        if self.auction.outages:
            segments = np.arange(len(self.award_mw))
            charged = list(self._by_participant("replacement_charge", segments, *self.charges.unreplaced()))
            yield from charged
            yield from self._shares("replacement_distribution", -sum(line.cents for line in charged), self.final_mw)

    def hedges(self, surplus_cents: int) -> list[Line]:
        """They are paid in full if the surplus allows, and otherwise share it by what each is owed."""
        hedges, (mw, gap) = self.auction.hedges, self.charges.hedged()
        owed: list[Line] = []
        for item, of_kind in (("zdc_hedge_credit", ~hedges.is_huc), ("huc_credit", hedges.is_huc)):
            due = of_kind & (gap > 0)
            owed += self._by_lse(item, hedges.load[due], mw[due], -gap[due])
        funds_cents = max(surplus_cents, 0)
        if -sum(line.cents for line in owed) <= funds_cents:
            return owed
        shares = share_out(-funds_cents, [-line.mw * line.price for line in owed])
        return [line._replace(price=math.nan, cents=share) for line, share in zip(owed, shares, strict=True) if share]

    def deliverability_benefit(self, cents: int) -> Iterator[Line]:
        return self._shares("deliverability_benefit", cents, self.charges.benefit_weights(surplus=cents < 0))

    def _by_participant(self, item: str, segments: Ints, mw: Floats, rates: Floats) -> Iterator[Line]:
        return self._by_party(item, self.offers.participant[segments], self.offers.zone[segments], mw, rates)

    def _by_lse(self, item: str, loads: Ints, mw: Floats, rates: Floats) -> Iterator[Line]:
        return self._by_party(item, self.loads.lse[loads], self.loads.zone[loads], mw, rates)

    def _by_party(self, item: str, parties: Names, zones: Ints, part_mw: Floats, rates: Floats) -> Iterator[Line]:
        """A line for each party and zone, over its parts. Where their rates differ, it has the mean."""
        groups: dict[tuple[str, int], list[int]] = defaultdict(list)
        rates = snapped(rates)
        for i in np.flatnonzero(part_mw).tolist():
            groups[str(parties[i]), int(zones[i])].append(i)
        for (party, zone), group in groups.items():
            parts, prices = part_mw[group], rates[group]
            mw = math.fsum(parts)
            mean = prices[0] if (prices == prices[0]).all() else math.fsum(parts * prices) / mw
            yield self._line(party, zone, item, float(snapped(np.array(mw))), mean)

    def _by_load(self, item: str, mw: Floats, price: Floats) -> Iterator[Line]:
        for i in np.flatnonzero(mw):
            yield self._line(self.loads.lse[i], self.loads.zone[i], item, mw[i], price[i])

    def _line(self, party: str, zone: int, item: str, mw: float, price: float) -> Line:
        return Line(
            party, self.zones[zone], item, float(mw), float(price) + 0.0, to_cents(mw, price, self.auction.days)
        )

    def _shares(self, item: str, cents: int, weights: Floats) -> Iterator[Line]:
        """Share a pool among loads. With nobody to share it, it stays in what the deliverability benefit takes."""
        for i, share in enumerate(share_out(cents, weights.tolist()) if weights.any() else []):
            if share:
                yield Line(
                    self.loads.lse[i], self.zones[self.loads.zone[i]], item, float(self.final_mw[i]), math.nan, share
                )
