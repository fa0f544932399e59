"""The arguments and the output that the commands on a loss-of-load study share."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from decimal import ROUND_HALF_UP, Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pra.cli.common import progress, say, warn

if TYPE_CHECKING:
    from pra.api.adequacy import StudyResult

StudyArgument = Annotated[
    Path, typer.Argument(metavar="STUDY", help="A workbook, a folder of CSV files, or a report.", readable=False)
]


@contextmanager
def staged_progress() -> Iterator[Callable[[str, int, int], None]]:
    """A bar for each stage in turn. A stage may pass over the samples several times, and says so once."""
    with ExitStack() as stack:
        shows: dict[str, Callable[[int, int], None]] = {}
        finished: set[tuple[str, int]] = set()

        def show(stage: str, done: int, total: int) -> None:
            if stage not in shows:
                stack.close()
                shows[stage] = stack.enter_context(progress(stage))
            if done < total or (stage, total) not in finished:
                shows[stage](done, total)
            if done == total:
                finished.add((stage, total))

        yield show


def deliver(result: "StudyResult", out: Path | None, json: bool) -> None:
    """Write the workbook, then print the JSON or the summary."""
    from pra.cli.terminal import print_json, print_table
    from pra.report.study_summary import summary_blocks

    warn(result.warnings)
    if out is not None:
        result.to_excel(out)
    if json:
        print_json(result.tables)
    for block in () if json else summary_blocks(result.tables):
        rows = (list(map(_shown, row, block.formats)) for row in block.rows)
        print_table(block.title, block.headings, rows, block.left)
        print()
    if out is not None:
        say(f"Wrote {out}")


def _shown(value: object, number_format: str) -> str:
    """Rounded as Excel would show it."""
    if not number_format or value != value:
        return "" if number_format else str(value)
    last_digit = Decimal(10) ** -len(number_format.split(";")[0].partition(".")[2])
    return f"{'$' * ('$' in number_format)}{Decimal(f'{value:.15g}').quantize(last_digit, ROUND_HALF_UP) + 0:,f}"
