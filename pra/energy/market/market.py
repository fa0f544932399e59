"""Take an energy market from its tables, through every check, to arrays."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from pra.arrays import Floats
from pra.energy.market.bids import Bids, build_bids, check_bids
from pra.energy.market.deployment import Deployments, build_deployments
from pra.energy.market.emergency import Emergencies, build_emergencies
from pra.energy.market.fleet import Fleet, build_fleet, check_fleet
from pra.energy.market.intervals import interval_minutes, put_in_order
from pra.energy.market.network import Limit, Network, build_network, check_network, load_weights
from pra.energy.market.presets import PRESETS
from pra.energy.market.products import ONLINE
from pra.energy.market.reserves import Reserves, build_reserves, check_reserves, respell_zones
from pra.energy.market.settings import Settings, read_settings
from pra.energy.market.timeline import Timeline, as_typed, build_timeline, check_timeline, respell_intervals
from pra.errors import InputError
from pra.tables.checked import CheckedInputs
from pra.tables.read.settings import default_name
from pra.tables.spelling import listed, quoted, suggestion
from pra.tables.table import Notes, Table

_OFF_REFERENCE = 0.001


@dataclass(frozen=True)
class Market(CheckedInputs[Settings]):
    """A market that has passed every check."""

    voll: float
    """NaN where neither the preset nor the market has one."""
    timeline: Timeline
    load_mw: Floats
    """By interval and bus."""
    network: Network
    fleet: Fleet
    reserves: Reserves
    emergencies: Emergencies
    bids: Bids
    deployments: Deployments

    @property
    def enforced_limits(self) -> list[Limit]:
        """Those of the network, and then each case after a deployment."""
        return [*(limit for limit in self.network.limits if limit.bounded), *(c.limit for c in self.deployments.cases)]

    @property
    def other_causes(self) -> str:
        """What to look for when nothing fits, and neither too much load nor too much output is the reason."""
        events = ""
        if self.deployments.cases:
            events = " A limit in the deployments table may need a curve in limit_curves."
        return (
            "Look for a resource with a negative max_mw, whose demand cannot be shed, and for reactances that "
            f"cancel.{events}"
        )

    def when(self, interval: int) -> str:
        """Words for a message, unless the market has no intervals by name."""
        return f" in interval {quoted(self.timeline.intervals[interval])}" if len(self.tables["profiles"]) else ""

    def during(self, span: slice) -> "Market":
        """The same market, with only these intervals."""
        needs = tuple(replace(need, mw=need.mw[span]) for need in self.reserves.requirements)
        cases = tuple(replace(c, shift=c.shift[span], event_mw=c.event_mw[span]) for c in self.deployments.cases)
        return replace(
            self,
            timeline=self.timeline.during(span),
            load_mw=self.load_mw[span],
            fleet=replace(self.fleet, min_mw=self.fleet.min_mw[span], max_mw=self.fleet.max_mw[span]),
            reserves=replace(self.reserves, requirements=needs),
            emergencies=self.emergencies.during(span),
            bids=replace(self.bids, mw=self.bids.mw[span]),
            deployments=replace(self.deployments, cases=cases),
        )

    @property
    def price_cap(self) -> float:
        return PRESETS[self.settings.preset].price_cap if math.isnan(self.voll) else self.voll

    def choose(self, names: Iterable[str | int] | None) -> list[int]:
        """The positions of the intervals named, in the market's order. None means all."""
        position = {name: i for i, name in enumerate(self.timeline.intervals)}
        wanted = list(position) if names is None else [as_typed(str(name)) for name in names]
        if unknown := [name for name in wanted if name not in position]:
            raise InputError(
                f"{quoted(n)} is not an interval of this market. {suggestion(n, position)}" for n in unknown
            )
        if not wanted:
            raise InputError("No interval was named. Name one or more.")
        return sorted({position[name] for name in wanted})


def build_market(
    tables: dict[str, Table], notes: Notes, source: Path | None, changes: Mapping[str, object] | None = None
) -> Market:
    """`changes` are settings that take the place of the market's own."""
    given = read_settings(tables["settings"], changes or {}, notes)
    respell_intervals(tables)
    tables["profiles"], steps = put_in_order(tables["profiles"], notes)
    given["interval_minutes"] = interval_minutes(tables["profiles"], steps, given.get("interval_minutes"), notes)
    given["name"] = given.get("name") or default_name(source, "market")
    settings = Settings(**given)
    respell_zones(tables)
    for check in (check_network, check_fleet, check_reserves, check_timeline, check_bids):
        check(tables, notes)
    notes.raise_problems()
    voll = PRESETS[settings.preset].voll if math.isnan(settings.voll_usd_mwh) else settings.voll_usd_mwh
    timeline = build_timeline(tables)
    load_mw = timeline.scaled(tables["buses"], "load_mw")
    fleet = build_fleet(tables, timeline, notes)
    reserves = build_reserves(tables, settings, voll, timeline, notes)
    network = build_network(tables, notes)
    bids = build_bids(tables, timeline)
    deployments = build_deployments(tables, network, timeline, load_mw, fleet, reserves, notes)
    _refuse_surplus(tables, settings, timeline, load_mw, fleet, bids, notes)
    _warn_of_reference(tables["buses"], load_mw, notes)
    _warn_of_shares(tables["settings"], settings, fleet, notes)
    offers = tables["offers"]
    notes.warn(offers, offers["price_usd_mwh"] > voll, "price_usd_mwh", "it is above the VOLL, which caps its pay.")
    notes.raise_problems()
    parts = network, fleet, reserves, build_emergencies(tables, timeline, fleet), bids, deployments
    return Market(tables, settings, notes.distinct_warnings, source, voll, timeline, load_mw, *parts)


def _refuse_surplus(
    tables: Mapping[str, Table],
    settings: Settings,
    timeline: Timeline,
    load_mw: Floats,
    fleet: Fleet,
    bids: Bids,
    notes: Notes,
) -> None:
    """Refuse output that must run, even at its emergency minimum, and that nothing can take."""
    delivered = 1 - tables["buses"]["loss_sensitivity"]
    resources = tables["resources"]
    must_run = (timeline.choice == ONLINE) & fleet.offering(["energy"])
    least_mw = np.fmin(fleet.min_mw, resources["emergency_min_mw"]) * must_run
    most_load_mw = np.fmax(load_mw, timeline.scaled(tables["buses"], "forecast_mw"))
    bid_mw = bids.mw @ (delivered[bids.bus] * np.where(bids.fixed, bids.sign, np.minimum(bids.sign, 0.0)))
    surplus = least_mw @ delivered[fleet.bus] + bid_mw - most_load_mw @ delivered - settings.loss_offset_mw
    if len(over := np.flatnonzero(surplus > 1e-6)):
        first = over[0]
        minimums = least_mw[over[0]]
        largest = [int(i) for i in np.argsort(-minimums, kind="stable") if minimums[i] > 0]
        when = f" in interval {quoted(timeline.intervals[first])}" if len(timeline.intervals) > 1 else ""
        others = f" The same holds in {len(over) - 1:,} more intervals." if len(over) > 1 else ""
        whose = f" The largest are those of {listed((fleet.names[i] for i in largest), 5)}." if largest else ""
        notes.refuse(
            resources,
            largest[:1] or [0],
            "min_mw",
            f"the minimum outputs on line add up to {minimums.sum():,.6g} MW{when}, which is {surplus[first]:,.6g} MW "
            f"more than the load can take.{whose}{others} Lower a minimum, or take a resource off line.",
        )


def _warn_of_reference(buses: Table, load_mw: Floats, notes: Notes) -> None:
    mean = load_weights(load_mw.sum(axis=0)) @ buses["loss_sensitivity"]
    if abs(mean) > _OFF_REFERENCE:
        notes.warnings.append(
            f"{buses.source}, column loss_sensitivity: weighted by load they average {mean:.4g}, not 0, so they are "
            "for another reference bus. Prices are split as at the load-weighted one."
        )


def _warn_of_shares(table: Table, settings: Settings, fleet: Fleet, notes: Notes) -> None:
    alone = math.isnan(settings.regulating_share_pct) and not math.isnan(settings.contingency_share_pct)
    if alone and fleet.offering(("regulating", "regulation_up")).any():
        notes.warnings.append(
            f"{table.source}: contingency_share_pct does not limit regulation that stands in for contingency reserve. "
            "Set regulating_share_pct too."
        )
