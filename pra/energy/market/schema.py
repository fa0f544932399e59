"""The tables of an energy market, and those that `pra rents` reads."""

from dataclasses import replace

from pra.tables.columns import MW, PERCENT, SETTINGS, SHARE, YES_NO, limit_column
from pra.tables.schema import Column, TableSpec, Unit

PRICE = Unit("$/MWh", {"usdmwh": 1, "usdmw": 1, "usd": 1, "usdkwh": 1000})
FUEL_PRICE = Unit("$/MMBtu", {"usdmmbtu": 1, "usd": 1})
HEAT_RATE = Unit("MMBtu/MWh", {"mmbtumwh": 1, "btukwh": 0.001})
DOLLARS = Unit("$", {"usd": 1})
_HOURLY = Unit("$/h", {"usdh": 1, "usdhr": 1, "usd": 1})
_RAMP = Unit("MW/min", {"mwmin": 1, "mwminute": 1})
_HOURLY_RAMP = Unit("MW/h", {"mwh": 1, "mwhr": 1, "mwhour": 1, "mwmin": 60, "mwminute": 60})
HOURS = Unit("hours", {"h": 1, "hr": 1, "hrs": 1, "hours": 1, "minutes": 1 / 60})
_PER_MW = Unit("$/MW", {"usdmw": 1, "usdmwstart": 1})
_PER_UNIT = Unit("per unit", {"pu": 1})
DEAREST = 1e6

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
_STATUSES = {
    "online": ("on", "must run"),
    "offline": ("off",),
    "unavailable": ("outage", "out"),
    "economic": (),
    "committed": (),
    "emergency": ("emergency only",),
}

_BUS = Column("bus", "name", "The bus that it is at.", synonyms=("bus id", "bus name"))
_RESOURCE = Column("resource", "name", "The resource's name.", synonyms=("unit", "generator", "resource name"))
_LINE = Column("line", "name", "The line's name.", synonyms=("branch", "line name", "line id"))
_RESERVE_ZONE = Column(
    "zone", "name", "A reserve zone. Blank or System means market-wide.", required=False, synonyms=("reserve zone",)
)
_FIRST = Column(
    "first_interval",
    "time",
    "Its first interval. Blank means from the start.",
    required=False,
    synonyms=("start", "from", "start time", "start date"),
)
_LAST = Column(
    "last_interval",
    "time",
    "Its last interval, included. Blank means to the end.",
    required=False,
    synonyms=("end", "to", "end time", "end date"),
)


def _name(name: str, description: str, *synonyms: str) -> Column:
    return Column(name, "name", description, required=False, synonyms=synonyms)


def _number(name: str, description: str, unit: Unit | None, *synonyms: str, signed: bool = False) -> Column:
    return Column(name, "number", description, unit=unit, synonyms=synonyms, minimum=-1e7 if signed else 0.0)


def _optional(column: Column, default: float | None = None) -> Column:
    return replace(column, required=False, default=default)


def _price(name: str, description: str, *synonyms: str, signed: bool = False) -> Column:
    lowest = -DEAREST if signed else 0.0
    return Column(name, "number", description, unit=PRICE, synonyms=synonyms, minimum=lowest, maximum=DEAREST)


def _profile(scaled: str) -> Column:
    return _name("profile", f"A profile that multiplies {scaled} in each interval.")


def _percent(name: str, description: str, default: float | None = None) -> Column:
    return Column(name, "number", description, required=False, unit=PERCENT, default=default, maximum=100)


def _later(column: Column, default: float | None = None) -> Column:
    return replace(column, required=False, default=default, added_later=True)


def _yes_no(name: str, description: str) -> Column:
    return _later(Column(name, "keyword", description, choices=YES_NO))


def _ramp(name: str, way: str) -> Column:
    description = f"The most that its output can {way} in an hour. Blank means 60 times ramp_mw_min."
    return _later(Column(name, "limit", description, unit=_HOURLY_RAMP))


_LIMIT = (
    Column("limit", "name", "A line, flowgate or sub-region that has a limit."),
    Column(
        "kind",
        "keyword",
        "Needed only where two kinds of limit share the name.",
        required=False,
        choices={"line": (), "flowgate": (), "subregion": ()},
    ),
)
_COMMITMENT_COLUMNS = (
    _later(
        _number("start_up_usd", "The cost of a start. The start_ups table adds colder ones.", DOLLARS, "start up cost")
    ),
    _later(_number("no_load_usd_h", "The cost of an hour on line, besides its energy offer.", _HOURLY, "no load cost")),
    _later(_number("min_up_h", "Minimum run time.", HOURS, "min up time", "min run time", "minimum run time")),
    _later(_number("min_down_h", "Minimum time off line.", HOURS, "min down time", "minimum down time")),
    _later(_number("notice_h", "Notification time plus start-up time. Blank means 0.", HOURS, "lead time")),
    _later(
        _number(
            "initial_h",
            "Hours on line before the first interval, negative if off line. Blank means long on line for an online "
            "resource, and long off line for any other.",
            HOURS,
            signed=True,
        )
    ),
    _later(_number("initial_output_mw", "Output before the first interval. Blank means any.", MW, signed=True)),
    _ramp("ramp_up_mw_h", "rise"),
    _ramp("ramp_down_mw_h", "fall"),
    _later(limit_column("start_limit_mw", "The most output plus reserve in the first interval of a run.")),
    _later(limit_column("stop_limit_mw", "The most output plus reserve in the last interval of a run.")),
    _later(_number("emergency_min_mw", "The minimum that RAC and LAC may use in a surplus.", MW, signed=True)),
    _yes_no("fast_start", "Whether ELMP treats it as fast-start. Blank means by its notice and minimum run time."),
    _yes_no("offer_verified", "Whether its all-in offer may set an ELMP above $1,000. Blank means no."),
)

BUSES = TableSpec(
    "buses",
    "A row for each bus.",
    (
        replace(_BUS, description="The bus's name."),
        _number("load_mw", "Fixed load. A negative load is a fixed injection.", MW, "demand", signed=True),
        _profile("the load"),
        _name("reserve_zone", "The innermost reserve zone that it lies in."),
        _name("subregion", "The sub-region that it lies in."),
        Column(
            "loss_sensitivity",
            "number",
            "The rise in losses for each MW injected here and withdrawn at the reference.",
            required=False,
            unit=SHARE,
            synonyms=("mlsf", "loss factor", "marginal loss sensitivity factor"),
            default=0.0,
            minimum=-0.5,
            maximum=0.5,
        ),
        _later(_number("forecast_mw", "The load that RAC and LAC cover. Blank means load_mw.", MW, signed=True)),
    ),
)
LINES = TableSpec(
    "lines",
    "The DC network. Without it, power moves freely between buses.",
    (
        _LINE,
        Column("from_bus", "name", "The bus that a positive flow leaves.", synonyms=("from",)),
        Column("to_bus", "name", "The bus that a positive flow enters.", synonyms=("to",)),
        _number("reactance_pu", "Series reactance, on any one base. Not zero.", _PER_UNIT, "x", signed=True),
        limit_column("limit_mw", "The most flow in either direction. Blank means none.", "rating"),
    ),
    required=False,
    synonyms=("branches",),
)
FLOWGATES = TableSpec(
    "flowgates",
    "A row for each line of a flowgate.",
    (
        Column("flowgate", "name", "The flowgate's name."),
        _LINE,
        _optional(_number("factor", "The share of the line's flow that counts: -1 reverses it.", None, signed=True), 1),
        _optional(_number("weight", "The line's weight in the price of a flowgate with no limit.", SHARE)),
        limit_column("limit_mw", "The most flow in either direction, in any one of its rows. Blank means none."),
    ),
    required=False,
)
SUBREGIONS = TableSpec(
    "subregions",
    "Limits on the net flow out of and into each sub-region.",
    (
        Column("subregion", "name", "A sub-region of the buses table."),
        limit_column("export_limit_mw", "The most net export. Blank means none."),
        limit_column("import_limit_mw", "The most net import. Blank means none."),
    ),
    required=False,
)
NODES = TableSpec(
    "nodes",
    "A row for each bus of a hub, load zone or external interface.",
    (
        Column("node", "name", "The name that its price goes by."),
        Column(
            "kind",
            "keyword",
            "What it is.",
            synonyms=("type",),
            choices={"hub": (), "load_zone": (), "interface": ("external interface",)},
        ),
        replace(_BUS, description="One of its buses."),
        _optional(_number("weight", "They add up to 1. Blank means by load in a load zone, or else equal.", SHARE)),
    ),
    required=False,
)
RESOURCES = TableSpec(
    "resources",
    "A row for each resource.",
    (
        _RESOURCE,
        _BUS,
        _number("min_mw", "Economic minimum while on line. It may be negative.", MW, "pmin", "eco min", signed=True),
        _number("max_mw", "Economic maximum, for energy and reserves together.", MW, "pmax", "eco max", signed=True),
        Column(
            "status",
            "keyword",
            "Online means that it must run. Off line, it can sell only supplemental and short-term reserve, and "
            "emergency products. The last three are for `pra commit`: free to commit, committed by an earlier run, "
            "and for emergencies only.",
            required=False,
            choices=_STATUSES,
            default="online",
        ),
        Column(
            "kind",
            "keyword",
            "Demand response (Type I) sells no regulation. Stored energy sells nothing else.",
            required=False,
            choices={"generator": ("generation",), "demand_response": ("drr", "drr1"), "stored_energy": ("ser",)},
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
        _profile("its minimum and maximum"),
        _later(_name("min_profile", "A profile that multiplies its minimum, in place of the one above.")),
        *_COMMITMENT_COLUMNS,
    ),
    synonyms=("generators",),
)
START_UPS = TableSpec(
    "start_ups",
    "Start-up costs that rise with the time off line. Before its first row, a resource's own start_up_usd applies.",
    (
        _RESOURCE,
        _number("off_h", "The cost holds after this many hours off line.", HOURS, "hours off", "time off line"),
        _number("start_up_usd", "The cost of a start.", DOLLARS, "start up cost"),
    ),
    required=False,
    added_later=True,
)
BIDS = TableSpec(
    "bids",
    "A row for each block of a demand bid, a virtual bid or offer, or fixed interchange.",
    (
        Column("bid", "name", "The block's name."),
        _BUS,
        Column(
            "kind",
            "keyword",
            "RAC and LAC keep only imports and exports.",
            synonyms=("type",),
            choices={"demand": (), "virtual_demand": ("dec",), "virtual_supply": ("inc",), "import": (), "export": ()},
        ),
        _number("mw", "The block's size.", MW),
        _optional(_price("price_usd_mwh", "Its price. Blank for imports and exports, which are fixed.", signed=True)),
        _profile("the MW"),
    ),
    required=False,
    added_later=True,
)
LIMIT_CURVES = TableSpec(
    "limit_curves",
    "A row for each step of a transmission or sub-regional demand curve. A limit with no curve is never passed.",
    (
        *_LIMIT,
        Column(
            "up_to_pct",
            "number",
            "The price holds until the flow is this percent of the limit, such as 102. Blank means without end.",
            required=False,
            unit=PERCENT,
        ),
        _price("price_usd_mwh", "The cost of each MW past the limit in this step."),
    ),
    required=False,
    added_later=True,
)
DEPLOYMENTS = TableSpec(
    "deployments",
    "A row for each limit that must still hold after a kind of reserve deploys.",
    (
        *_LIMIT,
        Column(
            "reserve",
            "keyword",
            "Regulation and ramp deploy both ways. The others replace each zone's largest unit.",
            choices={"regulation": ("regulating",), "contingency": (), "short_term": ("str",), "ramp": ()},
        ),
    ),
    required=False,
    added_later=True,
)
OFFERS = TableSpec(
    "offers",
    "A row for each segment. A resource sells only the products that it offers.",
    (
        _RESOURCE,
        Column("product", "keyword", "What is offered.", choices=_PRODUCTS),
        replace(
            _number(
                "up_to_mw",
                "The price holds up to this many MW of the product. Blank means the resource's maximum.",
                MW,
                signed=True,
            ),
            may_be_blank=True,
        ),
        _price("price_usd_mwh", "The segment's price. For mileage, $ for each MW moved.", "offer price", signed=True),
        _profile("the price"),
    ),
)
RESERVE_ZONES = TableSpec(
    "reserve_zones",
    "Needed only where one reserve zone lies inside another.",
    (
        Column("zone", "name", "The reserve zone.", synonyms=("reserve zone",)),
        _name("inside", "The zone that holds it. Blank means none.", "parent"),
    ),
    required=False,
)
REQUIREMENTS = TableSpec(
    "requirements",
    "A row for each reserve requirement. Without it, energy clears alone.",
    (
        Column("requirement", "keyword", "Which one.", choices=_REQUIREMENTS),
        _RESERVE_ZONE,
        _number("mw", "The total of all products that count: operating includes regulating and spinning.", MW),
        _profile("the MW"),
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
        _optional(_number("up_to_mw", "The price holds until this many MW clear.", MW)),
        _percent("up_to_pct", "The price holds until this share of the requirement clears."),
        _optional(_number("shortfall_over_mw", "The price holds while the shortfall is more than this.", MW)),
        _price("price_usd_mwh", "The step's price."),
    ),
    required=False,
)
LOSS_OF_LOAD = TableSpec(
    "loss_of_load",
    "The loss of load probability curve of the miso_schedule_28 and ercot_2014 presets.",
    (
        _number("up_to_mw", "The probability holds up to this much operating reserve.", MW, "reserve"),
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
        replace(_number("max_mw", "Economic maximum.", MW), minimum=0.001),
        _price("energy_usd_mwh", "The energy offer, averaged from 0 MW to the maximum."),
        _number("start_up_usd", "The cold start-up offer.", DOLLARS),
        _number("no_load_usd_h", "The no-load offer.", _HOURLY),
        replace(_number("gas_price_usd_mmbtu", "That day's spot gas price.", FUEL_PRICE), minimum=0.001),
    ),
    required=False,
)
PROFILES = TableSpec(
    "profiles",
    "A row for each profile and interval. It names the intervals, in order. Without it there is one.",
    (
        Column("interval", "time", "A time, a number or any other name.", synonyms=("time", "hour", "timestamp")),
        Column("profile", "name", "The profile's name."),
        Column("factor", "number", "What it multiplies by.", unit=SHARE, synonyms=("value", "multiplier")),
    ),
    required=False,
)
COMMITMENTS = TableSpec(
    "commitments",
    "Spans in which a resource's status differs from that in the resources table.",
    (_RESOURCE, Column("status", "keyword", "Its status in the span.", choices=_STATUSES), _FIRST, _LAST),
    required=False,
)
EMERGENCIES = TableSpec(
    "emergencies",
    "Declared Maximum Generation Emergencies.",
    (
        Column(
            "tier",
            "keyword",
            "Tier 1 calls emergency energy. Tier 2 calls load management too.",
            choices={"1": ("i", "tier 1", "tier i"), "2": ("ii", "tier 2", "tier ii")},
        ),
        _name("subregion", "The emergency area. Blank means the whole market."),
        _FIRST,
        _LAST,
    ),
    required=False,
)
_FUEL = _optional(_number("fuel_price_usd_mmbtu", "Fuel price.", FUEL_PRICE, "gas price", signed=True))
PLANTS = TableSpec(
    "plants",
    "The reference plants whose rents `pra rents` finds.",
    (
        Column("zone", "name", "Its Local Resource Zone.", synonyms=("lrz",)),
        _name("unit", "Its name. Needed where a zone has several.", "plant"),
        _name("node", "The bus or node whose price it earns. Blank means the one named like its zone.", "bus"),
        replace(_number("heat_rate_mmbtu_mwh", "Heat rate at full output.", HEAT_RATE), maximum=50),
        replace(_FUEL, description="Fuel price, for the hours in which the prices table gives none."),
        _optional(_price("variable_om_usd_mwh", "Other costs of running.", "vom", "var o&m", "variable o&m"), 0.0),
        _percent("availability_pct", "The share of each hour's margin that outages leave.", 100.0),
        _percent("reserve_pct", "The share of its MW that can sell supplemental reserve while off line.", 0.0),
        _later(_number("start_up_usd_mw", "The cost of a start, for each MW of the plant. Blank means none.", _PER_MW)),
        _later(replace(_number("min_up_h", "Minimum run time. Blank means one hour.", HOURS), maximum=168)),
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
        _name("node", "Where the price is. Blank means everywhere.", "zone", "bus", "hub", "location", "lrz"),
        replace(
            _price("lmp", "The energy price.", "price", "energy price", signed=True),
            last_resort=("settlement point price", "spp", "lbmp", "total lmp da", "total lmp rt"),
        ),
        _optional(_price("reserve_price_usd_mwh", "The price of supplemental reserve.", "supplemental price", "mcp")),
        replace(_FUEL, description="That hour's fuel price."),
    ),
    hourly="lmp",
)
SCHEDULE = TableSpec(
    "schedule",
    "The schedule of an earlier run of `pra commit`, for --after.",
    (
        Column("interval", "time", "The interval."),
        _RESOURCE,
        Column("online", "keyword", "1 if it is on line, and 0 if not.", choices=YES_NO),
    ),
    has_extras=True,
)

TABLES = (
    replace(SETTINGS, description="Choices for the whole market, one to a row."),
    BUSES,
    LINES,
    FLOWGATES,
    SUBREGIONS,
    NODES,
    RESOURCES,
    OFFERS,
    RESERVE_ZONES,
    REQUIREMENTS,
    DEMAND_CURVES,
    LOSS_OF_LOAD,
    PEAKER_OFFERS,
    PROFILES,
    COMMITMENTS,
    EMERGENCIES,
    START_UPS,
    BIDS,
    LIMIT_CURVES,
    DEPLOYMENTS,
    replace(PLANTS, required=False),
)
