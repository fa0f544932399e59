"""Apply a scenario's changes to the tables of a case."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pra.arrays import AnyArray, Floats, Ints, names, pick, ratio, sum_by
from pra.auction.case.inputs import Inputs
from pra.auction.case.topology import zone_lcr_mw
from pra.planning.scenarios.schema import FILTERS
from pra.tables.schema import TableSpec
from pra.tables.seasons import rows_in
from pra.tables.table import Table

Tables = dict[str, Table]
Value = str | float | Floats
_OUTSIDE_PLANS = ("in_plan", "no")


@dataclass(frozen=True)
class Change:
    table: str
    column: str
    operation: str
    filters: tuple[tuple[str, str], ...]
    moves_curves: bool = False
    """Whether the curves follow: their MW follow Initial PRMR, and their prices follow CONE."""
    of_total: bool = False
    """Whether the value is for each season's total, which the rows that match then share in proportion."""
    move_lcr: str = "no"


def tables_by_season(inputs: Inputs) -> Tables:
    """The case with a row for each season in place of a row for all, so that a change can pick one season."""
    tables, seasons = dict(inputs.tables), [auction.season for auction in inputs.auctions]
    for name, table in inputs.tables.items():
        if "season" in table.columns and name != "seasons":
            records = [rows_in(table, season) for season in seasons]
            season = np.array(seasons, dtype=object).repeat([len(some) for some in records])
            tables[name] = _take(table, np.concatenate(records)).with_columns(season=season)
    in_force = vars(inputs.settings)
    columns = {
        "setting": np.array(list(in_force), dtype=object),
        "value": np.array(list(in_force.values()), dtype=object),
    }
    tables["settings"] = Table(tables["settings"].spec, "settings", range(2, len(in_force) + 2), columns)
    if len(tables["lses"]):  # it is derived, and would no longer agree once a peak changed
        tables["zones"] = tables["zones"].with_columns(initial_prmr_mw=np.full(len(tables["zones"]), np.nan))
    return tables


def _take(table: Table, records: Ints) -> Table:
    columns = {name: values[records] for name, values in table.columns.items()}
    return Table(
        table.spec,
        table.source,
        np.asarray(table.rows, dtype=np.intp)[records].tolist(),
        columns,
        {name: name for name in table.places},
    )


def filters_of(spec: TableSpec) -> list[str]:
    """A table with a zone can also be filtered by that zone's sub-region."""
    own = {column.name for column in spec.columns}
    return [name for name in FILTERS if name in own or (name == "subregion" and "zone" in own)]


def filter_values(tables: Mapping[str, Table], name: str, column: str) -> AnyArray:
    """A column as filters see it. A blank participant is the resource, and an external offer is in no sub-region."""
    table = tables[name]
    if column == _OUTSIDE_PLANS[0]:
        return np.where((table["kind"] == "offer") | (table["kind"] == "self_schedule"), "no", "yes")
    if column == "participant" and "resource" in table.columns:
        return np.where(table[column] == "", table["resource"], table[column])
    if column not in table.columns:
        home = dict(zip(tables["zones"]["zone"], tables["zones"][column], strict=True))
        return names([home.get(zone, "") for zone in table["zone"]])
    return table[column]


def matching(tables: Mapping[str, Table], change: Change) -> Ints:
    chosen = np.ones(len(tables[change.table]), dtype=bool)
    for column, name in change.filters:
        values = filter_values(tables, change.table, column)
        found = values == name
        if column == "resource" and not found.any():
            found = np.isin(values, names(resources_named(tables["offers"], name)))
        chosen &= found
    return np.flatnonzero(chosen)


class Matches:
    """Finds and remembers the records that changes match, in tables whose rows and names stay as they are."""

    def __init__(self, tables: Mapping[str, Table]) -> None:
        self.tables = tables
        self._found: dict[tuple[str, tuple[tuple[str, str], ...]], Ints] = {}

    @cached_property
    def _offers_of(self) -> dict[str, list[int]]:
        records: dict[str, list[int]] = {}
        for record, resource in enumerate(self.tables["offers"]["resource"].tolist()):
            records.setdefault(resource, []).append(record)
        return records

    def has_resource(self, name: str) -> bool:
        return name in self._offers_of

    def of(self, change: Change) -> Ints:
        if (found := self._found.get((change.table, change.filters))) is None:
            others = dict(change.filters)
            if change.table == "offers" and self.has_resource(name := others.pop("resource", "")):
                found = np.array(self._offers_of[name])  # a sweep may name thousands, so they are not searched for
                if others:
                    found = np.intersect1d(found, self.of(replace(change, filters=tuple(others.items()))), True)
            else:
                found = matching(self.tables, change)
            self._found[change.table, change.filters] = found
        return found


def resources_named(offers: Table, name: str) -> list[str]:
    """The resource of that name, or else each unit of the plant of that name, as `pra build` names them."""
    known = dict.fromkeys(offers["resource"])
    return [name] if name in known else [resource for resource in known if resource.startswith(f"{name} unit ")]


def column_in_use(table: Table, column: str) -> AnyArray:
    """The figures that a change starts from. A blank LCR may be derived."""
    return zone_lcr_mw(table) if column == "lcr_mw" else table[column]


def changed_value(old: Any, operation: str, value: Value) -> Any:
    if operation == "set":
        return value
    if operation == "add":
        return old + value
    if operation == "power":
        return old**value
    return old * value


def changed_column(values: AnyArray, records: Ints, operation: str, value: Value) -> AnyArray:
    """A value with a row for each scenario of a stack gives the column those rows too."""
    whole = len(records) == values.shape[-1]
    old = values if whole else pick(values, records)
    new = changed_value(old, operation, value)
    if whole and operation != "set":
        return np.asarray(new)
    changed = np.empty((*(np.shape(new)[:-1] or values.shape[:-1]), values.shape[-1]), dtype=values.dtype)
    changed[...] = values
    changed[..., records] = new
    return changed


def apply_change(tables: Mapping[str, Table], change: Change, records: Ints, value: Value) -> Table:
    table = tables[change.table]
    if change.operation == "remove":
        return _take(table, np.setdiff1d(np.arange(len(table)), records))
    if change.of_total and not isinstance(value, str):
        value = value * _shares_of_season(table, change.column, records)
    if change.operation != "new":
        values = changed_column(column_in_use(table, change.column), records, change.operation, value)
        if change.column == "lcr_mw":  # the other rows stay derived
            values = changed_column(table["lcr_mw"], records, "set", pick(values, records))
        return table.with_columns(**{change.column: values})
    given = {**dict(change.filters), change.column: value}
    seasons = [given["season"]] if "season" in given else tables["seasons"]["season"].tolist()
    return with_rows(table, [given | {"season": season} for season in seasons])


def with_rows(table: Table, added: Sequence[Mapping[str, Value]]) -> Table:
    """Messages take them all to come from the row after the last."""
    columns = {}
    for column in table.spec.columns:
        blank = column.default if column.default is not None else np.nan if column.numeric else ""
        cells = np.array([row.get(column.name, blank) for row in added], dtype=table[column.name].dtype)
        columns[column.name] = np.concatenate([table[column.name], cells])
    return replace(table, columns=columns, rows=[*table.rows, *[max(table.rows, default=1) + 1] * len(added)])


def _shares_of_season(table: Table, column: str, records: Ints) -> Floats:
    """Each record's share of its season's total. Where that is 0, the shares are equal."""
    season, seasons = pd.factorize(table["season"][records])
    count = np.bincount(season)
    values = pick(table[column], records)
    total = pick(sum_by(season, values, len(seasons)), season)
    return np.where(total > 0, ratio(values, total, 0.0), 1 / count[season])


def load_change(tables: Mapping[str, Table], operation: str, filters: tuple[tuple[str, str], ...] = ()) -> Change:
    table, column = ("lses", "peak_mw") if len(tables["lses"]) else ("zones", "initial_prmr_mw")
    return Change(table, column, operation, filters, moves_curves=True, of_total=operation != "scale")


def supply_change(operation: str, filters: tuple[tuple[str, str], ...] = ()) -> Change:
    """MW in a FRAP or an opt-out plan follow their load's needs, and so are no part of it."""
    return Change("offers", "mw", operation, (*filters, _OUTSIDE_PLANS), of_total=operation != "scale")


def changes_prmr(change: Change) -> bool:
    comes_or_goes = change.operation in ("new", "remove") or change.column == "zone"
    figures = ("peak_mw", "loss_pct", "prm_pct", "initial_prmr_mw")
    return change.column in figures or (change.table == "lses" and comes_or_goes)


def without_leavers(before: Mapping[str, Table], after: Tables) -> Tables:
    """A resource or an LSE that has left a season, or the whole year, takes its rows in every other table with it."""
    tables = dict(after)
    for home, column in (("offers", "resource"), ("lses", "lse")):
        if after[home] is before[home]:
            continue
        was, now = (set(zip(t[home][column], t[home]["season"], strict=True)) for t in (before, after))
        gone = (was - now) | {(name, "") for name in set(before[home][column]) - set(after[home][column])}
        for name, table in list(tables.items()):
            if column in table.columns and name not in ("offers", "lses"):
                rows = zip(table[column], table.columns.get("season", [""] * len(table)), strict=True)
                stays = [row not in gone and (row[0], "") not in gone for row in rows]
                tables[name] = _take(table, np.flatnonzero(stays))
    return tables
