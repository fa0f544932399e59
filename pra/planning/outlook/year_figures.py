"""Clear one year of an outlook, with its draws, and give its rows of each table."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pra.arrays import SOLVER_NOISE, Floats, ratio, snapped
from pra.auction.case.inputs import Inputs
from pra.auction.outcome.ranges import Ranges
from pra.parallel import Pool, Progress
from pra.planning.outlook.rolling import Year
from pra.planning.scenarios.ranges import figures_on_tops
from pra.planning.scenarios.scenarios import Family, Scenarios
from pra.planning.scenarios.statistics import PERCENTILES, cents, load_shares, mean_acp, spread
from pra.planning.scenarios.sweep import Sweep, run_sweep
from pra.tables.results import COUNT, MW, PERCENT, PRICE, TEXT, USD, ResultTable
from pra.tables.words import yes_no

Rows = dict[str, list[tuple[Any, ...]]]
_YEAR = {"scenario": (TEXT, "The future."), "planning_year": (TEXT, "The planning year.")}
_SEASON = {"season": (TEXT, "The season.")}
_PARTY = {"party": (TEXT, "An LSE, a participant or a party to a contract.")}
_SHORT = {
    "short": (TEXT, "yes if a zone misses its LCR or CIL, or a sub-region its Initial PRMR."),
    "shortage_pct": (PERCENT, "The share of the draws in which that happens."),
}


def _banded(name: str, unit: str, meaning: str) -> dict[str, tuple[str, str]]:
    """A figure of the central case, and its band."""
    levels = {f"p{p}_{name}": (unit, f"Its {p}th percentile.") for p in PERCENTILES}
    return {name: (unit, meaning), f"mean_{name}": (unit, "Its mean over the draws. Blank without draws."), **levels}


TABLES = {
    "years": ResultTable(
        "Each planning year's price, weighted by days and by the zones' Initial PRMR.",
        {
            **_YEAR,
            **_banded("acp", PRICE, "That price in the central case, in which each random row takes its mean."),
            **_SHORT,
            "draws": (COUNT, "How many draws cleared."),
        },
    ),
    "seasons": ResultTable(
        "Each season's price and margins.",
        {
            **_YEAR,
            **_SEASON,
            **_banded("acp", PRICE, "The ACP, weighted by the zones' Initial PRMR."),
            **_SHORT,
            **_banded("surplus_mw", MW, "The MW offered less Initial PRMR."),
            "initial_prmr_mw": (MW, "Initial PRMR."),
            "offered_mw": (MW, "The MW offered, with self-schedules and plans."),
            "cleared_mw": (MW, "The MW cleared."),
            "offered_margin_pct": (PERCENT, "How far the MW offered exceed the peak with losses. Blank without a PRM."),
            "cleared_margin_pct": (PERCENT, "How far the MW cleared exceed it."),
        },
    ),
    "zones": ResultTable(
        "Each zone in each season.",
        {
            **_YEAR,
            **_SEASON,
            "zone": (TEXT, "The zone."),
            **_banded("acp", PRICE, "The Auction Clearing Price."),
            **_SHORT,
            "initial_prmr_mw": (MW, "Initial PRMR."),
            "lcr_mw": (MW, "The Local Clearing Requirement."),
            "cleared_mw": (MW, "The MW cleared."),
            "final_prmr_mw": (MW, "Final PRMR."),
        },
    ),
    "parties": ResultTable(
        "Each party's bill for each year.",
        {
            **_YEAR,
            **_PARTY,
            **_banded(
                "bill_usd", USD, "Its cost less its revenue, plus its contracts. It is negative when it is paid."
            ),
            "cost_usd": (USD, "Every item on its load, net of the benefits paid to it."),
            "revenue_usd": (USD, "What the auction pays its resources."),
            "contracts_usd": (USD, "What its contracts cost beyond the worth of their MW at the ACP."),
        },
    ),
    "positions": ResultTable(
        "Each party's two positions in each auction. Each is negative when the party is short.",
        {
            **_YEAR,
            **_SEASON,
            **_PARTY,
            **_banded("position_mw", MW, "Going in: its own and bought MW, less its Initial PRMR."),
            "own_mw": (MW, "The MW that it offers or self-schedules, and those in its plan."),
            "bought_mw": (MW, "The MW that it has bought by contract, less those that it has sold."),
            "initial_prmr_mw": (MW, "Its Initial PRMR."),
            **_banded("after_clearing_mw", MW, "After clearing: its cleared and bought MW, less its Final PRMR."),
        },
    ),
}


class YearSweep(Sweep):
    """The sweep of one year's draws."""

    def _choose_parties(self, inputs: Inputs, asked: Sequence[str]) -> list[str]:
        """Those of the whole outlook, though some may have no part in this year."""
        return list(asked)


def clear_with_draws(
    year: Year, parties: Sequence[str], ranges: Ranges, seed: int, pool: Pool, progress: Progress | None
) -> tuple[Rows, list[str]]:
    """The year's rows, and its warnings. All futures take the same random numbers."""
    sweep = YearSweep(
        year.inputs, Scenarios([Family("outlook", year.deviations, year.future.draws)], seed), parties, positions=True
    )
    central = sweep.figures(sweep.what_if.base)
    warnings = []
    drawn = central.repeat(year.future.draws, axis=0)
    if year.deviations:
        swept = run_sweep(sweep, pool, None, progress)
        drawn = swept.figures[~np.isnan(swept.figures[:, 0])]
        for _, why in swept.failures[:1]:
            warnings.append(
                f"{year.future.name}, {year.name}: the bands leave out {len(swept.failures):,} of "
                f"{year.future.draws:,} draws, which are not valid cases. The first: {why}"
            )
    figures = np.vstack([central, drawn])
    for text in figures_on_tops(year.inputs, sweep.split(figures), ranges, year.future.name, year.name):
        warnings.append(f"{year.future.name}, {year.name}: {text}")
    rows = _rows(sweep, figures)
    return {name: [(year.future.name, year.name, *row) for row in some] for name, some in rows.items()}, warnings


def _band(figures: Floats) -> Floats:
    """The first row is the central case, and the rest are draws. The last axis of the result is as in `_banded`."""
    band = spread(figures[1:]) if len(figures) > 1 else [figures[0] * np.nan] * (1 + len(PERCENTILES))
    return snapped(np.stack([figures[0], *band], axis=-1), SOLVER_NOISE)


def _shortage(short: Floats) -> tuple[str, float]:
    return yes_no(bool(short[0])), round(100 * float(short[1:].mean()), 9) if len(short) > 1 else np.nan


def _rows(sweep: YearSweep, all_figures: Floats) -> Rows:
    figures = sweep.split(all_figures)
    inputs = sweep.what_if.base
    first = 0
    rows: Rows = {name: [] for name in TABLES}
    year_acp = _band(mean_acp(inputs, figures.zones["acp"]))
    rows["years"].append((*year_acp, *_shortage(figures.zones["short"].max(axis=1)), len(all_figures) - 1))
    dollars = figures.cost_usd[0], figures.revenue_usd[0], figures.contracts_usd[0]
    bills = cents(np.column_stack([_band(figures.bill_usd), *dollars]))
    rows["parties"] += [(party, *row) for party, row in zip(sweep.parties, bills, strict=True)]
    for number, auction in enumerate(inputs.auctions):
        season = auction.season
        zones = {name: x[:, first : first + len(auction.zones)] for name, x in figures.zones.items()}
        first += len(auction.zones)
        going_in, after = figures.positions[number]
        held, bought, needed = going_in
        supply_mw = np.array([held[0].sum(), zones["cleared_mw"][0].sum()])
        margins_pct = 100 * (ratio(supply_mw, auction.loads.peak_mw.sum(), np.nan) - 1)
        rows["seasons"].append(
            (
                season,
                *_band(zones["acp"] @ load_shares(auction)),
                *_shortage(zones["short"].max(axis=1)),
                *_band(held.sum(axis=1) - needed.sum(axis=1)),
                *snapped(np.array([needed[0].sum(), *supply_mw, *margins_pct]), SOLVER_NOISE),
            )
        )
        mw = snapped(
            np.column_stack(
                [auction.initial_prmr_mw, auction.zones.lcr_mw, zones["cleared_mw"][0], zones["final_prmr_mw"][0]]
            ),
            SOLVER_NOISE,
        )
        for i, (zone, acp) in enumerate(zip(auction.zones.names, _band(zones["acp"]), strict=True)):
            rows["zones"].append((season, zone, *acp, *_shortage(zones["short"][:, i]), *mw[i]))
        mw = snapped(
            np.column_stack([_band(going_in.net_mw), held[0], bought[0], needed[0], _band(after.net_mw)]), SOLVER_NOISE
        )
        rows["positions"] += [(season, party, *row) for party, row in zip(sweep.parties, mw[:-1], strict=True)]
    return rows
