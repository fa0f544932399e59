"""HiGHS, through highspy."""

import threading
from typing import Any

import highspy
import numpy as np

from pra.errors import SolverError
from pra.lp.problem import Problem, Solution

TOLERANCES = {"primal_feasibility_tolerance": 1e-8, "dual_feasibility_tolerance": 1e-9}
_OPTIONS = {
    "output_flag": False,
    "presolve": "off",  # with so few rows it costs more than it saves
    "solver": "simplex",
    "simplex_scale_strategy": 0,  # so that the tolerances below are in the model's own units
    **TOLERANCES,
}
_COLUMNWISE = 1
_MINIMIZE = 1
_local = threading.local()


class UnboundedError(SolverError):
    """The cost can fall without end."""


def load(highs: Any, problem: Problem) -> None:
    n = len(problem.cost)
    loaded = highs.passModel(
        n,
        len(problem.row_lower),
        len(problem.row),
        _COLUMNWISE,
        _MINIMIZE,
        0.0,
        problem.cost,
        problem.lower,
        problem.upper,
        problem.row_lower,
        problem.row_upper,
        np.searchsorted(problem.column, np.arange(n + 1)).astype(np.int32),
        problem.row.astype(np.int32),
        problem.coefficient,
        np.zeros(n, dtype=np.int32),  # no column is an integer
    )
    if loaded == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refused the model.")


def solve_linear(problem: Problem) -> Solution:
    load(highs := _instance(), problem)
    highs.run()
    status = highs.getModelStatus()
    if status == highspy.HighsModelStatus.kUnbounded:
        raise UnboundedError("HiGHS found the model unbounded.")
    if status != highspy.HighsModelStatus.kOptimal:
        raise SolverError(f"HiGHS stopped with the status '{highs.modelStatusToString(status)}'.")
    solution = highs.getSolution()
    return Solution(np.array(solution.col_value), np.array(solution.row_dual))


def _instance() -> Any:
    """One solver for each thread: making one takes as long as a small solve."""
    if not hasattr(_local, "highs"):
        _local.highs = highspy.Highs()
        for option, value in _OPTIONS.items():
            _local.highs.setOptionValue(option, value)
    return _local.highs
