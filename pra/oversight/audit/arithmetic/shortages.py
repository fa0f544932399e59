"""Find the short zones, and check their prices."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pra.arrays import Flags, Floats
from pra.oversight.audit.arithmetic.claim import Claim
from pra.oversight.audit.arithmetic.findings import Log, When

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
        missing_mw = claim.floor_mw - claim.cleared_mw
        least_mw, most_mw = claim.subregion_mw
        vertical = claim.settings.demand == "vertical"
        return cls(
            zone=missing_mw > claim.tolerances.mw,
            zone_maybe=missing_mw > -claim.tolerances.mw / 2,
            subregion=vertical & (most_mw < claim.subregion_sought_mw - claim.slack_mw),
            subregion_maybe=vertical & ~(least_mw >= claim.subregion_sought_mw + claim.slack_mw),
        )


class Shortages:
    """The shortage rules link the seasons, so they are read over the whole year."""

    def __init__(self, claims: Sequence[Claim]) -> None:
        self.claims = claims
        self.seasons = [Shortness.of(claim) for claim in claims]
        self._zones = claims[0].auction.zones
        self._days = np.array([claim.auction.days for claim in claims])
        self._home = self._zones.subregion
        self._spread = claims[0].settings.rule_set.shortage_pricing == "annual_cap"
        self._tolerance = claims[0].tolerances.price
        local = len(self._home)
        self._acp = np.array([claim.acp[:local] for claim in claims])
        self._short = np.array([s.zone[:local] | s.subregion[self._home] for s in self.seasons])
        self._maybe = np.array([s.zone_maybe[:local] | s.subregion_maybe[self._home] for s in self.seasons])
        self._maybe |= np.isnan(self._acp)
        self._limit_usd = _ANNUAL_CAP * self._zones.cone_usd_mw_year[:local]
        self._slack_usd = self._tolerance * self._days.sum()
        below_limit = self._days @ self._acp < self._limit_usd - self._slack_usd
        self.annually_capped: Flags = self._spread & self._maybe.any(axis=0) & ~below_limit

    def _day_counts(self, season: int, short: Flags, maybe: Flags) -> list[int]:
        """The days over which CONE may be spread. The first counts only the seasons that are surely short."""
        if not self._spread:
            return [int(self._days[season])]
        others = np.arange(len(self._days)) != season
        sure = int(self._days[season] + self._days[short & others].sum())
        doubtful = self._days[maybe & ~short & others][:_MOST_DOUBTFUL_SEASONS].tolist()
        return [sure + sum(some) for n in range(len(doubtful) + 1) for some in itertools.combinations(doubtful, n)]

    def subregion_prices(self, season: int, subregion: int) -> list[float]:
        """What a short sub-region's price can be."""
        short = np.array([s.subregion[subregion] for s in self.seasons])
        maybe = np.array([s.subregion_maybe[subregion] for s in self.seasons])
        return [self._lowest_cone(subregion) / days for days in self._day_counts(season, short, maybe)]

    def _lowest_cone(self, subregion: int) -> float:
        return float(self._zones.cone_usd_mw_year[: len(self._home)][self._home == subregion].min())

    def zone_prices(self, season: int, zone: int) -> list[float]:
        """What a local zone's price can be if it is short, before its floor and the annual cap. The likeliest leads."""
        now = self.seasons[season]
        home = self._home[zone]
        cones = []
        if now.zone_maybe[zone]:
            cones.append(self._zones.cone_usd_mw_year[zone])
        if now.subregion_maybe[home] and not now.zone[zone]:
            cones.append(self._lowest_cone(home))
        if now.subregion[home] and not now.zone[zone]:
            cones.reverse()
        day_counts = self._day_counts(season, self._short[:, zone], self._maybe[:, zone])
        return [cone / days for cone in cones for days in day_counts]

    def explains(self, season: int, zone: int) -> bool:
        """Whether a local zone is short, or may be and is priced as if it were."""
        prices = self.zone_prices(season, zone)
        is_priced_so = any(abs(self._acp[season, zone] - price) <= self._tolerance for price in prices)
        return bool(self._short[season, zone] or is_priced_so or (prices and self.annually_capped[zone]))

    def check(self, subregion_price: Sequence[tuple[Floats, Floats]], log: Log) -> None:
        """`subregion_price` has, for each season, the range of each sub-region's capped price."""
        for season, zone in np.argwhere(self._short).tolist():
            self._check_price(season, zone, subregion_price[season], log)
        highest = np.array([high[self._home] for _, high in subregion_price])
        for zone in np.flatnonzero(self._spread & self._short.any(axis=0)).tolist():
            self._check_annual_cap(zone, highest[:, zone], log)

    def _check_price(self, season: int, zone: int, subregion_price: tuple[Floats, Floats], log: Log) -> None:
        claim = self.claims[season]
        acp = self._acp[season, zone]
        home = self._home[zone]
        short_mw = claim.floor_mw[zone] - claim.cleared_mw[zone]
        low, high = (bound[home] for bound in subregion_price)
        if self.seasons[season].subregion[home]:
            short_mw = max(short_mw, claim.subregion_sought_mw[home] - claim.subregion_mw[1][home])
            low = high = 0.0
        ranges = [(max(price, low), max(price, high)) for price in self.zone_prices(season, zone)]
        if self.annually_capped[zone]:
            ranges = [(low, top) for _, top in ranges]
        if any(bottom - self._tolerance <= acp <= top + self._tolerance for bottom, top in ranges):
            return
        fits_if_not_short = low - self._tolerance <= acp <= claim.auction.offer_cap[zone]
        log.price(
            claim.when,
            self._zones.names[zone],
            "shortage_price",
            "it is short, so it takes CONE over its short days, and no less than its sub-region's price",
            claimed=acp,
            expected=float(np.clip(acp, *ranges[0])),
            priced_mw=claim.final_prmr_mw[zone],
            load_mw=claim.final_prmr_mw[zone],
            off_mw=short_mw if fits_if_not_short else np.inf,
        )

    def _check_annual_cap(self, zone: int, subregion_price: Floats, log: Log) -> None:
        paid_usd = self._days @ self._acp[:, zone]
        allowed_usd = max(self._limit_usd[zone], self._days @ np.minimum(self._acp[:, zone], subregion_price))
        if paid_usd > allowed_usd + self._slack_usd:
            days = int(self._days.sum())
            load_mw = self.claims[0].final_prmr_mw[zone]
            log.price(
                When("year", days),
                f"The mean price of {self._zones.names[zone]}",
                "shortage_price",
                f"a short zone's year is capped at {_ANNUAL_CAP} x CONE",
                claimed=paid_usd / days,
                expected=allowed_usd / days,
                priced_mw=load_mw,
                load_mw=load_mw,
            )
