"""The base case and each named what-if, cleared and settled in full."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import pandas as pd

from pra.auction.case.inputs import Inputs
from pra.auction.outcome.outcome import Outcome
from pra.errors import InputError, SolverError
from pra.planning.scenarios.reader import read_scenarios, with_retirements
from pra.planning.scenarios.scenarios import BASE_CASE, Scenarios
from pra.planning.scenarios.what_if import WhatIf

MOST_WITH_LEDGERS = 25
"""A full-size case has some 20,000 rows of formulas, and Excel is slow with many more than this many of those."""


def named_what_ifs(inputs: Inputs, source: Path | pd.DataFrame | None, retire: Sequence[str]) -> Scenarios:
    """The scenarios of a sweep, if each can have its ledger in the workpapers."""
    scenarios = Scenarios([]) if source is None else read_scenarios(inputs, source, 0)[0]
    if retire:
        scenarios = with_retirements(inputs, scenarios, retire)
    if drawn := [family.name for family in scenarios.families if family.draws]:
        raise InputError(
            f"Workpapers are for named what-ifs, and {drawn[0]!r} is a set of random draws. Leave its rows out, or "
            "save one draw with --save-case and compare it with the case."
        )
    if len(scenarios) > MOST_WITH_LEDGERS:
        raise InputError(
            f"Workpapers hold the ledgers of at most {MOST_WITH_LEDGERS} what-ifs, and this sweep has "
            f"{len(scenarios):,}. Sweep only those that you will file."
        )
    return scenarios


def named_outcomes(inputs: Inputs, source: pd.DataFrame | None, retire: Sequence[str]) -> dict[str, Outcome]:
    """The base case comes first. A what-if that cannot be cleared is left out, as the sweep's warnings say."""
    scenarios = named_what_ifs(inputs, source, retire)
    what_if = WhatIf(inputs, scenarios)
    names = [scenarios.name(number) for number in range(len(scenarios))]
    base_name = BASE_CASE.name(0)
    while base_name in names:
        base_name += " (unchanged)"
    outcomes = {base_name: Outcome.of(inputs, "highs")}
    for number, name in enumerate(names):
        with suppress(InputError, SolverError):
            outcomes[name] = Outcome.of(what_if.inputs(number), "highs")
    return outcomes
