"""Put the workpapers together."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from pra.auction.case.inputs import Inputs
from pra.auction.outcome.outcome import Outcome
from pra.auction.outcome.ranges import RANGE_TABLES
from pra.planning.decisions.elected_ledgers import ElectedLedgers
from pra.report.about import add_columns, add_settings, add_warnings, start_about
from pra.report.document.model import Document
from pra.report.likely import LIKELY
from pra.report.rerun import add_inputs, add_run
from pra.report.style import FORMATS, LEDGER_FORMATS, UNITS_NOTE
from pra.report.workpapers.calculation import calculate
from pra.report.workpapers.cover import LOOKS, add_cover
from pra.report.workpapers.sheets import FLAG, KEY, Heading, Sheet, Source
from pra.report.workpapers.subject import InputSheets, Scenario
from pra.tables.results import PRICE, TEXT, ResultTable
from pra.tables.run import SECOND_CASE, Run
from pra.tables.table import Table
from pra.tables.write.xlsx_writer import Book

_FORMATS = FORMATS | {KEY: "0", FLAG: "General"}
_ASSUMED = (
    "Others' offers in this case are assumed, so its prices and dollars are exact only for those offers. The sheets "
    f"price_ranges and dollar_ranges give their likely ranges, which do not follow your changes. {LIKELY}"
)


@dataclass(frozen=True, kw_only=True)
class Workpapers:
    """What a set of workpapers is made from."""

    heading: Document
    """Its title, mark, docket, cautions and warnings are used."""
    outcomes: Mapping[str, Outcome]
    """By name, with the base case first."""
    cases: Sequence[Inputs]
    """Those that go on the input sheets."""
    run: Run
    customers: Mapping[str, Table] = field(default_factory=dict)
    """For an outcome that borrows another's."""
    elected: ElectedLedgers | None = None
    ranges: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    declared: Mapping[str, ResultTable] = field(default_factory=lambda: RANGE_TABLES)
    """Of the tables of ranges."""


def write_workpapers(path: Path, papers: Workpapers) -> None:
    stored = [InputSheets(case, prefix) for case, prefix in zip(papers.cases, ("", SECOND_CASE), strict=False)]
    scenarios = [
        Scenario(name, outcome, stored, papers.customers.get(name, outcome.inputs.tables["customers"]))
        for name, outcome in papers.outcomes.items()
    ]
    calculated, billed = calculate(scenarios, papers.elected)
    sheets = {name: sheet for name, sheet in calculated.sheets.items() if sheet.row_count or sheet.is_result}
    shown = {name: sheet.description for name, sheet in sheets.items() if sheet.row_count}
    shown |= {name: papers.declared[name].description for name in papers.ranges}

    heading = papers.heading
    if papers.ranges:
        heading = replace(heading, cautions=[_ASSUMED, *heading.cautions])
    book = Book(heading.title, heading.mark, papers.run)
    add_cover(book, heading, billed, shown, sheets["lock_in"] if papers.elected else None, papers.run.function)
    frames = {name: _add_sheet(book, sheet) for name, sheet in sheets.items()}
    for name, table in papers.ranges.items():
        units = {column: papers.declared[name].columns[column][0] for column in table}
        looks = {column: LOOKS[Source.SOLVER] for column, unit in units.items() if unit != TEXT}
        book.table(name, table, {column: FORMATS[unit] for column, unit in units.items()}, UNITS_NOTE, looks=looks)

    page = start_about(book)
    add_run(page, replace(papers.run, options={**papers.run.options, "workpapers": True}), len(papers.cases))
    for case in papers.cases:
        add_settings(page, case)
    add_warnings(page, heading.warnings)
    declared = {name: _declared(sheet) for name, sheet in sheets.items()} | {
        n: papers.declared[n] for n in papers.ranges
    }
    add_columns(page, {name: (frames | dict(papers.ranges))[name] for name in shown}, declared)

    used = {sheet: columns for sheets_of_case in stored for sheet, columns in sheets_of_case.used.items()}
    looks_by_sheet = {sheet: dict.fromkeys(columns, LOOKS[Source.INPUT]) for sheet, columns in used.items()}
    add_inputs(book, papers.cases, papers.run, looks_by_sheet)
    book.save(path)


def _add_sheet(book: Book, sheet: Sheet) -> pd.DataFrame:
    values, formulas = sheet.filled()
    formats = {name: _FORMATS[heading.unit] for name, heading in sheet.headings.items()}
    if sheet.name == "settlement":
        formats |= LEDGER_FORMATS
    if "margin_factor" in formats:
        formats["margin_factor"] = "0.000000"
    looks = {name: LOOKS[heading.source] for name, heading in sheet.headings.items() if heading.source in LOOKS}
    has_prices = any(heading.unit == PRICE for heading in sheet.headings.values())
    written = book.table(sheet.name, values, formats, UNITS_NOTE if has_prices else "", formulas=formulas, looks=looks)
    if not sheet.row_count:
        written.sheet_state = "hidden"
    return values


def _declared(sheet: Sheet) -> ResultTable:
    return ResultTable(sheet.description, {name: (h.unit, _meaning(h)) for name, h in sheet.headings.items()})


def _meaning(heading: Heading) -> str:
    if heading.source is Source.SOLVER and not heading.has_formulas:
        return f"{heading.meaning} It is as the auction cleared, and follows no change."
    return heading.meaning
