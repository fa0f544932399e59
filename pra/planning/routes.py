"""Start each sweep, outlook or decision from its inputs: read the scenarios, choose the workers, and run it."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

import numpy as np
import pandas as pd

from pra.auction.case.inputs import Inputs
from pra.errors import InputError
from pra.parallel import Pool, Progress
from pra.planning.calculated import Calculated
from pra.planning.outlook.futures import read_futures
from pra.planning.outlook.outlook import Outlook, look_ahead
from pra.planning.outlook.rolling import roll
from pra.planning.scenarios.cautions import case_warnings, ownerless_warnings, rules_warnings, scenario_warnings
from pra.planning.scenarios.checkpoint import Checkpoint
from pra.planning.scenarios.comparison import MOST_COMPARED, Compared, comparison_tables
from pra.planning.scenarios.ranges import curve_top_warnings, sweep_ranges
from pra.planning.scenarios.reader import read_scenarios, with_retirements
from pra.planning.scenarios.reasons import Reasons
from pra.planning.scenarios.scenarios import BASE_CASE, Family, Scenarios
from pra.planning.scenarios.sweep import Sweep, Swept, run_sweep
from pra.planning.scenarios.sweep_tables import SweptFigures, swept_figures
from pra.planning.scenarios.what_if import WhatIf, reading_warnings
from pra.posting.own_data import exposed_parties
from pra.posting.points import freed
from pra.posting.stacks import assumed_stacks

Decided = TypeVar("Decided", bound=Calculated)
_WORTH_A_PROCESS = 3000
"""This many auctions take about as long as starting a process."""
_BATCHED_IN_ONE = 4
"""This many auctions of a batch count as one alone."""
_TRIALS_IN_A_DECISION = 100
_MOST_FAILURES_TOLD = 25


@dataclass(frozen=True)
class Route:
    """Where the work runs. With `workers` None, a large job gets a process for each core."""

    workers: int | None = 1
    scheduler: str | None = None
    progress: Progress | None = None

    def pool(self, auctions: int) -> Pool:
        if self.workers is None and auctions < _WORTH_A_PROCESS:
            return Pool(1, self.scheduler)
        return Pool(self.workers, self.scheduler)


def sweep(
    inputs: Inputs,
    source: Path | pd.DataFrame | None,
    seed: int,
    route: Route,
    parties: Sequence[str] = (),
    checkpoint: Checkpoint | None = None,
    retire: Sequence[str] = (),
) -> SweptFigures:
    """The checkpoint is left in place, for the caller to remove once the results are safe."""
    scenarios, warnings = _scenarios(inputs, source, seed, retire)
    warnings += scenario_warnings(inputs, scenarios)
    warnings += ownerless_warnings(scenarios, parties)
    job = Sweep(inputs, scenarios, parties)
    auctions = len(scenarios) * len(inputs.auctions)
    with route.pool(auctions // _BATCHED_IN_ONE if job.is_batched else auctions) as pool:
        swept = run_sweep(job, pool, checkpoint, route.progress)
        if len(swept.failures) == len(scenarios):
            if checkpoint:
                checkpoint.remove()
            told = swept.failures[:_MOST_FAILURES_TOLD]
            raise InputError([f"Scenario {scenarios.name(number)}: {why}" for number, why in told])
        failed = dict(swept.failures)
        named = [number for number in scenarios.undrawn() if number not in failed][:MOST_COMPARED]
        compared = _compare(job, swept, named, pool, route.progress)
        ranges = sweep_ranges(job, swept, named, pool)
    warnings += case_warnings(job, swept, named)
    warnings += curve_top_warnings(job, swept, ranges)
    warnings += rules_warnings(inputs) or _rules_warnings_where_short(job, swept)
    return swept_figures(
        job,
        swept,
        inputs=inputs,
        compared=compared,
        reasons=Reasons(job, named),
        ranges=ranges,
        parties=parties,
        warnings=warnings,
        sources=_files(source),
    )


def changed_case(
    inputs: Inputs, source: Path | pd.DataFrame | None, name: str | None, seed: int, retire: Sequence[str] = ()
) -> Inputs:
    """One scenario as a case of its own."""
    scenarios, _ = _scenarios(inputs, source, seed, retire)
    number = scenarios.number(name)
    family, member = scenarios.locate(number)
    alone = Scenarios([family if family.draws else family.at(member)], seed)
    changed = WhatIf(inputs, scenarios).inputs(number)
    return _to_keep(inputs, changed, scenarios.name(number), scenario_warnings(inputs, alone))


def outlook(
    inputs: Inputs, source: Path | pd.DataFrame, years: int | None, parties: Sequence[str], seed: int, route: Route
) -> Outlook:
    futures, warnings = read_futures(inputs, source, years, seed)
    with route.pool(sum(len(future.rows) * future.draws for future in futures) * len(inputs.auctions)) as pool:
        answer = look_ahead(inputs, futures, parties, seed, pool, route.progress)
    return replace(answer, warnings=[*answer.warnings, *warnings], other_sources=_files(source))


def future_case(inputs: Inputs, source: Path | pd.DataFrame, name: str | None, years: int | None) -> Inputs:
    """The central case of an outlook's last year, as a case of its own."""
    futures, warnings = read_futures(inputs, source, years, 0)
    future = futures[Scenarios([Family(future.name, ()) for future in futures]).number(name)]
    year = deque(roll(inputs, future), maxlen=1).pop()
    central = freed(year.inputs) if len(future.rows) > 1 else year.inputs
    return _to_keep(inputs, central, f"{future.name}, {year.name}", [*warnings, *year.warnings])


def _to_keep(inputs: Inputs, changed: Inputs, label: str, warnings: Sequence[str]) -> Inputs:
    """Name a changed case. It keeps its source, so that it is never saved over that."""
    settings = replace(changed.settings, name=f"{inputs.settings.name}: {label}")
    if exposed_parties(inputs, changed):
        settings = replace(settings, confidential="yes")
    all_warnings = (*reading_warnings(changed), *changed.warnings, *warnings)
    return replace(changed, settings=settings, warnings=all_warnings, source=inputs.source)


def _scenarios(
    inputs: Inputs, source: Path | pd.DataFrame | None, seed: int, retire: Sequence[str]
) -> tuple[Scenarios, list[str]]:
    if source is None and not retire:
        raise InputError("There is nothing to sweep. Give a table of scenarios, or name a resource to retire.")
    scenarios, warnings = (Scenarios([], seed), []) if source is None else read_scenarios(inputs, source, seed)
    if retire:
        scenarios = with_retirements(inputs, scenarios, retire)
    return scenarios, warnings


def _files(source: Path | pd.DataFrame | None) -> list[Path]:
    return [source] if isinstance(source, Path) else []


def _rules_warnings_where_short(job: Sweep, swept: Swept) -> list[str]:
    """The rules in force differ most in a shortage, so try them on the first scenario with the most of it."""
    short = np.nansum(job.split(swept.figures).zones["short"], axis=1)
    number = int(short.argmax())
    if job.what_if.base.settings.rules or not short[number]:
        return []
    return rules_warnings(job.what_if.inputs(number), f"Scenario {job.what_if.scenarios.name(number)}: ")


def _compare(
    job: Sweep, swept: Swept, numbers: Sequence[int], pool: Pool, progress: Progress | None
) -> dict[str, pd.DataFrame]:
    """Set the what-ifs beside the base case. They are cleared again for each assumed stack, and for unreported LSEs."""
    inputs = job.what_if.base
    scenarios = job.what_if.scenarios

    def again(case: Inputs) -> Compared:
        other = Sweep(case, scenarios.only(numbers))
        return Compared(other, range(len(numbers)), other.split(run_sweep(other, pool, None, progress).figures))

    compared = Compared(job, numbers, job.split(swept.figures[list(numbers)]))
    unreported = set(inputs.tables["customers"]["lse"]) - set(job.parties)
    stacks = {name: again(case) for name, case in assumed_stacks(inputs).items()} if numbers else {}
    return comparison_tables(compared, again(inputs) if numbers and unreported else compared, stacks)


def over_scenarios(
    decide: Callable[[Scenarios, Pool, Progress | None], Decided],
    inputs: Inputs,
    source: Path | pd.DataFrame | None,
    seed: int,
    route: Route,
) -> Decided:
    scenarios, warnings = (BASE_CASE, []) if source is None else read_scenarios(inputs, source, seed)
    with route.pool(_TRIALS_IN_A_DECISION * len(scenarios) * len(inputs.auctions)) as pool:
        answer = decide(scenarios, pool, route.progress)
    warnings += scenario_warnings(inputs, scenarios) + rules_warnings(inputs)
    return replace(
        answer, warnings=[*answer.warnings, *warnings], other_sources=_files(source), facts={"Seed": str(seed)}
    )
