"""The checks sheet: live formulas that recompute prices from their parts, and the ledger's totals."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import pandas as pd
from openpyxl.formatting.rule import CellIsRule
from openpyxl.styles import Font, PatternFill

from pra.auction.outcome.disclosure import Disclosure
from pra.auction.settlement.ledger import ITEMS
from pra.report.style import DOLLARS, FORMATS, NOTE, TITLE, TOTAL, Page
from pra.tables import results as columns
from pra.tables.read.grid import letter
from pra.tables.write.xlsx_writer import Book, Formula

_FIRST_ROW = 6
_FILTER_CELLS = {"season": "B", "zone": "C", "item": "C"}


@dataclass(frozen=True)
class _Check:
    what: str
    filters: Mapping[str, str]
    recomputed: Formula
    reported: Formula | float
    number_format: str = DOLLARS
    tolerance: float = 0.005


def add_checks(book: Book, view: Disclosure) -> None:
    page = Page(book, "checks", [50, 14, 26, 21, 21, 10], landscape=False)
    page.text("Checks", TITLE)
    page.text(
        "Each row is a live formula over the other sheets. Change a figure there, and its check turns FALSE.", NOTE
    )
    page.row = _FIRST_ROW - 2
    page.heading(["Check", "Season", "Zone or item", "Recomputed", "Reported", "Agrees"], left=3)
    verdicts = []
    for check in _checks(view):
        row = page.row + 1
        recomputed, reported = (
            Formula(part.text.replace("#", str(row)), part.value) if isinstance(part, Formula) else part
            for part in (check.recomputed, check.reported)
        )
        difference = check.recomputed.value - (reported.value if isinstance(reported, Formula) else reported)
        verdicts.append(abs(difference) < check.tolerance)
        subject = check.filters.get("zone") or check.filters.get("item", "")
        line = [check.what, check.filters.get("season", ""), subject, recomputed, reported]
        page.line(line, check.number_format, left=3)
        book.put(page.sheet, row, 6, Formula(f"ABS(D{row}-E{row})<{check.tolerance:f}", verdicts[-1]))
    cells = f"F{_FIRST_ROW}:F{page.row}"
    page.row = 2
    page.line(["Every check agrees", "", "", "", "", Formula(f"AND({cells})", all(verdicts))], look=TOTAL)
    alarm = CellIsRule("equal", ["FALSE"], font=Font(color="9C0006", bold=True), fill=PatternFill(bgColor="FFC7CE"))
    page.sheet.conditional_formatting.add(f"F3 {cells}", alarm)
    page.sheet.freeze_panes, page.sheet.print_title_rows = (f"A{_FIRST_ROW}", f"{_FIRST_ROW - 1}:{_FIRST_ROW - 1}")


def _checks(view: Disclosure) -> Iterator[_Check]:
    tables, mw_format = view.tables, FORMATS[columns.MW]

    def total(table: str, column: str, filters: Mapping[str, str], last_column: str | None = None) -> Formula:
        return _total(table, tables[table], column, last_column or column, filters)

    seasons = [{"season": auction.season} for auction in view.outcome.inputs.auctions]
    if len(tables.get("settlement", ())):
        for season in seasons if view.whole else []:
            yield _Check("The ledger sums to zero", season, total("settlement", "amount_usd", season), 0.0)
        for item in ITEMS:
            in_ledger, in_totals = (
                total("settlement", "amount_usd", {"item": item}),
                total("party_totals", f"{item}_usd", {}),
            )
            yield _Check("The ledger gives the parties' yearly totals", {"item": item}, in_ledger, in_totals)
        yield _Check(
            "The ledger gives the parties' net amounts",
            {},
            total("settlement", "amount_usd", {}),
            total("party_totals", "net_usd", {}),
        )
        yield _Check("Ledger lines that are not MW x rate x days", {}, _mispriced_lines(tables["settlement"]), 0.0, "0")
    for season in seasons if view.whole else []:
        for what, table, column in (
            ("Awards sum to the zones' cleared MW", "awards", "cleared_mw"),
            ("Obligations sum to the zones' Final PRMR", "obligations", "final_prmr_mw"),
        ):
            yield _Check(what, season, total(table, column, season), total("zones", column, season), mw_format, 0.001)
    for name, zone in zip(tables["zones"]["season"], tables["zones"]["zone"], strict=True):
        place = {"season": name, "zone": zone}
        parts = total("zones", "system_price", place, "administrative_adder")
        yield _Check("The price parts sum to the ACP", place, parts, total("zones", "acp", place), tolerance=0.0001)


def _cells(sheet: str, table: pd.DataFrame, first: str, last: str | None = None) -> str:
    left, right = (letter(list(table.columns).index(column)) for column in (first, last or first))
    return f"{sheet}!${left}$2:${right}${max(len(table), 1) + 1}"


def _total(sheet: str, table: pd.DataFrame, first: str, last: str, filters: Mapping[str, str]) -> Formula:
    """The sum over the rows that match this row's labels. # stands for the row's number.

    SUMPRODUCT still holds after the sheet is sorted. SUMIFS would read * or = in a name as a pattern.
    """
    tests, rows = "", table
    for column, value in filters.items():
        tests += f"EXACT({_cells(sheet, table, column)},${_FILTER_CELLS[column]}#)*"
        rows = rows[rows[column] == value]
    value_sum = math.fsum(rows.loc[:, first:last].to_numpy().ravel())
    digits = 2 if first.endswith("_usd") else 6
    return Formula(
        f"ROUND(SUMPRODUCT({tests}{_cells(sheet, table, first, last)}),{digits})", round(value_sum, digits) + 0.0
    )


def _mispriced_lines(ledger: pd.DataFrame) -> Formula:
    names = "mw", "price_usd_mw_day", "days", "amount_usd"
    mw, rate, days, amount = (_cells("settlement", ledger, name) for name in names)
    error = (ledger[names[0]] * ledger[names[1]] * ledger[names[2]] - ledger[names[3]]).abs()
    return Formula(
        f"SUMPRODUCT(ISNUMBER({rate})*(ABS({mw}*{rate}*{days}-{amount})>0.0051))", float((error > 0.0051).sum())
    )
