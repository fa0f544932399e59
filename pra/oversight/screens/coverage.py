"""Which offers the conduct tests can judge, and which they cannot."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pra.arrays import Flags
from pra.auction.case.auction import Auction
from pra.auction.case.inputs import Inputs
from pra.auction.conduct import NOT_OFFERED, Flag, affiliate_groups, conduct_flags, reference_levels
from pra.tables.seasons import rows_in

PRICE_TEST, WITHHOLDING_TEST = "price", "withholding"
ASSUMED, NO_REFERENCE, NO_ACCREDITED_MW = "assumed by pra build", "no reference level", "no accredited MW"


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
    assumed, group_of = _assumed(inputs, auction), affiliate_groups(inputs)
    made_up = set(auction.offers.resource[assumed])
    flags = [
        flag
        for flag in conduct_flags(inputs, auction)
        if not (flag.resource in made_up if flag.conduct == NOT_OFFERED else assumed[flag.segment])
    ]

    def place(flag: Flag) -> tuple[str, int]:
        return group_of.get(flag.participant, flag.participant), flag.zone

    withheld_mw = dict.fromkeys(map(place, flags), 0.0)
    for flag in flags:
        withheld_mw[place(flag)] += flag.mw * (flag.conduct == NOT_OFFERED)
    threshold_mw = float(inputs.settings.withholding_threshold_mw)
    return [flag for flag in flags if flag.conduct != NOT_OFFERED or withheld_mw[place(flag)] > threshold_mw]


def unscreened(inputs: Inputs, auction: Auction) -> Iterator[Unscreened]:
    """Each priced segment whose price is not tested, and each resource that is not tested for withholding.

    With no accredited_mw table, no resource is, and the summary says so in one sentence.
    """
    offers, assumed, accredited = auction.offers, _assumed(inputs, auction), inputs.tables["accredited_mw"]

    def row(i: int, mw: float, price: float, test: str, reason: str) -> Unscreened:
        zone = auction.zones.names[offers.zone[i]]
        return Unscreened(auction.season, offers.participant[i], offers.resource[i], zone, mw, price, test, reason)

    no_reference = (offers.price > 0) & np.isnan(reference_levels(inputs, auction, offers.resource))
    for i in np.flatnonzero(assumed | no_reference).tolist():
        yield row(i, offers.mw[i], offers.price[i], PRICE_TEST, ASSUMED if assumed[i] else NO_REFERENCE)
    known, made_up = set(accredited["resource"][rows_in(accredited, auction.season)]), set(offers.resource[assumed])
    segments: dict[str, list[int]] = {}
    for i, resource in enumerate(offers.resource if len(accredited) else []):
        if resource in made_up or resource not in known:
            segments.setdefault(resource, []).append(i)
    for resource, own in segments.items():
        reason = ASSUMED if resource in made_up else NO_ACCREDITED_MW
        yield row(own[0], float(offers.mw[own].sum()), np.nan, WITHHOLDING_TEST, reason)


def _assumed(inputs: Inputs, auction: Auction) -> Flags:
    return np.asarray(inputs.tables["offers"]["price_is_assumed"][auction.offers.record] == "yes")
