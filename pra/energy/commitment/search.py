"""The order in which a commitment is searched for."""

from collections.abc import Iterator

import numpy as np

from pra.arrays import Flags, Floats, Ints
from pra.energy.commitment.formulation import Formulation
from pra.energy.commitment.transitions import earlier
from pra.lp import Problem
from pra.lp.mip import Best, Budget, Search

_FEW_CHOICES, _MANY_CHOICES = 64, 500
"""With few, proving the very best costs next to nothing. With many, parts are searched before the whole."""
_SLICE, _MARGIN = 12, 2
"""How many intervals are recommitted together, and how many on each side may be redispatched."""


def search(
    formulation: Formulation, problem: Problem, budget: Budget, constant: float = 0.0, start: Floats | None = None
) -> Best:
    """Round the relaxation, improve that a part at a time, and only then branch on the whole problem.

    Ctrl-C ends the search and marks the budget, unless there is no schedule yet.
    """
    found = Search(problem, formulation.integers, budget, constant)
    choices = (problem.upper > problem.lower)[formulation.integers].sum()
    if start is not None:
        found.offer(start)
    try:
        if choices > _FEW_CHOICES:
            doubtful = found.dive()
            if found.values is not None and choices > _MANY_CHOICES:
                _improve(found, formulation, doubtful)
        if not found.done:
            found.prove(to_the_end=bool(choices <= _FEW_CHOICES))
    except KeyboardInterrupt:
        if found.values is None:
            raise
        budget.interrupted = True
    return found.finish()


def _improve(found: Search, formulation: Formulation, doubtful: Flags) -> None:
    gaining = True
    while gaining:
        gaining = False
        for fixed in _parts(formulation, doubtful):
            if found.done:
                return
            gaining |= found.improve(fixed)


def _parts(formulation: Formulation, doubtful: Flags) -> Iterator[Ints]:
    """The columns to hold fixed: all but the choices near a doubtful one, then all but a slice of time."""
    horizon, integers = formulation.horizon, formulation.integers
    grid = np.zeros_like(horizon.scaled)
    grid[horizon.scaled] = doubtful
    yield integers[~(grid | earlier(grid, 1) | earlier(grid, -1))[horizon.scaled]]
    interval, segments = np.nonzero(horizon.scaled)[0], horizon.segments
    for first in range(0, horizon.count - _SLICE // 2, _SLICE // 2) if horizon.count > _SLICE else ():
        inside = (first <= interval) & (interval < first + _SLICE)
        if (doubtful & inside).any():
            far = np.ones(horizon.count, dtype=bool)
            far[max(first - _MARGIN, 0) : first + _SLICE + _MARGIN] = False
            yield np.concatenate([integers[~inside], segments[far].ravel()])
