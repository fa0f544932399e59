"""Demand as lines through its corners, for every scenario of a batch. `merit_order` clears with these."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from pra.arrays import Flags, Floats, Ints, ratio
from pra.auction.case.settings import Settings
from pra.auction.case.tolerances import SOME_MW
from pra.auction.clearing.demand import Demand, Pieces, build_demand
from pra.batch.auctions import AuctionBatch
from pra.batch.rows import at, joined, pick, rows_of, search
from pra.tables.columns import SYSTEM

CLEAR_MW = 1e-4
CLEAR_PRICE = 1e-5
"""Anything closer than these to a corner or a tie is left to the optimization."""
SAME_MW = 1e-9
"""Supply this close to the edge of a step ends at it."""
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


class _Taken(NamedTuple):
    """How much of one curve is taken just above and just below each price."""

    whole_pieces: Ints
    share_of_next: Floats | None
    """None for a curve that never stops inside a piece."""


@lru_cache(maxsize=64)
def _corners(*curves: tuple[bytes, bytes]) -> tuple[Floats, list[_Taken]]:
    """Every price at which a curve bends, twice. Each curve is the first and the last prices of its pieces."""
    pieces = [(np.frombuffer(first), np.frombuffer(last)) for first, last in curves]
    prices = np.unique(np.concatenate([side for pair in pieces for side in pair]))[::-1]
    if not len(prices):
        prices = np.zeros(1)
    taken = []
    for first, last in pieces:
        above = (-last).searchsorted(-prices)
        through = (-last).searchsorted(-prices, side="right")
        whole = np.column_stack([above, through]).ravel()
        top = np.append(first, -1.0)[whole]
        fall = np.append(first - last, 0.0)[whole]
        share = ratio(top - prices.repeat(2), fall, 0.0).clip(0, 1)
        taken.append(_Taken(whole, share if share.any() else None))
    return prices.repeat(2), taken


@lru_cache(maxsize=8)
def _through_corners(*curves: Pieces) -> tuple[Floats, Floats]:
    """A row of prices, and MW by scenario, curve and corner. A curve's MW may have a row for each scenario."""
    price, taken = _corners(*((curve.first_price.tobytes(), curve.last_price.tobytes()) for curve in curves))
    ends = [np.atleast_2d(curve.end_mw) for curve in curves]
    mw = np.empty((max(map(len, ends)), len(curves), len(price)))
    for curve, (end_mw, (whole, share)) in enumerate(zip(ends, taken, strict=True)):
        edges = np.concatenate([np.zeros((len(end_mw), 1)), end_mw], axis=1)
        start_mw = pick(edges, whole)
        mw[:, curve] = start_mw
        if share is not None:
            mw[:, curve] += share * (edges.take(whole + 1, axis=1, mode="clip") - start_mw)
    return price[None], mw


class Wanted(NamedTuple):
    mw: Floats
    """The most that are worth a price."""
    above: Floats
    """With `below`: the prices of the corners on either side, less that price."""
    below: Floats


class Drop(NamedTuple):
    """The edge of a step. Where there is none, its two prices are equal."""

    mw: Floats
    high: Floats
    low: Floats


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

    def wanted_at(self, price: Floats) -> Wanted:
        corner = search(self._rising, -price, "right")
        before = np.maximum(corner - 1, 0)
        after = np.minimum(corner, self.price.shape[1] - 1)
        above = at(self.price, before) - price
        below = at(self.price, after) - price
        share = above / np.where(above > below, above - below, np.inf)
        start_mw = at(self.mw, before)
        return Wanted(start_mw + share * (at(self.mw, after) - start_mw), above, below)

    def value_at(self, mw: Floats) -> tuple[Floats, Flags]:
        """The price at one figure of MW in each row, and whether that is clear of every corner."""
        corner, corner_of_less, corner_of_more = search(self.mw, mw[:, None] + _BESIDE_MW).T
        ends = corner[:, None].clip(1, self.mw.shape[1] - 1) + np.array([-1, 0])
        start_mw, end_mw = at(self.mw, ends).T
        high, low = at(self.price, ends).T
        value = high + ratio(mw - start_mw, end_mw - start_mw, 0.0) * (low - high)
        return np.where(mw <= end_mw, value, 0.0), corner_of_less == corner_of_more

    def drop_at(self, mw: Floats) -> Drop:
        """For one figure of MW in each row. Past its last corner, the line drops to $0."""
        first, after_last = search(self.mw, mw[:, None] + np.array([-SAME_MW, SAME_MW])).T
        corners = self.mw.shape[1]
        ends = np.column_stack([first, after_last - 1]).clip(0, corners - 1)
        high, low = at(self.price, ends).T
        low = np.where(after_last == corners, 0.0, low)
        return Drop(at(self.mw, ends)[:, 0], high, np.where(first < after_last, low, high))

    def plus(self, system: "DemandLine") -> "DemandLine":
        """With the System curve on top. Each corner of either has two prices: just before it, and just after it."""
        count = max(len(self.mw), len(system.mw), len(self.price), len(system.price))
        own = self._with_rows(count)
        system = system._with_rows(count)
        corners_mw = _shared_corners(own.mw, system.mw)
        own_before, own_after = own._beside(corners_mw)
        system_before, system_after = system._beside(corners_mw)

        mw = np.zeros((count, 2 * corners_mw.shape[1]))
        mw[:, 1::2] = corners_mw
        mw[:, 2::2] = corners_mw[:, :-1]
        price = np.empty_like(mw)
        price[:, 0] = own.price[:, 0] + system.price[:, 0]
        price[:, 1::2] = own_before + system_before
        price[:, 2::2] = (own_after + system_after)[:, :-1]

        # A row with fewer corners than another repeats its last, and keeps the price just before it.
        is_repeat = corners_mw[:, :-1] == corners_mw[:, 1:]
        price[:, 2::2][is_repeat] = np.inf
        return DemandLine(np.minimum.accumulate(price, axis=1), mw)

    def _with_rows(self, count: int) -> "DemandLine":
        shape = count, self.mw.shape[1]
        return DemandLine(np.broadcast_to(self.price, shape), np.broadcast_to(self.mw, shape))

    def _beside(self, at_mw: Floats) -> tuple[Floats, Floats]:
        """The price just before each MW, and just after it. At a step, `interp` takes the later corner."""
        mirrored_rows = zip(-at_mw, -self.mw[:, ::-1], self.price[:, ::-1], strict=True)
        before = np.array([np.interp(*row, left=0.0) for row in mirrored_rows])
        after = np.array([np.interp(*row) for row in zip(at_mw, self.mw, self.price, strict=True)])
        return before, np.where(at_mw < self.mw[:, -1:], after, 0.0)


def _shared_corners(own_mw: Floats, system_mw: Floats) -> Floats:
    """The distinct MW above 0 of both lines, up to the end of the first, with which a row is filled out."""
    end_mw = own_mw[:, -1:]
    both_mw = np.sort(np.concatenate([own_mw, system_mw], axis=1), axis=1)
    is_new = both_mw[:, 1:] > both_mw[:, :-1]
    corners_mw = np.sort(np.where(is_new, np.minimum(both_mw[:, 1:], end_mw), end_mw), axis=1)
    return corners_mw[:, : (corners_mw < end_mw).sum(axis=1).max() + 1]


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
        price, mw = _all_through_corners([demand.subregions for demand in demands])
        if not any(demand.system.end_mw.size for demand in demands):
            return cls(price, mw, None)
        system_price, system_mw = _all_through_corners([[demand.system] for demand in demands])
        return cls(price, mw, DemandLine(system_price, system_mw[:, 0]))

    def of_areas(self, rows: Ints, members: Flags) -> DemandLine:
        """A line for each area, which is some sub-regions of one scenario."""
        mw = rows_of(self.mw, rows)
        if not members.all():
            mw = mw * members[:, :, None]
        return DemandLine(rows_of(self.price, rows), mw.sum(axis=1))

    def share_out(
        self, rows: Ints, members: Flags, line: DemandLine, total_mw: Floats, prmr_mw: Floats
    ) -> tuple[Floats, Flags]:
        """Each area's MW by sub-region, and whether that is sure. Tied demand evens out the margins."""
        ends = search(line.mw, total_mw[:, None]).clip(1, line.mw.shape[1] - 1) + np.array([-1, 0])
        row = rows[:, None] if len(self.mw) > 1 else np.zeros((len(rows), 1), dtype=np.intp)
        low_mw, high_mw = (self.mw[row, :, ends] * members[:, None]).transpose(1, 0, 2)[:, :, None]
        high, low = at(line.price, ends).T

        # As the margin rises, each sub-region's MW run from low to high. On a slope, all run together.
        prmr_mw = prmr_mw[:, None]
        margins = np.sort(np.concatenate([low_mw / prmr_mw, high_mw / prmr_mw], axis=2))[:, 0, :, None]
        at_margins_mw = np.minimum(np.maximum(margins * prmr_mw, low_mw), high_mw)
        on_a_slope = (high > low)[:, None, None]
        path = np.concatenate([low_mw, np.where(on_a_slope, low_mw, at_margins_mw), high_mw], axis=1)

        # The area's MW lie between two points of that path.
        path_mw = np.ascontiguousarray(path).sum(axis=2)
        area = np.arange(len(rows))
        step = (path_mw[:, 1:-1] < total_mw[:, None]).sum(axis=1)
        share = ratio(total_mw - path_mw[area, step], path_mw[area, step + 1] - path_mw[area, step], 0.0)
        final_mw = path[area, step] + share[:, None] * (path[area, step + 1] - path[area, step])
        return final_mw, (high == low) | (high - low >= CLEAR_PRICE)


def _all_through_corners(curves: Sequence[Sequence[Pieces]]) -> tuple[Floats, Floats]:
    if len(curves) == 1:
        return _through_corners(*curves[0])
    prices, mws = zip(*(_through_corners(*some) for some in curves), strict=True)
    return joined(prices), joined(mws)
