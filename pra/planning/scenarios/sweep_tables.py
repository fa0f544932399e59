"""A sweep's figures as tables and statistics."""

from collections import ChainMap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from pra.arrays import SOLVER_NOISE, Floats, Ints, snapped
from pra.auction.case.inputs import Inputs
from pra.auction.case.tolerances import HALF_A_CENT
from pra.auction.clearing.season import SolvedSeason
from pra.auction.clearing.year import solve_checked
from pra.auction.outcome.bills import state_warnings
from pra.auction.outcome.ranges import SCENARIO, Ranges, range_tables
from pra.errors import InputError, SolverError
from pra.planning.calculated import Calculated
from pra.planning.scenarios import comparison
from pra.planning.scenarios.comparison import MOST_COMPARED
from pra.planning.scenarios.reasons import TABLES as REASON_TABLES
from pra.planning.scenarios.reasons import Reasons
from pra.planning.scenarios.scenarios import Scenarios
from pra.planning.scenarios.statistics import PERCENTILES, cents, load_shares, spread
from pra.planning.scenarios.sweep import ZONE_FIGURES, Figures, Sweep, Swept
from pra.tables.results import COUNT, MW, PERCENT, PRICE, TEXT, USD, ResultTable, frames_of

_SCENARIO = {"scenario": (TEXT, "The scenario. A grid adds its values in brackets, and a draw adds its number.")}
_GROUP = {
    "group": (TEXT, "A set of draws, a grid, the named scenarios, or all by weight."),
    "scenarios": (COUNT, "How many cleared."),
}
_PLACE = {"season": (TEXT, "The season."), "zone": (TEXT, "The zone.")}
_PARTY = {"party": (TEXT, "An LSE or a participant.")}


def _spread(name: str, unit: str, what: str) -> dict[str, tuple[str, str]]:
    levels = {f"p{p}_{name}": (unit, f"Its {p}th percentile.") for p in PERCENTILES}
    return {f"base_{name}": (unit, f"{what} in the case itself."), f"mean_{name}": (unit, "Its mean."), **levels}


TABLES = {
    "season_statistics": ResultTable(
        "The spread of each season's price, weighted by the zones' Initial PRMR in the case itself.",
        {
            **_GROUP,
            "season": _PLACE["season"],
            **_spread("acp", PRICE, "That price"),
            "shortage_pct": (PERCENT, "The chance of a shortage in any zone or sub-region."),
            "separation_pct": (PERCENT, "The chance that a limit separates any two prices."),
        },
    ),
    "price_statistics": ResultTable(
        "The spread of each price, with the scenarios of a group counted by their weights, or else equally.",
        {
            **_GROUP,
            **_PLACE,
            **_spread("acp", PRICE, "The ACP"),
            "shortage_pct": (PERCENT, "The chance that it misses its LCR or CIL, or its sub-region its Initial PRMR."),
            "separation_pct": (PERCENT, "The chance that a limit moves it from the system price."),
        },
    ),
    "party_statistics": ResultTable(
        "The spread of each party's year. It is positive when the party pays.",
        {**_GROUP, **_PARTY, **_spread("net_usd", USD, "Its cost less its revenue, plus its contracts,")},
    ),
    "zones": ResultTable(
        "Each zone in each scenario.",
        {
            **_SCENARIO,
            **_PLACE,
            "acp": (PRICE, "The Auction Clearing Price."),
            "cleared_mw": (MW, "The MW cleared."),
            "final_prmr_mw": (MW, "Final PRMR."),
        },
    ),
    "parties": ResultTable(
        "Each party's year in each scenario. It is rounded once, so it can differ from a ledger by a cent a line.",
        {
            **_SCENARIO,
            **_PARTY,
            "revenue_usd": (USD, "Capacity credits and make-whole payments."),
            "cost_usd": (USD, "Every item on its load, net of the benefits paid to it."),
        },
    ),
    "failures": ResultTable("Scenarios that are not valid cases.", {**_SCENARIO, "message": (TEXT, "Why.")}),
    **comparison.TABLES,
    **REASON_TABLES,
    **range_tables(SCENARIO, beside="the base case"),
}


class SeasonPrices(NamedTuple):
    """A season's load-weighted price in the case itself, and then figures by scenario."""

    name: str
    base_acp: float
    acp: Floats
    short: Floats
    separated: Floats


class Group(NamedTuple):
    """Scenarios that have statistics together. Without weights, they are equally likely."""

    name: str
    numbers: Ints
    weights: Floats | None
    drawn: bool


@dataclass(frozen=True, kw_only=True)
class LargestMove:
    """The season and the zone whose price one what-if moves most, solved before and after."""

    cases: tuple[Inputs, Inputs]
    """Before and after, each with a row for each season."""
    zone: str
    base_acp: float
    acp: float
    before: SolvedSeason
    after: SolvedSeason


@dataclass(frozen=True, kw_only=True)
class SweptFigures(Calculated):
    scenarios: Scenarios
    parties: Sequence[str]
    """Those that the user chose."""
    what_ifs: Sequence[str]
    """The scenarios that are set beside the base case."""
    groups: Sequence[Group]
    """Those whose spread means something: draws, large grids, and scenarios with weights."""
    seasons: Sequence[SeasonPrices]
    ranges: Ranges
    largest_move: LargestMove | None
    """Only for a sweep of one what-if."""
    has_contracts: bool
    resumed: int
    """How many scenarios came from a checkpoint."""


def swept_figures(
    sweep: Sweep,
    swept: Swept,
    *,
    inputs: Inputs,
    compared: Mapping[str, pd.DataFrame],
    reasons: Reasons,
    ranges: Ranges,
    parties: Sequence[str],
    warnings: Sequence[str],
    sources: Sequence[Path],
) -> SweptFigures:
    """`compared` has the comparison's tables. `inputs` is the case as it was given, which the sweep's own is not."""
    scenarios = sweep.what_if.scenarios
    figures = sweep.split(swept.figures)
    failures = [(scenarios.name(number), message) for number, message in swept.failures]
    cleared = np.flatnonzero(~np.isnan(swept.figures[:, 0]))
    groups = list(groups_of(scenarios, cleared))
    seasons = list(_seasons(inputs, sweep, figures))
    tables = _statistics(sweep, figures, seasons, groups) | _each_scenario(sweep, figures, cleared)
    tables |= frames_of(TABLES, failures=failures)

    what_ifs = compared["scenario_changes"]["scenario"].tolist()
    spread_out = [group for group in groups if group.drawn or len(group.numbers) > MOST_COMPARED or not what_ifs]
    if scenarios.weighted and groups and not (spread_out and spread_out[-1] is groups[-1]):
        spread_out.append(groups[-1])  # it has every scenario
    is_one_what_if = len(what_ifs) == 1 and not spread_out
    return SweptFigures(
        inputs=inputs,
        tables=ChainMap(ranges.tables, reasons, compared, tables),  # type: ignore[arg-type]
        warnings=[
            *inputs.warnings,
            *warnings,
            *sweep.warnings,
            *(state_warnings(inputs) if len(compared["state_bills"]) else ()),
            *(f"Scenario {name} was not cleared. {why}" for name, why in failures),
        ],
        other_sources=sources,
        facts={"Seed": str(scenarios.seed), "Digest of the sweep": sweep.digest},
        scenarios=scenarios,
        parties=parties,
        what_ifs=what_ifs,
        groups=spread_out,
        seasons=seasons,
        ranges=ranges,
        largest_move=_largest_move(sweep, int(cleared[0]), compared["price_changes"]) if is_one_what_if else None,
        has_contracts=sweep.has_contracts,
        resumed=swept.resumed,
    )


def _each_scenario(sweep: Sweep, figures: Figures, cleared: Ints) -> dict[str, pd.DataFrame]:
    scenarios = sweep.what_if.scenarios
    all_names = list(scenarios.names(range(len(scenarios))))
    names = [all_names[number] for number in cleared.tolist()]
    places = dict(zip(("season", "zone"), zip(*sweep.places, strict=True), strict=True))
    by_zone = {column: snapped(figures.zones[column][cleared], SOLVER_NOISE) for column in ZONE_FIGURES[:3]}
    by_party = {"revenue_usd": cents(figures.revenue_usd[cleared]), "cost_usd": cents(figures.cost_usd[cleared])}
    return {"zones": _long(names, places, by_zone), "parties": _long(names, {"party": sweep.parties}, by_party)}


def _largest_move(sweep: Sweep, number: int, prices: pd.DataFrame) -> LargestMove | None:
    """None if no price moves, or if the season cannot be solved alone in both cases."""
    top = prices.iloc[int(prices["change"].abs().fillna(0.0).round(2).argmax())]
    if not abs(top["change"]) >= HALF_A_CENT:
        return None
    cases = sweep.what_if.base, sweep.what_if.inputs(number)
    try:
        before, after = (solve_checked(c.auctions[c.season_index(top["season"])], c.settings) for c in cases)
    except (InputError, SolverError):
        return None
    if top["zone"] not in after.auction.zones.names:
        return None
    return LargestMove(
        cases=cases, zone=top["zone"], base_acp=top["base_acp"], acp=top["acp"], before=before, after=after
    )


def groups_of(scenarios: Scenarios, good: Ints) -> Iterator[Group]:
    for name, numbers in scenarios.groups():
        if len(kept := np.intersect1d(numbers, good)):
            family = scenarios.locate(numbers[0])[0]
            weights = scenarios.weights[kept]
            drawn = len(numbers) == family.draws and scenarios.locate(numbers[-1])[0] is family
            yield Group(name, kept, weights if scenarios.weighted and weights.any() and not drawn else None, drawn)


def _statistics(
    sweep: Sweep, figures: Figures, seasons: Sequence[SeasonPrices], groups: Sequence[Group]
) -> dict[str, pd.DataFrame]:
    prices = []
    bills = []
    years = []
    bill_usd = figures.bill_usd
    for name, numbers, weights, _ in groups:
        for season, base_acp, acp, *events in seasons:
            chances = [100 * np.average(event[numbers], weights=weights) for event in events]
            years.append(
                (
                    name,
                    len(numbers),
                    season,
                    *snapped(np.array([base_acp, *spread(acp[numbers], weights), *chances]), SOLVER_NOISE).round(9),
                )
            )
        by_zone = [100 * np.average(figures.zones[e][numbers], axis=0, weights=weights) for e in ("short", "separated")]
        columns = [sweep.base.zones["acp"][0], *spread(figures.zones["acp"][numbers], weights), *by_zone]
        rows = snapped(np.column_stack(columns), SOLVER_NOISE).round(9).tolist()
        prices += [(name, len(numbers), *place, *row) for place, row in zip(sweep.places, rows, strict=True)]
        rows = cents(np.column_stack([sweep.base.bill_usd[0], *spread(bill_usd[numbers], weights)])).tolist()
        bills += [(name, len(numbers), party, *row) for party, row in zip(sweep.parties, rows, strict=True)]
    return frames_of(TABLES, season_statistics=years, price_statistics=prices, party_statistics=bills)


def _long(scenarios: list[str], labels: Mapping[str, Sequence[str]], figures: dict[str, Floats]) -> pd.DataFrame:
    """A row for each scenario and label. Names are categories, which keeps millions of rows small."""
    each = len(next(iter(labels.values())))

    def repeated(texts: Sequence[str], spread: bool) -> pd.Categorical:
        codes, categories = pd.factorize(np.array(texts, dtype=object))
        codes = codes.astype(np.int32)
        return pd.Categorical.from_codes(codes.repeat(each) if spread else np.tile(codes, len(scenarios)), categories)

    columns = {
        "scenario": repeated(scenarios, True),
        **{name: repeated(texts, False) for name, texts in labels.items()},
    }
    return pd.DataFrame(columns | {name: values.ravel() for name, values in figures.items()}, copy=False)


def _seasons(inputs: Inputs, sweep: Sweep, figures: Figures) -> Iterator[SeasonPrices]:
    for auction in inputs.auctions:
        columns = [i for i, (season, _) in enumerate(sweep.places) if season == auction.season]
        short, separated = (figures.zones[event][:, columns].max(axis=1) for event in ("short", "separated"))
        base, acp = (some.zones["acp"][:, columns] @ load_shares(auction) for some in (sweep.base, figures))
        yield SeasonPrices(auction.season, float(base[0]), acp, short, separated)
