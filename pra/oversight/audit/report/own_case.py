"""Read the case that a report holds, where a reader has added rows to its input sheets."""

from dataclasses import replace
from pathlib import Path

from pra.auction.case.inputs import Inputs, check_tables
from pra.auction.case.schema import TABLES
from pra.errors import InputError
from pra.oversight.audit.report.additions import parts_of
from pra.tables.read.grid import Grid
from pra.tables.read.headings import Headings
from pra.tables.read.reader import INPUT_PREFIX, Options, read_tables
from pra.tables.table import Notes


def read_own_case(path: Path) -> Inputs | None:
    """None if it still cannot be read. The digest shows whether a row that was left out was an input after all."""
    notes = Notes()
    specs = [replace(spec, required=False) if spec.name == "offers" else spec for spec in TABLES]
    try:
        return check_tables(read_tables(path, specs, notes, Options(rearrange=_own_rows)), notes, path.resolve())
    except InputError:
        return None


def _own_rows(grid: Grid, headings: Headings) -> Grid:
    spec = headings.spec
    if not grid.source.endswith(INPUT_PREFIX + spec.name) or spec.name == "settings":
        return grid
    needed = [column.name for column in spec.columns if column.needs_value]
    parts = parts_of(grid, [column.name for column in spec.columns], needed, names=())
    places = [
        (parts.columns[column.name], column.numeric)
        for column in spec.columns
        if column.name in parts.columns and column.name in needed
    ]
    summed = {number for number, _ in grid.sums}
    rows = {
        number: row
        for number, row in grid.rows.items()
        if number > parts.heading_row
        and number not in summed
        and all(isinstance(row.get(at), float if numeric else str) for at, numeric in places)
    }
    return replace(parts, rows=rows).as_grid(grid)
