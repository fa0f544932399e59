"""Compare the auction, a FRAP, the RBDC opt-out and the deficiency charge for one LSE."""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache

import numpy as np
import pandas as pd

from pra.arrays import Floats
from pra.auction.case.check_parties import LOCK_IN_YEARS
from pra.auction.case.inputs import Inputs
from pra.auction.outcome.answer import Answer
from pra.batch.settlement import settle_year
from pra.errors import InputError
from pra.parallel import Pool, Progress
from pra.planning.decisions import bilateral
from pra.planning.decisions.elected_auction import ELECTIONS, Afrap, Holdings
from pra.planning.decisions.evaluation import Cases, Evaluator
from pra.planning.decisions.labels import LABELS, beside
from pra.planning.decisions.owners import checked_owners, owner_warnings, what_it_holds
from pra.planning.decisions.risk import Risk
from pra.planning.scenarios.changes import load_change
from pra.planning.scenarios.comparison_summary import dollars
from pra.planning.scenarios.scenarios import Row, Scenarios
from pra.planning.scenarios.statistics import cents
from pra.tables.results import MW, PERCENT, TEXT, USD, Chart, ResultTable, frames_of
from pra.tables.spelling import quoted, suggestion
from pra.tables.words import yes_no

FREE_CHOICE = "best other, year by year"
_ADDERS_PCT = (0.0, 2.0, 4.0, 7.0, 12.0, 25.0)
_SOME_USD = 0.005
_IN_WORDS = ("stay in the auction", "file a FRAP", "opt out", "pay the deficiency charge")
_ON_A_CHART = ("Auction", "FRAP", "Opt-out", "Deficiency charge")
_ELECTION = {"election": (TEXT, "auction, frap, opt_out or deficiency_charge.")}
TABLES = {
    "elections": ResultTable(
        "The first year under each election. Cost is net payments, plus the going-forward cost of its cleared MW.",
        {
            **_ELECTION,
            "mean_cost_usd": (USD, "The mean over the scenarios."),
            "p5_cost_usd": (USD, "The 5th percentile."),
            "p95_cost_usd": (USD, "The 95th percentile."),
            "worst_tail_cost_usd": (USD, "The mean over the dearest tenth."),
            "cheapest_pct": (PERCENT, "The share of scenarios in which nothing is cheaper by $1."),
        },
    ),
    "lock_in": ResultTable(
        "Mean cost over the three years to which an opt-out commits. Without one, the LSE may choose anew each year.",
        {
            **_ELECTION,
            **{f"year_{year}_usd": (USD, f"Year {year}.") for year in range(1, LOCK_IN_YEARS + 1)},
            "total_usd": (USD, "Their sum, undiscounted."),
        },
    ),
    "break_even": ResultTable(
        "The lowest adder at which the opt-out stops or starts being cheaper, over the lock-in, than any other choice.",
        {
            "lse": (TEXT, "The LSE."),
            "adder_pct": (PERCENT, "One adder for all seasons. Blank if there is none from 0 to 25."),
        },
    ),
    "adders": ResultTable(
        "The opt-out's mean cost over the lock-in, at each adder that was tried.",
        {
            "adder_pct": (PERCENT, "One adder for all seasons."),
            "total_usd": (USD, "Its cost."),
            "saving_usd": (USD, "Beside the best other choice."),
        },
    ),
    "costs": ResultTable(
        "The first year in each scenario.",
        {
            "scenario": (TEXT, "The scenario."),
            **_ELECTION,
            "cost_usd": (USD, "The year's cost."),
            "largest_shortfall_mw": (MW, "The most MW on which it pays the deficiency charge in a season."),
        },
    ),
    "plan_mw": ResultTable(
        "What goes in the FRAP and in the opt-out's plan, as the case stands.",
        {
            "election": (TEXT, "frap or opt_out."),
            "season": (TEXT, "The season."),
            "resource": (TEXT, "The resource."),
            "zone": (TEXT, "Its zone."),
            "load_zone": (TEXT, "The zone of the load that it serves."),
            "bought": (TEXT, "Whether these MW come from a contract."),
            "mw": (MW, "Its MW in the plan."),
        },
    ),
    "afrap": ResultTable(
        "On request: the mean cost under an Advanced FRAP (AFRAP), a proposal that MISO dropped.",
        {
            "margin_pct": (PERCENT, "The mean cleared margin of the last three years, which sets its requirement."),
            "withhold_pct": (PERCENT, "What it may withhold beyond that, in percent of peak."),
            **{f"year_{year}_usd": (USD, f"Year {year}.") for year in range(1, LOCK_IN_YEARS + 1)},
            "total_usd": (USD, "Their sum, undiscounted."),
            "saving_usd": (USD, "Beside the best choice, year by year, other than the opt-out."),
        },
    ),
    **bilateral.TABLES,
}
Choice = tuple[str | Afrap, Sequence[float]]
"""An election, and its adder in each season."""
Party = tuple[str, Sequence[str]]
"""The LSE, and the other names under which it owns MW."""


def _costs(cases: Cases, number: int, job: tuple[Party, Sequence[float]], choices: Sequence[Choice]) -> Floats:
    """The cost and the largest shortfall, by choice and year."""
    party, load_factors = job

    def grown(factor: float) -> tuple[Inputs, list[Holdings]]:
        growth = Row(load_change(cases.what_if.base.tables, "scale"), (factor,))
        inputs = cases.inputs(number) if factor == 1 else cases.what_if.inputs(number, [growth])
        return inputs, [Holdings(inputs, auction, *party) for auction in inputs.auctions]

    years = cases.kept("holdings", number, job, lambda: list(map(grown, load_factors)))
    return np.array([[_year(inputs, seasons, *choice) for inputs, seasons in years] for choice in choices])


def _year(
    inputs: Inputs, seasons: list[Holdings], election: str | Afrap, adders: Sequence[float]
) -> tuple[float, float]:
    elected = [held.elect(election, adder) for held, adder in zip(seasons, adders, strict=True)]
    year = settle_year([season.auction for season in elected], inputs.settings)
    shortfalls_mw = (s.obligations.shortfall_mw[held.loads].sum() for held, s in zip(seasons, year, strict=True))
    return sum(map(Holdings.cost_usd, seasons, elected, year)), max(shortfalls_mw)


def compare_elections(
    inputs: Inputs,
    lse: str,
    owners: Sequence[str],
    adder_pct: float | None,
    growth_pct: float,
    afrap_pct: tuple[float | None, float],
    scenarios: Scenarios,
    pool: Pool,
    progress: Progress | None,
) -> Answer:
    adders, owners = _adders(inputs, lse, adder_pct), checked_owners(inputs, lse, owners)
    afrap = _afrap(inputs, *afrap_pct)
    if not -50 <= growth_pct <= 50:
        raise InputError(f"A load growth of {growth_pct:g}% a year is out of range. Give -50 to 50.")
    factors = [(1 + growth_pct / 100) ** year for year in range(LOCK_IN_YEARS if growth_pct else 1)]
    evaluator, job = Evaluator(inputs, scenarios, pool, progress), ((lse, owners), factors)
    clearings = len(factors) * len(inputs.auctions)
    evaluator.expected_clearings = (len(ELECTIONS) + 2 * len(_ADDERS_PCT)) * clearings * len(scenarios)
    figures = evaluator.run(_costs, job, [(election, adders) for election in ELECTIONS], clearings)
    first, risk = figures[:, :, 0, 0], evaluator.risk
    yearly = np.broadcast_to(risk.mean(figures[..., 0]), (len(ELECTIONS), LOCK_IN_YEARS))
    free = np.delete(yearly, ELECTIONS.index("opt_out"), axis=0).min(axis=0)
    tried: dict[float, float] = {}

    @cache
    def saving_usd(adder: float) -> float:
        costs = evaluator.run(_costs, job, [("opt_out", [adder] * len(adders))], clearings)
        tried[adder] = float(risk.mean(costs[..., 0]).mean()) * LOCK_IN_YEARS
        return float(free.sum()) - tried[adder]

    crossings = _crossings(saving_usd)
    afrap_usd = [
        risk.mean(evaluator.run(_costs, job, [(terms, adders)], clearings))[0, :, 0] * np.ones(LOCK_IN_YEARS)
        for terms in afrap
    ]
    contract_tables, on_contracts = bilateral.weigh_contracts(evaluator, inputs, lse, owners)
    evaluator.finish()
    cheapest = 100 * risk.weights @ (first <= first.min(axis=1, keepdims=True) + 1)
    statistics = np.column_stack([risk.mean(first), *risk.likely_range(first), -risk.worst_tail(-first), cheapest])
    held = [Holdings(inputs, auction, lse, owners) for auction in inputs.auctions]
    tables = frames_of(
        TABLES,
        elections=[(name, *row) for name, row in zip(ELECTIONS, cents(statistics), strict=True)],
        lock_in=[
            (name, *cents(np.append(row, row.sum())))
            for name, row in zip((*ELECTIONS, FREE_CHOICE), (*yearly, free), strict=True)
        ],
        break_even=[(lse, crossings[0] if crossings else math.nan)],
        adders=[(round(a, 9), *cents(np.array([tried[a], saving_usd(a)]))) for a in sorted(tried)],
        costs=[
            (name, election, cents(cost), round(shortfall_mw, 6))
            for name, row in zip(evaluator.names, figures[:, :, 0], strict=True)
            for election, (cost, shortfall_mw) in zip(ELECTIONS, row, strict=True)
        ],
        afrap=[
            (*terms, *cents(np.array([*cost, cost.sum(), free.sum() - cost.sum()])))
            for terms, cost in zip(afrap, afrap_usd, strict=True)
        ],
        plan_mw=[
            row
            for election in ("frap", "opt_out")
            for season, adder in zip(held, adders, strict=True)
            for row in _plan_rows(season, election, adder)
        ],
    )
    saving = free.sum() - yearly[ELECTIONS.index("opt_out")].sum()
    *firsts, last = (f"{adder:g}%" for adder in adders)
    shown = f"seasonal adders of {', '.join(firsts)} and {last}" if len(set(adders)) > 1 else f"an adder of {last}"
    sentences = [
        _cheapest(lse, yearly[:, 0], risk),
        f"With {shown}, the opt-out costs {beside(-saving)} the best other choice over its three years.",
        _where_cheaper(saving_usd(0.0) > _SOME_USD, crossings),
        *(
            f"An AFRAP would cost {beside(cost.sum() - free.sum())} the best other choice over three years. "
            "It is a proposal that MISO dropped, so no LSE can elect it."
            for cost in afrap_usd
        ),
        *on_contracts,
        *bilateral.break_even(inputs, contract_tables["contract_prices"], "As the case stands"),
        what_it_holds(held),
        f"Load and the curves change by {growth_pct:g}% a year, and supply stays as it is."
        if growth_pct
        else "All three years are taken to be alike. To let load grow, give --growth.",
    ]
    return Answer(
        title=f"Elections for {lse}",
        sentences=sentences,
        tables=tables | contract_tables,
        declared=TABLES,
        labels=LABELS,
        leading={
            "elections": list(tables["elections"])[: None if len(risk) > 1 else 2],
            "lock_in": list(tables["lock_in"]),
            "afrap": list(tables["afrap"])[len(Afrap._fields) :],
        },
        cases=[inputs],
        warnings=[*inputs.warnings, *owner_warnings(inputs, held), *evaluator.warnings],
        charts=_charts(tables, risk),
    )


def _plan_rows(held: Holdings, election: str, adder_pct: float) -> Iterator[tuple[object, ...]]:
    elected = held.elect(election, adder_pct)
    auction, offers, parts = elected.auction, elected.auction.offers, defaultdict[tuple[str, ...], float](float)
    for i in range(len(held.owned), len(offers.mw)):
        zones = (auction.zones.names[zone] for zone in (offers.zone[i], auction.loads.zone[offers.load[i]]))
        parts[offers.resource[i], *zones, yes_no(elected.bought[i])] += offers.mw[i]
    return ((election, auction.season, *part, round(mw, 6)) for part, mw in parts.items())


def _cheapest(lse: str, cost_usd: Floats, risk: Risk) -> str:
    best = int(np.flatnonzero(cost_usd <= cost_usd.min() + _SOME_USD)[0])
    net = f"a net {'cost' if cost_usd[best] >= 0 else 'income'} of {dollars(abs(cost_usd[best]))}"
    saving = f" That costs {beside(cost_usd[best] - cost_usd[0])} staying in the auction."
    return f"In the first year, {lse} does best to {_IN_WORDS[best]}, with {net}{risk.on_average}." + saving * (
        best > 0
    )


def _charts(tables: Mapping[str, pd.DataFrame], risk: Risk) -> list[Chart]:
    """The deficiency charge is left out where its bar would flatten the rest."""
    columns = (
        {"mean": "mean_cost_usd", "worst tenth": "worst_tail_cost_usd"} if len(risk) > 1 else {"cost": "mean_cost_usd"}
    )
    *others, charge = tables["elections"]["mean_cost_usd"].abs()
    shown = len(ELECTIONS) - (dwarfs := bool(charge > 5 * max(others)))
    bars = {
        label: (_ON_A_CHART[:shown], (tables["elections"][column][:shown] / 1e6).tolist())
        for label, column in columns.items()
    }
    line = tables["adders"]["adder_pct"].tolist(), (tables["adders"]["saving_usd"] / 1e6).tolist()
    return [
        Chart("Cost in the first year" + ", without the deficiency charge" * dwarfs, "", "$ million", bars, bars=True),
        Chart("Saving from the opt-out over three years", "Adder (%)", "$ million", {"saving": line}),
    ]


def _crossings(saving_usd: Callable[[float], float]) -> list[float]:
    """The adders at which the saving ends or begins. It can rise or jump, since the plan moves prices.

    >>> _crossings(lambda adder: 1e6 * (adder - 1) * (9 - adder))
    [1.0, 9.0]
    """
    from scipy.optimize import brentq

    return [
        round(float(brentq(lambda adder: saving_usd(adder) - _SOME_USD, low, high, xtol=1e-4)), 3)
        for low, high in itertools.pairwise(_ADDERS_PCT)
        if (saving_usd(low) > _SOME_USD) != (saving_usd(high) > _SOME_USD)
    ]


def _where_cheaper(at_first: bool, crossings: Sequence[float]) -> str:
    """
    >>> _where_cheaper(False, [1.0, 9.0, 20.0])
    'Of the adders tried, from 0% to 25%, the opt-out is cheaper at 1.00% to 9.00% and 20.00% to 25.00%.'
    >>> _where_cheaper(True, [0.0])
    'The opt-out saves money only with no adder at all.'
    """
    tried = f"from 0% to {_ADDERS_PCT[-1]:g}%"
    if not crossings:
        return (
            f"The opt-out is {'cheaper at every' if at_first else 'not cheaper at any'} adder that was tried, {tried}."
        )
    if at_first and len(crossings) == 1 and crossings[0] < 0.005:
        return "The opt-out saves money only with no adder at all."
    if at_first and len(crossings) == 1:
        return f"The opt-out saves money as long as the adder stays below {crossings[0]:.2f}%."
    ends = [*[0.0] * at_first, *crossings, _ADDERS_PCT[-1]]
    spans = " and ".join(f"{low:.2f}% to {high:.2f}%" for low, high in zip(ends[::2], ends[1::2], strict=False))
    return f"Of the adders tried, {tried}, the opt-out is cheaper at {spans}."


def _afrap(inputs: Inputs, margin_pct: float | None, withhold_pct: float) -> list[Afrap]:
    """Its terms, if one was asked for."""
    if margin_pct is None:
        if withhold_pct:
            raise InputError("An AFRAP needs its margin. Give it with --afrap-margin, in percent of peak.")
        return []
    if not (0 <= margin_pct <= 100 and 0 <= withhold_pct <= 100):
        raise InputError("An AFRAP's margin and what it may withhold are in percent of peak. Give 0 to 100.")
    if inputs.settings.demand == "vertical":
        raise InputError("An AFRAP adjusts the demand curves, and this case has vertical demand. Leave it out.")
    return [Afrap(margin_pct, withhold_pct)]


def _adders(inputs: Inputs, lse: str, given: float | None) -> list[float]:
    """Each season's adder: the one given, or else the LSE's own, or else the one that all opt-outs share."""
    known = dict.fromkeys(name for auction in inputs.auctions for name in auction.loads.lse)
    if lse not in known:
        raise InputError(f"{quoted(lse)} is not an LSE of this case. {suggestion(lse, known)}")
    if any(math.isnan(auction.prm_pct) for auction in inputs.auctions):
        raise InputError(
            "An adder is in points of peak, so each season needs its PRM. Add prm_pct to the seasons table."
        )
    if given is not None:
        if not 0 <= given <= 100:
            raise InputError(f"An adder of {given:g}% is out of range. Give 0 to 100.")
        return [given] * len(inputs.auctions)
    adders: list[float] = []
    for auction in inputs.auctions:
        stated, loads = auction.loads.adder_pct, auction.loads
        opted_out = loads.opted_out & ~loads.has_afrap
        found = set(stated[opted_out & (loads.lse == lse)].tolist()) or set(stated[opted_out].tolist())
        if len(found) != 1:
            raise InputError(
                f"The case does not show one opt-out adder for {auction.season}. Give it with --adder, in percent."
            )
        adders += found
    return adders
