"""Turn a scenario's number into its case."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

import numpy as np

from pra.arrays import Floats
from pra.auction.case.inputs import Inputs, check_tables
from pra.errors import InputError
from pra.planning.scenarios.changed_figures import Start, Step, rebuilds
from pra.planning.scenarios.changes import tables_by_season
from pra.planning.scenarios.scenarios import Row, Scenarios
from pra.tables.table import Notes

_STACK_ROWS = 150_000
"""How many table rows a stack has, over all its scenarios. This bounds its memory."""


class WhatIf:
    def __init__(self, inputs: Inputs, scenarios: Scenarios) -> None:
        self.scenarios = scenarios
        self.base = check_tables(tables_by_season(inputs), Notes(), None)
        self._root = Start(self.base)
        self._latest: tuple[Sequence[Step], Start | None] = (), None

    def inputs(self, number: int, extra: Iterable[Row] = ()) -> Inputs:
        """The case of one scenario. If it is not valid, this raises the error that the case itself would."""
        shared, own = self._steps(number)
        own += [(row, row.values[0]) for row in extra]
        random = self._generator(number)
        normals = random.standard_normal if random else None
        if start := self._after(shared):
            return start.changed(own, normals)
        return self._root.changed(shared + own, normals)

    def alike(self, numbers: Iterable[int]) -> Iterator[list[int]]:
        """Runs of scenarios that make the same changes, by different amounts."""

        def changes(number: int) -> object:
            shared, own = self._steps(number)
            return shared, [(row.change, row.sd, row.correlation, row.each) for row, _ in own]

        most = max(1, _STACK_ROWS // sum(map(len, self.base.tables.values())))
        for _, group in groupby(numbers, changes):
            run = list(group)
            yield from (run[first : first + most] for first in range(0, len(run), most))

    def stack(self, numbers: Sequence[int]) -> Inputs | None:
        """Scenarios that are alike, with a stack for each season. None if each needs a check of its own."""
        shared, own = self._steps(numbers[0])
        if any(rebuilds(row.change) or row.change.table == "seasons" for row, _ in own):
            return None
        values = np.array([[value for _, value in self._steps(number)[1]] for number in numbers])
        steps: list[Step] = [(row, values[:, [i]]) for i, (row, _) in enumerate(own)]
        randoms = list(filter(None, map(self._generator, numbers))) if any(row.sd for row, _ in own) else []

        def normals(count: int) -> Floats:
            return np.array([random.standard_normal(count) for random in randoms])

        start = self._after(shared)
        return start.refreshed(steps, start.tables_after(steps, normals if randoms else None)) if start else None

    def _steps(self, number: int) -> tuple[list[Step], list[Step]]:
        """The first rows, if they rebuild the case alike for many scenarios, and the rest."""
        family, member = self.scenarios.locate(number)
        steps: list[Step] = list(zip(family.rows, family.grid_point(member), strict=True))
        shared = steps[: family.shared_rows]
        return (shared, steps[len(shared) :]) if any(rebuilds(row.change) for row, _ in shared) else ([], steps)

    def _generator(self, number: int) -> np.random.Generator | None:
        family, member = self.scenarios.locate(number)
        return family.generator(member, self.scenarios.seed) if family.draws else None

    def _after(self, steps: Sequence[Step]) -> Start | None:
        """Rebuild once for a run of scenarios that start alike. None if only later rows make the case valid."""
        if not steps:
            return self._root
        if steps != self._latest[0]:
            try:
                self._latest = steps, Start(self._root.changed(steps, None))
            except InputError:
                self._latest = steps, None
        return self._latest[1]
