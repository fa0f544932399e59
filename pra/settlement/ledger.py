"""One season's ledger. An amount is positive when the party pays, and the amounts sum to zero."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from pra.arrays import Floats
from pra.auction.administrative import ClearedSeason
from pra.auction.season import SOME_MW, SOME_PRICE
from pra.settlement.cents import share_out, to_cents
from pra.settlement.obligations import Obligations
from pra.tables.spelling import natural_order

DEFICIENCY_MULTIPLE_OF_CONE = 2.748
ITEMS = {
    "capacity_credit": "Paid for cleared MW outside FRAP and opt-out plans, at the resource's ACP.",
    "capacity_charge": "Final PRMR less cleared plan MW, at the load's ACP.",
    "deliverability_charge": "Plan MW from a cheaper zone, at the difference in ACP.",
    "deficiency_charge": "A shortfall, at 2.748 times annual CONE over the days in the year.",
    "make_whole": "An offer that cleared above an administrative ACP is paid the difference by the zone's load.",
    "deficiency_distribution": "Deficiency charges less the cost of replacement, shared by Final PRMR.",
    "deliverability_benefit": "What the other items leave, which is normally the congestion surplus.",
}


class Line(NamedTuple):
    party: str
    zone: str
    item: str
    mw: float
    price: float
    """In $/MW-day, signed so that mw x price x days is the amount. NaN for a share of a pool."""
    cents: int


def settle(season: ClearedSeason, obligations: Obligations, days_in_year: int) -> list[Line]:
    books = _Books(season, obligations)
    deficiencies = list(books.deficiency_charges(days_in_year))
    lines = [
        *books.capacity_credits(),
        *books.capacity_charges(),
        *books.deliverability_charges(),
        *deficiencies,
        *books.make_whole(),
        *books.deficiency_distribution(sum(line.cents for line in deficiencies)),
    ]
    lines += books.deliverability_benefit(-sum(line.cents for line in lines))
    order = {name: natural_order(name) for name in {line.party for line in lines} | set(books.zones)}
    items = list(ITEMS)
    return sorted(lines, key=lambda line: (order[line.party], items.index(line.item), order[line.zone]))


class _Books:
    def __init__(self, season: ClearedSeason, obligations: Obligations) -> None:
        self.solved, self.market, self.acp = season.solved, season.solved.market, season.acp
        self.loads, self.offers, self.zones = self.market.loads, self.market.offers, self.market.zones.names
        self.obligations, self.final_mw = obligations, obligations.final_prmr_mw

    def capacity_credits(self) -> Iterator[Line]:
        offers, sold = self.offers, np.flatnonzero(~self.offers.in_plan)
        return self._by_party(
            "capacity_credit", offers.participant[sold], offers.zone[sold], sold, -self.acp[offers.zone]
        )

    def capacity_charges(self) -> Iterator[Line]:
        open_mw = np.round(self.final_mw - self.obligations.plan_mw, 9)
        charged_mw = np.where(self.loads.election == "auction", open_mw, np.minimum(open_mw, 0.0))
        return self._by_load("capacity_charge", charged_mw, self.acp[self.loads.zone])

    def deliverability_charges(self) -> Iterator[Line]:
        load = self.offers.load
        difference = self.acp[self.loads.zone[load]] - self.acp[self.offers.zone]
        due = np.flatnonzero(self.offers.in_plan & (difference > SOME_PRICE))
        lse, zone = self.loads.lse[load[due]], self.loads.zone[load[due]]
        return self._by_party("deliverability_charge", lse, zone, due, difference)

    def deficiency_charges(self, days_in_year: int) -> Iterator[Line]:
        rate = DEFICIENCY_MULTIPLE_OF_CONE * self.market.zones.cone_usd_mw_year[self.loads.zone] / days_in_year
        return self._by_load("deficiency_charge", self.obligations.shortfall_mw, rate)

    def make_whole(self) -> Iterator[Line]:
        offers = self.offers
        difference = self.acp[offers.zone] - offers.price
        due = np.flatnonzero(difference < -SOME_PRICE)
        paid = list(self._by_party("make_whole", offers.participant[due], offers.zone[due], due, difference))
        yield from paid
        for zone in dict.fromkeys(line.zone for line in paid):
            payers = (self.loads.zone == self.zones.index(zone)) & (self.loads.election == "auction")
            cents = -sum(line.cents for line in paid if line.zone == zone)
            yield from self._shares("make_whole", cents, self.final_mw * payers)

    def deficiency_distribution(self, charged_cents: int) -> Iterator[Line]:
        replacement = math.fsum(self.obligations.uncovered_mw * self.acp[self.loads.zone])
        short = set(self.loads.lse[self.obligations.shortfall_mw > 0])
        met = np.array([lse not in short for lse in self.loads.lse], dtype=bool)
        cents = to_cents(replacement, self.market.days) - charged_cents
        return self._shares("deficiency_distribution", cents, self.final_mw * met)

    def deliverability_benefit(self, cents: int) -> Iterator[Line]:
        zone_mw, zone = self.obligations.zone_final_prmr_mw, self.loads.zone
        import_mw, premium = zone_mw - self.solved.cleared_mw, self.acp - self.acp.min()
        entitled = (import_mw > SOME_MW) & (premium > SOME_PRICE)
        per_mw = np.divide(import_mw * premium, zone_mw, out=np.zeros(len(zone_mw)), where=entitled)
        surplus = self.final_mw * per_mw[zone] * (cents < 0)
        choices = surplus, self.final_mw, self.loads.initial_prmr_mw, np.ones(len(zone))
        return self._shares("deliverability_benefit", cents, next(weights for weights in choices if weights.any()))

    def _by_party(
        self, item: str, parties: Iterable[str], zones: Iterable[int], segments: Iterable[int], price: Floats
    ) -> Iterator[Line]:
        """A line for each party and zone, over its cleared segments. Where their prices differ, it has the mean."""
        groups: dict[tuple[str, int], list[int]] = defaultdict(list)
        for party, zone, segment in zip(parties, zones, segments, strict=True):
            if self.solved.award_mw[segment] > 0:
                groups[party, zone].append(segment)
        for (party, zone), group in groups.items():
            awards, prices = self.solved.award_mw[group], price[group]
            mw = math.fsum(awards)
            mean = prices[0] if (prices == prices[0]).all() else math.fsum(awards * prices) / mw
            yield self._line(party, zone, item, round(mw, 9), mean)

    def _by_load(self, item: str, mw: Floats, price: Floats) -> Iterator[Line]:
        for i in np.flatnonzero(mw):
            yield self._line(self.loads.lse[i], self.loads.zone[i], item, mw[i], price[i])

    def _line(self, party: str, zone: int, item: str, mw: float, price: float) -> Line:
        return Line(
            party,
            self.zones[zone],
            item,
            float(mw),
            float(price) + 0.0,
            to_cents(mw, price, self.market.days),
        )

    def _shares(self, item: str, cents: int, weights: Floats) -> Iterator[Line]:
        """Share a pool among loads. With nobody to share it, it stays in what the deliverability benefit takes."""
        for i, share in enumerate(share_out(cents, weights.tolist()) if weights.any() else []):
            if share:
                yield Line(
                    self.loads.lse[i],
                    self.zones[self.loads.zone[i]],
                    item,
                    float(self.final_mw[i]),
                    math.nan,
                    share,
                )
