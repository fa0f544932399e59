"""Search for the best offer, or compare elections.

Each takes a Case or its path, and scenarios as a DataFrame or a path. With more than one worker, a script
must make the call under `if __name__ == "__main__":`. `progress` is told (stage, done, total).
"""

from functools import partial

import pandas as pd

from pra.api.case import Case, inputs_of
from pra.api.input_tables import PathName
from pra.api.planning import scenario_source
from pra.api.progress import Progress, in_stage
from pra.api.report import Report
from pra.planning import routes
from pra.planning.decisions.elect import compare_elections
from pra.planning.decisions.strategy import find_best_offer


def strategy(
    case: Case | PathName,
    participant: str,
    scenarios: pd.DataFrame | PathName | None = None,
    *,
    season: str | None = None,
    seed: int = 0,
    workers: int | None = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Report:
    """Find a participant's best offer, beside offering at cost and self-scheduling."""
    inputs, route = inputs_of(case), routes.Route(workers, scheduler, in_stage(progress, "Search"))
    decide = partial(find_best_offer, inputs, participant, season)
    return Report(routes.over_scenarios(decide, inputs, scenario_source(scenarios), seed, route))


def elect(
    case: Case | PathName,
    lse: str,
    scenarios: pd.DataFrame | PathName | None = None,
    *,
    adder_pct: float | None = None,
    growth_pct: float = 0.0,
    seed: int = 0,
    workers: int | None = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Report:
    """Compare the auction, a FRAP, the RBDC opt-out and the deficiency charge for one LSE."""
    inputs, route = inputs_of(case), routes.Route(workers, scheduler, in_stage(progress, "Search"))
    decide = partial(compare_elections, inputs, lse, adder_pct, growth_pct)
    return Report(routes.over_scenarios(decide, inputs, scenario_source(scenarios), seed, route))
