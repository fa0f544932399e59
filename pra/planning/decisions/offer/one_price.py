"""Try one price for a share of a participant's MW: a grid, the corners of its residual demand, then closer in.

These offers give the residual demand curve and the map of profits. The search by zone starts from the best of them.
"""

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pra.arrays import Floats
from pra.auction.clearing.demand import build_demand
from pra.planning.decisions.offer.bids import CENT, ONE_PRICE, Rule, Steps
from pra.planning.decisions.offer.position import ACP, CLEARED_MW, PROFIT
from pra.planning.decisions.offer.trials import Trials

GRID_SHARES = (0.25, 0.5, 0.75, 1.0)
_REFINEMENTS = 5


class _Tried(NamedTuple):
    """What an offer gave. All but the worst tail are means over the scenarios."""

    profit_usd: float
    worst_tail_usd: float
    cleared_mw: float
    acp: float


class OnePriceSearch:
    def __init__(self, trials: Trials) -> None:
        self.trials = trials
        self._own = trials.segments
        self._many = trials.many
        self.tried: dict[Rule, _Tried] = {}
        self._total_mw = float(self._own.mw.sum())
        self._detail = 12 if self._many else 60
        self._cap = float(np.floor(self._own.cap.max(initial=0) * 100) / 100)
        self._residual_shares = np.linspace(0, 1, 11 if self._many else 41).tolist()
        self.grid_prices: list[float] = []
        self._seen_prices: Floats = np.empty(0)

    def run(self, refine: bool) -> None:
        if not self._total_mw:
            return
        at_zero = [
            Rule(ONE_PRICE, 0.0, share) for share in (*self._residual_shares, *self._thinned(self._cost_steps(0, 1)))
        ]
        self._try(at_zero)
        self._seen_prices = np.unique(np.nan_to_num(self.trials.run([*self.trials.figures])[..., ACP]))
        high = float(np.nan_to_num(self.tried[Rule(ONE_PRICE, 0.0, 0.0)].acp))
        low = float(np.nan_to_num(self.tried[Rule(ONE_PRICE, 0.0, 1.0)].acp))
        self.grid_prices = np.linspace(0, min(self._cap, 1.25 * high + 1), 9 if self._many else 26).round(2).tolist()
        grid = [Rule(ONE_PRICE, price, share) for price in self.grid_prices for share in GRID_SHARES]
        corners = [Rule(ONE_PRICE, price) for price in self._prices(0 if self._many else low / 2, self._cap)]
        self._try([*grid, *corners])
        self._try(map(self._only_what_clears, corners))
        for step in range(_REFINEMENTS if refine else 0):
            self._try(near for offer in self._leaders() for near in self._around(offer, 4.0**-step))
        self.trials.run(map(self._by_zone, self._leaders()))

    def _by_zone(self, offer: Rule) -> Steps:
        mw = self._own.bid(offer).mw
        zones = self._own.by_zone.values()
        return Steps.of([round(float(mw[some].sum()), 6) for some in zones], [offer.price] * len(zones))

    def _leaders(self) -> list[Rule]:
        ranked = sorted(self.tried, key=lambda offer: -self.tried[offer].profit_usd)
        leaders = ranked[: 1 if self._many else 3] + [o for o in ranked if not self.trials.bid(o).flagged][:1]
        if self._many:
            leaders.append(max(self.tried, key=lambda offer: self.tried[offer].worst_tail_usd))
        return leaders

    def _around(self, offer: Rule, scale: float) -> list[Rule]:
        acp = min(round(float(np.nan_to_num(self.tried[offer].acp)), 2), self._cap)
        reach = scale * self.grid_prices[1]
        steps = np.array([-1, 1] if self._many else [-1, -0.5, -0.25, 0.25, 0.5, 1])
        prices = [*(offer.price + reach * steps).clip(0, self._cap).round(2).tolist(), acp]
        shares = (offer.share + scale * self._residual_shares[1] * steps).clip(0, 1).tolist()
        prices += self._prices(acp - reach, acp + reach, most=2 if self._many else 12)
        if not self._many:
            shares += self._thinned(self._cost_steps(min(shares), max(shares)), 6)
        repriced_shares = [offer.share] if self._many else [offer.share, 1.0]
        repriced = [Rule(ONE_PRICE, price, share) for price in prices for share in repriced_shares]
        trimmed = [self._only_what_clears(o) for o in self.tried if o.share == 1 and not self._many]
        return [*repriced, *trimmed, self._only_what_clears(offer), *(Rule(ONE_PRICE, offer.price, s) for s in shares)]

    def _only_what_clears(self, offer: Rule) -> Rule:
        """Segments at one price clear in proportion, so it pays to leave the dearest out."""
        return offer._replace(share=min(1.0, round(float(self.tried[offer].cleared_mw) / self._total_mw, 12)))

    def _prices(self, low: float, high: float, most: int | None = None) -> list[float]:
        """Prices where its residual demand has a corner: at, and a cent under, each rival offer and each step."""
        prices = self._seen_prices if self._many else self._rival_prices
        prices = np.unique(np.minimum(np.floor(prices * 100 + 1e-6) / 100, self._cap))
        chosen = self._thinned(prices[(prices >= low) & (prices <= high)], most)
        return [round(price - under, 2) for price in chosen for under in (0, CENT) if price >= under]

    @cached_property
    def _rival_prices(self) -> Floats:
        position = self.trials.position
        demand = build_demand(position.auction, position.inputs.settings)
        steps = np.concatenate([curve.last_price for curve in demand.subregions])
        steps = np.add.outer(steps, np.append(demand.system.last_price[:50], 0.0)).ravel()
        return np.concatenate([np.delete(position.auction.offers.price, position.rows), steps, self._own.cap])

    def _cost_steps(self, low: float, high: float) -> Floats:
        shares = (self._own.mw.cumsum() / self._total_mw)[np.diff(self._own.cost, append=np.inf) > 0].clip(max=1)
        return shares[(shares >= low) & (shares <= high)]

    def _thinned(self, values: Floats, most: int | None = None) -> list[float]:
        count = min(len(values), most or self._detail)
        return values[np.linspace(0, len(values) - 1, count).round().astype(np.intp)].tolist()

    def _try(self, offers: Iterable[Rule]) -> None:
        new = [offer for offer in dict.fromkeys(offers) if offer not in self.tried]
        figures = self.trials.run(new)
        risk = self.trials.risk
        mean = risk.mean(figures)
        rows = np.column_stack([mean[:, PROFIT], risk.worst_tail(figures[..., PROFIT]), mean[:, [CLEARED_MW, ACP]]])
        self.tried |= {offer: _Tried(*row) for offer, row in zip(new, rows, strict=True)}
