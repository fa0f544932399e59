"""A stack is one market for many scenarios: each figure that differs among them has a row for each.

NumPy's cost for each call outweighs its arithmetic on one market, so a sweep builds and settles whole stacks.
"""

from typing import TypeVar

import numpy as np

from pra.case.market import Market

Part = TypeVar("Part")


def unstacked(stack: Market, count: int) -> list[Market]:
    """Each scenario's own market."""
    markets = _rows(stack, count)
    for name in ("zones", "transfers", "loads", "offers"):
        for market, part in zip(markets, _rows(getattr(stack, name), count), strict=True):
            vars(market)[name] = part
    curves = {name: _rows(curve, count) for name, curve in stack.curves.items()}
    for row, market in enumerate(markets):
        vars(market)["curves"] = {name: rows[row] for name, rows in curves.items()}
    return markets


def _rows(part: Part, count: int) -> list[Part]:
    """Copies of a frozen record, each with one row of its figures. Cached figures are kept, and split alike."""
    varied = {name: value for name, value in vars(part).items() if isinstance(value, np.ndarray) and value.ndim == 2}
    if not varied and not isinstance(part, Market):
        return [part] * count
    copies = [object.__new__(type(part)) for _ in range(count)]
    for row, copy in enumerate(copies):
        vars(copy).update(vars(part), **{name: value[row] for name, value in varied.items()})
    return copies
