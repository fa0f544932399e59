"""The set of all optimal solutions, or of all optimal duals, and ways to choose one member.

Solvers differ in which optimum they return, but complementary slackness gives the same set from any
of them. Narrowing that set by a fixed list of rules gives an answer that no solver chose.
"""

import numpy as np

from pra.arrays import Flags, Floats, Ints, sum_by
from pra.lp.highs import UnboundedError, solve_linear
from pra.lp.model import Block, Sums
from pra.lp.optimality import AT_BOUND, SAME_COST, Conditions
from pra.lp.problem import Problem, Solution

_ZERO = 1e-9
"""A move, a price or a singular value this small is rounding error."""


class Face:
    """A polyhedron, held as one of its points and the moves that stay inside it.

    Each line of `matrix` is a linear function of the free coordinates, which may change by `fall`
    (zero or less) to `rise` (zero or more). The first lines are the free coordinates themselves.
    """

    def __init__(self, point: Floats, free: Ints, matrix: Floats, fall: Floats, rise: Floats) -> None:
        self.point = point.copy()
        self._free = free
        self._matrix = np.concatenate([np.eye(len(free)), matrix])
        self._fall = np.minimum(fall, 0.0)
        self._rise = np.maximum(rise, 0.0)
        self._place = np.full(len(point), -1)
        self._place[free] = np.arange(len(free))
        self._directions = self._find_directions()

    @property
    def is_point(self) -> bool:
        """Whether nothing is left to choose."""
        return not self._directions.size

    def may_move(self, block: Block) -> Flags:
        """False for each member that is the same at every point."""
        return self._place[block.term] >= 0

    def minimize(self, total: Sums) -> None:
        """Keep the points at which one expression is least."""
        if not self.is_point and self._varies(cost := self._dense(total)).any():
            self._narrow(self._problem(cost[0]))

    def minimize_largest(self, sums: Sums) -> None:
        """Keep the points at which the largest of several expressions is least."""
        if not self.is_point and self._varies(lines := self._dense(-sums)).any():
            self._raise_lowest(lines, -sums.at(self.point), np.ones(sums.size))

    def level(self, sums: Sums, weights: Floats | None = None) -> None:
        """Make the ratios of expressions to their weights as equal as they can be.

        The lowest ratio goes as high as it can, then the next lowest, and so on. That leaves each
        expression with one value.
        """
        if self.is_point or not sums.size:
            return
        weights = np.ones(sums.size) if weights is None else weights
        lines = self._dense(sums)
        rising = self._varies(lines)
        while rising.any():
            stuck = self._raise_lowest(lines[rising], sums.at(self.point)[rising], weights[rising])
            rising[np.flatnonzero(rising)[stuck]] = False
            rising &= self._varies(lines)

    def keep_nonnegative(self, block: Block) -> None:
        """Keep the points at which no member of a block is below zero."""
        terms = block.term[self._place[block.term] >= 0]
        lines = self._place[terms]
        self._fall[lines] = np.minimum(np.maximum(self._fall[lines], -self.point[terms]), self._rise[lines])
        if (self._fall > _ZERO).any():
            self._narrow(self._problem(np.zeros(len(self._free))))
        self._fall = np.minimum(self._fall, 0.0)

    def span(self, sums: Sums) -> tuple[Floats, Floats]:
        """The least and the greatest value of each expression."""
        lines = self._dense(sums)
        low = sums.at(self.point)
        high = low.copy()
        for i in self._varies(lines).nonzero()[0]:
            low[i] += self._least(lines[i])
            high[i] -= self._least(-lines[i])
        return low, high

    def _least(self, cost: Floats) -> float:
        try:
            return float(cost @ solve_linear(self._problem(cost)).values)
        except UnboundedError:
            return -np.inf

    def _raise_lowest(self, lines: Floats, values: Floats, weights: Floats) -> Flags:
        """Maximize the lowest of value / weight. Returns which lines cannot go above that level."""
        weights = weights / weights.max()
        n = len(self._free)
        old = len(self._matrix)
        self._matrix = np.vstack([self._matrix, lines])
        self._fall = np.append(self._fall, np.minimum(weights * np.min(values / weights) - values, 0.0))
        self._rise = np.append(self._rise, np.full(len(lines), np.inf))
        level = np.append(np.zeros(old - n), -weights)  # one more column: how far the level rises
        problem = Problem.from_matrix(
            np.append(np.zeros(n), -1.0),
            np.append(self._fall[:n], 0.0),
            np.append(self._rise[:n], np.inf),
            np.column_stack([self._matrix[n:], level]),
            self._fall[n:].copy(),
            self._rise[n:].copy(),
        )
        solution = self._narrow(problem)
        self._fall[old:] = np.minimum(self._fall[old:] + weights * solution.values[n], 0.0)
        return np.abs(solution.duals[old - n :]) > _ZERO

    def _problem(self, cost: Floats) -> Problem:
        n = len(self._free)
        fall = self._fall
        rise = self._rise
        return Problem.from_matrix(cost, fall[:n], rise[:n], self._matrix[n:], fall[n:], rise[n:])

    def _narrow(self, problem: Problem) -> Solution:
        """Move to an optimum, and hold still whatever has a price there."""
        n = len(self._free)
        solution = solve_linear(problem)
        held = np.abs(np.concatenate([problem.reduced_costs(solution)[:n], solution.duals])) > _ZERO
        self.point[self._free] += solution.values[:n]
        moved = self._matrix @ solution.values[:n]
        self._fall = np.where(held, 0.0, np.minimum(self._fall - moved, 0.0))
        self._rise = np.where(held, 0.0, np.maximum(self._rise - moved, 0.0))
        self._directions = self._directions @ _null_space(self._matrix[self._fall == self._rise] @ self._directions)
        return solution

    def _find_directions(self) -> Floats:
        """A basis of the moves that change nothing held still. With none, the face is one point."""
        n = len(self._free)
        held = self._fall == self._rise
        loose = ~held[:n]
        basis = _null_space(self._matrix[n:][held[n:]][:, loose])
        directions = np.zeros((n, basis.shape[1]))
        directions[loose] = basis
        return directions

    def _varies(self, lines: Floats) -> Flags:
        return np.asarray((np.abs(lines @ self._directions) > _ZERO).any(axis=1))

    def _dense(self, sums: Sums) -> Floats:
        width = len(self._free) + 1  # the first column takes the terms that cannot move
        cells = sums.element * width + self._place[sums.term] + 1
        return sum_by(cells, sums.coefficient, sums.size * width).reshape(sums.size, width)[:, 1:]


def _null_space(matrix: Floats) -> Floats:
    """An orthonormal basis, as columns."""
    if not matrix.size:
        return np.eye(matrix.shape[1])
    _, sizes, basis = np.linalg.svd(matrix, full_matrices=len(matrix) < matrix.shape[1])
    return basis[np.count_nonzero(sizes > _ZERO) :].T


def primal_face(problem: Problem, optimum: Solution) -> Face:
    """Every optimal solution. Whatever has a price stays put, and so does a piece on a slope."""
    n = len(problem.cost)
    now = Conditions.of(problem, optimum)
    unpriced = np.abs(now.margin) <= SAME_COST
    free = unpriced[:n] & (problem.slope == 0)
    lines = np.concatenate([free, np.ones(len(problem.row_lower), dtype=bool)]).nonzero()[0]
    loose = (unpriced & ~problem.pinned)[lines]
    fall = np.where(loose, -now.room_below[lines], 0.0)
    rise = np.where(loose, now.room_above[lines], 0.0)
    return Face(optimum.values, free.nonzero()[0], problem.matrix(free), fall, rise)


def dual_face(problem: Problem, optimum: Solution) -> Face:
    """Every optimal set of duals: those at which nothing with room to move would gain by moving."""
    n = len(problem.cost)
    now = Conditions.of(problem, optimum)
    # How far each reduced cost or dual may fall, and rise.
    fall = np.where(now.room_above > AT_BOUND, -now.margin, -np.inf)
    rise = np.where(now.room_below > AT_BOUND, -now.margin, np.inf)
    # A piece of a ladder is in one row, so it only bounds that row's dual.
    row = problem.row[problem.in_ladder[problem.column]]
    dual_fall = fall[n:]
    dual_rise = rise[n:]
    np.maximum.at(dual_fall, row, -rise[:n][problem.in_ladder])
    np.minimum.at(dual_rise, row, -fall[:n][problem.in_ladder])
    free = dual_rise - dual_fall > _ZERO
    others = ~problem.in_ladder
    fall = fall[:n][others]
    rise = rise[:n][others]
    equal = fall == rise
    fall[equal] = 0.0
    rise[equal] = 0.0
    matrix = -problem.matrix(others).T[:, free]
    limits = np.concatenate([dual_fall[free], fall]), np.concatenate([dual_rise[free], rise])
    return Face(optimum.duals, free.nonzero()[0], matrix, *limits)
