"""Turn a scenario's number into its case, and many numbers into stacks."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, groupby
from typing import NamedTuple

import numpy as np

from pra.arrays import Floats
from pra.auction.case.inputs import Inputs, check_tables
from pra.errors import InputError
from pra.planning.scenarios.changed_figures import Start, Step, rebuilds
from pra.planning.scenarios.changes import Tables, tables_by_season
from pra.planning.scenarios.new_and_retired import Recipe, recipe_for
from pra.planning.scenarios.scenarios import Family, Row, Scenarios
from pra.tables.table import Notes

_STACK_OFFERS = 600_000
"""How many offers a season's stack has, over all its scenarios. This bounds its memory."""
_STACK_ROWS = 2_000_000
"""The same for the rows of all its tables."""

Stack = tuple[list[int], Inputs | None]
"""Some scenarios, and a case with a stack for each season. Without one, each needs a case of its own."""


class _Member(NamedTuple):
    """One scenario of a stack."""

    number: int
    family: Family
    place: int
    """In its family."""
    recipe: Recipe
    values: list[str | float]
    new_offers: range = range(0)
    """The records of the units that it adds."""


class WhatIf:
    def __init__(self, inputs: Inputs, scenarios: Scenarios) -> None:
        self.scenarios = scenarios
        self.base = check_tables(tables_by_season(inputs), Notes(), None)
        self._root = Start(self.base)
        self._latest: tuple[Sequence[Step], Start | None] = (), None

    def inputs(self, number: int, extra: Iterable[Row] = ()) -> Inputs:
        """The case of one scenario. If it is not valid, this raises the error that the case itself would."""
        family, member = self.scenarios.locate(number)
        steps: list[Step] = [*zip(family.rows, family.grid_point(member), strict=True)]
        steps += [(row, row.values[0]) for row in extra]
        normals = family.generator(member, self.scenarios.seed).standard_normal if family.draws else None
        shared = _shared_rows(family)
        if start := self._after(steps[:shared]):
            return start.changed(steps[shared:], normals)
        return self._root.changed(steps, normals)

    def is_stacked(self, family: Family) -> bool:
        """Whether its scenarios are likely to go into stacks."""
        return recipe_for(family.rows[_shared_rows(family) :], self._root.matches) is not None

    def stacks(self, numbers: range) -> Iterator[Stack]:
        """Each scenario once. They need not be alike to share a stack, but they must start from the same case."""
        start, members = self._root, list[_Member]()
        made_for: tuple[Family | None, Start | None] = None, None
        for family, member, run in self.scenarios.points(numbers):
            shared, values = _shared_rows(family), family.grid_point(member)
            own_start = self._after([*zip(family.rows[:shared], values, strict=False)]) if shared else self._root
            if own_start and (family is not made_for[0] or own_start is not made_for[1]):
                recipe, made_for = recipe_for(family.rows[shared:], own_start.matches), (family, own_start)
            if not (own_start and recipe):
                yield list(run), None
                continue
            if own_start is not start:
                yield from self._with_new_units(start, members)
                start, members = own_start, []
            members += [_Member(number, family, member + i, recipe, values[shared:]) for i, number in enumerate(run)]
        yield from self._with_new_units(start, members)

    def _with_new_units(self, start: Start, members: list[_Member]) -> Iterator[Stack]:
        """The units of all these scenarios are checked at once. If that fails, each half is tried."""
        seasons = [auction.season for auction in start.base.auctions]
        added = [member.recipe.new_rows(member.values, seasons) for member in members]
        try:
            roomy = start.with_offers([row for rows in added for row in rows])
        except InputError:
            if len(members) == 1:
                yield [members[0].number], None
            for half in _halves(members):
                yield from self._with_new_units(start, half)
            return
        if roomy is not start:
            ends = list(accumulate(map(len, added), initial=len(start.base.tables["offers"])))
            members = [member._replace(new_offers=range(*ends[i : i + 2])) for i, member in enumerate(members)]
        offers = max(len(auction.offers.zone) for auction in start.base.auctions)
        most = max(1, min(_STACK_OFFERS // max(offers, 1), _STACK_ROWS // sum(map(len, start.base.tables.values()))))
        parts = -(-len(members) // most)
        for part in range(parts):
            yield from self._stacks(roomy, members[part * len(members) // parts : (part + 1) * len(members) // parts])

    def _stacks(self, start: Start, members: list[_Member]) -> Iterator[Stack]:
        """One stack, unless a figure may be invalid. Then each half is tried."""
        runs = [list(run) for _, run in groupby(members, lambda member: member.recipe.changes)]
        tables = start.stacked([(len(run), self._tables_after(start, run)) for run in runs])
        tables = start.with_own_offers(tables, [member.new_offers for member in members])
        rows = (row for run in runs for _, row in run[0].recipe.figures)
        stack = start.refreshed(tables, {row.change.table for row in rows})
        if stack or len(members) == 1:
            yield [member.number for member in members], stack
            return
        for half in _halves(members):
            yield from self._stacks(start, half)

    def _tables_after(self, start: Start, run: Sequence[_Member]) -> Tables:
        """For scenarios that make the same changes, by different amounts."""
        recipe, steps = run[0].recipe, list[Step]()
        for place, row in recipe.figures:
            values = [member.values[place] for member in run]
            steps.append((row, values[0] if len(run) == 1 else np.array(values)[:, None]))
        steps += [(row, 0.0) for row in recipe.retirements]
        if not any(row.sd for row, _ in steps):
            return start.tables_after(steps, None)
        randoms = [member.family.generator(member.place, self.scenarios.seed) for member in run]

        def normals(count: int) -> Floats:
            return np.array([random.standard_normal(count) for random in randoms])

        return start.tables_after(steps, normals)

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


def _shared_rows(family: Family) -> int:
    """How many of its first rows rebuild the case alike for many scenarios."""
    count = family.shared_rows
    return count if count and any(rebuilds(row.change) for row in family.rows[:count]) else 0


def _halves(members: list[_Member]) -> list[list[_Member]]:
    return [members[: len(members) // 2], members[len(members) // 2 :]] if len(members) > 1 else []
