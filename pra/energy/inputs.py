"""Read a market, or the plants and prices of a rent study, from files or DataFrames."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import pandas as pd

from pra.energy.market import Market, build_market
from pra.energy.schema import PRICES, RESOURCES, TABLES
from pra.errors import InputError
from pra.tables.csv_reader import read_csv
from pra.tables.headings import Headings
from pra.tables.layout import find_layout
from pra.tables.reader import read_frames, read_tables
from pra.tables.records import marks_in, read_records
from pra.tables.schema import TableSpec
from pra.tables.spelling import printable
from pra.tables.table import Notes, Table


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
    if not is_one_table(given):
        return read_tables(given, [spec], notes)[spec.name]
    headings, shown = Headings(spec), printable(given.name)
    try:
        layout = find_layout(read_csv(given, shown, headings.score), headings, notes)
    except OSError as error:
        raise InputError(f"{shown}: it cannot be read ({error.strerror}). Close it in other programs.") from None
    marks = marks_in(layout)
    usual = "." if layout.grid.delimiter == "," else None
    return read_records(layout, min(marks) if len(marks) == 1 else usual, notes)


def is_one_table(path: Path) -> bool:
    return path.is_file() and path.suffix.lower() in (".csv", ".tsv", ".txt")
