"""Clear a season straight off the merit order, where that gives the one answer that the rules allow.

A sweep clears thousands of auctions, and most have no corner and no tie that a limit cuts through.
Their answer can be read off cumulative supply and demand, several times faster than the optimization
and its tie rules. For anything else this module returns None, and the caller optimizes. Nothing
carries over from one auction to the next, so the order of a sweep cannot change its results.
What sweeps do not use is left as NaN: the surplus, the duality gap and the value on each curve.
"""

from functools import lru_cache

import numpy as np

from pra.arrays import Floats, Ints, denoised, every, sum_by
from pra.auction.case.auction import Auction
from pra.auction.clearing.demand import ABOVE_CAP, Demand
from pra.auction.clearing.demand_line import CLEAR_MW, CLEAR_PRICE, DemandLine, NotPlain, require
from pra.auction.clearing.season import SolvedSeason
from pra.auction.clearing.ties import PriceRange

_PLAN_LEVEL = -1.0  # plans clear before other offers at $0
_MOST_CELLS = 2_000_000
_MOST_ROUNDS = 8


def solve_directly(auction: Auction, demand: Demand) -> SolvedSeason | None:
    try:
        require(len(demand.subregions) <= 2 and len(auction.offers.mw))
        require(every(auction.subregion_sought_mw) and all(len(curve.end_mw) for curve in demand.subregions))
        return _MeritOrder(auction, demand).solve()
    except NotPlain:
        return None


@lru_cache(maxsize=16)
def _price_levels(prices: bytes) -> tuple[Floats, Ints]:
    return np.unique(np.frombuffer(prices), return_inverse=True)


class _MeritOrder:
    def __init__(self, auction: Auction, demand: Demand) -> None:
        self.auction, self.demand, zones, offers = auction, demand, auction.zones, auction.offers
        self.system = DemandLine.of(demand.system) if len(demand.system.end_mw) else None
        self.levels, self.level = _price_levels(np.where(offers.in_plan, _PLAN_LEVEL, offers.price).tobytes())
        shape = len(zones), len(self.levels) + 1
        require(shape[0] * shape[1] <= _MOST_CELLS)
        cells = offers.zone * shape[1] + self.level + 1
        self.offered_mw = sum_by(cells, offers.mw, shape[0] * shape[1]).reshape(shape).cumsum(axis=1)
        self.floor_mw = np.fmax(np.fmax(zones.lcr_mw, auction.cil_floor_mw), 0.0)
        self.ceiling_mw = np.fmin(auction.cel_ceiling_mw, np.inf)
        self.forced_mw = np.minimum(self.floor_mw, self.offered_mw[:, -1])
        self.usable_mw = np.maximum(self.offered_mw, self.forced_mw[:, None])
        for zone in (self.offered_mw[:, -1] > self.ceiling_mw).nonzero()[0]:
            np.minimum(self.usable_mw[zone], self.ceiling_mw[zone], out=self.usable_mw[zone])
        self.weights = np.zeros((len(zones.subregions), len(zones)))
        self.weights[zones.link_subregion, zones.link_zone] = zones.link_weight

    def solve(self) -> SolvedSeason:
        prmr_mw, transfers = self.auction.subregion_sought_mw, self.auction.transfers
        line = DemandLine.of(*self.demand.subregions)
        price, total_mw = (line.plus(self.system) if self.system else line).cross(
            self.levels, self.usable_mw.sum(axis=0)
        )
        final_mw = line.share_out(total_mw, prmr_mw)
        prices, flow_mw = np.full(len(prmr_mw), price), np.zeros(len(transfers.source))
        cleared = self._clear_zones(prices, np.ones((1, len(self.floor_mw))), final_mw.sum(keepdims=True))
        if len(prmr_mw) == 2:
            export_mw = float(self.weights[0] @ cleared[0] - final_mw[0])
            source = int(export_mw < 0)
            outward = transfers.source == source
            limit_mw = sum(np.fmin(transfers.limit_mw[outward], np.inf).tolist())
            require(abs(abs(export_mw) - limit_mw) > CLEAR_MW and abs(export_mw) > CLEAR_MW)
            flow_mw[outward] = min(abs(export_mw), limit_mw)
            if abs(export_mw) > limit_mw:
                import_mw = np.array([-limit_mw, limit_mw] if source == 0 else [limit_mw, -limit_mw])
                prices, final_mw = self._split(import_mw, cleared[0])
                require(prices[1 - source] > prices[source] + CLEAR_PRICE)
                cleared = self._clear_zones(prices, self.weights, final_mw - import_mw)
        require(every(final_mw > CLEAR_MW))
        return self._solved(prices, final_mw, flow_mw, *cleared)

    def _split(self, import_mw: Floats, cleared_mw: Floats) -> tuple[Floats, Floats]:
        """Clear each sub-region alone, until the zones that they share and the System curve are as was assumed."""
        own, system = self.weights == 1, self.system
        shared = np.flatnonzero(~own.any(axis=0))
        supply_mw, shared_mw = own @ self.usable_mw, cleared_mw[shared]
        lines = [DemandLine.of(curve) for curve in self.demand.subregions]
        value, last = system.value_at(cleared_mw.sum()) if system else 0.0, None
        for _ in range(_MOST_ROUNDS):
            fixed_mw = import_mw + self.weights[:, shared] @ shared_mw
            raised = [line.raised(value) for line in lines] if system else lines
            prices, final_mw = np.array(
                [line.cross(self.levels, supply_mw[i] + fixed_mw[i]) for i, line in enumerate(raised)]
            ).T
            offered_mw = self.usable_mw[shared, self.levels.searchsorted(prices @ self.weights[:, shared])]
            miss = system.value_at(final_mw.sum()) - value if system else 0.0
            if every(offered_mw == shared_mw) and abs(miss) < 1e-11:
                require(not system or system.clear_of_corners(final_mw.sum()))
                return prices, final_mw
            step = (
                miss * (value - last[0]) / (last[1] - miss) if last and last[1] != miss else miss
            )  # the secant method
            shared_mw, value, last = offered_mw, value + step, (value, miss)
        raise NotPlain

    def _clear_zones(self, prices: Floats, areas: Floats, area_mw: Floats) -> tuple[Floats, Floats, Floats]:
        """Each zone's MW, how many price levels it clears, and its price. An area is zones that share a price."""
        levels, offered_mw, zone = self.levels, self.offered_mw, np.arange(len(self.floor_mw))
        price = prices[0] + (prices - prices[0]) @ self.weights
        below, through = levels.searchsorted(price - CLEAR_PRICE), levels.searchsorted(price + CLEAR_PRICE)
        least_mw, most_mw = offered_mw[zone, below], offered_mw[zone, through]
        raised, held = most_mw < self.floor_mw - CLEAR_MW, least_mw > self.ceiling_mw + CLEAR_MW
        free = ~(raised | held)
        cleared_mw = np.where(free, least_mw, np.where(raised, self.forced_mw, self.ceiling_mw))
        tied_mw = (most_mw - least_mw) * free
        tied = tied_mw > 0
        for i in tied.nonzero()[0].tolist():
            require(through[i] - below[i] == 1 and levels[below[i]] == price[i] and 1 in areas[:, i].tolist())
        open_mw, area_tied_mw = area_mw - areas @ cleared_mw, areas @ tied_mw
        require(every((open_mw > -1e-7) & (open_mw < area_tied_mw + 1e-7)))
        share = (np.minimum(open_mw / np.maximum(area_tied_mw, 1e-300), 1.0) @ areas) * tied
        cleared_mw += share * tied_mw
        inside = ((cleared_mw > self.floor_mw + CLEAR_MW) | (self.floor_mw == 0)) & (
            cleared_mw < self.ceiling_mw - CLEAR_MW
        )
        require(every(inside[free]))
        reach = below + share
        for i in (~free).nonzero()[0].tolist():
            if self.floor_mw[i] > offered_mw[i, -1] + CLEAR_MW:
                reach[i], price[i] = len(levels), price[i] + self.auction.offer_cap[i] + ABOVE_CAP
                continue
            level = int(offered_mw[i].searchsorted(cleared_mw[i])) - 1
            before_mw, after_mw = offered_mw[i, level], offered_mw[i, level + 1]
            require(level >= 0 and levels[level] >= 0 and before_mw + CLEAR_MW < cleared_mw[i] < after_mw - CLEAR_MW)
            require((np.diff(levels[max(level - 1, 0) : level + 2]) > CLEAR_PRICE).all())
            reach[i], price[i] = level + (cleared_mw[i] - before_mw) / (after_mw - before_mw), levels[level]
        return cleared_mw, reach, price

    def _solved(
        self, prices: Floats, final_mw: Floats, flow_mw: Floats, cleared_mw: Floats, reach: Floats, zone_price: Floats
    ) -> SolvedSeason:
        auction, offers = self.auction, self.auction.offers
        adder = zone_price - prices @ self.weights
        by_lcr = auction.zones.lcr_mw >= self.floor_mw - 1e-6
        lift, shortfall_mw = np.maximum(adder, 0.0), np.maximum(self.floor_mw - cleared_mw, 0.0)
        by_zone = denoised(
            np.array([cleared_mw, shortfall_mw, zone_price, lift * by_lcr, lift * ~by_lcr, adder - lift])
        )
        prices = denoised(prices)
        return SolvedSeason(
            auction=auction,
            demand=self.demand,
            award_mw=offers.mw * np.minimum(np.maximum(reach[offers.zone] - self.level, 0.0), 1.0),
            cleared_mw=by_zone[0],
            shortfall_mw=by_zone[1],
            final_prmr_mw=denoised(final_mw),
            transfer_mw=flow_mw,
            subregion_price=prices,
            curve_price=np.full(len(prices) + 1, np.nan),
            zone_price=by_zone[2],
            lcr_adder=by_zone[3],
            cil_adder=by_zone[4],
            cel_adder=by_zone[5],
            price_range=PriceRange(by_zone[2], by_zone[2]),
            surplus_usd_day=np.nan,
            duality_gap_usd_day=np.nan,
            truncation_lift=np.zeros(len(prices)),
        )
