"""pra sweep"""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pra.cli.common import CaseArgument, SchedulerOption, SeedOption, WorkersOption, say, warn, wrote
from pra.cli.output import CsvOption, ExhibitOption, JsonOption, OutOption, Output, WorkpapersOption, default_path
from pra.cli.progress import progress
from pra.errors import InputError, SolverError

if TYPE_CHECKING:
    from pra.auction.case.inputs import Inputs

INTERRUPTED = 130
PartyOption = Annotated[
    list[str] | None, typer.Option(metavar="NAME", help="Report only this party. It may be repeated.")
]
SaveCaseOption = Annotated[
    Path | None,
    typer.Option(metavar="PATH", help="Only save the changed case, as a workbook or a folder of CSV files."),
]
ScenarioOption = Annotated[str | None, typer.Option(metavar="NAME", help="The one to save, if there are several.")]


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
    exhibit: ExhibitOption = False,
    workpapers: WorkpapersOption = False,
    party: PartyOption = None,
    save_case: SaveCaseOption = None,
    scenario: ScenarioOption = None,
    seed: SeedOption = 0,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    checkpoint: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Where to keep finished scenarios until the end.")
    ] = None,
    restart: Annotated[bool, typer.Option("--restart", help="Drop an unfinished sweep, and start again.")] = False,
) -> None:
    """Clear named what-ifs, grids and random draws. If it is interrupted, run it again to resume."""
    from pra.api.planning import sweep_report
    from pra.auction.case.inputs import read_inputs
    from pra.planning import routes
    from pra.planning.scenarios.checkpoint import Checkpoint
    from pra.planning.scenarios.named_outcomes import named_what_ifs
    from pra.tables.write.files import once_written

    check_saving(save_case, scenario, wants_report=bool(out or json or csv or exhibit or workpapers))
    if save_case:
        save(routes.changed_case(read_inputs(case), scenarios, scenario, seed, retire or ()), save_case)
        return
    label = " ".join(
        ["sweep", *([scenarios.resolve().stem] if scenarios else []), *(["retire", *retire] if retire else [])]
    )
    output = Output.checked(out, json, csv, label, case, scenarios, exhibit=exhibit, workpapers=workpapers)
    if workpapers:  # so that a sweep which cannot have them is refused before it runs
        named_what_ifs(read_inputs(case), scenarios, retire or ())
    beside_workbook = (output.workbook or default_path(case, label, ".xlsx")).with_suffix(".checkpoint")
    journal = Checkpoint(checkpoint or beside_workbook, restart=restart, is_default=checkpoint is None)
    try:
        with journal, progress() as show:
            route = routes.Route(workers, scheduler, partial(show, "Scenarios"))
            found = routes.sweep(
                read_inputs(case), scenarios, seed, route, parties=party or (), checkpoint=journal, retire=retire or ()
            )
    except KeyboardInterrupt:
        say(f"Stopped. Run the same command to resume from {journal.path}." if journal.holds_work else "Stopped.")
        raise typer.Exit(INTERRUPTED) from None
    except SolverError as error:
        if not journal.holds_work:
            raise
        raise SolverError(
            f"{error} Finished scenarios are kept in {journal.path}, so the same command resumes."
        ) from None
    if found.resumed:
        say(f"{found.resumed:,} came from the checkpoint of an earlier run.")
    output.deliver_report(sweep_report(found, retire or ()))
    once_written(journal.remove)


def check_saving(path: Path | None, scenario: str | None, wants_report: bool) -> None:
    if path and wants_report:
        raise InputError(
            "--save-case writes only the case. Leave out --out, --json, --csv, --exhibit and --workpapers, "
            "or run without it."
        )
    if scenario is not None and not path:
        raise InputError("--scenario names the scenario to save. Add --save-case with a path, or leave it out.")


def save(changed: "Inputs", path: Path) -> None:
    from pra.api.case import Case

    warn(changed.warnings)
    wrote(Case._of(changed).save(path))
