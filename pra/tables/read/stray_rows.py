"""Warn of rows that can be read, but may not be meant: a row pasted twice, or a row for another year.

Such rows are still read, since a stored file must keep its results.
"""

import re
from collections.abc import Mapping
from datetime import date
from itertools import pairwise

import pandas as pd

from pra.tables.read.grid import Cell, Dated, cells_in, letter
from pra.tables.read.layout import Layout
from pra.tables.schema import TableSpec
from pra.tables.spelling import key, listed, printable, quoted, words
from pra.tables.table import Notes
from pra.tables.times import ORDERS, read_days, split_stamp
from pra.tables.years import first_year, year_name

_MOST_NAMED = 3
_A_HABIT = 10
"""Where units are split into segments of equal MW, two may share a price. This many such pairs are no slip."""
_YEAR_HEADING = re.compile(r"(planning|plan|delivery|auction|contract|capacity|pra|report|data|forecast)?(year|yr)|py")
_STARTS = {"start", "starts", "begin", "begins", "from", "effective"}
_ENDS = {"end", "ends", "expiry", "expires", "expiration", "until", "through", "thru", "termination"}


def warn_of_repeated_rows(layout: Layout, notes: Notes) -> None:
    """Two rows that are the same in every cell, notes included."""
    if _is_hourly(layout):
        return
    filled = [layout.grid.rows[row] for row in layout.rows]
    columns = [_as_seen(cells_in(filled, index)) for index in set().union(*filled)]
    first_with: dict[tuple[Cell, ...], int] = {}
    repeats = []
    for row, *cells in zip(layout.rows, *columns, strict=True):
        first = first_with.setdefault(tuple(cells), row)
        if first != row:
            repeats.append((row, first))
    side_by_side = [(row, first) for row, first in repeats if layout.grid.rows.get(row - 1) == layout.grid.rows[row]]
    if len(side_by_side) >= _A_HABIT and _equal_segments(layout) > len(side_by_side):
        repeats = sorted(set(repeats) - set(side_by_side))
    source = layout.grid.source
    for row, first in repeats[:_MOST_NAMED]:
        notes.warnings.append(
            f"{source}, row {row}: this row is the same as row {first} in every cell, and both are counted. "
            "Delete it if it was pasted twice. If both are meant, join them, or tell them apart in a column headed #."
        )
    if rest := repeats[_MOST_NAMED:]:
        notes.warnings.append(
            f"{source}: {len(rest):,} more rows repeat an earlier one, from row {rest[0][0]} to row {rest[-1][0]}."
        )


def may_repeat(frame: pd.DataFrame, spec: TableSpec) -> bool:
    """A quick look at a table that has been read. If not, `warn_of_repeated_rows` would say nothing of its file."""
    repeats = frame.duplicated()
    if repeats.sum() < _A_HABIT or spec.breakpoints is None:
        return bool(repeats.any())
    _, price_column = spec.breakpoints
    same = (frame == frame.shift()) | (frame.isna() & frame.shift().isna())
    side_by_side = same.all(axis=1)
    equal_segments = same.drop(columns=price_column).all(axis=1) & ~side_by_side
    return bool((repeats & ~side_by_side).any() or equal_segments.sum() <= side_by_side.sum())


def _equal_segments(layout: Layout) -> int:
    """How many rows of offers differ from the row above only in their price."""
    if layout.spec.breakpoints is None:
        return 0
    _, price_column = layout.spec.breakpoints
    price = layout.places.get((price_column, None))
    if price is None:
        return 0
    rows = [layout.grid.rows[row] for row in layout.rows]
    no_price = {price.index: None}
    return sum(row != above and row | no_price == above | no_price for above, row in pairwise(rows))


def warn_of_other_years(layout: Layout, planning_year: int | None, notes: Notes) -> None:
    """A column that is not read may say that a row does not apply in the planning year, if that is known."""
    if _is_hourly(layout):
        return
    for index, heading in layout.others.items():
        cells = {row: cell for row in layout.rows if (cell := layout.grid.rows[row].get(index)) is not None}
        strays = _outside_term(heading, cells, planning_year)
        if strays is None:
            strays = _of_other_years(heading, cells, planning_year)
        if not strays:
            continue
        named = listed(dict.fromkeys(_text(cells[row]) for row in strays))
        year = "one year" if planning_year is None else year_name(planning_year)
        notes.explain(
            f"{layout.grid.source}, row {strays[0]}, column {letter(index)} ({printable(heading)}): {len(strays):,} of "
            f"{len(layout.rows):,} rows are marked {named}, but this column is not read, so every row counts in "
            f"{year}. Delete the rows of other years. If they all apply, put # before {quoted(heading)}."
        )


def _of_other_years(heading: str, cells: Mapping[int, Cell], planning_year: int | None) -> list[int]:
    """The rows that name another year. With no planning year to go by, that is any but the first row's."""
    years = {cell: first_year(_text(cell)) for cell in set(cells.values())}
    if not any(years.values()):
        if not _YEAR_HEADING.fullmatch(key(heading)):
            return []
        years = {cell: _calendar_year(_text(cell)) for cell in years}
        if len(set(years.values())) == 1 and key(heading).startswith(("report", "data")):
            return []  # the year in which the data were gathered
    own_year = planning_year if planning_year is not None else next(filter(None, map(years.get, cells.values())), None)
    return [row for row, cell in cells.items() if years[cell] not in (None, own_year)]


def _outside_term(heading: str, cells: Mapping[int, Cell], planning_year: int | None) -> list[int] | None:
    """The rows that start after the planning year or end before it. None if the column gives no start or end."""
    is_start = not _STARTS.isdisjoint(words(heading))
    is_end = not _ENDS.isdisjoint(words(heading))
    if is_start == is_end:
        return None
    if planning_year is None:
        return []
    first_day = date(planning_year, 6, 1)
    last_day = date(planning_year + 1, 5, 31)
    spans = {cell: _days_meant(_text(cell)) for cell in set(cells.values())}
    if is_start:
        return [row for row, cell in cells.items() if spans[cell] and min(spans[cell]) > last_day]
    return [row for row, cell in cells.items() if spans[cell] and max(spans[cell]) < first_day]


def _days_meant(text: str) -> list[date]:
    """The first and last day of a year, or each way to read a date."""
    if year := first_year(text):
        return [date(year, 6, 1), date(year + 1, 5, 31)]
    if year := _calendar_year(text):
        return [date(year, 1, 1), date(year, 12, 31)]
    return [day for order in ORDERS for day in read_days([split_stamp(text).day], order).values()]


def _calendar_year(text: str) -> int | None:
    found = re.fullmatch(r"(?i)(?:PY ?)?((?:19|20)[0-9]{2})(?:\.0)?", text)
    return int(found[1]) if found else None


def _is_hourly(layout: Layout) -> bool:
    """Such a table has its own check that each hour is there once."""
    return bool(layout.spec.hourly) or ("hour", None) in layout.places


def _as_seen(cells: list[Cell]) -> list[Cell]:
    return [cell.strip() if isinstance(cell, str) else cell for cell in cells]


def _text(cell: Cell) -> str:
    if isinstance(cell, Dated):
        return cell.iso[:10]
    return f"{cell:g}" if isinstance(cell, float) else str(cell).strip()[:60]
