"""Carve the user's own MW out of the posted totals, and turn the rest into other parties' offers."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from pra.auction.case.auction import Auction
from pra.posting.fleet import Unit, accredited_pct
from pra.posting.inputs import Posting
from pra.posting.prices import FittedZone
from pra.posting.record import ROUNDING_MW, Record
from pra.posting.schema import ERZ
from pra.posting.season_fit import SECOND_ERZ, FittedSeason
from pra.posting.steps import MARGINAL_MW, Step, assumed_steps, has_room_above
from pra.posting.totals import PLANNED, sum_of
from pra.tables.columns import SYSTEM
from pra.tables.spelling import quoted
from pra.tables.table import Notes
from pra.tables.words import mw, usd

Row = dict[str, object]
_PRINTED_MW = 0.05
"""Half of the last digit that MISO prints."""
_USUAL_SCALE = (0.6, 1.5)


def others_name(zone: str) -> str:
    """One party holds a zone's other load, and its other supply where there is no fleet."""
    return f"Others in {ERZ if zone == SECOND_ERZ else zone}"


class OtherOffers:
    """One season. `own` is the auction with the user's offers alone."""

    def __init__(self, posting: Posting, fit: FittedSeason, own: Auction, record: Record, notes: Notes) -> None:
        self.posting, self.fit, self.record, self.notes, self.season = posting, fit, record, notes, own.season
        self.table, self.offers = posting.tables["own_offers"], own.offers
        self.own_zone = np.array(own.zones.names, dtype=object)[own.offers.zone]
        price = {zone.name: math.inf if zone.held_by == "shortage" else zone.price for zone in fit.zones}
        self.clears = own.offers.price <= np.array([price.get(zone, -1.0) for zone in self.own_zone]) + 1e-9

    def rows(self, fleet: Sequence[Unit]) -> Iterator[Row]:
        uncleared_mw, unpriced_mw = self._uncleared_mw(), self._unpriced_mw()
        for zone in self.fit.zones:
            cleared_mw = self._rest(zone, zone.committed_mw, self.clears)
            steps = assumed_steps(zone, cleared_mw, unpriced_mw[zone.name], uncleared_mw[zone.name], self.posting.shape)
            self._note(zone, steps, uncleared_mw[zone.name])
            owners = self._owners(zone, fleet, sum(step.mw for step in steps))
            for resource, participant, step in _laid_along(owners, steps):
                offer = {"resource": resource, "zone": zone.name, "season": self.season, "mw": step.mw}
                kind = "self_schedule" if math.isnan(step.price) else "offer"
                yield offer | {
                    "price_usd_mw_day": step.price,
                    "participant": participant,
                    "kind": kind,
                    "price_is_assumed": "yes",
                }

    def _own_mw(self, zone: FittedZone | None, among: np.ndarray) -> float:
        return float(self.offers.mw[among & (zone is None or self.own_zone == zone.name)].sum())

    def _rest(self, zone: FittedZone, posted_mw: float, among: np.ndarray) -> float:
        if (own_mw := self._own_mw(zone, among)) > posted_mw + _PRINTED_MW:
            self._refuse(
                among & (self.own_zone == zone.name),
                f"your offers in {quoted(zone.name)} at or below its price of {usd(zone.price)} come to {mw(own_mw)} "
                f"in {self.season}, but only {mw(posted_mw)} were committed there. Check their zone and their MW, "
                "which must be accredited MW and part of the posted totals.",
            )
        return max(posted_mw - own_mw, 0.0)

    def _refuse(self, segments: np.ndarray, why: str) -> None:
        largest = np.flatnonzero(segments)[self.offers.mw[segments].argmax()]
        self.notes.refuse(self.table, [int(self.offers.record[largest])], "mw", why)

    def _uncleared_mw(self) -> dict[str, float]:
        """By zone. What the zones' own figures leave of the System's is shared among the rest that are not short."""
        zones, totals = self.fit.zones, self.fit.posted.totals
        stated = {
            z.name: z.posted["offered_mw"] - z.posted["committed_mw"]
            for z in zones
            if z.posted.has("offered_mw") and z.name != SECOND_ERZ
        }
        uncleared = dict.fromkeys((zone.name for zone in zones), 0.0)
        for zone in (zone for zone in zones if zone.name in stated):
            uncleared[zone.name] = self._left_uncleared(
                zone, max(stated[zone.name], 0.0), ~self.clears & (self.own_zone == zone.name)
            )
        rest = [zone for zone in zones if zone.name not in stated and zone.initial_prmr_mw and has_room_above(zone)]
        regional = [
            totals[name]
            for name in self.fit.auction.zones.subregions
            if name in totals and totals[name].has("offered_mw")
        ]
        system_mw = totals[SYSTEM]["offered_mw"] if SYSTEM in totals else math.nan
        if math.isnan(system_mw) and len(regional) == len(self.fit.auction.zones.subregions):
            system_mw = sum_of(regional, "offered_mw")
        if rest and math.isnan(system_mw):
            why = "No offered MW are posted, so nothing is assumed to have gone uncleared"
            self.record.add(self.season, "", "MW not cleared", "assumed", 0.0, "MW", f"{why}.")
            self.record.warnings.append(
                f"{why} in {self.season}{' where a zone has no figure' * bool(stated)}. A what-if that takes supply "
                "away will then raise prices too far. Add offered_mw, for each zone or for the System."
            )
        elif rest:
            left_mw = system_mw - sum(zone.committed_mw for zone in zones) - sum(stated.values())
            left_mw = self._left_uncleared(
                None, max(left_mw, 0.0), ~self.clears & ~np.isin(self.own_zone, list(stated))
            )
            whole_mw = sum(zone.committed_mw for zone in rest) or 1.0
            uncleared |= {zone.name: left_mw * zone.committed_mw / whole_mw for zone in rest}
            why = (
                "Only the System's offered MW are posted. They are shared by committed MW among the zones that are "
                "not short."
            )
            self.record.add(self.season, "", "MW not cleared", "assumed", left_mw, "MW", why)
        return uncleared

    def _left_uncleared(self, zone: FittedZone | None, posted_mw: float, own: np.ndarray) -> float:
        place = quoted(zone.name) if zone else "the System"
        if (own_mw := self._own_mw(None, own)) > posted_mw + ROUNDING_MW:
            self._refuse(
                own,
                f"your offers above the posted price come to {mw(own_mw)} in {self.season}, but only {mw(posted_mw)} "
                f"went uncleared in {place}. Lower their price or their MW, or leave out MW that you did not offer.",
            )
        if zone and not has_room_above(zone):
            if posted_mw > ROUNDING_MW:
                self.notes.problems.append(
                    f"{zone.posted.cells['offered_mw']}: {place} left {mw(posted_mw)} uncleared in {self.season}, but "
                    "it is short or at its offer cap, and such a zone can be fitted only if all its offers cleared. "
                    "Check its offered and committed MW, and its CONE."
                )
            return 0.0
        return max(posted_mw - own_mw, 0.0)

    def _unpriced_mw(self) -> dict[str, float]:
        """Others' FRAP, opt-out and self-scheduled MW. A figure for the System alone is shared by committed MW."""
        zones, system = self.fit.zones, self.fit.posted.totals.get(SYSTEM)
        whole_mw, unpriced = sum(zone.committed_mw for zone in zones) or 1.0, {}
        for zone in zones:
            share = zone.committed_mw / (zone.posted["committed_mw"] or 1.0)
            zonal = [figure for figure in PLANNED if any(other.posted.has(figure) for other in zones)]
            shared_mw = sum_of([system] if system else [], *(figure for figure in PLANNED if figure not in zonal))
            posted_mw = sum_of([zone.posted], *zonal) * share + shared_mw * zone.committed_mw / whole_mw
            unpriced[zone.name] = max(posted_mw - self._own_mw(zone, self.offers.kind != "offer"), 0.0)
        return unpriced

    def _note(self, zone: FittedZone, steps: Sequence[Step], uncleared_mw: float) -> None:
        is_history = self.posting.shape.offer_stack == "history"
        if above := [step.price for step in steps if step.price > zone.price + 1e-9]:
            prices = usd(above[0]) if len(above) == 1 else f"{usd(above[0])} to {usd(above[-1])}"
            why = f"They are assumed to be offered at {prices}, above the posted {usd(zone.price)}."
            if is_history:
                why = f"They are assumed to follow the history stack, above the posted {usd(zone.price)}."
            self.record.add(self.season, zone.name, "others' MW not cleared", "assumed", uncleared_mw, "MW", why)
        if marginal := [step.mw for step in steps if step.price == zone.price and zone.needs_marginal_offer]:
            why = f"No curve sets the price here, so an offer is placed at the posted {usd(zone.price)}."
            marginal_mw = min(marginal[0], 2 * MARGINAL_MW) if is_history else marginal[0]
            self.record.add(self.season, zone.name, "marginal offer", "fitted", marginal_mw, "MW", why)

    def _owners(self, zone: FittedZone, fleet: Sequence[Unit], others_mw: float) -> list[tuple[str, str, float]]:
        """Each resource, its participant and its MW, in merit order."""
        pct = accredited_pct(self.posting.tables["accreditation"], self.season)
        units = [
            (unit, unit.capacity_mw(self.season) * pct[unit.kind] / 100) for unit in fleet if unit.zone == zone.name
        ]
        if not (accredited_mw := sum(unit_mw for _, unit_mw in units)):
            if fleet and zone.initial_prmr_mw and others_mw:
                self.record.warnings.append(
                    f"The fleet has no units in {zone.name}, so its MW stay with {others_name(zone.name)}."
                )
            return [(others_name(zone.name) + " (2)" * (zone.name == SECOND_ERZ), others_name(zone.name), others_mw)]
        scale = others_mw / accredited_mw
        why = (
            f"The fleet's {mw(round(accredited_mw, 1))} are scaled to others' posted {mw(round(others_mw, 1))}, which "
            "include demand response and other MW that it does not list."
        )
        self.record.add(self.season, zone.name, "scale of the fleet", "fitted", scale, "factor", why)
        if not _USUAL_SCALE[0] <= scale <= _USUAL_SCALE[1]:
            self.record.warnings.append(
                f"In {self.season}, the fleet's units in {zone.name} are scaled by {scale:.2f} to match the posted MW. "
                "That is a large adjustment, so a unit's MW there may be far from its real ones."
            )
        return [(unit.name, unit.owner, unit_mw * scale) for unit, unit_mw in units]


def _laid_along(owners: Sequence[tuple[str, str, float]], steps: Sequence[Step]) -> Iterator[tuple[str, str, Step]]:
    """Cut the resources, in their order, at the edges of the steps. Edges are rounded, so that sums stay exact."""
    step_ends = np.round(np.cumsum([step.mw for step in steps]), 9)
    if not len(step_ends):
        return
    owner_ends = np.minimum(np.round(np.cumsum([owner[2] for owner in owners]), 2), step_ends[-1])
    owner_ends[-1], start = step_ends[-1], 0.0
    for end in np.union1d(step_ends, owner_ends).tolist():
        if end > start:
            resource, participant, _ = owners[int(owner_ends.searchsorted(end))]
            yield resource, participant, Step(round(end - start, 9), steps[int(step_ends.searchsorted(end))].price)
        start = end
