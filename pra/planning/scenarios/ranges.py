"""How far a sweep's figures rest on assumed offers, and which of its prices rest on the cut-off top of a curve."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from pra.arrays import Floats
from pra.auction.case.curve_tops import cut_off_tops, top_warnings
from pra.auction.case.inputs import Inputs
from pra.auction.case.tolerances import HALF_A_CENT
from pra.auction.outcome.ranges import PARTY_FIGURES, SCENARIO, Ranges
from pra.errors import InputError, SolverError
from pra.parallel import Pool
from pra.planning.scenarios.following import CONE
from pra.planning.scenarios.scenarios import Family, Scenarios
from pra.planning.scenarios.statistics import mean_acp
from pra.planning.scenarios.sweep import Figures, Sweep, Swept
from pra.posting.points import posted_points
from pra.posting.stacks import has_assumed_offers
from pra.ranges.figures import ACP, ByStack, Name, case_figures, held_to, mean_of, ranges_of

BASE = "(base case)"
"""What the base case is called among the scenarios."""
_MOST_SETS_OF_DRAWS = 12
_SAMPLED_DRAWS = 24
"""Of each set. Clearing one draw on every stack takes about as long as clearing a hundred draws once."""
_MOST_WARNINGS = 6
_SET_THE_TOPS = ("demand_curves", "settings")


def sweep_ranges(sweep: Sweep, swept: Swept, named: Sequence[int], pool: Pool) -> Ranges:
    """For the base case, each of some named scenarios, and the mean of each set of draws.

    A sample of a set's draws gives how far each stack moves that mean.
    """
    base = sweep.what_if.base
    scenarios = sweep.what_if.scenarios
    if not has_assumed_offers(base):
        return Ranges()
    cleared = ~np.isnan(swept.figures[:, 0])
    groups: dict[str, Sequence[int]] = {scenarios.name(number): [number] for number in named}
    for name, draws in list(_sets_of_draws(base, scenarios))[:_MOST_SETS_OF_DRAWS]:
        groups[name] = [number for number in draws if cleared[number]]
    sampled = [number for numbers in groups.values() for number in numbers[:_SAMPLED_DRAWS]]
    found = dict(pool.run(_on_every_stack, sweep, sampled))
    base_figures = held_to(case_figures(base, sweep.parties), _mean_figures(sweep, sweep.base))
    answers: dict[tuple[str, ...], ByStack] = {(BASE,): base_figures}
    for name, numbers in groups.items():
        samples = [figures for number in numbers[:_SAMPLED_DRAWS] if (figures := found[number]) is not None]
        if samples:
            mean = samples[0] if len(samples) == 1 else mean_of(samples, [1.0] * len(samples))
            answers[(name,)] = held_to(mean, _mean_figures(sweep, sweep.split(swept.figures[list(numbers)])))
    return ranges_of(answers, SCENARIO, base=base_figures)


def draws_the_stack(base: Inputs, family: Family) -> bool:
    """Whether its draws already hold the doubt about a later year's offers, which a range would count again."""
    return family.draws_offer_prices and any(point.binds == "no" for point in posted_points(base).values())


def _sets_of_draws(base: Inputs, scenarios: Scenarios) -> Iterator[tuple[str, range]]:
    for family, start in zip(scenarios.families, scenarios.starts, strict=False):
        if draws_the_stack(base, family):
            continue
        for first in range(0, family.size, family.draws) if family.draws else ():
            yield family.group(first), range(start + first, start + first + family.draws)


def _on_every_stack(sweep: Sweep, number: int) -> ByStack | None:
    try:
        return case_figures(sweep.what_if.inputs(number), sweep.parties)
    except (InputError, SolverError):  # it cleared on its own offers, so it is reported with no range
        return None


def _mean_figures(sweep: Sweep, figures: Figures) -> Mapping[Name, float]:
    """What the sweep itself reports of some scenarios."""
    base = sweep.what_if.base
    acp = figures.zones["acp"]
    reported = {(ACP, *place): price for place, price in zip(sweep.places, acp.mean(axis=0).tolist(), strict=True)}
    reported["mean_acp", "", ""] = float(mean_acp(base, acp).mean())
    for figure in PARTY_FIGURES:
        amounts = zip(sweep.parties, getattr(figures, figure).mean(axis=0).tolist(), strict=True)
        reported |= {(figure, "", party): usd for party, usd in amounts}
    return reported


def curve_top_warnings(sweep: Sweep, swept: Swept, ranges: Ranges) -> list[str]:
    """The scenarios of one name are all held against the curves of the first of them."""
    what_if = sweep.what_if
    scenarios = sweep.what_if.scenarios
    if not any(cut_off_tops(what_if.base, auction) for auction in what_if.base.auctions):
        return []
    cleared = ~np.isnan(swept.figures[:, 0])
    warnings = list(figures_on_tops(what_if.base, sweep.base, ranges, BASE))
    for family, start in zip(scenarios.families, scenarios.starts, strict=False):
        numbers = start + np.flatnonzero(cleared[start : start + family.size])
        if not len(numbers):
            continue
        figures = sweep.split(swept.figures[numbers])
        keeps_tops = not any(row.change.table in _SET_THE_TOPS or row.change.column == CONE for row in family.rows)
        inputs = what_if.base if keeps_tops else what_if.inputs(int(numbers[0]))
        for text in figures_on_tops(inputs, figures, ranges, family.name):
            warnings.append(f"Scenario {family.name}: {text}")
    if more := warnings[_MOST_WARNINGS:]:
        return [*warnings[:_MOST_WARNINGS], f"{len(more):,} more prices rest on the cut-off top of a demand curve."]
    return warnings


def figures_on_tops(inputs: Inputs, figures: Figures, ranges: Ranges, *labels: str) -> Iterator[str]:
    """A warning for each cut-off top on which these prices rest. `labels` are theirs among the ranges."""
    ends = np.cumsum([len(auction.zones) for auction in inputs.auctions])
    if ends[-1] != figures.zones["acp"].shape[1]:
        return
    acps: list[Floats] = np.split(figures.zones["acp"], ends[:-1], axis=1)
    for auction, acp in zip(inputs.auctions, acps, strict=True):
        at_cone = acp > auction.offer_cap - HALF_A_CENT
        yield from top_warnings(inputs, auction, acp, at_cone, ranges.high_acp(auction, *labels))
