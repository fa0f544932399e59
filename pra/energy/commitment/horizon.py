"""The dispatch models of a run of intervals as one problem, in which a resource may be on line in part."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from pra.arrays import Flags, Floats, Ints, sum_by
from pra.energy.commitment.transitions import Transitions
from pra.energy.commitment.units import State, Units
from pra.energy.dispatch.model import DispatchModel
from pra.energy.dispatch.numbers import Numbers
from pra.energy.market.market import Market
from pra.energy.market.products import OFF_LINE, UPWARD
from pra.lp import Block, Model, Problem, Sums
from pra.lp.warm import merged

SYNCHRONIZED = ("regulating", "regulation_up", "spinning")
"""The reserves that count against ramp, start and stop limits."""


@dataclass(frozen=True)
class Window:
    """The intervals that are committed together."""

    market: Market
    model: DispatchModel
    units: Units
    transitions: Transitions
    state: State


class Horizon:
    """Expressions run by interval and then by resource, as a raveled array does.

    Where `scaled` is set, a resource's minimum is `on` x minimum, and its energy segments hold only the MW above that.
    """

    def __init__(self, market: Market, model: DispatchModel, scaled: Flags) -> None:
        self.market = market
        self.model = model
        self.numbers = Numbers(market, model)
        self.scaled = scaled
        self.count = len(scaled)
        offers = market.fleet.offers
        self.base = base = _side_by_side([self.numbers.problem(t) for t in range(self.count)])
        self.segments = self.columns(model.cleared)
        self.energy = offers.of(["energy"])
        self._least_mw = base.lower[self.segments] * self.energy
        self.width_mw = base.upper[self.segments] - self._least_mw
        self.min_mw = self.by_resource(self._least_mw)
        self.min_cost_usd_h = self.by_resource(self._least_mw * base.cost[self.segments])
        self.lp = Model()
        self.lp.include(base)
        self.on = self.variables("on", np.ones_like(scaled))
        self.above = self.sold(["energy"])
        self.held = self.above + self.sold(SYNCHRONIZED)
        self._take_out_minimums()
        self._scale_room()

    def columns(self, block: Block) -> Ints:
        return self.model.columns(block, self.count)

    def by_resource(self, by_segment: Floats) -> Floats:
        return sum_by(self.market.fleet.offers.resource, by_segment, self.scaled.shape[1])

    def variables(self, name: str, where: Flags) -> Sums:
        """A variable from 0 up, in each marked cell."""
        block = self.lp.variables(name, range(int(where.sum())))
        return block.by(np.flatnonzero(where), where.size)

    def sold(self, products: Collection[str]) -> Sums:
        offers = self.market.fleet.offers
        chosen = offers.of(products)
        cell = self.scaled.shape[1] * np.arange(self.count)[:, None] + offers.resource[chosen]
        return Sums.of(self.segments[:, chosen].ravel()).by(cell.ravel(), self.scaled.size)

    def for_segments(self, sums: Sums) -> Sums:
        """Each segment's own copy of its resource's variable."""
        term = np.full(self.scaled.size, -1)
        term[sums.element] = sums.term
        term = term.reshape(self.scaled.shape)[:, self.market.fleet.offers.resource].ravel()
        return Sums.of(term[term >= 0]).by(np.flatnonzero(term >= 0), len(term))

    def earlier(self, sums: Sums, lag: int) -> Sums:
        """Each cell's expression from `lag` intervals before, or after if that is negative."""
        element = sums.element + lag * (sums.size // self.count)
        inside = (element >= 0) & (element < sums.size)
        return Sums(sums.size, element[inside], sums.term[inside], sums.coefficient[inside])

    def at_most(self, name: str, sums: Sums, bound: Floats | float, where: Flags) -> None:
        bounds = np.broadcast_to(bound, where.shape)[where]
        self.lp.at_most(name, range(len(bounds)), sums.where(where.ravel()), bounds)

    def add_plain_limits(self) -> None:
        """Each energy segment, and output plus reserve, fits its range x on."""
        fleet = self.market.fleet
        room = self.held - self.on.times((fleet.max_mw - self.min_mw).ravel())
        self.at_most("held", room, 0.0, self.scaled & fleet.offering(SYNCHRONIZED))
        over = Sums.of(self.segments.ravel()) - self.for_segments(self.on).times(self.width_mw.ravel())
        self.at_most("segment", over, 0.0, self._moved & (self.width_mw > 0))

    def problem(self) -> Problem:
        """Whatever has been added costs nothing yet. `on` is 0 where it is not scaled."""
        problem = merged(self.lp.problem())
        moved = self._moved
        problem = problem.changed(self.segments[moved], lower=0.0, upper=self.width_mw[moved])
        problem = problem.changed(self._freed_rows, row_upper=np.inf).changed(self._scaled_rows, row_upper=0.0)
        return problem.changed(self.on.term, upper=self.scaled.ravel())

    def _take_out_minimums(self) -> None:
        """Segment = its share of the minimum x on + the rest, in every row that it enters."""
        base = self.base
        owner = self.market.fleet.offers.resource
        self._moved = self.scaled[:, owner] & self.energy
        least_mw = np.zeros(len(base.cost))
        on = np.zeros(len(base.cost), dtype=np.intp)
        least_mw[self.segments], on[self.segments] = (
            self._least_mw * self._moved,
            self.for_segments(self.on).term.reshape(self.segments.shape),
        )
        entries = least_mw[base.column] != 0
        column = base.column[entries]
        self.lp.add_terms(base.row[entries], on[column], base.coefficient[entries] * least_mw[column])

    def _scale_room(self) -> None:
        """Footroom scales with `on`. Upward reserve fits in the range x on, or if it needs no run, in the rest."""
        model = self.model
        fleet = self.market.fleet
        on = self.on.term.reshape(self.scaled.shape)
        self._freed_rows = model.rows(model.headroom.rows, self.count)[self.scaled[:, model.headroom.resources]]
        scaled = self.scaled[:, model.footroom.resources]
        self._scaled_rows = rows = model.rows(model.footroom.rows, self.count)[scaled]
        self.lp.add_terms(rows, on[:, model.footroom.resources][scaled], -self.base.row_upper[rows])
        quick = self.scaled & fleet.offering(OFF_LINE)
        most_mw = np.maximum(fleet.max_mw, 0.0)
        standby = self.variables("standby", quick)
        self.at_most("standby_sold", standby - self.sold(OFF_LINE), 0.0, quick)
        self.at_most("standby_room", standby + self.on.times(most_mw.ravel()), most_mw, quick)
        used = self.above + self.sold(UPWARD) - standby - self.on.times((fleet.max_mw - self.min_mw).ravel())
        others = fleet.offering([product for product in UPWARD if product not in SYNCHRONIZED])
        self.at_most("headroom", used, 0.0, self.scaled & others)


def _side_by_side(problems: list[Problem]) -> Problem:
    first = problems[0]
    steps = np.arange(len(problems))[:, None]
    parts = {name: np.concatenate([getattr(problem, name) for problem in problems]) for name in vars(first)}
    parts["row"] = (first.row + len(first.row_lower) * steps).ravel()
    parts["column"] = (first.column + len(first.cost) * steps).ravel()
    return Problem(**parts)
