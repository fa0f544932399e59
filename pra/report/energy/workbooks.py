"""The workbooks of a dispatch and of rents."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from pra.energy.columns import MWH, PRICE, RENT_RESULTS, YEARLY
from pra.energy.dispatch.results import Results
from pra.energy.market.presets import PRESETS
from pra.energy.market.schema import PLANTS, TABLES
from pra.energy.rents.margins import PlantRents
from pra.report.about import add_columns, add_warnings, start_about
from pra.report.energy.charts import dispatch_charts
from pra.report.energy.summary import headline, sections
from pra.report.line_charts import add_charts
from pra.report.style import DOLLARS, FORMATS, MOST_SHEET_ROWS, MW, NOTE, TITLE, Page
from pra.tables.results import COUNT, ResultTable
from pra.tables.write.template import add_report_inputs
from pra.tables.write.xlsx_writer import Book

_MOST_SUMMARY_ROWS = 40
_FORMATS = FORMATS | {MWH: "#,##0.000", PRICE: DOLLARS, YEARLY: DOLLARS, COUNT: "General"}


def left_out(results: Results) -> list[str]:
    """A sentence for each table that is too long for a workbook that anyone could use."""
    return [
        f"The {name} table has {rows:,} rows, and is left out of the workbook. Get it with --csv, or choose "
        "intervals with --interval."
        for name in results.declared
        if (rows := results.row_count(name)) > MOST_SHEET_ROWS
    ]


def write_dispatch_report(path: Path, results: Results) -> None:
    market = results.market
    book, preset = Book(market.settings.name), PRESETS[market.settings.preset]
    tables = {name: results.table(name) for name in results.declared if 0 < results.row_count(name) <= MOST_SHEET_ROWS}
    tables = {name: table for name, table in tables.items() if len(table)}
    page = Page(book, "summary", [34, *[15] * 5], landscape=False)
    page.text(market.settings.name, TITLE)
    page.text(headline(results))
    for note in (*results.warnings[:5], *left_out(results)):
        page.text(note, NOTE)
    for section in sections(results):
        page.section(section.title)
        page.heading(section.headings)
        for row in section.rows[:_MOST_SUMMARY_ROWS]:
            page.line(row, DOLLARS)
            for column in section.mw_columns:
                page.sheet.cell(page.row, column + 1).number_format = MW
        if more := section.rows[_MOST_SUMMARY_ROWS:]:
            page.text(f"And {len(more):,} more.", NOTE)
    draw = add_charts(book, dispatch_charts(results))
    _add_tables(book, tables, results.declared)
    run = [
        ("Preset", f"{market.settings.preset}: {preset.source}; {preset.date}"),
        ("To reproduce", "pra dispatch THIS_FILE.xlsx --out again.xlsx"),
    ]
    _add_about(book, run, results.warnings, tables, results.declared)
    draw()
    frames = market.frames()
    for spec in TABLES:
        if len(frames[spec.name]) or spec.name in tables:  # or a result of that name would be read in its place
            add_report_inputs(book, spec, frames[spec.name])
    book.save(path)


def write_rents_report(path: Path, rents: PlantRents) -> None:
    book, tables = Book(rents.title), {name: rents.table(name) for name in RENT_RESULTS}
    _add_tables(book, tables, RENT_RESULTS)
    add_report_inputs(book, PLANTS, rents.plants.frame())
    _add_about(book, [("Prices", rents.basis)], rents.warnings, tables, RENT_RESULTS)
    book.save(path)


def _add_tables(book: Book, tables: Mapping[str, pd.DataFrame], declared: Mapping[str, ResultTable]) -> None:
    for name, table in tables.items():
        units = {column: unit for column, (unit, _) in declared[name].columns.items()}
        note = "Prices in $/MWh" if PRICE in units.values() else ""
        book.table(name, table, {column: _FORMATS[unit] for column, unit in units.items()}, note)


def _add_about(
    book: Book,
    run: Sequence[tuple[str, str]],
    warnings: Sequence[str],
    tables: Mapping[str, pd.DataFrame],
    declared: Mapping[str, ResultTable],
) -> None:
    page = start_about(book)
    for line in (*run, ("Unit commitment", "None. Which resources are on line is an input.")):
        page.line(line, left=2)
    add_warnings(page, warnings)
    add_columns(page, tables, declared)
