"""What a case, a study and a market share: checked tables that do not change."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, ClassVar, Self, TypeAlias

import pandas as pd

from pra.errors import InputError
from pra.tables.schema import Format
from pra.tables.spelling import key
from pra.tables.write.targets import refuse_overwriting

PathName = str | PathLike[str]
TableLike: TypeAlias = pd.DataFrame | Mapping[str, object] | None


class InputTables:
    _FORMAT: ClassVar[Format]
    _inputs: Any
    """The `CheckedInputs` of this kind."""

    def __init__(self, **tables: TableLike) -> None:
        self._inputs = self._check(as_frames(tables), None)

    @staticmethod
    def _check(frames: Mapping[str, pd.DataFrame], source: Path | None) -> Any:
        raise NotImplementedError

    @classmethod
    def _of(cls, inputs: object) -> Self:
        made = cls.__new__(cls)
        made._inputs = inputs
        return made

    @classmethod
    def _names(cls) -> Sequence[str]:
        return [spec.name for spec in cls._FORMAT.tables]

    def _frames(self) -> dict[str, pd.DataFrame]:
        return {name: self._inputs.frame(name) for name in self._names()}

    def __getattr__(self, name: str) -> pd.DataFrame:
        if name not in self._names():
            raise AttributeError(f"A {self._FORMAT.noun} has no table named {name!r}.")
        return self._inputs.frame(name)

    def __setattr__(self, name: str, value: object) -> None:
        if not name.startswith("_"):
            raise AttributeError(f"A {self._FORMAT.noun} does not change. Make a new one with .replace({name}=...).")
        super().__setattr__(name, value)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._names()]

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name!r}>"

    @property
    def name(self) -> str:
        """The `name` setting, or else the name of the file."""
        return self._inputs.settings.name

    @property
    def warnings(self) -> tuple[str, ...]:
        """Values that were accepted but look wrong, and columns that were not read."""
        return self._inputs.warnings

    def replace(self, **tables: TableLike) -> Self:
        """A new one with some tables swapped. None removes a table. A dict of settings changes only those."""
        if isinstance(changes := tables.get("settings"), Mapping):
            own = {key(word): key(c.name) for c in self._FORMAT.settings for word in (c.name, *c.synonyms)}
            changed = {own.get(key(name)) for name in changes}
            kept = {name: value for name, value in self.settings.to_numpy() if own.get(key(name)) not in changed}
            tables["settings"] = kept | dict(changes)
        frames = {name: frame for name, frame in self._frames().items() if len(frame)}
        return self._of(self._check(frames | as_frames(tables), self._inputs.source))

    def save(self, path: PathName, *, overwrite: bool = False) -> Path:
        """Write a workbook if the path ends in .xlsx, or else a folder of CSV files.

        The file or folder that it was read from is never written over.
        """
        from pra.tables.write.template import write_inputs

        refuse_overwriting(Path(path), self._inputs.source)
        write_inputs(Path(path), self._FORMAT, self._frames(), self.name, overwrite)
        return Path(path)


def path_of(given: object, noun: str) -> Path:
    if not isinstance(given, str | PathLike):
        raise InputError(f"A {type(given).__name__} is not a {noun}. Give a {noun.capitalize()}, or the path of one.")
    return Path(given)


def as_frames(tables: Mapping[str, TableLike]) -> dict[str, pd.DataFrame]:
    frames = dict(tables)
    if isinstance(settings := frames.get("settings"), Mapping):
        frames["settings"] = pd.DataFrame(list(settings.items()), columns=["setting", "value"], dtype=object)
    return frames
