"""Read a zonal table that has zones across, as MISO posts it."""

import re
from collections.abc import Sequence

from pra.case.inputs import Inputs
from pra.case.seasons import season_key
from pra.errors import InputError
from pra.tables.grid import Cell, Grid, Unreadable, letter
from pra.tables.headings import Headings
from pra.tables.spelling import key, quoted, suggestion, words
from pra.tables.values import read_name

_FIGURES = ("acp", "cleared_mw", "final_prmr_mw")
_TOTALS = ("system", "total", "miso", "north", "south", "northcentral", "unit", "units", "notes")


class ZoneNames:
    """Finds a case's zone from the way a posting writes it: Z1, Zone 1 and LRZ 1 are one zone."""

    def __init__(self, inputs: Inputs) -> None:
        self.names = list(dict.fromkeys(name for market in inputs.markets for name in market.zones.names))
        short = [self._short(name) for name in self.names]
        self._by_short = {s: name for s, name in zip(short, self.names, strict=True) if short.count(s) == 1}

    @staticmethod
    def _short(name: str) -> str:
        return re.sub(r"^(z|zone|lrz)(?=[0-9]+$)", "", key(name))

    def find(self, typed: str) -> str | None:
        return typed if typed in self.names else self._by_short.get(self._short(typed))


def zones_down(grid: Grid, headings: Headings, inputs: Inputs) -> Grid:
    """The same figures with a row for each season and zone. A grid that already has that form is left as it is."""
    rows = [[cell for cell in row.values() if isinstance(cell, str)] for row in list(grid.rows.values())[:100]]
    if headings.spec.name != "zones" or any(headings.score(row) >= 3 for row in rows):
        return grid
    names, seasons = ZoneNames(inputs), [market.season for market in inputs.markets]
    season, across = seasons[0] if len(seasons) == 1 else "", dict[int, tuple[str, str]]()
    records: dict[tuple[str, str], dict[str, tuple[int, Cell, str]]] = {}
    titles: dict[str, str] = {}
    for number, row in grid.rows.items():
        left = min(across, default=max(row) + 1)
        labels = [cell for index, cell in row.items() if isinstance(cell, str) and index < left]
        season = _season_in(labels, seasons) or season
        label, match = next(
            ((text, m) for text in labels if (m := headings.match(text)) and m.column.numeric), ("", None)
        )
        if match is None:
            across = _zones_in(grid, number, names, inputs, across) or across
            continue
        if not season or not across:
            lacking = (
                "its season, in the row's first cells or a title above" if across else "a row of zone names above it"
            )
            raise InputError(f"{grid.source}, row {number}: {quoted(label)} needs {lacking}. Add that.")
        for index, (zone, place) in across.items():
            record = records.setdefault((season, zone), {"season": (-1, season, place), "zone": (-1, zone, place)})
            rank, _, earlier = record.get(match.column.name, (9, None, ""))
            if rank == match.rank:
                raise InputError(
                    f"{grid.source}, row {number}: {earlier} also gives {quoted(label)} for {season}. "
                    "Name each block's season."
                )
            if match.rank < rank:
                record[match.column.name] = match.rank, row.get(index), f"row {number}, column {letter(index)} ({zone})"
                titles[match.column.name] = label
    if not records:
        return grid
    columns = ["season", "zone", *(name for name in _FIGURES if name in titles)]
    down = Grid(grid.source, {1: {i: titles.get(name, name) for i, name in enumerate(columns)}}, grid.delimiter)
    for number, record in enumerate(records.values(), 2):
        cells = [record.get(name, (0, None, f"{record['zone'][2]}, the {name} row")) for name in columns]
        down.rows[number] = {i: cell for i, (_, cell, _) in enumerate(cells) if cell is not None}
        down.origins |= {(number, i): place for i, (_, _, place) in enumerate(cells)}
    return down


def _season_in(labels: Sequence[str], seasons: Sequence[str]) -> str:
    said = {season_key(text) for label in labels for text in (label, *words(label))}
    found = [season for season in seasons if season_key(season) in said]
    return found[0] if len(found) == 1 else ""


def _zones_in(
    grid: Grid, number: int, names: ZoneNames, inputs: Inputs, so_far: dict[int, tuple[str, str]]
) -> dict[int, tuple[str, str]]:
    """Each column's zone, if this row is a row of zone names."""
    cells = {i: cell for i, cell in grid.rows[number].items() if cell is not None and not isinstance(cell, Unreadable)}
    typed = {i: read_name(cell) if not isinstance(cell, str) else " ".join(cell.split()) for i, cell in cells.items()}
    found = {i: zone for i, text in typed.items() if (zone := names.find(text))}
    if len(set(found.values())) < len(found) or len(found) < max(len(so_far), len(typed), 1) / 2:
        return {}
    totals = {*_TOTALS, *map(key, inputs.markets[0].zones.subregions)}
    for i, text in typed.items():
        if i > min(found) and i not in found and key(text) not in totals and not text.startswith("#"):
            raise InputError(
                f"{grid.source}, row {number}, column {letter(i)}: {quoted(text)} is not a zone of the case. "
                f"{suggestion(text, names.names)} To leave the column out, put # before its name."
            )
    return {i: (zone, f"row {number}, column {letter(i)}") for i, zone in found.items()}
