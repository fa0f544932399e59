"""Prove a solution optimal by arithmetic, whatever status its solver gave."""

from dataclasses import dataclass

import numpy as np

from pra.arrays import Floats
from pra.errors import SolverError
from pra.lp.problem import Problem, Solution

AT_BOUND = 1e-6
"""A value this close to a bound is at the bound."""
SAME_COST = 2.0**-23
"""Two marginal costs this close are tied. It is about 1e-7, and no two typed figures differ by exactly this."""
EXACT = 1e-8
"""A solution that meets its conditions this closely is exact, but for rounding error."""
_SOLVER_ACCURACY = 1e-5
"""The relative error allowed in a solver's own answer, before it is polished."""


@dataclass(frozen=True)
class Conditions:
    """Columns, then rows, each with its room to fall and to rise, and the cost of a unit rise.

    At an optimum no room is negative, and whatever has room to move gains nothing by moving.
    """

    room_below: Floats
    room_above: Floats
    margin: Floats

    @classmethod
    def of(cls, problem: Problem, solution: Solution) -> "Conditions":
        values = solution.values
        activity = problem.activity(solution.values)
        return cls(
            np.concatenate([values - problem.lower, activity - problem.row_lower]),
            np.concatenate([problem.upper - values, problem.row_upper - activity]),
            np.concatenate([problem.reduced_costs(solution), solution.duals]),
        )

    @property
    def infeasibility(self) -> float:
        return float(-np.minimum(self.room_below, self.room_above).min(initial=0.0))

    @property
    def room_to_gain(self) -> Floats:
        """How far each could move in the direction that lowers the cost."""
        return np.where(self.margin > 0, self.room_below, self.room_above)

    @property
    def duality_gap(self) -> float:
        """The primal objective less the dual one, which is the sum of the slackness products."""
        room = self.room_to_gain
        bounded = np.isfinite(room)
        return float(np.abs(self.margin[bounded] * room[bounded]).sum())

    def hold(self, value_tolerance: float, cost_tolerance: float) -> bool:
        settled = (np.abs(self.margin) <= cost_tolerance) | (self.room_to_gain <= value_tolerance)
        return self.infeasibility <= value_tolerance and bool(settled.all())


def require_nearly_optimal(problem: Problem, solution: Solution, solver: str) -> None:
    """Refuse a solver's answer that is wrong by more than the digits it prints."""
    conditions = Conditions.of(problem, solution)
    size = 1 + np.abs(solution.values).max(initial=0.0)
    dearest = 1 + np.abs(problem.cost).max(initial=0.0)
    unbounded_gain = np.abs(conditions.margin[np.isinf(conditions.room_to_gain)]).max(initial=0.0)
    errors = [conditions.infeasibility / size, unbounded_gain / dearest, conditions.duality_gap / (size * dearest)]
    if not np.max(errors) <= _SOLVER_ACCURACY:
        raise _failure(f"The answer from {solver}", conditions)


def require_optimal(problem: Problem, solution: Solution) -> float:
    """Refuse a final solution unless it is feasible and leaves no duality gap. Returns the gap."""
    conditions = Conditions.of(problem, solution)
    if not conditions.hold(4 * AT_BOUND, 10 * SAME_COST):
        raise _failure("The solution", conditions)
    return conditions.duality_gap


def _failure(subject: str, conditions: Conditions) -> SolverError:
    return SolverError(
        f"{subject} is not optimal: it breaks a constraint by {conditions.infeasibility:.3g} "
        f"and leaves a duality gap of {conditions.duality_gap:.3g}."
    )
