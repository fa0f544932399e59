"""Find a table in a grid: its heading row, the place of each column, and the rows of data."""

import itertools
import re
from dataclasses import dataclass, field

from pra.tables.read.data_rows import data_rows
from pra.tables.read.grid import Cell, Dated, Grid, Unreadable, letter
from pra.tables.read.headings import Headings, Place
from pra.tables.read.numbers import looks_numeric
from pra.tables.read.stated_units import (
    doubtful_unit,
    heads_units,
    in_short,
    is_scaled,
    is_unit_row,
    names_a_unit,
    unapplied_unit,
    with_unit,
)
from pra.tables.schema import Column, TableSpec
from pra.tables.spelling import key, keywords, listed, printable, quoted
from pra.tables.table import Notes

_ROWS_ABOVE_HEADING = 100


@dataclass(frozen=True)
class Layout:
    grid: Grid
    spec: TableSpec
    places: dict[tuple[str, int | None], Place]
    """By column name and breakpoint number."""
    rows: list[int]
    sound: bool
    """False if a column or a row could not be used."""
    others: dict[int, str] = field(default_factory=dict)
    """The headings of the columns that are neither read nor marked as notes."""


def find_layout(grid: Grid, headings: Headings, notes: Notes) -> Layout:
    spec = headings.spec
    problems_before = len(notes.problems)
    notes.warnings += grid.warnings
    if not grid.rows:
        return Layout(grid, spec, {}, [], sound=True)
    top = heading_row(grid, headings)
    texts = row_texts(grid.rows[top])
    if not headings.score(texts.values()):
        expected = ", ".join(column.name for column in spec.columns if column.required)
        notes.problems.append(f"{grid.source}: no heading row was found. Add one that names {expected}.")
        return Layout(grid, spec, {}, [], sound=False)
    rows = [number for number, row in grid.rows.items() if number > top and row != grid.rows[top]]
    for index, unit in row_texts(grid.rows.get(top - 1, {})).items():
        if index in texts and names_a_unit(unit, headings) and re.search("[wW$%]", unit):
            texts[index] = with_unit(texts[index], unit, headings)
    if rows and is_unit_row(grid.rows[rows[0]], texts, headings):
        for index, unit in row_texts(grid.rows[rows.pop(0)]).items():
            texts[index] = with_unit(texts[index], unit, headings)
    texts = _mark_own_columns(grid, top, texts, rows, headings, notes)
    places = _match_columns(grid, top, texts, rows, headings, notes)
    others = _check_other_columns(grid, top, texts, rows, places, headings, notes)
    rows = data_rows(grid, top, rows, spec, places, notes)
    titles = [text for number in grid.rows if number < top for text in row_texts(grid.rows[number]).values()]
    _check_heading_units(grid, top, titles, places, notes)
    _check_unit_columns(grid, rows, others, places, headings, notes)
    return Layout(grid, spec, places, rows, len(notes.problems) == problems_before, others)


def lacking_headings(grid: Grid, headings: Headings) -> list[str]:
    """The required columns that the heading row does not name, in any unit."""
    if not grid.rows:
        return []
    texts = row_texts(grid.rows[heading_row(grid, headings)]).values()
    named = [found.column if (found := headings.match(text)) else headings.in_other_unit(text) for text in texts]
    return [column.name for column in headings.spec.columns if column.required and column not in named]


def heading_row(grid: Grid, headings: Headings) -> int:
    first_rows = itertools.islice(grid.rows, _ROWS_ABOVE_HEADING)
    return max(first_rows, key=lambda number: headings.score(row_texts(grid.rows[number]).values()))


def _mark_own_columns(
    grid: Grid, top: int, texts: dict[int, str], rows: list[int], headings: Headings, notes: Notes
) -> dict[int, str]:
    """Mark as a note each column that has the heading of a newer one of ours, and mostly other contents."""
    marked = dict(texts)
    for index, text in texts.items():
        if (found := headings.match(text)) and found.column.added_later:
            cells = [grid.rows[row][index] for row in rows if index in grid.rows[row]]
            foreign = {cell for cell in set(cells) if not _could_be(cell, found.column)}
            if 2 * sum(cell in foreign for cell in cells) > len(cells):
                marked[index] = f"#{text}"
                notes.warnings.append(
                    f"{grid.source}, row {top}, column {Place(index, text, found)}: most of its cells cannot be "
                    f"{found.column.name}, so the column is taken as your own and was not read. If it is your own, "
                    f"put # before its heading. pra's column means: {found.column.explanation}"
                )
    return marked


def _could_be(cell: Cell, column: Column) -> bool:
    if column.kind == "keyword":
        return key(f"{cell:g}" if isinstance(cell, float) else str(cell)) in keywords(column.choices)
    if isinstance(cell, Unreadable):
        return column.kind == "time" or not isinstance(cell, Dated)
    if column.kind == "limit" and key(str(cell)) in ("", "na", "none", "nolimit", "unlimited"):
        return True
    return not column.numeric or looks_numeric(cell)


def row_texts(row: dict[int, Cell]) -> dict[int, str]:
    return {index: " ".join(cell.split()) for index, cell in row.items() if isinstance(cell, str)}


def _check_heading_units(
    grid: Grid, top: int, titles: list[str], places: dict[tuple[str, int | None], Place], notes: Notes
) -> None:
    """Refuse a unit that would go unapplied: in a title, or over values that each have their own."""
    for place in places.values():
        where = f"{grid.source}, row {top}, column {place}"
        column = place.match.column
        if unit := doubtful_unit(place.heading, column, titles):
            notes.problems.append(
                f"{where}: a title above says {quoted(unit)}, and this heading has no unit. "
                f"Put the column's unit in its heading, such as ({column.unit_label})."
            )
        elif column.name == "value" and ("%" in place.heading or is_scaled(place.heading)):
            notes.problems.append(f"{where}: a unit in this heading is not applied. Type it after each number.")


def _check_unit_columns(
    grid: Grid,
    rows: list[int],
    others: dict[int, str],
    places: dict[tuple[str, int | None], Place],
    headings: Headings,
    notes: Notes,
) -> None:
    """Refuse a column of units that says otherwise than the headings."""
    own = {
        spelling
        for place in places.values()
        if (unit := place.match.column.unit)
        for spelling, factor in unit.spellings.items()
        if factor == place.match.factor
    }
    measured = bool(own) and ("value", None) not in places
    for index, text in others.items():
        for row in rows if heads_units(text) else ():
            cell = grid.rows[row].get(index)
            cell = in_short(cell) if isinstance(cell, str) else ""
            if key(cell) in own or not names_a_unit(cell, headings):
                continue
            if measured or is_scaled(cell):
                where = f"{grid.source}, row {row}, column {letter(index)} ({printable(text)})"
                notes.problems.append(unapplied_unit(where, cell))
                break


def _match_columns(
    grid: Grid, top: int, texts: dict[int, str], rows: list[int], headings: Headings, notes: Notes
) -> dict[tuple[str, int | None], Place]:
    found = [Place(index, text, match) for index, text in texts.items() if (match := headings.match(text))]
    places: dict[tuple[str, int | None], Place] = {}
    for place in sorted(found, key=lambda place: place.match.rank):
        first = places.setdefault((place.match.column.name, place.match.breakpoint), place)
        if first is place or first.match.rank < place.match.rank:
            continue
        same = all(grid.rows[row].get(first.index) == grid.rows[row].get(place.index) for row in rows)
        if not same or first.match.factor != place.match.factor:
            notes.problems.append(
                f"{grid.source}, row {top}: columns {first} and {place} both give {place.match.column.name}. "
                "Delete one, or put # before its heading."
            )
    if headings.spec.breakpoints:
        quantity, price = headings.spec.breakpoints
        plain = {name for name, number in places if number is None}
        numbered = {name for name, number in places if number is not None}
        if price in plain and numbered == {quantity, price}:
            notes.problems.append(
                f"{grid.source}, row {top}: there are numbered breakpoints and also a plain price, in column "
                f"{places[price, None]}. Keep one form."
            )
        wide = price in numbered and price not in plain
        for place in [place for (name, n), place in places.items() if wide and name == quantity and n is not None][:1]:
            if re.search(r"(?i)seg|block|step", place.heading) and "cumul" not in place.heading.lower():
                notes.problems.append(
                    f"{grid.source}, row {top}, column {place}: this could be a segment's own MW or the running total. "
                    "Give running totals, headed MW 1, MW 2 and so on, or give a row for each segment."
                )
        for name, number in list(places):
            if name in (quantity, price) and wide == (number is None):
                del places[name, number]
    return places


def _check_other_columns(
    grid: Grid,
    top: int,
    texts: dict[int, str],
    rows: list[int],
    places: dict[tuple[str, int | None], Place],
    headings: Headings,
    notes: Notes,
) -> dict[int, str]:
    """Refuse a missing column, or a heading that seems meant for one. Say which columns go unread."""
    present = {name for name, _ in places}
    absent = [column for column in headings.older_first if column.name not in present]
    if headings.spec.hourly and "time" in present:
        absent = [column for column in absent if column.name != "date"]
    used = {key(place.heading) for place in places.values()}
    wide = any(number is not None for _, number in places)
    others = {}
    for index, text in texts.items():
        if key(text) in used or text.startswith("#"):
            continue
        where = f"{grid.source}, row {top}, column {letter(index)}"
        column = headings.in_other_unit(text)
        if column and column.unit and (column in absent or (wide and re.search("[0-9]", text))):
            doubt = (
                f"{where}: {quoted(text)} is not in a unit that can be read as {column.name}. "
                f"Give the values in {column.unit.label or 'plain numbers'}, and head the column {column.name}."
            )
        elif not headings.match(text) and (column := headings.misspelling(text, absent)):
            doubt = (
                f"{where}: {quoted(text)} is not a known heading. Did you mean {column.name}? "
                "If not, put # before it and the column will be left alone."
            )
        else:
            others[index] = text
            continue
        if column.added_later and not column.required:
            notes.warnings.append(f"{doubt} It was not read.")
        else:
            notes.problems.append(doubt)
            absent = [other for other in absent if other is not column]
    across = bool(rows) and sum(looks_numeric(grid.rows[rows[0]].get(index)) for index in others) > 1
    for column in absent:
        if column.required:
            cure = "Add it"
            if across and column.numeric:
                cure += ", and if its values run across several columns, give each a row"
            missing = "heading 'column'" if column.name == "column" else f"{column.name} column"
            notes.problems.append(
                f"{grid.source}, row {top}: there is no {missing}. {cure}. "
                f"The headings found are {listed(texts.values())}."
            )
    for index, cell in grid.rows[top].items():
        if isinstance(cell, Unreadable) and absent and not isinstance(cell, Dated):
            notes.problems.append(f"{grid.source}, row {top}, column {letter(index)}: {cell.reason}")
    filled = set().union(*(grid.rows[row] for row in rows))
    unread = [*others.values(), *(f"column {letter(i)}, with no heading" for i in sorted(filled - texts.keys()))]
    if unread and not headings.spec.has_extras:
        notes.warnings.append(
            f"{grid.source}: not read: {listed(unread)}. Put # before a heading to mark its column as a note."
        )
    return others
