"""pra elect"""

from typing import Annotated

import typer

from pra.cli.common import CaseArgument, ScenariosOption, SchedulerOption, SeedOption, WorkersOption
from pra.cli.output import CsvOption, ExhibitOption, JsonOption, OutOption, Output, WorkpapersOption
from pra.cli.progress import progress


def elect(
    case: CaseArgument,
    lse: Annotated[str, typer.Option(metavar="NAME", help="The Load Serving Entity.")],
    scenarios: ScenariosOption = None,
    owner: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Another name under which it offers units. Repeat it.")
    ] = None,
    adder: Annotated[
        float | None, typer.Option(metavar="PERCENT", help="The opt-out adder. The default is the case's.")
    ] = None,
    growth: Annotated[float, typer.Option(metavar="PERCENT", help="Yearly load growth over the lock-in.")] = 0.0,
    afrap_margin: Annotated[
        float | None, typer.Option(metavar="PERCENT", help="Add an AFRAP, which MISO dropped, with this margin.")
    ] = None,
    afrap_withhold: Annotated[float, typer.Option(metavar="PERCENT", help="What the AFRAP may withhold.")] = 0.0,
    out: OutOption = None,
    json: JsonOption = False,
    csv: CsvOption = None,
    exhibit: ExhibitOption = False,
    workpapers: WorkpapersOption = False,
    seed: SeedOption = 0,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
) -> None:
    """Compare the auction, a FRAP, the RBDC opt-out and the deficiency charge for one LSE."""
    from pra.api import decisions

    output = Output.checked(out, json, csv, f"elect {lse}", case, scenarios, exhibit=exhibit, workpapers=workpapers)
    with progress() as show:
        report = decisions.elect(
            case,
            lse,
            scenarios,
            owners=owner or (),
            adder_pct=adder,
            growth_pct=growth,
            afrap_margin_pct=afrap_margin,
            afrap_withhold_pct=afrap_withhold,
            seed=seed,
            workers=workers,
            scheduler=scheduler,
            progress=show,
        )
    output.deliver_report(report)
