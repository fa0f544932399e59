"""Hold a sheet that is one table against the true table. Its rows may have been sorted."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import pandas as pd

from pra.oversight.audit.report.additions import NAMING, Parts, parts_of
from pra.oversight.audit.report.cells import DIGEST, Due, Row, Sheet, agrees, rows_named
from pra.oversight.audit.report.workbook import Workbook
from pra.tables.read.grid import Cell, Grid, Unreadable, letter
from pra.tables.read.numbers import looks_numeric
from pra.tables.results import MW, PRICE, USD

_Values = tuple[Cell, ...]
_Truth = tuple[float | str, ...]


def unit_of(column: str) -> str:
    """A column's name says its unit.

    >>> [unit_of(name) for name in ("amount_usd", "price_usd_mw_day", "acp_low", "cleared_mw", "mw", "days")]
    ['$', '$/MW-day', '$/MW-day', 'MW', 'MW', '']
    """
    words = column.split("_")
    if "usd_mw_day" in column or ({"acp", "price", "adder"} & set(words) and "pct" not in words):
        return PRICE
    if "usd" in words:
        return USD if "usd_mw" not in column else ""
    return MW if "mw" in words else ""


@dataclass(frozen=True)
class TrueTable:
    columns: Sequence[str]
    rows: Mapping[int, _Truth]
    """By row number. A blank is ""."""

    @classmethod
    def of(cls, grid: Grid) -> "TrueTable":
        """From a sheet as pra wrote it."""
        headings = grid.rows.get(1, {})
        rows = {n: tuple(true_value(row.get(at)) for at in headings) for n, row in grid.rows.items() if n > 1}
        return cls([str(name) for name in headings.values()], rows)

    @classmethod
    def of_frame(cls, frame: pd.DataFrame) -> "TrueTable":
        cells = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
        rows = {
            n: tuple(cell if isinstance(cell, str) else float(cell) for cell in row) for n, row in enumerate(cells, 2)
        }
        return cls(list(frame.columns), rows)

    def values(self, column: str) -> list[float | str]:
        index = self.columns.index(column)
        return [row[index] for row in self.rows.values()]

    @property
    def naming(self) -> list[str]:
        """The columns that say what a row is about. They include any text in the first."""
        starts_with_text = all(isinstance(row[0], str) for row in self.rows.values())
        return [c for i, c in enumerate(self.columns) if c in NAMING or (i == 0 and starts_with_text)]

    def parts_of(self, grid: Grid) -> Parts:
        needed = [column for column in self.naming if all(self.values(column))]
        names = {str(value) for column in self.naming for value in self.values(column)}
        if not needed:  # with nothing to name them by, its rows are told by their figures
            needed = [column for column in self.columns if "" not in self.values(column)]
            names = {value for column in needed for value in self.values(column) if isinstance(value, str)}
        return parts_of(grid, self.columns, needed, names)


@dataclass(frozen=True)
class Matched:
    pairs: list[tuple[int, int]]
    """The number of each row, with that of the true row that it stands for."""
    extra: list[int]
    missing: list[str]


def check_table(
    sheet: Sheet, filed: Workbook, true_book: Workbook, is_older: bool, compares_values: bool = True
) -> None:
    """Every row and column must be there to be seen. An older report may lack the last columns, which are newer."""
    grid = filed.grid(sheet.name)
    true = TrueTable.of(true_book.grid(sheet.name))
    parts = _with_renamed_columns(true.parts_of(grid), true, is_older)
    last = max((true.columns.index(name) for name in parts.columns), default=-1)
    for i, column in enumerate(true.columns):
        is_newer = is_older and (i > last or sheet.check == DIGEST)
        if column not in parts.columns and not is_newer and any(v != "" for v in true.values(column)):
            sheet.gap(f"The column {column}", "It is missing from the sheet.")
    added_columns = sorted({at for row in parts.rows.values() for at in row} - set(parts.columns.values()))
    for at in added_columns:
        if at in parts.twins:
            sheet.wrong(f"Column {letter(at)} of {sheet.name}", f"is a second column headed {parts.twins[at]}")
        else:
            sheet.gap(f"Column {letter(at)}", "pra does not write it.")
    for column, at in parts.columns.items():
        if grid.rows[parts.heading_row].get(at) != column:
            sheet.gap(f"The heading of column {letter(at)}", f"It was changed. The figures are checked as {column}.")
    sheet.added_rows(parts.added_rows)
    pairs = []
    if compares_values:
        within = {column: sheet.review.noise(unit_of(column)) for column in true.columns if column in parts.columns}
        uncalculated = _uncalculated(sheet.name, parts, true_book)
        matched = compare_rows(sheet, parts, true, within, uncalculated)
        pairs = matched.pairs
        sheet.review.has_checked |= bool(pairs) and sheet.check != DIGEST
        for number in matched.extra:
            sheet.wrong(f"Row {number} of {sheet.name}", "does not follow from the case")
        for about in matched.missing:
            sheet.wrong(f"The sheet {sheet.name}", f"lacks a row for {about}")
    _check_looks(sheet, filed, true_book, parts, true)
    _check_formulas(sheet, filed, true_book, parts, true, pairs)
    has_added_figures = any(looks_numeric(row.get(at)) for row in parts.rows.values() for at in added_columns)
    _check_hidden(sheet, filed, parts, has_stand_in=has_added_figures)


def _with_renamed_columns(parts: Parts, true: TrueTable, is_older: bool) -> Parts:
    """Where no column has moved, one with a strange heading is the column whose place it has.

    An older report had fewer columns, so those after its last known one may be a reader's own.
    """
    if not parts.columns or any(at != true.columns.index(name) for name, at in parts.columns.items()):
        return parts
    last = max(parts.columns.values()) if is_older else len(true.columns)
    filled = {at for row in parts.rows.values() for at in row}
    renamed = {name: at for at, name in enumerate(true.columns[:last]) if at in filled and at not in parts.twins}
    return replace(parts, columns=parts.columns | renamed)


def _uncalculated(name: str, parts: Parts, true_book: Workbook) -> set[str]:
    """The columns of formulas that a program saved without their results. The formulas are compared instead."""
    blank = {
        c for c, at in parts.columns.items() if any(isinstance(r.get(at), Unreadable) for r in parts.rows.values())
    }
    if not blank:
        return blank
    headings = true_book.grid(name).rows[1]
    return blank & {str(headings.get(at)) for _, at in true_book.looks(name).formulas}


def _check_looks(sheet: Sheet, filed: Workbook, true_book: Workbook, parts: Parts, true: TrueTable) -> None:
    looks = filed.looks(sheet.name)
    true_looks = true_book.looks(sheet.name)
    for column, at in parts.columns.items():
        index = true.columns.index(column)
        true_codes = {true_looks.format_of(number, index) for number, row in true.rows.items() if row[index] != ""}
        true_code = min(true_codes, default="General")
        sheet.compare_look(parts.heading_row, at, column, looks, "General")
        for number, row in parts.rows.items():
            is_usual = looks.format_of(number, at) in true_codes and not (looks.invisible or looks.conditional_formats)
            if at in row and not is_usual:
                sheet.compare_look(number, at, row[at], looks, true_code)


def _check_formulas(
    sheet: Sheet, filed: Workbook, true_book: Workbook, parts: Parts, true: TrueTable, pairs: Sequence[tuple[int, int]]
) -> None:
    true_formulas = true_book.looks(sheet.name).formulas
    formulas = filed.looks(sheet.name).formulas
    sheet.review.has_moved_cells |= (
        parts.rows.keys() != true.rows.keys()
        or any(number != true_number for number, true_number in pairs)
        or any(at != true.columns.index(column) for column, at in parts.columns.items())
    )
    for column, at in parts.columns.items() if true_formulas else ():
        index = true.columns.index(column)
        for number, true_number in pairs:
            if true_formula := true_formulas.get((true_number, index)):
                sheet.compare_formula(number, at, formulas.get((number, at)), true_formula)


def _check_hidden(sheet: Sheet, filed: Workbook, parts: Parts, has_stand_in: bool) -> None:
    """What is hidden counts as left out. A filter is an ordinary way to read a table, and says that it is one."""
    looks = filed.looks(sheet.name)
    for column, at in parts.columns.items():
        if looks.hides_column(at) and has_stand_in:
            why = f"hides its true {column}, and shows figures that pra did not write"
            sheet.wrong(f"Column {letter(at)} of {sheet.name}", why)
        elif looks.hides_column(at):
            sheet.gap(f"The column {column}", "It is hidden, so it does not print.")
    if hidden := looks.hidden_rows & {parts.heading_row, *parts.rows}:
        if looks.is_filtered and not parts.added_rows:
            sheet.gap(rows_named(hidden), "A filter hides them, so they do not print.")
        else:
            sheet.wrong(f"{rows_named(hidden)} of {sheet.name}", "cannot be seen, so the printed table is not whole")


def compare_rows(
    sheet: Sheet, parts: Parts, true: TrueTable, within: Mapping[str, float], uncalculated: set[str] | None = None
) -> Matched:
    """Compare the columns that `within` has."""
    columns = list(within)
    numbers = list(parts.rows)
    true_numbers = list(true.rows)
    places = [parts.columns[column] for column in columns]
    indices = [true.columns.index(column) for column in columns]
    ours = [tuple(row.get(at) for at in places) for row in parts.rows.values()]
    theirs = [tuple(row[i] for i in indices) for row in true.rows.values()]
    naming = [columns.index(column) for column in true.naming if column in within]
    matcher = _Matcher(ours, theirs, naming, list(within.values()), [c in (uncalculated or ()) for c in columns])
    pairs = matcher.pairs()

    def about(row: _Truth) -> str:
        return ", ".join(str(row[i]) for i in naming if row[i])

    for i, j in pairs:
        for k in matcher.faults(i, j):
            season = str(theirs[j][columns.index("season")]) if "season" in columns else ""
            due = Due(theirs[j][k], unit_of(columns[k]), season, is_rate=not columns[k].endswith("_usd"))
            what = f"{columns[k]} of {about(theirs[j])}" if naming else columns[k]
            sheet.compare(numbers[i], places[k], ours[i][k], due, what, within[columns[k]])
    unpaired = set(range(len(ours))) - {i for i, _ in pairs}
    missing = set(range(len(theirs))) - {j for _, j in pairs}
    return Matched(
        pairs=[(numbers[i], true_numbers[j]) for i, j in pairs],
        extra=[numbers[i] for i in sorted(unpaired)],
        missing=[about(theirs[j]) or "a row of the case" for j in sorted(missing)],
    )


@dataclass(frozen=True)
class _Matcher:
    shown: Sequence[_Values]
    true: Sequence[_Truth]
    naming: Sequence[int]
    slack: Sequence[float]
    may_be_uncalculated: Sequence[bool]

    def faults(self, i: int, j: int) -> list[int]:
        """The columns in which a row differs from a true one."""
        if self.shown[i] == self.true[j]:
            return []
        return [
            k
            for k, (cell, due) in enumerate(zip(self.shown[i], self.true[j], strict=True))
            if not agrees(cell, due, self.slack[k])
            and not (self.may_be_uncalculated[k] and isinstance(cell, Unreadable))
        ]

    def _count(self, i: int, j: int) -> int:
        return len(self.faults(i, j))

    def pairs(self) -> list[tuple[int, int]]:
        """Pair each row with a true one that agrees, or else the likest of its name, or else that in its place."""
        paired = {i: i for i in range(min(len(self.shown), len(self.true))) if not self.faults(i, i)}
        free: dict[tuple[object, ...], list[int]] = defaultdict(list)
        for j, row in enumerate(self.true):
            if j not in paired:
                free[tuple(row[k] for k in self.naming)].append(j)
        left = {
            i: free[tuple(row[k] or "" for k in self.naming)] for i, row in enumerate(self.shown) if i not in paired
        }
        for i, named in left.items():
            twin = next((j for j in named if not self.faults(i, j)), None)
            if twin is not None:
                paired[i] = twin
                named.remove(twin)
        for i, named in left.items():
            if i not in paired and named:
                paired[i] = min(named, key=partial(self._count, i))
                named.remove(paired[i])
        missing = {j for named in free.values() for j in named}
        for i in left.keys() - paired.keys():
            if i in missing and self._count(i, i) == 1:  # it was renamed
                paired[i] = i
        return sorted(paired.items())


def true_value(cell: Cell) -> float | str:
    if isinstance(cell, float) and math.isfinite(cell):
        return float(cell)
    return cell if isinstance(cell, str) else ""


def first_cell(row: Row) -> Cell:
    return next(iter(row.values()), None)
