"""Checks that any table may need."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pra.arrays import Flags
from pra.tables.table import Notes, Table


def refuse_twins(table: Table, columns: Sequence[str], notes: Notes, cure: str = "Keep one.") -> None:
    """Allow one row for each set of values. The last column is the one that a message points to."""
    if not len(table):
        return
    group = pd.DataFrame({c: table[c] for c in columns}).groupby(list(columns), dropna=False).ngroup().to_numpy()
    first = np.unique(group, return_index=True)[1][group]
    twins = (first != np.arange(len(table))) & ~np.any([table.unread(column) for column in columns], axis=0)
    what = ", ".join(column for column in columns if column in table.places)
    notes.refuse(table, twins, columns[-1], lambda i: f"row {table.rows[first[i]]} has the same {what}. {cure}")


def require(table: Table, needed: Flags | bool, column: str, why: str, notes: Notes) -> None:
    """Refuse each blank cell that is needed, or the lack of the whole column."""
    missing = needed & table.blank(column)
    if column in table.places:
        notes.refuse(table, missing, column, why)
    elif missing.any():
        notes.problems.append(f"{table.source}: there is no {column} column, and {why}")
