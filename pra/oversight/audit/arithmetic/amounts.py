"""Work out the ledger that a claim implies, in plain dollars."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from functools import partial

import numpy as np

from pra.arrays import AnyArray, Flags, Floats, Ints, sum_by
from pra.auction.case.rule_tables import Outages
from pra.oversight.audit.arithmetic.claim import NOISE, Claim
from pra.oversight.audit.arithmetic.rounding import Figures
from pra.oversight.audit.arithmetic.spans import Span

_DEFICIENCY_MULTIPLE = 2.748
_FREE_OUTAGE_DAYS = 31
_REST = "deliverability_benefit"
_FROM_SURPLUS = ("zdc_hedge_credit", "huc_credit", _REST)

Line = tuple[str, str]
"""A party and an item."""


class Amounts:
    """Dollars by party and item, each with the least and the most that rounding lets it be.

    The hedges and the benefit share what the other items leave. `stated` is a ledger to take that surplus from.
    """

    def __init__(self, claim: Claim, figures: Figures, stated: Mapping[Line, Span] | None = None) -> None:
        self._claim = claim
        self._figures = figures
        self._auction = claim.auction
        self._loads = claim.auction.loads
        self._offers = claim.auction.offers
        self._usd: dict[Line, Floats] = defaultdict(lambda: np.zeros(3))
        self._cents: Counter[Line] = Counter()
        self._paid = figures.acp[self._offers.zone]
        self._owed = figures.acp[self._loads.zone]
        plan = self._offers.in_plan
        self._open_mw = figures.final_mw - _grouped(
            figures.segment_mw[plan], self._offers.load[plan], len(self._loads.lse)
        )
        self._capacity()
        self._deficiencies()
        self._make_whole()
        self._outages()
        surplus = _total(self.spans if stated is None else stated, but=_FROM_SURPLUS)
        left = surplus - self._hedges(surplus.above())
        self._benefit(-left if stated is None else -_total(stated, but=[_REST]))

    @property
    def usd(self) -> dict[Line, float]:
        return {line: float(usd[0]) for line, usd in self._usd.items()}

    @property
    def spans(self) -> dict[Line, Span]:
        """With a cent more for each rounding that a ledger makes on the way."""
        cents = {line: count / 100 for line, count in self._cents.items()}
        return {line: Span(usd[0], usd[1] - cents[line], usd[2] + cents[line]) for line, usd in self._usd.items()}

    def _capacity(self) -> None:
        offers = self._offers
        loads = self._loads
        cleared = self._figures.segment_mw
        sold = ~offers.in_plan
        plan = offers.in_plan
        self._book("capacity_credit", offers.participant[sold], offers.zone[sold], -(cleared * self._paid)[sold])
        bought_mw = self._open_mw - Span.around(self._claim.deficiency_mw - self._claim.omitted_mw)
        charged_mw = bought_mw.through(lambda mw: np.where(loads.election == "auction", mw, np.minimum(mw, 0)))
        self._book("capacity_charge", loads.lse, loads.zone, charged_mw * self._owed)
        served = offers.load[plan]
        gap = self._premium(loads.zone[served], offers.zone[plan])
        self._book("deliverability_charge", loads.lse[served], loads.zone[served], cleared[plan] * gap)

    def _deficiencies(self) -> None:
        """Under the rules in force, the auction does not replace the MW that elect the charge."""
        claim = self._claim
        loads = self._loads
        offers = self._offers
        zones = self._auction.zones
        opted_out = claim.opted_out
        plan = offers.in_plan
        uncovered_mw = self._open_mw.above(NOISE) * opted_out
        local_mw = Span.around(np.zeros(len(loads.lse)))
        for i in np.flatnonzero(opted_out & (loads.initial_prmr_mw > 0)):
            zone = loads.zone[i]
            share_mw = (
                np.nan_to_num(zones.lcr_mw[zone]) * loads.initial_prmr_mw[i] / self._auction.initial_prmr_mw[zone]
            )
            held = plan & (loads.lse[offers.load] == loads.lse[i]) & (offers.zone == zone)
            local_mw += (Span.around(share_mw) - self._figures.segment_mw[held].sum()) * (
                np.arange(len(opted_out)) == i
            )
        short_mw = uncovered_mw.larger(local_mw.above(NOISE)) + Span.around(claim.deficiency_mw)
        charges = short_mw * (_DEFICIENCY_MULTIPLE * zones.cone_usd_mw_year[loads.zone] / claim.settings.days_in_year)
        due = short_mw.high > 0
        self._book("deficiency_charge", loads.lse[due], loads.zone[due], charges[due])
        replacement = (uncovered_mw + Span.around(claim.deficiency_mw - claim.omitted_mw)) * self._owed
        failed = short_mw.through(lambda mw: np.isin(loads.lse, loads.lse[mw > NOISE]).astype(np.float64))
        weights = self._figures.final_mw * (Span.around(1.0) - failed)
        self._share("deficiency_distribution", (replacement - charges).sum(), weights, int(due.sum()) + 1)

    def _make_whole(self) -> None:
        offers = self._offers
        loads = self._loads
        owed = (Span.around(offers.price) - self._paid).above(NOISE) * self._figures.segment_mw
        owed *= self._claim.make_whole_share
        due = owed.high > 0
        self._book("make_whole", offers.participant[due], offers.zone[due], -owed[due])
        for zone in np.unique(offers.zone[due]):
            here = due & (offers.zone == zone)
            payers = (loads.election == "auction") & (loads.zone == zone)
            self._share("make_whole", owed[here].sum(), self._figures.final_mw * payers, int(here.sum()))

    def _outages(self) -> None:
        """Unreplaced MW that are out for over 31 days pay the ACP and a day's CONE for each further day."""
        offers = self._offers
        total = Span.around(0.0)
        lines = 0
        rate = self._paid + Span.around(self._auction.zones.capping_cone[offers.zone] / 365)
        for resource, outages in self._auction.outages.items():
            own = offers.resource == resource
            cleared = self._figures.segment_mw[own]
            mw_days = cleared.sum().through(partial(_charged_mw_days, outages))
            charges = cleared.shares() * mw_days * rate[own] * (1 / self._auction.days)
            self._book("replacement_charge", offers.participant[own], offers.zone[own], charges)
            total = total + charges.sum()
            lines = lines + int(own.sum())
        self._share("replacement_distribution", -total, self._figures.final_mw, lines)

    def _hedges(self, funds_usd: Span) -> Span:
        """Pay the hedges as far as the surplus goes, and give what that comes to."""
        hedges = self._auction.hedges
        offers = self._offers
        loads = self._loads
        days = self._auction.days
        if not len(hedges.mw):
            return Span.around(0.0)
        serves = (offers.load == hedges.load[:, None]) & (offers.zone == hedges.resource_zone[:, None])
        hedged_mw = self._figures.segment_mw.through(
            lambda mw: np.where(hedges.is_huc, hedges.mw, np.minimum(hedges.mw, serves @ mw))
        )
        owed = hedged_mw * self._premium(loads.zone[hedges.load], hedges.resource_zone)
        paid = owed.smaller(owed.shares() * funds_usd * (1 / days))
        for item, chosen in (("zdc_hedge_credit", ~hedges.is_huc), ("huc_credit", hedges.is_huc)):
            load = hedges.load[chosen]
            self._book(item, loads.lse[load], loads.zone[load], -paid[chosen], more_cents=len(hedges.mw))
        return (owed.sum() * days).smaller(funds_usd) + Span.around(0.0, len(hedges.mw) / 100)

    def _benefit(self, usd: Span) -> None:
        """A surplus goes to the importing zones that are dearer than the cheapest. All load shares a deficit."""
        figures = self._figures
        zone = self._loads.zone
        count = len(self._auction.zones)
        by_all = Span.around(np.ones(len(zone))).shares()
        by_all = figures.final_mw.shares(Span.around(self._loads.initial_prmr_mw).shares(by_all))
        zone_mw = _grouped(figures.final_mw, zone, count)
        cheapest = np.full(count, np.argmin(figures.acp.value))
        worth = (zone_mw - figures.cleared_mw).above(NOISE) * self._premium(np.arange(count), cheapest)
        in_zone = Span.around(np.zeros(len(zone)))
        for i in np.unique(zone):
            in_zone += (figures.final_mw * (zone == i)).shares()
        amounts = -(-usd).above() * (worth[zone] * in_zone).shares(by_all) + usd.above() * by_all
        self._book(_REST, self._loads.lse, zone, amounts * (1 / self._auction.days))

    def _premium(self, dearer: Ints, cheaper: Ints) -> Span:
        """How far some zones' ACPs are above others'. Two that are given as equal are taken to be equal."""
        acp = self._figures.acp
        return (acp[dearer] - acp[cheaper]).above(NOISE) * (acp.value[dearer] != acp.value[cheaper])

    def _share(self, item: str, usd_day: Span, weights: Span, more_cents: int) -> None:
        if usd_day.low or usd_day.high:
            due: Flags = weights.high > 0
            self._book(item, self._loads.lse[due], self._loads.zone[due], (usd_day * weights.shares())[due], more_cents)

    def _book(self, item: str, parties: AnyArray, zones: Ints, usd_day: Span, more_cents: int = 0) -> None:
        """A ledger rounds once for each party and zone. A share also has the `more_cents` of its pool."""
        names: dict[str, int] = {}
        party = np.array([names.setdefault(name, len(names)) for name in parties], dtype=np.intp)
        usd = _grouped(usd_day * self._auction.days, party, len(names))
        lines = np.bincount(np.unique(party * len(self._auction.zones) + zones) // len(self._auction.zones))
        for name, i in names.items():
            self._usd[name, item] += usd.value[i], usd.low[i], usd.high[i]
            self._cents[name, item] += int(lines[i]) + more_cents


def _charged_mw_days(outages: Outages, cleared_mw: Floats) -> Floats:
    """The 31 days that are free are those with the most MW out."""
    out_mw = np.maximum(np.minimum(outages.mw, cleared_mw) - outages.replaced_mw, 0)
    deepest = np.argsort(-out_mw)
    charged_days = np.maximum(np.cumsum(outages.days[deepest]) - _FREE_OUTAGE_DAYS, 0)
    return np.asarray(out_mw[deepest] @ np.diff(charged_days, prepend=0))


def _grouped(figures: Span, group: Ints, count: int) -> Span:
    return figures.through(lambda values: sum_by(group, values, count))


def _total(ledger: Mapping[Line, Span], but: Collection[str]) -> Span:
    return sum((usd for (_, item), usd in ledger.items() if item not in but), Span.around(0.0))
