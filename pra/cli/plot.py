"""pra plot"""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from pra.cli.common import CaseArgument, SeasonOption, Solver, SolverOption, warn, wrote
from pra.cli.output import default_path


class Kind(StrEnum):
    curves = "curves"
    topology = "topology"


def plot(
    case: CaseArgument,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="A .png, .svg or .pdf file.")] = None,
    kind: Annotated[
        Kind | None, typer.Option(help="Which figure. With --out, the default is curves.", case_sensitive=False)
    ] = None,
    season: SeasonOption = None,
    solver: SolverOption = Solver.highs,
) -> None:
    """Draw the crossing curves, or the topology with its flows and binding limits.

    With neither --out nor --kind, both figures go under reports/.
    """
    from pra import clear, read_case

    result = clear(read_case(case), solver.value)
    warn(result.warnings)
    for figure in [kind or Kind.curves] if kind or out else Kind:
        path = out or default_path(case, f"{figure} {season or ''}", ".png")
        result.plot(path, kind=figure.value, season=season)
        wrote(path)
