"""Figures as text, and tables of them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from pra.arrays import Floats
from pra.tables.cents import to_cents
from pra.tables.results import COUNT, FIGURE, MW, PERCENT, PRICE, TEXT, USD
from pra.tables.words import usd

Json = dict[str, Any]
WHOLE_USD = "whole dollars"
_DECIMALS = {MW: 1, PERCENT: 2, COUNT: 0, WHOLE_USD: 0}
_SHOWN_UNITS = {PERCENT: "%", COUNT: "", FIGURE: "", USD: "", WHOLE_USD: ""}
"""Dollars need no unit in a heading, since each figure has its sign."""


def _rounded(value: float, unit: str) -> float:
    return to_cents(value) / 100 if unit in (PRICE, USD) else round(value, _DECIMALS.get(unit, 3)) + 0.0


def text(value: object, unit: str) -> str:
    """
    >>> text(2.675, PRICE), text(-0.01, MW), text(math.nan, MW), text("Z1", TEXT), text(-1234.6, WHOLE_USD)
    ('$2.68', '0.0', '', 'Z1', '-$1,235')
    """
    if value is None or isinstance(value, str):
        return value or ""
    number = float(value)  # type: ignore[arg-type]
    if not math.isfinite(number):
        return "" if math.isnan(number) else str(number)
    if unit == WHOLE_USD:
        return usd(_rounded(number, unit)).removesuffix(".00")
    return usd(number) if unit in (PRICE, USD) else f"{_rounded(number, unit):,.{_DECIMALS.get(unit, 3)}f}"


def price_range(prices: Floats) -> str:
    return " to ".join(dict.fromkeys(text(price, PRICE) for price in (prices.min(), prices.max())))


def beside(base: float, now: float, unit: str) -> Json:
    """The change is that of the figures as they are shown, since a reader will subtract them. It is "" for none.

    >>> beside(1.004, 2.996, PRICE)
    {'base': '$1.00', 'now': '$3.00', 'change': '+$2.00'}
    """
    moved = _rounded(now, unit) - _rounded(base, unit) if math.isfinite(base + now) else 0
    return {
        "base": text(base, unit),
        "now": text(now, unit),
        "change": f"{'+' * (moved > 0)}{text(moved, unit)}" if moved else "",
    }


def column(label: str, unit: str = TEXT, meaning: str = "") -> Json:
    return {"label": label, "unit": _SHOWN_UNITS.get(unit, unit), "numeric": unit != TEXT, "meaning": meaning}


def table(units: Mapping[str, str], rows: Iterable[Sequence[object]]) -> Json:
    """A cell is text, or what `beside` gives."""
    return {"columns": [column(label, unit) for label, unit in units.items()], "rows": list(rows)}
