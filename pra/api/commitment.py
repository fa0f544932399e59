"""Unit commitment, as Python users see it."""

import signal
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import pandas as pd

from pra.api.energy import Dispatch, Market, read_market
from pra.api.input_tables import PathName, path_of
from pra.api.progress import Progress
from pra.energy.commitment.earlier_runs import commitments_after
from pra.energy.commitment.results import CommitmentResults
from pra.energy.commitment.running import Options, commit_market
from pra.energy.market.inputs import read_table
from pra.energy.market.schema import SCHEDULE
from pra.tables.table import Notes


class Commitment(Dispatch):
    """A committed market, as `commit` returns it: a `Dispatch` with a schedule, ELMPs and make-whole payments."""

    _results: CommitmentResults

    def __init__(self, _results: CommitmentResults, _earlier: Sequence[Path] = ()) -> None:
        super().__init__(_results)
        self._sources += _earlier

    def _write_workbook(self, path: Path) -> None:
        from pra.report.energy.workbooks import write_commitment_report

        write_commitment_report(path, self._results)


def commit(
    market: Market | PathName,
    objective: str = "day_ahead",
    *,
    gap: float = 0.1,
    time_limit: float = 600.0,
    after: Commitment | pd.DataFrame | PathName | None = None,
    day_by_day: bool = False,
    progress: Progress | None = None,
) -> Commitment:
    """Choose which resources are on line, then dispatch and price them. A path may be a pglib-uc .json file.

    `objective` is day_ahead, rac or lac. The search ends once the cost is proved within `gap` percent of the least,
    or after `time_limit` seconds, or on Ctrl-C. `after` is an earlier result or its schedule, whose commitments
    stand. A market of more than a week is always committed day by day, with the time limit for each day.
    """
    options = Options(objective, gap, time_limit, day_by_day)
    market = market if isinstance(market, Market) else read_market(market)
    checked = market._inputs
    files = []
    if after is not None:
        given = after._table("schedule") if isinstance(after, Commitment) else after
        if not isinstance(given, pd.DataFrame):
            files.append(given := path_of(given, "commitment"))
        notes = Notes()
        commitments = commitments_after(checked, read_table(given, SCHEDULE, notes), notes)
        standing = market.replace(commitments=commitments)._inputs
        tables = {**checked.tables, "commitments": standing.tables["commitments"]}
        checked = replace(standing, tables=tables, warnings=(*checked.warnings, *notes.distinct_warnings))
    with _gentle_interrupt() as stop:
        committed = commit_market(checked, options, progress, stop)
    return Commitment(CommitmentResults(committed), [path.resolve() for path in files])


@contextmanager
def _gentle_interrupt() -> Iterator[threading.Event]:
    """The first Ctrl-C only sets the event. The next does whatever it did before."""
    stop = threading.Event()
    usual = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(usual):
        yield stop
        return

    def ask_to_stop(*_: object) -> None:
        stop.set()
        signal.signal(signal.SIGINT, usual)

    signal.signal(signal.SIGINT, ask_to_stop)
    try:
        yield stop
    finally:
        signal.signal(signal.SIGINT, usual)
