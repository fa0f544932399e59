import openpyxl

from pra.report.document.charts import lines
from pra.report.line_charts import add_charts
from pra.tables.write.xlsx_writer import Book


def drawn(chart, path):
    book = Book("test")
    add_charts(book, [chart])()
    book.save(path)
    return openpyxl.load_workbook(path)["charts"]._charts


def test_a_chart_of_more_series_than_excel_allows_is_drawn_in_parts(tmp_path):
    chart = lines("Prices", "Hour", "$", {f"Bus {n}": ([1.0], [float(n)]) for n in range(260)})
    first, second = drawn(chart, tmp_path / "a.xlsx")
    assert (len(first.series), len(second.series), second.series[0].yVal.numRef.numCache.pt[0].v) == (255, 5, 255)


def test_lines_may_run_over_names(tmp_path):
    (chart,) = drawn(lines("Prices", "Year", "$", {"A": (["2026/27", "2027/28"], [1.0, 2.0])}), tmp_path / "a.xlsx")
    assert (chart.tagname, [point.v for point in chart.series[0].cat.strRef.strCache.pt]) == (
        "lineChart",
        ["2026/27", "2027/28"],
    )
