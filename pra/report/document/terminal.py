"""A document as plain text. Users' text is never read as markup."""

from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text as RichText

from pra.report.document.charts import Chart
from pra.report.document.model import Block, Heading, Table
from pra.report.document.units import printed_rows
from pra.tables.results import TEXT


def as_text(blocks: Iterable[Block]) -> str:
    """Charts are left to the workbook and the page."""
    lines: list[str] = []
    after_table = False
    for block in blocks:
        if isinstance(block, Chart):
            continue
        if lines and (after_table or isinstance(block, Table | Heading)):
            lines.append("")
        after_table = isinstance(block, Table)
        if isinstance(block, Table):
            headings = [column.heading.replace("\n", " ") for column in block.columns]
            rows = [[cell.text for cell in row] for row in printed_rows(block)]
            lines += [grid(block.title, headings, rows, [c.unit == TEXT for c in block.columns]), *block.notes]
        else:
            lines.append(block if isinstance(block, str) else block.text)
    return "\n".join(lines)


def grid(title: str, headings: Sequence[str], rows: Iterable[Sequence[str]], is_text: Sequence[bool]) -> str:
    """A wide table runs on, because a cut figure would mislead."""
    table = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for heading, left in zip(headings, is_text, strict=True):
        table.add_column(RichText(heading), justify="left" if left else "right", no_wrap=True)
    for row in rows:
        table.add_row(*map(RichText, row))
    console = Console(width=100_000, highlight=False)
    with console.capture() as captured:
        console.print(RichText(title, style="bold"), table, sep="\n")
    return "\n".join(line.rstrip() for line in captured.get().splitlines())
