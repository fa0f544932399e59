"""Search one season for the offers that meet each goal, with a limit on the work so that it ends in time."""

from dataclasses import replace

import numpy as np

from pra.planning.decisions.offer.bids import Steps
from pra.planning.decisions.offer.bounded_search import CLOSE_ENOUGH, BoundedSearch
from pra.planning.decisions.offer.curve import redraw
from pra.planning.decisions.offer.polish import polish, scan
from pra.planning.decisions.offer.position import PROFIT
from pra.planning.decisions.offer.trials import Goal, Trials

_SEED_BOXES = 200
_SAMPLES = 9


def search_one_case(trials: Trials, unflagged: bool, most_boxes: int, most_trials: int) -> float:
    """Returns a bound on the profit of any such offer, or NaN where a pricing option puts prices beyond its reach."""
    goal = Goal(unflagged=unflagged, whole=not unflagged)
    settings = trials.position.inputs.settings
    trials.run(_starts(trials, goal))
    bound_usd = BoundedSearch(trials, unflagged).run(most_boxes)
    leaders = trials.leaders(goal, 40)
    gap = (bound_usd - trials.scores([trials.best(goal)], goal)[0]) / max(abs(bound_usd), 1.0)
    if gap <= 10 * CLOSE_ENOUGH:
        polish(trials, goal, leaders[0], most_trials, reach=1 / 128 if gap > 1e-9 else 0.0)
    else:  # the bound says little of where the best offer lies, so look further afield
        for start in _far_apart(leaders, 3):
            scan(trials, goal, start, most_trials // 6)
        for start in _far_apart(trials.leaders(goal, 40), 2):
            polish(trials, goal, start, most_trials // 2)
    lifted = settings.truncation_pct and settings.truncation_pricing != "supply" and settings.demand != "vertical"
    return np.nan if lifted or not np.isfinite(bound_usd) else bound_usd


def _starts(trials: Trials, goal: Goal) -> list[Steps]:
    """Everything at $0, at cost and as dear as may be, and the best offers so far, held to the goal."""
    own = trials.segments
    zone_mw = [round(float(own.most_mw[some].sum()), 9) for some in own.by_zone.values()]
    less_mw = [max(mw - own.room_mw[some[0]], 0.0) for mw, some in zip(zone_mw, own.by_zone.values(), strict=True)]
    starts = [
        Steps.of(mw, [price] * len(mw))._replace(above_cost=above_cost)
        for mw in (zone_mw, less_mw)
        for price, above_cost in ((0.0, False), (0.0, True), (float(own.cap.max(initial=0)), False))
    ]
    starts += trials.leaders(replace(goal, unflagged=False, whole=False), 2) + trials.leaders(
        replace(goal, whole=False), 1
    )
    return [steps._replace(unflagged=goal.unflagged, whole=goal.whole) for steps in starts]


def _far_apart(leaders: list[Steps], count: int) -> list[Steps]:
    """The best, and the next best whose MW differ from those before by a tenth or more."""
    chosen: list[Steps] = []
    for steps in leaders:
        mw = np.array([some[-1][0] for some in steps.zones])
        if all(np.abs(mw - [some[-1][0] for some in other.zones]).sum() > mw.sum() / 10 for other in chosen):
            chosen.append(steps)
    return chosen[:count]


def seed_from_scenarios(trials: Trials) -> None:
    """Try the best offer of the middling scenario, which finds any zone whose price the participant can lift alone."""
    profits = trials.run([trials.best(Goal())])[:, 0, PROFIT]
    number = trials.evaluator.numbers[int(np.argsort(profits, kind="stable")[len(profits) // 2])]
    BoundedSearch(trials, False, number).run(_SEED_BOXES)


def search_scenarios(trials: Trials, goal: Goal, most_steps: int, most_trials: int) -> None:
    limit = len(trials.figures) + most_trials
    zones = range(len(trials.segments.by_zone))
    trials.run(_starts(trials, goal))
    if not zones:
        return
    redraw(trials, goal, trials.leaders(goal, 1)[0], zones, most_steps, 2 * _SAMPLES - 1)
    own_mw = [-trials.segments.most_mw[some].sum() for some in trials.segments.by_zone.values()]
    for zone in sorted(zones, key=own_mw.__getitem__) if len(zones) > 1 and not goal.unflagged else ():
        if limit - len(trials.figures) > _SAMPLES + most_trials / 3:
            redraw(trials, goal, trials.leaders(goal, 1)[0], [zone], most_steps, _SAMPLES)
    polish(trials, goal, trials.leaders(goal, 1)[0], limit - len(trials.figures), reach=1 / 16)
