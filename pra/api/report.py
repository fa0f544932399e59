"""What a sweep, a decision or a review returns."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from pra.api.result_tables import ResultTables
from pra.auction.outcome.answer import Answer


class Report(ResultTables):
    """Tables, as DataFrame attributes, with a summary in words. docs/results.md lists each function's tables."""

    def __init__(self, _answer: Answer) -> None:
        super().__init__(_answer.title, _answer.tables, _answer.sources)
        self._answer = _answer

    @property
    def summary(self) -> str:
        """The answer in a few sentences, as the command prints it."""
        return "\n".join(self._answer.sentences)

    def _table(self, name: str) -> pd.DataFrame:
        return self._answer.tables[name]

    def _warnings(self) -> Sequence[str]:
        return self._answer.warnings

    def _write_workbook(self, path: Path) -> None:
        from pra.report.auction.answer_workbook import write_answer

        write_answer(path, self._answer)
