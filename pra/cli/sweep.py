"""pra sweep"""

from pathlib import Path
from typing import Annotated

import typer

from pra.cli.common import (
    CaseArgument,
    JsonOption,
    OutOption,
    SchedulerOption,
    SeedOption,
    WorkersOption,
    default_path,
    deliver,
    progress,
    say,
    workbook_path,
)

INTERRUPTED = 130


def sweep(
    case: CaseArgument,
    scenarios: Annotated[
        Path, typer.Argument(metavar="SCENARIOS", help="A CSV file, or a workbook with a scenarios sheet.")
    ],
    out: OutOption = None,
    json: JsonOption = False,
    csv: Annotated[Path | None, typer.Option(metavar="FOLDER", help="Also write each table as a CSV file.")] = None,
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
    from pra.case.inputs import read_inputs
    from pra.planning import run
    from pra.report.csv_tables import refuse_case_folder
    from pra.tables.files import refuse_overwriting, write_csv_files

    label = f"sweep {scenarios.resolve().stem}"
    out = workbook_path(out, json, label, case, scenarios)
    journal = checkpoint or (out.with_suffix(".checkpoint") if out else default_path(case, label, ".checkpoint"))
    if csv is not None:
        refuse_case_folder(csv)
        for name in ("zones", "parties", "failures"):
            refuse_overwriting(csv / f"{name}.csv", scenarios)
    try:
        with progress("Scenarios") as show:
            booklet = run.sweep(
                read_inputs(case), scenarios, seed, run.Route(workers, scheduler, show), party or (), journal, restart
            )
    except KeyboardInterrupt:
        say(f"Stopped. Run the same command to resume from {journal}." if journal.exists() else "Stopped.")
        raise typer.Exit(INTERRUPTED) from None
    if csv is not None:
        write_csv_files(csv, booklet.tables)
        say(f"Wrote {csv}")
    deliver(booklet, out, json)
    journal.unlink(missing_ok=True)
