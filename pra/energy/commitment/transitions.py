"""How far each resource can move from one interval to the next, and when it may start or stop."""

from dataclasses import dataclass, replace

import numpy as np

from pra.arrays import AnyArray, Flags, Floats, Ints
from pra.energy.commitment.units import Units
from pra.energy.market.fleet import minimums
from pra.energy.market.market import Market
from pra.energy.market.products import COMMITTED, ECONOMIC, EMERGENCY_ONLY, ONLINE, UNAVAILABLE


@dataclass(frozen=True)
class Transitions:
    """By interval and resource, for the step into that interval. MW are above the minimum, as in pglib-uc."""

    range_mw: Floats
    range_before_mw: Floats
    up_mw: Floats
    """The most that output plus reserve can exceed the output before."""
    down_mw: Floats
    start_mw: Floats
    """The most output plus reserve, if it starts now."""
    stop_mw: Floats
    """The most output in the interval before, if it stops now."""
    stop_held_mw: Floats
    """The same, of output plus reserve."""
    may_start: Flags
    may_stop: Flags

    def during(self, span: slice) -> "Transitions":
        return Transitions(*(values[span] for values in vars(self).values()))

    def waived(self, where: Flags) -> "Transitions":
        """With no limits on the steps into and out of these intervals."""
        steps = where | earlier(where, 1)
        names = ("up_mw", "down_mw", "start_mw", "stop_mw", "stop_held_mw")
        return replace(self, **{name: np.where(steps, np.inf, getattr(self, name)) for name in names})


def earlier(values: AnyArray, lag: int) -> AnyArray:
    """Each interval's value from `lag` intervals before, or after if that is negative. It is 0 past the ends.

    >>> earlier(np.array([1, 2, 3]), 1).tolist(), earlier(np.array([1, 2, 3]), -2).tolist()
    ([0, 1, 2], [3, 0, 0])
    """
    moved = np.roll(values, lag, axis=0)
    moved[slice(lag) if lag >= 0 else slice(lag, None)] = 0
    return moved


def build_transitions(market: Market, units: Units) -> Transitions:
    """A profile or an outage moves a resource whatever its ramp rate."""
    resources = market.tables["resources"]
    fleet = market.fleet
    timeline = market.timeline
    least_mw = minimums(resources, timeline) * fleet.offering(["energy"])
    range_mw = np.maximum(fleet.max_mw - least_mw, 0.0)
    least_before_mw = np.vstack([least_mw[:1], least_mw[:-1]])
    range_before_mw = np.vstack([np.fmax(range_mw[0], units.initial.above_mw), range_mw[:-1]])
    up_mw, down_mw = (
        np.where(np.isnan(resources[column]), 60 * fleet.ramp_mw_min, resources[column]) * units.interval_h
        for column in ("ramp_up_mw_h", "ramp_down_mw_h")
    )
    starts_freely = (resources["min_mw"] < 0) | ~fleet.offering(["energy"])
    stops_freely = starts_freely | (timeline.status == UNAVAILABLE)
    start_mw = np.clip(np.fmin(up_mw, resources["start_limit_mw"] - least_mw), 0.0, range_mw)
    stop_held_mw = np.clip(np.fmin(np.inf, resources["stop_limit_mw"] - least_before_mw), 0.0, range_before_mw)
    rise_mw = least_mw - least_before_mw
    chosen = np.isin(timeline.choice, (ECONOMIC, EMERGENCY_ONLY))
    too_soon = np.arange(len(chosen))[:, None] < units.intervals(units.notice_h - market.settings.notice_given_h)
    return Transitions(
        range_mw,
        range_before_mw,
        up_mw=np.where(fleet.offering(["energy"]), np.maximum(up_mw - rise_mw, 0.0), np.inf),
        down_mw=np.maximum(np.maximum(down_mw + rise_mw, range_before_mw - range_mw), 0.0),
        start_mw=np.where(starts_freely, range_mw, start_mw),
        stop_mw=np.where(stops_freely, range_before_mw, np.minimum(stop_held_mw, down_mw)),
        stop_held_mw=np.where(stops_freely, range_before_mw, stop_held_mw),
        may_start=~(chosen & (too_soon | _within(timeline.status != ONLINE, units.min_up))),
        may_stop=~(chosen & _within(np.isin(timeline.choice, (ONLINE, COMMITTED)), units.min_down)),
    )


def _within(flags: Flags, lengths: Ints) -> Flags:
    """Whether a flag is set in the next so many intervals, this one included."""
    so_far = np.vstack([np.zeros(flags.shape[1]), np.cumsum(flags, axis=0)])
    ends = np.minimum(np.arange(len(flags))[:, None] + lengths, len(flags))
    return np.take_along_axis(so_far, ends, axis=0) > so_far[:-1]
