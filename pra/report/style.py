"""Number formats, looks and small layouts that the sheets share."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from pra.tables import results as columns
from pra.tables.read.grid import letter
from pra.tables.write.xlsx_writer import HEADING, NAVY, PLAIN, TEXT_FORMAT, Book, Look, Sheet

DOLLARS = '"$"#,##0.00;-"$"#,##0.00'
MW = "#,##0.0"
FORMATS = {
    columns.MW: "#,##0.000",
    columns.PRICE: DOLLARS,
    columns.USD: DOLLARS,
    columns.PERCENT: "0.00",
    columns.COUNT: "#,##0",
    columns.FIGURE: "#,##0.000",
    columns.TEXT: TEXT_FORMAT,
}
LEDGER_FORMATS = {"mw": "#,##0.000000", "price_usd_mw_day": '"$"#,##0.000000;-"$"#,##0.000000'}
"""With enough decimals to work an amount out again from its line."""
MOST_SHEET_ROWS = 200_000
"""A longer table is left out of a workbook, which says so."""
UNITS_NOTE = "Prices in $/MW-day"
TITLE = Look(bold=True, size=16, color=NAVY)
SECTION = Look(bold=True, size=12, color=NAVY)
NOTE = Look(italic=True, color="595959", wrap=True)
CAUTION = Look(color="9C3D00", wrap=True)
WRAPPED = Look(wrap=True)
TOTAL = Look(bold=True, fill="DDE3EE")
SERIES_COLORS = ("C55A11", "BF9000", "2E75B6", "548235", "7030A0", "7F7F7F")


class Page:
    """Writes a sheet from the top down."""

    def __init__(self, book: Book, name: str, widths: Sequence[float], landscape: bool) -> None:
        self.book = book
        self.widths = widths
        self.row = 0
        self.sheet: Sheet = book.sheet(name, landscape)
        self.sheet.sheet_view.showGridLines = False
        for index, width in enumerate(widths):
            self.sheet.column_dimensions[letter(index)].width = width

    def text(self, text: str, look: Look = WRAPPED) -> None:
        """A line across the whole page. Excel does not fit a merged row's height by itself."""
        self.row += 1
        self.book.put(self.sheet, self.row, 1, text, look=replace(look, wrap=True))
        self.sheet.merge_cells(start_row=self.row, end_row=self.row, start_column=1, end_column=len(self.widths))
        lines = math.ceil(len(text) * look.size / 11 / sum(self.widths))
        self.sheet.row_dimensions[self.row].height = min(409, max(1, lines) * look.size * 1.37)

    def section(self, title: str) -> None:
        self.row += 1
        self.text(title, SECTION)

    def heading(self, labels: Sequence[str], left: int = 1) -> None:
        """`left` is how many of the columns hold text."""
        self.row += 1
        for index, label in enumerate(labels):
            self.book.put(self.sheet, self.row, index + 1, label, look=_aligned(HEADING, index < left, True))

    def line(
        self, values: Sequence[object], formats: str | Sequence[str] = "General", look: Look = PLAIN, left: int = 1
    ) -> None:
        """`formats` is one number format for all the figures, or one for each cell."""
        self.row += 1
        each = [formats] * len(values) if isinstance(formats, str) else formats
        for index, (value, number_format) in enumerate(zip(values, each, strict=True)):
            is_text = isinstance(value, str)
            aligned = _aligned(look, index < left, is_text)
            self.book.put(self.sheet, self.row, index + 1, value, "General" if is_text else number_format, aligned)


@cache
def _aligned(look: Look, left: bool, wrap: bool) -> Look:
    return replace(look, align="left" if left else "right", wrap=wrap)
