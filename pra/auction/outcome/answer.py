"""The answer to a planner's or a regulator's question: some sentences, some tables, and charts of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from pra.auction.case.inputs import Inputs
from pra.tables.results import Chart, ResultTable


@dataclass(frozen=True)
class Answer:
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
    leading_rows: Mapping[str, Sequence[int]] = field(default_factory=dict)
    """For a leading table whose first rows are not the ones that matter: the rows to show, the most telling first."""
    labels: Mapping[str, str] = field(default_factory=dict)
    """Plain words for a summary to use in place of the names of tables and columns."""

    def __post_init__(self) -> None:
        """The summary ends with whatever every report of these cases must say."""
        caveats = dict.fromkeys(caveat for case in self.cases for caveat in case.caveats)
        object.__setattr__(self, "sentences", [*(s for s in self.sentences if s not in caveats), *caveats])

    def shown(self, name: str, most: int) -> pd.DataFrame:
        """The part of a leading table that a summary shows."""
        table = self.tables[name]
        rows = self.leading_rows.get(name, range(len(table)))[:most]
        return table.iloc[sorted(rows)][list(self.leading[name])]

    def label(self, name: str) -> str:
        return self.labels.get(name, name)

    @property
    def sources(self) -> list[Path]:
        return [*(case.source for case in self.cases if case.source), *self.other_sources]
