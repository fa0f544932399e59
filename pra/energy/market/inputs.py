"""Read a market, or the plants and prices behind rents, from files or DataFrames."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import pandas as pd

from pra.energy.market.market import Market, build_market
from pra.energy.market.schema import PRICES, RESOURCES, TABLES
from pra.energy.market.settings import DECLARED
from pra.tables.read.reader import Options, read_frames, read_tables
from pra.tables.schema import Format, TableSpec
from pra.tables.table import Notes, Table

FORMAT = Format("market", TABLES, DECLARED, dict.fromkeys(("bus", "from_bus", "to_bus"), ("buses", "bus")))


def read_market(path: Path, changes: Mapping[str, object] | None = None) -> Market:
    notes = Notes()
    return build_market(read_tables(path, TABLES, notes), notes, path.resolve(), changes)


def market_from_frames(frames: Mapping[str, pd.DataFrame], source: Path | None = None) -> Market:
    notes = Notes()
    return build_market(read_frames(frames, TABLES, notes), notes, source)


def holds_market(path: Path) -> bool:
    """Whether a path holds a market to simulate, and no prices of its own."""
    if is_one_table(path):
        return False
    tables = read_tables(path, [replace(spec, required=False) for spec in (RESOURCES, PRICES)], Notes())
    return not len(tables["prices"]) and (len(tables["resources"]) > 0 or not tables["resources"].sound)


def read_table(given: Path | pd.DataFrame, spec: TableSpec, notes: Notes) -> Table:
    """One table: a DataFrame, a CSV file of any name, or the table's own sheet or file in a workbook or folder."""
    if not isinstance(given, Path):
        return read_frames({spec.name: given}, [spec], notes)[spec.name]
    alone = is_one_table(given) or (spec is PRICES and given.is_file())
    return read_tables(given, [spec], notes, Options(lone_table=alone))[spec.name]


def is_one_table(path: Path) -> bool:
    return path.is_file() and path.suffix.lower() in (".csv", ".tsv", ".txt")
