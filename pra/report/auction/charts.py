"""Native Excel charts, and the sheet of points that they draw."""

import itertools
from typing import Any

import numpy as np
import pandas as pd
from openpyxl.chart import BarChart, Reference, ScatterChart, Series
from openpyxl.chart.data_source import AxDataSource, StrRef
from openpyxl.chart.shapes import GraphicalProperties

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
        self._book, self._view = book, view
        note = SUPPLY_NOTE if view.whole else _PUBLIC_NOTE
        self._page = ChartPage(book, "Prices, supply and demand", note)

    def draw(self, summary: Sheet, first_row: int, last_row: int) -> None:
        """The rows are those of the summary's table of prices."""
        seasons = self._view.outcome.seasons
        found = [crossing for season in seasons for crossing in crossings(season.solved, self._view.whole)]
        lines = [(crossing, *line) for crossing in found for line in _lines(crossing).items() if len(line[1][0])]
        points = [(crossing.title, name, *point) for crossing, name, line in lines for point in zip(*line, strict=True)]
        formats = {"chart": TEXT_FORMAT, "line": TEXT_FORMAT, "mw": FORMATS[MW], "price_usd_mw_day": DOLLARS}
        data = self._book.table("chart_data", pd.DataFrame(points, columns=list(formats)), formats, UNITS_NOTE)
        data.auto_filter.ref = None  # sorting or hiding these rows would redraw the charts
        charts, row = {id(crossing): _crossing_chart(crossing) for crossing in found}, 2
        for crossing, name, (line_mw, _) in lines:
            charts[id(crossing)].series.append(_series(data, name, row, row + len(line_mw) - 1))
            row += len(line_mw)
        self._page.lay_out([_price_chart(summary, first_row, last_row, len(seasons))], list(charts.values()))


def _lines(crossing: Crossing) -> dict[str, tuple[Any, Any]]:
    return {
        "Supply": crossing.supply,
        "Demand": crossing.demand,
        "Initial PRMR": (np.full(2, crossing.initial_prmr_mw), [0.0, crossing.top_price]),
        "Cleared": ([crossing.cleared_mw], [crossing.price]),
    }


def _price_chart(summary: Sheet, first_row: int, last_row: int, seasons: int) -> BarChart:
    chart = BarChart(gapWidth=80)
    chart.add_data(Reference(summary, 2, first_row - 1, seasons + 1, last_row), titles_from_data=True)
    for series, color in zip(chart.series, itertools.cycle(SERIES_COLORS)):
        series.cat = AxDataSource(strRef=StrRef(str(Reference(summary, 1, first_row, 1, last_row))))
        series.graphicalProperties = GraphicalProperties(solidFill=color)
    finish_chart(chart, "Auction Clearing Price by zone", "", "$/MW-day", '"$"#,##0')
    chart.y_axis.scaling.min = 0
    return chart


def _crossing_chart(crossing: Crossing) -> ScatterChart:
    chart = ScatterChart(scatterStyle="lineMarker", varyColors=False)
    title = f"{crossing.title}: {mw(round(crossing.cleared_mw, 1))} at {usd(crossing.price)}"
    finish_chart(chart, title, "MW", "$/MW-day", '"$"0.00' if crossing.top_price < 10 else '"$"#,##0')
    x, y = chart.x_axis, chart.y_axis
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
        line.solidFill, line.width = _COLORS[name], 9525 if name == "Initial PRMR" else 22225
        line.prstDash = "dash" if name == "Initial PRMR" else "solid"
    return series
