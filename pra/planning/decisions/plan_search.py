"""Find the best plan of units to keep: by trying every one, or else by changing a few units at a time."""

import itertools
from collections.abc import Iterable, Sequence

import numpy as np

from pra.arrays import Flags, Floats
from pra.planning.decisions.evaluation import Evaluator
from pra.planning.decisions.units import Plan, try_plans

ALWAYS_EXACT_UNITS = 12
MOST_EXACT_UNITS = 16
EXACT_CLEARINGS = 140_000
"""Well within a minute on two cores for a full-size case, unless many of its plans bring a shortage."""
SEARCH_CLEARINGS = 60_000
_CLEARINGS_AT_ONCE = 20_000
_SOME_USD = 0.005


def flipped(plan: Plan, units: Iterable[int]) -> Plan:
    """
    >>> flipped((True, True, False), [1, 2])
    (True, False, True)
    """
    chosen = set(units)
    return tuple(runs != (unit in chosen) for unit, runs in enumerate(plan))


class PlanSearch:
    """`profits` has each plan's profit in each scenario, and `margins` the mean of each unit's own margin in it."""

    def __init__(self, evaluator: Evaluator, participant: str, names: Sequence[str], today: Plan, seasons: int) -> None:
        self._evaluator = evaluator
        self._job = (participant, names)
        self._seasons = seasons
        self.today = today
        self._units = range(len(today))
        self._plan_clearings = seasons * len(evaluator.numbers)
        self.profits: dict[Plan, Floats] = {}
        self.mean: dict[Plan, float] = {}
        self.margins: dict[Plan, Floats] = {}

    @property
    def exact(self) -> bool:
        return len(self.mean) == 1 << len(self.today)

    def run(self, exact: bool) -> None:
        count = len(self.today)
        clearings = (1 << len(self.today)) * self._plan_clearings
        quick = clearings <= (EXACT_CLEARINGS if count <= ALWAYS_EXACT_UNITS else SEARCH_CLEARINGS)
        if exact or quick or (count <= ALWAYS_EXACT_UNITS and len(self._evaluator.numbers) == 1):
            self._evaluator.expected_clearings += clearings
            self._try_every_way(self.today, self._units)
            return
        self._evaluator.expected_clearings += SEARCH_CLEARINGS
        self._climb(self.today)
        if self._plans_left > 2 * count:  # a shortage can make many retirements pay where one or two do not
            self._climb((False,) * count)
        closest = np.argsort(-self._gains(best := self.best()), kind="stable").tolist()
        self._try_every_way(best, closest[: max(self._plans_left - 3 * count, 1).bit_length() - 1])
        self._climb(self.best())
        while not self._settle_flags(self.best()):
            pass

    def best(self, unflagged: bool = False) -> Plan:
        """Within half a cent, the plan that changes least wins."""
        plans = [plan for plan in self.mean if not unflagged or self.flagged(plan) is False]
        top = max(self.mean[plan] for plan in plans)
        return min((plan for plan in plans if self.mean[plan] >= top - _SOME_USD), key=self.order)

    def order(self, plan: Plan) -> tuple[int, Plan]:
        return sum(runs != now for runs, now in zip(plan, self.today, strict=True)), plan

    def margin_if_run(self, plan: Plan, unit: int) -> float:
        """What a unit would earn less its cost, with the rest of the plan as it is. NaN if that was not tried."""
        with_it = (*plan[:unit], True, *plan[unit + 1 :])
        return float(self.margins[with_it][unit]) if with_it in self.margins else np.nan

    def price_effect_usd(self, plan: Plan) -> float:
        """Its gain, less what the retired units lose today and what the new ones make."""
        runs = np.array(plan)
        today = np.array(self.today)
        own_usd = self.margins[plan][runs & ~today].sum() - self.margins[self.today][today & ~runs].sum()
        return float(self.mean[plan] - self.mean[self.today] - own_usd)

    def withheld(self, plan: Plan) -> Flags:
        """The retired units that would cover their own cost. Their retirement can pay only through prices."""
        retired = self._retired(plan)
        return np.array([unit in retired and self.margin_if_run(plan, unit) > _SOME_USD for unit in self._units])

    def flagged(self, plan: Plan) -> bool | None:
        """None where the search did not try what it takes to tell."""
        margins = [self.margin_if_run(plan, unit) for unit in self._retired(plan)]
        return any(margin > _SOME_USD for margin in margins) or (None if np.isnan(margins).any() else False)

    def _retired(self, plan: Plan) -> list[int]:
        return [unit for unit in self._units if self.today[unit] and not plan[unit]]

    @property
    def _plans_left(self) -> int:
        return SEARCH_CLEARINGS // self._plan_clearings - len(self.mean)

    def _gains(self, plan: Plan) -> Floats:
        """From changing each unit alone."""
        self._try([plan, *(neighbours := [flipped(plan, [unit]) for unit in self._units])])
        return np.array([self.mean[other] for other in neighbours]) - self.mean[plan]

    def _climb(self, plan: Plan) -> None:
        """Make the most promising changes together, or else swap two units, for as long as that pays."""
        while True:
            gains = self._gains(plan)
            ranked = np.argsort(-gains, kind="stable").tolist()
            paying = int((gains > _SOME_USD).sum())
            if paying:
                sizes = sorted(set(np.geomspace(1, paying, 8).round().astype(int).tolist()))
                moves = [flipped(plan, ranked[:size]) for size in sizes]
            else:
                pairs = sorted(itertools.combinations(ranked, 2), key=lambda pair: -gains[list(pair)].sum())
                moves = [flipped(plan, pair) for pair in pairs[: max(self._plans_left // 4, 0)]]
            self._try(moves)
            better = max(moves, key=self.mean.__getitem__, default=plan)
            if self.mean[better] <= self.mean[plan] + _SOME_USD or self._plans_left < len(plan):
                return
            plan = better

    def _settle_flags(self, best: Plan) -> bool:
        """Bring back withheld units until none is left. Returns whether this plan is still the best."""
        plan = best
        while True:
            self._try([plan, *(flipped(plan, [unit]) for unit in self._retired(plan))])
            withheld = sorted(np.flatnonzero(self.withheld(plan)).tolist(), key=lambda u: -self.margin_if_run(plan, u))
            if not withheld:
                self._gains(best)
                return self.best() == best
            plan = flipped(plan, withheld[: (len(withheld) + 1) // 2])

    def _try_every_way(self, plan: Plan, units: Sequence[int]) -> None:
        ways = itertools.product((False, True), repeat=len(units))
        self._try(flipped(plan, itertools.compress(units, way)) for way in ways)

    def _try(self, plans: Iterable[Plan]) -> None:
        new = [plan for plan in dict.fromkeys(plans) if plan not in self.mean]
        size = max(1, _CLEARINGS_AT_ONCE // self._plan_clearings)
        for some in (new[first : first + size] for first in range(0, len(new), size)):
            figures = self._evaluator.run(try_plans, self._job, some, self._seasons)
            mean = self._evaluator.risk.mean(figures)
            self.profits |= dict(zip(some, figures[..., 0].T.copy(), strict=True))
            self.mean |= dict(zip(some, mean[:, 0].tolist(), strict=True))
            self.margins |= dict(zip(some, mean[:, 1:], strict=True))
