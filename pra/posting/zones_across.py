"""Read a zonal table that has zones across, as MISO posts it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import NoReturn

from pra.errors import InputError
from pra.posting.accreditation import MISO_SEASONS
from pra.posting.pasted import adds_up, ending_places, unpasted
from pra.posting.zone_names import ZoneNames
from pra.tables.read.data_rows import overlong
from pra.tables.read.grid import Cell, Grid, Unreadable, letter
from pra.tables.read.headings import Headings, Match, is_unit
from pra.tables.read.numbers import looks_numeric
from pra.tables.read.stated_units import doubtful_unit, with_unit
from pra.tables.read.values import read_name
from pra.tables.seasons import season_key
from pra.tables.spelling import key, listed, quoted, suggestion, words

_TOTALS = ("system", "total", "miso", "north", "south", "northcentral", "unit", "units", "notes")
_NOTE = re.compile(r"\s*(\*|#|(notes?|sources?)\b)", re.IGNORECASE)
_ROWS_SEARCHED = 100
"""For the headings of a table that has zones down."""
_LEAST_HEADINGS = 3
_LEAST_ZONES_ACROSS = 3


@dataclass(frozen=True)
class _ZoneRow:
    number: int
    texts: dict[int, str]
    zones: dict[int, str]
    named: bool
    """False if its zones are all bare numbers, as a row of figures might be."""


@dataclass(frozen=True)
class _Figure:
    label: str
    match: Match
    row: int
    column: int
    cell: Cell


def zones_down(
    grid: Grid,
    headings: Headings,
    names: ZoneNames,
    seasons: Sequence[str],
    needed: Mapping[str, str],
    season: str = "",
) -> Grid:
    """The same figures with a row for each season and zone. A grid that already has that form is left as it is.

    `needed` has the printed label of each column that must have a row. `season` holds where no title names one.
    """
    first_rows = dict(islice(grid.rows.items(), _ROWS_SEARCHED))
    heading_rows = [number for number, row in first_rows.items() if _is_heading_row(row, headings)]
    if heading_rows:
        if not any(_ends_in_zones(row, names) for row in first_rows.values()):
            return grid
        # The table was pasted under a template's own headings.
        grid = replace(grid, rows={number: row for number, row in grid.rows.items() if number not in heading_rows})
    grid = unpasted(grid, headings, names)
    posting = _Posting(grid, headings, names, seasons, season)
    for number in grid.rows:
        posting.read(number)
    has_zones_across = posting.top is not None and len(posting.top.zones) > 1
    if posting.records or has_zones_across:
        return posting.down(needed)
    return grid


def _is_heading_row(row: Mapping[int, Cell], headings: Headings) -> bool:
    return headings.score([cell for cell in row.values() if isinstance(cell, str)]) >= _LEAST_HEADINGS


def _ends_in_zones(row: Mapping[int, Cell], names: ZoneNames) -> bool:
    line = " ".join(map(str, row.values()))
    return len(ending_places(line, names)) >= _LEAST_ZONES_ACROSS


class _Posting:
    """Reads down the rows, keeping the zones and the seasons that stand over each column."""

    def __init__(self, grid: Grid, headings: Headings, names: ZoneNames, seasons: Sequence[str], season: str) -> None:
        self._grid = grid
        self._headings = headings
        self._names = names
        self._own = seasons
        self._totals = {*_TOTALS, *map(key, names.subregions)}
        self._seasons = {season_key(season): season for season in self._own}
        if self._seasons.keys() & MISO_SEASONS:  # a posting may hold seasons that the case leaves out
            self._seasons = {season: season for season in MISO_SEASONS} | self._seasons
        self._season_from = {0: season} if season else {}
        self._titles: list[str] = []
        self._unmatched: dict[str, int] = {}
        self._blocks: dict[int, list[int]] = {}
        self.top: _ZoneRow | None = None
        self.records: dict[tuple[str, str], dict[str, _Figure]] = {}

    def read(self, number: int) -> None:
        row = self._grid.rows[number]
        texts = {
            i: " ".join(cell.split()) for i, cell in row.items() if isinstance(cell, str) and not looks_numeric(cell)
        }
        labels = {i: text for i, text in texts.items() if self._names_a_figure(text)}
        top = self._zone_row(number, labelled=bool(labels))
        most_numbers_in_a_title = 0 if labels else 1  # such as its year
        if top or len(row) - len(texts) <= most_numbers_in_a_title:
            self._read_title(texts, top)
        else:
            self._read_figures(number, texts, labels)

    def _names_a_figure(self, text: str) -> bool:
        match = self._headings.match(text)
        return match is not None and match.column.numeric

    def _read_title(self, texts: dict[int, str], top: _ZoneRow | None) -> None:
        """A title, a note or a row of zones. A season that a note mentions is not that of the figures."""
        self.top = top or self.top
        self._titles += texts.values()
        is_note = _NOTE.match(next(iter(texts.values()), ""))
        if top or not is_note:
            self._take_seasons(texts)

    def _read_figures(self, number: int, texts: dict[int, str], labels: dict[int, str]) -> None:
        self._take_seasons({i: text for i, text in texts.items() if self._heads_its_row(i, text, labels)})
        unit = next((text for text in texts.values() if is_unit(text) and re.search("[wW$]", text)), "")
        labels = {i: with_unit(label, unit, self._headings) for i, label in labels.items()}
        self._unmatched |= dict.fromkeys(labels.values() or texts.values(), number)
        if labels and all(map(self._headings.match, labels.values())):
            self._take_figures(number, labels)
        elif labels:
            self._refuse_other_unit(labels[min(labels)], number)

    def _zone_row(self, number: int, labelled: bool) -> _ZoneRow | None:
        row = self._grid.rows[number]
        above = self.top
        cells = {i: cell for i, cell in row.items() if cell is not None and not isinstance(cell, Unreadable)}
        texts = {i: " ".join(cell.split()) if isinstance(cell, str) else read_name(cell) for i, cell in cells.items()}
        zones = {i: zone for i, text in texts.items() if (zone := self._names.find(text))}
        totals = sum(key(text) in self._totals for text in texts.values())
        if not zones or len(zones) + totals < len(texts) / 2:
            return None
        here = set(zones.values())
        before = set(above.zones.values() if above else ())
        named = not all(looks_numeric(texts[i]) for i in zones)
        if named:
            are_further_zones = len(here) > 1 and here.isdisjoint(before)
            fits = are_further_zones or len(here) >= len(before) / 2
        elif labelled:
            fits = False
        elif above is None:
            fits = True
        else:  # bare numbers are zones only under other bare numbers, which they repeat or continue
            fits = not above.named and (here == before or here.isdisjoint(before))
        return _ZoneRow(number=number, texts=texts, zones=zones, named=named) if fits else None

    def _heads_its_row(self, index: int, text: str, labels: dict[int, str]) -> bool:
        """Whether a cell beside figures may name their season, as a remark may not."""
        return index < min(labels, default=0) or season_key(re.sub(r"\d|\bPY", "", text)) in self._seasons

    def _take_seasons(self, texts: dict[int, str]) -> None:
        """One season holds for every column. Several each hold from their own column on."""
        found = {}
        for index, text in texts.items():
            said = {season_key(part) for part in (text, *words(text), *words(re.sub(r"\d", " ", text)))}
            if named := said & self._seasons.keys():
                found[index] = self._seasons[named.pop()] if len(named) == 1 else ""
        if len(set(found.values())) > 1:
            self._season_from = found
        elif found:
            self._season_from = {0: found[min(found)]}

    def _season_over(self, column: int) -> str:
        starts = [start for start in self._season_from if start <= column]
        return self._season_from[max(starts)] if starts else ""

    def _take_figures(self, number: int, labels: dict[int, str]) -> None:
        row = self._grid.rows[number]
        top = self.top
        first = min(labels)
        if top is None:
            self._refuse(f"row {number}", f"{quoted(labels[first])} needs a row of zone names above it. Add that.")
        self._blocks.setdefault(top.number, []).append(number)
        self._refuse_slipped(top, number, labels[first])
        for index in sorted((row.keys() | top.zones.keys()) - labels.keys()):
            if index < first < max(top.zones):  # row numbers
                continue
            if index not in top.zones:
                self._check_other_column(top, number, index)
                continue
            at = max((i for i in labels if i < index), default=first)
            if self._in_a_later_block(top, row, at, index):
                continue
            label = labels[at]
            season = self._season_over(index)
            if not season and len(self._own) > 1:
                why = f"{quoted(label)} needs its season, in the row's first cells or a title above. Name one there."
                self._refuse(f"row {number}", why)
            if match := self._headings.match(label):
                figure = _Figure(label=label, match=match, row=number, column=index, cell=row.get(index))
                self._add(season or self._own[0], top.zones[index], figure)

    def _refuse_slipped(self, top: _ZoneRow, number: int, label: str) -> None:
        """A short row that ends in its own total, under a zone, has lost a cell on the way."""
        row = self._grid.rows[number]
        figures = [i for i in sorted(row) if i >= min(top.zones) and looks_numeric(row[i])]
        totals = [i for i, text in top.texts.items() if self._names.total(text) and i > min(top.zones)]
        match = self._headings.match(label)
        if match is None or not totals or len(figures) < _LEAST_ZONES_ACROSS or figures[-1] >= min(totals):
            return
        short = self._grid.widths.get(number, 0) < self._grid.widths.get(top.number, 1)
        in_mw = match.column.kind == "number" and match.column.unit_label == "MW"
        if short and in_mw and adds_up([row[i] for i in figures[:-1]], row[figures[-1]]):
            self._refuse(
                f"row {number}, column {letter(figures[-1])}",
                f"{quoted(label)} has fewer cells than row {top.number}, and its last figure is the total of the "
                "others but stands under a zone. Put in the missing cell, or add the row's total under System.",
            )

    def _in_a_later_block(self, top: _ZoneRow, row: dict[int, Cell], label: int, index: int) -> bool:
        """Whether another label stands between this one's zones and a column."""
        start = min((i for i in top.zones if i > label), default=index)
        between = (
            i for i in range(start, index) if i not in top.zones and key(top.texts.get(i, "")) not in self._totals
        )
        return any(isinstance(row.get(i), str) and not looks_numeric(row[i]) for i in between)

    def _check_other_column(self, top: _ZoneRow, number: int, index: int) -> None:
        text = top.texts.get(index, "")
        if looks_numeric(self._grid.rows[number][index]) and key(text) not in self._totals and text[:1] != "#":
            if text:
                why = f"{quoted(text)} is not a zone of the case. {suggestion(text, self._names.names)}"
            else:
                why = f"row {number} has a number here, under no zone. Name its zone."
            self._refuse(
                f"row {top.number}, column {letter(index)}", f"{why} To leave the column out, put # before its name."
            )

    def _add(self, season: str, zone: str, new: _Figure) -> None:
        record = self.records.setdefault((season, zone), {})
        name = new.match.column.name
        old = record.setdefault(name, new)
        if new.match.rank < old.match.rank or (old.row == new.row and old.cell is None):
            record[name] = new
        elif new.match.rank == old.match.rank and (old.row != new.row or new.cell not in (None, old.cell)):
            self._refuse(
                _place(new, zone),
                f"{_place(old, zone)} also gives {quoted(new.label)} for {season}. "
                "Name each block's season, and each zone once in a block.",
            )

    def down(self, needed: Mapping[str, str]) -> Grid:
        grid = self._grid
        if faults := [why for top, rows in self._blocks.items() for why in overlong(grid, top, rows).values()]:
            raise InputError(faults)
        records = {named: record for named, record in self.records.items() if named[0] in self._own}
        down = Grid(grid.source, {}, grid.delimiter, warnings=list(grid.warnings))
        if others := dict.fromkeys(season for season, _ in self.records if season not in self._own):
            why = f"{grid.source}: the figures for {listed(others)} are not read. The case has {listed(self._own)}."
            if not records:
                raise InputError(f"{why} Check the title, or give that season's case.")
            down.warnings.append(why)
        names = list(dict.fromkeys([*needed, *(name for record in records.values() for name in record)]))
        labels = [self._label(name, needed, [r[name] for r in records.values() if name in r]) for name in names]
        down.rows[1] = dict(enumerate(["season", "zone", *labels]))
        for number, ((season, zone), record) in enumerate(records.items(), 2):
            first = _place(next(iter(record.values())), zone)
            cells: list[Cell] = [season, zone]
            places = [first, first]
            for name in names:
                if name in record:
                    cells.append(_cell(record[name]))
                    places.append(_place(record[name], zone))
                else:
                    cells.append(None)
                    places.append(f"beside {first}, the {needed.get(name, name)} row")
            down.rows[number] = {i: cell for i, cell in enumerate(cells) if cell is not None}
            down.origins |= {(number, i): place for i, place in enumerate(places)}
        return down

    def _label(self, name: str, needed: Mapping[str, str], figures: list[_Figure]) -> str:
        """The one heading that gives a figure's unit."""
        if not figures:
            for text, number in self._unmatched.items():
                if (column := self._headings.in_other_unit(text)) and column.name == name:
                    self._refuse_other_unit(text, number)
            self._refuse(
                f"row {self.top.number if self.top else 1}",
                f"these zones have no {needed[name]} row under them. Add it, with that label before its numbers.",
            )
        first = figures[0]
        for figure in figures:
            if figure.match.factor != first.match.factor:
                why = f"{quoted(figure.label)} is not in the unit of row {first.row}. Use one unit in every block."
                self._refuse(f"row {figure.row}", why)
            stated = any(is_unit(str(cell)) for cell in self._grid.rows[figure.row].values())
            if not stated and (unit := doubtful_unit(figure.label, figure.match.column, self._titles)):
                why = f"a title says {quoted(unit)}, and {quoted(figure.label)} has no unit. Put its unit in the label."
                self._refuse(f"row {figure.row}", why)
        return first.label

    def _refuse_other_unit(self, label: str, number: int) -> NoReturn:
        self._refuse(f"row {number}", f"{quoted(label)} is not in a unit that can be read. Give $/MW-day or MW.")

    def _refuse(self, place: str, why: str) -> NoReturn:
        raise InputError(f"{self._grid.source}, {place}: {why}")


def _place(figure: _Figure, zone: str) -> str:
    return f"row {figure.row}, column {letter(figure.column)} ({zone})"


def _cell(figure: _Figure) -> Cell:
    """A dash is a blank where one is allowed: an external zone has no PRMR."""
    dash = isinstance(figure.cell, str) and figure.cell.strip() in "-\u2013\u2014"
    return None if dash and figure.match.column.may_be_blank else figure.cell
