"""Read a posting, and check each of its tables. Nothing is fitted here."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from pra.arrays import names
from pra.auction.case import schema as case
from pra.auction.case.check_network import check_seasons
from pra.auction.case.inputs import Inputs, check_tables, table_names
from pra.errors import InputError
from pra.posting.history import Line, line_of
from pra.posting.schema import ERZ, PLAIN_TABLES, SHAPE_SETTINGS, Shape
from pra.posting.zonal_table import FIGURES, Posted, read_zonal_tables, zonal_table_names
from pra.posting.zone_names import PostedNames, is_erz
from pra.tables.checks import distinct, refuse_empty, refuse_twins, require
from pra.tables.columns import SYSTEM
from pra.tables.read.reader import read_tables
from pra.tables.read.settings import read_setting_values
from pra.tables.schema import TableSpec
from pra.tables.seasons import respell_seasons
from pra.tables.spelling import key, listed, printable, quoted
from pra.tables.table import Notes, Table
from pra.tables.years import first_year, not_a_year

LIMITS = ("lcr_mw", "cil_mw", "cel_mw")
_SAME_PRMR_MW = 1.0
"""An Initial and a Final PRMR that are this close may be one figure, rounded twice."""
_SHAPE_STEMS = ("uncleared", "cleared", "offerst", "extend")
"""A setting that starts so is a posting's own, however it is misspelt."""


@dataclass(frozen=True)
class PostedSeason:
    season: str
    zones: Mapping[str, Posted]
    """Each local zone, in the order of the auction's."""
    external: Mapping[str, Posted]
    """The external zones whose connections are given, and ERZ for all others together."""
    totals: Mapping[str, Posted]
    """Those of the sub-regions and the System that are posted."""


@dataclass(frozen=True)
class Posting:
    case: Inputs
    """The settings, zones, posted limits, transfers and curves, as a case with no offers and no ERZ."""
    seasons: Sequence[PostedSeason]
    names: PostedNames
    shape: Shape
    line: Line
    """That of others' offers."""
    tables: Mapping[str, Table]
    """The plain tables, as they were read."""
    assumptions: Sequence[str]


def is_posting(path: Path) -> bool:
    """Whether a workbook or folder holds a zonal table, and no offers of a case."""
    try:
        has_offers = any(key(name) in ("offers", "inputoffers", "inputzones") for name in table_names(path))
        return not has_offers and bool(zonal_table_names(path))
    except (InputError, OSError):
        return False


def read_posting(path: Path) -> Posting:
    notes = Notes()
    tables = read_tables(path, PLAIN_TABLES, notes)
    shape, given = _split_settings(tables, notes)
    line = line_of(tables.pop("past_auctions"), notes)
    respell_seasons(tables, notes)
    tables["seasons"] = check_seasons(tables["seasons"], 366, notes)
    zones = _local_zones(tables["zones"], notes)
    tables["zones"] = zones
    year = _first_year(tables["settings"], given, notes)
    notes.raise_problems()
    external = distinct(tables["external_zones"], "zone")
    place_names = PostedNames([*zones["zone"], *external], distinct(zones, "subregion"), external)
    for name in ("own_offers", "own_units", "own_load"):
        tables[name] = _with_whole_zones(tables[name], place_names)
    posted = read_zonal_tables(path, place_names, list(tables["seasons"]["season"]), year, notes)
    if not zonal_table_names(path, list(posted)) and "offers" in map(key, table_names(path)):
        raise InputError(
            f"{printable(path.name)} has offers and none of MISO's zonal tables, so it is a case and not a posting. "
            "Give it to pra clear. To start a posting, run pra init --kind posting."
        )
    notes.raise_problems()

    assumptions = []
    vertical = given["demand"] == "vertical"
    if not given["demand"] and not len(tables["demand_curves"]):
        vertical = True
        assumptions.append("There are no demand curves, so demand is vertical.")
    for season, places in posted.items():
        if _has_every_zone(places, zones, notes, source=printable(path.name), season=season):
            _warn_of_absent_limits(places, notes, source=printable(path.name), season=season)
            _complete(places, zones, place_names, notes, season=season, vertical=vertical)
    notes.raise_problems()

    case_tables = {spec.name: Table.empty(replace(spec, required=False), spec.name) for spec in case.TABLES}
    for name in ("seasons", "external_zones", "transfer_limits", "demand_curves"):
        tables[name] = _with_whole_subregions(tables[name], place_names)
        case_tables[name] = tables[name]
    case_tables["settings"] = _with_defaults(tables["settings"], given, vertical=vertical)
    case_tables["zones"] = _case_zones(zones, posted)
    inputs = check_tables(case_tables, notes, path.resolve())
    seasons = [
        _sorted(auction.season, posted[auction.season], auction.zones.names, place_names) for auction in inputs.auctions
    ]
    return Posting(
        case=inputs,
        seasons=seasons,
        names=place_names,
        shape=shape,
        line=line,
        tables=tables,
        assumptions=assumptions,
    )


def _with_defaults(settings: Table, given: Mapping[str, str], *, vertical: bool) -> Table:
    defaults = {"rules": "in_force", "demand": "vertical" if vertical else "curves"}
    unset = [{"setting": name, "value": value} for name, value in defaults.items() if not given.get(name)]
    filled_in = subset(settings, np.flatnonzero(settings["value"] != ""))
    return extended(filled_in, unset)


def subset(table: Table, records: Sequence[int] | np.ndarray) -> Table:
    columns = {name: values[records] for name, values in table.columns.items()}
    return replace(table, rows=[table.rows[i] for i in records], columns=columns, faults={})


def extended(table: Table, rows: Sequence[Mapping[str, object]], spec: TableSpec | None = None) -> Table:
    """The table with rows that we add, which messages count on from the user's."""
    columns = {}
    for column in table.spec.columns:
        blank = column.default
        if blank is None:
            blank = math.nan if column.numeric else ""
        added = np.array([row.get(column.name, blank) for row in rows], dtype=table[column.name].dtype)
        columns[column.name] = np.concatenate([table[column.name], added])
    last = max(table.rows, default=1)
    places = {name: p if isinstance(p, str) else [*p, *[name] * len(rows)] for name, p in table.places.items()}
    numbers = [*table.rows, *range(last + 1, last + 1 + len(rows))]
    origins = {name: [*cells, *["a row that the build added"] * len(rows)] for name, cells in table.origins.items()}
    return replace(table, spec=spec or table.spec, rows=numbers, columns=columns, places=places, origins=origins)


def _with_whole_zones(table: Table, places: PostedNames) -> Table:
    """`Zone 1` and `LRZ 1` are the zones table's `Z1`, and any external zone that is not declared is the ERZ."""

    def whole(typed: str) -> str:
        found = places.find(typed) if typed else None
        if found in places.names:
            return str(found)
        return ERZ if is_erz(typed) else typed

    columns = table.columns.keys() & {"zone", "load_zone"}
    return table.with_columns(**{column: names([whole(typed) for typed in table[column]]) for column in columns})


def _with_whole_subregions(table: Table, places: PostedNames) -> Table:
    """MISO prints North for North/Central."""
    columns = table.columns.keys() & {"subregion", "from_subregion", "to_subregion", "curve"}
    return table.with_columns(**{c: names([places.total(typed) or typed for typed in table[c]]) for c in columns})


def _split_settings(tables: dict[str, Table], notes: Notes) -> tuple[Shape, dict[str, str]]:
    """Take out the settings that a case does not have. Returns them, and the others' keys as they were typed."""
    table = tables["settings"]
    own = {key(column.name) for column in SHAPE_SETTINGS}
    is_own = np.array(
        [key(name) in own or key(name).startswith(_SHAPE_STEMS) for name in table["setting"]],
        dtype=bool,
    )
    chosen, _ = read_setting_values(subset(table, np.flatnonzero(is_own)), SHAPE_SETTINGS, notes)
    shape = Shape(**chosen)
    if shape.offer_stack == "history" and shape != Shape(offer_stack="history", extend_curves=shape.extend_curves):
        record = [key(name) for name in table["setting"]].index(key("offer_stack"))
        why = "uncleared_shape, uncleared_top_pct and cleared_priced_pct shape only the steps stack, and were not used."
        notes.warn(table, [record], "value", f"{why} To use them, set offer_stack to steps.")
        shape = Shape(offer_stack="history", extend_curves=shape.extend_curves)
    table = subset(table, np.flatnonzero(~is_own))
    tables["settings"] = table
    typed = {key(name): value for name, value in zip(table["setting"], table["value"], strict=True) if name[:1] != "#"}
    return shape, typed | {"demand": key(typed.get("demand", ""))}


def _first_year(settings: Table, given: Mapping[str, str], notes: Notes) -> int:
    if not (typed := given.get("planningyear", "")):
        if settings.sound:
            why = "a posting needs its planning_year, which sets the rules. Enter it in this table, such as 2025/26."
            notes.problems.append(f"{settings.source}: {why}")
    elif not first_year(typed):
        notes.refuse(settings, [list(settings["value"]).index(typed)], "value", not_a_year(typed))
    return first_year(typed) or 0


def _local_zones(zones: Table, notes: Notes) -> Table:
    """MISO's table of CONE has a row for the ERZ, whose offer cap follows from the other zones."""
    refuse_empty(zones, notes)
    if zones.sound:
        zones = subset(zones, [i for i, name in enumerate(zones["zone"]) if key(name) not in ("erz", "erzs")])
        require(zones, True, "subregion", "each zone needs its sub-region. Enter it, such as North/Central.", notes)
        refuse_twins(zones, ["zone"], notes)
    return zones


def _has_every_zone(places: Mapping[str, Posted], zones: Table, notes: Notes, *, source: str, season: str) -> bool:
    if not places:
        notes.problems.append(
            f"{source}: there are no posted figures for {season}. Add a sheet or file named {season} with MISO's "
            "zonal table, or rows in the posted table, or else delete the season from the seasons table."
        )
        return False
    missing = [zone for zone in zones["zone"] if zone not in places]
    if missing:
        notes.problems.append(f"{source}: the figures for {season} leave out {listed(missing)}. Add each zone's.")
    return not missing


def _warn_of_absent_limits(places: Mapping[str, Posted], notes: Notes, *, source: str, season: str) -> None:
    absent = [limit for limit in LIMITS if not any(row.has(limit) for row in places.values())]
    if absent:
        labels = " or ".join(limit.removesuffix("_mw").upper() for limit in absent)
        notes.warnings.append(
            f"{source}: no zone has a figure for {labels} in {season}, so no such limit applies. "
            "If MISO posted them, add those rows or check their labels."
        )


def _complete(
    places: dict[str, Posted], zones: Table, names: PostedNames, notes: Notes, *, season: str, vertical: bool
) -> None:
    """Require each zone's figures, and fill in an Initial or Final PRMR that follows from the other."""
    for zone, subregion in zip(zones["zone"], zones["subregion"], strict=True):
        row = places[zone]
        if not vertical:
            neighbours = [places[other] for other in zones["zone"][zones["subregion"] == subregion]]
            row = _with_share_of_initial_prmr(row, neighbours, places.get(subregion))
        elif row["final_prmr_mw"] - row["initial_prmr_mw"] > _SAME_PRMR_MW:
            notes.problems.append(
                f"{row.cells['final_prmr_mw']}: Final PRMR is above Initial PRMR, which only a demand curve can "
                f"bring about. Add the demand_curves table, with the points of each curve for {season}."
            )
            return
        else:
            row = _with_both_prmrs(row)
        places[zone] = row
        _require_figures(row, notes, zone=zone, season=season)
    for place, row in places.items():
        has_prmr = row["initial_prmr_mw"] > 0 or row["final_prmr_mw"] > 0
        if names.is_external(place) and has_prmr:
            notes.problems.append(
                f"{row.cells['final_prmr_mw']}: an external zone has no PRMR. If the row lacks a cell, so that later "
                "cells have moved left, put it in. Otherwise clear this one."
            )


def _with_share_of_initial_prmr(row: Posted, subregion_rows: Sequence[Posted], total: Posted | None) -> Posted:
    """Where only the sub-region's Initial PRMR is posted, its zones share it as they do Final PRMR."""
    if row.has("initial_prmr_mw") or total is None or not total.has("initial_prmr_mw"):
        return row
    subregion_final_mw = sum(other["final_prmr_mw"] for other in subregion_rows)
    return row.with_figures(initial_prmr_mw=row["final_prmr_mw"] * total["initial_prmr_mw"] / (subregion_final_mw or 1))


def _with_both_prmrs(row: Posted) -> Posted:
    """Under vertical demand, either PRMR stands for the other. Final PRMR is the lower only in a shortage."""
    final_mw = row["final_prmr_mw"] if row.has("final_prmr_mw") else row["initial_prmr_mw"]
    initial_mw = float(np.fmax(row["initial_prmr_mw"], final_mw))
    return row.with_figures(final_prmr_mw=final_mw, initial_prmr_mw=initial_mw)


def _require_figures(row: Posted, notes: Notes, *, zone: str, season: str) -> None:
    for figure in ("initial_prmr_mw", "final_prmr_mw", "committed_mw", "acp"):
        if not row.has(figure):
            notes.problems.append(f"{row.cells[figure]}: {quoted(zone)} has no {figure} for {season}. Enter it.")
    if row.has("acp_low") and row["acp_low"] != row["acp"]:
        notes.problems.append(f"{row.cells['acp']}: only the ERZ can have a range of prices. Enter the zone's one ACP.")


def _case_zones(zones: Table, posted: Mapping[str, Mapping[str, Posted]]) -> Table:
    """The zones table of a case, whose messages point to the posted cells."""
    zone_records = [record for _ in posted for record in range(len(zones))]
    seasons = [season for season in posted for _ in zones["zone"]]
    rows = [places[zone] for places in posted.values() for zone in zones["zone"]]

    columns = {"season": names(seasons)}
    origins = {}
    for name in zones.columns:
        columns[name] = zones[name][zone_records]
        origins[name] = [zones.where(record, name) for record in zone_records]
    for name in ("initial_prmr_mw", *LIMITS):
        columns[name] = np.array([row[name] for row in rows])
        origins[name] = [row.cells[name] for row in rows]
    table = extended(Table.empty(case.ZONES, "The posting"), [{}] * len(rows)).with_columns(**columns)
    return replace(table, origins=origins, places=dict.fromkeys(origins, ""))


def _sorted(season: str, places: Mapping[str, Posted], known: Sequence[str], names: PostedNames) -> PostedSeason:
    outside = {place: row for place, row in places.items() if names.is_external(place) and row.has("committed_mw")}
    external = {place: row for place, row in outside.items() if place in names.names}
    if pooled := [row for place, row in outside.items() if place not in external and is_erz(place)]:
        external[ERZ] = _pooled(pooled)
    zones = {zone: places[zone] for zone in known if not names.is_external(zone)}
    totals = {place: places[place] for place in (*names.subregions, SYSTEM) if place in places and place not in zones}
    return PostedSeason(season, zones, external, totals)


def _pooled(rows: Sequence[Posted]) -> Posted:
    """External zones as one, with the range of their prices."""
    figures = {}
    for figure in FIGURES:
        given = [row[figure] for row in rows if row.has(figure)]
        figures[figure] = sum(given) if given else math.nan
    figures["cel_mw"] = sum(row["cel_mw"] for row in rows)  # there is none if any zone has none
    prices = [row[figure] for row in rows for figure in ("acp", "acp_low") if row.has(figure)]
    figures["acp"] = max(prices, default=math.nan)
    figures["acp_low"] = min(prices, default=math.nan)
    return Posted(figures, rows[0].cells)
