"""CBC, through PuLP."""

import errno
from collections.abc import Sequence
from typing import Any

import numpy as np
import pulp

from pra.errors import SolverError
from pra.lp.problem import Problem, Solution


def to_pulp(
    problem: Problem, title: str, column_names: Sequence[str], row_names: Sequence[str]
) -> tuple[Any, list[Any], list[Any]]:
    """The linear part of a problem as a PuLP problem, with its variables and its constraints.

    It always minimizes, because solvers disagree on the sign of a dual when they maximize.
    """
    lp = pulp.LpProblem(title, pulp.LpMinimize)
    variables = [
        lp.add_variable(name, lower if lower > -np.inf else None, upper if upper < np.inf else None)
        for name, lower, upper in zip(column_names, problem.lower.tolist(), problem.upper.tolist(), strict=True)
    ]
    lp.setObjective(pulp.LpAffineExpression(zip(variables, problem.cost.tolist(), strict=True)))
    terms: list[list[tuple[Any, float]]] = [[] for _ in row_names]
    for row, column, coefficient in zip(problem.row, problem.column, problem.coefficient.tolist(), strict=True):
        terms[row].append((variables[column], coefficient))
    constraints = []
    for row, name in enumerate(row_names):
        lower = float(problem.row_lower[row])
        upper = float(problem.row_upper[row])
        if lower == upper:
            sense = pulp.LpConstraintEQ
            bound = lower
        else:
            sense, bound = (pulp.LpConstraintGE, lower) if upper == np.inf else (pulp.LpConstraintLE, upper)
        constraints.append(pulp.LpConstraint(pulp.LpAffineExpression(terms[row]), sense, name, bound))
        lp.addConstraint(constraints[-1])
    return lp, variables, constraints


def runs() -> bool:
    """Whether CBC solves the smallest of problems here."""
    lp = pulp.LpProblem("trial", pulp.LpMinimize)
    lp.setObjective(variable := lp.add_variable("x", 0, 1))
    lp.addConstraint(variable >= 0.5)
    try:
        _run(lp)
    except SolverError:
        return False
    return True


def _run(lp: Any) -> None:
    cbc = pulp.COIN_CMD(path=pulp.PULP_CBC_CMD.pulp_cbc_path, mip=False, msg=False, presolve=False)
    if " " in cbc.tmpDir:
        cbc.tmpDir = ""  # PuLP splits CBC's command line at spaces, so work in the current folder
    try:
        status = lp.solve(cbc)
    except (pulp.PulpSolverError, OSError) as error:
        if getattr(error, "errno", None) == errno.ENOSPC:
            raise SolverError(
                f"CBC could not be run, because the temporary folder {cbc.tmpDir or '.'} is full. "
                "Free some space there, or choose the solver highs or cvxpy."
            ) from error
        raise SolverError(f"CBC could not be run: {error}. Choose the solver highs or cvxpy.") from error
    if status != pulp.LpStatusOptimal:
        raise SolverError(f"CBC stopped with the status '{pulp.LpStatus[status]}'.")


def solve_linear(problem: Problem) -> Solution:
    columns = range(len(problem.cost))
    rows = range(len(problem.row_lower))
    lp, variables, constraints = to_pulp(problem, "pra", [f"x{i}" for i in columns], [f"r{i}" for i in rows])
    _run(lp)
    values = np.array([variable.varValue for variable in variables], dtype=np.float64)
    at_upper = np.isclose(values, problem.upper, rtol=1e-7, atol=0.0)  # CBC prints eight digits
    duals = np.array([constraint.pi for constraint in constraints], dtype=np.float64)
    return Solution(np.where(at_upper, problem.upper, values), duals)
