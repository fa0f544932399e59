"""The tables of a case."""

from dataclasses import replace

from pra.auction.case.afrap import AFRAP_COLUMNS
from pra.auction.case.assumed import CALIBRATION, PLACE_COLUMNS, POSTED_POINTS
from pra.auction.case.customers import CUSTOMERS
from pra.auction.case.decision_tables import CANDIDATE_UNITS, CONTRACTS, UNIT_COSTS
from pra.auction.case.links import SEASON_LINK
from pra.auction.case.rule_tables import AFFILIATES, HEDGES, PLANNED_OUTAGES
from pra.tables.columns import (
    BOUNDLESS,
    MW,
    PERCENT,
    PRICE,
    SEASON,
    SEASON_DAYS,
    SEASON_NAME,
    SETTINGS,
    SHARE,
    TRANSFER_LIMIT,
    YEARLY,
    YES_NO,
    limit_column,
)
from pra.tables.schema import Column, TableSpec

PLAN_KINDS = ("frap", "opt_out")
OPT_OUT_ELECTIONS = ("opt_out", "afrap")
_OPT_OUT = ("rbdc opt out", "opted out")
_ZONE = ("lrz", "local resource zone", "zone name", "zone id")
_SUBREGION = ("region", "sub-regional resource zone", "srrz", "subregion name")
_ACCREDITED = ("ucap", "sac", "zrc", "zrcs", "accredited", "unforced capacity", "seasonal accredited capacity")
_LSE = ("load serving entity", "lse name")


def _later_mw(name: str, description: str, *synonyms: str) -> Column:
    return Column(name, "number", description, required=False, unit=MW, synonyms=synonyms, added_later=True)


SEASONS = TableSpec(
    "seasons",
    "A row for each season. Each one is its own auction.",
    (
        SEASON_NAME,
        SEASON_DAYS,
        Column(
            "prm_pct",
            "number",
            "Planning Reserve Margin: 7.9 means 7.9%. Needed with an lses table.",
            required=False,
            unit=PERCENT,
            synonyms=("planning reserve margin", "reserve margin", "prm ucap"),
            minimum=-99,
            maximum=1000,
        ),
    ),
)
ZONES = TableSpec(
    "zones",
    "Each Local Resource Zone, in one row for all seasons or in a row for each.",
    (
        Column("zone", "name", "The zone's name.", synonyms=_ZONE),
        Column("subregion", "name", "The sub-region that it lies in.", synonyms=_SUBREGION),
        SEASON,
        Column(
            "initial_prmr_mw",
            "number",
            "Initial Planning Reserve Margin Requirement. With an lses table it is derived, and may be blank.",
            required=False,
            unit=MW,
            synonyms=("prmr", "planning reserve margin requirement", "initial planning reserve margin requirement"),
        ),
        replace(
            limit_column(
                "lcr_mw",
                "Local Clearing Requirement. Blank means none, unless lrr_mw is given.",
                "local clearing requirement",
            ),
            maximum=1e7,
        ),
        limit_column("cil_mw", "Capacity Import Limit. Blank means none.", "capacity import limit", "import limit"),
        limit_column("cel_mw", "Capacity Export Limit. Blank means none.", "capacity export limit", "export limit"),
        Column(
            "cone_usd_mw_year",
            "number",
            "Annual Cost of New Entry. Over the season's days, it is the offer cap.",
            unit=YEARLY,
            synonyms=("cost of new entry", "annual cone", "gross cone"),
            minimum=1,
        ),
        _later_mw(
            "lrr_mw",
            "Local Reliability Requirement. Where lcr_mw is blank, the LCR is this less ZIA and controllable exports.",
            "local reliability requirement",
        ),
        _later_mw("zia_mw", "Zonal Import Ability, which is not the CIL. Needed with lrr_mw.", "zonal import ability"),
        _later_mw("controllable_exports_mw", "With lrr_mw: exports that MISO may dispatch in an emergency."),
        _later_mw("deficiency_mw", "With no lses table: the MW that pay the Capacity Deficiency Charge."),
    ),
    synonyms=("lrzs", "local resource zones"),
)
EXTERNAL_ZONES = TableSpec(
    "external_zones",
    "A row for each connection of an External Resource Zone to a sub-region.",
    (
        Column("zone", "name", "The zone's name.", synonyms=("erz", "external zone", "external resource zone", *_ZONE)),
        Column("subregion", "name", "A sub-region that it connects to.", synonyms=_SUBREGION),
        SEASON,
        Column(
            "weight",
            "number",
            "The share of its MW that goes to this sub-region. A zone's weights sum to 1.",
            required=False,
            unit=SHARE,
            synonyms=("share", "shift factor", "weighting"),
            default=1.0,
            maximum=1,
        ),
        limit_column(
            "cel_mw",
            "Capacity Export Limit of the whole zone, the same in each of its rows. Blank means none.",
            "capacity export limit",
            "export limit",
        ),
    ),
    required=False,
    synonyms=("erzs", "erz", "external resource zones", "external", "externals"),
)
TRANSFER_LIMITS = TableSpec(
    "transfer_limits",
    "The Regional Directional Transfer (RDT) limits. A direction with no row carries nothing.",
    (
        Column("from_subregion", "name", "The exporting sub-region.", synonyms=("from", "from region")),
        Column("to_subregion", "name", "The importing sub-region.", synonyms=("to", "to region")),
        SEASON,
        TRANSFER_LIMIT,
        Column(
            "zero_because",
            "keyword",
            "Leave it blank. pra curves fills it in where its sub-regional curves already allow for the ties, which a "
            "transfer would then count again.",
            required=False,
            choices={"curves_count_the_ties": ()},
            added_later=True,
        ),
    ),
    required=False,
    synonyms=("rdt", "rdt limits", "transfers"),
)
DEMAND_CURVES = TableSpec(
    "demand_curves",
    "A row for each point of each Reliability-Based Demand Curve. Not needed under vertical demand.",
    (
        Column("curve", "name", "System, or a sub-region.", synonyms=("rbdc", "curve name", "subregion", "region")),
        SEASON,
        Column(
            "mw",
            "number",
            "The point's MW, counted from zero.",
            unit=MW,
            synonyms=("quantity", "ucap", "sac", "capacity"),
            maximum=BOUNDLESS,
        ),
        Column("price_usd_mw_day", "number", "The point's price. It must not rise with MW.", unit=PRICE, maximum=1e6),
        Column(
            "is_anchor",
            "keyword",
            "yes at the curve's anchor point, from which truncation_pct counts. With none, Initial PRMR is used.",
            required=False,
            synonyms=("anchor", "anchor point"),
            choices=YES_NO,
            added_later=True,
        ),
    ),
    required=False,
    synonyms=("rbdc", "rbdcs", "curves"),
)
OFFERS = TableSpec(
    "offers",
    "A row for each offer segment.",
    (
        Column(
            "resource",
            "name",
            "The resource's name. Repeat it for each of its segments.",
            synonyms=("resource name", "planning resource", "unit", "unit name", "generator", "resource id"),
        ),
        Column("zone", "name", "Its zone or external zone.", synonyms=(*_ZONE, "resource zone")),
        SEASON,
        Column(
            "mw",
            "number",
            "This segment's own accredited MW.",
            unit=MW,
            synonyms=(*_ACCREDITED, "quantity", "capacity", "offer", "offered", "segment"),
        ),
        Column(
            "price_usd_mw_day",
            "number",
            "The offer price, up to the zone's offer cap. It may be blank where kind is not offer.",
            unit=PRICE,
            synonyms=("offer price",),
            may_be_blank=True,
        ),
        Column(
            "participant",
            "name",
            "Who is paid for it. Blank means the resource.",
            required=False,
            synonyms=("market participant", "owner", "mp"),
        ),
        Column(
            "kind",
            "keyword",
            "How it takes part. All but offer enter at $0.",
            required=False,
            synonyms=("offer type", "offer kind"),
            choices={
                "offer": ("priced", "priced offer"),
                "self_schedule": ("self scheduled", "ss"),
                "frap": ("fixed resource adequacy plan",),
                "opt_out": (*_OPT_OUT, "afrap"),
            },
            default="offer",
        ),
        Column("lse", "name", "For frap and opt_out: the LSE whose plan it is in.", required=False, synonyms=_LSE),
        Column(
            "load_zone",
            "name",
            "For frap and opt_out: the zone of the load that it serves. Blank means the resource's zone.",
            required=False,
            synonyms=("load lrz",),
        ),
        Column(
            "price_is_assumed",
            "keyword",
            "yes where pra build assumed the price. Clearing ignores it.",
            required=False,
            choices=YES_NO,
            added_later=True,
        ),
        SEASON_LINK,
        *PLACE_COLUMNS,
    ),
    synonyms=("supply offers",),
    breakpoints=("mw", "price_usd_mw_day"),
)
LSES = TableSpec(
    "lses",
    "Each Load Serving Entity's load in each zone. Without this table, each zone is one LSE of the zone's name.",
    (
        Column("lse", "name", "The LSE's name.", synonyms=_LSE),
        Column("zone", "name", "The zone of this load.", synonyms=(*_ZONE, "load zone")),
        SEASON,
        Column(
            "peak_mw",
            "number",
            "Coincident peak demand, before losses.",
            unit=MW,
            synonyms=("coincident peak", "coincident peak demand", "peak demand", "peak load", "cpd", "cpdf"),
        ),
        Column(
            "loss_pct",
            "number",
            "Transmission losses: 2 means 2%.",
            required=False,
            unit=PERCENT,
            synonyms=("losses", "transmission losses", "transmission loss"),
            default=0.0,
            maximum=100,
        ),
        Column(
            "election",
            "keyword",
            "How it meets its obligation. An LSE with a FRAP stays in the auction. "
            "afrap is a proposal that MISO dropped, and its plan has the kind opt_out.",
            required=False,
            choices={
                "auction": ("pra",),
                "opt_out": _OPT_OUT,
                "deficiency_charge": ("capacity deficiency charge", "cdc"),
                "afrap": ("advanced frap",),
            },
            default="auction",
        ),
        Column(
            "adder_pct",
            "number",
            "For an opt-out: the adder to the PRM, from the first year of its lock-in.",
            required=False,
            unit=PERCENT,
            synonyms=("opt out adder", "rbdc opt out adder"),
            maximum=100,
        ),
        Column(
            "lock_in_first_year",
            "name",
            "For an opt-out: the first of its three planning years, such as 2025/26.",
            required=False,
            synonyms=("first lock in year", "lock in start"),
        ),
        Column(
            "regulator_refused",
            "keyword",
            "For an opt-out: yes if its regulator refused it. It then returns to the auction.",
            required=False,
            synonyms=("refused", "rerra refused", "rerra denied"),
            choices=YES_NO,
            default="no",
        ),
        _later_mw(
            "deficiency_mw",
            "To pay the Capacity Deficiency Charge on part of this load: those MW of its Initial PRMR. "
            "The rest is in the auction.",
        ),
        *AFRAP_COLUMNS,
    ),
    required=False,
    synonyms=("load serving entities",),
)
_RESOURCE = replace(OFFERS.column("resource"), description="The resource's name, as in the offers table.")
REFERENCE_LEVELS = TableSpec(
    "reference_levels",
    "For pra screen and pra strategy: what each resource is expected to offer, and what it costs. Clearing ignores it.",
    (
        _RESOURCE,
        SEASON,
        Column(
            "reference_usd_mw_day",
            "number",
            "Its reference level. Blank means $0 where rules is in_force, or else that its price is not screened.",
            required=False,
            unit=PRICE,
            synonyms=("reference level", "reference price"),
        ),
        Column(
            "going_forward_usd_mw_day",
            "number",
            "The cost that it avoids if it does not clear. Blank means its reference level, or else its offer price.",
            required=False,
            unit=PRICE,
            synonyms=("going forward cost", "cost", "gfc"),
        ),
        Column(
            "resource_type",
            "keyword",
            "Where rules is in_force, all but generation are exempt from mitigation. So is any external zone's.",
            required=False,
            choices={
                "generation": ("generator", "btmg", "behind the meter generation"),
                "demand_response": ("dr", "demand resource"),
                "energy_efficiency": ("ee",),
                "external": ("external resource",),
            },
            added_later=True,
        ),
    ),
    required=False,
)
ACCREDITED = TableSpec(
    "accredited_mw",
    "For pra screen: the MW that each resource could offer. Clearing ignores it.",
    (
        _RESOURCE,
        SEASON,
        Column("accredited_mw", "number", "Its accredited MW.", unit=MW, synonyms=("mw", "ucap", "sac")),
        Column("zone", "name", "Its zone. Needed only if it has no offer.", required=False, synonyms=_ZONE),
        replace(OFFERS.column("participant"), description="Its owner, if it has no offer. Blank means the resource."),
    ),
    required=False,
)
TABLES = (
    SETTINGS,
    SEASONS,
    ZONES,
    EXTERNAL_ZONES,
    TRANSFER_LIMITS,
    DEMAND_CURVES,
    OFFERS,
    LSES,
    REFERENCE_LEVELS,
    ACCREDITED,
    HEDGES,
    PLANNED_OUTAGES,
    AFFILIATES,
    UNIT_COSTS,
    CANDIDATE_UNITS,
    CONTRACTS,
    CUSTOMERS,
    CALIBRATION,
    POSTED_POINTS,
)
