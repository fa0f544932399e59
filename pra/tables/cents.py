"""Money, in whole cents."""

from collections.abc import Sequence
from decimal import ROUND_HALF_UP, Decimal

WEIGHT_PRECISION = 5 * 10**14
"""Weights are good to one part in this many. Remainders that differ by less of their pool are equal."""


def to_cents(*factors: float) -> int:
    """The product of some figures in dollars, to the nearest cent. A half goes away from zero, as in Excel.

    The product is first taken to seven decimals and to Excel's 15 digits, so that binary noise cannot decide a half.

    >>> to_cents(1.005), to_cents(-0.5, 0.01), to_cents(100.1, 92, 666.5)
    (101, -1, 613793180)
    """
    product = 1.0
    for factor in factors:
        product *= factor
    return int((Decimal(f"{round(float(product), 7):.15g}") * 100).to_integral_value(ROUND_HALF_UP))


def share_out(cents: int, weights: Sequence[float]) -> list[int]:
    """Split an amount in proportion to weights. Odd cents go to the largest remainders, and then to the first.

    >>> share_out(100, [1, 1, 1]), share_out(-100, [1, 0, 2])
    ([34, 33, 33], [-33, 0, -67])
    """
    whole = [int(Decimal(weight).scaleb(30)) for weight in weights]
    total = sum(whole)
    shares, remainders = map(list, zip(*(divmod(abs(cents) * weight, total) for weight in whole), strict=True))
    odd = abs(cents) - sum(shares)
    noise = abs(cents) * total // WEIGHT_PRECISION
    last = sorted(remainders)[-odd]
    remainders = [last if remainder and abs(remainder - last) <= noise else remainder for remainder in remainders]
    for i in sorted(range(len(whole)), key=lambda i: -remainders[i])[:odd]:
        shares[i] += 1
    return shares if cents >= 0 else [-share for share in shares]
