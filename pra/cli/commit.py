"""pra commit"""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from pra.cli.common import warn
from pra.cli.dispatch import MOST_ROWS_SHOWN, PresetOption, VollOption
from pra.cli.output import CsvOption, JsonOption, OutOption, Output
from pra.cli.progress import progress

GapOption = Annotated[
    float,
    typer.Option(metavar="PCT", help="Stop a commitment once its cost is proved within this percent of the least."),
]
TimeLimitOption = Annotated[
    float,
    typer.Option(metavar="SECONDS", help="Stop it then, with the best schedule found. Day by day, it is for each day."),
]


class Objective(StrEnum):
    day_ahead = "day_ahead"
    rac = "rac"
    lac = "lac"


def commit(
    market: Annotated[
        Path,
        typer.Argument(
            metavar="MARKET", help="A workbook, a folder of CSV files, a report or a pglib-uc file.", readable=False
        ),
    ],
    out: OutOption = None,
    json: JsonOption = False,
    csv: CsvOption = None,
    objective: Annotated[
        Objective,
        typer.Option(
            help="The day-ahead market, Reliability Assessment Commitment or Look-Ahead Commitment.",
            case_sensitive=False,
        ),
    ] = Objective.day_ahead,
    gap: GapOption = 0.1,
    time_limit: TimeLimitOption = 600.0,
    after: Annotated[
        Path | None,
        typer.Option(metavar="RESULT", help="An earlier run's workbook or CSV files. Its commitments stand."),
    ] = None,
    day_by_day: Annotated[
        bool, typer.Option("--day-by-day", help="Commit one day at a time, as is always done for over a week.")
    ] = False,
    preset: PresetOption = None,
    voll: VollOption = None,
) -> None:
    """Choose which resources are on line, and find LMPs, ELMPs and make-whole payments."""
    from pra.api import commitment
    from pra.api.energy import Market
    from pra.cli.terminal import print_document
    from pra.energy.market.inputs import read_market
    from pra.report.energy.summary import commitment_summary
    from pra.report.energy.workbooks import left_out

    output = Output.checked(out, json, csv, objective.value.replace("_", " "), market, after)
    checked = Market._of(read_market(market, {"preset": preset, "voll_usd_mwh": voll}))
    with progress() as show:
        found = commitment.commit(
            checked, objective.value, gap=gap, time_limit=time_limit, after=after, day_by_day=day_by_day, progress=show
        )
    if output.workbook is not None and csv is None:
        warn(left_out(found._results))
    output.deliver(found, lambda: print_document(commitment_summary(found._results, MOST_ROWS_SHOWN), whole=True))
