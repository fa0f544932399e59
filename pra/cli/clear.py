"""pra clear"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pra.cli.common import CaseArgument, JsonOption, OutOption, Solver, SolverOption, say, warn, workbook_path

if TYPE_CHECKING:
    from pra.outcome.disclosure import Disclosure


def clear(
    case: CaseArgument,
    out: OutOption = None,
    json: JsonOption = False,
    csv: Annotated[Path | None, typer.Option(metavar="FOLDER", help="Also write each table as a CSV file.")] = None,
    party: Annotated[str | None, typer.Option(metavar="NAME", help="Give only this party's statement.")] = None,
    public: Annotated[bool, typer.Option("--public", help="Leave out all offers and party data.")] = False,
    solver: SolverOption = Solver.highs,
) -> None:
    """Clear and settle the auction, print its prices and write a workbook.

    With neither --out nor --json, the workbook goes under reports/.
    """
    from pra.case.inputs import read_inputs
    from pra.cli.terminal import print_json
    from pra.outcome.disclosure import Disclosure
    from pra.outcome.outcome import Outcome
    from pra.report.csv_tables import check_folder, write_tables
    from pra.report.workbook import write_report

    out = workbook_path(out, json, "public" if public else f"statement {party}" if party else "", case)
    view = Disclosure(Outcome.of(read_inputs(case), solver.value), party, public)
    warn(Disclosure(view.outcome).warnings)
    if csv is not None:
        check_folder(csv, view)
    if out is not None:
        write_report(out, view)
    if csv is not None:
        write_tables(csv, view)
    if json:
        print_json(view.tables)
    else:
        _print_summary(view)
    for path in filter(None, (out, csv)):
        say(f"Wrote {path}")


def _print_summary(view: "Disclosure") -> None:
    from pra.cli.terminal import print_table
    from pra.outcome.causes import binding_limits
    from pra.outcome.words import mw, usd

    zones, seasons = view.tables["zones"], [market.season for market in view.outcome.inputs.markets]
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
        net = float(view.tables["party_totals"]["net_usd"].sum())
        print(f"{view.party} {'pays' if net >= 0 else 'receives'} {usd(abs(net))} over the year.")
        return
    for season, name in zip(view.outcome.seasons, seasons, strict=True):
        cleared_mw, prmr_mw = season.solved.cleared_mw.sum(), season.solved.market.initial_prmr_mw.sum()
        print(f"{name}: {mw(round(cleared_mw, 1))} clear, against an Initial PRMR of {mw(round(prmr_mw, 1))}.")
        for line in binding_limits(season):
            print(f"  {line}.")
