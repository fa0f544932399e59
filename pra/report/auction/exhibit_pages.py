"""Lay text, numbered tables and figures down one sheet, so that it prints full size on upright Letter pages."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, TwoCellAnchor
from openpyxl.styles import Border, Side
from openpyxl.worksheet.pagebreak import Break

from pra.report.chart_page import store_points
from pra.report.style import MW, Page
from pra.tables.read.grid import letter
from pra.tables.write.xlsx_writer import NAVY, Book, Look

BODY = Look(size=10, wrap=True)
_NOTE = replace(BODY, color="404040")
_CAPTION = Look(bold=True, color=NAVY, wrap=True)
_SECTION = Look(bold=True, size=13, color=NAVY, wrap=True)
_COLUMN_HEADING = replace(BODY, bold=True, color="FFFFFF", fill=NAVY)
_TOTAL = replace(BODY, bold=True, fill="DDE3EE")
_RULE = Border(bottom=Side("hair", color="A6A6A6"))
COLUMNS = 9
_WIDTHS = (14, *[10] * (COLUMNS - 1))
"""In digits of 11 point type. Together they are a little narrower than the page, so nothing is scaled down."""
_PAGE_POINTS = 665
"""The page holds 684 between its margins. The rest allows for how programs round the heights of rows."""
_GAP_POINTS, _FIGURE_POINTS, _TALLEST_ROW_POINTS = 9, 190, 409
_WIDEST_FIGURE, _LONGEST_HEAD = 1e7, 100


@dataclass(frozen=True)
class Field:
    """A column of a table."""

    heading: str
    number_format: str | None = MW
    """None for text."""
    span: int = 1
    """How many of the sheet's columns it takes."""


@dataclass(frozen=True)
class _Cell:
    value: object
    look: Look
    span: int = COLUMNS
    number_format: str = "General"


_Row = Sequence[_Cell]


class Pages:
    """It breaks the pages itself, so that a heading stays with its text and a table with its notes."""

    def __init__(self, book: Book, left_head: str, right_head: str) -> None:
        self._book, self.sheet = book, Page(book, "exhibit", _WIDTHS, landscape=False).sheet
        for part, text in ((self.sheet.oddHeader.left, left_head), (self.sheet.oddHeader.right, right_head)):
            part.text = text[:_LONGEST_HEAD].replace("&", "&&") or None
        self.sheet.print_options.horizontalCentered = True
        self._row, self._points_used, self._tables, self._figures = 0, 0.0, 0, 0
        self._waiting: list[_Row] = []

    def section(self, title: str) -> None:
        """It is written with whatever follows it."""
        self._waiting = [[], [_Cell(title, _SECTION)]]

    def text(self, text: str, look: Look = BODY) -> None:
        for piece in textwrap.wrap(text, 2000):  # no more than one row can show
            self._block([[_Cell(piece, look)]])

    def table(
        self, title: str, fields: Sequence[Field], rows: Sequence[Sequence[object]], notes: Sequence[str], total: bool
    ) -> range:
        """With `total`, the last row stands out. Returns the rows of the sheet that hold the figures."""
        self._tables += 1
        caption = f"Table {self._tables}. {title}"
        headings = _table_row([field.heading for field in fields], fields, _COLUMN_HEADING)
        body = [_table_row(row, fields, _TOTAL if total and row is rows[-1] else BODY) for row in rows]
        top, foot = [[], [_Cell(caption, _CAPTION)], headings], [[_Cell(note, _NOTE)] for note in notes]
        points = sum(map(_height, [*body, *foot]))
        self._block(top, points if points < _PAGE_POINTS else _height(body[0]))  # one that must be split starts here
        first = self._row + 1
        for row in body:
            if self._points_used + _height(row) > _PAGE_POINTS:
                self._block([[], [_Cell(f"{caption}, continued", _CAPTION)], headings], _height(row))
            self._write(row)
        written = range(first, self._row + 1)
        self._block(foot)
        return written

    def figure(self, title: str, chart: Any, source: str) -> None:
        self._figures += 1
        foot = [_Cell(source, _NOTE)]
        self._block([[], [_Cell(f"Figure {self._figures}. {title}", _CAPTION)]], _FIGURE_POINTS + _height(foot))
        corners = AnchorMarker(col=0, row=self._row), AnchorMarker(col=COLUMNS, row=self._row + 1)
        store_points(self._book, chart)
        self.sheet.add_chart(chart, TwoCellAnchor(_from=corners[0], to=corners[1]))
        self._write([], _FIGURE_POINTS)
        self._write(foot)

    def new_page(self) -> None:
        if self._points_used:
            self.sheet.row_breaks.append(Break(id=self._row))
            self._points_used = 0.0

    def finish(self) -> None:
        self.sheet.print_area = f"A1:{letter(COLUMNS - 1)}{self._row}"

    def _block(self, rows: Sequence[_Row], points_to_follow: float = 0.0) -> None:
        """Start a new page unless these rows fit on this one with what is to follow them."""
        rows, self._waiting = [*self._waiting, *rows], []
        if self._points_used + sum(map(_height, rows)) + points_to_follow > _PAGE_POINTS:
            self.new_page()
        for row in rows:
            if row or self._points_used:
                self._write(row)

    def _write(self, row: _Row, points: float = 0.0) -> None:
        self._row += 1
        column = 1
        for cell in row:
            written = self._book.put(self.sheet, self._row, column, cell.value, cell.number_format, cell.look)
            if len(row) > 1:
                written.border = _RULE
            if cell.span > 1:
                self.sheet.merge_cells(None, self._row, column, self._row, column + cell.span - 1)
            column += cell.span
        self.sheet.row_dimensions[self._row].height = points = points or _height(row)
        self._points_used += points


def _table_row(values: Sequence[object], fields: Sequence[Field], look: Look) -> _Row:
    cells: list[_Cell] = []
    for value, field in zip(values, fields, strict=True):
        number_format = "General" if isinstance(value, str) else field.number_format or "General"
        if isinstance(value, float) and field.span == 1 and abs(value) >= _WIDEST_FIGURE:
            number_format = "0.00E+00"  # or it would print as ####
        align = "left" if field.number_format is None else "right"
        indent = int(align == "left" and bool(cells))
        cells.append(_Cell(value, replace(look, align=align, indent=indent), field.span, number_format))
    return cells


def _height(row: _Row) -> float:
    """In points. No program fits the height of a merged row by itself."""
    heights, column = [], 0
    for cell in row:
        digits = sum(_WIDTHS[column : column + cell.span]) - 0.7 - cell.look.indent
        lines = _lines(cell.value, digits * 11 / cell.look.size) if isinstance(cell.value, str) else 1
        heights.append(math.ceil(lines * cell.look.size * 1.24 + 0.5))
        column += cell.span
    return min(max(heights, default=_GAP_POINTS), _TALLEST_ROW_POINTS)


def _lines(text: str, digits: float) -> int:
    """How many lines text takes in a cell so many digits wide. Capitals are wider than digits, and the rest less."""
    wide = sum(character.isupper() or character.isdigit() or not character.isascii() for character in text)
    digits_each = 0.89 + 0.4 * wide / max(len(text), 1)
    width = max(1, int(digits / digits_each))
    return sum(len(textwrap.wrap(line, width)) or 1 for line in text.split("\n"))
