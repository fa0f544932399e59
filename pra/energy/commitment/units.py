"""What commitment needs to know of each resource: its costs, its times and the state that it starts in."""

from dataclasses import dataclass

import numpy as np

from pra.arrays import Flags, Floats, Ints, positions
from pra.energy.market.fleet import minimums
from pra.energy.market.market import Market
from pra.energy.market.products import ECONOMIC, EMERGENCY_ONLY, ONLINE
from pra.tables.checks import groups, refuse_strangers, refuse_twins
from pra.tables.table import Notes, Table

_ROUNDING = 1e-4


@dataclass(frozen=True)
class State:
    """Each resource just before an interval."""

    hours: Floats
    """On line, or negative if off line."""
    above_mw: Floats
    """Output above its minimum. NaN where it is not known."""

    @property
    def online(self) -> Flags:
        return self.hours > 0

    def before(self, online: Flags) -> Flags:
        """Whether each was on line in the interval before, given whether it is in each."""
        return np.vstack([self.online, online[:-1]])


@dataclass(frozen=True)
class Units:
    """Each array is by resource."""

    interval_h: float
    no_load_usd_h: Floats
    start_ups: tuple[tuple[Floats, Floats], ...]
    """Hours off line, from 0, and the cost of a start from each."""
    min_up_h: Floats
    min_down_h: Floats
    notice_h: Floats
    initial: State

    def intervals(self, hours: Floats) -> Ints:
        """How many whole intervals cover these hours."""
        return np.ceil(np.clip(hours / self.interval_h - _ROUNDING, 0, 1e9)).astype(np.intp)

    @property
    def min_up(self) -> Ints:
        """In intervals, as is `min_down`."""
        return np.maximum(self.intervals(self.min_up_h), 1)

    @property
    def min_down(self) -> Ints:
        return np.maximum(self.intervals(self.min_down_h), 1)

    def held(self, state: State, count: int) -> tuple[Flags, Flags]:
        """By interval and resource: those that must stay on line from before, and those that must stay off."""
        left = self.intervals(np.where(state.online, self.min_up_h, self.min_down_h) - np.abs(state.hours))
        staying = np.arange(count)[:, None] < left
        return staying & state.online, staying & ~state.online

    def start_up_usd(self, resource: int, off_h: Floats) -> Floats:
        from_h, usd = self.start_ups[resource]
        return usd[np.searchsorted(from_h, off_h + _ROUNDING * self.interval_h, side="right") - 1]

    def hours(self, state: State, online: Flags) -> Floats:
        """Hours on line, or negative if off line, before each interval and after the last."""
        hours = [state.hours]
        for on in online:
            so_far = np.where(on == (hours[-1] > 0), hours[-1], 0.0)
            hours.append(so_far + np.where(on, self.interval_h, -self.interval_h))
        return np.array(hours)

    def start_costs(self, state: State, online: Flags) -> Floats:
        """By interval and resource."""
        before = self.hours(state, online)[:-1]
        costs = [self.start_up_usd(resource, np.abs(hours)) for resource, hours in enumerate(before.T)]
        return np.array(costs).T * (online & (before < 0))


def build_units(market: Market, notes: Notes) -> Units:
    """A dispatch reads none of this, so it is checked only here."""
    resources = market.tables["resources"]
    start_ups = market.tables["start_ups"]
    _check_resources(market, resources, notes)
    refuse_strangers(start_ups, "resource", resources, "resource", notes)
    refuse_twins(start_ups, ["resource", "off_h"], notes)
    notes.raise_problems()
    costs = _start_ups(resources, start_ups, notes)
    notes.raise_problems()
    output_mw = resources["initial_output_mw"]
    given_h = np.nan_to_num(resources["initial_h"])
    running = np.where(np.isnan(output_mw), market.timeline.choice[0] == ONLINE, output_mw != 0)
    running |= (market.timeline.choice[0] == ONLINE) & (resources["min_mw"] <= 0)
    hours = np.where(given_h != 0, given_h, np.where(running, np.inf, -np.inf))
    above_mw = np.where(hours > 0, output_mw - minimums(resources, market.timeline)[0], 0.0)
    no_load, up, down, notice = (
        np.nan_to_num(resources[c]) for c in ("no_load_usd_h", "min_up_h", "min_down_h", "notice_h")
    )
    return Units(market.settings.interval_h, no_load, costs, up, down, notice, State(hours, np.maximum(above_mw, 0.0)))


def _check_resources(market: Market, resources: Table, notes: Notes) -> None:
    chosen = np.isin(market.timeline.choice, (ECONOMIC, EMERGENCY_ONLY)).any(axis=0)
    stores = (resources["kind"] == "stored_energy") | (resources["min_mw"] < 0)
    why = "storage, and whatever else can draw power, commits itself. Make it online or offline."
    notes.refuse(resources, chosen & stores, "status", why)
    for column, verb in (("start_limit_mw", "start"), ("stop_limit_mw", "stop")):
        why = f"it is below min_mw, so the resource could never {verb}. Raise it, or leave it blank."
        notes.refuse(resources, resources[column] < resources["min_mw"] - 1e-9, column, why)
    why = "it is above min_mw. Lower it, or leave it blank."
    notes.refuse(resources, resources["emergency_min_mw"] > resources["min_mw"], "emergency_min_mw", why)
    running = np.nan_to_num(resources["initial_output_mw"]) != 0
    why = "initial_h is negative, which means off line. Mend one of the two."
    notes.refuse(resources, running & (resources["initial_h"] < 0), "initial_output_mw", why)
    why = "0 says neither on line nor off, so it is read as blank. Enter the hours, negative if off line."
    notes.warn(resources, resources["initial_h"] == 0, "initial_h", why)


def _start_ups(resources: Table, table: Table, notes: Notes) -> tuple[tuple[Floats, Floats], ...]:
    costs = [(np.zeros(1), np.nan_to_num([usd])) for usd in resources["start_up_usd"]]
    for (name,), records in groups(table, "resource").items():
        records.sort(key=table["off_h"].__getitem__)
        resource = positions([name], list(resources["resource"]))[0]
        usd = table["start_up_usd"][records]
        usd = np.append(np.nan_to_num(resources["start_up_usd"][resource], nan=usd[0]), usd)
        why = "a start after fewer hours off line costs more, here or in resources. Make the cost rise, or hold."
        notes.refuse(table, np.array(records)[np.diff(usd) < 0], "start_up_usd", why)
        costs[resource] = np.append(0.0, table["off_h"][records]), usd
    return tuple(costs)
