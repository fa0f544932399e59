"""See a DataFrame as a grid, so that it gets the same checks as a file."""

from datetime import date, time
from decimal import Decimal
from numbers import Real

import numpy as np
import pandas as pd

from pra.errors import InputError
from pra.tables.read.grid import MOST_ROWS, Cell, Dated, Grid, Unreadable


def frame_grid(frame: pd.DataFrame, name: str) -> Grid:
    source = f"DataFrame {name}"
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"{name} is a {type(frame).__name__}. Give a pandas DataFrame.")
    if len(frame) > MOST_ROWS:
        raise InputError(f"{source}: more than {MOST_ROWS:,} rows, which is the limit. Merge those that are alike.")
    if named := [level for level in frame.index.names if level is not None and level not in frame.columns]:
        frame = frame.reset_index(named)
    rows: list[dict[int, Cell]] = [{} for _ in range(len(frame) + 1)]
    for index, (heading, values) in enumerate(frame.items()):
        rows[0][index] = str(heading)
        for row, value, missing in zip(rows[1:], values.tolist(), values.isna().tolist(), strict=True):
            if not missing and (cell := _cell(value)) is not None:
                row[index] = cell
    return Grid(source, {number: row for number, row in enumerate(rows, 1) if row})


def _cell(value: object) -> Cell:
    if isinstance(value, str):
        return str(value) if value.strip() else None
    if isinstance(value, date | time):
        return Dated(iso=value.isoformat())
    if isinstance(value, bool | np.bool_):
        return "TRUE" if value else "FALSE"
    if isinstance(value, int) and abs(value) >= 10**15:
        return str(value)  # an identifier, whose last digits a float would lose
    if isinstance(value, Real | Decimal):
        return float(value)
    return Unreadable(f"this cell holds a {type(value).__name__}. Give text or a number.")
