"""RAC and LAC: cover the forecast, and take the shortage and surplus steps only as needed (BPM-002, 6.2 and 6.3)."""

import time
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from pra.arrays import Flags, Floats
from pra.energy.commitment.formulation import Formulation
from pra.energy.commitment.horizon import Window
from pra.energy.commitment.search import search
from pra.energy.market.emergency import Emergency, with_floors
from pra.energy.market.market import Market
from pra.energy.market.products import COMMITTED, EMERGENCY_ONLY, RESERVES
from pra.lp import Problem, Sums
from pra.lp.mip import Best, Budget
from pra.lp.warm import InfeasibleError

_USED_MW = 1e-5
_STEP_GAP = 1e-4
_REGULATION = ("regulating", "regulation_down")
_LEFT_TO_THEIR_CURVES = ("ramp_up", "ramp_down", "short_term")


@dataclass(frozen=True)
class Step:
    interval: int
    step: str
    name: str
    mw: float


def as_forecast(market: Market) -> Market:
    """The forecast takes the place of the load and of every bid but fixed interchange."""
    forecast_mw = market.timeline.scaled(market.tables["buses"], "forecast_mw")
    bids = replace(market.bids, mw=market.bids.mw * market.bids.fixed)
    return replace(market, load_mw=np.where(np.isnan(forecast_mw), market.load_mw, forecast_mw), bids=bids)


class Reliability:
    """A ladder of last resorts. Each is held to its least before the next is, and cost comes after them all."""

    def __init__(self, window: Window, commitment_cost_only: bool) -> None:
        market = self._market = window.market
        every_tier = replace(market.emergencies, tier=np.full_like(market.emergencies.tier, 2))
        self.formulation = Formulation(replace(window, market=replace(market, emergencies=every_tier)))
        horizon = self._horizon = self.formulation.horizon
        self.depth_mw = np.nan_to_num(np.maximum(horizon.min_mw - market.tables["resources"]["emergency_min_mw"], 0))
        self._spilled = horizon.columns(horizon.model.spilled)
        self._earlier = market.timeline.choice == COMMITTED
        self._exports = np.broadcast_to(market.bids.kind == "export", market.bids.mw.shape)
        self._uses, self._lowered, self._curtailed = self._add_steps()
        decommitted = horizon.variables("decommitted", self._earlier)
        horizon.at_most("decommit", -decommitted - horizon.on, -1.0, self._earlier)
        emergency = self._uses["emergency maximum"] + self._uses["emergency-only resource"]
        self._rungs = [
            Sums.of(np.hstack([horizon.columns(b) for b in (horizon.model.shed, horizon.model.unbalanced)]).ravel()),
            self._shortfalls(regulation=True),
            decommitted,
            self._uses["load management"],
            self._shortfalls(regulation=False),
            Sums.joined([emergency, self._curtailed, self._lowered]),
        ]
        totals = Sums.joined([rung.total() for rung in self._rungs])
        self._caps = horizon.lp.at_most("rung", range(totals.size), totals, np.inf).term
        problem, self._constant = self.formulation.problem(commitment_cost_only)
        problem = problem.changed(horizon.on.term[self._earlier.ravel()], lower=0.0)
        problem = problem.changed(horizon.columns(horizon.model.bids)[self._exports], lower=0.0)
        self.problem = problem.changed(self._spilled, upper=np.inf)
        self.proved = True
        """Whether every last resort was proved to be at its least."""

    def solve(self, budget: Budget) -> Best:
        try:
            return search(self.formulation, self.problem.changed(self._caps, row_upper=0.0), budget, self._constant)
        except InfeasibleError:
            problem, values = self._climb(budget)
            return search(self.formulation, problem, budget, self._constant, values)

    def spilling(self) -> Problem:
        """The problem with output free to spill past the emergency minimums, to show where nothing fits."""
        return self.problem.changed(self._spill_rows, row_upper=np.inf)

    def steps(self, values: Floats) -> list[Step]:
        market = self._market
        shape = self._earlier.shape
        used = {step: sums.at(values).reshape(shape) for step, sums in self._uses.items()}
        used["emergency minimum"] = self._lowered.at(values).reshape(shape)
        found = [
            Step(int(t), step, names[i], round(float(mw[t, i]), 6))
            for step, mw, names in [
                ("export curtailed", self._curtailed_mw(values), market.bids.names),
                *((step, mw, market.fleet.names) for step, mw in used.items()),
            ]
            for t, i in np.argwhere(mw > _USED_MW)
        ]
        found += [
            Step(int(t), "decommitted", market.fleet.names[r], float(self._horizon.min_mw[t, r]))
            for t, r in np.argwhere(self._decommitted(values))
        ]
        return sorted(found, key=lambda step: step.interval)

    def after_steps(self, window: Window, values: Floats) -> Window:
        """The window with its emergencies declared, its exports cut and its minimums lowered."""
        market = self._market
        tiers = np.zeros(self._horizon.count, dtype=int)
        for step, sums in self._uses.items():
            used = sums.at(values).reshape(self._earlier.shape).sum(axis=1) > _USED_MW
            tiers = np.maximum(tiers, used * (2 if step == "load management" else 1))
        edges = np.flatnonzero(np.diff(tiers, prepend=-1, append=-1)).tolist()
        everywhere = np.ones_like(self._earlier[0])
        called = [Emergency(int(tiers[a]), slice(a, b), everywhere) for a, b in pairwise(edges) if tiers[a]]
        surplus = values[self._spilled].sum(axis=1, keepdims=True) > _USED_MW
        depth_mw = self.depth_mw * surplus
        market = replace(
            market,
            fleet=replace(market.fleet, min_mw=market.fleet.min_mw - depth_mw),
            bids=replace(market.bids, mw=market.bids.mw - self._curtailed_mw(values)),
            emergencies=with_floors([*market.emergencies.declared, *called], market.timeline, market.fleet),
        )
        return replace(window, market=market, transitions=window.transitions.waived(depth_mw > 0))

    def _add_steps(self) -> tuple[dict[str, Sums], Sums, Sums]:
        """What each resource gives beyond any declared emergency, its MW below its minimum, and exports cut."""
        horizon = self._horizon
        market = self._market
        tier = market.emergencies.tier
        kept_back = market.timeline.choice == EMERGENCY_ONLY
        whole = horizon.sold(("energy", *RESERVES)) + horizon.on.times(horizon.min_mw.ravel())
        uses = {
            "emergency maximum": horizon.sold(["emergency_energy"]).times((tier < 1).ravel()),
            "emergency-only resource": whole.times((kept_back & (tier < 1)).ravel()),
            "load management": horizon.sold(["load_management"]).times((tier < 2).ravel()),
        }
        deep = self.depth_mw > 0
        lowered = horizon.variables("lowered", deep)
        room = lowered - horizon.on.times((self.depth_mw * horizon.scaled).ravel())
        horizon.at_most("emergency_minimum", room, self.depth_mw * ~horizon.scaled, deep)
        cell = (np.arange(horizon.count)[:, None] * self._spilled.shape[1] + market.fleet.bus).ravel()
        unlinked = Sums.of(self._spilled.ravel()) - lowered.by(cell, self._spilled.size)
        self._spill_rows = horizon.lp.equal("spill", range(unlinked.size), unlinked, 0.0).term
        curtailed = horizon.variables("curtailed", self._exports)
        whole_export = (curtailed + Sums.of(horizon.columns(horizon.model.bids).ravel())).where(self._exports.ravel())
        horizon.lp.equal("export", range(whole_export.size), whole_export, market.bids.mw[self._exports])
        return {step: sums.pruned() for step, sums in uses.items()}, lowered, curtailed

    def _shortfalls(self, regulation: bool) -> Sums:
        model = self._horizon.model
        needs = self._market.reserves.requirements
        wanted = [need.name not in _LEFT_TO_THEIR_CURVES and (need.name in _REGULATION) == regulation for need in needs]
        steps = np.array(wanted, dtype=bool)[model.step_requirement] & (self._horizon.numbers.step_price > 0)
        return Sums.of(self._horizon.columns(model.shortfall)[:, steps].ravel())

    def _climb(self, budget: Budget) -> tuple[Problem, Floats | None]:
        problem = self.problem
        values = None
        for rung, cap in zip(self._rungs, self._caps, strict=True):
            cost = np.bincount(rung.term, rung.coefficient, len(problem.cost)).astype(np.float64)
            if values is not None and rung is self._rungs[-1]:
                problem = self._free_minimums_before_decommitting(problem, cost, values)
            if values is None or cost @ values > _USED_MW:
                share = replace(budget, gap=_STEP_GAP, deadline=(time.monotonic() + budget.deadline) / 2)
                best = search(self.formulation, replace(problem, cost=cost), share, start=values)
                values = best.values
                self.proved &= best.gap <= _STEP_GAP
            problem = problem.changed(cap, row_upper=max(float(cost @ values), 0.0))
        return problem, values

    def _free_minimums_before_decommitting(self, problem: Problem, cost: Floats, values: Floats) -> Problem:
        """Emergency minimums come first, so where a resource is decommitted they are no longer a last resort."""
        decommitting = np.broadcast_to(self._decommitted(values).any(axis=1, keepdims=True), self._earlier.shape)
        columns = self._lowered.where(decommitting.ravel()).term
        cost[columns] = 0.0
        entries = np.flatnonzero((problem.row == self._caps[-1]) & np.isin(problem.column, columns))
        return problem.changed(entries, coefficient=0.0)

    def _decommitted(self, values: Floats) -> Flags:
        return self._earlier & ~self.formulation.online(values)

    def _curtailed_mw(self, values: Floats) -> Floats:
        return self._curtailed.at(values).reshape(self._exports.shape).round(7)
