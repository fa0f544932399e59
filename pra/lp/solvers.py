"""Solve a problem exactly, on the solver that the user names."""

from pra.errors import InputError, SolverError
from pra.lp import highs
from pra.lp.ladders import solve_in_rounds
from pra.lp.optimality import require_nearly_optimal
from pra.lp.polish import polish
from pra.lp.problem import Problem, Solution

SOLVERS = {"highs": "HiGHS", "pulp": "PuLP with CBC", "cvxpy": "CVXPY with Clarabel"}


def runnable(solver: str) -> str:
    """The solver, or Clarabel in place of a CBC that cannot run here. PuLP has no CBC for Windows on ARM."""
    if solver == "pulp":
        from pra.lp import cbc

        return solver if cbc.runs() else "cvxpy"
    return solver


def solve(problem: Problem, solver: str) -> Solution:
    """An optimal solution, to rounding error. Where there are several, it may be any of them.

    Two costs or bounds can differ by less than CBC or Clarabel can show. Their answer must then still
    pass its check, and HiGHS settles the last digits.
    """
    if solver not in SOLVERS:
        raise InputError(f"There is no solver named {solver!r}. Choose from {', '.join(SOLVERS)}.")
    exact = None
    if solver == "pulp":
        exact = solve_in_rounds(problem, _cbc)
    elif solver == "cvxpy":
        exact = polish(problem, _clarabel(problem))
    exact = exact or solve_in_rounds(problem, highs.solve_linear)
    if exact is None:
        raise SolverError("No solution could be proved optimal.")
    return exact


def _cbc(problem: Problem) -> Solution:
    from pra.lp import cbc

    answer = cbc.solve_linear(problem)
    require_nearly_optimal(problem, answer, "CBC")
    return answer


def _clarabel(problem: Problem) -> Solution:
    from pra.lp import clarabel  # CVXPY takes most of a second to import

    answer = clarabel.solve_quadratic(problem)
    require_nearly_optimal(problem, answer, "Clarabel")
    return answer
