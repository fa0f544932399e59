"""Take the user's own offers out of the posted MW, and leave what other parties cleared and did not clear."""

import math

import numpy as np

from pra.arrays import Flags
from pra.auction.case.auction import Auction
from pra.auction.case.tolerances import FLOAT_ERROR, HALF_A_TENTH_MW
from pra.posting.erz import SECOND_ERZ
from pra.posting.fitted_zone import FittedZone
from pra.posting.record import ROUNDING_MW, Record
from pra.posting.season_fit import FittedSeason
from pra.posting.steps import has_room_above
from pra.posting.totals import sum_of
from pra.tables.columns import SYSTEM
from pra.tables.spelling import quoted
from pra.tables.table import Notes, Table
from pra.tables.words import mw, usd

NONE_POSTED = "No offered MW are posted, so nothing is assumed to have gone uncleared"


class OthersMW:
    """One season. `own` is the auction with the user's offers alone, and `table` holds them.

    An own offer clears if it is at or below its zone's price. In a short zone, every offer clears.
    """

    def __init__(self, fit: FittedSeason, own: Auction, table: Table, record: Record, notes: Notes) -> None:
        self.fit = fit
        self.season = own.season
        self.offers = own.offers
        self.table = table
        self.record = record
        self.notes = notes
        self.own_zone = np.array(own.zones.names, dtype=object)[own.offers.zone]
        highest_cleared = {zone.name: math.inf if zone.is_short else zone.price for zone in fit.zones}
        at_most = np.array([highest_cleared.get(zone, -math.inf) for zone in self.own_zone])
        self.own_clears = own.offers.price <= at_most + FLOAT_ERROR

    def cleared_mw(self, zone: FittedZone) -> float:
        """Others' cleared MW = the zone's committed MW - the user's that clear."""
        cleared = self.own_clears & (self.own_zone == zone.name)
        own_mw = float(self.offers.mw[cleared].sum())
        if own_mw > zone.committed_mw + HALF_A_TENTH_MW:
            self._refuse(
                cleared,
                f"your offers in {quoted(zone.name)} at or below its price of {usd(zone.price)} come to {mw(own_mw)} "
                f"in {self.season}, but only {mw(zone.committed_mw)} were committed there. Check their zone and their "
                "MW, which must be part of the posted totals.",
            )
        return max(zone.committed_mw - own_mw, 0.0)

    def uncleared_mw(self) -> dict[str, float]:
        """By zone: others' uncleared MW = offered MW - committed MW - the user's that do not clear.

        What the zones' own figures leave of the System's is shared by committed MW, among the rest that are not short.
        """
        zones = self.fit.zones
        stated_mw = {
            zone.name: zone.posted["offered_mw"] - zone.posted["committed_mw"]
            for zone in zones
            if zone.posted.has("offered_mw") and zone.name != SECOND_ERZ
        }
        uncleared_mw = {zone.name: 0.0 for zone in zones}
        for zone in zones:
            if zone.name in stated_mw:
                uncleared_mw[zone.name] = self._uncleared_in_zone(zone, max(stated_mw[zone.name], 0.0))
        rest = [zone for zone in zones if zone.name not in stated_mw and zone.initial_prmr_mw and has_room_above(zone)]
        if not rest:
            return uncleared_mw
        system_mw = self._system_offered_mw()
        if math.isnan(system_mw):
            self._note_that_none_is_posted(some_are=bool(stated_mw))
            return uncleared_mw
        posted_mw = system_mw - sum(zone.committed_mw for zone in zones) - sum(stated_mw.values())
        in_the_rest = ~np.isin(self.own_zone, list(stated_mw))
        others_mw = self._less_own_uncleared(max(posted_mw, 0.0), in_the_rest, "the System")
        whole_mw = sum(zone.committed_mw for zone in rest) or 1.0
        for zone in rest:
            uncleared_mw[zone.name] = others_mw * zone.committed_mw / whole_mw
        why = (
            "Only the System's offered MW are posted. They are shared by committed MW among the zones that are "
            "not short."
        )
        self.record.assumed(self.season, "", "MW not cleared", others_mw, "MW", why)
        return uncleared_mw

    def _system_offered_mw(self) -> float:
        """The System's figure, or else the sum of all the sub-regions'. NaN if neither is posted."""
        totals = self.fit.posted.totals
        if SYSTEM in totals and totals[SYSTEM].has("offered_mw"):
            return totals[SYSTEM]["offered_mw"]
        subregions = self.fit.auction.zones.subregions
        regional = [totals[name] for name in subregions if name in totals and totals[name].has("offered_mw")]
        return sum_of(regional, "offered_mw") if len(regional) == len(subregions) else math.nan

    def _note_that_none_is_posted(self, some_are: bool) -> None:
        why = NONE_POSTED
        self.record.assumed(self.season, "", "MW not cleared", 0.0, "MW", f"{why}.")
        where = f"in {self.season} where a zone has no figure" if some_are else f"in {self.season}"
        self.record.warnings.append(
            f"{why} {where}. A what-if that takes supply away will then raise prices too far. "
            "Add offered_mw, for each zone or for the System."
        )

    def _uncleared_in_zone(self, zone: FittedZone, posted_mw: float) -> float:
        others_mw = self._less_own_uncleared(posted_mw, self.own_zone == zone.name, quoted(zone.name))
        if has_room_above(zone):
            return others_mw
        if posted_mw > ROUNDING_MW and zone.is_capped:
            why = "The price cap hides the price that they asked more than, so they are left out."
            self.record.assumed(self.season, zone.name, "MW not cleared, and left out", others_mw, "MW", why)
            self.record.warnings.append(f"In {self.season}, {zone.name} left {mw(others_mw)} uncleared. {why}")
        elif posted_mw > ROUNDING_MW:
            self.notes.problems.append(
                f"{zone.posted.cells['offered_mw']}: {quoted(zone.name)} left {mw(posted_mw)} uncleared in "
                f"{self.season}, but it is short or at its offer cap, and such a zone can be fitted only if all its "
                "offers cleared. Check its offered and committed MW, and its CONE."
            )
        return 0.0

    def _less_own_uncleared(self, posted_mw: float, inside: Flags, place: str) -> float:
        uncleared = inside & ~self.own_clears
        own_mw = float(self.offers.mw[uncleared].sum())
        if own_mw > posted_mw + ROUNDING_MW:
            self._refuse(
                uncleared,
                f"your offers above the posted price come to {mw(own_mw)} in {self.season}, but only {mw(posted_mw)} "
                f"went uncleared in {place}. Lower their price or their MW, or leave out MW that you did not offer.",
            )
        return max(posted_mw - own_mw, 0.0)

    def _refuse(self, segments: Flags, why: str) -> None:
        largest = np.flatnonzero(segments)[self.offers.mw[segments].argmax()]
        self.notes.refuse(self.table, [int(self.offers.record[largest])], "mw", why)
