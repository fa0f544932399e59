"""Clarabel, through CVXPY. It takes slopes as they are, as a quadratic program."""

import operator
import warnings

import cvxpy as cp
import numpy as np
from scipy import sparse

from pra.errors import SolverError
from pra.lp.problem import Problem, Solution

_TOLERANCES = {"tol_gap_abs": 1e-12, "tol_gap_rel": 1e-12, "tol_feas": 1e-12}


def solve_quadratic(problem: Problem) -> Solution:
    # An interior point method needs values and costs near 1.
    size = max(1.0, float(problem.upper[problem.in_ladder].sum()) / 100)
    dearest = max(1.0, float(np.abs(problem.cost).max()) / 100)
    shape = len(problem.row_lower), len(problem.cost)
    matrix = sparse.csr_array((problem.coefficient, (problem.row, problem.column)), shape=shape)
    x = cp.Variable(shape[1])
    cost = problem.cost / dearest @ x
    if (sloped := np.flatnonzero(problem.slope)).size:
        cost += problem.slope[sloped] * size / dearest / 2 @ cp.square(x[sloped])

    equal = problem.row_lower == problem.row_upper
    above = ~equal & np.isfinite(problem.row_lower)
    below = ~equal & np.isfinite(problem.row_upper)
    senses = [  # which rows, the sign that turns CVXPY's dual into ours, the relation, and the bounds
        (equal, -1, operator.eq, problem.row_lower),
        (above, 1, operator.ge, problem.row_lower),
        (below, -1, operator.le, problem.row_upper),
    ]
    rows = [
        (some, sign, holds(matrix[some] @ x, bound[some] / size)) for some, sign, holds, bound in senses if some.any()
    ]
    constraints = [constraint for _, _, constraint in rows]
    if (floored := np.flatnonzero(np.isfinite(problem.lower))).size:
        constraints.append(x[floored] >= problem.lower[floored] / size)
    if (capped := np.flatnonzero(np.isfinite(problem.upper))).size:
        constraints.append(x[capped] <= problem.upper[capped] / size)

    program = cp.Problem(cp.Minimize(cost), constraints)
    try:
        with warnings.catch_warnings():
            # It may stop just short of these tolerances. The caller checks the answer itself.
            warnings.filterwarnings("ignore", "Solution may be inaccurate")
            try:
                program.solve(solver=cp.CLARABEL, **_TOLERANCES)
            except cp.SolverError:  # it can stall on the way to them
                program.solve(solver=cp.CLARABEL, warm_start=False)
    except cp.SolverError as error:
        raise SolverError(f"Clarabel failed: {error}") from error
    if program.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
        raise SolverError(f"Clarabel stopped with the status '{program.status}'.")
    duals = np.zeros(shape[0])
    for chosen, sign, constraint in rows:
        duals[chosen] += sign * dearest * constraint.dual_value
    return Solution(size * x.value, duals)
