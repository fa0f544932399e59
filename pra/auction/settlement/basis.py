"""The four things on which an item can be charged, each with the figures that its formulas may use.

Each field is an array, with a figure for every segment, load or hedge of the season. Prices are in $/MW-day.
"""

from dataclasses import dataclass

import numpy as np

from pra.arrays import Flags, Floats, Ints
from pra.auction.settlement.awards import Awards
from pra.auction.settlement.obligations import Obligations
from pra.auction.settlement.outages import unreplaced_by_segment
from pra.auction.settlement.tally import ONE_CASE, Tally


@dataclass(frozen=True)
class Segment:
    """An offer segment. Its participant pays or is paid, and that counts as the revenue of its units."""

    in_plan: Flags
    cleared_mw: Floats
    acp: Floats
    offer_price: Floats
    covered_loss: Floats
    """Where seasons are linked: the part of its loss that its other seasons pay for."""
    unreplaced_mw: Floats
    """Its MW that pay for a long planned outage, as a mean over the season."""
    cone_usd_mw_year: Floats


@dataclass(frozen=True)
class Load:
    """One LSE's load in one zone. What the LSE pays on it counts as its cost, as on the two kinds below."""

    in_auction: Flags
    initial_prmr_mw: Floats
    final_prmr_mw: Floats
    plan_mw: Floats
    uncovered_mw: Floats
    shortfall_mw: Floats
    lse_shortfall_mw: Floats
    """Its LSE's shortfall in all zones."""
    acp: Floats
    lowest_acp: Floats
    """Of any zone in the season."""
    zone_final_prmr_mw: Floats
    zone_import_mw: Floats
    cone_usd_mw_year: Floats
    days_in_year: Floats


@dataclass(frozen=True)
class PlanSegment:
    """A segment of a FRAP or an opt-out, which is settled with the load that it serves."""

    cleared_mw: Floats
    load_acp: Floats
    resource_acp: Floats


@dataclass(frozen=True)
class Hedge:
    """A ZDC Hedge or a HUC, which is settled with its load."""

    is_huc: Flags
    mw: Floats
    plan_mw: Floats
    """The cleared plan MW that serve its load from its resource's zone."""
    load_acp: Floats
    resource_acp: Floats


Subject = Segment | Load | PlanSegment | Hedge


class Basis:
    """All four, for one cleared season."""

    def __init__(self, awards: Awards, obligations: Obligations, days_in_year: int, tally: Tally = ONE_CASE) -> None:
        self.auction = awards.auction
        self.acp = awards.acp
        self.tally = tally
        self._awards = awards
        self._plan = np.flatnonzero(self.auction.offers.in_plan)
        self.segment = self._segments()
        self.load = self._loads(obligations, days_in_year)
        self._subjects: dict[type, Subject] = {Segment: self.segment, Load: self.load}
        if len(self._plan):
            self._subjects[PlanSegment] = self._plan_segments()
        if len(self.auction.hedges.load):
            self._subjects[Hedge] = self._hedges()

    def subjects(self, kind: type) -> Subject | None:
        """None if the season has none of that kind."""
        return self._subjects.get(kind)

    def loads_of(self, kind: type) -> Ints:
        """The load with which each is settled. A `Segment` has none."""
        if kind is PlanSegment:
            return self.auction.offers.load[self._plan]
        if kind is Hedge:
            return self.auction.hedges.load
        return np.arange(len(self.auction.loads.lse))

    def _acp(self, zones: Ints) -> Floats:
        return self.tally.look_up(self.acp, zones)

    def _segments(self) -> Segment:
        awards = self._awards
        offers = self.auction.offers
        return Segment(
            in_plan=offers.in_plan,
            cleared_mw=awards.award_mw,
            acp=self._acp(offers.zone),
            offer_price=offers.price,
            covered_loss=np.zeros(len(offers.zone)) if awards.covered_loss is None else awards.covered_loss,
            unreplaced_mw=unreplaced_by_segment(awards, self.tally),
            cone_usd_mw_year=self.tally.look_up(self.auction.zones.capping_cone, offers.zone),
        )

    def _loads(self, obligations: Obligations, days_in_year: int) -> Load:
        tally = self.tally
        loads = self.auction.loads
        shortfall_by_lse = tally.add_up(obligations.shortfall_mw, loads.lse_number, len(loads.lse))
        import_by_zone = obligations.zone_final_prmr_mw - self._awards.cleared_mw
        return Load(
            in_auction=loads.in_auction,
            initial_prmr_mw=loads.initial_prmr_mw,
            final_prmr_mw=obligations.final_prmr_mw,
            plan_mw=obligations.plan_mw,
            uncovered_mw=obligations.uncovered_mw,
            shortfall_mw=obligations.shortfall_mw,
            lse_shortfall_mw=tally.look_up(shortfall_by_lse, loads.lse_number),
            acp=self._acp(loads.zone),
            lowest_acp=tally.lowest(self.acp),
            zone_final_prmr_mw=tally.look_up(obligations.zone_final_prmr_mw, loads.zone),
            zone_import_mw=tally.look_up(import_by_zone, loads.zone),
            cone_usd_mw_year=tally.look_up(self.auction.zones.cone_usd_mw_year, loads.zone),
            days_in_year=np.array(days_in_year),
        )

    def _plan_segments(self) -> PlanSegment:
        return PlanSegment(
            cleared_mw=self.tally.look_up(self._awards.award_mw, self._plan),
            load_acp=self._acp(self.auction.loads.zone[self.loads_of(PlanSegment)]),
            resource_acp=self._acp(self.auction.offers.zone[self._plan]),
        )

    def _hedges(self) -> Hedge:
        tally = self.tally
        hedges = self.auction.hedges
        zone_count = len(self.auction.zones)

        # Each path from a zone to a load has a number.
        path_of_segment = self.loads_of(PlanSegment) * zone_count + self.auction.offers.zone[self._plan]
        path_of_hedge = hedges.load * zone_count + hedges.resource_zone
        cleared_mw = tally.look_up(self._awards.award_mw, self._plan)
        path_mw = tally.add_up(cleared_mw, path_of_segment, len(self.auction.loads.lse) * zone_count)
        return Hedge(
            is_huc=hedges.is_huc,
            mw=hedges.mw,
            plan_mw=tally.look_up(path_mw, path_of_hedge),
            load_acp=self._acp(self.auction.loads.zone[hedges.load]),
            resource_acp=self._acp(hedges.resource_zone),
        )
