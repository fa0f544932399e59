"""The stacks on which every case is cleared, and the range of a figure over them.

A figure "by stack" has `STACKS` values on its last axis: on the case's own offers, on the flat stack, on the steep one,
and then on each drawn `history` stack. All cases take the same draws, so the difference between two cases is found by
subtracting one's values from the other's, stack by stack.
"""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from pra.arrays import Floats

LIKELY_PCT = (10, 90)
DRAWS = 29
_SLOPE_STRIDE = 12
"""Pairs the n-th level with the 12n-th slope, which spreads the pairs evenly and needs no seed."""
OWN = 0
FLAT = 1
STEEP = 2
DRAWN = slice(3, None)
STACKS = 3 + DRAWS


def even_draws(count: int = DRAWS, stride: int = _SLOPE_STRIDE) -> tuple[Floats, Floats]:
    """Standard normal values for the level and the slope. Each takes the middle of every 1/count of its odds once."""
    level_z = np.array([NormalDist().inv_cdf((number + 0.5) / count) for number in range(count)])
    middle = count // 2
    return level_z, level_z[((np.arange(count) - middle) * stride + middle) % count]


@dataclass(frozen=True)
class Range:
    """Of one figure, or of an array of them."""

    value: Floats
    """On the case's own offers."""
    low: Floats
    high: Floats
    """The 10th and 90th percentiles over the drawn stacks, widened if need be to hold the value."""
    flat: Floats
    steep: Floats
    """The outer limits. They are NaN in a later year, which no posted price limits."""

    @classmethod
    def of(cls, by_stack: Floats) -> "Range":
        """
        >>> found = Range.of(np.array([30.0, 0.0, 99.0, *range(1, 30)]))
        >>> round(float(found.low), 1), float(found.high), float(found.steep)
        (3.4, 30.0, 99.0)
        """
        value = by_stack[..., OWN]
        low, high = np.percentile(by_stack[..., DRAWN], LIKELY_PCT, axis=-1, method="hazen")
        return cls(
            value=value,
            low=np.minimum(low, value),
            high=np.maximum(high, value),
            flat=by_stack[..., FLAT],
            steep=by_stack[..., STEEP],
        )
