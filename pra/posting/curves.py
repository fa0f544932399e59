"""Move each demand curve sideways until it passes through the posted price and Final PRMR.

Reading: a curve is read off a chart, so its MW are less sure than the posted ones, and its shape is kept.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pra.auction.case.auction import Curve
from pra.auction.case.tolerances import HALF_A_CENT
from pra.auction.clearing.demand import Demand, Pieces, whole_demand
from pra.errors import InputError
from pra.posting.posted_auction import PostedAuction
from pra.posting.record import ROUNDING_PRICE, Record
from pra.tables.columns import SYSTEM
from pra.tables.spelling import quoted
from pra.tables.words import mw, usd


@dataclass(frozen=True)
class FittedCurves:
    curves: dict[str, Curve]
    price_setting: set[str]
    """The sub-regions whose curve is sloped at the posted price, so that it sets that price with no offer."""


class _Crossing(NamedTuple):
    """Where a curve has some price."""

    least_mw: float
    most_mw: float
    is_sloped: bool


def _system_value(season: PostedAuction, demand: Demand) -> float:
    """What a System curve adds to each sub-region's price, where the curves add."""
    if not len(demand.system.end_mw):
        return 0.0
    _, after = demand.system.prices_at(sum(map(season.final_prmr_mw, season.subregions)))
    return after


def values_at_final_prmr(season: PostedAuction) -> list[float]:
    """What each sub-region's curve is worth at its posted Final PRMR, to the cent."""
    if season.is_vertical:
        return []
    demand = whole_demand(season.auction, season.settings)
    return [
        round(_system_value(season, demand) + curve.prices_at(season.final_prmr_mw(name))[0], 2)
        for name, curve in zip(season.subregions, demand.subregions, strict=True)
        if len(curve.end_mw)
    ]


def on_level_parts(season: PostedAuction, prices: Mapping[str, float]) -> dict[str, float]:
    """A price that was rounded up from a level part of a curve is that part's own, or no offer at it would clear."""
    exact = dict(prices)
    if season.is_vertical:
        return exact
    demand = whole_demand(season.auction, season.settings)
    for curve in demand.subregions:
        for level in curve.first_price[curve.first_price == curve.last_price].tolist():
            level_price = level + _system_value(season, demand)
            exact |= {name: level_price for name, price in exact.items() if 0 < price - level_price <= HALF_A_CENT}
    return exact


def fit_curves(season: PostedAuction, prices: Mapping[str, float], source: str, record: Record) -> FittedCurves:
    """Each sub-region's move = its posted Final PRMR - the MW at which its curve has the posted price.

    A System curve that does not add is first turned into the sub-regional curves that it stands for.
    """
    fitted = FittedCurves(curves={}, price_setting=set())
    if season.is_vertical:
        return fitted
    auction = season.auction
    demand = whole_demand(auction, season.settings)
    system_value = _system_value(season, demand)
    if len(demand.system.end_mw):
        fitted.curves[SYSTEM] = auction.curves[SYSTEM]
    elif SYSTEM in auction.curves and SYSTEM not in prices:
        why = "It is shared by Initial PRMR, and each share is then fitted as that sub-region's curve."
        record.assumed(season.season, SYSTEM, "demand curve", None, "", why)
    for index, (name, pieces) in enumerate(zip(season.subregions, demand.subregions, strict=True)):
        if not len(pieces.end_mw):
            continue
        omitted_mw = float(auction.subregion_omitted_mw[index])
        has_share_of_system = SYSTEM in auction.curves and SYSTEM not in fitted.curves and name != SYSTEM
        curve = Curve(pieces.end_mw + omitted_mw, pieces.last_price) if has_share_of_system else auction.curves[name]
        top = float(curve.price[0])
        price = prices[name] - system_value
        if not -ROUNDING_PRICE <= price <= top + ROUNDING_PRICE:
            raise InputError(
                f"{source}: {quoted(name)} is posted at {usd(prices[name])} in {season.season}, but its demand is "
                f"worth from {usd(system_value)} to {usd(top + system_value)}. Check the curve's prices and the posted "
                "price."
            )
        crossing = _crossing(pieces, top if price > top - HALF_A_CENT else price)
        final_mw = season.final_prmr_mw(name)
        move_mw = final_mw - min(max(final_mw, crossing.least_mw), crossing.most_mw)
        if curve.mw[0] + move_mw < 0:
            curve = _from(curve, Pieces.of(curve, season.settings.curve_shape), start_mw=-move_mw)
        fitted.curves[name] = replace(curve, mw=curve.mw + move_mw)
        if crossing.is_sloped:
            fitted.price_setting.add(name)
        given_value, _ = pieces.prices_at(final_mw)
        why = (
            f"As given, it is worth {usd(given_value + system_value)} at the posted {mw(final_mw)}, and the posted "
            f"price is {usd(prices[name])}."
        )
        prmr_mw = float(auction.subregion_prmr_mw[index])
        record.adjust(season.season, name, "demand curve", by_mw=move_mw, of_mw=prmr_mw, why=why)
    return fitted


def _crossing(curve: Pieces, price: float) -> _Crossing:
    """A level part at the price gives a span of MW. Elsewhere the MW are those that are worth more than the price.

    >>> _crossing(Pieces(np.array([100.0, 120.0]), np.array([50.0, 50.0]), np.array([50.0, 10.0])), 20.0)
    _Crossing(least_mw=115.0, most_mw=115.0, is_sloped=True)
    """
    fall = curve.first_price - curve.last_price
    level_at_price = np.flatnonzero((fall == 0) & (np.abs(curve.first_price - price) < HALF_A_CENT))
    if len(level_at_price):
        least_mw = float(curve.start_mw[level_at_price[0]])
        most_mw = float(curve.end_mw[level_at_price[-1]])
        return _Crossing(least_mw, most_mw, is_sloped=False)
    slopes = fall > 0
    share_above = (curve.first_price > price).astype(float)
    share_above[slopes] = (curve.first_price[slopes] - price) / fall[slopes]
    at_mw = float(share_above.clip(0, 1) @ curve.width_mw)
    return _Crossing(at_mw, at_mw, is_sloped=bool((slopes & (share_above >= 0) & (share_above < 1)).any()))


def _from(curve: Curve, pieces: Pieces, start_mw: float) -> Curve:
    """The part of a curve from some MW on."""
    kept = curve.mw > start_mw
    _, start_price = pieces.prices_at(start_mw)
    anchor = None
    if curve.anchor is not None and kept[curve.anchor]:
        anchor = 1 + int(kept[: curve.anchor].sum())
    return Curve(np.append(start_mw, curve.mw[kept]), np.append(start_price, curve.price[kept]), anchor=anchor)
