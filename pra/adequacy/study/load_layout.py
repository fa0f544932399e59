"""Bring hourly load as it is published, with times or with a column for each area, to the declared layout."""

import itertools
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pra.adequacy.study.load_clock import is_utc, number_hours, ordinals, read_clock
from pra.adequacy.study.schema import LOAD
from pra.arrays import Ints
from pra.errors import InputError
from pra.tables.read.data_rows import overlong
from pra.tables.read.grid import Cell, Dated, Grid, letter
from pra.tables.read.headings import Headings, is_unit
from pra.tables.read.layout import row_texts
from pra.tables.read.numbers import looks_numeric
from pra.tables.read.stated_units import heads_units, in_short, unapplied_unit, with_unit
from pra.tables.spelling import key, listed, printable, quoted, words
from pra.tables.times import hour_number, split_stamp

_TIME_WORDS = {"date", "time", "datetime", "timestamp", "period", "interval", "day", "marketday", "hour", "he"}
_HOUR = re.compile(r"(hour|hr|he|hb)(number|ending|beginning|ofday)?([ec][sdp]t|utc)?|period|time")
_CALENDAR = ("year", "month", "day")
_NOT_LOAD = (*_CALENDAR, "weekday", "dayofweek", "dst", "index", "id", "unnamed0")
_ADJUSTED = ("demandmwadjusted", "adjusteddemand")
_ENERGY = ("demandmwh", "loadmwh", "actualloadmwh", "actualloadmw", "actualload", "value")
_ZONES = ("subba", "zone", "lrz", "loadresourcezone", "localresourcezone")
AUTHORITIES = ("balancingauthority", "ba", "respondent", "parent")
_TOTALS = ("total", "sum", "system", "miso", "misototal", "totalmiso", "systemtotal", "grandtotal", "allareas")
_LOAD_WORDS = re.compile(r"(?i)(?<![^\W_])(actual|load|demand|[kmg]wh?)(?![^\W_])|[()\[\]]")
_POWER = re.compile(r"(?i)(?<![^\W_])([kmg]w)h?(?![^\W_])")
_EIA_PERIOD = re.compile(r".*Z|.{10}T\d\d[+-]\d\d(:?00)?")
_ROWS_ABOVE_HEADING = 100


@dataclass
class _Sheet:
    grid: Grid
    top: int
    titles: dict[int, str]
    """The headings, but for those marked as notes."""
    rows: list[int]
    warnings: list[str]

    def find(self, keys: Iterable[str]) -> int | None:
        """The column with the first of these headings that is there."""
        index = {key(title): i for i, title in reversed(self.titles.items())}
        return next((index[name] for name in keys if name in index), None)

    def texts(self, index: int | None, rows: Sequence[int] | None = None) -> list[str]:
        rows = self.rows if rows is None else rows
        return [""] * len(rows) if index is None else [_text(self.grid.rows[row].get(index)) for row in rows]

    def place(self, row: int, index: int) -> str:
        if self.grid.origins:
            return self.grid.origins[row, index]
        return f"row {row}, column {letter(index)} ({printable(self.titles[index])})"

    def warn(self, what: str) -> None:
        self.warnings.append(f"{self.grid.source}: {what}")


@dataclass(frozen=True)
class _Times:
    index: int
    heading: str
    texts: list[str]
    hour: int | None
    """The column of hours of the day, where the texts are only dates."""
    used: set[int]


def standard_load(grid: Grid, headings: Headings) -> Grid:
    """A table that has a row for each numbered hour comes back as it is, but for the heading of its dates."""
    if headings.spec.name != LOAD.name or not grid.rows:
        return grid
    sheet = _find_sheet(grid, headings)
    named = {index: found for index, title in sheet.titles.items() if (found := headings.match(title))}
    declared = {found.column.name: i for i, found in sorted(named.items(), key=lambda item: -item[1].rank)}
    timeless = {index for name, index in declared.items() if name not in ("hour", "date")}
    dated = [index for index in sheet.titles if index not in timeless and _holds_dates(sheet, index)]
    numbered = _is_numbered(sheet, declared, bool(dated) or sheet.find(["month"]) is not None)
    if numbered and ("load_mw" in declared or len(sheet.titles.keys() - named.keys() - set(dated)) < 2):
        renamed = {} if "date" in declared else dict.fromkeys(dated[:1], "date")
        return replace(grid, rows=grid.rows | {sheet.top: grid.rows[sheet.top] | renamed})
    if faults := overlong(grid, sheet.top, sheet.rows):
        raise InputError(list(faults.values())[:25])
    _add_units(sheet, headings)
    sheet.rows = [row for row in sheet.rows if not _is_note(grid.rows[row])]
    _keep_miso(sheet, declared)
    if numbered:
        return _stacked(sheet, declared | ({"date": dated[0]} if dated else {}), headings, None)
    times = _find_times(sheet, dated, declared) if sheet.rows else None
    return grid if times is None else _stacked(sheet, declared, headings, times)


def _text(cell: Cell) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return cell.iso if isinstance(cell, Dated) else cell.strip() if isinstance(cell, str) else ""


def _is_note(row: dict[int, Cell]) -> bool:
    first, *others = set(row.values())
    return not others and isinstance(first, str) and not first.lstrip()[:1].isdigit()


def _find_sheet(grid: Grid, headings: Headings) -> _Sheet:
    def merit(number: int) -> tuple[int, int]:
        texts = [cell for cell in grid.rows[number].values() if isinstance(cell, str)]
        timed = any(not _TIME_WORDS.isdisjoint(words(text)) for text in texts)
        return headings.score(texts) + (timed and len(grid.rows[number]) > 1), len(grid.rows[number])

    top = max(itertools.islice(grid.rows, _ROWS_ABOVE_HEADING), key=merit)
    titles = {i: text for i, cell in grid.rows[top].items() if (text := _text(cell)) and not text.startswith("#")}
    return _Sheet(grid, top, titles, [n for n, row in grid.rows.items() if n > top and row != grid.rows[top]], [])


def _add_units(sheet: _Sheet, headings: Headings) -> None:
    """Put into the headings of numbers the units in a row of their own, over or under them."""
    grid = sheet.grid
    units = [(i, text) for i, text in row_texts(grid.rows.get(sheet.top - 1, {})).items() if is_unit(text)]
    units = [(index, text) for index, text in units if _POWER.search(text)]
    under = grid.rows[sheet.rows[0]] if sheet.rows else {}
    if under and all(isinstance(cell, str) and not re.search("[1-9]", cell) for cell in under.values()):
        units += row_texts(grid.rows[sheet.rows.pop(0)]).items()
    for index, unit in units:
        if index in sheet.titles and any(map(looks_numeric, sheet.texts(index, sheet.rows[:24]))):
            sheet.titles[index] = with_unit(sheet.titles[index], in_short(unit), headings)


def _holds_dates(sheet: _Sheet, index: int) -> bool:
    """A plain number is one of Excel's dates only under a heading that says so."""
    timed = not _TIME_WORDS.isdisjoint(words(sheet.titles[index]))
    texts = [text for text in _times(sheet, index, sheet.rows[:5]) if timed or not looks_numeric(text)]
    return bool(ordinals({split_stamp(text).day for text in texts}))


def _times(sheet: _Sheet, index: int, rows: Sequence[int]) -> list[str]:
    """EIA's own query service writes the end of an hour in UTC, as 2024-07-14T06, or with its offset."""
    return [f"{text}:00Z" if text[10:-2] == "T" else text for text in sheet.texts(index, rows)]


def _is_numbered(sheet: _Sheet, declared: dict[str, int], has_dates: bool) -> bool:
    """Whether the hour column counts through the year, and not through each day."""
    if "hour" not in declared or not has_dates:
        return "hour" in declared
    hours = sheet.texts(declared["hour"])
    counts = [int(text) for text in set(hours) if text.isdecimal() and len(text) < 9]
    keys = set(zip(sheet.texts(declared.get("area")), sheet.texts(declared.get("weather_year")), hours, strict=True))
    return bool(counts) and (max(counts) > 25 or len(keys) == len(hours))


def _keep_miso(sheet: _Sheet, declared: dict[str, int]) -> None:
    """EIA-930 has rows for every balancing authority, and its Region is no area of a study."""
    authority = sheet.find(AUTHORITIES)
    for index, wanted in ((authority, "MISO"), (None if authority is None else sheet.find(["type"]), "D")):
        if index is not None and {wanted} < set(texts := sheet.texts(index)):
            sheet.rows = [row for row, text in zip(sheet.rows, texts, strict=True) if text == wanted]
            sheet.warn(f"only the rows whose {printable(sheet.titles[index])} is {wanted} are read.")
    if authority is not None and declared.get("area") == sheet.find(["region"]):
        declared.pop("area", None)
    for index in (sheet.find(_ZONES), authority):
        if index is not None and len(areas := set(sheet.texts(index))) > 1 and "area" not in declared:
            declared["area"] = index
            if totals := {text for text in areas if key(text) in _TOTALS}:
                sheet.rows = [r for r, text in zip(sheet.rows, sheet.texts(index), strict=True) if text not in totals]
                sheet.warn(f"the rows of {listed(sorted(totals))} are taken as the sum of the others, and left out.")


def _find_times(sheet: _Sheet, dated: list[int], declared: dict[str, int]) -> _Times | None:
    """Local times come first, then dates beside hours, then UTC. Dates alone may have their hours across."""
    hour = next((i for i, title in sheet.titles.items() if i not in dated and _HOUR.fullmatch(key(title))), None)
    hour = declared["hour"] if declared.get("hour") not in (None, *dated) else hour
    used = {*dated, *([] if hour is None else [hour])}
    found = []
    for index in dated:
        texts = _times(sheet, index, sheet.rows)
        title = sheet.titles[index]
        if any(split_stamp(text).hour for text in dict.fromkeys(texts)):
            found.append((2 * is_utc(title), _Times(index, title, texts, None, used)))
        else:
            title += "" if hour is None else f" {sheet.titles[hour]}"
            found.append((3 if hour is None else 1, _Times(index, title, texts, hour, used)))
    parts = [part for name in _CALENDAR if (part := sheet.find([name])) is not None]
    if len(parts) == len(_CALENDAR):
        used.update(parts)
        texts = list(map("-".join, zip(*map(sheet.texts, parts), strict=True)))
        found.append((2 if hour is not None else 4, _Times(parts[-1], "", texts, hour, used)))
    return min(found, key=lambda pair: pair[0])[1] if found else None


def _load_columns(sheet: _Sheet, declared: dict[str, int], used: set[int]) -> dict[int, str]:
    """The one column of load, or else each column of numbers, with what its heading names."""
    for index in (sheet.find(_ADJUSTED), declared.get("load_mw"), sheet.find(_ENERGY)):
        if index is not None and any(sheet.texts(index)):
            return {index: ""}
    labels = {
        index: _LOAD_WORDS.sub("", title).strip(" _-,") or title
        for index, title in sheet.titles.items()
        if index not in {*used, *declared.values()}
        and key(title) not in _NOT_LOAD
        and any(map(looks_numeric, sheet.texts(index)))
    }
    if len(labels) > 2 and (totals := [index for index, label in labels.items() if key(label) in _TOTALS]):
        sheet.warn(f"{listed(sheet.titles[i] for i in totals)} is taken as the sum of the others, and left out.")
        used.update(totals)
    return {index: label for index, label in labels.items() if index not in used}


def _stacked(sheet: _Sheet, declared: dict[str, int], headings: Headings, times: _Times | None) -> Grid:
    """A row for each figure of load. Those of the first column keep their row numbers."""
    grid = sheet.grid
    used = set() if times is None else set(times.used)
    labels = _load_columns(sheet, declared, used)
    if not labels:
        raise InputError(
            f"{grid.source}, row {sheet.top}: there is no load_mw column. Add it. "
            f"The headings found are {listed(sheet.titles.values())}."
        )
    hours = {index: label for index, label in labels.items() if hour_number(label) in range(26)}
    of_day = len(hours) > 20 and times is not None and times.hour is None
    labels = hours if of_day else labels  # a day's peak or mean may stand beside its hours
    across = "hour" if of_day else _what_runs_across(sheet, labels)
    copied = {name: i for name, i in declared.items() if i not in used and name not in ("load_mw", across)}
    if across in declared and declared[across] not in used:
        raise InputError(
            f"{grid.source}, row {sheet.top}: there is no load_mw column, and {listed(labels.values())} cannot each be "
            f"an {across} beside the {across} column. Head the load load_mw."
        )
    figures = [(n, row, index) for index in labels for n, row in enumerate(sheet.rows)]
    if across == "hour":  # a 25th hour is blank on most days
        figures = [(n, row, index) for n, row, index in figures if index in grid.rows[row]]
    columns: dict[str, list[Cell]] = {
        name: [grid.rows[row].get(index) for _, row, _ in figures] for name, index in copied.items()
    }
    if across in ("area", "weather_year"):
        columns[across] = [labels[index] for _, _, index in figures]
    if times is not None:
        _add_hours(sheet, times, figures, labels if across == "hour" else None, columns)
    if unread := [title for i, title in sheet.titles.items() if i not in {*used, *labels, *copied.values()}]:
        source = f"the load is {quoted(sheet.titles[min(labels)])}. Not" if len(labels) == 1 else "not"
        sheet.warn(f"{source} read: {listed(unread)}. Put # before a heading to mark its column as a note.")
    first = min(labels)
    spare = itertools.count(max(grid.rows[sheet.top]) + 1)
    at = {name: copied[name] if name in copied else next(spare) for name in columns}
    heading: dict[int, Cell] = {index: name for name, index in at.items()}
    heading |= {index: sheet.titles[index] for name, index in copied.items() if LOAD.column(name).numeric}
    heading[first] = _load_heading(sheet, labels, headings)
    rows = {number: row for number, row in grid.rows.items() if number < sheet.top} | {sheet.top: heading}
    origins: dict[tuple[int, int], str] = {}
    offset = {index: n * max(grid.rows) for n, index in enumerate(labels)}
    for record, (_, row, index) in enumerate(figures):
        cells = {at[name]: own[record] for name, own in columns.items()} | {first: grid.rows[row].get(index)}
        rows[row + offset[index]] = {i: cell for i, cell in cells.items() if cell is not None}
        place = sheet.place(row, index)
        origins |= {(row + offset[index], i): sheet.place(row, i) if i in copied.values() else place for i in cells}
    return replace(grid, rows=rows, widths={}, origins=origins, warnings=[*grid.warnings, *sheet.warnings])


def _what_runs_across(sheet: _Sheet, labels: dict[int, str]) -> str:
    if len(labels) == 1:
        if _LOAD_WORDS.sub("", label := min(labels.values())).strip():
            sheet.warn(f"the column {quoted(label)} is read as the load. If that is right, head it load_mw.")
        return ""
    of_years = all(re.fullmatch(r"(19|20)\d\d([/-]\d+)?", label) for label in labels.values())
    sheet.warn(f"the columns {listed(labels.values())} are each read as {'a weather year' if of_years else 'an area'}.")
    return "weather_year" if of_years else "area"


def _load_heading(sheet: _Sheet, labels: dict[int, str], headings: Headings) -> str:
    """The unit that the headings share. An hour's MWh are its mean MW."""
    titles = [sheet.titles[index] for index in labels]
    units = {unit.lower() for title in titles for unit in _POWER.findall(title) or [""]}
    if len(units) > 1 and units != {"", "mw"}:
        raise InputError(
            f"{sheet.grid.source}, row {sheet.top}: there is more than one unit in {listed(titles)}. Give MW."
        )
    for index, title in sheet.titles.items():
        for row, text in zip(sheet.rows, sheet.texts(index), strict=True) if heads_units(title) else ():
            if (found := _POWER.fullmatch(in_short(text))) and found[1].lower() != (max(units) or "mw"):
                raise InputError(unapplied_unit(f"{sheet.grid.source}, {sheet.place(row, index)}", text))
    return titles[0] if headings.match(titles[0]) else f"load {max(units)}"


def _add_hours(
    sheet: _Sheet,
    times: _Times,
    figures: Sequence[tuple[int, int, int]],
    hours_across: dict[int, str] | None,
    columns: dict[str, list[Cell]],
) -> None:
    """Add the hour, the date and, unless the table names them, the weather years."""

    def where(record: int) -> str:
        return f"{sheet.grid.source}, {sheet.place(figures[record][1], times.index)}"

    hours = None
    if hours_across is not None:
        hours = np.array([hour_number(hours_across[index]) for _, _, index in figures])
    elif times.hour is not None:
        hours = _hours_of_day(sheet, times.hour)[[n for n, _, _ in figures]]
    heading = times.heading
    if key(heading) == "period" and _EIA_PERIOD.fullmatch(times.texts[0]):
        heading += " ending"
    clock = read_clock([times.texts[n] for n, _, _ in figures], hours, heading, where)
    if clock.from_utc:
        sheet.warn("the times are in UTC. They were moved to Eastern Standard Time, in which MISO counts its days.")
    keys = pd.DataFrame({name: map(_text, columns[name]) for name in ("area", "weather_year") if name in columns})
    keys["slot"] = 24 * clock.day + clock.hour
    has_year = "weather_year" in keys and sheet.find(["year"]) is not None
    if has_year and keys.drop(columns="weather_year").duplicated().mean() < 0.01:
        del keys["weather_year"], columns["weather_year"]  # it is the year of the date, and no name of a weather year
    series = keys.assign(slot=0).groupby(list(keys)).ngroup().to_numpy()
    number, year, day = number_hours(clock, series, where)
    columns |= {"hour": number.astype(float).tolist(), "date": day.tolist()}
    if "weather_year" not in columns and len(set(year)) > 1:
        columns["weather_year"] = year.tolist()


def _hours_of_day(sheet: _Sheet, index: int) -> Ints:
    texts = sheet.texts(index)
    numbers = {text: hour_number(text) for text in set(texts)}
    for row, text in zip(sheet.rows, texts, strict=True):
        if numbers[text] not in range(26):
            raise InputError(
                f"{sheet.grid.source}, {sheet.place(row, index)}: {quoted(text)} is not an hour of the day. "
                "Enter 1 to 24, or 25 when the clocks go back."
            )
    return np.array([numbers[text] for text in texts])
