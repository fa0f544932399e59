"""Which units a participant should keep, retire or build for the year."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from pra.arrays import SOLVER_NOISE, Floats, ratio, snapped
from pra.auction.case.inputs import Inputs
from pra.auction.case.tolerances import FLOAT_ERROR, HALF_A_CENT, HALF_A_TENTH_MW
from pra.auction.outcome.ranges import SCENARIO, range_tables
from pra.errors import InputError
from pra.parallel import Pool, Progress
from pra.planning.calculated import Calculated
from pra.planning.decisions import bilateral
from pra.planning.decisions.evaluation import Evaluator
from pra.planning.decisions.plan_search import MOST_EXACT_UNITS, PlanSearch
from pra.planning.decisions.ranges import ByChoice, price_figures, weigh_assumptions
from pra.planning.decisions.risk import Risk
from pra.planning.decisions.units import Plan, Units, plan_prices, runs_of, unit_figures
from pra.planning.scenarios.scenarios import Scenarios
from pra.planning.scenarios.statistics import cents
from pra.ranges.figures import ACP, Name
from pra.tables.results import COUNT, MW, PERCENT, PRICE, TEXT, USD, ResultTable, frames_of
from pra.tables.spelling import listed, quoted, suggestion
from pra.tables.words import yes_no

TODAY = bilateral.AS_IT_STANDS
BEST = "best"
UNFLAGGED = "best unflagged"
WORST_TAIL = "best worst-tail"
BREAK_EVEN = "break_even_usd_mw_year"
EARNS = "earns_usd_mw_year"
MOST_RANGED_UNITS = 50
"""Each adds a plan or two to clear on every stack."""
_CHOICE = {"choice": (TEXT, f"{TODAY}, {BEST}, {UNFLAGGED} or {WORST_TAIL}.")}
_PLAN = {
    "plan": (TEXT, "What it retires and builds."),
    "profit_usd": (
        USD,
        "Revenue over all the seasons, less unit costs, its load's cost and contracts. Over scenarios, the mean.",
    ),
    "gain_usd": (USD, "Beside keeping every unit and building none."),
    "worst_tail_profit_usd": (USD, "The mean over the worst tenth of the scenarios."),
    "loses_pct": (PERCENT, "The share of the scenarios in which it earns less than changing nothing."),
    "flagged": (TEXT, "Whether it retires a unit that would cover its own cost. Blank where that was not tried."),
}
TABLES = {
    "units": ResultTable(
        "What the best plan does with each unit.",
        {
            "resource": (TEXT, "The unit."),
            "decision": (TEXT, "keep or retire. For a row of candidate_units, build or do not build."),
            "mw": (MW, "Its largest seasonal MW."),
            "going_forward_usd_mw_year": (USD, "Its yearly cost for each MW."),
            "break_even_usd_mw_year": (USD, "The cost above which the best plan is one without it."),
            "earns_usd_mw_year": (USD, "What it earns in the auction if it runs, with the rest of the best plan."),
            "price_effect_usd": (USD, "What its running then does to the owner's other units, load and contracts."),
            "flagged": (TEXT, "Whether it is retired although it would cover its own cost, which is withholding."),
        },
    ),
    "choices": ResultTable("The plans that matter most.", _CHOICE | _PLAN),
    "plans": ResultTable("Every plan that was tried, best first.", _PLAN),
    "prices": ResultTable(
        "The prices that each choice leads to. Over scenarios, the mean.",
        {**_CHOICE, "season": (TEXT, "The season."), "zone": (TEXT, "The zone."), "acp": (PRICE, "Its ACP.")},
    ),
    "scenario_profits": ResultTable(
        "Each choice in each scenario.",
        {"scenario": (TEXT, "The scenario."), **_CHOICE, "profit_usd": (USD, "The profit over all the seasons.")},
    ),
    "search": ResultTable(
        "How the best plan was found.",
        {
            "units": (COUNT, "The units that were judged."),
            "plans_tried": (COUNT, "The plans that were cleared."),
            "exact": (TEXT, "yes if that is every plan."),
        },
    ),
    **bilateral.TABLES,
}
DECLARED = TABLES | range_tables(SCENARIO, beside="the case as it stands, which for a profit is the gain")


@dataclass(frozen=True, kw_only=True)
class TriedPlan:
    retires: Sequence[str]
    builds: Sequence[str]
    profit_usd: float
    gain_usd: float
    worst_tail_usd: float
    loses_pct: float
    flagged: bool | None
    """Whether it withholds. None where the search did not try what it takes to tell."""


@dataclass(frozen=True, kw_only=True)
class UnitChoice(Calculated):
    participant: str
    units: Units
    risk: Risk
    chosen: Mapping[str, TriedPlan]
    """The plan of each row of the choices table."""
    price_effect_usd: float
    """The part of the best plan's gain that comes from moving prices."""
    new_shortages: Sequence[tuple[str, str]]
    """Each season and zone in which the best plan makes a shortage price more likely."""
    below_accredited: Sequence[str]
    """The units that offer less than their accredited MW."""


class _Call(NamedTuple):
    """The plans that decide one unit's figures."""

    unit: int
    mw: float
    best_with: Plan
    best_without: Plan
    best_with_it_running: Plan
    """The best plan of all, changed if need be so that the unit runs."""


def choose_units(
    inputs: Inputs, participant: str, exact: bool, scenarios: Scenarios, pool: Pool, progress: Progress | None
) -> UnitChoice:
    units = _units(inputs, participant, exact)
    seasons = [auction.season for auction in inputs.auctions]
    zones = list(dict.fromkeys(zone for auction in inputs.auctions for zone in auction.zones.names))
    evaluator = Evaluator(inputs, scenarios, pool, progress)
    contracts = bilateral.contract_tables(evaluator, inputs, participant)
    risk = evaluator.risk
    unit_mw, cost_usd = risk.mean(evaluator.run(unit_figures, (participant, units.names), [None]))[0]

    search = PlanSearch(evaluator, participant, units.names, tuple((~units.candidate).tolist()), len(seasons))
    search.run(exact)
    tried = _tried_plans(search, units, risk)
    chosen = {TODAY: search.today, BEST: search.best(), UNFLAGGED: search.best(unflagged=True)}
    if len(risk) > 1:
        chosen[WORST_TAIL] = max(tried, key=lambda plan: tried[plan].worst_tail_usd)
    by_scenario = evaluator.run(plan_prices, (participant, units.names, zones), list(chosen.values()), len(seasons))
    acp, shortage_chance = np.moveaxis(risk.mean(by_scenario), 2, 0)  # each by choice, season and zone
    evaluator.finish()

    calls = _calls(search, unit_mw)
    places = itertools.product(chosen, seasons, zones)
    tables = contracts | frames_of(
        TABLES,
        units=_unit_rows(search, units, calls, cost_usd),
        choices=[(choice, *_plan_row(tried[plan], units)) for choice, plan in chosen.items()],
        plans=[_plan_row(plan, units) for plan in tried.values()],
        prices=[
            (*place, price)
            for place, price in zip(places, snapped(acp, SOLVER_NOISE).ravel(), strict=True)
            if not np.isnan(price)
        ],
        scenario_profits=[
            (name, choice, cents(search.profits[plan][number]))
            for number, name in enumerate(evaluator.names)
            for choice, plan in chosen.items()
        ],
        search=[(len(units.names), len(tried), yes_no(search.exact))],
    )
    reported = {choice: {("profit_usd", "", participant): tried[plan].profit_usd} for choice, plan in chosen.items()}
    for choice, season, zone, price in tables["prices"].to_numpy().tolist():
        reported[choice][ACP, season, zone] = price
    reported = {
        choice: bilateral.with_contract_figures(inputs, [participant], figures) for choice, figures in reported.items()
    }
    ranged = _closest_calls(search, calls)
    for call in ranged:
        for figure in (BREAK_EVEN, EARNS):
            reported[BEST][figure, "", units.names[call.unit]] = tables["units"][figure].iloc[call.unit]
    try_choices = partial(_try_choices, inputs, participant, units.names, chosen, ranged)
    doubts = weigh_assumptions(evaluator, try_choices, reported)
    chance_of = dict(zip(chosen, shortage_chance, strict=True))
    more_likely = np.argwhere(chance_of[BEST] > chance_of[TODAY] + FLOAT_ERROR)
    return UnitChoice(
        inputs=inputs,
        tables={name: tables[name] for name in TABLES} | dict(doubts.ranges.tables),
        ranges=doubts.ranges,
        warnings=[*doubts.warnings, *inputs.warnings, *evaluator.warnings],
        participant=participant,
        units=units,
        risk=risk,
        chosen={choice: tried[plan] for choice, plan in chosen.items()},
        price_effect_usd=search.price_effect_usd(chosen[BEST]),
        new_shortages=[(seasons[season], zones[zone]) for season, zone in more_likely],
        below_accredited=_below_accredited(inputs, units),
    )


def _calls(search: PlanSearch, mw: Floats) -> list[_Call]:
    best = search.best()
    plans = list(search.mean)
    runs = np.array(plans)
    profit_usd = np.array(list(search.mean.values()))
    return [
        _Call(
            unit=unit,
            mw=float(mw[unit]),
            best_with=plans[np.where(runs[:, unit], profit_usd, -np.inf).argmax()],
            best_without=plans[np.where(runs[:, unit], -np.inf, profit_usd).argmax()],
            best_with_it_running=(*best[:unit], True, *best[unit + 1 :]),
        )
        for unit in range(len(best))
    ]


def _lead_usd(profit_usd: Mapping[Plan, float], call: _Call) -> float:
    return profit_usd[call.best_with] - profit_usd[call.best_without]


def _closest_calls(search: PlanSearch, calls: Sequence[_Call]) -> list[_Call]:
    with_mw = [call for call in calls if call.mw]
    return sorted(with_mw, key=lambda call: abs(_lead_usd(search.mean, call)) / call.mw)[:MOST_RANGED_UNITS]


def _try_choices(
    base: Inputs,
    participant: str,
    names: Sequence[str],
    chosen: Mapping[str, Plan],
    calls: Sequence[_Call],
    case: Inputs,
) -> ByChoice:
    units = Units(case, participant)
    runs = runs_of(units, names, list(chosen.values()))
    profits_usd, _ = units.years(runs)
    seasons = units.cleared(runs)
    figures = {}
    for row, choice in enumerate(chosen):
        prices = price_figures(case.auctions, (season.awards.acp[row] for season in seasons))
        figures[choice] = {("profit_usd", "", participant): profits_usd[row]}
        figures[choice] |= bilateral.with_contract_figures(base, [participant], prices)
    figures[BEST] |= _try_calls(units, names, calls)
    return figures


def _try_calls(units: Units, names: Sequence[str], calls: Sequence[_Call]) -> dict[Name, float]:
    """Each unit's break-even cost and earnings, from the plans that decided them on the case's own offers."""
    calls = [call for call in calls if names[call.unit] in units.names]
    if not calls:
        return {}
    plans = sorted({plan for call in calls for plan in (call.best_with, call.best_without, call.best_with_it_running)})
    profits_usd, margins_usd = units.years(runs_of(units, names, plans))
    profit_of = dict(zip(plans, profits_usd.tolist(), strict=True))
    figures = {}
    for call in calls:
        name = names[call.unit]
        place = units.names.index(name)
        cost_usd = units.cost_usd_mw_year[place] * units.mw[place]
        margin_usd = margins_usd[plans.index(call.best_with_it_running), place]
        figures[BREAK_EVEN, "", name] = (cost_usd + _lead_usd(profit_of, call)) / call.mw
        figures[EARNS, "", name] = (cost_usd + margin_usd) / call.mw
    return figures


def _units(inputs: Inputs, participant: str, exact: bool) -> Units:
    units = Units(inputs, participant)
    if not units.resources:
        owners = [name for auction in inputs.auctions for name in auction.offers.participant]
        known = dict.fromkeys([*owners, *inputs.tables["candidate_units"]["participant"]])
        raise InputError(f"{quoted(participant)} owns no unit in this case. {suggestion(participant, known)}")
    if not units.names:
        raise InputError(
            f"No unit of {quoted(participant)} has a yearly cost. Add a unit_costs table, with the columns resource "
            f"and going_forward_usd_mw_year, and a row for each unit to judge: {listed(sorted(units.resources), 6)}."
        )
    if exact and len(units.names) > MOST_EXACT_UNITS:
        raise InputError(
            f"{len(units.names)} units make too many plans to try every one. Leave out --exact, or keep at most "
            f"{MOST_EXACT_UNITS} units of {quoted(participant)} in the unit_costs table."
        )
    return units


def _tried_plans(search: PlanSearch, units: Units, risk: Risk) -> dict[Plan, TriedPlan]:
    """The best comes first."""
    best = search.best()
    plans = sorted(search.mean, key=lambda plan: (plan != best, -round(search.mean[plan], 2), search.order(plan)))
    profits_usd = np.array([search.profits[plan] for plan in plans]).T
    mean_usd = cents(risk.mean(profits_usd))
    gain_usd = cents(mean_usd - mean_usd[plans.index(search.today)])
    worst_tail_usd = cents(risk.worst_tail(profits_usd))
    loses = profits_usd < search.profits[search.today][:, None] - HALF_A_CENT
    loses_pct = (100 * risk.weights @ loses).round(6)
    return {
        plan: TriedPlan(
            retires=list(itertools.compress(units.names, ~np.array(plan) & ~units.candidate)),
            builds=list(itertools.compress(units.names, np.array(plan) & units.candidate)),
            profit_usd=mean_usd[i],
            gain_usd=gain_usd[i],
            worst_tail_usd=worst_tail_usd[i],
            loses_pct=loses_pct[i],
            flagged=search.flagged(plan),
        )
        for i, plan in enumerate(plans)
    }


def _plan_row(plan: TriedPlan, units: Units) -> tuple[object, ...]:
    changes = {"retire": plan.retires, "build": plan.builds}
    name = "; ".join(f"{verb} {', '.join(names)}" for verb, names in changes.items() if names)
    if not name:
        name = "build none" if units.candidate.all() else "keep all"
    flagged = "" if plan.flagged is None else yes_no(plan.flagged)
    return name, plan.profit_usd, plan.gain_usd, plan.worst_tail_usd, plan.loses_pct, flagged


def _unit_rows(
    search: PlanSearch, units: Units, calls: Sequence[_Call], cost_usd: Floats
) -> Iterator[tuple[object, ...]]:
    best = search.best()
    withheld = search.withheld(best)
    for unit, (name, call) in enumerate(zip(units.names, calls, strict=True)):
        lead_usd = _lead_usd(search.mean, call)
        margin_usd = search.margin_if_run(best, unit)
        cost_break_even_and_earnings_usd = cost_usd[unit] + np.array([0.0, lead_usd, margin_usd])
        rates_usd_mw = cents(ratio(cost_break_even_and_earnings_usd, np.array(call.mw), np.nan))
        with_it_usd = search.mean[call.best_with_it_running]
        without_usd = search.mean[(*best[:unit], False, *best[unit + 1 :])]
        price_effect_usd = cents(np.array(with_it_usd - without_usd - margin_usd))
        decision = _decision(is_candidate=bool(units.candidate[unit]), runs=bool(best[unit] and call.mw))
        yield name, decision, round(call.mw, 6), *rates_usd_mw, price_effect_usd, yes_no(withheld[unit])


def _decision(is_candidate: bool, runs: bool) -> str:
    if is_candidate:
        return "build" if runs else "do not build"
    return "keep" if runs else "retire"


def _below_accredited(inputs: Inputs, units: Units) -> list[str]:
    table = inputs.tables["accredited_mw"]
    offered_mw = dict(zip(units.names, units.mw, strict=True))
    rows = zip(table["resource"], table["accredited_mw"], strict=True)
    return list(dict.fromkeys(name for name, mw in rows if mw > offered_mw.get(name, mw) + HALF_A_TENTH_MW))
