"""Declare a result table once. The declaration drives its order, the workbook's formats and the docs."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

MW, PRICE, USD, PERCENT, COUNT, TEXT = "MW", "$/MW-day", "$", "percent", "count", ""
FIGURE = "number"


@dataclass(frozen=True)
class ResultTable:
    description: str
    columns: dict[str, tuple[str, str]]
    """The unit and the meaning of each."""


@dataclass(frozen=True)
class Chart:
    """Lines or bars from a few columns of points."""

    title: str
    x_title: str
    y_title: str
    series: Mapping[str, tuple[Sequence[float] | Sequence[str], Sequence[float]]]
    """The x and y of each series. Bars share one list of names as their x, and lines may."""
    bars: bool = False
    stacked: bool = False
    """Whether bars stand on one another."""


def frames_of(declared: Mapping[str, ResultTable], **rows: Iterable[Sequence[object]]) -> dict[str, pd.DataFrame]:
    """A DataFrame for each table, from rows in the order of its declared columns."""
    frames = {}
    for name, records in rows.items():
        columns = declared[name].columns
        numeric = {column: np.float64 for column, (unit, _) in columns.items() if unit != TEXT}
        frames[name] = pd.DataFrame(list(records), columns=list(columns)).astype(numeric)
    return frames
