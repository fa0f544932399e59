"""Lay a document out in rows, on upright Letter pages. Widths are in digits of 11 point type, and heights in points."""

import itertools
import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

from pra.report.document.charts import NAVY, Chart
from pra.report.document.model import Block, Document, Heading, Table, Text
from pra.report.document.rounding import counted
from pra.report.document.units import Printed, printed_rows
from pra.tables.results import TEXT
from pra.tables.write.xlsx_writer import Look

MOST_PAGES = 4
_ROWS_BESIDE_CHARTS = (None, 12, 8)
_ROWS_WITHOUT_CHARTS = (*_ROWS_BESIDE_CHARTS, 5, 3)
PAGE_DIGITS = 94
"""A little narrower than the page, so that nothing is scaled down."""
_PAGE_POINTS = 665
"""The page holds 684 between its margins. The rest allows for how programs round the heights of rows."""
_GAP_POINTS = 7
_FIRST_CHART_POINTS = (260, 230, 200, 170, 140)
"""The first page's chart takes the largest of these that leaves room for its table."""
_CHART_POINTS = 180
_TALLEST_ROW_POINTS = 409
_MOST_CHARACTERS_IN_A_ROW = 2000
_WIDEST_FIGURE_DIGITS = 22

_BODY = Look(size=10, wrap=True)
_SMALL = Look(size=9, wrap=True)
_TONES = {
    "label": Look(bold=True, wrap=True),
    "title": Look(bold=True, size=16, color=NAVY, wrap=True),
    "answer": Look(size=12, wrap=True),
    "caution": replace(_BODY, color="9C3D00"),
    "note": replace(_SMALL, color="404040"),
}
_SECTION = Look(bold=True, size=12, color=NAVY, wrap=True)
_CAPTION = replace(_BODY, bold=True, color=NAVY)


@dataclass(frozen=True)
class Box:
    """A cell, which may span several of the sheet's columns."""

    value: str | float
    look: Look
    digits: int = PAGE_DIGITS
    number_format: str = "General"
    unit: str = TEXT


@dataclass(frozen=True)
class Row:
    boxes: Sequence[Box]
    points: float
    chart: Chart | None = None


_GAP = Row((), _GAP_POINTS)


def lay_out(document: Document) -> list[list[Row]]:
    """The rows of each page. A memo that runs over is set tighter, and then loses rows of tables and later charts."""
    pages = _pages(document, tight=False)
    if len(pages) <= MOST_PAGES or not (document.chart or document.table):
        return pages
    without_charts = list(map(_without_chart, document.details))
    for blocks, lengths in ((document.details, _ROWS_BESIDE_CHARTS), (without_charts, _ROWS_WITHOUT_CHARTS)):
        for most_rows in lengths:
            details = [_cut(block, most_rows) for block in blocks]
            changed = [_cut(block, most_rows) for block in document.changed]
            shorter = _pages(replace(document, details=details, changed=changed), tight=True)
            if len(shorter) <= MOST_PAGES:
                return shorter
    return pages


def _without_chart(block: Block) -> Block:
    return Text(f"To save room, a chart is left out: {block.title}.", "note") if isinstance(block, Chart) else block


def _cut(block: Block, most_rows: int | None) -> Block:
    """A table with a total stays whole, or it would not add up."""
    if most_rows is None or not isinstance(block, Table) or block.bold_rows or len(block.rows) <= most_rows:
        return block
    left_out = counted(len(block.rows) - most_rows, "row of this table is", "rows of this table are")
    note = f"To save room, {left_out} left to the full workbook's tables."
    return replace(block, rows=block.rows[:most_rows], notes=[note, *block.notes])


def _pages(document: Document, tight: bool) -> list[list[Row]]:
    for chart_points in _FIRST_CHART_POINTS:
        pages = _Pages(chart_points, tight)
        for block in _first_page(document):
            pages.add(block, first_page=True)
        if len(pages.pages) == 1:
            break
    if document.chart or document.table:
        pages.turn()
    for block in document.later_pages():
        pages.add(block, first_page=False)
    return [page for page in pages.pages if page]


def _first_page(document: Document) -> list[Block]:
    """A reader who stops after it must still learn that there are warnings."""
    blocks = document.first_page()
    count = len(set(document.warnings) - set(document.cautions))
    if count and (document.chart or document.table):
        warnings = "warning" if count == 1 else f"{count:,} warnings"
        blocks.append(Text(f"Read the {warnings} near the end before you rely on this.", "caution"))
    return blocks


class _Pages:
    """It turns the pages itself, so that a heading stays with its text and a table with its notes."""

    def __init__(self, first_chart_points: float, tight: bool) -> None:
        """If `tight`, paragraphs are in small type, and any table may run over a page."""
        self._tight = tight
        self._first_chart_points = first_chart_points
        self.pages: list[list[Row]] = [[]]
        self._tables = 0
        self._charts = 0
        self._heading: list[Row] = []

    def add(self, block: Block, first_page: bool) -> None:
        if isinstance(block, Heading):
            self._heading = [_GAP, _line(block.text, _SECTION)]
        elif isinstance(block, Table):
            self._add_table(block, _BODY if first_page else _SMALL)
        elif isinstance(block, Chart):
            self._add_chart(block, self._first_chart_points if first_page else _CHART_POINTS)
        elif isinstance(block, Text):
            self._add_text(block.text, _TONES[block.tone], spaced=first_page)
        else:
            self._add_text(block, _SMALL if self._tight else _BODY, spaced=False)

    def turn(self) -> None:
        if self.pages[-1]:
            self.pages.append([])

    def _add_text(self, text: str, look: Look, spaced: bool) -> None:
        pieces = textwrap.wrap(text, _MOST_CHARACTERS_IN_A_ROW) if len(text) > _MOST_CHARACTERS_IN_A_ROW else [text]
        for piece in pieces:
            row = _line(piece, look)
            self._keep_together([replace(row, points=min(row.points + (5 if spaced else 2), _TALLEST_ROW_POINTS))])

    def _add_chart(self, chart: Chart, points: float) -> None:
        self._charts += 1
        caption = _line(f"Figure {self._charts}. {chart.title}", _CAPTION)
        notes = [_line(chart.note, _TONES["note"])] if chart.note else []
        self._keep_together([_GAP, caption, Row((), points, chart), *notes, _GAP])

    def _add_table(self, table: Table, look: Look) -> None:
        self._tables += 1
        caption = f"Table {self._tables}. {table.title}"
        headings, *body = _table_rows(table, look)
        notes = [_line(" ".join(table.notes), _TONES["note"])] if table.notes else []
        whole = _points([*body, *notes])
        stays_whole = whole < _PAGE_POINTS / 2 and not self._tight
        self._keep_together([_GAP, _line(caption, _CAPTION), headings], whole if stays_whole else _points(body[:3]))
        for row in body:
            if not self._fits(row.points):
                self.turn()
                self._keep_together([_line(f"{caption}, continued", _CAPTION), headings])
            self.pages[-1].append(row)
        self._keep_together([*notes, _GAP])

    def _fits(self, points: float) -> bool:
        return _points(self.pages[-1]) + points <= _PAGE_POINTS

    def _keep_together(self, rows: Sequence[Row], points_to_follow: float = 0.0) -> None:
        rows = [*self._heading, *rows]
        self._heading = []
        if not self._fits(_points([row for row in rows if row is not _GAP]) + _GAP_POINTS + points_to_follow):
            self.turn()
        page = self.pages[-1]
        for row in rows:
            if row is not _GAP or (page and page[-1] is not _GAP):
                page.append(row)


def _table_rows(table: Table, look: Look) -> list[Row]:
    """The headings, and then the body."""
    body = printed_rows(table)
    widths = _widths(table, body, look.size)
    heading = replace(look, bold=True, color="FFFFFF", fill=NAVY)
    total = replace(look, bold=True, fill="DDE3EE")
    rows = [([Printed(column.heading, TEXT, column.heading, "General") for column in table.columns], heading)]
    rows += [(cells, total if table.is_bold(number) else look) for number, cells in enumerate(body)]
    laid = []
    for cells, row_look in rows:
        boxes = []
        for index, (cell, column, digits) in enumerate(zip(cells, table.columns, widths, strict=True)):
            aligned = _aligned(row_look, is_text=column.unit == TEXT, is_first=index == 0)
            too_wide = cell.unit != TEXT and _digits(cell.text, look.size) > digits
            boxes.append(Box(cell.value, aligned, digits, "0.0E+00" if too_wide else cell.number_format, cell.unit))
        laid.append(_row(boxes))
    return laid


@cache
def _aligned(look: Look, is_text: bool, is_first: bool) -> Look:
    """Text is indented, to keep it clear of the figure before it."""
    return replace(look, align="left" if is_text else "right", indent=1 if is_text and not is_first else 0)


def _widths(table: Table, body: Sequence[Sequence[Printed]], size: int) -> list[int]:
    """A figure gets the room that it needs, and text shares the rest and wraps. Together they fill the page."""
    least = []
    wanted = []
    for index, column in enumerate(table.columns):
        cells = [row[index] for row in body]
        padding = 2.5 if column.unit == TEXT and index else 1.0
        words = [word for text in (column.heading, *(cell.text for cell in cells)) for word in text.split()]
        unbroken = [*words, *(cell.text for cell in cells if cell.unit != TEXT)]
        least.append(min(max((_digits(text, size) for text in unbroken), default=1), _WIDEST_FIGURE_DIGITS) + padding)
        wanted.append(max(least[-1], *(min(_digits(cell.text, size) + padding + 1, PAGE_DIGITS) for cell in cells)))
    if sum(wanted) <= PAGE_DIGITS:
        widths = [width + (PAGE_DIGITS - sum(wanted)) / len(wanted) for width in wanted]
    elif sum(least) <= PAGE_DIGITS:
        share = (PAGE_DIGITS - sum(least)) / (sum(wanted) - sum(least))
        widths = [low + share * (high - low) for low, high in zip(least, wanted, strict=True)]
    else:
        widths = [width * PAGE_DIGITS / sum(least) for width in least]
    edges = [round(sum(widths[:count])) for count in range(len(widths) + 1)]
    return [right - left for left, right in itertools.pairwise(edges)]


def _line(text: str, look: Look) -> Row:
    return _row([Box(text, look)])


def _row(boxes: Sequence[Box]) -> Row:
    """No program fits the height of a merged row by itself."""
    heights = [math.ceil(_lines(box) * box.look.size * 1.24 + 0.5) for box in boxes]
    return Row(boxes, min(max(heights), _TALLEST_ROW_POINTS))


def _points(rows: Sequence[Row]) -> float:
    return sum(row.points for row in rows)


def _lines(box: Box) -> int:
    if not isinstance(box.value, str):
        return 1
    room = max(box.digits - 0.6 - 1.5 * box.look.indent, 1)
    lines = 0
    for paragraph in box.value.split("\n"):
        used = math.inf
        for word in paragraph.split() or [""]:
            width = _digits(word, box.look.size)
            used += _digits(" ", box.look.size) + width
            if used > room:
                lines += max(math.ceil(width / room), 1)
                used = width % room
    return lines


def _digits(text: str, size: int) -> float:
    """The width of some text in Calibri. It is a little overstated, so that bold type fits too."""
    return sum(map(_character_digits, text)) * size / 11


@cache
def _character_digits(character: str) -> float:
    if character in " ,.:;'|!ijlI":
        return 0.5
    if character in "frt()-/":
        return 0.68
    if character in "mwMW%&@" or not character.isascii():
        return 1.65
    return 1.2 if character.isupper() else 1.0
