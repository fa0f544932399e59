"""Put the posted FRAP and opt-out MW into plans that the rules allow.

A posting says how many such MW there are, and not whose they are. Reading: they are other parties', and serve the load
of their own zone as far as it goes. A plan may not pass its load, and must hold its share of the LCR in its zone.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from pra.auction.case.auction import Auction
from pra.auction.case.tolerances import HALF_A_TENTH_MW, SOME_MW
from pra.posting.fitted_zone import FittedZone
from pra.posting.loads import Row, load_row, opt_outs_name, others_name
from pra.posting.record import ROUNDING_PRICE, Record
from pra.posting.season_fit import FittedSeason
from pra.posting.totals import sum_of
from pra.tables.columns import SYSTEM
from pra.tables.spelling import quoted
from pra.tables.words import mw

RIVALS = ""
"""In place of a party: the owners of every unit that is not the user's."""
_LABELS = {"frap": "FRAP", "opt_out": "opt-out"}
_MOST_LIKELY_ADDER = 0.25
"""An opt-out's MW are taken to be at most this share over its Initial PRMR."""


@dataclass(frozen=True)
class Plan:
    """Some MW of one zone, in the plan of one load."""

    kind: str
    party: str
    """Whose units they are."""
    zone: str
    lse: str
    load_zone: str
    mw: float


def others_unpriced_mw(fit: FittedSeason, own: Auction, kind: str) -> dict[str, float]:
    """By zone: others' MW of one kind of offer = the posted MW - the user's.

    A figure for the System alone is shared by committed MW.
    """
    figure = "self_scheduled_mw" if kind == "self_schedule" else f"{kind}_mw"
    whole_mw = sum(zone.committed_mw for zone in fit.zones) or 1.0
    others_mw = {}
    for zone in fit.zones:
        if _is_zonal(fit, figure):
            posted_mw = sum_of([zone.posted], figure) * zone.committed_mw / (zone.posted["committed_mw"] or 1.0)
        else:
            posted_mw = _system_mw(fit, figure) * zone.committed_mw / whole_mw
        in_zone = own.offers.zone == own.zones.names.index(zone.name)
        others_mw[zone.name] = max(posted_mw - float(own.offers.mw[in_zone & (own.offers.kind == kind)].sum()), 0.0)
    return others_mw


def _is_zonal(fit: FittedSeason, figure: str) -> bool:
    return any(zone.posted.has(figure) for zone in fit.zones)


def _system_mw(fit: FittedSeason, figure: str) -> float:
    """The System's figure, or else the sum of the sub-regions'."""
    totals = fit.posted.totals
    if SYSTEM in totals and totals[SYSTEM].has(figure):
        return totals[SYSTEM][figure]
    return sum_of(totals.values(), figure)


class SeasonPlans:
    """`own` is the auction with the user's offers. `free_mw` is what plans may take, by party and zone."""

    def __init__(
        self,
        fit: FittedSeason,
        own: Auction,
        others_prmr_mw: Mapping[str, float],
        free_mw: Mapping[tuple[str, str], float],
        has_own_load: bool,
        record: Record,
    ) -> None:
        self.fit = fit
        self.own = own
        self.record = record
        self.has_own_load = has_own_load
        self.free_mw: dict[tuple[str, str], float] = dict(free_mw)
        self.auction_prmr_mw = dict(others_prmr_mw)
        """By zone: others' Initial PRMR that stays in the auction."""
        self.opted_out_prmr_mw = dict.fromkeys(others_prmr_mw, 0.0)
        self.plans: list[Plan] = []
        self.unplaced_mw: dict[str, float] = dict.fromkeys((zone.name for zone in fit.zones), 0.0)
        """By zone: posted MW that fit no plan, and are self-scheduled."""
        self._place("opt_out")
        self._take_out_opted_out_load()
        self._place("frap")

    def loads(self, opting_out: Sequence[str]) -> list[Row]:
        """Others' rows of the lses table. Each zone that has an opt-out in any season has a row for it."""
        auction = self.fit.auction
        rows = []
        for zone in self.fit.local_zones:
            rows.append(load_row(self._lse("frap", zone.name), zone, auction, self.auction_prmr_mw[zone.name]))
            if zone.name in opting_out:
                prmr_mw = self.opted_out_prmr_mw[zone.name]
                over_prmr = self._planned_mw("opt_out", zone.name) / prmr_mw - 1 if prmr_mw else 0.0
                adder_pct = max(math.floor(over_prmr * (100 + auction.prm_pct) * 1e9) / 1e9, 0.0)
                row = load_row(self._lse("opt_out", zone.name), zone, auction, prmr_mw)
                rows.append(row | {"election": "opt_out", "adder_pct": adder_pct})
        return rows

    def _lse(self, kind: str, zone: str) -> str:
        """With no own load, each zone is one LSE of the zone's name."""
        if kind == "opt_out":
            return opt_outs_name(zone)
        return others_name(zone) if self.has_own_load else zone

    def _place(self, kind: str) -> None:
        left_mw = self._to_place_mw(kind)
        posted_mw = sum(left_mw.values())
        if posted_mw <= SOME_MW:
            return
        for zone in self.fit.local_zones:
            left_mw[zone.name] -= self._plan(
                kind, zone.name, zone.name, min(left_mw[zone.name], self._room_mw(kind, zone))
            )
        for zone in self.fit.zones:
            left_mw[zone.name] -= self._plan_elsewhere(kind, zone, left_mw[zone.name])
        if kind == "frap":
            for zone in self.fit.local_zones:
                left_mw[zone.name] -= self._plan_for_parties(zone, left_mw[zone.name])
        for name, zone_mw in left_mw.items():
            self.unplaced_mw[name] += zone_mw
        self._note(kind, posted_mw, unplaced_mw=sum(left_mw.values()))

    def _to_place_mw(self, kind: str) -> dict[str, float]:
        """A figure for the System alone is shared among the local zones, by the most that each could plan."""
        figure = f"{kind}_mw"
        if _is_zonal(self.fit, figure):
            return others_unpriced_mw(self.fit, self.own, kind)
        own_mw = float(self.own.offers.mw[self.own.offers.kind == kind].sum())
        others_mw = max(_system_mw(self.fit, figure) - own_mw, 0.0)
        weights = {zone.name: 0.0 for zone in self.fit.zones}
        for zone in self.fit.local_zones:
            weights[zone.name] = min(self._room_mw(kind, zone), self.free_mw.get((RIVALS, zone.name), 0.0))
        if sum(weights.values()) < others_mw:
            weights = {zone.name: zone.committed_mw for zone in self.fit.zones}
        return {name: others_mw * weight / (sum(weights.values()) or 1.0) for name, weight in weights.items()}

    def _planned_mw(self, kind: str, load_zone: str, from_zone: str | None = None) -> float:
        plans = (plan for plan in self.plans if (plan.kind, plan.party, plan.load_zone) == (kind, RIVALS, load_zone))
        return sum(plan.mw for plan in plans if from_zone in (None, plan.zone))

    def _room_mw(self, kind: str, zone: FittedZone) -> float:
        """How many more MW others' load in a zone can plan. An opt-out needs a PRM, to have a load of its own."""
        most_mw = self.auction_prmr_mw[zone.name]
        if kind == "opt_out":
            most_mw = 0.0 if math.isnan(self.fit.auction.prm_pct) else most_mw * _margin_factor([zone])
        return max(most_mw - self._planned_mw(kind, zone.name), 0.0)

    def _remote_room_mw(self, kind: str, zone: FittedZone) -> float:
        """The same from other zones: local MW >= all MW x LCR / Initial PRMR."""
        local_share = float(np.nan_to_num(zone.limits["lcr_mw"])) / (zone.initial_prmr_mw or 1.0)
        if not local_share:
            return self._room_mw(kind, zone)
        most_mw = self._planned_mw(kind, zone.name, from_zone=zone.name) / local_share
        return max(min(self._room_mw(kind, zone), most_mw - self._planned_mw(kind, zone.name)), 0.0)

    def _plan(self, kind: str, zone: str, load_zone: str, most_mw: float, party: str = RIVALS) -> float:
        """Add a plan, as far as its party's units go. Returns its MW."""
        plan_mw = round(min(most_mw, self.free_mw.get((party, zone), 0.0)), 9)
        if plan_mw <= SOME_MW:
            return 0.0
        lse = party or self._lse(kind, load_zone)
        self.plans.append(Plan(kind=kind, party=party, zone=zone, lse=lse, load_zone=load_zone, mw=plan_mw))
        self.free_mw[party, zone] -= plan_mw
        return plan_mw

    def _plan_elsewhere(self, kind: str, zone: FittedZone, zone_mw: float) -> float:
        """For load in other zones, by the room that each has. Those at the same price go first: they pay no charge."""
        others = [other for other in self.fit.local_zones if other is not zone]
        same_price = [other for other in others if abs(other.price - zone.price) <= ROUNDING_PRICE]
        planned_mw = 0.0
        for takers in (same_price, others):
            room_mw = {other.name: self._remote_room_mw(kind, other) for other in takers}
            whole_mw = sum(room_mw.values())
            if whole_mw > SOME_MW:
                share = min((zone_mw - planned_mw) / whole_mw, 1.0)
                planned_mw += sum(self._plan(kind, zone.name, name, share * room) for name, room in room_mw.items())
        return planned_mw

    def _plan_for_parties(self, zone: FittedZone, zone_mw: float) -> float:
        """FRAP MW that cannot be others' must be the user's parties'. Their net bills are the same either way."""
        loads = self.own.loads
        offers = self.own.offers
        room_mw = {}
        for load in np.flatnonzero(loads.in_auction & (loads.zone == self.own.zones.names.index(zone.name))):
            unplanned_mw = (
                loads.initial_prmr_mw[load] - loads.deficiency_mw[load] - offers.mw[offers.load == load].sum()
            )
            room_mw[loads.lse[load]] = max(min(unplanned_mw, self.free_mw.get((loads.lse[load], zone.name), 0.0)), 0.0)
        planned_mw = 0.0
        share = min(zone_mw / (sum(room_mw.values()) or 1.0), 1.0)
        for party, party_room_mw in room_mw.items():
            party_mw = self._plan("frap", zone.name, zone.name, share * party_room_mw, party)
            planned_mw += party_mw
            if party_mw:
                self.record.warnings.append(
                    f"In {self.own.season}, other parties cannot hold all the FRAP MW posted in {zone.name}, so "
                    f"{mw(round(party_mw, 1))} of the units of {quoted(party)} are taken to be in its FRAP. That "
                    "lowers its capacity charge and its credit alike."
                )
        return planned_mw

    def _take_out_opted_out_load(self) -> None:
        for zone in self.fit.local_zones:
            if plan_mw := self._planned_mw("opt_out", zone.name):
                prmr_mw = min(self._opted_out_prmr_mw(zone, plan_mw), self.auction_prmr_mw[zone.name])
                self.opted_out_prmr_mw[zone.name] = prmr_mw
                self.auction_prmr_mw[zone.name] -= prmr_mw

    def _opted_out_prmr_mw(self, zone: FittedZone, plan_mw: float) -> float:
        """The Initial PRMR of a zone's opt-outs, and so their adder, which is not posted.

        The zone's other load takes the margin of the zones that have no opt-out, and the opt-outs are the rest of its
        Initial PRMR. Where that gives no likely adder, they take the zone's own margin.
        """
        peers = [other for other in self.fit.local_zones if other.weights == zone.weights]
        peers = [other for other in peers if not self._planned_mw("opt_out", other.name)]
        if peers:
            prmr_mw = zone.initial_prmr_mw - (zone.final_prmr_mw - plan_mw) / _margin_factor(peers, least=0.5)
            if prmr_mw <= plan_mw <= prmr_mw * (1 + _MOST_LIKELY_ADDER):
                return prmr_mw
        return plan_mw / _margin_factor([zone])

    def _note(self, kind: str, posted_mw: float, unplaced_mw: float) -> None:
        season = self.own.season
        label = _LABELS[kind]
        why = (
            "The MW are posted. Whose they are is not, so they serve others' load in their own zone as far as it goes."
        )
        if not _is_zonal(self.fit, f"{kind}_mw"):
            why = "Only the System's MW are posted. They are shared among the zones by others' load and supply."
        self.record.assumed(season, "", f"others' {label} MW", posted_mw - unplaced_mw, "MW", why)
        if unplaced_mw <= HALF_A_TENTH_MW:
            return
        cure = f"If they are your own, give them the kind {kind} in own_offers."
        if kind == "opt_out" and math.isnan(self.fit.auction.prm_pct):
            cure = "An opt-out needs the season's PRM. Enter it in the seasons table."
        self.record.warnings.append(
            f"In {season}, {mw(round(unplaced_mw, 1))} of the posted {label} MW fit no other party's plan, so they are "
            f"self-scheduled, which changes no price. {cure}"
        )


def _margin_factor(zones: Sequence[FittedZone], least: float = 1.0) -> float:
    """Final PRMR over Initial PRMR. An opt-out's adder is never negative, so its factor is at least 1."""
    initial_mw = sum(zone.initial_prmr_mw for zone in zones)
    return max(sum(zone.final_prmr_mw for zone in zones) / (initial_mw or 1.0), least)
