"""Figures in sentences, rounded to what is known. The tables have the cents."""

import math
from collections.abc import Sequence

from pra.report.document.units import Shown
from pra.tables.words import rounded_mw, usd

_SCALES = ((9, " billion"), (6, " million"))
_HALF_A_CENT = 0.005


def dollars(amount: float, low: float | None = None, high: float | None = None) -> str:
    """An amount, with its likely range if it has one. The wider the range, the fewer digits it has earned.

    >>> dollars(79_931_204.18, 77.2e6, 90.4e6)
    '$80 million (likely $77 to $90 million)'
    >>> dollars(79_931_204.18), dollars(-2.5e9), dollars(276_345.5), dollars(12.5), dollars(999_960_000)
    ('$79.9 million', '-$2.5 billion', '$276,346', '$12.50', '$1 billion')
    >>> dollars(-7_053_066_745.98, -7.4e9, -5.1e8)
    '-$7.1 billion (likely -$7.4 billion to -$510 million)'
    >>> dollars(5e6, 5e6, 5e6), dollars(41_234, 0, 93_456)
    ('$5 million', '$41,000 (likely $0 to $93,000)')
    """
    if low is None or high is None or not abs(high - low) >= _HALF_A_CENT:
        return _amount(amount, digits=None)
    digits = _earned_digits(amount, low, high)
    if _amount(low, digits) == _amount(high, digits):
        return _amount(amount, digits)
    return f"{_amount(amount, digits)} (likely {dollar_span(low, high, digits)})"


def dollar_span(low: float | None, high: float | None, digits: int | None = None) -> str:
    """
    >>> dollar_span(90.4e6, 77.2e6), dollar_span(-3e6, 4.26e6), dollar_span(3.0, 3.0)
    ('$77 to $90 million', '-$3 million to $4.3 million', '$3.00')
    """
    if low is None or high is None or math.isnan(low + high):
        return ""
    low, high = sorted((low, high))
    digits = digits or _earned_digits(high, low, high)
    first = _amount(low, digits)
    last = _amount(high, digits)
    if first == last:
        return last
    for _, word in _SCALES:
        if low > 0 and first.endswith(word) and last.endswith(word):
            first = first.removesuffix(word)
    return f"{first} to {last}"


def price(acp: float, low: float | None = None, high: float | None = None) -> str:
    """A price keeps its cents, unless its range makes them meaningless.

    >>> price(666.5), price(111.08, 61.2, 240.77), price(4.5, 3.25, 6.0), price(30.0, 30.0, 30.001)
    ('$666.50', '$111 (likely $61 to $241)', '$4.50 (likely $3.25 to $6.00)', '$30.00')
    """
    if low is None or high is None or math.isnan(low + high) or usd(low) == usd(high):
        return usd(acp)
    return f"{_price_shown(low, high).text(acp)} (likely {price_span(low, high)})"


def price_span(low: float | None, high: float | None) -> str:
    if low is None or high is None or math.isnan(low + high):
        return ""
    shown = _price_shown(low, high)
    return " to ".join(dict.fromkeys(map(shown.text, sorted((low, high)))))


def megawatts(mw: float, low: float | None = None, high: float | None = None) -> str:
    """
    >>> megawatts(1140.49), megawatts(8.84), megawatts(116.2, 80.4, 151.0)
    ('1,140 MW', '8.8 MW', '116 MW (likely 80 to 151 MW)')
    """
    decimals = 0 if abs(mw) >= 100 else 1
    text = rounded_mw(mw, decimals) if decimals else f"{Shown(0).text(mw)} MW"
    if low is None or high is None or not abs(high - low) >= 1:
        return text
    return f"{text} (likely {Shown(0).text(min(low, high))} to {Shown(0).text(max(low, high))} MW)"


def more_or_less(change_usd: float, low: float | None = None, high: float | None = None) -> str:
    """Words to stand before what a cost is compared with.

    >>> more_or_less(-2.5e6), more_or_less(3.0), more_or_less(0.001), more_or_less(-8e6, -9e6, -2e6)
    ('$2.5 million less than', '$3.00 more than', 'the same as', '$8 million (likely $2 to $9 million) less than')
    """
    if abs(change_usd) < _HALF_A_CENT:
        return "the same as"
    return f"{size_of(change_usd, low, high)} {'more' if change_usd > 0 else 'less'} than"


def size_of(change_usd: float, low: float | None = None, high: float | None = None) -> str:
    """A change without its sign, for a sentence that says "rises" or "falls". Its range turns with it."""
    if change_usd < 0 and low is not None and high is not None:
        return dollars(-change_usd, -high, -low)
    return dollars(abs(change_usd), low, high)


def joined(names: Sequence[str], most: int = 6) -> str:
    """
    >>> joined(["A"]), joined(["A", "B", "C"]), joined(["A", "B", "C", "D"], most=2)
    ('A', 'A, B and C', 'A, B and 2 more')
    """
    names = list(names)
    if len(names) > most:
        names = [*names[:most], f"{len(names) - most:,} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def counted(count: int, noun: str, plural: str = "") -> str:
    """
    >>> counted(1, "finding"), counted(1200, "finding"), counted(2, "utility", "utilities")
    ('1 finding', '1,200 findings', '2 utilities')
    """
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def _earned_digits(amount: float, low: float, high: float) -> int:
    """Two, or three where the range is under a tenth of the amount."""
    return 3 if abs(high - low) < abs(amount) / 10 else 2


def _amount(amount: float, digits: int | None) -> str:
    """Without `digits`, millions get three, and smaller amounts are whole."""
    if not math.isfinite(amount):
        return "an unknown amount"
    if abs(amount) < 100:
        return usd(amount) if abs(amount) >= _HALF_A_CENT else "$0"
    if digits is None and abs(amount) < 1e6:
        return Shown(0, prefix="$").text(amount)
    rounded = float(f"{amount * (1 + 1e-12):.{digits or 3}g}")  # a half goes away from zero
    for power, word in _SCALES:
        if abs(rounded) >= 10**power:
            return Shown(2, prefix="$", power=power).text(rounded).rstrip("0").rstrip(".") + word
    return Shown(0, prefix="$").text(rounded)


def _price_shown(low: float, high: float) -> Shown:
    return Shown(0 if abs(high - low) >= 5 else 2, prefix="$")
