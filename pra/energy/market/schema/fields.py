"""The units and kinds of column that the energy market's tables share."""

from dataclasses import replace

from pra.tables.columns import PERCENT
from pra.tables.schema import Column, Unit

PRICE = Unit("$/MWh", {"usdmwh": 1, "usdmw": 1, "usd": 1, "usdkwh": 1000})
FUEL_PRICE = Unit("$/MMBtu", {"usdmmbtu": 1, "usd": 1})
HEAT_RATE = Unit("MMBtu/MWh", {"mmbtumwh": 1, "btukwh": 0.001})
DOLLARS = Unit("$", {"usd": 1})
HOURLY = Unit("$/h", {"usdh": 1, "usdhr": 1, "usd": 1})
HOURS = Unit("hours", {"h": 1, "hr": 1, "hrs": 1, "hours": 1, "minutes": 1 / 60})
DEAREST = 1e6

STATUS_WORDS = {
    "online": ("on", "must run"),
    "offline": ("off",),
    "unavailable": ("outage", "out"),
    "economic": (),
    "committed": (),
    "emergency": ("emergency only",),
}

BUS = Column("bus", "name", "The bus that it is at.", synonyms=("bus id", "bus name"))
RESOURCE = Column("resource", "name", "The resource's name.", synonyms=("unit", "generator", "resource name"))


def label(name: str, description: str, *synonyms: str) -> Column:
    return Column(name, "name", description, required=False, synonyms=synonyms)


def number(name: str, description: str, unit: Unit | None, *synonyms: str, signed: bool = False) -> Column:
    return Column(name, "number", description, unit=unit, synonyms=synonyms, minimum=-1e7 if signed else 0.0)


def optional(column: Column, default: float | None = None) -> Column:
    return replace(column, required=False, default=default)


def price(name: str, description: str, *synonyms: str, signed: bool = False) -> Column:
    lowest = -DEAREST if signed else 0.0
    return Column(name, "number", description, unit=PRICE, synonyms=synonyms, minimum=lowest, maximum=DEAREST)


def profile(scaled: str) -> Column:
    return label("profile", f"A profile that multiplies {scaled} in each interval.")


def percent(name: str, description: str, default: float | None = None) -> Column:
    return Column(name, "number", description, required=False, unit=PERCENT, default=default, maximum=100)


def later(column: Column, default: float | None = None) -> Column:
    return replace(column, required=False, default=default, added_later=True)
