"""pra opt-out-adder"""

from pathlib import Path
from typing import Annotated

import typer

from pra.cli.output import CsvOption, JsonOption, OutOption, Output
from pra.cli.studies import StudyArgument, deliver


def opt_out_adder(
    study: StudyArgument,
    out: OutOption = None,
    json: JsonOption = False,
    csv: CsvOption = None,
    over: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="CASE",
            help="A past auction to lay the curves over. Give one for each year. STUDY is then a case with curves.",
        ),
    ] = None,
) -> None:
    """Find the RBDC opt-out adder, from a study's clearing_margins or from curves laid over past auctions."""
    from pra.api.adequacy import opt_out_adder as find_adder

    output = Output.checked(out, json, csv, "adder", study, *(over or ()))
    deliver(find_adder(study, over=over or ()), output)
