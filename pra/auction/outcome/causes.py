"""What set each price."""

from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import numpy as np

from pra.arrays import Flags, Ints, names
from pra.auction.case.auction import Auction
from pra.auction.case.tolerances import SOME_MW, SOME_PRICE
from pra.auction.clearing.administrative import ClearedSeason
from pra.tables.words import mw, usd

BEFORE_RULES = " before administrative rules"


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
        return "offer" if len(self.segments) else "tie rule" if self.curve is None else "demand curve"


class Causes:
    def __init__(self, season: ClearedSeason) -> None:
        self.season, self.solved, self.auction = season, season.solved, season.solved.auction
        solved, offers = self.solved, self.solved.offers
        self.limited: Flags = np.abs(solved.lcr_adder + solved.cil_adder + solved.cel_adder) > SOME_PRICE
        at_price = np.abs(offers.price - solved.zone_price[offers.zone]) <= SOME_PRICE
        marginal = np.flatnonzero(at_price & (offers.mw > 0))
        is_linked = np.array([segment in solved.break_even for segment in marginal.tolist()], dtype=bool)
        self._marginal, self._breaking_even = marginal[~is_linked], marginal[is_linked]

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
        return [self._margin(i) for i in range(len(self.auction.zones.subregions))]

    @cached_property
    def _price_areas(self) -> list[set[int]]:
        """For each sub-region, those that share its price because capacity can move between them."""
        price, transfers = self.solved.subregion_price, self.auction.transfers
        areas = [{i} for i in range(len(price))]
        joined = (np.abs(price[transfers.source] - price[transfers.sink]) <= SOME_PRICE) & (transfers.limit_mw != 0)
        for source, sink in zip(transfers.source[joined].tolist(), transfers.sink[joined].tolist(), strict=True):
            both = areas[source] | areas[sink]
            areas = [both if i in both else area for i, area in enumerate(areas)]
        return areas

    def _margin(self, subregion: int) -> Margin:
        solved, zones = self.solved, self.auction.zones
        area = self._price_areas[subregion]
        inside = zones.weighted(np.array([i in area for i in range(len(zones.subregions))], dtype=np.float64))
        segments = self.marginal_in((inside > 1 - 1e-9) & ~self.limited)
        part_cleared = solved.award_mw[segments] < self.auction.offers.mw[segments] - SOME_MW
        if (part_cleared & (solved.award_mw[segments] > SOME_MW)).any():
            return Margin(segments)
        for i in (subregion, *sorted(area)):
            if self._on_curve(i) and (not len(segments) or self._on_curve(i, between_corners=True)):
                return Margin(segments[:0], i)
        if len(segments := segments if len(segments) else self.marginal_in((inside > 0) & ~self.limited)):
            return Margin(segments)
        if len(linked := self.marginal_in((inside > 0) & ~self.limited, linked=True)):
            return Margin(linked, linked=True)
        return Margin(segments, next((i for i in (subregion, *sorted(area)) if self._on_own_curve(i)), None))

    def _on_own_curve(self, subregion: int) -> bool:
        """The System curve may then add a value from inside one of its steps."""
        solved = self.solved
        own = solved.demand.subregions[subregion].prices_at(solved.final_prmr_mw[subregion])
        return any(abs(solved.curve_price[subregion] - price) <= 10 * SOME_PRICE for price in own)

    def _on_curve(self, subregion: int, between_corners: bool = False) -> bool:
        solved = self.solved
        own = solved.demand.subregions[subregion].prices_at(solved.final_prmr_mw[subregion])
        system = solved.demand.system.prices_at(solved.final_prmr_mw.sum())
        matches = [
            abs(solved.subregion_price[subregion] - a - b) <= 10 * SOME_PRICE for a, b in zip(own, system, strict=True)
        ]
        return all(matches) if between_corners else any(matches)

    def price_set_by(self) -> list[str]:
        """A few words for each zone."""
        season, solved, zones = self.season, self.solved, self.auction.zones
        kinds = [
            "surplus at $0" if price <= SOME_PRICE else margin.kind
            for margin, price in zip(self.margins, solved.subregion_price, strict=True)
        ]
        first = zones.link_subregion[np.searchsorted(zones.link_zone, np.arange(len(zones)))]
        blended = zones.highest(solved.subregion_price) + zones.highest(-solved.subregion_price) > SOME_PRICE
        rules = {
            "annual cap": season.annually_capped,
            "shortage": season.short,
            "truncation": season.truncation_priced,
            "floor of $0": solved.zone_price < -SOME_PRICE,
            "price cap": season.capped_price < solved.zone_price - SOME_PRICE,
            "offer in the zone": self.limited & self._zones_of(self._marginal),
            "linked offer in the zone": self.limited & self._zones_of(self._breaking_even),
            "zonal limit": self.limited,
            "blend of sub-regions": blended,
        }
        holds, words = np.array(list(rules.values())), names(list(rules))
        return list(np.where(holds.any(axis=0), words[holds.argmax(axis=0)], names(kinds)[first]))

    def _zones_of(self, segments: Ints) -> Flags:
        return np.bincount(self.auction.offers.zone[segments], minlength=len(self.auction.zones)) > 0

    def binding(self) -> list[str]:
        """For each zone, the limits that move its price away from the system price."""
        solved = self.solved
        parts = {
            "RDT": solved.subregion_adder,
            "LCR": solved.lcr_adder,
            "CIL": solved.cil_adder,
            "CEL": solved.cel_adder,
        }
        binds = np.abs(np.array(list(parts.values()))) > SOME_PRICE
        return [", ".join(compress(parts, zone)) for zone in binds.T.tolist()]


def requirement_name(auction: Auction) -> str:
    return "Initial PRMR net of deficiency load" if auction.omits_load else "Initial PRMR"


def adjusted(season: ClearedSeason) -> tuple[Flags, Flags]:
    """The zones, and the transfers, where an administrative rule keeps a shadow price from being what is paid."""
    solved, zones, transfers = season.solved, season.solved.auction.zones, season.solved.auction.transfers
    by_zone = np.abs(season.acp - solved.zone_price) > SOME_PRICE
    moved = np.abs(season.subregion_acp - solved.subregion_price) > SOME_PRICE
    moved |= zones.to_subregions((zones.local & ~by_zone).astype(np.float64)) == 0  # or in every one of its zones
    return by_zone, moved[transfers.source] | moved[transfers.sink]


def binding_limits(season: ClearedSeason) -> list[str]:
    """A line for each limit that has a price."""
    solved, auction, zones = season.solved, season.solved.auction, season.solved.auction.zones
    zone_adjusted, transfer_adjusted = adjusted(season)
    lines = [
        f"RDT from {auction.transfers.labels[i]} binds at {mw(solved.transfer_mw[i])} "
        f"and separates prices by {usd(price)}{BEFORE_RULES if transfer_adjusted[i] else ''}"
        for i, price in enumerate(solved.transfer_price)
        if price > SOME_PRICE
    ]
    for limit, limit_mw, adder in (
        ("LCR", zones.lcr_mw, solved.lcr_adder),
        ("CIL", zones.cil_mw, solved.cil_adder),
        ("CEL", zones.cel_mw, solved.cel_adder),
    ):
        for i in np.flatnonzero(np.abs(adder) > SOME_PRICE):
            effect = f"{'adds' if adder[i] > 0 else 'takes off'} {usd(abs(adder[i]))}"
            effect += BEFORE_RULES if zone_adjusted[i] else ""
            verb = "binds" if solved.shortfall_mw[i] <= SOME_MW else "is not met"
            lines.append(
                f"{limit} in {zones.names[i]} {verb} at {mw(limit_mw[i])}"
                + ("" if season.short[i] else f" and {effect}")
            )
    return lines
