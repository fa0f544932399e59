"""Search for the best offer, choose which units to keep, or compare elections.

Each takes a Case or its path, and scenarios as a DataFrame or a path. With more than one worker, a script
must make the call under `if __name__ == "__main__":`. `progress` is told (stage, done, total).
"""

from collections.abc import Sequence
from dataclasses import asdict
from functools import partial

import pandas as pd

from pra.api.asked import as_asked
from pra.api.case import Case, inputs_of
from pra.api.input_tables import PathName
from pra.api.planning import name_list, scenario_source
from pra.api.progress import Progress, in_stage
from pra.api.report import Report
from pra.planning import routes
from pra.planning.decisions.elect import ElectionQuestion, compare_elections
from pra.planning.decisions.retire import choose_units
from pra.planning.decisions.strategy import Question, find_best_offer
from pra.report.planning.elect import word_elections
from pra.report.planning.retire import word_unit_choice
from pra.report.planning.strategy import word_best_offer


def strategy(
    case: Case | PathName,
    participant: str,
    scenarios: pd.DataFrame | PathName | None = None,
    *,
    season: str | None = None,
    steps: int = 4,
    tail_weight: float = 0.0,
    rivals: Sequence[str] = (),
    seed: int = 0,
    workers: int | None = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Report:
    """Find a participant's best offer that passes the conduct test, beside the best of all and the plain ones.

    Over scenarios it also gives an offer curve, with up to `steps` prices in each zone. That curve puts `tail_weight`,
    from 0 to 1, on the worst tenth of the scenarios and the rest on the mean. In one case, `rivals` answer in turn.
    """
    inputs = inputs_of(case)
    route = routes.Route(workers, scheduler, in_stage(progress, "Search"))
    question = Question(participant, season, steps, tail_weight, name_list(rivals))
    source = scenario_source(scenarios)
    found = routes.over_scenarios(partial(find_best_offer, inputs, question), inputs, source, seed, route)
    return as_asked(word_best_offer(found), "strategy", asdict(question) | {"seed": seed}, source)


def retire(
    case: Case | PathName,
    participant: str,
    scenarios: pd.DataFrame | PathName | None = None,
    *,
    exact: bool = False,
    seed: int = 0,
    workers: int | None = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Report:
    """Find which of a participant's units to keep, retire or build for the year, from the case's unit_costs.

    `exact` clears every plan even where that takes minutes. The result says whether every plan was cleared.
    """
    inputs = inputs_of(case)
    route = routes.Route(workers, scheduler, in_stage(progress, "Search"))
    source = scenario_source(scenarios)
    found = routes.over_scenarios(partial(choose_units, inputs, participant, exact), inputs, source, seed, route)
    return as_asked(
        word_unit_choice(found), "retire", {"participant": participant, "exact": exact, "seed": seed}, source
    )


def elect(
    case: Case | PathName,
    lse: str,
    scenarios: pd.DataFrame | PathName | None = None,
    *,
    owners: Sequence[str] = (),
    adder_pct: float | None = None,
    growth_pct: float = 0.0,
    afrap_margin_pct: float | None = None,
    afrap_withhold_pct: float = 0.0,
    seed: int = 0,
    workers: int | None = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Report:
    """Compare the auction, a FRAP, the RBDC opt-out and the deficiency charge for one LSE.

    `owners` are other names under which it offers its units. `afrap_margin_pct` adds an AFRAP, a proposal that
    MISO dropped.
    """
    inputs = inputs_of(case)
    route = routes.Route(workers, scheduler, in_stage(progress, "Search"))
    question = ElectionQuestion(
        lse=lse,
        owners=list(name_list(owners)),
        adder_pct=adder_pct,
        growth_pct=growth_pct,
        afrap_margin_pct=afrap_margin_pct,
        afrap_withhold_pct=afrap_withhold_pct,
    )
    source = scenario_source(scenarios)
    found = routes.over_scenarios(partial(compare_elections, inputs, question), inputs, source, seed, route)
    return as_asked(word_elections(found), "elect", {**asdict(question), "seed": seed}, source)
