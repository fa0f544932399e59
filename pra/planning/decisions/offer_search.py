"""Search one season for a participant's best offer: a grid, the corners of its residual demand, then closer in."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from pra.arrays import Floats
from pra.auction.clearing.administrative import apply_price_rules
from pra.auction.clearing.demand import build_demand
from pra.auction.settlement.awards import Awards
from pra.planning.decisions.evaluation import Cases, Evaluator
from pra.planning.decisions.position import AS_OFFERED, AT_COST, ONE_PRICE, SELF_SCHEDULE, Offer, Position
from pra.planning.scenarios.quick_clearing import Settled, solve_quickly

PLAIN_OFFERS = [Offer(AS_OFFERED), Offer(AT_COST), Offer(SELF_SCHEDULE)]
GRID_SHARES = (0.25, 0.5, 0.75, 1.0)
_CENT = 0.01
_REFINEMENTS = 5
ROUNDS = 3 + _REFINEMENTS


def _try_offers(cases: Cases, number: int, job: tuple[str, int], offers: Sequence[Offer]) -> Floats:
    """Position.figures for each offer in one season. The other seasons stay as offered."""
    (participant, season), inputs = job, cases.inputs(number)
    positions = [Position(inputs, auction, participant) for auction in inputs.auctions]
    year = [solve_quickly(auction, inputs.settings) for auction in inputs.auctions]
    before, rows = apply_price_rules(year, inputs.settings), []
    for offer in offers:
        year[season] = solve_quickly(positions[season].market_with(offer), inputs.settings)
        after = apply_price_rules(year, inputs.settings)
        rows.append(positions[season].figures(Settled.of(Awards.of(after[season]), inputs.settings)))
        for other in range(len(year)):  # a shortage here can move the shortage price of another season
            if other != season and (after[other].acp != before[other].acp).any():
                old, new = (
                    positions[other].figures(Settled.of(Awards.of(side[other]), inputs.settings))
                    for side in (before, after)
                )
                rows[-1][0] += new[0] - old[0]
    return np.array(rows)


class OfferSearch:
    """`tried` has the mean profit, the worst-tail profit, the mean cleared MW and the mean ACP of each offer."""

    def __init__(self, evaluator: Evaluator, participant: str, season: int) -> None:
        self._evaluator, self._season, inputs = evaluator, season, evaluator.cases.what_if.base
        self.position = Position(inputs, inputs.auctions[season], participant)
        self.tried: dict[Offer, Floats] = {}
        self.flagged: dict[Offer, bool] = {}
        self._many = len(evaluator.cases.scenarios) > 1
        self._detail = 12 if self._many else 60
        self._cap = float(np.floor(self.position.cap.max(initial=0) * 100) / 100)
        self.residual_shares = np.linspace(0, 1, 11 if self._many else 41).tolist()
        self.grid_prices: list[float] = []
        self._seen_prices: Floats = np.empty(0)

    def run(self) -> None:
        if not self.position.total_mw:
            self._try(PLAIN_OFFERS)
            return
        shares = [*self.residual_shares, *self._thinned(self._cost_steps(0, 1))]
        self._try([*PLAIN_OFFERS, *(Offer(ONE_PRICE, 0.0, share) for share in shares)])
        low, high = (float(self.tried[Offer(ONE_PRICE, 0.0, share)][3]) for share in (1.0, 0.0))
        if np.isnan(low):  # every scenario takes all its MW away
            return
        self.grid_prices = np.linspace(0, min(self._cap, 1.25 * high + 1), 9 if self._many else 26).round(2).tolist()
        grid = [Offer(ONE_PRICE, price, share) for price in self.grid_prices for share in GRID_SHARES]
        corners = [Offer(ONE_PRICE, price) for price in self._prices(0 if self._many else low / 2, self._cap)]
        self._try([*grid, *corners])
        self._try(map(self._only_what_clears, corners))
        for step in range(_REFINEMENTS):
            self._try(near for offer in self._leaders() for near in self._around(offer, 4.0**-step))

    def best(self, objective: int, unflagged: bool = False) -> Offer:
        """By the mean (0) or the worst tail (1). Within a cent, a plain offer wins, and then an unflagged one."""
        offers = [offer for offer in self.tried if not (unflagged and self.flagged[offer])] or list(self.tried)
        top = max(self.tried[offer][objective] for offer in offers)
        near = (offer for offer in offers if self.tried[offer][objective] >= top - _CENT)
        return min(near, key=lambda o: (self.flagged[o], o.form == ONE_PRICE, o.form != AT_COST, -o.share, o.price))

    def _leaders(self) -> list[Offer]:
        offers = [offer for offer in self.tried if offer.form == ONE_PRICE]
        ranked = sorted(offers, key=lambda offer: -self.tried[offer][0])
        leaders = ranked[: 1 if self._many else 3] + [offer for offer in ranked if not self.flagged[offer]][:1]
        return leaders + [max(offers, key=lambda offer: self.tried[offer][1])] * self._many

    def _around(self, offer: Offer, scale: float) -> list[Offer]:
        acp = min(round(float(self.tried[offer][3]), 2), self._cap)
        reach, steps = scale * self.grid_prices[1], np.array([-1, 1] if self._many else [-1, -0.5, -0.25, 0.25, 0.5, 1])
        prices = [*(offer.price + reach * steps).clip(0, self._cap).round(2).tolist(), acp]
        shares = (offer.share + scale * self.residual_shares[1] * steps).clip(0, 1).tolist()
        prices += self._prices(acp - reach, acp + reach, most=2 if self._many else 12)
        if not self._many:
            shares += self._thinned(self._cost_steps(min(shares), max(shares)), 6)
        repriced = [
            Offer(ONE_PRICE, price, share) for price in prices for share in (offer.share, *[1.0] * (not self._many))
        ]
        trimmed = [
            self._only_what_clears(o) for o in self.tried if o.form == ONE_PRICE and o.share == 1 and not self._many
        ]
        return [*repriced, *trimmed, self._only_what_clears(offer), *(Offer(ONE_PRICE, offer.price, s) for s in shares)]

    def _only_what_clears(self, offer: Offer) -> Offer:
        """Segments at one price clear in proportion, so it pays to leave the dearest out."""
        return offer._replace(share=min(1.0, round(float(self.tried[offer][2]) / self.position.total_mw, 12)))

    def _prices(self, low: float, high: float, most: int | None = None) -> list[float]:
        """Prices where its residual demand has a corner: at, and a cent under, each rival offer and each step."""
        prices = self._seen_prices if self._many else self._rival_prices
        prices = np.unique(np.minimum(np.floor(prices * 100 + 1e-6) / 100, self._cap))
        chosen = self._thinned(prices[(prices >= low) & (prices <= high)], most)
        return [round(price - under, 2) for price in chosen for under in (0, _CENT) if price >= under]

    @cached_property
    def _rival_prices(self) -> Floats:
        auction, demand = self.position.auction, build_demand(self.position.auction, self.position.inputs.settings)
        steps = np.concatenate([curve.last_price for curve in demand.subregions])
        steps = np.add.outer(steps, np.append(demand.system.last_price[:50], 0.0)).ravel()
        return np.concatenate([np.delete(auction.offers.price, self.position.segments), steps, self.position.cap])

    def _cost_steps(self, low: float, high: float) -> Floats:
        position = self.position
        shares = (position.mw.cumsum() / position.total_mw)[np.diff(position.cost, append=np.inf) > 0].clip(max=1)
        return shares[(shares >= low) & (shares <= high)]

    def _thinned(self, values: Floats, most: int | None = None) -> list[float]:
        count = min(len(values), most or self._detail)
        return values[np.linspace(0, len(values) - 1, count).round().astype(np.intp)].tolist()

    def _try(self, offers: Iterable[Offer]) -> None:
        new = [offer for offer in dict.fromkeys(offers) if offer not in self.tried]
        if new:
            figures = self._evaluator.run(_try_offers, (self.position.participant, self._season), new)
            mean = self._evaluator.risk.mean(figures)
            if not len(self._seen_prices):  # offered at $0, it sees the corners of each scenario's residual demand
                self._seen_prices = np.unique(np.nan_to_num(figures[:, :, 2]))
            self.tried |= dict(
                zip(
                    new,
                    np.column_stack([mean[:, 0], self._evaluator.risk.worst_tail(figures[:, :, 0]), mean[:, 1:]]),
                    strict=True,
                )
            )
            self.flagged |= dict(zip(new, self.position.flagged(new), strict=True))
