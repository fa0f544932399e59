"""pra explain"""

from typing import Annotated

import typer

from pra.cli.common import CaseArgument, SeasonOption, Solver, SolverOption, warn


def explain(
    case: CaseArgument,
    zone: Annotated[str | None, typer.Option(metavar="NAME", help="One zone. Without it, all.")] = None,
    season: SeasonOption = None,
    solver: SolverOption = Solver.highs,
) -> None:
    """Say in plain sentences why a price is what it is."""
    from pra import clear, read_case

    result = clear(read_case(case), solver.value)
    warn(result.warnings)
    print(result.explain(zone, season))
