"""The checks sheet: live formulas that recompute prices from their parts, and each party's amount from the ledger."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from openpyxl.formatting.rule import CellIsRule
from openpyxl.styles import Font, PatternFill

from pra.arrays import AnyArray
from pra.auction.outcome.figures import AuctionFigures
from pra.auction.settlement.items import items_of
from pra.report.style import DOLLARS, FORMATS, NOTE, TITLE, TOTAL, Page
from pra.tables import results as columns
from pra.tables.read.grid import letter
from pra.tables.write.xlsx_writer import Book, Formula

_FIRST_ROW = 6
_FILTER_CELLS = {"season": "B", "zone": "C", "item": "C", "party": "C"}
_BALANCE = "The ledger sums to zero"
_AWARDS = "Awards sum to the zones' cleared MW"
_OBLIGATIONS = "Obligations sum to the zones' Final PRMR"
_PARTY_NET = "The ledger gives the party's net amount"
_PARTY_ITEMS = "The party's items sum to its net amount"
_PRICED_LINES = "Priced ledger lines that are MW x rate x days"
_Table = Mapping[str, AnyArray]
_Tables = Mapping[str, _Table]


@dataclass(frozen=True)
class _Check:
    what: str
    filters: Mapping[str, str]
    recomputed: Formula
    reported: Formula | float
    number_format: str = DOLLARS
    tolerance: float = 0.005


def add_checks(book: Book, figures: AuctionFigures) -> None:
    page = Page(book, "checks", [50, 14, 30, 21, 21, 14], landscape=False)
    page.text("Checks", TITLE)
    page.text(
        "Each row is a live formula over the other sheets. Change a figure there, and its check turns FALSE.", NOTE
    )
    page.row = _FIRST_ROW - 2
    page.heading(["Check", "Season", "Zone, item or party", "Recomputed", "Reported", "Agrees"], left=3)
    verdicts = []
    for check in _checks(figures):
        row = page.row + 1
        recomputed, reported = (
            Formula(part.text.replace("#", str(row)), part.value) if isinstance(part, Formula) else part
            for part in (check.recomputed, check.reported)
        )
        difference = check.recomputed.value - (reported.value if isinstance(reported, Formula) else reported)
        verdicts.append(abs(difference) < check.tolerance)
        subject = next((name for column, name in check.filters.items() if column != "season"), "")
        line = [check.what, check.filters.get("season", ""), subject, recomputed, reported]
        page.line(line, check.number_format, left=3)
        book.put(page.sheet, row, 6, Formula(f"ABS(D{row}-E{row})<{check.tolerance:f}", verdicts[-1]))
    cells = f"F{_FIRST_ROW}:F{page.row}"
    unchecked = _unchecked(figures)
    for what, why in unchecked.items():
        page.line([what, "", why, "", "", "not checked"], left=3)
    page.row = 2
    overall = "Every check that could run agrees" if unchecked else "Every check agrees"
    page.line([overall, "", "", "", "", Formula(f"AND({cells})", all(verdicts))], look=TOTAL)
    alarm = CellIsRule("equal", ["FALSE"], font=Font(color="9C0006", bold=True), fill=PatternFill(bgColor="FFC7CE"))
    page.sheet.conditional_formatting.add(f"F3 {cells}", alarm)
    page.sheet.freeze_panes, page.sheet.print_title_rows = (f"A{_FIRST_ROW}", f"{_FIRST_ROW - 1}:{_FIRST_ROW - 1}")


def _unchecked(figures: AuctionFigures) -> dict[str, str]:
    """The checks that this report cannot make, and why."""
    missing = [] if figures.whole else [_BALANCE, _AWARDS, _OBLIGATIONS]
    why = "Party data are left out." if figures.public else "Other parties are left out."
    unchecked = dict.fromkeys(missing, why)
    if not len(figures.tables.get("settlement", ())):
        missing = [_BALANCE, _PARTY_NET, _PARTY_ITEMS, _PRICED_LINES]
        unchecked |= dict.fromkeys(missing, why if figures.public else "The ledger has no lines.")
    return unchecked


def _checks(figures: AuctionFigures) -> Iterator[_Check]:
    tables = {name: {c: np.asarray(table[c]) for c in table} for name, table in figures.tables.items()}
    seasons = [{"season": auction.season} for auction in figures.inputs.auctions] if figures.whole else []
    if len(figures.tables.get("settlement", ())):
        for season in seasons:
            yield _Check(_BALANCE, season, _total(tables, "settlement", "amount_usd", season), 0.0)
        yield from _ledger_checks(tables, items_of(figures.inputs))
    for season in seasons:
        for what, table, column in ((_AWARDS, "awards", "cleared_mw"), (_OBLIGATIONS, "obligations", "final_prmr_mw")):
            parts, whole = (_total(tables, name, column, season) for name in (table, "zones"))
            yield _Check(what, season, parts, whole, FORMATS[columns.MW], 0.001)
    for name, zone in zip(tables["zones"]["season"], tables["zones"]["zone"], strict=True):
        place = {"season": name, "zone": zone}
        parts = _total(tables, "zones", "system_price", place, "administrative_adder")
        yield _Check(
            "The price parts sum to the ACP", place, parts, _total(tables, "zones", "acp", place), tolerance=1e-4
        )


def _ledger_checks(tables: _Tables, items: Sequence[str]) -> Iterator[_Check]:
    """The net amounts of all parties sum to zero whatever they are, so each party's is checked alone."""
    for item in items:
        in_ledger = _total(tables, "settlement", "amount_usd", {"item": item})
        if in_ledger.value:
            in_totals = _total(tables, "party_totals", f"{item}_usd", {})
            yield _Check("The ledger gives the parties' yearly totals", {"item": item}, in_ledger, in_totals)
    for name in tables["party_totals"]["party"]:
        party = {"party": name}
        net = _total(tables, "party_totals", "net_usd", party)
        yield _Check(_PARTY_NET, party, _total(tables, "settlement", "amount_usd", party), net)
        yield _Check(
            _PARTY_ITEMS, party, _total(tables, "party_totals", f"{items[0]}_usd", party, f"{items[-1]}_usd"), net
        )
    yield _Check(_PRICED_LINES, {}, *_priced_lines(tables["settlement"]), "#,##0")


def _cells(sheet: str, table: _Table, first: str, last: str | None = None) -> str:
    left, right = (letter(list(table).index(column)) for column in (first, last or first))
    return f"{sheet}!${left}$2:${right}${max(len(table[first]), 1) + 1}"


def _total(tables: _Tables, sheet: str, first: str, filters: Mapping[str, str], last: str = "") -> Formula:
    """The sum over the rows that match this row's labels. # stands for the row's number.

    SUMPRODUCT still holds after the sheet is sorted. SUMIFS would read * or = in a name as a pattern.
    """
    table = tables[sheet]
    last = last or first
    tests = ""
    rows = np.full(len(table[first]), True)
    for column, value in filters.items():
        tests += f"EXACT({_cells(sheet, table, column)},${_FILTER_CELLS[column]}#)*"
        rows &= table[column] == value
    summed = list(table.values())[list(table).index(first) : list(table).index(last) + 1]
    value_sum = math.fsum(np.concatenate([column[rows] for column in summed]).tolist())
    digits = 2 if first.endswith("_usd") else 6
    return Formula(
        f"ROUND(SUMPRODUCT({tests}{_cells(sheet, table, first, last)}),{digits})", round(value_sum, digits) + 0.0
    )


def _priced_lines(ledger: _Table) -> tuple[Formula, Formula]:
    """How many lines come to MW x rate x days, and how many have a rate."""
    names = "mw", "price_usd_mw_day", "days", "amount_usd"
    mw, rate, days, amount = (_cells("settlement", ledger, name) for name in names)
    error = np.abs(ledger[names[0]] * ledger[names[1]] * ledger[names[2]] - ledger[names[3]])
    right = f"SUMPRODUCT(ISNUMBER({rate})*(ABS({mw}*{rate}*{days}-{amount})<=0.0051))"
    return Formula(right, float((error <= 0.0051).sum())), Formula(f"COUNT({rate})", float(np.isfinite(error).sum()))
