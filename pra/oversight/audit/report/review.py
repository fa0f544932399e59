"""Hold a filed workbook against the same workbook written again from its inputs, sheet by sheet."""

import itertools
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from pra.errors import InputError
from pra.oversight.audit.report.cells import DIGEST, PAGES, TABLES, Review, Sheet
from pra.oversight.audit.report.pages import PageRules, check_page
from pra.oversight.audit.report.tables import check_table
from pra.oversight.audit.report.workbook import Workbook
from pra.tables.read.numbers import looks_numeric
from pra.tables.read.reader import INPUT_PREFIX
from pra.tables.run import SECOND_CASE

_DIGEST = re.compile(r"\b[0-9a-f]{64}\b")
_MOST_TITLE_ROWS = 5
_POINTS_OF_CHARTS = ("chart_data", "figure_data")
_SHEETS_OF_0_2 = (
    *("summary", "zonal_results", "charts", "chart_data", "checks", "about"),
    *("zones", "subregions", "transfers", "awards", "obligations", "opt_outs", "settlement", "party_totals"),
)


@dataclass(frozen=True, kw_only=True)
class BookRules:
    is_older: bool = False
    """Whether an earlier version wrote it, so that it may lack what has been added since."""
    pages: PageRules = field(default_factory=PageRules)
    by_sheet: Mapping[str, PageRules] = field(default_factory=dict)
    taken_as_given: Collection[str] = ()
    """Tables whose cells are not compared, since they are the inputs or are checked apart. Their looks still are."""
    checked_apart: Collection[str] = ()


def is_input(sheet: str) -> bool:
    return sheet.removeprefix(SECOND_CASE).startswith(INPUT_PREFIX)


def compare_workbooks(review: Review, filed: Workbook, true: Workbook, rules: BookRules) -> None:
    _know_renamed_sheets(review, filed, true)
    added = [name for name in filed.sheets if name not in true and name not in rules.checked_apart]
    for name in true.sheets:
        sheet = _sheet(review, true, name)
        if name not in filed:
            review.has_moved_cells = True
            is_newer = rules.is_older and name not in _SHEETS_OF_0_2
            if not is_newer and len(true.grid(name).rows) > 1:
                sheet.gap("The whole sheet", "It is missing from the workbook.")
            continue
        review.log.applied.add(sheet.check)
        if filed.hides(name) and not true.hides(name):
            _report_hidden(sheet, filed, added)
        if name in rules.checked_apart:
            continue
        if filed.has_the_same(true, name):
            review.has_checked |= sheet.check != DIGEST and name != "about"
            continue
        if filed.looks(name).may_vanish:
            sheet.gap("Conditional colours", "One of them could make a cell's type match its background.")
        if true.is_a_table(name) or name in _POINTS_OF_CHARTS:
            check_table(sheet, filed, true, rules.is_older, compares_values=name not in rules.taken_as_given)
        else:
            check_page(sheet, filed, true, rules.by_sheet.get(name, rules.pages))
    for name in added:
        if name not in rules.taken_as_given:
            review.sheet(name, PAGES).gap("The whole sheet", "pra does not write it.")
    if not (review.has_checked or review.found_any):
        raise InputError(
            f"{filed.source}: it has none of the figures that pra wrote in it, so nothing was checked. "
            "Give the workbook as it was written."
        )
    everywhere = review.sheet("every sheet", PAGES)
    if filed.has_overlays:
        everywhere.gap("Pictures and text boxes", "pra draws none, and one could cover a figure.")
    everywhere.aside("Page headers, footers and print areas", "The audit reads the cells, and how each is shown.")


def _know_renamed_sheets(review: Review, filed: Workbook, true: Workbook) -> None:
    """A sheet that opens with the first row of a missing one is that sheet, so a new name does not escape the audit."""
    for name in true.sheets:
        if name in filed or not (opening := _first_rows(true, name)[:1]):
            continue
        for other in filed.sheets:
            if other not in true and opening[0] in _first_rows(filed, other):
                filed.know_as(other, name)
                review.has_moved_cells = True
                _sheet(review, true, name).aside("Its name", f"It is now called {other}, and is checked as {name}.")
                break


def _first_rows(book: Workbook, sheet: str) -> list[list[object]]:
    """Enough of them to pass a title that someone has put on top."""
    rows = itertools.islice(book.grid(sheet).rows.values(), _MOST_TITLE_ROWS)
    return [list(row.values()) for row in rows]


def _sheet(review: Review, true: Workbook, name: str) -> Sheet:
    if is_input(name):
        return review.sheet(name, DIGEST)
    return review.sheet(name, TABLES if true.is_a_table(name) else PAGES)


def _report_hidden(sheet: Sheet, filed: Workbook, added: Sequence[str]) -> None:
    for name in added:
        has_figures = any(looks_numeric(cell) for row in filed.grid(name).rows.values() for cell in row.values())
        if has_figures and not filed.hides(name):
            shown = sheet.review.sheet(sheet.name, PAGES)
            shown.wrong(f"The sheet {sheet.name}", f"is hidden, while {name} shows figures that pra did not write")
            return
    sheet.gap("The whole sheet", "It is hidden, so it does not print.")


def digests_on(filed: Workbook, sheet: str) -> list[str]:
    texts = (cell for row in filed.grid(sheet).rows.values() for cell in row.values() if isinstance(cell, str))
    return [digest for text in texts for digest in _DIGEST.findall(text)]


def check_digests(review: Review, filed: Workbook, sheet: str, true_digests: Sequence[str]) -> None:
    """The digest covers every input that decides a result, so it shows a change that moved no figure."""
    review.log.applied.add(DIGEST)
    if sheet not in filed:
        review.log.skip("", DIGEST, f"The workbook has no {sheet} sheet, which holds its digest.", whole=True)
        return
    shown = digests_on(filed, sheet)
    strange = [digest for digest in shown if digest not in true_digests]
    for digest in true_digests:
        if digest in shown:
            continue
        if not strange:
            review.sheet(sheet, DIGEST).wrong(f"The sheet {sheet}", "lacks its digest")
            return
        review.sheet(sheet, DIGEST).wrong(
            "The report's digest",
            f"is {strange.pop(0)}, but the case's is {digest}. An input was changed after clearing, or the report is "
            "of another case",
        )
