"""The best offer in one season of one case, by branch and bound over the prices that it could bring about."""

import heapq
import itertools
import math
from collections.abc import Iterator

import numpy as np

from pra.arrays import positions
from pra.errors import SolverError
from pra.planning.decisions.offer.bids import CENT, LEAST_MW, Steps
from pra.planning.decisions.offer.position import PROFIT
from pra.planning.decisions.offer.relaxation import Box, Relaxation, Relaxed
from pra.planning.decisions.offer.trials import Goal, Trials
from pra.planning.decisions.offer.zone_outcomes import FREE, HELD, RAISED, SHORT

CLOSE_ENOUGH = 1e-4
"""The search ends once its best offer is within this share of the bound."""
_NARROWEST = 1e-4
_APART = 1e-6
_FEW_JUMPS = 4
_MOST_PATTERNS = 12


class BoundedSearch:
    """It always splits the box with the highest bound, so that bound holds for every offer."""

    def __init__(self, trials: Trials, unflagged: bool, number: int | None = None) -> None:
        """`number` is the scenario, if there are several. The bound is then for that scenario alone."""
        cases = trials.evaluator.cases
        number = trials.evaluator.numbers[0] if number is None else number
        year = trials.seat.positions(cases, number)
        self._trials = trials
        self._goal = Goal(unflagged=unflagged, whole=False)
        self._relaxation = Relaxation(year, trials.seat.markets(cases, number), trials.season, unflagged)
        self._zones = positions(list(trials.segments.by_zone), year[trials.season].auction.zones.names)
        self._open: list[tuple[float, int, Box, Relaxed]] = []
        self._order = itertools.count()
        self._solved = 0
        self._closed_usd = -math.inf
        self._by_pattern: dict[object, Relaxed] = {}
        self._best_usd = -math.inf

    def run(self, most_boxes: int) -> float:
        """Try the offers that the best boxes suggest, and return the bound."""
        trials = self._trials
        if not trials.many:
            self._best_usd = max(
                (score for score, _ in trials.ranked(list(trials.figures), self._goal)), default=-math.inf
            )
        for box in self._relaxation.roots():
            self._add(box, math.inf)
        next_trial = 8
        leaves = 0
        while self._open and self._solved < most_boxes and not self._close_enough(-self._open[0][0]):
            bound, _, box, relaxed = heapq.heappop(self._open)
            self._by_pattern[box.links, relaxed.states] = relaxed
            parts = list(self._parts(box, relaxed))
            if not parts:
                self._closed_usd = max(self._closed_usd, -bound)
                leaves = leaves + 1
            if not trials.many and (self._solved >= next_trial or (not parts and leaves <= _MOST_PATTERNS)):
                self._try([relaxed])
                next_trial = max(next_trial, 2 * self._solved)
            for part in parts:
                self._add(part, -bound)
        bound_usd = max(self._closed_usd, -self._open[0][0] if self._open else -math.inf)
        found = [relaxed for *_, relaxed in heapq.nsmallest(2, self._open)]
        if not (trials.many or self._goal.unflagged or self._close_enough(bound_usd)):
            self._keep_shortage()
        if not self._close_enough(bound_usd):  # each pattern of full links and zone states may hide a peak
            found += sorted(self._by_pattern.values(), key=lambda relaxed: -relaxed.bound_usd)
        self._try(found[: 2 if trials.many else _MOST_PATTERNS])
        return bound_usd

    def _keep_shortage(self) -> None:
        short = [relaxed for relaxed in self._by_pattern.values() if SHORT in relaxed.states]
        if short:
            relaxed = max(short, key=lambda relaxed: relaxed.bound_usd)
            is_short = np.array(relaxed.states)[self._zones] == SHORT
            mw, price = (relaxed.own_mw[self._zones] - LEAST_MW * is_short).clip(0), relaxed.price[self._zones]
            self._trials.shortages.append(self._trials.bid(Steps.of(mw.round(3).tolist(), (price * is_short).tolist())))

    def _close_enough(self, bound_usd: float) -> bool:
        return bound_usd - self._best_usd <= max(CLOSE_ENOUGH * abs(bound_usd), CENT)

    def _add(self, box: Box, outer_usd: float) -> None:
        self._solved += 1
        self._trials.evaluator.count(1)
        try:
            relaxed = self._relaxation.solve(box)
        except SolverError:  # the bound of the box that held this one still holds
            self._closed_usd = max(self._closed_usd, outer_usd)
            return
        if relaxed:
            heapq.heappush(self._open, (-min(relaxed.bound_usd, outer_usd), next(self._order), box, relaxed))

    def _parts(self, box: Box, relaxed: Relaxed) -> Iterator[Box]:
        """Split a box where it is loosest. A box that splitting would hardly tighten has no parts."""
        relaxation = self._relaxation
        days = self._trials.position.auction.days
        low = np.array(box.low)
        high = np.array(box.high)
        stake_mw = relaxation.stake_mw
        at_stake = (high - low) * np.append(np.maximum(stake_mw, stake_mw.sum() / 10), stake_mw.sum())
        at_stake += np.minimum(relaxed.spread_mw, stake_mw.sum()) * high[:-1].max() * (high - low > _NARROWEST) / 4
        price = int(at_stake.argmax())
        gap_usd = relaxed.bound_usd - self._best_usd if self._best_usd > -math.inf else abs(relaxed.bound_usd) / 20
        loose_usd = at_stake.sum() * days
        narrow = high[price] - low[price] <= _NARROWEST
        undecided = np.nan_to_num(relaxed.blended, nan=-1.0)
        zone = int(undecided.argmax())
        if undecided[zone] >= 0 and (narrow or loose_usd < gap_usd * (4 if undecided[zone] > 1e-6 else 0.5)):
            for state in (FREE, RAISED, HELD, SHORT):
                yield box._replace(states=(*box.states[:zone], state, *box.states[zone + 1 :]))
            return
        jumps = relaxation.jumps(box, price)
        if narrow or (loose_usd < gap_usd / 50 and not len(jumps)):
            return
        middle = (low[price] + high[price]) / 2
        ranges = [(low[price], middle), (middle, high[price])]
        if 0 < len(jumps) <= _FEW_JUMPS:
            at = jumps[np.abs(jumps - middle).argmin()]
            ranges = [(low[price], at - _APART), (at, at), (at + _APART, high[price])]
        yield from (relaxation.narrowed(box, price, least, most) for least, most in ranges if least <= most)

    def _try(self, found: list[Relaxed]) -> None:
        offers = [offer for relaxed in found for offer in self._offers(relaxed)]
        profits = self._trials.run(offers)[..., PROFIT]
        if not self._trials.many:
            self._best_usd = max(self._best_usd, float(profits.max(initial=-math.inf)))

    def _offers(self, relaxed: Relaxed) -> Iterator[Steps]:
        """Ways to get there: take the price, stop just short of moving it, set it, or undercut it by a cent."""
        mw, price = (np.append(figure, 0.0)[self._zones] for figure in (relaxed.own_mw, relaxed.price))
        mw = mw.round(6) + 0.0
        asked = np.floor(price * 100 + 1e-6) / 100
        less_mw = np.floor(mw / LEAST_MW - 0.5).clip(0) * LEAST_MW
        for some_mw, prices in (
            (mw, price * 0),
            (less_mw, price * 0),
            (mw, price.round(9)),
            (mw, (asked - CENT).clip(0).round(2)),
        ):
            yield Steps.of(some_mw.round(6).tolist(), prices.tolist(), self._goal.unflagged)
