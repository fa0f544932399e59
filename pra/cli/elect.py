"""pra elect"""

from functools import partial
from typing import Annotated

import typer

from pra.cli.common import (
    CaseArgument,
    JsonOption,
    OutOption,
    ScenariosOption,
    SchedulerOption,
    SeedOption,
    WorkersOption,
    deliver,
    progress,
    workbook_path,
)


def elect(
    case: CaseArgument,
    lse: Annotated[str, typer.Option(metavar="NAME", help="The Load Serving Entity.")],
    scenarios: ScenariosOption = None,
    adder: Annotated[
        float | None, typer.Option(metavar="PERCENT", help="The opt-out adder. The default is the case's.")
    ] = None,
    growth: Annotated[float, typer.Option(metavar="PERCENT", help="Yearly load growth over the lock-in.")] = 0.0,
    out: OutOption = None,
    json: JsonOption = False,
    seed: SeedOption = 0,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
) -> None:
    """Compare the auction, a FRAP, the RBDC opt-out and the deficiency charge for one LSE."""
    from pra.case.inputs import read_inputs
    from pra.planning.elect import study_election
    from pra.planning.run import Route, over_scenarios

    out = workbook_path(out, json, f"elect {lse}", case, scenarios or case)
    inputs = read_inputs(case)
    with progress("Search") as show:
        study = partial(study_election, inputs, lse, adder, growth)
        booklet = over_scenarios(study, inputs, scenarios, seed, Route(workers, scheduler, show))
    deliver(booklet, out, json)
