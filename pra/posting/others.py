"""Turn what the user's own offers leave of the posted MW into offers: others', and those of the fleet's units."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pra.auction.case.assumed import SCALE_FIGURE
from pra.auction.case.auction import Auction
from pra.auction.case.tolerances import FLOAT_ERROR, SOME_MW
from pra.posting.erz import SECOND_ERZ
from pra.posting.fitted_zone import FittedZone
from pra.posting.fleet import Unit
from pra.posting.loads import Row, others_name
from pra.posting.plans import RIVALS, Plan, SeasonPlans, others_unpriced_mw
from pra.posting.record import Record
from pra.posting.schema import Shape
from pra.posting.season_fit import FittedSeason
from pra.posting.steps import MARGINAL_MW, Step, assumed_steps
from pra.posting.uncleared import OthersMW
from pra.tables.spelling import listed
from pra.tables.words import mw, usd

TAKEN_FIGURE = "MW taken from the fleet for "
"""With a party's name, a figure of the calibration table."""


@dataclass(frozen=True)
class Segment:
    """Some of one resource's MW, at one price."""

    resource: str
    participant: str
    party: str
    """The user's party that owns it, or `RIVALS`."""
    mw: float
    price: float = math.nan
    """NaN for MW that are self-scheduled, or in a plan."""
    plan: Plan | None = None


class OtherOffers:
    """One season. `own` is the auction with the user's offers alone. `share` is the accredited share, by class."""

    def __init__(
        self,
        fit: FittedSeason,
        own: Auction,
        fleet: Sequence[Unit],
        share: Mapping[str, float],
        shape: Shape,
        record: Record,
    ) -> None:
        self.fit = fit
        self.own = own
        self.season = own.season
        self.fleet = fleet
        self.share = share
        self.shape = shape
        self.record = record

    def offers_and_plans(
        self, others: OthersMW, others_prmr_mw: Mapping[str, float], has_own_load: bool
    ) -> tuple[list[Row], SeasonPlans]:
        """Each zone's resources are put in plans first. What is left of them is laid along the assumed steps."""
        uncleared_mw = others.uncleared_mw()
        cleared_mw = {zone.name: others.cleared_mw(zone) for zone in self.fit.zones}
        self_scheduled_mw = others_unpriced_mw(self.fit, self.own, "self_schedule")

        def steps_of(zone: FittedZone, unpriced_mw: float) -> list[Step]:
            return assumed_steps(zone, cleared_mw[zone.name], unpriced_mw, uncleared_mw[zone.name], self.shape)

        resources = {}
        others_mw = {}
        free_mw: dict[tuple[str, str], float] = defaultdict(float)
        for zone in self.fit.zones:
            steps = steps_of(zone, unpriced_mw=cleared_mw[zone.name])
            others_mw[zone.name] = sum(step.mw for step in steps)
            resources[zone.name] = self._resources(zone, others_mw[zone.name])
            for segment in _laid_along(resources[zone.name], steps):
                if math.isnan(segment.price):
                    free_mw[segment.party, zone.name] += segment.mw
        plans = SeasonPlans(self.fit, self.own, others_prmr_mw, free_mw, has_own_load, self.record)

        rows = []
        for zone in self.fit.zones:
            zone_plans = [plan for plan in plans.plans if plan.zone == zone.name]
            planned_mw = sum(plan.mw for plan in zone_plans)
            steps = steps_of(zone, planned_mw + plans.unplaced_mw[zone.name] + self_scheduled_mw[zone.name])
            self._note_steps(zone, steps, uncleared_mw[zone.name])
            self._note_scale(zone, others_mw[zone.name])
            in_plans, rest = _taken_into_plans(resources[zone.name], zone_plans)
            if zone_plans:
                steps[0] = replace(steps[0], mw=max(steps[0].mw - planned_mw, 0.0))
            rows += [self._row(zone, segment) for segment in (*in_plans, *_laid_along(rest, steps))]
        return rows, plans

    def _row(self, zone: FittedZone, segment: Segment) -> Row:
        row: Row = {
            "resource": segment.resource,
            "zone": zone.name,
            "season": self.season,
            "mw": segment.mw,
            "price_usd_mw_day": segment.price,
            "participant": segment.participant,
            "kind": "self_schedule" if math.isnan(segment.price) else "offer",
            "price_is_assumed": "yes",
        }
        if segment.plan:
            row |= {"kind": segment.plan.kind, "lse": segment.plan.lse, "load_zone": segment.plan.load_zone}
        return row

    def _resources(self, zone: FittedZone, others_mw: float) -> list[Segment]:
        """Each whole resource of a zone, in merit order: unit's MW = its accredited MW x others' MW / the fleet's."""
        units = self._units(zone)
        accredited_mw = [self._accredited_mw(unit) for unit in units]
        if not sum(accredited_mw):
            others = others_name(zone.name)
            if self.fleet and zone.initial_prmr_mw and others_mw:
                self.record.warnings.append(f"The fleet has no units in {zone.name}, so its MW stay with {others}.")
            resource = f"{others} (2)" if zone.name == SECOND_ERZ else others
            return [Segment(resource=resource, participant=others, party=RIVALS, mw=others_mw)]
        scale = others_mw / sum(accredited_mw)
        resources = [
            Segment(resource=unit.name, participant=unit.party or unit.utility, party=unit.party, mw=unit_mw * scale)
            for unit, unit_mw in zip(units, accredited_mw, strict=True)
        ]
        for party in dict.fromkeys(unit.party for unit in units if unit.party):
            own_mw = sum(unit_mw for unit, unit_mw in zip(units, accredited_mw, strict=True) if unit.party == party)
            utilities = listed(dict.fromkeys(unit.utility for unit in units if unit.party == party), 2)
            why = (
                f"The units of {utilities} are accredited at {mw(round(own_mw, 1))}, and scaled by {scale:.3f} with "
                "the rest of the zone. Their offer prices are assumed."
            )
            self.record.assumed(self.season, zone.name, TAKEN_FIGURE + party, own_mw * scale, "MW", why)
        return resources

    def _units(self, zone: FittedZone) -> list[Unit]:
        return [unit for unit in self.fleet if unit.zone == zone.name]

    def _accredited_mw(self, unit: Unit) -> float:
        return unit.capacity_mw(self.season) * self.share[unit.unit_class]

    def _note_scale(self, zone: FittedZone, others_mw: float) -> None:
        fleet_mw = sum(map(self._accredited_mw, self._units(zone)))
        if not fleet_mw:
            return
        scale = others_mw / fleet_mw
        why = (
            f"The fleet's {mw(round(fleet_mw, 1))} are scaled to others' posted {mw(round(others_mw, 1))}, which "
            "include demand response and other MW that it does not list."
        )
        self.record.fitted(self.season, zone.name, SCALE_FIGURE, scale, "factor", why)

    def _note_steps(self, zone: FittedZone, steps: Sequence[Step], uncleared_mw: float) -> None:
        is_history = self.shape.offer_stack == "history"
        posted = f"the posted {usd(zone.price)}"
        above = [step.price for step in steps if step.price > zone.price + FLOAT_ERROR]
        if above:
            if is_history:
                why = f"They are assumed to follow the history stack, above {posted}."
            elif len(above) == 1:
                why = f"They are assumed to be offered at {usd(above[0])}, above {posted}."
            else:
                why = f"They are assumed to be offered at {usd(above[0])} to {usd(above[-1])}, above {posted}."
            self.record.assumed(self.season, zone.name, "others' MW not cleared", uncleared_mw, "MW", why)
        marginal = [step.mw for step in steps if step.price == zone.price]
        if marginal and zone.needs_marginal_offer:
            marginal_mw = min(marginal[0], 2 * MARGINAL_MW) if is_history else marginal[0]
            why = f"No curve sets the price here, so an offer is placed at {posted}."
            self.record.fitted(self.season, zone.name, "marginal offer", marginal_mw, "MW", why)


def _taken_into_plans(resources: Sequence[Segment], plans: Sequence[Plan]) -> tuple[list[Segment], list[Segment]]:
    """Each plan takes the first MW of its party, in merit order. Returns those, and what is left of each resource."""
    rest = list(resources)
    in_plans = []
    for plan in plans:
        needed_mw = plan.mw
        of_party = [i for i, resource in enumerate(rest) if resource.party == plan.party and resource.mw > SOME_MW]
        for i in of_party:
            is_enough = rest[i].mw >= needed_mw or i == of_party[-1]
            taken_mw = needed_mw if is_enough else min(round(rest[i].mw, 2), needed_mw)
            if taken_mw > SOME_MW:
                in_plans.append(replace(rest[i], mw=round(taken_mw, 9), plan=plan))
            rest[i] = replace(rest[i], mw=max(rest[i].mw - taken_mw, 0.0) if is_enough else 0.0)
            needed_mw -= taken_mw
            if is_enough:
                break
    return in_plans, rest


def _laid_along(resources: Sequence[Segment], steps: Sequence[Step]) -> Iterator[Segment]:
    """Cut the resources, in their order, at the edges of the steps. Edges are rounded, so that sums stay exact."""
    step_ends = np.round(np.cumsum([step.mw for step in steps]), 9)
    if not len(step_ends):
        return
    resource_ends = np.minimum(np.round(np.cumsum([resource.mw for resource in resources]), 2), step_ends[-1])
    last_with_mw = max((i for i, resource in enumerate(resources) if resource.mw), default=0)
    resource_ends[last_with_mw:] = step_ends[-1]
    start_mw = 0.0
    for end_mw in np.union1d(step_ends, resource_ends).tolist():
        if end_mw > start_mw:
            resource = resources[int(resource_ends.searchsorted(end_mw))]
            step = steps[int(step_ends.searchsorted(end_mw))]
            yield replace(resource, mw=round(end_mw - start_mw, 9), price=step.price)
        start_mw = end_mw
