"""pra screen"""

from pra.cli.common import CaseArgument, JsonOption, OutOption, Solver, SolverOption, deliver, workbook_path


def screen(
    case: CaseArgument, out: OutOption = None, json: JsonOption = False, solver: SolverOption = Solver.highs
) -> None:
    """Test for market power: concentration, pivotal suppliers, conduct and impact."""
    from pra.case.inputs import read_inputs
    from pra.oversight.screen import screen_case

    out = workbook_path(out, json, "screen", case)
    deliver(screen_case(read_inputs(case), solver.value), out, json)
