"""Marginal Reliability Impact curves: the unserved energy that one more perfect MW avoids.

Where each hour stands alone, that is exactly the short hours that the MW relieves. With storage or limited calls, a
MW also saves energy or a call for a later hour, so the MRI is the fall in EUE between a point's two neighbors.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from pra.adequacy.simulation.simulator import EUE, LOLH, RELIEF, Simulator, Tally
from pra.adequacy.simulation.system import AMPLE_MW
from pra.arrays import Flags, Floats, denoised
from pra.tables.columns import SYSTEM

_STEPS_DOWN, _STEPS_UP, _MOST_STEPS = 12, 60, 480
"""Steps down cost far more than steps up, so they are taken with care."""
_FAINT = 1e-4
"""A curve ends at zero once it is below this share of the year's MRI, which is worth about 10 cents a MW-day."""
_ERROR, _NET = RELIEF + 1, RELIEF + 2
"""The figures at a point are the place's indices, the standard error of its LOLH, its net MRI, and its replicas."""

Place = tuple[int, ...]
"""A season and a curve."""


@dataclass(frozen=True)
class MriCurve:
    curve: str
    season: str
    requirement_mw: float
    mw: Floats
    mri: Floats
    """MWh for each MW in the season. A sub-region's is net of the System's. It never rises."""
    indices: Floats
    """The place's own, by point and metric. The last is its MRI before the System's is subtracted."""
    lolh_standard_error: Floats
    replica_requirement_mw: Floats
    replica_mri: Floats
    """By replica and point."""
    anchor_mw: float = math.nan
    """The point at which the place just meets its own reliability target."""

    def replicas(self) -> list["MriCurve"]:
        """Curves that stray from this one as those of other seeds would."""
        drawn = zip(self.replica_requirement_mw.tolist(), self.replica_mri, strict=True)
        return [replace(self, requirement_mw=mw, mri=mri) for mw, mri in drawn]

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


def trace_curves(simulator: Simulator, start: Start, errors_mw: Floats, step_mw: float, reach: float) -> list[MriCurve]:
    """Step away from each place's own requirement, on the same samples at every point.

    For an area's curve, the others stay at their requirements and the transfer limits apply. Curves run up
    until they are faint, and down until they are `reach` times the year's MRI at the PRMR. `errors_mw` is how
    far the PRMR moves, by replica and season.
    """
    system = simulator.system
    anchor_mw = start.held_mw + start.added_mw
    places = list(np.ndindex(anchor_mw.shape))
    points: dict[Place, dict[int, Floats]] = {place: {} for place in places}  # the figures at each step
    wanted = {place: list(range(-_STEPS_DOWN, _STEPS_UP)) for place in places}
    while any(wanted.values()):
        for place, found in _simulate(simulator, start.added_mw, wanted, step_mw).items():
            points[place].update(found)
        year_mri = sum(points[s, 0][0][RELIEF] for s in range(len(anchor_mw)))
        for place in places:
            to_requirement = math.floor((start.requirement_mw[place] - anchor_mw[place]) / step_mw)
            to_zero = math.floor(-anchor_mw[place] / step_mw)
            gross = {step: float(figures[RELIEF]) for step, figures in points[place].items()}
            wanted[place] = _steps_down(gross, reach * year_mri, to_requirement, to_zero) + _steps_up(gross, year_mri)
    curves = []
    for (s, c), own in points.items():
        offset = np.array(sorted(own))
        figures = np.array([own[step] for step in sorted(own)])
        mw = denoised(anchor_mw[s, c] + offset * step_mw)
        required_mw = float(denoised(start.requirement_mw[s, c]))
        faint = (never_rising(figures[:, RELIEF]) <= _FAINT * year_mri) & (offset >= 0) & (mw > 0)
        last = int(faint.argmax()) if faint.any() else len(mw) - 1
        kept = slice(min(int((mw <= 0).sum()), last), last + 1)
        mri, *replicas = never_rising(np.where(faint[:, None], 0, figures[:, _NET:])[kept]).T
        along = mw[kept], mri, figures[kept, :_ERROR], figures[kept, _ERROR]
        moved_mw = required_mw * (1 + errors_mw[:, s] / (start.requirement_mw[s, 0] or np.inf))
        named = [SYSTEM, *system.areas][c], system.seasons[s].name
        curves.append(
            MriCurve(*named, required_mw, *along, moved_mw, np.array(replicas), float(denoised(anchor_mw[s, c])))
        )
    return curves


def _steps_down(mri: Mapping[int, float], top: float, to_requirement: int, to_zero: int) -> list[int]:
    """Somewhat more steps than would reach `top` at the latest rate of growth, and at least to the requirement."""
    low = min(mri)
    count = 0
    if mri[low] < top or not mri[low]:
        earlier = mri[low + _STEPS_DOWN]
        growth = math.log(mri[low] / earlier) / _STEPS_DOWN if mri[low] > earlier > 0 else 0.0
        count = min(_STEPS_UP, math.ceil(1.4 * math.log(top / mri[low]) / growth) + 2 if growth else _STEPS_UP)
    return list(range(max(min(low - count, to_requirement), to_zero, -_MOST_STEPS), low))


def _steps_up(mri: Mapping[int, float], year_mri: float) -> list[int]:
    high = max(mri) + 1
    return list(range(high, min(high + _STEPS_UP, _MOST_STEPS))) if mri[high - 1] > _FAINT * year_mri else []


def _simulate(
    simulator: Simulator, added_mw: Floats, wanted: Mapping[Place, list[int]], step_mw: float
) -> dict[Place, dict[int, Floats]]:
    """The figures at each wanted step. An area is net of the pooled system at the same total MW."""
    stage = "Tracing MRI curves"
    by_area = added_mw[:, 1:]
    saves = np.array([season.saves_for_later for season in simulator.system.seasons])
    tried = {
        place: sorted({step + n for step in steps for n in ((-1, 0, 1) if saves[place[0]] else (0,))})
        for place, steps in wanted.items()
    }
    offset_mw = np.full((*added_mw.shape, max(map(len, tried.values()))), AMPLE_MW)
    for place, steps in tried.items():
        offset_mw[place][: len(steps)] = np.multiply(steps, step_mw)
    (seasons, curves, count) = offset_mw.shape
    areas = by_area.shape[1]
    total_mw = np.column_stack([added_mw[:, 0], *[by_area.sum(axis=1)] * areas])
    pooled = simulator.tally((total_mw[..., None] + offset_mw).reshape(seasons, -1, 1), stage)
    found = _figures(pooled, saves, step_mw).reshape(seasons, curves, count, -1)
    if areas:
        trials = [by_area[:, None] + offset_mw[:, 1 + area, :, None] * own for area, own in enumerate(np.eye(areas))]
        tied = _figures(simulator.tally(np.concatenate(trials, axis=1), stage), saves, step_mw)
        for area in range(areas):
            own = tied[:, area * count : (area + 1) * count, area]
            own[..., _NET:] = denoised(own[..., _NET:] - found[:, 1 + area, :, _NET:])
            found[:, 1 + area] = own
    return {place: {step: found[place][tried[place].index(step)] for step in steps} for place, steps in wanted.items()}


def _figures(tally: Tally, saves: Flags, step_mw: float) -> Floats:
    """By season, trial, place and figure. Where a season `saves`, the trials on each side must be a step away."""
    mri, eue = (np.stack([tally.mean[..., m], *tally.replicas(m)], axis=-1)[:-1] for m in (RELIEF, EUE))
    eue = eue[saves, :, -1:]
    mri[saves, 1:-1] = np.maximum(eue[:, :-2] - eue[:, 2:], 0) / (2 * step_mw)
    return np.concatenate([tally.mean[:-1, ..., :RELIEF], mri[..., :1], tally.standard_error[:-1, ..., [LOLH]], mri], 3)
