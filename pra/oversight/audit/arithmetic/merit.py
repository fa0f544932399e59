"""Check the awards against the offers and the prices."""

import numpy as np

from pra.arrays import Flags, Floats, Ints, sum_by
from pra.oversight.audit.arithmetic.claim import Awards, Claim
from pra.oversight.audit.arithmetic.findings import Log


def check_awards(claim: Claim, price: Floats, log: Log) -> None:
    """`price` is each zone's `merit_price`."""
    auction, offers = claim.auction, claim.auction.offers
    _check_groups(claim, Awards(auction.zones.names, claim.cleared_mw, offers.zone), price, log, add_up=False)
    if (np.isnan(price) & claim.zones_with_links).any():
        log.skip(auction.season, "merit_order", "A rule set the price of a zone that has linked offers.")
    if claim.awards is None:
        why = "No awards were given, so only each zone's total was checked."
        for check in ("award", "merit_order"):
            log.skip(auction.season, check, why)
        return
    _check_groups(claim, claim.awards, price, log, add_up=True)
    group = claim.awards.group_of_segment
    if len(set(zip(group.tolist(), offers.zone.tolist(), strict=True))) > len(set(group.tolist())):
        log.skip(auction.season, "award", "A resource offers in two zones, and its award names no zone.")
        return
    zone_of_group = _first(group, offers.zone.astype(np.float64), len(claim.awards.mw))
    for zone, name in enumerate(auction.zones.names):
        awards = claim.awards.mw[zone_of_group == zone]
        if abs(awards.sum() - claim.cleared_mw[zone]) > claim.tolerances.of_sum(np.append(awards[awards > 0], 0)):
            why = "that is the sum of its awards"
            log.quantity(
                (auction.season, auction.days),
                name,
                "award",
                why,
                claim.cleared_mw[zone],
                awards.sum(),
                claim.acp[zone],
            )


def merit_price(claim: Claim, detached: Flags) -> Floats:
    """The price to hold offers against.

    `detached` marks the zones whose ACP a rule may have set. There it is the offer at the zone's cleared MW.
    """
    offers, price = claim.auction.offers, claim.acp.copy()
    for zone in np.flatnonzero(detached & ~np.isnan(price)):
        own = np.flatnonzero(offers.zone == zone)
        own = own[np.argsort(offers.price[own])]
        margin = np.searchsorted(np.cumsum(offers.mw[own]), claim.cleared_mw[zone] - 1e-6)
        price[zone] = np.append(offers.price[own], np.inf)[margin]
    price[detached & claim.zones_with_links] = np.nan  # a link need not clear in the order of its price
    return np.where(claim.cleared_mw < claim.floor_mw - claim.tolerances.mw, np.inf, price)  # a short zone takes all


def offer_margins(claim: Claim, merit_prices: Floats) -> Floats:
    """How far below its zone's price each segment is offered. It is NaN where one season does not tell."""
    margin = merit_prices[claim.auction.offers.zone] - claim.auction.offers.price
    return margin if claim.linked is None else np.where(claim.linked, np.nan, margin)


def _check_groups(claim: Claim, awards: Awards, zone_price: Floats, log: Log, add_up: bool) -> None:
    auction, offers, tolerances = claim.auction, claim.auction.offers, claim.tolerances
    group, count, when = awards.group_of_segment, len(awards.mw), (auction.season, auction.days)
    margin = offer_margins(claim, zone_price)
    offered = sum_by(group, offers.mw, count)
    least = sum_by(group, offers.mw * (margin > tolerances.price), count)
    most = sum_by(group, offers.mw * ~(margin < -tolerances.price), count)
    acp = np.nan_to_num(_first(group, claim.acp[offers.zone], count), nan=np.nanmax(claim.acp))
    off_mw = np.maximum(least - awards.mw, awards.mw - most)
    small_mw = np.where(off_mw > tolerances.mw, 0.0, off_mw - tolerances.rounding(awards.mw)).clip(0)
    if (
        add_up and (total_mw := small_mw.sum()) > tolerances.mw
    ):  # many small faults add up, beyond what rounding explains
        subject, why = f"A group of {np.count_nonzero(small_mw):,} small awards", "those MW are out of merit order"
        log.quantity(when, subject, "merit_order", why, off_mw[small_mw > 0].sum(), 0.0, small_mw @ acp / total_mw)
    for i in np.flatnonzero(off_mw > tolerances.mw):
        own, off_price = np.flatnonzero(group == i), np.inf
        if not -tolerances.mw <= awards.mw[i] <= offered[i] + tolerances.mw:
            check, why, bounds = "award", "an award lies between zero and the MW offered", (0.0, offered[i])
        else:
            side = "at or below" if awards.mw[i] > most[i] else "below"
            check, why, bounds = "merit_order", f"that much is offered {side} the clearing price", (least[i], most[i])
            off_price = _margin_at(margin[own], offers.mw[own], awards.mw[i], too_many=awards.mw[i] > most[i])
        due, zone_mw = float(np.clip(awards.mw[i], *bounds)), claim.cleared_mw[np.unique(offers.zone[own])].sum()
        log.quantity(when, awards.labels[i], check, why, awards.mw[i], due, acp[i], off_price, zone_mw)


def _margin_at(margin: Floats, offered_mw: Floats, award_mw: float, too_many: bool) -> float:
    """How far from the price a group's last cleared segment is, or else its first uncleared one."""
    order = np.argsort(-margin)
    edge = np.searchsorted(np.cumsum(offered_mw[order]), award_mw + (-1e-6 if too_many else 1e-6))
    return float(abs(margin[order][min(int(edge), len(order) - 1)]))


def _first(group: Ints, values: Floats, count: int) -> Floats:
    first = np.full(count, np.nan)
    first[group[::-1]] = values[::-1]
    return first
