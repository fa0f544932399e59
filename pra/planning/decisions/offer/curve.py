"""An offer curve for many scenarios, drawn through their residual demand curves.

A rising offer curve meets each scenario's residual demand once. So each further MW adds its change in profit in just
those scenarios whose price is still above the offer's, and dynamic programming finds the steps that add most.
"""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from pra.arrays import Floats
from pra.planning.decisions.offer.bids import LEAST_MW, Step, Steps
from pra.planning.decisions.offer.position import PROFIT
from pra.planning.decisions.offer.trials import Goal, Trials
from pra.planning.decisions.own_mw import first_mw

_POINTS_BETWEEN_SAMPLES = 6
_MOST_PRICES = 80
_TAIL_ROUNDS = 3


def redraw(trials: Trials, goal: Goal, start: Steps, zones: Sequence[int], most_steps: int, samples: int) -> None:
    """Try new curves in some zones, as one merit order. The other zones keep their steps."""
    own = trials.segments
    places = list(trials.segments.by_zone.values())
    merit = np.sort(np.concatenate([places[zone] for zone in zones]))
    total_mw = float(own.most_mw[merit].sum())

    def offer(steps: Sequence[Step], base: Steps) -> Steps:
        taken_mw = np.zeros((len(steps), len(own)))
        taken_mw[:, merit] = [first_mw(own.most_mw[merit], end_mw) for end_mw, _ in steps]
        for zone in zones:
            ends_mw = taken_mw[:, places[zone]].sum(axis=1).round(3).tolist()
            base = base.with_zone(zone, [(mw, price) for mw, (_, price) in zip(ends_mw, steps, strict=True)])
        return base

    sampled_mw = np.unique([*np.linspace(0, total_mw, samples), max(total_mw - LEAST_MW, 0.0)])
    plain = start._replace(above_cost=False, unflagged=False)
    figures = trials.run(offer([(mw, 0.0)], plain) for mw in sampled_mw)
    price = figures[..., -len(places) :][..., zones] @ [own.most_mw[places[zone]].sum() / total_mw for zone in zones]
    index = np.linspace(0, len(sampled_mw) - 1, (len(sampled_mw) - 1) * _POINTS_BETWEEN_SAMPLES + 1)
    mw, profit, price = (
        _between(sampled, index) for sampled in (sampled_mw, figures[..., PROFIT], np.nan_to_num(price))
    )
    shaped = start._replace(unflagged=goal.unflagged, whole=goal.whole)
    curves = [offer(steps, shaped) for steps in _curves(trials, goal, mw, profit, price, most_steps)]
    trials.run(curve._replace(above_cost=above) for curve in curves for above in (False, True))


def _between(sampled: Floats, index: Floats) -> Floats:
    return np.apply_along_axis(lambda row: np.interp(index, np.arange(len(row)), row), -1, sampled)


def _curves(trials: Trials, goal: Goal, mw: Floats, profit: Floats, price: Floats, most: int) -> Iterator[list[Step]]:
    """The worst tail is a mean with its own weights, which depend on the curve. Each round corrects them."""
    risk = trials.risk
    tail = trials.risk.tail_weights(profit[:, -1] + goal.other_seasons)
    levels = np.unique(np.append(np.floor(np.quantile(price, np.linspace(0, 1, _MOST_PRICES)) * 100 + 1e-6) / 100, 0.0))
    for done in range(1, 1 + (_TAIL_ROUNDS if goal.tail_weight else 1)):
        weights = (1 - goal.tail_weight) * risk.weights + goal.tail_weight * tail
        gained = np.diff(profit, axis=1) * weights[:, None]
        gains = np.array([(gained * (price[:, 1:] >= level - 1e-9)).sum(axis=0) for level in levels]).T
        asked = levels[best_steps(gains, most)]
        ends = np.cumsum([len(list(run)) for _, run in itertools.groupby(asked.tolist())], dtype=np.intp)
        yield [(float(mw[end]), float(asked[end - 1])) for end in ends] or [(0.0, 0.0)]
        cleared = (price[:, 1 : len(asked) + 1] >= asked - 1e-9).sum(axis=1)
        tail += (risk.tail_weights(profit[np.arange(len(profit)), cleared] + goal.other_seasons) - tail) / (done + 1)


def best_steps(gains: Floats, most_steps: int) -> list[int]:
    """The price level of each MW that is offered. `gains` is by MW and level, and the levels may only rise.

    >>> gains = np.array([[5.0, 1.0], [-2.0, 3.0], [-1.0, -1.0]])
    >>> best_steps(gains, 2), best_steps(gains, 1)
    ([0, 1], [0])
    """
    totals = np.full((len(gains), most_steps, gains.shape[1]), -np.inf)  # by MW, steps used and the level reached
    totals[0, 0] = gains[0]
    for point in range(1, len(gains)):
        totals[point] = totals[point - 1]
        np.maximum(totals[point, 1:], np.maximum.accumulate(totals[point - 1, :-1], axis=1), out=totals[point, 1:])
        totals[point] += gains[point]
    if totals.max() <= 0:
        return []
    last, step, level = map(int, np.unravel_index(totals.argmax(), totals.shape))
    levels = [level]
    for before in totals[:last][::-1]:
        if step and before[step - 1, : level + 1].max() > before[step, level]:
            step, level = step - 1, int(before[step - 1, : level + 1].argmax())
        levels.append(level)
    return levels[::-1]
