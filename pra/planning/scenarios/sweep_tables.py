"""A sweep's figures as tables, statistics and charts."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from pra.arrays import Floats, Ints
from pra.auction.case.inputs import Inputs
from pra.auction.outcome.answer import Answer
from pra.errors import InputError
from pra.planning.scenarios.sweep import ZONE_FIGURES, Sweep, Swept
from pra.tables.results import COUNT, MW, PERCENT, PRICE, TEXT, USD, Chart, ResultTable, frames_of

_SCENARIO = {"scenario": (TEXT, "The scenario. A grid adds its values in brackets, and a draw adds its number.")}
_GROUP = {"group": (TEXT, "A set of draws, a grid, or the named scenarios."), "scenarios": (COUNT, "How many cleared.")}
_PLACE = {"season": (TEXT, "The season."), "zone": (TEXT, "The zone.")}
_PARTY = {"party": (TEXT, "An LSE or a participant.")}
_PERCENTILES = (5, 50, 95)
_MOST_CHARTED_GROUPS = 6


def _spread(name: str, unit: str, what: str) -> dict[str, tuple[str, str]]:
    percentiles = {f"p{p}_{name}": (unit, f"Its {p}th percentile.") for p in _PERCENTILES}
    return {f"base_{name}": (unit, f"{what} in the case itself."), f"mean_{name}": (unit, "Its mean."), **percentiles}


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
        "The spread of each price, with every scenario of a group equally likely.",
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
        {**_GROUP, **_PARTY, **_spread("net_usd", USD, "Its cost less its revenue")},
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
}


class _Season(NamedTuple):
    """A season's load-weighted price in the case itself, and then figures by scenario."""

    name: str
    base_acp: float
    acp: Floats
    short: Floats
    separated: Floats


def sweep_answer(
    inputs: Inputs, sweep: Sweep, swept: Swept, warnings: Sequence[str], sources: Sequence[Path]
) -> Answer:
    scenarios, places = sweep.what_if.scenarios, len(sweep.places)
    failures = [(scenarios.name(number), message) for number, message in swept.failures]
    if len(failures) == len(scenarios):
        raise InputError([f"Scenario {name}: {message}" for name, message in failures[:25]])
    good = np.flatnonzero(~np.isnan(swept.figures[:, 0]))
    split = len(ZONE_FIGURES) * places
    zones = dict(zip(ZONE_FIGURES, np.split(swept.figures[:, :split], len(ZONE_FIGURES), axis=1), strict=True))
    revenue, cost = np.split(swept.figures[:, split:], 2, axis=1)
    base = sweep.figures(sweep.what_if.base)[0]
    base_net = np.subtract(*np.split(base[split:], 2)[::-1])
    groups = [(name, kept) for name, numbers in scenarios.groups() if len(kept := np.intersect1d(numbers, good))]
    prices, nets, years = [], [], []
    seasons = list(_seasons(inputs, sweep, zones, base))
    for name, numbers in groups:
        for season, base_acp, acp, *events in seasons:
            figures = base_acp, *_statistics(acp[numbers]), *(100 * event[numbers].mean() for event in events)
            years.append((name, len(numbers), season, *np.array(figures).round(9)))
        chances = [100 * zones[figure][numbers].mean(axis=0) for figure in ("short", "separated")]
        rows = np.column_stack([base[:places], *_statistics(zones["acp"][numbers]), *chances]).round(9).tolist()
        prices += [(name, len(numbers), *place, *row) for place, row in zip(sweep.places, rows, strict=True)]
        rows = (np.column_stack([base_net, *_statistics(cost[numbers] - revenue[numbers])]).round(2) + 0.0).tolist()
        nets += [(name, len(numbers), party, *row) for party, row in zip(sweep.parties, rows, strict=True)]
    tables = frames_of(TABLES, season_statistics=years, price_statistics=prices, party_statistics=nets)
    names = [scenarios.name(number) for number in good.tolist()]
    labels = dict(zip(("season", "zone"), zip(*sweep.places, strict=True), strict=True))
    tables["zones"] = _long(names, labels, {c: zones[c][good] for c in ZONE_FIGURES[:3]})
    dollars = {"revenue_usd": revenue[good].round(2), "cost_usd": cost[good].round(2) + 0.0}
    tables["parties"] = _long(names, {"party": sweep.parties}, dollars)
    tables |= frames_of(TABLES, failures=failures)
    few = len(names) <= _MOST_CHARTED_GROUPS
    return Answer(
        title=f"Sweep of {inputs.settings.name}",
        sentences=list(_sentences(sweep, swept)),
        tables=tables,
        declared=TABLES,
        leading={
            "failures": ["scenario", "message"],
            **({"zones": list(tables["zones"])} if few else {"season_statistics": list(tables["season_statistics"])}),
        },
        cases=[inputs],
        facts={"Seed": str(scenarios.seed), "Digest of the sweep": sweep.digest},
        warnings=[
            *inputs.warnings,
            *warnings,
            *sweep.warnings,
            *(f"Scenario {n} was not cleared. {m}" for n, m in failures),
        ],
        charts=list(_charts(sweep, seasons, groups)),
        other_sources=sources,
    )


def _statistics(figures: Floats) -> list[Floats]:
    return [figures.mean(axis=0), *np.percentile(figures, _PERCENTILES, axis=0)]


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


def _sentences(sweep: Sweep, swept: Swept) -> Iterator[str]:
    scenarios = sweep.what_if.scenarios
    yield f"Scenarios cleared: {len(scenarios) - len(swept.failures):,} of {len(scenarios):,}."
    if (groups := sum(1 for _ in scenarios.groups())) > _MOST_CHARTED_GROUPS:
        yield f"The charts show the first {_MOST_CHARTED_GROUPS} of {groups:,} groups of scenarios."
    if swept.resumed:
        yield f"{swept.resumed:,} came from the checkpoint of an earlier run."
    changes = {row.change for family in scenarios.families for row in family.rows}
    if any(change.moves_curves for change in changes):
        yield "Where load is scaled, each curve's MW stretch with its Initial PRMR. LCR, CIL and CEL stay as they are."
    if any(c.column in ("peak_mw", "initial_prmr_mw", "prm_pct", "loss_pct") and not c.moves_curves for c in changes):
        yield "Where a peak, a PRM or a PRMR is changed in its own table, the curves stay as they are."


def _seasons(inputs: Inputs, sweep: Sweep, zones: Mapping[str, Floats], base: Floats) -> Iterator[_Season]:
    for auction in inputs.auctions:
        columns = [i for i, (season, _) in enumerate(sweep.places) if season == auction.season]
        weights = auction.initial_prmr_mw + (auction.initial_prmr_mw.sum() == 0)
        weights /= weights.sum()
        short, separated = (zones[event][:, columns].max(axis=1) for event in ("short", "separated"))
        yield _Season(
            auction.season, float(base[columns] @ weights), zones["acp"][:, columns] @ weights, short, separated
        )


def _charts(sweep: Sweep, seasons: Sequence[_Season], groups: Sequence[tuple[str, Ints]]) -> Iterator[Chart]:
    """For each season: a bar for each scenario of a small group, and a line for each larger group."""
    scenarios, levels = sweep.what_if.scenarios, np.linspace(0, 100, 51)
    for season, _, mean, *_ in seasons:
        lines = {}
        for name, numbers in groups[:_MOST_CHARTED_GROUPS]:
            if len(numbers) <= 20:
                bars = [scenarios.name(number) for number in numbers.tolist()], mean[numbers].tolist()
                yield Chart(f"Load-weighted ACP in {season}: {name}", "", "$/MW-day", {name: bars}, bars=True)
            else:
                lines[name] = levels.tolist(), np.percentile(mean[numbers], levels).tolist()
        if lines:
            yield Chart(
                f"Load-weighted ACP in {season}" + f": {min(lines)}" * (len(lines) == 1),
                "Percentile",
                "$/MW-day",
                lines,
            )
