"""The arguments and the output that the commands on a loss-of-load study share."""

from decimal import ROUND_HALF_UP, Decimal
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
    from pra.cli.terminal import print_table
    from pra.report.adequacy.summary import summary_blocks

    def print_summary() -> None:
        for block in summary_blocks(result.tables):
            rows = (list(map(_shown, row, block.formats)) for row in block.rows)
            print_table(block.title, block.headings, rows, block.left)
            print()

    output.deliver(result, print_summary)


def _shown(value: object, number_format: str) -> str:
    """Rounded as Excel would show it."""
    if not number_format or value != value:
        return "" if number_format else str(value)
    last_digit = Decimal(10) ** -len(number_format.split(";")[0].partition(".")[2])
    return f"{'$' * ('$' in number_format)}{Decimal(f'{value:.15g}').quantize(last_digit, ROUND_HALF_UP) + 0:,f}"
