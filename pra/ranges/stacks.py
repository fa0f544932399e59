"""A case on each of the stacks of `likely.py`."""

from collections.abc import Collection, Iterator
from copy import copy
from dataclasses import replace

import numpy as np

from pra.arrays import Floats
from pra.auction.case.inputs import Inputs
from pra.batch.auctions import vary
from pra.batch.clearing import ClearedBatch, clear_batch
from pra.posting.points import placed, posted_points
from pra.posting.stacks import AssumedOffers, has_assumed_offers
from pra.ranges.likely import FLAT, STACKS, STEEP, even_draws


class Stacks:
    """A case with no assumed offers is the same on every stack, and is cleared once.

    The offers of the participants in `deciding` are theirs to set, so they count as known.
    """

    def __init__(self, inputs: Inputs, deciding: Collection[str] = ()) -> None:
        inputs = _with_known_offers(placed(inputs), deciding)
        self.inputs = inputs
        """The case, with its assumed offers in fine steps."""
        self.prices = inputs.tables["offers"]["price_usd_mw_day"][None, :]
        """A row for each stack that has to be cleared, and a column for each record of the offers table."""
        self._is_later_year = any(point.binds == "no" for point in posted_points(inputs).values())
        if has_assumed_offers(inputs):
            assumed = AssumedOffers(inputs)
            self.inputs = assumed.inputs
            own = assumed.inputs.tables["offers"]["price_usd_mw_day"]
            outer = [own, own] if self._is_later_year else assumed.outer_prices()
            self.prices = np.vstack([own, outer, assumed.history_prices(*even_draws())])

    def moved_to(self, inputs: Inputs, prices: Floats) -> "Stacks":
        """These stacks in another case that has their offers. `prices` has a column for each of its records."""
        moved = copy(self)
        moved.inputs = inputs
        moved.prices = prices
        return moved

    def cleared(self) -> list[ClearedBatch]:
        """Each season, with a row for each row of `prices`."""
        year = [vary(one, offer_price=self.prices[:, one.offers.record]) for one in self.inputs.auctions]
        return clear_batch(year, self.inputs.settings, len(self.prices))

    def by_stack(self, rows: Floats) -> Floats:
        """From figures with a row for each row of `prices`, to figures by stack."""
        figures = np.moveaxis(np.broadcast_to(rows, (STACKS, *rows.shape[1:])), 0, -1).astype(np.float64)
        if self._is_later_year:
            figures[..., [FLAT, STEEP]] = np.nan
        return figures

    def cases(self) -> Iterator[Inputs]:
        """A case for each row of `prices`, for any other figure. `cleared` is quicker where it will do."""
        return map(self._case_at, self.prices)

    def _case_at(self, prices: Floats) -> Inputs:
        """The prices are within their caps, so the case needs no new checks."""
        auctions = []
        for auction in self.inputs.auctions:
            offers = auction.offers
            price = np.where(offers.kind == "offer", prices[offers.record], 0.0)
            auctions.append(replace(auction, offers=replace(offers, price=price)))
        table = self.inputs.tables["offers"].with_columns(price_usd_mw_day=prices)
        return replace(self.inputs, tables={**self.inputs.tables, "offers": table}, auctions=tuple(auctions))


def _with_known_offers(inputs: Inputs, participants: Collection[str]) -> Inputs:
    if not participants:
        return inputs
    offers = inputs.tables["offers"]
    is_assumed = offers["price_is_assumed"].copy()
    for auction in inputs.auctions:
        is_assumed[auction.offers.record[np.isin(auction.offers.participant, list(participants))]] = ""
    return replace(inputs, tables={**inputs.tables, "offers": offers.with_columns(price_is_assumed=is_assumed)})
