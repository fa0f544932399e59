"""Of all the optima of a large sparse problem, the one that shares out ties most evenly."""

import clarabel
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from pra.arrays import Flags, Floats
from pra.lp.optimality import AT_BOUND, EXACT
from pra.lp.problem import Problem

_REGULARIZER = 1e-8
_REFINEMENTS = 4
_GUESSES = 4


def share_evenly(problem: Problem, values: Floats, movable: Flags, widths: Floats) -> Floats:
    """Minimize sum((x - lower)^2 / width), which fills tied columns pro rata to their widths where nothing forbids it.

    `values` is one optimum, and `movable` marks the columns, then the rows, that can change at no cost. A column of
    infinite width only follows the others.

    >>> need = np.array([6.0])
    >>> tied = Problem.from_matrix(np.ones(2), np.zeros(2), np.array([4.0, 8.0]), np.ones((1, 2)), need, need)
    >>> share_evenly(tied, np.array([4.0, 2.0]), np.array([True, True, False]), tied.upper).round(9).tolist()
    [2.0, 4.0]
    """
    free = movable[: len(values)] & (problem.upper > problem.lower) & (widths > 0)
    weight = 1 / widths[free]
    if not weight.any():
        return values
    weight /= np.exp(np.log(weight[weight > 0]).mean())
    slope = weight * np.where(weight > 0, (values - problem.lower)[free], 0.0)
    moves = _Moves(problem, values, free, movable[len(values) :])
    shared = values.copy()
    shared[free] += _least_move(moves, weight, slope)
    return np.clip(shared, problem.lower, problem.upper)


class _Moves:
    """Moves d of the free columns that keep an optimum: A d = 0 in the first `equalities` rows, then A d <= room."""

    def __init__(self, problem: Problem, values: Floats, free: Flags, movable_rows: Flags) -> None:
        count = int(free.sum())
        entries = free[problem.column] & (problem.coefficient != 0)
        rows, row = np.unique(problem.row[entries], return_inverse=True)
        row = np.concatenate([row, len(rows) + np.arange(count)])  # each column's bounds are a row too
        column = np.concatenate([(np.cumsum(free) - 1)[problem.column[entries]], np.arange(count)])
        coefficient = np.concatenate([problem.coefficient[entries], np.ones(count)])
        now = np.concatenate([problem.activity(values)[rows], values[free]])
        above = np.concatenate([problem.row_upper[rows], problem.upper[free]]) - now
        below = now - np.concatenate([problem.row_lower[rows], problem.lower[free]])
        loose = np.concatenate([(movable_rows & (problem.row_upper > problem.row_lower))[rows], np.ones(count, bool)])
        kept = np.array([~loose, loose & np.isfinite(above), loose & np.isfinite(below)])
        kind, entry = np.nonzero(kept[:, row])
        self.row = (np.cumsum(kept).reshape(kept.shape) - 1)[kind, row[entry]]
        self.column = column[entry]
        self.coefficient = np.where(kind == 2, -1.0, 1.0) * coefficient[entry]
        self.room = np.maximum(np.array([np.zeros(len(now)), above, below])[kept], 0.0)
        self.equalities = int(kept[0].sum())
        self.matrix = sparse.csc_matrix((self.coefficient, (self.row, self.column)), (len(self.room), count))

    def misses(self, move: Floats) -> Floats:
        over = self.matrix @ move - self.room
        over[: self.equalities] = np.abs(over[: self.equalities])
        return over


def _least_move(moves: _Moves, weight: Floats, slope: Floats) -> Floats:
    """An interior point shows which constraints bind. Solving those as equations gives the last digits."""
    settings = clarabel.DefaultSettings()
    count = len(weight)
    settings.verbose = False
    settings.max_threads = 1
    settings.tol_gap_abs = 1e-10
    settings.tol_gap_rel = 1e-10
    settings.tol_feas = 1e-10
    cones = [clarabel.ZeroConeT(moves.equalities), clarabel.NonnegativeConeT(len(moves.room) - moves.equalities)]
    diagonal = sparse.csc_matrix((weight, np.arange(count), np.arange(count + 1)), (count, count))
    near = clarabel.DefaultSolver(diagonal, slope, moves.matrix, moves.room, cones, settings).solve()
    rough = np.array(near.x)
    duals = np.array(near.z)
    binding = (duals > np.array(near.s)) | (np.arange(len(duals)) < moves.equalities)
    for _ in range(_GUESSES):
        move = _on_constraints(moves, binding, weight, slope, np.concatenate([rough, duals[binding]]))
        missed = ~(moves.misses(move) <= EXACT)
        if not missed.any():
            return move
        binding |= missed
    return rough if moves.misses(rough).max() <= AT_BOUND else np.zeros(count)  # what was given is an optimum too


def _on_constraints(moves: _Moves, binding: Flags, weight: Floats, slope: Floats, start: Floats) -> Floats:
    """The constraints may repeat one another, so the equations are regularized and the answer is then refined."""
    count = len(weight)
    size = len(start)
    entries = binding[moves.row]
    row = count + (np.cumsum(binding) - 1)[moves.row[entries]]
    column = moves.column[entries]
    shift = np.where(np.arange(size) < count, _REGULARIZER, -_REGULARIZER)
    diagonal = np.arange(size)
    coefficients = np.concatenate([np.tile(moves.coefficient[entries], 2), shift + np.pad(weight, (0, size - count))])
    places = np.concatenate([row, column, diagonal]), np.concatenate([column, row, diagonal])
    equations = sparse.csc_matrix((coefficients, places), (size, size))
    factors = splu(equations)
    wanted = np.concatenate([-slope, moves.room[binding]])
    point = start
    for _ in range(_REFINEMENTS):
        point = point + factors.solve(wanted - equations @ point + shift * point)
    return point[:count]
