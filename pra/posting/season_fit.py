"""Fit a posted year, so that the auction's rules give its prices and MW. docs/posting.md has the same steps in words.

1. The totals must agree with their zones (totals.py).
2. The MW and prices show which zones and sub-regions were short (shortages.py).
3. Each sub-region gets the price that needs the least adjustment (prices.py).
4. In each season, the requirement is rounded to the committed MW, the zonal limits are made to bind where prices
   separate (limits.py), the ERZ and the transfers are balanced (erz.py, transfers.py), and the curves are moved
   (curves.py).
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pra.auction.case.auction import Auction, Curve
from pra.errors import InputError
from pra.posting.curves import fit_curves
from pra.posting.erz import Split, erz_parts, splits_by_price, usual_split, weighted_price
from pra.posting.fitted_zone import FittedZone
from pra.posting.inputs import PostedSeason, Posting
from pra.posting.limits import fit_limits, is_apart
from pra.posting.posted_auction import PostedAuction
from pra.posting.prices import possible_prices
from pra.posting.record import ROUNDING_PRICE, Record
from pra.posting.shortages import Prices, annual_cap_cuts, mark_shortages
from pra.posting.totals import check_totals, match_requirement, round_requirement
from pra.posting.transfers import Balance, balance, note_limits, why_unbalanced
from pra.tables.table import Notes
from pra.tables.words import usd

_MOST_YEARS_TRIED = 2000
"""How many combinations of the seasons' sub-regional prices are held against the annual cap."""
_MOST_READINGS = 12
"""And how many of those that pass are built and cleared, before a posting is refused."""


@dataclass(frozen=True)
class FittedSeason:
    posted: PostedSeason
    auction: Auction
    """As it was posted, with no offers."""
    local_zones: list[FittedZone]
    external_zones: list[FittedZone]
    curves: dict[str, Curve]
    transfer_limit_mw: list[float]
    split: Split

    @property
    def zones(self) -> list[FittedZone]:
        return [*self.local_zones, *self.external_zones]


class _Trouble(NamedTuple):
    """What it takes to fit a season at some sub-regional prices, the weightiest first."""

    warnings: float
    moved_mw: float


def read_year(posting: Posting) -> list[PostedAuction]:
    """Steps 1 and 2."""
    notes = Notes()
    year = []
    for posted, auction in zip(posting.seasons, posting.case.auctions, strict=True):
        check_totals(posted, auction, notes)
        year.append(PostedAuction.of(posted, auction, posting.case.settings))
    notes.raise_problems()
    mark_shortages(year)
    return year


def readings(posting: Posting, year: Sequence[PostedAuction]) -> list[Sequence[Prices]]:
    """Step 3: sub-regional prices for each season that give short zones their posted prices, the least trouble first.

    If there are none, it is the likeliest prices, with which the fit can say what is wrong.
    """
    ranked = [_ranked_prices(posting, season) for season in year]
    ranks = itertools.islice(itertools.product(*(range(len(some)) for some in ranked)), _MOST_YEARS_TRIED)
    combined = ([some[rank] for some, rank in zip(ranked, chosen, strict=True)] for chosen in sorted(ranks, key=sum))
    fitting = (prices for prices in combined if annual_cap_cuts(year, prices) is not None)
    return list(itertools.islice(fitting, _MOST_READINGS)) or [[some[0] for some in ranked]]


def fit_seasons(
    posting: Posting, year: Sequence[PostedAuction], prices: Sequence[Prices], record: Record
) -> list[FittedSeason]:
    """Step 4, for one reading."""
    year = [season.copy() for season in year]
    _undo_annual_cap(year, prices, record)

    # A season with separate prices shows how the ERZ is split, so it goes first and the others follow its split.
    order = sorted(range(len(year)), key=lambda index: not _are_separate(prices[index]))
    split = usual_split(year[0].auction)
    fitted = {}
    notes = Notes()
    for index in order:
        try:
            fitted[index] = _fit_season(posting, year[index], prices[index], split, record)
        except InputError as refusal:
            notes.problems += refusal.problems
        else:
            split = next(iter(fitted.values())).split
    notes.raise_problems()
    return [fitted[index] for index in range(len(year))]


def _are_separate(prices: Prices) -> bool:
    return max(prices.values()) - min(prices.values()) > ROUNDING_PRICE


def _ranked_prices(posting: Posting, season: PostedAuction) -> list[dict[str, float]]:
    """The prices at which a season can be fitted, the least trouble first. If there are none, the likeliest."""
    possible = possible_prices(season)
    if len(possible) == 1:
        return possible
    troubles = [_trouble(posting, season.copy(), prices) for prices in possible]
    order = sorted(range(len(possible)), key=troubles.__getitem__)
    return [possible[index] for index in order if troubles[index].warnings < math.inf] or possible[:1]


def _trouble(posting: Posting, season: PostedAuction, prices: Prices) -> _Trouble:
    record = Record()
    try:
        _fit_season(posting, season, prices, usual_split(season.auction), record)
    except InputError:
        return _Trouble(warnings=math.inf, moved_mw=math.inf)
    return _Trouble(warnings=len(record.warnings) + record.large_moves, moved_mw=round(record.moved_mw))


def _undo_annual_cap(year: Sequence[PostedAuction], prices: Sequence[Prices], record: Record) -> None:
    """Where the annual cap lowered a price that an offer set, that offer must stand at the price before the cap."""
    for season, cuts in zip(year, annual_cap_cuts(year, prices) or (), strict=False):
        for zone in season.local:
            if zone.name in cuts:
                zone.cut_by_annual_cap = cuts[zone.name]
                why = f"The zone is short in another season, and the annual cap lowers this to {usd(zone.acp)}."
                record.fitted(season.season, zone.name, "price before the annual cap", zone.price, "$/MW-day", why)


def _fit_season(posting: Posting, season: PostedAuction, prices: Prices, usual: Split, record: Record) -> FittedSeason:
    notes = Notes()
    _note_unposted_prices(season, prices, record)
    match_requirement(season, record, notes)
    found = _best_balance(season, prices, usual)
    if found is not None:
        for name, gap_mw in found.rounding_mw.items():
            round_requirement(season, name, gap_mw, record)
    for zone in season.local:
        fit_limits(zone, weighted_price(zone.weights, prices), season.price_cap(zone), season.season, record, notes)
    notes.raise_problems()
    if found is None:
        raise InputError(why_unbalanced(season, prices, posting.case.tables["transfer_limits"].source))
    note_limits(season, found, record)

    external = [*season.external, *erz_parts(season, found.split, prices, record, notes)]
    for zone in external:
        price = weighted_price(zone.weights, prices)
        if math.isnan(zone.acp):
            zone.acp = min(price, season.price_cap(zone))
        zone.is_short = not season.short_subregions.keys().isdisjoint(zone.weights)
        fit_limits(zone, price, season.price_cap(zone), season.season, record, notes)
    notes.raise_problems()
    curves = fit_curves(season, prices, posting.case.tables["demand_curves"].source, record)
    _mark_marginal_offers([*season.local, *external], curves.price_setting)
    return FittedSeason(
        posted=season.posted,
        auction=season.auction,
        local_zones=season.local,
        external_zones=external,
        curves=curves.curves,
        transfer_limit_mw=found.limit_mw,
        split=found.split,
    )


def _note_unposted_prices(season: PostedAuction, prices: Prices, record: Record) -> None:
    for name, price in prices.items():
        if price > season.price_caps[name] + ROUNDING_PRICE:
            why = "Its curves add up to more than their price cap, so this is not posted. It fits the posted MW."
            record.fitted(season.season, name, "price before the cap", price, "$/MW-day", why)
        elif name not in season.short_subregions and all(is_apart(zone, price) for zone in season.inside(name)):
            why = "Each of its zones is short or at a limit, so its own price is not posted. This one fits."
            record.fitted(season.season, name, "price of the sub-region", price, "$/MW-day", why)


def _best_balance(season: PostedAuction, prices: Prices, usual: Split) -> Balance | None:
    balances = (balance(season, prices, split) for split in splits_by_price(season.erz, prices, usual))
    return min(filter(None, balances), key=lambda some: round(some.moved_mw), default=None)


def _mark_marginal_offers(zones: Sequence[FittedZone], set_by_curve: set[str]) -> None:
    """Where no sloped curve sets a sub-region's price, an offer must, in a zone that is free to follow it.

    If the sub-region has no such zone, an external zone that it shares with another sub-region takes the offer.
    """
    free = [zone for zone in zones if not (zone.is_short or zone.held_by or zone.is_capped)]
    with_own_zone = {name for zone in free if len(zone.weights) == 1 for name in zone.weights}
    for zone in free:
        unset = zone.weights.keys() - set_by_curve
        if len(zone.weights) > 1:
            unset -= with_own_zone
        zone.needs_marginal_offer |= bool(unset)
