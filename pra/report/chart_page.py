"""A sheet of native charts, two across, and the look that they share."""

from collections.abc import Sequence
from typing import Any

from openpyxl.chart.data_source import StrData, StrVal
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.text import RichText, Text
from openpyxl.chart.title import Title
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, TwoCellAnchor
from openpyxl.drawing.text import CharacterProperties, Paragraph, ParagraphProperties, RegularTextRun
from openpyxl.worksheet.pagebreak import Break

from pra.report.style import NOTE, TITLE, Page
from pra.tables.write.xlsx_writer import Book

_TOP = 3
_ROWS_HIGH = 19
_COLUMNS_WIDE = 6
_BANDS_TO_A_PAGE = 3


class ChartPage:
    def __init__(self, book: Book, title: str, note: str) -> None:
        page = Page(book, "charts", [11.5] * (2 * _COLUMNS_WIDE), landscape=False)
        page.text(title, TITLE)
        page.text(note, NOTE)
        self._book = book
        self._sheet = page.sheet

    def lay_out(self, wide: Sequence[Any], narrow: Sequence[Any]) -> None:
        for band, chart in enumerate(wide):
            self._place(chart, band, 0, 2)
        for number, chart in enumerate(narrow):
            self._place(chart, len(wide) + number // 2, number % 2, 1)
        bands = len(wide) + (len(narrow) + 1) // 2
        for band in range(_BANDS_TO_A_PAGE, bands, _BANDS_TO_A_PAGE):
            self._sheet.row_breaks.append(Break(id=_TOP + band * _ROWS_HIGH))
        self._sheet.print_area = f"A1:L{_TOP + bands * _ROWS_HIGH}"

    def _place(self, chart: Any, band: int, slot: int, slots: int) -> None:
        top = _TOP + band * _ROWS_HIGH
        left = slot * _COLUMNS_WIDE
        start = AnchorMarker(col=left, row=top, rowOff=50_000)
        end = AnchorMarker(col=left + slots * _COLUMNS_WIDE, row=top + _ROWS_HIGH - 1)
        store_points(self._book, chart)
        self._sheet.add_chart(chart, TwoCellAnchor(_from=start, to=end))


def store_points(book: Book, chart: Any) -> None:
    """Previews draw a chart from the copy of its points that it holds, which openpyxl leaves out."""
    for series in chart.series:
        for source in filter(None, (series.xVal, series.yVal, series.val)):
            source.numRef.numCache = book.stored_numbers(source.numRef.f)
        for names in (source.strRef for source in (series.cat, series.tx) if source and source.strRef):
            values = book.column_values(names.f)
            names.strCache = StrData(len(values), [StrVal(i, value) for i, value in enumerate(values)])


def finish_chart(chart: Any, title: str, x_title: str, y_title: str, y_format: str) -> None:
    chart.title, chart.legend.position, chart.roundedCorners = _title(title, 1100, bold=True), "b", False
    chart.x_axis.title = _title(x_title, 900) if x_title else None
    chart.x_axis.axPos, chart.y_axis.title = "b", _title(y_title, 900)
    chart.x_axis.delete = chart.y_axis.delete = False
    chart.y_axis.number_format = y_format
    chart.y_axis.numFmt.sourceLinked = False
    chart.y_axis.majorGridlines.spPr = GraphicalProperties(ln=LineProperties(solidFill="E0E0E0"))


def _title(text: str, size: int, bold: bool = False) -> Title:
    font = CharacterProperties(sz=size, b=bold)
    paragraph = Paragraph(pPr=ParagraphProperties(defRPr=font), r=[RegularTextRun(font, text)])
    return Title(tx=Text(rich=RichText(p=[paragraph])), overlay=False)
