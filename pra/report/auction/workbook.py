"""Put a cleared auction's workbook together, sheet by sheet."""

from pathlib import Path

from openpyxl.worksheet.pagebreak import Break

from pra.auction.case.schema import TABLES
from pra.auction.outcome.columns import RESULT_TABLES
from pra.auction.outcome.disclosure import Disclosure
from pra.auction.outcome.figures import AuctionFigures
from pra.auction.outcome.ranges import RANGE_TABLES
from pra.report.about import add_about
from pra.report.auction.charts import Charts
from pra.report.auction.checks import add_checks
from pra.report.auction.exhibit import auction_document
from pra.report.auction.summary import PRICES, summary_blocks
from pra.report.auction.zonal import zonal_blocks
from pra.report.document.plain_sheet import add_blocks
from pra.report.document.workbook import add_document
from pra.report.marking import auction_mark
from pra.report.style import FORMATS, LEDGER_FORMATS, UNITS_NOTE, Page
from pra.tables.results import PRICE
from pra.tables.write.template import add_report_inputs
from pra.tables.write.xlsx_writer import Book

PAGES_SHEET = "answer"
"""The workbook opens on it. The summary stays the first sheet, which is where users' programs look for it."""


def write_report(path: Path, view: Disclosure) -> None:
    write_figures(path, view.figures, view)


def write_figures(path: Path, figures: AuctionFigures, view: Disclosure | None) -> None:
    """The audit of a public report has its figures but no outcome, and so gets no crossing curves."""
    mark = auction_mark(figures)
    book = Book(figures.inputs.settings.name, mark)
    seasons = len(figures.seasons)
    summary = Page(book, "summary", [38, *[21] * max(seasons + 1, 3)], landscape=seasons > 4)
    price_rows = add_blocks(summary, summary_blocks(figures, mark))[PRICES]
    charts = None
    if figures.party is None:
        _add_zonal_results(book, figures)
        charts = Charts(book, view) if view else None
        draw_figures = add_document(book, PAGES_SHEET, auction_document(figures))
        book.open_on(PAGES_SHEET)
    _add_tables(book, figures)
    add_checks(book, figures)
    add_about(book, figures, view.outcome if view else None)
    if charts:
        charts.draw(summary.sheet, price_rows[0], price_rows[-1])
    if figures.party is None:
        draw_figures()
    inputs = view.input_tables if view else figures.inputs.frames()
    for spec in TABLES:
        if len(inputs.get(spec.name, ())):
            add_report_inputs(book, spec, inputs[spec.name])
    book.save(path)


def _add_zonal_results(book: Book, figures: AuctionFigures) -> None:
    """Two seasons print on a page."""
    zones = max((auction.zones.names for auction in figures.inputs.auctions), key=len)
    widths = [min(24, max(12, len(name) + 2)) for name in zones]
    page = Page(book, "zonal_results", [34, *widths, 12], landscape=True)
    page.sheet.freeze_panes = "B1"
    seasons = list(add_blocks(page, zonal_blocks(figures)).values())
    for rows in seasons[1:-1:2]:
        page.sheet.row_breaks.append(Break(id=rows[-1]))


def _add_tables(book: Book, figures: AuctionFigures) -> None:
    for name, table in figures.tables.items():
        units = {column: unit for column, (unit, _) in (RESULT_TABLES | RANGE_TABLES)[name].columns.items()}
        formats = {column: FORMATS[unit] for column, unit in units.items()}
        if name == "settlement":
            formats |= LEDGER_FORMATS
        sheet = book.table(name, table, formats, UNITS_NOTE if PRICE in units.values() else "")
        if not len(table):
            sheet.sheet_state = "hidden"
