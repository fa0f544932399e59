"""Put years in order, however they are written."""

import re
from collections.abc import Iterable

from pra.tables.spelling import natural_order, quoted
from pra.tables.table import Notes, Table

YEARS = 3


def starting_year(name: str) -> int | None:
    """
    >>> [starting_year(name) for name in ("2022/23", "PY19-20", "2021", "Year 1")]
    [2022, 2019, 2021, None]
    """
    if found := re.search(r"(?<![0-9])((?:19|20)[0-9]{2})(?![0-9])", name):
        return int(found[1])
    found = re.search(r"(?<![0-9])([0-9]{2}) ?[-/\u2013] ?[0-9]{2}(?![0-9])", name)
    return 2000 + int(found[1]) if found else None


def last_years(years: Iterable[str]) -> list[str]:
    return sorted(set(years), key=lambda name: (starting_year(name) or 0, natural_order(name)))[-YEARS:]


def check_years(tables: Iterable[Table], notes: Notes) -> None:
    """Refuse two spellings of one year, and names that cannot be put in order beside dated ones."""
    first: dict[str, tuple[Table, int]] = {}
    for table in tables:
        for record, name in enumerate(table["year"]):
            if name:
                first.setdefault(name, (table, record))
    spelt = {year: name for name in reversed(first) if (year := starting_year(name))}
    for name, (table, record) in first.items():
        if (year := starting_year(name)) is None and spelt:
            notes.refuse(
                table, [record], "year", f"{quoted(name)} cannot be put in order. Write it as 2024 or 2024/25."
            )
        elif year and spelt[year] != name:
            why = f"{quoted(name)} and {quoted(spelt[year])} start in the same year. Write each year one way."
            notes.refuse(table, [record], "year", why)
