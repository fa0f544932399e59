"""Every solver gives the exact optimum, with duals of one sign."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

from pra.errors import InputError, SolverError
from pra.lp import SOLVERS, Model, Problem, Solution, require_optimal, solve
from pra.lp.optimality import require_nearly_optimal
from pra.lp.polish import polish


def ladder_problem(width, first_cost, last_cost, need):
    model = Model()
    pieces = model.ladder("x", None, *(np.array(part, dtype=float) for part in (width, first_cost, last_cost)))
    model.at_least("need", ["all"], pieces.total(), need)
    return model.problem()


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_dual_is_the_change_in_cost_for_each_kind_of_row(solver):
    """Minimize a + 3b + 7c, with a + b = 10, a <= 4 and c >= 2."""
    model = Model()
    x = model.variables("x", ["a", "b", "c"], cost=np.array([1.0, 3.0, 7.0]))
    model.equal("sum", ["ab"], x.pick(np.array([0, 1])).total(), 10.0)
    model.at_most("most", ["a"], x.pick(np.array([0])), 4.0)
    model.at_least("least", ["c"], x.pick(np.array([2])), 2.0)
    solution = solve(model.problem(), solver)
    assert solution.values == approx([4, 6, 2], abs=1e-9)
    assert solution.duals == approx([3, -2, 7], abs=1e-9)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_slope_is_solved_exactly(solver):
    """The second piece rises from 10 to 20 over 30 units, and 10 of them are needed."""
    solution = solve(ladder_problem([5, 30], [2, 10], [2, 20], need=15), solver)
    assert solution.values == approx([5, 10], abs=1e-9)
    assert solution.duals == approx([10 + 10 / 3], abs=1e-9)


@pytest.mark.parametrize("seed", range(8))
def test_a_long_ladder_fills_in_order_of_cost(seed):
    rng = np.random.default_rng(seed)
    width = rng.uniform(0.1, 50, 3000)
    cost = np.sort(rng.uniform(0, 1000, 3000))
    need = rng.uniform(0.01, 0.99) * width.sum()
    solution = solve(ladder_problem(width, cost, cost, need), "highs")
    assert solution.values == approx(np.clip(need - (width.cumsum() - width), 0, width), abs=1e-7)
    assert solution.duals == approx([cost[np.searchsorted(width.cumsum(), need)]], abs=1e-8)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("seed", range(4))
def test_random_problems_match_scipy(seed, solver):
    rng = np.random.default_rng(seed)
    cost = rng.uniform(-5, 5, 8)
    matrix = rng.uniform(-1, 2, (5, 8))
    most = rng.uniform(1, 10, 5)
    problem = Problem.from_matrix(cost, np.zeros(8), np.full(8, 6.0), matrix, np.full(5, -np.inf), most)
    solution = solve(problem, solver)
    expected = linprog(cost, matrix, most, bounds=(0, 6), method="highs-ipm")
    assert solution.values == approx(expected.x, abs=1e-7)
    assert solution.duals == approx(expected.ineqlin.marginals, abs=1e-7)


@pytest.mark.parametrize("solver", SOLVERS)
def test_an_infeasible_problem_raises(solver):
    with pytest.raises(SolverError):
        solve(ladder_problem([5], [2], [2], need=6), solver)


def test_an_unknown_solver_is_refused():
    with pytest.raises(InputError, match="no solver named"):
        solve(ladder_problem([5], [2], [2], need=1), "abacus")


def test_polish_takes_a_rough_answer_to_full_precision():
    problem = ladder_problem([5, 30], [2, 10], [2, 20], need=15)
    exact = polish(problem, Solution(np.array([4.9999, 10.0002]), np.array([13.333])))
    assert [*exact.values, *exact.duals] == approx([5, 10, 40 / 3], abs=1e-12)


@pytest.mark.parametrize(
    ("values", "dual"),
    [([5, 2], 10), ([4, 4], 10), ([5, 3], 9), ([np.nan, 3], 10)],
    ids=["short", "out of order", "wrong dual", "not a number"],
)
def test_a_wrong_answer_fails_its_proof(values, dual):
    problem = ladder_problem([5, 5], [2, 10], [2, 10], need=8)
    assert require_optimal(problem, Solution(np.array([5.0, 3.0]), np.array([10.0]))) == 0
    wrong = Solution(np.array(values, dtype=float), np.array([float(dual)]))
    with pytest.raises(SolverError, match="not optimal"):
        require_optimal(problem, wrong)
    with pytest.raises(SolverError, match="not optimal"):
        require_nearly_optimal(problem, wrong, "a solver")
