"""How far a decision's dollars and prices rest on assumed offers. The choices stay as found, and meet every stack."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from pra.arrays import Floats
from pra.auction.case.auction import Auction
from pra.auction.case.curve_tops import cut_off_tops, top_warnings
from pra.auction.case.inputs import Inputs
from pra.auction.case.tolerances import HALF_A_CENT
from pra.auction.outcome.ranges import SCENARIO, Ranges
from pra.planning.decisions.evaluation import Evaluator
from pra.planning.scenarios.ranges import draws_the_stack
from pra.posting.stacks import has_assumed_offers
from pra.ranges.figures import ACP, ByStack, Name, by_stack, held_to, mean_of, ranges_of
from pra.ranges.likely import OWN
from pra.ranges.stacks import Stacks
from pra.tables.spelling import quoted

_SAMPLED_SCENARIOS = 8
"""Each is cleared on every stack for every choice. They give how far each stack moves the mean of all."""


ByChoice = Mapping[str, Mapping[Name, float]]
"""The figures of each choice."""


@dataclass(frozen=True)
class Doubts:
    ranges: Ranges
    """Under each choice's name. A change is from the first choice."""
    warnings: Sequence[str] = ()


def price_figures(auctions: Sequence[Auction], acps: Iterable[Floats]) -> dict[Name, float]:
    """From each season's prices by zone."""
    return {
        (ACP, auction.season, zone): price
        for auction, acp in zip(auctions, acps, strict=True)
        for zone, price in zip(auction.zones.names, acp.tolist(), strict=True)
    }


def weigh_assumptions(
    evaluator: Evaluator, try_choices: Callable[[Inputs], ByChoice], reported: ByChoice, deciding: Sequence[str] = ()
) -> Doubts:
    """`try_choices` gives a case's dollars and prices. `reported` has the means that the decision gives of them.

    The participants in `deciding` set their own offers, so no stack moves those.
    """
    base = evaluator.cases.what_if.base
    is_drawn = all(draws_the_stack(base, family) for family in evaluator.cases.scenarios.families)
    is_assumed = has_assumed_offers(base) and not is_drawn
    if not is_assumed and not any(cut_off_tops(base, auction) for auction in base.auctions):
        return Doubts(Ranges())
    sample = _sample(evaluator)
    cases = [evaluator.cases.inputs(number) for number in sample]
    results = [_on_every_stack(Stacks(case, deciding), try_choices) for case in cases]
    answers: dict[tuple[str, ...], ByStack] = {}
    for choice, shown in reported.items():
        answers[(choice,)] = held_to(mean_of([result[choice] for result in results], sample.values()), shown)
    ranges = ranges_of(answers, SCENARIO, base=next(iter(answers.values()))) if is_assumed else Ranges()
    warnings: dict[str, str] = {}
    for case, result in zip(cases, results, strict=True):
        for choice, figures in result.items():
            for auction in case.auctions:
                acp = figures[OWN][[(ACP, auction.season, zone) for zone in auction.zones.names]].to_numpy()
                at_cone = acp > auction.offer_cap - HALF_A_CENT
                for text in top_warnings(case, auction, acp, at_cone, ranges.high_acp(auction, choice)):
                    warnings.setdefault(text, f"Under the choice {quoted(choice)}: {text}")
    return Doubts(ranges, list(warnings.values()))


def _sample(evaluator: Evaluator) -> dict[int, float]:
    """Some scenarios, and the weight that each stands for. They are evenly spaced along the weights."""
    numbers = evaluator.numbers
    weights = evaluator.risk.weights
    if len(numbers) <= _SAMPLED_SCENARIOS:
        return {number: weight for number, weight in zip(numbers, weights.tolist(), strict=True) if weight}
    places = weights.cumsum().searchsorted((np.arange(_SAMPLED_SCENARIOS) + 0.5) / _SAMPLED_SCENARIOS)
    chosen, counts = np.unique(places, return_counts=True)
    return {numbers[place]: float(count) for place, count in zip(chosen.tolist(), counts, strict=True)}


def _on_every_stack(stacks: Stacks, try_choices: Callable[[Inputs], ByChoice]) -> dict[str, ByStack]:
    tried = [try_choices(case) for case in stacks.cases()]
    return {
        choice: by_stack({name: stacks.by_stack(np.array([one[choice][name] for one in tried])) for name in names})
        for choice, names in tried[OWN].items()
    }
