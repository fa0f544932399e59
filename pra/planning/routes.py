"""Start each sweep or decision from its inputs: read the scenarios, choose the workers, and run it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from pra.auction.case.inputs import Inputs
from pra.auction.outcome.answer import Answer
from pra.parallel import Pool, Progress
from pra.planning.scenarios.reader import read_scenarios
from pra.planning.scenarios.scenarios import BASE_CASE, Scenarios
from pra.planning.scenarios.sweep import Sweep, run_sweep
from pra.planning.scenarios.sweep_tables import sweep_answer

_WORTH_A_PROCESS = 3000  # auctions, which take about as long as starting one


@dataclass(frozen=True)
class Route:
    """Where the work runs. With `workers` None, a large job gets a process for each core."""

    workers: int | None = 1
    scheduler: str | None = None
    progress: Progress | None = None

    def pool(self, auctions: int) -> Pool:
        return Pool(1 if self.workers is None and auctions < _WORTH_A_PROCESS else self.workers, self.scheduler)


def sweep(
    inputs: Inputs,
    source: Path | pd.DataFrame,
    seed: int,
    route: Route,
    parties: Sequence[str] = (),
    checkpoint: Path | None = None,
    restart: bool = False,
) -> Answer:
    """The checkpoint is left in place, for the caller to remove once the results are safe."""
    scenarios, warnings = read_scenarios(inputs, source, seed)
    job = Sweep(inputs, scenarios, parties)
    with route.pool(len(scenarios) * len(inputs.auctions)) as pool:
        swept = run_sweep(job, pool, checkpoint, restart, route.progress)
    if checkpoint and len(swept.failures) == len(scenarios):
        checkpoint.unlink()
    return sweep_answer(inputs, job, swept, warnings, [source] if isinstance(source, Path) else [])


def over_scenarios(
    decide: Callable[[Scenarios, Pool, Progress | None], Answer],
    inputs: Inputs,
    source: Path | pd.DataFrame | None,
    seed: int,
    route: Route,
) -> Answer:
    scenarios, warnings = (BASE_CASE, []) if source is None else read_scenarios(inputs, source, seed)
    with route.pool(100 * len(scenarios) * len(inputs.auctions)) as pool:
        answer = decide(scenarios, pool, route.progress)
    sources = [source] if isinstance(source, Path) else []
    return replace(answer, warnings=[*answer.warnings, *warnings], other_sources=sources, facts={"Seed": str(seed)})
