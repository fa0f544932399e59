"""The settings of a study. Each is declared as a column, so that its value is read like any other cell."""

import itertools
import math
from dataclasses import dataclass, replace

from pra.rules import PAPERS, RuleSet, in_force
from pra.tables.columns import DAYS, MW, PERCENT, YES_NO
from pra.tables.read.settings import declared_settings, number_setting, read_setting_values, setting
from pra.tables.schema import Unit
from pra.tables.table import Notes, Table
from pra.tables.years import first_year, not_a_year, year_name

LOW_MARGIN_PCT = 3.0
ASSUMED_WEIGHT = 3.0
GAS = Unit("$/MMBtu", {"usdmmbtu": 1, "usd": 1})


@dataclass(frozen=True)
class Settings:
    """A number that is not set is NaN."""

    name: str = setting("", "The title of reports. Blank means the file's name.")
    planning_year: str = setting("", "Such as 2026/27. Needed where rules is in_force.", added_later=True)
    rules: str = setting(
        "",
        "The rules of MISO's 2023 design papers, or those in force in planning_year. Blank means the papers.",
        added_later=True,
        papers=(),
        in_force=(),
    )
    first_hour: float = number_setting(
        math.nan, "The hour at which the first season starts. Earlier hours go to the end of the year.", None, 1e7
    )
    load_error_pct: float = number_setting(0.0, "The standard deviation of load forecast error.", PERCENT, 25)
    load_error_step_pct: float = number_setting(
        math.nan,
        "The distance between levels of forecast error. Blank means one deviation.",
        PERCENT,
        25,
        minimum=0.001,
    )
    load_error_levels: float = number_setting(
        7.0, "How many levels of forecast error: an odd number.", None, 21, minimum=3
    )
    fixed_maintenance_pct: float = number_setting(
        80.0, "The share of planned outages that has the same dates in every weather year.", PERCENT, 100
    )
    dispatch_order: str = setting(
        "storage_first",
        "Whether storage or demand response is used first in a shortage. It can decide what storage is worth.",
        added_later=True,
        storage_first=("storage",),
        demand_response_first=("demand response", "dr first"),
    )
    target_metric: str = setting(
        "",
        "Whether the target counts days short at their peak, or days with any short hour. Blank follows the rules.",
        lole_days=(),
        event_days=(),
    )
    target_days: float = number_setting(0.1, "The reliability target for the year.", DAYS, 100, minimum=1e-4)
    season_floor_days: float = number_setting(0.01, "The least risk that a season carries. 0 means none.", DAYS, 100)
    accreditation: str = setting(
        "", "The basis of the PRMR, the curves and the offers. Blank follows the rules.", ucap=(), direct_lol=("dlol",)
    )
    schedule_53_ratio: str = setting(
        "",
        "Whether UCAP is shared by ISAC within each class, or among all thermal units. Blank follows the rules.",
        added_later=True,
        by_class=("class",),
        system=("one",),
    )
    missing_tier_2_hours: str = setting(
        "class_pct",
        "What fills a tier 2 of under 65 hours: the class's percentage, as the papers propose, or the unit's Annual "
        "Average Offered Capacity, which needs its past_availability.",
        added_later=True,
        class_pct=("class",),
        aaoc=(),
    )
    direct_lol_weights: str = setting(
        "hours",
        "Whether Direct-LOL averages over hours, or weighs each short hour by its unserved energy.",
        added_later=True,
        hours=(),
        eue=("eue_mwh",),
    )
    low_margin_pct: float = number_setting(
        math.nan,
        "Direct-LOL also counts hours whose margin is at most this share of load. Blank means 3 where rules is "
        "in_force, or else none.",
        PERCENT,
        25,
        added_later=True,
    )
    lol_hour_weight: float = number_setting(
        math.nan,
        "In Direct-LOL, how many low-margin hours one loss-of-load hour counts for. Blank means 3, an assumption.",
        None,
        1e6,
        minimum=1,
        added_later=True,
    )
    transition_years: float = number_setting(
        1.0,
        "Direct-LOL arrives in this many equal steps, which end in its first year. The papers proposed 3.",
        None,
        10,
        minimum=1,
        added_later=True,
    )
    use_elcc: str = setting(
        "no",
        "Whether wind, solar and storage with no ucap_pct take their class's ELCC at the PRMR as their UCAP.",
        added_later=True,
        yes=YES_NO["yes"],
        no=YES_NO["no"],
    )
    elcc_metric: str = setting(
        "lolh_hours",
        "The risk that an ELCC holds level.",
        added_later=True,
        lolh_hours=("lolh",),
        lole_days=("lole",),
        event_days=(),
        eue_mwh=("eue",),
    )
    elcc_risk: str = setting(
        "as_is",
        "For --elcc: whether that risk is the fleet's own without the subject, or the whole fleet's at the PRMR.",
        added_later=True,
        as_is=(),
        prmr=("target",),
    )
    mri_step_mw: float = number_setting(
        math.nan, "The distance between points of a curve. Blank means about 1/600 of the peak.", MW, 1e5, minimum=0.001
    )
    mri_fit: str = setting(
        "points",
        "Whether demand curves join the MRI points, or follow a smooth curve fitted to them.",
        added_later=True,
        points=(),
        smooth=(),
    )
    adjust_curves: str = setting(
        "no",
        "Whether to scale the demand curves until supply at the PRMR earns Net CONE under the shocks of their check.",
        added_later=True,
        yes=YES_NO["yes"],
        no=YES_NO["no"],
    )
    net_cone_rents: str = setting(
        "regional",
        "Whether Net CONE subtracts the sub-region's mean rent or the zone's own.",
        regional=(),
        zonal=("zone",),
    )
    forward_gas_usd_mmbtu: float = number_setting(
        math.nan, "The gas futures price, which scales rents through the energy_prices table.", GAS, 1000, minimum=0.01
    )
    opt_out_adder: str = setting("seasonal", "An adder for each season, or one for all.", seasonal=(), constant=())
    supply_shock_pct: float = number_setting(
        1.5, "The standard deviation of supply in the check of curves.", PERCENT, 15
    )
    demand_shock_pct: float = number_setting(
        1.0, "The standard deviation of demand in the check of curves.", PERCENT, 15
    )

    @property
    def rule_set(self) -> RuleSet:
        """What `rules` chooses. The properties below let a setting that is given by name win over it."""
        first = first_year(self.planning_year)
        return in_force(first) if first and self.rules == "in_force" else PAPERS

    @property
    def metric(self) -> str:
        return self.target_metric or ("event_days" if self.rule_set.counts_any_short_hour else "lole_days")

    @property
    def demand_response_first(self) -> bool:
        return self.dispatch_order == "demand_response_first"

    @property
    def has_one_ratio(self) -> bool:
        """Under Direct-LOL, Schedule 53 is as it last was."""
        if self.schedule_53_ratio:
            return self.schedule_53_ratio == "system"
        return self.rule_set.one_schedule_53_ratio or self.rule_set.direct_lol

    @property
    def transition(self) -> dict[int, float]:
        """The share of the way from Schedule 53 to Direct-LOL, in each year that has a step."""
        last = next(year for year in itertools.count(2000) if in_force(year).direct_lol)
        steps = self.transition_years
        return {last - earlier: 1 - earlier / steps for earlier in reversed(range(int(steps)))}

    @property
    def direct_lol_share(self) -> float:
        first = first_year(self.planning_year)
        if self.accreditation or self.rules != "in_force" or not first:
            return float(self.accreditation == "direct_lol")
        return max((share for year, share in self.transition.items() if year <= first), default=0.0)

    @property
    def low_margin(self) -> float:
        """As a share of load. At zero, only loss-of-load hours count."""
        if self.direct_lol_weights == "eue":
            return 0.0
        usual_pct = LOW_MARGIN_PCT if self.rules == "in_force" else 0.0
        return (usual_pct if math.isnan(self.low_margin_pct) else self.low_margin_pct) / 100

    @property
    def short_hour_weight(self) -> float:
        return ASSUMED_WEIGHT if math.isnan(self.lol_hour_weight) else self.lol_hour_weight

    @property
    def load_error_step(self) -> float:
        return self.load_error_pct if math.isnan(self.load_error_step_pct) else self.load_error_step_pct


DECLARED = declared_settings(Settings)


def read_settings(table: Table, notes: Notes, simulated: bool) -> Settings:
    """Only a study that is to be `simulated` depends on its rules."""
    values, records = read_setting_values(table, DECLARED, notes)
    if first := first_year(typed_year := values.pop("planning_year", "")):
        values["planning_year"] = year_name(first)
    elif typed_year:  # before there were rules, a row of this name was the user's own note
        report = notes.refuse if "rules" in values else notes.warn
        report(table, [records["planning_year"]], "value", not_a_year(typed_year))
    settings = Settings(**values)

    def refuse(why: str, *names: str) -> None:
        notes.refuse(table, [next(records[name] for name in names if name in records)], "value", why)

    if settings.load_error_levels % 2 != 1:
        refuse("the levels lie evenly about zero. Enter an odd number, such as 5.", "load_error_levels")
    if settings.load_error_levels // 2 * settings.load_error_step >= 100:
        refuse("the lowest level of forecast error leaves no load. Use fewer levels.", "load_error_levels")
    if settings.season_floor_days > settings.target_days:
        refuse("season_floor_days is above target_days. Lower the floor.", "season_floor_days", "target_days")
    if settings.transition_years % 1:
        refuse("this is not a whole number of years. Round it.", "transition_years")
    if simulated and settings.rules == "in_force":
        if not typed_year:
            why = "the rules in force depend on the year. Set planning_year, as in 2026/27, or set rules to papers."
            refuse(why, "rules")
        _warn_of_overrides(settings, table, records, notes)
    return settings


def _warn_of_overrides(settings: Settings, table: Table, records: dict[str, int], notes: Notes) -> None:
    """Earlier templates filled these cells in, so a value there may not have been chosen."""
    ruled = replace(settings, target_metric="", accreditation="")
    overrides = {
        "target_metric": settings.metric != ruled.metric,
        "accreditation": settings.direct_lol_share != ruled.direct_lol_share,
    }
    why = f"this overrides the rules in force in {settings.planning_year}. Unless you chose that, clear this cell."
    notes.warn(table, [records[name] for name, differs in overrides.items() if differs], "value", why)
