"""Find a posting's zonal tables, in whatever sheets or files they stand, and read a row for each season and place."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from pra.auction.case.inputs import table_names
from pra.posting.accreditation import MISO_SEASONS
from pra.posting.pasted import RANGE
from pra.posting.schema import PLAIN_TABLES, POSTED
from pra.posting.zone_names import PostedNames
from pra.posting.zones_across import zones_down
from pra.tables.read.grid import Grid
from pra.tables.read.headings import Headings
from pra.tables.read.reader import Options, read_tables, spellings
from pra.tables.read.values import read_name
from pra.tables.seasons import season_key
from pra.tables.spelling import key, listed, quoted, suggestion, words
from pra.tables.table import Notes, Table
from pra.tables.years import first_year

FIGURES = tuple(column.name for column in POSTED.columns if column.numeric)
_NEEDED = {"acp": "ACP", "committed_mw": "Committed"}
_KEEP_ONE = "Keep one, or correct the season in its table's title."
_DATED_SEASON = re.compile(rf"({'|'.join(MISO_SEASONS)})[ _]*(20[0-9][0-9])\b", re.IGNORECASE)
_DASH = re.compile(r"\s*[-\u2013\u2014]+\s*")


@dataclass(frozen=True)
class Posted:
    """What is posted for one zone, sub-region or System in one season. A figure that is not posted is NaN."""

    figures: Mapping[str, float]
    cells: Mapping[str, str]
    """The file, row and column of each figure."""

    def __getitem__(self, figure: str) -> float:
        return self.figures[figure]

    def has(self, figure: str) -> bool:
        return not math.isnan(self.figures[figure])

    def with_figures(self, **figures: float) -> "Posted":
        return replace(self, figures={**self.figures, **figures})


def zonal_table_names(path: Path, seasons: Sequence[str] = ()) -> dict[str, str]:
    """Each sheet or file that holds a zonal table, with the season in its name, if there is one."""
    known = {season: season for season in MISO_SEASONS} | {season_key(season): season for season in seasons}
    taken = {spelling for spec in PLAIN_TABLES for spelling in spellings(spec)}
    found = {}
    for name in table_names(path):
        said = {season_key(part) for part in (name, *words(re.sub(r"\d", " ", name)))}
        named = said & known.keys()
        if name.startswith("#") or key(name) in taken or said & {"curve", "curves", "rbdc", "offers", "load"}:
            continue
        if named or "posted" in said or key(name) in spellings(POSTED):
            found[name] = known[named.pop()] if len(named) == 1 else ""
    return found


def read_zonal_tables(
    path: Path, names: PostedNames, seasons: Sequence[str], year: int, notes: Notes
) -> dict[str, dict[str, Posted]]:
    """By season, and then by zone, external zone, sub-region or System."""
    sources = zonal_table_names(path, seasons)
    for name in [name for name, season in sources.items() if season and season not in seasons]:
        notes.warnings.append(f"{quoted(name)} was not read, because the seasons table has no {sources.pop(name)}.")

    def rearrange(grid: Grid, headings: Headings) -> Grid:
        notes.warnings += _other_years(grid, headings.spec.name, year)
        down = zones_down(grid, headings, names, seasons, _NEEDED, sources[headings.spec.name])
        return _without_ranges_or_dashes(down, headings, names)

    specs = [replace(POSTED, name=name, synonyms=()) for name in sources]
    posted: dict[str, dict[str, Posted]] = {season: {} for season in seasons}
    for name, table in (read_tables(path, specs, notes, Options(rearrange=rearrange)) if specs else {}).items():
        _take_rows(table, sources[name], names, year, posted, notes)
    return posted


def _other_years(grid: Grid, name: str, year: int) -> list[str]:
    """Last year's page is easily pasted in place of this year's, and the year decides the rules."""
    titles = [name, *(str(cell) for row in grid.rows.values() if len(row) < 3 for cell in row.values())]
    return [
        f"{grid.source}: its title or name says {quoted(found[0])}, but planning_year is {year}/{(year + 1) % 100:02}. "
        "Check that both are the year that you mean."
        for found in map(_DATED_SEASON.search, titles)
        if found and int(found[2]) - year not in ((0,) if found[1].lower() in MISO_SEASONS[:2] else (0, 1))
    ]


def _take_rows(
    table: Table, usual_season: str, names: PostedNames, year: int, posted: dict[str, dict[str, Posted]], notes: Notes
) -> None:
    seasons = {season_key(season): season for season in posted}
    only = next(iter(posted)) if len(posted) == 1 else ""
    left_out = {}
    for i in range(len(table)):
        if not (zone := table["zone"][i]) or first_year(table["planning_year"][i]) not in (None, year):
            continue
        typed = table["season"][i] or usual_season or only
        place = names.find(zone)
        row = Posted({f: float(table[f][i]) for f in FIGURES}, {f: _cell(table, i, f) for f in FIGURES})
        if place is None:
            notes.refuse(
                table, [i], "zone", f"{quoted(zone)} is not in the zones table. {suggestion(zone, names.names)}"
            )
        elif not typed:
            notes.refuse(table, [i], "season", f"this row needs its season. Enter one of {listed(posted)}.")
        elif (season := seasons.get(season_key(typed))) is None:
            left_out[typed] = i
        elif (first := posted[season].setdefault(place, row)) is not row:
            notes.refuse(
                table, [i], "zone", f"{first.cells['acp']} also gives {quoted(place)} for {season}. {_KEEP_ONE}"
            )
    for typed, i in left_out.items():
        notes.warn(table, [i], "season", f"{quoted(typed)} is not in the seasons table, so its rows were not read.")


def _cell(table: Table, record: int, figure: str) -> str:
    if figure in table.places:
        return table.where(record, figure)
    return f"{table.source}, which has no row or column that reads as {figure}"


def _without_ranges_or_dashes(grid: Grid, headings: Headings, names: PostedNames) -> Grid:
    """Give the low end of a range of prices a column of its own, and read a dash as nothing."""
    if not grid.rows:
        return grid
    top = max(list(grid.rows)[:100], key=lambda number: headings.score(map(str, grid.rows[number].values())))
    columns = {m.column.name: i for i, text in grid.rows[top].items() if (m := headings.match(str(text)))}
    if "zone" not in columns and "acp" in columns and min(grid.rows[top]):  # MISO leaves the corner empty
        grid.rows[top] = {(corner := min(grid.rows[top]) - 1): "zone", **grid.rows[top]}
        columns["zone"] = corner
    if "zone" not in columns or "acp" not in columns:
        return grid
    low = columns.get("acp_low", max(max(row) for row in grid.rows.values()) + 1)
    for number, row in grid.rows.items():
        zone = row.get(columns["zone"])
        place = (
            names.find(zone.strip() if isinstance(zone, str) else read_name(zone))
            if number > top and isinstance(zone, str | float)
            else None
        )
        for name, index in columns.items():
            if place and isinstance(cell := row.get(index), str) and _DASH.fullmatch(cell):
                del row[index]
                if name in ("cil_mw", "cel_mw") and place in names.names and not names.is_external(place):
                    grid.warnings.append(
                        f"{grid.source}: the dash for the {name} of {quoted(place)} is read as no limit."
                    )
        if place and isinstance(cell := row.get(columns["acp"]), str) and (ends := RANGE.fullmatch(cell)):
            row[low], row[columns["acp"]] = ends[1], ends[2]
            unit = re.search(r"\(.*\)", str(grid.rows[top][columns["acp"]]))
            grid.rows[top].setdefault(low, f"acp_low {unit[0] if unit else ''}")
    if low in grid.rows[top]:
        grid.origins |= {(number, low): cell for (number, i), cell in grid.origins.items() if i == columns["acp"]}
        grid.widths = {number: width + 1 for number, width in grid.widths.items()}
    return grid
