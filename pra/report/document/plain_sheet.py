"""Write blocks on a sheet with one cell for each figure, for the sheets whose rows users' programs read."""

from collections.abc import Iterable

from pra.report.document.model import Heading, Table, Text
from pra.report.document.units import printed_rows
from pra.report.style import CAUTION, NOTE, SECTION, TITLE, TOTAL, WRAPPED, Page
from pra.tables.write.xlsx_writer import PLAIN

PlainBlock = str | Text | Heading | Table
_TONES = {"label": SECTION, "title": TITLE, "answer": WRAPPED, "caution": CAUTION, "note": NOTE}


def add_blocks(page: Page, blocks: Iterable[PlainBlock]) -> dict[str, range]:
    """Returns the sheet's rows that hold each table's figures, by the table's title or else its first heading."""
    places = {}
    for block in blocks:
        if isinstance(block, Table):
            places[block.title or block.columns[0].heading] = _add_table(page, block)
        elif isinstance(block, Heading):
            page.section(block.text)
        elif isinstance(block, Text):
            page.text(block.text, _TONES[block.tone])
        else:
            page.text(block)
    return places


def _add_table(page: Page, table: Table) -> range:
    if table.title:
        page.section(table.title)
    else:
        page.row += 1
    page.heading([column.heading for column in table.columns])
    first = page.row + 1
    for number, (given, cells) in enumerate(zip(table.rows, printed_rows(table), strict=True)):
        cells = cells[: len(given)]
        look = TOTAL if table.is_bold(number) else PLAIN
        page.line([cell.value for cell in cells], [cell.number_format for cell in cells], look)
    rows = range(first, page.row + 1)
    for note in table.notes:
        page.text(note, NOTE)
    return rows
