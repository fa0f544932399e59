"""Read NEXT, and check each of its tables against last year's case."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from pra.arrays import names
from pra.auction.case.inputs import Inputs, table_names
from pra.planning.forecast.schema import CHANGED_SETTINGS, CHOICES, TABLES, Choices
from pra.posting.accreditation import MISO_SEASONS, class_of, not_a_technology
from pra.posting.schema import ERZ
from pra.posting.zone_names import ZoneNames, is_erz
from pra.tables.checks import given, refuse_twins, refuse_unknown
from pra.tables.columns import SYSTEM
from pra.tables.read.reader import INPUT_PREFIX, Options, read_frames, read_tables
from pra.tables.read.settings import read_setting_values
from pra.tables.seasons import refuse_repeats, rows_in, season_key
from pra.tables.spelling import key, listed, quoted, suggestion
from pra.tables.table import Notes, Table
from pra.tables.years import first_year, not_a_year, year_name

Source = Path | Mapping[str, pd.DataFrame]
IN_A_REPORT = "next_"
"""A forecast's workbook holds NEXT under this prefix, beside the case's tables of the same names."""
NET_CONES = ("net_cone_usd_mw_year", "last_net_cone_usd_mw_year")
LIMITS = ("lcr_mw", "cil_mw", "cel_mw")
_ZONE_FIGURES = ("cone_usd_mw_year", "initial_prmr_mw", *LIMITS)
_YEARLY = ("cone_usd_mw_year", *NET_CONES)
_MOST_YEARS_AHEAD = 10
SUMS_AGREE_MW = 5.0
"""MISO rounds each zone's figure, so their sum may miss the System's by this much."""


@dataclass(frozen=True)
class NextYear:
    """NEXT, with its seasons and zones spelt as last year's case spells them."""

    first_year: int
    years_ahead: int
    tables: Mapping[str, Table]
    settings: Mapping[str, str]
    """Those of a case that it sets."""
    choices: Choices
    chosen: frozenset[str]
    """The names of the choices that it sets."""
    warnings: Sequence[str]

    @property
    def name(self) -> str:
        return year_name(self.first_year)

    def record(self, table: str, column: str, season: str, zone: str = "") -> int | None:
        """The record that gives a figure, if one does."""
        rows = self.tables[table]
        for record in _records_for(rows, column, season):
            if not np.isnan(rows[column][record]) and (not zone or rows["zone"][record] == zone):
                return int(record)
        return None

    def of_season(self, column: str, season: str) -> float | None:
        record = self.record("seasons", column, season)
        return None if record is None else float(self.tables["seasons"][column][record])

    def of_zone(self, column: str, season: str, zone: str) -> float | None:
        record = self.record("zones", column, season, zone)
        return None if record is None else float(self.tables["zones"][column][record])


def _records_for(table: Table, column: str, season: str) -> list[int]:
    """A yearly figure holds for every season, in whichever season's row it stands."""
    return list(range(len(table))) if column in _YEARLY else rows_in(table, season).tolist()


def read_next_year(source: Source, last: Inputs) -> NextYear:
    notes = Notes()
    tables = _read(source, notes)
    notes.raise_problems()
    values, records = read_setting_values(tables["settings"], (*CHANGED_SETTINGS, *CHOICES), notes)
    first = _first_year(tables["settings"], values, records, last, notes)
    for name, table in tables.items():
        if "season" in table.columns and name != "past_auctions":
            tables[name] = _in_known_seasons(table, last, notes)
    tables = {name: _with_known_places(table, last) for name, table in tables.items()}
    chosen = {column.name: values.pop(column.name) for column in CHOICES if column.name in values}
    if chosen.get("offer_most_segments", 1) % 1:
        notes.refuse(tables["settings"], [records["offer_most_segments"]], "value", "give a whole number of segments.")
    if values.get("demand") == "vertical" and len(tables["demand_curves"]):
        why = "demand is vertical, but there are demand curves. Clear this cell, or delete the curves."
        notes.refuse(tables["settings"], [records["demand"]], "value", why)
    _check_names(tables, last, notes)
    notes.raise_problems()
    values["planning_year"] = year_name(first)
    return NextYear(
        first_year=first,
        years_ahead=first - (first_year(last.settings.planning_year) or first - 1),
        tables=tables,
        settings={name: v if isinstance(v, str) else f"{v:.15g}" for name, v in values.items() if v == v},
        choices=Choices(**chosen),
        chosen=frozenset(chosen),
        warnings=notes.warnings,
    )


def _read(source: Source, notes: Notes) -> dict[str, Table]:
    if not isinstance(source, Path):
        return read_frames(source, TABLES, notes)
    sheets = table_names(source) if source.is_file() and source.suffix.lower() == ".xlsx" else []
    prefix = INPUT_PREFIX + IN_A_REPORT
    is_a_report = any(sheet.startswith(prefix) for sheet in sheets)
    return read_tables(source, TABLES, notes, Options(sheet_prefix=prefix if is_a_report else ""))


def _first_year(
    settings: Table, values: Mapping[str, object], records: Mapping[str, int], last: Inputs, notes: Notes
) -> int:
    typed = str(values.get("planning_year", ""))
    last_first = first_year(last.settings.planning_year)
    example = year_name(last_first + 1) if last_first else "2026/27"
    if not typed:
        why = f"a forecast needs the planning_year to forecast. Enter it, such as {example}."
        if "planning_year" in records:
            notes.refuse(settings, [records["planning_year"]], "value", why)
        else:
            notes.problems.append(f"{settings.source}: {why}")
        return 0
    first = first_year(typed)
    cell = [records["planning_year"]]
    if not first:
        notes.refuse(settings, cell, "value", not_a_year(typed))
    elif last_first and not last_first < first <= last_first + _MOST_YEARS_AHEAD:
        why = f"the case is for {year_name(last_first)}, so enter one of the {_MOST_YEARS_AHEAD} years after it"
        notes.refuse(settings, cell, "value", f"{why}, such as {example}.")
    elif last_first and first > last_first + 1:
        why = (
            f"this is {first - last_first} years after the case. The default spreads of load and supply are widened "
            "by the square root of that, and nothing grows unless you give it."
        )
        notes.warn(settings, cell, "value", why)
    return first or 0


def _in_known_seasons(table: Table, last: Inputs, notes: Notes) -> Table:
    """MISO posts all four seasons together, so one that last year's case lacks is left out, and not refused."""
    spelt = {season_key(auction.season): auction.season for auction in last.auctions}
    known = {"": "", "all": "", "allseasons": ""} if table.spec.name != "seasons" else {}
    known |= spelt
    keys = [season_key(typed) for typed in table["season"]]
    absent = [i for i, season in enumerate(keys) if season not in known and season in MISO_SEASONS]
    unknown = [i for i, season in enumerate(keys) if season not in known and season not in MISO_SEASONS]
    notes.refuse(
        table,
        unknown,
        "season",
        lambda i: (
            f"{quoted(table['season'][i])} is not a season of the case. "
            + suggestion(table["season"][i], spelt.values())
        ),
    )
    figures = [given(table, column.name) for column in table.spec.columns if column.numeric]
    if unused := [i for i in absent if any(column[i] for column in figures)]:
        seasons = listed(dict.fromkeys(keys[i] for i in unused))
        notes.warn(table, unused[:1], "season", f"last year's case has no {seasons}, so those rows are not used.")
    kept = [i for i, season in enumerate(keys) if season in known]
    return table.take(kept).with_columns(season=names([known[keys[i]] for i in kept]))


def _with_known_places(table: Table, last: Inputs) -> Table:
    """MISO prints Zone 1 as Z1 or LRZ 1, and North/Central as North."""
    places = ZoneNames.of(last)

    def zone(typed: str) -> str:
        found = places.find(typed) if typed else None
        if found is None and is_erz(typed) and ERZ in places.names:
            return ERZ
        if found is None and typed and table.spec.name == "zones":
            found = places.total(typed)
        return found or typed

    respelt = {c: names([zone(typed) for typed in table[c]]) for c in ("zone", "load_zone") if c in table.columns}
    for column in table.columns.keys() & {"curve", "from_subregion", "to_subregion"}:
        respelt[column] = names([places.total(typed) or typed for typed in table[column]])
    return table.with_columns(**respelt)


def _check_names(tables: dict[str, Table], last: Inputs, notes: Notes) -> None:
    every_zone = ZoneNames.of(last).names
    local = list(dict.fromkeys(last.tables["zones"]["zone"]))
    regions = [SYSTEM, *last.auctions[0].zones.subregions]
    refuse_twins(tables["seasons"], ["season"], notes)
    zones = tables["zones"]
    is_external = np.array([name not in local and (name in every_zone or is_erz(name)) for name in zones["zone"]], bool)
    for column in _ZONE_FIGURES[1:]:
        why = "an external zone keeps last year's figures, so this is not used."
        notes.warn(zones, is_external & given(zones, column), column, why)
    zones = tables["zones"] = zones.take(np.flatnonzero(~is_external))
    refuse_unknown(zones, "zone", [*local, *regions], "a zone or a sub-region of the case", notes)
    is_region = np.array([name in regions and name not in local for name in zones["zone"]], dtype=bool)
    for column in _ZONE_FIGURES:
        why = "only Net CONE can be given for a sub-region. Give this by zone, or for the System in the seasons table."
        notes.refuse(zones, is_region & given(zones, column), column, why)
    for column in (*_ZONE_FIGURES, *NET_CONES):
        _refuse_two_figures(zones, column, [auction.season for auction in last.auctions], notes)
    changes = tables["supply_changes"]
    for table in (changes, tables["quotes"]):
        refuse_unknown(table, "zone", every_zone, "a zone of the case", notes)
    refuse_repeats(changes, ["resource"], [auction.season for auction in last.auctions], notes)
    technology = changes["technology"]
    unknown = [i for i, typed in enumerate(technology) if typed and class_of(typed) is None]
    notes.refuse(changes, unknown, "technology", lambda i: not_a_technology(technology[i]))
    chance_pct = changes["probability_pct"]
    notes.warn(
        changes,
        (chance_pct > 0) & (chance_pct <= 1),
        "probability_pct",
        lambda i: f"this is read as {chance_pct[i]:g}%. If you mean {100 * chance_pct[i]:g}%, enter that.",
    )
    units = {key(name) for name in tables["own_units"]["resource"]}
    offers = tables["own_offers"]
    twice = [i for i, name in enumerate(offers["resource"]) if key(name) in units]
    notes.refuse(offers, twice, "resource", "this unit is in own_units too. Keep it in one of the two tables.")


def _refuse_two_figures(zones: Table, column: str, seasons: Sequence[str], notes: Notes) -> None:
    faults: dict[int, str] = {}
    for season in seasons:
        first_of: dict[str, int] = {}
        for record in _records_for(zones, column, season):
            if np.isnan(zones[column][record]):
                continue
            first = first_of.setdefault(zones["zone"][record], record)
            if zones[column][record] != zones[column][first]:
                clash = f"row {zones.rows[first]} gives {quoted(zones['zone'][record])} another {column}"
                if column in _YEARLY:
                    faults[record] = f"{clash}. It is one figure for the whole year, so keep one."
                else:
                    faults[record] = f"{clash} for {season}. Keep one. A blank season means every season."
    notes.refuse(zones, faults, column, faults.__getitem__)
