"""One change to one table of a case."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from pra.arrays import AnyArray, Floats, Ints, names, ratio, sum_by
from pra.auction.case.inputs import Inputs
from pra.auction.case.topology import zone_lcr_mw
from pra.planning.scenarios.filters import IN_PLAN, Filters
from pra.posting.accreditation import accredited_mw, shares_in_calibration
from pra.tables.seasons import rows_in
from pra.tables.table import Table

Tables = dict[str, Table]
Value = str | float | Floats
"""One value for all the rows that a change matches, or a number for each of them."""
_FIGURES = {
    "offers": ("mw", "price_usd_mw_day"),
    "lses": ("peak_mw", "loss_pct"),
    "seasons": ("prm_pct",),
    "zones": ("initial_prmr_mw", "lcr_mw", "cil_mw", "cel_mw"),
    "transfer_limits": ("limit_mw",),
    "demand_curves": ("mw", "price_usd_mw_day"),
}


@dataclass(frozen=True)
class Change:
    table: str
    column: str
    operation: str
    filters: Filters
    moves_curves: bool = False
    """Whether the curves follow: their MW follow Initial PRMR, and their prices follow CONE."""
    of_total: bool = False
    """Whether the value is for each season's total, which the rows that match then share in proportion."""
    move_lcr: str = "no"
    technology: str = ""
    """If given, the value is in nameplate MW of this technology."""

    @property
    def is_of_a_figure(self) -> bool:
        """Whether it only moves MW, a price or a margin, and leaves every row, name, rule and offer cap as it is."""
        return self.operation != "new" and self.column in _FIGURES.get(self.table, ())

    @property
    def is_of_prm(self) -> bool:
        return (self.table, self.column) == ("seasons", "prm_pct")

    @property
    def is_of_load(self) -> bool:
        """Whether it is a row of the table `load`, or stands for one in an outlook."""
        return self.moves_curves and changes_prmr(self) and not self.is_of_prm


def load_table(tables: Mapping[str, Table]) -> str:
    return "lses" if len(tables["lses"]) else "zones"


def load_change(tables: Mapping[str, Table], operation: str, filters: Filters = ()) -> Change:
    table = load_table(tables)
    column = "peak_mw" if table == "lses" else "initial_prmr_mw"
    return Change(table, column, operation, filters, moves_curves=True, of_total=operation != "scale")


def supply_change(operation: str, filters: Filters = ()) -> Change:
    """MW in a FRAP or an opt-out plan follow their load's needs, and so are no part of it."""
    return Change("offers", "mw", operation, (*filters, (IN_PLAN, "no")), of_total=operation != "scale")


def changes_prmr(change: Change) -> bool:
    if change.column in ("peak_mw", "loss_pct", "prm_pct", "initial_prmr_mw"):
        return True
    return change.table == "lses" and (change.operation in ("new", "remove") or change.column == "zone")


def tables_by_season(inputs: Inputs) -> Tables:
    """The case with a row for each season in place of a row for all, so that a change can pick one season."""
    tables = dict(inputs.tables)
    seasons = [auction.season for auction in inputs.auctions]
    for name, table in inputs.tables.items():
        if "season" in table.columns and name != "seasons":
            records = [rows_in(table, season) for season in seasons]
            season_of_row = names(seasons).repeat([len(of_season) for of_season in records])
            tables[name] = _take(table, np.concatenate(records)).with_columns(season=season_of_row)
    in_force = vars(inputs.settings)
    tables["settings"] = Table(
        spec=tables["settings"].spec,
        source="settings",
        rows=range(2, len(in_force) + 2),
        columns={"setting": names(list(in_force)), "value": names(list(in_force.values()))},
    )
    if len(tables["lses"]):  # a zone's Initial PRMR is then derived, and would no longer agree once a peak changed
        tables["zones"] = tables["zones"].with_columns(initial_prmr_mw=np.full(len(tables["zones"]), np.nan))
    return tables


def _take(table: Table, records: Ints) -> Table:
    """Messages about these records name their rows, and their columns by name."""
    return Table(
        spec=table.spec,
        source=table.source,
        rows=np.asarray(table.rows, dtype=np.intp)[records].tolist(),
        columns={name: values[records] for name, values in table.columns.items()},
        places={name: name for name in table.places},
    )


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


def apply_change(tables: Mapping[str, Table], change: Change, records: Ints, value: Value) -> Table:
    """The change's own table, once it is made in those records."""
    table = tables[change.table]
    if change.operation == "remove":
        return _take(table, np.setdiff1d(np.arange(len(table)), records))
    if change.operation == "new":
        return with_rows(table, _new_rows(tables, change, value))
    if change.technology:
        share = accredited_shares(tables, change.technology)
        value = np.array([share[season] for season in table["season"][records]]) * value
    if change.of_total:
        value = _shares_of_season(table, change.column, records) * np.asarray(value, dtype=np.float64)
    old = column_in_use(table, change.column)[records]
    return with_cells(table, change.column, records, changed_value(old, change.operation, value))


def with_cells(table: Table, column: str, records: Ints, value: Value) -> Table:
    values = table[column].copy()
    values[records] = value
    return table.with_columns(**{column: values})


def _new_rows(tables: Mapping[str, Table], change: Change, value: Value) -> list[dict[str, Value]]:
    """One for the season that the change names, or else one for each."""
    given: dict[str, Value] = {**dict(change.filters), change.column: value}
    seasons = [str(given["season"])] if "season" in given else tables["seasons"]["season"].tolist()
    if not change.technology:
        return [given | {"season": season} for season in seasons]
    share = accredited_shares(tables, change.technology)
    return [given | {"season": season, "mw": float(value) * share.get(season, np.nan)} for season in seasons]


def accredited_shares(tables: Mapping[str, Table], technology: str) -> dict[str, float]:
    """By season: the accredited MW in one nameplate MW, in the case's planning year."""
    settings = dict(zip(tables["settings"]["setting"], tables["settings"]["value"], strict=True))
    own_pct = shares_in_calibration(tables["calibration"])
    return {
        season: accredited_mw(technology, 1.0, season=season, planning_year=settings["planning_year"], own_pct=own_pct)
        for season in tables["seasons"]["season"]
    }


def with_rows(table: Table, added: Sequence[Mapping[str, Value]]) -> Table:
    """Messages call each of them a new row, since no file has it."""
    columns = {}
    for column in table.spec.columns:
        blank = column.default
        if blank is None:
            blank = np.nan if column.numeric else ""
        cells = np.array([row.get(column.name, blank) for row in added], dtype=table[column.name].dtype)
        columns[column.name] = np.concatenate([table[column.name], cells])
    next_row = max(table.rows, default=1) + 1
    rows = [*table.rows, *[next_row] * len(added)]
    return replace(table, columns=columns, rows=rows, first_added_row=table.first_added_row or next_row)


def _shares_of_season(table: Table, column: str, records: Ints) -> Floats:
    """Each record's share of its season's total. Where that is 0, the shares are equal."""
    season, seasons = pd.factorize(table["season"][records])
    values = table[column][records]
    total = sum_by(season, values, len(seasons))[season]
    return np.where(total > 0, ratio(values, total, 0.0), 1 / np.bincount(season)[season])


def without_leavers(before: Mapping[str, Table], after: Tables) -> Tables:
    """A resource or an LSE that has left a season, or the whole year, takes its rows in every other table with it."""
    tables = dict(after)
    for home, column in (("offers", "resource"), ("lses", "lse")):
        if after[home] is before[home]:
            continue
        left_season = set(_names_and_seasons(before[home], column)) - set(_names_and_seasons(after[home], column))
        left_year = set(before[home][column]) - set(after[home][column])
        for name, table in list(tables.items()):
            if column in table.columns and name not in ("offers", "lses"):
                stays = [
                    who not in left_year and (who, season) not in left_season
                    for who, season in _names_and_seasons(table, column)
                ]
                tables[name] = _take(table, np.flatnonzero(stays))
    return tables


def _names_and_seasons(table: Table, column: str) -> list[tuple[str, str]]:
    seasons = table["season"] if "season" in table.columns else [""] * len(table)
    return list(zip(table[column], seasons, strict=True))
