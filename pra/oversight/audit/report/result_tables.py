"""pra's result tables as CSV files or DataFrames. They may have been rounded or cut, so the tolerances hold."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from pra.auction.outcome.columns import RESULT_TABLES
from pra.auction.outcome.disclosure import Disclosure
from pra.auction.outcome.outcome import Outcome
from pra.errors import InputError
from pra.oversight.audit.arithmetic.claim import Claim, half_digit
from pra.oversight.audit.outcome_reader import TABLES as CLAIMED
from pra.oversight.audit.report.additions import NAMING
from pra.oversight.audit.report.cells import TABLES, Review, Row
from pra.oversight.audit.report.tables import TrueTable, compare_rows
from pra.oversight.audit.report.workbook import Workbook
from pra.oversight.audit.rules import NO_OFFERS
from pra.oversight.audit.second_opinion import Pair
from pra.tables.read.csv_reader import read_csv
from pra.tables.read.frames import frame_grid
from pra.tables.read.grid import Cell, Grid
from pra.tables.results import MW, PRICE, TEXT, USD


def result_grids(outcome: Path | Workbook | Mapping[str, pd.DataFrame]) -> dict[str, Grid]:
    """Nothing, if the outcome is not in pra's own form."""
    if isinstance(outcome, Workbook):
        grids = {name: outcome.grid(name) for name in RESULT_TABLES if name in outcome}
    elif isinstance(outcome, Path):
        files = {name: outcome / f"{name}.csv" for name in RESULT_TABLES}
        grids = {name: _csv_grid(file, name) for name, file in files.items() if file.is_file()}
    else:
        grids = {name: frame_grid(outcome[name], name) for name in RESULT_TABLES if outcome.get(name) is not None}
    headings = next(iter(grids["zones"].rows.values()), {}) if "zones" in grids else {}
    return grids if "system_price" in headings.values() else {}


def _csv_grid(file: Path, name: str) -> Grid:
    try:
        return read_csv(file, file.name, lambda row: len(RESULT_TABLES[name].columns.keys() & row))
    except OSError as error:
        raise InputError(f"{file.name}: it cannot be read ({error.strerror}). Close it in other programs.") from None


def check_result_tables(
    review: Review, grids: Mapping[str, Grid], pairs: Sequence[Pair], again: Outcome | None
) -> None:
    """The columns that the rules do not use, in each season whose prices and MW are the audit's own."""
    review.log.applied.add(TABLES)
    if again is None:
        review.log.skip("", TABLES, NO_OFFERS, whole=True)
        return
    seasons = [claim.auction.season for claim, other in pairs if claim.is_rounding_of(other)]
    if not seasons:
        review.log.skip("", TABLES, "The outcome's prices or MW are not the second solver's.", whole=True)
        return
    claims = [pair.claim for pair in pairs]
    for name, grid in grids.items():
        frame = Disclosure(again).tables[name] if name != "party_totals" else _party_totals(claims, again)
        _check_table(review, name, grid, frame, claims, seasons)
    review.close()


def _check_table(
    review: Review, name: str, grid: Grid, frame: pd.DataFrame, claims: Sequence[Claim], seasons: Sequence[str]
) -> None:
    sheet = review.sheet(name, TABLES)
    units = {column: unit for column, (unit, _) in RESULT_TABLES[name].columns.items()}
    parts = TrueTable.of_frame(frame).parts_of(with_numbers(grid, units))
    if not NAMING.intersection(frame) <= parts.columns.keys():
        sheet.gap("The columns that the rules do not use", "Some of the columns that name a row are missing.")
        return
    sheet.added_rows(parts.added_rows)
    if "season" in frame:
        frame = frame[frame["season"].isin(seasons)]
    audited = {column.name for spec in CLAIMED if spec.name == name for column in spec.columns} - NAMING
    within = {
        column: _allowance(
            review, claims, [row.get(parts.columns[column]) for row in parts.rows.values()], units[column]
        )
        for column in frame
        if column in parts.columns and column not in audited
    }
    if unmatched := compare_rows(sheet, parts, TrueTable.of_frame(frame), within).extra:
        sheet.gap(f"{len(unmatched):,} rows", "The second solver's outcome has none like them.")


def with_numbers(grid: Grid, units: Mapping[str, str]) -> Grid:
    """A CSV file gives its numbers as text."""
    headings = next(iter(grid.rows.values()), {})
    numeric = {at for at, heading in headings.items() if units.get(str(heading), TEXT) != TEXT}

    def converted(row: Row) -> dict[int, Cell]:
        return {at: _number_if_any(cell) if at in numeric else cell for at, cell in row.items()}

    return replace(grid, rows={number: converted(row) for number, row in grid.rows.items()})


def _number_if_any(cell: Cell) -> Cell:
    try:
        return float(cell) if isinstance(cell, str) and not math.isnan(float(cell)) else cell
    except ValueError:
        return cell


def _party_totals(claims: Sequence[Claim], again: Outcome) -> pd.DataFrame:
    """The totals of the claimed ledger, if there is one."""
    true = Disclosure(again).tables["party_totals"]
    if not all(claim.ledger for claim in claims):
        return true
    totals: Counter[tuple[str, str]] = Counter()
    for claim in claims:
        for (party, item), usd in claim.ledger.items():
            totals.update({(party, f"{item}_usd"): usd, (party, "net_usd"): usd})
    parties = list(dict.fromkeys([*true["party"], *(party for party, _ in totals)]))
    amounts = {column: [float(totals[party, column]) for party in parties] for column in true.columns[1:]}
    return pd.DataFrame({"party": parties, **amounts})


def _allowance(review: Review, claims: Sequence[Claim], cells: Sequence[Cell], unit: str) -> float:
    digits = half_digit(np.array([cell for cell in cells if isinstance(cell, float)])) + review.noise(unit)
    if unit == USD:
        by_party: Counter[str] = Counter()
        for claim in claims:
            for (party, _), usd in claim.ledger_rounding_usd.items():
                by_party.update({party: usd})
        return digits + max(by_party.values(), default=0.0)
    tolerances = claims[0].tolerances
    return {PRICE: tolerances.price, MW: tolerances.mw}.get(unit, digits)
