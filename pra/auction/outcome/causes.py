"""What set each price. The rules of this file only choose words, and change no figure, so all are our own."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import networkx as nx
import numpy as np

from pra.arrays import Flags, Ints
from pra.auction.case.auction import Auction
from pra.auction.case.tolerances import FLOAT_ERROR, PROVED_PRICE, SOME_MW, SOME_PRICE
from pra.auction.clearing.administrative import ClearedSeason
from pra.tables.words import mw, usd

BEFORE_RULES = " before administrative rules"


def price_areas(graph: nx.DiGraph, price: dict[str, float]) -> list[set[str]]:
    """Sub-regions form one price area where their prices are equal and capacity can move between them.

    >>> graph = nx.DiGraph([("A", "B", {"limit_mw": 50}), ("B", "C", {"limit_mw": 0}), ("D", "A", {"limit_mw": 50})])
    >>> sorted(map(sorted, price_areas(graph, {"A": 30.0, "B": 30.0, "C": 30.0, "D": 10.0})))
    [['A', 'B'], ['C'], ['D']]
    """

    def joins(source: str, sink: str) -> bool:
        return graph[source][sink]["limit_mw"] > 0 and abs(price[source] - price[sink]) <= SOME_PRICE

    between_subregions = graph.subgraph(price)
    return list(nx.weakly_connected_components(nx.subgraph_view(between_subregions, filter_edge=joins)))


@dataclass(frozen=True)
class Margin:
    """What sets a sub-region's price: some offer segments, or else the curve of a sub-region, or else a tie rule."""

    segments: Ints
    curve: int | None = None
    linked: bool = False
    """Whether the segments are linked to other seasons, and break even at this price."""

    @property
    def kind(self) -> str:
        if self.linked:
            return "linked offer"
        if len(self.segments):
            return "offer"
        if self.curve is not None:
            return "demand curve"
        return "tie rule"


_NO_SEGMENTS: Ints = np.empty(0, dtype=np.intp)


class Causes:
    def __init__(self, season: ClearedSeason) -> None:
        self.season = season
        self.solved = solved = season.solved
        self.auction = solved.auction
        self.limited: Flags = np.abs(solved.zonal_adder) > SOME_PRICE
        """The zones whose own limits move their price."""
        offers = solved.offers
        at_price = np.abs(offers.price - solved.zone_price[offers.zone]) <= SOME_PRICE
        marginal = np.flatnonzero(at_price & (offers.mw > 0))
        is_linked = np.array([segment in solved.break_even for segment in marginal.tolist()], dtype=bool)
        self._marginal = marginal[~is_linked]
        self._breaking_even = marginal[is_linked]

    def marginal_in(self, zones: Flags, linked: bool = False) -> Ints:
        """The segments of some zones that are offered at their zone's price. Cleared ones come before the rest.

        A linked offer that breaks even does so in all its seasons, so it sets only a price that nothing else sets.
        """
        segments = self._breaking_even if linked else self._marginal
        segments = segments[zones[self.auction.offers.zone[segments]]]
        cleared = segments[self.solved.award_mw[segments] > SOME_MW]
        return cleared if len(cleared) else segments

    @cached_property
    def margins(self) -> list[Margin]:
        """By sub-region."""
        nodes = self.auction.zones.subregion_nodes
        price = dict(zip(nodes, self.solved.subregion_price.tolist(), strict=True))
        area_of = {
            node: sorted(map(nodes.index, area)) for area in price_areas(self.auction.graph(), price) for node in area
        }
        return [self._margin(subregion, area_of[node]) for subregion, node in enumerate(nodes)]

    def _margin(self, subregion: int, area: Sequence[int]) -> Margin:
        """The first of these that stands at the price, anywhere in the sub-region's price area."""
        zones = self.auction.zones
        in_area = np.zeros(len(zones.subregions))
        in_area[area] = 1.0
        share_in_area = zones.weighted(in_area)
        wholly_inside = (share_in_area > 1 - FLOAT_ERROR) & ~self.limited
        connected = (share_in_area > 0) & ~self.limited
        curves = [subregion, *area]

        # 1. An offer that clears in part.
        offers = self.marginal_in(wholly_inside)
        award_mw = self.solved.award_mw[offers]
        if ((award_mw > SOME_MW) & (award_mw < self.auction.offers.mw[offers] - SOME_MW)).any():
            return Margin(offers)
        # 2. A curve. At one of its corners, it gives way to an offer.
        for curve in curves:
            before, after = self._on_curve(curve)
            if (before and after) or ((before or after) and not len(offers)):
                return Margin(_NO_SEGMENTS, curve=curve)
        # 3. Any offer, and then one in an external zone that also connects elsewhere.
        if not len(offers):
            offers = self.marginal_in(connected)
        if len(offers):
            return Margin(offers)
        # 4. A linked offer that breaks even.
        linked = self.marginal_in(connected, linked=True)
        if len(linked):
            return Margin(linked, linked=True)
        # 5. A curve, to which the System curve adds a value from inside one of its steps.
        for curve in curves:
            if self._on_own_curve(curve):
                return Margin(_NO_SEGMENTS, curve=curve)
        return Margin(_NO_SEGMENTS)

    def _on_curve(self, subregion: int) -> list[bool]:
        """Whether the price is what the curves pay just before the cleared MW, and just after."""
        solved = self.solved
        own = solved.demand.subregions[subregion].prices_at(solved.final_prmr_mw[subregion])
        system = solved.demand.system.prices_at(solved.final_prmr_mw.sum())
        return [abs(solved.subregion_price[subregion] - value) <= PROVED_PRICE for value in np.add(own, system)]

    def _on_own_curve(self, subregion: int) -> bool:
        solved = self.solved
        own = solved.demand.subregions[subregion].prices_at(solved.final_prmr_mw[subregion])
        return any(abs(solved.curve_price[subregion] - price) <= PROVED_PRICE for price in own)

    def price_set_by(self) -> list[str]:
        """A few words for each zone. The last rule to move a price is the one that set it."""
        season = self.season
        solved = self.solved
        zones = self.auction.zones
        dearest = zones.highest(solved.subregion_price)
        cheapest = -zones.highest(-solved.subregion_price)
        causes = {
            "annual cap": season.annually_capped,
            "shortage": season.short,
            "truncation": season.truncation_priced,
            "floor of $0": solved.zone_price < -SOME_PRICE,
            "price cap": season.capped_price < solved.zone_price - SOME_PRICE,
            "offer in the zone": self.limited & self._zones_of(self._marginal),
            "linked offer in the zone": self.limited & self._zones_of(self._breaking_even),
            "zonal limit": self.limited,
            "blend of sub-regions": dearest - cheapest > SOME_PRICE,
        }
        first_subregion = zones.link_subregion[np.searchsorted(zones.link_zone, np.arange(len(zones)))]
        return [
            next((cause for cause, holds in causes.items() if holds[zone]), self._subregion_set_by(subregion))
            for zone, subregion in enumerate(first_subregion)
        ]

    def _subregion_set_by(self, subregion: int) -> str:
        if self.solved.subregion_price[subregion] <= SOME_PRICE:
            return "surplus at $0"
        return self.margins[subregion].kind

    def _zones_of(self, segments: Ints) -> Flags:
        return np.bincount(self.auction.offers.zone[segments], minlength=len(self.auction.zones)) > 0

    def binding(self) -> list[str]:
        """For each zone, the limits that move its price away from the system price."""
        adders = {"RDT": self.solved.subregion_adder} | {
            limit.name: adder for limit, adder in self.solved.adders.items()
        }
        return [
            ", ".join(limit for limit, adder in adders.items() if abs(adder[zone]) > SOME_PRICE)
            for zone in range(len(self.auction.zones))
        ]


def requirement_name(auction: Auction) -> str:
    return "Initial PRMR net of deficiency load" if auction.omits_load else "Initial PRMR"


def adjusted(season: ClearedSeason) -> tuple[Flags, Flags]:
    """The zones, and the transfers, where an administrative rule keeps a shadow price from being what is paid."""
    solved = season.solved
    zones = solved.auction.zones
    transfers = solved.auction.transfers
    by_zone = np.abs(season.acp - solved.zone_price) > SOME_PRICE
    moved = np.abs(season.subregion_acp - solved.subregion_price) > SOME_PRICE
    moved |= zones.to_subregions((zones.local & ~by_zone).astype(np.float64)) == 0  # or in every one of its zones
    return by_zone, moved[transfers.source] | moved[transfers.sink]


def binding_limits(season: ClearedSeason) -> list[str]:
    """A line for each limit that has a price."""
    solved = season.solved
    zones = solved.auction.zones
    zone_adjusted, transfer_adjusted = adjusted(season)
    lines = []
    for i, price in enumerate(solved.transfer_price):
        if price > SOME_PRICE:
            direction = solved.auction.transfers.labels[i]
            line = f"RDT from {direction} binds at {mw(solved.transfer_mw[i])} and separates prices by {usd(price)}"
            lines.append(line + BEFORE_RULES if transfer_adjusted[i] else line)
    for limit, adder in solved.adders.items():
        limit_mw = limit.stated_mw(solved.auction)
        for i in np.flatnonzero(np.abs(adder) > SOME_PRICE).tolist():
            verb = "binds" if solved.shortfall_mw[i] <= SOME_MW else "is not met"
            line = f"{limit.name} in {zones.names[i]} {verb} at {mw(limit_mw[i])}"
            if not season.short[i]:
                effect = "adds" if adder[i] > 0 else "takes off"
                line += f" and {effect} {usd(abs(adder[i]))}"
                if zone_adjusted[i]:
                    line += BEFORE_RULES
            lines.append(line)
    return lines
