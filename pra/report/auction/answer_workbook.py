"""Write the workbook of a sweep, a decision or a review."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from pra.auction.outcome.answer import Answer
from pra.report.about import add_columns, add_settings, add_warnings, start_about
from pra.report.line_charts import add_charts
from pra.report.style import FORMATS, MOST_SHEET_ROWS, NOTE, TITLE, UNITS_NOTE, Page
from pra.tables.results import PRICE, TEXT
from pra.tables.write.xlsx_writer import HEADING, PLAIN, Book

_LEADING_ROWS, _CHOSEN_ROWS = 30, 120


def write_answer(path: Path, answer: Answer) -> None:
    book = Book(answer.title)
    kept = {name: table for name, table in answer.tables.items() if len(table) <= MOST_SHEET_ROWS}
    _add_summary(book, answer, [name for name in answer.tables if name not in kept])
    draw = add_charts(book, answer.charts)
    for name, table in kept.items():
        units = {column: answer.declared[name].columns[column][0] for column in table}
        book.table(
            name,
            table,
            {column: FORMATS[unit] for column, unit in units.items()},
            UNITS_NOTE * (PRICE in units.values()),
        )
    page = start_about(book)
    for line in answer.facts.items():
        page.line(line, left=2)
    for case in answer.cases:
        add_settings(page, case)
    add_warnings(page, answer.warnings)
    add_columns(page, kept, answer.declared)
    draw()
    book.save(path)


def _add_summary(book: Book, answer: Answer, too_long: list[str]) -> None:
    leading = {
        name: answer.shown(name, _CHOSEN_ROWS if name in answer.leading_rows else _LEADING_ROWS)
        for name in answer.leading
        if len(answer.tables[name])
    }
    widths = [0.0] * max((len(table.columns) for table in leading.values()), default=1)
    for table in leading.values():
        for index, column in enumerate(table):
            longest = max((len(v) if isinstance(v, str) else 17 for v in table[column]), default=0)
            widths[index] = min(80, max(widths[index], longest + 3, len(answer.label(column)) + 3))
    widths[-1] += max(0, 100 - sum(widths))
    page = Page(book, "summary", widths, landscape=sum(widths) > 125)
    page.text(answer.title, TITLE)
    page.text("From a simulation by pra. These are not MISO's results. Prices are in $/MW-day.", NOTE)
    page.row += 1
    for sentence in answer.sentences:
        page.text(sentence)
    for name in too_long:
        page.text(
            f"The {name} table has {len(answer.tables[name]):,} rows, so it is left out. Use --csv to get it.", NOTE
        )
    if answer.warnings:
        page.text(f"Warnings: {len(answer.warnings):,}. They are on the about sheet.", NOTE)
    for name, table in leading.items():
        page.section(answer.labels.get(name) or f"{name}: {answer.declared[name].description}")
        _add_rows(
            page, table.rename(columns=answer.label), [answer.declared[name].columns[column][0] for column in table]
        )
        if more := len(answer.tables[name]) - len(table):
            page.text(f"{more:,} more rows are on the {name} sheet.", NOTE)


def _add_rows(page: Page, table: pd.DataFrame, units: list[str]) -> None:
    page.row += 1
    sides = ["left" if unit == TEXT else "right" for unit in units]
    for index, (column, side) in enumerate(zip(table, sides, strict=True), 1):
        page.book.put(page.sheet, page.row, index, column, look=replace(HEADING, align=side, indent=1))
    for row in table.itertuples(index=False):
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
