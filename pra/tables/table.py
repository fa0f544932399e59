"""A table that has been read, and the notes taken on it."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from pra.arrays import AnyArray, Flags, Ints
from pra.errors import InputError
from pra.tables.schema import TableSpec

_MOST_ALIKE = 25


@dataclass(frozen=True)
class Table:
    """Every declared column as an array. A blank name is "" and a blank number is NaN."""

    spec: TableSpec
    source: str
    rows: Sequence[int]
    """The row of the source that each record came from."""
    columns: Mapping[str, AnyArray]
    places: Mapping[str, str | Sequence[str]] = field(default_factory=dict)
    """How messages name each column that the source has, for all records or for each."""
    faults: Mapping[str, Collection[int]] = field(default_factory=dict)
    """The records of each column that could not be read. They are blank here."""
    sound: bool = True
    """False once a fault has been reported, so that checks of the whole table add no false alarms."""

    origins: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """The row and column of each cell, where the records do not run down the source."""
    decimal_point: bool = True
    """False where the file may have decimal commas, which matters for a number in a column of text."""
    first_added_row: int | None = None
    """From this row on, the records were added by a change, and the source does not have them."""

    @classmethod
    def empty(cls, spec: TableSpec, source: str, sound: bool = True) -> "Table":
        columns = {c.name: np.empty(0, dtype=np.float64 if c.numeric else object) for c in spec.columns}
        return cls(spec, source, (), columns, sound=sound)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, column: str) -> AnyArray:
        return self.columns[column]

    def with_columns(self, **columns: AnyArray) -> "Table":
        changed = {**self.columns, **columns}
        return Table(**{**vars(self), "columns": changed})

    def take(self, records: Ints | Sequence[int]) -> "Table":
        """These records, in this order. Messages still name the cells that they came from."""
        chosen = np.asarray(records, dtype=np.int64)

        def taken(values: Sequence[str]) -> list[str]:
            return [values[record] for record in chosen.tolist()]

        return replace(
            self,
            rows=np.asarray(self.rows, dtype=np.int64)[chosen].tolist(),
            columns={name: values[chosen] for name, values in self.columns.items()},
            places={name: at if isinstance(at, str) else taken(at) for name, at in self.places.items()},
            faults={name: np.flatnonzero(self.unread(name)[chosen]).tolist() for name in self.faults},
            origins={name: taken(at) for name, at in self.origins.items()},
        )

    def unsound(self) -> "Table":
        return replace(self, sound=False)

    def blank(self, column: str) -> Flags:
        """The cells that the user left empty, as opposed to those that could not be read."""
        values = self[column]
        return (values == "" if values.dtype == object else np.isnan(values)) & ~self.unread(column)

    def lists(self, column: str) -> bool:
        """Whether there are records, and each has a name in this column."""
        return len(self) > 0 and all(self[column])

    def unread(self, column: str) -> Flags:
        """Which records are blank only because of a fault that has been reported."""
        unread = np.zeros(len(self), dtype=bool)
        unread[list(self.faults.get(column, ()))] = True
        return unread

    def where(self, record: int, column: str) -> str:
        if self.first_added_row is not None and self.rows[record] >= self.first_added_row:
            return f"The new row of {self.spec.name}, column {column}"
        if column in self.origins:
            return f"{self.source}, {self.origins[column][record]}"
        place = self.places.get(column, column)
        place = place if isinstance(place, str) else place[record]
        return f"{self.source}, row {self.rows[record]}, column {place}"

    def frame(self) -> pd.DataFrame:
        """A copy as a DataFrame, with blanks as missing values."""
        return pd.DataFrame(
            {
                name: values.copy() if values.dtype != object else np.where(values == "", np.array(None), values)
                for name, values in self.columns.items()
            }
        )


class Notes:
    """Collects every problem and warning, so that the user sees them all at once."""

    def __init__(self) -> None:
        self.problems: list[str] = []
        self.warnings: list[str] = []
        self._causes: list[str] = []

    @property
    def distinct_warnings(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.warnings))

    def refuse(
        self, table: Table, records: Flags | Iterable[int], column: str, why: str | Callable[[int], str]
    ) -> None:
        self.problems += _messages(table, records, column, why, _MOST_ALIKE)

    def warn(self, table: Table, records: Flags | Iterable[int], column: str, why: str | Callable[[int], str]) -> None:
        self.warnings += _messages(table, records, column, why, 3)

    def explain(self, warning: str) -> None:
        """A warning that is also shown with any problems, since it may be their cause."""
        self.warnings.append(warning)
        self._causes.append(warning)

    def verdict(self, table: Table, problems_before: int) -> Table:
        """The table, marked unsound if problems have been noted since there were that many."""
        return table if len(self.problems) == problems_before else table.unsound()

    def raise_problems(self) -> None:
        if self.problems:
            raise InputError(dict.fromkeys([*self._causes, *self.problems]))


def _messages(
    table: Table, records: Flags | Iterable[int], column: str, why: str | Callable[[int], str], most: int
) -> list[str]:
    is_mask = isinstance(records, np.ndarray) and records.dtype == bool
    found: list[int] = np.flatnonzero(np.asarray(records)).tolist() if is_mask else sorted(map(int, records))
    lines = [f"{table.where(i, column)}: {why if isinstance(why, str) else why(i)}" for i in found[:most]]
    if rest := found[most:]:
        lines.append(
            f"{table.source}, column {column}: {len(rest):,} more like that, "
            f"from row {table.rows[rest[0]]} to row {table.rows[rest[-1]]}."
        )
    return lines
