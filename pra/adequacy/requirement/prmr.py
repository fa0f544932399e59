"""Adjust perfect capacity to the reliability target, which gives the PRMR and the PRM."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from pra.adequacy.simulation.simulator import METRICS, Simulator
from pra.adequacy.simulation.system import AMPLE_MW, Season, System
from pra.adequacy.study.settings import Settings
from pra.arrays import Floats, Ints, denoised
from pra.errors import InputError

_PILOT_POINTS = 17
_POINTS = 65
_PROBES = np.array([-8, -3, 0, 3, 8, 20, 60])
_PILOT_ROUNDS = 6
_FULL_ROUNDS = 3
_NEARBY = np.array([-20, -10, -6, -3, -1, 0, 1, 3, 6, 10, 15, 20, 30, 50, 80]) / 1000
"""Shares of the peak about the PRMR, at which the risk gives its sampling error."""


@dataclass(frozen=True)
class Adjustments:
    mw: Floats
    """By season."""
    errors_mw: Floats
    """How far they move, by replica and season."""
    risk: Floats
    """With them: by season and then for the year, and by metric."""
    risk_error: Floats

    @property
    def standard_error_mw(self) -> Floats:
        return np.sqrt([(own**2).mean() for own in self.errors_mw.T])


def prmr_mw(accredited_mw: Iterable[float], adjustment_mw: float) -> float:
    """All the capacity in the model, with the adjustment that brings it to the target."""
    return math.fsum((*accredited_mw, adjustment_mw))


def prm_pct(requirement_mw: float, peak_mw: float) -> float:
    """
    >>> round(prm_pct(132_849, 123_711), 1)
    7.4
    """
    return 100 * (requirement_mw - peak_mw) / peak_mw


def adjust(simulator: Simulator, settings: Settings) -> Adjustments:
    adjustment_mw = find_adjustments(simulator, settings)
    metric = METRICS.index(settings.metric)
    peaks_mw = np.array([season.coincident_peak_mw.sum() for season in simulator.system.seasons])
    trials_mw = adjustment_mw[:, None] + np.outer(peaks_mw, _NEARBY)
    at = _NEARBY.tolist().index(0)
    tally = simulator.tally(trials_mw[..., None], "Checking the PRMR")
    risks = (means[:-1, :, -1] for means in (tally.mean[..., metric], *tally.replicas(metric)))
    centre_mw, *replicas_mw = (interpolated_adjustments(trials_mw, risk, settings) for risk in risks)
    errors_mw = denoised(replicas_mw - centre_mw)
    return Adjustments(adjustment_mw, errors_mw, tally.mean[:, at, -1], tally.standard_error[:, at, -1])


def find_adjustments(simulator: Simulator, settings: Settings) -> Floats:
    """The perfect MW to add in each season, with no limits between areas.

    One amount, the least that meets the year's target, goes in every season. A season whose risk is then
    below the floor gives up capacity until it reaches the floor. Both searches narrow together, on the same samples.
    """
    system = simulator.system
    metric = METRICS.index(settings.metric)
    _refuse_unreachable(system, settings)
    peak_mw = max(season.coincident_peak_mw.sum() for season in system.seasons)
    step_mw = min(1.0, 10.0 ** math.floor(math.log10(peak_mw / 1000)))
    guesses = np.array([_first_guess(season, system) for season in system.seasons]) / step_mw
    year = _Search(guesses[:, 0].max(), guesses[:, 1].max(), settings.target_days)
    has_floor = _has_floor(settings, len(guesses))
    floors = [_Search(low, high, settings.season_floor_days) for low, high in guesses if has_floor]

    def narrow(samples: Simulator, count: int) -> None:
        added_mw = np.full((len(guesses), 2, count), AMPLE_MW)
        for s in range(len(guesses)):
            for kind, search in enumerate([year, *floors[s : s + 1]]):
                if not search.done:
                    added_mw[s, kind] = search.points(count) * step_mw
        days = samples.tally(added_mw.reshape(len(guesses), -1, 1), "Finding the PRMR").mean[:, :, -1, metric]
        year.narrow(days[-1, :count])
        for search, own in zip(floors, days, strict=False):
            search.narrow(own[count:])

    narrow(simulator.pilot(), _PILOT_POINTS)
    for search in (year, *floors):
        search.widen()
    while not all(search.done for search in (year, *floors)):
        narrow(simulator, _POINTS)
    steps = [min(year.high, search.high) for search in floors] or [year.high] * len(guesses)
    return denoised(np.array(steps) * step_mw)


def interpolated_adjustments(added_mw: Floats, risk: Floats, settings: Settings) -> Floats:
    """The rule of `find_adjustments`, from the risk at a few amounts. Both are by season and amount.

    >>> added_mw, risk = np.array([[0.0, 200.0]] * 2), np.array([[1.0, 0.01], [0.1, 1e-9]])
    >>> interpolated_adjustments(added_mw, risk, Settings()).round().tolist()
    [100.0, 25.0]
    """
    logs = np.log(np.minimum.accumulate(risk, axis=1) + 1e-9 * settings.target_days)  # risk falls about exponentially
    seasons = list(zip(added_mw, logs, strict=True))
    common_mw = np.linspace(added_mw.min(), added_mw.max(), 2000)
    year = np.sum([np.exp(np.interp(common_mw, mw, own, right=own[-1] - 20)) for mw, own in seasons], axis=0)
    year_mw = np.interp(-math.log(settings.target_days), -np.log(year), common_mw)
    if not _has_floor(settings, len(seasons)):
        return np.full(len(seasons), year_mw)
    floor = math.log(settings.season_floor_days)
    return np.minimum(year_mw, [np.interp(-floor, -own, mw) for mw, own in seasons])


def _has_floor(settings: Settings, seasons: int) -> bool:
    return settings.season_floor_days > 0 and seasons > 1


def balance_areas(
    simulator: Simulator, start_mw: Floats, target_days: Floats, metric: int, step_mw: float
) -> tuple[Floats, Floats]:
    """The perfect MW at which every area, within the transfer limits, has its season's target risk, and the risks.

    Both are by season and area. In each round every area moves most of the way to what it would need if the others
    stood still, until none would move by a step of the curves. A season whose target is zero stays at `start_mw`.
    """
    added_mw = start_mw
    areas = start_mw.shape[1]
    probes_mw = np.concatenate([step_mw * np.outer(_PROBES, own) for own in np.eye(areas)])
    for samples, rounds in ((simulator.pilot(), _PILOT_ROUNDS), (simulator, _FULL_ROUNDS)):
        steps = np.zeros_like(start_mw)
        for _ in range(rounds):
            added_mw = added_mw + 1.5 / areas * steps * step_mw
            days = samples.tally(added_mw[:, None] + probes_mw, "Balancing the areas").mean[:-1, ..., metric]
            own = np.stack([found[..., area] for area, found in enumerate(np.split(days, areas, axis=1))], axis=1)
            steps = np.array(
                [[_steps_to(t, risk) for risk in risks] for t, risks in zip(target_days, own, strict=True)]
            )
            if np.abs(steps).max() < 1:
                break
    return added_mw, own[..., _PROBES == 0][..., 0]


def _steps_to(target: float, risk: Floats) -> float:
    """Risk falls about exponentially, so its logarithm is interpolated."""
    if not target:
        return 0.0
    return float(np.interp(0, -np.log(np.minimum.accumulate(risk) / target + 1e-3), _PROBES))


class _Search:
    """For the least whole number of steps at which the risk is no more than a target."""

    def __init__(self, low: float, high: float, target: float) -> None:
        self.low = math.floor(low)
        self.high = max(math.ceil(high), math.floor(low) + _PILOT_POINTS)
        self.done = False
        self._target = target

    def points(self, count: int) -> Ints:
        return np.linspace(self.low, self.high, count).round().astype(np.intp)

    def widen(self) -> None:
        """Allow for the error of a pilot."""
        width = self.high - self.low
        self.low, self.high, self.done = self.low - width, self.high + width, False

    def narrow(self, risk: Floats) -> None:
        if self.done:
            return
        points = self.points(len(risk))
        width = self.high - self.low
        failing = np.flatnonzero(risk > self._target * (1 + 1e-9))
        if not len(failing):
            self.low, self.high = self.low - 2 * width, self.low
        elif failing[-1] == len(risk) - 1:
            self.low, self.high = self.high, self.high + 2 * width
        else:
            self.low, self.high = points[failing[-1] : failing[-1] + 2].tolist()
            self.done = self.high - self.low == 1


def _first_guess(season: Season, system: System) -> tuple[float, float]:
    """From the MW at which the tightest hour just breaks even on average, to a few deviations more."""
    failing = season.failing
    rate = season.failing.rate
    relief_mw = sum(store.mw for store in season.stores) + sum(program.mw for program in season.programs)
    relief_mw += season.import_mw.mean(axis=1).sum()
    even_mw = (season.load_mw - season.capacity_mw).sum(axis=1).max() + failing.mw @ rate - relief_mw
    load_variance = system.load_probability @ (system.load_scale - 1) ** 2 * season.coincident_peak_mw.sum() ** 2
    spread_mw = math.sqrt(failing.mw**2 @ (rate * (1 - rate)) + load_variance + season.import_mw.var(axis=1).sum())
    return even_mw - spread_mw, even_mw + 5 * spread_mw


def _refuse_unreachable(system: System, settings: Settings) -> None:
    days = [season.weight * season.hours / 24 for season in system.seasons]
    if settings.target_days >= 0.999 * sum(days) or settings.season_floor_days >= 0.999 * min(days):
        raise InputError("The target is met even if every day is short. Lower target_days or season_floor_days.")
    if bare := [season.name for season in system.seasons if not season.load_mw.any()]:
        raise InputError(f"There is no load in {bare[0]}, so it has no PRMR. Give its load.")
