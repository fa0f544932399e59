"""Native Excel charts, and the sheet of points that they draw."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from openpyxl.chart import BarChart, Reference, ScatterChart, Series
from openpyxl.chart.data_source import AxDataSource, StrRef
from openpyxl.chart.shapes import GraphicalProperties

from pra.arrays import names
from pra.auction.outcome.disclosure import Disclosure
from pra.report.auction.crossing import SUPPLY_NOTE, Crossing, crossings
from pra.report.chart_page import ChartPage, finish_chart
from pra.report.style import DOLLARS, FORMATS, SERIES_COLORS, UNITS_NOTE
from pra.tables.results import MW
from pra.tables.words import mw, usd
from pra.tables.write.xlsx_writer import NAVY, TEXT_FORMAT, Book, Sheet

_COLORS = {"Supply": NAVY, "Demand": "C55A11", "Initial PRMR": "7F7F7F", "Cleared": "000000"}
_PUBLIC_NOTE = (
    "Supply curves are left out, because they show offers. A sub-region's chart gives its price before "
    "administrative rules."
)


class Charts:
    """Made in two steps, because the charts come early in the workbook and their points come late."""

    def __init__(self, book: Book, view: Disclosure) -> None:
        self._book = book
        self._view = view
        note = SUPPLY_NOTE if view.whole else _PUBLIC_NOTE
        self._page = ChartPage(book, "Prices, supply and demand", note)

    def draw(self, summary: Sheet, first_row: int, last_row: int) -> None:
        """The rows are those of the summary's table of prices."""
        formats = {"chart": TEXT_FORMAT, "line": TEXT_FORMAT, "mw": FORMATS[MW], "price_usd_mw_day": DOLLARS}
        found = _crossings(self._view)
        data = self._book.table("chart_data", _points(found), formats, UNITS_NOTE)
        data.auto_filter.ref = None  # sorting or hiding these rows would redraw the charts
        charts = []
        row = 2
        for crossing in found:
            charts.append(_crossing_chart(crossing))
            for name, (line_mw, _) in _lines(crossing).items():
                charts[-1].series.append(_series(data, name, row, row + len(line_mw) - 1))
                row += len(line_mw)
        columns = range(2, len(self._view.outcome.seasons) + 2)
        most = len(SERIES_COLORS)
        bars = [price_chart(summary, first_row, last_row, columns[i : i + most]) for i in range(0, len(columns), most)]
        self._page.lay_out(bars, charts)


def chart_points(view: Disclosure) -> pd.DataFrame:
    """The chart_data table."""
    return _points(_crossings(view))


def _crossings(view: Disclosure) -> list[Crossing]:
    return [crossing for season in view.outcome.seasons for crossing in crossings(season.solved, view.whole)]


def _points(found: Sequence[Crossing]) -> pd.DataFrame:
    lines = [(crossing.title, name, *line) for crossing in found for name, line in _lines(crossing).items()]
    counts = [len(line_mw) for _, _, line_mw, _ in lines]
    labels = (names([line[i] for line in lines]).repeat(counts) for i in (0, 1))
    figures = (np.concatenate([np.empty(0), *(line[i] for line in lines)]) for i in (2, 3))
    return pd.DataFrame(dict(zip(["chart", "line", "mw", "price_usd_mw_day"], [*labels, *figures], strict=True)))


def _lines(crossing: Crossing) -> dict[str, tuple[Any, Any]]:
    lines: dict[str, tuple[Any, Any]] = {
        "Supply": crossing.supply,
        "Demand": crossing.demand,
        "Initial PRMR": (np.full(2, crossing.initial_prmr_mw), [0.0, crossing.top_price]),
        "Cleared": ([crossing.cleared_mw], [crossing.price]),
    }
    return {name: line for name, line in lines.items() if len(line[0])}


def price_chart(sheet: Sheet, first_row: int, last_row: int, columns: Sequence[int]) -> BarChart:
    """Bars from a table with zones down its first column. Each season has a colour, so give at most six columns."""
    chart = BarChart(gapWidth=80)
    for column, color in zip(columns, SERIES_COLORS, strict=False):
        series = Series(Reference(sheet, column, first_row - 1, column, last_row), title_from_data=True)
        series.cat = AxDataSource(strRef=StrRef(str(Reference(sheet, 1, first_row, 1, last_row))))
        series.graphicalProperties = GraphicalProperties(solidFill=color)
        chart.series.append(series)
    finish_chart(chart, "Auction Clearing Price by zone", "", "$/MW-day", '"$"#,##0')
    chart.y_axis.scaling.min = 0
    return chart


def _crossing_chart(crossing: Crossing) -> ScatterChart:
    chart = ScatterChart(scatterStyle="lineMarker", varyColors=False)
    title = f"{crossing.title}: {mw(round(crossing.cleared_mw, 1))} at {usd(crossing.price)}"
    finish_chart(chart, title, "MW", "$/MW-day", '"$"0.00' if crossing.top_price < 10 else '"$"#,##0')
    x = chart.x_axis
    y = chart.y_axis
    x.scaling.min, x.scaling.max, x.majorUnit = crossing.left_mw, crossing.right_mw, crossing.tick_mw
    x.number_format, x.majorGridlines = "#,##0" if crossing.tick_mw >= 1 else "0.00", None
    x.numFmt.sourceLinked, y.scaling.min, y.scaling.max = False, 0, crossing.top_price
    return chart


def _series(data: Sheet, name: str, first: int, last: int) -> Any:
    series = Series(Reference(data, 4, first, 4, last), Reference(data, 3, first, 3, last), title=name)
    series.smooth, series.marker.symbol, line = False, "none", series.graphicalProperties.line
    if name == "Cleared":
        series.marker.symbol, series.marker.size, line.noFill = "circle", 8, True
        series.marker.graphicalProperties = GraphicalProperties(solidFill=_COLORS[name])
    else:
        line.solidFill = _COLORS[name]
        line.width = 9525 if name == "Initial PRMR" else 22225
        line.prstDash = "dash" if name == "Initial PRMR" else "solid"
    return series
