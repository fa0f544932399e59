"""The tables of resources, their offers, and bids."""

from dataclasses import replace

from pra.energy.market.schema.fields import (
    BUS,
    DOLLARS,
    HOURLY,
    HOURS,
    RESOURCE,
    STATUS_WORDS,
    label,
    later,
    number,
    optional,
    price,
    profile,
)
from pra.tables.columns import MW, YES_NO, limit_column
from pra.tables.schema import Column, TableSpec, Unit

_RAMP = Unit("MW/min", {"mwmin": 1, "mwminute": 1})
_HOURLY_RAMP = Unit("MW/h", {"mwh": 1, "mwhr": 1, "mwhour": 1, "mwmin": 60, "mwminute": 60})
_PRODUCTS = {
    "energy": (),
    "regulating": ("regulation", "reg", "regulating reserve"),
    "regulation_up": ("reg up",),
    "regulation_down": ("reg down",),
    "mileage": ("regulation mileage",),
    "spinning": ("spin", "spinning reserve", "synchronized"),
    "supplemental": ("supp", "supplemental reserve", "non-spinning", "non-spin"),
    "ramp_up": ("up ramp",),
    "ramp_down": ("down ramp",),
    "short_term": ("str", "short-term reserve", "thirty minute"),
    "emergency_energy": ("emergency",),
    "load_management": ("lmr",),
}


def _yes_no(name: str, description: str) -> Column:
    return later(Column(name, "keyword", description, choices=YES_NO))


def _ramp(name: str, way: str) -> Column:
    description = f"The most that its output can {way} in an hour. Blank means 60 times ramp_mw_min."
    return later(Column(name, "limit", description, unit=_HOURLY_RAMP))


_COMMITMENT_COLUMNS = (
    later(
        number("start_up_usd", "The cost of a start. The start_ups table adds colder ones.", DOLLARS, "start up cost")
    ),
    later(number("no_load_usd_h", "The cost of an hour on line, besides its energy offer.", HOURLY, "no load cost")),
    later(number("min_up_h", "Minimum run time.", HOURS, "min up time", "min run time", "minimum run time")),
    later(number("min_down_h", "Minimum time off line.", HOURS, "min down time", "minimum down time")),
    later(number("notice_h", "Notification time plus start-up time. Blank means 0.", HOURS, "lead time")),
    later(
        number(
            "initial_h",
            "Hours on line before the first interval, negative if off line. Blank means long on line for an online "
            "resource, and long off line for any other.",
            HOURS,
            signed=True,
        )
    ),
    later(number("initial_output_mw", "Output before the first interval. Blank means any.", MW, signed=True)),
    _ramp("ramp_up_mw_h", "rise"),
    _ramp("ramp_down_mw_h", "fall"),
    later(limit_column("start_limit_mw", "The most output plus reserve in the first interval of a run.")),
    later(limit_column("stop_limit_mw", "The most output plus reserve in the last interval of a run.")),
    later(number("emergency_min_mw", "The minimum that RAC and LAC may use in a surplus.", MW, signed=True)),
    _yes_no("fast_start", "Whether ELMP treats it as fast-start. Blank means by its notice and minimum run time."),
    _yes_no("offer_verified", "Whether its all-in offer may set an ELMP above $1,000. Blank means no."),
)

RESOURCES = TableSpec(
    "resources",
    "A row for each resource.",
    (
        RESOURCE,
        BUS,
        number("min_mw", "Economic minimum while on line. It may be negative.", MW, "pmin", "eco min", signed=True),
        number("max_mw", "Economic maximum, for energy and reserves together.", MW, "pmax", "eco max", signed=True),
        Column(
            "status",
            "keyword",
            "Online means that it must run. Off line, it can sell only supplemental and short-term reserve, and "
            "emergency products. The last three are for `pra commit`: free to commit, committed by an earlier run, "
            "and for emergencies only.",
            required=False,
            choices=STATUS_WORDS,
            default="online",
        ),
        Column(
            "kind",
            "keyword",
            "Demand response (Type I) sells no regulation. Type II is dispatched, and counts, as generation. Stored "
            "energy sells nothing but regulation.",
            required=False,
            choices={
                "generator": ("generation",),
                "demand_response": ("drr", "drr1"),
                "stored_energy": ("ser",),
                "demand_response_2": ("drr2", "drr ii", "drr type ii", "type ii", "demand response type ii"),
            },
            default="generator",
        ),
        Column(
            "ramp_mw_min",
            "limit",
            "Ramp rate, which limits its reserves. Blank means none.",
            required=False,
            unit=_RAMP,
            synonyms=("ramp rate",),
        ),
        profile("its minimum and maximum"),
        later(label("min_profile", "A profile that multiplies its minimum, in place of the one above.")),
        *_COMMITMENT_COLUMNS,
    ),
    synonyms=("generators",),
)
START_UPS = TableSpec(
    "start_ups",
    "Start-up costs that rise with the time off line. Before its first row, a resource's own start_up_usd applies.",
    (
        RESOURCE,
        number("off_h", "The cost holds after this many hours off line.", HOURS, "hours off", "time off line"),
        number("start_up_usd", "The cost of a start.", DOLLARS, "start up cost"),
    ),
    required=False,
    added_later=True,
)
OFFERS = TableSpec(
    "offers",
    "A row for each segment. A resource sells only the products that it offers.",
    (
        RESOURCE,
        Column("product", "keyword", "What is offered.", choices=_PRODUCTS),
        replace(
            number(
                "up_to_mw",
                "The price holds up to this many MW of the product. Blank means the resource's maximum.",
                MW,
                signed=True,
            ),
            may_be_blank=True,
        ),
        price("price_usd_mwh", "The segment's price. For mileage, $ for each MW moved.", "offer price", signed=True),
        profile("the price"),
        _yes_no("self_scheduled", "For reserve: whether these MW clear whatever the price. Enter a price of 0."),
    ),
)
BIDS = TableSpec(
    "bids",
    "A row for each block of a demand bid, a virtual bid or offer, or fixed interchange.",
    (
        Column("bid", "name", "The block's name."),
        BUS,
        Column(
            "kind",
            "keyword",
            "RAC and LAC keep only imports and exports.",
            synonyms=("type",),
            choices={"demand": (), "virtual_demand": ("dec",), "virtual_supply": ("inc",), "import": (), "export": ()},
        ),
        number("mw", "The block's size.", MW),
        optional(price("price_usd_mwh", "Its price. Blank for imports and exports, which are fixed.", signed=True)),
        profile("the MW"),
    ),
    required=False,
    added_later=True,
)
