"""Solve the seasons that linked offers join, and settle their ties with no regard to the order of the seasons."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import networkx as nx
import numpy as np

from pra.arrays import Floats, denoised, snapped
from pra.auction.case.auction import Auction
from pra.auction.case.links import Places, linked_segments
from pra.auction.case.settings import Settings
from pra.auction.case.tolerances import SOME_PRICE
from pra.auction.clearing.demand import build_demand
from pra.auction.clearing.linked_model import YearModel, unlinked_offers
from pra.auction.clearing.linked_pay import break_even_prices
from pra.auction.clearing.model import SeasonModel
from pra.auction.clearing.season import SolvedSeason, model_within_reach, read_season
from pra.auction.clearing.supply import Supply
from pra.auction.clearing.ties import PriceRange, settle_quantities
from pra.auction.clearing.truncation import price_truncation
from pra.auction.clearing.verify import verify
from pra.auction.clearing.zonal_limits import YIELDING_LIMITS, ZONAL_LIMITS
from pra.lp import Face, Solution, Sums, dual_face, primal_face, require_optimal, solve


def solve_linked(auctions: Sequence[Auction], settings: Settings, solver: str) -> dict[int, SolvedSeason]:
    """The seasons that have a linked offer, checked, by their place in the year."""
    solved = {}
    for seasons, places in _joined_seasons(linked_segments(auctions)):
        joined = [auctions[i] for i in seasons]
        year = _Year(joined, places, settings).solve(solver)
        uncut: Sequence[SolvedSeason | None] = [None] * len(year)
        if settings.truncation_pct and settings.truncation_pricing == "intersection":
            uncut = _Year(joined, places, replace(settings, truncation_pct="")).solve(solver)
        for i, season, whole in zip(seasons, year, uncut, strict=True):
            verify(season)
            solved[i] = price_truncation(season, settings, solver, whole)
    return solved


def _joined_seasons(places: Places) -> Iterator[tuple[list[int], Places]]:
    """Each group of seasons that links join, and its links with the seasons numbered within the group."""
    graph = nx.Graph([(parts[0][0], season) for parts in places.values() for season, _ in parts])
    for seasons in map(sorted, nx.connected_components(graph)):
        inside = {link: parts for link, parts in places.items() if parts[0][0] in seasons}
        yield seasons, {link: [(seasons.index(i), segment) for i, segment in parts] for link, parts in inside.items()}


class _Year:
    def __init__(self, auctions: Sequence[Auction], places: Places, settings: Settings) -> None:
        self.auctions = auctions
        self.places = places
        self.model = YearModel(auctions)
        self.unlinked = unlinked_offers(auctions, places)
        self.supplies = [Supply.merged(offers) for offers in self.unlinked]
        self.demands = [build_demand(auction, settings) for auction in auctions]
        self.seasons = [
            model_within_reach(auction, self.supplies[i], self.demands[i], self.model.in_season(i))
            for i, auction in enumerate(auctions)
        ]
        self.links, self.link_mw = self.model.add_links(places, self.seasons)
        self.problem = self.model.problem()

    def solve(self, solver: str) -> list[SolvedSeason]:
        optimum = solve(self.problem, solver)
        quantities = primal_face(self.problem, optimum)
        self._settle_quantities(quantities)
        duals, ranges = self._settle_prices(Solution(quantities.point, optimum.duals))
        gap = require_optimal(self.problem, Solution(quantities.point, duals))
        awards = self._awards(quantities.point)
        year = [self._read(i, awards[i], quantities.point, duals, span, gap) for i, span in enumerate(ranges)]
        prices = break_even_prices(self.auctions, self.places, [season.zone_price for season in year])
        return [replace(season, break_even=price) for season, price in zip(year, prices, strict=True)]

    def _each(self, part: Callable[[SeasonModel], Sums], power: int = 0) -> Sums:
        """A part of every season in turn, times a power of the season's weight."""
        parts = [part(season) for season in self.seasons]
        return Sums.joined(parts).times(np.repeat(self.model.weights**power, [one.size for one in parts]))

    def _settle_quantities(self, face: Face) -> None:
        """The first four tie rules, in MW-days over the year. They fix each link, so the rest apply by season."""
        face.minimize(-self._each(lambda season: season.demand, 1).total())
        face.minimize(self._each(lambda season: season.cleared, 1).total())
        blocks = Sums.joined([self._each(lambda season: season.offers), self.links])
        in_plan = np.concatenate([supply.in_plan for supply in self.supplies])
        face.minimize(-self._each(lambda season: season.offers, 1).where(in_plan).total())
        tied = np.concatenate([*(face.may_move(season.offers) for season in self.seasons), face.may_move(self.links)])
        face.level(blocks.where(tied), np.concatenate([*(supply.mw for supply in self.supplies), self.link_mw])[tied])
        for parts in zip(self.auctions, self.supplies, self.seasons, strict=True):
            settle_quantities(face, *parts)

    def _settle_prices(self, optimum: Solution) -> tuple[Floats, list[PriceRange]]:
        """One season's rules for prices, on sums over the year. A dual already has its season's weight."""
        face, system_prices, below_zero = self._price_face(optimum)
        face.minimize(below_zero.total())
        spans = [face.span(season.zone_rows) for season in self.seasons]
        face.minimize(system_prices.total())
        subregions = np.array([season.balance_rows.size for season in self.seasons], dtype=np.float64)
        steps_down = system_prices.times(subregions).total() - self._each(lambda season: season.balance_rows).total()
        limits = self._each(lambda season: season.adder_size(*ZONAL_LIMITS))
        face.minimize(limits.total() + steps_down)
        face.minimize(self._each(lambda season: season.zone_rows).total())
        for limit in YIELDING_LIMITS:
            face.minimize(Sums.joined([season.adder_size(limit) for season in self.seasons]).total())
        face.level(self._each(lambda season: season.zone_rows, -1))
        face.level(self._each(lambda season: season.balance_rows, -1))
        face.level(self._each(lambda season: season.curve_rows, -1))
        ranges = [
            PriceRange(*(denoised(np.maximum(bound / weight, 0.0)) for bound in span))
            for span, weight in zip(spans, self.model.weights, strict=True)
        ]
        return face.point[: len(optimum.duals)], ranges

    def _price_face(self, optimum: Solution) -> tuple[Face, Sums, Sums]:
        """All optimal duals, with bounds on each season's system price and on how far each zone's is below zero.

        A variable that a new row holds at zero changes no optimum. It only requires that row's dual to be at least
        what the variable would earn in the season's row.
        """
        model = self.model
        system_prices = []
        below_zero = []
        for season in self.seasons:
            supplied = model.variables("supplied", season.balance_rows.labels or ())
            model.add_to(season.balance_rows, supplied)
            system_prices.append(model.at_least("system_price", [""], -supplied.total(), 0.0))
            spilled = model.variables("spilled", season.zone_rows.labels or ())
            model.add_to(season.zone_rows, -spilled)
            below_zero.append(model.at_least("below_zero", spilled.labels or (), -spilled, 0.0))
        problem = model.problem()
        high = np.abs(optimum.duals).max()
        values = np.pad(optimum.values, (0, len(problem.cost) - len(optimum.values)))
        duals = np.append(optimum.duals, np.full(len(problem.row_lower) - len(optimum.duals), high))
        return dual_face(problem, Solution(values, duals)), Sums.joined(system_prices), Sums.joined(below_zero)

    def _awards(self, values: Floats) -> list[Floats]:
        awards = [
            supply.awards(offers, season.offers.at(values))
            for supply, offers, season in zip(self.supplies, self.unlinked, self.seasons, strict=True)
        ]
        fractions = np.clip(self.links.at(values) / self.link_mw, 0.0, 1.0)
        for parts, fraction in zip(self.places.values(), fractions, strict=True):
            for season, segment in parts:
                mw = self.auctions[season].offers.mw[segment]
                awards[season][segment] = min(snapped(mw * fraction), mw)
        return awards

    def _read(
        self, i: int, award_mw: Floats, values: Floats, duals: Floats, span: PriceRange, gap: float
    ) -> SolvedSeason:
        auction = self.auctions[i]
        season = self.seasons[i]
        weight = self.model.weights[i]
        own = np.zeros(len(values), dtype=bool)
        own[season.demand.term] = True
        own[season.shortfall.term] = True
        surplus = -self.problem.objective(values * own) / weight - float(award_mw @ auction.offers.price)
        point = Solution(values, duals / weight)
        solved = read_season(
            auction,
            self.demands[i],
            season,
            award_mw=award_mw,
            solution=point,
            price_range=span,
            surplus_usd_day=surplus,
            duality_gap_usd_day=gap,
        )
        price = snapped(season.zone_rows.at(point.duals))  # below zero where a CEL holds a linked offer back
        return replace(solved, zone_price=np.where(price < -SOME_PRICE, price, solved.zone_price))
