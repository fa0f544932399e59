"""The cost from which an offer starts, for each of a participant's segments."""

from typing import NamedTuple

import numpy as np

from pra.arrays import Floats, Names, names
from pra.auction.case.auction import Auction
from pra.auction.case.inputs import Inputs
from pra.auction.conduct import resource_figures

GOING_FORWARD = "going-forward cost"
YEARLY_COST = "yearly cost"
REFERENCE_LEVEL = "reference level"
OFFER_PRICE = "offer price"


class Costs(NamedTuple):
    usd_mw_day: Floats
    source: Names


def offer_costs(inputs: Inputs, auction: Auction, resources: Names, offer_price: Floats) -> Costs:
    """The first that is stated of its going-forward cost, its yearly cost, its reference level and its price."""
    cost = offer_price
    source = names([OFFER_PRICE] * len(resources))
    for name, stated in (
        (REFERENCE_LEVEL, resource_figures(inputs, auction, "reference_usd_mw_day", resources)),
        (YEARLY_COST, _from_yearly_costs(inputs, resources)),
        (GOING_FORWARD, resource_figures(inputs, auction, "going_forward_usd_mw_day", resources)),
    ):
        cost = np.where(np.isnan(stated), cost, stated)
        source[~np.isnan(stated)] = name
    return Costs(cost, source)


def daily_cost(cost_usd_mw_year: float, season_mw: Floats, season_days: Floats, days_in_year: int) -> float:
    """Reading: the one price at which a unit that clears in every season earns just its yearly cost.

        yearly cost x its largest MW / (its mean MW x the days in the year)

    A unit that earns more than it costs without the auction asks $0.

    >>> daily_cost(36_500, season_mw=np.array([100.0, 60.0]), season_days=np.array([92, 92]), days_in_year=365)
    125.0
    """
    mean_mw = float(np.average(season_mw, weights=season_days))
    evenness = mean_mw / float(season_mw.max()) if mean_mw else 1.0
    return max(cost_usd_mw_year, 0.0) / days_in_year / evenness


def _from_yearly_costs(inputs: Inputs, resources: Names) -> Floats:
    table = inputs.tables["unit_costs"]
    cost = np.full(len(resources), np.nan)
    days = np.array([auction.days for auction in inputs.auctions])
    for resource, yearly_cost in zip(table["resource"], table["going_forward_usd_mw_year"].tolist(), strict=True):
        its = resources == resource
        if its.any():
            season_mw = np.array([one.offers.mw[one.offers.resource == resource].sum() for one in inputs.auctions])
            cost[its] = daily_cost(yearly_cost, season_mw, days, inputs.settings.days_in_year)
    return cost
