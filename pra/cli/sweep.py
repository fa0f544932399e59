"""pra sweep"""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from pra.cli.common import CaseArgument, SchedulerOption, SeedOption, WorkersOption, say
from pra.cli.output import CsvOption, JsonOption, OutOption, Output, default_path
from pra.cli.progress import progress

INTERRUPTED = 130


def sweep(
    case: CaseArgument,
    scenarios: Annotated[
        Path, typer.Argument(metavar="SCENARIOS", help="A CSV file, or a workbook with a scenarios sheet.")
    ],
    out: OutOption = None,
    json: JsonOption = False,
    csv: CsvOption = None,
    party: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Report only this party. It may be repeated.")
    ] = None,
    seed: SeedOption = 0,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    checkpoint: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Where to keep finished scenarios until the end.")
    ] = None,
    restart: Annotated[bool, typer.Option("--restart", help="Drop an unfinished sweep, and start again.")] = False,
) -> None:
    """Clear named what-ifs, grids and random draws. If it is interrupted, run it again to resume."""
    from pra.api.report import Report
    from pra.auction.case.inputs import read_inputs
    from pra.planning import routes

    label = f"sweep {scenarios.resolve().stem}"
    output = Output.checked(out, json, csv, label, case, scenarios)
    journal = checkpoint or (output.workbook or default_path(case, label, ".xlsx")).with_suffix(".checkpoint")
    try:
        with progress() as show:
            route = routes.Route(workers, scheduler, partial(show, "Scenarios"))
            answer = routes.sweep(read_inputs(case), scenarios, seed, route, party or (), journal, restart)
    except KeyboardInterrupt:
        say(f"Stopped. Run the same command to resume from {journal}." if journal.exists() else "Stopped.")
        raise typer.Exit(INTERRUPTED) from None
    output.deliver_report(Report(answer))
    journal.unlink(missing_ok=True)
