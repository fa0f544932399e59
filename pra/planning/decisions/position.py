"""One participant's resources and costs in a season, the offers that it could make, and its profit."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pra.arrays import Floats
from pra.auction.case.auction import Auction
from pra.auction.case.inputs import Inputs
from pra.auction.conduct import conduct_flags, resource_figures, share_of_daily_cone
from pra.planning.scenarios.quick_clearing import Settled

AS_OFFERED, AT_COST, SELF_SCHEDULE, ONE_PRICE = "as offered", "at cost", "self-schedule", "one price"


class Offer(NamedTuple):
    form: str
    price: float = 0.0
    share: float = 1.0
    """With one price: how much of its MW it offers, from the cheapest to run."""


def going_forward_costs(inputs: Inputs, auction: Auction, segments: np.ndarray) -> Floats:
    """The stated cost, or else the reference level, or else the offer price."""
    cost = auction.offers.price[segments]
    for column in ("reference_usd_mw_day", "going_forward_usd_mw_day"):
        stated = resource_figures(inputs, auction, column, auction.offers.resource[segments])
        cost = np.where(np.isnan(stated), cost, stated)
    return cost


def first_mw(mw: Floats, total_mw: float | Floats) -> Floats:
    """What each segment gives towards a total, in order.

    >>> first_mw(np.array([10.0, 20.0, 5.0]), 25).tolist()
    [10.0, 15.0, 0.0]
    """
    return (total_mw - mw.cumsum() + mw).round(9).clip(0, mw)


@dataclass
class Position:
    """Its segments outside FRAP and opt-out plans, cheapest to run first."""

    inputs: Inputs
    auction: Auction
    participant: str

    def __post_init__(self) -> None:
        offers = self.auction.offers
        own = np.flatnonzero((offers.participant == self.participant) & ~offers.in_plan)
        cost = going_forward_costs(self.inputs, self.auction, own)
        order = np.lexsort((offers.mw[own], offers.resource[own].astype(str), offers.zone[own], cost))
        self.segments, self.cost = own[order], cost[order]
        self.mw, self.zone = offers.mw[self.segments], offers.zone[self.segments]
        self.total_mw, self.cap = float(self.mw.sum()), self.auction.offer_cap[self.zone]
        self.loads = np.flatnonzero(self.auction.loads.lse == self.participant)

    def terms(self, offer: Offer) -> tuple[Floats, Floats]:
        """The MW and the price of each of its segments."""
        if offer.form == AS_OFFERED:
            return self.mw, self.auction.offers.price[self.segments]
        price = np.minimum(self.cost if offer.form == AT_COST else offer.price, self.cap)
        if offer.share == 1:
            return self.mw, price
        return (offer.share * self.total_mw - self.mw.cumsum() + self.mw).round(9).clip(0, self.mw), price

    def market_with(self, offer: Offer) -> Auction:
        mw, price = self.auction.offers.mw.copy(), self.auction.offers.price.copy()
        mw[self.segments], price[self.segments] = self.terms(offer)
        return replace(self.auction, offers=replace(self.auction.offers, mw=mw, price=price))

    def figures(self, settled: Settled) -> Floats:
        """Its profit, its cleared MW, and the mean ACP of its zones by its MW."""
        award_mw = settled.awards.award_mw[self.segments]
        margin = settled.revenue_usd[self.segments].sum() - award_mw @ self.cost * self.auction.days
        acp = settled.awards.acp[self.zone] @ self.mw / self.total_mw if self.total_mw else np.nan
        return np.array([margin - settled.cost_usd[self.loads].sum(), award_mw.sum(), acp])

    def flagged(self, offers: list[Offer]) -> list[bool]:
        """Whether the conduct test flags each offer. Cost and MW offered stand in where the case has no table."""
        inputs, auction = self.inputs, self.auction
        reference = resource_figures(inputs, auction, "reference_usd_mw_day", auction.offers.resource[self.segments])
        allowed = np.where(np.isnan(reference), self.cost, reference)
        allowed = allowed + share_of_daily_cone(inputs, auction, inputs.settings.conduct_threshold_pct)[self.zone]
        unoffered_mw = np.zeros(len(auction.zones))
        for flag in conduct_flags(
            replace(inputs, settings=replace(inputs.settings, withholding_threshold_mw="0")), auction
        ):
            unoffered_mw[flag.zone] += flag.mw * (flag.participant == self.participant and flag.segment < 0)
        verdicts = []
        for mw, price in map(self.terms, offers):
            withheld_mw = unoffered_mw + np.bincount(self.zone, self.mw - mw, len(unoffered_mw))
            too_much = withheld_mw.max() > float(inputs.settings.withholding_threshold_mw) + 1e-9
            verdicts.append(bool(too_much or ((price > allowed + 1e-9) & (mw > 0)).any()))
        return verdicts
