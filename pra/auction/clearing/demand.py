"""Turn a season's curve points and settings into the pieces of demand that the model values."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pra.arrays import Floats, denoised, ratio, snapped, sum_by
from pra.auction.case.auction import Auction, Curve
from pra.auction.case.settings import Settings
from pra.auction.case.tolerances import FLOAT_ERROR, SOME_MW
from pra.tables.columns import SYSTEM

ABOVE_CAP = 1.0
"""Vertical demand and shortfalls are valued this many $/MW-day above the offer cap, so that every offer goes first."""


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
        kept = self.width_mw > FLOAT_ERROR
        if kept.all():
            return self
        return Pieces(self.end_mw[kept], self.first_price[kept], self.last_price[kept])

    def cut_at(self, end_mw: Floats) -> "Pieces":
        """The same curve in pieces that end at these MW, which must include its own corners up to the last.

        Past the end of the curve the price is 0.
        """
        start_mw = np.append(0.0, end_mw)[:-1]
        piece = np.searchsorted(self.end_mw, (start_mw + end_mw) / 2)
        origin = np.append(self.start_mw, 0.0)[piece]
        first = np.append(self.first_price, 0.0)[piece]
        slope = np.append((self.last_price - self.first_price) / self.width_mw, 0.0)[piece]
        return Pieces(end_mw, first + slope * (start_mw - origin), first + slope * (end_mw - origin))

    def up_to(self, mw: float) -> "Pieces":
        if not len(self.end_mw) or self.end_mw[-1] <= mw:
            return self
        return self.cut_at(np.append(self.end_mw[self.end_mw < mw - FLOAT_ERROR], mw))

    def moved_left(self, mw: float) -> "Pieces":
        """
        >>> moved = Pieces(np.array([10.0, 20.0]), np.array([50.0, 50.0]), np.array([50.0, 30.0])).moved_left(15)
        >>> moved.end_mw.tolist(), moved.first_price.tolist()
        ([5.0], [40.0])
        """
        if mw <= 0:
            return self
        kept = self.end_mw > mw + FLOAT_ERROR
        gone = np.maximum(mw - self.start_mw, 0.0) / self.width_mw
        first_price = self.first_price + gone * (self.last_price - self.first_price)
        return Pieces(self.end_mw[kept] - mw, first_price[kept], self.last_price[kept])

    def shrunk(self, scale: float, after_mw: float) -> "Pieces":
        """With its MW scaled, after a new first step at its first price."""
        if not len(self.end_mw):
            return self
        return Pieces(
            end_mw=after_mw + np.append(0.0, self.end_mw * scale),
            first_price=np.append(self.first_price[0], self.first_price),
            last_price=np.append(self.first_price[0], self.last_price),
        ).without_slivers()

    def prices_at(self, mw: float, tolerance_mw: float = SOME_MW) -> tuple[float, float]:
        """The price just before and just after some MW. They differ at the edge of a step."""
        corners_mw = np.concatenate([[0.0], self.end_mw])
        count = len(self.end_mw)
        corner = int(np.abs(corners_mw - mw).argmin())
        if abs(corners_mw[corner] - mw) <= tolerance_mw:
            after = self.first_price[corner] if corner < count else 0.0
            before = self.last_price[corner - 1] if corner else after
            return float(before), float(after)
        piece = int(self.end_mw.searchsorted(mw))
        if piece == count:
            return 0.0, 0.0
        start_mw = corners_mw[piece]
        slope = (self.last_price[piece] - self.first_price[piece]) / (self.end_mw[piece] - start_mw)
        price = float(self.first_price[piece] + slope * (mw - start_mw))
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
    cuts = truncation_cuts(auction, settings)
    subregions = [curve.up_to(mw) for curve, mw in zip(demand.subregions, cuts.subregion_mw, strict=True)]
    return replace(
        demand,
        system=demand.system.up_to(cuts.system_mw).without_slivers(),
        subregions=[curve.without_slivers() for curve in subregions],
    )


def whole_demand(auction: Auction, settings: Settings) -> Demand:
    """The curves before any truncation."""
    demand = vertical_demand(auction) if settings.demand == "vertical" else sloped_demand(auction, settings)
    if auction.loads.has_afrap.any():
        demand = adjusted_for_afraps(demand, auction)
    if auction.omits_load:
        demand = without_omitted_load(demand, auction)
    return demand


def vertical_demand(auction: Auction) -> Demand:
    """The design before 2025: each sub-region buys its Initial PRMR at any price that may be offered.

    Reading: that is one step, valued $1 over the highest offer cap.
    """
    names = auction.zones.subregions
    value = np.array([auction.offer_cap.max() + ABOVE_CAP])
    return Demand(
        system=NO_CURVE,
        subregions=[Pieces(np.array([mw]), value, value).without_slivers() for mw in auction.subregion_prmr_mw],
        labels=[f"vertical demand in {name}" for name in names],
        price_cap=value.repeat(len(names)),
    )


def sloped_demand(auction: Auction, settings: Settings) -> Demand:
    """The System curve's value adds to each sub-region's, as in the objective of the white paper's section 7.

    Reading: a System curve that stands alone, or whose `curve_rule` is envelope, is instead shared among the
    sub-regions by Initial PRMR. Each then takes the higher of its share and its own curve.
    """
    names = auction.zones.subregions
    shape = settings.curve_shape
    system = auction.curves.get(SYSTEM)
    own = _own_curves(auction)
    cap = np.array([max((c.price[0] for c in (curve, system) if c), default=0.0) for curve in own])
    pieces = [Pieces.of(curve, shape) if curve else NO_CURVE for curve in own]
    labels = [f"the {name} curve" for name in names]
    if system is None:
        return Demand(system=NO_CURVE, subregions=pieces, labels=labels, price_cap=cap)
    if _system_curve_adds(auction, settings):
        return Demand(system=Pieces.of(system, shape), subregions=pieces, labels=labels, price_cap=cap)
    for i, share in enumerate(auction.subregion_prmr_mw / auction.subregion_prmr_mw.sum()):
        pieces[i] = envelope(pieces[i], Pieces.of(system, shape, share))
        scaled = f"the {SYSTEM} curve scaled to {names[i]}"
        labels[i] = f"the higher of {labels[i]} and {scaled}" if own[i] else scaled
    return Demand(system=NO_CURVE, subregions=pieces, labels=labels, price_cap=cap)


def _own_curves(auction: Auction) -> list[Curve | None]:
    return [auction.curves.get(name) if name != SYSTEM else None for name in auction.zones.subregions]


def _system_curve_adds(auction: Auction, settings: Settings) -> bool:
    return settings.curve_rule == "additive" and any(_own_curves(auction))


def envelope(one: Pieces, other: Pieces) -> Pieces:
    """The higher of two curves at every MW, with a corner wherever they cross.

    >>> falling = Pieces(np.array([10.0]), np.array([100.0]), np.array([0.0]))
    >>> higher = envelope(falling, Pieces(np.array([10.0]), np.array([40.0]), np.array([40.0])))
    >>> higher.end_mw.tolist(), higher.first_price.tolist()
    ([6.0, 10.0], [100.0, 40.0])
    """
    corners = _distinct(np.append(one.end_mw, other.end_mw))
    a = one.cut_at(corners)
    b = other.cut_at(corners)
    lead_first = a.first_price - b.first_price
    lead_last = a.last_price - b.last_price
    cross = lead_first * lead_last < 0
    crossings = a.start_mw[cross] + a.width_mw[cross] * lead_first[cross] / (lead_first - lead_last)[cross]

    corners = _distinct(np.append(corners, crossings))
    a = one.cut_at(corners)
    b = other.cut_at(corners)
    # A piece takes both ends from one curve. Rounding at a crossing would otherwise tilt a flat piece.
    takes_a = a.first_price + a.last_price >= b.first_price + b.last_price
    return Pieces(
        end_mw=corners,
        first_price=snapped(np.where(takes_a, a.first_price, b.first_price)),
        last_price=snapped(np.where(takes_a, a.last_price, b.last_price)),
    )


def _distinct(mw: Floats) -> Floats:
    mw = np.sort(mw)
    return mw[np.diff(mw, prepend=0.0) > FLOAT_ERROR]


def without_omitted_load(demand: Demand, auction: Auction) -> Demand:
    """MISO does not buy for load that pays the Capacity Deficiency Charge (KA-01046).

    Reading: each curve moves left by those MW.
    """
    omitted_mw = auction.subregion_omitted_mw
    subregions = [curve.moved_left(mw) for curve, mw in zip(demand.subregions, omitted_mw, strict=True)]
    return replace(demand, system=demand.system.moved_left(omitted_mw.sum()), subregions=subregions)


def adjusted_for_afraps(demand: Demand, auction: Auction) -> Demand:
    """Reading: each curve shrinks by the AFRAPs' share of its Initial PRMR, and starts after the MW that they hold.

    So their load and plans leave the curves, and stay under the zonal and transfer limits.
    """
    afraps = _Afraps.of(auction)
    subregions = [
        curve.shrunk(scale, after_mw=held_mw)
        for curve, scale, held_mw in zip(demand.subregions, afraps.scale, afraps.held_mw, strict=True)
    ]
    system = demand.system.shrunk(afraps.system_scale, after_mw=afraps.held_mw.sum())
    return replace(demand, system=system, subregions=subregions)


class _Afraps(NamedTuple):
    scale: Floats
    """By sub-region: the share of Initial PRMR that has no AFRAP."""
    system_scale: float
    held_mw: Floats

    @classmethod
    def of(cls, auction: Auction) -> "_Afraps":
        loads = auction.loads
        offers = auction.offers
        prmr_mw = auction.subregion_prmr_mw
        plan_mw = denoised(sum_by(offers.load[offers.in_plan], offers.mw[offers.in_plan], len(loads.lse)))
        home = auction.zones.subregion[loads.zone[loads.has_afrap]]
        afrap_prmr_mw = sum_by(home, loads.initial_prmr_mw[loads.has_afrap], len(prmr_mw))
        return cls(
            scale=1 - ratio(afrap_prmr_mw, prmr_mw, 0.0),
            system_scale=1 - afrap_prmr_mw.sum() / (prmr_mw.sum() or 1.0),
            held_mw=sum_by(home, auction.held_mw(plan_mw)[loads.has_afrap], len(prmr_mw)),
        )


def cut_mw(anchor_mw: float, truncation_pct: float) -> float:
    """A truncated curve buys nothing beyond its anchor point x (1 + truncation_pct / 100).

    MISO's slides of September 2023, which count the System curve from its PRMR and a sub-region's from its own anchor.

    >>> round(cut_mw(anchor_mw=30.0, truncation_pct=6), 6)
    31.8
    """
    return anchor_mw * (1 + truncation_pct / 100)


class Cuts(NamedTuple):
    subregion_mw: Floats
    system_mw: float


def truncation_cuts(auction: Auction, settings: Settings) -> Cuts:
    """Where each curve is cut off, once AFRAPs and omitted load have moved it.

    Reading: a curve with no anchor counts from its Initial PRMR. A System curve that is shared out shares its anchor
    too, and a sub-region's own anchor wins over that share.
    """
    prmr_mw = auction.subregion_prmr_mw
    anchor_mw = prmr_mw.copy()
    system_anchor_mw = prmr_mw.sum()
    system = auction.curves.get(SYSTEM)
    if system and system.anchor_mw is not None:
        system_anchor_mw = system.anchor_mw
        if not _system_curve_adds(auction, settings):
            anchor_mw = system_anchor_mw * prmr_mw / prmr_mw.sum()
    for subregion, curve in enumerate(_own_curves(auction)):
        if curve and curve.anchor_mw is not None:
            anchor_mw[subregion] = curve.anchor_mw

    percent = float(settings.truncation_pct)
    afraps = _Afraps.of(auction)
    moved_mw = afraps.held_mw - auction.subregion_omitted_mw
    subregion_mw = np.array([cut_mw(mw, percent) for mw in anchor_mw * afraps.scale]) + moved_mw
    system_mw = cut_mw(system_anchor_mw * afraps.system_scale, percent) + moved_mw.sum()
    return Cuts(subregion_mw=np.maximum(subregion_mw, 0.0), system_mw=max(system_mw, 0.0))
