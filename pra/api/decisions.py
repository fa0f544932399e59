"""Search for the best offer, choose which units to keep, or compare elections.

Each takes a Case or its path, and scenarios as a DataFrame or a path. With more than one worker, a script
must make the call under `if __name__ == "__main__":`. `progress` is told (stage, done, total).
"""

from collections.abc import Sequence
from functools import partial

import pandas as pd

from pra.api.case import Case, inputs_of
from pra.api.input_tables import PathName
from pra.api.planning import name_list, scenario_source
from pra.api.progress import Progress, in_stage
from pra.api.report import Report
from pra.planning import routes
from pra.planning.decisions.elect import compare_elections
from pra.planning.decisions.retire import choose_units
from pra.planning.decisions.strategy import Question, find_best_offer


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
    """Find a participant's best offer, beside offering at cost and self-scheduling.

    Over scenarios it also gives an offer curve, with up to `steps` prices in each zone. That curve puts `tail_weight`,
    from 0 to 1, on the worst tenth of the scenarios and the rest on the mean. In one case, `rivals` answer in turn.
    """
    inputs, route = inputs_of(case), routes.Route(workers, scheduler, in_stage(progress, "Search"))
    decide = partial(find_best_offer, inputs, Question(participant, season, steps, tail_weight, name_list(rivals)))
    return Report(routes.over_scenarios(decide, inputs, scenario_source(scenarios), seed, route))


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
    inputs, route = inputs_of(case), routes.Route(workers, scheduler, in_stage(progress, "Search"))
    decide = partial(choose_units, inputs, participant, exact)
    return Report(routes.over_scenarios(decide, inputs, scenario_source(scenarios), seed, route))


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
    inputs, route = inputs_of(case), routes.Route(workers, scheduler, in_stage(progress, "Search"))
    decide = partial(
        compare_elections, inputs, lse, name_list(owners), adder_pct, growth_pct, (afrap_margin_pct, afrap_withhold_pct)
    )
    return Report(routes.over_scenarios(decide, inputs, scenario_source(scenarios), seed, route))
