"""pra clear"""

from typing import Annotated

import typer

from pra.cli.common import CaseArgument, Solver, SolverOption
from pra.cli.output import CsvOption, JsonOption, OutOption, Output, WorkpapersOption


def clear(
    case: CaseArgument,
    out: OutOption = None,
    json: JsonOption = False,
    csv: CsvOption = None,
    party: Annotated[str | None, typer.Option(metavar="NAME", help="Give only this party's statement.")] = None,
    public: Annotated[bool, typer.Option("--public", help="Leave out all offers and party data.")] = False,
    exhibit: Annotated[
        bool, typer.Option("--exhibit", help="Write only the public pages to attach to a filing.")
    ] = False,
    workpapers: WorkpapersOption = False,
    solver: SolverOption = Solver.highs,
) -> None:
    """Clear and settle the auction, print its prices and write a workbook."""
    from pra.api.auction import Disclosed, Exhibit
    from pra.api.result_tables import refuse_with_workpapers
    from pra.auction.case.inputs import read_inputs
    from pra.auction.outcome.disclosure import Disclosure
    from pra.ranges.outcome import clear_with_ranges
    from pra.report.auction.terminal import terminal_blocks
    from pra.report.document.terminal import as_text

    label = "exhibit" if exhibit else "public" if public else f"statement {party}" if party else ""
    if workpapers:
        refuse_with_workpapers(party=party is not None, public=public, exhibit=exhibit)
    output = Output.checked(out, json, csv, label, case, workpapers=workpapers)
    view = Disclosure(clear_with_ranges(read_inputs(case), solver.value), party, public)
    output.deliver(
        Exhibit(view) if exhibit else Disclosed(view),
        lambda: print(as_text(terminal_blocks(view.figures))),
        view.outcome.inputs.caveats,
    )
