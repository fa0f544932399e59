"""Write a document on one sheet, so that it prints full size on Letter pages."""

import itertools
from collections.abc import Callable, Sequence
from pathlib import Path

from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, TwoCellAnchor
from openpyxl.styles import Border, Side
from openpyxl.worksheet.cell_range import CellRange
from openpyxl.worksheet.pagebreak import Break

from pra.report.chart_page import store_points
from pra.report.document.charts import Chart
from pra.report.document.excel_charts import draw_charts
from pra.report.document.layout import PAGE_DIGITS, Row, lay_out
from pra.report.document.model import Document
from pra.report.style import Page
from pra.tables.read.grid import letter
from pra.tables.run import Run
from pra.tables.write.xlsx_writer import Book, Sheet

EXHIBIT_SHEET = "exhibit"
POINTS_SHEET = "figure_data"
"""A hidden sheet, which holds what the document's charts draw and nothing more."""
_RULE = Border(bottom=Side("hair", color="A6A6A6"))
_LONGEST_HEAD = 100


def write_exhibit(path: Path, document: Document, run: Run | None = None) -> None:
    """A workbook of these pages alone."""
    book = Book(document.title, document.mark, run)
    add_document(book, EXHIBIT_SHEET, document)()
    book.save(path)


def add_document(book: Book, name: str, document: Document) -> Callable[[], None]:
    """Add the sheet now. Returns a function that draws its charts, whose points belong late in a workbook."""
    pages = lay_out(document)
    rows = [row for page in pages for row in page]
    edges = sorted({0, PAGE_DIGITS, *(edge for row in rows for edge in _right_edges(row))})
    sheet = Page(book, name, [right - left for left, right in itertools.pairwise(edges)], landscape=False).sheet
    for part, label in zip((sheet.oddHeader.left, sheet.oddHeader.right), document.labels, strict=True):
        part.text = label[:_LONGEST_HEAD].replace("&", "&&") or None
    sheet.print_options.horizontalCentered = True
    sheet.print_area = f"A1:{letter(len(edges) - 2)}{len(rows)}"
    for last_row in itertools.accumulate(map(len, pages[:-1])):
        sheet.row_breaks.append(Break(id=last_row))
    for number, row in enumerate(rows, 1):
        _write_row(book, sheet, number, row, edges)
    charts = {number: row.chart for number, row in enumerate(rows, 1) if row.chart}
    return lambda: _place_charts(book, sheet, charts, columns=len(edges) - 1)


def _right_edges(row: Row) -> list[int]:
    return list(itertools.accumulate(box.digits for box in row.boxes))


def _write_row(book: Book, sheet: Sheet, number: int, row: Row, edges: Sequence[int]) -> None:
    """Each table has its own widths, so the sheet has a column between every two edges, and cells are merged."""
    first = 1
    for box, edge in zip(row.boxes, _right_edges(row), strict=True):
        last = max(edges.index(edge), first)
        book.put(sheet, number, first, box.value, box.number_format, box.look)
        if last > first:  # merge_cells would compare each range with all the others
            sheet.merged_cells.ranges.add(CellRange(min_col=first, min_row=number, max_col=last, max_row=number))
        first = last + 1
    if len(row.boxes) > 1:
        rule = sheet.cell(number, 1)
        rule.border = _RULE
        for column in range(2, first):
            cell = sheet.cell(number, column)
            if cell.has_style:
                cell._style.borderId = rule._style.borderId  # as in Book.put, this spares a slow search
            else:
                cell._style = rule._style
    sheet.row_dimensions[number].height = row.points


def _place_charts(book: Book, sheet: Sheet, charts: dict[int, Chart], columns: int) -> None:
    if not charts:
        return
    for row, native in zip(charts, draw_charts(book, list(charts.values()), POINTS_SHEET), strict=True):
        native.title = None  # its caption stands above it
        store_points(book, native)
        corners = {"_from": AnchorMarker(col=0, row=row - 1), "to": AnchorMarker(col=columns, row=row)}
        sheet.add_chart(native, TwoCellAnchor(**corners))
    sheet.parent[POINTS_SHEET].sheet_state = "hidden"
