"""An optimization problem as plain arrays, and a solution to it."""

from dataclasses import dataclass, replace

import numpy as np

from pra.arrays import Flags, Floats, Ints, sum_by


@dataclass(frozen=True)
class Solution:
    """A value for each column and a dual for each row.

    A dual is the change in the minimized cost for a unit rise in the row's bound. Every adapter
    converts to this sign.
    """

    values: Floats
    duals: Floats


@dataclass(frozen=True)
class Problem:
    """Minimize sum(cost * x + slope * x^2 / 2), with bounds on x and on the rows A x.

    A is held as (`row`, `column`, `coefficient`) entries in column order. `in_ladder` marks the
    columns that `Model.ladder` made, which are the only ones with a slope.
    """

    cost: Floats
    slope: Floats
    lower: Floats
    upper: Floats
    in_ladder: Flags
    row: Ints
    column: Ints
    coefficient: Floats
    row_lower: Floats
    row_upper: Floats

    @classmethod
    def from_matrix(
        cls, cost: Floats, lower: Floats, upper: Floats, matrix: Floats, row_lower: Floats, row_upper: Floats
    ) -> "Problem":
        """A linear problem with a dense matrix."""
        column, row = np.nonzero(matrix.T)
        return cls(
            cost=cost,
            slope=np.zeros(len(cost)),
            lower=lower,
            upper=upper,
            in_ladder=np.zeros(len(cost), dtype=bool),
            row=row,
            column=column,
            coefficient=matrix[row, column],
            row_lower=row_lower,
            row_upper=row_upper,
        )

    def changed(self, places: Ints, **arrays: Floats | Flags | float) -> "Problem":
        """The same problem, with new values at these places of the arrays named."""
        copies = {name: getattr(self, name).copy() for name in arrays}
        for name, values in arrays.items():
            copies[name][places] = values
        return replace(self, **copies)

    @property
    def pinned(self) -> Flags:
        """The columns, then the rows, whose two bounds are equal."""
        return np.concatenate([self.lower == self.upper, self.row_lower == self.row_upper])

    def objective(self, values: Floats) -> float:
        return float(np.sum(values * (self.cost + self.slope * values / 2)))

    def activity(self, values: Floats) -> Floats:
        """A x."""
        return sum_by(self.row, self.coefficient * values[self.column], len(self.row_lower))

    def reduced_costs(self, solution: Solution) -> Floats:
        """Each column's marginal cost, less what the duals pay it."""
        paid = sum_by(self.column, self.coefficient * solution.duals[self.row], len(self.cost))
        return self.cost + self.slope * solution.values - paid

    def matrix(self, columns: Flags) -> Floats:
        """The chosen columns of A, dense."""
        chosen = columns[self.column].nonzero()[0]
        index = columns.nonzero()[0]
        dense = np.zeros((len(self.row_lower), len(index)))
        dense[self.row[chosen], index.searchsorted(self.column[chosen])] = self.coefficient[chosen]
        return dense
