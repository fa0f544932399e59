"""Native Excel charts of lines or bars."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd
from openpyxl.chart import BarChart, LineChart, Reference, ScatterChart, Series
from openpyxl.chart.data_source import AxDataSource, StrRef
from openpyxl.chart.shapes import GraphicalProperties

from pra.report.chart_page import ChartPage, finish_chart, round_up
from pra.report.style import SERIES_COLORS
from pra.tables.results import Chart
from pra.tables.write.xlsx_writer import NAVY, TEXT_FORMAT, Book, Sheet

_MOST_SERIES = 255


def add_charts(
    book: Book, charts: Sequence[Chart], note: str = "The points are on the chart_data sheet."
) -> Callable[[], None]:
    """Add the sheet now. Returns a function that adds the sheet of points and draws them."""
    if not charts:
        return lambda: None
    page = ChartPage(book, "Charts", note)
    charts = [part for chart in charts for part in _within_the_limit(chart)]

    def draw() -> None:
        points = [
            (chart.title, name, *((x, None) if chart.bars or isinstance(x, str) else ("", x)), y)
            for chart in charts
            for name, series in chart.series.items()
            for x, y in zip(*series, strict=True)
        ]
        formats = {
            "chart": TEXT_FORMAT,
            "series": TEXT_FORMAT,
            "category": TEXT_FORMAT,
            "x": "#,##0.00",
            "y": "#,##0.00",
        }
        data = book.table("chart_data", pd.DataFrame(points, columns=list(formats)), formats)
        data.auto_filter.ref = None  # sorting or hiding these rows would redraw the charts
        rows = itertools.accumulate((sum(len(y) for _, y in chart.series.values()) for chart in charts), initial=2)
        page.lay_out([], [_native(chart, data, row) for chart, row in zip(charts, rows, strict=False)])

    return draw


def _within_the_limit(chart: Chart) -> list[Chart]:
    """Excel calls a workbook damaged if a chart has too many series, so such a chart is drawn in parts."""
    series = list(chart.series.items())
    parts = [dict(series[start : start + _MOST_SERIES]) for start in range(0, len(series), _MOST_SERIES)]
    if len(parts) < 2:
        return [chart]
    return [
        replace(chart, title=f"{chart.title} ({n} of {len(parts)})", series=part) for n, part in enumerate(parts, 1)
    ]


def _native(chart: Chart, data: Sheet, row: int) -> Any:
    named = chart.bars or any(isinstance(value, str) for x, _ in chart.series.values() for value in x)
    lines = LineChart(varyColors=False) if named else ScatterChart(scatterStyle="lineMarker", varyColors=False)
    native = BarChart(gapWidth=80) if chart.bars else lines
    if chart.stacked:
        native.grouping, native.overlap, native.gapWidth = "stacked", 100, 10
    for (name, (_, y)), color in zip(chart.series.items(), itertools.cycle((NAVY, *SERIES_COLORS)), strict=False):
        names, xs, ys = (Reference(data, column, row, column, row + len(y) - 1) for column in (3, 4, 5))
        series = Series(ys, None if named else xs, title=name)
        if named:
            series.cat = AxDataSource(strRef=StrRef(str(names)))
        if chart.bars:
            series.invertIfNegative = False
            series.graphicalProperties = GraphicalProperties(solidFill=color)
        else:
            series.smooth, series.marker.symbol, line = (
                False,
                "circle" if named or len(y) == 1 else "none",
                series.graphicalProperties.line,
            )
            series.marker.graphicalProperties = GraphicalProperties(solidFill=color)
            line.solidFill, line.width = color, 22225
        native.series.append(series)
        row += len(y)
    largest = max(abs(value) for _, y in chart.series.values() for value in y if value == value)
    finish_chart(native, chart.title, chart.x_title, chart.y_title, "#,##0" if largest >= 10 else "0.00")
    native.x_axis.tickLblPos = native.y_axis.tickLblPos = "low"
    if min(value for _, y in chart.series.values() for value in y if value == value) >= 0:
        native.y_axis.scaling.min = 0
    if not named:
        along = [float(value) for x, _ in chart.series.values() for value in x]
        tick = round_up((max(along) - min(along)) / 6 or 1.0)
        axis, native.x_axis.majorUnit = native.x_axis.scaling, tick
        axis.min, axis.max = min(along) // tick * tick, max(math.ceil(max(along) / tick), min(along) // tick + 1) * tick
        native.x_axis.number_format, native.x_axis.majorGridlines = "#,##0" if tick >= 1 else "0.0#", None
        native.x_axis.numFmt.sourceLinked = False
    if len(chart.series) == 1:
        native.legend = None
    return native
