"""The settings of an energy market."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pra.energy.schema import SETTING_COLUMNS
from pra.tables.grid import Cell
from pra.tables.schema import Column
from pra.tables.spelling import key, quoted, suggestion
from pra.tables.table import Notes, Table
from pra.tables.values import read_column

_BY_KEY = {key(name): column for column in SETTING_COLUMNS for name in (column.name, *column.synonyms)}
_NAMES = [column.name for column in SETTING_COLUMNS]


@dataclass(frozen=True)
class Settings:
    """`schema.SETTING_COLUMNS` describes each. A number that is not set is NaN."""

    name: str
    preset: str
    voll_usd_mwh: float
    system_voll_usd_mwh: float
    largest_contingency_pct: float
    peaker_proxy_usd_mwh: float
    gas_price_usd_mmbtu: float
    proxy_heat_rate_mmbtu_mwh: float
    regulating_share_pct: float
    contingency_share_pct: float
    mileage_ratio: float
    loss_offset_mw: float
    interval_minutes: float


def setting_name(typed: str) -> str:
    return _BY_KEY[key(typed)].name if key(typed) in _BY_KEY else typed


def read_settings(table: Table, changes: Mapping[str, object], notes: Notes) -> Settings:
    """The table's settings, under any `changes` that are not None."""
    values: dict[str, Any] = {column.name: _read(None, column)[0] for column in SETTING_COLUMNS}
    first_row: dict[str, int] = {}
    for record, (typed, text) in enumerate(zip(table["setting"], table["value"], strict=True)):
        column = _BY_KEY.get(key(typed))
        if not typed or typed.startswith("#"):
            continue
        if column is None:
            fault = f"{quoted(typed)} is not a setting. {suggestion(typed, _NAMES)} To keep it, put # before it."
            notes.refuse(table, [record], "setting", fault)
        elif column.name in first_row:
            fault = f"{column.name} is also set in row {first_row[column.name]}. Keep one."
            notes.refuse(table, [record], "setting", fault)
        else:
            first_row[column.name] = table.rows[record]
            value, fault = _read(text or None, column)
            if fault:
                notes.refuse(table, [record], "value", fault)
            else:
                values[column.name] = value
    for name, change in changes.items():
        if change is not None:
            value, fault = _read(str(change), _BY_KEY[key(name)])
            if fault:
                notes.problems.append(f"{name}: {fault}")
            else:
                values[name] = value
    return Settings(**values)


def _read(cell: Cell, column: Column) -> tuple[Any, str]:
    in_doubt = isinstance(cell, str) and "," in cell and "." not in cell
    values, faults = read_column([cell], column, [1.0], None if in_doubt else ".")
    return values.tolist()[0], faults.get(0, "")
