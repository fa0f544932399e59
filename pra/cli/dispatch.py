"""pra dispatch"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pra.cli.common import JsonOption, OutOption, progress, say, warn, workbook_path

if TYPE_CHECKING:
    from pra.energy.results import Results

_MOST_ROWS_SHOWN = 15

PresetOption = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        help="Demand curves: miso_2022, miso_schedule_28, or caiso, isone, nyiso, pjm, spp or ercot with _2014.",
    ),
]
VollOption = Annotated[float | None, typer.Option(metavar="USD", help="Value of Lost Load, in $/MWh.")]


def dispatch(
    market: Annotated[
        Path, typer.Argument(metavar="MARKET", help="A workbook, a folder of CSV files, or a report.", readable=False)
    ],
    out: OutOption = None,
    json: JsonOption = False,
    csv: Annotated[Path | None, typer.Option(metavar="FOLDER", help="Also write each table as a CSV file.")] = None,
    interval: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Clear only this interval. It may be given again.")
    ] = None,
    preset: PresetOption = None,
    voll: VollOption = None,
) -> None:
    """Clear energy and reserves together, print their prices and write a workbook.

    Which resources are on line is an input. With neither --out nor --json, the workbook goes under reports/.
    """
    from pra.cli.terminal import print_json
    from pra.energy.clearing import clear_market
    from pra.energy.columns import DISPATCH_TABLES
    from pra.energy.inputs import read_market
    from pra.energy.results import Results
    from pra.report import energy as report

    out = workbook_path(out, json, "dispatch", market)
    if csv is not None:
        report.check_dispatch_folder(csv, market)
    checked = read_market(market, {"preset": preset, "voll_usd_mwh": voll})
    with progress("Intervals") as show:
        results = Results(clear_market(checked, checked.choose(interval or None), show))
    warn(results.warnings)
    if out is not None:
        warn(report.left_out(results) if csv is None else ())
        report.write_dispatch_report(out, results)
    if csv is not None:
        report.write_dispatch_tables(csv, results)
    if json:
        print_json({name: results.table(name) for name in DISPATCH_TABLES})
    else:
        _print_summary(results)
    for path in filter(None, (out, csv)):
        say(f"Wrote {path}")


def _print_summary(results: "Results") -> None:
    from pra.cli.terminal import print_table
    from pra.outcome.words import usd
    from pra.report.dispatch_summary import headline, sections

    print(f"{results.market.settings.name}. {headline(results)}")
    for section in sections(results):
        rows = [
            [v if isinstance(v, str) else f"{v:,.1f}" if i in section.mw_columns else usd(v) for i, v in enumerate(row)]
            for row in section.rows[:_MOST_ROWS_SHOWN]
        ]
        print()
        print_table(section.title, section.headings, rows)
        if more := section.rows[_MOST_ROWS_SHOWN:]:
            print(f"And {len(more):,} more.")
