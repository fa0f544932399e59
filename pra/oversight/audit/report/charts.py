"""The charts: their sheet of points, their titles, and the copy of the points that each one keeps."""

import html
import re
from collections.abc import Iterator, Sequence

import numpy as np
from openpyxl.utils.cell import range_to_tuple

from pra.oversight.audit.arithmetic.claim import Claim
from pra.oversight.audit.arithmetic.demand import Value
from pra.oversight.audit.report.cells import (
    Sheet,
    agrees,
    figures_in,
    filled_rows,
    nearest_sentence,
    noise,
    sentence_in,
)
from pra.oversight.audit.report.sheets import Written
from pra.oversight.audit.report.tables import frame_of
from pra.oversight.audit.report.truth import Truth
from pra.tables.read.grid import Grid
from pra.tables.results import MW, PRICE
from pra.tables.words import mw, usd

UNITS = {"mw": MW, "price_usd_mw_day": PRICE}
_TEXT = re.compile(r"<a:p>(.*?)</a:p>", re.DOTALL)
_RUN = re.compile(r"<a:t>([^<]*)</a:t>")
_COPY = re.compile(r"<(?:c:)?numRef>\s*<(?:c:)?f>([^<]*)<(.*?)</(?:c:)?numRef>", re.DOTALL)
_POINT = re.compile(r'<(?:c:)?pt idx="(\d+)"[^>]*>\s*<(?:c:)?v>([^<]*)<')
_NEAR_MW, _NEAR_PRICE = 1e-4, 0.004
"""A point's MW are rounded, which on a steep curve moves its price."""


def check_chart_data_by_curves(sheet: Sheet, grid: Grid, truth: Truth, claims: Sequence[Claim]) -> None:
    """With no offers, the demand line must lie on the case's curve, and the marks where the tables put them."""
    shown = frame_of(grid).reindex(columns=["chart", "line", *UNITS])
    for claim in claims:
        rows, value = truth.rows("subregions", season=claim.auction.season), Value(claim)
        for i, own in enumerate(rows.to_dict("records")):
            elsewhere_mw = rows["final_prmr_mw"].sum() - own["final_prmr_mw"]
            chart = shown[shown["chart"] == f"{own['subregion']}, {claim.auction.season}"]
            for number, _, line, at_mw, price in chart.itertuples():
                fits = isinstance(at_mw, float) and isinstance(price, float)
                if fits and line == "Cleared":
                    fits = agrees(at_mw, own["final_prmr_mw"], noise(MW)) and agrees(price, own["price"], noise(PRICE))
                elif fits and line == "Initial PRMR":
                    fits = (
                        min(abs(at_mw - own["initial_prmr_mw"]), abs(at_mw - claim.subregion_sought_mw[i])) < _NEAR_MW
                    )
                elif fits and line == "Demand":
                    low, high = (value.at(i, x, x + elsewhere_mw) for x in (at_mw + _NEAR_MW, at_mw - _NEAR_MW))
                    fits = low - _NEAR_PRICE <= price <= high + _NEAR_PRICE
                if not fits:
                    sheet.wrong(f"Row {number} of chart_data", f"is not on the {line} line", claim.auction.season)
    sheet.needs_offers("Supply, and where each line starts and ends")


def check_charts(sheet: Sheet, written: Written, truth: Truth) -> None:
    """A preview draws a chart from its own copy of the points, and Excel from the cells."""
    titles = [
        f"{row['subregion']}, {row['season']}: {mw(round(row['final_prmr_mw'], 1))} at {usd(row['price'])}"
        for row in truth.tables["subregions"].dropna(subset=["final_prmr_mw", "price"]).to_dict("records")
    ]
    if page := written.grids.get("charts"):
        sheet.foreign_rows([number for number, row in filled_rows(page) if sentence_in(row) is None])
    cells_agree = not sheet.review.found_any
    for xml in written.chart_xml:
        for text in (html.unescape("".join(_RUN.findall(paragraph))) for paragraph in _TEXT.findall(xml)):
            if (due := nearest_sentence(text, titles)) not in (None, text):
                sheet.wrong("A chart's title", f'has "{text}", but "{due}" is expected')
            elif due is None and figures_in(text) and not text.startswith("Auction Clearing Price"):
                sheet.gap(f'The text "{text}"', "pra does not write it.")
        for cells in _stale_copies(xml, written) if cells_agree else ():
            sheet.wrong(f"A chart's copy of {cells}", "differs from those cells")
    sheet.aside("How the charts are drawn", "Their points and titles are checked, but not their axes or their lines.")


def _stale_copies(xml: str, written: Written) -> Iterator[str]:
    for reference, copy in _COPY.findall(xml):
        try:
            name, (column, first, _, _) = range_to_tuple(cells := html.unescape(reference))
            points = {int(index): float(text) for index, text in _POINT.findall(copy)}
        except (ValueError, TypeError):
            continue
        if (grid := written.grids.get(name)) and column and first:
            shown = (grid.rows.get(first + index, {}).get(column - 1) for index in points)
            if not all(np.isnan(p) or agrees(c, p, noise(MW)) for c, p in zip(shown, points.values(), strict=True)):
                yield cells
