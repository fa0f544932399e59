"""The workbook of a study: its summary, charts, tables, notes and inputs."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path

import pandas as pd

from pra.adequacy import columns as adequacy
from pra.curves import columns as curves
from pra.curves.inputs import StudyInputs
from pra.report.about import add_columns, start_about
from pra.report.adequacy.summary import study_summary
from pra.report.document.charts import Chart, lines
from pra.report.document.workbook import add_document
from pra.report.line_charts import add_charts
from pra.report.style import DOLLARS, FORMATS
from pra.tables.write.template import add_report_inputs
from pra.tables.write.xlsx_writer import Book

RESULT_TABLES = adequacy.RESULT_TABLES | curves.RESULT_TABLES
_FORMATS = FORMATS | {
    adequacy.INDEX: "#,##0.00000",
    adequacy.MWH: "#,##0.000",
    curves.YEARLY: DOLLARS,
    curves.USD_MWH: DOLLARS,
}
_CHARTS = {
    "demand_curves": ("demand curve", "price_usd_mw_day", "$/MW-day"),
    "mri": ("MRI", "mri_mwh_mw", "MWh avoided per MW"),
}
_MOST_WARNINGS = 200


def write_study_report(
    path: Path, inputs: StudyInputs, tables: Mapping[str, pd.DataFrame], warnings: Sequence[str]
) -> None:
    book = Book(inputs.settings.name)
    told = list(warnings[:_MOST_WARNINGS])
    if more := len(warnings) - len(told):
        told.append(f"And {more:,} more.")
    add_document(book, "summary", study_summary(inputs.settings.name, tables, told))
    draw = add_charts(book, _charts(tables), "A sub-region's curve is net of the System's, so the two add.")
    for name, table in tables.items():
        book.table(name, table, {column: _FORMATS[unit] for column, (unit, _) in RESULT_TABLES[name].columns.items()})
    page = start_about(book)
    page.line(("To reproduce", "Give this file as the study, with the same seed and samples."), left=2)
    add_columns(page, tables, RESULT_TABLES)
    draw()
    for name, given in inputs.given.items():
        frame = given.frame()[[column for column in given.columns if column in given.places]]
        if name == "settings":
            frame = pd.DataFrame(
                [(k, v) for k, v in asdict(inputs.settings).items() if v == v], columns=list(given.columns)
            )
        if len(frame):
            add_report_inputs(book, given.spec, frame)
    book.save(path)


def _charts(tables: Mapping[str, pd.DataFrame]) -> list[Chart]:
    charts = []
    for curve in tables["mri"]["curve"].unique() if "mri" in tables else ():
        for name, (what, column, unit) in _CHARTS.items():
            if name in tables and len(own := tables[name][tables[name]["curve"] == curve]):
                seasons = own.groupby("season", sort=False)
                curves_of = {season: (points["mw"].tolist(), points[column].tolist()) for season, points in seasons}
                charts.append(lines(f"{curve}: {what}", "MW", unit, curves_of))
    return charts
