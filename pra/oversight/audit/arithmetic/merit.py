"""Check the awards against the offers and the prices."""

import numpy as np

from pra.arrays import Flags, Floats, Ints, sum_by
from pra.oversight.audit.arithmetic.claim import NOISE, Awards, Claim
from pra.oversight.audit.arithmetic.findings import Log


def check_awards(claim: Claim, price: Floats, log: Log) -> None:
    """`price` is each zone's `merit_price`."""
    auction = claim.auction
    by_zone = Awards(labels=auction.zones.names, mw=claim.cleared_mw, group_of_segment=auction.offers.zone)
    _check_groups(claim, by_zone, price, log, add_up=False)
    if (np.isnan(price) & claim.zones_with_links).any():
        log.skip(auction.season, "merit_order", "A rule set the price of a zone that has linked offers.")
    if claim.awards is None:
        for check in ("award", "merit_order"):
            log.skip(auction.season, check, "No awards were given, so only each zone's total was checked.")
        return
    _check_groups(claim, claim.awards, price, log, add_up=True)
    _check_sums(claim, claim.awards, log)


def _check_sums(claim: Claim, awards: Awards, log: Log) -> None:
    auction = claim.auction
    group = awards.group_of_segment
    if len(set(zip(group.tolist(), auction.offers.zone.tolist(), strict=True))) > len(set(group.tolist())):
        log.skip(auction.season, "award", "A resource offers in two zones, and its award names no zone.")
        return
    zone_of_group = _first(group, auction.offers.zone.astype(np.float64), len(awards.mw))
    for zone, name in enumerate(auction.zones.names):
        award_mw = awards.mw[zone_of_group == zone]
        slack_mw = claim.tolerances.of_sum(np.append(award_mw[award_mw > 0], 0))
        if abs(award_mw.sum() - claim.cleared_mw[zone]) > slack_mw:
            log.quantity(
                claim.when,
                name,
                "award",
                "that is the sum of its awards",
                claimed=claim.cleared_mw[zone],
                expected=award_mw.sum(),
                price=claim.acp[zone],
            )


def merit_price(claim: Claim, detached: Flags) -> Floats:
    """The price to hold offers against.

    `detached` marks the zones whose ACP a rule may have set. There it is the offer at the zone's cleared MW.
    """
    offers = claim.auction.offers
    price = claim.acp.copy()
    for zone in np.flatnonzero(detached & ~np.isnan(price)):
        own = np.flatnonzero(offers.zone == zone)
        own = own[np.argsort(offers.price[own])]
        marginal = np.searchsorted(np.cumsum(offers.mw[own]), claim.cleared_mw[zone] - NOISE)
        price[zone] = np.append(offers.price[own], np.inf)[marginal]
    price[detached & claim.zones_with_links] = np.nan  # a link need not clear in the order of its price
    return np.where(claim.cleared_mw < claim.floor_mw - claim.tolerances.mw, np.inf, price)  # a short zone takes all


def offer_margins(claim: Claim, merit_prices: Floats) -> Floats:
    """How far below its zone's price each segment is offered. It is NaN where one season does not tell."""
    margin = merit_prices[claim.auction.offers.zone] - claim.auction.offers.price
    return margin if claim.linked is None else np.where(claim.linked, np.nan, margin)


def _check_groups(claim: Claim, awards: Awards, zone_price: Floats, log: Log, add_up: bool) -> None:
    offers = claim.auction.offers
    tolerances = claim.tolerances
    group = awards.group_of_segment
    count = len(awards.mw)
    margin = offer_margins(claim, zone_price)
    offered_mw = sum_by(group, offers.mw, count)
    least_mw = sum_by(group, offers.mw * (margin > tolerances.price), count)
    most_mw = sum_by(group, offers.mw * ~(margin < -tolerances.price), count)
    acp = np.nan_to_num(_first(group, claim.acp[offers.zone], count), nan=np.nanmax(claim.acp))
    off_mw = np.maximum(least_mw - awards.mw, awards.mw - most_mw)
    small_mw = np.where(off_mw > tolerances.mw, 0.0, off_mw - tolerances.rounding(awards.mw)).clip(0)
    if add_up and small_mw.sum() > tolerances.mw:  # many small faults add up, beyond what rounding explains
        log.quantity(
            claim.when,
            f"A group of {np.count_nonzero(small_mw):,} small awards",
            "merit_order",
            "those MW are out of merit order",
            claimed=off_mw[small_mw > 0].sum(),
            expected=0.0,
            price=small_mw @ acp / small_mw.sum(),
        )
    for i in np.flatnonzero(off_mw > tolerances.mw):
        own = np.flatnonzero(group == i)
        award_mw = awards.mw[i]
        if -tolerances.mw <= award_mw <= offered_mw[i] + tolerances.mw:
            too_many = award_mw > most_mw[i]
            log.quantity(
                claim.when,
                awards.labels[i],
                "merit_order",
                f"that much is offered {'at or below' if too_many else 'below'} the clearing price",
                claimed=award_mw,
                expected=float(np.clip(award_mw, least_mw[i], most_mw[i])),
                price=acp[i],
                off_price=_margin_at(margin[own], offers.mw[own], award_mw, too_many),
                priced_mw=claim.cleared_mw[np.unique(offers.zone[own])].sum(),
            )
        else:
            log.quantity(
                claim.when,
                awards.labels[i],
                "award",
                "an award lies between zero and the MW offered",
                claimed=award_mw,
                expected=float(np.clip(award_mw, 0.0, offered_mw[i])),
                price=acp[i],
            )


def _margin_at(margin: Floats, offered_mw: Floats, award_mw: float, too_many: bool) -> float:
    """How far from the price a group's last cleared segment is, or else its first uncleared one."""
    order = np.argsort(-margin)
    edge = np.searchsorted(np.cumsum(offered_mw[order]), award_mw + (-NOISE if too_many else NOISE))
    return float(abs(margin[order][min(int(edge), len(order) - 1)]))


def _first(group: Ints, values: Floats, count: int) -> Floats:
    first = np.full(count, np.nan)
    first[group[::-1]] = values[::-1]
    return first
