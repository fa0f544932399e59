"""The rules that move a price away from its dual: the cap, shortage pricing and the annual cap."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pra.arrays import Flags, Floats, snapped, some
from pra.auction.case.settings import Settings
from pra.auction.case.tolerances import SOME_MW, SOME_PRICE
from pra.auction.clearing.linked_pay import covered_losses
from pra.auction.clearing.season import SolvedSeason

ANNUAL_CAP_OF_CONE = 1.75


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
    """With `shortage_days`, the CONE that a short local zone spreads, and over how many days."""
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
        fixed, span = self.short | self.annually_capped | self.truncation_priced, self.solved.price_range
        acp, low, high = self.acp, span.low, np.minimum(span.high, self.price_cap)
        return (
            np.where(fixed | (low > acp - SOME_PRICE), acp, low),
            np.where(fixed | (high < acp + SOME_PRICE), acp, high),
        )


def apply_price_rules(year: Sequence[SolvedSeason], settings: Settings) -> list[ClearedSeason]:
    seasons = _priced(year, settings)
    if not settings.link_seasons:
        return seasons
    covered = covered_losses([solved.auction for solved in year], [season.acp for season in seasons])
    return [replace(season, covered_loss=loss) for season, loss in zip(seasons, covered, strict=True)]


def _priced(year: Sequence[SolvedSeason], settings: Settings) -> list[ClearedSeason]:
    """Local zones and sub-regions are the same in every season, which lets their days be added up."""
    if all(_needs_no_rule(solved, settings) for solved in year):
        return [_at_its_duals(solved) for solved in year]
    zones, days = year[0].auction.zones, np.array([[solved.auction.days] for solved in year], dtype=np.float64)
    local = int(zones.local.sum())
    subregion_short = np.array([s.final_prmr_mw < s.auction.subregion_sought_mw - SOME_MW for s in year])
    subregion_short &= settings.demand == "vertical"
    zone_short = np.array([s.shortfall_mw[:local] > SOME_MW for s in year]) | subregion_short[:, zones.subregion]

    spread = settings.rule_set.shortage_pricing == "annual_cap"

    def short_days(short: Flags) -> Floats:
        return np.maximum(days, (days * short).sum(axis=0) * spread)

    seasons = [
        _price_season(*facts)
        for facts in zip(year, subregion_short, short_days(subregion_short), short_days(zone_short), strict=True)
    ]
    if spread and zone_short.any():
        return _apply_annual_cap(seasons, days, np.asarray(zone_short.any(axis=0)))
    return seasons


def _needs_no_rule(solved: SolvedSeason, settings: Settings) -> bool:
    """Most seasons need none, and a sweep saves much by seeing that quickly."""
    if settings.demand == "vertical" and (solved.final_prmr_mw < solved.auction.subregion_sought_mw - SOME_MW).any():
        return False
    below_cap = max(*solved.price_range.high.tolist(), solved.system_price) <= min(solved.demand.price_cap.tolist())
    return below_cap and not some(solved.shortfall_mw > SOME_MW) and not (settings.truncation_pct or solved.break_even)


def _at_its_duals(solved: SolvedSeason) -> ClearedSeason:
    price, unused = solved.zone_price, np.empty(0)
    nowhere = np.zeros(len(solved.subregion_price), dtype=bool), np.zeros(len(price), dtype=bool)
    return ClearedSeason(
        solved, solved.price_range.high, price, price, price, solved.subregion_price, *nowhere, unused, unused
    )


def _price_season(
    solved: SolvedSeason, subregion_short: Flags, subregion_days: Floats, zone_days: Floats
) -> ClearedSeason:
    zones, offers = solved.auction.zones, solved.offers
    home, local = zones.subregion, len(zone_days)
    cap, cleared = zones.highest(solved.demand.price_cap), solved.award_mw > SOME_MW
    np.maximum.at(cap, offers.zone[cleared], offers.price[cleared])
    lifted = solved.subregion_price + solved.truncation_lift
    lifts = (zones.weighted(solved.truncation_lift) > 0) & (solved.cel_adder == 0)
    capped = np.minimum(np.maximum(solved.zone_price, zones.weighted(lifted) * lifts), cap)

    own_cone, lowest_cone = zones.cone_usd_mw_year[:local], np.full(len(zones.subregions), np.inf)
    np.minimum.at(lowest_cone, home, own_cone)
    subregion_acp = np.where(subregion_short, lowest_cone / subregion_days, np.minimum(lifted, solved.demand.price_cap))
    own_shortfall = solved.shortfall_mw > SOME_MW
    short = own_shortfall | (zones.weighted(subregion_short.astype(np.float64)) > 0)
    cone = np.where(own_shortfall[:local], own_cone, lowest_cone[home])
    if_short = zones.weighted(subregion_acp)  # which external zones keep
    if_short[:local] = np.maximum(cone / zone_days, np.where(subregion_short, 0.0, subregion_acp)[home])
    price = snapped(np.where(short, if_short, capped))
    return ClearedSeason(
        solved, cap, capped, price, price, snapped(subregion_acp), subregion_short, short, cone, zone_days
    )


def _apply_annual_cap(seasons: list[ClearedSeason], days: Floats, ever_short: Flags) -> list[ClearedSeason]:
    """Shrink the part of each ACP above its sub-region's price by one factor, until the year fits."""
    zones, local = seasons[0].solved.auction.zones, len(ever_short)
    acp = np.array([season.acp[:local] for season in seasons])
    above = np.maximum(acp - np.array([season.subregion_acp[zones.subregion] for season in seasons]), 0.0)
    year, room = np.sort([acp * days, above * days], axis=1).sum(axis=1)  # whatever the order of the seasons
    excess = year - ANNUAL_CAP_OF_CONE * zones.cone_usd_mw_year[:local]
    cut = np.divide(excess, room, out=np.zeros(local), where=ever_short & (room > 0)).clip(0.0, 1.0)
    return [
        replace(season, acp=np.append(snapped(prices), season.acp[local:]))
        for season, prices in zip(seasons, acp - cut * above, strict=True)
    ]
