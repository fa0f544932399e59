"""The about sheet: what made this report, and what each column means."""

from dataclasses import asdict

from pra.lp import SOLVERS
from pra.outcome.columns import RESULT_TABLES
from pra.outcome.disclosure import Disclosure
from pra.outcome.words import usd
from pra.report.style import NOTE, TITLE, Page
from pra.tables.xlsx_writer import Book
from pra.version import __version__

_MOST_WARNINGS = 1000


def add_about(book: Book, view: Disclosure) -> None:
    outcome = view.outcome
    page = Page(book, "about", [30, 90, 12], landscape=False)
    page.text("About this report", TITLE)
    page.text(
        "pra is an independent simulator and is not affiliated with MISO. Where MISO's papers are silent, it "
        "follows a stated reading, which its manual lists. Cells hold full precision and show it rounded.",
        NOTE,
    )
    page.section("Run")
    gap = max(season.solved.duality_gap_usd_day for season in outcome.seasons)
    again = "pra clear THIS_FILE.xlsx --out again.xlsx"
    for line in (
        ("pra version", __version__),
        ("Solver", SOLVERS[outcome.solver]),
        ("Digest of the inputs (SHA-256)", outcome.inputs.digest),
        ("Largest duality gap", f"{usd(gap)} a day"),
        ("To reproduce", again if view.whole else "Clear the full report that has the same digest."),
    ):
        page.line(line, left=2)
    page.section("Settings in force")
    for name, value in asdict(outcome.inputs.settings).items():
        page.line((name, value or "(not set)"), left=2)
    page.line(("days in the year", outcome.inputs.settings.days_in_year), left=2)
    if view.warnings:
        page.section("Warnings")
        for warning in view.warnings[:_MOST_WARNINGS]:
            page.text(warning)
        if more := view.warnings[_MOST_WARNINGS:]:
            page.text(f"And {len(more):,} more.", NOTE)
    page.section("Sheets and columns")
    for name, table in view.tables.items():
        page.heading((name, RESULT_TABLES[name].description, "Unit"), left=3)
        for column in table:
            unit, meaning = RESULT_TABLES[name].columns[column]
            page.line((column, meaning, unit), left=3)
        page.row += 1
