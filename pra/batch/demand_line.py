"""Demand as lines through its corners, for every scenario of a batch. `merit_order` clears with these."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from pra.arrays import Flags, Floats, Ints, ratio
from pra.auction.case.settings import Settings
from pra.auction.case.tolerances import SOME_MW
from pra.auction.clearing.demand import Demand, Pieces, build_demand
from pra.batch.auctions import AuctionBatch
from pra.batch.rows import at, joined, pick, rows_of, search
from pra.tables.columns import SYSTEM

CLEAR_MW, CLEAR_PRICE = 1e-4, 1e-5
"""Anything closer than this to a corner or a tie is left to the optimization."""
_BESIDE_MW = np.array([0.0, -CLEAR_MW, CLEAR_MW])


def demands_of(batch: AuctionBatch, settings: Settings, count: int) -> list[Demand]:
    """One demand for the whole batch where that is possible, and otherwise each scenario's own."""
    first = build_demand(batch.alone(0), settings)
    has_afrap = batch.loads.has_afrap.any()
    figures = [batch.loads.initial_prmr_mw]
    for curve in batch.curves.values():
        figures += [curve.mw, curve.price]
    if has_afrap:
        figures.append(batch.offers.mw)
    if all(figure.ndim == 1 for figure in figures):
        return [first]
    if not has_afrap and not settings.truncation_pct and (stretched := _stretched(first, batch, settings)):
        return [stretched]
    return [first, *(build_demand(batch.alone(row), settings) for row in range(1, count))]


def _stretched(first: Demand, batch: AuctionBatch, settings: Settings) -> Demand | None:
    """The first scenario's pieces with a row of MW for each scenario, if they all have those pieces and prices."""
    names = batch.zones.subregions
    curves = batch.curves
    omitted_mw = batch.subregion_omitted_mw
    if settings.demand == "vertical":
        ends_mw = [batch.subregion_prmr_mw[..., [place]] for place in range(len(names))]
    elif SYSTEM not in names and all(name in curves and curves[name].price.ndim == 1 for name in names):
        ends_mw = [curves[name].mw for name in names]
    else:
        return None
    subregions = []
    for place, end_mw in enumerate(ends_mw):
        pieces = _ending_at(first.subregions[place], end_mw - omitted_mw[..., [place]])
        if pieces is None:
            return None
        subregions.append(pieces)
    if SYSTEM not in curves:
        return replace(first, subregions=subregions)
    if settings.curve_rule != "additive" or curves[SYSTEM].price.ndim > 1:
        return None
    system = _ending_at(first.system, curves[SYSTEM].mw - omitted_mw.sum(axis=-1, keepdims=True))
    if system is None:
        return None
    return replace(first, subregions=subregions, system=system)


def _ending_at(pieces: Pieces, end_mw: Floats) -> Pieces | None:
    """None if some scenario has other pieces."""
    if end_mw.shape[-1] == len(pieces.end_mw) and (np.diff(end_mw, prepend=0.0) > SOME_MW).all():
        return replace(pieces, end_mw=end_mw)
    return None


@lru_cache(maxsize=64)
def _corners(*curves: tuple[bytes, bytes]) -> tuple[Floats, list[tuple[Ints, Floats | None]]]:
    """Every price at which a curve bends, twice, and how many pieces each curve has taken before and after it.

    That is the whole pieces, and the share of the next. A curve that never stops inside a piece has no shares.
    """
    pieces = [(np.frombuffer(first), np.frombuffer(last)) for first, last in curves]
    prices = np.unique(np.concatenate([side for pair in pieces for side in pair]))[::-1]
    prices, taken = prices if len(prices) else np.zeros(1), []
    for first, last in pieces:
        whole = np.column_stack([(-last).searchsorted(-prices), (-last).searchsorted(-prices, side="right")]).ravel()
        top, fall = np.append(first, -1.0)[whole], np.append(first - last, 0.0)[whole]
        share = ratio(top - prices.repeat(2), fall, 0.0).clip(0, 1)
        taken.append((whole, share if share.any() else None))
    return prices.repeat(2), taken


@lru_cache(maxsize=8)
def _through_corners(*curves: Pieces) -> tuple[Floats, Floats]:
    """A row of prices, and MW by scenario, curve and corner. A curve's MW may have a row for each scenario."""
    price, taken = _corners(*((curve.first_price.tobytes(), curve.last_price.tobytes()) for curve in curves))
    ends = [np.atleast_2d(curve.end_mw) for curve in curves]
    mw = np.empty((max(map(len, ends)), len(curves), len(price)))
    for i, (end_mw, (whole, share)) in enumerate(zip(ends, taken, strict=True)):
        edges = np.concatenate([np.zeros((len(end_mw), 1)), end_mw], axis=1)
        mw[:, i] = start_mw = pick(edges, whole)
        if share is not None:
            mw[:, i] += share * (edges.take(whole + 1, axis=1, mode="clip") - start_mw)
    return price[None], mw


@dataclass(frozen=True)
class DemandLine:
    """The demand at one price. Each array has a row of corners for each scenario, or one row for all."""

    price: Floats
    mw: Floats

    def of_rows(self, rows: Ints) -> "DemandLine":
        return DemandLine(rows_of(self.price, rows), rows_of(self.mw, rows))

    @cached_property
    def _rising(self) -> Floats:
        return -self.price

    def wanted_at(self, price: Floats) -> tuple[Floats, Floats, Floats]:
        """The most MW that are worth each price, and how far the prices of the corners beside them are above it."""
        corner = search(self._rising, -price, "right")
        before, after = np.maximum(corner - 1, 0), np.minimum(corner, self.price.shape[1] - 1)
        start_mw, high, low = at(self.mw, before), at(self.price, before) - price, at(self.price, after) - price
        return start_mw + high / np.where(high > low, high - low, np.inf) * (at(self.mw, after) - start_mw), high, low

    def value_at(self, mw: Floats) -> tuple[Floats, Flags]:
        """The price at one figure of MW in each row, and whether that is clear of every corner."""
        corners = search(self.mw, mw[:, None] + _BESIDE_MW)
        ends = corners[:, :1].clip(1, self.mw.shape[1] - 1) + np.array([-1, 0])
        (start_mw, end_mw), (high, low) = at(self.mw, ends).T, at(self.price, ends).T
        value = high + ratio(mw - start_mw, end_mw - start_mw, 0.0) * (low - high)
        return value * (mw <= end_mw), corners[:, 1] == corners[:, 2]

    def plus(self, system: "DemandLine") -> "DemandLine":
        """With the System curve on top."""
        both = self.price, self.mw, system.price, system.mw
        count = max(map(len, both))
        rows = zip(*(np.broadcast_to(part, (count, part.shape[1])) for part in both), strict=True)
        prices, mws = zip(*(_added(*row) for row in rows), strict=True)
        return DemandLine(joined(prices), joined(mws))


def _added(price: Floats, mw: Floats, system_price: Floats, system_mw: Floats) -> tuple[Floats, Floats]:
    corners = np.sort(np.concatenate([mw, system_mw]))
    corners = corners[1:][(corners[1:] > corners[:-1]) & (corners[1:] <= mw[-1])]
    before, after = _beside(price, mw, corners) + _beside(system_price, system_mw, corners)
    line = np.zeros((2, max(2 * len(corners), 2)))
    line[0, 0] = price[0] + system_price[0]
    if len(corners):
        line[0, 1::2], line[0, 2::2], line[1, 1::2], line[1, 2::2] = before, after[:-1], corners, corners[:-1]
    return np.minimum.accumulate(line[:1], axis=1), line[1:]


def _beside(price: Floats, mw: Floats, at_mw: Floats) -> Floats:
    """The price just before each MW, and just after it. At a step, `interp` takes the later corner."""
    before = np.interp(-at_mw, -mw[::-1], price[::-1], left=0.0)
    return np.array([before, np.interp(at_mw, mw, price) * (at_mw < mw[-1])])


@dataclass(frozen=True)
class DemandLines:
    """Each sub-region's MW at prices that they share. Each array has a row for each scenario, or one row for all."""

    price: Floats
    mw: Floats
    """By scenario, sub-region and corner."""
    system: DemandLine | None

    @classmethod
    def of(cls, demands: Sequence[Demand]) -> "DemandLines":
        """From the demand of each scenario, or from one that serves them all."""
        adds = any(demand.system.end_mw.size for demand in demands)
        price, mw = _all_through_corners([demand.subregions for demand in demands])
        if not adds:
            return cls(price, mw, None)
        system_price, system_mw = _all_through_corners([[demand.system] for demand in demands])
        return cls(price, mw, DemandLine(system_price, system_mw[:, 0]))

    def of_areas(self, rows: Ints, members: Flags) -> DemandLine:
        """A line for each area, which is some sub-regions of one scenario."""
        mw = rows_of(self.mw, rows)
        return DemandLine(rows_of(self.price, rows), (mw if members.all() else mw * members[:, :, None]).sum(axis=1))

    def share_out(
        self, rows: Ints, members: Flags, line: DemandLine, total_mw: Floats, prmr_mw: Floats
    ) -> tuple[Floats, Flags]:
        """Each area's MW by sub-region, and whether that is sure. Tied demand evens out the margins."""
        ends = search(line.mw, total_mw[:, None]).clip(1, line.mw.shape[1] - 1) + np.array([-1, 0])
        row = rows[:, None] * (len(self.mw) > 1)
        low_mw, high_mw = (self.mw[row, :, ends] * members[:, None]).transpose(1, 0, 2)[:, :, None]
        high, low = at(line.price, ends).T
        # As the margin rises, each sub-region's MW run from low to high. On a slope, all run together.
        prmr_mw = prmr_mw[:, None]
        margins = np.sort(np.concatenate([low_mw / prmr_mw, high_mw / prmr_mw], axis=2))[:, 0, :, None]
        path = np.where((high > low)[:, None, None], low_mw, np.minimum(np.maximum(margins * prmr_mw, low_mw), high_mw))
        path = np.concatenate([low_mw, path, high_mw], axis=1)
        path_mw, area = np.ascontiguousarray(path).sum(axis=2), np.arange(len(rows))
        step = (path_mw[:, 1:-1] < total_mw[:, None]).sum(axis=1)
        share = ratio(total_mw - path_mw[area, step], path_mw[area, step + 1] - path_mw[area, step], 0.0)
        final_mw = path[area, step] + share[:, None] * (path[area, step + 1] - path[area, step])
        return final_mw, (high == low) | (high - low >= CLEAR_PRICE)


def _all_through_corners(curves: Sequence[Sequence[Pieces]]) -> tuple[Floats, Floats]:
    if len(curves) == 1:
        return _through_corners(*curves[0])
    prices, mws = zip(*(_through_corners(*some) for some in curves), strict=True)
    return joined(prices), joined(mws)
