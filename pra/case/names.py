"""Check the names that one table takes from another."""

from collections.abc import Collection, Sequence

from pra.case.seasons import by_season
from pra.tables.spelling import quoted, suggestion
from pra.tables.table import Notes, Table


def refuse_unknown(table: Table, column: str, known: Collection[str], what: str, notes: Notes) -> bool:
    """Refuse each name that is not among the known ones. Returns whether all are."""
    typed, allowed = table[column], {"", *known}
    unknown = [i for i, name in enumerate(typed) if name not in allowed]
    notes.refuse(table, unknown, column, lambda i: f"{quoted(typed[i])} is not {what}. {suggestion(typed[i], known)}")
    return not unknown


def lookalikes(table: Table, column: str, earlier: Sequence[str] = ()) -> dict[int, str]:
    """The first use of each name that differs from an earlier one only in letter case or spacing."""
    first = {_folded(name): name for name in earlier}
    faults, seen = {}, set(earlier)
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
    table: Table,
    named_by: Sequence[str],
    column: str,
    rule: str,
    notes: Notes,
    seasons: Sequence[str] | None = None,
) -> bool:
    """Require one value for each set of names: in each season, or else in the whole table."""
    whole = table if seasons else table.with_columns(season=table["season"] * 0)
    values, faults = table[column], {}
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
