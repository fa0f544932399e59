"""What every result shares: tables as DataFrames, warnings, a workbook and CSV files."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from pra.api.input_tables import PathName
from pra.errors import InputError
from pra.tables.spelling import listed
from pra.tables.write.files import write_csv_files
from pra.tables.write.targets import refuse_input_folder, refuse_other_tables, workbook_target

if TYPE_CHECKING:
    from pra.report.workpapers.workbook import Workpapers


def refuse_with_workpapers(**options: bool) -> None:
    for name, is_asked in options.items():
        if is_asked:
            raise InputError(
                f"Workpapers hold the whole case, with every offer, so they cannot go with the option {name}. "
                "Write the two files in separate runs."
            )


class ResultTables(ABC):
    """Each table is built when first used. Changing one does not change what is written."""

    def __init__(self, title: str, names: Iterable[str], sources: Iterable[Path | None]) -> None:
        self._title = title
        self._names = tuple(names)
        self._sources = list(sources)

    @abstractmethod
    def _table(self, name: str) -> pd.DataFrame:
        """The table as it is written."""

    def _copy(self, name: str) -> pd.DataFrame:
        return self._table(name).copy()

    @abstractmethod
    def _warnings(self) -> Sequence[str]: ...

    @abstractmethod
    def _write_workbook(self, path: Path) -> None: ...

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {name: self._table(name) for name in self._names}

    def __getattr__(self, name: str) -> pd.DataFrame:
        if name.startswith("_"):
            raise AttributeError(name)
        if name not in self._names:
            raise AttributeError(f"This result has no table named {name!r}. It has {listed(self._names, 20)}.")
        return vars(self).setdefault(name, self._copy(name))

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self._names})

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self._title!r}: {', '.join(self._names)}>"

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table, by name. Each is also an attribute."""
        return {name: getattr(self, name) for name in self._names}

    @property
    def warnings(self) -> tuple[str, ...]:
        """What to know before relying on the result."""
        return tuple(self._warnings())

    def to_excel(self, path: PathName) -> Path:
        """Write the workbook."""
        target = workbook_target(path, self._sources)
        self._write_workbook(target)
        return target

    def _workpapers(self) -> "Workpapers":
        raise NotImplementedError

    def _to_workpapers(self, path: PathName) -> Path:
        from pra.report.workpapers.workbook import write_workpapers

        target = workbook_target(path, self._sources)
        write_workpapers(target, self._workpapers())
        return target

    def to_csv(self, folder: PathName) -> Path:
        """Write a CSV file for each table."""
        target = Path(folder)
        refuse_input_folder(target, self._sources)
        refuse_other_tables(target, tables := self._tables(), self._sources)
        write_csv_files(target, tables)
        return target
