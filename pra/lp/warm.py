"""Solve a run of large sparse problems that differ only in their numbers, each from the basis of the last."""

from dataclasses import replace
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from pra.arrays import Flags, Floats
from pra.errors import SolverError
from pra.lp.highs import TOLERANCES, load
from pra.lp.optimality import SAME_COST
from pra.lp.problem import Problem, Solution

_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "simplex_dual_edge_weight_strategy": 1,  # Devex: steepest edge costs more to set up than a few pivots repay
    "dual_simplex_cost_perturbation_multiplier": 0.0,  # taking it off again costs more pivots than it saves
    **TOLERANCES,
}
_MAGNIFIED = 2.0**20
_STATUS = highspy.HighsModelStatus


class InfeasibleError(SolverError):
    """No point meets every constraint."""


def merged(problem: Problem) -> Problem:
    """The same problem, with one entry for each row and column, as HiGHS requires."""
    shape = len(problem.row_lower), len(problem.cost)
    matrix = sparse.csc_array((problem.coefficient, (problem.row, problem.column)), shape=shape)
    matrix.sum_duplicates()
    column = np.repeat(np.arange(shape[1]), np.diff(matrix.indptr))
    return replace(problem, row=matrix.indices.astype(np.intp), column=column, coefficient=matrix.data)


class WarmSolver:
    """Sends HiGHS only what has changed since the last problem. All must share one pattern of entries.

    >>> one = Problem.from_matrix(np.array([1.0, 2.0]), np.zeros(2), np.full(2, 4.0), np.ones((1, 2)),
    ...                           np.array([3.0]), np.array([np.inf]))
    >>> solver = WarmSolver()
    >>> solver.solve(one).duals.tolist(), solver.solve(replace(one, row_lower=np.array([5.0]))).duals.tolist()
    ([1.0], [2.0])
    """

    def __init__(self) -> None:
        self._highs: Any = highspy.Highs()
        self._last: Problem | None = None
        for option, value in _OPTIONS.items():
            self._highs.setOptionValue(option, value)

    def solve(self, problem: Problem) -> Solution:
        highs = self._highs
        if self._last is None:
            load(highs, problem)
        else:
            self._change(self._last, problem)
        self._last = problem
        highs.run()
        if highs.getModelStatus() != _STATUS.kOptimal:  # a stale basis can stall, so make sure from a cold start
            load(highs, problem)
            highs.run()
        status = highs.getModelStatus()
        if status in (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible):
            raise InfeasibleError("HiGHS found the model infeasible.")
        if status != _STATUS.kOptimal:
            raise SolverError(f"HiGHS stopped with the status '{highs.modelStatusToString(status)}'.")
        solution = highs.getSolution()
        return Solution(_floats(solution.col_value), _floats(solution.row_dual))

    def restore(self, problem: Problem, nudged: Solution) -> Solution:
        """Carry the last solution back, on the same basis, to the problem that was nudged to make it.

        The nudges may change costs, loosen bounds and shift equalities. If they were small enough, the
        result is the optimum that they favor, with no trace of them. The caller must check that it is.
        """
        assert self._last is not None
        _, basic = self._highs.getBasicVariables()
        is_column = basic >= 0
        if not is_column.any():
            return nudged
        columns = basic[is_column]
        values = np.minimum(np.maximum(nudged.values, problem.lower), problem.upper)
        wanted = np.minimum(np.maximum(problem.activity(nudged.values), problem.row_lower), problem.row_upper)
        values[columns] += _finely(self._highs.getBasisSolve, wanted - problem.activity(values))[is_column]
        cost_change = np.zeros(len(basic))
        cost_change[is_column] = problem.cost[columns] - self._last.cost[columns]
        return Solution(values, nudged.duals + _finely(self._highs.getBasisTransposeSolve, cost_change))

    def movable(self, last: Solution) -> Flags | None:
        """The columns, then the rows, that can change at no cost. None if the last solution is the only optimum."""
        problem = self._last
        assert problem is not None
        movable = np.abs(np.concatenate([problem.reduced_costs(last), last.duals])) <= SAME_COST
        tied = movable & np.concatenate([problem.upper > problem.lower, problem.row_upper > problem.row_lower])
        _, basic = self._highs.getBasicVariables()
        tied[np.where(basic >= 0, basic, len(problem.cost) - 1 - basic)] = False
        return movable if tied.any() else None

    def _change(self, old: Problem, new: Problem) -> None:
        highs = self._highs
        _send(highs.changeColsCost, (old.cost,), (new.cost,))
        _send(highs.changeColsBounds, (old.lower, old.upper), (new.lower, new.upper))
        _send(highs.changeRowsBounds, (old.row_lower, old.row_upper), (new.row_lower, new.row_upper))
        if new.coefficient is not old.coefficient:
            for k in np.flatnonzero(new.coefficient != old.coefficient):
                highs.changeCoeff(int(new.row[k]), int(new.column[k]), float(new.coefficient[k]))


def _send(change: Any, old: tuple[Floats, ...], new: tuple[Floats, ...]) -> None:
    index = ((old[0] != new[0]) | (old[-1] != new[-1])).nonzero()[0]
    if len(index):
        status = change(len(index), index.astype(np.int32), *(values[index] for values in new))
        if status == highspy.HighsStatus.kError:
            raise SolverError("HiGHS refused a change to the model.")


def _finely(solve: Any, right_side: Floats) -> Floats:
    """HiGHS drops tiny entries as it solves with a basis, so give it large ones."""
    status, solved = solve(right_side * _MAGNIFIED)
    if status == highspy.HighsStatus.kError:
        raise SolverError("HiGHS could not solve with its basis.")
    return solved / _MAGNIFIED


def _floats(values: list[float]) -> Floats:
    return np.fromiter(values, np.float64, len(values))
