"""Each strategy's offers for the year, and what they earn together."""

import itertools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pra.arrays import Floats
from pra.planning.decisions.evaluation import Evaluator
from pra.planning.decisions.offer.bids import AS_OFFERED, AT_COST, CENT, PLAIN_RULES, Rule
from pra.planning.decisions.offer.one_price import OnePriceSearch
from pra.planning.decisions.offer.position import PROFIT
from pra.planning.decisions.offer.search import search_one_case, search_scenarios, seed_from_scenarios
from pra.planning.decisions.offer.trials import Goal, Offer, Seat, Trials, Year, try_years

BEST = "best"
UNFLAGGED = "best unflagged"
WORST_TAIL = "best worst-tail"
CURVE = "curve"
UNFLAGGED_CURVE = "unflagged curve"
_BOXES, _TRIALS = 1200, 450
"""For each goal in each season of one case."""
_CLEARINGS, _FEWEST_TRIALS, _MOST_TRIALS = 24_000, 60, 600
"""Over scenarios: the clearings for the whole year, and the limits on the offers that they buy in a season."""
_SHARES = {CURVE: 0.45, BEST: 0.2, WORST_TAIL: 0.15, UNFLAGGED_CURVE: 0.15, UNFLAGGED: 0.05}
_ONE_PRICE_TRIALS = {False: 900, True: 230}
_MOST_MIXED_YEARS = 256
_MOST_AUCTIONS_TO_REFINE = 64
"""Scenarios times seasons. Beyond this, the time is better spent on curves than on refining one price."""


class Strategies:
    """`figures` has Position.figures for each strategy, by scenario and season."""

    def __init__(self, evaluator: Evaluator, participant: str, seasons: Sequence[int], tail_weight: float) -> None:
        self._evaluator = evaluator
        self._seat = Seat(participant)
        self._risk = evaluator.risk
        self._count = len(evaluator.cases.what_if.base.auctions)
        many = len(evaluator.risk) > 1
        self.goals = {BEST: Goal(), UNFLAGGED: Goal(unflagged=True, whole=many)}
        self._trials_each = min(max(_CLEARINGS // (len(seasons) * len(self._risk)), _FEWEST_TRIALS), _MOST_TRIALS)
        if many:
            curve = Goal(tail_weight, whole=False)
            self.goals |= {WORST_TAIL: Goal(1.0), CURVE: curve, UNFLAGGED_CURVE: replace(curve, unflagged=True)}
        work = _ONE_PRICE_TRIALS[many] + (self._trials_each + 50 if many else len(self.goals) * (_BOXES + _TRIALS))
        evaluator.expected_clearings += len(seasons) * len(self._risk) * work
        self.trials = {season: Trials(evaluator, self._seat, season) for season in seasons}
        self.one_price = {season: OnePriceSearch(trials) for season, trials in self.trials.items()}
        self.bounds_usd: dict[tuple[str, int], float] = {}
        self.years = {rule.form: self._year(dict.fromkeys(seasons, rule)) for rule in PLAIN_RULES}
        self.figures: dict[str, Floats] = {}

    def search(self, most_steps: int) -> None:
        for search in self.one_price.values():
            with self._evaluator.counted_as(len(self._risk) * _ONE_PRICE_TRIALS[search.trials.many]):
                search.run(refine=len(self._risk) * len(self.trials) <= _MOST_AUCTIONS_TO_REFINE)
        if len(self._risk) == 1:
            for (season, trials), name in itertools.product(self.trials.items(), self.goals):
                with self._evaluator.counted_as(_BOXES + _TRIALS):
                    self.bounds_usd[name, season] = search_one_case(trials, name == UNFLAGGED, _BOXES, _TRIALS)
        else:
            for trials in self.trials.values():
                seed_from_scenarios(trials)
            for name, share in _SHARES.items():
                self._choose(self.goals[name], most_steps, round(share * self._trials_each))
        self.years |= {name: self._choose(goal) for name, goal in self.goals.items()}
        self._clear_years()

    def flagged(self, year: Year) -> bool:
        return any(trials.bid(year[season]).flagged for season, trials in self.trials.items())

    def _year(self, offers: dict[int, Offer]) -> Year:
        return tuple(offers.get(season, Rule(AS_OFFERED)) for season in range(self._count))

    def _choose(self, goal: Goal, most_steps: int = 0, most_trials: int = 0) -> Year:
        """Season by season, with the others as chosen so far, since the worst tail is that of the year."""
        offers = {season: trials.best(replace(goal, tail_weight=0.0)) for season, trials in self.trials.items()}
        for season, trials in self.trials.items():
            here = replace(goal, other_seasons=self._other_seasons(offers, season) if goal.tail_weight else 0.0)
            if most_trials:
                search_scenarios(trials, here, most_steps, most_trials)
            offers[season] = trials.best(here)
        return self._year(offers)

    def _other_seasons(self, offers: dict[int, Offer], season: int) -> Floats:
        figures = self._evaluator.run(try_years, self._seat, [self._year(offers)], self._count)
        return np.delete(figures[:, 0, :, PROFIT], season, axis=1).sum(axis=1)

    def _clear_years(self) -> None:
        """The best of each season need not make the best year, so a goal takes another year's offers if they win."""
        years = list(dict.fromkeys(self.years.values()))
        figures = self._evaluator.run(try_years, self._seat, years, self._count)
        best = self.years[BEST]
        apart = sum(trials.figures[best[season]][:, PROFIT] for season, trials in self.trials.items())
        shortages = self._year({s: t.shortages[0] if t.shortages else best[s] for s, t in self.trials.items()})
        together = figures[:, years.index(best), :, PROFIT].sum(axis=1)
        if len(self.trials) > 1 and (shortages != best or not np.allclose(apart, together, 0, 1)):
            # Shortages in several seasons share one price, so try the seasons' offers in other combinations.
            mixes = itertools.product(
                *map(dict.fromkeys, zip(best, shortages, self.years[UNFLAGGED], self.years[AT_COST], strict=True))
            )
            years = list(dict.fromkeys([*years, *itertools.islice(mixes, _MOST_MIXED_YEARS // len(self._risk))]))
            figures = self._evaluator.run(try_years, self._seat, years, self._count)
        for name, goal in self.goals.items():
            scores = self._risk.score(figures[..., PROFIT].sum(axis=2), goal.tail_weight)
            scores[[not self._allows(goal, year) for year in years]] = -np.inf
            if scores.max() > scores[years.index(self.years[name])] + CENT:
                self.years[name] = years[int(scores.argmax())]
        self.figures = {name: figures[:, years.index(year)] for name, year in self.years.items()}

    def _allows(self, goal: Goal, year: Year) -> bool:
        """In one case, the best offer takes over a better unflagged one even if that splits a segment."""
        splits = any(trials.many and trials.bid(year[season]).splits for season, trials in self.trials.items())
        return not (goal.unflagged and self.flagged(year)) and not (goal.whole and splits)
