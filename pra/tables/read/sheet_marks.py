"""Say where a sheet shows its reader something other than what its cells hold."""

import bisect
import re
from collections.abc import Collection
from dataclasses import replace

from pra.tables.read.grid import Grid, letter
from pra.tables.read.headings import Place
from pra.tables.read.numbers import looks_numeric
from pra.tables.table import Notes


def check_marks(grid: Grid, rows: list[int], places: Collection[Place], notes: Notes) -> None:
    indices = {place.index for place in places}
    kept = set(rows)
    if hidden := sorted(kept.intersection(grid.hidden_rows)):
        notes.warnings.append(
            f"{grid.source}, row {hidden[0]}: hidden rows are read like the rest ({len(hidden):,} here). "
            "Delete them to leave them out."
        )
    if struck := [row for row in grid.struck if row in kept and not indices.isdisjoint(grid.struck[row])]:
        notes.warnings.append(
            f"{grid.source}, row {struck[0]}: cells that are struck through are read like the rest "
            f"(in {len(struck):,} of the rows). Delete them to leave them out."
        )
    for place in places:
        if any(place.index in span for span in grid.hidden_columns) and any(place.index in grid.rows[r] for r in rows):
            notes.warnings.append(
                f"{grid.source}, column {place}: this column is hidden, and is read like the rest. "
                "Unhide it, and check that it is up to date."
            )
        if zeros := [row for row, index in grid.unsure_zeros if index == place.index and row in kept]:
            notes.warnings.append(
                f"{grid.source}, row {zeros[0]}, column {place}: this formula's stored value of 0 is read, though the "
                "workbook asks to be calculated again. To be sure of it, open the workbook in Excel and save it."
            )
    _check_merges(grid, rows, places, notes)


def without_marks(rearranged: Grid, grid: Grid, notes: Notes) -> Grid:
    """Once hours have been given rows of their own, the marks are out of place. So warn of them as they were."""
    if marked := sorted(grid.rows.keys() & {*grid.hidden_rows, *grid.struck}):
        notes.warnings.append(
            f"{grid.source}, row {marked[0]}: rows that are hidden or struck through are read like the rest "
            f"({len(marked):,} here). Delete them to leave them out."
        )
    numbers = [(down[0], across[0]) for down, across in grid.merged if looks_numeric(grid.rows[down[0]][across[0]])]
    for row, index in numbers[:3]:
        notes.warnings.append(
            f"{grid.source}, row {row}, column {letter(index)}: this merged number is read in full for every cell "
            "that it covers. If it is their sum, unmerge it."
        )
    cleared = replace(rearranged, hidden_rows=[], hidden_columns=[], struck={}, merged=[])
    return replace(cleared, table_totals={}, sums=[], unsure_zeros=[])


def _check_merges(grid: Grid, rows: list[int], places: Collection[Place], notes: Notes) -> None:
    """A merged name or price holds for each row that it covers. A merged quantity may instead be their sum."""
    periods = [p.index for p in places if p.match.column.name == "season" or p.match.column.kind == "time"]
    problems = list[str]()
    warnings = list[str]()
    for down, across in grid.merged:
        covered = rows[bisect.bisect_left(rows, down.start) : bisect.bisect_left(rows, down.stop)]
        under = [place for place in places if place.index in across and place.match.column.numeric]
        cell = grid.rows[covered[0]].get(under[0].index) if covered and under else None
        if not looks_numeric(cell) and not re.fullmatch(r"[0-9., ]+[kMG]Wh?", str(cell)):
            continue
        where = f"{grid.source}, row {covered[0]}, column {under[0]}"
        column = under[0].match.column
        at_once = len({tuple(grid.rows[row].get(index) for index in periods) for row in covered}) < len(covered)
        if len(under) > 1 and cell != 0:
            alike = len({place.match.column.unit_label for place in under}) == 1
            (warnings if alike else problems).append(
                f"{where}: this number is merged across to column {under[-1]}, so it would stand for both. "
                "Unmerge it, and give each column its own number."
            )
        elif column.adds_up and at_once and cell != 0:
            (problems if column.required else warnings).append(
                f"{where}: this cell is merged down to row {covered[-1]}, so each of those rows would count it in "
                "full. Unmerge it, and give each row its own amount."
            )
    notes.problems += problems[:25]
    notes.warnings += warnings[:3]
