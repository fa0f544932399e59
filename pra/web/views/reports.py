"""Any report of the API: its document, its further charts and its tables."""

import pandas as pd

from pra.api.report import Report
from pra.report.document.page import block_json, document_json
from pra.report.phrases import UNIT_IN_NAME, capitalized, plain_name
from pra.tables.results import ResultTable
from pra.web.views.figures import Json, column, text

_MOST_ROWS = 200
_RATES = {
    "usd_mw_year": "$/MW-year",
    "usd_kw_year": "$/kW-year",
    "usd_month": "$ a month",
    "usd_year": "$ a year",
    "cents_kwh": "cents/kWh",
    "mwh": "MWh",
}
"""Units that a column's name gives more exactly than its declaration."""
_ELECTIONS = {"frap": "FRAP", "afrap": "AFRAP", "opt_out": "opt-out", "deficiency_charge": "deficiency charge"}


def report_view(report: Report) -> Json:
    answer = report._answer
    return {
        "document": document_json(answer.pages),
        "findings": len(answer.tables["findings"]) if "findings" in answer.tables else None,
        "charts": [block_json(chart) for chart in answer.charts if chart.has_points],
        "tables": [
            _table(name, rows.head(_MOST_ROWS), answer.declared[name]) | {"more": max(len(rows) - _MOST_ROWS, 0)}
            for name, rows in answer.tables.items()
            if len(rows)
        ],
    }


def _heading(name: str) -> str:
    return capitalized(plain_name(name))


def _column(name: str, unit: str, meaning: str) -> Json:
    named = UNIT_IN_NAME.search(name)
    return column(_heading(name), _RATES.get(named[1], unit) if named else unit, meaning)


def _table(name: str, rows: pd.DataFrame, declared: ResultTable) -> Json:
    rows = rows.replace({"election": _ELECTIONS})
    units = [declared.columns[heading][0] for heading in rows]
    return {
        "title": _heading(name),
        "description": declared.description,
        "columns": [_column(heading, *declared.columns[heading]) for heading in rows],
        "rows": [list(map(text, row, units)) for row in rows.to_numpy().tolist()],
    }
