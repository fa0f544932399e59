"""Warn of scenarios that are valid, but whose answer would mislead."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from pra.auction.case.inputs import Inputs
from pra.auction.outcome.unset_rules import unset_rules_notices
from pra.batch.clearing import clear_year
from pra.errors import InputError
from pra.planning.scenarios.changes import Change, changes_prmr
from pra.planning.scenarios.filters import matching
from pra.planning.scenarios.following import curves_left_behind
from pra.planning.scenarios.scenarios import Family, Row, Scenarios
from pra.planning.scenarios.sweep import Sweep, Swept
from pra.planning.scenarios.what_if import WhatIf
from pra.tables.spelling import listed, quoted

_MOST_TRIED = 20
_MOST_ALIKE = 3
_CURE = "To move the curves too, make the change in the table load."
_LEAST_LIKELY_FACTOR = 0.5
"""No planner expects load or a margin to fall below half, and a factor of a grid above this makes it a true range."""
_LIKE_A_GROWTH_RATE = (0.002, 0.1)
"""For any other figure, which may well be cut deeply. Below these, a factor looks like a change of units."""


def rules_warnings(inputs: Inputs, where: str = "") -> list[str]:
    """For a case that sets no `rules`: what the rules in force would change. `where` opens each warning."""
    if inputs.settings.rules:
        return []
    year = clear_year(inputs.auctions, inputs.settings)
    return [where + notice.text for notice in unset_rules_notices(inputs, year)]


def case_warnings(sweep: Sweep, swept: Swept, named: Sequence[int]) -> list[str]:
    """What the checks say of each named what-if's own case, and not of the base case.

    Checking a case takes as long as clearing a hundred in a batch. So of many, only the one that moves a price most is.
    """
    what_if = sweep.what_if
    if len(named) > _MOST_TRIED:
        change = sweep.split(swept.figures[list(named)]).zones["acp"] - sweep.base.zones["acp"]
        named = [named[int(np.abs(change).max(axis=1).argmax())]]
    first_with: dict[str, int] = {}
    for number in named:
        for warning in what_if.inputs(number).warnings:
            if warning not in what_if.base.warnings:
                first_with.setdefault(warning, number)
    return [f"Scenario {what_if.scenarios.name(number)}: {warning}" for warning, number in first_with.items()]


def scenario_warnings(inputs: Inputs, scenarios: Scenarios) -> list[str]:
    return [*row_warnings(inputs, scenarios.families), *_curve_warnings(inputs, scenarios)]


def ownerless_warnings(scenarios: Scenarios, parties: Sequence[str]) -> list[str]:
    """A planner who asks for its bill may take a new unit to be its own. With no participant, it is nobody's."""
    units = []
    for family in scenarios.families if parties else ():
        changes = [row.change for row in family.rows if row.change.table == "offers"]
        if any(change.column == "participant" for change in changes):
            continue
        new = [dict(change.filters) for change in changes if change.operation == "new"]
        units += [
            cells["resource"] for cells in new if "resource" in cells and not cells.keys() & {"participant", "lse"}
        ]
    units = [unit for unit in dict.fromkeys(units) if unit not in parties]
    if not units:
        return []
    return [
        f"No participant is given for {listed(units, _MOST_ALIKE)}, so the bill of {listed(parties, _MOST_ALIKE)} has "
        "only the effect on prices, and none of the earnings. To count those, name the participant in the new row."
    ]


def row_warnings(inputs: Inputs, families: Sequence[Family]) -> list[str]:
    """What can be told from the rows alone. A warning that many scenarios share is given once."""
    names_by_warning: dict[str, list[str]] = {}
    resources = set(inputs.tables["offers"]["resource"])
    for family in families:
        added = set[str]()
        for place, row in enumerate(family.rows):
            is_plain_scale = row.change.operation == "scale" and not _sets_a_pivot(family, place)
            if is_plain_scale and (factor := _likely_growth_rate(row)) is not None:
                names_by_warning.setdefault(_growth_warning(row.change, factor), []).append(family.name)
            resource = dict(row.change.filters).get("resource", "") if row.change.table == "offers" else ""
            if row.change.operation == "new":
                added.add(resource)
            may_be_a_plant = resource and resource not in resources and resource not in added
            if may_be_a_plant and (warning := _several_owners_warning(inputs, row.change, resource)):
                names_by_warning.setdefault(warning, []).append(family.name)
            if row.change.is_of_prm:
                for warning in _prm_warnings(inputs, family, place):
                    names_by_warning.setdefault(warning, []).append(family.name)
    warnings = []
    for warning, names in names_by_warning.items():
        distinct = list(dict.fromkeys(names))
        where = f"scenario {quoted(names[0])}" if len(distinct) == 1 else f"scenarios {listed(distinct, _MOST_ALIKE)}"
        warnings.append(f"In {where}, {warning}")
    if len(warnings) > _MOST_TRIED:
        return [*warnings[:_MOST_TRIED], f"The scenarios have {len(warnings) - _MOST_TRIED:,} more such warnings."]
    return warnings


def _several_owners_warning(inputs: Inputs, change: Change, plant: str) -> str:
    """A plant's name picks its units whoever has them, so it takes in joint owners, and a plant that counts twice."""
    picked = matching(inputs.tables, "offers", change.filters)
    participants = inputs.tables["offers"]["participant"][picked]
    owners = list(dict.fromkeys(filter(None, participants.tolist())))
    if len(owners) < 2:
        return ""
    return (
        f"{quoted(plant)} picks the units of {len(owners)} parties: {listed(owners, _MOST_ALIKE)}. If the case has "
        "that plant twice, the change is made twice. To pick one party's units, name them, or filter by participant."
    )


def _sets_a_pivot(family: Family, place: int) -> bool:
    """A scale just before a power of the same cells divides them by the figure about which the power turns them."""
    change = family.rows[place].change
    return any(row.change == replace(change, operation="power") for row in family.rows[place + 1 : place + 2])


def _likely_growth_rate(row: Row) -> float | None:
    """The factor of a scale that was probably meant as a rate of growth, if there is one."""
    if float(max(row.values)) >= _LEAST_LIKELY_FACTOR:
        return None
    low, high = (0.0, _LEAST_LIKELY_FACTOR) if changes_prmr(row.change) else _LIKE_A_GROWTH_RATE
    return next((float(factor) for factor in row.values if low < float(factor) <= high), None)


def _growth_warning(change: Change, factor: float) -> str:
    figure = "load" if change.is_of_load else f"{change.column} in {change.table}"
    return (
        f"a scale of {factor:.12g} cuts {figure} by {100 * (1 - factor):.12g}%. "
        f"If you meant growth of {100 * factor:.12g}%, scale by {1 + factor:.12g}."
    )


def _prm_warnings(inputs: Inputs, family: Family, place: int) -> Iterator[str]:
    """For the row in that place, which changes the PRM."""
    season = dict(family.rows[place].change.filters).get("season")
    earlier = [row.change for row in family.rows[:place] if _is_for(row.change, season)]
    others = [row.change for row in family.rows if _is_for(row.change, season)]
    has_lses = len(inputs.tables["lses"]) > 0
    lacks_prm = any(np.isnan(auction.prm_pct) for auction in inputs.auctions if season in (None, auction.season))
    is_given_a_prm = sum(change.is_of_prm for change in others) > 1
    if not has_lses and lacks_prm and not is_given_a_prm:
        yield (
            "the PRM moves nothing, because the case does not say what PRM its Initial PRMR includes. "
            "Enter prm_pct in the case's seasons table, or change load."
        )
        return
    if not has_lses and any(change.column == "initial_prmr_mw" and change.operation == "set" for change in earlier):
        yield (
            "the new PRM moves an Initial PRMR that an earlier row has set. If that figure already includes the new "
            "PRM, put the PRM's row first."
        )
    if any((change.table, change.column) == ("demand_curves", "mw") for change in others):
        yield (
            "the curves' MW follow the PRM, and another row moves them too. If that row was meant to do the same, "
            "delete it."
        )


def _is_for(change: Change, season: str | None) -> bool:
    return season is None or dict(change.filters).get("season", season) == season


def _curve_warnings(inputs: Inputs, scenarios: Scenarios) -> list[str]:
    """One for each scenario that moves Initial PRMR in its own table, and leaves a curve where it was."""
    suspects = [
        replace(family, rows=tuple(row for row in family.rows if not row.change.moves_curves))
        for family in scenarios.families
        if any(changes_prmr(row.change) and not row.change.moves_curves for row in family.rows)
    ]
    if not suspects or inputs.settings.demand != "curves":
        return []
    tried = WhatIf(inputs, Scenarios(suspects[:_MOST_TRIED], scenarios.seed))
    warnings = []
    for family, start in zip(tried.scenarios.families, tried.scenarios.starts, strict=False):
        for number in dict.fromkeys([start + family.size - 1, start]):  # one end of a grid may be the case itself
            with suppress(InputError):  # the sweep reports it
                if sentence := curves_left_behind(tried.base, tried.inputs(number)):
                    warnings.append(f"In scenario {quoted(tried.scenarios.name(number))}, {sentence} {_CURE}")
                    break
    if rest := [family.name for family in suspects[_MOST_TRIED:]]:
        others = listed(rest, _MOST_ALIKE)
        warnings.append(f"Scenarios {others} also change Initial PRMR, and the curves do not follow. {_CURE}")
    return warnings
