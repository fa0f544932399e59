"""Check the offers that are linked across seasons, which one season's merit order does not hold."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pra.arrays import Flags, Floats
from pra.auction.case.links import linked_segments
from pra.oversight.audit.arithmetic.claim import SAME, Claim, half_digit
from pra.oversight.audit.arithmetic.findings import Log
from pra.oversight.audit.arithmetic.spans import Span

_Parts = Sequence[tuple[int, int]]
"""The season and the segment of each part of one linked offer."""


def with_links(claims: Sequence[Claim], again: Sequence[Claim]) -> list[Claim]:
    """Mark the linked segments, each with the share of its loss that its link's other seasons do not make good."""
    if not (links := linked_segments([claim.auction for claim in claims])):
        return list(claims)
    linked = [np.zeros(len(claim.auction.offers.mw), dtype=bool) for claim in claims]
    shares = [np.ones((3, len(flags))) for flags in linked]
    for parts in links.values():
        zones = [(season, claims[season].auction.offers.zone[segment]) for season, segment in parts]
        acp = np.array([claims[season].acp[zone] for season, zone in zones])
        exact = np.array([again[season].acp[zone] for season, zone in zones])
        rounding = np.array(
            [min(claims[season].tolerances.price, half_digit(claims[season].acp)) for season, _ in zones]
        )
        doubt = rounding * (np.abs(acp - exact) > SAME)
        unpaid = [_unpaid_share(_gains_usd(claims, parts, prices)) for prices in (acp, acp + doubt, acp - doubt)]
        for season, segment in parts:
            linked[season][segment] = True
            shares[season][:, segment] = unpaid
    return [
        replace(claim, linked=flags, make_whole_share=Span(*share))
        for claim, flags, share in zip(claims, linked, shares, strict=True)
    ]


def _gains_usd(claims: Sequence[Claim], parts: _Parts, prices: Floats) -> Floats:
    """What each part would earn over its offer, if it cleared in full."""
    auctions = [(claims[season].auction, segment) for season, segment in parts]
    return np.array(
        [a.days * a.offers.mw[i] * (p - a.offers.price[i]) for (a, i), p in zip(auctions, prices, strict=True)]
    )


def _unpaid_share(gains_usd: Floats) -> float:
    loss_usd = -gains_usd.clip(max=0).sum()
    return max(0.0, 1 - gains_usd.clip(0).sum() / loss_usd) if loss_usd > 0 else 0.0


def has_own_awards(claim: Claim) -> bool:
    """Whether the outcome gives each linked segment's award apart from any other."""
    if claim.linked is None or not claim.linked.any():
        return True
    if claim.awards is None:
        return False
    group = claim.awards.group_of_segment
    return bool((np.bincount(group, claim.auction.offers.mw > 0)[group[claim.linked]] == 1).all())


def check_links(claims: Sequence[Claim], detached: Sequence[Flags], log: Log) -> None:
    """A link clears one fraction of its MW in every season: all if it gains over the year, and none if it loses.

    `detached` marks each season's zones whose ACP a rule may have set, so that it does not show the gain.
    """
    for link, parts in linked_segments([claim.auction for claim in claims]).items():
        log.applied.add("links")
        own = [(claims[season], segment) for season, segment in parts]
        if not all(claim.complete and has_own_awards(claim) for claim, _ in own):
            why = "The outcome does not give every price, and each linked segment's own award."
            log.skip("", "links", why, whole=True)
            continue
        offered_mw, award_mw = np.array([(c.auction.offers.mw[i], c.segment_mw[i]) for c, i in own]).T
        acp = np.array([claim.acp[claim.auction.offers.zone[i]] for claim, i in own])
        tolerances = own[0][0].tolerances
        largest = int(offered_mw.argmax())
        fraction = award_mw[largest] / offered_mw[largest]
        why = "a link clears the same fraction in each season"
        zones = [(season, claims[season].auction.offers.zone[segment]) for season, segment in parts]
        if any(detached[season][zone] for season, zone in zones) or not acp.all():
            log.skip(
                "", "links", "Where a rule set a price, only the second solver checks whether a link should clear."
            )
        elif (_gains_usd(claims, parts, acp - tolerances.price)).sum() > 0:
            fraction = 1.0
            why = "over its seasons together, it is offered below the prices"
        elif (_gains_usd(claims, parts, acp + tolerances.price)).sum() < 0:
            fraction = 0.0
            why = "over its seasons together, it is offered above the prices"
        for i, (claim, _) in enumerate(own):
            if abs(award_mw[i] - fraction * offered_mw[i]) > tolerances.mw:
                log.quantity(
                    claim.when,
                    f"The linked offer of {link.resource}",
                    "links",
                    why,
                    claimed=award_mw[i],
                    expected=fraction * offered_mw[i],
                    price=acp[i],
                )
