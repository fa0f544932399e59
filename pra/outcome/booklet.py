"""The result of a study or a review: some sentences, some tables, and charts of them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from pra.case.inputs import Inputs
from pra.outcome.columns import TEXT, ResultTable


@dataclass(frozen=True)
class Chart:
    """Lines or bars from a few columns of points."""

    title: str
    x_title: str
    y_title: str
    series: Mapping[str, tuple[Sequence[float] | Sequence[str], Sequence[float]]]
    """The x and y of each series. Bars share one list of names as their x."""
    bars: bool = False


@dataclass(frozen=True)
class Booklet:
    title: str
    sentences: Sequence[str]
    tables: Mapping[str, pd.DataFrame]
    declared: Mapping[str, ResultTable]
    leading: Mapping[str, Sequence[str]]
    """The tables, and their columns, whose first rows the summary shows."""
    cases: Sequence[Inputs]
    facts: Mapping[str, str] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    charts: Sequence[Chart] = ()
    other_sources: Sequence[Path] = ()

    @property
    def sources(self) -> list[Path]:
        return [*(case.source for case in self.cases if case.source), *self.other_sources]


def frames_of(declared: Mapping[str, ResultTable], **rows: Iterable[Sequence[object]]) -> dict[str, pd.DataFrame]:
    """A DataFrame for each table, from rows in the order of its declared columns."""
    frames = {}
    for name, records in rows.items():
        columns = declared[name].columns
        numeric = {column: np.float64 for column, (unit, _) in columns.items() if unit != TEXT}
        frames[name] = pd.DataFrame(list(records), columns=list(columns)).astype(numeric)
    return frames
