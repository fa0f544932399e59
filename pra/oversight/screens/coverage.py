"""Which offers the conduct tests can judge, and which they cannot."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pra.arrays import Flags
from pra.auction.case.auction import Auction
from pra.auction.case.inputs import Inputs
from pra.auction.conduct import (
    NOT_OFFERED,
    Flag,
    affiliate_groups,
    conduct_flags,
    exempt_resources,
    is_withholding,
    reference_levels,
    unoffered,
)
from pra.tables.seasons import rows_in

PRICE_TEST = "price"
WITHHOLDING_TEST = "withholding"
ASSUMED = "assumed by pra build"
NO_REFERENCE = "no reference level"
NO_ACCREDITED_MW = "no accredited MW"
EXEMPT = "exempt from mitigation"


class Unscreened(NamedTuple):
    season: str
    participant: str
    resource: str
    zone: str
    mw: float
    price_usd_mw_day: float
    test: str
    reason: str


def screened_flags(inputs: Inputs, auction: Auction) -> list[Flag]:
    """Nobody made the offers that pra build assumed, so they are no one's conduct."""
    assumed = _assumed(inputs, auction)
    made_up = set(auction.offers.resource[assumed])
    group_of = affiliate_groups(inputs)
    flags = [
        flag
        for flag in conduct_flags(inputs, auction)
        if not (flag.resource in made_up if flag.conduct == NOT_OFFERED else assumed[flag.segment])
    ]

    def place(flag: Flag) -> tuple[str, int]:
        return group_of.get(flag.participant, flag.participant), flag.zone

    withheld_mw = defaultdict(list)
    for flag in flags:
        if flag.conduct == NOT_OFFERED:
            withheld_mw[place(flag)].append(flag.mw)
    threshold_mw = float(inputs.settings.withholding_threshold_mw)
    return [f for f in flags if f.conduct != NOT_OFFERED or is_withholding(withheld_mw[place(f)], threshold_mw)]


def unscreened(inputs: Inputs, auction: Auction) -> Iterator[Unscreened]:
    """Each priced segment whose price is not tested, and each resource that is not tested for withholding.

    With no accredited_mw table, no resource is, and the summary says so in one sentence.
    """
    yield from _prices_not_tested(inputs, auction)
    if len(inputs.tables["accredited_mw"]):
        yield from _mw_not_tested(inputs, auction)


def _prices_not_tested(inputs: Inputs, auction: Auction) -> Iterator[Unscreened]:
    offers = auction.offers
    assumed = _assumed(inputs, auction)
    exempt = exempt_resources(inputs, auction, offers.resource, offers.zone)
    no_reference = np.isnan(reference_levels(inputs, auction, offers.resource))
    for i in np.flatnonzero(assumed | ((offers.price > 0) & (exempt | no_reference))).tolist():
        reason = ASSUMED if assumed[i] else EXEMPT if exempt[i] else NO_REFERENCE
        yield _row(auction, i, mw=offers.mw[i], price=offers.price[i], test=PRICE_TEST, reason=reason)


def _mw_not_tested(inputs: Inputs, auction: Auction) -> Iterator[Unscreened]:
    offers = auction.offers
    accredited = inputs.tables["accredited_mw"]
    known = set(accredited["resource"][rows_in(accredited, auction.season)])
    made_up = set(offers.resource[_assumed(inputs, auction)])
    exempt = set(offers.resource[exempt_resources(inputs, auction, offers.resource, offers.zone)])
    segments = defaultdict(list)
    for i, resource in enumerate(offers.resource):
        segments[resource].append(i)
    for resource, own in segments.items():
        if resource in made_up:
            reason = ASSUMED
        elif resource in exempt:
            reason = EXEMPT
        elif resource not in known:
            reason = NO_ACCREDITED_MW
        else:
            continue
        yield _row(auction, own[0], mw=float(offers.mw[own].sum()), price=np.nan, test=WITHHOLDING_TEST, reason=reason)
    for flag in unoffered(inputs, auction):
        if flag.is_exempt and flag.resource not in segments:
            yield Unscreened(
                season=auction.season,
                participant=flag.participant,
                resource=flag.resource,
                zone=auction.zones.names[flag.zone],
                mw=0.0,
                price_usd_mw_day=np.nan,
                test=WITHHOLDING_TEST,
                reason=EXEMPT,
            )


def _row(auction: Auction, segment: int, *, mw: float, price: float, test: str, reason: str) -> Unscreened:
    offers = auction.offers
    return Unscreened(
        season=auction.season,
        participant=offers.participant[segment],
        resource=offers.resource[segment],
        zone=auction.zones.names[offers.zone[segment]],
        mw=mw,
        price_usd_mw_day=price,
        test=test,
        reason=reason,
    )


def _assumed(inputs: Inputs, auction: Auction) -> Flags:
    return np.asarray(inputs.tables["offers"]["price_is_assumed"][auction.offers.record] == "yes")
