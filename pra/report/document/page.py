"""A document as plain JSON, for the page. Figures in tables are already text."""

import math
from typing import Any

from pra.report.document.charts import Along, Chart
from pra.report.document.model import Block, Document, Heading, Table, Text
from pra.report.document.units import printed_rows
from pra.tables.results import TEXT

Json = dict[str, Any]


def document_json(document: Document) -> Json:
    return {
        "title": document.title,
        "mark": document.mark,
        "first_page": list(map(block_json, document.first_page())),
        "later_pages": list(map(block_json, document.later_pages())),
    }


def block_json(block: Block) -> Json:
    """Its `kind` is text, heading, table or chart."""
    if isinstance(block, str):
        return {"kind": "text", "text": block, "tone": ""}
    if isinstance(block, Text):
        return {"kind": "text", "text": block.text, "tone": block.tone}
    if isinstance(block, Heading):
        return {"kind": "heading", "text": block.text}
    return _table_json(block) if isinstance(block, Table) else _chart_json(block)


def _table_json(table: Table) -> Json:
    return {
        "kind": "table",
        "title": table.title,
        "columns": [{"label": column.heading, "numeric": column.unit != TEXT} for column in table.columns],
        "rows": [[cell.text for cell in row] for row in printed_rows(table)],
        "bold_rows": [row for row in range(len(table.rows)) if table.is_bold(row)],
        "notes": list(table.notes),
    }


def _chart_json(chart: Chart) -> Json:
    series = [
        {
            "name": one.name,
            "style": one.style,
            "color": f"#{chart.color(index)}",
            "x": _points(one.x),
            "y": _points(one.y),
            "low": _points(one.low),
        }
        for index, one in enumerate(chart.series)
    ]
    return {
        "kind": "chart",
        "title": chart.title,
        "note": chart.note,
        "x": chart.x_title,
        "y": chart.y_title,
        "x_span": chart.x_span and list(chart.x_span),
        "y_span": chart.y_span and list(chart.y_span),
        "stacked": chart.stacked,
        "legend": chart.legend,
        "series": series,
    }


def _points(values: Along) -> list[str | float | None]:
    return [value if isinstance(value, str) else float(value) if math.isfinite(value) else None for value in values]
