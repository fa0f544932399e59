"""Sweep scenarios.

It takes a Case or its path, and scenarios as a DataFrame or a path. With more than one worker, a script
must make the call under `if __name__ == "__main__":`. `progress` is told (stage, done, total).
"""

from collections.abc import Sequence
from contextlib import nullcontext
from functools import cached_property
from pathlib import Path

import pandas as pd

from pra.api.asked import as_asked
from pra.api.case import Case, inputs_of
from pra.api.input_tables import PathName
from pra.api.progress import Progress, in_stage
from pra.api.report import Report
from pra.api.result_tables import ResultTables
from pra.planning import routes
from pra.planning.scenarios.checkpoint import Checkpoint
from pra.planning.scenarios.sweep_tables import SweptFigures
from pra.report.answer import Answer
from pra.report.planning.sweep import word_sweep


def sweep(
    case: Case | PathName,
    scenarios: pd.DataFrame | PathName | None = None,
    *,
    retire: Sequence[str] = (),
    seed: int = 0,
    parties: Sequence[str] = (),
    checkpoint: PathName | None = None,
    workers: int | None = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Report:
    """Clear every scenario, and set each named one beside the case itself.

    `retire` adds a scenario for each resource that it names, and one for all of them together.
    With a checkpoint file, an interrupted call resumes when it is made again.
    """
    route = routes.Route(workers, scheduler, in_stage(progress, "Scenarios"))
    with nullcontext() if checkpoint is None else Checkpoint(Path(checkpoint)) as journal:
        found = routes.sweep(
            inputs_of(case),
            scenario_source(scenarios),
            seed,
            route,
            parties=name_list(parties),
            checkpoint=journal,
            retire=name_list(retire),
        )
        if journal:
            journal.remove()
    return sweep_report(found, name_list(retire))


def sweep_report(found: SweptFigures, retire: Sequence[str]) -> Report:
    return _SweepReport(found, retire)


class _SweepReport(Report):
    """It is worded when its words are first needed, since that takes as long as clearing a few hundred scenarios."""

    def __init__(self, found: SweptFigures, retire: Sequence[str]) -> None:
        title = f"Sweep of {found.inputs.settings.name}"
        ResultTables.__init__(self, title, found.tables, [found.inputs.source, *found.other_sources])
        self._found = found
        self._retire = list(retire)

    @cached_property
    def _answer(self) -> Answer:  # type: ignore[override]
        found = self._found
        options = {"retire": self._retire, "parties": list(found.parties), "seed": found.scenarios.seed}
        return as_asked(word_sweep(found, self._retire), "sweep", options, found.scenarios.table)._answer

    def _table(self, name: str) -> pd.DataFrame:
        return self._found.tables[name]


def name_list(given: Sequence[str]) -> Sequence[str]:
    return [given] if isinstance(given, str) else given


def scenario_source(scenarios: pd.DataFrame | PathName | None) -> pd.DataFrame | Path | None:
    return scenarios if scenarios is None or isinstance(scenarios, pd.DataFrame) else Path(scenarios)
