"""Move each demand curve sideways until it passes through the posted price and Final PRMR."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from pra.arrays import Floats
from pra.auction.case.auction import Auction, Curve
from pra.auction.case.settings import Settings
from pra.auction.clearing.demand import Pieces, whole_demand
from pra.errors import InputError
from pra.posting.record import ROUNDING_PRICE, Record
from pra.tables.columns import SYSTEM
from pra.tables.spelling import quoted
from pra.tables.words import mw, usd


@dataclass(frozen=True)
class FittedCurves:
    curves: dict[str, Curve]
    price_setting: set[str]
    """The sub-regions whose curve is sloped at the posted price, so that it sets that price with no offer."""


def fit_curves(
    auction: Auction,
    settings: Settings,
    prices: Mapping[str, float],
    final_mw: Mapping[str, float],
    source: str,
    record: Record,
) -> FittedCurves:
    """A System curve that does not add is first turned into the sub-regional curves that it stands for."""
    demand, season, fitted = whole_demand(auction, settings), auction.season, FittedCurves({}, set())
    added = demand.system.prices_at(sum(final_mw.values()))[1] if len(demand.system.end_mw) else 0.0
    if len(demand.system.end_mw):
        fitted.curves[SYSTEM] = auction.curves[SYSTEM]
    elif SYSTEM in auction.curves and SYSTEM not in prices:
        why = "It is shared by Initial PRMR, and each share is then fitted as that sub-region's curve."
        record.assumed(season, SYSTEM, "demand curve", None, "", why)
    for name, pieces, prmr_mw in zip(
        auction.zones.subregions, demand.subregions, auction.subregion_prmr_mw, strict=True
    ):
        own = (
            auction.curves.get(name)
            if SYSTEM in fitted.curves or len(auction.curves.keys() - {name} & {SYSTEM}) == 0
            else None
        )
        curve, price = own or Curve(pieces.end_mw, pieces.last_price), prices[name] - added
        if not len(curve.mw):
            continue
        top = float(curve.price[0])
        if not -ROUNDING_PRICE <= price <= top + ROUNDING_PRICE:
            raise InputError(
                f"{source}: {quoted(name)} is posted at {usd(prices[name])} in {season}, but its demand is worth from "
                f"{usd(added)} to {usd(top + added)}. Check the curve's prices and the posted price."
            )
        low_mw, high_mw, sloped = _mw_at(pieces, top if price > top - ROUNDING_PRICE / 2 else price)
        shift_mw = final_mw[name] - min(max(final_mw[name], low_mw), high_mw)
        if curve.mw[0] + shift_mw < 0:
            curve = _from(curve, pieces, -shift_mw)
        fitted.curves[name] = Curve(curve.mw + shift_mw, curve.price)
        fitted.price_setting.update([name] * sloped)
        read = usd(pieces.prices_at(final_mw[name])[0] + added)
        why = (
            f"As given, it is worth {read} at the posted {mw(final_mw[name])}, and the posted price is "
            f"{usd(prices[name])}."
        )
        record.adjust(season, name, "demand curve", by_mw=shift_mw, of_mw=float(prmr_mw), why=why)
    return fitted


def _mw_at(curve: Pieces, price: float) -> tuple[float, float, bool]:
    """The least and the most MW at which a curve can have a price, and whether it slopes there.

    >>> _mw_at(Pieces(np.array([100.0, 120.0]), np.array([50.0, 50.0]), np.array([50.0, 10.0])), 20.0)
    (115.0, 115.0, True)
    """
    level = np.flatnonzero((np.abs(curve.first_price - price) < 0.005) & (curve.first_price == curve.last_price))
    if len(level):
        return float(curve.start_mw[level[0]]), float(curve.end_mw[level[-1]]), False
    fall: Floats = curve.first_price - curve.last_price
    taken = np.where(fall > 0, (curve.first_price - price) / np.where(fall > 0, fall, 1.0), curve.first_price > price)
    at_mw = float(taken.clip(0, 1) @ curve.width_mw)
    return at_mw, at_mw, bool(((fall > 0) & (taken >= 0) & (taken < 1)).any())


def _from(curve: Curve, pieces: Pieces, start_mw: float) -> Curve:
    """The part of a curve from some MW on."""
    kept = curve.mw > start_mw
    return Curve(np.append(start_mw, curve.mw[kept]), np.append(pieces.prices_at(start_mw)[1], curve.price[kept]))
