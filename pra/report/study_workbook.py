"""The workbook of a study: its summary, charts, tables, notes and inputs."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path

import pandas as pd
from openpyxl.chart import Reference, ScatterChart, Series
from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, TwoCellAnchor
from openpyxl.worksheet.pagebreak import Break

from pra.adequacy import columns as adequacy
from pra.case.writer import add_input_table
from pra.curves import columns as curves
from pra.curves.inputs import StudyInputs
from pra.report.charts import _finish, _title
from pra.report.study_summary import summary_blocks
from pra.report.style import DOLLARS, FORMATS, NOTE, SERIES_COLORS, TITLE, Page
from pra.tables.reader import INPUT_PREFIX
from pra.tables.xlsx_writer import Book, Sheet
from pra.version import __version__

RESULT_TABLES = adequacy.RESULT_TABLES | curves.RESULT_TABLES
_FORMATS = FORMATS | {
    adequacy.INDEX: "#,##0.00000",
    adequacy.MWH: "#,##0.000",
    curves.YEARLY: DOLLARS,
    curves.USD_MWH: DOLLARS,
}
_CHARTS = {
    "demand_curves": ("demand curve", "price_usd_mw_day", "$/MW-day"),
    "mri": ("MRI", "mri_mwh_mw", "MWh avoided per MW"),
}
_ROWS_HIGH, _COLUMNS_WIDE, _MOST_WARNINGS = 19, 6, 200


def write_study_report(
    path: Path, inputs: StudyInputs, tables: Mapping[str, pd.DataFrame], warnings: Sequence[str]
) -> None:
    book = Book(inputs.settings.name)
    _add_summary(book, inputs.settings.name, tables, warnings)
    charts = Page(book, "charts", [11.5] * (2 * _COLUMNS_WIDE), landscape=False) if "mri" in tables else None
    sheets = {}
    for name, table in tables.items():
        formats = {column: _FORMATS[unit] for column, (unit, _) in RESULT_TABLES[name].columns.items()}
        sheets[name] = book.table(name, table, formats)
    if charts:
        _draw_charts(charts, tables, sheets)
    _add_about(book, inputs, tables)
    for name, given in inputs.given.items():
        frame = given.frame()[[column for column in given.columns if column in given.places]]
        if name == "settings":
            frame = pd.DataFrame(
                [(k, v) for k, v in asdict(inputs.settings).items() if v == v], columns=list(given.columns)
            )
        if len(frame):
            add_input_table(book, INPUT_PREFIX + name, given.spec, frame).sheet_properties.tabColor = "A6A6A6"
    book.save(path)


def _add_summary(book: Book, title: str, tables: Mapping[str, pd.DataFrame], warnings: Sequence[str]) -> None:
    page = Page(book, "summary", [15, 15] + [20] * 4 + [15, 12], landscape=False)
    page.text(title, TITLE)
    page.text("Simulated with pra. These are not MISO's results.", NOTE)
    for block in summary_blocks(tables):
        page.section(block.title)
        page.heading(block.headings, block.left)
        for row in block.rows:
            page.line(row, left=block.left)
            for column, number_format in enumerate(block.formats, 1):
                page.sheet.cell(page.row, column).number_format = number_format or "General"
    if warnings:
        page.section("Warnings")
        for warning in warnings[:_MOST_WARNINGS]:
            page.text(warning)
        if more := warnings[_MOST_WARNINGS:]:
            page.text(f"And {len(more):,} more.", NOTE)


def _draw_charts(page: Page, tables: Mapping[str, pd.DataFrame], sheets: Mapping[str, Sheet]) -> None:
    page.text("Curves by season", TITLE)
    page.text("A sub-region's curve is net of the System's, so the two add.", NOTE)
    drawn = [name for name in _CHARTS if name in tables]
    panels = [(name, curve) for curve in tables["mri"]["curve"].unique() for name in drawn]
    for number, (name, curve) in enumerate(panels):
        sheets[name].auto_filter.ref = None  # sorting or hiding these rows would redraw the charts
        top, left = 3 + number // 2 * _ROWS_HIGH, number % 2 * _COLUMNS_WIDE
        anchor = TwoCellAnchor(
            _from=AnchorMarker(col=left, row=top, rowOff=50_000),
            to=AnchorMarker(col=left + _COLUMNS_WIDE, row=top + _ROWS_HIGH - 1),
        )
        page.sheet.add_chart(_curve_chart(name, curve, tables[name], sheets[name]), anchor)
    bands = (len(panels) + 1) // 2
    for band in range(3, bands, 3):
        page.sheet.row_breaks.append(Break(id=3 + band * _ROWS_HIGH))
    page.sheet.print_area = f"A1:L{3 + bands * _ROWS_HIGH}"


def _curve_chart(name: str, curve: str, table: pd.DataFrame, sheet: Sheet) -> ScatterChart:
    what, column, unit = _CHARTS[name]
    own, chart = table[table["curve"] == curve], ScatterChart(scatterStyle="lineMarker", varyColors=False)
    x, y = (1 + list(table).index(heading) for heading in ("mw", column))
    for (season, points), color in zip(own.groupby("season", sort=False), itertools.cycle(SERIES_COLORS)):
        first, last = 2 + int(points.index[0]), 2 + int(points.index[-1])
        series = Series(Reference(sheet, y, first, y, last), Reference(sheet, x, first, x, last), title=season)
        series.smooth, series.marker.symbol = False, "none"
        series.graphicalProperties.line.solidFill, series.graphicalProperties.line.width = color, 22225
        chart.series.append(series)
    _finish(chart, f"{curve}: {what}", "MW", decimals=0)
    if name == "mri":
        chart.y_axis.title, chart.y_axis.numFmt.formatCode = _title(unit, 900), "0.0#"
    tick_mw = 10.0 ** math.floor(math.log10(max(own["mw"].max() - own["mw"].min(), 1)))
    chart.x_axis.scaling.min, chart.x_axis.majorGridlines = own["mw"].min() // tick_mw * tick_mw, None
    chart.x_axis.number_format = "#,##0"
    chart.x_axis.numFmt.sourceLinked = False
    return chart


def _add_about(book: Book, inputs: StudyInputs, tables: Mapping[str, pd.DataFrame]) -> None:
    page = Page(book, "about", [30, 90, 12], landscape=False)
    page.text("About this report", TITLE)
    page.text(
        f"Made by pra {__version__}, which is independent of MISO. Its manual lists where it follows its own reading "
        "of MISO's papers. The input sheets hold the study and the settings in force, so this file can be run again.",
        NOTE,
    )
    page.section("Sheets and columns")
    for name in tables:
        page.heading((name, RESULT_TABLES[name].description, "Unit"), left=3)
        for column, (unit, meaning) in RESULT_TABLES[name].columns.items():
            page.line((column, meaning, unit), left=3)
        page.row += 1
