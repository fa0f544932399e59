"""Build a problem from named blocks of variables and constraints."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pra.arrays import Flags, Floats, Ints, sum_by
from pra.lp.optimality import SAME_COST
from pra.lp.problem import Problem

Labels = Sequence[str] | range


@dataclass(frozen=True)
class Sums:
    """A vector of linear expressions: entry k adds `coefficient[k] * x[term[k]]` to element `element[k]`."""

    size: int
    element: Ints
    term: Ints
    coefficient: Floats

    @staticmethod
    def of(term: Ints) -> "Sums":
        """Each of these variables alone."""
        return Sums(len(term), np.arange(len(term)), term, np.ones(len(term)))

    @staticmethod
    def joined(parts: Sequence["Sums"]) -> "Sums":
        """One after another."""
        starts = np.cumsum([0, *(part.size for part in parts)])
        none = np.empty(0, dtype=np.intp)
        return Sums(
            int(starts[-1]),
            np.concatenate([none, *(part.element + start for part, start in zip(parts, starts, strict=False))]),
            np.concatenate([none, *(part.term for part in parts)]),
            np.concatenate([np.empty(0), *(part.coefficient for part in parts)]),
        )

    def __add__(self, other: "Sums") -> "Sums":
        if other.size != self.size:
            raise ValueError(f"cannot add {other.size} expressions to {self.size}")
        return Sums(
            self.size,
            np.concatenate([self.element, other.element]),
            np.concatenate([self.term, other.term]),
            np.concatenate([self.coefficient, other.coefficient]),
        )

    def __neg__(self) -> "Sums":
        return Sums(self.size, self.element, self.term, -self.coefficient)

    def __sub__(self, other: "Sums") -> "Sums":
        return self + -other

    def times(self, weights: Floats | Flags) -> "Sums":
        """Scale each element by its own weight."""
        return Sums(self.size, self.element, self.term, self.coefficient * weights[self.element])

    def by(self, group: Ints, size: int) -> "Sums":
        """Add the elements up into `size` groups."""
        return Sums(size, group[self.element], self.term, self.coefficient)

    def where(self, kept: Flags) -> "Sums":
        """Only the marked elements."""
        entries = kept[self.element]
        position = np.cumsum(kept) - 1
        return Sums(int(kept.sum()), position[self.element[entries]], self.term[entries], self.coefficient[entries])

    def pruned(self) -> "Sums":
        """Without the entries that are 0."""
        kept = self.coefficient != 0
        return Sums(self.size, self.element[kept], self.term[kept], self.coefficient[kept])

    def total(self) -> "Sums":
        return self.by(np.zeros(self.size, dtype=np.intp), 1)

    def at(self, point: Floats) -> Floats:
        """The value of each element, given the value of every term."""
        return sum_by(self.element, self.coefficient * point[self.term], self.size)


@dataclass(frozen=True)
class Block(Sums):
    """A named run of variables, or of constraints. As an expression, a constraint stands for its dual."""

    name: str
    labels: Labels | None

    def pick(self, index: Ints | Flags) -> Sums:
        """Some members of the block, in the order given. A member may be picked twice."""
        return Sums.of(self.term[index])

    def names(self) -> list[tuple[str, str]]:
        labels = self.labels if self.labels is not None else [str(i + 1) for i in range(self.size)]
        return [(self.name, str(label)) for label in labels]


class Model:
    """Collects blocks, then hands any solver the same `Problem`.

    >>> model = Model()
    >>> x = model.variables("x", ["a", "b"], cost=np.array([1.0, 2.0]))
    >>> need = model.at_least("need", ["all"], x.total(), 5.0)
    >>> model.problem().activity(np.array([2.0, 3.0])).tolist()
    [5.0]
    """

    def __init__(self) -> None:
        self.variable_blocks: list[Block] = []
        self.constraint_blocks: list[Block] = []
        self._columns: list[Floats] = []  # cost, slope, lower, upper, in_ladder
        self._row_bounds: list[Floats] = []
        self._entries: list[tuple[Ints, Ints, Floats]] = []

    def variables(self, name: str, labels: Labels, cost: Floats | float = 0.0, lower: float = 0.0) -> Block:
        """Add a variable for each label, with no upper bound."""
        self._columns.append(_table(len(labels), cost, 0.0, lower, np.inf, 0.0))
        return _append(self.variable_blocks, name, labels, len(labels))

    def include(self, problem: Problem) -> None:
        """Start from a problem, whose columns and rows keep their numbers."""
        assert not self.variable_blocks and not self.constraint_blocks
        p = problem
        self._columns.append(_table(len(p.cost), p.cost, p.slope, p.lower, p.upper, p.in_ladder.astype(float)))
        self._row_bounds.append(_table(len(p.row_lower), p.row_lower, p.row_upper))
        self._entries.append((p.row, p.column, p.coefficient))
        _append(self.variable_blocks, "included", None, len(p.cost))
        _append(self.constraint_blocks, "included", None, len(p.row_lower))

    def add_terms(self, rows: Ints, columns: Ints, coefficients: Floats) -> None:
        """Add to constraints that are already there."""
        self._entries.append((rows, columns, coefficients))

    def ladder(self, name: str, labels: Labels | None, width: Floats, first_cost: Floats, last_cost: Floats) -> Block:
        """Add pieces, each from 0 to its width, whose marginal cost runs from its first to its last.

        Each piece must enter one constraint, with a coefficient of 1, and the pieces of a constraint
        must be adjacent and in merit order. That lets a solver take distant pieces in bulk.
        """
        rise = last_cost - first_cost
        slope = np.divide(rise, width, out=np.zeros(len(width)), where=(width > 0) & (rise > SAME_COST))
        self._columns.append(_table(len(width), first_cost, slope, 0.0, width, 1.0))
        return _append(self.variable_blocks, name, labels, len(width))

    def at_least(self, name: str, labels: Labels, sums: Sums, bound: Floats | float) -> Block:
        return self._constrain(name, labels, sums, bound, np.inf)

    def at_most(self, name: str, labels: Labels, sums: Sums, bound: Floats | float) -> Block:
        return self._constrain(name, labels, sums, -np.inf, bound)

    def equal(self, name: str, labels: Labels, sums: Sums, bound: Floats | float) -> Block:
        return self._constrain(name, labels, sums, bound, bound)

    def _constrain(self, name: str, labels: Labels, sums: Sums, lower: Floats | float, upper: Floats | float) -> Block:
        rows = _append(self.constraint_blocks, name, labels, sums.size)
        self._row_bounds.append(_table(sums.size, lower, upper))
        self._entries.append((rows.term[sums.element], sums.term, sums.coefficient))
        return rows

    def problem(self) -> Problem:
        cost, slope, lower, upper, in_ladder = np.concatenate(self._columns, axis=1)
        row_lower, row_upper = np.concatenate(self._row_bounds, axis=1)
        row, column, coefficient = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        order = np.argsort(column, kind="stable")
        return Problem(
            cost=cost,
            slope=slope,
            lower=lower,
            upper=upper,
            in_ladder=in_ladder > 0,
            row=row[order],
            column=column[order],
            coefficient=coefficient[order],
            row_lower=row_lower,
            row_upper=row_upper,
        )


def _table(size: int, *lines: Floats | float) -> Floats:
    table = np.empty((len(lines), size))
    for i, line in enumerate(lines):
        table[i] = line
    return table


def _append(blocks: list[Block], name: str, labels: Labels | None, size: int) -> Block:
    element = np.arange(size)
    first = sum(block.size for block in blocks)
    blocks.append(Block(size, element, element + first, np.ones(size), name, labels))
    return blocks[-1]
