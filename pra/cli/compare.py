"""pra compare"""

from pathlib import Path
from typing import Annotated

import typer

from pra.cli.common import Solver, SolverOption
from pra.cli.output import CsvOption, JsonOption, OutOption, Output


def compare(
    a: Annotated[Path, typer.Argument(metavar="A", help="A case or a report.")],
    b: Annotated[Path, typer.Argument(metavar="B", help="Another.")],
    out: OutOption = None,
    json: JsonOption = False,
    csv: CsvOption = None,
    solver: SolverOption = Solver.highs,
) -> None:
    """List what differs between two cases, in inputs, prices, awards, payments and who pays."""
    from pra.api import comparison

    output = Output.checked(out, json, csv, f"vs {b.resolve().stem}", a, b)
    output.deliver_report(comparison.compare(a, b, solver=solver.value))
