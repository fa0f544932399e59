"""Write the workbook of a study or a review."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from pra.outcome.booklet import Booklet
from pra.outcome.columns import PRICE, TEXT
from pra.report.about import add_columns, add_settings, add_warnings, start_about
from pra.report.booklet_charts import add_charts
from pra.report.style import FORMATS, MOST_SHEET_ROWS, NOTE, TITLE, UNITS_NOTE, Page
from pra.tables.xlsx_writer import HEADING, PLAIN, Book

_LEADING_ROWS = 30


def write_booklet(path: Path, booklet: Booklet) -> None:
    book = Book(booklet.title)
    kept = {name: table for name, table in booklet.tables.items() if len(table) <= MOST_SHEET_ROWS}
    _add_summary(book, booklet, [name for name in booklet.tables if name not in kept])
    draw = add_charts(book, booklet.charts)
    for name, table in kept.items():
        units = {column: booklet.declared[name].columns[column][0] for column in table}
        book.table(
            name,
            table,
            {column: FORMATS[unit] for column, unit in units.items()},
            UNITS_NOTE * (PRICE in units.values()),
        )
    page = start_about(book)
    for line in booklet.facts.items():
        page.line(line, left=2)
    for case in booklet.cases:
        add_settings(page, case)
    add_warnings(page, booklet.warnings)
    add_columns(page, kept, booklet.declared)
    draw()
    book.save(path)


def _add_summary(book: Book, booklet: Booklet, too_long: list[str]) -> None:
    leading = {
        name: booklet.tables[name][list(columns)]
        for name, columns in booklet.leading.items()
        if len(booklet.tables[name])
    }
    widths = [0.0] * max((len(table.columns) for table in leading.values()), default=1)
    for table in leading.values():
        for index, column in enumerate(table):
            longest = max((len(v) if isinstance(v, str) else 17 for v in table[column].head(_LEADING_ROWS)), default=0)
            widths[index] = min(80, max(widths[index], longest + 3, len(column) + 3))
    widths[-1] += max(0, 100 - sum(widths))
    page = Page(book, "summary", widths, landscape=sum(widths) > 125)
    page.text(booklet.title, TITLE)
    page.text("From a simulation by pra. These are not MISO's results. Prices are in $/MW-day.", NOTE)
    page.row += 1
    for sentence in booklet.sentences:
        page.text(sentence)
    for name in too_long:
        page.text(
            f"The {name} table has {len(booklet.tables[name]):,} rows, so it is left out. Use --csv to get it.", NOTE
        )
    if booklet.warnings:
        page.text(f"Warnings: {len(booklet.warnings):,}. They are on the about sheet.", NOTE)
    for name, table in leading.items():
        page.section(f"{name}: {booklet.declared[name].description}")
        _add_rows(page, table, [booklet.declared[name].columns[column][0] for column in table])
        if len(table) > _LEADING_ROWS:
            page.text(f"{len(table) - _LEADING_ROWS:,} more rows are on the {name} sheet.", NOTE)


def _add_rows(page: Page, table: pd.DataFrame, units: list[str]) -> None:
    page.row += 1
    sides = ["left" if unit == TEXT else "right" for unit in units]
    for index, (column, side) in enumerate(zip(table, sides, strict=True), 1):
        page.book.put(page.sheet, page.row, index, column, look=replace(HEADING, align=side, indent=1))
    for row in table.head(_LEADING_ROWS).itertuples(index=False):
        page.row += 1
        for index, (value, unit, side) in enumerate(zip(row, units, sides, strict=True), 1):
            page.book.put(
                page.sheet,
                page.row,
                index,
                value,
                FORMATS[unit],
                replace(PLAIN, align=side, wrap=unit == TEXT, indent=1),
            )
