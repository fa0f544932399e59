"""The sheet of a full workbook that holds its further charts."""

from collections.abc import Callable, Sequence

from pra.report.chart_page import ChartPage
from pra.report.document.charts import Chart
from pra.report.document.excel_charts import draw_charts, within_the_limit
from pra.tables.write.xlsx_writer import Book


def add_charts(
    book: Book, charts: Sequence[Chart], note: str = "The points are on the chart_data sheet."
) -> Callable[[], None]:
    """Add the sheet now. Returns a function that adds the sheet of points and draws them."""
    parts = [part for chart in charts if chart.has_points for part in within_the_limit(chart)]
    if not parts:
        return lambda: None
    page = ChartPage(book, "Charts", note)
    return lambda: page.lay_out([], draw_charts(book, parts))
