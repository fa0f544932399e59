"""One optimization for the seasons that linked offers join.

    maximize   the sum over seasons of days x (that season's objective)

Each season keeps its own rows. A linked offer is one variable, which enters its zone's row in each of its seasons.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pra.arrays import Floats, sum_by
from pra.auction.case.auction import Auction, Offers
from pra.auction.case.links import Places
from pra.auction.clearing.model import SeasonModel
from pra.lp import Block, Model, Sums
from pra.lp.model import Labels

_UPPER_BOUND = 3  # its line in a Model's table of columns


class YearModel(Model):
    """A model that takes several seasons in turn. A dual is then a price times its season's weight."""

    def __init__(self, auctions: Sequence[Auction]) -> None:
        super().__init__()
        self.auctions = auctions
        days = np.array([auction.days for auction in auctions], dtype=np.float64)
        self.weights: Floats = days / days.min()
        self._season = ""
        self._weight = 1.0

    def in_season(self, season: int) -> "YearModel":
        """What is added next has this season's name and weight."""
        self._season = self.auctions[season].season
        self._weight = self.weights[season]
        return self

    def variables(self, name: str, labels: Labels, cost: Floats | float = 0.0, lower: float = 0.0) -> Block:
        return super().variables(f"{name} {self._season}", labels, cost * self._weight, lower)

    def ladder(self, name: str, labels: Labels | None, width: Floats, first_cost: Floats, last_cost: Floats) -> Block:
        weight = self._weight
        return super().ladder(f"{name} {self._season}", labels, width, first_cost * weight, last_cost * weight)

    def _constrain(self, name: str, labels: Labels, sums: Sums, lower: Floats | float, upper: Floats | float) -> Block:
        return super()._constrain(f"{name} {self._season}", labels, sums, lower, upper)

    def add_to(self, rows: Block, sums: Sums) -> None:
        """Put more terms into rows that are already there."""
        self._entries.append((rows.term[sums.element], sums.term, sums.coefficient))

    def add_links(self, places: Places, seasons: Sequence[SeasonModel]) -> tuple[Block, Floats]:
        """Add the MW that each linked offer clears in its largest season. Returns them, and their upper bounds."""
        link, season, segment = np.array([(i, *part) for i, parts in enumerate(places.values()) for part in parts]).T
        offers = [self.auctions[i].offers for i in season]
        mw, price, zone = (
            np.array([getattr(own, name)[i] for own, i in zip(offers, segment, strict=True)])
            for name in ("mw", "price", "zone")
        )
        most_mw = np.zeros(len(places))
        np.maximum.at(most_mw, link, mw)
        share = mw / most_mw[link]
        self._season = ""
        self._weight = 1.0
        labels = [f"{one.resource} {one.label}" for one in places]
        links = self.variables("linked", labels, sum_by(link, self.weights[season] * share * price, len(places)))
        self._columns[-1][_UPPER_BOUND] = most_mw
        for i, model in enumerate(seasons):
            here = season == i
            self.add_to(model.zone_rows, links.pick(link[here]).times(share[here]).by(zone[here], model.zone_rows.size))
        return links, most_mw


def unlinked_offers(auctions: Sequence[Auction], places: Places) -> list[Offers]:
    """Each season's offers, with its linked segments at 0 MW."""
    mw = [auction.offers.mw.copy() for auction in auctions]
    for parts in places.values():
        for season, segment in parts:
            mw[season][segment] = 0.0
    return [replace(auction.offers, mw=own) for auction, own in zip(auctions, mw, strict=True)]
