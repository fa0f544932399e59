"""The rules that move a price away from its dual. They apply in this order:

1. truncation, where a case cuts its curves off
2. the price cap
3. shortage pricing
4. the annual cap, where the rules have one

Each rule is a function of one zone's figures, and `apply_price_rules` takes every zone through them. Prices are in
$/MW-day. Sections are those of MISO's RBDC white paper.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pra.arrays import Flags, Floats, snapped
from pra.auction.case.settings import Settings
from pra.auction.case.tolerances import SOME_MW, SOME_PRICE
from pra.auction.clearing.linked_pay import covered_losses
from pra.auction.clearing.season import SolvedSeason

ANNUAL_CAP_OF_CONE = 1.75


def truncated_price(zone_price: float, truncated_subregion_price: float, at_cel: bool) -> float:
    """Where a curve is cut off, a zone takes the price that `truncation_pricing` gives its sub-region.

        max(zone's price, sub-region's price at the cut)

    Reading: MISO's slides show one zone. A zone that its LCR or CIL holds higher keeps its own price, and so does
    one that its CEL holds down.

    >>> truncated_price(22.0, truncated_subregion_price=50.0, at_cel=False)
    50.0
    >>> truncated_price(22.0, truncated_subregion_price=50.0, at_cel=True)
    22.0
    """
    if at_cel:
        return zone_price
    return max(zone_price, truncated_subregion_price)


def price_cap(top_of_curve: float, dearest_cleared_offer: float) -> float:
    """No ACP is above the top of the highest curve that applies to its zone.

        max(top of the curve, the zone's dearest cleared offer)

    Section 7.1. Reading: curves that add do not add their caps, and the cap never undercuts an offer that cleared.

    >>> price_cap(top_of_curve=80.0, dearest_cleared_offer=95.0)
    95.0
    """
    return max(top_of_curve, dearest_cleared_offer)


def capped_price(price: float, cap: float) -> float:
    """A price lies between $0 and its cap. Only a linked offer that a CEL holds back can push a dual below $0.

    >>> capped_price(180.0, cap=100.0)
    100.0
    """
    return min(max(price, 0.0), cap)


def shortage_days(season_days: int, days_of_short_seasons: Sequence[int], shortage_pricing: str) -> int:
    """The days over which a shortage pays CONE: those of all its short seasons, or from 2025/26 those of each.

    Reading, from MISO's results for 2024/25 and from press reports on its rules for 2025/26.

    >>> shortage_days(91, days_of_short_seasons=[91, 92], shortage_pricing="annual_cap")
    183
    >>> shortage_days(91, days_of_short_seasons=[91, 92], shortage_pricing="seasonal_cone")
    91
    """
    if shortage_pricing == "annual_cap":
        return sum(days_of_short_seasons)
    return season_days


def shortage_price(cone_usd_mw_year: float, short_days: int, subregion_acp: float) -> float:
    """A zone that misses its LCR pays its annual CONE over its short days, and no less than its sub-region.

        max(CONE / short days, sub-region's ACP)

    Section 7.1 names LCR shortages only. Reading: a missed CIL counts too. It is the same lack of local MW, and an
    LCR is itself a need less what can be imported, so the label on the limit should not decide the price.

    >>> round(shortage_price(131_725, short_days=183, subregion_acp=15.0), 2)
    719.81
    """
    return max(cone_usd_mw_year / short_days, subregion_acp)


def subregion_shortage_price(cones_usd_mw_year: Sequence[float], short_days: int) -> float:
    """Under vertical demand, a sub-region that clears below its requirement is priced at its lowest zonal CONE.

        min(CONE) / short days

    Reading, from 2022/23, when Zones 1 to 7 all took the lowest of their CONEs.

    >>> subregion_shortage_price([91_250, 109_500], short_days=365)
    250.0
    """
    return min(cones_usd_mw_year) / short_days


def annually_capped_prices(acp: Floats, subregion_acp: Floats, days: Floats, cone_usd_mw_year: float) -> Floats:
    """A zone that is short in some season pays at most 1.75 times CONE over the year. Each array is by season.

        sum(ACP x days) <= 1.75 x CONE

    Section 7.1. Reading: the part of each ACP above its sub-region's shrinks by one factor, until the year fits or
    that part is gone. Here $200,000 is $25,000 too much, which is a quarter of what lies above the sub-region.

    >>> acp = np.array([1200.0, 800.0])
    >>> annually_capped_prices(acp, np.array([200.0, 800.0]), np.array([100.0, 100.0]), 100_000).tolist()
    [950.0, 800.0]
    """
    premium = np.maximum(acp - subregion_acp, 0.0)
    premium_usd = math.fsum(premium * days)
    excess_usd = math.fsum(acp * days) - ANNUAL_CAP_OF_CONE * cone_usd_mw_year
    if excess_usd <= 0 or premium_usd == 0:
        return acp
    return acp - premium * min(excess_usd / premium_usd, 1.0)


@dataclass(frozen=True)
class ClearedSeason:
    """A solved season, and each zone's price after each rule in turn."""

    solved: SolvedSeason
    price_cap: Floats
    capped_price: Floats
    shortage_price: Floats
    acp: Floats
    subregion_acp: Floats
    """Each sub-region's price after the cap and any shortage of its own."""
    subregion_short: Flags
    short: Flags
    """Zones priced by a shortage rule."""
    shortage_cone: Floats
    """With `shortage_days`, the CONE that a short local zone spreads, and over how many days. NaN in any other."""
    shortage_days: Floats
    covered_loss: Floats | None = None
    """Where seasons are linked: the $/MW-day of each segment's loss that its other seasons pay for."""

    @property
    def annually_capped(self) -> Flags:
        return self.acp < self.shortage_price - SOME_PRICE

    @property
    def truncation_priced(self) -> Flags:
        return self.capped_price > np.maximum(self.solved.zone_price, 0.0) + SOME_PRICE

    @property
    def acp_range(self) -> tuple[Floats, Floats]:
        """The lowest and highest ACP that fit the awards. A price that a rule sets has no range."""
        set_by_rule = self.short | self.annually_capped | self.truncation_priced
        low = self.solved.price_range.low
        high = np.minimum(self.solved.price_range.high, self.price_cap)
        return (
            np.where(set_by_rule | (low > self.acp - SOME_PRICE), self.acp, low),
            np.where(set_by_rule | (high < self.acp + SOME_PRICE), self.acp, high),
        )


def apply_price_rules(year: Sequence[SolvedSeason], settings: Settings) -> list[ClearedSeason]:
    """Local zones and sub-regions are the same in every season, which lets the rules look across the year."""
    seasons = [_with_price_cap(solved, settings) for solved in year]
    if any(season.short.any() for season in seasons):
        shortage_pricing = settings.rule_set.shortage_pricing
        seasons = [_with_shortage_prices(season, seasons, shortage_pricing) for season in seasons]
        if shortage_pricing == "annual_cap":
            seasons = _with_annual_cap(seasons)
    if settings.link_seasons:
        covered = covered_losses([solved.auction for solved in year], [season.acp for season in seasons])
        seasons = [replace(season, covered_loss=loss) for season, loss in zip(seasons, covered, strict=True)]
    return seasons


def _with_price_cap(solved: SolvedSeason, settings: Settings) -> ClearedSeason:
    """The season after truncation and the cap, with its shortages marked but not yet priced."""
    zones = solved.auction.zones
    subregion_price = solved.subregion_price + solved.truncation_lift
    zone_price = solved.zone_price.tolist()
    if solved.truncation_lift.any():
        at_cut = zones.weighted(subregion_price)
        for zone in np.flatnonzero(zones.weighted(solved.truncation_lift) > 0):
            zone_price[zone] = truncated_price(zone_price[zone], at_cut[zone], at_cel=solved.zonal_adder[zone] < 0)

    top_of_curve = zones.highest(solved.demand.price_cap).tolist()
    cap = list(map(price_cap, top_of_curve, _dearest_cleared_offers(solved)))
    price = snapped(np.array(list(map(capped_price, zone_price, cap))))

    subregion_short = np.zeros(len(zones.subregions), dtype=bool)
    short = solved.shortfall_mw > SOME_MW
    if settings.demand == "vertical":
        subregion_short = solved.final_prmr_mw < solved.auction.subregion_sought_mw - SOME_MW
        short |= zones.weighted(subregion_short.astype(np.float64)) > 0

    no_shortage = np.full(len(zones), np.nan)
    return ClearedSeason(
        solved=solved,
        price_cap=np.array(cap),
        capped_price=price,
        shortage_price=price,
        acp=price,
        subregion_acp=snapped(np.minimum(subregion_price, solved.demand.price_cap)),
        subregion_short=subregion_short,
        short=short,
        shortage_cone=no_shortage,
        shortage_days=no_shortage,
    )


def _dearest_cleared_offers(solved: SolvedSeason) -> list[float]:
    """By zone. It is $0 where nothing cleared."""
    offers = solved.offers
    dearest = np.zeros(len(solved.zone_price))
    np.maximum.at(dearest, offers.zone, np.where(solved.award_mw > SOME_MW, offers.price, 0.0))
    return list(dearest.tolist())


def _with_shortage_prices(season: ClearedSeason, year: Sequence[ClearedSeason], shortage_pricing: str) -> ClearedSeason:
    auction = season.solved.auction
    zones = auction.zones
    local_cone = zones.cone_usd_mw_year[zones.local]

    subregion_acp = season.subregion_acp.copy()
    for subregion in np.flatnonzero(season.subregion_short):
        short_seasons = [other.solved.auction.days for other in year if other.subregion_short[subregion]]
        subregion_acp[subregion] = subregion_shortage_price(
            local_cone[zones.subregion == subregion].tolist(),
            shortage_days(auction.days, short_seasons, shortage_pricing),
        )

    price = season.capped_price.copy()
    cone = season.shortage_cone.copy()
    days = season.shortage_days.copy()
    for zone in np.flatnonzero(season.short & zones.local):
        subregion = zones.subregion[zone]
        if season.solved.shortfall_mw[zone] > SOME_MW:
            cone[zone] = local_cone[zone]
        else:  # only its sub-region is short
            cone[zone] = local_cone[zones.subregion == subregion].min()
        short_seasons = [other.solved.auction.days for other in year if other.short[zone]]
        days[zone] = shortage_days(auction.days, short_seasons, shortage_pricing)
        # Reading: a short sub-region is no floor, since it may spread its CONE over fewer days than this zone does.
        floor = 0.0 if season.subregion_short[subregion] else subregion_acp[subregion]
        price[zone] = shortage_price(cone[zone], days[zone], floor)

    # Reading: an external zone has no CONE, so it follows its sub-regions by weight.
    price = snapped(np.where(season.short & ~zones.local, zones.weighted(subregion_acp), price))
    return replace(
        season,
        shortage_price=price,
        acp=price,
        subregion_acp=snapped(subregion_acp),
        shortage_cone=cone,
        shortage_days=days,
    )


def _with_annual_cap(year: Sequence[ClearedSeason]) -> list[ClearedSeason]:
    zones = year[0].solved.auction.zones
    days = np.array([season.solved.auction.days for season in year], dtype=np.float64)
    acp_by_season = [season.acp.copy() for season in year]
    for zone, subregion in enumerate(zones.subregion):
        if not any(season.short[zone] for season in year):
            continue
        prices = annually_capped_prices(
            acp=np.array([season.acp[zone] for season in year]),
            subregion_acp=np.array([season.subregion_acp[subregion] for season in year]),
            days=days,
            cone_usd_mw_year=zones.cone_usd_mw_year[zone],
        )
        for acp, price in zip(acp_by_season, snapped(prices), strict=True):
            acp[zone] = price
    return [replace(season, acp=acp) for season, acp in zip(year, acp_by_season, strict=True)]
