"""Scenarios: named what-ifs, grids of them, and seeded draws. Each is worked out from its number alone."""

import bisect
import itertools
import math
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pra.arrays import Floats
from pra.planning.scenarios.changes import Change


@dataclass(frozen=True)
class Row:
    """One row of the scenarios table."""

    change: Change
    values: tuple[str | float, ...]
    """Several make a grid."""
    sd: float = 0.0
    correlation: float = 0.0
    each: str = ""


@dataclass(frozen=True)
class Family:
    """The rows of one name, which stand for one scenario or many."""

    name: str
    rows: tuple[Row, ...]
    draws: int = 0
    weight: float | None = None
    """Of all its scenarios together. Either every family has one, or none has."""

    @cached_property
    def size(self) -> int:
        return math.prod(len(row.values) for row in self.rows) * max(self.draws, 1)

    @cached_property
    def shared_rows(self) -> int:
        """How many rows come before the first that is random, or that differs from one scenario to the next."""
        varies = (bool(row.sd) or (self.draws <= 1 and len(row.values) > 1) for row in self.rows)
        return next((i for i, differs in enumerate(varies) if differs), 0)

    def grid_point(self, number: int) -> list[str | float]:
        """The value of each row. The last row's changes fastest."""
        point, values = number // max(self.draws, 1), []
        for row in reversed(self.rows):
            point, choice = divmod(point, len(row.values))
            values.append(row.values[choice])
        return values[::-1]

    def group(self, number: int) -> str:
        """The name, with the point of its grid."""
        shown = [
            f"{v:.12g}" if isinstance(v, float) else v
            for row, v in zip(self.rows, self.grid_point(number), strict=True)
            if len(row.values) > 1
        ]
        return f"{self.name} [{', '.join(shown)}]" if shown else self.name

    def generator(self, number: int, seed: int) -> np.random.Generator:
        """Every point of a grid gets the same draws, so that their difference is not noise."""
        return np.random.default_rng([seed, zlib.crc32(self.name.encode()), number % self.draws])


@dataclass(frozen=True)
class Scenarios:
    families: Sequence[Family]
    seed: int = 0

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

    def name(self, number: int) -> str:
        family, member = self.locate(number)
        return family.group(member) + (f" #{member % family.draws + 1}" if family.draws else "")

    def groups(self) -> Iterator[tuple[str, Sequence[int]]]:
        """What statistics are taken over: each set of draws, each grid with no draws, and the named rest."""
        for family, start in zip(self.families, self.starts, strict=False):
            for first in range(0, family.size, family.draws) if family.draws > 1 else []:
                yield family.group(first), range(start + first, start + first + family.draws)
            if family.size > 1 and family.draws <= 1:
                yield family.name, range(start, start + family.size)
        if single := [start for family, start in zip(self.families, self.starts, strict=False) if family.size == 1]:
            yield "named scenarios", single


BASE_CASE = Scenarios([Family("base case", ())])
