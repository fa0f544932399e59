"""Put an answer that a calculation still words itself into the model of a document."""

from dataclasses import replace

from pra.auction.outcome import answer as old
from pra.report.answer import Answer
from pra.report.document.charts import Chart, Series
from pra.report.document.model import Column, Document, Table
from pra.tables import results


def as_answer(given: old.Answer) -> Answer:
    caveats = [caveat for case in given.cases for caveat in case.caveats]
    tables = []
    for name in given.leading:
        rows = given.shown(name, 24)
        columns = {c: Column(given.label(c), given.declared[name].columns[c][0]) for c in rows}
        table = Table.of(given.label(name), rows, columns)
        if more := len(given.tables[name]) - len(rows):
            table = replace(table, notes=[f"and {more:,} more rows in the {name} table"])
        if len(rows):
            tables.append(table)
    document = Document(
        title=given.title,
        answer=[sentence for sentence in given.sentences if sentence not in caveats],
        table=tables[0] if tables else None,
        details=tables[1:],
        warnings=given.warnings,
    )
    return Answer(
        document=document,
        tables=given.tables,
        declared=given.declared,
        cases=given.cases,
        charts=list(map(_chart, given.charts)),
        facts=given.facts,
        other_sources=given.other_sources,
    )


def _chart(chart: results.Chart) -> Chart:
    series = [Series(name, x, y, "bars" if chart.bars else "line") for name, (x, y) in chart.series.items()]
    return Chart(chart.title, chart.x_title, chart.y_title, series, stacked=chart.stacked)
