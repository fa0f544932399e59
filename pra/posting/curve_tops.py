"""A demand curve that was read off a chart stops where the chart does. Find such a top, and carry it on to CONE."""

import math
from dataclasses import dataclass, replace

import numpy as np

from pra.arrays import Flags, Floats
from pra.auction.case.auction import Auction, Curve
from pra.auction.case.inputs import Inputs, check_tables
from pra.auction.case.tolerances import HALF_A_CENT
from pra.tables.columns import SYSTEM
from pra.tables.table import Notes, Table

_NEAR_CONE = 0.95
"""A curve that starts at this share of seasonal CONE is whole. The rest is the error of reading a chart."""
_FIRST_POINTS_FALL = 2.0
"""A curve's first points are those over which its price falls by this factor."""
_LOG_STEP = 0.15
"""Straight pieces that each rise by this much in the log of the price stay within 0.3% of the smooth curve."""


@dataclass(frozen=True)
class CutOffTop:
    season: str
    curve: str
    price: float
    """The highest price that the curve has."""
    cone: float
    """The seasonal CONE that it should reach."""
    zones: Flags
    """The local zones of the auction that it prices."""

    def holds(self, acp: Floats, short: Flags) -> Flags:
        """Whether some price rests on this top. The zones are on the last axis, and a shortage price rests on CONE."""
        return np.asarray(((acp > self.price - HALF_A_CENT) & self.zones & ~short).any(axis=-1))


def seasonal_cone(auction: Auction, curve: str) -> float:
    """The true top of a curve: the plain mean of its zones' CONE, over the season's days."""
    return round(float(auction.zones.cone_usd_mw_year[_zones_of(auction, curve)].mean()) / auction.days, 2)


def cut_off_tops(inputs: Inputs, auction: Auction) -> list[CutOffTop]:
    """Only MISO's own curves are known to reach CONE: those of a posting, and those under the rules in force.

    Curves that add, or of which the higher applies, are not posted, and no one of them has to reach it.
    """
    if inputs.settings.rules != "in_force" and not len(inputs.tables["calibration"]):
        return []
    if SYSTEM in auction.curves and len(auction.curves) > 1:
        return []
    return [
        CutOffTop(auction.season, name, float(curve.price[0]), seasonal_cone(auction, name), _zones_of(auction, name))
        for name, curve in auction.curves.items()
        if curve.price[0] < _NEAR_CONE * seasonal_cone(auction, name)
    ]


def extended_curve(curve: Curve, top_price: float) -> Curve:
    """Carry a curve on to a price, at the rate at which the log of its price rises over its first points.

    A curve with no such rate, because it is level or falls straight to $0, comes back as it is.

    >>> whole = extended_curve(Curve(np.array([1000.0, 1100.0]), np.array([200.0, 100.0])), 800.0)
    >>> float(whole.mw[0]), float(whole.price[0])
    (800.0, 800.0)
    """
    start = int(np.flatnonzero(curve.price == curve.price[0])[-1])
    mw, price = curve.mw[start:], curve.price[start:]
    priced = int(np.count_nonzero(price > 0))
    end = min(int(np.count_nonzero(price > price[0] / _FIRST_POINTS_FALL)), priced - 1)
    if end < 1 or mw[end] <= mw[0] or not mw[0] > 0 or top_price <= price[0]:
        return curve
    log_per_mw = math.log(price[0] / price[end]) / (mw[end] - mw[0])
    rise = min(math.log(top_price / price[0]), log_per_mw * mw[0] * _NEAR_CONE)
    rises = np.linspace(rise, 0.0, math.ceil(rise / _LOG_STEP) + 1)[:-1]
    new_mw, new_price = (mw[0] - rises / log_per_mw).round(6), (price[0] * np.exp(rises)).round(2)
    new_price[0] = top_price
    return Curve(np.append(new_mw, mw), np.append(new_price, price))


def with_whole_curves(inputs: Inputs) -> Inputs:
    """The case with each cut-off curve carried on to its seasonal CONE."""
    table, changed = inputs.tables["demand_curves"], False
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
    )


def _zones_of(auction: Auction, curve: str) -> Flags:
    zones = auction.zones
    if curve not in zones.subregions:
        return zones.local
    return zones.local & (zones.subregion == zones.subregions.index(curve))
