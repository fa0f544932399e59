"""pra compare"""

from pathlib import Path
from typing import Annotated

import typer

from pra.cli.common import Solver, SolverOption
from pra.cli.output import CsvOption, ExhibitOption, JsonOption, OutOption, Output, WorkpapersOption


def compare(
    a: Annotated[Path, typer.Argument(metavar="A", help="A case or a report.")],
    b: Annotated[Path | None, typer.Argument(metavar="B", help="Another. Leave it out with --linking.")] = None,
    linking: Annotated[
        bool, typer.Option("--linking", help="Compare A's seasons cleared apart with its offers linked across them.")
    ] = False,
    party: Annotated[
        str | None, typer.Option("--party", metavar="NAME", help="Also say why this party's bill moved.")
    ] = None,
    out: OutOption = None,
    json: JsonOption = False,
    csv: CsvOption = None,
    exhibit: ExhibitOption = False,
    workpapers: WorkpapersOption = False,
    solver: SolverOption = Solver.highs,
) -> None:
    """Say what differs between two cases, why the prices moved, and who pays."""
    from pra.api import comparison

    if b is None and not linking:
        raise typer.BadParameter("Give a second case, or --linking.", param_hint="B")
    label, cases = ("linking", [a]) if b is None else (f"vs {b.resolve().stem}", [a, b])
    output = Output.checked(out, json, csv, label, *cases, exhibit=exhibit, workpapers=workpapers)
    output.deliver_report(comparison.compare(a, b, linking=linking, solver=solver.value, party=party))
