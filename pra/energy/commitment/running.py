"""Commit a market, as a whole or day by day, and dispatch and price what is committed."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from operator import attrgetter
from threading import Event
from typing import Any

import numpy as np

from pra.arrays import AnyArray, Flags
from pra.energy.commitment.formulation import Formulation
from pra.energy.commitment.horizon import Window
from pra.energy.commitment.infeasibility import explain
from pra.energy.commitment.pricing import dispatch_run, pricing_run
from pra.energy.commitment.reliability import Reliability, Step, as_forecast
from pra.energy.commitment.search import search
from pra.energy.commitment.transitions import build_transitions, earlier
from pra.energy.commitment.units import State, Units, build_units
from pra.energy.commitment.waiting import Progress, Stopwatch
from pra.energy.dispatch.awards import cleared_mw
from pra.energy.dispatch.clearing import Cleared
from pra.energy.dispatch.model import build_model
from pra.energy.market.emergency import Emergencies
from pra.energy.market.intervals import warn_of_gaps
from pra.energy.market.market import Market
from pra.energy.market.products import EMERGENCY_ONLY, UNAVAILABLE
from pra.errors import InputError, SolverError
from pra.lp.mip import Budget
from pra.lp.warm import InfeasibleError
from pra.tables.spelling import listed, quoted
from pra.tables.table import Notes

OBJECTIVES = ("day_ahead", "rac", "lac")
LONGEST_WINDOW_H = 168


@dataclass(frozen=True)
class Options:
    objective: str = "day_ahead"
    gap_pct: float = 0.1
    time_limit_s: float = 600.0
    """For each window."""
    day_by_day: bool = False

    def __post_init__(self) -> None:
        if self.objective not in OBJECTIVES:
            raise InputError(
                f"There is no objective named {quoted(str(self.objective))}. Choose from {listed(OBJECTIVES)}."
            )
        if not 0 <= self.gap_pct <= 100:
            raise InputError(f"The gap is {self.gap_pct:g}. Give a percent from 0 to 100.")
        if not self.time_limit_s > 0:
            raise InputError(f"The time limit is {self.time_limit_s:g}. Give more than 0 seconds.")


@dataclass(frozen=True)
class Search:
    """How the search of one window ended."""

    span: slice
    objective_usd: float
    bound_usd: float
    gap_pct: float
    ended: str


@dataclass(frozen=True)
class Committed:
    options: Options
    given: Market
    units: Units
    online: Flags
    dispatched: Cleared
    priced: Cleared
    searches: tuple[Search, ...]
    steps: tuple[Step, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class _Day:
    kept: int
    """How many of its window's intervals stand. The rest only look ahead."""
    online: Flags
    dispatched: Cleared
    priced: Cleared
    search: Search
    steps: list[Step]


def commit_market(given: Market, options: Options, progress: Progress | None, stop: Event) -> Committed:
    """Once `stop` is set, the day in hand ends with its best schedule, and no other day is begun."""
    notes = Notes()
    units = build_units(given, notes)
    warn_of_gaps(given.tables["profiles"], given.settings.interval_minutes, notes)
    market = _without_emergency_only(given, units) if options.objective == "day_ahead" else as_forecast(given)
    model = build_model(market)
    transitions = build_transitions(market, units)
    state = units.initial
    windows = _windows(market, options)
    days = list[_Day]()
    for span, kept in windows:
        window = Window(market.during(span), model, units, transitions.during(span), state)
        watch = Stopwatch(progress, options.time_limit_s, stop, len(days), len(windows))
        budget = Budget(options.gap_pct / 100, watch.deadline, watch.searching, stop)
        days.append(day := _commit_window(window, span, kept, options.objective, budget, watch))
        above_mw = cleared_mw(day.dispatched, ["energy"])[kept - 1] - window.market.fleet.min_mw[kept - 1]
        state = State(units.hours(state, day.online[:kept])[-1], np.maximum(above_mw, 0.0) * day.online[kept - 1])
        if progress and len(windows) > 1:
            progress("Days", len(days), len(windows))
        if stop.is_set():
            break
    online = np.vstack([day.online[: day.kept] for day in days])
    market = market.during(slice(0, len(online)))
    dispatched, priced = (_joined(market, days, run) for run in ("dispatched", "priced"))
    searches = tuple(day.search for day in days)
    steps = tuple(step for day in days for step in day.steps)
    return Committed(
        options=options,
        given=given,
        units=units,
        online=online,
        dispatched=dispatched,
        priced=priced,
        searches=searches,
        steps=steps,
        warnings=notes.distinct_warnings,
    )


def _windows(market: Market, options: Options) -> list[tuple[slice, int]]:
    """Each window's intervals, and how many of them it settles."""
    count = len(market.timeline.intervals)
    hours = market.settings.interval_h
    if not options.day_by_day and count * hours <= LONGEST_WINDOW_H:
        return [(slice(0, count), count)]
    day = max(round(24 / hours), 1)
    ahead = math.ceil(market.settings.look_ahead_h / hours)
    return [(slice(t, min(t + day + ahead, count)), min(day, count - t)) for t in range(0, count, day)]


def _without_emergency_only(market: Market, units: Units) -> Market:
    """Day-ahead, such a resource can run only in a declared emergency, or to finish its minimum run."""
    called = market.emergencies.tier > 0
    kept_back = market.timeline.choice == EMERGENCY_ONLY
    if not kept_back.any():
        return market
    may_run = units.held(units.initial, len(called))[0]
    for lag in range(min(int(units.min_up.max()), len(called))):
        may_run |= earlier(called, lag) & (lag < units.min_up)
    barred = kept_back & ~may_run
    timeline = market.timeline
    status, choice = (np.where(barred, UNAVAILABLE, a).astype(np.int8) for a in (timeline.status, timeline.choice))
    fleet = replace(market.fleet, min_mw=market.fleet.min_mw * ~barred)
    return replace(market, timeline=replace(timeline, status=status, choice=choice), fleet=fleet)


def _commit_window(window: Window, span: slice, kept: int, objective: str, budget: Budget, watch: Stopwatch) -> _Day:
    steps = []
    proved = True
    if objective == "day_ahead":
        with watch.during("Building the model"):
            formulation = Formulation(window)
            problem, constant = formulation.problem(commitment_cost_only=False)
        try:
            best = search(formulation, problem, budget, constant)
        except InfeasibleError:
            raise explain(formulation, problem, budget, np.zeros(formulation.linked.shape)) from None
    else:
        with watch.during("Building the model"):
            reliability = Reliability(window, commitment_cost_only=objective == "rac")
        formulation = reliability.formulation
        try:
            best = reliability.solve(budget)
        except InfeasibleError:
            raise explain(formulation, reliability.spilling(), budget, reliability.depth_mw) from None
        steps = [
            replace(s, interval=s.interval + span.start) for s in reliability.steps(best.values) if s.interval < kept
        ]
        window = reliability.after_steps(window, best.values)
        proved = reliability.proved
    reached = proved and best.gap <= budget.gap + 1e-9
    ended = "gap reached" if reached else "interrupted" if budget.stop.is_set() else "time limit"
    online = formulation.online(best.values)
    try:
        with watch.during("Dispatching the schedule"):
            dispatched = dispatch_run(window, online)
        with watch.during("Finding the ELMPs"):
            priced = pricing_run(window, online, dispatched)
    except InfeasibleError:
        raise SolverError(f"The schedule that starts{window.market.when(0)} could not be dispatched.") from None
    return _Day(kept, online, dispatched, priced, Search(span, best.cost, best.bound, 100 * best.gap, ended), steps)


def _joined(market: Market, days: list[_Day], run: str) -> Cleared:
    """The intervals that stand, from every day's dispatch run or pricing run."""
    parts: list[Cleared] = [getattr(day, run) for day in days]

    def rows(of: Callable[[Cleared], AnyArray]) -> AnyArray:
        return np.concatenate([of(part)[: day.kept] for part, day in zip(parts, days, strict=True)])

    market = replace(
        market,
        timeline=replace(market.timeline, status=rows(attrgetter("market.timeline.status"))),
        fleet=replace(market.fleet, min_mw=rows(attrgetter("market.fleet.min_mw"))),
        emergencies=Emergencies((), *(rows(attrgetter(f"market.emergencies.{name}")) for name in ("tier", "floor"))),
    )
    names = ("optimum", "duals", "cost_usd_h", "shortage_cost_usd_h", "deficient")
    arrays: dict[str, Any] = {name: rows(attrgetter(name)) for name in names}
    return Cleared(market, parts[0].model, np.arange(len(market.load_mw)), **arrays)
