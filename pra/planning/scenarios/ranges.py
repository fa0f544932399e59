"""How far a sweep's figures rest on assumed offers, and which of its prices rest on the cut-off top of a curve."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from pra.arrays import Floats
from pra.auction.case.curve_tops import cut_off_tops, top_warnings
from pra.auction.case.inputs import Inputs
from pra.auction.case.tolerances import HALF_A_CENT
from pra.auction.outcome.ranges import PARTY_FIGURES, SCENARIO, Ranges
from pra.errors import InputError, SolverError
from pra.parallel import Pool
from pra.planning.scenarios.following import CONE
from pra.planning.scenarios.scenarios import Family
from pra.planning.scenarios.statistics import PERCENTILES, load_shares, mean_acp, percentiles
from pra.planning.scenarios.sweep import Figures, Sweep, Swept
from pra.planning.scenarios.sweep_tables import Group, groups_of
from pra.posting.points import posted_points
from pra.posting.stacks import has_assumed_offers
from pra.ranges.figures import ACP, ByStack, Name, by_stack, case_figures, held_to, mean_of, ranges_of
from pra.ranges.likely import OWN

BASE = "(base case)"
"""What the base case is called among the scenarios."""
_FIRST_GROUPS = 12
_LAST_GROUPS = 3
"""Those that have ranges. The last are the ones that a report tells of."""
_SAMPLED_SCENARIOS = 24
"""Of each group. Clearing one on every stack takes about as long as clearing a hundred once."""
_PERCENTILES_OF = {ACP: "acp", "mean_acp": "acp", "bill_usd": "net_usd"}
"""How the statistics tables end the names of a figure's percentiles."""
_MOST_WARNINGS = 6
_SET_THE_TOPS = ("demand_curves", "settings")


def sweep_ranges(sweep: Sweep, swept: Swept, named: Sequence[int], pool: Pool) -> Ranges:
    """For the base case, each of some named scenarios, and the mean and the percentiles of each group.

    A sample of a group's scenarios gives how far each stack moves those.
    """
    base = sweep.what_if.base
    scenarios = sweep.what_if.scenarios
    if not has_assumed_offers(base):
        return Ranges()
    groups = _ranged_groups(sweep, swept, named)
    samples = [_sample(sweep, swept, group, named) for group in groups]
    numbers = sorted({*named, *(number for sample in samples for number in sample)})
    found = {number: figures for number, figures in pool.run(_on_every_stack, sweep, numbers) if figures is not None}
    base_figures = held_to(case_figures(base, sweep.parties), _mean_figures(sweep, sweep.base))
    answers: dict[tuple[str, ...], ByStack] = {(BASE,): base_figures}
    for number in named:
        if number in found:
            reported = _mean_figures(sweep, sweep.split(swept.figures[[number]]))
            answers[(scenarios.name(number),)] = held_to(found[number], reported)
    for group, sample in zip(groups, samples, strict=True):
        if kept := [number for number in sample if number in found]:
            weights = np.array([sample[number] for number in kept])
            figures = _group_figures(sweep, swept, group, [found[number] for number in kept], weights)
            answers.setdefault((group.name,), figures)
    return ranges_of(answers, SCENARIO, base=base_figures)


def _ranged_groups(sweep: Sweep, swept: Swept, named: Sequence[int]) -> list[Group]:
    """A few named scenarios with no weights are what-ifs side by side, and their spread means nothing."""
    scenarios = sweep.what_if.scenarios
    families = list(zip(scenarios.families, scenarios.starts, strict=False))
    has_range = np.ones(len(scenarios), dtype=bool)
    is_alone = np.zeros(len(scenarios), dtype=bool)
    for family, start in families:
        has_range[start : start + family.size] = not draws_the_stack(sweep.what_if.base, family)
        is_alone[start] = family.size == 1
    is_what_if = is_alone & np.isin(np.arange(len(scenarios)), named) & (not scenarios.weighted)
    groups = [
        group
        for group in groups_of(scenarios, np.flatnonzero(~np.isnan(swept.figures[:, 0])))
        if has_range[group.numbers].all() and not is_what_if[group.numbers].all()
    ]
    return groups[:_FIRST_GROUPS] + groups[_FIRST_GROUPS:][-_LAST_GROUPS:]


def _sample(sweep: Sweep, swept: Swept, group: Group, named: Sequence[int]) -> dict[int, float]:
    """Some of its scenarios, and the weight that each stands for. They run evenly from its cheapest to its dearest."""
    weights = np.ones(len(group.numbers)) if group.weights is None else group.weights
    if len(group.numbers) <= _SAMPLED_SCENARIOS or np.isin(group.numbers, named).all():
        return dict(zip(group.numbers.tolist(), weights.tolist(), strict=True))
    acp = sweep.split(swept.figures).zones["acp"][group.numbers]
    order = mean_acp(sweep.what_if.base, acp).round(2).argsort(kind="stable")
    shares = (np.arange(_SAMPLED_SCENARIOS) + 0.5) / _SAMPLED_SCENARIOS
    places = weights[order].cumsum().searchsorted(shares * weights.sum())
    chosen, counts = np.unique(group.numbers[order[places]], return_counts=True)
    return dict(zip(chosen.tolist(), counts.astype(np.float64).tolist(), strict=True))


def _group_figures(sweep: Sweep, swept: Swept, group: Group, samples: Sequence[ByStack], weights: Floats) -> ByStack:
    """The percentiles are taken over the scenarios on each stack, as the sweep takes them on the case's own."""
    whole = _by_scenario(sweep, sweep.split(swept.figures[group.numbers]))
    reported = {name: float(np.average(values, weights=group.weights)) for name, values in whole.items()}
    del whole["mean_acp", "", ""]
    names = [name for name in whole if name[0] in _PERCENTILES_OF]
    levels = np.array(PERCENTILES)
    sampled = np.array([sample.reindex(names).to_numpy() for sample in samples])
    is_bill = [figure == "bill_usd" for figure, *_ in names]
    sampled[np.isnan(sampled[..., OWN]) & is_bill] = 0.0
    if len(samples) < len(group.numbers):
        # Each of the sample stands in the middle of its share of the group.
        on_stacks = np.percentile(sampled.repeat(weights.astype(np.intp), axis=0), levels, axis=0, method="hazen")
    else:
        on_stacks = percentiles(sampled, levels, group.weights)
    on_own = percentiles(np.column_stack([whole[name] for name in names]), levels, group.weights)
    spread = {}
    for level, by_name, own in zip(PERCENTILES, on_stacks, on_own.tolist(), strict=True):
        for (figure, *place), values, value in zip(names, by_name, own, strict=True):
            name = (f"p{level}_{_PERCENTILES_OF[figure]}", place[0], place[1])
            if not np.isnan(values[OWN]):
                spread[name] = values
                reported[name] = value
    return held_to(pd.concat([mean_of(samples, weights), by_stack(spread)]), reported)


def draws_the_stack(base: Inputs, family: Family) -> bool:
    """Whether its draws already hold the doubt about a later year's offers, which a range would count again."""
    return family.draws_offer_prices and any(point.binds == "no" for point in posted_points(base).values())


def _on_every_stack(sweep: Sweep, number: int) -> ByStack | None:
    try:
        return case_figures(sweep.what_if.inputs(number), sweep.parties)
    except (InputError, SolverError):  # it cleared on its own offers, so it is reported with no range
        return None


def _by_scenario(sweep: Sweep, figures: Figures) -> dict[Name, Floats]:
    """What the sweep itself reports of some scenarios."""
    base = sweep.what_if.base
    acp = figures.zones["acp"]
    reported = {(ACP, *place): prices for place, prices in zip(sweep.places, acp.T, strict=True)}
    for auction in base.auctions:
        in_season = [season == auction.season for season, _ in sweep.places]
        reported["mean_acp", auction.season, ""] = acp[:, in_season] @ load_shares(auction)
    reported["mean_acp", "", ""] = mean_acp(base, acp)
    for figure in PARTY_FIGURES:
        amounts = zip(sweep.parties, getattr(figures, figure).T, strict=True)
        reported |= {(figure, "", party): usd for party, usd in amounts}
    return reported


def _mean_figures(sweep: Sweep, figures: Figures) -> Mapping[Name, float]:
    return {name: float(values.mean()) for name, values in _by_scenario(sweep, figures).items()}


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
