"""Which rows apply in which season."""

from collections.abc import Iterator, Sequence

import numpy as np

from pra.arrays import Ints, names
from pra.tables.spelling import key, listed, quoted, suggestion
from pra.tables.table import Notes, Table

_STANDARD = {"summer": "summer", "fall": "fall", "autumn": "fall", "winter": "winter", "spring": "spring"}
_EVERY = ("all", "allseasons", "every", "everyseason")


def season_key(name: str) -> str:
    return _STANDARD.get(key(name), key(name) or name)


def respell_seasons(tables: dict[str, Table], notes: Notes) -> None:
    """Give each season one spelling in every table, and refuse those that are not in the seasons table."""
    spelt: dict[str, str] = {}
    for name in filter(None, tables["seasons"]["season"]):
        spelt.setdefault(season_key(name), _STANDARD.get(key(name), name))
    for name, table in tables.items():
        if "season" in table.columns:
            tables[name] = _respelt(table, spelt, tables["seasons"].sound and bool(spelt), notes)


def _respelt(table: Table, spelt: dict[str, str], complete: bool, notes: Notes) -> Table:
    typed = table["season"]
    known = {**dict.fromkeys(("", *_EVERY), ""), **spelt}
    found = {name: known.get(season_key(name)) for name in set(typed)}
    unknown = [i for i, name in enumerate(typed) if found[name] is None]
    if complete:
        notes.refuse(
            table,
            unknown,
            "season",
            lambda i: f"{quoted(typed[i])} is not in the seasons table. {suggestion(typed[i], spelt.values())}",
        )
    respelt = table.with_columns(season=names([name if found[name] is None else str(found[name]) for name in typed]))
    return respelt.unsound() if unknown else respelt


def rows_in(table: Table, season: str) -> Ints:
    return np.flatnonzero((table["season"] == season) | (table["season"] == ""))


def by_season(
    table: Table, columns: Sequence[str], seasons: Sequence[str]
) -> Iterator[tuple[str, tuple[str, ...], list[int]]]:
    """Each season, each set of names in these columns, and the records that have them."""
    keys = list(zip(*(table[column] for column in columns), strict=True))
    for season in seasons:
        groups: dict[tuple[str, ...], list[int]] = {}
        for record in rows_in(table, season).tolist():
            if all(keys[record]):
                groups.setdefault(keys[record], []).append(record)
        for named, records in groups.items():
            yield season, named, records


def refuse_repeats(table: Table, columns: Sequence[str], seasons: Sequence[str], notes: Notes) -> bool:
    """Allow one row in a season for each set of names. Returns whether that holds."""
    faults: dict[int, str] = {}
    for season, named, (first, *others) in by_season(table, columns, seasons):
        for record in others:
            mixed = table["season"][record] != table["season"][first]
            cure = "A blank season means every season, so give each row its season." if mixed else "Keep one."
            faults.setdefault(record, f"row {table.rows[first]} also gives {listed(named)} for {season}. {cure}")
    notes.refuse(table, faults, columns[0], faults.__getitem__)
    return not faults


def seasons_left_out(table: Table, columns: Sequence[str], seasons: Sequence[str]) -> dict[int, list[str]]:
    """For each set of names that is missing from some seasons: its first record, and those seasons."""
    first: dict[tuple[str, ...], int] = {}
    given: dict[int, set[str]] = {}
    for season, named, records in by_season(table, columns, seasons):
        given.setdefault(first.setdefault(named, records[0]), set()).add(season)
    return {
        record: [season for season in seasons if season not in has]
        for record, has in given.items()
        if len(has) < len(seasons)
    }
