"""Forced outages, kept as events and turned into hours only on the days that matter.

The samples of a batch lie end to end on one timeline, so hour h of sample s is s x hours + h.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pra.arrays import AnyArray, Flags, Floats, Ints

_GRAIN_MW = 2.0**-28
"""Running sums are kept in whole grains, which is faster and leaves no drift."""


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

    @property
    def rate(self) -> Floats:
        return self.mttr_h / (self.mttf_h + self.mttr_h)


@dataclass(frozen=True)
class Outages:
    unit: Ints
    start: Ints
    end: Ints
    """The first hour back in service."""

    @cached_property
    def days(self) -> tuple[Ints, Ints]:
        """The first day that each touches, and the day after its last."""
        return self.start // 24, (self.end + 23) // 24


def draw_outages(units: Failing, samples: int, hours: int, rng: np.random.Generator) -> Outages:
    """Each sample starts in the steady state, so a unit is out MTTR / (MTTF + MTTR) of every hour."""
    first = np.arange(samples) * hours
    return _alternate(units, rng.random((samples, len(units.mw))) >= units.rate, first, first + hours, rng)


def draw_around(units: Failing, hour: Ints, out_rate: Floats, hours: int, rng: np.random.Generator) -> Outages:
    """Draw one hour of each sample at these rates, by sample and unit, and the other hours outward from it.

    A unit's history has the same law backward as forward, so the earlier hours are drawn in negative time.
    """
    first = np.arange(len(hour)) * hours
    running = rng.random(out_rate.shape) >= out_rate
    pinned = first + hour
    later = _alternate(units, running, pinned, first + hours, rng)
    earlier = _alternate(units, running, -pinned, 1 - first, rng)
    start = 1 - earlier.end
    end = np.minimum(1 - earlier.start, pinned[start // hours])
    return Outages(np.append(later.unit, earlier.unit), np.append(later.start, start), np.append(later.end, end))


def _alternate(units: Failing, running: Flags, first: Ints, stop: Ints, rng: np.random.Generator) -> Outages:
    """Times to fail and to repair, each geometric in whole hours. `running` is by sample and unit, at `first`.

    Single precision is several times as fast, and is exact for whole hours up to 16 million, which no batch reaches.
    """
    with np.errstate(divide="ignore"):
        to_fail, to_repair = ((1 / np.log1p(-1 / mean)).astype(np.float32) for mean in (units.mttf_h, units.mttr_h))

    def lasting(scale: AnyArray) -> AnyArray:
        scale *= np.log(_uniform(len(scale), rng))
        np.floor(scale, out=scale)
        scale += 1
        return scale

    unit = np.tile(np.arange(len(units.mw)), len(first))
    start, limit = (hour.astype(np.float32).repeat(len(units.mw)) for hour in (first, stop))
    start += running.ravel() * lasting(to_fail.take(unit))
    rounds = [(unit[:0], start[:0], limit[:0])]
    while len(within := (start < limit).nonzero()[0]):
        if len(within) < len(unit):
            unit = unit.take(within)
            start = start.take(within)
            limit = limit.take(within)
        end = np.minimum(start + lasting(to_repair.take(unit)), limit)
        rounds.append((unit, start, end))
        start = end + lasting(to_fail.take(unit))
    return Outages(*(np.concatenate(part, dtype=np.intp, casting="unsafe") for part in zip(*rounds, strict=True)))


def _uniform(count: int, rng: np.random.Generator) -> AnyArray:
    """Above 0 and up to 1, two from each of the generator's words."""
    draws = rng.bit_generator.random_raw((count + 1) // 2).view(np.uint32)[:count].astype(np.float32)
    draws += 0.5
    draws *= 2.0**-32
    return draws


def outside_maintenance(outages: Outages, units: Failing, weather: Ints, hours: int) -> Outages:
    """Cut out the hours in which the unit is already on a planned outage, so that no MW is lost twice."""
    if not (units.planned_end > units.planned_start).any():
        return outages
    sample = outages.start // hours
    planned = weather.take(sample) * len(units.mw) + outages.unit
    first = sample * hours
    leaves, returns = (first + hour.take(planned) for hour in (units.planned_start, units.planned_end))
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
    return _running_mw(*outages.days, outages.unit, mw, group, groups, days)


def hourly_out_mw(outages: Outages, mw: Floats, group: Ints, groups: int, chosen: Flags) -> Floats:
    """By group and hour, the MW out on the chosen days, with those days put end to end."""
    if chosen.all():
        return _running_mw(outages.start, outages.end, outages.unit, mw, group, groups, 24 * len(chosen))
    earlier = np.append(0, np.cumsum(chosen))
    chosen = np.append(chosen, False)
    touching = np.flatnonzero(np.less(*map(earlier.take, outages.days)))

    def moved(hour: Ints) -> Ints:
        day = hour // 24
        return 24 * earlier[day] + chosen[day] * (hour - 24 * day)

    start, end = moved(outages.start[touching]), moved(outages.end[touching])
    return _running_mw(start, end, outages.unit[touching], mw, group, groups, 24 * int(earlier[-1]))


def _running_mw(start: Ints, end: Ints, unit: Ints, mw: Floats, group: Ints, groups: int, length: int) -> Floats:
    if groups > 1:
        offset = (group * length)[unit]
        start = start + offset
        end = end + offset
    lost = np.rint(mw / _GRAIN_MW).astype(np.int64).take(unit)
    change = np.zeros(groups * length + 1, dtype=np.int64)
    np.add.at(change, start, lost)
    np.subtract.at(change, end, lost)
    running: Floats = np.multiply(np.cumsum(change, out=change)[:-1], _GRAIN_MW)
    return running.reshape(groups, length)
