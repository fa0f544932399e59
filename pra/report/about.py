"""The about sheet: what made a workbook, and what each column means."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict

import pandas as pd

from pra.auction.case.inputs import Inputs
from pra.auction.outcome.columns import RESULT_TABLES
from pra.auction.outcome.figures import AuctionFigures
from pra.auction.outcome.outcome import Outcome
from pra.auction.outcome.ranges import RANGE_TABLES
from pra.auction.outcome.sentences import describe_rules
from pra.lp import SOLVERS
from pra.report.style import NOTE, TITLE, Page
from pra.tables.results import ResultTable
from pra.tables.words import usd
from pra.tables.write.xlsx_writer import Book
from pra.version import __version__

_MOST_WARNINGS = 1000


def add_about(book: Book, figures: AuctionFigures, outcome: Outcome | None) -> None:
    page = start_about(book)
    if outcome is not None:
        gap = max(season.solved.duality_gap_usd_day for season in outcome.seasons)
        page.line(("Solver", SOLVERS[outcome.solver]), left=2)
        page.line(("Largest duality gap", f"{usd(gap)} a day"), left=2)
    again = "pra clear THIS_FILE.xlsx --out again.xlsx"
    page.line(("To reproduce", again if figures.whole else "Clear the full report that has the same digest."), left=2)
    add_settings(page, figures.inputs)
    add_warnings(page, figures.warnings)
    add_columns(page, figures.tables, RESULT_TABLES | RANGE_TABLES)


def start_about(book: Book) -> Page:
    page = Page(book, "about", [30, 90, 12], landscape=False)
    page.text("About this report", TITLE)
    page.text(
        "pra is an independent simulator and is not affiliated with MISO. Where MISO's papers are silent, it "
        "follows a stated reading, which its manual lists. Cells hold full precision and show it rounded.",
        NOTE,
    )
    page.section("Run")
    page.line(("pra version", __version__), left=2)
    return page


def add_settings(page: Page, inputs: Inputs) -> None:
    page.section("Settings in force")
    page.text(describe_rules(inputs.settings))
    for name, value in asdict(inputs.settings).items():
        page.line((name, value or "(not set)"), left=2)
    page.line(("days in the year", inputs.settings.days_in_year), left=2)
    page.line(("Digest of the inputs (SHA-256)", inputs.digest), left=2)


def add_warnings(page: Page, warnings: Sequence[str], most: int = _MOST_WARNINGS) -> None:
    if warnings:
        page.section("Warnings")
    for warning in warnings[:most]:
        page.text(warning)
    if more := warnings[most:]:
        page.text(f"And {len(more):,} more.", NOTE)


def add_columns(page: Page, tables: Mapping[str, pd.DataFrame], declared: Mapping[str, ResultTable]) -> None:
    page.section("Sheets and columns")
    for name, table in tables.items():
        page.heading((name, declared[name].description, "Unit"), left=3)
        for column in table:
            unit, meaning = declared[name].columns[column]
            page.line((column, meaning, unit), left=3)
        page.row += 1
