"""Clear each interval of a market on its own."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from pra.arrays import AnyArray, Flags, Floats, Ints
from pra.energy.dispatch.model import DispatchModel, build_model
from pra.energy.dispatch.numbers import Numbers
from pra.energy.dispatch.solving import Clearer
from pra.energy.market.market import Market
from pra.energy.market.products import ECONOMIC, EMERGENCY_ONLY, STATUSES
from pra.errors import InputError
from pra.lp import Problem
from pra.lp.warm import InfeasibleError, WarmSolver
from pra.tables.spelling import listed, quoted

Report = Callable[[int, int], None] | None
_STRANDED_MW = 1e-8


@dataclass(frozen=True)
class Cleared:
    """A row of each array for each interval that was cleared."""

    market: Market
    model: DispatchModel
    intervals: Ints
    optimum: Floats
    """The solver's values. Shortages are final here, but equal offers may not yet be shared out."""
    duals: Floats
    cost_usd_h: Floats
    shortage_cost_usd_h: Floats
    deficient: Flags
    """Whether the market as a whole lacked the energy to serve its load."""
    ties: list[Callable[[], None]] = field(default_factory=list)
    """The sharing that is still to do. It takes longer than the dispatch, and no LMP needs it."""

    def share_ties(self, progress: Report = None) -> None:
        count = len(self.ties)
        while self.ties:
            self.ties[-1]()
            self.ties.pop()
            if progress and count > 1:
                progress(count - len(self.ties), count)

    @property
    def values(self) -> Floats:
        self.share_ties()
        return self.optimum


def clear_market(market: Market, intervals: Sequence[int] | None = None, progress: Report = None) -> Cleared:
    """Intervals with the same inputs are solved once."""
    timeline = market.timeline
    model = build_model(market)
    chosen = np.arange(len(timeline.intervals)) if intervals is None else np.array(intervals, dtype=np.intp)
    _refuse_choices(market, chosen)
    numbers = Numbers(market, model)
    count = len(chosen)
    clearer = Clearer(market, model, numbers, model.problem, 1)
    values = np.empty((count, len(model.problem.cost)))
    duals = np.empty((count, len(model.problem.row_lower)))
    costs = np.empty((count, 2))
    deficient = np.empty(count, dtype=bool)
    changing: list[AnyArray] = [timeline.factors, timeline.status]
    changing += [market.emergencies.tier, market.emergencies.floor] if len(market.tables["emergencies"]) else []
    alike: dict[bytes, list[int]] = {}
    for row, interval in enumerate(chosen.tolist()):
        alike.setdefault(b"".join(array[interval].tobytes() for array in changing), []).append(row)

    def sharing(rows: list[int], movable: Flags) -> Callable[[], None]:
        def share() -> None:
            values[rows] = clearer.share(numbers.problem(chosen[rows[0]]), values[rows[0]], movable)

        return share

    ties = []
    done = 0
    for rows in alike.values():
        problem = numbers.problem(interval := int(chosen[rows[0]]))
        try:
            found = clearer.clear(problem, interval)
        except InfeasibleError:
            raise _stranded(market, model, problem, interval) from None
        values[rows], duals[rows], costs[rows], deficient[rows] = (
            found.values,
            found.duals,
            found.costs,
            found.deficient,
        )
        if found.movable is not None:
            ties.append(sharing(rows, found.movable))
        done += len(rows)
        if progress and count > 1:
            progress(done, count)
    return Cleared(
        market=market,
        model=model,
        intervals=chosen,
        optimum=values,
        duals=duals,
        cost_usd_h=costs[:, 0],
        shortage_cost_usd_h=costs[:, 1],
        deficient=deficient,
        ties=ties,
    )


def _refuse_choices(market: Market, intervals: Ints) -> None:
    choice = market.timeline.choice[intervals]
    if (unsettled := np.isin(choice, (ECONOMIC, EMERGENCY_ONLY))).any():
        row, resource = np.argwhere(unsettled)[0]
        raise InputError(
            f"{market.tables['resources'].where(resource, 'status')}: {quoted(market.fleet.names[resource])} has the "
            f"status {STATUSES[choice[row, resource]]}{market.when(intervals[row])}, and a dispatch does not choose "
            "which resources are on line. Use `pra commit`, or make it online or offline."
        )


def _stranded(market: Market, model: DispatchModel, problem: Problem, interval: int) -> InputError:
    """Say where output that cannot be lowered has no way out."""
    spilled = model.spilled.term
    when = market.when(interval)
    must_run = np.bincount(market.fleet.bus, np.maximum(market.fleet.min_mw[interval], 0.0), len(spilled))
    injected = np.maximum(-market.load_mw[interval], 0.0) + market.bids.at_buses("import", len(spilled))[interval]
    spilling = replace(problem, cost=np.zeros(len(problem.cost))).changed(spilled, upper=must_run + injected, cost=1.0)
    resources = market.tables["resources"]
    cure = "Lower a minimum, take a resource off line, or raise a limit."
    try:
        spill_mw = WarmSolver().solve(spilling).values[spilled]
    except InfeasibleError:
        return InputError(f"{resources.source}: no dispatch fits{when}. {market.other_causes}")
    problems = []
    for bus in np.flatnonzero(spill_mw > _STRANDED_MW).tolist():
        stuck = np.flatnonzero((market.fleet.bus == bus) & (market.fleet.min_mw[interval] > 0))
        where = resources.where(stuck[0], "min_mw") if len(stuck) else market.tables["buses"].where(bus, "load_mw")
        what = f"minimum output of {listed(resources['resource'][stuck])}" if len(stuck) else "fixed injection"
        cannot = "the transmission limits cannot carry" if model.limits.size else "the load cannot take"
        problems.append(
            f"{where}: {cannot} {spill_mw[bus]:,.6g} MW of the {what} away from bus "
            f"{quoted(market.network.buses[bus])}{when}. {cure}"
        )
    return InputError(problems or f"{resources.source}, column min_mw: no dispatch fits{when}. {cure}")
