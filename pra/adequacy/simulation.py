"""Run batches of samples, and add up their indices."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import TypeVar

import numpy as np

from pra.adequacy.dispatch import Shortages
from pra.adequacy.network import NEGLIGIBLE_MW
from pra.adequacy.sampling import Batch, Draw
from pra.adequacy.system import System
from pra.arrays import Floats, sum_by
from pra.parallel import Pool

METRICS = ("lole_days", "event_days", "lolh_hours", "eue_mwh")
LOLE, EVENTS, LOLH, EUE = range(4)
_FEWEST_SHORT_YEARS = 30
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

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(
            self.samples + other.samples,
            self.total + other.total,
            self.squares + other.squares,
            self.short_years + other.short_years,
        )

    @property
    def mean(self) -> Floats:
        return self.total / self.samples

    @property
    def standard_error(self) -> Floats:
        variance = self.squares / self.samples - self.mean**2
        return np.sqrt(np.where(variance > 1e-12 * self.mean**2, variance, 0) / (self.samples - 1))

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

    def pilot(self) -> "Simulator":
        """A short run, to find roughly where to look."""
        return replace(self, samples=min(self.samples, max(200, self.samples // 5)))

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
        batches = (Batch(self.seed, number, min(size, self.samples - start), added_mw) for number, start in starts)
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
    year, sums = np.zeros((areas + (areas > 1), len(METRICS), trials * batch.samples)), []
    for s, season in enumerate(system.seasons):
        draw, indices = Draw(system, batch, s), np.zeros_like(year)
        for found in draw.shortages():
            _count(found, draw, indices)
        indices *= season.weight
        year += indices
        sums.append(_sums(indices, trials))
    return Tally(batch.samples, *np.stack([*sums, _sums(year, trials)], axis=1))


def _sums(indices: Floats, trials: int) -> Floats:
    """The three sums of a tally, by trial, place and metric."""
    by_sample = np.moveaxis(indices.reshape(*indices.shape[:2], trials, -1), 2, 0)
    return np.array([by_sample.sum(axis=3), (by_sample**2).sum(axis=3), (by_sample > 0).sum(axis=3)])


def _count(found: Shortages, draw: Draw, indices: Floats) -> None:
    """Add shortages to the indices of each place, metric, and sample of a trial."""
    if not len(found.hour):
        return
    season, size = draw.season, indices.shape[2]
    sample, hour = np.divmod(found.hour, season.hours)
    run, days = found.trial * len(draw.weather) + sample, season.hours // 24
    by_area = np.where(found.unserved_mw > NEGLIGIBLE_MW, found.unserved_mw, 0)
    places = [*by_area, by_area.sum(axis=0)][-len(indices) :]
    for unserved_mw, peak_hour, own in zip(places, season.peak_hour[-len(indices) :], indices, strict=True):
        short = unserved_mw > 0
        own[LOLE] += sum_by(run, short & (peak_hour[draw.weather[sample], hour // 24] == hour % 24), size)
        short_days = np.sort((run * days + hour // 24)[short])
        own[EVENTS] += np.bincount(short_days[np.diff(short_days, prepend=-1) > 0] // days, minlength=size)
        own[LOLH] += sum_by(run, short, size)
        own[EUE] += sum_by(run, unserved_mw, size)
