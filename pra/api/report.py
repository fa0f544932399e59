"""What a study or a review returns."""

from pathlib import Path

import pandas as pd

from pra.api.tables import PathName
from pra.outcome.booklet import Booklet


class Report:
    """Tables, as DataFrame attributes, with a summary in words. docs/results.md lists each function's tables."""

    def __init__(self, _booklet: Booklet) -> None:
        self._booklet = _booklet

    def __getattr__(self, name: str) -> pd.DataFrame:
        if name.startswith("_") or name not in self._booklet.tables:
            raise AttributeError(f"This report has no {name!r}.")
        return vars(self).setdefault(name, self._booklet.tables[name].copy())

    def __dir__(self) -> list[str]:
        return [*self._booklet.tables, "summary", "to_excel", "warnings"]

    @property
    def summary(self) -> str:
        return "\n".join(self._booklet.sentences)

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(self._booklet.warnings)

    def to_excel(self, path: PathName) -> Path:
        from pra.report.booklet import write_booklet

        write_booklet(Path(path), self._booklet)
        return Path(path)

    def __repr__(self) -> str:
        return f"<Report {self._booklet.title!r}: {', '.join(self._booklet.tables)}>"
