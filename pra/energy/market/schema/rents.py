"""The tables that `pra rents` reads."""

from dataclasses import replace

from pra.energy.market.schema.fields import FUEL_PRICE, HEAT_RATE, HOURS, label, later, number, optional, percent, price
from pra.tables.schema import Column, TableSpec, Unit

_PER_MW = Unit("$/MW", {"usdmw": 1, "usdmwstart": 1})
_FUEL = optional(number("fuel_price_usd_mmbtu", "Fuel price.", FUEL_PRICE, "gas price", signed=True))

PLANTS = TableSpec(
    "plants",
    "The reference plants whose rents `pra rents` finds.",
    (
        Column("zone", "name", "Its Local Resource Zone.", synonyms=("lrz",)),
        label("unit", "Its name. Needed where a zone has several.", "plant"),
        label("node", "The bus or node whose price it earns. Blank means the one named like its zone.", "bus"),
        replace(number("heat_rate_mmbtu_mwh", "Heat rate at full output.", HEAT_RATE), maximum=50),
        replace(_FUEL, description="Fuel price, for the hours in which the prices table gives none."),
        optional(price("variable_om_usd_mwh", "Other costs of running.", "vom", "var o&m", "variable o&m"), 0.0),
        percent("availability_pct", "The share of each hour's margin that outages leave.", 100.0),
        percent("reserve_pct", "The share of its MW that can sell supplemental reserve while off line.", 0.0),
        later(number("start_up_usd_mw", "The cost of a start, for each MW of the plant. Blank means none.", _PER_MW)),
        later(replace(number("min_up_h", "Minimum run time. Blank means one hour.", HOURS), maximum=168)),
        later(percent("min_output_pct", "Its least output while on line. Blank means 100, which leaves no reserve.")),
        later(percent("regulating_pct", "The share of its MW that can sell regulation. Blank means none.")),
        later(percent("spinning_pct", "The share that can sell spinning reserve. Blank means none.")),
        later(percent("ramp_pct", "The share that can sell ramp capability, each way. Blank means none.")),
        later(percent("short_term_pct", "The share that can sell short-term reserve. Blank means none.")),
    ),
)
PRICES = TableSpec(
    "prices",
    "Hourly prices for one or more whole years, a row for each node and hour.",
    (
        Column(
            "time",
            "time",
            "The date and time, or the date alone beside an hour column.",
            required=False,
            synonyms=("datetime", "timestamp", "interval"),
        ),
        Column(
            "date", "time", "The date, beside a time or an hour column.", required=False, synonyms=("market day", "day")
        ),
        Column(
            "hour",
            "time",
            "The hour of the day, from 1 or from 0. With no time column, the hour of the year.",
            required=False,
            synonyms=("hour ending", "hour beginning", "he", "period"),
        ),
        label("node", "Where the price is. Blank means everywhere.", "zone", "bus", "hub", "location", "lrz"),
        replace(
            price("lmp", "The energy price.", "price", "energy price", signed=True),
            last_resort=("settlement point price", "spp", "lbmp", "total lmp da", "total lmp rt"),
        ),
        optional(price("reserve_price_usd_mwh", "The price of supplemental reserve.", "supplemental price", "mcp")),
        replace(_FUEL, description="That hour's fuel price."),
        later(price("regulating_price_usd_mwh", "The price of regulating reserve.", "regulation price", "genregmcp")),
        later(price("spinning_price_usd_mwh", "The price of spinning reserve.", "spin price", "genspinmcp")),
        later(price("ramp_up_price_usd_mwh", "The price of up ramp capability.")),
        later(price("ramp_down_price_usd_mwh", "The price of down ramp capability.")),
        later(price("short_term_price_usd_mwh", "The price of short-term reserve.")),
    ),
    hourly="lmp",
)
