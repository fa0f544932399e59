"""The settings of a study. Each is declared as a column, so that its value is read like any other cell."""

import math
from dataclasses import dataclass, field, fields
from typing import Any

from pra.case.schema import DAYS, MW, PERCENT
from pra.tables.schema import Column, Unit
from pra.tables.settings import read_setting_values
from pra.tables.table import Notes, Table

GAS = Unit("$/MMBtu", {"usdmmbtu": 1, "usd": 1})


def _number(default: float, description: str, unit: Unit | None, minimum: float, maximum: float) -> Any:
    declared = {"kind": "number", "description": description, "unit": unit, "minimum": minimum, "maximum": maximum}
    return field(default=default, metadata=declared)


def _choice(description: str, **choices: tuple[str, ...]) -> Any:
    declared = {"kind": "keyword", "description": description, "choices": choices}
    return field(default=next(iter(choices)), metadata=declared)


@dataclass(frozen=True)
class Settings:
    """A number that is not set is NaN."""

    name: str = field(
        default="", metadata={"kind": "name", "description": "The title of reports. Blank means the file's name."}
    )
    first_hour: float = _number(
        math.nan, "The hour at which the first season starts. Earlier hours go to the end of the year.", None, 0, 1e7
    )
    load_error_pct: float = _number(0.0, "The standard deviation of load forecast error.", PERCENT, 0, 25)
    load_error_step_pct: float = _number(
        math.nan, "The distance between levels of forecast error. Blank means one deviation.", PERCENT, 0.001, 25
    )
    load_error_levels: float = _number(7.0, "How many levels of forecast error: an odd number.", None, 3, 21)
    fixed_maintenance_pct: float = _number(
        80.0, "The share of planned outages that has the same dates in every weather year.", PERCENT, 0, 100
    )
    target_metric: str = _choice(
        "Whether the target counts days short at their peak, or days with any short hour.", lole_days=(), event_days=()
    )
    target_days: float = _number(0.1, "The reliability target for the year.", DAYS, 1e-4, 100)
    season_floor_days: float = _number(0.01, "The least risk that a season carries. 0 means none.", DAYS, 0, 100)
    accreditation: str = _choice("The basis of the PRMR, the curves and the offers.", ucap=(), direct_lol=("dlol",))
    mri_step_mw: float = _number(
        math.nan, "The distance between points of a curve. Blank means about 1/600 of the peak.", MW, 0.001, 1e5
    )
    net_cone_rents: str = _choice(
        "Whether Net CONE subtracts the sub-region's mean rent or the zone's own.", regional=(), zonal=("zone",)
    )
    forward_gas_usd_mmbtu: float = _number(
        math.nan, "The gas futures price, which scales rents through the energy_prices table.", GAS, 0.01, 1000
    )
    opt_out_adder: str = _choice("An adder for each season, or one for all.", seasonal=(), constant=())
    supply_shock_pct: float = _number(1.5, "The standard deviation of supply in the check of curves.", PERCENT, 0, 15)
    demand_shock_pct: float = _number(1.0, "The standard deviation of demand in the check of curves.", PERCENT, 0, 15)

    @property
    def load_error_step(self) -> float:
        return self.load_error_pct if math.isnan(self.load_error_step_pct) else self.load_error_step_pct


DECLARED = {
    s.name: Column(s.name, required=False, default=s.default if s.default == s.default else None, **s.metadata)  # type: ignore[arg-type]
    for s in fields(Settings)
}


def read_settings(table: Table, notes: Notes) -> Settings:
    values, records = read_setting_values(table, list(DECLARED.values()), notes)
    settings = Settings(**values)

    def refuse(why: str, *names: str) -> None:
        notes.refuse(table, [next(records[name] for name in names if name in records)], "value", why)

    if settings.load_error_levels % 2 != 1:
        refuse("the levels lie evenly about zero. Enter an odd number, such as 5.", "load_error_levels")
    if settings.load_error_levels // 2 * settings.load_error_step >= 100:
        refuse("the lowest level of forecast error leaves no load. Use fewer levels.", "load_error_levels")
    if settings.season_floor_days > settings.target_days:
        refuse("season_floor_days is above target_days. Lower the floor.", "season_floor_days", "target_days")
    return settings
