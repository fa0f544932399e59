"""Demand as one line through its corners, and where a merit order crosses it. `direct` clears with this."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

import numpy as np

from pra.arrays import Floats
from pra.auction.curves import Pieces

CLEAR_MW, CLEAR_PRICE = 1e-4, 1e-5
"""Anything closer than this to a corner or a tie is left to the optimization."""


class NotPlain(Exception):
    """The market needs the optimization."""


def require(holds: object) -> None:
    if not holds:
        raise NotPlain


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
class DemandLine:
    """The demand of sub-regions that share one price."""

    price: Floats
    total_mw: Floats
    mw: Floats
    """By sub-region, then by corner."""
    cut_short: bool = False
    """Whether the System curve may value MW beyond the last corner."""

    @classmethod
    def of(cls, curves: list[Pieces]) -> "DemandLine":
        price, taken = _corners(*((curve.first_price.tobytes(), curve.last_price.tobytes()) for curve in curves))
        edges = [np.concatenate([[0.0], curve.end_mw]) for curve in curves]
        mw = np.array([np.interp(count, np.arange(len(e)), e) for count, e in zip(taken, edges, strict=True)])
        return cls(price, mw.sum(axis=0), mw)

    def raised(self, price: float) -> "DemandLine":
        """With a fixed value of the System curve on top."""
        return replace(self, price=self.price + price, cut_short=True)

    def plus(self, system: "DemandLine") -> "DemandLine":
        """With the System curve on top, as one area."""
        mw = np.union1d(self.total_mw, system.total_mw)
        mw = mw[(mw > 0) & (mw <= self.total_mw[-1])]
        before, after = (self._prices_at(mw, side) + system._prices_at(mw, side) for side in ("left", "right"))
        price = np.concatenate([self.price[:1] + system.price[0], np.column_stack([before, after]).ravel()[:-1]])
        total_mw = np.concatenate([[0.0], mw.repeat(2)[:-1]])
        return DemandLine(np.minimum.accumulate(price), total_mw, total_mw[None], cut_short=True)

    def _prices_at(self, mw: Floats, side: Literal["left", "right"]) -> Floats:
        corner = self.total_mw.searchsorted(mw, side)
        inside = corner < len(self.price)
        end = np.where(inside, corner, self.total_mw.searchsorted(self.total_mw[-1]))
        share = (mw - self.total_mw[end - 1]) / (self.total_mw[end] - self.total_mw[end - 1])
        return (self.price[end - 1] + share * (self.price[end] - self.price[end - 1])) * inside

    def value_at(self, mw: float) -> float:
        return float(np.interp(mw, self.total_mw, self.price, right=0.0))

    def clear_of_corners(self, mw: float) -> bool:
        return bool(self.total_mw.searchsorted(mw - CLEAR_MW) == self.total_mw.searchsorted(mw + CLEAR_MW))

    def cross(self, levels: Floats, supply_mw: Floats) -> tuple[float, float]:
        """The price and the MW. `supply_mw[k]` is the supply once k price levels have cleared."""
        value = np.interp(supply_mw, self.total_mw, self.price, right=-np.inf)
        full = int(np.count_nonzero(value[1:] >= levels))
        total_mw = float(supply_mw[full])
        if full < len(levels) and value[full] >= levels[full]:  # that level clears in part
            price = float(levels[full])
            corner = int((-self.price).searchsorted(-price, side="right"))
            require(price >= 0 and not (self.cut_short and corner == len(self.price)))
            wanted_mw = float(self.total_mw[corner - 1])
            if corner < len(self.price):
                share = (self.price[corner - 1] - price) / (self.price[corner - 1] - self.price[corner])
                wanted_mw += share * (self.total_mw[corner] - wanted_mw)
            require(total_mw + CLEAR_MW < wanted_mw < supply_mw[full + 1] - CLEAR_MW)
            require(all(not 0 < abs(near - price) < CLEAR_PRICE for near in self.price[corner - 1 : corner + 1]))
            return price, wanted_mw
        require(0 < total_mw < self.total_mw[-1] and self.clear_of_corners(total_mw))
        return float(value[full]), total_mw

    def share_out(self, total_mw: float, prmr_mw: Floats) -> Floats:
        """Each sub-region's MW. Tied demand evens out their margins."""
        if len(prmr_mw) == 1:
            return np.array([total_mw])
        corner = min(int(self.total_mw.searchsorted(total_mw)), len(self.price) - 1)
        low, high, fall = self.mw[:, corner - 1], self.mw[:, corner], self.price[corner - 1] - self.price[corner]
        require(not 0 < fall < CLEAR_PRICE)
        if fall > 0:
            return np.array(
                [
                    np.interp(total_mw, self.total_mw[corner - 1 : corner + 1], ends)
                    for ends in zip(low, high, strict=True)
                ]
            )
        even_mw = total_mw * prmr_mw[0] / prmr_mw.sum()
        first_mw = min(max(even_mw, low[0], total_mw - high[1]), high[0], total_mw - low[1])
        return np.array([first_mw, total_mw - first_mw])
