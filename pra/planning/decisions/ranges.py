"""How far a decision's dollars and prices rest on assumed offers. The choices stay as found, and meet every stack."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from pra.arrays import Floats
from pra.auction.case.curve_tops import cut_off_tops, top_warnings
from pra.auction.case.inputs import Inputs
from pra.auction.case.tolerances import HALF_A_CENT
from pra.auction.outcome.ranges import SCENARIO, Ranges
from pra.planning.decisions.evaluation import Evaluator
from pra.posting.stacks import has_assumed_offers
from pra.ranges.figures import ACP, ByStack, Name, by_stack, held_to, mean_of, ranges_of
from pra.ranges.likely import OWN
from pra.ranges.stacks import Stacks
from pra.tables.spelling import quoted

_SAMPLED_SCENARIOS = 8
"""Each is cleared on every stack for every choice. They give how far each stack moves the mean of all."""


class ChoiceResult(NamedTuple):
    usd: float
    acp: Sequence[Floats]
    """For each season, by zone."""


TryChoices = Callable[[Inputs], Sequence[ChoiceResult]]


@dataclass(frozen=True)
class Doubts:
    ranges: Ranges
    """Under each choice's name. A change is from the first choice."""
    warnings: Sequence[str] = ()


def weigh_assumptions(
    evaluator: Evaluator,
    try_choices: TryChoices,
    *,
    parties: Sequence[str],
    figure: str,
    reported: Mapping[str, float],
    reported_acp: Mapping[tuple[str, str, str], float] | None = None,
) -> Doubts:
    """`try_choices` gives a case's result under each choice of `reported`, which has the mean of `figure` for each.

    The first of `parties` decides, and the rest are its other names. `reported_acp` is by choice, season and zone.
    """
    base = evaluator.cases.what_if.base
    is_assumed = has_assumed_offers(base)
    if not is_assumed and not any(cut_off_tops(base, auction) for auction in base.auctions):
        return Doubts(Ranges())
    sample = _sample(evaluator)
    cases = [evaluator.cases.inputs(number) for number in sample]
    results = [_on_every_stack(case, try_choices, parties, figure) for case in cases]
    answers = {}
    for place, (choice, usd) in enumerate(reported.items()):
        shown: dict[Name, float] = {(figure, "", parties[0]): usd}
        shown |= {(ACP, when, zone): acp for (of, when, zone), acp in (reported_acp or {}).items() if of == choice}
        answers[(choice,)] = held_to(mean_of([result[place] for result in results], sample.values()), shown)
    ranges = ranges_of(answers, SCENARIO, base=next(iter(answers.values()))) if is_assumed else Ranges()
    warnings: dict[tuple[str, str], str] = {}
    for case, result in zip(cases, results, strict=True):
        for choice, figures in zip(reported, result, strict=True):
            for auction in case.auctions:
                acp = figures.loc[[(ACP, auction.season, zone) for zone in auction.zones.names], OWN].to_numpy()
                at_cone = acp > auction.offer_cap - HALF_A_CENT
                for text in top_warnings(case, auction, acp, at_cone, ranges.high_acp(auction, choice))[:1]:
                    warnings.setdefault((auction.season, text), f"Under the choice {quoted(choice)}: {text}")
    return Doubts(ranges, list(warnings.values()))


def _sample(evaluator: Evaluator) -> dict[int, float]:
    """Some scenarios, and the weight that each stands for. They are evenly spaced along the weights."""
    numbers, weights = evaluator.numbers, evaluator.risk.weights
    if len(numbers) <= _SAMPLED_SCENARIOS:
        return {number: weight for number, weight in zip(numbers, weights.tolist(), strict=True) if weight}
    places = weights.cumsum().searchsorted((np.arange(_SAMPLED_SCENARIOS) + 0.5) / _SAMPLED_SCENARIOS)
    chosen, counts = np.unique(places, return_counts=True)
    return {numbers[place]: float(count) for place, count in zip(chosen.tolist(), counts, strict=True)}


def _on_every_stack(case: Inputs, try_choices: TryChoices, parties: Sequence[str], figure: str) -> list[ByStack]:
    """For each choice."""
    names: list[Name] = [(figure, "", parties[0])]
    names += [(ACP, auction.season, zone) for auction in case.auctions for zone in auction.zones.names]
    figures = Stacks(case, deciding=parties).each(partial(_as_rows, try_choices))
    return [by_stack(dict(zip(names, of_choice, strict=True))) for of_choice in figures]


def _as_rows(try_choices: TryChoices, case: Inputs) -> Floats:
    return np.array([np.concatenate([[result.usd], *result.acp]) for result in try_choices(case)])
