"""Carry a demand curve that stops where its chart does on to its true top, which is seasonal CONE."""

import math
from dataclasses import replace

import numpy as np

from pra.auction.case.auction import Curve
from pra.auction.case.curve_tops import cut_off_tops
from pra.auction.case.inputs import Inputs, check_tables
from pra.tables.table import Notes, Table

_LONGEST_SHARE = 0.95
"""An extension takes at most this share of the MW before a curve's first point."""
_FIRST_POINTS_FALL = 2.0
"""A curve's first points are those over which its price falls by this factor."""
_LOG_STEP = 0.15
"""Straight pieces that each rise by this much in the log of the price stay within 0.3% of the smooth curve."""


def extended_curve(curve: Curve, top_price: float) -> Curve:
    """Carry a curve on to a price, at the rate at which the log of its price rises over its first points.

    A curve with no such rate, because it is level or falls straight to $0, comes back as it is.

    >>> whole = extended_curve(Curve(np.array([1000.0, 1100.0]), np.array([200.0, 100.0])), 800.0)
    >>> float(whole.mw[0]), float(whole.price[0])
    (800.0, 800.0)
    """
    start = int(np.flatnonzero(curve.price == curve.price[0])[-1])
    mw = curve.mw[start:]
    price = curve.price[start:]
    priced = int(np.count_nonzero(price > 0))
    end = min(int(np.count_nonzero(price > price[0] / _FIRST_POINTS_FALL)), priced - 1)
    if end < 1 or mw[end] <= mw[0] or not mw[0] > 0 or top_price <= price[0]:
        return curve
    log_per_mw = math.log(price[0] / price[end]) / (mw[end] - mw[0])
    rise = min(math.log(top_price / price[0]), log_per_mw * mw[0] * _LONGEST_SHARE)
    rises = np.linspace(rise, 0.0, math.ceil(rise / _LOG_STEP) + 1)[:-1]
    new_mw = (mw[0] - rises / log_per_mw).round(6)
    new_price = (price[0] * np.exp(rises)).round(2)
    new_price[0] = top_price
    # An anchor on the level top has no point on the new line, so the curve is then cut from Initial PRMR.
    anchor = None if curve.anchor is None or curve.anchor < start else len(new_mw) + curve.anchor - start
    return Curve(np.append(new_mw, mw), np.append(new_price, price), anchor=anchor)


def with_whole_curves(inputs: Inputs) -> Inputs:
    """The case with each cut-off curve carried on to its seasonal CONE."""
    table = inputs.tables["demand_curves"]
    changed = False
    parts: list[tuple[str, int, Curve]] = []
    for auction in inputs.auctions:
        cones = {top.curve: top.cone for top in cut_off_tops(inputs, auction)}
        for name, curve in auction.curves.items():
            assert curve.record is not None
            whole = extended_curve(curve, cones[name]) if name in cones else curve
            changed |= whole is not curve
            parts.append((auction.season, int(curve.record[0]), whole))
    if not changed:
        return inputs
    checked = check_tables({**inputs.tables, "demand_curves": _points(table, parts)}, Notes(), inputs.source)
    return replace(checked, settings=inputs.settings, warnings=inputs.warnings)


def _points(table: Table, parts: list[tuple[str, int, Curve]]) -> Table:
    """A table of curves, from the season, the first record and the points of each."""
    seasons, records, curves = zip(*parts, strict=True)
    counts = [len(curve.mw) for curve in curves]
    return table.take(np.repeat(records, counts)).with_columns(
        season=np.array(seasons, dtype=object).repeat(counts),
        mw=np.concatenate([curve.mw for curve in curves]),
        price_usd_mw_day=np.concatenate([curve.price for curve in curves]),
        is_anchor=np.array(["yes" if i == c.anchor else "" for c in curves for i in range(len(c.mw))], dtype=object),
    )
