"""Mixed-integer programs on HiGHS, under a time limit, with the best answer so far always at hand."""

import math
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import highspy
import numpy as np

from pra.arrays import Flags, Floats, Ints
from pra.errors import SolverError
from pra.lp.highs import load
from pra.lp.problem import Problem
from pra.lp.warm import InfeasibleError

_WHOLE = 1e-6
_SAME_COST = 1e-6
_TICK_S = 0.2
_DIVE_SHARE = 0.1
_NEARBY_NODES = 100
_DEVEX = 1
_LEAN: dict[str, object] = {
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_find_analytic_centre": False,
    "mip_allow_restart": False,
}
"""Given a good start, HiGHS's own heuristics and restarts take most of its time and seldom find a better one."""
_STATUS = highspy.HighsModelStatus


@dataclass(frozen=True)
class Budget:
    """How hard to search. A search that has no answer at all goes on, whatever the deadline or `stop`."""

    gap: float
    """Stop once the cost is proved within this share of the least."""
    deadline: float
    """On the `time.monotonic` clock."""
    tick: Callable[[float], None] = lambda gap: None
    """Is told the gap a few times a second."""
    stop: threading.Event = field(default_factory=threading.Event)


@dataclass(frozen=True)
class Best:
    values: Floats
    cost: float
    bound: float
    """No answer costs less."""

    @property
    def gap(self) -> float:
        return _gap(self.cost, self.bound)


def _gap(cost: float, bound: float) -> float:
    if math.isinf(cost):
        return math.inf
    return 0.0 if cost - bound <= _SAME_COST else (cost - bound) / max(abs(cost), 1.0)


class Search:
    """The moves of a search. Each keeps the best answer and the best bound so far, and the caller picks their order."""

    def __init__(self, problem: Problem, integers: Ints, budget: Budget, constant: float = 0.0) -> None:
        self._problem = problem
        self._integers = integers
        self._budget = budget
        self._constant = constant
        self.values: Floats | None = None
        self.cost = math.inf
        self.bound = -math.inf
        self._branched = False

    @property
    def done(self) -> bool:
        return self._out_of_time or _gap(self.cost, self.bound) <= self._budget.gap

    @property
    def _out_of_time(self) -> bool:
        return self.values is not None and (self._budget.stop.is_set() or time.monotonic() > self._budget.deadline)

    def offer(self, values: Floats) -> None:
        if (cost := self._problem.objective(values) + self._constant) < self.cost:
            self.values = values
            self.cost = cost

    def dive(self) -> Flags:
        """Solve the relaxation, for a bound, and round it up. If that will not do, round it up a little at a time.

        Returns the integers that were ever in doubt.
        """
        highs = self._loaded(self._problem)
        integers = self._integers
        doubtful = np.zeros(len(integers), dtype=bool)
        if not self._run(highs, lambda: self._out_of_time, essential=True):
            return doubtful
        values = np.array(highs.getSolution().col_value)
        self.bound = highs.getObjectiveValue()
        relaxed = values[integers]
        share = _DIVE_SHARE
        if (np.abs(relaxed - relaxed.round()) > _WHOLE).any():
            self._offer_whole(np.ceil(relaxed - _WHOLE))
        highs.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX)
        while len(fractions := np.flatnonzero(np.abs(values[integers] - values[integers].round()) > _WHOLE)):
            doubtful[fractions] = True
            before = highs.getObjectiveValue()
            largest = integers[fractions[np.argsort(-values[integers[fractions]], kind="stable")]]
            if self.done or not self._round(highs, largest[: math.ceil(share * len(largest))], values):
                return doubtful
            values = np.array(highs.getSolution().col_value)
            cheap = highs.getObjectiveValue() - before < self._worthwhile(before)
            share = min(2 * share, 0.5) if cheap else _DIVE_SHARE
        self.offer(values)
        return doubtful | (np.abs(values[integers] - relaxed) > _WHOLE)

    def improve(self, fixed: Ints) -> bool:
        """Search briefly, with these columns held at the best answer. Returns whether that gained much."""
        assert self.values is not None
        held = np.where(np.isin(fixed, self._integers), self.values[fixed].round(), self.values[fixed])
        before = self.cost
        worthwhile = self._worthwhile(self.cost)
        options = _LEAN | {"mip_max_nodes": _NEARBY_NODES, "mip_rel_gap": 0.0, "mip_abs_gap": worthwhile}
        self._branch(self._problem.changed(fixed, lower=held, upper=held), options, lambda: self.done, whole=False)
        return before - self.cost > worthwhile

    def prove(self, to_the_end: bool = False) -> None:
        """Branch on the whole problem, until the gap is reached or else to the very end."""
        options = (_LEAN if self.values is not None else {}) | {"mip_rel_gap": 0.0 if to_the_end else self._budget.gap}
        self._branch(self._problem, options, lambda: self._out_of_time if to_the_end else self.done, whole=True)

    def finish(self) -> Best:
        """Branching can stop with the right integers and poor values for the rest, so those are found afresh."""
        if self.values is None:
            raise SolverError("HiGHS stopped with no answer.")
        if self._branched and _gap(self.cost, self.bound) > 0:
            self._offer_whole(self.values[self._integers].round())
        return Best(self.values, self.cost, min(self.bound, self.cost))

    def _worthwhile(self, cost: float) -> float:
        """A change in cost that matters at this gap."""
        return max(self._budget.gap / 10, 1e-5) * abs(cost)

    def _offer_whole(self, whole: Floats) -> None:
        """The best answer with these integers, if there is one."""
        highs = self._loaded(self._problem.changed(self._integers, lower=whole, upper=whole))
        if self._run(highs, lambda: False, essential=False):
            self.offer(np.array(highs.getSolution().col_value))

    def _round(self, highs: Any, columns: Ints, values: Floats) -> bool:
        """Hold these columns at their values rounded up, or failing that the first of them down, and solve again."""
        lower = self._problem.lower[columns]
        upper = self._problem.upper[columns]
        up = np.ceil(values[columns])
        down = np.floor(values[columns[0]])
        for bounds in ((up, up), (np.append(down, lower[1:]), np.append(down, upper[1:]))):
            highs.changeColsBounds(len(columns), columns.astype(np.int32), *bounds)
            if self._run(highs, lambda: self._out_of_time, essential=False):
                return True
        return False

    def _branch(self, problem: Problem, options: Mapping[str, object], enough: Callable[[], bool], whole: bool) -> None:
        """Only the bound of the `whole` problem proves anything."""
        highs = self._loaded(problem)
        count = len(self._integers)
        highs.changeColsIntegrality(count, self._integers.astype(np.int32), np.ones(count, dtype=np.uint8))
        for option, value in options.items():
            highs.setOptionValue(option, value)
        if self.values is not None:
            highs.setSolution(len(self.values), np.arange(len(self.values), dtype=np.int32), self.values)
            # At the root, HiGHS looks at its own clock more often than it asks whether to stop.
            highs.setOptionValue("time_limit", max(self._budget.deadline - time.monotonic(), 0.0))
        highs.cbMipImprovingSolution.subscribe(lambda event: self.offer(np.array(event.data_out.mip_solution)))
        if whole:
            highs.cbMipInterrupt.subscribe(lambda event: self._raise_bound(event.data_out.mip_dual_bound))
        solved = self._run(highs, enough, essential=whole)
        self._branched = True
        if highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
            self.offer(np.array(highs.getSolution().col_value))
        if whole and count:
            self._raise_bound(highs.getInfo().mip_dual_bound)
        elif whole and solved:
            self.bound = self.cost

    def _raise_bound(self, bound: float) -> None:
        self.bound = max(self.bound, bound)

    def _loaded(self, problem: Problem) -> Any:
        highs: Any = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        load(highs, problem)
        highs.changeObjectiveOffset(self._constant)
        return highs

    def _run(self, highs: Any, enough: Callable[[], bool], essential: bool) -> bool:
        """Whether it ran to an optimum. HiGHS runs in a thread, so that this one can see Ctrl-C and show progress."""
        stopping = threading.Event()
        ended = threading.Event()

        def check(event: Any) -> None:
            if stopping.is_set() or enough():
                event.interrupt()

        def run() -> None:
            try:
                highs.run()
            finally:
                ended.set()

        events = highs.cbMipInterrupt, highs.cbSimplexInterrupt
        for event in events:
            event.subscribe(check)
        threading.Thread(target=run, daemon=True).start()
        try:
            while not ended.wait(_TICK_S):
                self._budget.tick(_gap(self.cost, self.bound))
        finally:
            stopping.set()
            ended.wait()
        for event in events:
            event.unsubscribe(check)
        status = highs.getModelStatus()
        if essential and self.values is None and status in (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible):
            raise InfeasibleError("HiGHS found the model infeasible.")
        return bool(status == _STATUS.kOptimal)
