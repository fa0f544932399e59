"""The tables of a posting. Each description says where MISO posts the figure."""

from dataclasses import dataclass, replace

from pra.auction.case import schema as case
from pra.auction.case.assumed import PLACE_COLUMNS
from pra.auction.case.customers import CUSTOMERS
from pra.auction.case.decision_tables import UNIT_COSTS
from pra.auction.case.settings import DECLARED as CASE_SETTINGS
from pra.posting.owner_tables import (
    ACCREDITATION,
    CLOSED_PLANTS,
    FLEET,
    OWN_UNITS,
    PAST_AVAILABILITY,
    PLANTS,
    SCHEDULE_53_RATIOS,
    UTILITIES,
    optional_mw,
)
from pra.tables.columns import MW, PERCENT, PRICE, SEASON, SEASON_NAME, SETTINGS, YES_NO
from pra.tables.read.settings import declared_settings, number_setting, setting
from pra.tables.schema import Column, Format, TableSpec

ERZ = "ERZ"
"""The one zone that stands for all external zones whose connections are not given."""


@dataclass(frozen=True)
class Shape:
    """What is assumed where the posting is silent: how other parties offer, and how a curve goes on."""

    offer_stack: str = setting(
        "steps",
        "The prices of others' offers: a stack fitted to past auctions, or the few steps that the next three settings "
        "shape.",
        steps=("step",),
        history=(),
    )
    uncleared_shape: str = setting(
        "rising",
        "The prices of others' MW that did not clear: rising ever faster in ten steps from the posted price, all one "
        "cent above it, or all at the offer cap.",
        rising=("linear",),
        flat=(),
        steep=(),
    )
    uncleared_top_pct: float = number_setting(
        25.0, "How far rising steps go, in percent of the way from the posted price to the offer cap.", PERCENT, 100
    )
    cleared_priced_pct: float = number_setting(
        2.0,
        "The share of others' cleared MW that rises in five steps to the posted price. The rest is at $0.",
        PERCENT,
        100,
    )
    extend_curves: str = setting(
        "no",
        "Whether to carry a demand curve that stops where its chart does on to seasonal CONE.",
        added_later=False,
        **YES_NO,
    )


SHAPE_SETTINGS = declared_settings(Shape)


def _limit(name: str, row: str) -> Column:
    column = case.ZONES.column(name)
    short = name.removesuffix("_mw")
    spelt_out = (f"{column.synonyms[0]} {short}", f"{short} {column.synonyms[0]}")
    description = f"The row {row}. Blank or N/A means none."
    return replace(column, description=description, synonyms=(*column.synonyms, *spelt_out))


_FOR_THE_AUDIT = (
    optional_mw("priced_cleared_mw", "The row Non-SS Offer Cleared. Only pra audit uses it.", "non ss offer cleared"),
    optional_mw("import_mw", "The row Import. Only pra audit uses it.", "imports"),
    optional_mw("export_mw", "The row Export. Only pra audit uses it.", "exports"),
    optional_mw("zia_mw", "The row ZIA. Only pra audit uses it.", "zonal import ability"),
)
AUDITED_ONLY = tuple(column.name for column in _FOR_THE_AUDIT)
POSTED = TableSpec(
    "posted",
    "The pages 'PRA Results by Zone' of MISO's results posting. Or leave this empty, and paste each page as it is "
    "printed into a sheet named for its season.",
    (
        replace(SEASON, description="The season in the page's title."),
        replace(case.ZONES.column("zone"), description="A zone, ERZ for all external zones, a sub-region or System."),
        optional_mw(
            "initial_prmr_mw",
            "The row Initial PRMR. Before 2025/26 it equals Final PRMR.",
            "initial planning reserve margin requirement",
        ),
        optional_mw(
            "final_prmr_mw",
            "The row Final PRMR, or PRMR before 2025/26.",
            "prmr",
            "planning reserve margin requirement",
            "planning reserve margin requirement prmr",
        ),
        Column(
            "committed_mw",
            "number",
            "The row Committed (Offer Cleared + FRAP).",
            unit=MW,
            synonyms=(
                "committed offer cleared frap",
                "total committed",
                "total committed offer cleared frap",
                "cleared",
                "total cleared",
            ),
            may_be_blank=True,
        ),
        Column(
            "acp",
            "number",
            "The row ACP. For the ERZ it may be a range, such as $83.24-$91.60.",
            unit=PRICE,
            synonyms=("price", "auction clearing price", "auction clearing price acp", "clearing price"),
            may_be_blank=True,
        ),
        _limit("lcr_mw", "LCR"),
        _limit("cil_mw", "CIL, and not ZIA"),
        _limit("cel_mw", "CEL"),
        optional_mw(
            "offered_mw",
            "The row Offer Submitted (Including FRAP). A figure for the System alone will do.",
            "offer submitted",
            "offers submitted",
            "offer submitted including frap",
            "offers submitted including frap",
            "total offer submitted including frap",
        ),
        optional_mw("frap_mw", "The row FRAP.", "fixed resource adequacy plan"),
        optional_mw("opt_out_mw", "The row RBDC Opt-Out.", "rbdc opt out"),
        optional_mw("self_scheduled_mw", "The row Self Scheduled (SS).", "self scheduled ss", "self schedule", "ss"),
        *(replace(column, added_later=True) for column in _FOR_THE_AUDIT),
        Column("acp_low", "number", "The low end of a range of prices.", required=False, unit=PRICE),
        Column("planning_year", "name", "Needed only where the table holds several years.", required=False),
    ),
    required=False,
    synonyms=("zonal results", "posting", "results"),
    has_extras=True,
    holds_totals=True,
)
SEASONS = replace(
    case.SEASONS,
    description="A row for each posted season. The PRM is in MISO's LOLE study report, and your own load needs it.",
)
ZONES = TableSpec(
    "zones",
    "Each Local Resource Zone. CONE is in MISO's yearly CONE filing with FERC, and in the results posting.",
    (
        case.ZONES.column("zone"),
        replace(case.ZONES.column("subregion"), may_be_blank=True),
        case.ZONES.column("cone_usd_mw_year"),
    ),
    synonyms=case.ZONES.synonyms,
)
TRANSFER_LIMITS = replace(
    case.TRANSFER_LIMITS,
    description="The Regional Directional Transfer limit in each direction. MISO posts them before the auction as "
    "the Sub-Regional Import and Export Constraints.",
    columns=tuple(column for column in case.TRANSFER_LIMITS.columns if column.name != "zero_because"),
)
DEMAND_CURVES = replace(
    case.DEMAND_CURVES,
    description="From 2025/26: points of each sub-region's curve, which can be read off the charts in the results "
    "posting. Leave out the System curve, since each sub-regional curve carries the full price.",
)
OWN_OFFERS = replace(
    case.OFFERS,
    name="own_offers",
    columns=tuple(column for column in case.OFFERS.columns if column not in PLACE_COLUMNS),
    description="Your own offer segments, in accredited MW. They are part of the posted totals.",
    required=False,
    synonyms=("offers", "my offers"),
)
OWN_LOAD = replace(
    case.LSES,
    name="own_load",
    description="Your own load in each zone, or that of each utility that you follow. It is part of the posted totals.",
    synonyms=("lses", "load", "my load"),
)
PAST_AUCTIONS = TableSpec(
    "past_auctions",
    "Three or more posted seasons, for the whole System. The line of others' offers is then fitted to these alone, in "
    "place of MISO's ten seasons from 2023 to 2025.",
    (
        Column("planning_year", "name", "Such as 2024/25.", synonyms=("year",)),
        SEASON_NAME,
        optional_mw("initial_prmr_mw", "The Initial PRMR. The fit does not need it.", "prmr"),
        replace(POSTED.column("offered_mw"), description="The MW offered, with FRAPs.", required=True),
        replace(POSTED.column("committed_mw"), may_be_blank=False),
        replace(POSTED.column("acp"), description="The price of most zones.", may_be_blank=False),
    ),
    required=False,
    has_extras=True,
)
_REPLACED = (
    "settings",
    "seasons",
    "zones",
    "transfer_limits",
    "demand_curves",
    "offers",
    "lses",
    "calibration",
    "posted_points",
)
CARRIED_OVER = tuple(spec for spec in case.TABLES if spec.name not in _REPLACED)
"""Any other table of a case may stand in a posting, and goes into the case as it is."""
_FIRST = (
    replace(SETTINGS, description="Choices for the whole posting. It needs planning_year.", required=True),
    SEASONS,
    ZONES,
)
PLAIN_TABLES = (
    *_FIRST,
    TRANSFER_LIMITS,
    DEMAND_CURVES,
    OWN_OFFERS,
    OWN_UNITS,
    OWN_LOAD,
    UTILITIES,
    CLOSED_PLANTS,
    ACCREDITATION,
    PAST_AUCTIONS,
    PAST_AVAILABILITY,
    SCHEDULE_53_RATIOS,
    *CARRIED_OVER,
)
"""Those that have one name and one layout."""

_CASE = {column.name: column for column in CASE_SETTINGS}
_USUAL_SETTINGS = (
    _CASE["name"],
    replace(_CASE["planning_year"], required=True, description="Such as 2025/26. It decides which rules apply."),
    replace(_CASE["rules"], default="in_force", description="The rules in force in that year, or the 2023 papers'."),
    replace(_CASE["demand"], default=None, description="Blank means vertical if there are no demand curves."),
    replace(_CASE["curve_shape"], description="How a curve's points are joined. MISO's posted curves are linear."),
    _CASE["format_version"],
)
FORMAT = Format(
    "posting",
    (
        *_FIRST,
        POSTED,
        TRANSFER_LIMITS,
        DEMAND_CURVES,
        OWN_OFFERS,
        OWN_UNITS,
        OWN_LOAD,
        UTILITIES,
        UNIT_COSTS,
        case.REFERENCE_LEVELS,
        CUSTOMERS,
        FLEET,
        PLANTS,
        CLOSED_PLANTS,
        ACCREDITATION,
        PAST_AUCTIONS,
        PAST_AVAILABILITY,
        SCHEDULE_53_RATIOS,
    ),
    (*_USUAL_SETTINGS, *SHAPE_SETTINGS),
    {"season": ("seasons", "season"), **dict.fromkeys(("from_subregion", "to_subregion"), ("zones", "subregion"))},
    template_settings={"offer_stack": "history", "extend_curves": "yes"},
)
