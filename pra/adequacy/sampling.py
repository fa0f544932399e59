"""Draw a batch of sample years, and find their shortages in one season."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from pra.adequacy.dispatch import Shortages, find_shortages
from pra.adequacy.network import ONE_AREA
from pra.adequacy.outages import draw_outages, hourly_out_mw, most_out_mw, outside_maintenance
from pra.adequacy.system import System
from pra.arrays import Flags, Floats


@dataclass(frozen=True)
class Batch:
    """Its draws come from the seed and its number alone, so every trial and every worker sees the same years."""

    seed: int
    number: int
    samples: int
    added_mw: Floats
    """Perfect capacity by season, trial and area. With one column, the areas are pooled, with no transfer limits."""


class Draw:
    """One season of a batch. A sample has one weather year and one forecast error in all its seasons."""

    def __init__(self, system: System, batch: Batch, s: int) -> None:
        self._system, self._s, self._added_mw = system, s, batch.added_mw[s]
        self.season = season = system.seasons[s]
        years = np.random.default_rng([batch.seed, batch.number, 0])
        self.weather = years.integers(len(system.weather_years), size=batch.samples)
        self._level = years.choice(len(system.load_scale), batch.samples, p=system.load_probability)
        self._rng = np.random.default_rng([batch.seed, batch.number, 1 + s])
        drawn = draw_outages(season.failing, batch.samples, season.hours, self._rng)
        self.outages = outside_maintenance(drawn, season.failing, self.weather, season.hours)

    def shortages(self) -> Iterator[Shortages]:
        """Hours count along the batch's timeline."""
        season, chosen = self.season, self._days_at_risk()
        days = np.flatnonzero(chosen)
        margin_mw, network, stores, programs = self._margin_mw(chosen), season.network, season.stores, season.programs
        if self._added_mw.shape[1] < len(margin_mw):
            margin_mw, network = margin_mw.sum(axis=0, keepdims=True), ONE_AREA
            stores, programs = tuple(replace(s, area=0) for s in stores), tuple(replace(p, area=0) for p in programs)
        for found in find_shortages(margin_mw, self._added_mw, network, stores, programs, season.hours):
            yield replace(found, hour=24 * days[found.hour // 24] + found.hour % 24)

    def _days_at_risk(self) -> Flags:
        """Leave out a day if its lowest margin could bear all of its outages at once."""
        failing, areas = self.season.failing, len(self._system.areas)
        days = len(self.weather) * self.season.hours // 24
        if self.season.needs_every_hour:
            return np.ones(days, dtype=bool)
        least_mw = self._system.least_margin_mw[self._s][:, self.weather, self._level].reshape(areas, days)
        least_mw -= most_out_mw(self.outages, failing.mw, failing.area, areas, days)
        if self._added_mw.shape[1] < areas:
            least_mw = least_mw.sum(axis=0, keepdims=True)
        return np.logical_or.reduce(least_mw < -self._added_mw.min(axis=0)[:, None])

    def _margin_mw(self, chosen: Flags) -> Floats:
        season, areas = self.season, len(self._system.areas)
        sample, day = np.divmod(np.flatnonzero(chosen), season.hours // 24)
        row, scale = self.weather[sample] * (season.hours // 24) + day, self._system.load_scale[self._level[sample]]
        margin_mw = hourly_out_mw(self.outages, season.failing.mw, season.failing.area, areas, chosen)
        for area, out_mw in enumerate(margin_mw):
            capacity_mw, load_mw = (
                mw[:, area].reshape(-1, 24).take(row, axis=0) for mw in (season.capacity_mw, season.load_mw)
            )
            load_mw *= scale[:, None]
            capacity_mw -= load_mw
            np.subtract(capacity_mw.ravel(), out_mw, out=out_mw)
        for hourly_mw, levels in zip(margin_mw, season.import_mw, strict=False):
            if levels.any():
                hourly_mw += levels[self._rng.integers(len(levels), size=len(hourly_mw))]
        return margin_mw
