"""The two tables of ranges, held against the same stacks cleared again."""

from collections.abc import Mapping

import pandas as pd

from pra.auction.outcome.ranges import RANGE_TABLES
from pra.oversight.audit.report.cells import TABLES, Review
from pra.oversight.audit.report.sheets import headings
from pra.oversight.audit.report.tables import compare_rows, frame_of
from pra.tables.read.grid import Grid
from pra.tables.results import PRICE, TEXT, USD

_WITHIN = {TEXT: 0.0, PRICE: 0.011, USD: 1.0}
"""A range is rounded to the cent from one solver's figures. The ledger's own cents are checked in the ledger."""


def check_ranges(review: Review, grids: Mapping[str, Grid], true: Mapping[str, pd.DataFrame]) -> None:
    """`true` is empty where the case has no offers to clear again."""
    for name in filter(grids.__contains__, RANGE_TABLES):
        sheet = review.sheet(name, TABLES)
        if name not in true:
            sheet.aside("The whole sheet", "Its ranges come from assumed offers, which this case does not have.")
            continue
        units = {column: unit for column, (unit, _) in RANGE_TABLES[name].columns.items()}
        places, due = headings(grids[name]), true[name].astype(object).where(true[name].notna(), "")
        for column in due.columns.difference(list(places)):
            sheet.gap(f"The column {column}", "It is missing from the sheet.")
        within = {column: _WITHIN[units[column]] for column in due if column in places}
        extra, missing = compare_rows(sheet, places, frame_of(grids[name]), due, units, within)
        for number in extra:
            sheet.wrong(f"Row {number} of {name}", "does not follow from the case")
        for about in missing:
            sheet.wrong(f"The sheet {name}", f"lacks a row for {about}")
