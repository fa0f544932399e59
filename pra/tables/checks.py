"""Checks that any table may need."""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from pra.arrays import Flags
from pra.tables.seasons import by_season
from pra.tables.spelling import quoted, suggestion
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


def refuse_unknown(table: Table, column: str, known: Collection[str], what: str, notes: Notes) -> bool:
    """Refuse each name that is not among the known ones. Returns whether all are."""
    typed = table[column]
    allowed = {"", *known}
    unknown = [i for i, name in enumerate(typed) if name not in allowed]
    notes.refuse(table, unknown, column, lambda i: f"{quoted(typed[i])} is not {what}. {suggestion(typed[i], known)}")
    return not unknown


def lookalikes(table: Table, column: str, earlier: Sequence[str] = ()) -> dict[int, str]:
    """The first use of each name that differs from an earlier one only in letter case or spacing."""
    first = {_folded(name): name for name in earlier}
    faults = {}
    seen = set(earlier)
    for record, name in enumerate(table[column]):
        if name not in seen:
            seen.add(name)
            if (other := first.setdefault(_folded(name), name)) != name:
                faults[record] = (
                    f"{quoted(name)} and {quoted(other)} differ only in letter case or spacing. "
                    "Spell them alike, or give them clearly different names."
                )
    return faults


def _folded(name: str) -> str:
    return name.casefold().replace(" ", "")


def refuse_lookalikes(table: Table, column: str, notes: Notes) -> bool:
    faults = lookalikes(table, column)
    notes.refuse(table, faults, column, faults.__getitem__)
    return not faults


def refuse_changes(
    table: Table, named_by: Sequence[str], column: str, rule: str, notes: Notes, seasons: Sequence[str] | None = None
) -> bool:
    """Require one value for each set of names: in each season, or else in the whole table."""
    whole = table if seasons else table.with_columns(season=table["season"] * 0)
    values = table[column]
    faults = {}
    for _, named, records in by_season(whole, named_by, seasons or [""]):
        first, *others = [i for i in records if values[i] == values[i] and values[i] != ""] or [0]
        for record in others:
            if values[record] != values[first]:
                shown = [quoted(v) if isinstance(v, str) else f"{v:,.12g}" for v in values[[record, first]]]
                faults[record] = (
                    f"{quoted(named[0])} has {shown[0]} here and {shown[1]} in row {table.rows[first]}. {rule}"
                )
    notes.refuse(table, faults, column, faults.__getitem__)
    return not faults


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


def refuse_empty(table: Table, notes: Notes) -> None:
    if table.sound and not len(table):
        notes.problems.append(f"{table.source}: the table has no rows. Fill it in under its headings.")
