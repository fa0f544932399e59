"""Scenarios: named what-ifs, grids of them, and seeded draws. Each is worked out from its number alone."""

import bisect
import itertools
import math
import zlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from pra.arrays import Floats
from pra.errors import InputError
from pra.planning.scenarios.changes import Change
from pra.planning.scenarios.draws import EvenDraw, Shocks, Spread
from pra.planning.scenarios.schema import EXCEPT_PARTY
from pra.tables.spelling import quoted, suggestion
from pra.tables.table import Table


@dataclass(frozen=True)
class Row:
    """One row of the scenarios table."""

    change: Change
    values: tuple[str | float, ...]
    """Several make a grid."""
    sd: float = 0.0
    """Above 0 for every random row. It is 1 for one that has a chance, since a standard normal number decides that."""
    correlation: float = 0.0
    each: str = ""
    spread: Spread = field(default_factory=Spread)

    def drawn(self, value: float | Floats, shocks: Shocks, count: int) -> Floats:
        """Its value in each of `count` separate draws."""
        return shocks.values(
            value,
            sd=self.sd,
            correlation=self.correlation,
            spread=self.spread,
            operation=self.change.operation,
            count=count,
        )


@dataclass(frozen=True)
class Family:
    """The rows of one name, which stand for one scenario or many."""

    name: str
    rows: tuple[Row, ...]
    draws: int = 0
    weight: float | None = None
    """Of all its scenarios together. Either every family has one, or none has."""
    even: bool = False
    """Whether its draws are spread evenly, and are not plainly random."""
    seed: int | None = None
    """Its own seed, which holds in place of the run's."""

    @cached_property
    def size(self) -> int:
        return math.prod(len(row.values) for row in self.rows) * max(self.draws, 1)

    @cached_property
    def shared_rows(self) -> int:
        """How many rows come before the first that is random, or that differs from one scenario to the next.

        None count if a later row is new, since it may bring back a unit that one of them removes.
        """
        varies = (bool(row.sd) or (self.draws <= 1 and len(row.values) > 1) for row in self.rows)
        count = next((i for i, differs in enumerate(varies) if differs), 0)
        return 0 if any(row.change.operation == "new" for row in self.rows[count:]) else count

    @property
    def draws_offer_prices(self) -> bool:
        """Whether a random row moves the prices of the whole market's offers, and not those of a few."""
        return any(
            row.sd
            and (row.change.table, row.change.column) == ("offers", "price_usd_mw_day")
            and all(name in ("season", EXCEPT_PARTY) for name, _ in row.change.filters)
            for row in self.rows
        )

    def grid_point(self, number: int) -> list[str | float]:
        """The value of each row. The last row's changes fastest."""
        point = number // (self.draws or 1)
        values = []
        for row in reversed(self.rows):
            point, choice = divmod(point, len(row.values))
            values.append(row.values[choice])
        return values[::-1]

    def group(self, number: int) -> str:
        """The name, with the point of its grid."""
        if self.size == (self.draws or 1):
            return self.name
        shown = [
            f"{v:.12g}" if isinstance(v, float) else v
            for row, v in zip(self.rows, self.grid_point(number), strict=True)
            if len(row.values) > 1
        ]
        return f"{self.name} [{', '.join(shown)}]" if shown else self.name

    def at(self, number: int) -> "Family":
        """One point of its grid, as a family of its own."""
        rows = (replace(row, values=(value,)) for row, value in zip(self.rows, self.grid_point(number), strict=True))
        return replace(self, name=self.group(number), rows=tuple(rows), weight=None)

    def generator(self, number: int, seed: int) -> np.random.Generator | EvenDraw:
        """Every point of a grid gets the same draws, so that their difference is not noise."""
        seed = seed if self.seed is None else self.seed
        stream = zlib.crc32(self.name.encode())
        if self.even:
            return EvenDraw(seed, stream, number % self.draws)
        entropy = [seed, stream, number % self.draws]
        if seed < 2**32:  # the same numbers, from a form that NumPy reads twice as fast
            return np.random.Generator(np.random.PCG64(np.array(entropy, dtype=np.uint32)))
        return np.random.default_rng(entropy)


@dataclass(frozen=True)
class Scenarios:
    families: Sequence[Family]
    seed: int = 0
    table: Table | None = field(default=None, compare=False, repr=False)
    """As it was read, for a report to show."""

    @cached_property
    def starts(self) -> list[int]:
        return list(itertools.accumulate((family.size for family in self.families), initial=0))

    def __len__(self) -> int:
        return self.starts[-1]

    @property
    def weighted(self) -> bool:
        return any(family.weight is not None for family in self.families)

    @cached_property
    def weights(self) -> Floats:
        """Each scenario's chance. They sum to 1, and are equal where the table gives none."""
        each = [1.0 if family.weight is None else family.weight / family.size for family in self.families]
        weights = np.repeat(each, [family.size for family in self.families])
        return weights / weights.sum()

    def locate(self, number: int) -> tuple[Family, int]:
        index = bisect.bisect_right(self.starts, number) - 1
        return self.families[index], number - self.starts[index]

    def points(self, numbers: range) -> Iterator[tuple[Family, int, range]]:
        """Consecutive scenarios in runs that differ only in their draws, each with its first place in its family."""
        first = numbers.start
        while first < numbers.stop:
            family, member = self.locate(first)
            draws_left = family.draws - member % family.draws if family.draws else 1
            run = range(first, min(first + draws_left, numbers.stop))
            yield family, member, run
            first = run.stop

    def names(self, numbers: range) -> Iterator[str]:
        for family, member, run in self.points(numbers):
            group = family.group(member)
            if family.draws:
                first = member % family.draws + 1
                yield from (f"{group} #{draw}" for draw in range(first, first + len(run)))
            else:
                yield group

    def name(self, number: int) -> str:
        return next(self.names(range(number, number + 1)))

    def number(self, name: str | None) -> int:
        """The scenario with this name in the results. The only one needs no name."""
        if name is None and len(self) == 1:
            return 0
        for family, numbers in self._numbers_of_families():
            if name and name.startswith(family.name):
                for number, own_name in zip(numbers, self.names(numbers), strict=True):
                    if own_name == name:
                        return number
        if name is None:
            problem = f"There are {len(self):,} scenarios, so name one."
        else:
            problem = f"No scenario is named {quoted(name)}."
        raise InputError(f"{problem} {suggestion(name or '', map(self.name, self.starts[:-1]))}")

    def _numbers_of_families(self) -> Iterator[tuple[Family, range]]:
        for family, start in zip(self.families, self.starts, strict=False):
            yield family, range(start, start + family.size)

    def undrawn(self) -> list[int]:
        """The scenarios that are not random: the named ones, and then the points of grids."""
        spans = [numbers for family, numbers in self._numbers_of_families() if not family.draws]
        return [number for span in sorted(spans, key=lambda span: len(span) > 1) for number in span]

    def only(self, numbers: Iterable[int]) -> "Scenarios":
        """Some that are not random, as a table of their own."""
        return Scenarios([family.at(member) for family, member in map(self.locate, numbers)], self.seed)

    def groups(self) -> Iterator[tuple[str, Sequence[int]]]:
        """What statistics are taken over: each set of draws, each grid with no draws, and the named rest."""
        named = []
        for family, numbers in self._numbers_of_families():
            if family.draws > 1:
                for first in range(0, family.size, family.draws):
                    yield family.group(first), numbers[first : first + family.draws]
            elif family.size > 1:
                yield family.name, numbers
            else:
                named.append(numbers.start)
        if named:
            yield "named scenarios", named
        largest_group = max([len(named), *(family.draws or family.size for family in self.families)])
        if self.weighted and len(self) > largest_group:
            yield "all scenarios, by weight", range(len(self))


BASE_CASE = Scenarios([Family("base case", ())])
