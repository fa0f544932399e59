"""Add to an answer how it was asked, so that its pages say what was changed and its workbook can be run again."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from pra.api.report import Report
from pra.planning.scenarios.schema import SCENARIOS
from pra.report.answer import Answer
from pra.report.marking import scenario_giveaways
from pra.report.planning.scenario_rows import scenario_table
from pra.tables.read.reader import Options, read_frames, read_tables
from pra.tables.run import Run
from pra.tables.schema import TableSpec
from pra.tables.table import Notes, Table


def as_asked(
    answer: Answer,
    function: str,
    options: Mapping[str, Any],
    scenarios: pd.DataFrame | Path | Table | None = None,
    spec: TableSpec = SCENARIOS,
) -> Report:
    """`options` are the keyword arguments of that function of `pra` which can change its figures."""
    if scenarios is None:
        return Report(replace(answer, run=Run(function, options)))
    frame = _as_read(scenarios, spec)
    return Report(
        replace(
            answer,
            document=replace(answer.document, changed=[*answer.document.changed, scenario_table(frame)]),
            reveals=[*answer.reveals, *scenario_giveaways(frame)],
            run=Run(function, options, {spec.name: frame}),
        )
    )


def _as_read(source: pd.DataFrame | Path | Table, spec: TableSpec) -> pd.DataFrame:
    """The table has been checked already. Optional columns that say nothing are left out."""
    options = Options(lone_table=True)
    if isinstance(source, Table):
        table = source
    elif isinstance(source, Path):
        table = read_tables(source, [spec], Notes(), options)[spec.name]
    else:
        table = read_frames({spec.name: source}, [spec], Notes(), options)[spec.name]
    return table.frame()[[column.name for column in spec.columns if column.required or column.name in table.places]]
