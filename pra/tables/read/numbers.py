"""Read a number as people type it."""

import math
import re
import unicodedata
from collections.abc import Iterable

from pra.tables.read.grid import Cell, Percent
from pra.tables.schema import Column
from pra.tables.spelling import key, quoted

_PLAIN = re.compile(r"[0-9]+(\.[0-9]+)?")
_DECORATED = re.compile(
    r"(?P<before>[-+( ]*(?:US\$|\$|USD)?[-+( ]*)(?P<digits>[0-9.,](?:[0-9.,' ]*[0-9.,])?)"
    r"(?P<exponent>[eE][-+]?[0-9]+)?(?P<after>[^0-9]*)"
)
_FORMS = {
    ".": re.compile(r"(?:[1-9][0-9]{0,2}(?:[,' ][0-9]{3})+|[0-9]+)(?:\.[0-9]*)?|\.[0-9]+"),
    ",": re.compile(r"(?:[1-9][0-9]{0,2}(?:[.' ][0-9]{3})+|[0-9]+)(?:,[0-9]*)?|,[0-9]+"),
}
_NO_LIMIT = {"na", "none", "nolimit", "unlimited", "notapplicable", "unconstrained"}
MARK_NAMES = {".": "point", ",": "comma"}


class CellError(ValueError):
    """A cell cannot be used. The message includes the cure."""


def significant(value: float) -> float:
    """Keep the 15 digits that Excel keeps, so that a case is the same in every form.

    >>> significant(0.079 * 100)
    7.9
    """
    return float(f"{value:.15g}") + 0.0


def decimal_marks(cells: Iterable[Cell]) -> set[str]:
    """The decimal marks that these cells prove.

    >>> decimal_marks(["1,5", "12"]), decimal_marks(["1,234"]), decimal_marks(["$1,234.50"])
    ({','}, set(), {'.'})
    """
    marks = set()
    for cell in cells:
        if not isinstance(cell, str) or cell.isdigit() or ("." in marks and _PLAIN.fullmatch(cell)):
            continue
        if parts := _DECORATED.fullmatch(_tidy(cell)):
            fits = [mark for mark, form in _FORMS.items() if form.fullmatch(parts["digits"])]
            if len(fits) == 1:
                marks.add(fits[0])
    return marks


def looks_numeric(cell: Cell) -> bool:
    """
    >>> [looks_numeric(cell) for cell in (1.0, "($1,250.00)", "Z1", "$/MW-day", "2025 results", None)]
    [True, True, False, False, False, False]
    """
    if not isinstance(cell, str):
        return isinstance(cell, float)
    return bool((parts := _DECORATED.fullmatch(_tidy(cell))) and key(parts["after"]) in ("", "pct", "usd"))


def read_number(cell: str | float, column: Column, factor: float, mark: str | None) -> float:
    """A cell's value in the column's unit, or NaN for no limit.

    `factor` converts from the heading's unit. `mark` is the file's decimal mark, if it is known.
    """
    if isinstance(cell, Percent):
        value = 100 * cell * _one_percent(f"{100 * cell:g}%", column)
    elif not isinstance(cell, str) or (mark == "." and _PLAIN.fullmatch(cell)):
        value = float(cell) * factor
    elif key(cell) in _NO_LIMIT and not column.needs_value:
        return math.nan
    else:
        value = _from_text(_tidy(cell), column, factor, mark)
    if not math.isfinite(value):
        raise _infinite(column)
    value = significant(value)
    if value < column.minimum:
        fault = "is negative" if column.minimum == 0 else "is too low"
        raise CellError(f"{value:,.12g} {fault}. Enter {column.minimum:g} or more.")
    if value > column.maximum:
        unit = f" The unit is {column.unit.label}." if column.unit and column.unit.label else ""
        raise CellError(f"{value:,.12g} is too high. Enter {column.maximum:,.0f} or less.{unit}")
    return value


def _from_text(text: str, column: Column, factor: float, mark: str | None) -> float:
    if re.fullmatch(r"\$ *-+", text) or (text == "-" and column.default == 0):  # zero, in Excel's accounting format
        return 0.0
    parts = _DECORATED.fullmatch(text)
    if parts is None:
        raise _not_a_number(text, column)
    before = parts["before"]
    after = parts["after"].strip()
    bracketed = "(" in before
    if bracketed != after.endswith(")") or len(re.findall(r"[-+(]", before)) > 1:
        raise _not_a_number(text, column)
    after = after.removesuffix(")").strip()
    spellings = column.unit.spellings if column.unit else {}
    in_dollars = any(spelling.startswith("usd") for spelling in spellings)
    currency = "usd" if before.strip("-+( ") else ""
    if after == "%" and not currency:
        factor = _one_percent(text, column)
    elif after and not after.startswith("-") and currency + key(after) in spellings.keys() - {"usd"}:
        factor = spellings[currency + key(after)]
    elif after not in ("", "$", "USD") or ((currency or after) and not in_dollars):
        raise _not_a_number(text, column)
    value = _digits(text, parts["digits"], parts["exponent"] or "", mark) * factor
    return -value if bracketed or "-" in before else value


def _digits(text: str, digits: str, exponent: str, mark: str | None) -> float:
    readings = {
        decimal: float(re.sub(f"[^0-9{decimal}]", "", digits).replace(",", ".") + exponent)
        for decimal, form in _FORMS.items()
        if form.fullmatch(digits)
    }
    if mark in readings:
        return readings[mark]
    if not readings:
        raise CellError(f"{quoted(text)} is not a number. Check its commas and points.")
    if mark is not None:
        raise CellError(
            f"{quoted(text)} does not fit the other numbers here, which have a decimal {MARK_NAMES[mark]}. "
            "Use one decimal mark throughout."
        )
    if len(values := sorted(set(readings.values()))) > 1:
        raise CellError(
            f"{quoted(text)} could be {values[0]:.15g} or {values[1]:.15g}, and no other number shows which "
            "decimal mark is in use. Remove the thousands separator, or add a zero after the last decimal."
        )
    return values[0]


def _one_percent(text: str, column: Column) -> float:
    if column.unit is None or column.unit.one_percent is None:
        raise CellError(f"{quoted(text)} is a percentage. Enter a plain number{_in_unit(column)}.")
    return column.unit.one_percent


def _tidy(text: str) -> str:
    text = " ".join(text.replace("\u200b", "").replace("\ufeff", "").split())
    text = text.translate({0x2212: "-", 0x2013: "-", 0x2014: "-", 0x2019: "'"}).lstrip("'")
    return text if text.isascii() else "".join(str(unicodedata.decimal(c, c)) for c in text)


def _not_a_number(text: str, column: Column) -> CellError:
    if key(text) in ("inf", "infinity", "infinite") or text == "\u221e":
        return _infinite(column)
    if text == "-" and column.kind == "limit":
        return CellError("a dash could mean zero or no limit. Enter 0, or leave the cell blank for no limit.")
    if text == "-":
        other = "the number" if column.needs_value else "leave the cell blank"
        return CellError(f"a dash could mean zero or no value. Enter 0, or {other}.")
    return CellError(f"{quoted(text)} is not a number{_in_unit(column)}. Enter the number alone.")


def _infinite(column: Column) -> CellError:
    cure = "Leave the cell blank for no limit." if column.kind == "limit" else "Enter a finite number."
    return CellError(f"the value is infinite. {cure}")


def _in_unit(column: Column) -> str:
    return f" in {column.unit.label}" if column.unit and column.unit.label else ""
