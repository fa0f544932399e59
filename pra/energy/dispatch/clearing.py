"""Clear each interval: with ties among MW and among prices settled by rule."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pra.arrays import AnyArray, Flags, Floats, Ints
from pra.energy.dispatch.model import DispatchModel, build_model
from pra.energy.dispatch.numbers import Numbers
from pra.energy.market.market import Market
from pra.energy.market.network import load_weights
from pra.energy.market.products import EMERGENCY_TIER
from pra.errors import InputError, SolverError
from pra.lp import Problem, Solution
from pra.lp.optimality import AT_BOUND, Conditions
from pra.lp.warm import InfeasibleError, WarmSolver
from pra.tables.spelling import listed, quoted

_TIE_USD = 1e-5
_LATER = {"spinning": 1, "regulation_up": 2, "regulating": 3, **EMERGENCY_TIER}
"""At equal prices, better reserve clears after lesser reserve, and each tier of emergency after the one before."""
_MORE_LOAD_MW, _LESS_RESERVE_MW, _MORE_LIMIT_MW = 1e-4, 1e-3, 1e-6
_MOST_GAP_USD, _MOST_MISS_MW, _MOST_MARGIN_USD = 0.01, 1e-6, 1e-4


@dataclass(frozen=True)
class Cleared:
    """A row of each array for each interval that was cleared."""

    market: Market
    model: DispatchModel
    intervals: Ints
    values: Floats
    duals: Floats
    cost_usd_h: Floats
    shortage_cost_usd_h: Floats
    deficient: Flags
    """Whether the market as a whole lacked the energy to serve its load."""


def clear_market(
    market: Market, intervals: Sequence[int] | None = None, progress: Callable[[int, int], None] | None = None
) -> Cleared:
    """Intervals with the same inputs are solved once."""
    timeline, model = market.timeline, build_model(market)
    chosen = np.arange(len(timeline.intervals)) if intervals is None else np.array(intervals, dtype=np.intp)
    clearer, count = _Clearer(market, model), len(chosen)
    values, duals = np.empty((count, len(model.problem.cost))), np.empty((count, len(model.problem.row_lower)))
    costs, deficient = np.empty((count, 2)), np.empty(count, dtype=bool)
    changing: list[AnyArray] = [timeline.factors, timeline.status]
    changing += [market.emergencies.tier, market.emergencies.floor] if len(market.tables["emergencies"]) else []
    first_like: dict[bytes, int] = {}
    for row, interval in enumerate(chosen.tolist()):
        like = first_like.setdefault(b"".join(array[interval].tobytes() for array in changing), row)
        if like == row:
            values[row], duals[row], costs[row], deficient[row] = clearer.clear(interval)
        else:
            for array in (values, duals, costs, deficient):
                array[row] = array[like]
        if progress and count > 1:
            progress(row + 1, count)
    return Cleared(market, model, chosen, values, duals, costs[:, 0], costs[:, 1], deficient)


def lmps(market: Market, model: DispatchModel, duals: Floats) -> Floats:
    """The cost of more load at each bus, which enters its own balance and the losses. It is not yet capped."""
    return duals[..., model.balance.term] - duals[..., model.losses.term] * market.network.loss_sensitivity


@dataclass(frozen=True)
class _Solved:
    problem: Problem
    solution: Solution
    nudged: Solution
    """The solver's own answer, which `solution` was carried back from."""
    sheds: bool
    """Whether it sheds load, or is about to."""


class _Clearer:
    def __init__(self, market: Market, model: DispatchModel) -> None:
        self._market, self._model, self._numbers = market, model, Numbers(market, model)
        self._solver = WarmSolver()
        offers = market.fleet.offers
        self._tie_costs = np.zeros(len(model.problem.cost))
        later = np.array([_LATER.get(product, 0) for product in offers.product])
        self._tie_costs[model.cleared.term] = _TIE_USD * (_ranks(model.cleared.size) + later)
        self._tie_costs[model.shed.term] = 100 * _TIE_USD * _ranks(model.shed.size)
        self._tie_costs[model.shortfall.term] = 6 * _TIE_USD * (self._numbers.step_price > 0)
        supplying = offers.of(("energy", *EMERGENCY_TIER))
        self._delivered = supplying * (1 - market.network.loss_sensitivity[market.fleet.bus[offers.resource]])

    def clear(self, interval: int) -> tuple[Floats, Floats, tuple[float, float], bool]:
        """The values, the duals, the hourly cost of offers and of shortages, and whether energy is deficient."""
        model, problem = self._model, self._numbers.problem(interval)
        weights = load_weights(self._market.load_mw[interval])
        try:
            if self._numbers.per_energy_price.any():
                problem = self._following_energy_price(problem, weights, interval)
            found = self._dispatch(problem, weights, interval)
        except InfeasibleError:
            raise self._stranded(problem, interval) from None
        spent = found.problem.cost * found.solution.values
        offered, deficient = spent[model.cleared.term].sum(), found.sheds and self._is_deficient(problem, interval)
        return found.solution.values, found.solution.duals, (offered, spent.sum() - offered), deficient

    def _dispatch(self, problem: Problem, weights: Floats, interval: int) -> _Solved:
        """Load is shed last of all. The same basis, with that load at its price, gives the cost of the next MW."""
        model, found = self._model, self._solve_with_imbalance(problem, weights, interval)
        if not found.sheds:
            return found
        first = found.solution.duals
        short = lmps(self._market, model, first) > problem.cost[model.shed.term] / 2
        problem = _with_costs(found.problem, model.shed.term, self._numbers.shed_price(problem, first, short))
        duals = self._solver.restore(problem, found.nudged).duals
        for rows in (model.limits.term, model.requirements.term):  # easing one is never priced as a loss
            duals[rows] *= duals[rows] * first[rows] > 0
        return replace(found, problem=problem, solution=replace(found.solution, duals=duals))

    def _solve_with_imbalance(self, problem: Problem, weights: Floats, interval: int) -> _Solved:
        """An imbalance is spread over all the load, so it may not grow to relieve a limit, nor add to load shed."""
        steps, limits = self._model.unbalanced.term, self._model.limits.term
        found = self._solve(problem, weights, interval)
        if not len(limits) or (used_mw := found.solution.values[steps].sum()) <= AT_BOUND:
            return found
        if not found.sheds:
            lower, upper = problem.row_lower.copy(), problem.row_upper.copy()
            lower[limits], upper[limits] = -np.inf, np.inf
            unlimited = self._solve(replace(problem, row_lower=lower, row_upper=upper), weights, interval)
            market_wide_mw = np.maximum(unlimited.solution.values[steps], 0.0)
            if used_mw > market_wide_mw.sum() + AT_BOUND:
                found = self._solve(_with_most(problem, steps, market_wide_mw), weights, interval)
        return self._solve(_with_most(problem, steps, 0.0), weights, interval) if found.sheds else found

    def _solve(self, problem: Problem, weights: Floats, interval: int) -> _Solved:
        """An optimum that has been checked."""
        nudged = self._solver.solve(self._nudged(problem, weights))
        solution = self._solver.restore(problem, nudged)
        if not _is_optimal(problem, solution):  # a nudge went past a corner that lay very near
            solution = nudged = self._solver.solve(problem)
            if not _is_optimal(problem, solution):
                name = quoted(self._market.timeline.intervals[interval])
                raise SolverError(f"The dispatch of interval {name} could not be proved optimal.")
        return _Solved(problem, solution, nudged, bool(nudged.values[self._model.shed.term].sum() > AT_BOUND / 100))

    def _nudged(self, problem: Problem, weights: Floats) -> Problem:
        """Part equal offers. Where several prices fit, favor those of a little more load, with each limit eased."""
        model, lower, upper = self._model, problem.row_lower.copy(), problem.row_upper.copy()
        balance, more_mw, most = model.balance.term, _MORE_LOAD_MW * weights, problem.upper.copy()
        lower[balance] = upper[balance] = lower[balance] + more_mw
        most[model.shed.term] += 2 * more_mw
        lower[model.requirements.term] -= _LESS_RESERVE_MW
        lower[model.limits.term] -= _MORE_LIMIT_MW
        upper[model.limits.term] += _MORE_LIMIT_MW
        return replace(problem, cost=problem.cost + self._tie_costs, upper=most, row_lower=lower, row_upper=upper)

    def _following_energy_price(self, problem: Problem, weights: Floats, interval: int) -> Problem:
        """Find the energy price without the steps that follow it, then price those steps."""
        market, numbers = self._market, self._numbers
        duals = self._dispatch(problem, weights, interval).solution.duals
        energy_price = weights @ np.minimum(lmps(market, self._model, duals), market.price_cap)
        prices = np.maximum(numbers.step_price + numbers.per_energy_price * energy_price, 0.0)
        return _with_costs(problem, self._model.shortfall.term, prices)

    def _is_deficient(self, problem: Problem, interval: int) -> bool:
        market = self._market
        needed_mw = market.load_mw[interval] @ (1 - market.network.loss_sensitivity) + market.settings.loss_offset_mw
        return bool(problem.upper[self._model.cleared.term] @ self._delivered < needed_mw - AT_BOUND)

    def _stranded(self, problem: Problem, interval: int) -> InputError:
        """Say where output that cannot be lowered has no way out."""
        market, spilled = self._market, self._model.spilled.term
        when = f" in interval {quoted(market.timeline.intervals[interval])}" * (len(market.timeline.intervals) > 1)
        must_run = np.bincount(market.fleet.bus, np.maximum(market.fleet.min_mw[interval], 0.0), len(spilled))
        spilling = _with_most(problem, spilled, must_run + np.maximum(-market.load_mw[interval], 0.0))
        spilling = _with_costs(replace(spilling, cost=np.zeros(len(problem.cost))), spilled, 1.0)
        resources, cure = market.tables["resources"], "Lower a minimum, take a resource off line, or raise a limit."
        try:
            spill_mw = WarmSolver().solve(spilling).values[spilled]
        except InfeasibleError:
            return InputError(
                f"{resources.source}: no dispatch fits{when}. Look for a resource with a negative max_mw, whose "
                "demand cannot be shed, and for reactances that cancel."
            )
        problems = []
        for bus in np.flatnonzero(spill_mw > AT_BOUND / 100).tolist():
            stuck = np.flatnonzero((market.fleet.bus == bus) & (market.fleet.min_mw[interval] > 0))
            where = resources.where(stuck[0], "min_mw") if len(stuck) else market.tables["buses"].where(bus, "load_mw")
            what = f"minimum output of {listed(resources['resource'][stuck])}" if len(stuck) else "fixed injection"
            problems.append(
                f"{where}: the transmission limits cannot carry {spill_mw[bus]:,.6g} MW of the {what} away from bus "
                f"{quoted(market.network.buses[bus])}{when}. {cure}"
            )
        return InputError(problems or f"{resources.source}, column min_mw: no dispatch fits{when}. {cure}")


def _ranks(count: int) -> Floats:
    """Rising from above 0 to 1, unevenly, so that two sums of them are seldom equal."""
    return np.sqrt(np.arange(1, count + 1) / max(count, 1))


def _with_costs(problem: Problem, columns: Ints, costs: Floats | float) -> Problem:
    cost = problem.cost.copy()
    cost[columns] = costs
    return replace(problem, cost=cost)


def _with_most(problem: Problem, columns: Ints, most_mw: Floats | float) -> Problem:
    upper = problem.upper.copy()
    upper[columns] = most_mw
    return replace(problem, upper=upper)


def _is_optimal(problem: Problem, solution: Solution) -> bool:
    """Whether these MW and these prices prove each other optimal to within a cent an hour."""
    conditions = Conditions.of(problem, solution)
    room, margin = conditions.room_to_gain, np.abs(conditions.margin)
    wrong = margin > _MOST_MARGIN_USD
    return conditions.infeasibility <= _MOST_MISS_MW and bool(margin[wrong] @ np.abs(room[wrong]) <= _MOST_GAP_USD)
