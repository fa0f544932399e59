"""A sweep's figures as tables, statistics and charts."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import compress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from pra.arrays import SOLVER_NOISE, Floats, Ints, snapped
from pra.auction.case.inputs import Inputs
from pra.auction.case.period import period_of
from pra.auction.outcome.answer import Answer
from pra.auction.outcome.bills import bill_warnings
from pra.auction.outcome.ranges import SCENARIO, Ranges, range_tables
from pra.planning.scenarios import comparison, comparison_summary, reasons
from pra.planning.scenarios.changes import changes_prmr
from pra.planning.scenarios.comparison import MOST_COMPARED
from pra.planning.scenarios.comparison_summary import bill_in_words
from pra.planning.scenarios.scenarios import Scenarios
from pra.planning.scenarios.statistics import PERCENTILES, cents, load_shares, percentiles, spread
from pra.planning.scenarios.sweep import ZONE_FIGURES, Figures, Sweep, Swept
from pra.tables.results import COUNT, MW, PERCENT, PRICE, TEXT, USD, Chart, ResultTable, frames_of
from pra.tables.words import usd

_SCENARIO = {"scenario": (TEXT, "The scenario. A grid adds its values in brackets, and a draw adds its number.")}
_GROUP = {
    "group": (TEXT, "A set of draws, a grid, the named scenarios, or all by weight."),
    "scenarios": (COUNT, "How many cleared."),
}
_PLACE = {"season": (TEXT, "The season."), "zone": (TEXT, "The zone.")}
_PARTY = {"party": (TEXT, "An LSE or a participant.")}
_MOST_CHARTED_GROUPS, _MOST_TOLD_GROUPS = 6, 3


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
    **reasons.TABLES,
    **range_tables(SCENARIO, beside="the base case"),
}


_LABELS = {
    **comparison_summary.LABELS,
    "failures": "Scenarios that were not cleared",
    "season_statistics": "The spread of prices, in $/MW-day",
    "party_statistics": "The spread of bills",
    "message": "Why",
    "group": "Group",
    "scenarios": "Scenarios",
    "base_net_usd": "Base case",
    **dict.fromkeys(("mean_acp", "mean_net_usd"), "Mean"),
    **{f"p{p}_{name}": f"{p}th pct." for p in PERCENTILES for name in ("acp", "net_usd")},
    "shortage_pct": "Short, %",
    "separation_pct": "Separated, %",
}


class _Season(NamedTuple):
    """A season's load-weighted price in the case itself, and then figures by scenario."""

    name: str
    base_acp: float
    acp: Floats
    short: Floats
    separated: Floats


class _Group(NamedTuple):
    """Scenarios that have statistics together. Without weights, they are equally likely."""

    name: str
    numbers: Ints
    weights: Floats | None
    drawn: bool


def sweep_answer(
    inputs: Inputs,
    sweep: Sweep,
    swept: Swept,
    compared: Mapping[str, pd.DataFrame],
    ranges: Ranges,
    asked: Sequence[str],
    warnings: Sequence[str],
    sources: Sequence[Path],
) -> Answer:
    """`compared` has the comparison's tables, and `asked` the parties that the user chose."""
    scenarios, figures = sweep.what_if.scenarios, sweep.split(swept.figures)
    failures = [(scenarios.name(number), message) for number, message in swept.failures]
    good = np.flatnonzero(cleared := ~np.isnan(swept.figures[:, 0]))
    groups, seasons = list(_groups(scenarios, good)), list(_seasons(inputs, sweep, figures))
    tables = _statistics(sweep, figures, seasons, groups)
    names = list(compress(scenarios.names(range(len(scenarios))), cleared.tolist()))
    labels = dict(zip(("season", "zone"), zip(*sweep.places, strict=True), strict=True))
    tables["zones"] = _long(names, labels, {c: snapped(figures.zones[c][good], SOLVER_NOISE) for c in ZONE_FIGURES[:3]})
    dollars = {"revenue_usd": cents(figures.revenue_usd[good]), "cost_usd": cents(figures.cost_usd[good])}
    tables["parties"] = _long(names, {"party": sweep.parties}, dollars)
    tables |= frames_of(TABLES, failures=failures)
    leading = {"failures": ["scenario", "message"], **comparison_summary.leading(compared)}
    told = [group for group in groups if group.drawn or len(group.numbers) > MOST_COMPARED]
    title = "Sweep of" if told else "What-ifs for"
    if scenarios.weighted and groups and not (told and told[-1] is groups[-1]):
        told.append(groups[-1])  # it has every scenario
    rows = comparison_summary.leading_rows(compared)
    for name in ["season_statistics", *["party_statistics"] * bool(asked)] if told else ():
        leading[name] = list(tables[name])
        rows[name] = np.flatnonzero(tables[name]["group"].isin([group.name for group in told])).tolist()
    return Answer(
        title=f"{title} {inputs.settings.name}",
        sentences=[
            *comparison_summary.sentences(compared, asked, ranges, period_of(inputs.auctions)),
            *_spread_sentences(tables, told[-_MOST_TOLD_GROUPS:], asked),
            *_sentences(inputs, sweep, swept, len(compared["scenario_changes"]), len(told)),
        ],
        tables={**tables, **compared, **ranges.tables},
        declared=TABLES,
        leading=leading,
        leading_rows=rows,
        labels=_LABELS,
        cases=[inputs],
        facts={"Seed": str(scenarios.seed), "Digest of the sweep": sweep.digest},
        warnings=[
            *inputs.warnings,
            *warnings,
            *sweep.warnings,
            *(bill_warnings(inputs, inputs.tables["customers"]) if len(compared["state_bills"]) else ()),
            *(f"Scenario {n} was not cleared. {m}" for n, m in failures),
        ],
        charts=[*comparison_summary.charts(inputs, compared), *_charts(seasons, told)],
        other_sources=sources,
    )


def _groups(scenarios: Scenarios, good: Ints) -> Iterator[_Group]:
    for name, numbers in scenarios.groups():
        if len(kept := np.intersect1d(numbers, good)):
            family, weights = scenarios.locate(numbers[0])[0], scenarios.weights[kept]
            drawn = len(numbers) == family.draws and scenarios.locate(numbers[-1])[0] is family
            yield _Group(name, kept, weights if scenarios.weighted and weights.any() and not drawn else None, drawn)


def _statistics(
    sweep: Sweep, figures: Figures, seasons: Sequence[_Season], groups: Sequence[_Group]
) -> dict[str, pd.DataFrame]:
    prices, bills, years = [], [], []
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


def _spread_sentences(
    tables: Mapping[str, pd.DataFrame], groups: Sequence[_Group], asked: Sequence[str]
) -> Iterator[str]:
    for group in groups:
        seasons, bills = (
            t[t["group"] == group.name] for t in (tables["season_statistics"], tables["party_statistics"])
        )
        top = seasons.iloc[int(seasons["mean_acp"].argmax())]
        yield (
            f"{group.name[0].upper()}{group.name[1:]}: the load-weighted price is highest in {top['season']}. "
            f"It averages {usd(top['mean_acp'])} per MW-day against {usd(top['base_acp'])} in the base case. "
            f"Its 5th to 95th percentiles are {usd(top['p5_acp'])} to {usd(top['p95_acp'])}."
        )
        for bill in bills.head(_MOST_TOLD_GROUPS if asked else 0).to_dict("records"):
            yield (
                f"The bill of {bill['party']} averages {bill_in_words(bill['mean_net_usd'])}, and its 95th "
                f"percentile is {bill_in_words(bill['p95_net_usd'])}."
            )


def _sentences(inputs: Inputs, sweep: Sweep, swept: Swept, compared: int, groups: int) -> Iterator[str]:
    scenarios = sweep.what_if.scenarios
    if len(scenarios) > 1:
        yield f"Scenarios cleared: {len(scenarios) - len(swept.failures):,} of {len(scenarios):,}."
    if compared == MOST_COMPARED < len(scenarios.undrawn()):
        yield f"The first {MOST_COMPARED} what-ifs are set beside the base case. The zones and parties tables have all."
    if groups > _MOST_CHARTED_GROUPS:
        yield f"The charts show the first {_MOST_CHARTED_GROUPS} of {groups:,} groups of scenarios."
    if swept.resumed:
        yield f"{swept.resumed:,} came from the checkpoint of an earlier run."
    if sweep.has_contracts:
        yield "Bills count contracts. The parties table has only what MISO settles."
    changes = {row.change for family in scenarios.families for row in family.rows}
    loads = {change for change in changes if change.moves_curves}
    if inputs.settings.demand == "curves" and any(map(changes_prmr, changes - loads)):
        yield "Where a peak or a PRMR is changed in its own table, the curves do not follow it."
    if loads and inputs.settings.demand == "curves":
        yield "Where load or the PRM changes, each curve's MW stretch with its Initial PRMR."
    if any(change.move_lcr == "no" for change in loads) and (inputs.tables["zones"]["lcr_mw"] > 0).any():
        yield "Each LCR stays as it is when load or the PRM changes, unless the row has a move_lcr."
    if any(change.is_of_load for change in loads) and compared and len(inputs.tables["customers"]):
        yield "Sales by state do not follow load. To move them, change energy_mwh in customers."


def _seasons(inputs: Inputs, sweep: Sweep, figures: Figures) -> Iterator[_Season]:
    for auction in inputs.auctions:
        columns = [i for i, (season, _) in enumerate(sweep.places) if season == auction.season]
        short, separated = (figures.zones[event][:, columns].max(axis=1) for event in ("short", "separated"))
        base, acp = (some.zones["acp"][:, columns] @ load_shares(auction) for some in (sweep.base, figures))
        yield _Season(auction.season, float(base[0]), acp, short, separated)


def _charts(seasons: Sequence[_Season], groups: Sequence[_Group]) -> Iterator[Chart]:
    """For each season, a line through the percentiles of each group."""
    levels = np.linspace(0, 100, 51)
    for season, _, acp, *_ in seasons if groups else ():
        lines = {
            name: (levels.tolist(), percentiles(acp[numbers], levels, weights).tolist())
            for name, numbers, weights, _ in groups[:_MOST_CHARTED_GROUPS]
        }
        title = f"Spread of the ACP in {season}" + f": {min(lines)}" * (len(lines) == 1)
        yield Chart(title, "Percentile", "$/MW-day, load-weighted", lines)
