"""Clean floating-point noise from the prices and MW that are multiplied into dollars.

A season has millions of MW-days, so a price rounded even at its ninth decimal can move an amount by a cent.
"""

import numpy as np

from pra.arrays import Floats, denoised


def snapped(values: Floats) -> Floats:
    """Take a figure that is within noise of six decimals to them, and leave any other whole.

    >>> snapped(np.array([0.1 + 0.2, -1e-13, 1 / 3])).tolist()
    [0.3, 0.0, 0.3333333333333333]
    """
    short = np.rint(values * 1e6) / 1e6 + 0.0
    return np.where(np.abs(values - short) < 5e-10, short, values)


def unified(values: Floats) -> Floats:
    """Give figures that differ only by noise one value, so that equal prices compare equal.

    >>> unified(np.array([1 / 3, 2.0, 1 - 2 / 3])).tolist()
    [0.3333333333333333, 2.0, 0.3333333333333333]
    """
    first: dict[float, float] = {}
    return np.array([first.setdefault(*pair) for pair in zip(denoised(values).tolist(), values.tolist(), strict=True)])
