"""Look things up in arrays that have a sorted row for each scenario. One row may stand for all the scenarios."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from pra.arrays import AnyArray, Floats, Ints


def rows_of(array: AnyArray, rows: Ints) -> AnyArray:
    return array if len(array) == 1 else array.take(rows, axis=0)


def at(array: AnyArray, places: Ints) -> AnyArray:
    """Each row's values at that row of places.

    >>> at(np.array([[1, 2], [3, 4]]), np.array([[1], [0]])).tolist()
    [[2], [3]]
    """
    return array.take(places if len(array) == 1 else places + np.arange(0, array.size, array.shape[1])[:, None])


def search(array: AnyArray, values: AnyArray, side: Literal["left", "right"] = "left") -> Ints:
    """`searchsorted`, for each row of values in its own row of the array."""
    if len(array) == 1:
        return np.asarray(array[0].searchsorted(values, side))
    return np.array([row.searchsorted(some, side) for row, some in zip(array, values, strict=True)])


def joined(parts: Sequence[Floats]) -> Floats:
    """One array of all their rows. A row that is too short repeats its last value.

    >>> joined([np.array([[1.0]]), np.array([[2.0, 3.0]])]).tolist()
    [[1.0, 1.0], [2.0, 3.0]]
    """
    places = np.arange(max(part.shape[-1] for part in parts))
    return np.concatenate([part.take(places, axis=-1, mode="clip") for part in parts])
