"""Put the report together, sheet by sheet."""

from pathlib import Path

from pra.auction.case.schema import TABLES
from pra.auction.outcome.columns import RESULT_TABLES
from pra.auction.outcome.disclosure import Disclosure
from pra.report.about import add_about
from pra.report.auction.charts import Charts
from pra.report.auction.checks import add_checks
from pra.report.auction.summary import add_summary
from pra.report.auction.zonal import add_zonal_results
from pra.report.style import FORMATS, UNITS_NOTE
from pra.tables.results import PRICE
from pra.tables.write.template import add_report_inputs
from pra.tables.write.xlsx_writer import Book


def write_report(path: Path, view: Disclosure) -> None:
    book = Book(view.outcome.inputs.settings.name, view.mark)
    prices = add_summary(book, view)
    charts = None
    if view.party is None:
        add_zonal_results(book, view)
        charts = Charts(book, view)
    for name, table in view.tables.items():
        declared = RESULT_TABLES[name].columns
        formats = {column: FORMATS[unit] for column, (unit, _) in declared.items()}
        if name == "settlement":
            formats |= {"mw": "#,##0.000000", "price_usd_mw_day": '"$"#,##0.000000;-"$"#,##0.000000'}
        book.table(name, table, formats, UNITS_NOTE if any(unit == PRICE for unit, _ in declared.values()) else "")
    add_checks(book, view)
    add_about(book, view)
    if charts:
        charts.draw(*prices)
    inputs = view.input_tables
    for spec in TABLES:
        if len(inputs.get(spec.name, ())):
            add_report_inputs(book, spec, inputs[spec.name])
    book.save(path)
