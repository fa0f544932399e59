"""A bound on a participant's profit in one season, over all outcomes whose prices lie in a box.

Within the box, each zone's outcome is a blend of its corners, and each curve's MW lie in a range. A small linear
program picks the blend that earns most and still balances. It takes each price at the end that suits the participant,
so its profit is too high by about the box's width times the MW at stake, and comes down as the box narrows.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from pra.arrays import Floats, Ints, ratio, sum_by
from pra.auction.case.auction import Auction
from pra.auction.clearing.demand import Pieces, build_demand
from pra.auction.clearing.zonal_limits import ceiling_mw, floor_mw
from pra.lp import Problem
from pra.lp.highs import solve_linear
from pra.planning.decisions.offer.bids import CENT
from pra.planning.decisions.offer.load_costs import LoadCosts, Stakes, ZoneLoad
from pra.planning.decisions.offer.position import Position
from pra.planning.decisions.offer.zone_outcomes import FREE, RAISED, SHORT, Corners, PriceRules, ZoneOutcomes

OPEN = -2
"""For a zone's state or a link's, that the box leaves it undecided."""
_MOST_DECIDED_LINKS = 4
_IMBALANCE_USD_MW_DAY = 1e6
_USD_IN_A_UNIT = 1e3  # keeps the costs of the linear program near 1
_NOISE_PRICE = 1e-9


class Box(NamedTuple):
    low: tuple[float, ...]
    """The price of each sub-region, and then the value on the System curve."""
    high: tuple[float, ...]
    links: tuple[int, ...]
    """For each link: 0 if its ends have one price, and 1 or -1 if it is full towards its second or its first."""
    states: tuple[int, ...]


@dataclass(frozen=True)
class Relaxed:
    """Arrays are by zone."""

    bound_usd: float
    own_mw: Floats
    price: Floats
    states: tuple[int, ...]
    """The state that weighs most in each zone's blend."""
    blended: Floats
    """How much of the blend lies in other states, or NaN where only one is possible."""
    spread_mw: Floats
    """How far each sub-region's MW can move within the box."""


class Relaxation:
    def __init__(self, positions: list[Position], markets: list[Auction], season: int, unflagged: bool) -> None:
        position = positions[season]
        rest = markets[season]
        self._days = rest.days
        demand = build_demand(rest, position.inputs.settings)
        self._curves = [*demand.subregions, demand.system]
        self.weights = np.zeros((len(rest.zones.subregions), len(rest.zones)))
        self.weights[rest.zones.link_subregion, rest.zones.link_zone] = rest.zones.link_weight
        self._all_mw = float(rest.offers.mw.sum() + position.segments.most_mw.sum()) + 1
        self._links = _links(rest, self._all_mw)
        self._loads = LoadCosts(position, rest)
        limits_mw = zip(_floor_mw(rest).tolist(), np.fmin(ceiling_mw(rest), self._all_mw).tolist(), strict=True)
        self.zones = [
            ZoneOutcomes(
                (rest.offers.mw[rest.offers.zone == zone], rest.offers.price[rest.offers.zone == zone]),
                position.segments.some(position.zone == zone),
                limits,
                rules,
                unflagged,
            )
            for zone, (limits, rules) in enumerate(
                zip(limits_mw, _price_rules(positions, markets, season), strict=True)
            )
        ]
        own_mw = np.array([zone.total_mw for zone in self.zones]) + np.abs(self._loads.held_mw)
        self.stake_mw = self.weights @ own_mw + self._loads.mw_per_cleared_mw * rest.subregion_prmr_mw
        """By sub-region: roughly, the MW on which the participant gains or loses when the price moves."""
        self._other_columns = self._columns_of_every_box()
        self._profits = cache(self._corner_profits)
        self._wanted_mw = cache(lambda curve, low, high: _wanted_mw(self._curves[curve], low, high, self._all_mw))

    def roots(self) -> Iterator[Box]:
        """Boxes that together hold every outcome."""
        first = [float(curve.first_price[0]) if len(curve.end_mw) else 0.0 for curve in self._curves]
        high = (*[max(first[:-1]) + first[-1]] * len(self.weights), first[-1])
        ways = []
        for number, (_, _, forward_mw, back_mw) in enumerate(self._links):
            can_bind = [way for way, limit_mw in ((1, forward_mw), (-1, back_mw)) if limit_mw < self._all_mw]
            ways.append([0, *can_bind] if number < _MOST_DECIDED_LINKS else [OPEN])
        return (Box((0.0,) * len(high), high, links, (OPEN,) * len(self.zones)) for links in itertools.product(*ways))

    def narrowed(self, box: Box, price: int, low: float, high: float) -> Box:
        """With one price in a smaller range, and the others as its links then require."""
        lows = list(box.low)
        highs = list(box.high)
        lows[price], highs[price] = low, high
        for _, ((one, other, _, _), way) in itertools.product(self.weights, zip(self._links, box.links, strict=True)):
            for cheap, dear, direction in ((one, other, 1), (other, one, -1)):
                if way in (0, direction):
                    lows[dear] = max(lows[dear], lows[cheap])
                    highs[cheap] = min(highs[cheap], highs[dear])
        return box._replace(low=tuple(lows), high=tuple(highs))

    def jumps(self, box: Box, price: int) -> Floats:
        """The values of a price, within the box, at which supply or demand has a step."""
        system = price == len(self.weights)
        together = [
            i for i in range(len(self.weights)) if (box.low[i], box.high[i]) == (box.low[price], box.high[price])
        ]
        curves = self._curves[-1:] if system else [self._curves[i] for i in together]
        steps = [
            np.append(c.first_price[c.first_price == c.last_price], 0.0) + box.low[-1] * (not system) for c in curves
        ]
        zones = [] if system else [self.zones[z] for z in np.flatnonzero(self.weights[together].sum(axis=0) > 1 - 1e-9)]
        found = np.concatenate([*steps, *(zone.levels for zone in zones), *(zone.allowed for zone in zones)])
        return np.unique(found[(found >= box.low[price]) & (found <= box.high[price])])

    def solve(self, box: Box) -> Relaxed | None:
        """None if no outcome lies in the box."""
        low = np.array(box.low)
        high = np.array(box.high)
        if (low > high).any() or (high[:-1] < low[-1] - _NOISE_PRICE).any():
            return None
        ranges = zip(
            self.zones,
            (low[:-1] @ self.weights).round(10).tolist(),
            (high[:-1] @ self.weights).round(10).tolist(),
            box.states,
            strict=True,
        )
        states = [
            [s for s in zone.states(least, most) if state in (OPEN, s.state)] for zone, least, most, state in ranges
        ]
        if not all(states):
            return None
        values = zip([*(low[:-1] - high[-1]), low[-1]], [*(high[:-1] - low[-1]), high[-1]], strict=True)
        least_mw, most_mw = np.array([self._wanted_mw(i, *value) for i, value in enumerate(values)]).T
        lowest = np.array([min(state.lowest_acp for state in some) for some in states])
        highest = np.array([max(state.highest_acp for state in some) for some in states])
        stakes = self._loads.within((least_mw[:-1], most_mw[:-1]), lowest, highest)
        found = self._relaxed(box, states, next(stakes), least_mw, most_mw)
        if {RAISED, SHORT} & set(found.states):  # only a zone that must clear at a premium can leave a deficit
            others = (self._relaxed(box, states, other, least_mw, most_mw) for other in stakes)
            return min([found, *others], key=lambda relaxed: relaxed.bound_usd)
        return found

    def _relaxed(
        self, box: Box, states: list[list[Corners]], stakes: Stakes, least_mw: Floats, most_mw: Floats
    ) -> Relaxed:
        loads, rate, gain = stakes
        columns = [self._profits(zone, s, loads.get(zone)) for zone, some in enumerate(states) for s in some]
        zone, state, own_mw, cleared_mw, profit, price = np.concatenate(columns, axis=1)
        zone = zone.astype(np.intp)
        state = state.astype(np.intp)
        share, usd_day = self._best_blend(box, zone, cleared_mw, profit, rate, least_mw, most_mw)
        by_state = np.bincount(zone * 4 + state, share, 4 * len(states)).reshape(-1, 4)
        return Relaxed(
            bound_usd=(usd_day + gain) * self._days,
            own_mw=sum_by(zone, share * own_mw, len(states)),
            price=sum_by(zone, share * price, len(states)),
            states=tuple(by_state.argmax(axis=1).tolist()),
            blended=np.where([len(some) > 1 for some in states], 1 - by_state.max(axis=1), np.nan),
            spread_mw=most_mw - least_mw,
        )

    def _corner_profits(self, zone: int, corners: Corners, load: ZoneLoad | None) -> Floats:
        """A column for each corner: its zone, its state, its own MW, the zone's MW, its profit and its price."""
        own_mw = corners.own_mw
        acp = corners.acp
        paid_mw = own_mw + self._loads.held_mw[zone]
        made_whole = np.maximum(corners.asked - acp, 0.0)
        if load is None:
            profits = paid_mw * acp - corners.cost_usd_day + own_mw * made_whole
        else:
            profits = (paid_mw - load.charged_mw) * acp - corners.cost_usd_day
            profits += (1 - load.make_whole_share) * own_mw * made_whole
            imported_mw = load.final_prmr_mw * np.maximum(1 - corners.cleared_mw / load.zone_prmr_mw, 0.0)
            imported_mw += load.deficit_share * (load.most_zone_prmr_mw - corners.cleared_mw)
            profits += imported_mw * np.maximum(acp - load.lowest_acp, 0.0)
        best = profits.argmax(axis=0), np.arange(len(own_mw))
        profit = profits[best]
        table = np.empty((6, len(own_mw)))
        table[0] = zone
        table[1] = corners.state
        table[2:] = own_mw, corners.cleared_mw, profit, corners.asked[best]
        return table if corners.state in (FREE, SHORT) else table[:, [profit.argmax()]]

    def _columns_of_every_box(self) -> Floats:
        """Each Final PRMR, each link's flow, and an imbalance in each direction, in the last rows of the program."""
        subregions = len(self.weights)
        final = np.vstack([-np.eye(subregions), np.ones(subregions)])
        flows = np.zeros((subregions + 1, len(self._links)))
        for link, (source, sink, _, _) in enumerate(self._links):
            flows[source, link] = -1.0
            flows[sink, link] = 1.0
        imbalance = np.eye(subregions + 1)
        return np.hstack([final, flows, imbalance, -imbalance])

    def _best_blend(
        self, box: Box, zone: Ints, cleared_mw: Floats, profit: Floats, rate: Floats, least_mw: Floats, most_mw: Floats
    ) -> tuple[Floats, float]:
        """The rows are each zone's blend, each sub-region's balance, and the System's MW. The corners come first."""
        subregions, zones = self.weights.shape
        corners = len(zone)
        least_flow = []
        most_flow = []
        for (_, _, forward, back), way in zip(self._links, box.links, strict=True):
            least_flow.append(forward if way == 1 else -back)
            most_flow.append(-back if way == -1 else forward)
        base_mw = cleared_mw[zone.searchsorted(np.arange(zones))]  # MW are counted from here, to keep them small
        matrix = np.zeros((zones + subregions + 1, corners + self._other_columns.shape[1]))
        matrix[zone, np.arange(corners)] = 1.0
        matrix[zones:-1, :corners] = self.weights.take(zone, axis=1) * (cleared_mw - base_mw[zone])
        matrix[zones:, corners:] = self._other_columns
        sums = np.concatenate([np.ones(zones), -self.weights @ base_mw])
        none = np.zeros(2 * (subregions + 1))
        cost = np.concatenate([-profit, rate, np.zeros(len(self._links)), none + _IMBALANCE_USD_MW_DAY])
        values = solve_linear(
            Problem.from_matrix(
                cost=cost / _USD_IN_A_UNIT,
                lower=np.concatenate([np.zeros(corners), least_mw[:-1], least_flow, none]),
                upper=np.concatenate([np.ones(corners), most_mw[:-1], most_flow, none + np.inf]),
                matrix=matrix,
                row_lower=np.concatenate([sums, least_mw[-1:]]),
                row_upper=np.concatenate([sums, most_mw[-1:]]),
            )
        ).values
        return values[:corners], -float(cost @ values)


def _price_rules(positions: list[Position], markets: list[Auction], season: int) -> Iterator[PriceRules]:
    auction = markets[season]
    settings = positions[season].inputs.settings
    zones = auction.zones
    vertical = settings.demand == "vertical"
    local = int(zones.local.sum())
    price_cap = build_demand(auction, settings).price_cap
    annual = settings.rule_set.shortage_pricing == "annual_cap" and len(markets) > 1
    gap_mw = np.array([(_floor_mw(m) - m.by_zone(m.offers.mw))[:local] for m in markets])
    own_mw = np.array([sum_by(p.zone, p.segments.most_mw, len(p.auction.zones))[:local] for p in positions])
    others_days = np.array([market.days * (annual and market is not auction) for market in markets])
    sure_days = np.pad(auction.days + others_days @ (gap_mw > own_mw + 1e-3), (0, len(zones) - local), "edge")
    may_shrink = np.append((gap_mw > 0).any(axis=0) | vertical, [vertical] * (len(zones) - local)) * annual
    alone = vertical and len(zones.subregions) == 1  # its price is then an offer's, or a shortage price
    for zone, (cap, curve_cap) in enumerate(zip(auction.offer_cap, zones.highest(price_cap), strict=True)):
        least_weight = zones.link_weight[zones.link_zone == zone].min()
        yield PriceRules(
            offer_cap=cap,
            curve_cap=curve_cap,
            highest_acp=(auction.offer_cap.max() if alone else max(cap, curve_cap)) + CENT / 2,
            shortage_price=cap * auction.days / sure_days[zone],
            may_shrink=bool(may_shrink[zone]),
            short_from=curve_cap * least_weight - 1e-6 if vertical else np.inf,
            lowest_if_short=zones.cone_usd_mw_year[:local].min() / (auction.days + others_days.sum()) * (zone < local),
        )


def _floor_mw(auction: Auction) -> Floats:
    return np.fmax(floor_mw(auction), 0.0)


def _links(auction: Auction, all_mw: float) -> list[tuple[int, int, float, float]]:
    """Each pair of sub-regions that can trade, with its limit in each direction."""
    transfers = auction.transfers
    ends = zip(transfers.source.tolist(), transfers.sink.tolist(), strict=True)
    limit = dict(zip(ends, np.fmin(transfers.limit_mw, all_mw).tolist(), strict=True))
    pairs = sorted({(min(pair), max(pair)) for pair, mw in limit.items() if mw > 0})
    return [(one, other, limit.get((one, other), 0.0), limit.get((other, one), 0.0)) for one, other in pairs]


def _wanted_mw(curve: Pieces, low: float, high: float, all_mw: float) -> tuple[float, float]:
    """The least and the most MW at which a curve's value lies in a range.

    >>> _wanted_mw(Pieces(np.array([10.0, 20.0]), np.array([50.0, 50.0]), np.array([50.0, 30.0])), 40, 50, 99)
    (0.0, 15.0)
    """
    fall = curve.first_price - curve.last_price
    shares = (
        np.where(fall > 0, ratio(curve.first_price - price, fall, 0.0).clip(0, 1), curve.first_price > price + side)
        for price, side in ((high, _NOISE_PRICE), (low, -_NOISE_PRICE))
    )
    least_mw, most_mw = (float(curve.width_mw @ share) for share in shares)
    return least_mw, max(all_mw, most_mw) if low <= _NOISE_PRICE else most_mw
