"""Reprice a case's assumed offers: on a drawn `history` stack, or as flat or as steep as its posting allows."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pra.arrays import Flags, Floats, Ints
from pra.auction.case.inputs import Inputs
from pra.posting.fine_steps import in_fine_steps
from pra.posting.history import CENT, Line, log_price_through
from pra.posting.points import (
    Place,
    PostedPoint,
    assumed_records,
    freed,
    is_assumed,
    placed,
    posted_points,
    with_offers,
    with_points,
)
from pra.posting.steps import highest_offer

_SAME_DECIMALS = 7
"""Two changes of price are the same if they agree to this many decimals."""


@dataclass(frozen=True)
class _Zone:
    """One zone's assumed offers in one season."""

    records: Ints
    share_pct: Floats
    """At the middle of each."""
    point: PostedPoint
    highest_price: float

    def within_posting(self, prices: Floats) -> Floats:
        """What cleared asks less than the posted price, and what did not asks more. A marginal offer asks just that."""
        posted_acp = self.point.posted_acp
        at_pct = self.point.uncleared_pct
        below = np.minimum(prices, max(round(posted_acp - CENT, 2), 0.0))
        above = np.maximum(prices, round(posted_acp + CENT, 2))
        return np.where(self.share_pct > at_pct, below, np.where(self.share_pct < at_pct, above, posted_acp))

    def history_prices(self, level_z: Floats, slope_z: Floats) -> Floats:
        point = self.point
        level, slope = point.line.drawn(level_z[:, None], slope_z[:, None])
        if point.binds == "point":
            log_price = log_price_through(self.share_pct, level, slope, point.uncleared_pct, point.posted_acp)
        else:
            log_price = level - slope * self.share_pct
        prices = np.exp(np.minimum(log_price, math.log(self.highest_price + 1))).round(2)
        return prices if point.binds == "no" else self.within_posting(prices)

    def outer_prices(self) -> Floats:
        """A row for the flat stack, and one for the steep."""
        is_above = self.share_pct < self.point.uncleared_pct
        flat = np.where(is_above, 0.0, self.highest_price)
        steep = np.where(is_above, self.highest_price, 0.0)
        return self.within_posting(np.array([flat, steep]))


class AssumedOffers:
    """Each method that gives prices has a row for each stack, and a column for each record of the offers of `inputs`.

    An auction's own are `prices[:, auction.offers.record]`. Offers that are not assumed keep their price.
    """

    def __init__(self, inputs: Inputs) -> None:
        self.inputs = in_fine_steps(placed(inputs))
        """The same case, with its assumed offers in fine steps."""
        offers = self.inputs.tables["offers"]
        points = posted_points(self.inputs)
        share_pct = (offers["assumed_from_pct"] + offers["assumed_to_pct"]) / 2
        self._zones = [
            _Zone(records, share_pct[records], points[place], highest_offer(cap))
            for place, records, cap in assumed_records(self.inputs)
        ]

    def history_prices(self, level_z: Floats, slope_z: Floats) -> Floats:
        """For lines whose level and slope are so many standard deviations from the fit. Each is a standard normal."""
        return self._as_changed([zone.history_prices(level_z, slope_z) for zone in self._zones], len(level_z))

    def outer_prices(self) -> Floats:
        """In the flat stack, each offer is one cent from the posted price. In the steep one, it is at $0 or the cap."""
        return self._as_changed([zone.outer_prices() for zone in self._zones], 2)

    def case_at(self, prices: Floats) -> Inputs:
        """The case with one row of such prices."""
        return with_offers(self.inputs, self.inputs.tables["offers"].with_columns(price_usd_mw_day=prices))

    def on_history_stack(self) -> Inputs:
        """The case with the central `history` stack as its own."""
        centre = np.zeros(1)
        offers = self.inputs.tables["offers"]
        assumed_price = offers["assumed_price_usd_mw_day"].copy()
        for zone in self._zones:
            assumed_price[zone.records] = np.minimum(zone.history_prices(centre, centre)[0], zone.highest_price)
        prices = self.history_prices(centre, centre)[0]
        case = with_offers(
            self.inputs, offers.with_columns(price_usd_mw_day=prices, assumed_price_usd_mw_day=assumed_price)
        )
        return with_points(case, {at: replace(old, offer_stack="history") for at, old in posted_points(case).items()})

    def _as_changed(self, by_zone: list[Floats], count: int) -> Floats:
        prices = np.tile(self.inputs.tables["offers"]["price_usd_mw_day"], (count, 1))
        factor, added = self._changes
        for zone, own in zip(self._zones, by_zone, strict=True):
            own = np.minimum(own, zone.highest_price) * factor[zone.records] + added[zone.records]
            prices[:, zone.records] = own.clip(0.0, zone.highest_price)
        return prices

    @cached_property
    def _changes(self) -> tuple[Floats, Floats]:
        """How the user has changed each assumed price, as a factor and then a sum, to be done to every other stack.

        Offers that were assumed at different prices were scaled if they share a factor, and were set if they now share
        a price. Any other change is taken as a sum.
        """
        offers = self.inputs.tables["offers"]
        price = offers["price_usd_mw_day"]
        assumed = offers["assumed_price_usd_mw_day"]
        factor = np.ones(len(offers))
        added = np.where(is_assumed(offers), price - assumed, 0.0)
        changed = added != 0
        if not changed.any():
            return factor, added
        ratio = price / np.where(assumed > 0, assumed, np.nan)
        scaled = _shared(ratio, assumed, changed & (assumed > 0))
        factor[scaled] = ratio[scaled]
        added[scaled] = 0.0
        for zone in self._zones:
            priced = zone.records[assumed[zone.records] > 0]
            if len(priced) and np.mean(scaled[priced]) > 0.5:  # a factor leaves no trace on an offer at $0
                factor[zone.records[(assumed[zone.records] == 0) & ~changed[zone.records]]] = np.median(factor[priced])
        was_set = _shared(price, assumed, changed)
        factor[was_set] = 0.0
        added[was_set] = price[was_set]
        return factor, added


def _shared(figure: Floats, assumed_price: Floats, among: Flags) -> Flags:
    """Which of some offers have the same figure as another, whose assumed price was different."""
    figure = figure.round(_SAME_DECIMALS)
    pairs = np.unique(np.column_stack([figure[among], assumed_price[among]]), axis=0)
    values, counts = np.unique(pairs[:, 0], return_counts=True)
    return among & np.isin(figure, values[counts > 1])


def has_assumed_offers(inputs: Inputs) -> bool:
    return bool(is_assumed(inputs.tables["offers"]).any())


def with_stack(inputs: Inputs, offer_stack: str, posted_acp: Mapping[Place, float], line: Line) -> Inputs:
    """A case that was just built in steps, with its posted points and the stack that its posting chose."""
    inputs = placed(inputs, posted_acp, line)
    return AssumedOffers(inputs).on_history_stack() if offer_stack == "history" else inputs


def as_later_year(inputs: Inputs, line: Line | None = None) -> Inputs:
    """The case with its assumed offers on the line itself, free of the posted points. `line` replaces its own."""
    return AssumedOffers(freed(inputs, line)).on_history_stack() if has_assumed_offers(inputs) else inputs


def assumed_stacks(inputs: Inputs) -> dict[str, Inputs]:
    """The case with its `flat` stack and with its `steep` one. Empty if none of its offers is assumed."""
    if not has_assumed_offers(inputs):
        return {}
    assumed = AssumedOffers(inputs)
    flat, steep = assumed.outer_prices()
    return {"flat": assumed.case_at(flat), "steep": assumed.case_at(steep)}
