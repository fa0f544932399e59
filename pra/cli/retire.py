"""pra retire"""

from typing import Annotated

import typer

from pra.cli.common import CaseArgument, ScenariosOption, SchedulerOption, SeedOption, WorkersOption
from pra.cli.output import CsvOption, ExhibitOption, JsonOption, OutOption, Output
from pra.cli.progress import progress


def retire(
    case: CaseArgument,
    participant: Annotated[str, typer.Option(metavar="NAME", help="Whose units to judge.")],
    scenarios: ScenariosOption = None,
    exact: Annotated[bool, typer.Option("--exact", help="Clear every plan, even if that takes minutes.")] = False,
    out: OutOption = None,
    json: JsonOption = False,
    csv: CsvOption = None,
    exhibit: ExhibitOption = False,
    seed: SeedOption = 0,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
) -> None:
    """Find which units to keep, retire or build for the year."""
    from pra.api import decisions

    output = Output.checked(out, json, csv, f"retire {participant}", case, scenarios, exhibit=exhibit)
    with progress() as show:
        report = decisions.retire(
            case, participant, scenarios, exact=exact, seed=seed, workers=workers, scheduler=scheduler, progress=show
        )
    output.deliver_report(report)
