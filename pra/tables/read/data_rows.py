"""Tell the rows of data under a heading from notes, totals and rows that have slipped."""

import re
from collections import Counter

from pra.tables.read.grid import Grid, cells_in, letter
from pra.tables.read.headings import Place
from pra.tables.read.sheet_marks import check_marks
from pra.tables.schema import TableSpec
from pra.tables.spelling import key, quoted, words
from pra.tables.table import Notes

_SCOPES = ("zone", "lrz", "all", "system", "miso", "region", "mw", "load")
_TOTAL = re.compile(r"\W*((grand|sub)[ -]?)?(totals?|sum|average|avg|mean)\W*", re.IGNORECASE)
_MARKED = re.compile(r"# ?[^0-9 ]")
_TOTAL_OF = re.compile(r"(sub-?)?totals?\b.*|.*\b(sub-?)?totals?\W*", re.IGNORECASE)


def data_rows(
    grid: Grid, top: int, rows: list[int], spec: TableSpec, places: dict[tuple[str, int | None], Place], notes: Notes
) -> list[int]:
    """Leave out the rows that hold none of the table's columns, and footnotes. Refuse totals."""
    indices = {place.index for place in places.values()}
    rows = [row for row in rows if not indices.isdisjoint(grid.rows[row])]
    footnotes = _footnotes(grid, top, rows) if sum(column.needs_value for column in spec.columns) > 1 else []
    if footnotes:
        rows = rows[: -len(footnotes)]
        notes.warnings.append(f"{grid.source}, row {footnotes[0]}: the text under the table is taken as a note.")
    faults = overlong(grid, top, rows)
    if not spec.holds_totals:
        rows = _without_table_totals(grid, rows, indices, notes)
        faults = _formula_totals(grid, rows, places) | _totals(grid, rows, spec, places) | faults
    notes.problems += list(faults.values())[:25]
    check_marks(grid, rows, places.values(), notes)
    first = min(indices, default=0)
    marked = [row for row in rows if isinstance(cell := grid.rows[row].get(first), str) and _MARKED.match(cell)]
    if marked and spec.name != "settings":
        notes.warnings.append(
            f"{grid.source}, row {marked[0]}: rows that start with # are read like the rest ({len(marked):,} here). "
            "Delete them to leave them out."
        )
    return [row for row in rows if row not in faults]


def _footnotes(grid: Grid, top: int, rows: list[int]) -> list[int]:
    """The last rows, if each is one piece of text and an empty row or a word like Source sets them apart."""
    first = len(rows)
    for i in reversed(range(len(rows))):
        text, *others = set(grid.rows[rows[i]].values())
        if others or not isinstance(text, str):
            break
        apart = rows[i] > (rows[i - 1] if i else top) + 1
        if apart or re.match(r"\s*(\*|#|(notes?|sources?)\s*:)", text, re.IGNORECASE):
            first = i
    return rows[first:]


def _without_table_totals(grid: Grid, rows: list[int], indices: set[int], notes: Notes) -> list[int]:
    totals = {row for row, columns in grid.table_totals.items() if not indices.isdisjoint(columns)}.intersection(rows)
    for row in sorted(totals):
        notes.warnings.append(f"{grid.source}, row {row}: this is the totals row of an Excel table, and is left out.")
    return [row for row in rows if row not in totals]


def _formula_totals(grid: Grid, rows: list[int], places: dict[tuple[str, int | None], Place]) -> dict[int, str]:
    amounts = {place.index: place for place in places.values() if place.match.column.adds_up}
    kept = set(rows)
    return {
        row: f"{grid.source}, row {row}, column {amounts[index]}: this formula sums other rows, so it looks like a "
        "row of totals, which would be counted twice. Delete the row, or type its value if it is data."
        for row, index in grid.sums
        if index in amounts and row in kept
    }


def _totals(
    grid: Grid, rows: list[int], spec: TableSpec, places: dict[tuple[str, int | None], Place]
) -> dict[int, str]:
    needed = [place.index for (_, n), place in places.items() if place.match.column.needs_value and n is None]
    kinds = [place.index for place in places.values() if place.match.column.choices and place.index in needed]
    faults = {}
    filled = [grid.rows[row] for row in rows]
    for place in places.values():
        if place.match.column.numeric:
            continue
        cells = set(cells_in(filled, place.index))
        suspects = {
            cell: place.match.column is spec.columns[0] and _names_a_total(cell, grid)
            for cell in cells
            if isinstance(cell, str) and len(cell) < 100 and (_TOTAL.fullmatch(cell) or _TOTAL_OF.fullmatch(cell))
        }
        for row in rows if suspects else []:
            cell = grid.rows[row].get(place.index)
            if isinstance(cell, str) and cell in suspects:
                incomplete = any(index not in grid.rows[row] for index in needed)
                of_a_kind = any(index != place.index for index in kinds)  # a scenario may be named Average
                if (suspects[cell] and not of_a_kind) or incomplete:
                    faults[row] = (
                        f"{grid.source}, row {row}, column {place}: {quoted(cell)} looks like a row of totals, "
                        "which would be counted twice. Delete the row, or rename it if it is data."
                    )
    return faults


def _names_a_total(name: str, grid: Grid) -> bool:
    """Total, Zone A Total and Total North do. Total Energy Partners does not, unless Energy Partners is a name here."""
    rest = [word for word in words(name)[1:] if word not in ("for", "of", "in")]
    if _TOTAL.fullmatch(name) or not rest or rest[-1].endswith(("total", "totals")) or rest[0] in _SCOPES:
        return True
    texts = {cell for row in grid.rows.values() for cell in row.values() if isinstance(cell, str)}
    return "".join(rest) in set(map(key, texts))


def overlong(grid: Grid, top: int, rows: list[int]) -> dict[int, str]:
    """Rows of a CSV file in which a stray delimiter has pushed cells to the right."""
    if not grid.widths or not rows:
        return {}
    width = grid.widths[top]
    usual = max(width, Counter(grid.widths[row] for row in rows).most_common(1)[0][0])
    last = max(grid.rows[top])
    faults = {}
    for row in rows:
        if grid.widths[row] > width:
            line = grid.delimiter.join(str(grid.rows[row].get(i, "")) for i in range(grid.widths[row]))
            split_number = grid.widths[row] > usual and re.search(r"[0-9],[0-9]{3}\b", line)
            if max(grid.rows[row]) > last or split_number:
                faults[row] = (
                    f"{grid.source}, row {row}, column {letter(width)}: the row has {grid.widths[row]} cells and "
                    f"the heading has {width}. Put quotation marks around any name or number that holds "
                    f"{quoted(grid.delimiter)}, or remove the extra cell."
                )
    return faults
