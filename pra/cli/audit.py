"""pra audit"""

from pathlib import Path
from typing import Annotated

import typer

from pra.cli.common import CaseArgument, JsonOption, OutOption, Solver, SolverOption, deliver, workbook_path

HAS_FINDINGS = 1


def audit(
    case: CaseArgument,
    outcome: Annotated[
        Path, typer.Argument(metavar="OUTCOME", help="A report, a workbook, a folder, or one CSV file of zones.")
    ],
    out: OutOption = None,
    json: JsonOption = False,
    price_tolerance: Annotated[
        float, typer.Option(metavar="USD", help="How far a price may be off, in $/MW-day.")
    ] = 0.01,
    mw_tolerance: Annotated[float, typer.Option(metavar="MW", help="How far a quantity may be off.")] = 1.0,
    solver: SolverOption = Solver.pulp,
) -> None:
    """Say whether a claimed outcome follows from the rules. With findings, the exit status is 1."""
    from pra.case.inputs import read_inputs
    from pra.oversight.audit import audit_outcome

    out = workbook_path(out, json, "audit", case, outcome)
    booklet = audit_outcome(read_inputs(case, need_offers=False), outcome, price_tolerance, mw_tolerance, solver.value)
    deliver(booklet, out, json)
    if len(booklet.tables["findings"]):
        raise typer.Exit(HAS_FINDINGS)
