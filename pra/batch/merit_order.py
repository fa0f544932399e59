"""Clear a batch of scenarios straight off their merit orders, where that gives the one answer that the rules allow.

Most auctions have no corner, and no tie that a limit cuts through. Their answer can be read off cumulative supply
and demand. Any other is marked as not plain, and the caller optimizes it.

All sub-regions start as one area with one price. Where some of them would export more than their transfer limits
allow, they become a cheaper area of their own, with those limits full, and the areas are cleared again.

What sweeps do not use is left as NaN: the surplus, the duality gap and the value on each curve.
"""

from dataclasses import dataclass, replace
from functools import cache, lru_cache

import networkx as nx
import numpy as np

from pra.arrays import Flags, Floats, Ints, denoised, ratio, snapped, some
from pra.auction.case.auction import Auction
from pra.auction.clearing.demand import ABOVE_CAP, Demand
from pra.auction.clearing.season import SolvedSeason
from pra.auction.clearing.ties import PriceRange
from pra.auction.clearing.zonal_limits import CEL, CIL, LCR
from pra.batch.demand_line import CLEAR_MW, CLEAR_PRICE, DemandLine, DemandLines
from pra.batch.offer_line import OfferLines
from pra.batch.rows import pick, rows_of, sum_by

_MOST_SUBREGIONS = 8  # every set of them is tried as an exporter
_MOST_ROUNDS = 8
_PROBES = 60  # places tried in one step of a search, over all its areas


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
        price, prices = self.zone_price[row], self.subregion_price[row]
        adder = price - auction.zones.weighted(prices)
        adder = denoised(adder * (np.abs(adder) > CLEAR_PRICE / 2))
        by_lcr, lift = auction.zones.lcr_mw >= _floor_mw(auction) - 1e-6, np.maximum(adder, 0.0)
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
    tried: Floats
    """The System curve's value in the round before, and by how much it missed."""
    rounds: Ints

    def only(self, kept: Flags) -> "_Areas":
        return _Areas(*(part[kept] for part in vars(self).values()))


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
    plain: Flags


class _MeritOrder:
    def __init__(self, batch: Auction, demand: DemandLines, count: int) -> None:
        self.batch, self.demand, self.count, zones = batch, demand, count, batch.zones
        self.offers = OfferLines(batch.offers, len(zones))
        self.floor_mw = np.atleast_2d(_floor_mw(batch))
        self.ceiling_mw = np.atleast_2d(np.fmin(batch.cel_ceiling_mw, np.inf))
        self.forced_mw = np.minimum(self.floor_mw, self.offers.total_mw)
        self.sought_mw = np.atleast_2d(batch.subregion_sought_mw)
        self.limit_mw = np.atleast_2d(np.fmin(batch.transfers.limit_mw, np.inf))
        self.weights = np.zeros((len(zones.subregions), len(zones)))
        self.weights[zones.link_subregion, zones.link_zone] = zones.link_weight
        self.home = self.weights.argmax(axis=0)

    def solve(self) -> SolvedBatch:
        count, (subregions, zones) = self.count, self.weights.shape
        rank, rounds = np.zeros((count, subregions), dtype=np.intp), np.zeros(count, dtype=np.intp)
        areas = _Areas(np.arange(count), rank, np.zeros((count, zones)), np.zeros(count), np.zeros((count, 2)), rounds)
        cleared, areas = self._round(areas)
        while len(areas.rows):
            rows, (again, areas) = areas.rows, self._round(areas)
            for part, rows_again in zip(vars(cleared).values(), vars(again).values(), strict=True):
                part[rows] = rows_again
        return self._solved(cleared)

    def _round(self, areas: _Areas) -> tuple[_Cleared, _Areas]:
        """Clear each area. This also gives the scenarios that need another round, and their areas for it."""
        rank, transfers, subregions = areas.rank, self.batch.transfers, len(self.weights)
        together = rank[:, :, None] == rank[:, None, :]
        shared = np.count_nonzero(~pick(together, self.home) & (self.weights > 0), axis=1) > 0
        limit_mw = rows_of(self.limit_mw, areas.rows)
        step = pick(rank, transfers.sink) - pick(rank, transfers.source)
        flow_mw = np.where(step > 0, limit_mw, 0.0)
        import_mw = sum_by(transfers.sink, flow_mw, subregions) - sum_by(transfers.source, flow_mw, subregions)
        cleared = self._clear_zones(areas, together, shared, import_mw)
        export_mw = self._by_subregion(cleared.cleared_mw) + import_mw - cleared.final_mw
        over_mw, exporters = self._worst_export(together, export_mw, np.where(step == 0, limit_mw, 0.0))
        settled, after = self._assumptions(areas, cleared, shared)
        rise = pick(cleared.prices, transfers.sink) - pick(cleared.prices, transfers.source)
        in_order = ((rise * np.sign(step) > CLEAR_PRICE) | (step == 0)).all(axis=1)
        # On one step of demand, with no offer at its price, a full limit only stops the margins from evening out.
        in_order |= (cleared.prices == cleared.prices[:, :1]).all(axis=1) & ~cleared.tied_mw.any(axis=1)
        split = settled & cleared.plain & (over_mw > CLEAR_MW)
        plain = cleared.plain & settled & in_order & (over_mw < -CLEAR_MW)
        after = replace(
            after, rank=np.where(split[:, None], 2 * rank + ~exporters, rank), rounds=(areas.rounds + 1) * ~split
        )
        return replace(cleared, plain=plain), after.only(split | (~settled & (after.rounds < _MOST_ROUNDS)))

    def _by_subregion(self, zone_mw: Floats) -> Floats:
        return (zone_mw[:, None] * self.weights).sum(axis=2)

    def _worst_export(self, together: Flags, export_mw: Floats, limit_mw: Floats) -> tuple[Floats, Flags]:
        """The part of an area that most exceeds its limits to the rest of that area, and by how many MW."""
        sets, transfers = _exporters(len(self.weights)), self.batch.transfers
        if not len(sets):
            return np.full(len(together), -np.inf), together[:, 0]
        leaving = pick(sets, transfers.source) & ~pick(sets, transfers.sink)
        over_mw = (export_mw[:, None] * sets).sum(axis=2) - np.where(leaving, limit_mw[:, None], 0.0).sum(axis=2)
        area = together[:, sets.argmax(axis=1)]
        over_mw[(sets & ~area).any(axis=2) | (sets == area).all(axis=2)] = -np.inf
        return over_mw.max(axis=1), sets[over_mw.argmax(axis=1)]

    def _assumptions(self, areas: _Areas, cleared: _Cleared, shared: Flags) -> tuple[Flags, _Areas]:
        """Whether the shared zones and the System curve came out as was assumed, and what to assume next."""
        settled = ((cleared.cleared_mw == areas.shared_mw) | ~shared).all(axis=1)
        if self.demand.system is None:
            return settled, replace(areas, shared_mw=cleared.cleared_mw)
        value, clear = self.demand.system.of_rows(areas.rows).value_at(cleared.final_mw.sum(axis=1))
        miss, (last_value, last_miss) = value - areas.system_value, areas.tried.T
        if some(areas.rank):
            settled &= np.abs(miss) < 1e-11
            cleared.plain[~clear] = False
            secant = areas.system_value + miss * (areas.system_value - last_value) / (last_miss - miss)
            value = np.where(
                (areas.rounds > 0) & (np.abs(last_miss - miss) > 0) & (secant != areas.system_value), secant, value
            )
        tried = np.column_stack([areas.system_value, miss])
        return settled, replace(areas, shared_mw=cleared.cleared_mw, system_value=value, tried=tried)

    def _clear_areas(
        self, areas: _Areas, together: Flags, shared: Flags, import_mw: Floats
    ) -> tuple[Floats, Floats, Flags]:
        """Each sub-region's price and Final PRMR, and whether they are plain."""
        leader = together.argmax(axis=2)
        leads = leader == np.arange(len(self.weights))
        scenario, members = leads.nonzero()[0], together[leads]
        rows, system = areas.rows[scenario], self.demand.system
        given_mw = ((import_mw + self._by_subregion(areas.shared_mw * shared))[scenario] * members).sum(axis=1)
        own = pick(members, self.home) & ~shared[scenario]
        line = self.demand.of_areas(rows, members)
        whole = line.plus(system.of_rows(rows)) if system and not some(areas.rank) else line
        price, total_mw, plain = self._cross(rows, own, given_mw, whole, areas.system_value[scenario, None])
        final_mw, sure = self.demand.share_out(rows, members, line, total_mw, rows_of(self.sought_mw, rows))
        area = (leads.cumsum() - 1).take(leader + np.arange(0, leader.size, len(self.weights))[:, None])
        final_mw = final_mw[area, np.arange(len(self.weights))]
        return price[area], final_mw, ((plain & sure)[area] & (final_mw > CLEAR_MW)).all(axis=1)

    def _cross(
        self, rows: Ints, own: Flags, given_mw: Floats, line: DemandLine, system_value: Floats
    ) -> tuple[Floats, Floats, Flags]:
        """Where each area's supply meets its demand: the price, the MW, and whether they are clear of any corner."""
        offers = self.offers
        least_mw = (rows_of(self.forced_mw, rows) * own)[:, None]
        most_mw = np.where(own, rows_of(self.ceiling_mw, rows), 0.0)[:, None]

        def supply_mw(places: Ints) -> Floats:
            zone_mw = np.minimum(np.maximum(offers.mw_before(rows, places[:, :, None]), least_mw), most_mw)
            return zone_mw.sum(axis=2) + given_mw[:, None]

        full, span, parts = np.zeros((len(rows), 1), dtype=np.intp), offers.size + 1, max(2, _PROBES // len(rows))
        while span > 1:  # find how many places clear in full
            span = -(-span // parts)
            places = np.minimum(full + np.arange(1, parts) * span, offers.size)
            fits = supply_mw(places) <= line.wanted_at(offers.price(rows, places - 1) - system_value)[0]
            full = np.minimum(full + span * fits.sum(axis=1, keepdims=True), offers.size)
        price = offers.price(rows, full)
        tie = offers.places_below(rows, np.concatenate([price, np.nextafter(price, np.inf)], axis=1))
        below_mw, through_mw = supply_mw(tie).T
        wanted_mw, high, low = (figure[:, 0] for figure in line.wanted_at(price - system_value))
        price, in_part = price[:, 0], (wanted_mw > below_mw) & (full[:, 0] < offers.size)
        on_offer = (price >= 0) & (below_mw + CLEAR_MW < wanted_mw) & (wanted_mw < through_mw - CLEAR_MW)
        on_offer &= ((high == 0) | (high >= CLEAR_PRICE)) & ((low == 0) | (np.abs(low) >= CLEAR_PRICE))
        if self.demand.system:  # which may value MW beyond the last corner
            on_offer &= low < 0
        value, on_demand = line.value_at(below_mw)
        on_demand &= (below_mw > 0) & (below_mw < line.mw[:, -1])
        return (
            np.where(in_part, price, value + system_value[:, 0]),
            np.where(in_part, wanted_mw, below_mw),
            np.where(in_part, on_offer, on_demand),
        )

    def _offered_at(self, rows: Ints, price: Floats) -> tuple[Floats, Floats, Flags]:
        """Each zone's MW below about its price and up to about it, and whether all between are at that very price."""
        edges = np.array([price - CLEAR_PRICE, price, np.nextafter(price, np.inf), price + CLEAR_PRICE]).swapaxes(0, 1)
        least_mw, below_mw, through_mw, most_mw = self.offers.mw_before(
            rows, self.offers.places_below(rows, edges)
        ).swapaxes(0, 1)
        return least_mw, most_mw, (least_mw == below_mw) & (through_mw == most_mw)

    def _clear_zones(self, areas: _Areas, together: Flags, shared: Flags, import_mw: Floats) -> _Cleared:
        prices, final_mw, plain = self._clear_areas(areas, together, shared, import_mw)
        price = pick(prices, self.home)
        price += ((prices[:, :, None] - price[:, None]) * self.weights).sum(axis=1)
        floor_mw, ceiling_mw = rows_of(self.floor_mw, areas.rows), rows_of(self.ceiling_mw, areas.rows)
        least_mw, most_mw, exact = self._offered_at(areas.rows, price)
        raised, held = most_mw < floor_mw - CLEAR_MW, least_mw > ceiling_mw + CLEAR_MW
        free = ~(raised | held)
        cleared_mw = np.where(free, least_mw, np.where(raised, rows_of(self.forced_mw, areas.rows), ceiling_mw))
        tied_mw = (most_mw - least_mw) * free
        open_mw = ((final_mw - import_mw - self._by_subregion(cleared_mw))[:, None] * together).sum(axis=2)
        area_tied_mw = (self._by_subregion(tied_mw)[:, None] * together).sum(axis=2)
        share = pick(ratio(open_mw, area_tied_mw, 0.0).clip(0.0, 1.0), self.home)
        cleared_mw += share * tied_mw
        inside = ((cleared_mw > floor_mw + CLEAR_MW) | (floor_mw == 0)) & (cleared_mw < ceiling_mw - CLEAR_MW)
        plain &= ((open_mw > -1e-7) & (open_mw < area_tied_mw + 1e-7)).all(axis=1)
        plain &= (~free | (inside & exact & ~(shared & (tied_mw > 0)))).all(axis=1)
        return _Cleared(prices, final_mw, price, cleared_mw, share, tied_mw, free, plain)

    def _transfer_mw(self, export_mw: Floats) -> Floats:
        """Each transfer carries what the sub-regions behind it export in all."""
        transfers = self.batch.transfers
        ends = tuple(zip(transfers.source.tolist(), transfers.sink.tolist(), strict=True))
        behind = _subregions_behind(ends, len(self.weights))
        return snapped(np.maximum((export_mw[:, None] * behind).sum(axis=2), 0.0))

    def _solved(self, cleared: _Cleared) -> SolvedBatch:
        """A zone that a limit holds takes the price of the offer that the limit cuts, or else that of a shortfall."""
        margin, share, cleared_mw = cleared.zone_price, cleared.share, cleared.cleared_mw
        plain = cleared.plain & self.offers.fits & (self.sought_mw > 0).all(axis=1)
        short = self.floor_mw > self.offers.total_mw + CLEAR_MW
        if some(cut := ~cleared.free & ~short):
            level = self.offers.price_at(cleared_mw)
            before_mw, after_mw, exact = self._offered_at(np.arange(self.count), level)
            inside = (level >= 0) & exact & (before_mw + CLEAR_MW < cleared_mw) & (cleared_mw < after_mw - CLEAR_MW)
            plain &= (inside | ~cut).all(axis=1)
            margin = np.where(cut, level, margin)
            share = np.where(cut & inside, (cleared_mw - before_mw) / (after_mw - before_mw), share)
        return SolvedBatch(
            plain=plain,
            award_mw=self.offers.awards(np.where(short, np.inf, margin), share),
            cleared_mw=snapped(cleared_mw),
            shortfall_mw=snapped(np.maximum(self.floor_mw - cleared_mw, 0.0)),
            final_prmr_mw=snapped(cleared.final_mw),
            transfer_mw=self._transfer_mw(self._by_subregion(cleared_mw) - cleared.final_mw),
            subregion_price=snapped(cleared.prices),
            zone_price=snapped(np.where(short, margin + self.batch.offer_cap + ABOVE_CAP, margin)),
        )
