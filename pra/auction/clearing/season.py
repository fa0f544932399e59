"""Solve one season, up to its prices before any administrative rule."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from pra.arrays import Floats, denoised, snapped, unified
from pra.auction.case.auction import Auction, Offers
from pra.auction.case.settings import Settings
from pra.auction.clearing.demand import Demand, build_demand
from pra.auction.clearing.model import Limits, SeasonModel, build_model
from pra.auction.clearing.supply import Supply
from pra.auction.clearing.ties import PriceRange, settle_prices, settle_quantities
from pra.auction.clearing.zonal_limits import CEL, CIL, LCR, ZonalLimit
from pra.lp import Model, Solution, dual_face, primal_face, require_optimal, solve


@dataclass(frozen=True)
class SolvedSeason:
    """Quantities are in MW, and prices in $/MW-day."""

    auction: Auction
    demand: Demand
    award_mw: Floats
    """By offer segment."""
    cleared_mw: Floats
    shortfall_mw: Floats
    final_prmr_mw: Floats
    """By sub-region."""
    transfer_mw: Floats
    subregion_price: Floats
    curve_price: Floats
    """The marginal value on each sub-region's curve, then on the system's."""
    zone_price: Floats
    adders: Mapping[ZonalLimit, Floats]
    """By zone, the shadow price of each limit: zero or more for a floor, and zero or less for a ceiling."""
    price_range: PriceRange
    surplus_usd_day: float
    duality_gap_usd_day: float
    truncation_lift: Floats
    """What a pricing option adds to each sub-region's price, where its curve is cut off."""
    break_even: Mapping[int, float] = field(default_factory=dict)
    """For each segment that is linked to other seasons: the price that it needs here, given what it earns there."""

    @property
    def offers(self) -> Offers:
        """The offers at the prices that decide their awards, which for a linked one is its break-even price."""
        if not self.break_even:
            return self.auction.offers
        price = self.auction.offers.price.copy()
        price[list(self.break_even)] = list(self.break_even.values())
        return replace(self.auction.offers, price=price)

    @property
    def system_price(self) -> float:
        return max(self.subregion_price.tolist())

    @property
    def subregion_adder(self) -> Floats:
        return denoised(self.auction.zones.weighted(self.subregion_price - self.system_price))

    @property
    def lcr_adder(self) -> Floats:
        return self.adders[LCR]

    @property
    def cil_adder(self) -> Floats:
        return self.adders[CIL]

    @property
    def cel_adder(self) -> Floats:
        return self.adders[CEL]

    @property
    def zonal_adder(self) -> Floats:
        """What all of a zone's own limits add to its price."""
        return np.asarray(sum(self.adders.values()))

    @property
    def transfer_price(self) -> Floats:
        """What one more MW of each transfer limit is worth."""
        transfers = self.auction.transfers
        return snapped(np.maximum(self.subregion_price[transfers.sink] - self.subregion_price[transfers.source], 0))


def solve_season(auction: Auction, settings: Settings, solver: str) -> SolvedSeason:
    supply = Supply.merged(auction.offers)
    demand = build_demand(auction, settings)
    model = model_within_reach(auction, supply, demand, Model())
    problem = model.model.problem()
    optimum = solve(problem, solver)
    quantities = primal_face(problem, optimum)
    settle_quantities(quantities, auction, supply, model)
    prices = dual_face(problem, Solution(quantities.point, optimum.duals))
    price_range = settle_prices(prices, model)
    chosen = Solution(quantities.point, prices.point)
    return read_season(
        auction,
        demand,
        model,
        award_mw=supply.awards(auction.offers, chosen.values[model.offers.term]),
        solution=chosen,
        price_range=price_range,
        surplus_usd_day=-problem.objective(chosen.values),
        duality_gap_usd_day=require_optimal(problem, chosen),
    )


def model_within_reach(auction: Auction, supply: Supply, demand: Demand, model: Model) -> SeasonModel:
    offered_mw = auction.by_zone(auction.offers.mw)
    reach_mw = 2 * float(offered_mw.sum()) + 1  # no demand beyond this can be met, or set a price
    trimmed = replace(
        demand, system=demand.system.up_to(reach_mw), subregions=[curve.up_to(reach_mw) for curve in demand.subregions]
    )
    return build_model(auction, supply, trimmed, Limits.within_reach(auction, offered_mw), model)


def read_season(
    auction: Auction,
    demand: Demand,
    model: SeasonModel,
    *,
    award_mw: Floats,
    solution: Solution,
    price_range: PriceRange,
    surplus_usd_day: float,
    duality_gap_usd_day: float,
) -> SolvedSeason:
    values = solution.values
    duals = solution.duals
    by_subregion = model.balance_rows.at(duals)
    by_zone = model.zone_rows.at(duals)
    price = unified(_not_negative(np.append(by_subregion, by_zone)))
    return SolvedSeason(
        auction=auction,
        demand=demand,
        award_mw=award_mw,
        cleared_mw=_not_negative(model.cleared.at(values)),
        shortfall_mw=_not_negative(model.shortfall.at(values)),
        final_prmr_mw=_not_negative(model.final_prmr.at(values)),
        transfer_mw=_not_negative(model.transfers.at(values)),
        subregion_price=price[: len(by_subregion)],
        curve_price=_not_negative(-model.curve_rows.at(duals)),
        zone_price=price[len(by_subregion) :],
        adders={limit: _adder(limit, rows.duals.at(duals)) for limit, rows in model.zonal.items()},
        price_range=price_range,
        surplus_usd_day=surplus_usd_day,
        duality_gap_usd_day=duality_gap_usd_day,
        truncation_lift=np.zeros(len(auction.zones.subregions)),
    )


def _adder(limit: ZonalLimit, duals: Floats) -> Floats:
    if limit.is_floor:
        return _not_negative(duals)
    return 0.0 - _not_negative(-duals)


def _not_negative(values: Floats) -> Floats:
    return snapped(np.maximum(values, 0.0))
