"""Apply a scenario's changes to the tables of a case."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from pra.arrays import AnyArray, Floats, Ints, names, pick
from pra.auction.case.inputs import Inputs
from pra.planning.scenarios.schema import FILTERS
from pra.tables.schema import TableSpec
from pra.tables.seasons import rows_in
from pra.tables.table import Table

Tables = dict[str, Table]
Value = str | float | Floats


@dataclass(frozen=True)
class Change:
    table: str
    column: str
    operation: str
    filters: tuple[tuple[str, str], ...]
    moves_curves: bool = False
    """True for a change of load."""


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
    if column == "participant":
        return np.where(table[column] == "", table["resource"], table[column])
    if column not in table.columns:
        home = dict(zip(tables["zones"]["zone"], tables["zones"][column], strict=True))
        return names([home.get(zone, "") for zone in table["zone"]])
    return table[column]


def matching(tables: Mapping[str, Table], change: Change) -> Ints:
    chosen = np.ones(len(tables[change.table]), dtype=bool)
    for column, name in change.filters:
        chosen &= filter_values(tables, change.table, column) == name
    return np.flatnonzero(chosen)


def changed_column(values: AnyArray, records: Ints, operation: str, value: Value) -> AnyArray:
    """A value with a row for each scenario of a stack gives the column those rows too."""
    whole = len(records) == values.shape[-1]
    old = values if whole else pick(values, records)
    new = value if operation == "set" else old + value if operation == "add" else old * value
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
    if change.operation != "new":
        return table.with_columns(
            **{change.column: changed_column(table[change.column], records, change.operation, value)}
        )
    given: dict[str, object] = {**dict(change.filters), change.column: value}
    seasons = [given["season"]] if "season" in given else tables["seasons"]["season"].tolist()
    columns = {}
    for column in table.spec.columns:
        blank = column.default if column.default is not None else np.nan if column.numeric else ""
        added = seasons if column.name == "season" else [given.get(column.name, blank)] * len(seasons)
        columns[column.name] = np.concatenate([table[column.name], np.array(added, dtype=table[column.name].dtype)])
    return replace(table, columns=columns, rows=[*table.rows, *[max(table.rows, default=1) + 1] * len(seasons)])


def load_change(tables: Mapping[str, Table], operation: str, filters: tuple[tuple[str, str], ...] = ()) -> Change:
    table, column = ("lses", "peak_mw") if len(tables["lses"]) else ("zones", "initial_prmr_mw")
    return Change(table, column, operation, filters, moves_curves=True)
