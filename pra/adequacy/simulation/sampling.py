"""Draw a batch of sample years, and find their shortages in one season."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from pra.adequacy.simulation.focus import draw_pins, out_rates, weights
from pra.adequacy.simulation.lost_load import Program, Shortages, Store, find_low_margins, find_shortages
from pra.adequacy.simulation.network import ONE_AREA
from pra.adequacy.simulation.outages import (
    Outages,
    draw_around,
    draw_outages,
    hourly_out_mw,
    most_out_mw,
    outside_maintenance,
)
from pra.adequacy.simulation.system import Season, System
from pra.arrays import Flags, Floats, Ints


@dataclass(frozen=True)
class Batch:
    """Its draws come from the seed and its number alone, so every trial and every worker sees the same years."""

    seed: int
    number: int
    samples: int
    added_mw: Floats
    """Perfect capacity by season, trial and area. With one column, the areas are pooled, with no transfer limits."""
    focused: bool
    """Whether shortages are made likelier, and the samples weighted to match."""


class Draw:
    """One season of a batch. With no focus, a sample has one weather year and one forecast error all year."""

    def __init__(self, system: System, batch: Batch, s: int) -> None:
        self._system = system
        self._batch = batch
        self._s = s
        self.season = system.seasons[s]
        self._added_mw = batch.added_mw[s]
        self._pooled = self._added_mw.shape[1] < len(system.areas)
        if batch.focused:
            rng = np.random.default_rng([batch.seed, batch.number, 1 + s, 2])
            shape = len(system.weather_years), len(system.load_scale), self.season.hours
            self._pins = draw_pins(system.foci[s], shape, batch.samples, rng)
            self.weather, self._level = self._pins.weather, self._pins.level
        else:
            rng = np.random.default_rng([batch.seed, batch.number, 0])
            self.weather = rng.integers(len(system.weather_years), size=batch.samples)
            self._level = rng.choice(len(system.load_scale), batch.samples, p=system.load_probability)
        self.weights = np.ones(batch.samples)
        """What each sample counts for. They are known once `shortages` has run."""

    def blocks(self) -> Iterator[tuple[slice, Outages]]:
        """The same outages each time, for a few samples at once, so that they fit in the processor's cache."""
        failing = self.season.failing
        hours = self.season.hours
        rng = np.random.default_rng([self._batch.seed, self._batch.number, 1 + self._s, 0])
        for first in range(0, len(self.weather), self.season.block_size):
            samples = slice(first, first + self.season.block_size)
            if self._batch.focused:
                rates = out_rates(self._system.foci[self._s], self._pins, samples, failing)
                drawn = draw_around(failing, self._pins.hour[samples], rates, hours, rng)
            else:
                drawn = draw_outages(failing, len(self.weather[samples]), hours, rng)
            yield samples, outside_maintenance(drawn, failing, self.weather[samples], hours)

    def shortages(self) -> Iterator[Shortages]:
        """Hours count along the batch's timeline."""
        season = self.season
        (days, margin_mw) = self._margins()
        network = ONE_AREA if self._pooled else season.network
        reserves = self._reserves()
        for found in find_shortages(margin_mw, self._added_mw, network, *reserves, season.hours, season.programs_first):
            yield replace(found, hour=24 * days[found.hour // 24] + found.hour % 24)

    def low_margins(self, share: float) -> Shortages:
        """The hours with no more than this share of load to spare. The batch must be focused, pooled and one trial."""
        load_mw = self.season.load_mw.sum(axis=1)[self.weather] * self._system.load_scale[self._level, None]
        margin_mw = self._margins()[1] + self._added_mw[0]
        season = self.season
        return find_low_margins(
            margin_mw, share * load_mw.ravel(), *self._reserves(), season.hours, season.programs_first
        )

    def _reserves(self) -> tuple[tuple[Store, ...], tuple[Program, ...]]:
        stores = self.season.stores
        programs = self.season.programs
        if self._pooled:
            return tuple(replace(s, area=0) for s in stores), tuple(replace(p, area=0) for p in programs)
        return stores, programs

    def _margins(self) -> tuple[Ints, Floats]:
        """The days that could be short, and their margins by area and hour."""
        chosen = []
        margins = []
        rng = np.random.default_rng([self._batch.seed, self._batch.number, 1 + self._s, 1])
        for samples, outages in self.blocks():
            chosen.append(self._days_at_risk(samples, outages))
            margin_mw = self._margin_mw(self.season, samples, outages, chosen[-1])
            if self._batch.focused:
                self.weights[samples] = self._weights(samples, outages, chosen[-1], margin_mw)
            for hourly_mw, levels in zip(margin_mw, self.season.import_mw, strict=False):
                if levels.any():
                    hourly_mw += levels.take(rng.integers(len(levels), size=len(hourly_mw), dtype=np.uint16))
            margins.append(margin_mw.sum(axis=0, keepdims=True) if self._pooled else margin_mw)
        return np.flatnonzero(np.concatenate(chosen)), np.concatenate(margins, axis=1)

    def _weights(self, samples: slice, outages: Outages, chosen: Flags, margin_mw: Floats) -> Floats:
        """Where samples are shared among the foci of several systems, their likelihoods are averaged."""
        system = self._system
        s = self._s
        shape = (len(margin_mw), -1, self.season.hours)
        if not system.kin:
            return weights(system.foci[s], margin_mw.reshape(shape))
        margins = (self._margin_mw(kin.seasons[s], samples, outages, chosen).reshape(shape) for kin in system.kin)
        likelier = np.array([1 / weights(kin.foci[s], mw) for kin, mw in zip(system.kin, margins, strict=True)])
        return 1 / likelier.mean(axis=0)

    def _days_at_risk(self, samples: slice, outages: Outages) -> Flags:
        """Leave out a day if its lowest margin could bear all of its outages at once."""
        failing = self.season.failing
        areas = len(self._system.areas)
        weather = self.weather[samples]
        days = len(weather) * self.season.hours // 24
        if self.season.needs_every_hour or self._batch.focused:
            return np.ones(days, dtype=bool)
        least_mw = self._system.least_margin_mw[self._s][:, weather, self._level[samples]].reshape(areas, days)
        least_mw -= most_out_mw(outages, failing.mw, failing.area, areas, days)
        if self._pooled:
            least_mw = least_mw.sum(axis=0, keepdims=True)
        return np.logical_or.reduce(least_mw < -self._added_mw.min(axis=0)[:, None])

    def _margin_mw(self, season: Season, samples: slice, outages: Outages, chosen: Flags) -> Floats:
        """By area and hour, before non-firm imports."""
        areas = len(self._system.areas)
        sample, day = np.divmod(np.flatnonzero(chosen), season.hours // 24)
        row = self.weather[samples][sample] * (season.hours // 24) + day
        scale = self._system.load_scale[self._level[samples][sample]]
        margin_mw = hourly_out_mw(outages, season.failing.mw, season.failing.area, areas, chosen)
        for area, out_mw in enumerate(margin_mw):
            capacity_mw, load_mw = (mw[area].take(row, axis=0) for mw in season.by_day)
            load_mw *= scale[:, None]
            capacity_mw -= load_mw
            np.subtract(capacity_mw.ravel(), out_mw, out=out_mw)
        return margin_mw
