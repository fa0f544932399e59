"""Sort hourly records into years, and make sure that each year has every hour once."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd

from pra.arrays import Ints
from pra.tables.spelling import quoted
from pra.tables.table import Notes, Table
from pra.tables.times import ORDERS, hour_number, read_days, split_stamp
from pra.tables.years import year_name

_YEAR_HOURS = 8760
_LEAP_YEAR_HOURS = 8784
_STRAY_HOURS = 168
_ANNUALIZE = "Add what is missing, or scale up to a year with --annualize."


@dataclass(frozen=True)
class Year:
    name: str
    members: Ints
    """Positions among the records given."""
    scale: float
    """The hours of the year over the hours given."""


@dataclass(frozen=True)
class Clock:
    table: Table
    column: str
    slots: Ints
    """Each record's hour, counted from the start of the calendar, or else just its number."""
    dated: bool


def read_clock(table: Table, time: str, hour: str | None, notes: Notes) -> Clock | None:
    """None if a time cannot be read. `hour` names a column of hours that may stand beside the dates, or alone."""
    problems_before = len(notes.problems)
    if (
        hour is not None
        and any(table["date"])
        and all(hour_number(text) is not None for text in set(table[time]) - {""})
    ):
        time, hour = "date", time if any(table[time]) else hour
    if hour is not None and not any(table[hour]):
        hour = None
    elif hour is not None and not any(table[time]):
        time = hour
        hour = None
    if not any(table[time]):
        notes.problems.append(f"{table.source}: there are no times. Add a {time} column, with a row for each hour.")
        return None
    texts = dict.fromkeys(table[time])
    numbers = {text: hour_number(text) for text in texts}
    if hour is None and all(n is not None and n <= _LEAP_YEAR_HOURS for n in numbers.values()):
        return Clock(table, time, np.array([numbers[text] for text in table[time]]), dated=False)
    stamps = {text: split_stamp(text) for text in texts}
    days = _read_days(table, time, {stamp.day for stamp in stamps.values()}, notes)
    typed = table[time]
    unread = [i for i, text in enumerate(typed) if stamps[text].day not in days or stamps[text].hour > 25]
    notes.refuse(table, unread, time, lambda i: f"{quoted(typed[i])} is not a time. Write it as 2024-06-01 13:00.")
    between = [i for i, text in enumerate(typed) if not stamps[text].on_the_hour]
    notes.refuse(table, between, time, lambda i: f"{quoted(typed[i])} is not on the hour. Give hourly averages.")
    hours = np.array([stamps[text].hour for text in typed])
    if hour is not None and not hours.any():
        hours = _read_hours(table, hour, notes)
    if len(notes.problems) > problems_before:
        return None
    day = np.array([days[stamps[text].day].toordinal() for text in typed])
    extra = hours == 24 + (hours.min() > 0)  # the 25th hour of the day on which the clocks go back
    extra &= ~np.array([stamps[text].rounded for text in typed])
    slots = 24 * day + np.where(extra & np.isin(day, _sundays(days.values(), 11, 1)), 2, hours)
    offsets = [stamps[text].utc_offset_h for text in typed]
    if None not in offsets:
        slots = slots - np.array(offsets)
        slots += offsets[int(slots.argmin())] or 0
    return Clock(table, time, slots, dated=True)


def _read_days(table: Table, column: str, texts: set[str], notes: Notes) -> dict[str, date]:
    first, second = (read_days(texts, order) for order in ORDERS)
    if len(first) == len(second) == len(texts) and first != second:
        example = min(text for text in texts if first[text] != second[text])
        notes.problems.append(
            f"{table.source}, column {column}: {quoted(example)} could be month first or day first, and no other "
            "date shows which. Write dates as 2024-06-01."
        )
    return max(first, second, key=len)


def _read_hours(table: Table, column: str, notes: Notes) -> Ints:
    numbers = {text: hour_number(text) for text in set(table[column])}
    hours = np.array([-1 if numbers[text] is None else numbers[text] for text in table[column]])
    fault = "is not an hour of the day. Enter 1 to 24, or 25 when the clocks go back."
    notes.refuse(table, (hours < 0) | (hours > 25), column, lambda i: f"{quoted(table[column][i])} {fault}")
    return hours


def split_years(clock: Clock, records: Ints, annualize: bool, notes: Notes) -> list[Year]:
    """Years run from the first hour given, so a day's hours may be numbered by their start or by their end."""
    slots = clock.slots[records]
    years: list[Year] = []
    start = origin = int(slots.min())
    first_day = pd.Timestamp(date.fromordinal(origin // 24) if clock.dated else 0)
    named_day = first_day + pd.Timedelta(days=origin % 24 // 12)  # another time zone can put a year's start on its eve
    while start <= slots.max():
        if clock.dated:
            begins, ends = (first_day + pd.DateOffset(years=len(years) + n) for n in (0, 1))
            name = _year_name((named_day + pd.DateOffset(years=len(years))).date())
            length = 24 * (ends - begins).days
        else:
            name = str(len(years) + 1)
            length = _YEAR_HOURS if slots.max() - origin < _YEAR_HOURS else _LEAP_YEAR_HOURS
        members = np.flatnonzero((slots >= start) & (slots < start + length))
        years.append(Year(name, members, length / max(len(members), 1)))
        if len(years) > 1 and 0 < len(members) <= _STRAY_HOURS and start + length > slots.max():
            why = f"these last hours begin a new year, {name}, and are too few to stand for it. Delete them."
            notes.refuse(clock.table, records[members[:1]], clock.column, why)
        else:
            _check_year(clock, records[members], start, length, name, annualize, notes)
        start += length
    if clock.dated and (named_day.month, named_day.day) not in ((1, 1), (6, 1)):
        notes.warnings.append(
            f"{clock.table.source}: the hours start on {first_day:%Y-%m-%d}, so each year runs from that date. "
            "It is named after the planning year that it starts in."
        )
    return [year for year in years if len(year.members)]


def _check_year(clock: Clock, records: Ints, start: int, length: int, name: str, annualize: bool, notes: Notes) -> None:
    if not len(records):  # a whole year between two others may be left out
        return
    table = clock.table
    slots = clock.slots[records]
    counts = np.bincount(slots - start, minlength=length)
    missing = np.flatnonzero(counts == 0) + start
    repeated = np.repeat(np.arange(length), (counts - 1).clip(0)) + start
    if clock.dated:
        span = [date.fromordinal(slot // 24) for slot in (start, start + length)]
        ending = start % 24 == 1
        skipped = np.flatnonzero(np.isin((missing - ending) // 24, _sundays(span, 3, 2)))[:1]
        doubled = np.flatnonzero(np.isin((repeated - ending) // 24, _sundays(span, 11, 1)))[:1]
        if len(skipped) and len(doubled):  # the clocks change in spring and in autumn, or else not at all
            missing = np.delete(missing, skipped)
            repeated = np.delete(repeated, doubled)
        elif len(skipped) and len(missing) == 1:
            missing = (
                24 * np.array([day for day in _sundays(span, 11, 1) if start <= 24 * day + 2 < start + length]) + 1
            )
            missing += ending
    if len(repeated):
        twins = records[slots == repeated[0]]
        others = f", and {len(repeated) - 1:,} more rows repeat an hour" if len(repeated) > 1 else ""
        first = table.origins[clock.column][twins[0]] if table.origins else f"row {table.rows[twins[0]]}"
        fault = f"this hour is also in {first}{others}. Keep one row for each node and hour."
        if "node" in table.columns and not any(table["node"]):
            fault += " If a column names the nodes, head it node."
        notes.refuse(table, twins[-1:], clock.column, fault)
    elif len(missing):
        day, hour = divmod(int(missing[0]), 24)
        first = f"{date.fromordinal(day)} {hour:02}:00" if clock.dated else f"hour {missing[0]}"
        fault = f"the year {name} that starts here lacks {len(missing):,} of its {length:,} hours, first {first}."
        report = notes.warn if annualize else notes.refuse
        cure = f"Its rent is scaled by {length / len(records):.6g}." if annualize else _ANNUALIZE
        report(table, records[[slots.argmin()]], clock.column, f"{fault} {cure}")


def _sundays(days: Iterable[date], month: int, which: int) -> list[int]:
    """The first or second Sunday of a month, in the years of these days. US clocks change on them."""
    firsts = [date(year, month, 1) for year in sorted({day.year for day in days})]
    return [(first + timedelta(6 - first.weekday() + 7 * (which - 1))).toordinal() for first in firsts]


def _year_name(first_day: date) -> str:
    if (first_day.month, first_day.day) == (1, 1):
        return str(first_day.year)
    return year_name(first_day.year - (first_day.month < 6))
