"""Join EIA-930's bulk files, each of which has six months of every balancing authority, into one table of load."""

import bisect
from collections.abc import Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from pra.adequacy.study.load_layout import AUTHORITIES
from pra.errors import InputError
from pra.tables.read.csv_reader import csv_grid
from pra.tables.read.data_rows import overlong
from pra.tables.read.grid import Cell, Grid, letter
from pra.tables.read.headings import Headings
from pra.tables.read.many_files import files_in, parts_of
from pra.tables.read.reader import Gathered
from pra.tables.read.sifting import Sieve
from pra.tables.read.watching import report
from pra.tables.spelling import key, listed, printable

_HEAD_BYTES = 4096
_BULK_HEADINGS = ("balancingauthority", "datadate")


def gathered_load(folder: Path) -> Gathered | None:
    """The bulk files in a study's folder, under EIA's names or names that start with load.

    A load.csv of any other kind is the load, whatever lies beside it.
    """
    entries = [entry for entry in files_in(folder) if key(entry.name).startswith(("load", "eia930"))]
    own = [entry for entry in entries if entry.is_file() and key(entry.stem) in ("load", "loads")]
    if any(entry.suffix.lower() != ".zip" and not _is_bulk(entry) for entry in own):
        return None
    chosen = [entry for entry in entries if _is_bulk(entry) or _is_named_for_it(entry)]
    if not chosen or (chosen == own[:1] and _is_bulk(own[0])):
        return None
    return Gathered("load", frozenset(entry.name for entry in chosen), partial(_joined, chosen, folder))


def _is_named_for_it(path: Path) -> bool:
    """A file with EIA's name is read whatever it holds, so that a damaged one is not passed over."""
    is_container = path.is_dir() or path.suffix.lower() == ".zip"
    return key(path.name).startswith("eia930") or (is_container and key(path.stem) == "load")


def _is_bulk(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            head = key(file.read(_HEAD_BYTES).replace(b"\0", b"").decode("ascii", "ignore"))
    except OSError:
        return False
    return path.suffix.lower() != ".zip" and all(heading in head for heading in _BULK_HEADINGS)


def _authority_column(cells: Sequence[str]) -> int | None:
    return next((at for at, cell in enumerate(cells) if key(cell) in AUTHORITIES), None)


def _joined(paths: Sequence[Path], folder: Path, headings: Headings) -> Grid:
    """Columns are matched by their headings, because EIA has added some over the years."""
    joined = Grid(printable(folder.resolve().name), {1: {}}, delimiter=",")
    origins = joined.origins = _Origins()
    sieve = Sieve(_authority_column, frozenset({"miso"}))
    places: dict[str, int] = {}
    first_rows: list[list[Cell]] = []
    with ExitStack() as opened:
        parts = list(parts_of(paths, opened))
        for done, part in enumerate(parts):
            report("Reading the load", done / len(parts))
            grid = csv_grid(part.sifted(sieve), part.source, headings.score)
            top = max(list(grid.rows)[:100], key=lambda n: headings.score(list(map(str, grid.rows[n].values()))))
            titles = {at: str(cell).strip() for at, cell in grid.rows[top].items()}
            numbers = [number for number, row in grid.rows.items() if number > top and row != grid.rows[top]]
            if not numbers:
                raise InputError(f"{part.source}: it has no rows for MISO. Remove the file, or put # before its name.")
            if faults := overlong(grid, top, numbers):
                raise InputError(list(faults.values())[:25])
            if (cells := [cell for number in numbers for cell in grid.rows[number].values()]) in first_rows:
                joined.warnings.append(f"{part.source}: its rows are those of another file, so it is left out.")
                continue
            first_rows.append(cells)
            moved = {at: places.setdefault(key(title), len(places)) for at, title in titles.items()}
            joined.rows[1] = {moved[at]: title for at, title in titles.items()} | joined.rows[1]
            offset = max(joined.rows)
            origins.add(offset, part.source, {moved[at]: f"{letter(at)} ({printable(t)})" for at, t in titles.items()})
            for number in numbers:
                joined.rows[offset + number] = {moved[at]: c for at, c in grid.rows[number].items() if at in moved}
            joined.delimiter = grid.delimiter
            joined.warnings += grid.warnings
    if not origins.sources:
        raise InputError(f"{listed(path.name for path in paths)}: there are no CSV files of load here. Add them.")
    if (authority := _authority_column(list(places))) is not None:
        unnamed = [number for number, row in joined.rows.items() if authority not in row and len(row) > 2]
        if unnamed:
            raise InputError(f"{origins[unnamed[0], authority]}: this row names no balancing authority. Enter MISO.")
    only = ", and only MISO's rows are read" if sieve.dropped else ""
    joined.warnings.append(f"{joined.source}: the load is joined from {listed(origins.sources)}{only}.")
    return joined


class _Origins(dict[tuple[int, int], str]):
    """Names a cell of the joined grid when asked, since a year has some 400,000 and few are ever named."""

    def __init__(self) -> None:
        super().__init__()
        self.sources: list[str] = []
        self._offsets: list[int] = []
        self._columns: list[dict[int, str]] = []

    def add(self, offset: int, source: str, columns: dict[int, str]) -> None:
        self.sources.append(source)
        self._offsets.append(offset)
        self._columns.append(columns)

    def __bool__(self) -> bool:
        return True

    def __missing__(self, cell: tuple[int, int]) -> str:
        row, column = cell
        file = max(bisect.bisect_left(self._offsets, row) - 1, 0)
        place = f"{self.sources[file]}, row {row - self._offsets[file]}"
        return f"{place}, column {self._columns[file][column]}" if column in self._columns[file] else place
