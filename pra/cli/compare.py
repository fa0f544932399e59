"""pra compare"""

from pathlib import Path
from typing import Annotated

import typer

from pra.cli.common import JsonOption, OutOption, Solver, SolverOption, deliver, workbook_path


def compare(
    a: Annotated[Path, typer.Argument(metavar="A", help="A case or a report.")],
    b: Annotated[Path, typer.Argument(metavar="B", help="Another.")],
    out: OutOption = None,
    json: JsonOption = False,
    solver: SolverOption = Solver.highs,
) -> None:
    """List what differs between two cases, in inputs, prices, awards and payments."""
    from pra.case.inputs import read_inputs
    from pra.oversight.compare import compare_cases

    out = workbook_path(out, json, f"vs {b.resolve().stem}", a, b)
    deliver(compare_cases(read_inputs(a), read_inputs(b), solver.value), out, json)
