"""One participant in one season of one case: its segments, the auction with its offer in place, and its profit."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from pra.arrays import Floats, Ints, names, positions, ratio
from pra.auction.case.auction import Auction
from pra.auction.case.inputs import Inputs
from pra.auction.case.links import refuse_links
from pra.auction.conduct import affiliate_groups, exempt_resources, reference_levels, share_of_daily_cone
from pra.auction.conduct import unoffered as unoffered_resources
from pra.auction.settlement.contracts import Contracts
from pra.batch.rows import pick
from pra.batch.settlement import Settled, contracts_usd
from pra.planning.decisions.offer.bids import Bid, Key, Rule, Segments, numbered
from pra.planning.decisions.offer.costs import offer_costs
from pra.planning.decisions.own_mw import with_offers

PROFIT, CLEARED_MW, ACP = range(3)


@dataclass(frozen=True)
class Unoffered:
    """Accredited MW that the case does not offer. They are the case's own, since a scenario's derate frees no MW."""

    own_mw: Mapping[tuple[str, str], float]
    """By resource and zone."""
    affiliates_mw: Mapping[str, float]
    """By zone."""

    @classmethod
    def of(cls, inputs: Inputs, auction: Auction, participant: str) -> "Unoffered":
        group = affiliate_groups(inputs)
        own_mw = {}
        affiliates_mw: dict[str, float] = {}
        for flag in unoffered_resources(inputs, auction):
            zone = auction.zones.names[flag.zone]
            is_affiliate = group.get(flag.participant, flag.participant) == group.get(participant, participant)
            if flag.participant == participant:
                own_mw[flag.resource, zone] = flag.mw
            elif is_affiliate and not flag.is_exempt:
                affiliates_mw[zone] = affiliates_mw.get(zone, 0.0) + flag.mw
        return cls(own_mw, affiliates_mw)


class Position:
    def __init__(self, inputs: Inputs, auction: Auction, participant: str, unoffered: Unoffered) -> None:
        refuse_links([auction], "pra strategy")
        self.inputs = inputs
        self.auction = auction
        self.participant = participant
        offers = auction.offers
        its = auction.offers.participant == participant
        self.rows = np.flatnonzero(its & ~offers.in_plan)
        self._plan_rows = np.flatnonzero(its & offers.in_plan)
        self.loads = np.flatnonzero(auction.loads.lse == participant)
        self.contracts = Contracts.of(inputs, auction)
        self.segments = self._segments(unoffered)
        self.zone = positions(self.segments.zone, auction.zones.names)
        self._places: dict[tuple[Key, ...], Ints] = {}

    def _segments(self, unoffered: Unoffered) -> Segments:
        inputs = self.inputs
        auction = self.auction
        offers = self.auction.offers
        units = list(zip(offers.resource[self.rows], names(auction.zones.names)[offers.zone[self.rows]], strict=True))
        accredited = set(inputs.tables["accredited_mw"]["resource"]) if unoffered.own_mw else set()
        more_mw = {
            (r, z): mw for (r, z), mw in unoffered.own_mw.items() if r in accredited and z in auction.zones.names
        }
        units += [unit for unit in more_mw if unit not in units]
        resource, zone_name = (names([unit[part] for unit in units]) for part in (0, 1))
        mw, price = (
            np.pad(figure[self.rows], (0, len(units) - len(self.rows))) for figure in (offers.mw, offers.price)
        )
        most_mw = mw.copy()
        zone = positions(zone_name, auction.zones.names)
        for unit, extra_mw in more_mw.items():  # they join the unit's dearest segment
            most_mw[max((i for i, other in enumerate(units) if other == unit), key=price.__getitem__)] += extra_mw
        cost = offer_costs(inputs, auction, resource, price).usd_mw_day
        reference = reference_levels(inputs, auction, resource)
        allowed = np.where(np.isnan(reference), cost, reference)
        allowed += share_of_daily_cone(inputs, auction, inputs.settings.conduct_threshold_pct)[zone]
        exempt = exempt_resources(inputs, auction, resource, zone)
        allowed[exempt] = np.maximum(allowed, auction.offer_cap[zone])[exempt]
        used_mw = np.array([unoffered.affiliates_mw.get(name, 0.0) for name in zone_name])
        room_mw = np.maximum(float(inputs.settings.withholding_threshold_mw) - used_mw, 0.0)
        room_mw[exempt & ~auction.zones.local[zone]] = most_mw.sum()  # nothing in an external zone counts as withheld
        number = numbered(resource, zone_name)
        cap = auction.offer_cap[zone]
        segments = Segments(
            resource=resource,
            zone=zone_name,
            number=number,
            mw=mw,
            most_mw=most_mw,
            price=price,
            cost=cost,
            cap=cap,
            allowed=allowed,
            room_mw=room_mw,
        )
        return segments.some(np.lexsort((mw, resource.astype(str), zone, cost)))

    def terms(self, offer: Rule | Bid) -> Bid:
        """The offer on the segments that it has here."""
        own = self.segments
        bid = self.segments.bid(offer)
        if bid.segments is own:
            return bid
        if (keys := bid.segments.keys) not in self._places:
            place = {key: i for i, key in enumerate(own.keys)}
            self._places[keys] = np.array([place.get(key, -1) for key in keys], dtype=np.intp)
        here = self._places[keys][bid.segment] >= 0
        segment = self._places[keys][bid.segment[here]]
        scale = ratio(own.most_mw[segment], bid.segments.most_mw[bid.segment[here]], 0.0)
        return Bid(own, segment, bid.mw[here] * scale, np.minimum(bid.price[here], own.cap[segment]))

    def without_it(self, auction: Auction) -> Auction:
        """`auction` is its own, in which others may have changed their offers."""
        mw = auction.offers.mw.copy()
        price = auction.offers.price.copy()
        mw[self.rows] = price[self.rows] = 0.0
        return replace(auction, offers=replace(auction.offers, mw=mw, price=price))

    def added_to(self, rest: Auction, bid: Bid) -> Auction:
        resource = self.segments.resource[bid.segment]
        zone = self.zone[bid.segment]
        return with_offers(rest, resource, self.participant, zone, bid.mw, bid.price * (bid.mw > 0))

    def figures(self, settled: Settled, bid: Bid) -> Floats:
        """Its profit, its cleared MW, and the mean ACP of its zones by its MW. Its bid must be the last one added."""
        own = self.segments
        acp = settled.awards.acp
        revenue_usd = settled.revenue_usd
        first = revenue_usd.shape[-1] - len(bid.segment)
        award_mw = settled.awards.award_mw[..., first:]
        profit = (revenue_usd[..., first:] - award_mw * own.cost[bid.segment] * self.auction.days).sum(axis=-1)
        profit += pick(revenue_usd, self._plan_rows).sum(axis=-1) - pick(settled.cost_usd, self.loads).sum(axis=-1)
        if len(self.contracts):
            profit -= contracts_usd(self.contracts, self.participant, acp)
        mean_acp = (pick(acp, self.zone) * own.mw).sum(axis=-1) / (own.mw.sum() or np.nan)
        return np.stack([profit, award_mw.sum(axis=-1), mean_acp], axis=-1)
