"""Clear a season straight off the merit order, where that gives the one answer that the rules allow.

A study clears thousands of markets, and most have no corner and no tie that a limit cuts through.
Their answer can be read off cumulative supply and demand, about ten times faster than the optimization
and its tie rules. For anything else this module returns None, and the caller optimizes. Nothing
carries over from one market to the next, so the order of a study cannot change its results.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from pra.arrays import Floats, Ints, denoised, sum_by
from pra.auction.curves import ABOVE_CAP, Demand, Pieces
from pra.auction.season import SolvedSeason
from pra.auction.ties import PriceRange
from pra.case.market import Market

_CLEAR_MW, _CLEAR_PRICE = 1e-4, 1e-5  # anything closer than this to a corner or a tie is left to the optimization
_PLAN_LEVEL = -1.0  # plans clear before other offers at $0
_MOST_CELLS = 2_000_000
_ROUNDS_FOR_SHARED_ZONES = 4


class _NotPlain(Exception):
    """The market needs the optimization."""


def _require(holds: object) -> None:
    if not holds:
        raise _NotPlain


def solve_directly(market: Market, demand: Demand) -> SolvedSeason | None:
    try:
        _require(len(demand.subregions) <= 2 and not len(demand.system.end_mw) and len(market.offers.mw))
        _require(market.subregion_prmr_mw.all() and all(len(curve.end_mw) for curve in demand.subregions))
        return _MeritOrder(market, demand).solve()
    except _NotPlain:
        return None


@lru_cache(maxsize=16)
def _price_levels(prices: bytes) -> tuple[Floats, Ints]:
    return np.unique(np.frombuffer(prices), return_inverse=True)


@lru_cache(maxsize=64)
def _corners(*curves: tuple[bytes, bytes]) -> tuple[Floats, list[Floats]]:
    """Every price at which a curve bends, twice, and how many pieces each curve has taken before and after it."""
    pieces = [(np.frombuffer(first), np.frombuffer(last)) for first, last in curves]
    prices = np.unique(np.concatenate([side for pair in pieces for side in pair]))[::-1]
    taken = []
    for first, last in pieces:
        sides = []
        for whole in (np.searchsorted(-last, -prices, side="left"), np.searchsorted(-last, -prices, side="right")):
            top, fall = np.append(first, -1.0)[whole], np.append(first - last, 0.0)[whole]
            sides.append(whole + np.divide(top - prices, fall, out=np.zeros(len(prices)), where=fall > 0).clip(0, 1))
        taken.append(np.column_stack(sides).ravel())
    return prices.repeat(2), taken


@dataclass(frozen=True)
class _DemandLine:
    """The demand of sub-regions that share one price, as a line through its corners."""

    price: Floats
    mw: Floats
    """By sub-region, then by corner."""
    total_mw: Floats

    @classmethod
    def of(cls, curves: list[Pieces]) -> "_DemandLine":
        price, taken = _corners(*((curve.first_price.tobytes(), curve.last_price.tobytes()) for curve in curves))
        edges = [np.concatenate([[0.0], curve.end_mw]) for curve in curves]
        mw = np.array([np.interp(count, np.arange(len(e)), e) for count, e in zip(taken, edges, strict=True)])
        return cls(price, mw, mw.sum(axis=0))

    def cross(self, levels: Floats, supply_mw: Floats, prmr_mw: Floats) -> tuple[float, Floats]:
        """The price, and each sub-region's MW. `supply_mw[k]` is the supply once k price levels have cleared."""
        value = np.interp(supply_mw, self.total_mw, self.price, right=2 * _PLAN_LEVEL)
        full = int(np.count_nonzero(value[1:] >= levels))
        total_mw = float(supply_mw[full])
        if full < len(levels) and value[full] >= levels[full]:  # that level clears in part
            price = float(levels[full])
            corner = int(np.searchsorted(-self.price, -price, side="right"))
            mw = self.mw[:, -1] if corner == len(self.price) else self._between(corner, self.price, price)
            _require(price >= 0 and total_mw + _CLEAR_MW < mw.sum() < supply_mw[full + 1] - _CLEAR_MW)
            _require(all(not 0 < abs(near - price) < _CLEAR_PRICE for near in self.price[corner - 1 : corner + 1]))
            return price, mw
        corner = int(self.total_mw.searchsorted(total_mw))
        _require(0 < corner < len(self.price))
        _require(self.total_mw[corner - 1] + _CLEAR_MW < total_mw < self.total_mw[corner] - _CLEAR_MW)
        before, after = self.price[corner - 1], self.price[corner]
        _require(not 0 < before - after < _CLEAR_PRICE)
        if before > after or len(prmr_mw) == 1:
            return float(value[full]), self._between(corner, self.total_mw, total_mw)
        low, high = self.mw[:, corner - 1], self.mw[:, corner]  # tied demand evens out the margins
        even_mw = total_mw * prmr_mw[0] / prmr_mw.sum()
        first_mw = min(max(even_mw, low[0], total_mw - high[1]), high[0], total_mw - low[1])
        return float(after), np.array([first_mw, total_mw - first_mw])

    def _between(self, corner: int, along: Floats, at: float) -> Floats:
        share = (at - along[corner - 1]) / (along[corner] - along[corner - 1])
        return self.mw[:, corner - 1] + share * (self.mw[:, corner] - self.mw[:, corner - 1])


class _MeritOrder:
    def __init__(self, market: Market, demand: Demand) -> None:
        self.market, self.demand, zones, offers = market, demand, market.zones, market.offers
        self.levels, self.level = _price_levels(np.where(offers.in_plan, _PLAN_LEVEL, offers.price).tobytes())
        shape = len(zones), len(self.levels) + 1
        _require(shape[0] * shape[1] <= _MOST_CELLS)
        cells = offers.zone * shape[1] + self.level + 1
        self.offered_mw = sum_by(cells, offers.mw, shape[0] * shape[1]).reshape(shape).cumsum(axis=1)
        self.cil_floor_mw = market.initial_prmr_mw - zones.cil_mw
        self.floor_mw = np.fmax(np.fmax(zones.lcr_mw, self.cil_floor_mw), 0.0)
        self.ceiling_mw = np.fmin(market.initial_prmr_mw + zones.cel_mw, np.inf)
        self.forced_mw = np.minimum(self.floor_mw, self.offered_mw[:, -1])
        self.usable_mw = np.maximum(self.offered_mw, self.forced_mw[:, None])
        for zone in (self.offered_mw[:, -1] > self.ceiling_mw).nonzero()[0]:
            np.minimum(self.usable_mw[zone], self.ceiling_mw[zone], out=self.usable_mw[zone])
        self.weights = np.zeros((len(zones.subregions), len(zones)))
        self.weights[zones.link_subregion, zones.link_zone] = zones.link_weight

    def solve(self) -> SolvedSeason:
        prmr_mw, transfers = self.market.subregion_prmr_mw, self.market.transfers
        price, final_mw = _DemandLine.of(self.demand.subregions).cross(self.levels, self.usable_mw.sum(axis=0), prmr_mw)
        prices, flow_mw = np.full(len(prmr_mw), price), np.zeros(len(transfers.source))
        cleared = self._clear_zones(prices, np.ones((1, len(self.floor_mw))), final_mw.sum(keepdims=True))
        if len(prmr_mw) == 2:
            export_mw = float(self.weights[0] @ cleared[0] - final_mw[0])
            source = int(export_mw < 0)
            limit_mw = float(np.fmin(transfers.limit_mw, np.inf)[transfers.source == source].sum())
            _require(abs(abs(export_mw) - limit_mw) > _CLEAR_MW and abs(export_mw) > _CLEAR_MW)
            flow_mw[transfers.source == source] = min(abs(export_mw), limit_mw)
            if abs(export_mw) > limit_mw:
                import_mw = np.array([-limit_mw, limit_mw] if source == 0 else [limit_mw, -limit_mw])
                prices, final_mw = self._split(import_mw, cleared[0])
                _require(prices[1 - source] > prices[source] + _CLEAR_PRICE)
                cleared = self._clear_zones(prices, self.weights, final_mw - import_mw)
        _require(final_mw.min() > _CLEAR_MW)
        return self._solved(prices, final_mw, flow_mw, *cleared)

    def _split(self, import_mw: Floats, cleared_mw: Floats) -> tuple[Floats, Floats]:
        """Clear each sub-region alone, until the zones that they share offer what was assumed of them."""
        own = self.weights == 1
        shared = np.flatnonzero(~own.any(axis=0))
        supply_mw, shared_mw = own @ self.usable_mw, cleared_mw[shared]
        lines, prmr_mw = [_DemandLine.of([curve]) for curve in self.demand.subregions], self.market.subregion_prmr_mw
        for _ in range(_ROUNDS_FOR_SHARED_ZONES):
            fixed_mw = import_mw + self.weights[:, shared] @ shared_mw
            found = [
                line.cross(self.levels, supply_mw[i] + fixed_mw[i], prmr_mw[i : i + 1]) for i, line in enumerate(lines)
            ]
            prices = np.array([price for price, _ in found])
            offered_mw = self.usable_mw[shared, self.levels.searchsorted(prices @ self.weights[:, shared])]
            if (offered_mw == shared_mw).all():
                return prices, np.concatenate([mw for _, mw in found])
            shared_mw = offered_mw
        raise _NotPlain

    def _clear_zones(self, prices: Floats, areas: Floats, area_mw: Floats) -> tuple[Floats, Floats, Floats]:
        """Each zone's MW, how many price levels it clears, and its price. An area is zones that share a price."""
        levels, offered_mw, zone = self.levels, self.offered_mw, np.arange(len(self.floor_mw))
        price = prices[0] + (prices - prices[0]) @ self.weights
        below, through = levels.searchsorted(price - _CLEAR_PRICE), levels.searchsorted(price + _CLEAR_PRICE)
        least_mw, most_mw = offered_mw[zone, below], offered_mw[zone, through]
        raised, held = most_mw < self.floor_mw - _CLEAR_MW, least_mw > self.ceiling_mw + _CLEAR_MW
        free = ~(raised | held)
        cleared_mw = np.where(free, least_mw, np.where(raised, self.forced_mw, self.ceiling_mw))
        tied_mw = (most_mw - least_mw) * free
        tied = tied_mw > 0
        _require(
            ((through - below == 1) & (levels[np.minimum(below, len(levels) - 1)] == price) & (areas.max(axis=0) == 1))[
                tied
            ].all()
        )
        open_mw, area_tied_mw = area_mw - areas @ cleared_mw, areas @ tied_mw
        _require(((open_mw > -1e-7) & (open_mw < area_tied_mw + 1e-7)).all())
        share = (np.minimum(open_mw / np.maximum(area_tied_mw, 1e-300), 1.0) @ areas) * tied
        cleared_mw += share * tied_mw
        inside = ((cleared_mw > self.floor_mw + _CLEAR_MW) | (self.floor_mw == 0)) & (
            cleared_mw < self.ceiling_mw - _CLEAR_MW
        )
        _require(inside[free].all())
        reach = below + share
        for i in (~free).nonzero()[0].tolist():
            if self.floor_mw[i] > offered_mw[i, -1] + _CLEAR_MW:
                reach[i], price[i] = len(levels), price[i] + self.market.offer_cap[i] + ABOVE_CAP
                continue
            level = int(offered_mw[i].searchsorted(cleared_mw[i])) - 1
            before_mw, after_mw = offered_mw[i, level], offered_mw[i, level + 1]
            _require(level >= 0 and levels[level] >= 0 and before_mw + _CLEAR_MW < cleared_mw[i] < after_mw - _CLEAR_MW)
            _require((np.diff(levels[max(level - 1, 0) : level + 2]) > _CLEAR_PRICE).all())
            reach[i], price[i] = level + (cleared_mw[i] - before_mw) / (after_mw - before_mw), levels[level]
        return cleared_mw, reach, price

    def _solved(
        self, prices: Floats, final_mw: Floats, flow_mw: Floats, cleared_mw: Floats, reach: Floats, zone_price: Floats
    ) -> SolvedSeason:
        market, offers = self.market, self.market.offers
        adder = zone_price - prices @ self.weights
        by_lcr = market.zones.lcr_mw >= self.floor_mw - 1e-6
        lift, shortfall_mw = np.maximum(adder, 0.0), np.maximum(self.floor_mw - cleared_mw, 0.0)
        by_zone = denoised(
            np.array([cleared_mw, shortfall_mw, zone_price, lift * by_lcr, lift * ~by_lcr, adder - lift])
        )
        prices = denoised(prices)
        return SolvedSeason(
            market=market,
            demand=self.demand,
            award_mw=offers.mw * np.minimum(np.maximum(reach[offers.zone] - self.level, 0.0), 1.0),
            cleared_mw=by_zone[0],
            shortfall_mw=by_zone[1],
            final_prmr_mw=denoised(final_mw),
            transfer_mw=flow_mw,
            subregion_price=prices,
            curve_price=np.append(prices, 0.0),
            zone_price=by_zone[2],
            lcr_adder=by_zone[3],
            cil_adder=by_zone[4],
            cel_adder=by_zone[5],
            price_range=PriceRange(by_zone[2], by_zone[2]),
            surplus_usd_day=np.nan,
            duality_gap_usd_day=np.nan,
            truncation_lift=np.zeros(len(prices)),
        )
