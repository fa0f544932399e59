"""Turn a season's curve points and settings into the pieces of demand that the model values."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from pra.arrays import Floats, denoised, every, ratio, snapped, some, sum_by
from pra.auction.case.auction import Auction, Curve
from pra.auction.case.settings import Settings
from pra.tables.columns import SYSTEM

ABOVE_CAP = 1.0
"""Vertical demand and shortfalls are valued this many $/MW-day above the offer cap, so that every offer goes first."""
_SLIVER_MW = 1e-9


@dataclass(frozen=True, eq=False)
class Pieces:
    """A curve as straight pieces from 0 MW. A step is a piece whose two prices are equal."""

    end_mw: Floats
    first_price: Floats
    last_price: Floats

    @staticmethod
    @lru_cache(maxsize=32)  # by identity: many scenarios leave a curve as it is
    def of(curve: Curve, shape: str, scale: float = 1.0) -> "Pieces":
        """
        >>> curve = Curve(np.array([10.0, 20.0]), np.array([50.0, 30.0]))
        >>> Pieces.of(curve, "step").first_price.tolist(), Pieces.of(curve, "linear").first_price.tolist()
        ([50.0, 30.0], [50.0, 50.0])
        """
        first = np.concatenate([curve.price[:1], curve.price[:-1]]) if shape == "linear" else curve.price
        return Pieces(curve.mw * scale, first, curve.price).without_slivers()

    @property
    def width_mw(self) -> Floats:
        width_mw = self.end_mw.copy()
        width_mw[1:] -= self.end_mw[:-1]
        return width_mw

    @property
    def start_mw(self) -> Floats:
        return np.concatenate([[0.0], self.end_mw])[:-1]

    def without_slivers(self) -> "Pieces":
        kept = self.width_mw > _SLIVER_MW
        return self if every(kept) else Pieces(self.end_mw[kept], self.first_price[kept], self.last_price[kept])

    def cut_at(self, end_mw: Floats) -> "Pieces":
        """The same curve in pieces that end at these MW, which must include its own corners up to the last.

        Past the end of the curve the price is 0.
        """
        start_mw = np.append(0.0, end_mw)[:-1]
        piece = np.searchsorted(self.end_mw, (start_mw + end_mw) / 2)
        origin, first = np.append(self.start_mw, 0.0)[piece], np.append(self.first_price, 0.0)[piece]
        slope = np.append((self.last_price - self.first_price) / self.width_mw, 0.0)[piece]
        return Pieces(end_mw, first + slope * (start_mw - origin), first + slope * (end_mw - origin))

    def up_to(self, mw: float) -> "Pieces":
        if not len(self.end_mw) or self.end_mw[-1] <= mw:
            return self
        return self.cut_at(np.append(self.end_mw[self.end_mw < mw - _SLIVER_MW], mw))

    def moved_left(self, mw: float) -> "Pieces":
        """
        >>> moved = Pieces(np.array([10.0, 20.0]), np.array([50.0, 50.0]), np.array([50.0, 30.0])).moved_left(15)
        >>> moved.end_mw.tolist(), moved.first_price.tolist()
        ([5.0], [40.0])
        """
        if mw <= 0:
            return self
        kept = self.end_mw > mw + _SLIVER_MW
        gone = np.maximum(mw - self.start_mw, 0.0) / self.width_mw
        first_price = self.first_price + gone * (self.last_price - self.first_price)
        return Pieces(self.end_mw[kept] - mw, first_price[kept], self.last_price[kept])

    def shrunk(self, scale: float, after_mw: float) -> "Pieces":
        """With its MW scaled, after a new first step at its first price."""
        if not len(self.end_mw):
            return self
        prices = (np.append(self.first_price[0], price) for price in (self.first_price, self.last_price))
        return Pieces(after_mw + np.append(0.0, self.end_mw * scale), *prices).without_slivers()

    def prices_at(self, mw: float, tolerance_mw: float = 1e-6) -> tuple[float, float]:
        """The price just before and just after some MW. They differ at the edge of a step."""
        corners_mw, count = np.concatenate([[0.0], self.end_mw]), len(self.end_mw)
        corner = int(np.abs(corners_mw - mw).argmin())
        if abs(corners_mw[corner] - mw) <= tolerance_mw:
            after = self.first_price[corner] if corner < count else 0.0
            return float(self.last_price[corner - 1] if corner else after), float(after)
        if (piece := int(self.end_mw.searchsorted(mw))) == count:
            return 0.0, 0.0
        first, (start_mw, end_mw) = self.first_price[piece], corners_mw[piece : piece + 2]
        price = float(first + (self.last_price[piece] - first) / (end_mw - start_mw) * (mw - start_mw))
        return price, price


NO_CURVE = Pieces(np.empty(0), np.empty(0), np.empty(0))


@dataclass(frozen=True)
class Demand:
    system: Pieces
    """Empty unless the System curve adds to sub-regional ones."""
    subregions: list[Pieces]
    labels: list[str]
    """What each sub-region's curve is, in words."""
    price_cap: Floats
    """For each sub-region, the highest first price of any one curve that applies to it."""


def build_demand(auction: Auction, settings: Settings) -> Demand:
    demand = whole_demand(auction, settings)
    if not settings.truncation_pct:
        return demand
    ends_mw = truncation_mw(auction, settings)
    subregions = [curve.up_to(mw).without_slivers() for curve, mw in zip(demand.subregions, ends_mw, strict=True)]
    return replace(demand, system=demand.system.up_to(ends_mw.sum()), subregions=subregions)


def truncation_mw(auction: Auction, settings: Settings) -> Floats:
    afrap_mw, held_mw = _afrap_mw(auction)
    cut_mw = (auction.subregion_prmr_mw - afrap_mw) * (1 + float(settings.truncation_pct) / 100)
    return cut_mw + held_mw - auction.subregion_omitted_mw


def whole_demand(auction: Auction, settings: Settings) -> Demand:
    """The curves before any truncation."""
    demand = _stated_demand(auction, settings)
    if some(auction.loads.has_afrap):
        demand = _adjusted_for_afraps(demand, auction)
    return _without_omitted_load(demand, auction) if auction.omits_load else demand


def _adjusted_for_afraps(demand: Demand, auction: Auction) -> Demand:
    """Each curve shrinks by the AFRAPs' share of its Initial PRMR, and starts after the MW that they hold.

    So their load and plans leave the curves, and stay under the zonal and transfer limits.
    """
    prmr_mw, (afrap_mw, held_mw) = auction.subregion_prmr_mw, _afrap_mw(auction)
    scales = 1 - ratio(afrap_mw, prmr_mw, 0.0)
    subregions = [curve.shrunk(*by) for curve, *by in zip(demand.subregions, scales, held_mw, strict=True)]
    system = demand.system.shrunk(1 - afrap_mw.sum() / (prmr_mw.sum() or 1.0), held_mw.sum())
    return replace(demand, system=system, subregions=subregions)


def _afrap_mw(auction: Auction) -> tuple[Floats, Floats]:
    """By sub-region: the Initial PRMR of the loads with an AFRAP, and the MW that they hold."""
    loads, offers, zones = auction.loads, auction.offers, auction.zones
    plan_mw = denoised(sum_by(offers.load[offers.in_plan], offers.mw[offers.in_plan], len(loads.lse)))
    home, count, own = zones.subregion[loads.zone[loads.has_afrap]], len(zones.subregions), loads.has_afrap
    return sum_by(home, loads.initial_prmr_mw[own], count), sum_by(home, auction.held_mw(plan_mw)[own], count)


def _without_omitted_load(demand: Demand, auction: Auction) -> Demand:
    omitted_mw = auction.subregion_omitted_mw
    subregions = [curve.moved_left(mw) for curve, mw in zip(demand.subregions, omitted_mw, strict=True)]
    return replace(demand, system=demand.system.moved_left(omitted_mw.sum()), subregions=subregions)


def _stated_demand(auction: Auction, settings: Settings) -> Demand:
    names, prmr_mw = auction.zones.subregions, auction.subregion_prmr_mw
    if settings.demand == "vertical":
        value = np.array([auction.offer_cap.max() + ABOVE_CAP])
        steps = [Pieces(np.array([mw]), value, value).without_slivers() for mw in prmr_mw]
        return Demand(NO_CURVE, steps, [f"vertical demand in {name}" for name in names], value.repeat(len(names)))
    shape, system = settings.curve_shape, auction.curves.get(SYSTEM)
    own = [auction.curves.get(name) if name != SYSTEM else None for name in names]
    cap = np.array([max((c.price[0] for c in (curve, system) if c), default=0.0) for curve in own])
    pieces = [Pieces.of(curve, shape) if curve else NO_CURVE for curve in own]
    labels = [f"the {name} curve" for name in names]
    if system is None:
        return Demand(NO_CURVE, pieces, labels, cap)
    if any(own) and settings.curve_rule == "additive":
        return Demand(Pieces.of(system, shape), pieces, labels, cap)
    for i, share in enumerate(prmr_mw / prmr_mw.sum()):
        pieces[i] = envelope(pieces[i], Pieces.of(system, shape, share))
        scaled = f"the {SYSTEM} curve scaled to {names[i]}"
        labels[i] = f"the higher of {labels[i]} and {scaled}" if own[i] else scaled
    return Demand(NO_CURVE, pieces, labels, cap)


def envelope(one: Pieces, other: Pieces) -> Pieces:
    """The higher of two curves at every MW, with a corner wherever they cross."""
    corners = _distinct(np.append(one.end_mw, other.end_mw))
    a, b = one.cut_at(corners), other.cut_at(corners)
    lead_first, lead_last = a.first_price - b.first_price, a.last_price - b.last_price
    cross = lead_first * lead_last < 0
    crossings = a.start_mw[cross] + a.width_mw[cross] * lead_first[cross] / (lead_first - lead_last)[cross]
    corners = _distinct(np.append(corners, crossings))
    a, b = one.cut_at(corners), other.cut_at(corners)
    # A piece takes both ends from one curve. Rounding at a crossing would otherwise tilt a flat piece.
    takes_a = a.first_price + a.last_price >= b.first_price + b.last_price
    ends = np.where(takes_a, [a.first_price, a.last_price], [b.first_price, b.last_price])
    return Pieces(corners, *snapped(ends))


def _distinct(mw: Floats) -> Floats:
    mw = np.sort(mw)
    return mw[np.diff(mw, prepend=0.0) > _SLIVER_MW]
