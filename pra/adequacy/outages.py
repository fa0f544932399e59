"""Forced outages, kept as events and turned into hours only on the days that matter.

The samples of a batch lie end to end on one timeline, so hour h of sample s is s x hours + h.
"""

from dataclasses import dataclass

import numpy as np

from pra.arrays import AnyArray, Flags, Floats, Ints, sum_by


@dataclass(frozen=True)
class Failing:
    """The units that can fail in one season."""

    area: Ints
    resource_class: Ints
    mw: Floats
    mttf_h: Floats
    mttr_h: Floats
    planned_start: Ints
    """By weather year and unit, in hours from the start of the season."""
    planned_end: Ints


@dataclass(frozen=True)
class Outages:
    unit: Ints
    start: Ints
    end: Ints
    """The first hour back in service."""


def draw_outages(units: Failing, samples: int, hours: int, rng: np.random.Generator) -> Outages:
    """Alternate times to fail and to repair, each geometric in whole hours.

    Each sample starts in the steady state, so a unit is out MTTR / (MTTF + MTTR) of every hour.
    """
    with np.errstate(divide="ignore"):
        to_fail, to_repair = ((-1 / np.log1p(-1 / mean)).astype(np.float32) for mean in (units.mttf_h, units.mttr_h))

    def lasting(scale: AnyArray) -> Ints:
        scale *= rng.standard_exponential(len(scale), dtype=np.float32)
        whole = scale.astype(np.intp)
        whole += 1
        return whole

    unit = np.tile(np.arange(len(units.mw)), samples)
    stop = np.repeat(np.arange(1, samples + 1) * hours, len(units.mw))
    running = rng.random(len(unit)) >= (units.mttr_h / (units.mttf_h + units.mttr_h))[unit]
    start = stop - hours + running * lasting(to_fail[unit])
    rounds = [(unit[:0], start[:0], stop[:0])]
    while len(within := np.flatnonzero(start < stop)):
        if len(within) < len(unit):
            unit, start, stop = unit[within], start[within], stop[within]
        end = np.minimum(start + lasting(to_repair[unit]), stop)
        rounds.append((unit, start, end))
        start = end + lasting(to_fail[unit])
    return Outages(*map(np.concatenate, zip(*rounds, strict=True)))


def outside_maintenance(outages: Outages, units: Failing, weather: Ints, hours: int) -> Outages:
    """Cut out the hours in which the unit is already on a planned outage, so that no MW is lost twice."""
    if not (units.planned_end > units.planned_start).any():
        return outages
    sample = outages.start // hours
    planned = weather[sample] * len(units.mw) + outages.unit
    leaves, returns = (sample * hours + hour.ravel()[planned] for hour in (units.planned_start, units.planned_end))
    hit = np.flatnonzero((outages.start < returns) & (outages.end > leaves))
    end = outages.end.copy()
    end[hit] = np.maximum(leaves[hit], outages.start[hit])
    outlasts = hit[outages.end[hit] > returns[hit]]
    return Outages(
        np.append(outages.unit, outages.unit[outlasts]),
        np.append(outages.start, returns[outlasts]),
        np.append(end, outages.end[outlasts]),
    )


def most_out_mw(outages: Outages, mw: Floats, group: Ints, groups: int, days: int) -> Floats:
    """By group and day, the MW of every outage that touches the day. No hour of it has more out."""
    return _running_mw(outages.start // 24, (outages.end + 23) // 24, outages.unit, mw, group, groups, days)


def hourly_out_mw(outages: Outages, mw: Floats, group: Ints, groups: int, chosen: Flags) -> Floats:
    """By group and hour, the MW out on the chosen days, with those days put end to end."""
    if chosen.all():
        return _running_mw(outages.start, outages.end, outages.unit, mw, group, groups, 24 * len(chosen))
    earlier, chosen = np.append(0, np.cumsum(chosen)), np.append(chosen, False)
    touching = np.flatnonzero(earlier[(outages.end + 23) // 24] > earlier[outages.start // 24])

    def moved(hour: Ints) -> Ints:
        day = hour // 24
        return 24 * earlier[day] + chosen[day] * (hour - 24 * day)

    start, end = moved(outages.start[touching]), moved(outages.end[touching])
    return _running_mw(start, end, outages.unit[touching], mw, group, groups, 24 * int(earlier[-1]))


def _running_mw(start: Ints, end: Ints, unit: Ints, mw: Floats, group: Ints, groups: int, length: int) -> Floats:
    if groups > 1:
        offset = (group * length)[unit]
        start, end = start + offset, end + offset
    lost_mw = mw[unit]
    change = sum_by(start, lost_mw, groups * length + 1)
    np.subtract.at(change, end, lost_mw)
    return np.cumsum(change, out=change)[:-1].reshape(groups, length)
