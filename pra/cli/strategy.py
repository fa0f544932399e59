"""pra strategy"""

from typing import Annotated

import typer

from pra.cli.common import CaseArgument, ScenariosOption, SchedulerOption, SeasonOption, SeedOption, WorkersOption
from pra.cli.output import CsvOption, ExhibitOption, JsonOption, OutOption, Output
from pra.cli.progress import progress


def strategy(
    case: CaseArgument,
    participant: Annotated[str, typer.Option(metavar="NAME", help="Whose offers to search.")],
    scenarios: ScenariosOption = None,
    season: SeasonOption = None,
    steps: Annotated[int, typer.Option(metavar="N", help="Over scenarios: the offer curve's prices in a zone.")] = 4,
    tail_weight: Annotated[
        float, typer.Option(metavar="SHARE", help="Over scenarios: the curve's weight on the worst tenth, 0 to 1.")
    ] = 0.0,
    rival: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="A participant that answers in turn. Repeat it.")
    ] = None,
    out: OutOption = None,
    json: JsonOption = False,
    csv: CsvOption = None,
    exhibit: ExhibitOption = False,
    seed: SeedOption = 0,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
) -> None:
    """Find a participant's best offer, beside offering at cost and self-scheduling."""
    from pra.api import decisions

    output = Output.checked(out, json, csv, f"strategy {participant}", case, scenarios, exhibit=exhibit)
    with progress() as show:
        report = decisions.strategy(
            case,
            participant,
            scenarios,
            season=season,
            steps=steps,
            tail_weight=tail_weight,
            rivals=rival or (),
            seed=seed,
            workers=workers,
            scheduler=scheduler,
            progress=show,
        )
    output.deliver_report(report)
