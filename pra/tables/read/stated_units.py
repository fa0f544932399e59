"""Find the units that a table states outside its headings: in a row, a column, a title or a number format."""

import math
import re
from collections.abc import Iterable

from pra.tables.read.grid import Cell, Labelled
from pra.tables.read.headings import Headings, is_unit
from pra.tables.schema import Column
from pra.tables.spelling import key, quoted, words

_FILLERS = ("", "text", "name", "id", "unit", "units", "number", "count", "date", "time", "yesno", "yn", "na")
_SCALED = re.compile(r"[kg]w|month|mo$|cents|000|thousand|million|usd[km]$")
_OF_TIME = re.compile(r"^(min(ute)?|sec(ond)?|h(r|our)?|w(ee)?k)s?$")
_SPELLED_OUT = re.compile(r"(kilo|mega|giga)watt([- ]?hour)?s?", re.IGNORECASE)
_MULTIPLES = {"k": 1e3, "thousand": 1e3, "m": 1e6, "mm": 1e6, "million": 1e6, "b": 1e9, "bn": 1e9}
_IN_TITLE = re.compile(
    r"(?:\$|¢|\bc(?:ents)?|\bUSD|\bdollars) ?(?:/|per) ?[km]w(?:h\b|[- /]?(?:day|month|mo|year|yr)\b)"
    r"|\$ ?(?:000s?|thousands?|millions?)\b"
    r"|(?<![0-9])(?<![0-9][ -])\b[kmg]w\b|(?<=\bin )(?:thousands|millions)\b",
    re.IGNORECASE,
)


def in_short(text: str) -> str:
    """
    >>> in_short("Kilowatts"), in_short("in gigawatt-hours")
    ('KW', 'in gWh')
    """
    return _SPELLED_OUT.sub(lambda found: f"{found[1][0]}W{'h' if found[2] else ''}", text)


def names_a_unit(text: str, headings: Headings) -> bool:
    declared = any(column.unit and key(text) in column.unit.spellings for column in headings.spec.columns)
    return declared or (is_unit(text) and len(key(text)) > 1)


def is_scaled(unit: str) -> bool:
    """
    >>> is_scaled("$/kW-month"), is_scaled("GW"), is_scaled("$000"), is_scaled("$/MW-day")
    (True, True, True, False)
    """
    return bool(_SCALED.search(key(unit)))


def heads_units(heading: str) -> bool:
    return not {"unit", "units", "uom"}.isdisjoint(words(heading))


def unapplied_unit(where: str, unit: str) -> str:
    return (
        f"{where}: a column of units is not read, so {quoted(unit)} would not be applied. "
        "Put the unit in the number's heading or after each number, and put # before this heading."
    )


def is_unit_row(row: dict[int, Cell], texts: dict[int, str], headings: Headings) -> bool:
    """Whether a row holds only fillers, or else units under the headings of numbers and no data elsewhere."""
    cells = {index: cell for index, cell in row.items() if isinstance(cell, str) and index in texts}
    if len(cells) < len(row):
        return False
    stated = {index: cell for index, cell in cells.items() if key(cell) not in _FILLERS}
    numeric = {index for index in stated if (found := headings.match(texts[index])) and found.column.numeric}
    units = {index for index, cell in stated.items() if names_a_unit(cell, headings)}
    if not stated:
        return not any(map(key, cells.values()))
    return bool(units & numeric) and all(
        i in numeric and not re.search("[0-9]", stated[i]) for i in stated.keys() - units
    )


def with_unit(heading: str, unit: str, headings: Headings) -> str:
    """The heading, with a unit that stands beside it if that changes its meaning.

    >>> from pra.tables.schema import TableSpec, Unit
    >>> mw = Column("limit_mw", "number", "", unit=Unit("MW", {"mw": 1, "gw": 1000}))
    >>> [with_unit("Limit", unit, Headings(TableSpec("limits", "", (mw,)))) for unit in ("[GW]", "MW", "-")]
    ['Limit (GW)', 'Limit', 'Limit']
    """
    found = headings.match(heading)
    if key(unit) in _FILLERS or (found and not found.column.numeric):
        return heading
    if found:
        own = found.column.unit
        if own.spellings.get(key(unit)) == found.factor if own else key(unit) in ("h", "hour", "hours"):
            return heading
    return f"{heading} ({unit.strip('()[]')})"


def doubtful_unit(heading: str, column: Column, titles: Iterable[str]) -> str | None:
    """A unit in a title that may apply to a column whose heading has none, and is not the column's own."""
    spellings = column.unit.spellings if column.unit else {}
    typed = re.sub("[0-9]", "", key(heading))
    if any(typed.endswith(spelling) for spelling in spellings if spelling != "usd" or len(spellings) == 1):
        return None
    priced = "usd" in spellings
    named = [unit for title in titles for unit in _IN_TITLE.findall(in_short(title))]
    named = [re.sub("(?i)^dollars", "$", unit.replace("¢", "c")) for unit in named]
    fitting = [unit for unit in named if key(unit) in spellings or (priced and not key(unit).endswith("w"))]
    return fitting[0] if fitting and all(spellings.get(key(unit)) != 1 for unit in fitting) else None


def shown(cell: Labelled) -> str:
    currency = "$" if cell.label.startswith("$") else ""
    return f"{currency}{cell / cell.divisor:.15g} {cell.label.removeprefix(currency)}".strip()


def shown_otherwise(cell: Labelled, column: Column, factor: float) -> str:
    """The fault, if a cell's format shows another amount than it holds in its heading's unit."""
    spellings = column.unit.spellings if column.unit else {}
    unit = key(in_short(cell.label)).removeprefix("usd")
    meant = [size for spelling, size in spellings.items() if spelling.removeprefix("usd") == unit]
    if not cell:
        agrees = True
    elif re.search("[€£¥¢]", cell.label):
        agrees = False
    elif unit in _MULTIPLES:
        agrees = _MULTIPLES[unit] == cell.divisor
    elif unit and meant:
        agrees = math.isclose(meant[0] / cell.divisor, factor)
    else:  # it may show a part of the unit, as in $5/day, or a word that is no unit
        is_part = any(unit in spelling and size == factor for spelling, size in spellings.items())
        is_other = is_scaled(unit) or (bool(spellings) and (is_unit(unit) or bool(_OF_TIME.search(unit))))
        agrees = cell.divisor == 1 and (is_part or not is_other)
    if agrees:
        return ""
    return (
        f"the cell holds {cell:,.15g}, which would be read as {cell * factor:,.15g} {column.unit_label}".rstrip()
        + f", but its number format shows it as {quoted(shown(cell))}. Put the right unit in the heading, "
        "and set the cell's format to General."
    )
