"""What a planning study or a review returns."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from pra.api.results import ResultTables
from pra.outcome.booklet import Booklet


class Report(ResultTables):
    """Tables, as DataFrame attributes, with a summary in words. docs/results.md lists each function's tables."""

    def __init__(self, _booklet: Booklet) -> None:
        super().__init__(_booklet.title, _booklet.tables, _booklet.sources)
        self._booklet = _booklet

    @property
    def summary(self) -> str:
        return "\n".join(self._booklet.sentences)

    def _table(self, name: str) -> pd.DataFrame:
        return self._booklet.tables[name]

    def _warnings(self) -> Sequence[str]:
        return self._booklet.warnings

    def _write_workbook(self, path: Path) -> None:
        from pra.report.booklet import write_booklet

        write_booklet(path, self._booklet)
