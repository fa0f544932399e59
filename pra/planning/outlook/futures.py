"""Read an outlook's changes, and arrange them by future and by planning year."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from pra.auction.case.inputs import Inputs
from pra.errors import InputError
from pra.planning.scenarios.cautions import row_warnings
from pra.planning.scenarios.changes import changes_prmr, tables_by_season
from pra.planning.scenarios.following import CONE
from pra.planning.scenarios.reader import read_changes
from pra.planning.scenarios.row_reader import RowReader
from pra.planning.scenarios.scenarios import Family, Row
from pra.planning.scenarios.schema import DRAW_OPTIONS, SCENARIOS
from pra.tables.checks import given
from pra.tables.columns import YES_NO
from pra.tables.schema import Column, TableSpec
from pra.tables.table import Notes, Table
from pra.tables.years import first_year, not_a_year, year_name

MOST_YEARS = 20
MOST_FUTURES = 50
MOST_DRAWS = 10_000
_YEARS_WITH_REPEATS = 5
_OWN_COLUMNS = {
    "scenario": {"required": False, "description": "The future that the row is part of. Blank means every future."},
    "draws": {"maximum": MOST_DRAWS},
    "weight": {"description": "An outlook does not use it."},
    **{column.name: {"description": "An outlook does not take it."} for column in DRAW_OPTIONS},
}
CHANGES = TableSpec(
    "changes",
    "For pra outlook: a scenario table in which each change holds from its planning year on.",
    (
        Column("planning_year", "name", "The first year with the change, such as 2027/28.", synonyms=("year",)),
        *(replace(column, **_OWN_COLUMNS.get(column.name, {})) for column in SCENARIOS.columns),  # type: ignore[arg-type]
        Column(
            "repeat",
            "keyword",
            "yes makes the change again in each later year, so that growth compounds.",
            required=False,
            synonyms=("every year", "each year", "yearly"),
            choices=YES_NO,
            default="no",
        ),
    ),
    synonyms=("scenarios",),
)


@dataclass(frozen=True)
class Future:
    name: str
    rows: dict[int, list[Row]]
    """The changes that are made in each year of the outlook, by the calendar year in which it starts."""
    draws: int


def read_futures(
    inputs: Inputs, source: Path | pd.DataFrame, years: int | None, seed: int
) -> tuple[list[Future], list[str]]:
    if years is not None and not (1 <= years <= MOST_YEARS and years == int(years)):
        raise InputError(f"An outlook cannot have {years:,} years. Give 1 to {MOST_YEARS}, counting the case's own.")
    notes = Notes()
    base = tables_by_season(inputs)
    table = read_changes(source, CHANGES, base, seed, notes)
    starts = _starts(table, notes)
    span = _span(inputs, table, starts, years, notes)
    reader = RowReader(table, base)
    in_order = sorted(range(len(table)), key=starts.__getitem__)
    families = []
    for name in dict.fromkeys(sorted(table["scenario"], key=bool)):
        records = [record for record in in_order if table["scenario"][record] in ("", name)]
        title = name or ("Shared changes only" if any(table["scenario"]) else "Outlook")
        families.append((reader.family(title, records), records))
    reader.report_faults(notes)
    if (table["weight"] >= 0).any():
        notes.warnings.append(f"{table.source}: an outlook shows each future by itself, so the weights are not used.")
    if (count := sum(family.size // max(family.draws, 1) for family, _ in families)) > MOST_FUTURES:
        notes.problems.append(f"{table.source}: it makes {count:,} futures, and the limit is {MOST_FUTURES}. Split it.")
    notes.raise_problems()
    futures = []
    for family, records in families:
        pairs = zip(records, family.rows, strict=True)
        sets_year = [record for record, row in pairs if ("setting", "planning_year") in row.change.filters]
        notes.refuse(table, sets_year, "column", "the outlook sets each planning year itself. Delete this row.")
        due = {
            year: [i for i, r in enumerate(records) if _is_due(year, starts[r], table["repeat"][r])] for year in span
        }
        for point in map(family.at, range(0, family.size, max(family.draws, 1))):
            rows = _with_curves_following(point)
            futures.append(Future(point.name, {year: [rows[i] for i in due[year]] for year in span}, point.draws))
    notes.raise_problems()
    return futures, [*notes.warnings, *row_warnings(inputs, [family for family, _ in families])]


def _is_due(year: int, start: int, repeat: str) -> bool:
    return year == start or (year > start and repeat == "yes")


def _starts(table: Table, notes: Notes) -> list[int]:
    typed = table["planning_year"]
    starts = [first_year(year) or 0 for year in typed]
    notes.refuse(
        table, [i for i, year in enumerate(starts) if not year], "planning_year", lambda i: not_a_year(typed[i])
    )
    once = (table["operation"] == "new") | (table["operation"] == "remove")
    why = "a row can come or go only once. To add MW in each year, repeat a row that adds to mw."
    notes.refuse(table, once & (table["repeat"] == "yes"), "repeat", why)
    why = "an outlook draws plain normal changes only. Clear this cell, or sweep the year that --save-case writes."
    for column in DRAW_OPTIONS:
        notes.refuse(table, given(table, column.name), column.name, why)
    notes.refuse(table, (table["operation"] == "power") & (table["sd"] > 0), "sd", why)
    notes.raise_problems()
    return starts


def _span(inputs: Inputs, table: Table, starts: Sequence[int], years: int | None, notes: Notes) -> range:
    """The outlook's years. Unless their number is given, they reach the last change."""
    first = first_year(inputs.settings.planning_year) or min(starts)
    if not inputs.settings.planning_year:
        notes.warnings.append(
            f"The case has no planning_year, so the outlook starts with its first change, in {year_name(first)}. "
            "To start with the case as it is, add planning_year to its settings."
        )
    early = [i for i, year in enumerate(starts) if year < first]
    why = f"this is before the case's planning year, {year_name(first)}. Enter that year or a later one."
    notes.refuse(table, early, "planning_year", why)
    usual = max(max(starts) - first + 1, _YEARS_WITH_REPEATS if "yes" in table["repeat"] else 1)
    span = range(first, first + int(years or min(usual, MOST_YEARS)))
    why = f"the outlook ends with {year_name(span[-1])}, so this change is never made."
    notes.warn(table, [i for i, year in enumerate(starts) if year > span[-1]], "planning_year", why)
    return span


def _with_curves_following(family: Family) -> list[Row]:
    """The curves follow every change of Initial PRMR. They follow CONE unless some row moves their prices itself."""
    changes = [row.change for row in family.rows]
    priced = any((change.table, change.column) == ("demand_curves", "price_usd_mw_day") for change in changes)
    return [
        replace(
            row, change=replace(change, moves_curves=changes_prmr(change) or (change.column == CONE and not priced))
        )
        for row, change in zip(family.rows, changes, strict=True)
    ]
