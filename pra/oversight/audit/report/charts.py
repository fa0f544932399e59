"""The charts: the lines that they draw, their titles, and the copy of the points that each one keeps.

Where a line has its corners, and how far a chart zooms, can turn on a solver's last digit. So a line is checked by
where it runs, and not point for point.
"""

import html
import itertools
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from openpyxl.utils.cell import range_to_tuple

from pra.auction.outcome.figures import AuctionFigures
from pra.oversight.audit.arithmetic.claim import Claim
from pra.oversight.audit.arithmetic.demand import Value
from pra.oversight.audit.report.cells import CELL_NOISE, Sheet, agrees, figures_in, nearest_sentence
from pra.oversight.audit.report.workbook import Workbook
from pra.tables.read.grid import Grid
from pra.tables.words import mw, usd

CROSSINGS = "chart_data"
_TEXT = re.compile(r"<a:p>(.*?)</a:p>", re.DOTALL)
_RUN = re.compile(r"<a:t>([^<]*)</a:t>")
_COPY = re.compile(r"<(?:c:)?numRef>\s*<(?:c:)?f>([^<]*)<(.*?)</(?:c:)?numRef>", re.DOTALL)
_POINT = re.compile(r'<(?:c:)?pt idx="(\d+)"[^>]*>\s*<(?:c:)?v>([^<]*)<')
_NEAR_MW = 1e-4
"""How far a point's MW may be off. Its price may then be off by as much as the line rises or falls over those MW."""
_ROUNDED_MW = 2e-6
"""A corner's MW are rounded to six decimals, and its price is read there. On a steep stretch, that overshoots."""

PriceRange = Callable[[float], tuple[float, float]]
"""The lowest and the highest price of a line near some MW."""


class _Point(NamedTuple):
    row: int
    mw: float
    price: float


def check_crossings(
    sheet: Sheet, filed: Workbook, true: Workbook, figures: AuctionFigures, claims: Sequence[Claim]
) -> None:
    """Demand must lie on the case's curve, supply on the true line, and the marks where the tables put them."""
    lines = _lines(filed.grid(CROSSINGS), sheet)
    true_lines = _lines(true.grid(CROSSINGS), sheet) if CROSSINGS in true else {}
    for chart, name in true_lines.keys() - lines.keys():
        sheet.wrong(f"The sheet {CROSSINGS}", f"lacks the {name} line of {chart}")
    for claim in claims:
        season = claim.auction.season
        rows = figures.rows("subregions", season)
        for subregion, own in enumerate(rows.to_dict("records")):
            chart = f"{own['subregion']}, {season}"
            demand = _demand(claim, subregion, elsewhere_mw=rows["final_prmr_mw"].sum() - own["final_prmr_mw"])
            marks_mw = (own["initial_prmr_mw"], claim.subregion_sought_mw[subregion])
            cleared = lines.pop((chart, "Cleared"), [])
            marked = lines.pop((chart, "Initial PRMR"), [])
            off = {
                "Demand": list(_off_the_line(lines.pop((chart, "Demand"), []), demand)),
                "Cleared": [p for p in cleared if not _is_at(p, own["final_prmr_mw"], own["price"])],
                "Initial PRMR": [p for p in marked if min(abs(p.mw - at_mw) for at_mw in marks_mw) > _NEAR_MW],
            }
            if true_supply := true_lines.get((chart, "Supply")):
                off["Supply"] = list(_off_the_line(lines.pop((chart, "Supply"), []), _rising(true_supply)))
            for name, points in off.items():
                for point in points:
                    sheet.wrong(f"Row {point.row} of {CROSSINGS}", f"is not on the {name} line", season)
    sheet.added_rows([point.row for points in lines.values() for point in points])
    if not true_lines:
        sheet.needs_offers("Supply, and where each line starts and ends")


def _lines(grid: Grid, sheet: Sheet) -> dict[tuple[str, str], list[_Point]]:
    lines = defaultdict(list)
    added = []
    for number, row in list(grid.rows.items())[1:]:
        chart, name, at_mw, price = (row.get(column) for column in range(4))
        if isinstance(at_mw, float) and isinstance(price, float):
            lines[str(chart), str(name)].append(_Point(number, at_mw, price))
        elif name in ("Supply", "Demand", "Initial PRMR", "Cleared"):
            sheet.wrong(f"Row {number} of {CROSSINGS}", f"is not on the {name} line")
        else:
            added.append(number)
    sheet.added_rows(added)
    return dict(lines)


def _is_at(point: _Point, at_mw: float, price: float) -> bool:
    return agrees(point.mw, at_mw, CELL_NOISE) and agrees(point.price, price, CELL_NOISE)


def _demand(claim: Claim, subregion: int, elsewhere_mw: float) -> PriceRange:
    value = Value(claim)

    def price_range(at_mw: float) -> tuple[float, float]:
        right_mw = at_mw + _NEAR_MW
        left_mw = at_mw - _NEAR_MW
        return value.at(subregion, right_mw, right_mw + elsewhere_mw), value.at(
            subregion, left_mw, left_mw + elsewhere_mw
        )

    return price_range


def _rising(true: Sequence[_Point]) -> PriceRange:
    """Beyond the true chart's edges, all that is known is that the line rises."""
    along_mw = [point.mw for point in true]
    prices = [point.price for point in true]

    def price_range(at_mw: float) -> tuple[float, float]:
        low = np.interp(at_mw - _NEAR_MW, along_mw, prices, left=0.0)
        high = np.interp(at_mw + _NEAR_MW, along_mw, prices, right=np.inf)
        return float(low), float(high)

    return price_range


def _off_the_line(points: Sequence[_Point], price_range: PriceRange) -> Iterator[_Point]:
    """The points that are off a line, or else the ends of any stretch that leaves it between two that are on it."""

    def is_on(at_mw: float, price: float) -> bool:
        low, high = price_range(at_mw)
        slope = (high - low) / _NEAR_MW if np.isfinite(high) else 0.0
        slack = CELL_NOISE + slope * _ROUNDED_MW
        return low - slack <= price <= high + slack

    off = [point for point in points if not is_on(point.mw, point.price)]
    yield from off
    for left, right in itertools.pairwise(points) if not off else ():
        if not is_on((left.mw + right.mw) / 2, (left.price + right.price) / 2) or right.mw < left.mw - _NEAR_MW:
            yield right


def crossing_titles(figures: AuctionFigures) -> list[str]:
    """A figure at a half may be rounded either way."""
    titles = []
    for row in figures.tables["subregions"].dropna(subset=["final_prmr_mw", "price"]).to_dict("records"):
        for off_mw, off_price in itertools.product((0.0, -CELL_NOISE, CELL_NOISE), repeat=2):
            cleared = mw(round(row["final_prmr_mw"] + off_mw, 1))
            titles.append(f"{row['subregion']}, {row['season']}: {cleared} at {usd(row['price'] + off_price)}")
    return titles


def check_charts(sheet: Sheet, filed: Workbook, true: Workbook, titles: Sequence[str] = ()) -> None:
    """A preview draws a chart from its own copy of the points, and Excel from the cells."""
    true_texts = [*titles, *(text for xml in true.chart_xml for text in _texts(xml))]
    cells_agree = not sheet.review.found_any
    for xml in filed.chart_xml:
        for text in _texts(xml):
            due = nearest_sentence(text, true_texts)
            if due not in (None, text):
                sheet.wrong("A chart's title", f'has "{text}", but "{due}" is expected')
            elif due is None and figures_in(text):
                sheet.gap(f'The text "{text}"', "pra does not write it.")
        for copy in _copies(xml):
            if copy.sheet not in true and copy.sheet != CROSSINGS:
                sheet.gap(f"A chart of the sheet {copy.sheet}", "pra does not draw it.")
            elif cells_agree and not copy.is_of(filed.grid(copy.sheet)):
                sheet.wrong(f"A chart's copy of {copy.cells}", "differs from those cells")
    if filed.chart_xml:
        sheet.aside(
            "How the charts are drawn", "Their points and titles are checked, but not their axes or their lines."
        )


def _texts(xml: str) -> list[str]:
    return [html.unescape("".join(_RUN.findall(paragraph))) for paragraph in _TEXT.findall(xml)]


class _Copy(NamedTuple):
    cells: str
    sheet: str
    first_row: int
    column: int
    points: dict[int, float]

    def is_of(self, grid: Grid) -> bool:
        return all(
            np.isnan(point) or agrees(grid.rows.get(self.first_row + index, {}).get(self.column), point, CELL_NOISE)
            for index, point in self.points.items()
        )


def _copies(xml: str) -> Iterator[_Copy]:
    for reference, copy in _COPY.findall(xml):
        cells = html.unescape(reference)
        try:
            name, (column, first_row, _, _) = range_to_tuple(cells)
            points = {int(index): float(text) for index, text in _POINT.findall(copy)}
        except (ValueError, TypeError):
            continue
        if column and first_row:
            yield _Copy(cells, name, first_row, column - 1, points)
