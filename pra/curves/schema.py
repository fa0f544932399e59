"""The further tables of a study that price its curves."""

from dataclasses import replace

from pra.adequacy.study.settings import GAS
from pra.auction.case import schema as case
from pra.tables.columns import MW, PERCENT, SEASON, YEARLY
from pra.tables.schema import Column, TableSpec, Unit

USD = Unit("$", {"usd": 1})
LMP = Unit("$/MWh", {"usdmwh": 1, "usd": 1})

_ZONE = case.ZONES.column("zone")
_YEAR = Column("year", "name", "The year, such as 2024 or 2024/25.", synonyms=("planning year", "py"))

AUCTION_ZONES = TableSpec(
    "auction_zones",
    "Each Local Resource Zone, in one row for all seasons or in a row for each. Not needed with a case.",
    (
        _ZONE,
        replace(
            case.ZONES.column("subregion"),
            description="Its sub-region. In a study of several areas, these are the areas.",
            synonyms=("area", "region"),
        ),
        SEASON,
        case.ZONES.column("cone_usd_mw_year"),
        Column(
            "load_share_pct",
            "number",
            "Its share of its area's load. It may be blank for an area's only zone.",
            required=False,
            unit=PERCENT,
            maximum=100,
        ),
        *(case.ZONES.column(name) for name in ("lcr_mw", "cil_mw", "cel_mw")),
        replace(
            case.ZONES.column("zia_mw"),
            description="Zonal Import Ability, which is not the CIL. With it, a blank LCR comes from the study's LRR.",
        ),
        replace(
            case.ZONES.column("controllable_exports_mw"),
            description="With zia_mw: exports that MISO may dispatch in an emergency. They lower the LCR.",
        ),
        Column(
            "rent_factor",
            "number",
            "Scales its rents, as MISO's capacity factor does.",
            False,
            default=1.0,
            maximum=100,
        ),
    ),
    required=False,
    synonyms=("cone",),
)
RENTS = TableSpec(
    "rents",
    "Yearly inframarginal rents of the reference technology, by zone or by unit.",
    (
        _ZONE,
        _YEAR,
        Column("unit", "name", "Blank means that the row is the zone's mean, which is never trimmed.", required=False),
        Column("rent_usd_mw_year", "number", "The rent.", unit=YEARLY, synonyms=("inframarginal rent", "ir")),
    ),
    required=False,
)
REVENUES = TableSpec(
    "hourly_revenues",
    "Each reference unit's hourly revenues and costs, in place of its rows in rents. Idle hours may be left out.",
    (
        Column("unit", "name", "The unit's name."),
        _ZONE,
        _YEAR,
        Column("hour", "number", "The hour's number, counted through the year."),
        Column("rating_mw", "number", "The unit's rating, the same all year.", unit=MW, synonyms=("mw",), minimum=1e-3),
        Column("revenue_usd", "number", "From energy and reserves.", unit=USD, minimum=-1e9, maximum=1e9),
        Column("cost_usd", "number", "Production cost.", unit=USD, minimum=-1e9, maximum=1e9),
    ),
    required=False,
)
ENERGY_PRICES = TableSpec(
    "energy_prices",
    "Mean prices in each year of the rents, for the forward scaling.",
    (
        _YEAR,
        Column("subregion", "name", "Blank means every sub-region.", required=False, synonyms=("area", "region")),
        Column("lmp_usd_mwh", "number", "The mean LMP.", unit=LMP),
        Column("gas_usd_mmbtu", "number", "The mean gas price.", unit=GAS, minimum=0.01),
    ),
    required=False,
)
CLEARING_MARGINS = TableSpec(
    "clearing_margins",
    "How far past auctions cleared beyond the PRM, for the opt-out adder.",
    (
        Column("season", "name", "The season."),
        _YEAR,
        Column("curve", "name", "System, or a sub-region.", synonyms=("subregion", "region")),
        Column(
            "margin_pct",
            "number",
            "Points beyond the PRM. Blank for a sub-region means that the System curve was binding.",
            unit=PERCENT,
            minimum=-100,
            maximum=100,
            may_be_blank=True,
        ),
    ),
    required=False,
)
NET_CONE_TABLES = (AUCTION_ZONES, RENTS, REVENUES, ENERGY_PRICES)
TABLES = (*NET_CONE_TABLES, CLEARING_MARGINS)
