"""Marginal Reliability Impact curves: the unserved energy that one more perfect MW avoids, which is the LOLH."""

import math
from dataclasses import dataclass

import numpy as np

from pra.adequacy.simulation import LOLH, Simulator
from pra.adequacy.system import AMPLE_MW
from pra.arrays import Floats, denoised
from pra.case.schema import SYSTEM

_STEPS_AT_ONCE, _MOST_STEPS = 24, 480
_MEAN, _ERROR, _SYSTEM_WIDE = range(3)
"""The figures at each point. The last is the pooled system's mean at the same total MW, for an area's curve."""


@dataclass(frozen=True)
class MriCurve:
    curve: str
    season: str
    requirement_mw: float
    mw: Floats
    mri: Floats
    """MWh for each MW in the season. A sub-region's is net of the System's. It never rises."""
    indices: Floats
    """The place's own, by point and metric."""
    lolh_standard_error: Floats

    def at_requirement(self, values: Floats) -> float:
        return float(np.interp(self.requirement_mw, self.mw, values))


def usual_step_mw(peak_mw: float) -> float:
    """A round number near 1/600 of the peak.

    >>> usual_step_mw(123_711), usual_step_mw(2850)
    (200.0, 5.0)
    """
    power = 10.0 ** math.floor(math.log10(peak_mw / 600))
    return min((1, 2, 5, 10), key=lambda digit: abs(math.log(digit * power * 600 / peak_mw))) * power


def never_rising(values: Floats) -> Floats:
    """
    >>> never_rising(np.array([1.0, 3.0, 2.0, -1.0])).tolist()
    [3.0, 3.0, 2.0, 0.0]
    """
    return np.maximum.accumulate(np.maximum(values, 0)[::-1])[::-1]


@dataclass(frozen=True)
class Start:
    """Where curves start from. Each is by season and curve: the System's, then each area's in a study of several."""

    requirement_mw: Floats
    """The PRMR, and each area's share of it."""
    held_mw: Floats
    """Accredited MW."""
    added_mw: Floats
    """The perfect MW that bring the place to its target."""


def trace_curves(simulator: Simulator, start: Start, step_mw: float, reach: float) -> list[MriCurve]:
    """Step away from each place's own requirement, on the same samples at every point.

    For an area's curve, the others stay at their requirements and the transfer limits apply. Curves run up
    until no sample is short, and down until their own LOLH is `reach` times the year's at the PRMR.
    """
    system, anchor_mw = simulator.system, start.held_mw + start.added_mw
    points: list[dict[int, Floats]] = [{} for _ in system.seasons]  # by step: curve, figure, metric
    going = np.ones((len(points), 2), dtype=bool)  # down and up
    for first in range(0, _MOST_STEPS, _STEPS_AT_ONCE):
        outward = first + np.arange(_STEPS_AT_ONCE)
        steps, wanted = np.append(-1 - outward[::-1], outward), going.repeat(_STEPS_AT_ONCE, axis=1)
        found = _simulate(simulator, start.added_mw, np.where(wanted, steps * step_mw, AMPLE_MW))
        for own, rows, kept in zip(points, found, wanted, strict=True):
            own.update(zip(steps[kept].tolist(), rows[kept], strict=True))
        year_lolh = sum(own[0][0, _MEAN, LOLH] for own in points)
        low, high = found[:, 0, :, _MEAN, LOLH], found[:, -1, :, _MEAN, LOLH]
        low_mw = anchor_mw + steps[0] * step_mw
        unfinished = (low < reach * year_lolh) | (low == 0) | (low_mw > start.requirement_mw)
        going[:, 0] &= (unfinished & (low_mw > 0)).any(axis=1)
        going[:, 1] &= high.any(axis=1)
        if not going.any():
            break
    curves = []
    for s, season in enumerate(system.seasons):
        steps = np.array(sorted(points[s]))
        for c, name in enumerate([SYSTEM, *system.areas][: anchor_mw.shape[1]]):
            mw, figures = (
                denoised(anchor_mw[s, c] + steps * step_mw),
                np.array([points[s][i][c] for i in steps.tolist()]),
            )
            lolh, error = figures[:, _MEAN, LOLH], figures[:, _ERROR, LOLH]
            mri = never_rising(lolh - figures[:, _SYSTEM_WIDE, LOLH])
            ends = np.flatnonzero((never_rising(lolh) == 0) & (steps >= 0) & (mw > 0))
            last = int(ends[0]) if len(ends) else len(mw) - 1
            kept = slice(min(int((mw <= 0).sum()), last), last + 1)
            along = mw[kept], mri[kept], figures[kept, _MEAN], error[kept]
            curves.append(MriCurve(name, season.name, float(denoised(start.requirement_mw[s, c])), *along))
    return curves


def _simulate(simulator: Simulator, added_mw: Floats, offset_mw: Floats) -> Floats:
    """By season, step, curve, figure and metric."""
    stage, by_area = "Tracing MRI curves", added_mw[:, 1:]
    totals_mw = [added_mw[:, :1], by_area.sum(axis=1, keepdims=True)][: added_mw.shape[1]]
    pooled = simulator.tally(np.concatenate([mw + offset_mw for mw in totals_mw], axis=1)[..., None], stage)
    steps, areas = offset_mw.shape[1], by_area.shape[1]
    mean, error = pooled.mean[:-1, :steps, -1], pooled.standard_error[:-1, :steps, -1]
    curves = [np.stack([mean, error, np.zeros_like(mean)], axis=2)]
    if areas:
        trials = [by_area[:, None] + offset_mw[..., None] * own for own in np.eye(areas)]
        tied = simulator.tally(np.concatenate(trials, axis=1), stage)
        for area in range(areas):
            own = np.s_[:-1, area * steps : (area + 1) * steps, area]
            curves.append(np.stack([tied.mean[own], tied.standard_error[own], pooled.mean[:-1, steps:, -1]], axis=2))
    return np.stack(curves, axis=2)
