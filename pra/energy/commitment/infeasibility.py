"""Name the resource or the interval that leaves a market with no schedule."""

from dataclasses import replace

import numpy as np

from pra.arrays import Floats
from pra.energy.commitment.formulation import Formulation
from pra.energy.commitment.horizon import Window
from pra.energy.commitment.search import search
from pra.energy.market.products import COMMITTED, ONLINE, STATUSES
from pra.errors import InputError
from pra.lp import Problem
from pra.lp.mip import Budget
from pra.lp.warm import InfeasibleError
from pra.tables.spelling import listed, quoted
from pra.tables.words import mw

_NOTICED_MW = 1e-5
_MOST_NAMED = 5
_ROUGH_GAP = 0.05


def explain(formulation: Formulation, problem: Problem, budget: Budget, allowed_mw: Floats) -> InputError:
    """`allowed_mw` is how far each resource may go below its minimum, by interval."""
    market = formulation.window.market
    problems = _resource_faults(formulation.window) or _interval_faults(formulation, problem, budget, allowed_mw)
    return InputError(problems or f"{market.tables['resources'].source}: no schedule fits. {market.other_causes}")


def _resource_faults(window: Window) -> list[str]:
    """Follow the longest run and the longest rest that each resource can have, until neither fits its status."""
    market = window.market
    units = window.units
    moves = window.transitions
    state = window.state
    on_h, off_h = (np.where(side, np.abs(state.hours), -np.inf) for side in (state.online, ~state.online))
    above_mw = np.nan_to_num(state.above_mw)
    faults = dict[int, str]()
    for t, (status, choice) in enumerate(zip(market.timeline.status, market.timeline.choice, strict=True)):
        rested = units.intervals(units.min_down_h - off_h) == 0
        ran = units.intervals(units.min_up_h - on_h) == 0
        starts = rested & moves.may_start[t]
        stops = ran & (above_mw <= moves.stop_mw[t] + _NOTICED_MW)
        on_h = np.where(status == ONLINE, np.maximum(on_h, np.where(starts, 0, -np.inf)) + units.interval_h, -np.inf)
        off_h = np.maximum(off_h, np.where(stops, 0, -np.inf)) + units.interval_h
        off_h = np.where(np.isin(choice, (ONLINE, COMMITTED)), -np.inf, off_h)
        for r in np.flatnonzero((on_h < 0) & (off_h < 0)).tolist():
            if status[r] == ONLINE:
                column = "min_down_h"
                why = f"it has not yet been off line for {units.min_down_h[r]:g} hours"
            elif not ran[r]:
                column = "min_up_h"
                why = f"it has not yet been on line for {units.min_up_h[r]:g} hours"
            else:
                column = "initial_output_mw"
                why = "its ramp and stop limits cannot bring its output down in time"
            faults.setdefault(
                r,
                f"{market.tables['resources'].where(r, column)}: {quoted(market.fleet.names[r])} has the status "
                f"{STATUSES[choice[r]]}{market.when(t)}, but {why}. Change its status, its initial_h or this figure.",
            )
        above_mw = np.maximum(above_mw - moves.down_mw[t], 0.0)
    return list(faults.values())


def _interval_faults(formulation: Formulation, problem: Problem, budget: Budget, allowed_mw: Floats) -> list[str]:
    """Let output spill and anything fall short, and see where the least of that is needed."""
    horizon = formulation.horizon
    market = formulation.window.market
    spilled = horizon.columns(horizon.model.spilled)
    short = formulation.shortages
    shed = horizon.columns(horizon.model.shed)
    refused = market.settings.shortages == "refused"
    elastic = problem.changed(np.arange(len(problem.cost)), cost=0.0).changed(spilled, upper=np.inf, cost=2.0)
    elastic = elastic.changed(short, upper=horizon.base.upper[short], cost=1.0 * refused).changed(
        shed, cost=2.0 * refused
    )
    try:
        values = search(formulation, elastic, replace(budget, gap=_ROUGH_GAP)).values
    except InfeasibleError:
        return []
    faults = []
    online = formulation.online(values)
    for t in range(horizon.count):
        if (extra_mw := values[spilled[t]].sum() - allowed_mw[t] @ online[t]) > _NOTICED_MW:
            running = [
                r
                for r in np.argsort(-horizon.min_mw[t], kind="stable")
                if online[t, r] and market.fleet.max_mw[t, r] > 0
            ]
            whose = f" On line are {listed((market.fleet.names[r] for r in running), _MOST_NAMED)}." if running else ""
            faults.append(
                f"{market.tables['resources'].source}: no schedule fits{market.when(t)}. Output that cannot stop or "
                f"ramp down in time is {mw(extra_mw)} more than the load and the network can take.{whose} Lower a "
                "minimum or a minimum run time, raise a ramp rate, or let a resource stop."
            )
        elif refused and (short_mw := values[short[t]].sum()) > _NOTICED_MW:
            faults.append(
                f"{market.tables['buses'].source}: no schedule fits{market.when(t)}. The resources that can run by "
                f"then fall {mw(short_mw)} short of the load and reserves, and this market allows no shortage. Add "
                "capacity, or lower the load."
            )
    if len(faults) > _MOST_NAMED:
        return [*faults[:_MOST_NAMED], f"{len(faults) - _MOST_NAMED:,} more intervals do not fit."]
    return faults
