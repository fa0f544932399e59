"""The commitment as a mixed-integer program.

It is the tight formulation of Knueven, Ostrowski and Watson (INFORMS Journal on Computing 32, 2020), put on top of the
dispatch's own model. Each resource has three variables in each interval: on, start and stop.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pra.arrays import Flags, Floats, Ints
from pra.energy.commitment.horizon import SYNCHRONIZED, Horizon, Window
from pra.energy.commitment.transitions import earlier
from pra.energy.market.products import COMMITTED, ECONOMIC, OFF_LINE, ONLINE, RESERVES
from pra.lp import Problem, Sums

_LONGEST_TRAJECTORY = 8
"""How many intervals of a start or a stop are followed. It bears only on how tight the formulation is."""


@dataclass(frozen=True)
class Cuts:
    """By lag: what a start that many intervals ago, or a stop that many after the next, takes off a limit."""

    starts: Sequence[Floats]
    stops: Sequence[Floats]


class Formulation:
    def __init__(self, window: Window) -> None:
        market = window.market
        self.window = window
        self.units = window.units
        self.moves = window.transitions
        self.linked = np.broadcast_to(_linked(window), market.timeline.status.shape)
        self.horizon = horizon = Horizon(market, window.model, self.linked & (market.timeline.status == ONLINE))
        self.on, self.start, self.stop = horizon.on, *(horizon.variables(n, self.linked) for n in ("start", "stop"))
        self._first = np.arange(horizon.count)[:, None] == 0
        self.add_logic()
        self.add_minimum_times()
        self._savings = self.add_start_up_matching()
        self.add_output_limits()
        self.add_reserve_limits()
        self.add_ramps()

    @property
    def integers(self) -> Ints:
        return self.on.term[self.horizon.scaled.ravel()]

    def online(self, values: Floats) -> Flags:
        on = values[self.on.term].reshape(self.linked.shape) > 0.5
        return np.where(self.linked, on, self.window.market.timeline.status == ONLINE)

    def problem(self, commitment_cost_only: bool) -> tuple[Problem, float]:
        """The problem, in dollars, and a constant to add to its cost."""
        horizon = self.horizon
        market = self.window.market
        units = self.units
        problem = horizon.problem()
        hours = units.interval_h
        shape = self.linked.shape
        earlier_on = np.isin(market.timeline.choice, (ONLINE, COMMITTED))
        cost = problem.cost * hours
        running_usd = (horizon.min_cost_usd_h + units.no_load_usd_h) * hours
        cost[self.on.term] = running_usd.ravel()
        cost[self.start.term] = np.broadcast_to([usd[-1] for _, usd in units.start_ups], shape)[self.linked]
        cost[self._savings[0]] = -self._savings[1]
        cost[horizon.columns(horizon.model.shed)] = hours * horizon.numbers.lost_load_usd_mwh
        cost[horizon.columns(horizon.model.shortfall)] = hours * horizon.numbers.step_price
        constant = 0.0
        if commitment_cost_only:
            curtails = market.fleet.kind[market.fleet.offers.resource] == "demand_response"
            cost[horizon.segments[:, horizon.energy & ~curtails]] = 0.0
            sunk_usd = running_usd * earlier_on + units.start_costs(self.window.state, earlier_on)
            constant = -float(sunk_usd[self.linked].sum())
        problem = problem.changed(np.arange(len(cost)), cost=cost)
        problem = problem.changed(self.on.term, lower=(earlier_on & self.linked).ravel())
        problem = problem.changed(self.start.term, upper=self.moves.may_start[self.linked])
        problem = problem.changed(self.stop.term, upper=self.moves.may_stop[self.linked])
        if market.settings.shortages == "refused":
            problem = problem.changed(self.shortages.ravel(), upper=0.0)
        return problem, constant

    @property
    def shortages(self) -> Ints:
        """By interval: the variables of load and reserve that are not served."""
        model = self.horizon.model
        return np.hstack([self.horizon.columns(block) for block in (model.shed, model.unbalanced, model.shortfall)])

    def add_logic(self) -> None:
        """on - on before = start - stop."""
        change = self.on - self.horizon.earlier(self.on, 1) - self.start + self.stop
        before = 1.0 * (self._first & self.window.state.online)[self.linked]
        self.horizon.lp.equal("logic", range(len(before)), change.where(self.linked.ravel()), before)

    def add_minimum_times(self) -> None:
        """Starts within the minimum run time <= on, and stops within the minimum down time <= 1 - on."""
        held_on, held_off = self.units.held(self.window.state, self.horizon.count)
        starts = self._recent(self.start, self.units.min_up)
        stops = self._recent(self.stop, self.units.min_down)
        self.horizon.at_most("min_up", starts - self.on, np.where(held_on, -1.0, 0.0), self.linked)
        self.horizon.at_most("min_down", stops + self.on, np.where(held_off, 0.0, 1.0), self.linked)

    def add_start_up_matching(self) -> tuple[Ints, Floats]:
        """Every start pays for a cold one. Matching it with an earlier stop, one to one, earns back the difference."""
        horizon = self.horizon
        units = self.units
        state = self.window.state
        count, resources = self.linked.shape
        stopped, started = np.triu_indices(count + 1, 1)  # stop 0 is that before the first interval
        stopped = stopped - 1
        started = started - 1
        matches = [np.empty((4, 0))]
        for r in np.flatnonzero(self.linked[0] & [usd[0] < usd[-1] for _, usd in units.start_ups]).tolist():
            first = stopped < 0
            off_h = np.where(
                first, abs(state.hours[r]) + units.interval_h * started, units.interval_h * (started - stopped)
            )
            saving = units.start_ups[r][1][-1] - units.start_up_usd(r, off_h)
            kept = (saving > 0) & np.where(first, not state.online[r], started - stopped >= units.min_down[r])
            matches.append(np.array([np.full(kept.sum(), r), stopped[kept], started[kept], saving[kept]]))
        *places, saving = np.hstack(matches)
        resource, stopped, started = (place.astype(np.intp) for place in places)
        match = horizon.lp.variables("match", range(len(saving)))
        within = stopped >= 0
        by_start = match.by(started * resources + resource, self.linked.size)
        by_stop = match.where(within).by((stopped * resources + resource)[within], self.linked.size)
        by_first = match.where(~within).by(resource[~within], resources)
        for name, matched, most in (("start", by_start, self.start), ("stop", by_stop, self.stop)):
            horizon.at_most(f"matched_{name}", matched - most, 0.0, _filled(matched))
        horizon.at_most("matched_first", by_first, 1.0, _filled(by_first))
        return match.term, saving

    def add_output_limits(self) -> None:
        """Each segment, and output plus reserve, fits its range x on, less what a near start or stop rules out."""
        horizon = self.horizon
        moves = self.moves
        offers = self.window.market.fleet.offers
        rising, falling = self._trajectories()
        reserving = horizon.scaled & self.window.market.fleet.offering(SYNCHRONIZED)
        last_mw = earlier(moves.stop_held_mw, -1)
        cuts = Cuts(
            [np.maximum(moves.range_mw - mw, 0.0) for mw in rising], [np.maximum(moves.range_mw - last_mw, 0.0)]
        )
        variables = self.on, self.start, self.stop
        self._limit("held", horizon.held, moves.range_mw, cuts, variables, self.units.min_up, reserving)
        width_mw = horizon.width_mw * horizon.energy
        owner = offers.resource
        ends_mw = np.cumsum(width_mw, axis=1)
        firsts = np.maximum.accumulate(np.arange(len(owner)) * (np.diff(owner, prepend=-1) != 0))
        ends_mw -= (ends_mw - width_mw)[:, firsts]
        cuts = Cuts(*([np.clip(ends_mw - mw[:, owner], 0.0, width_mw) for mw in path] for path in (rising, falling)))
        variables = horizon.for_segments(self.on), horizon.for_segments(self.start), horizon.for_segments(self.stop)
        segments = Sums.of(horizon.segments.ravel())
        where = horizon.scaled[:, owner] & (width_mw > 0)
        self._limit("segment", segments, width_mw, cuts, variables, self.units.min_up[owner], where)

    def add_reserve_limits(self) -> None:
        """Reserve that needs a run <= its most MW x on. Headroom implies it where `on` is whole."""
        horizon = self.horizon
        offers = self.window.market.fleet.offers
        most_mw = horizon.width_mw.copy()
        for products, limit in horizon.model.response.items():
            limit_mw = np.full(self.linked.shape, np.inf)
            limit_mw[:, limit.resources] = horizon.base.row_upper[horizon.model.rows(limit.rows, horizon.count)]
            most_mw = np.where(offers.of(products), np.minimum(most_mw, limit_mw[:, offers.resource]), most_mw)
        running = offers.of([product for product in RESERVES if product not in OFF_LINE])
        where = running & horizon.scaled[:, offers.resource] & (most_mw < self.moves.range_mw[:, offers.resource])
        sold = Sums.of(horizon.segments.ravel()) - horizon.for_segments(self.on).times(most_mw.ravel())
        horizon.at_most("reserve", sold, 0.0, where)

    def add_ramps(self) -> None:
        """Output + reserve - output before <= up x on, and output before - output <= down x on before.

        A start or a stop puts its own limit in place of the ramp's.
        """
        horizon = self.horizon
        moves = self.moves
        state = self.window.state
        known = self.linked & ~(self._first & np.isnan(state.above_mw))
        first_mw = self._first * np.nan_to_num(state.above_mw)
        before = horizon.earlier(horizon.above, 1)
        up_mw = np.minimum(moves.up_mw, moves.range_mw)
        down_mw = np.minimum(moves.down_mw, moves.range_before_mw)
        rise = horizon.held - before - self.on.times(up_mw.ravel()) - self.start.times((moves.start_mw - up_mw).ravel())
        horizon.at_most("ramp_up", rise, first_mw, known & horizon.scaled & (up_mw < moves.range_mw))
        fall = before - horizon.above - horizon.earlier(self.on, 1).times(down_mw.ravel())
        fall -= self.stop.times((moves.stop_mw - down_mw).ravel())
        room_mw = self._first * state.online * down_mw - first_mw
        horizon.at_most("ramp_down", fall, room_mw, known & ((down_mw < moves.range_before_mw) | (first_mw > 0)))

    def _recent(self, sums: Sums, lengths: Ints) -> Sums:
        total = sums
        for lag in range(1, min(int(lengths.max()), self.horizon.count)):
            total += self.horizon.earlier(sums, lag).times(np.tile(1.0 * (lag < lengths), self.horizon.count)).pruned()
        return total

    def _trajectories(self) -> tuple[list[Floats], list[Floats]]:
        """By lag: the most MW so many intervals after a start, and so many before the last of a run."""
        moves = self.moves
        depth = min(_LONGEST_TRAJECTORY, self.horizon.count, int(self.units.min_up.max()))
        rising = [moves.start_mw]
        falling = [earlier(moves.stop_mw, -1)]
        for _ in range(1, depth):
            rising.append(np.minimum(earlier(rising[-1], 1) + moves.up_mw, moves.range_mw))
            falling.append(np.minimum(earlier(falling[-1] + moves.down_mw, -1), moves.range_mw))
        return rising, falling

    def _limit(
        self, name: str, sums: Sums, full_mw: Floats, cuts: Cuts, variables: Sequence[Sums], min_up: Ints, where: Flags
    ) -> None:
        """sums <= full x on - cuts. One row may hold only starts and stops that the minimum run keeps apart.

        A run of one interval can both start and stop, so it takes a row for each.
        """
        horizon = self.horizon
        (on, start, stop) = variables
        lags = np.arange(_LONGEST_TRAJECTORY)[:, None]
        needed = [np.any(np.array(side) > 0, axis=1) for side in (cuts.starts, cuts.stops)]
        starts, stops = (np.max(side * (lags[: len(side)] + 1), axis=0) for side in needed)
        starts = np.clip(starts, 1, np.maximum(min_up - np.minimum(stops, min_up // 2), 1))
        stops = np.minimum(stops, min_up - starts)
        single = min_up == 1
        first = cuts.starts[0]
        last = cuts.stops[0]
        over = sums - on.times(full_mw.ravel())
        next_stop = horizon.earlier(stop, -1)
        row = over + next_stop.times((single * np.maximum(last - first, 0.0)).ravel())
        for lag, mw in enumerate(cuts.starts):
            row += horizon.earlier(start, lag).times((mw * (lag < starts)).ravel()).pruned()
        for lag, mw in enumerate(cuts.stops):
            row += horizon.earlier(stop, -1 - lag).times((mw * (lag < stops)).ravel()).pruned()
        horizon.at_most(name, row, 0.0, where)
        other = over + next_stop.times(last.ravel()) + start.times(np.maximum(first - last, 0.0).ravel())
        horizon.at_most(name, other, 0.0, where & single & (first > 0) & (last > 0))


def _linked(window: Window) -> Flags:
    """The resources whose intervals are tied together, or that cost something just to run."""
    moves = window.transitions
    units = window.units
    choice = window.market.timeline.choice
    rising = np.minimum(moves.up_mw, moves.start_mw) < moves.range_mw
    falling = np.minimum(moves.down_mw, moves.stop_mw) < moves.range_before_mw
    costly = (units.no_load_usd_h > 0) | [usd[-1] > 0 for _, usd in units.start_ups]
    return (rising | falling | (choice >= ECONOMIC)).any(axis=0) | costly | (units.min_up > 1) | (units.min_down > 1)


def _filled(sums: Sums) -> Flags:
    return np.bincount(sums.element, minlength=sums.size) > 0
