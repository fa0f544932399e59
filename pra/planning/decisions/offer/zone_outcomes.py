"""Everything that can happen in one zone while its sub-region's price lies in a range, whatever the participant offers.

The participant clears q MW there and its rivals R, so the zone clears C = q + R. The zone is in one of four states:

    free     C lies between the zone's floor and its ceiling, at the sub-region's price
    raised   C is at the floor that an LCR or a CIL sets, at the price of the rivals' last MW
    held     C is at the ceiling that a CEL sets, likewise
    short    every rival MW clears, and C is still below the floor

Each state is given by its corners. Profit between corners is never above the straight line that joins them.
"""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from pra.arrays import Floats
from pra.planning.decisions.offer.bids import Segments

FREE, RAISED, HELD, SHORT = range(4)
_NOISE_MW = 1e-7
_NOISE_PRICE = 1e-9


class PriceRules(NamedTuple):
    """How far the administrative rules can move a zone's ACP from its dual price."""

    offer_cap: float
    curve_cap: float
    highest_acp: float
    shortage_price: float
    """The most that its own shortage pays. It is below the offer cap if another season is sure to be short too."""
    may_shrink: bool
    """Whether a shortage, here or in another season, can bring the ACP down towards the sub-region's price."""
    short_from: float
    """Under vertical demand, the price at which a sub-region may be short. Otherwise it is infinite."""
    lowest_if_short: float


@dataclass(frozen=True, eq=False)
class Corners:
    """One state. `acp` and `asked` have a row for each extreme that the price can take at a corner."""

    state: int
    own_mw: Floats
    cleared_mw: Floats
    cost_usd_day: Floats
    acp: Floats
    asked: Floats
    """The most that its cleared MW can ask. If the ACP is lower, they are made whole."""
    lowest_acp: float
    highest_acp: float


class ZoneOutcomes:
    def __init__(
        self,
        rivals: tuple[Floats, Floats],
        own: Segments,
        limits_mw: tuple[float, float],
        rules: PriceRules,
        unflagged: bool,
    ) -> None:
        """`rivals` are the MW and the price of the other segments, and `limits_mw` the floor and the ceiling."""
        (self._floor_mw, self._ceiling_mw) = limits_mw
        self._rules = rules
        (rival_mw, price) = rivals
        self.levels, level = np.unique(price[rival_mw > 0], return_inverse=True)
        self._rival_mw = np.append(0.0, np.bincount(level, rival_mw[rival_mw > 0]).cumsum())
        self._own_mw = np.append(0.0, own.most_mw.cumsum())
        self._cost = np.append(0.0, (own.most_mw * own.cost).cumsum())
        self.total_mw = float(self._own_mw[-1])
        # To pass the conduct test, it must clear all but `room_mw` of the MW that may not ask as much as the price.
        order = np.argsort(own.allowed) if unflagged else np.arange(0)
        self.allowed = own.dearest_unflagged[order]
        self._forced_mw = own.most_mw[order].cumsum() - own.room_mw[order]
        bends = self._own_mw[np.append(True, np.diff(own.cost, append=np.inf) != 0)]
        self._bends_mw = np.concatenate([bends, self._forced_mw])
        self._top_prices = np.append(self.allowed, np.inf)
        self._free_mw = cache(self._mw_if_free)  # many ranges of price hold the same rival offers
        self._found: dict[tuple[float, float], list[Corners]] = {}

    @property
    def can_be_short(self) -> bool:
        return bool(self._rival_mw[-1] < self._floor_mw - _NOISE_MW)

    def states(self, low: float, high: float) -> list[Corners]:
        if (low, high) not in self._found:
            states = self._free(low, high), self._raised(low, high), self._held(low, high), self._short(low, high)
            self._found[low, high] = [state for state in states if state]
        return self._found[low, high]

    def _rivals_within(self, low: float, high: float) -> tuple[float, float]:
        below, through = self.levels.searchsorted([low - _NOISE_PRICE, high + _NOISE_PRICE])
        return self._rival_mw[below], self._rival_mw[through]

    def _free(self, low: float, high: float) -> Corners | None:
        own_mw, cleared_mw = self._free_mw(*self._rivals_within(low, high))
        return self._corners(FREE, own_mw, cleared_mw, low, high, (low, high))

    def _mw_if_free(self, least: float, most: float) -> tuple[Floats, Floats]:
        """Its own MW and the zone's at each corner, where the rivals clear between these MW."""
        floor = self._floor_mw
        ceiling = self._ceiling_mw
        own_mw = self._own_between(floor - most, ceiling - least, np.array([floor - least, ceiling - most]))
        cleared_mw = np.concatenate([own_mw + least, own_mw + most]).clip(floor, ceiling)
        return np.concatenate([own_mw, own_mw]), cleared_mw

    def _raised(self, low: float, high: float) -> Corners | None:
        least_mw = self._rivals_within(low, high)[0]
        if self._floor_mw <= least_mw:
            return None
        own_mw = self._own_between(
            self._floor_mw - self._rival_mw[-1], self._floor_mw - least_mw, self._floor_mw - self._rival_mw
        )
        before, after = self._prices_beside(self._floor_mw - own_mw, max(high, self._rules.offer_cap))
        return self._corners(RAISED, own_mw, own_mw * 0 + self._floor_mw, np.maximum(before, low), after, (low, high))

    def _held(self, low: float, high: float) -> Corners | None:
        most_mw = self._rivals_within(low, high)[1]
        if self._ceiling_mw > most_mw + self.total_mw + _NOISE_MW:
            return None
        own_mw = self._own_between(self._ceiling_mw - most_mw, self._ceiling_mw, self._ceiling_mw - self._rival_mw)
        before, after = self._prices_beside(self._ceiling_mw - own_mw, high)
        return self._corners(HELD, own_mw, own_mw * 0 + self._ceiling_mw, before, np.minimum(after, high), (low, high))

    def _short(self, low: float, high: float) -> Corners | None:
        if not self.can_be_short:
            return None
        own_mw = self._own_between(0.0, self._floor_mw - self._rival_mw[-1] - 2 * _NOISE_MW, np.empty(0))
        if len(self._forced_mw):
            own_mw = own_mw[own_mw >= self._forced_mw[-1] - _NOISE_MW]
        least, most = (max(self._rules.shortage_price, min(price, self._rules.curve_cap)) for price in (low, high))
        return self._corners(SHORT, own_mw, own_mw + self._rival_mw[-1], least, most, (low, high))

    def _own_between(self, least_mw: float, most_mw: float, more_mw: Floats) -> Floats:
        """The ends of a range of its own MW, and each point in it at which profit can bend."""
        least_mw = max(least_mw, 0.0)
        most_mw = min(most_mw, self.total_mw)
        if least_mw > most_mw + _NOISE_MW:
            return np.empty(0)
        points = np.concatenate([self._bends_mw, more_mw])
        return np.concatenate([[least_mw, most_mw], points[(points > least_mw) & (points < most_mw)]]).clip(0)

    def _prices_beside(self, rival_mw: Floats, beyond: float) -> tuple[Floats, Floats]:
        """The price of the rivals' last cleared MW, and of their next."""
        prices = np.concatenate([[0.0], self.levels, [beyond]])
        before, after = (self._rival_mw.searchsorted(rival_mw + side) for side in (-_NOISE_MW, _NOISE_MW))
        return prices[before], prices[after]

    def _corners(
        self,
        state: int,
        own_mw: Floats,
        cleared_mw: Floats,
        least: Floats | float,
        most: Floats | float,
        subregion: tuple[float, float],
    ) -> Corners | None:
        """`least` and `most` are the zone's own price at each corner, and `subregion` the range of its sub-region's."""
        if not len(own_mw):
            return None
        rules = self._rules
        (low, high) = subregion
        top = self._top_prices[self._forced_mw.searchsorted(own_mw + _NOISE_MW)]
        price = np.array([least + own_mw * 0, np.minimum(most, top)])
        (possible,) = (price[0] <= price[1] + _NOISE_PRICE).nonzero()
        if not len(possible):
            return None
        if len(possible) < len(own_mw):
            own_mw = own_mw[possible]
            cleared_mw = cleared_mw[possible]
            price = price[:, possible]
        lower = price if state == SHORT else np.minimum(price, rules.curve_cap)
        upper = np.minimum(price, rules.highest_acp)
        if rules.may_shrink:
            lower = np.minimum(lower, min(low, rules.curve_cap))
        if high >= rules.short_from:
            lower = np.minimum(lower, rules.lowest_if_short)
            upper = np.maximum(upper, rules.offer_cap)
        acp = np.concatenate([upper, lower])
        dearest = self.allowed[-1] if len(self.allowed) else rules.offer_cap
        cost = np.interp(own_mw, self._own_mw, self._cost)
        most_asked = np.minimum(price + (np.inf if state == SHORT else 0.0), dearest)
        asked = np.concatenate([most_asked, most_asked])
        return Corners(
            state=state,
            own_mw=own_mw,
            cleared_mw=cleared_mw,
            cost_usd_day=cost,
            acp=acp,
            asked=asked,
            lowest_acp=float(acp.min()),
            highest_acp=float(acp.max()),
        )
