"""Read hourly prices from a CSV file, a folder or a zip, and keep only the nodes that are used.

MISO publishes a file for each day, with about 2,500 nodes. One file is open at a time, and it is never held whole.
"""

from collections.abc import Collection, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path, PurePath

from pra.energy.market.schema import PLANTS, PRICES, RESOURCES
from pra.errors import InputError
from pra.tables.read.headings import Headings
from pra.tables.read.many_files import files_in, is_zip, joined_table, parts_of
from pra.tables.read.reader import TEXT_FILES, read_csv_bytes, spellings
from pra.tables.read.sifting import Sieve
from pra.tables.read.watching import report
from pra.tables.spelling import key, listed, printable
from pra.tables.table import Notes, Table

_OTHER_TABLES = {*spellings(PLANTS), "rents", "readme"}
_MOST_PROBLEMS = 25
_HOURS_ACROSS = 24
_HEADINGS = Headings(PRICES)


@dataclass(frozen=True)
class Prices:
    table: Table
    other_nodes: Collection[str] = ()
    """The nodes whose rows were passed over."""


def price_files(path: Path, plants: Path | None) -> list[Path]:
    """The files and folders that hold the prices. There are none in a workbook, or in a market with no prices."""
    if not path.is_dir():
        return [path] if is_zip(path) or (path.is_file() and path.suffix.lower() in TEXT_FILES) else []
    entries = [entry for entry in files_in(path) if plants is None or entry.resolve() != plants.resolve()]
    if named := [entry for entry in entries if _stem(entry.name) in spellings(PRICES)]:
        return [entry for entry in named if entry.suffix.lower() == ".csv"] or named
    if any(_stem(entry.name) in {*spellings(RESOURCES), "buses", "offers"} for entry in entries):
        return []
    return [entry for entry in entries if _stem(entry.name) not in {*_OTHER_TABLES, "reports"}]


def read_prices(paths: Sequence[Path], whole: Path, nodes: Collection[str], notes: Notes) -> Prices:
    """`whole` is the file or folder that the user gave."""
    source = printable(whole.resolve().name)
    sieve = Sieve(_node_column, frozenset(map(key, nodes)))
    tables = []
    warned_in: dict[str, list[str]] = {}
    problems: list[str] = []
    with ExitStack() as opened:
        parts = list(parts_of(paths, opened))
        parts = [
            part for part in parts if _stem(part.name) not in _OTHER_TABLES or paths == [whole.with_name(part.name)]
        ]
        if not parts:
            raise InputError(f"{source}: it holds no CSV files of prices. Give the files as they were published.")
        for done, part in enumerate(parts):
            report(f"Reading {source}", done / len(parts))
            own = Notes()
            tables.append(read_csv_bytes(part.sifted(sieve), part.source, PRICES, own))
            for warning in own.distinct_warnings:
                warned_in.setdefault(warning.removeprefix(part.source), []).append(warning)
            problems += own.problems
            if len(problems) > _MOST_PROBLEMS:
                break
    for first, *others in warned_in.values():
        notes.warnings.append(f"{first} The same holds in {len(others):,} more of the files." if others else first)
    if problems:
        if len(parts) > 1:
            problems.append(f"{source}: every CSV file here is read as prices. Put # before the name of any other.")
        notes.problems += problems
        return Prices(Table.empty(PRICES, source, sound=False))
    empty = [table.source for table in tables if not len(table)]
    if 0 < len(empty) < len(tables):
        notes.explain(f"{source}: there is no price for the plants' nodes in {listed(empty)}.")
    if any("time" in table.places for table in tables):
        tables = [_with_time(table) for table in tables]
    return Prices(joined_table(tables, source), sieve.dropped)


def _with_time(table: Table) -> Table:
    """One file may have its dates in a title, which is read as the time, and another in a column headed date."""
    if "time" in table.places or "date" not in table.places:
        return table
    return replace(
        table,
        columns={**table.columns, "time": table["date"], "date": table["time"]},
        places={**table.places, "time": table.places["date"]},
        origins={**table.origins, "time": table.origins["date"]} if table.origins else {},
    )


def _stem(name: str) -> str:
    return key(PurePath(name).name.split(".")[0])


def _node_column(cells: Sequence[str]) -> int | None:
    """Where two headings could name the nodes, the reader must see every row, and so none is chosen."""
    matches = {at: found for at, cell in enumerate(cells) if (found := _HEADINGS.match(cell))}
    ranks = {at: found.rank for at, found in matches.items() if found.column.name == "node"}
    is_heading = len(matches) > 1 or len(cells) > _HOURS_ACROSS
    best = [at for at, rank in ranks.items() if rank == min(ranks.values())]
    return best[0] if is_heading and len(best) == 1 else None
