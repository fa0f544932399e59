"""The tables of reserve requirements and their demand curves."""

from dataclasses import replace

from pra.energy.market.schema.fields import (
    DOLLARS,
    FUEL_PRICE,
    HOURLY,
    label,
    number,
    optional,
    percent,
    price,
    profile,
)
from pra.tables.columns import MW, SHARE
from pra.tables.schema import Column, TableSpec

_REQUIREMENTS = {
    "regulating": ("regulation", "reg", "regulation up", "regulating reserve"),
    "regulating_spinning": ("regulating and spinning", "regulating plus spinning"),
    "operating": ("operating reserve",),
    "generation_regulating_spinning": (),
    "generation_operating": (),
    "regulation_down": ("reg down",),
    "ramp_up": ("up ramp",),
    "ramp_down": ("down ramp",),
    "short_term": ("str", "short-term reserve"),
    "spinning": ("synchronized",),
    "ten_minute": ("primary",),
    "thirty_minute": (),
    "replacement": (),
}
_RESERVE_ZONE = Column(
    "zone", "name", "A reserve zone. Blank or System means market-wide.", required=False, synonyms=("reserve zone",)
)

RESERVE_ZONES = TableSpec(
    "reserve_zones",
    "Needed only where one reserve zone lies inside another.",
    (
        Column("zone", "name", "The reserve zone.", synonyms=("reserve zone",)),
        label("inside", "The zone that holds it. Blank means none.", "parent"),
    ),
    required=False,
)
REQUIREMENTS = TableSpec(
    "requirements",
    "A row for each reserve requirement. Without it, energy clears alone.",
    (
        Column("requirement", "keyword", "Which one.", choices=_REQUIREMENTS),
        _RESERVE_ZONE,
        number("mw", "The total of all products that count: operating includes regulating and spinning.", MW),
        profile("the MW"),
    ),
    required=False,
)
DEMAND_CURVES = TableSpec(
    "demand_curves",
    "A row for each step of a curve that replaces the preset's. Fill one of the three quantities in each row.",
    (
        Column(
            "requirement",
            "keyword",
            "The requirement that it prices, or energy for a power balance penalty curve.",
            choices={"energy": (), **{k: v for k, v in _REQUIREMENTS.items() if not k.startswith("generation_")}},
        ),
        _RESERVE_ZONE,
        optional(number("up_to_mw", "The price holds until this many MW clear.", MW)),
        percent("up_to_pct", "The price holds until this share of the requirement clears."),
        optional(number("shortfall_over_mw", "The price holds while the shortfall is more than this.", MW)),
        price("price_usd_mwh", "The step's price."),
    ),
    required=False,
)
LOSS_OF_LOAD = TableSpec(
    "loss_of_load",
    "The loss of load probability curve of the miso_schedule_28 and ercot_2014 presets.",
    (
        number("up_to_mw", "The probability holds up to this much operating reserve.", MW, "reserve"),
        Column("probability", "number", "From 0 to 1.", unit=SHARE, synonyms=("lolp",), maximum=1),
    ),
    required=False,
)
PEAKER_OFFERS = TableSpec(
    "peaker_offers",
    "Peakers' offers over the past year, for Schedule 28's proxy heat rate. A row for each hour or each day.",
    (
        Column("offer", "name", "The peaker, with its market if it offers in both."),
        Column("day", "time", "The day, the same in each of its hours."),
        replace(number("max_mw", "Economic maximum.", MW), minimum=0.001),
        price("energy_usd_mwh", "The energy offer, averaged from 0 MW to the maximum."),
        number("start_up_usd", "The cold start-up offer.", DOLLARS),
        number("no_load_usd_h", "The no-load offer.", HOURLY),
        replace(number("gas_price_usd_mmbtu", "That day's spot gas price.", FUEL_PRICE), minimum=0.001),
    ),
    required=False,
)
