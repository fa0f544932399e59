"""Take hourly figures as market operators publish them, and give each hour a row."""

import itertools
import re
from collections.abc import Iterable
from dataclasses import replace

from pra.errors import InputError
from pra.tables.read.data_rows import overlong
from pra.tables.read.grid import MOST_ROWS, Cell, Dated, Grid, letter
from pra.tables.read.headings import Headings, is_unit
from pra.tables.read.layout import heading_row, row_texts
from pra.tables.read.stated_units import with_unit
from pra.tables.spelling import key, listed, quoted, words
from pra.tables.table import Notes
from pra.tables.times import ORDERS, hour_number, read_days, split_stamp

_HOUR_HEADING = re.compile(r"(?:he|hb|hr|h|hour|hourending|hourbeginning)?0?(\d\d?)(?:00)?(?:est|x|dst)?")
_LMP_PARTS = {"mcc", "mlc", "mec", "mce", "mcl", "mghg", "congestion", "loss", "losses", "energy"}
_ABOUT_THE_FILE = re.compile("publish|post|updat|creat|modif|retriev|download|asof|revis|version")
_SAMPLE = 200


def an_hour_to_a_row(grid: Grid, headings: Headings, notes: Notes) -> Grid:
    """The grid with its hours running down, a heading for its dates, and no rows for the parts of a price."""
    if not grid.rows:
        return grid
    across = next((number for number in itertools.islice(grid.rows, 100) if _hour_columns(grid.rows[number])), None)
    if across is not None and headings.spec.hourly in _named(grid.rows[across], headings):
        across = None
    top = across or heading_row(grid, headings)
    grid = _with_time_heading(_without_parts(grid, top, headings), top, headings, notes)
    return _stacked(grid, top, headings) if across else grid


def _named(row: dict[int, Cell], headings: Headings) -> dict[str, int]:
    """The place of each declared column that a row of headings names."""
    return {found.column.name: index for index, text in row_texts(row).items() if (found := headings.match(text))}


def _hour_columns(row: dict[int, Cell]) -> dict[int, int]:
    """The hour of each column, if the row heads a whole day's hours."""
    hours = {}
    for index, cell in row.items():
        if isinstance(cell, Dated):
            hour = hour_number(cell.iso)
        else:
            found = _HOUR_HEADING.fullmatch(key(f"{cell:g}" if isinstance(cell, float) else str(cell)[:40]))
            hour = int(found[1]) if found else None
        if hour is not None and hour <= 25:
            hours[index] = hour
    return hours if set(hours.values()) >= set(range(1, 24)) else {}


def _without_parts(grid: Grid, top: int, headings: Headings) -> Grid:
    """Where a column says which rows are the LMP and which its congestion and losses, keep the LMP's."""
    heading = grid.rows[top]
    below = [number for number, row in grid.rows.items() if number > top and row != heading and len(row) > 2]
    for index, text in row_texts(heading).items():
        labels = {key(str(grid.rows[number].get(index))) for number in below[:_SAMPLE]}
        if headings.match(text) or labels.isdisjoint({*_LMP_PARTS, "lmp"}):
            continue
        cells = {grid.rows[number].get(index) for number in below}
        parts = {cell for cell in cells if key(str(cell)) in _LMP_PARTS}
        if any(key(str(cell)) == "lmp" for cell in cells):
            dropped = {number for number in below if grid.rows[number].get(index) in parts}
            rows = {number: row for number, row in grid.rows.items() if number not in dropped}
            return _headed(replace(grid, rows=rows), top, index, f"#{text}")
        if parts == cells and {key(str(part)) for part in parts} != {"energy"}:
            raise InputError(
                f"{grid.source}, column {letter(index)}: the rows hold only {listed(sorted(map(str, parts)))}, and no "
                "whole price. Add the rows marked LMP."
            )
    return grid


def _with_time_heading(grid: Grid, top: int, headings: Headings, notes: Notes) -> Grid:
    """Where no heading is known to name the dates, find them by their cells. A local start is the best."""
    texts = row_texts(grid.rows[top])
    named = _named(grid.rows[top], headings)
    sample = [row for row in itertools.islice((r for n, r in grid.rows.items() if n > top), _SAMPLE) if len(row) > 1]
    if any(name in named and _holds_dates(row.get(named[name]) for row in sample) for name in ("time", "date")):
        return grid
    if "hour" in named and any((hour_number(_text(row.get(named["hour"]))) or 0) > 25 for row in sample):
        return grid  # these are hours of the year, which need no dates
    dated = [
        index
        for index, text in texts.items()
        if not (text.startswith("#") or headings.match(text) or _ABOUT_THE_FILE.search(key(text)))
        and _holds_dates(row.get(index) for row in sample)
    ]
    name = "date" if "time" in named else "time"
    if not dated or name in named or not headings.match(name):
        return grid

    def rank(index: int) -> tuple[int, bool, bool]:
        text = key(texts[index])
        distinct = len({row.get(index) for row in sample})
        return -min(distinct, 2) - (distinct > len(sample) / 12), "utc" in text or "gmt" in text, "end" in text

    best = min(dated, key=rank)
    rivals = [i for i in dated if rank(i) == rank(best) and any(row.get(i) != row.get(best) for row in sample)]
    if rivals or not re.search("date|day|time|interval|hour|dt", key(texts[best])):
        notes.warnings.append(
            f"{grid.source}, column {letter(best)}: {quoted(texts[best])} is taken as the {name}. "
            f"If another column is meant, head that one {name}."
        )
    return _headed(grid, top, best, f"{name} ({' '.join(words(texts[best]))})")


def _headed(grid: Grid, top: int, index: int, text: str) -> Grid:
    """The grid with one heading changed, wherever the heading row is repeated."""
    old = grid.rows[top]
    return replace(grid, rows={n: old | {index: text} if row == old else row for n, row in grid.rows.items()})


def _text(cell: Cell) -> str:
    return cell.iso if isinstance(cell, Dated) else f"{cell:.15g}" if isinstance(cell, float) else str(cell).strip()


def _holds_dates(cells: Iterable[Cell]) -> bool:
    """Plain numbers do not count, since a load of 45,000 MW is also a date to Excel."""
    texts = {_text(cell) for cell in cells if cell is not None}
    days = {split_stamp(text).day for text in texts if len(text) < 60 and not re.fullmatch(r"\d{1,7}([.,]\d*)?", text)}
    return bool(days) and any(2 * len(read_days(days, order)) > len(days) for order in ORDERS)


def _stacked(grid: Grid, top: int, headings: Headings) -> Grid:
    """A row for each filled hour. Without a column of dates, a row's date is the last one in a title above it."""
    heading = grid.rows[top]
    hours = _hour_columns(grid.rows[top])
    kept = {index: cell for index, cell in heading.items() if index not in hours}
    hour_at, figure_at, day_at = range(max(heading) + 1, max(heading) + 4)
    needs_day = not _named(kept, headings).keys() & {"time", "date"}
    titles = {number: row for number, row in grid.rows.items() if number < top}
    stacked = Grid(grid.source, titles, grid.delimiter, warnings=grid.warnings, is_sheet=grid.is_sheet)
    stacked.rows[top] = (
        kept | {hour_at: "hour", figure_at: headings.spec.hourly} | ({day_at: "time"} if needs_day else {})
    )
    days = [number for number, row in grid.rows.items() if number > top and not hours.keys().isdisjoint(row)]
    if faults := overlong(grid, top, days):
        raise InputError(list(faults.values())[:25])
    if len(days) * 24 > MOST_ROWS:
        raise InputError(
            f"{grid.source}: it holds {len(days) * 24:,} hours, and the limit is {MOST_ROWS:,}. "
            "Remove the nodes that are not needed."
        )
    for number in days[:1]:
        if units := [text for i, text in row_texts(grid.rows[number]).items() if i in hours and is_unit(text)]:
            stacked.rows[top][figure_at] = with_unit(headings.spec.hourly, units[0], headings)
    day: Cell = None
    for number, row in grid.rows.items():
        if number < top or len(set(row.values())) == 1:
            day = _date_in(row.values()) or day
        if number <= top or row == heading or len(set(row.values())) == 1 or hours.keys().isdisjoint(row):
            continue
        if needs_day and day is None:
            raise InputError(f"{grid.source}, row {number}: its hours have no date. Add a column headed date.")
        shared = {index: row[index] for index in kept if index in row} | ({day_at: day} if needs_day else {})
        origins = {index: f"row {number}, column {letter(index)}" for index in kept}
        for index, hour in hours.items():
            if index in row:  # the check of the year finds an hour that is missing
                new = top + len(stacked.rows)
                origin = f"row {number}, column {letter(index)}"
                stacked.rows[new] = shared | {hour_at: str(hour), figure_at: row[index]}
                for at in stacked.rows[top]:
                    stacked.origins[new, at] = origins.get(at, origin)
    return stacked


def _date_in(title: Iterable[Cell]) -> Cell:
    for cell in title:
        if _holds_dates([cell]):
            return cell
        if found := re.findall(r"\b\d{1,4}[-/]\d\d?[-/]\d{2,4}\b", str(cell)[:200]):
            return found[0] if len(found) == 1 else None
    return None
