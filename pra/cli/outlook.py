"""pra outlook"""

from pathlib import Path
from typing import Annotated

import typer

from pra.cli.common import CaseArgument, SchedulerOption, SeedOption, WorkersOption
from pra.cli.output import CsvOption, ExhibitOption, JsonOption, OutOption, Output
from pra.cli.progress import progress
from pra.cli.sweep import PartyOption, SaveCaseOption, ScenarioOption, check_saving, save


def outlook(
    case: CaseArgument,
    changes: Annotated[Path, typer.Argument(metavar="CHANGES", help="A scenario table with a planning_year column.")],
    years: Annotated[
        int | None,
        typer.Option(metavar="N", help="Up to 20, with the case's own year. Without it, through the last change."),
    ] = None,
    party: PartyOption = None,
    out: OutOption = None,
    json: JsonOption = False,
    csv: CsvOption = None,
    exhibit: ExhibitOption = False,
    save_case: SaveCaseOption = None,
    scenario: ScenarioOption = None,
    seed: SeedOption = 0,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
) -> None:
    """Roll a case through the years ahead, and give prices, margins and bills. --save-case saves the last year."""
    from pra.api.outlook import outlook as look_ahead
    from pra.auction.case.inputs import read_inputs
    from pra.planning import routes

    check_saving(save_case, scenario, wants_report=bool(out or json or csv or exhibit))
    if save_case:
        save(routes.future_case(read_inputs(case), changes, scenario, years), save_case)
        return
    output = Output.checked(out, json, csv, f"outlook {changes.resolve().stem}", case, changes, exhibit=exhibit)
    with progress() as show:
        report = look_ahead(
            case,
            changes,
            years=years,
            parties=party or (),
            seed=seed,
            workers=workers,
            scheduler=scheduler,
            progress=show,
        )
    output.deliver_report(report)
