"""The settings of a case."""

import calendar
from dataclasses import dataclass, replace

from pra.rules import PAPERS, RuleSet, in_force
from pra.tables.columns import MW, PERCENT, YES_NO
from pra.tables.read.settings import declared_settings, number_setting, read_setting_values, setting
from pra.tables.schema import Unit
from pra.tables.table import Notes, Table
from pra.tables.years import first_year, not_a_year, year_name
from pra.version import FORMAT_VERSION


@dataclass(frozen=True)
class Settings:
    """Each value is text, and "" where it is not set."""

    name: str = setting("", "The title of reports. Blank means the file's or folder's name.")
    planning_year: str = setting("", "Such as 2025/26. It sets the days in the year, and dates lock-ins.")
    rules: str = setting(
        "",
        "The rules of MISO's 2023 design papers, or those in force in planning_year. Blank means the papers.",
        papers=(),
        in_force=(),
        added_later=True,
    )
    demand: str = setting(
        "curves", "Demand curves, or the vertical demand in use before 2025.", curves=("curve", "rbdc"), vertical=()
    )
    curve_shape: str = setting(
        "",
        "Whether a point's price holds back to the point before it, or points are joined by straight lines. "
        "Needed for a curve of several points.",
        step=("steps", "stepped"),
        linear=(),
    )
    curve_rule: str = setting(
        "",
        "Whether the System and sub-regional curves add, or the higher one applies. Needed with both.",
        additive=(),
        envelope=(),
    )
    shortage_pricing: str = setting(
        "",
        "Whether CONE is spread over all short seasons, with a cap on the year, or paid in full in each. "
        "Leave it blank to follow the rules.",
        annual_cap=(),
        seasonal_cone=(),
    )
    truncation_pct: str = number_setting(
        "",
        "Cut each curve off this many percent over its anchor point, or else its Initial PRMR. "
        "MISO weighed 6, and dropped it.",
        PERCENT,
        1000,
    )
    truncation_pricing: str = setting(
        "",
        "The price where a curve is cut off: the curve's there, the uncut auction's, or the marginal offer's. "
        "These are MISO's options 1, 2 and 3. Needed with truncation_pct.",
        demand=("option 1", "1"),
        intersection=("option 2", "2"),
        supply=("option 3", "3"),
    )
    link_seasons: str = setting(
        "",
        "Whether to clear the seasons together, with the links in the offers' season_link. MISO does not. "
        "Blank means no.",
        added_later=True,
        **YES_NO,
    )
    conduct_threshold_pct: str = number_setting(
        "10",
        "For pra screen: how far an offer may pass its reference, in percent of daily CONE. An assumption.",
        PERCENT,
        1000,
    )
    withholding_threshold_mw: str = number_setting(
        "50",
        "For pra screen: the accredited MW that a participant may leave unoffered in a zone. An assumption.",
        MW,
        1e7,
    )
    impact_threshold_pct: str = number_setting(
        "10",
        "For pra screen: the price effect that fails the impact test, in percent of daily CONE. An assumption.",
        PERCENT,
        1000,
    )
    hhi_threshold: str = number_setting(
        "1800",
        "For pra screen: the HHI above which a market is concentrated, from the 2023 US Merger Guidelines.",
        Unit("", {}),
        10_000,
    )
    docket: str = setting("", "For an exhibit: the docket number.", added_later=True)
    exhibit: str = setting("", "For an exhibit: its number.", added_later=True)
    public_least_parties: str = number_setting(
        "3",
        "For a public report: MW from fewer parties than this are folded together.",
        Unit("", {}),
        1000,
        minimum=1,
        added_later=True,
    )
    confidential: str = setting(
        "",
        "yes marks even a public report Confidential. A saved what-if sets it if it changes few parties' own figures.",
        added_later=True,
        **YES_NO,
    )
    format_version: str = setting(str(FORMAT_VERSION), "The version of the file format.")

    @property
    def named_rule_set(self) -> RuleSet:
        """What `rules` and `planning_year` alone choose."""
        first = first_year(self.planning_year)
        return in_force(first) if first and self.rules == "in_force" else PAPERS

    @property
    def overrides_rules(self) -> bool:
        return self.shortage_pricing not in ("", self.named_rule_set.shortage_pricing)

    @property
    def rule_set(self) -> RuleSet:
        """The rules that apply. A setting that is given by name wins."""
        named = self.named_rule_set
        return replace(named, shortage_pricing=self.shortage_pricing) if self.overrides_rules else named

    @property
    def days_in_year(self) -> int:
        """A planning year runs from 1 June, so its February is in the second calendar year."""
        first = first_year(self.planning_year)
        return 366 if first and calendar.isleap(first + 1) else 365


DECLARED = declared_settings(Settings)


def read_settings(table: Table, notes: Notes) -> tuple[Settings, bool]:
    """The settings, and whether all of them could be read."""
    problems_before = len(notes.problems)
    columns = [replace(column, default=None) for column in DECLARED]
    found, records = read_setting_values(table, columns, notes)
    values = {name: v if isinstance(v, str) else f"{v:.15g}" for name, v in found.items() if v == v}
    for name in ("link_seasons", "confidential"):
        if values.get(name) == "no":
            del values[name]
    if typed := values.pop("planning_year", ""):
        if first := first_year(typed):
            values["planning_year"] = year_name(first)
        else:
            notes.refuse(table, [records["planning_year"]], "value", not_a_year(typed))
    if "truncation_pct" in values and "truncation_pricing" not in values and len(notes.problems) == problems_before:
        why = (
            "truncation_pct needs a truncation_pricing. Add demand (the curve's price where it is cut), "
            "intersection (the uncut auction's) or supply (the marginal offer's)."
        )
        notes.refuse(table, [records["truncation_pct"]], "value", why)
    if values.get("rules") == "in_force" and "planning_year" not in values and len(notes.problems) == problems_before:
        why = "the rules in force depend on the year. Set planning_year, as in 2025/26, or set rules to papers."
        notes.refuse(table, [records["rules"]], "value", why)
    settings = Settings(**values)
    if settings.rules and settings.overrides_rules and len(notes.problems) == problems_before:
        whose = f"the rules in force in {settings.planning_year}" if settings.rules == "in_force" else "the papers"
        why = (
            f"shortage_pricing is {settings.shortage_pricing}, which overrides {whose} "
            f"({settings.named_rule_set.shortage_pricing}). Unless you chose that, clear this cell."
        )
        notes.warn(table, [records["shortage_pricing"]], "value", why)
    return settings, table.sound and len(notes.problems) == problems_before
