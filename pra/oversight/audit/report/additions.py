"""Tell a table's own rows from what a reader added around them: a title, a note, a signature or a row of sums."""

import math
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from pra.auction.case.inputs import Inputs
from pra.oversight.audit.report.cells import Row
from pra.tables.read.grid import Cell, Grid
from pra.tables.read.numbers import looks_numeric

NAMING = frozenset(
    ("season", "zone", "subregion", "from_subregion", "to_subregion", "resource", "lse", "party", "item", "scenario")
)
"""The columns that say what a row is about."""
_SAYS_TOTAL = re.compile(r"\b(all|sum|net|check|average|mean|(grand |sub-?)?totals?)\b", re.IGNORECASE)
_NOT_DATA = re.compile(
    r"\W*((grand |sub-?)?totals?|sum)\W*|((reviewed|checked|prepared|approved) by\b|notes?:|sources?:).*", re.IGNORECASE
)
_FILLED_SHARE = 0.75
"""A row with a name that is not known is still data if it fills this much of the table's width."""


@dataclass(frozen=True)
class Parts:
    heading_row: int
    columns: dict[str, int]
    """The place of each heading that pra writes."""
    twins: dict[int, str]
    """Further columns that repeat one of those headings."""
    rows: Mapping[int, Row]
    added_rows: list[int]

    def as_grid(self, grid: Grid) -> Grid:
        """The table alone, with plain numbers, where it stands."""
        kept = set(self.columns.values())
        rows = {self.heading_row: {at: name for name, at in self.columns.items()}, **self.rows}
        plain = {n: {at: _plain(cell) for at, cell in row.items() if at in kept} for n, row in rows.items()}
        return Grid(grid.source, plain, delimiter=grid.delimiter, is_sheet=grid.is_sheet)


def parts_of(grid: Grid, headings: Collection[str], needed: Collection[str], names: Collection[str]) -> Parts:
    """`needed` are the columns that every row of data fills, and `names` are what the first of them may hold."""
    first_rows = list(grid.rows)[:20]
    top = max(first_rows, key=lambda n: sum(cell in headings for cell in grid.rows[n].values()), default=1)
    columns: dict[str, int] = {}
    twins = {}
    for at, heading in sorted(grid.rows.get(top, {}).items()):
        if isinstance(heading, str) and heading in columns:
            twins[at] = heading
        elif isinstance(heading, str) and heading in headings:
            columns[heading] = at
    needed_at = sorted(columns[name] for name in needed if name in columns)
    own_at = set(columns.values())
    summed = {number for number, _ in grid.sums}
    rows = {}
    added = []
    for number, row in grid.rows.items():
        if number == top or not row:
            continue
        if number > top and _is_data(row, needed_at, own_at, names, is_summed=number in summed):
            rows[number] = row
        else:
            added.append(number)
    return Parts(heading_row=top, columns=columns, twins=twins, rows=rows, added_rows=added)


def own_rows(grid: Grid, headings: Collection[str], inputs: Inputs) -> Parts:
    """The same for a result table of a case, where no true table is at hand."""
    if "figure" in headings:  # a range of dollars is named by a column, and may be of no one season
        figures = {cell for row in grid.rows.values() for cell in row.values() if isinstance(cell, str) and "_" in cell}
        return parts_of(grid, headings, ["figure"], figures)
    return parts_of(grid, headings, NAMING, _names(inputs))


def sums_and_signatures(grid: Grid, inputs: Inputs) -> list[int]:
    """In a table of anyone's making, the rows under its figures that say that they are one or the other."""
    names = _names(inputs)
    first = next((n for n, row in grid.rows.items() if any(map(looks_numeric, row.values()))), math.inf)
    return [
        number
        for number, row in grid.rows.items()
        if number > first
        and any(isinstance(cell, str) and _NOT_DATA.fullmatch(cell) and cell not in names for cell in row.values())
    ]


def _names(inputs: Inputs) -> set[str]:
    names: set[str] = set()
    for auction in inputs.auctions:
        names.update([auction.season], auction.zones.names, auction.zones.subregions, auction.loads.lse)
        names.update(auction.offers.participant, auction.offers.resource)
    return names


def _is_data(row: Row, needed_at: list[int], own_at: set[int], names: Collection[str], is_summed: bool) -> bool:
    own = [cell for at, cell in row.items() if at in own_at]
    if not own or not all(at in row for at in needed_at):
        return False
    labels = [row[at] for at in needed_at if isinstance(row[at], str)]
    strangers = [str(label) for label in labels if label not in names]
    if is_summed or any(map(_SAYS_TOTAL.search, strangers)):
        return bool(labels) and not strangers and len(own) >= _FILLED_SHARE * len(own_at)
    is_known = bool(labels) and labels[0] in names
    if is_known and (len(own) > 1 or len(own_at) == 1):
        return True
    return len(own) >= _FILLED_SHARE * len(own_at) and any(map(looks_numeric, own))


def _plain(cell: Cell) -> Cell:
    """Without the unit or the percent sign of its format, which is checked apart."""
    return float(cell) if isinstance(cell, float) else cell
