"""Read from a posted year which zones and sub-regions were short, and what the annual cap took off their prices.

A posting does not say. All of this is our reading of its MW and prices, by the rules in auction/clearing.
"""

import itertools
import math
from collections.abc import Mapping, Sequence

import numpy as np

from pra.arrays import Flags, Floats
from pra.auction.case.tolerances import HALF_A_CENT, HALF_A_TENTH_MW
from pra.auction.clearing import administrative as rules
from pra.posting.fitted_zone import FLOORS, FittedZone
from pra.posting.posted_auction import PostedAuction
from pra.posting.record import ROUNDING_PRICE, WHOLE_MW_ROUNDING

_MOST_SEASONS_COMBINED = 8
Prices = Mapping[str, float]
"""By sub-region."""


def is_shortage_price(price: float, cone_usd_mw_year: float, days: int, other_days: Sequence[int]) -> bool:
    """Whether a price is CONE over its season's days, alone or with those of other seasons.

    >>> is_shortage_price(719.81, 131_725, days=91, other_days=[92, 90, 92])
    True
    """
    others = other_days[:_MOST_SEASONS_COMBINED]
    added_days = {sum(some) for count in range(len(others) + 1) for some in itertools.combinations(others, count)}
    return any(abs(price - cone_usd_mw_year / (days + added)) <= ROUNDING_PRICE for added in added_days)


def mark_shortages(year: Sequence[PostedAuction]) -> None:
    for season in year:
        for zone in season.local:
            zone.is_short = _misses_its_floor(zone, season, year)
    for name in year[0].posted.zones:
        _mark_other_short_seasons(_through_the_year(name, year), year)
    short_by_season = [_short_subregions(season, year) for season in year]
    for season, short in zip(year, short_by_season, strict=True):
        for name in short:
            short_days = [other.auction.days for other, some in zip(year, short_by_season, strict=True) if name in some]
            season.short_subregions[name] = rules.subregion_shortage_price(
                [zone.cone_usd_mw_year for zone in season.inside(name)],
                rules.shortage_days(season.auction.days, short_days, season.settings.rule_set.shortage_pricing),
            )
            for zone in season.inside(name):
                zone.is_short = True
                zone.final_prmr_mw = zone.initial_prmr_mw


def _other_days(season: PostedAuction, year: Sequence[PostedAuction]) -> list[int]:
    return [other.auction.days for other in year if other is not season]


def _misses_its_floor(zone: FittedZone, season: PostedAuction, year: Sequence[PostedAuction]) -> bool:
    """A zone is short if it is well below its LCR or CIL, or a little below at a price that a shortage explains."""
    missed = [limit for limit in FLOORS if zone.breach_mw(limit) > 0]
    if not missed:
        return False
    if not all(zone.is_near(limit) for limit in missed):
        return True
    if is_shortage_price(zone.acp, zone.cone_usd_mw_year, season.auction.days, _other_days(season, year)):
        return True
    return _may_be_short(zone) and _reaches_annual_cap(_through_the_year(zone.name, year), year)


def _may_be_short(zone: FittedZone) -> bool:
    """Whether it is below its LCR or CIL by more than the rounding of the two figures."""
    return any(zone.breach_mw(limit) > 2 * HALF_A_TENTH_MW for limit in FLOORS)


def _mark_other_short_seasons(zones: Sequence[FittedZone], year: Sequence[PostedAuction]) -> None:
    """A shortage price below CONE over the days that are known to be short shows that another season was short too."""
    if year[0].settings.rule_set.shortage_pricing != "annual_cap" or not any(zone.is_short for zone in zones):
        return
    lowest_price = min(zone.acp for zone in zones if zone.is_short)
    short_days = sum(season.auction.days for zone, season in zip(zones, year, strict=True) if zone.is_short)
    doubtful = [index for index, zone in enumerate(zones) if not zone.is_short and _may_be_short(zone)]
    for index in sorted(doubtful, key=lambda index: -zones[index].acp):
        if lowest_price < zones[index].cone_usd_mw_year / short_days - ROUNDING_PRICE:
            zones[index].is_short = True
            short_days += year[index].auction.days


def _short_subregions(season: PostedAuction, year: Sequence[PostedAuction]) -> list[str]:
    """Under vertical demand, where the committed MW are less than the requirement.

    A zone that meets its own limits shows its sub-region's shortage by its price. Where every zone misses them, only
    the MW can tell.
    """
    missing_mw = sum(zone.initial_prmr_mw for zone in season.local) - season.committed_mw
    if not season.is_vertical or missing_mw <= 0:
        return []
    short = []
    untold = []
    for name in season.subregions:
        zones = season.inside(name)
        lowest_cone = min(zone.cone_usd_mw_year for zone in zones)
        prices = [zone.acp for zone in zones if not zone.is_short]
        if any(
            is_shortage_price(price, lowest_cone, season.auction.days, _other_days(season, year)) for price in prices
        ):
            short.append(name)
        elif not prices:
            untold.append(name)
    if _posted_gap_mw(season.local):
        return short + [name for name in untold if _posted_gap_mw(season.inside(name))]
    if missing_mw <= WHOLE_MW_ROUNDING * len(season.local):
        return short
    return short + [name for name in untold if not short or not _can_be_met(name, short, season)]


def _posted_gap_mw(zones: Sequence[FittedZone]) -> float:
    """How far the posted Final PRMR is below Initial PRMR, if that is more than their rounding."""
    gap_mw = sum(zone.initial_prmr_mw - zone.final_prmr_mw for zone in zones)
    return gap_mw if gap_mw > HALF_A_TENTH_MW * len(zones) else 0.0


def _can_be_met(subregion: str, short: Sequence[str], season: PostedAuction) -> bool:
    """Whether the ERZ and imports could make up what a sub-region lacks, after it has sent all it can to short ones."""
    transfers = season.auction.transfers
    limit_mw = np.nan_to_num(transfers.limit_mw, nan=math.inf)
    is_short = np.isin(season.subregions, short)
    index = season.subregions.index(subregion)
    import_mw = limit_mw[(transfers.sink == index) & ~is_short[transfers.source]].sum()
    export_mw = limit_mw[(transfers.source == index) & is_short[transfers.sink]].sum()
    return bool(season.surplus_mw(subregion) + season.erz_mw + import_mw >= export_mw)


def _through_the_year(name: str, year: Sequence[PostedAuction]) -> list[FittedZone]:
    return [zone for season in year for zone in season.local if zone.name == name]


def _reaches_annual_cap(zones: Sequence[FittedZone], year: Sequence[PostedAuction]) -> bool:
    """Whether one zone's posted prices come to 1.75 x CONE or more, in a year whose rules have that cap."""
    if year[0].settings.rule_set.shortage_pricing != "annual_cap":
        return False
    paid_usd = sum((zone.acp + HALF_A_CENT) * season.auction.days for zone, season in zip(zones, year, strict=True))
    return paid_usd >= rules.ANNUAL_CAP_OF_CONE * zones[0].cone_usd_mw_year


def annual_cap_cuts(year: Sequence[PostedAuction], prices: Sequence[Prices]) -> list[dict[str, float]] | None:
    """By season and zone: what the annual cap took off a price that an offer set.

    None if these sub-regional prices do not give every zone that is ever short its posted prices.
    """
    cuts: list[dict[str, float]] = [{} for _ in year]
    days = np.array([season.auction.days for season in year], dtype=float)
    for name in year[0].posted.zones:
        zones = _through_the_year(name, year)
        is_short = np.array([zone.is_short for zone in zones])
        if not is_short.any():
            continue
        subregion = next(iter(zones[0].weights))
        subregion_acp = np.array([season.capped(some)[subregion] for season, some in zip(year, prices, strict=True)])
        posted_acp = np.array([zone.acp for zone in zones])
        uncapped = np.where(is_short, _shortage_prices(zones, year, subregion_acp), posted_acp)
        acp = uncapped
        if _reaches_annual_cap(zones, year):
            uncapped = _before_annual_cap(posted_acp, subregion_acp, uncapped, is_short)
            acp = rules.annually_capped_prices(uncapped, subregion_acp, days, zones[0].cone_usd_mw_year)
        is_above_offer_cap = ~is_short & (uncapped > [zone.cap + HALF_A_CENT for zone in zones])
        if is_above_offer_cap.any() or np.abs(acp - posted_acp).max() > ROUNDING_PRICE:
            return None
        for season in np.flatnonzero(~is_short & (uncapped > posted_acp)):
            cuts[season][name] = float(uncapped[season] - posted_acp[season])
    return cuts


def _shortage_prices(zones: Sequence[FittedZone], year: Sequence[PostedAuction], subregion_acp: Floats) -> Floats:
    """One zone's price in each season, were it short then, before the annual cap."""
    short_days = [season.auction.days for zone, season in zip(zones, year, strict=True) if zone.is_short]
    prices = []
    for zone, season, floor in zip(zones, year, subregion_acp.tolist(), strict=True):
        subregion = next(iter(zone.weights))
        cone = zone.cone_usd_mw_year
        if subregion in season.short_subregions:
            floor = 0.0
            if not any(zone.breach_mw(limit) > 0 for limit in FLOORS):
                cone = min(other.cone_usd_mw_year for other in season.inside(subregion))
        days = rules.shortage_days(season.auction.days, short_days, season.settings.rule_set.shortage_pricing)
        prices.append(rules.shortage_price(cone, days, floor))
    return np.array(prices)


def _before_annual_cap(posted_acp: Floats, subregion_acp: Floats, shortage_price: Floats, is_short: Flags) -> Floats:
    """Undo the annual cap, which keeps one share of each premium over the sub-region. A short season shows that share.

        kept = (posted - sub-region's) / (shortage price - sub-region's)
        price before the cap = sub-region's + (posted - sub-region's) / kept

    >>> posted_acp, subregion_acp, shortage_price = np.array([[950.0, 500], [200, 200], [1200, 0]])
    >>> _before_annual_cap(posted_acp, subregion_acp, shortage_price, is_short=np.array([True, False]))
    array([1200.,  600.])
    """
    premium = np.maximum(posted_acp - subregion_acp, 0.0)
    shortage_premium = np.maximum(shortage_price - subregion_acp, 0.0)[is_short].sum()
    if shortage_premium <= ROUNDING_PRICE or premium[is_short].sum() <= ROUNDING_PRICE:
        return np.where(is_short, shortage_price, posted_acp)
    kept = min(premium[is_short].sum() / shortage_premium, 1.0)
    set_by_offer = np.where(premium > ROUNDING_PRICE, (subregion_acp + premium / kept).round(2), posted_acp)
    return np.where(is_short, shortage_price, set_by_offer)
