"""What the names of a market's intervals say of their order and their length."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise

import numpy as np

from pra.arrays import positions
from pra.tables.checks import distinct
from pra.tables.spelling import quoted
from pra.tables.table import Notes, Table
from pra.tables.times import ORDERS, hour_number, read_days, split_stamp

_DAY_MINUTES = 24 * 60
_REPEATED = re.compile(r"(\*|x|dst)$", re.IGNORECASE)


def minutes_of(texts: Iterable[str]) -> list[dict[str, int]]:
    """Each dated time, in minutes. There are two such readings where the order of day and month is in doubt.

    >>> [at["7/27/2024 8:15"] - at["2024-07-27 08:00"] for at in minutes_of(["7/27/2024 8:15", "2024-07-27 08:00"])]
    [15]
    """
    stamps = {text: split_stamp(text) for text in texts}
    first, second = (read_days({stamp.day for stamp in stamps.values()}, order) for order in ORDERS)
    readings = [first, second] if len(first) == len(second) and first != second else [max(first, second, key=len)]
    return [
        {
            text: _DAY_MINUTES * days[s.day].toordinal() + 60 * (s.hour - (s.utc_offset_h or 0)) + s.minute
            for text, s in stamps.items()
            if s.day in days
        }
        for days in readings
    ]


def put_in_order(profiles: Table, notes: Notes) -> tuple[Table, list[int]]:
    """The profiles with their intervals in order of time, and the minutes between those that are times."""
    intervals = distinct(profiles, "interval")
    if len(intervals) < 2 or not profiles.lists("interval"):
        return profiles, []
    dated = [at for at in minutes_of(intervals) if len(at) == len(intervals)] if minutes_of(intervals[:1])[0] else []
    clock = {} if dated else _clock_minutes(intervals)
    readings = dated or [at for at in [clock or _numbers(intervals)] if at]
    orders = [_sorted(intervals, at) for at in readings]
    if orders and intervals not in orders:
        sure = orders[0] == orders[-1] if dated else intervals == sorted(intervals)
        if sure or dated or not _runs_past_midnight(intervals, readings[0]):
            _warn_of_order(profiles, intervals, orders[0], sure, notes)
        if sure:
            profiles = _reordered(profiles, orders[0])
            intervals = orders[0]
    if clock:
        return profiles, [(clock[b] - clock[a]) % _DAY_MINUTES for a, b in pairwise(intervals)]
    steps = ([at[b] - at[a] for a, b in pairwise(intervals)] for at in dated)
    return profiles, min(steps, key=lambda minutes: sum(map(abs, minutes)), default=[])


def interval_minutes(profiles: Table, steps: Sequence[int], stated: float | None, notes: Notes) -> float:
    """The length that is stated, or else that which times under an hour apart show, or else an hour."""
    forward = [step for step in steps if step > 0]
    usual = max(sorted(set(forward)), key=forward.count, default=60)
    minutes = stated or min(usual, 60)
    where = f"{profiles.source}, column interval"
    if stated is None and usual < 60:
        notes.warnings.append(
            f"{where}: the times are {usual} minutes apart, so interval_minutes is taken as {usual}. Set it in the "
            "settings table to confirm or change that."
        )
    if forward and (min(forward) < minutes or (usual > minutes and (stated is None or usual <= 60))):
        apart = min(forward) if min(forward) < minutes else usual
        notes.warnings.append(
            f"{where}: there are times {apart:,} minutes apart, but every interval is counted as {minutes:g} minutes "
            "long in costs and MWh. If that is wrong, set interval_minutes."
        )
    return float(minutes)


def warn_of_gaps(profiles: Table, minutes: float, notes: Notes) -> None:
    """A commitment ties each interval to the one before, so it matters if some time between them is left out."""
    intervals = distinct(profiles, "interval")
    steps = put_in_order(profiles, Notes())[1]
    later = [(name, step - minutes) for name, step in zip(intervals[1:], steps, strict=False) if step > minutes]
    if gaps := [name for name, lacking in later if not (lacking == 60 and _clocks_went_forward(name))]:
        notes.warnings.append(
            f"{profiles.source}, column interval: time is missing before {len(gaps):,} of the intervals, first "
            f"{quoted(gaps[0])}. Ramps and minimum times count each as {minutes:g} minutes after the one before. Add "
            "the missing rows."
        )


def _clocks_went_forward(interval: str) -> bool:
    """Whether it follows the hour that US clocks skip, named by its beginning or its end."""
    times = [divmod(at[interval], _DAY_MINUTES) for at in minutes_of([interval]) if at]
    days = [date.fromordinal(day) for day, minute in times if 3 * 60 <= minute <= 4 * 60]
    return any(day.month == 3 and 8 <= day.day <= 14 and day.isoweekday() == 7 for day in days)


def _clock_minutes(intervals: Sequence[str]) -> dict[str, int]:
    """Times of day with no date, if all are."""
    stamps = {text: split_stamp(text) for text in intervals}
    timed = all(":" in text and stamp.day in ("", "1899-12-30", "1899-12-31") for text, stamp in stamps.items())
    return {text: 60 * stamp.hour + stamp.minute for text, stamp in stamps.items()} if timed else {}


def _numbers(intervals: Sequence[str]) -> dict[str, int]:
    """Numbered intervals, as if each were an hour, if all are."""
    numbers = {text: 60 * number for text in intervals if (number := hour_number(text)) is not None}
    return numbers if len(numbers) == len(intervals) else {}


def _sorted(intervals: list[str], at: dict[str, int]) -> list[str]:
    """An hour that the clocks repeat comes after the whole of its first passing."""
    if all(at[a] <= at[b] for a, b in pairwise(intervals)):
        return intervals
    return sorted(intervals, key=lambda text: (at[text] // 60, bool(_REPEATED.search(text)), at[text]))


def _runs_past_midnight(intervals: list[str], at: dict[str, int]) -> bool:
    falls = sum(at[b] < at[a] for a, b in pairwise(intervals))
    return falls == 1 and at[intervals[-1]] < at[intervals[0]] and max(at.values()) <= _DAY_MINUTES


def _warn_of_order(profiles: Table, intervals: list[str], in_order: list[str], sure: bool, notes: Notes) -> None:
    listed, earlier = next(pair for pair in zip(intervals, in_order, strict=True) if pair[0] != pair[1])
    done = "They have been put in order." if sure else "They are taken as listed. Sort the rows if that is wrong."
    fault = f"the intervals are out of order: {quoted(earlier)} is listed after {quoted(listed)}. {done}"
    notes.warn(profiles, [list(profiles["interval"]).index(earlier)], "interval", fault)


def _reordered(profiles: Table, intervals: list[str]) -> Table:
    order = np.argsort(positions(profiles["interval"], intervals), kind="stable")
    moved_to = np.argsort(order)
    return replace(
        profiles,
        rows=[profiles.rows[i] for i in order],
        columns={name: values[order] for name, values in profiles.columns.items()},
        places={name: at if isinstance(at, str) else [at[i] for i in order] for name, at in profiles.places.items()},
        origins={name: [cells[i] for i in order] for name, cells in profiles.origins.items()},
        faults={name: moved_to[list(records)].tolist() for name, records in profiles.faults.items()},
    )
