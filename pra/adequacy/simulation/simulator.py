"""Run batches of samples, and add up their indices."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import TypeVar

import numpy as np
from scipy.linalg import hadamard

from pra.adequacy.simulation.lost_load import Shortages
from pra.adequacy.simulation.network import NEGLIGIBLE_MW
from pra.adequacy.simulation.sampling import Batch, Draw
from pra.adequacy.simulation.system import System
from pra.arrays import Floats, sum_by
from pra.parallel import Pool

METRICS = ("lole_days", "event_days", "lolh_hours", "eue_mwh")
LOLE, EVENTS, LOLH, EUE, RELIEF = range(5)
"""The last is not among the metrics. It counts the short hours, in any area, that a MW in the place would relieve."""
_PARTS = 32
_FEWEST_SHORT_YEARS = 30
_FEWEST_SAMPLES = 100
_LARGEST_REUSED_BYTES = 30_000_000

Answer = TypeVar("Answer")
Report = Callable[[str, int, int], None]
"""Is told the stage of the work, and how many of its samples are done, of how many."""


@dataclass(frozen=True)
class Tally:
    """Sums over samples, by season, trial, place and metric.

    The last season is the whole year, and the last place is the whole system.
    """

    samples: int
    total: Floats
    squares: Floats
    short_years: Floats
    """The samples in which the index is above zero."""
    parts: Floats
    """The total, split along a last axis by dealing the samples out in turn."""

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(
            self.samples + other.samples,
            self.total + other.total,
            self.squares + other.squares,
            self.short_years + other.short_years,
            self.parts + other.parts,
        )

    @property
    def mean(self) -> Floats:
        return self.total / self.samples

    @property
    def standard_error(self) -> Floats:
        variance = self.squares / self.samples - self.mean**2
        return np.sqrt(np.where(variance > 1e-12 * self.mean**2, variance, 0) / (self.samples - 1))

    def replicas(self, metric: int) -> Floats:
        """Along a first axis, means that stray from this one as it strays from the truth (balanced half samples).

        Anything that is worked out from the mean can be worked out from each, and their spread is its error.
        """
        counts = (self.samples - np.arange(_PARTS) + _PARTS - 1) // _PARTS
        mean = self.mean[..., metric]
        excess = (self.parts[..., metric, :] - mean[..., None] * counts) / self.samples
        return np.maximum(mean + np.einsum("rp,...p->r...", hadamard(_PARTS, float)[1:], excess), 0)

    def is_within(self, precision: float, metric: int) -> bool:
        """Whether the year's index is known to this share of itself. A few short years prove nothing."""
        cell = -1, 0, -1, metric
        enough = self.short_years[cell] >= _FEWEST_SHORT_YEARS
        return bool(enough and self.standard_error[cell] <= precision * self.mean[cell])


@dataclass(frozen=True)
class Simulator:
    """Every run draws the same sample years."""

    system: System
    samples: int
    seed: int
    pool: Pool
    report: Report | None = None
    focused: bool = False

    def focus(self) -> "Simulator":
        """A focused sample costs up to three plain ones, so a run of a third as many takes about as long."""
        return replace(self._fewer(3), focused=True)

    def of(self, system: System) -> "Simulator":
        return replace(self, system=system)

    def pilot(self) -> "Simulator":
        """A short run, to find roughly where to look."""
        return self._fewer(5)

    def _fewer(self, times: int) -> "Simulator":
        return replace(self, samples=min(self.samples, max(_FEWEST_SAMPLES, self.samples // times)))

    def tally(self, added_mw: Floats, stage: str, enough: Callable[[Tally], bool] | None = None) -> Tally:
        """The indices with this perfect capacity, by season, trial and area. `enough` may stop the run early."""
        for tally in itertools.accumulate(self.answers(tally_batch, added_mw, stage)):
            if enough and enough(tally):
                break
        return tally

    def answers(self, function: Callable[[System, Batch], Answer], added_mw: Floats, stage: str) -> Iterator[Answer]:
        """Each batch's answer in the order of the batches, so that sums are the same to the last bit."""
        size = self.system.batch_size
        starts = enumerate(range(0, self.samples, size))
        batches = (
            Batch(self.seed, number, min(size, self.samples - start), added_mw, self.focused)
            for number, start in starts
        )
        early: dict[int, Answer] = {}
        due = 0
        for batch, answer in self.pool.run(function, self.system, batches):
            early[batch.number] = answer
            while due in early:
                yield early.pop(due)
                due += 1
                if self.report:
                    self.report(stage, min(due * size, self.samples), self.samples)


@cache
def _keep_freed_memory() -> None:
    """Once one large block is freed, glibc reuses smaller ones instead of asking the system for each anew."""
    np.empty(_LARGEST_REUSED_BYTES, np.uint8)


def tally_batch(system: System, batch: Batch) -> Tally:
    _keep_freed_memory()
    _, trials, areas = batch.added_mw.shape
    year = np.zeros((areas + (areas > 1), RELIEF + 1, trials * batch.samples))
    sums = []
    first = batch.number * system.batch_size
    for s, season in enumerate(system.seasons):
        draw = Draw(system, batch, s)
        indices = np.zeros_like(year)
        for found in draw.shortages():
            _count(found, draw, indices)
        indices *= np.tile(season.weight * draw.weights, trials)
        year += indices
        sums.append(_sums(indices, trials, first))
    return Tally(batch.samples, *map(np.array, zip(*sums, _sums(year, trials, first), strict=True)))


def _sums(indices: Floats, trials: int, first: int) -> tuple[Floats, ...]:
    """The sums of a tally, by trial, place and metric. `first` is the number of the batch's first sample."""
    by_sample = np.moveaxis(indices.reshape(*indices.shape[:2], trials, -1), 2, 0)
    dealt = np.pad(by_sample, [(0, 0)] * 3 + [(first % _PARTS, -(first + by_sample.shape[3]) % _PARTS)])
    parts = dealt.reshape(*dealt.shape[:3], -1, _PARTS).sum(axis=3)
    return by_sample.sum(axis=3), (by_sample**2).sum(axis=3), (by_sample > 0).sum(axis=3), parts


def _count(found: Shortages, draw: Draw, indices: Floats) -> None:
    """Add shortages to the indices of each place, metric, and sample of a trial."""
    if not len(found.hour):
        return
    season = draw.season
    samples = len(draw.weather)
    first = found.trial.min()
    size = (found.trial.max() + 1 - first) * samples
    days = season.hours // 24
    sample, hour = np.divmod(found.hour, season.hours)
    run = (found.trial - first) * samples + sample
    day = hour // 24
    year_day = draw.weather[sample] * days + day
    hour = hour - 24 * day
    by_area = np.where(found.unserved_mw > NEGLIGIBLE_MW, found.unserved_mw, 0)
    unserved = [*by_area, by_area.sum(axis=0)]
    relieves = [*found.relieves, found.relieves.any(axis=0)]
    for place in range(-len(indices), 0):
        own = indices[place, :, first * samples :][:, :size]
        short = np.flatnonzero(unserved[place])
        at_peak = season.peak_hour[place].take(year_day[short]) == hour[short]
        runs = run[short]
        short_days = np.zeros(size * days, dtype=bool)
        short_days[runs * days + day[short]] = True
        own[LOLE] += np.bincount(runs[at_peak], minlength=size)
        own[EVENTS] += np.bincount(np.flatnonzero(short_days) // days, minlength=size)
        own[LOLH] += np.bincount(runs, minlength=size)
        own[EUE] += sum_by(run, unserved[place], size)
        own[RELIEF] += np.bincount(run[relieves[place]], minlength=size)
