"""Carry the schedule of an earlier run into a market, as commitments that stand."""

from itertools import pairwise

import numpy as np
import pandas as pd

from pra.arrays import Flags, Ints, positions
from pra.energy.market.intervals import minutes_of
from pra.energy.market.market import Market
from pra.energy.market.products import COMMITTED, ECONOMIC, EMERGENCY_ONLY, STATUSES
from pra.energy.market.timeline import as_typed
from pra.tables.checks import distinct, refuse_empty, refuse_twins, refuse_unknown
from pra.tables.spelling import quoted
from pra.tables.table import Notes, Table


def commitments_after(market: Market, schedule: Table, notes: Notes) -> pd.DataFrame:
    """The market's commitments table, with each economic resource committed wherever the schedule has it on line."""
    refuse_empty(schedule, notes)
    refuse_twins(schedule, ["interval", "resource"], notes)
    refuse_unknown(schedule, "resource", market.fleet.names, "a resource of the market", notes)
    notes.raise_problems()
    theirs = distinct(schedule, "interval")
    online = np.zeros((len(theirs) + 1, len(market.fleet.names)), dtype=bool)  # the last row is for no interval
    online[positions(schedule["interval"], theirs), positions(schedule["resource"], market.fleet.names)] = (
        schedule["online"] == "yes"
    )
    holding = _holding(market, [as_typed(name) for name in theirs])
    if (outside := holding < 0).all():
        notes.problems.append(
            f"{schedule.source}: none of its intervals, such as {quoted(theirs[0])}, is one of the market's or holds "
            "one. Name them alike, or by their dates and starting times."
        )
    elif outside.any():
        first = quoted(market.timeline.intervals[int(outside.argmax())])
        notes.warnings.append(
            f"{schedule.source}: it does not cover {outside.sum():,} of the intervals, first {first}."
        )
    notes.raise_problems()
    return _as_spans(market, online[holding] & np.isin(market.timeline.choice, (ECONOMIC, EMERGENCY_ONLY)))


def _holding(market: Market, theirs: list[str]) -> Ints:
    """The earlier interval in which each of the market's starts, or -1. Times name the starts of intervals."""
    ours = market.timeline.intervals
    readings = minutes_of([*ours, *theirs])
    at = min(readings, key=lambda at: max(at.values(), default=0) - min(at.values(), default=0))
    if not {*ours, *theirs} <= at.keys():
        return positions(ours, theirs)
    starts, wanted = np.array([at[name] for name in theirs]), np.array([at[name] for name in ours])
    order = np.argsort(starts, kind="stable")
    length = np.diff(np.unique(starts)).min(initial=60)
    latest = order[np.searchsorted(starts[order], wanted, side="right") - 1]
    by_time = np.where((starts[latest] <= wanted) & (wanted < starts[latest] + length), latest, -1)
    by_name = positions(ours, theirs)
    return np.where(by_name >= 0, by_name, by_time)


def _as_spans(market: Market, committed: Flags) -> pd.DataFrame:
    choice = np.where(committed, COMMITTED, market.timeline.choice)
    rows = []
    intervals = market.timeline.intervals if len(market.tables["profiles"]) else [None]
    for name, usual, own in zip(market.fleet.names, market.tables["resources"]["status"], choice.T, strict=True):
        edges = np.flatnonzero(np.diff(own, prepend=-1, append=-1))
        spans = ((STATUSES[own[first]], intervals[first], intervals[stop - 1]) for first, stop in pairwise(edges))
        rows += [(name, *span) for span in spans if span[0] != usual]
    return pd.DataFrame(rows, columns=["resource", "status", "first_interval", "last_interval"])
