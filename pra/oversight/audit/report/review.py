"""Go through all that pra wrote, sheet by sheet."""

import math
from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from pra.auction.case.inputs import Inputs
from pra.auction.outcome.columns import RESULT_TABLES, TABLES_SINCE_0_3
from pra.auction.outcome.disclosure import Disclosure
from pra.auction.outcome.outcome import Outcome
from pra.auction.outcome.ranges import RANGE_TABLES
from pra.oversight.audit.arithmetic.claim import Claim, half_digit
from pra.oversight.audit.arithmetic.findings import Log
from pra.oversight.audit.outcome_reader import TABLES as CLAIMED
from pra.oversight.audit.report import charts
from pra.oversight.audit.report.about import check_about, check_inputs, own_settings
from pra.oversight.audit.report.cells import DIGEST, NO_OFFERS, PAGES, TABLES, Review, noise
from pra.oversight.audit.report.formulas import check_formulas
from pra.oversight.audit.report.ranges import check_ranges
from pra.oversight.audit.report.sheets import Written, headings
from pra.oversight.audit.report.summary import check_summary
from pra.oversight.audit.report.tables import NAMING, check_table, compare_rows, frame_of
from pra.oversight.audit.report.truth import Truth, implied_truth
from pra.oversight.audit.report.zonal import check_zonal_results
from pra.ranges.outcome import with_ranges
from pra.tables.read.grid import Cell
from pra.tables.read.reader import INPUT_PREFIX
from pra.tables.results import MW, PRICE, TEXT, USD

ChartPoints = Callable[[Disclosure], pd.DataFrame]
"""Lays out a report's chart_data. That is a matter of drawing, so the caller brings it."""
Unchecked = list[tuple[str, str, str]]


def review_report(
    written: Written, inputs: Inputs, claims: Sequence[Claim], again: Outcome | None, points: ChartPoints, log: Log
) -> Unchecked:
    """A report holds every digit, so each of its cells must be the second solver's, whatever the tolerances."""
    review, grids = Review(log), written.grids
    log.applied |= {TABLES, DIGEST}
    is_older = _is_before_0_3(written)
    if again is None:
        truth = implied_truth(inputs, claims, written, review)
    else:
        view = Disclosure(again if is_older else with_ranges(again), written.party, written.public)
        left_out = {*RANGE_TABLES, *(TABLES_SINCE_0_3 if is_older else ())}
        truth = Truth(inputs, {name: table for name, table in view.tables.items() if name not in left_out}, view)
    ranged = truth.view.tables if truth.view else {}
    check_ranges(review, grids, ranged)
    has_ranges = any(name in ranged or name in grids for name in RANGE_TABLES)
    for name, true in truth.tables.items():
        if name in grids:
            check_table(review.sheet(name, TABLES), grids[name], true, _units(name))
    warnings = None
    if "summary" in grids:
        warnings = check_summary(review.sheet("summary", PAGES), grids["summary"], truth, written.party, has_ranges)
    if "about" in grids:
        check_about(review, written, truth, warnings)
    else:
        log.skip("", DIGEST, "The report has no about sheet.", whole=written.is_own_case)
    if "checks" in grids:
        check_formulas(review.sheet("checks", PAGES), grids["checks"], truth)
    check_inputs(review, written, truth)
    expected = {*truth.tables, "summary", "about", "checks", *(RANGE_TABLES if has_ranges else ())}
    if written.party is None:
        expected |= {"zonal_results", "charts", "chart_data"}
        _review_public_pages(review, written, truth, claims, points)
    for name in sorted(expected ^ {name for name in grids if not name.startswith(INPUT_PREFIX)}):
        why = "It is missing from the report." if name in expected else "pra does not write it."
        review.sheet(name, TABLES if name in RESULT_TABLES else PAGES).gap("The whole sheet", why)
    review.sheet("every sheet", PAGES).aside(
        "Titles, fixed wording and looks", "The audit reads what a cell holds, and not how it is shown or hidden."
    )
    review.close()
    return review.unchecked


def _is_before_0_3(written: Written) -> bool:
    about = written.grids.get("about")
    versions = [row.get(1) for row in about.rows.values() if row.get(0) == "pra version"] if about else []
    return any(str(version).startswith(("0.1.", "0.2.")) for version in versions)


def _review_public_pages(
    review: Review, written: Written, truth: Truth, claims: Sequence[Claim], points: ChartPoints
) -> None:
    if grid := written.grids.get("zonal_results"):
        least = own_settings(written, truth).get("public_least_parties") or truth.inputs.settings.public_least_parties
        check_zonal_results(review.sheet("zonal_results", PAGES), grid, truth, _number(least))
    if grid := written.grids.get("chart_data"):
        sheet = review.sheet("chart_data", PAGES)
        if truth.view is None:
            charts.check_chart_data_by_curves(sheet, grid, truth, claims)
        else:
            check_table(sheet, grid, points(truth.view), charts.UNITS)
    charts.check_charts(review.sheet("charts", PAGES), written, truth)


def review_tables(written: Written, pairs: Sequence[tuple[Claim, Claim]], again: Outcome | None, log: Log) -> Unchecked:
    """pra's tables outside a report may have been rounded or cut, so the tolerances hold and rows may be left out."""
    review = Review(log)
    log.applied.add(TABLES)
    if again is None:
        log.skip("", TABLES, NO_OFFERS, whole=True)
        return []
    seasons = [claim.auction.season for claim, other in pairs if claim.is_rounding_of(other)]
    if not seasons:
        log.skip("", TABLES, "The outcome's prices or MW are not the second solver's.", whole=True)
        return []
    tables, claims = Disclosure(again).tables, [claim for claim, _ in pairs]
    for name in filter(written.grids.__contains__, RESULT_TABLES):
        sheet, grid, units = review.sheet(name, TABLES), written.grids[name], _units(name)
        true, shown = _party_totals(claims, tables[name]) if name == "party_totals" else tables[name], frame_of(grid)
        if not NAMING.intersection(true) <= set(shown):
            sheet.gap("The columns that the rules do not use", "Some of the columns that name a row are missing.")
            continue
        audited = {column.name for spec in CLAIMED if spec.name == name for column in spec.columns} - NAMING
        columns = [column for column in true if column in shown and column not in audited]
        for column in columns:
            if units[column] != TEXT:
                shown[column] = pd.Series([_number_if_any(cell) for cell in shown[column]], shown.index, object)
        if "season" in true:
            true = true[true["season"].isin(seasons)]
        within = {column: _allowance(claims, shown[column], units[column]) for column in columns}
        if unmatched := compare_rows(sheet, headings(grid), shown, true, units, within)[0]:
            sheet.gap(f"{len(unmatched):,} rows", "The second solver's outcome has none like them.")
    review.close()
    return review.unchecked


def _party_totals(claims: Sequence[Claim], again: pd.DataFrame) -> pd.DataFrame:
    """The totals of the claimed ledger, if there is one."""
    if not all(claim.ledger for claim in claims):
        return again
    totals: Counter[tuple[str, str]] = Counter()
    for claim in claims:
        for (party, item), usd in claim.ledger.items():
            totals.update({(party, f"{item}_usd"): usd, (party, "net_usd"): usd})
    parties = list(dict.fromkeys([*again["party"], *(party for party, _ in totals)]))
    amounts = {column: [float(totals[party, column]) for party in parties] for column in again.columns[1:]}
    return pd.DataFrame({"party": parties, **amounts})


def _allowance(claims: Sequence[Claim], cells: pd.Series, unit: str) -> float:
    digits = half_digit(np.array([cell for cell in cells if isinstance(cell, float)])) + noise(unit)
    if unit == USD:
        by_party: Counter[str] = Counter()
        for claim in claims:
            for (party, _), usd in claim.ledger_rounding_usd.items():
                by_party.update({party: usd})
        return digits + max(by_party.values(), default=0.0)
    tolerances = claims[0].tolerances
    return {PRICE: tolerances.price, MW: tolerances.mw}.get(unit, digits)


def _units(table: str) -> dict[str, str]:
    return {column: unit for column, (unit, _) in RESULT_TABLES[table].columns.items()}


def _number_if_any(cell: Cell) -> Cell:
    """A CSV file gives its numbers as text."""
    return number if isinstance(cell, str) and not math.isnan(number := _number(cell)) else cell


def _number(cell: Cell) -> float:
    try:
        return float(str(cell))
    except ValueError:
        return math.nan
