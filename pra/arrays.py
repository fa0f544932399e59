"""Array types, and the few array operations that every layer uses."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Flags = NDArray[np.bool_]
Names = NDArray[np.object_]
AnyArray = NDArray[Any]

ARITHMETIC_NOISE = 5e-10
"""What floating-point sums and products leave on a price or on MW."""
SOLVER_NOISE = 5e-8
"""What two ways of solving one auction can differ by. It may be dropped for show, but is worth cents in a bill."""


def sum_by(group: Ints, values: Floats, size: int) -> Floats:
    """Add up the values of each group, row by row if there are rows.

    >>> sum_by(np.array([0, 2, 0]), np.array([1.0, 2.0, 3.0]), 3).tolist()
    [4.0, 0.0, 2.0]
    >>> sum_by(np.array([0, 0]), np.array([[1.0, 2.0], [3.0, 4.0]]), 2).tolist()
    [[3.0, 0.0], [7.0, 0.0]]
    """
    if values.ndim == 2:
        cells = group + size * np.arange(len(values))[:, None]
        return sum_by(cells.ravel(), values.ravel(), len(values) * size).reshape(len(values), size)
    return np.bincount(group, values, size) if len(group) else np.zeros(size)  # type: ignore[return-value]


def ratio(above: Floats, below: Floats, otherwise: float) -> Floats:
    """
    >>> ratio(np.array([1.0, 1.0]), np.array([4.0, 0.0]), 9.0).tolist()
    [0.25, 9.0]
    """
    with np.errstate(all="ignore"):  # the quotient is not used where `below` is 0
        return np.where(below > 0, np.divide(above, below), otherwise)


def names(values: Sequence[str]) -> Names:
    """Hold names as Python strings, so that none is cut short or read as a number."""
    return np.array(values, dtype=object)


def positions(wanted: Names | Sequence[str], among: Sequence[str]) -> Ints:
    """Find each wanted name in a list, or give -1.

    >>> positions(["b", "z"], ["a", "b"]).tolist()
    [1, -1]
    """
    index = {name: i for i, name in enumerate(among)}
    return np.array([index.get(name, -1) for name in wanted], dtype=np.intp)


def denoised(values: Floats) -> Floats:
    """Drop floating-point noise past the ninth decimal, and the sign of zero.

    >>> denoised(np.array([0.1 + 0.2, -1e-13])).tolist()
    [0.3, 0.0]
    """
    return np.rint(values * 1e9) / 1e9 + 0.0


def snapped(values: Floats, noise: float = ARITHMETIC_NOISE) -> Floats:
    """Take a figure that is within noise of six decimals to them, and leave any other whole.

    Use it in place of `denoised` on what is multiplied into dollars. A season has millions of MW-days, so a price
    that is rounded even at its ninth decimal can move an amount by a cent.

    >>> snapped(np.array([0.1 + 0.2, -1e-13, 1 / 3, 99.999999998])).tolist()
    [0.3, 0.0, 0.3333333333333333, 99.999999998]
    >>> snapped(np.array([99.999999998]), SOLVER_NOISE).tolist()
    [100.0]
    """
    short = np.rint(values * 1e6) / 1e6 + 0.0
    return np.where(np.abs(values - short) < noise, short, values)


def unified(values: Floats) -> Floats:
    """Give figures that differ only by noise one value, so that equal prices compare equal.

    >>> unified(np.array([1 / 3, 2.0, 1 - 2 / 3])).tolist()
    [0.3333333333333333, 2.0, 0.3333333333333333]
    """
    first: dict[float, float] = {}
    return np.array([first.setdefault(*pair) for pair in zip(denoised(values).tolist(), values.tolist(), strict=True)])
