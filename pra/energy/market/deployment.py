"""Limits that must still hold after reserves deploy (BPM-002, 5.1.1 and 5.2.2)."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from pra.arrays import Floats, positions, ratio
from pra.energy.market.fleet import Fleet
from pra.energy.market.network import Limit, Network, find_limits, load_weights
from pra.energy.market.products import ONLINE
from pra.energy.market.reserves import Reserves
from pra.energy.market.timeline import Timeline
from pra.tables.checks import refuse_twins
from pra.tables.table import Notes, Table

_RAMP_VIOLATION_USD_MWH = 20.0
_DEPLOYED: dict[str, dict[str, tuple[str, ...]]] = {
    "regulation": {"regulation_up": ("regulating",), "regulation_down": ("regulation_down", "regulating")},
    "contingency": {"contingency": ("operating", "ten_minute", "spinning")},
    "short_term": {"short_term": ("short_term",)},
    "ramp": {"ramp_up": ("ramp_up",), "ramp_down": ("ramp_down",)},
}
"""The cases of each kind of reserve. A case deploys the first of its requirements that the market has."""
_EVENTS = ("contingency", "short_term")


@dataclass(frozen=True)
class Case:
    """One limit after one deployment: flow + event_mw + sum(shift x zonal requirement) stays within the limit."""

    monitored: int
    """The limit's place in the network."""
    limit: Limit
    """With the demand curve that prices this case."""
    reserve: str
    event_zone: str
    requirement: str
    shift: Floats
    """By interval and zone."""
    event_mw: Floats
    """By interval: what the loss of the zone's largest unit adds to the flow."""


@dataclass(frozen=True)
class Deployments:
    zones: tuple[str, ...]
    """The innermost reserve zones, which share out the buses."""
    requirements: tuple[str, ...]
    """The market-wide requirements that are divided among those zones."""
    cases: tuple[Case, ...]


def build_deployments(
    tables: Mapping[str, Table],
    network: Network,
    timeline: Timeline,
    load_mw: Floats,
    fleet: Fleet,
    reserves: Reserves,
    notes: Notes,
) -> Deployments:
    table = tables["deployments"]
    zones = tuple(dict.fromkeys(reserves.bus_zone))
    cases = []
    refuse_twins(table, ["limit", "kind", "reserve"], notes)
    inside = positions(reserves.bus_zone, zones)[fleet.bus] == np.arange(len(zones))[:, None]
    for record, monitored in find_limits(table, network.limits, notes).items():
        at_buses = network.shift_factors([monitored])[0]
        at_units = at_buses[fleet.bus] - (load_weights(load_mw) @ at_buses)[:, None]
        capacity_mw = np.maximum(fleet.max_mw, 0.0)
        at_zones = ratio((at_units * capacity_mw) @ inside.T, capacity_mw @ inside.T, 0.0)
        running_mw = capacity_mw * (timeline.status == ONLINE) * (fleet.kind == "generator")
        limit = network.limits[monitored]
        found = _requirements(table["reserve"][record], reserves)
        if table["reserve"][record] == "ramp":
            limit = replace(limit, curve=((np.inf, _RAMP_VIOLATION_USD_MWH),))
        if not found:
            notes.refuse(table, [record], "reserve", "there is no market-wide requirement for it. Add one.")
        for reserve, name in found.items():
            if reserve not in _EVENTS:
                shift = -at_zones if reserve.endswith("down") else at_zones
                cases.append(Case(monitored, limit, reserve, "", name, shift, np.zeros(len(shift))))
                continue
            for zone, members in zip(zones, inside, strict=True):
                lost_mw = (running_mw * members).max(axis=1)
                if lost_mw.any():
                    event_mw = _worst_loss(at_units, members & (running_mw == lost_mw[:, None])) * lost_mw
                    shift = at_zones * ratio(lost_mw, own_mw(reserves, name), 0.0)[:, None]
                    cases.append(Case(monitored, limit, reserve, zone, name, shift, event_mw))
    divided = {case.requirement for case in cases}
    if "operating" in divided and reserves.market_wide_mw("regulating") is not None:
        divided.add("regulating")
    return Deployments(zones, tuple(sorted(divided)), tuple(cases))


def own_mw(reserves: Reserves, name: str) -> Floats:
    """A market-wide requirement by interval. That of operating reserve is only its contingency reserve."""
    mw = reserves.market_wide_mw(name)
    regulating = reserves.market_wide_mw("regulating")
    assert mw is not None
    return np.maximum(mw - regulating, 0.0) if name == "operating" and regulating is not None else mw


def _requirements(reserve: str, reserves: Reserves) -> dict[str, str]:
    held = {
        case: [name for name in names if reserves.market_wide_mw(name) is not None]
        for case, names in _DEPLOYED[reserve].items()
    }
    return {case: names[0] for case, names in held.items() if names}


def _worst_loss(shift: Floats, largest: Floats) -> Floats:
    """The flow added for each MW lost. Of equally large units, the one that moves the flow most is lost."""
    most = (shift * largest).max(axis=1)
    least = (shift * largest).min(axis=1)
    return -np.where(most > -least, most, least)
