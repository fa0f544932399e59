"""Demand as one line through its corners, and where a merit order crosses it. `merit_order` clears with this."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from pra.arrays import Floats, Ints, ratio
from pra.auction.clearing.demand import Pieces

CLEAR_MW, CLEAR_PRICE = 1e-4, 1e-5
"""Anything closer than this to a corner or a tie is left to the optimization."""
_ZERO = np.zeros(1)


class NotPlain(Exception):
    """The auction needs the optimization."""


def require(holds: object) -> None:
    if not holds:
        raise NotPlain


@lru_cache(maxsize=64)
def _corners(*curves: tuple[bytes, bytes]) -> tuple[Floats, list[tuple[Ints, Floats | None]]]:
    """Every price at which a curve bends, twice, and how many pieces each curve has taken before and after it.

    That is the whole pieces, and the share of the next. A curve that never stops inside a piece has no shares.
    """
    pieces = [(np.frombuffer(first), np.frombuffer(last)) for first, last in curves]
    prices = np.unique(np.concatenate([side for pair in pieces for side in pair]))[::-1]
    taken = []
    for first, last in pieces:
        whole = np.column_stack([(-last).searchsorted(-prices), (-last).searchsorted(-prices, side="right")]).ravel()
        top, fall = np.append(first, -1.0)[whole], np.append(first - last, 0.0)[whole]
        share = ratio(top - prices.repeat(2), fall, 0.0).clip(0, 1)
        taken.append((whole, share if share.any() else None))
    return prices.repeat(2), taken


@dataclass(frozen=True)
class DemandLine:
    """The demand of sub-regions that share one price."""

    price: Floats
    total_mw: Floats
    mw: list[Floats]
    """By sub-region, then by corner."""
    cut_short: bool = False
    """Whether the System curve may value MW beyond the last corner."""

    @staticmethod
    @lru_cache(maxsize=32)
    def of(*curves: Pieces) -> "DemandLine":
        price, taken = _corners(*((curve.first_price.tobytes(), curve.last_price.tobytes()) for curve in curves))
        mw = []
        for curve, (whole, share) in zip(curves, taken, strict=True):
            edges = np.concatenate([_ZERO, curve.end_mw])
            mw.append(edges[whole] if share is None else np.interp(whole + share, np.arange(len(edges)), edges))
        return DemandLine(price, sum(mw[1:], mw[0]), mw)

    def raised(self, price: float) -> "DemandLine":
        """With a fixed value of the System curve on top."""
        return DemandLine(self.price + price, self.total_mw, self.mw, cut_short=True)

    def plus(self, system: "DemandLine") -> "DemandLine":
        """With the System curve on top, as one area."""
        mw = np.union1d(self.total_mw, system.total_mw)
        mw = mw[(mw > 0) & (mw <= self.total_mw[-1])]
        beside = self._prices_beside(mw) + system._prices_beside(mw)
        price = np.concatenate([self.price[:1] + system.price[0], beside.T.ravel()[:-1]])
        total_mw = np.concatenate([_ZERO, mw.repeat(2)[:-1]])
        return DemandLine(np.minimum.accumulate(price), total_mw, [total_mw], cut_short=True)

    def _prices_beside(self, mw: Floats) -> Floats:
        """The price just before each MW, and just after it. At a step, `interp` takes the later corner."""
        before = np.interp(-mw, -self.total_mw[::-1], self.price[::-1], left=0.0)
        after = np.interp(mw, self.total_mw, self.price) * (mw < self.total_mw[-1])
        return np.array([before, after])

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
        low, high = [mw[corner - 1] for mw in self.mw], [mw[corner] for mw in self.mw]
        fall = self.price[corner - 1] - self.price[corner]
        require(not 0 < fall < CLEAR_PRICE)
        if fall > 0:
            return np.array(
                [
                    np.interp(total_mw, self.total_mw[corner - 1 : corner + 1], ends)
                    for ends in zip(low, high, strict=True)
                ]
            )
        even_mw = total_mw * prmr_mw[0] / (prmr_mw[0] + prmr_mw[1])
        first_mw = min(max(even_mw, low[0], total_mw - high[1]), high[0], total_mw - low[1])
        return np.array([first_mw, total_mw - first_mw])
