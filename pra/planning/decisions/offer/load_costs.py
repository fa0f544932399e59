"""The least that a participant's load and contracts can cost it, when prices and Final PRMR are known only in ranges.

Every figure here errs in the participant's favour, so that the bound on its profit holds. All are for one day.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pra.arrays import Floats, ratio, sum_by
from pra.auction.case.auction import Auction
from pra.auction.settlement.awards import Awards
from pra.auction.settlement.basis import Basis
from pra.auction.settlement.items import CHARGES
from pra.auction.settlement.obligations import assign_obligations
from pra.batch.settlement import settle_year
from pra.planning.decisions.offer.bids import Bid
from pra.planning.decisions.offer.position import Position

BOUNDED_ITEMS = (
    "capacity_credit",
    "capacity_charge",
    "deliverability_charge",
    "deficiency_charge",
    "make_whole",
    "deficiency_distribution",
    "deliverability_benefit",
    "zdc_hedge_credit",
    "huc_credit",
    "replacement_charge",
    "replacement_distribution",
)
"""The settlement items that the bound allows for. A test holds this to the ledger's, since a new one could break it."""


class ZoneLoad(NamedTuple):
    """The participant's load in one zone."""

    charged_mw: float = 0.0
    final_prmr_mw: float = 0.0
    zone_prmr_mw: float = 1.0
    make_whole_share: float = 0.0
    lowest_acp: float = 0.0
    """Of any zone. The deliverability benefit is at most its share of the zone's imports, at the ACP less this."""
    deficit_share: float = 0.0
    most_zone_prmr_mw: float = 0.0


class Stakes(NamedTuple):
    zones: dict[int, ZoneLoad]
    rate: Floats
    """By sub-region: the cost of each MW of Final PRMR."""
    gain_usd: float
    """Whatever else it gains."""


class LoadCosts:
    def __init__(self, position: Position, rest: Auction) -> None:
        own = position.segments
        settings = position.inputs.settings
        contracts = position.contracts
        self._auction = auction = position.added_to(rest, Bid(own, np.arange(len(own)), own.most_mw, own.most_mw * 0))
        loads = auction.loads
        offers = auction.offers
        zones = auction.zones
        self._mine = position.loads
        self._home = zones.subregion[loads.zone]
        self._its = its = loads.lse == position.participant

        # Plans clear first, so a plan is stranded most, if at all, when the participant offers everything at $0.
        self._stranded = settle_year([auction], settings)[0].obligations
        subregions = len(zones.subregions)
        far_mw = 2 * auction.initial_prmr_mw.sum() + offers.mw.sum() + 1
        every_mw = [
            Awards(auction, offers.mw, auction.by_zone(offers.mw), np.zeros(len(zones)), np.full(subregions, mw))
            for mw in (0.0, far_mw)
        ]
        self._unstranded, far = map(assign_obligations, every_mw)
        self._fixed_mw = self._unstranded.final_prmr_mw
        self._subregion_fixed_mw = sum_by(self._home, self._fixed_mw, subregions)
        self._slope = (far.final_prmr_mw - self._fixed_mw) / (far_mw - self._subregion_fixed_mw)[self._home]
        self.mw_per_cleared_mw = sum_by(self._home, self._slope * its, subregions)
        """By sub-region: its share of each MW that Final PRMR gains."""

        basis = Basis(every_mw[0], self._unstranded, settings.days_in_year)
        deficiency_rate = CHARGES["deficiency_charge"].rate(basis.load)
        self._deficiency_usd = float(self._stranded.shortfall_mw @ deficiency_rate)
        lse = loads.lse_number
        sides = (self._stranded, self._unstranded)
        self._complies = [~np.isin(lse, lse[side.shortfall_mw > 0]) for side in sides]
        self._outage_mw = CHARGES["replacement_charge"].mw(basis.segment)
        self._outage_rate = CHARGES["replacement_charge"].rate(basis.segment)
        in_its_plan = np.append(its, False)[offers.load]
        side = contracts.side(position.participant)
        self._others_plans = np.flatnonzero(offers.in_plan & ~in_its_plan)
        self._its_hedges = its[auction.hedges.load]
        self.held_mw = auction.by_zone(offers.mw * in_its_plan) + sum_by(
            contracts.zone, side * contracts.mw, len(zones)
        )
        """By zone: the MW in its plan and under its contracts, which are worth the ACP to it."""
        self._sure_usd = float((side * contracts.mw) @ contracts.price)
        self._sure_usd += float((self._unstranded.shortfall_mw * its) @ deficiency_rate)

    def within(self, final_mw: tuple[Floats, Floats], lowest_acp: Floats, highest_acp: Floats) -> Iterator[Stakes]:
        """Two ways to count its costs, each of which gives a bound.

        The second adds its share of what the ledger leaves over, so it is the tighter where that is a deficit.
        """
        if not len(self._mine):
            yield Stakes({}, self.mw_per_cleared_mw, -self._sure_usd)
            return
        loads = self._auction.loads
        zones = len(self._auction.zones)
        cheapest = float(lowest_acp.min())
        spare_mw = [np.maximum(mw - self._subregion_fixed_mw, 0.0) for mw in final_mw]
        least_mw, most_mw = (self._fixed_mw + self._slope * mw[self._home] for mw in spare_mw)
        zone_least_mw, zone_most_mw = (sum_by(loads.zone, mw, zones)[loads.zone] for mw in (least_mw, most_mw))
        uncovered_mw = self._unstranded.uncovered_mw
        charged_mw = np.where(loads.in_auction, least_mw - uncovered_mw, np.minimum(self._stranded.plan_mw, least_mw))
        zone_mw = np.where(self._fixed_mw > 0, zone_most_mw, zone_least_mw)  # a fixed load's share of it can fall
        make_whole_share = (
            ratio(self._slope, sum_by(loads.zone, self._slope, zones)[loads.zone], 0.0) * (spare_mw[0] > 0)[self._home]
        )
        found = {
            int(loads.zone[i]): ZoneLoad(charged_mw[i], least_mw[i], zone_mw[i] or 1.0, make_whole_share[i], cheapest)
            for i in self._mine
        }
        share = min(ratio(most_mw, zone_least_mw, 1.0)[self._mine].max(), 1.0)
        unbought_mw = np.maximum(sum_by(self._home, least_mw, len(final_mw[0])) - final_mw[0], 0.0).sum()
        pooled_usd = self._pooled_usd(lowest_acp, highest_acp) + unbought_mw * highest_acp.min()
        gain = share * pooled_usd
        gain += self._hedged_usd(lowest_acp, highest_acp) + self._distribution_usd(least_mw, most_mw, lowest_acp, share)
        rate = self.mw_per_cleared_mw * cheapest
        gain += rate @ (spare_mw[0] + self._subregion_fixed_mw) - self._sure_usd
        yield Stakes(found, rate, float(gain))
        if most_mw.any() and (least_mw[self._complies[0]].any() or not self._deficiency_usd):
            part = least_mw[self._mine].sum() / most_mw.sum()
            idle = ZoneLoad(lowest_acp=cheapest)
            every = {
                zone: found.get(zone, idle)._replace(deficit_share=part, most_zone_prmr_mw=mw)
                for zone, mw in enumerate(sum_by(loads.zone, most_mw, zones).tolist())
            }
            yield Stakes(every, rate, float(gain + part * pooled_usd))

    def _pooled_usd(self, lowest_acp: Floats, highest_acp: Floats) -> float:
        """What all load shares: the worth of plan MW above their load's ACP, and the charges for long outages."""
        offers = self._auction.offers
        plans = self._others_plans
        home = self._auction.loads.zone[offers.load[plans]]
        premium = np.maximum(highest_acp[offers.zone[plans]] - lowest_acp[home], 0.0) * (offers.zone[plans] != home)
        outages = self._outage_mw @ (self._outage_rate + highest_acp[offers.zone]) if self._auction.outages else 0.0
        return float(offers.mw[plans] @ premium + outages)

    def _hedged_usd(self, lowest_acp: Floats, highest_acp: Floats) -> float:
        hedges = self._auction.hedges
        gap = highest_acp[self._auction.loads.zone[hedges.load]] - lowest_acp[hedges.resource_zone]
        return float((hedges.mw * self._its_hedges) @ np.maximum(gap, 0.0))

    def _distribution_usd(self, least_mw: Floats, most_mw: Floats, lowest_acp: Floats, pooled_share: float) -> float:
        """Its share of the deficiency charges, less replacement. If nobody complies, all load shares them."""
        pool = self._deficiency_usd - float(self._unstranded.uncovered_mw @ lowest_acp[self._auction.loads.zone])
        its, surely, possibly = self._its, *self._complies
        if pool < 0:
            return pool * float(ratio(least_mw[its & surely].sum(), most_mw[possibly].sum(), 0.0))
        own_mw = most_mw[its & possibly].sum()
        others_mw = least_mw[~its & surely].sum()
        return pool * float(own_mw / (own_mw + others_mw) if others_mw else 1.0 if own_mw else pooled_share)
