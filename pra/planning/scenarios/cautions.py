"""Warn of scenarios that are valid, but whose answer would mislead."""

from contextlib import suppress
from dataclasses import replace

from pra.auction.case.inputs import Inputs
from pra.auction.outcome.unset_rules import unset_rules_notices
from pra.batch.clearing import clear_year
from pra.errors import InputError
from pra.planning.scenarios.changes import changes_prmr
from pra.planning.scenarios.following import curves_left_behind
from pra.planning.scenarios.scenarios import Scenarios
from pra.planning.scenarios.what_if import WhatIf
from pra.tables.spelling import listed, quoted

_MOST_TRIED = 20
_CURE = "To move the curves too, make the change in the table load."


def rules_warnings(inputs: Inputs, where: str = "") -> list[str]:
    """For a case that sets no `rules`: what the rules in force would change. `where` opens each warning."""
    if inputs.settings.rules:
        return []
    return [where + notice.text for notice in unset_rules_notices(inputs, clear_year(inputs.auctions, inputs.settings))]


def curve_warnings(inputs: Inputs, scenarios: Scenarios) -> list[str]:
    """One for each scenario that moves Initial PRMR, other than through load, and leaves a curve where it was."""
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
        for number in (start + family.size - 1, start):  # one end of a grid may be the case itself
            with suppress(InputError):  # the sweep reports it
                if sentence := curves_left_behind(tried.base, tried.inputs(number)):
                    warnings.append(f"In scenario {quoted(tried.scenarios.name(number))}, {sentence} {_CURE}")
                    break
    if rest := [family.name for family in suspects[_MOST_TRIED:]]:
        warnings.append(f"Scenarios {listed(rest, 3)} also change Initial PRMR, and the curves do not follow. {_CURE}")
    return warnings
