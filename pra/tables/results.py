"""Declare a result table once. The declaration drives its order, the workbook's formats and the docs."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

MW = "MW"
PRICE = "$/MW-day"
USD = "$"
PERCENT = "percent"
COUNT = "count"
TEXT = ""
FIGURE = "number"


@dataclass(frozen=True)
class ResultTable:
    description: str
    columns: dict[str, tuple[str, str]]
    """The unit and the meaning of each."""


def frames_of(declared: Mapping[str, ResultTable], **rows: Iterable[Sequence[object]]) -> dict[str, pd.DataFrame]:
    """A DataFrame for each table, from rows in the order of its declared columns."""
    return {name: _frame(declared[name], list(records)) for name, records in rows.items()}


def _frame(table: ResultTable, records: Sequence[Sequence[object]]) -> pd.DataFrame:
    cells = zip(*records, strict=True) if records else [()] * len(table.columns)
    columns = {
        column: np.array(values, dtype=np.float64) if unit != TEXT else list(values) or np.empty(0, dtype=object)
        for (column, (unit, _)), values in zip(table.columns.items(), cells, strict=True)
    }
    return pd.DataFrame(columns)
