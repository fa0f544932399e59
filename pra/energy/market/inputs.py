"""Read a market, or the plants and prices behind rents, from files or DataFrames."""

import json
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import pandas as pd

from pra.energy.market.market import Market, build_market
from pra.energy.market.pglib import pglib_frames
from pra.energy.market.price_files import price_files
from pra.energy.market.schema import PRICES, RESOURCES, SCHEDULE, TABLES
from pra.energy.market.settings import DECLARED
from pra.errors import InputError
from pra.tables.read.reader import TEXT_FILES, Options, read_frames, read_tables
from pra.tables.schema import Format, TableSpec
from pra.tables.spelling import printable, quoted
from pra.tables.table import Notes, Table

FORMAT = Format("market", TABLES, DECLARED, dict.fromkeys(("bus", "from_bus", "to_bus"), ("buses", "bus")))


def read_market(path: Path, changes: Mapping[str, object] | None = None) -> Market:
    notes = Notes()
    is_pglib = path.suffix.lower() == ".json" and path.is_file()
    tables = _read_pglib(path, notes) if is_pglib else read_tables(path, TABLES, notes)
    return build_market(tables, notes, path.resolve(), changes)


def _read_pglib(path: Path, notes: Notes) -> dict[str, Table]:
    shown = printable(path.name)
    try:
        case = json.loads(path.read_bytes(), object_pairs_hook=_without_repeats)
    except OSError as error:
        raise InputError(f"{shown}: it cannot be read ({error.strerror}). Check that you may open it.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{shown}: this is not sound JSON ({error}). Give a pglib-uc case as published.") from None
    tables = read_frames(pglib_frames(case, shown), TABLES, notes)
    notes.problems = [problem.replace("DataFrame", f"{shown}, read as the table", 1) for problem in notes.problems]
    return {name: _named_by_resource(table, shown) for name, table in tables.items()}


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    if repeated := [name for name, count in Counter(name for name, _ in pairs).items() if count > 1]:
        raise ValueError(f"{quoted(repeated[0])} is given twice")
    return dict(pairs)


def _named_by_resource(table: Table, source: str) -> Table:
    """The file has no rows, so messages point to a generator."""
    if "resource" not in table.columns:
        return replace(table, source=source)
    origins = {
        column: [f"generator {quoted(name)}, {column}" for name in table["resource"]] for column in table.columns
    }
    return replace(table, source=source, origins=origins)


def market_from_frames(frames: Mapping[str, pd.DataFrame], source: Path | None = None) -> Market:
    notes = Notes()
    return build_market(read_frames(frames, TABLES, notes), notes, source)


def holds_market(path: Path) -> bool:
    """Whether a path holds a market to simulate, and no prices of its own."""
    if price_files(path, None):
        return False
    tables = read_tables(path, [replace(spec, required=False) for spec in (RESOURCES, PRICES)], Notes())
    return not len(tables["prices"]) and (len(tables["resources"]) > 0 or not tables["resources"].sound)


def read_table(given: Path | pd.DataFrame, spec: TableSpec, notes: Notes) -> Table:
    """One table: a DataFrame, a CSV file of any name, or the table's own sheet or file in a workbook or folder."""
    if not isinstance(given, Path):
        return read_frames({spec.name: given}, [spec], notes)[spec.name]
    alone = is_one_table(given) or (spec is PRICES and given.is_file())
    return read_tables(given, [spec], notes, Options(lone_table=alone, results=spec is SCHEDULE))[spec.name]


def is_one_table(path: Path) -> bool:
    return path.is_file() and path.suffix.lower() in TEXT_FILES
