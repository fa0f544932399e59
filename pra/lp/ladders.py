"""Solve a problem with long or sloped ladders as a few small LPs.

A ladder is a run of columns in rising order of cost, which all enter one row (`Model.ladder`).
Each ladder is cut into blocks, and a block is one column at its mean cost. After each solve, more cuts
go in around the margin. That keeps the simplex method, whose time grows with the square of the
columns here, near a few hundred of them, and it lets an LP solver find the binding bounds of a sloped
problem. The rounds end only when `polish` proves an optimum of the whole, uncut problem.

A cut is a position along the pieces of all ladders: 7.25 is a quarter of the way through piece 7.
"""

from collections.abc import Callable

import numpy as np

from pra.arrays import Flags, Floats, Ints, sum_by
from pra.lp.polish import polish
from pra.lp.problem import Problem, Solution

_ROUNDS = 60
_FIRST_SHARES = np.linspace(0, 1, 13)
_WHOLE_PIECES = np.array([-36, -18, -9, -5, -3, -2, -1, 0, 1, 2, 3, 4, 6, 10, 19, 37], dtype=np.float64)
_PARTS_OF_GAP = np.array([-1, -1 / 2, -1 / 4, -1 / 16, -1 / 64, 0, 1 / 64, 1 / 16, 1 / 4, 1 / 2, 1])
# close enough for `polish` to be worth a try
_NEAR_COST = 1e-4
_NEAR_VALUE = 0.05


def solve_in_rounds(problem: Problem, solve_linear: Callable[[Problem], Solution]) -> Solution | None:
    """The exact optimum, or None if the LP solver is too coarse to show which bounds bind."""
    ladders = _Ladders(problem)
    cuts = ladders.first_cuts()
    for _ in range(_ROUNDS):
        coarse, ladder_of_block = ladders.cut(cuts)
        answer = solve_linear(coarse)
        taken = sum_by(ladder_of_block, answer.values[: len(ladder_of_block)], ladders.count)
        filled = ladders.fill(taken)
        if ladders.steps_agree(taken, answer.duals):
            values = np.empty(len(problem.cost))
            values[problem.in_ladder] = filled
            values[~problem.in_ladder] = answer.values[len(ladder_of_block) :]
            if exact := polish(problem, Solution(values, answer.duals)):
                return exact
        finer = _distinct(np.concatenate([cuts, ladders.cuts_near_margin(filled, answer.duals)]))
        if len(finer) == len(cuts):
            break
        cuts = finer
    return None


def _distinct(cuts: Floats) -> Floats:
    cuts = np.sort(cuts)
    return cuts[_changes(cuts)]


def _changes(values: Floats | Ints) -> Flags:
    """Which values differ from the one before. The first does."""
    changes = np.ones(len(values), dtype=bool)
    changes[1:] = values[1:] != values[:-1]
    return changes


class _Ladders:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.ladder_entries = problem.in_ladder[problem.column]
        self.row = problem.row[self.ladder_entries]
        self.width = problem.upper[problem.in_ladder]
        self.cost = problem.cost[problem.in_ladder]
        self.rise = problem.slope[problem.in_ladder] * self.width
        self.sloped = np.append(self.rise > 0, False)
        starts = _changes(self.row)
        self.ladder = np.cumsum(starts) - 1
        self.first = np.flatnonzero(starts)
        self.count = len(self.first)
        self.end = np.append(self.first, len(self.row))[1:]
        self.flat: Flags = sum_by(self.ladder, self.rise, self.count) == 0
        self.width_before = np.append(0.0, np.cumsum(self.width))
        self.cost_before = np.append(0.0, np.cumsum(self.width * (self.cost + self.rise / 2)))

    def first_cuts(self) -> Floats:
        return _distinct((self.first[:, None] + np.rint((self.end - self.first)[:, None] * _FIRST_SHARES)).ravel())

    def cut(self, cuts: Floats) -> tuple[Problem, Ints]:
        """The LP whose first columns are the blocks between the cuts, and the ladder of each block."""
        head = cuts[:-1].astype(np.intp)
        tail = np.ceil(cuts[1:]).astype(np.intp) - 1
        start = cuts[:-1] - head
        stop = cuts[1:] - tail
        least = self.cost[head] + self.rise[head] * start
        most = self.cost[tail] + self.rise[tail] * stop
        skipped = self.width[head] * start
        kept = self.width[tail] * stop
        width = self.width_before[tail] - self.width_before[head] + (kept - skipped)
        total = self.cost_before[tail] - self.cost_before[head]
        total += kept * (self.cost[tail] + most) / 2 - skipped * (self.cost[head] + least) / 2
        mean = np.divide(total, width, out=(least + most) / 2, where=(head < tail) & (width > 0))
        mean = np.minimum(np.maximum(mean, least), most)

        whole = self.problem
        rest = ~self.problem.in_ladder
        entries = ~self.ladder_entries
        blocks = len(head)
        cost = np.concatenate([mean, whole.cost[rest]])
        others = blocks + np.searchsorted(np.flatnonzero(rest), whole.column[entries])
        coarse = Problem(
            cost=cost,
            slope=np.zeros(len(cost)),
            lower=np.concatenate([np.zeros(blocks), whole.lower[rest]]),
            upper=np.concatenate([width, whole.upper[rest]]),
            in_ladder=np.zeros(len(cost), dtype=bool),
            row=np.concatenate([self.row[head], whole.row[entries]]),
            column=np.concatenate([np.arange(blocks), others]),
            coefficient=np.concatenate([np.ones(blocks), whole.coefficient[entries]]),
            row_lower=whole.row_lower,
            row_upper=whole.row_upper,
        )
        return coarse, self.ladder[head]

    def fill(self, taken: Floats) -> Floats:
        """Spread what each ladder gives over its pieces, cheapest first."""
        reach = (taken + self.width_before[self.first])[self.ladder]
        return np.minimum(np.maximum(reach - self.width_before[:-1], 0.0), self.width)

    def steps_agree(self, taken: Floats, duals: Floats) -> bool:
        """Whether each ladder with no slope gives what it would choose to give at its dual."""
        gain = duals[self.row] - self.cost
        least = sum_by(self.ladder, self.width * (gain > _NEAR_COST), self.count)
        most = sum_by(self.ladder, self.width * (gain > -_NEAR_COST), self.count)
        return bool(((taken > least - _NEAR_VALUE) & (taken < most + _NEAR_VALUE))[self.flat].all())

    def cuts_near_margin(self, filled: Floats, duals: Floats) -> Floats:
        """Cuts around two points of each ladder: where it stops now, and where its dual would stop it."""
        gain = duals[self.row] - self.cost
        chosen = np.divide(gain, self.rise, out=(gain > 0) * 1.0, where=self.sloped[:-1])
        shares = filled / self.width, np.minimum(np.maximum(chosen, 0.0), 1.0)
        points = np.array([self.first + sum_by(self.ladder, share, self.count) for share in shares])
        gap = np.abs(points[0] - points[1])
        cuts = np.concatenate(
            [np.floor(points)[..., None] + _WHOLE_PIECES, points[..., None] + np.outer(gap, _PARTS_OF_GAP)], axis=2
        )
        cuts = np.minimum(np.maximum(cuts, self.first[:, None]), self.end[:, None]).ravel()
        piece = cuts.astype(np.intp)
        return np.where(self.sloped[piece], np.round(cuts, 12), piece)
