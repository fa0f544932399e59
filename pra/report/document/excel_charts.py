"""Draw charts as Excel's own, from a sheet of their points."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from openpyxl.chart import AreaChart, BarChart, LineChart, Reference, ScatterChart
from openpyxl.chart import Series as NativeSeries
from openpyxl.chart.data_source import AxDataSource, NumDataSource, NumRef, StrRef
from openpyxl.chart.error_bar import ErrorBars
from openpyxl.chart.legend import LegendEntry
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.text import RichText
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.text import CharacterProperties, Paragraph, ParagraphProperties

from pra.report.chart_page import finish_chart
from pra.report.document.charts import Chart, Numbers, Series, round_up
from pra.tables.write.xlsx_writer import TEXT_FORMAT, Book, Sheet

_MOST_SERIES = 255
_FORMATS = {"chart": TEXT_FORMAT, "series": TEXT_FORMAT, "category": TEXT_FORMAT, "x": "#,##0.00", "y": "#,##0.00"}
_CATEGORY = 3
_X = 4
_Y = 5
_LINE_WIDTH = 22225
_THIN_WIDTH = 12700


@dataclass(frozen=True)
class _Part:
    """Excel has no floating bar, band or whisker. Each is made of parts, of which some are not seen."""

    series: Series
    y: Numbers
    role: str = ""
    """Blank for the part that the legend names."""

    @property
    def name(self) -> str:
        return f"{self.series.name} ({self.role})" if self.role else self.series.name


def draw_charts(book: Book, charts: Sequence[Chart], sheet_name: str = "chart_data") -> list[Any]:
    """Add the sheet of points. Returns each chart, for the caller to place."""
    parts = [_parts(chart) for chart in charts]
    data = book.table(sheet_name, chart_points(charts), _FORMATS)
    data.auto_filter.ref = None  # sorting or hiding these rows would redraw the charts
    drawn = []
    row = 2
    for chart, own in zip(charts, parts, strict=True):
        drawn.append(_native(book, chart, own, data, row))
        row += sum(len(part.y) for part in own)
    return drawn


def chart_points(charts: Sequence[Chart]) -> pd.DataFrame:
    """What the sheet of points holds."""
    points = [
        (chart.title, part.name, *((x, math.nan) if isinstance(x, str) else ("", x)), y)
        for chart in charts
        for part in _parts(chart)
        for x, y in zip(part.series.x, part.y, strict=True)
    ]
    return pd.DataFrame(points, columns=list(_FORMATS))


def within_the_limit(chart: Chart) -> list[Chart]:
    """Excel calls a workbook damaged if a chart has too many series, so such a chart is drawn in parts."""
    parts = [chart.series[start : start + _MOST_SERIES] for start in range(0, len(chart.series), _MOST_SERIES)]
    if len(parts) < 2:
        return [chart]
    return [
        replace(chart, title=f"{chart.title} ({n} of {len(parts)})", series=part) for n, part in enumerate(parts, 1)
    ]


def _parts(chart: Chart) -> list[_Part]:
    """Bands come first, then bars, then lines, which is the order in which Excel stacks them and lists them."""
    colored = [replace(series, color=chart.color(i)) for i, series in enumerate(chart.series) if len(series.y)]
    parts = []
    for series in (series for series in colored if series.style == "band"):
        parts += [_Part(series, series.low, "base"), _Part(series, np.subtract(series.y, series.low).tolist())]
    if floating := [series for series in colored if series.style == "floating"]:
        nearest_zero = np.nansum([np.clip(0.0, series.low, series.y) for series in floating], axis=0)
        parts.append(_Part(floating[0], nearest_zero.tolist(), "base"))
    for series in floating:
        parts.append(_Part(series, (np.maximum(series.y, 0) - np.maximum(series.low, 0)).tolist()))
        if (np.asarray(series.low) < 0).any():
            parts.append(_Part(series, (np.minimum(series.low, 0) - np.minimum(series.y, 0)).tolist(), "below zero"))
    parts += [_Part(series, series.y) for series in colored if series.style == "bars"]
    parts += [_Part(series, series.y) for series in colored if series.style in ("line", "dashed", "points")]
    for series in (series for series in colored if series.style == "whiskers"):
        parts.append(_Part(series, series.y, "high"))  # so that the axis reaches it
        parts += [_Part(series, series.low, "low"), _Part(series, np.subtract(series.y, series.low).tolist(), "length")]
    return parts


def _native(book: Book, chart: Chart, parts: Sequence[_Part], data: Sheet, row: int) -> Any:
    layers: dict[str, Any] = {}
    drawn: list[Any] = []
    for part in parts:
        names, xs, ys = (Reference(data, c, row, c, row + len(part.y) - 1) for c in (_CATEGORY, _X, _Y))
        row += len(part.y)
        if part.role == "length":
            drawn[-1].errBars = _whiskers(book, ys)
            continue
        series = NativeSeries(ys, None if chart.named else xs, title=part.name)
        if chart.named:
            series.cat = AxDataSource(strRef=StrRef(str(names)))
        _style(series, part, marked=chart.named or len(part.y) == 1)
        kind = {"band": "area", "floating": "bars", "bars": "bars"}.get(part.series.style, "lines")
        if kind not in layers:
            layers[kind] = _layer(kind, chart)
        layers[kind].series.append(series)
        drawn.append(series)
    native, *others = layers.values()
    for layer in others:
        native += layer
    _finish(native, chart)
    unnamed = [i for i, part in enumerate(part for part in parts if part.role != "length") if part.role]
    native.legend.legendEntry = [LegendEntry(idx=index, delete=True) for index in unnamed]
    if not chart.legend or len(drawn) - len(unnamed) < 2:
        native.legend = None
    return native


def _layer(kind: str, chart: Chart) -> Any:
    if kind == "area":
        return AreaChart(grouping="stacked", varyColors=False)
    if kind == "lines":
        return LineChart(varyColors=False) if chart.named else ScatterChart(scatterStyle="lineMarker", varyColors=False)
    if chart.stacked:
        return BarChart(grouping="stacked", overlap=100, gapWidth=10, varyColors=False)
    if any(series.style == "floating" for series in chart.series):
        return BarChart(grouping="stacked", overlap=100, gapWidth=60, varyColors=False)
    return BarChart(gapWidth=80, varyColors=False)


def _style(series: Any, part: _Part, marked: bool) -> None:
    style = part.series.style
    color = part.series.color
    if style in ("bars", "floating", "band"):
        fill = GraphicalProperties(noFill=True) if part.role == "base" else GraphicalProperties(solidFill=color)
        fill.line.noFill = True
        series.graphicalProperties = fill
        series.invertIfNegative = False
        return
    series.smooth = False
    series.marker.symbol = "circle" if style == "points" or (style == "line" and marked) else "none"
    series.marker.size = 8 if style == "points" else 5
    series.marker.graphicalProperties = GraphicalProperties(solidFill=color)
    if style in ("points", "whiskers"):
        series.graphicalProperties = GraphicalProperties(solidFill=color, ln=LineProperties(noFill=True))
    else:
        dash = "dash" if style == "dashed" else "solid"
        series.graphicalProperties.line = LineProperties(solidFill=color, w=_LINE_WIDTH, prstDash=dash)


def _whiskers(book: Book, lengths: Reference) -> ErrorBars:
    source = NumDataSource(NumRef(str(lengths), numCache=book.stored_numbers(str(lengths))))
    line = GraphicalProperties(ln=LineProperties(solidFill="000000", w=_THIN_WIDTH))
    return ErrorBars(errDir="y", errBarType="plus", errValType="cust", noEndCap=False, plus=source, spPr=line)


def _finish(native: Any, chart: Chart) -> None:
    heights = [y for series in chart.series for y in (*series.y, *series.low) if math.isfinite(y)] or [0.0]
    y_format = "#,##0" if max(map(abs, heights)) >= 7 else "General"
    finish_chart(native, chart.title, chart.x_title, chart.y_title, y_format)
    native.x_axis.tickLblPos = native.y_axis.tickLblPos = "low"
    native.x_axis.txPr = native.y_axis.txPr = native.legend.txPr = _nine_points()
    if chart.y_span:
        native.y_axis.scaling.min, native.y_axis.scaling.max = chart.y_span
    elif min(heights) >= 0:
        native.y_axis.scaling.min = 0
    if chart.named:
        return
    along = chart.x_span or [float(x) for series in chart.series for x in series.x]
    tick = round_up((max(along) - min(along)) / 6 or 1.0)
    first = min(along) // tick
    native.x_axis.majorUnit = tick
    native.x_axis.scaling.min = first * tick
    native.x_axis.scaling.max = max(math.ceil(max(along) / tick), first + 1) * tick
    native.x_axis.majorGridlines = None
    native.x_axis.number_format = "#,##0" if tick >= 1 else "0.0#"
    native.x_axis.numFmt.sourceLinked = False


def _nine_points() -> RichText:
    font = CharacterProperties(sz=900)
    return RichText(p=[Paragraph(pPr=ParagraphProperties(defRPr=font), endParaRPr=font)])
