"""The arguments and the output that the commands on a loss-of-load study share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pra.cli.output import Output

if TYPE_CHECKING:
    from pra.api.adequacy import StudyResult

StudyArgument = Annotated[
    Path, typer.Argument(metavar="STUDY", help="A workbook, a folder of CSV files, or a report.", readable=False)
]


def deliver(result: "StudyResult", output: Output) -> None:
    from pra.cli.terminal import print_document
    from pra.report.adequacy.summary import study_summary

    output.deliver(result, lambda: print_document(study_summary(result._title, result.tables), whole=True))
