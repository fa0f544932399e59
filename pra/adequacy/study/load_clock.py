"""Turn the times of a load table into weather years and hours numbered through the year."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from pra.arrays import Flags, Ints, Names, names
from pra.errors import InputError
from pra.tables.spelling import quoted, words
from pra.tables.times import ORDERS, read_days, split_stamp
from pra.tables.years import year_name

MARKET_OFFSET_H = -5
"""MISO keeps Eastern Standard Time all year."""
_YEARS = range(1800, 2200)
_EPOCH = date(1970, 1, 1).toordinal()

Where = Callable[[int], str]
"""Names the cell that holds a record's time."""


@dataclass(frozen=True)
class Clock:
    """Each record's time."""

    day: Ints
    """An ordinal."""
    hour: Ints
    """From that day's midnight to the start of the record's hour."""
    from_utc: bool = False


def ordinals(texts: set[str]) -> dict[str, int]:
    """The dates that can be read. If both orders fit them all, hourly load is in the one that leaves fewer gaps."""

    def merit(days: dict[str, date]) -> tuple[int, int]:
        return len(days), (min(days.values()) - max(days.values())).days if days else 0

    days = max((read_days(texts, order) for order in ORDERS), key=merit)
    return {text: day.toordinal() for text, day in days.items() if day.year in _YEARS}


def is_utc(heading: str) -> bool:
    return not {"utc", "gmt"}.isdisjoint(words(heading))


def read_clock(times: Sequence[str], hours: Ints | None, heading: str, where: Where) -> Clock:
    """`hours` are hours of the day that stand beside dates. `heading` may say that hours are named by their end."""
    stamps = {text: split_stamp(text) for text in set(times)}
    days = ordinals({stamp.day for stamp in stamps.values()})
    for record, text in enumerate(times):
        if stamps[text].day not in days or stamps[text].hour > 25:
            raise InputError(f"{where(record)}: {quoted(text)} is not a time. Write it as 2024-06-01 13:00.")
        if not stamps[text].on_the_hour:
            raise InputError(f"{where(record)}: {quoted(text)} is not on the hour. Give hourly averages.")
    day = np.array([days[stamps[text].day] for text in times])
    hour = np.array([stamps[text].hour for text in times]) if hours is None else hours
    offsets = [stamps[text].utc_offset_h for text in times]
    first = int((24 * day + hour).argmin())
    from_utc = is_utc(heading) or offsets[first] == 0
    if re.search(r"(?i)begin|start|\bhb\b", heading):
        ending = False
    elif hours is not None:
        ending = hours.min() > 0
    else:
        has_24 = any(stamp.hour >= 24 and not stamp.rounded for stamp in stamps.values())
        ending = bool({"end", "ending", "he"} & set(words(heading))) or hour[first] == 1 or has_24
    if None not in offsets:
        hour = hour - np.array(offsets) + (offsets[first] or 0)
    return Clock(day, hour - ending + MARKET_OFFSET_H * from_utc, from_utc)


def number_hours(clock: Clock, series: Ints, where: Where) -> tuple[Ints, Names, Names]:
    """Each record's hour of the year, its year and its date. `series` tells apart the areas and any named years.

    Years run from the first hour of a series. Hours before its first midnight go to the end of their year, so that
    each 24 hours are one day of the calendar.
    """
    start = np.empty(len(series), dtype=np.intp)
    number = np.empty_like(start)
    year = np.empty(len(series), dtype=object)
    for records in pd.Series(series).groupby(series).indices.values():
        own = records[np.lexsort((clock.hour[records], clock.day[records]))]
        start[own] = _elapsed(24 * clock.day[own] + clock.hour[own])
        own = own[np.argsort(start[own], kind="stable")]
        first = _time(start[own[0]])
        years = 0
        while len(own):
            begins, ends = (first + pd.DateOffset(years=years + n) for n in (0, 1))
            count = np.searchsorted(start[own], _slot(ends))
            members = own[:count]
            own = own[count:]
            years = years + 1
            if count:
                _refuse_breaks(start[members], _slot(begins), members, where)
                number[members] = 1 + (np.arange(count) - (-begins.hour % 24 if count > 24 else 0)) % count
                year[members] = _name_of_year(begins.ceil("D"))
    dates = {day: date.fromordinal(day).isoformat() for day in set((start // 24).tolist())}
    return number, year, names([dates[day] for day in (start // 24).tolist()])


def _elapsed(slots: Ints) -> Ints:
    """Undo the hour that US clocks skip in spring and repeat in fall."""
    steps = np.diff(slots, prepend=slots[0] - 1)
    skipped = (steps == 2) & _on_sunday(slots, 3, 2)
    repeated = (steps == 0) & _on_sunday(slots, 11, 1)
    for change in (skipped, repeated):
        found = np.flatnonzero(change)
        change[found[1:][np.diff(slots[found]) < 48]] = False  # the clocks change once in a day
    return slots - np.cumsum(skipped) + np.cumsum(repeated)


def _on_sunday(slots: Ints, month: int, which: int) -> Flags:
    """On the first or second Sunday of a month, or in the hour after it, which a 25th hour can reach."""
    found = np.zeros(len(slots), dtype=bool)
    for earlier_h in (0, 1):
        day = pd.DatetimeIndex(((slots - earlier_h) // 24 - _EPOCH).astype("datetime64[D]"))
        found |= (day.month == month) & (day.day_of_week == 6) & ((day.day - 1) // 7 == which - 1)
    return found


def _refuse_breaks(slots: Ints, first: int, records: Ints, where: Where) -> None:
    """Every hour must be there once, but for 29 February, which may be left out whole."""
    steps = np.diff(slots, prepend=first - 1)
    steps[[i for i in np.flatnonzero(steps == 25) if f"{_time(slots[i] - 12):%m-%d}" == "02-29"]] = 1
    if len(twins := np.flatnonzero(steps == 0)):
        raise InputError(
            f"{where(records[twins[0]])}: this hour is also at {where(records[twins[0] - 1])}. "
            "Keep one row for each area and hour, or add a column named area."
        )
    if len(gaps := np.flatnonzero(steps > 1)):
        missing = _time(slots[gaps[0]] - steps[gaps[0]] + 1)
        raise InputError(
            f"{where(records[gaps[0]])}: the load skips the hour that starts at {missing:%Y-%m-%d %H:00}, and lacks "
            f"{(steps - 1).sum():,} in that year. Add a row for each, or number the hours in a column named hour."
        )


def _time(slot: int) -> pd.Timestamp:
    return pd.Timestamp(date.fromordinal(slot // 24)) + pd.Timedelta(hours=slot % 24)


def _slot(time: pd.Timestamp) -> int:
    return int(24 * time.toordinal() + time.hour)


def _name_of_year(first_day: pd.Timestamp) -> str:
    return str(first_day.year) if first_day.month == 1 else year_name(first_day.year - (first_day.month < 6))
