"""The settings of an energy market."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import nan
from typing import Any

from pra.energy.market.presets import PRESETS
from pra.energy.market.schema.fields import DEAREST, FUEL_PRICE, HEAT_RATE, HOURS, PRICE
from pra.tables.columns import MW, PERCENT
from pra.tables.read.settings import declared_settings, number_setting, read_setting, read_setting_values, setting
from pra.tables.table import Notes, Table


@dataclass(frozen=True)
class Settings:
    """A number that is not set is NaN."""

    name: str = setting("", "The title of reports. Blank means the file's or folder's name.")
    preset: str = setting(
        "miso_2022",
        "The demand curves and price caps, where the market gives none of its own.",
        added_later=False,
        **dict.fromkeys(PRESETS, ()),
    )
    voll_usd_mwh: float = number_setting(
        nan,
        "Value of Lost Load, which caps prices. Blank means the preset's.",
        PRICE,
        DEAREST,
        minimum=100,
        synonyms=("voll",),
    )
    system_voll_usd_mwh: float = number_setting(
        nan, "The VOLL in Schedule 28's operating reserve curve.", PRICE, DEAREST, synonyms=("system voll",)
    )
    largest_contingency_pct: float = number_setting(
        89.0, "The Most Severe Single Contingency, over the operating requirement.", PERCENT, 100
    )
    peaker_proxy_usd_mwh: float = number_setting(
        nan, "The peaker proxy price. Blank means gas price times heat rate.", PRICE, DEAREST
    )
    gas_price_usd_mmbtu: float = number_setting(
        nan, "The spot gas price, averaged for the peaker proxy price.", FUEL_PRICE
    )
    proxy_heat_rate_mmbtu_mwh: float = number_setting(nan, "Blank means the one from peaker_offers.", HEAT_RATE, 1000)
    regulating_share_pct: float = number_setting(
        nan, "The most of the regulating requirement that one resource may carry.", PERCENT, 100
    )
    contingency_share_pct: float = number_setting(
        nan, "The same, of the operating requirement less the regulating one.", PERCENT, 100
    )
    mileage_ratio: float = number_setting(1.0, "MW moved in an hour for each MW of regulation.", None)
    loss_offset_mw: float = number_setting(0.0, "Added to the losses that the sensitivities give.", MW, minimum=-1e7)
    interval_minutes: float = number_setting(
        60.0, "The length of each interval. If it is not set, times under an hour apart set it.", None, minimum=1
    )
    shortages: str = setting(
        "priced",
        "Whether `pra commit` may leave load or reserve short at a price, or must refuse such a market.",
        added_later=True,
        priced=(),
        refused=(),
    )
    notice_given_h: float = number_setting(
        0.0, "How long before the first interval the commitment is made.", HOURS, added_later=True
    )
    look_ahead_h: float = number_setting(
        12.0, "How far past its end each day looks, when committed day by day.", HOURS, 144, added_later=True
    )
    fast_start_notice_h: float = number_setting(
        1.0, "The longest notice of a fast-start resource.", HOURS, added_later=True
    )
    fast_start_min_up_h: float = number_setting(
        1.0, "The longest minimum run time of a fast-start resource.", HOURS, added_later=True
    )
    emergency_operations_h: float = number_setting(
        4.0, "The longest notice and minimum run time of an Emergency Operations Resource.", HOURS, added_later=True
    )

    @property
    def interval_h(self) -> float:
        return self.interval_minutes / 60


DECLARED = declared_settings(Settings)


def read_settings(table: Table, changes: Mapping[str, object], notes: Notes) -> dict[str, Any]:
    """The settings that the table gives, under any `changes` that are not None."""
    values = read_setting_values(table, DECLARED, notes)[0]
    for column in DECLARED:
        if (change := changes.get(column.name)) is not None:
            value, fault = read_setting(str(change), column)
            if fault:
                notes.problems.append(f"{column.name}: {fault}")
            else:
                values[column.name] = value
    return values
