"""pra audit"""

from pathlib import Path
from typing import Annotated

import typer

from pra.cli.common import Solver, SolverOption
from pra.cli.output import CsvOption, ExhibitOption, JsonOption, OutOption, Output

HAS_FINDINGS = 1


def audit(
    case: Annotated[
        Path,
        typer.Argument(
            metavar="CASE", help="A case. Or, with no OUTCOME, a posting or a full workbook.", readable=False
        ),
    ],
    outcome: Annotated[
        Path | None,
        typer.Argument(
            metavar="[OUTCOME]", help="A report, an exhibit, workpapers, a folder, or one CSV file of zones."
        ),
    ] = None,
    out: OutOption = None,
    json: JsonOption = False,
    csv: CsvOption = None,
    exhibit: ExhibitOption = False,
    price_tolerance: Annotated[
        float, typer.Option(metavar="USD", help="How far a price may be off, in $/MW-day.")
    ] = 0.01,
    mw_tolerance: Annotated[float, typer.Option(metavar="MW", help="How far a quantity may be off.")] = 1.0,
    curve_tolerance: Annotated[
        float | None,
        typer.Option(metavar="MW", help="How far curves read off a chart may be off. It loosens no other check."),
    ] = None,
    second_input: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="For an exhibit: the scenarios or the second case that it was made with."),
    ] = None,
    solver: SolverOption = Solver.pulp,
) -> None:
    """Say whether a claimed outcome follows from the rules. With findings, the exit status is 1."""
    from pra.api import reviews

    output = Output.checked(out, json, csv, "audit", case, outcome, second_input, exhibit=exhibit)
    report = reviews.audit(
        case,
        outcome,
        price_tolerance=price_tolerance,
        mw_tolerance=mw_tolerance,
        curve_tolerance=curve_tolerance,
        second_input=second_input,
        solver=solver.value,
    )
    output.deliver_report(report)
    if len(report.findings):
        raise typer.Exit(HAS_FINDINGS)
