"""pra strategy"""

from typing import Annotated

import typer

from pra.cli.common import CaseArgument, ScenariosOption, SchedulerOption, SeasonOption, SeedOption, WorkersOption
from pra.cli.output import CsvOption, JsonOption, OutOption, Output
from pra.cli.progress import progress


def strategy(
    case: CaseArgument,
    participant: Annotated[str, typer.Option(metavar="NAME", help="Whose offers to search.")],
    scenarios: ScenariosOption = None,
    season: SeasonOption = None,
    out: OutOption = None,
    json: JsonOption = False,
    csv: CsvOption = None,
    seed: SeedOption = 0,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
) -> None:
    """Find a participant's best offer, beside offering at cost and self-scheduling."""
    from pra.api import decisions

    output = Output.checked(out, json, csv, f"strategy {participant}", case, scenarios)
    with progress() as show:
        report = decisions.strategy(
            case, participant, scenarios, season=season, seed=seed, workers=workers, scheduler=scheduler, progress=show
        )
    output.deliver_report(report)
