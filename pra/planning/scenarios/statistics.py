"""Means and percentiles of a sweep's figures, and their rounding for a table."""

import numpy as np

from pra.arrays import Floats
from pra.auction.case.auction import Auction
from pra.auction.case.inputs import Inputs

PERCENTILES = (5, 50, 95)


def cents(usd: Floats) -> Floats:
    return np.round(usd, 2) + 0.0


def spread(figures: Floats, weights: Floats | None = None) -> list[Floats]:
    """The mean and each of PERCENTILES, along the first axis."""
    return [np.average(figures, axis=0, weights=weights), *percentiles(figures, np.array(PERCENTILES), weights)]


def percentiles(figures: Floats, levels: Floats, weights: Floats | None = None) -> Floats:
    """With weights, a percentile is the lowest figure at which that much of the weight has been reached.

    >>> percentiles(np.array([30.0, 10.0, 20.0]), np.array([5, 50, 95]), np.array([0.1, 0.5, 0.4])).tolist()
    [10.0, 10.0, 30.0]
    """
    if weights is None:
        return np.percentile(figures, levels, axis=0)
    figures = figures[weights > 0]
    weights = weights[weights > 0]
    order = figures.argsort(axis=0)
    reached_pct = 100 * weights[order].cumsum(axis=0) / weights.sum()
    return np.take_along_axis(
        np.take_along_axis(figures, order, axis=0),
        np.array([(reached_pct < level - 1e-7).sum(axis=0) for level in levels]),
        axis=0,
    )


def load_shares(auction: Auction) -> Floats:
    """Each zone's share of Initial PRMR."""
    weights: Floats = auction.initial_prmr_mw + (auction.initial_prmr_mw.sum() == 0)
    return weights / weights.sum()


def mean_acp(inputs: Inputs, acp: Floats) -> Floats:
    """The year's price from each row of prices by season and zone, weighted by days and by Initial PRMR."""
    days = sum(auction.days for auction in inputs.auctions)
    return acp @ np.concatenate([load_shares(auction) * auction.days / days for auction in inputs.auctions])
