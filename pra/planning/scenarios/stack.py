"""A stack is one auction for many scenarios: each figure that differs among them has a row for each.

NumPy's cost for each call outweighs its arithmetic on one auction, so a sweep builds, clears and settles whole stacks.
"""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from pra.arrays import Floats, every, some
from pra.auction.case.auction import Auction
from pra.auction.case.settings import Settings
from pra.auction.case.tolerances import SOME_MW
from pra.auction.clearing.demand import Demand, Pieces, build_demand
from pra.tables.columns import SYSTEM

Part = TypeVar("Part")


def unstacked(stack: Auction, row: int) -> Auction:
    """One scenario's own auction."""
    parts = {name: _row(getattr(stack, name), row) for name in ("zones", "transfers", "loads", "offers")}
    return _row(stack, row, curves={name: _row(curve, row) for name, curve in stack.curves.items()}, **parts)


def _row(part: Part, row: int, **split: object) -> Part:
    """A frozen record with one row of its figures, cached ones too, and with the fields that are already split."""
    split |= {name: value[row] for name, value in vars(part).items() if getattr(value, "ndim", 0) == 2}
    if not split:
        return part
    copy = object.__new__(type(part))
    vars(copy).update(vars(part), **split)
    return copy


def demands_of(stack: Auction, settings: Settings, count: int) -> list[Demand]:
    """One demand for the whole stack where that is possible, and otherwise each scenario's own."""
    first, has_afrap = build_demand(unstacked(stack, 0), settings), some(stack.loads.has_afrap)
    figures = [stack.loads.initial_prmr_mw, *(part for c in stack.curves.values() for part in (c.mw, c.price))]
    if all(figure.ndim == 1 for figure in figures + [stack.offers.mw] * has_afrap):
        return [first]
    if not (has_afrap or settings.truncation_pct) and (stretched := _stretched(first, stack, settings)):
        return [stretched]
    return [first, *(build_demand(unstacked(stack, row), settings) for row in range(1, count))]


def _stretched(first: Demand, stack: Auction, settings: Settings) -> Demand | None:
    """The first scenario's pieces with a row of MW for each scenario, if they all have those pieces and prices."""
    names, curves, omitted_mw = stack.zones.subregions, stack.curves, stack.subregion_omitted_mw
    if settings.demand == "vertical":
        ends_mw = [stack.subregion_prmr_mw[..., [i]] for i in range(len(names))]
    elif SYSTEM not in names and all(name in curves and curves[name].price.ndim == 1 for name in names):
        ends_mw = [curves[name].mw for name in names]
    else:
        return None
    moved = [_ending_at(first.subregions[i], mw - omitted_mw[..., [i]]) for i, mw in enumerate(ends_mw)]
    if SYSTEM not in curves:
        moved.append(first.system)
    elif settings.curve_rule == "additive" and curves[SYSTEM].price.ndim == 1:
        moved.append(_ending_at(first.system, curves[SYSTEM].mw - omitted_mw.sum(axis=-1, keepdims=True)))
    *subregions, system = kept = [pieces for pieces in moved if pieces] or [first.system]
    return replace(first, subregions=subregions, system=system) if len(kept) == len(names) + 1 else None


def _ending_at(pieces: Pieces, end_mw: Floats) -> Pieces | None:
    keeps_all = end_mw.shape[-1] == len(pieces.end_mw) and every(np.diff(end_mw, prepend=0.0) > SOME_MW)
    return replace(pieces, end_mw=end_mw) if keeps_all else None
