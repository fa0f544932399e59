"""pra screen"""

from pra.cli.common import CaseArgument, Solver, SolverOption
from pra.cli.output import CsvOption, ExhibitOption, JsonOption, OutOption, Output


def screen(
    case: CaseArgument,
    out: OutOption = None,
    json: JsonOption = False,
    csv: CsvOption = None,
    exhibit: ExhibitOption = False,
    solver: SolverOption = Solver.highs,
) -> None:
    """Test for market power: concentration, pivotal suppliers, conduct and impact."""
    from pra.api import reviews

    output = Output.checked(out, json, csv, "screen", case, exhibit=exhibit)
    output.deliver_report(reviews.screen(case, solver=solver.value))
