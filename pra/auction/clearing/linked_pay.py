"""What a linked offer earns in its other seasons, and what that means for each one."""

from collections.abc import Sequence

import numpy as np

from pra.arrays import Floats, snapped
from pra.auction.case.auction import Auction
from pra.auction.case.links import Places, linked_segments


def break_even_prices(auctions: Sequence[Auction], places: Places, prices: Sequence[Floats]) -> list[dict[int, float]]:
    """For each season's linked segments: the price there at which the whole offer would just cover its cost.

    A linked segment clears as an ordinary one would at that price. Reading, since MISO links no seasons:

        break-even price = season's price - sum over seasons of MW x days x (price - offer) / this season's MW x days
    """
    found: list[dict[int, float]] = [{} for _ in auctions]
    for parts in places.values():
        mw_days, offered, price = _figures(auctions, parts, prices)
        needed = snapped(price - mw_days @ (price - offered) / mw_days)
        for (season, segment), one in zip(parts, needed.tolist(), strict=True):
            found[season][segment] = one
    return found


def covered_losses(auctions: Sequence[Auction], acps: Sequence[Floats]) -> list[Floats]:
    """By season and segment: the $/MW-day of a loss that the offer's other seasons pay for.

    Its gains are spread over its losses in proportion, and make-whole pays only what is left. This is our reading.
    """
    covered = [np.zeros(len(auction.offers.mw)) for auction in auctions]
    for parts in linked_segments(auctions).values():
        mw_days, offered, acp = _figures(auctions, parts, acps)
        loss = np.maximum(offered - acp, 0.0)
        gain = np.maximum(acp - offered, 0.0)
        share = min(mw_days @ gain / (mw_days @ loss), 1.0) if loss.any() else 0.0
        for (season, segment), one in zip(parts, loss * share, strict=True):
            covered[season][segment] = one
    return covered


def _figures(auctions: Sequence[Auction], parts: Sequence[tuple[int, int]], prices: Sequence[Floats]) -> Floats:
    """The MW-days, the offered price and the zone's price of each part of one linked offer."""
    rows = []
    for season, segment in parts:
        offers = auctions[season].offers
        mw_days = auctions[season].days * offers.mw[segment]
        rows.append((mw_days, offers.price[segment], prices[season][offers.zone[segment]]))
    return np.array(rows).T
