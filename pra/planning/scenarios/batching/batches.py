"""Sort scenarios into batches, and pick out those that need a case of their own."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

import numpy as np

from pra.arrays import Floats
from pra.auction.case.inputs import Inputs
from pra.batch.auctions import AuctionBatch
from pra.batch.known import knows_case
from pra.batch.validity import may_be_invalid
from pra.errors import InputError
from pra.planning.scenarios.batching.figures import Figures, Start
from pra.planning.scenarios.batching.recipes import NewRow, Recipe, is_batched, recipe_for
from pra.planning.scenarios.changes import with_rows
from pra.planning.scenarios.draws import Shocks
from pra.planning.scenarios.scenarios import Family
from pra.planning.scenarios.what_if import Step, WhatIf, changed_tables, checked_case

_MOST_OFFERS = 600_000
"""How many offers a season's batch has, over all its scenarios. This bounds its memory."""
_MOST_ROWS = 2_000_000
"""The same for the rows of all its tables."""


class Batched(NamedTuple):
    numbers: list[int]
    year: Inputs | None
    """A case with a batch for each season. Without one, each of these scenarios needs a case of its own."""


@dataclass
class _Run:
    """Consecutive scenarios that differ only in their draws."""

    numbers: range
    family: Family
    first_member: int
    recipe: Recipe
    values: list[str | float]
    """Of the recipe's rows."""
    new_offers: range = range(0)
    """The records of the units that it adds."""

    def part(self, start: int, stop: int) -> "_Run":
        numbers = self.numbers[start:stop]
        return _Run(numbers, self.family, self.first_member + start, self.recipe, self.values, self.new_offers)


class Batcher:
    def __init__(self, what_if: WhatIf) -> None:
        self._what_if = what_if
        self._base = Start(what_if.base)
        self._knows_base = knows_case(what_if.base)
        self._latest_steps: Sequence[Step] = ()
        self._latest_start: Start | None = None

    def takes(self, family: Family) -> bool:
        """Whether its scenarios are likely to go into batches."""
        return self._knows_base and recipe_for(family.rows[_shared_rows(family) :], self._base.matches) is not None

    def batches(self, numbers: range) -> Iterator[Batched]:
        """Each scenario once. They need not be alike to share a batch, but they must start from the same case."""
        start = self._base
        runs: list[_Run] = []
        for family, member, alike in self._what_if.scenarios.points(numbers):
            shared = _shared_rows(family)
            values = family.grid_point(member)
            own_start = self._start_after(list(map(Step, family.rows[:shared], values)))
            if own_start is None:
                recipe = None
            elif runs and runs[-1].family is family and own_start is start:
                recipe = runs[-1].recipe
            else:
                recipe = recipe_for(family.rows[shared:], own_start.matches)
            if own_start is None or recipe is None:
                yield Batched(list(alike), None)
                continue
            if own_start is not start:
                yield from self._with_new_units(start, runs)
                start = own_start
                runs = []
            runs.append(_Run(alike, family, member, recipe, values[shared:]))
        yield from self._with_new_units(start, runs)

    def _start_after(self, steps: Sequence[Step]) -> Start | None:
        """One case for all that start alike. None if only later rows make it valid, or the batch does not know it."""
        if not steps:
            return self._base if self._knows_base else None
        if steps != self._latest_steps:
            self._latest_steps = steps
            try:
                case = checked_case(changed_tables(self._base.case, steps))
                self._latest_start = Start(case) if knows_case(case) else None
            except InputError:
                self._latest_start = None
        return self._latest_start

    def _with_new_units(self, start: Start, runs: list[_Run]) -> Iterator[Batched]:
        """The units of all these scenarios are checked at once. If that fails, each half is tried."""
        if not runs:
            return
        try:
            roomy = _with_room_for_units(start.case, runs)
        except InputError:
            if len(runs) == 1:
                yield Batched(list(runs[0].numbers), None)
            else:
                yield from self._with_new_units(start, runs[: len(runs) // 2])
                yield from self._with_new_units(start, runs[len(runs) // 2 :])
            return
        for part in _in_parts(runs, _most_scenarios(start.case)):
            yield from self._without_doubtful(start, roomy, part)

    def _without_doubtful(self, start: Start, roomy: Inputs, runs: list[_Run]) -> Iterator[Batched]:
        numbers = [number for run in runs for number in run.numbers]
        with np.errstate(all="ignore"):  # a doubtful scenario may divide by zero
            figures = self._figures(start, roomy, runs, len(numbers))
            year = figures.year()
            doubtful = figures.doubtful()
            for batch in year.auctions:
                doubtful |= may_be_invalid(AuctionBatch.of(batch))
        if not doubtful.any():
            yield Batched(numbers, year)
            return
        left_out = np.array(numbers)[doubtful].tolist()
        yield Batched(left_out, None)
        if rest := _without(runs, set(left_out)):
            yield from self._without_doubtful(start, roomy, rest)

    def _figures(self, start: Start, roomy: Inputs, runs: list[_Run], count: int) -> Figures:
        figures = Figures(start, roomy, count)
        first_row = 0
        for _, grouped in groupby(runs, key=lambda run: id(run.recipe)):
            alike = list(grouped)
            recipe = alike[0].recipe
            sizes = [len(run.numbers) for run in alike]
            rows = slice(first_row, first_row + sum(sizes))
            shocks = self._shocks(alike) if any(row.sd for row in recipe.figures.values()) else None
            for place, row in recipe.figures.items():
                value = np.array([[run.values[place]] for run in alike]).repeat(sizes, axis=0)
                figures.change(rows, row, value, shocks)
            for records in recipe.retired:
                figures.retire(rows, records)
            first_row = rows.stop
        figures.keep_own_units([run.new_offers for run in runs for _ in run.numbers])
        return figures

    def _shocks(self, runs: Sequence[_Run]) -> Shocks:
        seed = self._what_if.scenarios.seed
        generators = [
            run.family.generator(run.first_member + place, seed) for run in runs for place in range(len(run.numbers))
        ]

        def normals(count: int) -> Floats:
            return np.array([generator.standard_normal(count) for generator in generators])

        return Shocks(normals)


def _shared_rows(family: Family) -> int:
    """How many of its first rows make one case for many of its scenarios."""
    count = family.shared_rows
    if all(is_batched(row.change) for row in family.rows[:count]):
        return 0
    return count


def _with_room_for_units(case: Inputs, runs: list[_Run]) -> Inputs:
    """The case with every run's new units after its own offers. Each run is told which are its own."""
    seasons = [auction.season for auction in case.auctions]
    offers = case.tables["offers"]
    added: list[NewRow] = []
    for run in runs:
        first = len(offers) + len(added)
        added += run.recipe.new_rows(run.values, seasons)
        run.new_offers = range(first, len(offers) + len(added))
    if not added:
        return case
    return checked_case({**case.tables, "offers": with_rows(offers, added)})


def _most_scenarios(case: Inputs) -> int:
    offers = max(len(auction.offers.zone) for auction in case.auctions)
    rows = sum(map(len, case.tables.values()))
    return max(1, min(_MOST_OFFERS // max(offers, 1), _MOST_ROWS // rows))


def _in_parts(runs: list[_Run], most: int) -> Iterator[list[_Run]]:
    """Parts of about one size, with at most that many scenarios."""
    count = sum(len(run.numbers) for run in runs)
    size = math.ceil(count / math.ceil(count / most))
    part: list[_Run] = []
    room = size
    for run in runs:
        while len(run.numbers) > room:
            yield [*part, run.part(0, room)] if room else part
            run = run.part(room, len(run.numbers))
            part = []
            room = size
        part.append(run)
        room -= len(run.numbers)
    yield part


def _without(runs: list[_Run], left_out: set[int]) -> list[_Run]:
    return [
        run.part(place, place + 1) for run in runs for place, number in enumerate(run.numbers) if number not in left_out
    ]
