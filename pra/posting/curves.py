"""Move each demand curve sideways until it passes through the posted price and Final PRMR.

Reading: a curve is read off a chart, so its MW are less sure than the posted ones, and its shape is kept.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from statistics import multimode
from typing import NamedTuple

import numpy as np

from pra.auction.case.auction import Curve
from pra.auction.case.tolerances import HALF_A_CENT, HALF_A_TENTH_MW
from pra.auction.clearing.demand import Demand, Pieces, whole_demand
from pra.errors import InputError
from pra.posting.posted_auction import PostedAuction
from pra.posting.record import ROUNDING_PRICE, Record
from pra.tables.columns import SYSTEM
from pra.tables.spelling import quoted
from pra.tables.words import mw, usd

_DROP_MW = 0.001
"""The width of what stands for a vertical drop."""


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


def _fitted_system_curve(season: PostedAuction, demand: Demand, prices: Mapping[str, float]) -> tuple[Curve, float]:
    """A System curve that adds, and its value. Where the posted MW lie on a drop, any value on that drop may hold.

    It is then the one that most sub-regions imply, and the drop is put exactly at the posted MW.
    """
    curve = season.auction.curves[SYSTEM]
    final_mw = sum(map(season.final_prmr_mw, season.subregions))
    corner_mw = float(demand.system.end_mw[np.abs(demand.system.end_mw - final_mw).argmin()])
    before, after = demand.system.prices_at(corner_mw)
    implied = [
        round(prices[name] - own.prices_at(season.final_prmr_mw(name))[0], 2)
        for name, own in zip(season.subregions, demand.subregions, strict=True)
        if len(own.end_mw)
    ]
    on_drop = [value for value in implied if after + ROUNDING_PRICE < value < before - ROUNDING_PRICE]
    if not on_drop or abs(corner_mw - final_mw) > HALF_A_TENTH_MW * len(season.local):
        return curve, _system_value(season, demand)
    return replace(curve, mw=curve.mw + final_mw - corner_mw), min(multimode(on_drop))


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


def values_above_caps(season: PostedAuction) -> list[float]:
    """What curves that add are worth where their cap hides it. A rounded Final PRMR may be either side of a step."""
    if all(map(math.isinf, season.price_caps.values())):
        return []
    demand = whole_demand(season.auction, season.settings)
    values = []
    for name, curve in zip(season.subregions, demand.subregions, strict=True):
        rounding_mw = HALF_A_TENTH_MW * len(season.inside(name))
        for off_mw in (-rounding_mw, rounding_mw) if len(curve.end_mw) else ():
            value = _system_value(season, demand) + curve.prices_at(season.final_prmr_mw(name) + off_mw)[0]
            if value > season.price_caps[name]:
                values.append(round(value, 2))
    return values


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
    system_value = 0.0
    if len(demand.system.end_mw):
        fitted.curves[SYSTEM], system_value = _fitted_system_curve(season, demand, prices)
    elif SYSTEM in auction.curves and SYSTEM not in prices:
        why = "It is shared by Initial PRMR, and each share is then fitted as that sub-region's curve."
        record.assumed(season.season, SYSTEM, "demand curve", None, "", why)
    for index, (name, pieces) in enumerate(zip(season.subregions, demand.subregions, strict=True)):
        if not len(pieces.end_mw):
            continue
        omitted_mw = float(auction.subregion_omitted_mw[index])
        has_share_of_system = SYSTEM in auction.curves and SYSTEM not in fitted.curves and name != SYSTEM
        shape = season.settings.curve_shape
        curve = _as_curve(pieces, shape, omitted_mw) if has_share_of_system else auction.curves[name]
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
            curve = _from(curve, Pieces.of(curve, shape), start_mw=-move_mw)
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


def _as_curve(pieces: Pieces, shape: str, omitted_mw: float) -> Curve:
    """The higher of two curves drops where one of them ends. Joined by lines, that takes a point of its own."""
    end_mw = pieces.end_mw + omitted_mw
    if shape == "step":
        return Curve(end_mw, pieces.last_price)
    drops = pieces.first_price[1:] < pieces.last_price[:-1] - HALF_A_CENT
    after = 1 + np.flatnonzero(drops & (pieces.width_mw[1:] > _DROP_MW))
    return Curve(
        np.insert(end_mw, after, end_mw[after - 1] + _DROP_MW),
        np.insert(pieces.last_price, after, pieces.first_price[after]),
    )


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
