"""Find the short zones, and check their prices."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pra.arrays import Flags, Floats
from pra.oversight.audit.arithmetic.claim import Claim
from pra.oversight.audit.arithmetic.findings import Log

_ANNUAL_CAP = 1.75
_MOST_DOUBTFUL_SEASONS = 8


@dataclass(frozen=True)
class Shortness:
    """Within the MW tolerance of a requirement, a zone or sub-region may be short or not."""

    zone: Flags
    zone_maybe: Flags
    subregion: Flags
    subregion_maybe: Flags

    @classmethod
    def of(cls, claim: Claim) -> "Shortness":
        gap, (least, most) = claim.floor_mw - claim.cleared_mw, claim.subregion_mw
        prmr_mw, vertical = claim.subregion_sought_mw, claim.settings.demand == "vertical"
        return cls(
            gap > claim.tolerances.mw,
            gap > -claim.tolerances.mw / 2,
            vertical & (most < prmr_mw - claim.slack_mw),
            vertical & ~(least >= prmr_mw + claim.slack_mw),
        )


class Shortages:
    """The shortage rules link the seasons, so they are read over the whole year."""

    def __init__(self, claims: Sequence[Claim]) -> None:
        self.claims, self.seasons = claims, [Shortness.of(claim) for claim in claims]
        self._zones, self._days = claims[0].auction.zones, np.array([claim.auction.days for claim in claims])
        self._home, self._spread = self._zones.subregion, claims[0].settings.rule_set.shortage_pricing == "annual_cap"
        local = len(self._home)
        self._acp = np.array([claim.acp[:local] for claim in claims])
        self._short = np.array([s.zone[:local] | s.subregion[self._home] for s in self.seasons])
        self._maybe = np.array([s.zone_maybe[:local] | s.subregion_maybe[self._home] for s in self.seasons])
        self._maybe |= np.isnan(self._acp)
        self._limit_usd = _ANNUAL_CAP * self._zones.cone_usd_mw_year[:local]
        self._slack_usd = claims[0].tolerances.price * self._days.sum()
        below_limit = self._days @ self._acp < self._limit_usd - self._slack_usd
        self.annually_capped: Flags = self._spread & self._maybe.any(axis=0) & ~below_limit

    def _day_counts(self, season: int, short: Flags, maybe: Flags) -> list[int]:
        """The days over which CONE may be spread. The first counts only the seasons that are surely short."""
        others = np.arange(len(self._days)) != season
        sure = int(self._days[season] + self._spread * self._days[short & others].sum())
        doubtful = self._days[maybe & ~short & others & self._spread][:_MOST_DOUBTFUL_SEASONS].tolist()
        return [sure + sum(some) for n in range(len(doubtful) + 1) for some in itertools.combinations(doubtful, n)]

    def subregion_prices(self, season: int, subregion: int) -> list[float]:
        """What a short sub-region's price can be."""
        short = np.array([s.subregion[subregion] for s in self.seasons])
        maybe = np.array([s.subregion_maybe[subregion] for s in self.seasons])
        return [self._lowest_cone(subregion) / days for days in self._day_counts(season, short, maybe)]

    def _lowest_cone(self, subregion: int) -> float:
        return float(self._zones.cone_usd_mw_year[: len(self._home)][self._home == subregion].min())

    def zone_prices(self, season: int, zone: int) -> list[float]:
        """What a local zone's price can be if it is short, before its floor and the annual cap."""
        now, home = self.seasons[season], self._home[zone]
        cones = [self._zones.cone_usd_mw_year[zone]] * bool(now.zone_maybe[zone])
        cones += [self._lowest_cone(home)] * bool(now.subregion_maybe[home] and not now.zone[zone])
        if now.subregion[home] and not now.zone[zone]:
            cones.reverse()
        return [
            cone / days
            for cone in cones
            for days in self._day_counts(season, self._short[:, zone], self._maybe[:, zone])
        ]

    def explains(self, season: int, zone: int) -> bool:
        """Whether a local zone is short, or may be and is priced as if it were."""
        near = [
            abs(self._acp[season, zone] - p) <= self.claims[0].tolerances.price for p in self.zone_prices(season, zone)
        ]
        return bool(self._short[season, zone] or any(near) or (near and self.annually_capped[zone]))

    def check(self, subregion_price: Sequence[tuple[Floats, Floats]], log: Log) -> None:
        """`subregion_price` has, for each season, the range of each sub-region's capped price."""
        tolerance = self.claims[0].tolerances.price
        for season, zone in np.argwhere(self._short).tolist():
            claim, acp, home = self.claims[season], self._acp[season, zone], self._home[zone]
            low, high = (
                (0.0, 0.0) if self.seasons[season].subregion[home] else (p[home] for p in subregion_price[season])
            )
            ranges = [(max(price, low), max(price, high)) for price in self.zone_prices(season, zone)]
            if self.annually_capped[zone]:
                ranges = [(low, top) for _, top in ranges]
            if not any(bottom - tolerance <= acp <= top + tolerance for bottom, top in ranges):
                why = "it is short, so it takes CONE over its short days, and no less than its sub-region's price"
                when, expected = (claim.auction.season, claim.auction.days), float(np.clip(acp, *ranges[0]))
                short_mw = claim.floor_mw[zone] - claim.cleared_mw[zone]
                if self.seasons[season].subregion[home]:
                    short_mw = max(short_mw, claim.subregion_sought_mw[home] - claim.subregion_mw[1][home])
                fits_if_not_short = low - tolerance <= acp <= claim.auction.offer_cap[zone]
                name, mw = self._zones.names[zone], claim.final_prmr_mw[zone]
                log.price(
                    when, name, "shortage_price", why, acp, expected, mw, short_mw if fits_if_not_short else np.inf
                )
        highest = np.array([high[self._home] for _, high in subregion_price])
        for zone in np.flatnonzero(self._spread & self._short.any(axis=0)).tolist():
            paid = self._days @ self._acp[:, zone]
            allowed = max(self._limit_usd[zone], self._days @ np.minimum(self._acp, highest)[:, zone])
            if paid > allowed + self._slack_usd:
                why = f"a short zone's year is capped at {_ANNUAL_CAP} x CONE"
                mw, days = self.claims[0].final_prmr_mw[zone], int(self._days.sum())
                subject = f"The mean price of {self._zones.names[zone]}"
                log.price(("year", days), subject, "shortage_price", why, paid / days, allowed / days, mw)
