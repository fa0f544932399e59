"""The tables of buses, lines and the limits on them."""

from dataclasses import replace

from pra.energy.market.schema.fields import BUS, label, later, number, optional, price, profile
from pra.tables.columns import MW, PERCENT, SHARE, limit_column
from pra.tables.schema import Column, TableSpec, Unit

_PER_UNIT = Unit("per unit", {"pu": 1})
_LINE = Column("line", "name", "The line's name.", synonyms=("branch", "line name", "line id"))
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

BUSES = TableSpec(
    "buses",
    "A row for each bus.",
    (
        replace(BUS, description="The bus's name."),
        number("load_mw", "Fixed load. A negative load is a fixed injection.", MW, "demand", signed=True),
        profile("the load"),
        label("reserve_zone", "The innermost reserve zone that it lies in."),
        label("subregion", "The sub-region that it lies in."),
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
        later(number("forecast_mw", "The load that RAC and LAC cover. Blank means load_mw.", MW, signed=True)),
    ),
)
LINES = TableSpec(
    "lines",
    "The DC network. Without it, power moves freely between buses.",
    (
        _LINE,
        Column("from_bus", "name", "The bus that a positive flow leaves.", synonyms=("from",)),
        Column("to_bus", "name", "The bus that a positive flow enters.", synonyms=("to",)),
        number("reactance_pu", "Series reactance, on any one base. Not zero.", _PER_UNIT, "x", signed=True),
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
        optional(number("factor", "The share of the line's flow that counts: -1 reverses it.", None, signed=True), 1),
        optional(number("weight", "The line's weight in the price of a flowgate with no limit.", SHARE)),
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
        replace(BUS, description="One of its buses."),
        optional(number("weight", "They add up to 1. Blank means by load in a load zone, or else equal.", SHARE)),
    ),
    required=False,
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
        price("price_usd_mwh", "The cost of each MW past the limit in this step."),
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
