"""The settings of an energy market."""

from collections.abc import Mapping
from dataclasses import dataclass

from pra.energy.schema import SETTING_COLUMNS
from pra.tables.settings import read_setting, read_setting_values
from pra.tables.table import Notes, Table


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


def read_settings(table: Table, changes: Mapping[str, object], notes: Notes) -> Settings:
    """The table's settings, under any `changes` that are not None."""
    values = {column.name: read_setting(None, column)[0] for column in SETTING_COLUMNS}
    values |= read_setting_values(table, SETTING_COLUMNS, notes)[0]
    for column in SETTING_COLUMNS:
        if (change := changes.get(column.name)) is not None:
            value, fault = read_setting(str(change), column)
            if fault:
                notes.problems.append(f"{column.name}: {fault}")
            else:
                values[column.name] = value
    return Settings(**values)
