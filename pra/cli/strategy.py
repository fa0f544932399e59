"""pra strategy"""

from functools import partial
from typing import Annotated

import typer

from pra.cli.common import (
    CaseArgument,
    JsonOption,
    OutOption,
    ScenariosOption,
    SchedulerOption,
    SeasonOption,
    SeedOption,
    WorkersOption,
    deliver,
    progress,
    workbook_path,
)


def strategy(
    case: CaseArgument,
    participant: Annotated[str, typer.Option(metavar="NAME", help="Whose offers to study.")],
    scenarios: ScenariosOption = None,
    season: SeasonOption = None,
    out: OutOption = None,
    json: JsonOption = False,
    seed: SeedOption = 0,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
) -> None:
    """Find a participant's best offer, beside offering at cost and self-scheduling."""
    from pra.case.inputs import read_inputs
    from pra.planning.run import Route, over_scenarios
    from pra.planning.strategy import study_strategy

    out = workbook_path(out, json, f"strategy {participant}", case, scenarios or case)
    inputs = read_inputs(case)
    with progress("Search") as show:
        study = partial(study_strategy, inputs, participant, season)
        booklet = over_scenarios(study, inputs, scenarios, seed, Route(workers, scheduler, show))
    deliver(booklet, out, json)
