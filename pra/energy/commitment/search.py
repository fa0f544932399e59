"""The order in which a commitment is searched for."""

from collections.abc import Iterator
from itertools import cycle

import numpy as np

from pra.arrays import Flags, Floats, Ints
from pra.energy.commitment.formulation import Formulation
from pra.energy.commitment.transitions import earlier
from pra.lp import Problem
from pra.lp.mip import Best, Budget, Search

_FEW_CHOICES, _MANY_CHOICES = 64, 500
"""With few, proving the very best costs next to nothing. With many, parts are searched before the whole."""
_PART_SIZES = ((0, 12), (3, 24))
"""In intervals, small and then large: the reach around a doubtful choice, and the length of a slice of time."""
_MARGIN = 2
"""How many intervals on each side of a slice may be redispatched."""


def search(
    formulation: Formulation, problem: Problem, budget: Budget, constant: float = 0.0, start: Floats | None = None
) -> Best:
    """Round the relaxation, improve that a part at a time, and only then branch on the whole problem."""
    found = Search(problem, formulation.integers, budget, constant)
    choices = (problem.upper > problem.lower)[formulation.integers].sum()
    if start is not None:
        found.offer(start)
    if choices > _FEW_CHOICES:
        doubtful = found.dive()
        for sizes in _PART_SIZES if found.values is not None and choices > _MANY_CHOICES else ():
            _improve(found, list(_parts(formulation, doubtful, *sizes)))
    if not found.done:
        found.prove(to_the_end=bool(choices <= _FEW_CHOICES))
    return found.finish()


def _improve(found: Search, parts: list[Ints]) -> None:
    """Take the parts in turn, until each has been tried since the last gain."""
    untried = len(parts)
    for fixed in cycle(parts):
        if found.done or not untried:
            return
        untried = len(parts) - 1 if found.improve(fixed) else untried - 1


def _parts(formulation: Formulation, doubtful: Flags, reach: int, length: int) -> Iterator[Ints]:
    """The columns to hold fixed: all but the choices near a doubtful one, then all but each slice of time."""
    horizon = formulation.horizon
    integers = formulation.integers
    grid = np.zeros_like(horizon.scaled)
    grid[horizon.scaled] = doubtful
    yield integers[~np.any([earlier(grid, lag) for lag in range(-reach, reach + 1)], axis=0)[horizon.scaled]]
    interval = np.nonzero(horizon.scaled)[0]
    for first in range(0, horizon.count - length // 2, length // 2) if horizon.count > length else ():
        inside = (first <= interval) & (interval < first + length)
        if (doubtful & inside).any():
            far = np.ones(horizon.count, dtype=bool)
            far[max(first - _MARGIN, 0) : first + length + _MARGIN] = False
            yield np.concatenate([integers[~inside], horizon.segments[far].ravel()])
