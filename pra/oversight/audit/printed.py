"""Hold the pages of a report that people read, its summary and its zonal results, against its zones table."""

import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from pra.oversight.audit.arithmetic.claim import Claim
from pra.oversight.audit.arithmetic.findings import Log
from pra.tables.read.grid import Grid, letter
from pra.tables.read.xlsx_reader import open_workbook
from pra.tables.spelling import printable

CHECK = "printed_pages"
_ACP, _CLEARED, _FINAL, _COST = "ACP ($/MW-day)", "Committed", "Final PRMR", "Total cost ($)"
_SYSTEM = ""  # no zone can have this name, but one can be called System
_SUMMARY_LINES = {"Cleared (MW)": _CLEARED, _COST: _COST}

Figure = tuple[str, str, str]
"""A season, a zone or the system, and what is measured."""


def read_pages(outcome: Path) -> dict[str, Grid]:
    """Nothing, unless the outcome is a report of `pra clear`."""
    if not outcome.is_file() or outcome.suffix.lower() not in (".xlsx", ".xlsm"):
        return {}
    with open_workbook(outcome, shown := printable(outcome.name)) as book:
        is_report = {"summary", "zonal_results", "zones"} <= book.sheets.keys()
        return {name: book.grid(name, shown) for name in ("summary", "zonal_results")} if is_report else {}


def check_pages(pages: Mapping[str, Grid], claims: Sequence[Claim], log: Log) -> None:
    by_season = {claim.auction.season: claim for claim in claims}
    for sheet, figures in (("summary", _summary_figures), ("zonal_results", _zonal_figures)):
        grid, acps_seen = pages[sheet], set()
        for row, column, (season, zone, measure) in figures(grid):
            claim, shown = by_season.get(season), grid.rows[row].get(column)
            if claim is None or shown is None or zone not in (*claim.auction.zones.names, _SYSTEM):
                continue
            subject = f"Cell {letter(column)}{row} of {sheet}"
            if not isinstance(shown, float):
                log.skipped.append((season, CHECK, f"{subject} is not a number."))
                continue
            _compare(claim, zone, measure, float(shown), subject, log)
            acps_seen |= {(season, zone)} if measure == _ACP else set()
        for season, claim in by_season.items():
            if any((season, zone) not in acps_seen for zone in claim.auction.zones.names):
                log.skipped.append((season, CHECK, f"Some prices of {season} were not found on {sheet}."))


def _summary_figures(grid: Grid) -> Iterator[tuple[int, int, Figure]]:
    """Seasons run across. The prices are the rows from the heading `Zone` to the next empty row."""
    first = next((number for number, row in grid.rows.items() if row.get(0) == "Zone"), None)
    if first is None:
        return
    seasons = {column: str(name) for column, name in grid.rows[first].items() if column}
    end = next(number for number in range(first, max(grid.rows) + 2) if number not in grid.rows)
    for number, row in grid.rows.items():
        label = str(row.get(0))
        if first < number < end or label in _SUMMARY_LINES:
            what = (label, _ACP) if first < number < end else (_SYSTEM, _SUMMARY_LINES[label])
            yield from ((number, column, (season, *what)) for column, season in seasons.items())


def _zonal_figures(grid: Grid) -> Iterator[tuple[int, int, Figure]]:
    """Each block starts, after an empty row, with its season and its zones."""
    season, zones = "", dict[int, str]()
    for number, row in grid.rows.items():
        if number - 1 not in grid.rows:
            season, zones = str(row.get(0)), {column: str(name) for column, name in row.items() if column}
            if zones and zones[max(zones)] == "System":
                zones[max(zones)] = _SYSTEM
        elif (label := str(row.get(0))) in (_ACP, _CLEARED, _FINAL):
            yield from ((number, column, (season, zone, label)) for column, zone in zones.items())


def _compare(claim: Claim, zone: str, measure: str, shown: float, subject: str, log: Log) -> None:
    auction, tolerances = claim.auction, claim.tolerances
    when = auction.season, auction.days
    why = f"that is what the zones table gives for {zone or 'the system'} in {auction.season}"
    zones = [auction.zones.names.index(zone)] if zone in auction.zones.names else slice(None)
    if measure == _COST:
        cost_usd = math.fsum(claim.final_prmr_mw * claim.acp) * auction.days
        if abs(shown - cost_usd) > 0.01:
            log.amount(auction.season, subject, CHECK, "that is Final PRMR x ACP x days", shown, cost_usd)
    elif measure == _ACP:
        if abs(shown - (acp := claim.acp[zones].max())) > tolerances.price:
            zone_mw = np.fmax(claim.final_prmr_mw, claim.cleared_mw)[zones].sum()
            log.price(when, subject, CHECK, why, shown, acp, zone_mw)
    else:
        zone_mw = (claim.cleared_mw if measure == _CLEARED else claim.final_prmr_mw)[zones].sum()
        if abs(shown - zone_mw) > tolerances.mw:
            log.quantity(when, subject, CHECK, why, shown, zone_mw, claim.acp[zones].max())
