"""The settings of a case."""

import calendar
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from pra.case.schema import MW, PERCENT
from pra.errors import InputError
from pra.tables.numbers import CellError, read_number
from pra.tables.schema import Column, Unit
from pra.tables.spelling import key, keywords, nearest, quoted, suggestion
from pra.tables.table import Notes, Table
from pra.version import FORMAT_VERSION


def _setting(default: str, description: str, **choices: tuple[str, ...]) -> Any:
    return field(default=default, metadata={"description": description, "choices": choices})


def _number(default: str, description: str, unit: Unit, maximum: float) -> Any:
    column = Column("value", "number", description, unit=unit, maximum=maximum)
    return field(default=default, metadata={"description": description, "choices": {}, "number": column})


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


DECLARED: Mapping[str, Mapping[str, Any]] = {s.name: {**s.metadata, "default": s.default} for s in fields(Settings)}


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
    known, problems_before = {key(name): name for name in DECLARED}, len(notes.problems)
    values: dict[str, str] = {}
    first_row: dict[str, int] = {}
    for record, (typed, value) in enumerate(zip(table["setting"], table["value"], strict=True)):
        name = known.get(key(typed))
        if not typed or typed.startswith("#"):
            continue
        if name is None:
            fault = f"{quoted(typed)} is not a setting. {suggestion(typed, DECLARED)}"
            choice = any(key(value) in keywords(declared["choices"]) for declared in DECLARED.values())
            if nearest(typed, DECLARED) or choice:
                notes.refuse(table, [record], "setting", f"{fault} To keep it as a note, put # before it.")
            else:
                notes.warn(table, [record], "setting", f"{quoted(typed)} is not a setting, and was not read.")
        elif name in first_row:
            notes.refuse(table, [record], "setting", f"{name} is also set in row {first_row[name]}. Keep one.")
        else:
            first_row[name] = table.rows[record]
            if value and (checked := _checked(name, value, table, record, notes)):
                values[name] = checked
    if "truncation_pct" in values and "truncation_pricing" not in values and len(notes.problems) == problems_before:
        notes.problems.append(
            f"{table.source}, row {first_row['truncation_pct']}: truncation_pct needs a truncation_pricing. Add demand "
            "(the curve's price where it is cut), intersection (the uncut auction's) or supply (the marginal offer's)."
        )
    return Settings(**values), table.sound and len(notes.problems) == problems_before


def _checked(name: str, value: str, table: Table, record: int, notes: Notes) -> str | None:
    if choices := DECLARED[name]["choices"]:
        if key(value) in keywords(choices):
            return keywords(choices)[key(value)]
        fault = f"{quoted(value)} is not a choice for {name}. Enter {' or '.join(choices)}."
    elif column := DECLARED[name].get("number"):
        try:
            return f"{read_number(value, column, 1.0, None if ',' in value else '.'):.15g}"
        except CellError as error:
            fault = str(error)
    elif name == "planning_year":
        if first := first_year(value):
            return year_name(first)
        fault = not_a_year(value)
    elif name == "format_version":
        version = re.fullmatch(r"([0-9]{1,9})([.,]0*)?", value)
        if version and int(version[1]) > FORMAT_VERSION:  # any other message could be wrong for that format
            raise InputError(
                f"{table.where(record, 'value')}: this case has format_version {value}, which is newer than this "
                f"pra reads ({FORMAT_VERSION}). Upgrade pra."
            )
        if version and int(version[1]) > 0:
            return str(int(version[1]))
        fault = f"{quoted(value)} is not a format_version. Enter {FORMAT_VERSION}."
    else:
        return value
    notes.refuse(table, [record], "value", fault)
    return None
