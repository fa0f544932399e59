"""What a sweep, a decision or a review returns."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from pra.api.input_tables import PathName
from pra.api.result_tables import ResultTables, refuse_with_workpapers
from pra.report.answer import Answer

if TYPE_CHECKING:
    from pra.report.workpapers.workbook import Workpapers


class Report(ResultTables):
    """Tables, as DataFrame attributes, with a summary in words. docs/results.md lists each function's tables."""

    def __init__(self, _answer: Answer) -> None:
        super().__init__(_answer.document.title, _answer.tables, _answer.sources)
        self._answer = _answer

    @property
    def summary(self) -> str:
        """The answer in words, a sentence or two to a line. The command prints the first of them."""
        document = self._answer.document
        return "\n".join(dict.fromkeys([*document.sentences(), *self._answer.pages.cautions]))

    def to_excel(self, path: PathName, *, exhibit: bool = False, workpapers: bool = False) -> Path:
        """Write the full workbook or, with `exhibit`, only the pages to hand on.

        With `workpapers`, write a workbook that calculates. That is for compare, elect and a sweep of named what-ifs.
        """
        if workpapers:
            refuse_with_workpapers(exhibit=exhibit)
            return self._to_workpapers(path)
        return AnswerExhibit(self._answer).to_excel(path) if exhibit else super().to_excel(path)

    def _table(self, name: str) -> pd.DataFrame:
        return self._answer.tables[name]

    def _warnings(self) -> Sequence[str]:
        return self._answer.document.warnings

    def _workpapers(self) -> "Workpapers":
        from pra.api.workpapers import of_answer

        return of_answer(self._answer)

    def _write_workbook(self, path: Path) -> None:
        from pra.report.answer_workbook import write_answer

        write_answer(path, self._answer)


class AnswerExhibit(ResultTables):
    """The same answer, with a workbook that holds only its pages, and with the warnings for whoever files them."""

    def __init__(self, answer: Answer) -> None:
        super().__init__(answer.document.title, answer.tables, answer.sources)
        self._answer = answer

    def _table(self, name: str) -> pd.DataFrame:
        return self._answer.tables[name]

    def _warnings(self) -> Sequence[str]:
        from pra.report.marking import marked_confidential, missing_labels

        answer = self._answer
        labels = missing_labels(answer.exhibit.docket, answer.exhibit.exhibit)
        return [*answer.document.warnings, *marked_confidential(answer.giveaways), *labels]

    def _write_workbook(self, path: Path) -> None:
        from pra.report.document.workbook import write_exhibit

        write_exhibit(path, self._answer.exhibit, self._answer.run)
