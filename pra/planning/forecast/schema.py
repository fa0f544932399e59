"""The tables of NEXT: what is known of the coming planning year."""

import math
from dataclasses import dataclass, replace

from pra.auction.case import schema as case
from pra.auction.case.decision_tables import CONTRACTS, UNIT_COSTS
from pra.auction.case.settings import DECLARED as CASE_SETTINGS
from pra.posting import owner_tables
from pra.posting import schema as posting
from pra.tables.columns import MW, PERCENT, PRICE, SEASON, SEASON_NAME, SETTINGS, SHARE, YEARLY
from pra.tables.read.settings import declared_settings, number_setting, setting
from pra.tables.schema import Column, Format, TableSpec, Unit


@dataclass(frozen=True)
class Choices:
    """The forecast's own settings. NaN means that the default comes from past auctions."""

    load_sd_pct: float = number_setting(
        math.nan,
        "The standard deviation of the System's Initial PRMR, where it is not given. Blank follows past auctions.",
        PERCENT,
        20,
    )
    supply_sd_pct: float = number_setting(
        math.nan,
        "The standard deviation of the System's offered MW, where they are not given. Blank follows past auctions.",
        PERCENT,
        20,
    )
    preliminary_sd_pct: float = number_setting(
        0.5, "How far the offered MW may end from a figure that is given. An assumption.", PERCENT, 20
    )
    zone_supply_sd_pct: float = number_setting(
        2.0, "The standard deviation of each zone's share of others' supply. An assumption.", PERCENT, 20
    )
    lcr_sd_pct: float = number_setting(
        3.0, "The standard deviation of each LCR that is not given. An assumption.", PERCENT, 20
    )
    lcr_drop_chance_pct: float = number_setting(
        30.0,
        "The chance that an LCR that is not given also drops, as new lines can make it. An assumption.",
        PERCENT,
        100,
    )
    lcr_drop_pct: float = number_setting(20.0, "The size of that drop. An assumption.", PERCENT, 100)
    cil_cel_sd_pct: float = number_setting(
        20.0, "The standard deviation of the log of each CIL and CEL that is not given. An assumption.", PERCENT, 100
    )
    offer_level_sd_pct: float = number_setting(
        math.nan,
        "The standard deviation of the log of others' offer prices. Blank follows past auctions.",
        PERCENT,
        300,
    )
    offer_slope_sd_pct: float = number_setting(
        math.nan,
        "The same for the slope of others' assumed offers. Blank follows past auctions.",
        PERCENT,
        100,
    )
    season_correlation: float = number_setting(
        0.5, "How far two seasons move together, from 0 to 1. An assumption, which the year's bill rests on.", SHARE, 1
    )
    offer_stack: str = setting(
        "history",
        "Whether others' assumed offers lie on the line of past auctions, or stay as last year's case has them.",
        history=(),
        last_year=("steps",),
    )
    offer_step_mw: float = number_setting(
        0.1, "The step of the MW in your offer. MISO's 0.1 MW is recalled, and unconfirmed.", MW, 1000, minimum=0.001
    )
    offer_most_segments: float = number_setting(
        5.0,
        "The most segments in a unit's offer. MISO's five is recalled, and unconfirmed.",
        Unit("", {}),
        100,
        minimum=1,
    )


CHOICES = declared_settings(Choices)
CHANGED_SETTINGS = tuple(replace(column, default=None) for column in CASE_SETTINGS)
"""A case's settings. One that NEXT leaves blank stays as it was."""


def _yearly(name: str, description: str, *synonyms: str) -> Column:
    return Column(name, "number", description, required=False, unit=YEARLY, synonyms=synonyms, minimum=1)


def _limit(name: str, what: str) -> Column:
    return replace(posting.POSTED.column(name), description=f"{what}. Blank means that it is not out yet.")


SEASONS = TableSpec(
    "seasons",
    "The System's figures for each season. Leave blank what MISO has not posted yet.",
    (
        SEASON_NAME,
        replace(case.SEASONS.column("prm_pct"), description="Planning Reserve Margin, from the LOLE study report."),
        replace(case.ZONES.column("initial_prmr_mw"), description="The System's Initial PRMR.", minimum=1),
        replace(
            posting.POSTED.column("offered_mw"),
            description="The MW that the whole System is expected to offer, with FRAPs and the listed supply changes.",
            minimum=1,
        ),
        Column(
            "offered_sd_pct",
            "number",
            "The standard deviation of those MW: 1 means 1%. Blank follows the settings.",
            required=False,
            unit=PERCENT,
            maximum=20,
        ),
        replace(case.SEASONS.column("days"), required=False, description="Blank means last year's, with any leap day."),
    ),
    required=False,
)
ZONES = TableSpec(
    "zones",
    "Each zone's figures, in one row for all seasons or in a row for each. Leave blank what is not posted yet.",
    (
        replace(case.ZONES.column("zone"), description="A zone. For Net CONE it may be a sub-region."),
        SEASON,
        replace(case.ZONES.column("cone_usd_mw_year"), required=False, description="From MISO's yearly CONE filing."),
        _yearly("net_cone_usd_mw_year", "From the same filing. The curves' prices follow it.", "net cone"),
        _yearly(
            "last_net_cone_usd_mw_year",
            "The Net CONE behind last year's curves. It may be blank where it is on public record.",
            "last net cone",
            "last year net cone",
            "previous net cone",
        ),
        replace(case.ZONES.column("initial_prmr_mw"), description="The zone's Initial PRMR."),
        _limit("lcr_mw", "Local Clearing Requirement"),
        _limit("cil_mw", "Capacity Import Limit"),
        _limit("cel_mw", "Capacity Export Limit"),
    ),
    required=False,
    synonyms=case.ZONES.synonyms,
)
TRANSFER_LIMITS = replace(
    case.TRANSFER_LIMITS, description="The RDT limits. A direction with no row keeps last year's."
)
DEMAND_CURVES = replace(
    case.DEMAND_CURVES,
    description="The year's curves, once MISO posts them. A curve with no points follows last year's.",
)
SUPPLY_CHANGES = TableSpec(
    "supply_changes",
    "Known additions and retirements, beyond what keeps last year's margin.",
    (
        replace(
            case.OFFERS.column("resource"), description="A resource or a plant of last year's case, or a new name."
        ),
        replace(case.OFFERS.column("zone"), description="Its zone."),
        SEASON,
        Column(
            "mw",
            "number",
            "The accredited MW that come, or as a negative number those that go.",
            unit=MW,
            synonyms=("change", "capacity", "quantity"),
            minimum=-1e7,
        ),
        Column("technology", "name", "Such as solar or coal. The MW are then nameplate MW.", required=False),
        Column(
            "probability_pct",
            "number",
            "The chance that it happens in time: 60 means 60%.",
            required=False,
            unit=PERCENT,
            synonyms=("chance", "likelihood"),
            default=100.0,
            maximum=100,
        ),
        replace(case.OFFERS.column("participant"), description="Who owns a new resource. Blank means another party."),
    ),
    required=False,
    synonyms=("additions and retirements",),
)
QUOTES = TableSpec(
    "quotes",
    "Bilateral MW that are on offer to you.",
    (
        replace(SEASON_NAME, description="The season. Blank means the same MW in every season.", may_be_blank=True),
        replace(CONTRACTS.column("zone"), description="The zone of the capacity."),
        Column("price_usd_mw_day", "number", "The price that is asked.", unit=PRICE, synonyms=("quote", "ask")),
        replace(CONTRACTS.column("mw"), required=False, description="The most that is on offer. Blank means no limit."),
    ),
    required=False,
)
_REPLACES = "If it has any rows, they replace last year's."
OWN_OFFERS = replace(posting.OWN_OFFERS, description=f"Your own offer segments, in accredited MW. {_REPLACES}")
OWN_UNITS = replace(owner_tables.OWN_UNITS, description=f"Your own units, in nameplate MW. {_REPLACES}")
OWN_LOAD = replace(posting.OWN_LOAD, description=f"Your own load in each zone. {_REPLACES}")
REPLACING = tuple(
    replace(spec, description=f"As in a case. {_REPLACES}", added_later=False)
    for spec in (CONTRACTS, UNIT_COSTS, case.REFERENCE_LEVELS, case.ACCREDITED)
)
"""Tables of a case that NEXT may give whole."""
TABLES = (
    replace(
        SETTINGS, description="It needs planning_year. A blank setting of the case follows last year.", required=True
    ),
    SEASONS,
    ZONES,
    TRANSFER_LIMITS,
    DEMAND_CURVES,
    SUPPLY_CHANGES,
    OWN_OFFERS,
    OWN_UNITS,
    OWN_LOAD,
    QUOTES,
    *REPLACING,
    replace(posting.PAST_AUCTIONS, added_later=False),
)
_CASE = {column.name: column for column in CHANGED_SETTINGS}
FORMAT = Format(
    "forecast",
    TABLES,
    (
        replace(_CASE["planning_year"], required=True, description="The year to forecast, such as 2026/27."),
        _CASE["name"],
        _CASE["curve_shape"],
        *CHOICES,
        _CASE["format_version"],
    ),
    {"season": ("seasons", "season"), "zone": ("zones", "zone")},
)
