"""Run one job over every scenario, for a decision."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from pra.arrays import Floats
from pra.errors import InputError, SolverError
from pra.parallel import Pool, Progress
from pra.planning.scenarios.sweep import batches
from pra.planning.scenarios.what_if import WhatIf

Job = TypeVar("Job")
TAIL_SHARE = 0.10


class Evaluator:
    """A scenario that is not valid is reported once and left out, and the rest go on."""

    def __init__(self, what_if: WhatIf, pool: Pool, progress: Progress | None, rounds: int) -> None:
        self.what_if, self._pool, self._progress = what_if, pool, progress
        self._rounds, self._round = rounds, 0
        self._failures: dict[int, str] = {}

    def run(self, function: Callable[[WhatIf, int, Job], Floats], job: Job) -> Floats:
        """`function(what_if, scenario, job)` for each scenario that clears, stacked in order."""
        count, answers = len(self.what_if.scenarios), dict[int, Floats | str]()
        tasks = [(function, numbers, job) for numbers in batches(count, 20)]
        for (_, numbers, _), found in self._pool.run(_run_batch, self.what_if, tasks):
            answers |= dict(zip(numbers, found, strict=True))
            if self._progress:
                self._progress(min(self._round * count + len(answers), self._rounds * count - 1), self._rounds * count)
        self._round += 1
        self._failures |= {number: answer for number, answer in answers.items() if isinstance(answer, str)}
        if len(self._failures) == count:
            raise InputError(self.warnings[:25])
        return np.array([answers[number] for number in range(count) if number not in self._failures])

    def finish(self) -> None:
        if self._progress:
            total = self._rounds * len(self.what_if.scenarios)
            self._progress(total, total)

    @property
    def names(self) -> list[str]:
        scenarios = self.what_if.scenarios
        return [scenarios.name(number) for number in range(len(scenarios)) if number not in self._failures]

    @property
    def warnings(self) -> list[str]:
        name = self.what_if.scenarios.name
        return [f"Scenario {name(number)} was not cleared. {why}" for number, why in sorted(self._failures.items())]


def _run_batch(what_if: WhatIf, task: tuple[Callable[[WhatIf, int, Job], Floats], range, Job]) -> list[Floats | str]:
    function, numbers, job = task
    answers: list[Floats | str] = []
    for number in numbers:
        try:
            answers.append(function(what_if, number, job))
        except (InputError, SolverError) as error:
            answers.append(str(error).splitlines()[0])
    return answers


def known_mean(figures: Floats) -> Floats:
    """The mean along the first axis, of what is not NaN. A seller has no ACP in a scenario that retires all its MW.

    >>> known_mean(np.array([[1.0, np.nan], [np.nan, np.nan], [3.0, np.nan]])).tolist()
    [2.0, nan]
    """
    count = (~np.isnan(figures)).sum(axis=0)
    return np.nansum(figures, axis=0) / np.where(count, count, np.nan)


def worst_tail(profits: Floats) -> Floats:
    """The mean of the lowest tenth, along the first axis.

    >>> float(worst_tail(np.arange(20.0)))
    0.5
    """
    return np.sort(profits, axis=0)[: max(1, round(len(profits) * TAIL_SHARE))].mean(axis=0)
