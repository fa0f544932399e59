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


def sum_by(group: Ints, values: Floats, size: int) -> Floats:
    """Add up the values of each group.

    >>> sum_by(np.array([0, 2, 0]), np.array([1.0, 2.0, 3.0]), 3).tolist()
    [4.0, 0.0, 2.0]
    """
    return np.bincount(group, values, size) if len(group) else np.zeros(size)  # type: ignore[return-value]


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
