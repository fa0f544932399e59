"""The full workbook of a sweep, a decision or a review: its pages, then its tables, then its inputs."""

from dataclasses import replace
from pathlib import Path

from pra.report.about import add_columns, add_settings, add_warnings, start_about
from pra.report.answer import Answer
from pra.report.document.model import Text
from pra.report.document.workbook import add_document
from pra.report.line_charts import add_charts
from pra.report.rerun import add_inputs, add_run
from pra.report.style import FORMATS, MOST_SHEET_ROWS, UNITS_NOTE
from pra.tables.results import PRICE
from pra.tables.write.xlsx_writer import Book


def write_answer(path: Path, answer: Answer) -> None:
    book = Book(answer.pages.title, answer.pages.mark, answer.run)
    kept = {name: table for name, table in answer.tables.items() if len(table) <= MOST_SHEET_ROWS}
    too_long = [
        Text(f"The {name} table has {len(table):,} rows, so it is left out. Use --csv to get it.", "note")
        for name, table in answer.tables.items()
        if name not in kept
    ]
    draw_figures = add_document(book, "summary", replace(answer.pages, sources=[*answer.pages.sources, *too_long]))
    draw_charts = add_charts(book, answer.charts)
    for name, table in kept.items():
        units = {column: answer.declared[name].columns[column][0] for column in table}
        formats = {column: FORMATS[unit] for column, unit in units.items()}
        sheet = book.table(name, table, formats, UNITS_NOTE if PRICE in units.values() else "")
        if not len(table):
            sheet.sheet_state = "hidden"
    page = start_about(book)
    if answer.run:
        add_run(page, answer.run, len(answer.cases))
    for line in answer.facts.items():
        page.line(line, left=2)
    for case in answer.cases:
        add_settings(page, case)
    add_warnings(page, answer.document.warnings)
    add_columns(page, {name: table for name, table in kept.items() if len(table)}, answer.declared)
    draw_charts()
    draw_figures()
    add_inputs(book, answer.cases, answer.run)
    book.save(path)
