"""Tables that the user types or pastes into the page. They go to the same readers as a folder of CSV files."""

import csv
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from pra.errors import InputError
from pra.report.phrases import capitalized, plain_name
from pra.tables.read.headings import Headings
from pra.tables.schema import Column, TableSpec

Json = dict[str, Any]
Typed = Mapping[str, Json]
"""By table: its `headings` and its `rows`, all as text."""
_CELL = re.compile(
    r"(?P<table>[^,:]+)\.(?:csv|txt)(?:, rows? (?P<row>\d+))?(?:[^:]*?, column (?P<column>[^:]+))?[^:]*: "
)
_HEADING = re.compile(r"\w+ \((.*)\)")
_FIRST_ROW = 2


def blank_grid(spec: TableSpec, title: str, columns: Sequence[str], rows: pd.DataFrame | None = None) -> Json:
    cells = [] if rows is None else rows.reindex(columns=columns).to_numpy().tolist()
    return {
        "name": spec.name,
        "title": title,
        "about": spec.description,
        "columns": {name: _column(spec.column(name)) for name in columns},
        "headings": list(columns),
        "rows": [[_text(cell) for cell in row] for row in cells],
    }


def _column(column: Column) -> Json:
    label = capitalized(plain_name(column.name))
    unit = column.unit_label.replace("percent", "%")
    return {
        "label": label if unit.lower() in ("", label.lower()) else f"{label}, {unit}",
        "meaning": column.explanation,
        "numeric": column.numeric,
    }


def _text(cell: Any) -> str:
    if isinstance(cell, str):
        return cell
    return "" if pd.isna(cell) else f"{cell:.15g}"


def is_heading_row(spec: TableSpec, cells: Sequence[str]) -> bool:
    """Whether the first row of a paste names the table's columns."""
    headings = Headings(spec)
    return sum(headings.match(cell) is not None for cell in cells) >= 2


def has_rows(grid: Json | None) -> bool:
    return grid is not None and any(cell.strip() for row in grid["rows"] for cell in row)


def write_grids(folder: Path, grids: Typed, specs: Sequence[TableSpec]) -> None:
    """Blank rows keep their places, so that a message's row is the grid's."""
    for spec in specs:
        if has_rows(grids.get(spec.name)):
            grid = grids[spec.name]
            with (folder / f"{spec.name}.csv").open("w", encoding="utf-8-sig", errors="replace", newline="") as file:
                csv.writer(file).writerows([grid["headings"], *grid["rows"]])


def settings_grid(settings: Mapping[str, str]) -> Json:
    return {"headings": ["setting", "value"], "rows": [[name, value] for name, value in settings.items() if value]}


class GridError(InputError):
    """Its `faults` say where on the page each problem is."""

    @property
    def faults(self) -> list[Json]:
        return list(map(placed, self.problems))


@contextmanager
def in_grids() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise GridError(error.problems) from None


def placed(message: str) -> Json:
    """A message with its table, row and column, as far as it names them. A grid's rows count from 0.

    >>> placed("own_load.csv, row 3, column B (zone): 'Z66' is not a zone.")
    {'table': 'own_load', 'row': 1, 'column': 'zone', 'text': "'Z66' is not a zone."}
    """
    found = _CELL.match(message)
    if not found:
        return {"table": "", "row": None, "column": "", "text": message}
    column = found["column"] or ""
    heading = _HEADING.fullmatch(column)
    return {
        "table": found["table"],
        "row": int(found["row"]) - _FIRST_ROW if found["row"] else None,
        "column": heading[1] if heading else column,
        "text": message[found.end() :],
    }
