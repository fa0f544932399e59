"""A stack is one auction for many scenarios: each figure that differs among them has a row for each.

NumPy's cost for each call outweighs its arithmetic on one auction, so a sweep builds and settles whole stacks.
"""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from pra.auction.case.auction import Auction

Part = TypeVar("Part")


def unstacked(stack: Auction, count: int) -> list[Auction]:
    """Each scenario's own auction."""
    parts = {name: _rows(getattr(stack, name), count) for name in ("zones", "transfers", "loads", "offers")}
    by_name = {name: _rows(curve, count) for name, curve in stack.curves.items()}
    curves = [{name: rows[row] for name, rows in by_name.items()} for row in range(count)]
    return _rows(stack, count, curves=curves, **parts)


def _rows(part: Part, count: int, **split: Sequence[object]) -> list[Part]:
    """Copies of a frozen record, each with one row of its figures and of the fields that are already split.

    Cached figures are kept, and split alike.
    """
    figures = {name: value for name, value in vars(part).items() if isinstance(value, np.ndarray) and value.ndim == 2}
    if not (varied := figures | split):
        return [part] * count
    copies = [object.__new__(type(part)) for _ in range(count)]
    for row, copy in enumerate(copies):
        vars(copy).update(vars(part), **{name: value[row] for name, value in varied.items()})
    return copies
