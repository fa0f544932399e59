"""Improve an offer by small moves, each of which is judged by clearing it."""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from pra.planning.decisions.offer.bids import CENT, LEAST_MW, Steps
from pra.planning.decisions.offer.position import ACP
from pra.planning.decisions.offer.trials import Goal, Trials

Move = Sequence[tuple[int, int, float, float]]
"""For each step that it changes: the zone, the step, and what it adds to the MW and to the price."""
_SOME_USD = 0.001
_SHRINK = 4
_SCANNED_MW = 6


def polish(trials: Trials, goal: Goal, steps: Steps, most_trials: int, reach: float = 1 / 8) -> None:
    """Take the best move, or all the good ones together. When none pays, make the moves smaller."""
    own = trials.segments
    limit = len(trials.figures) + most_trials
    zone_mw = [float(own.most_mw[some].sum()) for some in own.by_zone.values()]
    steps = steps._replace(unflagged=goal.unflagged, whole=goal.whole)
    top_price = max(float(np.nan_to_num(trials.run([steps])[..., ACP]).max()), 1.0)
    while (left := limit - len(trials.figures)) > 0 and zone_mw:
        mw = max(round(reach * max(zone_mw), 3), LEAST_MW)
        price = max(round(reach * top_price, 2), CENT)
        moves = list(itertools.islice(_moves(steps, mw, price, trials.many), max(left // 3, min(left, 8))))
        offers = [_moved(steps, move, zone_mw) for move in moves]
        now, *scores = trials.scores([steps, *offers], goal).tolist()
        if good := sorted((i for i, score in enumerate(scores) if score > now + _SOME_USD), key=lambda i: -scores[i]):
            best = moves[good[0]]
            together = {part[:2]: part for i in reversed(good) for part in moves[i]}
            offers = [_moved(steps, move, zone_mw) for move in (best, [*best] * 3, list(together.values()))]
            steps = offers[int(trials.scores(offers, goal).argmax())]
        elif mw == LEAST_MW:
            break
        else:
            reach /= _SHRINK
    flags = itertools.product((False, True), repeat=3)  # an offer that earns as much may be a plainer one
    trials.run(steps._replace(above_cost=a, offers_all=b, unflagged=c or goal.unflagged) for a, b, c in flags)


def scan(trials: Trials, goal: Goal, steps: Steps, most_trials: int) -> None:
    """Try very different offers in one zone at a time, since small moves cannot cross to another peak."""
    own = trials.segments
    limit = len(trials.figures) + most_trials
    steps = steps._replace(unflagged=goal.unflagged, whole=goal.whole)
    for zone, some in list(enumerate(own.by_zone.values())) * 2:
        if len(trials.figures) < limit:
            ends_mw = np.linspace(0, own.most_mw[some].sum(), _SCANNED_MW).round(6).tolist()
            terms = itertools.product(ends_mw, (0.0, float(own.cap[some[0]])))
            offers = [steps, *(steps.with_zone(zone, [step]) for step in terms)]
            steps = offers[int(trials.scores(offers, goal).argmax())]


def _moves(steps: Steps, mw: float, price: float, many: bool) -> Iterator[Move]:
    """The broadest come first, since there may not be time for all."""
    every = [(zone, k, asked) for zone, some in enumerate(steps.zones) for k, (_, asked) in enumerate(some)]
    alike = [[step for step in every if step[2] == asked] for asked in sorted({asked for *_, asked in every})]
    groups = [group for group in alike if len(group) > 1] + [[step] for step in every]
    for group, sign in itertools.product(groups, (-1, 1)):
        yield [(zone, k, sign * mw, 0.0) for zone, k, _ in group]
        _, _, asked = group[0]
        if many or asked:
            yield [(zone, k, 0.0, sign * price) for zone, k, _ in group]
        if not many and asked:  # give up setting the price, and let the MW set it
            yield [(zone, k, sign * mw, -math.inf) for zone, k, _ in group]
    for (one, k, _), (other, j, _) in itertools.permutations(every, 2):
        if one != other and not many:
            yield [(one, k, mw, 0.0), (other, j, -mw, 0.0)]


def _moved(steps: Steps, move: Move, zone_mw: Sequence[float]) -> Steps:
    """Within a zone, no step may then ask less than the one before it."""
    zones = [list(some) for some in steps.zones]
    for zone, k, more_mw, more_price in move:
        end_mw, asked = zones[zone][k]
        end_mw = round(min(max(end_mw + more_mw, 0.0), zone_mw[zone]), 6)
        zones[zone][k] = end_mw, round(max(asked + more_price, 0.0), 2) if more_price else asked
    rising = (itertools.accumulate(some, lambda last, step: (step[0], max(step[1], last[1]))) for some in zones)
    return steps._replace(zones=tuple(map(tuple, rising)))
