"""Figures as text, and tables of them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from pra.arrays import Floats
from pra.ranges.figures import Name
from pra.ranges.likely import OWN, STACKS, Range
from pra.report.document.rounding import dollar_span, price_span
from pra.tables.cents import to_cents
from pra.tables.results import COUNT, FIGURE, MW, PERCENT, PRICE, TEXT, USD
from pra.tables.words import usd
from pra.web.cases import Cleared, Pair

Json = dict[str, Any]
WHOLE_USD = "whole dollars"
_DECIMALS = {MW: 1, PERCENT: 2, COUNT: 0, WHOLE_USD: 0}
_LEAST_SPAN = {PRICE: 0.01, MW: 0.1, USD: 1.0, WHOLE_USD: 1.0}
_NOISE_SHARE = 1e-6
_WHOLE_MW_SPAN = 5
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
    sign = "+" if moved > 0 else ""
    return {"base": text(base, unit), "now": text(now, unit), "change": sign + text(moved, unit) if moved else ""}


def ranged(pair: Pair, name: Name, base: float, now: float, unit: str) -> Json:
    """As `beside`. Where offers are assumed, `likely` has the range of all three, or "" for one that has none."""
    figures = beside(base, now, unit)
    if not pair.before.by_stack and not pair.after.by_stack:
        return figures
    before = by_stack(pair.before, name, base)
    after = by_stack(pair.after, name, now)
    if unit == PRICE:
        before = before.clip(min=0.0)
        after = after.clip(min=0.0)
    likely = {"base": span(before, unit), "now": span(after, unit), "change": span(after - before, unit)}
    return figures | {"likely": likely}


def by_stack(cleared: Cleared, name: Name, shown: float) -> Floats:
    """Held to the figure that is shown, as the commands' ranges are."""
    values = cleared.by_stack.get(name, np.zeros(STACKS))
    return np.asarray(values - values[OWN] + shown)


def span(values: Floats, unit: str) -> str:
    """The likely range of a figure by stack, or "" if it is too narrow to show."""
    found = Range.of(values)
    low = float(found.low)
    high = float(found.high)
    if not high - low >= max(_LEAST_SPAN[unit], _NOISE_SHARE * abs(high)):
        return ""
    if unit == MW:
        decimals = 0 if high - low >= _WHOLE_MW_SPAN else 1
        return " to ".join(f"{round(end, decimals) + 0.0:,.{decimals}f}" for end in (low, high))
    return price_span(low, high) if unit == PRICE else dollar_span(low, high)


def column(label: str, unit: str = TEXT, meaning: str = "") -> Json:
    return {"label": label, "unit": _SHOWN_UNITS.get(unit, unit), "numeric": unit != TEXT, "meaning": meaning}


def table(units: Mapping[str, str], rows: Iterable[Sequence[object]]) -> Json:
    """A cell is text, or what `beside` or `ranged` gives."""
    return {"columns": [column(label, unit) for label, unit in units.items()], "rows": list(rows)}
