"""pra dispatch"""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from pra.cli.common import warn
from pra.cli.output import CsvOption, JsonOption, OutOption, Output
from pra.cli.progress import progress

MOST_ROWS_SHOWN = 15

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
    csv: CsvOption = None,
    interval: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Clear only this interval. It may be given again.")
    ] = None,
    preset: PresetOption = None,
    voll: VollOption = None,
) -> None:
    """Clear energy and reserves together, print their prices and write a workbook.

    Which resources are on line is an input. To choose them, use `pra commit`.
    """
    from pra.api import energy
    from pra.cli.terminal import print_document
    from pra.energy.market.inputs import read_market
    from pra.report.energy.summary import dispatch_summary
    from pra.report.energy.workbooks import left_out

    output = Output.checked(out, json, csv, "dispatch", market)
    checked = energy.Market._of(read_market(market, {"preset": preset, "voll_usd_mwh": voll}))
    with progress() as show:
        cleared = energy.dispatch(checked, interval or None, progress=show)
        cleared._results.cleared.share_ties(partial(show, "Equal offers"))
    if output.workbook is not None and csv is None:
        warn(left_out(cleared._results))
    output.deliver(cleared, lambda: print_document(dispatch_summary(cleared._results, MOST_ROWS_SHOWN), whole=True))
