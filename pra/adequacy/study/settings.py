"""The settings of a study. Each is declared as a column, so that its value is read like any other cell."""

import math
from dataclasses import dataclass

from pra.tables.columns import DAYS, MW, PERCENT
from pra.tables.read.settings import declared_settings, number_setting, read_setting_values, setting
from pra.tables.schema import Unit
from pra.tables.table import Notes, Table

GAS = Unit("$/MMBtu", {"usdmmbtu": 1, "usd": 1})


@dataclass(frozen=True)
class Settings:
    """A number that is not set is NaN."""

    name: str = setting("", "The title of reports. Blank means the file's name.")
    first_hour: float = number_setting(
        math.nan, "The hour at which the first season starts. Earlier hours go to the end of the year.", None, 1e7
    )
    load_error_pct: float = number_setting(0.0, "The standard deviation of load forecast error.", PERCENT, 25)
    load_error_step_pct: float = number_setting(
        math.nan,
        "The distance between levels of forecast error. Blank means one deviation.",
        PERCENT,
        25,
        minimum=0.001,
    )
    load_error_levels: float = number_setting(
        7.0, "How many levels of forecast error: an odd number.", None, 21, minimum=3
    )
    fixed_maintenance_pct: float = number_setting(
        80.0, "The share of planned outages that has the same dates in every weather year.", PERCENT, 100
    )
    target_metric: str = setting(
        "lole_days",
        "Whether the target counts days short at their peak, or days with any short hour.",
        lole_days=(),
        event_days=(),
    )
    target_days: float = number_setting(0.1, "The reliability target for the year.", DAYS, 100, minimum=1e-4)
    season_floor_days: float = number_setting(0.01, "The least risk that a season carries. 0 means none.", DAYS, 100)
    accreditation: str = setting(
        "ucap", "The basis of the PRMR, the curves and the offers.", ucap=(), direct_lol=("dlol",)
    )
    mri_step_mw: float = number_setting(
        math.nan, "The distance between points of a curve. Blank means about 1/600 of the peak.", MW, 1e5, minimum=0.001
    )
    net_cone_rents: str = setting(
        "regional",
        "Whether Net CONE subtracts the sub-region's mean rent or the zone's own.",
        regional=(),
        zonal=("zone",),
    )
    forward_gas_usd_mmbtu: float = number_setting(
        math.nan, "The gas futures price, which scales rents through the energy_prices table.", GAS, 1000, minimum=0.01
    )
    opt_out_adder: str = setting("seasonal", "An adder for each season, or one for all.", seasonal=(), constant=())
    supply_shock_pct: float = number_setting(
        1.5, "The standard deviation of supply in the check of curves.", PERCENT, 15
    )
    demand_shock_pct: float = number_setting(
        1.0, "The standard deviation of demand in the check of curves.", PERCENT, 15
    )

    @property
    def load_error_step(self) -> float:
        return self.load_error_pct if math.isnan(self.load_error_step_pct) else self.load_error_step_pct


DECLARED = declared_settings(Settings)


def read_settings(table: Table, notes: Notes) -> Settings:
    values, records = read_setting_values(table, DECLARED, notes)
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
