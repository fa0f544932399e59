"""pra sweep"""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from pra.cli.common import CaseArgument, SchedulerOption, SeedOption, WorkersOption, say, warn
from pra.cli.output import CsvOption, JsonOption, OutOption, Output, default_path
from pra.cli.progress import progress
from pra.errors import InputError

INTERRUPTED = 130


def sweep(
    case: CaseArgument,
    scenarios: Annotated[
        Path | None,
        typer.Argument(
            metavar="[SCENARIOS]", help="A CSV file, or a workbook with a scenarios sheet. --retire needs none."
        ),
    ] = None,
    retire: Annotated[
        list[str] | None,
        typer.Option(metavar="RESOURCE", help="What if it retires? Repeat it to try several, alone and together."),
    ] = None,
    out: OutOption = None,
    json: JsonOption = False,
    csv: CsvOption = None,
    party: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Report only this party. It may be repeated.")
    ] = None,
    save_case: Annotated[
        Path | None,
        typer.Option(metavar="PATH", help="Do not sweep, but save one scenario as a case: a workbook or a folder."),
    ] = None,
    scenario: Annotated[
        str | None, typer.Option(metavar="NAME", help="Which one to save, if there are several.")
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
    from pra.api.case import Case
    from pra.api.report import Report
    from pra.auction.case.inputs import read_inputs
    from pra.planning import routes

    if save_case:
        if out or json or csv:
            raise InputError(
                "--save-case writes only the case. Leave out --out, --json and --csv, or sweep without it."
            )
        changed = Case._of(routes.changed_case(read_inputs(case), scenarios, scenario, seed, retire or ()))
        warn(changed.warnings)
        say(f"Wrote {changed.save(save_case)}")
        return
    if scenario is not None:
        raise InputError("--scenario names the scenario to save. Add --save-case with a path, or leave it out.")
    label = " ".join(
        ["sweep", *([scenarios.resolve().stem] if scenarios else []), *(["retire", *retire] if retire else [])]
    )
    output = Output.checked(out, json, csv, label, case, scenarios)
    journal = checkpoint or (output.workbook or default_path(case, label, ".xlsx")).with_suffix(".checkpoint")
    try:
        with progress() as show:
            route = routes.Route(workers, scheduler, partial(show, "Scenarios"))
            answer = routes.sweep(
                read_inputs(case), scenarios, seed, route, party or (), journal, restart, retire or ()
            )
    except KeyboardInterrupt:
        say(f"Stopped. Run the same command to resume from {journal}." if journal.exists() else "Stopped.")
        raise typer.Exit(INTERRUPTED) from None
    output.deliver_report(Report(answer))
    journal.unlink(missing_ok=True)
