"""Checks that several of a market's tables share."""

from collections.abc import Collection

import numpy as np

from pra.arrays import Flags
from pra.case.names import refuse_unknown
from pra.tables.table import Notes, Table


def given(table: Table, column: str) -> Flags:
    values = table[column]
    return values != "" if values.dtype == object else ~np.isnan(values)


def among(table: Table, column: str, wanted: Collection[str]) -> Flags:
    return np.array([name in wanted for name in table[column]], dtype=bool)


def distinct(table: Table, column: str) -> list[str]:
    """The names in a column, in the order in which they first appear."""
    return [name for name in dict.fromkeys(table[column]) if name]


def groups(table: Table, *columns: str) -> dict[tuple[str, ...], list[int]]:
    found: dict[tuple[str, ...], list[int]] = {}
    for record, names in enumerate(zip(*(table[column] for column in columns), strict=True)):
        found.setdefault(names, []).append(record)
    return found


def refuse_strangers(table: Table, column: str, home: Table, home_column: str, notes: Notes) -> None:
    """Refuse names that another table should list, unless its list could not be read."""
    if home.sound or home.lists(home_column):
        what = f"{'an' if home_column == 'interval' else 'a'} {home_column} in the {home.spec.name} table"
        refuse_unknown(table, column, distinct(home, home_column), what, notes)
