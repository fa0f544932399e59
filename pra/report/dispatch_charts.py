"""Native Excel charts of a dispatch: its dearest intervals, and each reserve demand curve."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from openpyxl.chart import ScatterChart
from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, TwoCellAnchor
from openpyxl.worksheet.pagebreak import Break

from pra.arrays import Floats, denoised
from pra.energy.results import Results
from pra.report.charts import _finish, _series, _title
from pra.report.style import DOLLARS, TITLE, Page
from pra.tables.xlsx_writer import TEXT_FORMAT, Book

_ROWS_HIGH, _COLUMNS_WIDE = 19, 6
_ON_A_PAGE, _MOST_CHARTS, _DEAREST = 6, 12, 200


@dataclass(frozen=True)
class _Line:
    title: str
    x_title: str
    x: Floats
    price: Floats


def add_charts(book: Book, results: Results) -> Callable[[], None]:
    """Add the sheet now. The function returned adds the points, which come late in the workbook, and draws them."""
    lines = _lines(results)[:_MOST_CHARTS]
    if not lines:
        return lambda: None
    page = Page(book, "charts", [11.5] * (2 * _COLUMNS_WIDE), landscape=False)
    page.text("Prices and demand curves", TITLE)

    def draw() -> None:
        points = [
            (line.title, line.x_title, *point) for line in lines for point in zip(line.x, line.price, strict=True)
        ]
        formats = {"chart": TEXT_FORMAT, "x_axis": TEXT_FORMAT, "x": "General", "price_usd_mwh": DOLLARS}
        data, row = book.table("chart_data", pd.DataFrame(points, columns=list(formats)), formats), 2
        data.auto_filter.ref = None  # sorting or hiding these rows would redraw the charts
        for number, line in enumerate(lines):
            chart = ScatterChart(scatterStyle="lineMarker", varyColors=False)
            _finish(chart, line.title, line.x_title, decimals=2 if line.price.max() < 10 else 0)
            chart.y_axis.title, chart.y_axis.scaling.min = _title("$/MWh", 900), None if line.price.min() < 0 else 0
            chart.legend, chart.x_axis.majorGridlines, chart.x_axis.scaling.min = None, None, 0
            chart.series.append(_series(data, "Demand", row, row + len(line.x) - 1))
            row += len(line.x)
            top, left = 2 + number // 2 * _ROWS_HIGH, number % 2 * _COLUMNS_WIDE
            end = AnchorMarker(col=left + _COLUMNS_WIDE, row=top + _ROWS_HIGH - 1)
            page.sheet.add_chart(chart, TwoCellAnchor(_from=AnchorMarker(col=left, row=top, rowOff=50_000), to=end))
        if len(lines) > _ON_A_PAGE:
            page.sheet.row_breaks.append(Break(id=2 + _ON_A_PAGE // 2 * _ROWS_HIGH))
        page.sheet.print_area = f"A1:L{2 + (len(lines) + 1) // 2 * _ROWS_HIGH}"

    return draw


def _lines(results: Results) -> list[_Line]:
    lines, dearest = [], np.sort(denoised(results.at_buses.energy_price[:, 0]))[::-1][:_DEAREST]
    if len(dearest) > 1:
        title = f"Energy price in the {len(dearest)} dearest intervals"
        lines.append(_Line(title, "Rank", np.arange(1.0, len(dearest) + 1), dearest))
    curves = results.table("demand_curves").dropna(subset="up_to_mw")
    for (name, zone), steps in curves.groupby(["requirement", "zone"], sort=False):
        mw, price = steps[["from_mw", "up_to_mw"]].to_numpy().ravel(), np.repeat(steps["price_usd_mwh"].to_numpy(), 2)
        if name != "energy":
            lines.append(_Line(f"Demand curve: {name}, {zone}", "MW", np.append(mw, mw[-1]), np.append(price, 0.0)))
    return lines
