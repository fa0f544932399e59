"""Explain each posted price: as its sub-region's, by a zonal limit that binds, or by a shortage."""

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from pra.auction.case.auction import Auction
from pra.posting.record import ROUNDING_MW, ROUNDING_PRICE, Record
from pra.posting.zonal_table import Posted
from pra.tables.spelling import quoted
from pra.tables.table import Notes
from pra.tables.words import mw, usd

_NEAR_LIMIT_PCT = 0.5
"""A zone within this percent of its PRMR from a limit may have been held by it."""
_MOST_SEASONS_COMBINED = 8


@dataclass
class FittedZone:
    """A zone as it is to clear."""

    name: str
    posted: Posted
    weights: dict[str, float]
    committed_mw: float
    price: float
    cap: float
    initial_prmr_mw: float = 0.0
    final_prmr_mw: float = 0.0
    limits: dict[str, float] = field(default_factory=dict)
    held_by: str = ""
    """The limit that separates its price, or "shortage"."""
    needs_marginal_offer: bool = False
    is_stranded: bool = False
    """Whether its CEL keeps MW from clearing, though its sub-region is short."""
    cone_usd_mw_year: float = math.nan

    @property
    def acp(self) -> float:
        return self.price

    @property
    def is_short(self) -> bool:
        return self.held_by == "shortage"


def is_shortage_price(price: float, cone: float, auction: Auction, year: Sequence[Auction]) -> bool:
    """Whether a price is CONE over this season's days, alone or with those of other seasons."""
    others = [other.days for other in year if other is not auction][:_MOST_SEASONS_COMBINED]
    extra = {sum(some) for n in range(len(others) + 1) for some in itertools.combinations(others, n)}
    return any(abs(price - cone / (auction.days + days)) <= ROUNDING_PRICE for days in extra)


def mark_short(zones: Iterable[FittedZone], auction: Auction, year: Sequence[Auction]) -> None:
    """A zone is short if it is well below its floor, or a little below it at a shortage price."""
    for zone, cone in zip(zones, auction.zones.cone_usd_mw_year.tolist(), strict=False):
        unmet = [limit for limit in ("lcr_mw", "cil_mw") if _passed_mw(zone, limit) > 0]
        priced_short = unmet and is_shortage_price(zone.price, cone, auction, year)
        if priced_short or not all(_is_near(zone, limit) for limit in unmet):
            zone.held_by = "shortage"


def subregion_price(zones: Sequence[FittedZone]) -> float:
    """The posted price that leaves the fewest others to explain. If every zone is short, the lowest."""
    free = [zone for zone in zones if not zone.held_by]
    count = Counter(zone.price for zone in free)

    def cost(price: float) -> tuple[int, int, int, float]:
        apart = [_separating_limit(zone, price) for zone in free if abs(zone.price - price) > ROUNDING_PRICE]
        return apart.count(None), sum(bool(found and math.isnan(found[1])) for found in apart), -count[price], price

    return min(count, key=cost, default=min(zone.price for zone in zones))


def allows(zones: Sequence[FittedZone], price: float) -> bool:
    """Whether a shortage or a posted limit explains each zone that is apart from this price of its sub-region."""

    def explained(zone: FittedZone) -> bool:
        if zone.held_by and zone.price > price:
            return True
        return (found := _separating_limit(zone, price)) is not None and not math.isnan(found[1])

    return all(abs(zone.price - price) > ROUNDING_PRICE and explained(zone) for zone in zones if zone.price != price)


def fit_limits(zone: FittedZone, price: float, season: str, record: Record, notes: Notes) -> None:
    """Make the limit that separates a zone from `price` bind exactly, and ease any other that it passes."""
    cell, gap = zone.posted.cells["acp"], zone.price - price
    if zone.held_by:
        if _is_near(zone, "cel_mw") and zone.posted["offered_mw"] > zone.committed_mw + ROUNDING_MW:
            zone.is_stranded = True
            _move_limit(zone, "cel_mw", season, record, "It must bind for MW to go uncleared in a shortage.")
        return
    if abs(gap) <= ROUNDING_PRICE:
        if abs(gap) > 1e-9 and zone.initial_prmr_mw:
            why = (
                f"It is posted at {usd(zone.price)} beside {usd(price)} in its sub-region, with no limit between them."
            )
            record.rounding(season, zone.name, "price", -gap, "$/MW-day", why)
        zone.price = price
    elif found := _separating_limit(zone, price):
        zone.held_by, zone.needs_marginal_offer = found[0], True
        _move_limit(zone, found[0], season, record, f"It must bind for the zone to clear at {usd(zone.price)}.")
    else:
        side = "above its LCR and inside its CIL" if gap > 0 else "inside its CEL"
        notes.problems.append(
            f"{cell}: {quoted(zone.name)} is at {usd(zone.price)} in {season} and the rest of its sub-region is at "
            f"{usd(price)}, but its {mw(zone.committed_mw)} are well {side}, so nothing separates its price. "
            "Check its price, committed MW and limits against MISO's posting."
        )
    for limit in zone.limits:
        passed_mw = _passed_mw(zone, limit)
        if passed_mw > 1e-9 and _is_near(zone, limit):
            _move_limit(zone, limit, season, record, "The posted MW pass it. pra counts limits from Initial PRMR.")
        elif passed_mw > 1e-9:
            notes.problems.append(
                f"{zone.posted.cells[limit]}: the {mw(zone.committed_mw)} committed in {quoted(zone.name)} pass this "
                f"limit by {mw(passed_mw)} in {season}. "
                "Check both against MISO's posting."
            )


def _needed(zone: FittedZone) -> dict[str, float]:
    """The value at which each limit would bind."""
    import_mw = zone.initial_prmr_mw - zone.committed_mw
    return {"lcr_mw": zone.committed_mw, "cil_mw": import_mw, "cel_mw": -import_mw}


def _passed_mw(zone: FittedZone, limit: str) -> float:
    return (zone.limits[limit] - _needed(zone)[limit]) * (1 if limit == "lcr_mw" else -1)


def _near_mw(zone: FittedZone) -> float:
    return max(ROUNDING_MW, zone.initial_prmr_mw * _NEAR_LIMIT_PCT / 100)


def _is_near(zone: FittedZone, limit: str) -> bool:
    """MISO may count imports and exports from Final PRMR, so any value between the two counts is near."""
    needed_mw = _needed(zone)[limit]
    margin_mw = (zone.final_prmr_mw - zone.initial_prmr_mw) * {"lcr_mw": 0, "cil_mw": 1, "cel_mw": -1}[limit]
    low, high = sorted((needed_mw, needed_mw + margin_mw))
    return low - _near_mw(zone) <= zone.limits.get(limit, math.nan) <= high + _near_mw(zone)


def _separating_limit(zone: FittedZone, price: float) -> tuple[str, float] | None:
    """The limit that can explain a zone's price, and how far it is from binding. That is NaN if it is not given."""
    limits, needed = ("lcr_mw", "cil_mw") if zone.price > price else ("cel_mw",), _needed(zone)
    near = [
        (limit, abs(zone.limits[limit] - needed[limit]))
        for limit in limits
        if _is_near(zone, limit) and needed[limit] >= 0
    ]
    unknown = [(limit, math.nan) for limit in limits if math.isnan(zone.limits.get(limit, 0.0)) and needed[limit] >= 0]
    return min(near, key=lambda found: found[1]) if near else next(iter(unknown), None)


def _move_limit(zone: FittedZone, limit: str, season: str, record: Record, why: str) -> None:
    name, given_mw = limit.removesuffix("_mw").upper(), zone.limits[limit]
    zone.limits[limit] = needed_mw = round(_needed(zone)[limit], 9)
    if math.isnan(given_mw):
        record.fitted(season, zone.name, name, needed_mw, "MW", f"It is not given. {why}")
        record.warnings.append(
            f"In {season}, only a limit can separate the price of {zone.name}, so it was given an {name} of "
            f"{mw(needed_mw)}. If MISO posted its limits, add them."
        )
    else:
        record.adjust(season, zone.name, name, by_mw=needed_mw - given_mw, of_mw=zone.initial_prmr_mw, why=why)
