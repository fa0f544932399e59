"""Clear a batch of scenarios straight off their merit orders, where that gives the one answer that the rules allow.

Most auctions have no limit that is met exactly, and no tie that a limit cuts through. Their answer can be read off
cumulative supply and demand. Any other is marked as not plain, and the caller optimizes it.

All sub-regions start as one area with one price. Where some of them would export more than their transfer limits
allow, they become a cheaper area of their own, with those limits full, and the areas are cleared again.

What sweeps do not use is left out: the surplus, the duality gap, the value on each curve and the range of a price.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import cache, lru_cache
from typing import NamedTuple

import networkx as nx
import numpy as np

from pra.arrays import Flags, Floats, Ints, denoised, ratio, snapped, sum_by
from pra.auction.case.auction import Auction
from pra.auction.case.tolerances import SOME_MW
from pra.auction.clearing.demand import ABOVE_CAP, Demand
from pra.auction.clearing.season import SolvedSeason
from pra.auction.clearing.ties import PriceRange
from pra.auction.clearing.zonal_limits import CEL, CIL, LCR
from pra.batch.demand_line import CLEAR_MW, CLEAR_PRICE, SAME_MW, DemandLine, DemandLines
from pra.batch.offer_line import OfferLines
from pra.batch.rows import pick, rows_of

_MOST_SUBREGIONS = 8
"""Every set of them is tried as an exporter."""
_MOST_ROUNDS = 8
_PROBES = 60
"""How many places one step of a search tries, over all its areas."""
_BALANCE_MW = 1e-7
"""By how much an area's supply may miss its demand, from rounding alone."""
_DISTINCT_PRICE = 1e-7
"""The optimization tells apart offers whose prices differ by this much, and so may the merit order."""
_SAME_PRICE = 1e-10
"""A curve's value that is this close to an offer's price differs from it by rounding alone."""
_SETTLED_VALUE = 1e-11
"""The System curve's value is settled once a round moves it by less than this."""


@dataclass(frozen=True)
class SolvedBatch:
    """The figures of a SolvedSeason, with a row for each scenario. Only the plain rows mean anything."""

    plain: Flags
    award_mw: Floats
    cleared_mw: Floats
    shortfall_mw: Floats
    final_prmr_mw: Floats
    transfer_mw: Floats
    subregion_price: Floats
    zone_price: Floats

    @classmethod
    def declined(cls, batch: Auction, count: int) -> "SolvedBatch":
        """With no plain row."""
        by_zone = count, len(batch.zones)
        by_subregion = count, len(batch.zones.subregions)
        return cls(
            plain=np.zeros(count, dtype=bool),
            award_mw=np.zeros((count, len(batch.offers.zone))),
            cleared_mw=np.zeros(by_zone),
            shortfall_mw=np.zeros(by_zone),
            final_prmr_mw=np.zeros(by_subregion),
            transfer_mw=np.zeros((count, len(batch.transfers.source))),
            subregion_price=np.zeros(by_subregion),
            zone_price=np.zeros(by_zone),
        )

    def keep(self, row: int, solved: SolvedSeason) -> None:
        """Take in a scenario that was solved on its own."""
        self.award_mw[row] = solved.award_mw
        self.cleared_mw[row] = solved.cleared_mw
        self.shortfall_mw[row] = solved.shortfall_mw
        self.final_prmr_mw[row] = solved.final_prmr_mw
        self.transfer_mw[row] = solved.transfer_mw
        self.subregion_price[row] = solved.subregion_price
        self.zone_price[row] = solved.zone_price

    def season(self, row: int, auction: Auction, demand: Demand) -> SolvedSeason:
        """One plain row, with that scenario's own auction and demand."""
        price = self.zone_price[row]
        prices = self.subregion_price[row]
        adder = price - auction.zones.weighted(prices)
        adder = denoised(np.where(np.abs(adder) > CLEAR_PRICE / 2, adder, 0.0))
        lift = np.maximum(adder, 0.0)
        by_lcr = auction.zones.lcr_mw >= _floor_mw(auction) - SOME_MW
        return SolvedSeason(
            auction=auction,
            demand=demand,
            award_mw=self.award_mw[row],
            cleared_mw=self.cleared_mw[row],
            shortfall_mw=self.shortfall_mw[row],
            final_prmr_mw=self.final_prmr_mw[row],
            transfer_mw=self.transfer_mw[row],
            subregion_price=prices,
            curve_price=np.full(len(prices) + 1, np.nan),
            zone_price=price,
            adders={LCR: lift * by_lcr, CIL: lift * ~by_lcr, CEL: adder - lift},
            price_range=PriceRange(price, price),
            surplus_usd_day=np.nan,
            duality_gap_usd_day=np.nan,
            truncation_lift=np.zeros(len(prices)),
        )


def solve_directly(auction: Auction, demand: Demand) -> SolvedSeason | None:
    """One auction, or None if it needs the optimization."""
    solved = solve_batch(auction, DemandLines.of([demand]), 1)
    return solved.season(0, auction, demand) if solved.plain[0] else None


def solve_batch(batch: Auction, demand: DemandLines, count: int) -> SolvedBatch:
    if len(batch.zones.subregions) > _MOST_SUBREGIONS or not len(batch.offers.zone):
        return SolvedBatch.declined(batch, count)
    with np.errstate(all="ignore"):  # a row that is not plain may divide by zero
        return _MeritOrder(batch, demand, count).solve()


def _floor_mw(auction: Auction) -> Floats:
    return np.fmax(np.fmax(auction.zones.lcr_mw, auction.cil_floor_mw), 0.0)


@cache
def _exporters(subregions: int) -> Flags:
    """Each set of some, but not all, of the sub-regions."""
    return np.arange(1, 2**subregions - 1)[:, None] & (1 << np.arange(subregions)) > 0


@lru_cache(maxsize=16)
def _subregions_behind(transfers: tuple[tuple[int, int], ...], subregions: int) -> Floats:
    """For each transfer, 1 for the sub-regions whose only way to its sink is through it. NaN if it lies in a ring."""
    behind = np.zeros((len(transfers), subregions))
    for place, (source, sink) in enumerate(transfers):
        others = nx.Graph(transfers)
        others.remove_edge(source, sink)
        side = nx.node_connected_component(others, source)
        behind[place, list(side)] = np.nan if sink in side else 1.0
    return behind


@dataclass(frozen=True)
class _Areas:
    """How the sub-regions of some scenarios are grouped, and what each area takes as given."""

    rows: Ints
    rank: Ints
    """Sub-regions of one rank form an area. Every transfer to a higher rank is at its limit."""
    shared_mw: Floats
    """By zone: what it clears, if it lies in two areas."""
    system_value: Floats
    last_value: Floats
    """The System curve's value that was assumed in the round before."""
    last_miss: Floats
    rounds: Ints

    @classmethod
    def whole(cls, count: int, subregions: int, zones: int) -> "_Areas":
        """Each scenario as one area."""
        return cls(
            rows=np.arange(count),
            rank=np.zeros((count, subregions), dtype=np.intp),
            shared_mw=np.zeros((count, zones)),
            system_value=np.zeros(count),
            last_value=np.zeros(count),
            last_miss=np.zeros(count),
            rounds=np.zeros(count, dtype=np.intp),
        )

    def only(self, kept: Flags) -> "_Areas":
        return _Areas(**{field.name: getattr(self, field.name)[kept] for field in fields(self)})


class _Layout(NamedTuple):
    """What follows from the ranks, by scenario."""

    together: Flags
    """By two sub-regions: whether they are in one area."""
    shared: Flags
    """By zone: whether it lies in two areas."""
    import_mw: Floats
    """By sub-region: its net import from other areas."""


class _Crossing(NamedTuple):
    price: Floats
    mw: Floats
    plain: Flags
    """Whether it is clear of every corner."""


@dataclass(frozen=True)
class _Supply:
    """With a row for each area: its own zones' offers within their limits, and the MW that it is given."""

    offers: OfferLines
    rows: Ints
    least_mw: Floats
    most_mw: Floats
    given_mw: Floats

    def only(self, areas: Ints) -> "_Supply":
        return _Supply(self.offers, self.rows[areas], self.least_mw[areas], self.most_mw[areas], self.given_mw[areas])

    def mw_before(self, places: Ints) -> Floats:
        offered_mw = self.offers.mw_before(self.rows, places[:, :, None])
        zone_mw = np.minimum(np.maximum(offered_mw, self.least_mw[:, None]), self.most_mw[:, None])
        return np.asarray(zone_mw.sum(axis=2) + self.given_mw[:, None])

    def most_places(self, fits: Callable[[Ints], Flags]) -> Ints:
        """How many places of the merit order fit. If some do, so must any fewer."""
        size = self.offers.size
        found = np.zeros((len(self.rows), 1), dtype=np.intp)
        parts = max(2, _PROBES // len(self.rows))
        span = size + 1
        while span > 1:
            span = math.ceil(span / parts)
            places = np.minimum(found + np.arange(1, parts) * span, size)
            found = np.minimum(found + span * fits(places).sum(axis=1, keepdims=True), size)
        return found


def _at_an_edge(supply: _Supply, line: DemandLine, supply_mw: Floats, next_price: Floats) -> _Crossing:
    """Where a whole offer ends just at the edge of a step, a range of prices would do, and the lowest is taken.

    That is the price of that offer or of the next step, whichever is higher.
    """
    drop = line.drop_at(supply_mw)
    last = supply.most_places(lambda places: supply.mw_before(places) < supply_mw[:, None] - SAME_MW)
    last_price = supply.offers.price(supply.rows, last)[:, 0]
    price = np.maximum(last_price, drop.low)
    is_an_offer = (last_price >= 0) & (supply.mw_before(last)[:, 0] < supply_mw - CLEAR_MW)
    return _Crossing(price, drop.mw, is_an_offer & (price < np.minimum(drop.high, next_price) - CLEAR_PRICE))


class _Tie(NamedTuple):
    """By zone: the MW offered below about a price, and up to about it."""

    below_mw: Floats
    through_mw: Floats
    is_exact: Flags
    """Whether all the MW between are at that very price."""


@dataclass(frozen=True)
class _Cleared:
    """By scenario, and then by sub-region or by zone."""

    prices: Floats
    final_mw: Floats
    zone_price: Floats
    """That of its sub-regions, even where a limit holds the zone."""
    cleared_mw: Floats
    share: Floats
    """Of the MW that are offered at that price."""
    tied_mw: Floats
    free: Flags
    """Whether no limit holds the zone."""
    plain: Flags


class _MeritOrder:
    def __init__(self, batch: Auction, demand: DemandLines, count: int) -> None:
        zones = batch.zones
        self.batch = batch
        self.demand = demand
        self.count = count
        self.offers = OfferLines(batch.offers, len(zones))
        self.floor_mw = np.atleast_2d(_floor_mw(batch))
        self.ceiling_mw = np.atleast_2d(np.fmin(batch.cel_ceiling_mw, np.inf))
        self.forced_mw = np.minimum(self.floor_mw, self.offers.total_mw)
        self.sought_mw = np.atleast_2d(batch.subregion_sought_mw)
        self.limit_mw = np.atleast_2d(np.fmin(batch.transfers.limit_mw, np.inf))
        self.subregions = len(zones.subregions)
        self.weights = np.zeros((self.subregions, len(zones)))
        self.weights[zones.link_subregion, zones.link_zone] = zones.link_weight
        self.home = self.weights.argmax(axis=0)

    def solve(self) -> SolvedBatch:
        cleared, areas = self._round(_Areas.whole(self.count, self.subregions, len(self.home)))
        while len(areas.rows):
            rows = areas.rows
            again, areas = self._round(areas)
            for field in fields(cleared):
                getattr(cleared, field.name)[rows] = getattr(again, field.name)
        return self._solved(cleared)

    def _round(self, areas: _Areas) -> tuple[_Cleared, _Areas]:
        """Clear each area. This also gives the scenarios that need another round, and their areas for it."""
        transfers = self.batch.transfers
        limit_mw = rows_of(self.limit_mw, areas.rows)
        step_up = pick(areas.rank, transfers.sink) - pick(areas.rank, transfers.source)
        layout = self._layout(areas, flow_mw=np.where(step_up > 0, limit_mw, 0.0))
        cleared = self._clear_zones(areas, layout)

        export_mw = self._by_subregion(cleared.cleared_mw) + layout.import_mw - cleared.final_mw
        over_mw, exporters = self._worst_export(layout.together, export_mw, np.where(step_up == 0, limit_mw, 0.0))
        settled, after = self._assumptions(areas, cleared, layout.shared)
        split = settled & cleared.plain & (over_mw > CLEAR_MW)
        plain = settled & cleared.plain & (over_mw < -CLEAR_MW) & self._prices_are_in_order(cleared, step_up)

        after = replace(
            after,
            rank=np.where(split[:, None], 2 * areas.rank + ~exporters, areas.rank),
            rounds=np.where(split, 0, areas.rounds + 1),
        )
        goes_on = split | (~settled & (after.rounds < _MOST_ROUNDS))
        return replace(cleared, plain=plain), after.only(goes_on)

    def _layout(self, areas: _Areas, flow_mw: Floats) -> _Layout:
        transfers = self.batch.transfers
        together = areas.rank[:, :, None] == areas.rank[:, None, :]
        reaches_another_area = ~pick(together, self.home) & (self.weights > 0)
        inflow_mw = sum_by(transfers.sink, flow_mw, self.subregions)
        outflow_mw = sum_by(transfers.source, flow_mw, self.subregions)
        return _Layout(together, shared=np.asarray(reaches_another_area.any(axis=1)), import_mw=inflow_mw - outflow_mw)

    def _prices_are_in_order(self, cleared: _Cleared, step_up: Ints) -> Flags:
        """A full transfer must lead to a dearer area.

        On one step of demand, with no offer at its price, a full limit may also just stop the margins from evening out.
        """
        transfers = self.batch.transfers
        rise = pick(cleared.prices, transfers.sink) - pick(cleared.prices, transfers.source)
        rises_with_rank = ((rise * np.sign(step_up) > CLEAR_PRICE) | (step_up == 0)).all(axis=1)
        on_one_step = (cleared.prices == cleared.prices[:, :1]).all(axis=1) & ~cleared.tied_mw.any(axis=1)
        return np.asarray(rises_with_rank | on_one_step)

    def _by_subregion(self, zone_mw: Floats) -> Floats:
        return (zone_mw[:, None] * self.weights).sum(axis=2)

    def _worst_export(self, together: Flags, export_mw: Floats, limit_mw: Floats) -> tuple[Floats, Flags]:
        """By how many MW a part of an area most exceeds its limits to the rest of that area, and which part."""
        sets = _exporters(self.subregions)
        if not len(sets):
            return np.full(len(together), -np.inf), together[:, 0]
        transfers = self.batch.transfers
        leaving = pick(sets, transfers.source) & ~pick(sets, transfers.sink)
        over_mw = (export_mw[:, None] * sets).sum(axis=2) - np.where(leaving, limit_mw[:, None], 0.0).sum(axis=2)
        area = together[:, sets.argmax(axis=1)]
        is_no_part = (sets & ~area).any(axis=2) | (sets == area).all(axis=2)
        over_mw[is_no_part] = -np.inf
        return over_mw.max(axis=1), sets[over_mw.argmax(axis=1)]

    def _assumptions(self, areas: _Areas, cleared: _Cleared, shared: Flags) -> tuple[Flags, _Areas]:
        """Whether the shared zones and the System curve came out as was assumed, and what to assume next."""
        settled = ((cleared.cleared_mw == areas.shared_mw) | ~shared).all(axis=1)
        after = replace(areas, shared_mw=cleared.cleared_mw)
        if self.demand.system is None:
            return settled, after
        value, is_clear = self.demand.system.of_rows(areas.rows).value_at(cleared.final_mw.sum(axis=1))
        miss = value - areas.system_value
        if areas.rank.any():
            settled &= np.abs(miss) < _SETTLED_VALUE
            cleared.plain[~is_clear] = False
            secant = areas.system_value + miss * (areas.system_value - areas.last_value) / (areas.last_miss - miss)
            has_secant = (areas.rounds > 0) & (areas.last_miss != miss) & (secant != areas.system_value)
            value = np.where(has_secant, secant, value)
        return settled, replace(after, system_value=value, last_value=areas.system_value, last_miss=miss)

    def _clear_areas(self, areas: _Areas, layout: _Layout) -> _Crossing:
        """Each sub-region's price and Final PRMR, and whether each scenario is plain."""
        each_subregion = np.arange(self.subregions)
        leader = layout.together.argmax(axis=2)
        leads = leader == each_subregion

        # From here on there is a row for each area, in the order of their leaders.
        scenario = leads.nonzero()[0]
        rows = areas.rows[scenario]
        members = layout.together[leads]
        given_by_subregion_mw = layout.import_mw + self._by_subregion(areas.shared_mw * layout.shared)
        line = self.demand.of_areas(rows, members)
        whole_line = line
        if self.demand.system and not areas.rank.any():
            whole_line = line.plus(self.demand.system.of_rows(rows))
        own = pick(members, self.home) & ~layout.shared[scenario]
        supply = _Supply(
            offers=self.offers,
            rows=rows,
            least_mw=rows_of(self.forced_mw, rows) * own,
            most_mw=np.where(own, rows_of(self.ceiling_mw, rows), 0.0),
            given_mw=(given_by_subregion_mw[scenario] * members).sum(axis=1),
        )
        crossing = self._cross(supply, whole_line, areas.system_value[scenario, None], is_whole=members.all(axis=1))
        final_mw, is_sure = self.demand.share_out(rows, members, line, crossing.mw, rows_of(self.sought_mw, rows))

        area_led = (leads.cumsum() - 1).reshape(leads.shape)
        area = np.take_along_axis(area_led, leader, axis=1)
        final_mw = final_mw[area, each_subregion]
        plain = (crossing.plain & is_sure)[area] & (final_mw > CLEAR_MW)
        return _Crossing(crossing.price[area], final_mw, plain.all(axis=1))

    def _cross(self, supply: _Supply, line: DemandLine, system_value: Floats, is_whole: Flags) -> _Crossing:
        """Where each area's supply meets its demand. `is_whole` marks an area that is the whole System."""
        offers = self.offers
        rows = supply.rows

        def clear_in_full(places: Ints) -> Flags:
            wanted_mw = line.wanted_at(offers.price(rows, places - 1) - system_value).mw
            return supply.mw_before(places) <= wanted_mw + SAME_MW

        full = supply.most_places(clear_in_full)

        # The next offer sets the price if demand wants part of it.
        price = offers.price(rows, full)
        tie = offers.places_below(rows, np.concatenate([price, np.nextafter(price, np.inf)], axis=1))
        below_mw, through_mw = supply.mw_before(tie).T
        wanted_mw, above, below = (figure[:, 0] for figure in line.wanted_at(price - system_value))
        offer_price = price[:, 0]
        in_part = (wanted_mw > below_mw) & (full[:, 0] < offers.size)
        inside_offer = (offer_price >= 0) & (below_mw + CLEAR_MW < wanted_mw) & (wanted_mw < through_mw - CLEAR_MW)
        inside_offer &= ((above == 0) | (above >= CLEAR_PRICE)) & ((below == 0) | (np.abs(below) >= CLEAR_PRICE))
        if self.demand.system:  # which may value MW beyond the last corner
            inside_offer &= below < 0
        else:  # on a slope of the curve there is one crossing, however near to the offer's end it lies
            inside_offer |= (offer_price >= 0) & (above >= CLEAR_PRICE) & (below <= -CLEAR_PRICE)

        # Otherwise demand sets it.
        value, inside_demand = line.value_at(below_mw)
        inside_demand &= (below_mw > 0) & (below_mw < line.mw[:, -1])
        if not self.demand.system:
            last_price = offers.price(rows, np.maximum(full - 1, 0))[:, 0]
            value = np.where(np.abs(value - last_price) < _SAME_PRICE, last_price, value)
        crossing = _Crossing(
            price=np.where(in_part, offer_price, value + system_value[:, 0]),
            mw=np.where(in_part, wanted_mw, below_mw),
            plain=np.where(in_part, inside_offer, inside_demand),
        )

        # Or else the two may meet at an edge. With several areas or a System curve, the tie rules say more than that.
        doubtful = np.flatnonzero(~crossing.plain & is_whole)
        if len(doubtful) and not self.demand.system:
            edge = _at_an_edge(supply.only(doubtful), line.of_rows(doubtful), below_mw[doubtful], offer_price[doubtful])
            for figure, at_edge in zip(crossing, edge, strict=True):
                figure[doubtful[edge.plain]] = at_edge[edge.plain]
        return crossing

    def _tie_at(self, rows: Ints, price: Floats) -> _Tie:
        edges = np.stack([price - _DISTINCT_PRICE, price, np.nextafter(price, np.inf), price + _DISTINCT_PRICE], axis=1)
        before_edges_mw = self.offers.mw_before(rows, self.offers.places_below(rows, edges))
        least_mw, below_mw, through_mw, most_mw = before_edges_mw.swapaxes(0, 1)
        return _Tie(least_mw, most_mw, is_exact=(least_mw == below_mw) & (through_mw == most_mw))

    def _clear_zones(self, areas: _Areas, layout: _Layout) -> _Cleared:
        prices, final_mw, plain = self._clear_areas(areas, layout)
        price = pick(prices, self.home)
        price += ((prices[:, :, None] - price[:, None]) * self.weights).sum(axis=1)  # exact for a zone in one area

        # Each zone clears its offers below that price, unless a limit raises or holds it.
        floor_mw = rows_of(self.floor_mw, areas.rows)
        ceiling_mw = rows_of(self.ceiling_mw, areas.rows)
        tie = self._tie_at(areas.rows, price)
        raised = tie.through_mw < floor_mw - CLEAR_MW
        held = tie.below_mw > ceiling_mw + CLEAR_MW
        free = ~(raised | held)
        cleared_mw = np.where(free, tie.below_mw, np.where(raised, rows_of(self.forced_mw, areas.rows), ceiling_mw))

        # The offers at that price share what their area still needs.
        tied_mw = (tie.through_mw - tie.below_mw) * free
        needed_mw = final_mw - layout.import_mw - self._by_subregion(cleared_mw)
        area_needed_mw = (needed_mw[:, None] * layout.together).sum(axis=2)
        area_tied_mw = (self._by_subregion(tied_mw)[:, None] * layout.together).sum(axis=2)
        share = pick(ratio(area_needed_mw, area_tied_mw, 0.0).clip(0.0, 1.0), self.home)
        cleared_mw += share * tied_mw

        balances = (area_needed_mw > -_BALANCE_MW) & (area_needed_mw < area_tied_mw + _BALANCE_MW)
        inside_limits = ((cleared_mw > floor_mw + CLEAR_MW) | (floor_mw == 0)) & (cleared_mw < ceiling_mw - CLEAR_MW)
        ties_in_two_areas = layout.shared & (tied_mw > 0)
        zone_is_plain = ~free | (inside_limits & tie.is_exact & ~ties_in_two_areas)
        return _Cleared(
            prices=prices,
            final_mw=final_mw,
            zone_price=price,
            cleared_mw=cleared_mw,
            share=share,
            tied_mw=tied_mw,
            free=free,
            plain=plain & balances.all(axis=1) & zone_is_plain.all(axis=1),
        )

    def _transfer_mw(self, export_mw: Floats) -> Floats:
        """Each transfer carries what the sub-regions behind it export in all."""
        transfers = self.batch.transfers
        ends = tuple(zip(transfers.source.tolist(), transfers.sink.tolist(), strict=True))
        behind = _subregions_behind(ends, self.subregions)
        return snapped(np.maximum((export_mw[:, None] * behind).sum(axis=2), 0.0))

    def _solved(self, cleared: _Cleared) -> SolvedBatch:
        """A zone that a limit holds takes the price of the offer that the limit cuts, or else that of a shortfall."""
        price = cleared.zone_price
        share = cleared.share
        cleared_mw = cleared.cleared_mw
        plain = cleared.plain & self.offers.fits & (self.sought_mw > 0).all(axis=1)
        short = self.floor_mw > self.offers.total_mw + CLEAR_MW
        cut = ~cleared.free & ~short
        if cut.any():
            cut_price = self.offers.price_at(cleared_mw)
            tie = self._tie_at(np.arange(self.count), cut_price)
            inside = (cut_price >= 0) & tie.is_exact
            inside &= (tie.below_mw + CLEAR_MW < cleared_mw) & (cleared_mw < tie.through_mw - CLEAR_MW)
            plain &= (inside | ~cut).all(axis=1)
            price = np.where(cut, cut_price, price)
            share = np.where(cut & inside, (cleared_mw - tie.below_mw) / (tie.through_mw - tie.below_mw), share)
        return SolvedBatch(
            plain=plain,
            award_mw=self.offers.awards(np.where(short, np.inf, price), share),
            cleared_mw=snapped(cleared_mw),
            shortfall_mw=snapped(np.maximum(self.floor_mw - cleared_mw, 0.0)),
            final_prmr_mw=snapped(cleared.final_mw),
            transfer_mw=self._transfer_mw(self._by_subregion(cleared_mw) - cleared.final_mw),
            subregion_price=snapped(cleared.prices),
            zone_price=snapped(np.where(short, price + self.batch.offer_cap + ABOVE_CAP, price)),
        )
