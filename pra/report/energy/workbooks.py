"""The workbooks of a dispatch, a commitment and rents."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from pra.energy.columns import MWH, PRICE, RENT_RESULTS, YEARLY
from pra.energy.commitment.results import CommitmentResults
from pra.energy.dispatch.results import Results
from pra.energy.market.market import Market
from pra.energy.market.presets import PRESETS
from pra.energy.market.schema import PLANTS, TABLES
from pra.energy.rents.margins import PlantRents
from pra.report.about import add_columns, add_warnings, start_about
from pra.report.document.model import Document
from pra.report.document.workbook import add_document
from pra.report.energy.charts import commitment_charts, dispatch_charts, shown_span
from pra.report.energy.summary import commitment_summary, dispatch_summary
from pra.report.line_charts import add_charts
from pra.report.style import DOLLARS, FORMATS, MOST_SHEET_ROWS, NOTE, TITLE, Page
from pra.tables.results import COUNT, ResultTable
from pra.tables.write.template import add_report_inputs
from pra.tables.write.xlsx_writer import PLAIN, Book, Look

_MOST_SUMMARY_ROWS = 40
_MOST_GRID_ROWS = 1000
_MOST_WARNINGS = 5
_ON_LINE = Look(fill="BDD0EE")
_FORMATS = FORMATS | {MWH: "#,##0.000", PRICE: DOLLARS, YEARLY: DOLLARS, COUNT: "General"}


def left_out(results: Results) -> list[str]:
    """A sentence for each table that is too long for a workbook that anyone could use."""
    fewer = "" if isinstance(results, CommitmentResults) else ", or choose intervals with --interval"
    return [
        f"The {name} table has {rows:,} rows, and is left out of the workbook. Get it with --csv{fewer}."
        for name in results.declared
        if (rows := results.row_count(name)) > MOST_SHEET_ROWS
    ]


def write_dispatch_report(path: Path, results: Results) -> None:
    book = _start_report(results, dispatch_summary(results, _MOST_SUMMARY_ROWS))
    run = [
        ("To reproduce", "pra dispatch THIS_FILE.xlsx --out again.xlsx"),
        ("Unit commitment", "None. Which resources are on line is an input."),
    ]
    _finish_report(path, book, results, add_charts(book, dispatch_charts(results)), run, results.market)


def write_commitment_report(path: Path, results: CommitmentResults) -> None:
    book = _start_report(results, commitment_summary(results, _MOST_SUMMARY_ROWS))
    options = results.committed.options
    draw = add_charts(book, commitment_charts(results))
    _add_runs(book, results)
    flags = f"--objective {options.objective} --gap {options.gap_pct:g} --time-limit {options.time_limit_s:g}"
    if options.day_by_day:
        flags += " --day-by-day"
    run = [
        ("To reproduce", f"pra commit THIS_FILE.xlsx {flags} --out again.xlsx"),
        ("Unit commitment", "A mixed-integer program on HiGHS. Where a time limit ends it, another run may differ."),
    ]
    _finish_report(path, book, results, draw, run, results.committed.given)


def _start_report(results: Results, summary: Document) -> Book:
    book = Book(summary.title)
    add_document(book, "summary", replace(summary, warnings=[*results.warnings[:_MOST_WARNINGS], *left_out(results)]))
    return book


def _add_runs(book: Book, results: CommitmentResults) -> None:
    """The schedule as a grid, in which each run shows as a shaded bar."""
    span = shown_span(results)
    names = results.market.fleet.names
    online = results.committed.online[span]
    output_mw = results.output_mw[span]
    intervals = results.interval_names[span]
    page = Page(book, "on_line", [28, *[6.5] * max(len(intervals), 12)], landscape=True)
    page.text("Resources on line, and their MW", TITLE)
    page.text(f"The columns count the intervals from {intervals[0]} to {intervals[-1]}. Shaded means on line.", NOTE)
    page.heading(["Resource", *map(str, range(1, len(intervals) + 1))])
    page.sheet.freeze_panes = f"B{page.row + 1}"
    running = np.flatnonzero(online.any(axis=0) | output_mw.any(axis=0))
    for resource in running[:_MOST_GRID_ROWS]:
        page.line([names[resource]])
        for t in np.flatnonzero(online[:, resource] | (output_mw[:, resource] != 0)):
            look = _ON_LINE if online[t, resource] else PLAIN
            book.put(page.sheet, page.row, int(t) + 2, float(output_mw[t, resource]), "#,##0", look)
    if more := len(running[_MOST_GRID_ROWS:]):
        page.text(f"And {more:,} more, in the schedule table.", NOTE)


def _finish_report(
    path: Path, book: Book, results: Results, draw: Callable[[], None], run: Sequence[tuple[str, str]], market: Market
) -> None:
    tables = {name: results.table(name) for name in results.declared if 0 < results.row_count(name) <= MOST_SHEET_ROWS}
    tables = {name: table for name, table in tables.items() if len(table)}
    preset = PRESETS[market.settings.preset]
    _add_tables(book, tables, results.declared)
    run = [("Preset", f"{market.settings.preset}: {preset.source}; {preset.date}"), *run]
    _add_about(book, run, results.warnings, tables, results.declared)
    draw()
    frames = market.frames()
    for spec in TABLES:
        if len(frames[spec.name]) or spec.name in tables:  # or a result of that name would be read in its place
            add_report_inputs(book, spec, frames[spec.name])
    book.save(path)


def write_rents_report(path: Path, rents: PlantRents) -> None:
    book = Book(rents.title)
    tables = {name: rents.table(name) for name in RENT_RESULTS}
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
    for line in run:
        page.line(line, left=2)
    add_warnings(page, warnings)
    add_columns(page, tables, declared)
