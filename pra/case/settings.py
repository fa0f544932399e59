"""The settings of a case."""

import calendar
import re
from dataclasses import dataclass, field, fields, replace
from functools import lru_cache
from typing import Any

from pra.case.schema import MW, PERCENT
from pra.tables.schema import Column, Unit
from pra.tables.settings import read_setting_values
from pra.tables.spelling import quoted
from pra.tables.table import Notes, Table
from pra.version import FORMAT_VERSION


def _setting(default: str, description: str, **choices: tuple[str, ...]) -> Any:
    declared = {"kind": "keyword" if choices else "name", "description": description, "choices": choices}
    return field(default=default, metadata=declared)


def _number(default: str, description: str, unit: Unit, maximum: float) -> Any:
    return field(
        default=default, metadata={"kind": "number", "description": description, "unit": unit, "maximum": maximum}
    )


@dataclass(frozen=True)
class Settings:
    """Each value is text, and "" where it is not set."""

    name: str = _setting("", "The title of reports. Blank means the file's or folder's name.")
    planning_year: str = _setting("", "Such as 2025/26. It sets the days in the year, and dates lock-ins.")
    demand: str = _setting(
        "curves",
        "Demand curves, or the vertical demand in use before 2025.",
        curves=("curve", "rbdc"),
        vertical=(),
    )
    curve_shape: str = _setting(
        "",
        "Whether a point's price holds back to the point before it, or points are joined by straight lines. "
        "Needed for a curve of several points.",
        step=("steps", "stepped"),
        linear=(),
    )
    curve_rule: str = _setting(
        "",
        "Whether the System and sub-regional curves add, or the higher one applies. Needed with both.",
        additive=(),
        envelope=(),
    )
    shortage_pricing: str = _setting(
        "annual_cap",
        "Whether CONE is spread over all short seasons, with a cap on the year, or paid in full in each.",
        annual_cap=(),
        seasonal_cone=(),
    )
    truncation_pct: str = _number(
        "", "Cut each curve off this many percent over Initial PRMR. MISO weighed 6, and dropped it.", PERCENT, 1000
    )
    truncation_pricing: str = _setting(
        "",
        "The price where a curve is cut off: the curve's there, the uncut auction's, or the marginal offer's. "
        "These are MISO's options 1, 2 and 3. Needed with truncation_pct.",
        demand=("option 1", "1"),
        intersection=("option 2", "2"),
        supply=("option 3", "3"),
    )
    conduct_threshold_pct: str = _number(
        "10",
        "For pra screen: how far an offer may pass its reference, in percent of daily CONE. An assumption.",
        PERCENT,
        1000,
    )
    withholding_threshold_mw: str = _number(
        "50",
        "For pra screen: the accredited MW that a participant may leave unoffered in a zone. An assumption.",
        MW,
        1e7,
    )
    impact_threshold_pct: str = _number(
        "10",
        "For pra screen: the price effect that fails the impact test, in percent of daily CONE. An assumption.",
        PERCENT,
        1000,
    )
    hhi_threshold: str = _number(
        "1800",
        "For pra screen: the HHI above which a market is concentrated, from the 2023 US Merger Guidelines.",
        Unit("", {}),
        10_000,
    )
    format_version: str = _setting(str(FORMAT_VERSION), "The version of the file format.")

    @property
    def days_in_year(self) -> int:
        """A planning year runs from 1 June, so its February is in the second calendar year."""
        first = first_year(self.planning_year)
        return 366 if first and calendar.isleap(first + 1) else 365


DECLARED = {
    s.name: Column(s.name, required=False, default=str(s.default) or None, **s.metadata) for s in fields(Settings)
}


@lru_cache
def first_year(planning_year: str) -> int | None:
    """
    >>> first_year("2025/26"), first_year("PY 2025-2026"), first_year("2025/27")
    (2025, 2025, None)
    """
    years = re.fullmatch(r"(?:PY ?)?([0-9]{4}) ?[-/\u2013] ?([0-9]{2}|[0-9]{4})", planning_year, re.IGNORECASE)
    return int(years[1]) if years and str(int(years[1]) + 1).endswith(years[2]) else None


def year_name(first: int) -> str:
    return f"{first}/{(first + 1) % 100:02}"


def not_a_year(typed: str) -> str:
    return f"{quoted(typed)} is not a planning year. Write both years, as in 2025/26."


def read_settings(table: Table, notes: Notes) -> tuple[Settings, bool]:
    """The settings, and whether all of them could be read."""
    problems_before = len(notes.problems)
    columns = [replace(column, default=None) for column in DECLARED.values()]
    found, records = read_setting_values(table, columns, notes)
    values = {name: v if isinstance(v, str) else f"{v:.15g}" for name, v in found.items() if v == v}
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
    return Settings(**values), table.sound and len(notes.problems) == problems_before
