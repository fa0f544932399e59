"""The tables of a loss-of-load study."""

from dataclasses import replace

from pra.tables import columns as shared
from pra.tables.columns import DAYS, MW, PERCENT, PRICE, SEASON, SEASON_DAYS, SEASON_NAME, TRANSFER_LIMIT, YES_NO
from pra.tables.schema import Column, TableSpec, Unit

HOURS = Unit("hours", {"h": 1, "hours": 1, "hr": 1, "hrs": 1})
MWH = Unit("MWh", {"mwh": 1, "gwh": 1000, "kwh": 0.001})
FAHRENHEIT = Unit("degrees F", {"f": 1, "degf": 1, "fahrenheit": 1})

YEAR = "year"
"""The season of the totals, and the one season of a study that has no seasons table."""
FAILING_KINDS = ("thermal", "btmg", "firm_import")
"""Their outages are drawn. Other kinds are derated by their outage rate."""
WEATHER_KINDS = ("wind", "solar")

_AREA = Column(
    "area", "name", "The area. It may be blank in a study of one.", required=False, synonyms=("subregion", "region")
)
_UNIT = Column("unit", "name", "The unit's name.", synonyms=("unit name", "resource", "generator", "unit id"))
_PAST_YEAR = Column("year", "name", "The past year. It may be blank if there is one.", required=False)
_HOUR = Column("hour", "number", "The hour's number, counted through the year.", synonyms=("hour of year",))


def _optional(name: str, description: str, unit: Unit | None, *synonyms: str, maximum: float = 1e7) -> Column:
    return Column(name, "number", description, required=False, unit=unit, synonyms=synonyms, maximum=maximum)


def _later(column: Column, minimum: float = 0.0) -> Column:
    return replace(column, added_later=True, minimum=minimum)


def _yes_no(name: str, description: str) -> Column:
    return Column(name, "keyword", description, required=False, choices=YES_NO, default="no")


SETTINGS = replace(shared.SETTINGS, description="Choices for the whole study, one to a row.")
SEASONS = TableSpec(
    "seasons",
    "A row for each season, in the order of the load's hours. Without it, the year is one season.",
    (
        SEASON_NAME,
        replace(SEASON_DAYS, required=False, description="Days in the season. Blank means hours / 24."),
        replace(
            _optional(
                "hours",
                "The season's hours in the load table. Blank means 24 x days. With fewer, they stand for the "
                "whole season, and its indices are scaled up.",
                None,
            ),
            minimum=1,
        ),
    ),
    required=False,
)
UNITS = TableSpec(
    "units",
    "Each resource, in one row for all seasons or in a row for each.",
    (
        replace(_UNIT, synonyms=(*_UNIT.synonyms, "name")),
        _AREA,
        SEASON,
        Column(
            "kind",
            "keyword",
            "How it is simulated. Use thermal for any unit that can run at its rating, hydro too. Use intermittent for "
            "run-of-river and biomass that are accredited by their past_output.",
            required=False,
            choices={
                "thermal": ("conventional",),
                "wind": (),
                "solar": ("pv",),
                "storage": ("battery", "pumped storage"),
                "demand_response": ("dr",),
                "btmg": ("behind the meter",),
                "firm_import": ("firm external",),
                "intermittent": ("run of river", "biomass"),
            },
            default="thermal",
        ),
        Column(
            "class",
            "name",
            "Its resource class, such as Gas. Blank means its kind.",
            required=False,
            synonyms=("resource class",),
        ),
        Column("mw", "number", "Its rating.", unit=MW, synonyms=("capacity", "icap", "rating", "gvtc")),
        _optional("mttf_h", "Mean time to fail.", HOURS, "mean time to fail", "mean time to failure", maximum=1e12),
        _optional("mttr_h", "Mean time to repair.", HOURS, "mean time to repair"),
        _optional(
            "forced_outage_pct",
            "Forced outage rate, in place of mttf_h. Enter 0 for a unit that never fails.",
            PERCENT,
            "forced outage rate",
            "eford",
            "efor",
            maximum=99,
        ),
        _optional(
            "planned_outage_days",
            "Days of maintenance a year, taken in one block.",
            DAYS,
            "maintenance days",
            maximum=366,
        ),
        _optional("storage_mwh", "For storage: the energy that it can deliver when full.", MWH, "energy"),
        replace(
            _optional(
                "efficiency_pct",
                "For storage: round-trip efficiency. Blank means 100.",
                PERCENT,
                "rte",
                "round trip efficiency",
                maximum=100,
            ),
            minimum=1,
        ),
        _optional("calls", "For demand response: the most calls in a season. Blank means no limit.", None),
        replace(
            _optional("call_h", "For demand response: the length of a call.", HOURS, "hours per call", "call length"),
            minimum=1,
        ),
        _optional(
            "ucap_pct",
            "Its UCAP as a share of its rating, such as an ELCC. Blank means that it is derived.",
            PERCENT,
            "elcc",
            "capacity credit",
            maximum=100,
        ),
        Column("hybrid", "name", "The hybrid whose interconnection it shares.", required=False),
        Column("zone", "name", "For pra curves: its zone in the auction.", required=False, synonyms=("lrz",)),
        _optional("offer_usd_mw_day", "For pra curves: its offer price. Blank means $0.", PRICE, "offer price"),
    ),
    synonyms=("generators", "fleet"),
)
LOAD = TableSpec(
    "load",
    "A row for each hour of each area and weather year, with that hour's weather. Weather years are equally likely. "
    "Times may stand in place of the hours, as in EIA-930, and areas or weather years may each have a column.",
    (
        _HOUR,
        _AREA,
        Column("weather_year", "name", "The weather year. Blank in a study of one.", False, synonyms=("year",)),
        Column("load_mw", "number", "The load, with losses.", unit=MW, synonyms=("demand", "mw")),
        _optional("wind_pct", "Output of the area's wind, as a share of its rating.", PERCENT, maximum=100),
        _optional("solar_pct", "Output of the area's solar, as a share of its rating.", PERCENT, maximum=100),
        replace(
            _optional("temperature_f", "The temperature, for cold-weather outages.", FAHRENHEIT, "temp", maximum=150),
            minimum=-100,
        ),
        Column("date", "time", "The hour's date, which places it in its season.", required=False, added_later=True),
    ),
    synonyms=("loads", "hourly load"),
)
LOAD_ERRORS = TableSpec(
    "forecast_errors",
    "Levels of load forecast error, in place of the load_error_pct setting.",
    (
        Column("error_pct", "number", "The change in every hour's load.", unit=PERCENT, minimum=-99, maximum=100),
        Column("probability_pct", "number", "Its probability. They sum to 100.", unit=PERCENT, maximum=100),
    ),
    required=False,
)
TRANSFER_LIMITS = TableSpec(
    "transfer_limits",
    "What one area can send another. A direction with no row carries nothing.",
    (
        Column("from_area", "name", "The exporting area.", synonyms=("from", "from subregion")),
        Column("to_area", "name", "The importing area.", synonyms=("to", "to subregion")),
        SEASON,
        TRANSFER_LIMIT,
    ),
    required=False,
    synonyms=("ties", "transfers"),
)
NON_FIRM_IMPORTS = TableSpec(
    "non_firm_imports",
    "Percentiles of the help from outside the system, which is drawn anew each hour.",
    (
        _AREA,
        SEASON,
        Column("percentile", "number", "From 0 to 100.", unit=PERCENT, maximum=100),
        Column("mw", "number", "The import at that percentile.", unit=MW, synonyms=("import",)),
    ),
    required=False,
)
COLD_OUTAGES = TableSpec(
    "cold_outages",
    "Further outages of a class of units as the temperature falls.",
    (
        _AREA,
        Column("class", "name", "A class of thermal units.", synonyms=("resource class",)),
        Column("below_f", "number", "Outages begin below this.", unit=FAHRENHEIT, minimum=-100, maximum=150),
        Column("mw_per_degree", "number", "The MW lost for each degree F below it."),
    ),
    required=False,
)
HYBRIDS = TableSpec(
    "hybrids",
    "The interconnection that the parts of each hybrid share.",
    (
        Column("hybrid", "name", "The hybrid's name, as in the units table."),
        SEASON,
        Column("interconnection_mw", "number", "The cap on its parts' accredited MW.", unit=MW, synonyms=("limit",)),
    ),
    required=False,
)
TIERS = TableSpec(
    "tiers",
    "For Schedule 53: each unit's past availability. A unit with no history takes its UCAP.",
    (
        _UNIT,
        SEASON,
        Column("tier1_mw", "number", "Mean availability outside the tight hours.", unit=MW),
        Column("tier2_mw", "number", "Mean availability in the tight hours.", unit=MW),
        _optional("tier2_hours", "Tight hours in a year's season. Blank means 65 or more.", HOURS),
    ),
    required=False,
)
AVAILABILITY = TableSpec(
    "past_availability",
    "For Schedule 53, in place of a unit's row in tiers: its availability in each past hour.",
    (
        _UNIT,
        SEASON,
        _PAST_YEAR,
        _HOUR,
        Column(
            "available_mw",
            "number",
            "The MW that it had available. MISO takes its real-time emergency maximum.",
            unit=MW,
        ),
        Column(
            "margin_pct",
            "number",
            "Its region's operating margin. Blank means that it is worked out from the last three columns.",
            required=False,
            unit=PERCENT,
            minimum=-100,
        ),
        _yes_no("max_gen", "Whether a Maximum Generation event was declared."),
        replace(
            _yes_no(
                "exempt",
                "For a full planned outage: tier_1 leaves the hour out of tier 1 alone, and tier_2 out of both tiers. "
                "yes leaves it out of both, whatever its MW.",
            ),
            choices={"yes": YES_NO["yes"], "no": (*YES_NO["no"], "none"), "tier_1": (), "tier_2": ()},
        ),
        _later(
            _optional("lead_time_h", "If it was off line: its time to start. Over 24 hours, it counts as 0 MW.", HOURS)
        ),
        _later(_optional("online_margin_mw", "Its region's spare MW on line.", MW), minimum=-1e7),
        _later(_optional("offline_margin_mw", "Its region's MW off line with a lead time of 12 hours or less.", MW)),
        _later(_optional("load_mw", "Its region's real-time load.", MW), minimum=1e-3),
    ),
    required=False,
)
PAST_OUTPUT = TableSpec(
    "past_output",
    "For run-of-river and biomass, whose kind is intermittent, and for storage: each unit's output in past hours.",
    (
        _UNIT,
        SEASON,
        _PAST_YEAR,
        _HOUR,
        Column("output_mw", "number", "The MW that it produced.", unit=MW),
        _optional("load_mw", "The system's load, whose top 3% are the peak hours. Blank means that all are.", MW),
    ),
    required=False,
    added_later=True,
)
TABLES = (
    SETTINGS,
    SEASONS,
    UNITS,
    LOAD,
    LOAD_ERRORS,
    TRANSFER_LIMITS,
    NON_FIRM_IMPORTS,
    COLD_OUTAGES,
    HYBRIDS,
    TIERS,
    AVAILABILITY,
    PAST_OUTPUT,
)
