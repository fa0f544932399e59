"""Which units a participant should keep, retire or build for the year."""

import itertools
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from pra.arrays import SOLVER_NOISE, Floats, ratio, snapped
from pra.auction.case.inputs import Inputs
from pra.auction.outcome.answer import Answer
from pra.errors import InputError
from pra.parallel import Pool, Progress
from pra.planning.decisions import bilateral
from pra.planning.decisions.evaluation import Evaluator
from pra.planning.decisions.labels import LABELS
from pra.planning.decisions.owners import without_load
from pra.planning.decisions.plan_search import MOST_EXACT_UNITS, PlanSearch
from pra.planning.decisions.risk import Risk
from pra.planning.decisions.units import Plan, Units, plan_prices, unit_figures
from pra.planning.scenarios.comparison_summary import dollars
from pra.planning.scenarios.scenarios import Scenarios
from pra.planning.scenarios.statistics import cents
from pra.tables.results import COUNT, MW, PERCENT, PRICE, TEXT, USD, Chart, ResultTable, frames_of
from pra.tables.spelling import listed, quoted, suggestion
from pra.tables.words import usd, yes_no

TODAY, BEST, UNFLAGGED, WORST_TAIL = "as the case stands", "best", "best unflagged", "best worst-tail"
_CHOICE = {"choice": (TEXT, f"{TODAY}, {BEST}, {UNFLAGGED} or {WORST_TAIL}.")}
_PLAN = {
    "plan": (TEXT, "What it retires and builds."),
    "profit_usd": (
        USD,
        "The year's revenue, less unit costs, its load's cost and contracts. Over scenarios, the mean.",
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
        {"scenario": (TEXT, "The scenario."), **_CHOICE, "profit_usd": (USD, "The year's profit.")},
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
_DECISIONS = {(False, True): "keep", (False, False): "retire", (True, True): "build", (True, False): "do not build"}
_MOST_NAMED = 6
_MOST_BARS = 24


def choose_units(
    inputs: Inputs, participant: str, exact: bool, scenarios: Scenarios, pool: Pool, progress: Progress | None
) -> Answer:
    units = _units(inputs, participant, exact)
    evaluator, job = Evaluator(inputs, scenarios, pool, progress), (participant, units.names)
    contract_tables, on_contracts = bilateral.weigh_contracts(evaluator, inputs, participant)
    risk, seasons = evaluator.risk, [auction.season for auction in inputs.auctions]
    unit_mw, cost_usd = risk.mean(evaluator.run(unit_figures, job, [None]))[0]
    search = PlanSearch(evaluator, *job, tuple((~units.candidate).tolist()), len(seasons))
    search.run(exact)
    plans = _plans(search, units, risk)
    chosen = {TODAY: search.today, BEST: search.best(), UNFLAGGED: search.best(unflagged=True)}
    if len(risk) > 1:
        chosen[WORST_TAIL] = max(plans, key=lambda plan: plans[plan][3])
    zones = list(dict.fromkeys(zone for auction in inputs.auctions for zone in auction.zones.names))
    outcomes = risk.mean(evaluator.run(plan_prices, (*job, zones), list(chosen.values()), len(seasons)))
    acp, short = snapped(outcomes[:, :, 0], SOLVER_NOISE), outcomes[:, :, 1]
    evaluator.finish()
    tables = contract_tables | frames_of(
        TABLES,
        units=_unit_rows(search, units, unit_mw, cost_usd),
        choices=[(choice, *plans[plan]) for choice, plan in chosen.items()],
        plans=plans.values(),
        prices=[
            (*place, price)
            for place, price in zip(itertools.product(chosen, seasons, zones), acp.ravel(), strict=True)
            if not np.isnan(price)
        ],
        scenario_profits=[
            (name, choice, cents(search.profits[plan][number]))
            for number, name in enumerate(evaluator.names)
            for choice, plan in chosen.items()
        ],
        search=[(len(units.names), len(plans), yes_no(search.exact))],
    )
    home = tables["contract_prices"]["zone"].head(1)
    prices = tables["prices"][tables["prices"]["zone"].isin(home) & (tables["prices"]["choice"] == BEST)]
    on_buying = bilateral.break_even(inputs, prices, "With the best plan", "acp")
    finding, *more = _sentences(search, units, risk, chosen)
    on_prices = [*_price_move(search, tables, risk), *_new_shortages(short, seasons, zones, risk)]
    risky = ["worst_tail_profit_usd", "loses_pct"] * (len(risk) > 1)
    return Answer(
        title=f"Units to keep for {participant}",
        sentences=[finding, *on_prices, *more, *on_contracts, *on_buying, *_limits(search, units)],
        tables={name: tables[name] for name in TABLES},
        declared=TABLES,
        labels=LABELS,
        leading={
            "units": [column for column in tables["units"] if column != "price_effect_usd"],
            "choices": ["choice", "plan", "profit_usd", "gain_usd", *risky, "flagged"],
        },
        cases=[inputs],
        warnings=[*inputs.warnings, *_doubts(inputs, units), *evaluator.warnings],
        charts=[_chart(tables["units"])],
    )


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


def _plans(search: PlanSearch, units: Units, risk: Risk) -> dict[Plan, tuple[str, float, float, float, float, str]]:
    best = search.best()
    plans = sorted(search.mean, key=lambda plan: (plan != best, -round(search.mean[plan], 2), search.order(plan)))
    profits = np.array([search.profits[plan] for plan in plans]).T
    mean, tail = cents(risk.mean(profits)), cents(risk.worst_tail(profits))
    gain = cents(mean - mean[plans.index(search.today)])
    loses_pct = (100 * risk.weights @ (profits < search.profits[search.today][:, None] - 0.005)).round(6)
    verdict = {True: "yes", False: "no", None: ""}
    return {
        plan: (_changes(units, plan), mean[i], gain[i], tail[i], loses_pct[i], verdict[search.flagged(plan)])
        for i, plan in enumerate(plans)
    }


def _changes(units: Units, plan: Plan, most: int | None = None) -> str:
    changed = np.array(plan) == units.candidate
    parts = [
        f"{verb} {_joined(list(itertools.compress(units.names, which)), most)}"
        for verb, which in (("retire", changed & ~units.candidate), ("build", changed & units.candidate))
        if which.any()
    ]
    return "; ".join(parts) or ("build none" if units.candidate.all() else "keep all")


def _joined(names: Sequence[str], most: int | None) -> str:
    """In a sentence, where there is a limit, the last name follows "and"."""
    if not most or len(names) == 1:
        return ", ".join(names)
    last = names[-1] if len(names) <= most else f"{len(names) - most} more"
    return f"{', '.join(names[: min(most, len(names) - 1)])} and {last}"


def _unit_rows(search: PlanSearch, units: Units, mw: Floats, cost_usd: Floats) -> Iterator[tuple[object, ...]]:
    best, runs, mean = search.best(), np.array(list(search.mean)), np.array(list(search.mean.values()))
    withheld = search.withheld(best)
    for unit, name in enumerate(units.names):
        lead = mean[runs[:, unit]].max() - mean[~runs[:, unit]].max()
        with_it, without = (search.mean[(*best[:unit], on, *best[unit + 1 :])] for on in (True, False))
        margin = search.margin_if_run(best, unit)
        rates = ratio(cost_usd[unit] + np.array([0.0, lead, margin]), mw[unit], np.nan)
        decision = _DECISIONS[bool(units.candidate[unit]), bool(best[unit] and mw[unit])]
        effect = cents(np.array(with_it - without - margin))
        yield name, decision, round(mw[unit], 6), *cents(rates), effect, yes_no(withheld[unit])


def _sentences(search: PlanSearch, units: Units, risk: Risk, chosen: dict[str, Plan]) -> Iterator[str]:
    today, best = search.today, chosen[BEST]

    def words(plan: Plan) -> str:
        return "change nothing" if plan == today else _changes(units, plan, _MOST_NAMED).replace("; ", ", and ")

    def gain(plan: Plan) -> str:
        return dollars(round(search.mean[plan], 2) - round(search.mean[today], 2))

    if best == today:
        verdict = ["keep every unit"] * any(today) + ["build nothing"] * (not all(today))
        yield f"{units.participant} does best to {' and '.join(verdict)}{risk.on_average}."
    else:
        yield f"{units.participant} does best to {words(best)}. That gains {gain(best)} a year{risk.on_average}."
    if withheld := list(itertools.compress(units.names, search.withheld(best))):
        clean = chosen[UNFLAGGED]
        yield (
            f"Retiring {_joined(withheld, _MOST_NAMED)} pays only by raising prices, since "
            f"{'each' if withheld[1:] else 'it'} would cover its own cost. A market monitor would call that "
            "withholding, which can break MISO's tariff and the law. "
            f"The best plan without withholding is to {words(clean)}"
            + (f", which gains {gain(clean)}." if clean != today else ".")
        )
    if WORST_TAIL in chosen:
        tail, safest = (
            {plan: float(risk.worst_tail(search.profits[plan])) for plan in chosen.values()},
            chosen[WORST_TAIL],
        )
        yield f"In the worst tenth of the scenarios, the best plan's profit is {dollars(tail[best])}" + (
            ", and no plan that was tried does better."
            if safest == best
            else f". The safest plan is to {words(safest)}, which makes that {dollars(tail[safest])}."
            + " That plan would be flagged as withholding." * bool(search.flagged(safest))
        )


def _price_move(search: PlanSearch, tables: Mapping[str, pd.DataFrame], risk: Risk) -> Iterator[str]:
    """Of equal moves, that in the participant's own zone is told."""
    acp = tables["prices"].pivot(index=["season", "zone"], columns="choice", values="acp")
    moves = (acp[BEST] - acp[TODAY]).abs().round(2)
    if not moves.any():
        return
    places, home = moves.index[moves == moves.max()].tolist(), tables["contract_prices"]["zone"].tolist()
    season, zone = min(places, key=lambda place: [*home, place[1]].index(place[1]))
    best, (before, after) = search.best(), (usd(acp[choice][season, zone]) for choice in (TODAY, BEST))
    yield f"The price then moves most in {season}, from {before} to {after} per MW-day in {zone}{risk.on_average}."
    effect, gain = search.price_effect_usd(best), search.mean[best] - search.mean[search.today]
    if effect < -0.005:
        yield f"The change in prices costs it {dollars(-effect)}, and the gain counts that."
    elif effect > 0.005:
        doubt = effect > gain / 2 and all(np.less_equal(best, search.today)) and not search.flagged(best)
        yield f"The change in prices brings it {dollars(effect)}, and the gain counts that." + doubt * (
            " No retired unit would cover its own cost, but a market monitor may still question so large an effect."
        )


def _new_shortages(short: Floats, seasons: Sequence[str], zones: Sequence[str], risk: Risk) -> Iterator[str]:
    """`short` is the chance of a shortage price, by choice, season and zone. The best plan follows today's."""
    if (more := short[1] > short[0] + 1e-9).any():
        when, where = (
            list(itertools.compress(*pair)) for pair in ((seasons, more.any(axis=1)), (zones, more.any(axis=0)))
        )
        verb = "makes a shortage price more likely" if len(risk) > 1 else "brings a shortage price"
        yield f"The plan {verb} in {_joined(where, _MOST_NAMED)}, in {_joined(when, _MOST_NAMED)}."


def _limits(search: PlanSearch, units: Units) -> Iterator[str]:
    count = len(units.names)
    if search.exact:
        yield f"All {len(search.mean):,} plans were cleared, so this is exact. Others' offers are held as they are."
    else:
        yield (
            f"This is not proven to be the best: a search cleared {len(search.mean):,} plans for the {count} units, "
            "with other owners' offers held as they are." + " --exact clears every plan." * (count <= MOST_EXACT_UNITS)
        )
    yield from without_load(units.inputs, units.participant)
    if others := sorted(units.resources - set(units.names)):
        yield f"Units with no row in unit_costs are kept, and no cost is counted for them: {_joined(others, 3)}."


def _doubts(inputs: Inputs, units: Units) -> Iterator[str]:
    if (days := sum(auction.days for auction in inputs.auctions)) < bilateral.DAYS_IN_A_YEAR:
        yield (
            f"The case has only {days} days, so each unit's cost for a whole year is set against what it earns in "
            "those days. Add the other seasons, or put only these days' share of each cost in unit_costs."
        )
    if units.shared:
        yield (
            f"Others own part of {listed(units.shared)}. A unit is kept or retired whole, and only the MW of "
            f"{quoted(units.participant)} bear its cost here."
        )
    table, offered = inputs.tables["accredited_mw"], dict(zip(units.names, units.mw, strict=True))
    larger = [
        name
        for name, mw in zip(table["resource"], table["accredited_mw"], strict=True)
        if mw > offered.get(name, mw) + 0.05
    ]
    if larger and not units.shared:
        yield f"The yearly cost of {listed(dict.fromkeys(larger))} is on offered MW, which are below accredited MW."


def _chart(units: pd.DataFrame) -> Chart:
    shown = units.dropna().head(_MOST_BARS) if units["mw"].any() else units.fillna(0.0)
    columns = {"cost": "going_forward_usd_mw_year", "break-even cost": "break_even_usd_mw_year"}
    bars = {label: (shown["resource"].tolist(), (shown[column] / 1000).tolist()) for label, column in columns.items()}
    return Chart("A unit is worth running where its cost is below its break-even", "", "$/kW-year", bars, bars=True)
