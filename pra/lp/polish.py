"""Take a solver's answer to full precision.

CBC prints eight digits, Clarabel stops inside the feasible region, and an LP solver sees a slope as
steps. Each still shows which bounds bind. Given those, the optimality conditions are linear
equations, and solving them gives the optimum to rounding error.
"""

import numpy as np

from pra.arrays import Flags, Floats
from pra.lp.optimality import EXACT, Conditions
from pra.lp.problem import Problem, Solution

_ATTEMPTS = 6


def polish(problem: Problem, guess: Solution) -> Solution | None:
    """The exact optimum near a guess, or None if the guess does not show which bounds bind."""
    columns = len(problem.cost)
    tolerance = max(EXACT, 2e-14 * float(np.abs(guess.values).max(initial=0.0)))
    pinned = problem.pinned
    now = Conditions.of(problem, guess)
    pull = now.margin.copy()
    pull[:columns] /= np.maximum(problem.slope, 1.0)
    low = pinned | (now.room_below <= np.maximum(pull, tolerance)) & (pull >= -EXACT)
    high = ~low & (now.room_above <= np.maximum(-pull, tolerance)) & (pull <= EXACT)
    for _ in range(_ATTEMPTS):
        guess = _solve_equations(problem, guess, low, high)
        now = Conditions.of(problem, guess)
        if now.hold(tolerance, EXACT):
            return Solution(np.clip(guess.values, problem.lower, problem.upper), guess.duals)
        free = ~(low | high)
        low = pinned | low & (now.margin >= -EXACT) | free & (now.room_below < -tolerance)
        high = high & (now.margin <= EXACT) | free & (now.room_above < -tolerance)
    return None


def _solve_equations(problem: Problem, guess: Solution, low: Flags, high: Flags) -> Solution:
    """Make the least change that meets the binding rows and zeroes the free columns' reduced costs."""
    n = len(problem.cost)
    free = ~(low | high)[:n]
    binding = (low | high)[n:]
    values: Floats = np.where(low[:n], problem.lower, np.where(high[:n], problem.upper, guess.values))
    duals: Floats = np.where(binding, guess.duals, 0.0)
    target = np.where(low[n:], problem.row_lower, problem.row_upper)[binding]
    matrix = problem.matrix(free)[binding]
    k = matrix.shape[1]
    system = np.zeros((k + len(matrix), k + len(matrix)))
    system[:k, :k] = np.diag(-problem.slope[free])
    system[:k, k:] = matrix.T
    system[k:, :k] = matrix
    error = np.concatenate(
        [problem.reduced_costs(Solution(values, duals))[free], target - problem.activity(values)[binding]]
    )
    change = np.linalg.lstsq(system, error, rcond=1e-13)[0]
    values[free] += change[:k]
    duals[binding] += change[k:]
    return Solution(values, duals)
