"""Work on arrays that have a row for each scenario. A figure that all scenarios share has one row, or is flat.

A scenario must get the same bits whatever else is in its batch. So no sum in this package uses `@`, whose rounding
depends on the shape of its arrays.
"""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from pra.arrays import AnyArray, Floats, Ints

_ROWS_WORTH_HALVING = 80
"""From this many rows on, halving them all at once is quicker than searching each."""


def pick(values: AnyArray, places: Ints) -> AnyArray:
    """`values[places]`, in each row."""
    return values.take(places, axis=-1)


def rows_of(array: AnyArray, rows: Ints) -> AnyArray:
    """Those rows, or the one row that stands for all."""
    if len(array) == 1:
        return array
    return array.take(rows, axis=0)


def at(array: AnyArray, places: Ints) -> AnyArray:
    """Each row's values at that row of places.

    >>> at(np.array([[1, 2], [3, 4]]), np.array([[1], [0]])).tolist()
    [[2], [3]]
    """
    if len(array) == 1:
        return array.take(places)
    row_starts = np.arange(0, array.size, array.shape[1])
    return array.take(places + row_starts[:, None])


def search(array: AnyArray, values: AnyArray, side: Literal["left", "right"] = "left") -> Ints:
    """`searchsorted`, for each row of values in its own sorted row of the array."""
    if len(array) == 1:
        return np.asarray(array[0].searchsorted(values, side))
    if len(array) < _ROWS_WORTH_HALVING:
        return np.array([row.searchsorted(wanted, side) for row, wanted in zip(array, values, strict=True)])
    comes_before = np.less if side == "left" else np.less_equal
    flat = array.ravel()
    row_starts = np.arange(0, array.size, array.shape[1])[:, None]
    place = row_starts + np.zeros(values.shape, dtype=np.intp)
    span = array.shape[1]
    while span > 1:
        half = span // 2
        place += half * comes_before(flat.take(place + half), values)
        span -= half
    return np.asarray(place - row_starts + comes_before(flat.take(place), values))


def joined(parts: Sequence[Floats]) -> Floats:
    """One array of all their rows. A row that is too short repeats its last value.

    >>> joined([np.array([[1.0]]), np.array([[2.0, 3.0]])]).tolist()
    [[1.0, 1.0], [2.0, 3.0]]
    """
    places = np.arange(max(part.shape[-1] for part in parts))
    return np.concatenate([part.take(places, axis=-1, mode="clip") for part in parts])
