"""Solve the dispatch of one interval, or of several that are tied together, with ties settled by rule."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from pra.arrays import Flags, Floats, Ints
from pra.energy.dispatch.model import DispatchModel
from pra.energy.dispatch.numbers import Numbers
from pra.energy.market.market import Market
from pra.energy.market.network import load_weights
from pra.energy.market.presets import PRESETS
from pra.energy.market.products import ECONOMIC, EMERGENCY_TIER
from pra.errors import SolverError
from pra.lp import Block, Problem, Solution
from pra.lp.optimality import AT_BOUND, Conditions
from pra.lp.shares import share_evenly
from pra.lp.warm import InfeasibleError, WarmSolver
from pra.tables.spelling import quoted

_TIE_USD = 1e-5
_LATER = {"spinning": 1, "regulation_up": 2, "regulating": 3, **EMERGENCY_TIER}
"""At equal prices, better reserve clears after lesser reserve, and each tier of emergency after the one before."""
_MORE_LOAD_MW = 1e-4
_LESS_RESERVE_MW = 1e-3
_MORE_LIMIT_MW = 1e-6
_MOST_GAP_USD = 0.01
_MOST_MISS_MW = 1e-6
_MOST_MARGIN_USD = 1e-4


def lmps(market: Market, model: DispatchModel, duals: Floats) -> Floats:
    """The cost of more load at each bus, which enters its own balance and the losses. It is not yet capped."""
    return duals[..., model.balance.term] - duals[..., model.losses.term] * market.network.loss_sensitivity


@dataclass(frozen=True)
class Found:
    values: Floats
    duals: Floats
    costs: Floats
    """By interval: the hourly cost of offers, and that of shortages."""
    deficient: Flags
    movable: Flags | None
    """What `Clearer.share` may move, where there is more than one optimum."""


@dataclass(frozen=True)
class _Solved:
    problem: Problem
    solution: Solution
    nudged: Solution
    """The solver's own answer, which `solution` was carried back from."""
    sheds: Flags
    """By interval: whether it sheds load, or is about to."""
    movable: Flags | None


class Clearer:
    """Solves problems that hold `count` copies of the dispatch model, and then any columns and rows that link them."""

    def __init__(self, market: Market, model: DispatchModel, numbers: Numbers, shape: Problem, count: int) -> None:
        self._market = market
        self._model = model
        self._numbers = numbers
        self._count = count
        self._solver = WarmSolver()

        def columns(block: Block) -> Ints:
            return model.columns(block, count)

        self._cleared, self._shed, self._unbalanced = map(columns, (model.cleared, model.shed, model.unbalanced))
        self._shortfall, self._zonal = columns(model.shortfall), columns(model.zonal.required)
        self._offered = np.hstack([self._cleared, columns(model.bids)])
        self._short = np.hstack([self._shed, self._unbalanced, self._shortfall, columns(model.excess)])
        self._balance = model.rows(model.balance, count)
        self._limits = model.rows(model.limits, count)
        self._requirements = model.rows(model.requirements, count)
        self._cover = model.rows(model.zonal.cover, count)
        apart = [need.name in PRESETS[market.settings.preset].priced_apart for need in market.reserves.requirements]
        self._apart = np.flatnonzero(apart)
        offers = market.fleet.offers
        later = np.array([_LATER.get(product, 0) for product in offers.product])
        losses = (
            offers.of(("energy", *EMERGENCY_TIER)) * market.network.loss_sensitivity[market.fleet.bus[offers.resource]]
        )
        self._tie_costs = np.zeros(len(shape.cost))
        self._tie_costs[self._cleared] = _TIE_USD * (1 + later + 100 * losses)
        self._tie_costs[columns(model.bids)] = 2 * _TIE_USD * market.bids.sign
        self._tie_costs[self._shed] = 100 * _TIE_USD * np.sqrt(np.arange(1, model.shed.size + 1) / model.shed.size)
        self._tie_costs[self._shortfall] = 6 * _TIE_USD * (numbers.step_price > 0)
        self._tie_costs[columns(model.excess)] = 6 * _TIE_USD

    def clear(self, problem: Problem, first: int) -> Found:
        """`first` is the market's interval that the problem starts with."""
        weights = load_weights(self._market.load_mw[first : first + self._count])
        if self._numbers.per_energy_price.any():
            problem = self._following_energy_price(problem, weights, first)
        found = self._dispatch(problem, weights, first)
        if found.sheds.any() and (full := self._committed_full(found, first)).any():
            with suppress(InfeasibleError):  # no resource can come down either
                less = weights * np.where(full, -1.0, 1.0)[:, None]
                found = self._dispatch(problem, less, first)
                weights = less
        values = found.solution.values
        spent = found.problem.cost * found.solution.values
        duals = self._priced_apart(problem, found, weights, first) if len(self._apart) else found.solution.duals
        costs = np.array([spent[self._offered].sum(axis=1), spent[self._short].sum(axis=1)]).T
        deficient = np.array([sheds and self._numbers.is_deficient(first + i) for i, sheds in enumerate(found.sheds)])
        return Found(values, duals, costs, deficient, found.movable)

    def share(self, problem: Problem, values: Floats, movable: Flags) -> Floats:
        """Equal offers clear pro rata to their MW above the minimum, as far as the constraints allow."""
        widths = np.full(len(values), np.inf)
        widths[self._offered] = (problem.upper - problem.lower)[self._offered]
        widths[self._zonal], widths[self._short] = problem.upper[self._zonal], 0.0
        return share_evenly(problem, values, movable, widths)

    def _committed_full(self, found: _Solved, first: int) -> Flags:
        """Where the market committed just enough, nothing is scarce, so the price is that of the last MW."""
        chosen = (self._market.timeline.choice[first : first + self._count] >= ECONOMIC).any(axis=1)
        return chosen & found.sheds & (found.solution.values[self._shed].sum(axis=1) <= AT_BOUND)

    def _by_interval(self, duals: Floats) -> Floats:
        return duals[: self._count * len(self._model.problem.row_lower)].reshape(self._count, -1)

    def _dispatch(self, problem: Problem, weights: Floats, first: int) -> _Solved:
        """Load is shed last of all. The same basis, with that load at its price, gives the cost of the next MW."""
        found = self._solve_with_imbalance(problem, weights, first)
        if not found.sheds.any():
            return found
        before = found.solution.duals
        problem = found.problem
        for i, duals in enumerate(self._by_interval(before)):
            if found.sheds[i]:
                short = lmps(self._market, self._model, duals) > problem.cost[self._shed[i]] / 2
                problem = problem.changed(self._shed[i], cost=self._numbers.shed_price(first + i, duals, short))
        duals = self._solver.restore(problem, found.nudged).duals
        for rows in (self._limits, self._requirements, self._cover):  # easing one is never priced as a loss
            duals[rows] *= duals[rows] * before[rows] > 0
        return replace(found, problem=problem, solution=replace(found.solution, duals=duals))

    def _solve_with_imbalance(self, problem: Problem, weights: Floats, first: int) -> _Solved:
        """An imbalance is spread over all the load, so it may not grow to relieve a limit, nor add to load shed."""
        steps = self._unbalanced
        found = self._solve(problem, weights, first)
        if not self._limits.size or not steps.size:
            return found
        used_mw = found.solution.values[steps].sum(axis=1)
        used = used_mw > AT_BOUND
        if (used & ~found.sheds).any():
            unlimited = problem.changed(self._limits, row_lower=-np.inf, row_upper=np.inf)
            market_wide_mw = np.maximum(self._solve(unlimited, weights, first).solution.values[steps], 0.0)
            relieving = ~found.sheds & (used_mw > market_wide_mw.sum(axis=1) + AT_BOUND)
            problem = problem.changed(steps[relieving], upper=market_wide_mw[relieving])
            found = self._solve(problem, weights, first)
        if (used & found.sheds).any():
            return self._solve(problem.changed(steps[used & found.sheds], upper=0.0), weights, first)
        return found

    def _solve(self, problem: Problem, weights: Floats, first: int) -> _Solved:
        """An optimum that has been checked."""
        nudged = self._solver.solve(self._nudged(problem, weights))
        solution = self._solver.restore(problem, nudged)
        if not self._is_optimal(problem, solution):  # a nudge went past a corner that lay very near
            solution = nudged = self._solver.solve(problem)
            if not self._is_optimal(problem, solution):
                name = quoted(self._market.timeline.intervals[first])
                raise SolverError(f"The dispatch of interval {name} could not be proved optimal.")
        sheds = nudged.values[self._shed].sum(axis=1) > AT_BOUND / 100
        return _Solved(problem, solution, nudged, sheds, self._solver.movable(nudged))

    def _nudged(self, problem: Problem, weights: Floats) -> Problem:
        """Where several prices fit, favor those of a little more load, with each limit eased.

        An imbalance that ends where a step of its curve does is priced on that step.
        """
        lower = problem.row_lower.copy()
        upper = problem.row_upper.copy()
        most = problem.upper.copy()
        more_mw = _MORE_LOAD_MW * weights
        lower[self._balance] = upper[self._balance] = lower[self._balance] + more_mw
        most[self._shed] += 2 * np.abs(more_mw)
        most[self._unbalanced] += 2 * _MORE_LOAD_MW * (most[self._unbalanced] > 0)
        lower[self._requirements] -= _LESS_RESERVE_MW
        lower[self._cover] -= 2 * _LESS_RESERVE_MW  # so that the market-wide row holds the price that all zones share
        lower[self._limits] -= _MORE_LIMIT_MW
        upper[self._limits] += _MORE_LIMIT_MW
        return replace(problem, cost=problem.cost + self._tie_costs, upper=most, row_lower=lower, row_upper=upper)

    def _following_energy_price(self, problem: Problem, weights: Floats, first: int) -> Problem:
        """Find the energy price without the steps that follow it, then price those steps."""
        market = self._market
        numbers = self._numbers
        duals = self._by_interval(self._dispatch(problem, weights, first).solution.duals)
        energy_price = (weights * np.minimum(lmps(market, self._model, duals), market.price_cap)).sum(axis=1)
        prices = np.maximum(numbers.step_price + numbers.per_energy_price * energy_price[:, None], 0.0)
        return problem.changed(self._shortfall, cost=prices)

    def _priced_apart(self, problem: Problem, found: _Solved, weights: Floats, first: int) -> Floats:
        """Such a shortage keeps its own price. All others are found as if only what cleared had been required."""
        steps = self._model.step_requirement == self._apart[:, None]
        values = found.solution.values
        short_mw = values[self._shortfall] @ steps.T
        rows = self._requirements[:, self._apart][short_mw > AT_BOUND]
        short_mw = short_mw[short_mw > AT_BOUND]
        if not len(rows):
            return found.solution.duals
        met = problem.changed(rows, row_lower=problem.row_lower[rows] - short_mw)
        duals = self._dispatch(met, weights, first).solution.duals
        duals[rows] = found.solution.duals[rows]
        return duals

    def _is_optimal(self, problem: Problem, solution: Solution) -> bool:
        """Whether these MW and these prices prove each other optimal to within a cent an hour."""
        conditions = Conditions.of(problem, solution)
        room = conditions.room_to_gain
        margin = np.abs(conditions.margin)
        wrong = margin > _MOST_MARGIN_USD
        gap = margin[wrong] @ np.abs(room[wrong])
        return conditions.infeasibility <= _MOST_MISS_MW and bool(gap <= _MOST_GAP_USD * self._count)
