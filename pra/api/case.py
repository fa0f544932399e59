"""A case, as Python users see it."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from pra.case.inputs import Inputs, inputs_from_frames, read_inputs
from pra.errors import InputError
from pra.tables.files import refuse_overwriting
from pra.tables.spelling import key

PathName = str | PathLike[str]
TableLike: TypeAlias = pd.DataFrame | Mapping[str, object] | None


class _InputTable:
    """An attribute that gives a copy of one table."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, case: "Case | None", owner: type) -> pd.DataFrame:
        return self if case is None else case._inputs.frame(self._name)

    def __set__(self, case: "Case", value: object) -> None:
        raise AttributeError(f"A case does not change. Make a new one with case.replace({self._name}=...).")


class Case:
    """The checked inputs of an auction. It does not change: `replace` makes a new one.

    Build one from a DataFrame for each table of docs/case-format.md. `settings` may be a dict.
    Each table is also an attribute, which gives a copy. Bad input raises `InputError`.
    """

    settings = _InputTable()
    seasons = _InputTable()
    zones = _InputTable()
    external_zones = _InputTable()
    transfer_limits = _InputTable()
    demand_curves = _InputTable()
    offers = _InputTable()
    lses = _InputTable()
    reference_levels = _InputTable()
    accredited_mw = _InputTable()

    def __init__(self, **tables: TableLike) -> None:
        self._inputs = inputs_from_frames(_as_frames(tables))

    @classmethod
    def _of(cls, inputs: Inputs) -> "Case":
        case = cls.__new__(cls)
        case._inputs = inputs
        return case

    @property
    def name(self) -> str:
        return self._inputs.settings.name

    @property
    def warnings(self) -> tuple[str, ...]:
        """Values that were accepted but look wrong, and columns that were not read."""
        return self._inputs.warnings

    @property
    def digest(self) -> str:
        """SHA-256 of the inputs. It ignores the case's name, its file form and the order of its rows."""
        return self._inputs.digest

    def replace(self, **tables: TableLike) -> "Case":
        """A new case with some tables swapped. None removes a table. A dict of settings changes only those."""
        if isinstance(changes := tables.get("settings"), Mapping):
            changed = {key(name) for name in changes}
            kept = {name: value for name, value in self.settings.to_numpy() if key(name) not in changed}
            tables["settings"] = kept | dict(changes)
        return Case._of(inputs_from_frames(self._inputs.frames() | _as_frames(tables), self._inputs.source))

    def save(self, path: PathName, *, overwrite: bool = False) -> Path:
        """Write a workbook if the path ends in .xlsx, or else a folder of CSV files.

        The file or folder that the case was read from is never written over.
        """
        from pra.case.writer import write_case

        refuse_overwriting(Path(path), self._inputs.source)
        write_case(Path(path), self._inputs.frames(), self.name, overwrite)
        return Path(path)

    def __repr__(self) -> str:
        tables = self._inputs.tables
        return f"<Case {self.name!r}: {len(tables['seasons'])} seasons, {len(tables['offers']):,} offer rows>"


def read_case(path: PathName) -> Case:
    """Read a workbook, a folder of CSV files, or a report that `pra` wrote. Bad input raises `InputError`."""
    return Case._of(read_inputs(Path(path)))


def inputs_of(case: Case | PathName, need_offers: bool = True) -> Inputs:
    if isinstance(case, Case):
        return case._inputs
    if not isinstance(case, str | PathLike):
        raise InputError(f"A {type(case).__name__} is not a case. Give a Case, or the path of one.")
    return read_inputs(Path(case), need_offers)


def _as_frames(tables: Mapping[str, TableLike]) -> dict[str, pd.DataFrame]:
    frames = dict(tables)
    if isinstance(settings := frames.get("settings"), Mapping):
        frames["settings"] = pd.DataFrame(list(settings.items()), columns=["setting", "value"], dtype=object)
    return frames
