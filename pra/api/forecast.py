"""Forecast next year's auction."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path

import pandas as pd

from pra.api.case import Case, inputs_of
from pra.api.input_tables import PathName, TableLike, as_frames, path_of
from pra.api.posting import build
from pra.api.progress import Progress, in_stage
from pra.api.report import Report
from pra.errors import InputError
from pra.planning.forecast import forecast as forecasting
from pra.planning.forecast.next_year import IN_A_REPORT, read_next_year
from pra.planning.routes import Route
from pra.posting.inputs import is_posting
from pra.report.planning.forecast import word_forecast
from pra.tables.run import Run

_BATCHED_IN_ONE = 12
"""So many auctions of a forecast's batches are as much work as one alone, beside the start of a process."""


class Forecast(Report):
    """A `Report`, with the future that it drew, which `sweep`, `retire`, `strategy` and `elect` can take."""

    def __init__(self, _found: forecasting.Forecast, _sources: Sequence[Path]) -> None:
        given = {IN_A_REPORT + name: table.frame() for name, table in _found.coming.tables.items() if len(table)}
        answer = word_forecast(_found, Run("forecast", asdict(_found.question), given))
        super().__init__(replace(answer, other_sources=_sources))
        self._found = _found

    @property
    def case(self) -> Case:
        """Next year's central case, in which nothing is drawn."""
        return Case._of(self._found.central.inputs)

    @property
    def scenarios(self) -> pd.DataFrame:
        """The scenario table that gives the forecast's own draws from that case. It holds its seed."""
        return self._found.scenarios.copy()


def forecast(
    case: Case | PathName,
    next_year: PathName | Mapping[str, TableLike],
    *,
    party: str | None = None,
    draws: int = forecasting.DRAWS,
    seed: int = 0,
    tail_weight: float = forecasting.TAIL_WEIGHT,
    fleet: PathName | Sequence[PathName] = (),
    workers: int | None = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Forecast:
    """Give a band for each of next year's prices and, for a party, its position, purchases and offer.

    `case` is last year, as a case or as the path of a posting, which `fleet` may go with. `next_year` is a path, or a
    DataFrame for each table, as in `{"settings": {"planning_year": "2026/27"}}`. The party judges its bill with
    `tail_weight`, from 0 to 1, on the worst tenth of the draws and the rest on the mean. With more than one worker, a
    script must make the call under `if __name__ == "__main__":`.
    """
    question = forecasting.Question(party=party, draws=draws, seed=seed, tail_weight=tail_weight)
    question.check()
    if not isinstance(case, Case) and is_posting(path_of(case, "case")):
        case = build(case, fleet=fleet)
    elif fleet:
        raise InputError("A fleet goes with a posting, and this is a case. Leave out the fleet, or give the posting.")
    last = inputs_of(case)
    source = as_frames(next_year) if isinstance(next_year, Mapping) else path_of(next_year, "forecast")
    coming = read_next_year(source, last)
    route = Route(workers, scheduler, in_stage(progress, "Draws"))
    with route.pool(draws * len(last.auctions) // _BATCHED_IN_ONE) as pool:
        found = forecasting.make_forecast(last, coming, question, pool, route.progress)
    return Forecast(found, [source] if isinstance(source, Path) else [])
