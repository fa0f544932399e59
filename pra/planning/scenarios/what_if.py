"""One scenario as a case of its own. It is an ordinary case: saving it and reading it back changes nothing."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from pra.arrays import Floats, Ints
from pra.auction.case.inputs import Inputs, check_tables
from pra.planning.scenarios.changes import Tables, Value, apply_change, tables_by_season, with_cells, without_leavers
from pra.planning.scenarios.draws import Shocks
from pra.planning.scenarios.filters import filter_values, matching
from pra.planning.scenarios.following import with_followers
from pra.planning.scenarios.scenarios import Row, Scenarios
from pra.posting.points import placed
from pra.tables.read.numbers import significant
from pra.tables.read.reader import read_frames
from pra.tables.read.stray_rows import may_repeat
from pra.tables.read.totals import check_sums
from pra.tables.table import Notes, Table


class Step(NamedTuple):
    """A row, and its value at one point of its scenario's grid."""

    row: Row
    value: str | float


class WhatIf:
    def __init__(self, inputs: Inputs, scenarios: Scenarios) -> None:
        self.scenarios = scenarios
        self.base = case_by_season(inputs)

    def inputs(self, number: int, extra: Iterable[Row] = ()) -> Inputs:
        """The case of one scenario, with any further rows. If it is not valid, this raises that case's error."""
        return checked_case(self._tables(number, extra))

    def swept_inputs(self, number: int) -> Inputs:
        """The same, except that a draw keeps all its digits, so that it has the same bits in a batch or out of one."""
        family, _ = self.scenarios.locate(number)
        tables = self._tables(number)
        return _checked(tables) if family.draws else checked_case(tables)

    def _tables(self, number: int, extra: Iterable[Row] = ()) -> Tables:
        family, member = self.scenarios.locate(number)
        steps = list(map(Step, family.rows, family.grid_point(member)))
        steps += [Step(row, row.values[0]) for row in extra]
        shocks = None
        if family.draws:
            shocks = Shocks(family.generator(member, self.scenarios.seed).standard_normal)
        return changed_tables(self.base, steps, shocks)


def case_by_season(inputs: Inputs) -> Inputs:
    """The same case with a row for each season, which is what every change starts from.

    Its assumed offers get their places now if they lack them, while the case is still as it was built.
    """
    return check_tables(tables_by_season(placed(inputs)), Notes(), None)


def changed_tables(base: Inputs, steps: Sequence[Step], shocks: Shocks | None = None) -> Tables:
    """Make the changes in order. Without shocks, a random row takes its own value."""
    tables = dict(base.tables)
    with_same_caps: Inputs | None = base
    for row, stated in steps:
        change = row.change
        records = matching(tables, change.table, change.filters)
        value: Value = stated
        if row.sd and shocks:
            draw = draw_of_record(tables, row, records)
            value = row.drawn(float(stated), shocks, count=draw.max(initial=0) + 1)[draw]
        if not change.is_of_a_figure:
            with_same_caps = None
        changed = tables | {change.table: apply_change(tables, change, records, value)}
        if row.sd:
            changed[change.table] = _within_bounds(changed, row, records, with_same_caps)
        tables = with_followers(tables, changed, change) if change.moves_curves else changed
    if any(row.change.operation == "remove" for row, _ in steps):
        return without_leavers(base.tables, tables)
    return tables


def draw_of_record(tables: Mapping[str, Table], row: Row, records: Ints) -> Ints:
    """Which of a random row's separate draws each record takes. They go in the order of the names."""
    if not row.each:
        return np.zeros(len(records), dtype=np.intp)
    draw, _ = pd.factorize(filter_values(tables, row.change.table, row.each)[records], sort=True)
    return draw


def _within_bounds(tables: Tables, row: Row, records: Ints, with_same_caps: Inputs | None) -> Table:
    """A draw stops at zero, and a drawn offer price at the offer cap. Other records stay, valid or not."""
    table = tables[row.change.table]
    column = table.spec.column(row.change.column)
    drawn = np.maximum(table[column.name][records], column.minimum)
    if (table.spec.name, column.name) == ("offers", "price_usd_mw_day"):
        drawn = np.minimum(drawn, offer_caps(with_same_caps or case_with_free_offers(tables))[records])
    return with_cells(table, column.name, records, drawn)


def case_with_free_offers(tables: Tables) -> Inputs:
    """With every offer at $0, for finding the caps of tables whose prices may be above them."""
    offers = tables["offers"]
    return checked_case(tables | {"offers": offers.with_columns(price_usd_mw_day=np.zeros(len(offers)))})


def offer_caps(case: Inputs) -> Floats:
    """The cap on each row of the offers, in a case that has a row for each season."""
    cap = np.full(len(case.tables["offers"]), np.inf)
    for auction in case.auctions:
        cap[auction.offers.record] = auction.offer_cap[auction.offers.zone]
    return cap


def checked_case(tables: Mapping[str, Table]) -> Inputs:
    """Do what reading a file does: keep 15 digits, check each cell, and then run every check of a case."""
    return _checked({name: _as_saved(table) for name, table in tables.items()})


def reading_warnings(case: Inputs) -> list[str]:
    """What reading its file would add to a case's warnings: rows that repeat, or that look like totals."""
    notes = Notes()
    for name, table in case.tables.items():
        if name == "settings" or len(table) < 2:
            continue
        frame = table.frame()
        if may_repeat(frame, table.spec):  # reading takes long, so it is done only then
            read_frames({name: frame}, [table.spec], notes)
        else:
            places = {column: column for column in table.columns}
            check_sums(replace(table, rows=range(2, len(table) + 2), places=places), notes)
    notes.raise_problems()
    return notes.warnings


def _checked(tables: Tables) -> Inputs:
    notes = Notes()
    for table in tables.values():
        _check_cells(table, notes)
    notes.raise_problems()
    return check_tables(tables, notes, None)


def _as_saved(table: Table) -> Table:
    if not len(table):
        return table
    numeric = [column.name for column in table.spec.columns if column.numeric]
    return table.with_columns(**{name: _to_15_digits(table[name]) for name in numeric})


def _to_15_digits(values: Floats) -> Floats:
    """
    >>> _to_15_digits(np.array([1.1 * 100, -0.0, 1 / 3, np.nan])).tolist()
    [110.0, 0.0, 0.333333333333333, nan]
    """
    with np.errstate(all="ignore"):  # a figure out of range is refused next
        is_short = (np.round(values, 6) == values) & (np.abs(values) < 1e9)
    long = np.flatnonzero(~is_short & np.isfinite(values))
    kept = values + 0.0
    kept[long] = [significant(value) for value in values[long].tolist()]
    return kept


def _check_cells(table: Table, notes: Notes) -> None:
    for column in table.spec.columns if len(table) else ():
        values = table[column.name]
        if column.numeric:
            outside = (values < column.minimum) | (values > column.maximum)
            bounds = f"{column.minimum:g} to {column.maximum:,.0f}"
            notes.refuse(table, outside, column.name, f"the scenario takes this outside its range, {bounds}.")
        if column.needs_value:
            why = "the scenario leaves this empty. Set it in a later row."
            notes.refuse(table, table.blank(column.name), column.name, why)
