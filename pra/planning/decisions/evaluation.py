"""Try a decision's choices in every scenario."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from pra.arrays import Floats
from pra.auction.case.inputs import Inputs
from pra.errors import InputError, SolverError
from pra.parallel import Pool, Progress
from pra.planning.decisions.risk import Risk
from pra.planning.scenarios.scenarios import Scenarios
from pra.planning.scenarios.what_if import WhatIf

Job = TypeVar("Job")
Choice = TypeVar("Choice")
Kept = TypeVar("Kept")
_CLEARINGS_IN_A_TASK = 400  # about a quarter of a second, so that progress is told, and can stop the work, that often
_MOST_KEPT_ROWS = 3_000_000


class Cases:
    """The case of each scenario. A search comes back to them many times, so each process keeps what it has built."""

    def __init__(self, inputs: Inputs, scenarios: Scenarios) -> None:
        self._inputs = inputs
        self.scenarios = scenarios
        self._kept: dict[tuple[str, int], tuple[object, Any]] = {}

    def __reduce__(self) -> tuple[type, tuple[Inputs, Scenarios]]:
        return Cases, (self._inputs, self.scenarios)

    @cached_property
    def what_if(self) -> WhatIf:
        return WhatIf(self._inputs, self.scenarios)

    def inputs(self, number: int) -> Inputs:
        inputs = self.kept("inputs", number, None, lambda: self.what_if.inputs(number))
        if [auction.season for auction in inputs.auctions] != [auction.season for auction in self._inputs.auctions]:
            raise InputError("It changes which seasons there are, so its year cannot be compared with the others.")
        return inputs

    def kept(self, name: str, number: int, version: object, build: Callable[[], Kept]) -> Kept:
        """What `build` last gave for this name and scenario, unless that was for another version."""
        found = self._kept.get((name, number))
        if found is None or found[0] != version:
            found = version, build()
            if number * sum(len(auction.offers.mw) for auction in self._inputs.auctions) < _MOST_KEPT_ROWS:
                self._kept[name, number] = found
        kept: Kept = found[1]
        return kept


class Evaluator:
    """A scenario that fails in the first run is reported once and left out, and the rest go on."""

    def __init__(self, inputs: Inputs, scenarios: Scenarios, pool: Pool, progress: Progress | None) -> None:
        self.cases = Cases(inputs, scenarios)
        self.numbers = list(range(len(scenarios)))
        self.warnings: list[str] = []
        self.clearings = 0
        self.expected_clearings = 0
        """What progress counts towards. A search can only estimate it."""
        self._pool = pool
        self._progress = progress
        self._first = True

    def run(
        self,
        function: Callable[[Cases, int, Job, Sequence[Choice]], Floats],
        job: Job,
        choices: Sequence[Choice],
        clearings_each: int = 1,
    ) -> Floats:
        """`function(cases, scenario, job, choices)` gives a row for each choice. This stacks them by scenario."""
        size = min(len(choices), max(1, _CLEARINGS_IN_A_TASK // clearings_each))
        batch = max(1, min(_CLEARINGS_IN_A_TASK // (size * clearings_each), math.ceil(len(self.numbers) / 4)))
        tasks = (
            (function, self.numbers[first : first + batch], job, start, choices[start : start + size])
            for first in range(0, len(self.numbers), batch)
            for start in range(0, len(choices), size)
        )
        answers: dict[int, dict[int, Floats]] = {number: {} for number in self.numbers}
        failures: dict[int, str] = {}
        for (_, numbers, _, start, some), found in self._pool.run(_run_task, self.cases, tasks):
            for number, answer in zip(numbers, found, strict=True):
                if isinstance(answer, str):
                    failures[number] = answer
                else:
                    answers[number][start] = answer
            self.count(len(numbers) * len(some) * clearings_each)
        self._leave_out(failures)
        return np.array([np.concatenate([part for _, part in sorted(answers[n].items())]) for n in self.numbers])

    def _leave_out(self, failures: dict[int, str]) -> None:
        name = self.cases.scenarios.name
        messages = [f"Scenario {name(number)} was not cleared. {why}" for number, why in sorted(failures.items())]
        if failures and not self._first:
            raise SolverError(messages[0])
        self.numbers = [number for number in self.numbers if number not in failures]
        self._first = False
        self.warnings += messages
        if not self.cases.scenarios.weights[self.numbers].any():
            raise InputError(messages[:25])

    def count(self, clearings: int) -> None:
        self.clearings += clearings
        self.expected_clearings = max(self.expected_clearings, self.clearings + 1)
        if self._progress:
            self._progress(self.clearings, self.expected_clearings)

    @contextmanager
    def counted_as(self, clearings: int) -> Iterator[None]:
        """A search that ends early still moves progress by all that was expected of it."""
        end = self.clearings + clearings
        yield
        self.count(max(end - self.clearings, 0))

    def finish(self) -> None:
        if self._progress:
            self._progress(self.expected_clearings, self.expected_clearings)

    @property
    def names(self) -> list[str]:
        return list(map(self.cases.scenarios.name, self.numbers))

    @cached_property
    def risk(self) -> Risk:
        """Ask only after the first run."""
        scenarios = self.cases.scenarios
        weights = scenarios.weights[self.numbers]
        return Risk(weights / weights.sum(), scenarios.weighted)


def _run_task(cases: Cases, task: tuple[Callable[..., Floats], list[int], object, int, object]) -> list[Floats | str]:
    function, numbers, job, _, choices = task
    answers: list[Floats | str] = []
    for number in numbers:
        try:
            answers.append(function(cases, number, job, choices))
        except (InputError, SolverError) as error:
            answers.append(str(error).splitlines()[0])
    return answers
