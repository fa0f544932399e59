"""pra clear"""

from typing import TYPE_CHECKING, Annotated

import typer

from pra.cli.common import CaseArgument, Solver, SolverOption
from pra.cli.output import CsvOption, JsonOption, OutOption, Output, WorkpapersOption

if TYPE_CHECKING:
    from pra.auction.outcome.disclosure import Disclosure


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

    label = "exhibit" if exhibit else "public" if public else f"statement {party}" if party else ""
    if workpapers:
        refuse_with_workpapers(party=party is not None, public=public, exhibit=exhibit)
    output = Output.checked(out, json, csv, label, case, workpapers=workpapers)
    view = Disclosure(clear_with_ranges(read_inputs(case), solver.value), party, public)
    output.deliver(
        Exhibit(view) if exhibit else Disclosed(view), lambda: _print_summary(view), view.outcome.inputs.caveats
    )


def _print_summary(view: "Disclosure") -> None:
    from pra.auction.outcome.causes import binding_limits
    from pra.cli.terminal import print_table
    from pra.report.auction.ranges import range_sentences
    from pra.report.auction.statement import bill_sentence
    from pra.tables.words import mw, usd

    zones, seasons = view.tables["zones"], [auction.season for auction in view.outcome.inputs.auctions]
    cells = {}
    for row in zones.itertuples():
        rule = (
            row.price_set_by
            if row.price_set_by in ("shortage", "price cap", "annual cap", "truncation")
            else row.binding
        )
        cells[row.zone, row.season] = f"{f'({rule}) ' if rule else ''}{usd(row.acp)}"
    rows = [[zone, *(cells.get((zone, season), "") for season in seasons)] for zone in zones["zone"].unique()]
    print_table(f"{view.outcome.inputs.settings.name}: ACP in $/MW-day, with what binds", ["Zone", *seasons], rows)
    print()
    if view.party is not None:
        print(bill_sentence(view.figures))
    else:
        for season, name in zip(view.outcome.seasons, seasons, strict=True):
            cleared_mw, prmr_mw = season.solved.cleared_mw.sum(), season.solved.auction.initial_prmr_mw.sum()
            print(f"{name}: {mw(round(cleared_mw, 1))} clear, against an Initial PRMR of {mw(round(prmr_mw, 1))}.")
            for line in binding_limits(season):
                print(f"  {line}.")
    for sentence in range_sentences(view.figures) if view.outcome.ranges else ():
        print(sentence)
    for caveat in view.outcome.inputs.caveats:
        print(caveat)
