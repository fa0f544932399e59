"""The rounding of `pra.tables.cents`, for arrays with a row for each scenario. Cents are whole numbers in floats."""

import numpy as np

from pra.arrays import Floats, ratio
from pra.tables.cents import WEIGHT_PRECISION

_NOISE_CENTS = 5e-6
"""A ledger takes a product to seven decimals of a dollar before it rounds to the cent."""


def to_cents(usd: Floats) -> Floats:
    """
    >>> to_cents(np.array([1.005, -0.005, 100.1 * 92 * 666.5])).tolist()
    [101.0, -1.0, 613793180.0]
    """
    cents = np.abs(usd) * 100
    noise = _NOISE_CENTS + cents / WEIGHT_PRECISION
    return np.copysign(np.floor(cents + noise + 0.5), usd) + 0.0


def share_out(cents: Floats, weights: Floats) -> Floats:
    """Split each row's amount by its weights. A row that has no weight gets nothing.

    >>> share_out(np.array([[100.0], [-100.0], [5.0]]), np.array([[1.0, 1, 1], [1, 0, 2], [0, 0, 0]])).tolist()
    [[34.0, 33.0, 33.0], [-33.0, 0.0, -67.0], [0.0, 0.0, 0.0]]
    """
    total = weights.sum(axis=-1, keepdims=True)
    pool = np.where(total > 0, np.abs(cents), 0.0)
    exact = pool * ratio(weights, total, 0.0)
    whole = np.floor(exact)
    remainder = exact - whole
    odd = pool - whole.sum(axis=-1, keepdims=True)

    # The odd cents go to the largest remainders. Of those that are equal but for noise, the first get them.
    place_of_last = (weights.shape[-1] - np.maximum(odd, 1)).astype(np.intp)
    last = np.take_along_axis(np.sort(remainder, axis=-1), place_of_last, axis=-1)
    is_tied = (np.abs(remainder - last) <= pool / WEIGHT_PRECISION) & (weights > 0)
    is_larger = (remainder > last) & ~is_tied
    left = odd - is_larger.sum(axis=-1, keepdims=True)
    gets_a_cent = is_larger | (is_tied & (is_tied.cumsum(axis=-1) <= left))
    return np.copysign(whole + gets_a_cent, cents) + 0.0
