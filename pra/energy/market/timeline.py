"""The intervals of a market, and what changes from one to the next."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from pra.arrays import Floats, names, positions
from pra.energy.market.intervals import minutes_of
from pra.energy.market.products import ECONOMIC, ONLINE, STATUSES
from pra.tables.checks import distinct, given, groups, refuse_strangers, refuse_twins
from pra.tables.spelling import quoted
from pra.tables.table import Notes, Table

_SPAN = ("first_interval", "last_interval")
_DATE_CELL = re.compile(r"(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d):00")


@dataclass(frozen=True)
class Timeline:
    intervals: tuple[str, ...]
    profiles: tuple[str, ...]
    factors: Floats
    """By interval and profile. A last column of ones serves whatever has no profile."""
    status: NDArray[np.int8]
    """By interval and resource: on line, off line or unavailable. One that the market may commit counts as on line."""
    choice: NDArray[np.int8]
    """By interval and resource: the status as it was given."""

    def during(self, span: slice) -> "Timeline":
        cut = {name: getattr(self, name)[span] for name in ("intervals", "factors", "status", "choice")}
        return replace(self, **cut)

    def scaled(self, table: Table, column: str) -> Floats:
        """A column times its rows' profiles, by interval and row."""
        return table[column] * self.factors[:, positions(table["profile"], self.profiles)]


def as_typed(interval: str) -> str:
    """A date cell as it would be typed, so that the two name the same interval.

    >>> as_typed("2025-06-01T13:00:00")
    '2025-06-01 13:00'
    """
    return _DATE_CELL.sub(r"\1 \2", interval, count=1)


def respell_intervals(tables: dict[str, Table]) -> None:
    for name, columns in {"profiles": ("interval",), "commitments": _SPAN, "emergencies": _SPAN}.items():
        for column in columns:
            typed = tables[name][column]
            short = {text: as_typed(text) for text in set(typed)}
            tables[name] = tables[name].with_columns(**{column: names([short[text] for text in typed])})
    _match_spans(tables)


def _match_spans(tables: dict[str, Table]) -> None:
    """Respell a span's time as the one interval that it can mean. Excel rewrites the dates of a CSV file it saves."""
    intervals = distinct(tables["profiles"], "interval")
    spanned = [(name, column) for name in ("commitments", "emergencies") for column in _SPAN]
    strangers = {text for name, column in spanned for text in tables[name][column]} - {"", *intervals}
    if not strangers:
        return
    named: dict[int, list[str]] = {}
    known, typed = (at[0] if len(at) == 1 else {} for at in map(minutes_of, (intervals, strangers)))
    for interval, moment in known.items():
        named.setdefault(moment, []).append(interval)
    meant = {text: named[at][0] for text, at in typed.items() if len(named.get(at, ())) == 1}
    for name, column in spanned:
        tables[name] = tables[name].with_columns(**{column: names([meant.get(t, t) for t in tables[name][column]])})


def check_timeline(tables: Mapping[str, Table], notes: Notes) -> None:
    profiles = tables["profiles"]
    commitments = tables["commitments"]
    problems_before = len(notes.problems)
    refuse_twins(profiles, ["profile", "interval"], notes, "Keep one. Put * after an hour that the clocks repeat.")
    if profiles.sound and len(notes.problems) == problems_before:
        _refuse_gaps(profiles, notes)
    for name in ("buses", "resources", "offers", "requirements", "bids"):
        refuse_strangers(tables[name], "profile", profiles, "profile", notes)
    refuse_strangers(tables["resources"], "min_profile", profiles, "profile", notes)
    refuse_strangers(commitments, "resource", tables["resources"], "resource", notes)
    refuse_strangers(tables["emergencies"], "subregion", tables["buses"], "subregion", notes)
    intervals = distinct(profiles, "interval")
    for table in (commitments, tables["emergencies"]):
        for column in _SPAN:
            refuse_strangers(table, column, profiles, "interval", notes)
        first, last = (positions(table[column], intervals) for column in _SPAN)
        notes.refuse(table, (last >= 0) & (last < first), "last_interval", "this is before the first. Swap them.")
    if commitments.sound and profiles.sound and len(notes.problems) == problems_before:
        _refuse_overlaps(commitments, intervals or ["1"], notes)


def _refuse_gaps(profiles: Table, notes: Notes) -> None:
    intervals = distinct(profiles, "interval")
    for profile in distinct(profiles, "profile"):
        own = profiles["profile"] == profile
        if (lacking := len(intervals) - own.sum()) > 0:
            present = set(profiles["interval"][own])
            first = next(interval for interval in intervals if interval not in present)
            fault = f"{quoted(profile)} lacks {lacking:,} of the intervals, first {quoted(first)}. Add a row for each."
            notes.refuse(profiles, [int(own.argmax())], "profile", fault)


def _refuse_overlaps(commitments: Table, intervals: list[str], notes: Notes) -> None:
    every_span = spans(commitments, intervals)
    status = positions(commitments["status"], STATUSES)
    faults = {}
    for records in groups(commitments, "resource").values():
        set_by = np.full(len(intervals), -1)
        for record in records:
            earlier = set_by[every_span[record]]
            if len(others := earlier[(earlier >= 0) & (status[earlier] != status[record])]):
                row = commitments.rows[others[0]]
                faults[record] = f"row {row} gives it another status in some of these intervals. Mend one."
            earlier[:] = record
    notes.refuse(commitments, faults, "status", faults.__getitem__)


def spans(table: Table, intervals: list[str]) -> list[slice]:
    first, last = (positions(table[column], intervals) for column in _SPAN)
    stop = np.where(given(table, "last_interval"), last + 1, len(intervals))
    return [slice(*ends) for ends in zip(np.maximum(first, 0).tolist(), stop.tolist(), strict=True)]


def build_timeline(tables: Mapping[str, Table]) -> Timeline:
    table = tables["profiles"]
    resources = tables["resources"]
    commitments = tables["commitments"]
    intervals = distinct(table, "interval") or ["1"]
    profiles = distinct(table, "profile")
    factors = np.ones((len(intervals), len(profiles) + 1))
    factors[positions(table["interval"], intervals), positions(table["profile"], profiles)] = table["factor"]
    status = np.tile(positions(resources["status"], STATUSES).astype(np.int8), (len(intervals), 1))
    committed = positions(commitments["resource"], list(resources["resource"]))
    for span, resource, word in zip(spans(commitments, intervals), committed, commitments["status"], strict=True):
        status[span, resource] = STATUSES.index(word)
    running = np.where(status >= ECONOMIC, ONLINE, status).astype(np.int8)
    return Timeline(tuple(intervals), tuple(profiles), factors, running, status)
