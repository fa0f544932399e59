"""Explain a zone's price: it is its sub-region's, unless a zonal limit binds or the zone is short."""

import math

from pra.auction.case.tolerances import FLOAT_ERROR, HALF_A_CENT
from pra.posting.fitted_zone import CEILINGS, FLOORS, FittedZone
from pra.posting.record import ROUNDING_MW, ROUNDING_PRICE, Record
from pra.tables.spelling import quoted
from pra.tables.table import Notes
from pra.tables.words import mw, usd


def is_apart(zone: FittedZone, subregion_price: float) -> bool:
    return abs(zone.acp - subregion_price) > ROUNDING_PRICE


def separating_limit(zone: FittedZone, subregion_price: float) -> str | None:
    """The limit that can hold a zone apart: its LCR or CIL if it is dearer, and its CEL if it is cheaper.

    It is the given limit that is nearest to binding, or else one that is not given.
    """
    kinds = FLOORS if zone.acp > subregion_price else CEILINGS
    possible = [limit for limit in kinds if limit in zone.limits and zone.binding_mw(limit) >= 0]
    near = [limit for limit in possible if zone.is_near(limit)]
    if near:
        return min(near, key=lambda limit: abs(zone.breach_mw(limit)))
    return next((limit for limit in possible if math.isnan(zone.limits[limit])), None)


def is_held_by_posted_limit(zone: FittedZone, subregion_price: float) -> bool:
    limit = separating_limit(zone, subregion_price)
    return limit is not None and not math.isnan(zone.limits[limit])


def is_held_by_cap(zone: FittedZone, subregion_price: float, price_cap: float) -> bool:
    """Such a zone is at the cap, or at its dearest cleared offer if that is higher."""
    return not zone.is_short and price_cap - HALF_A_CENT <= zone.acp < subregion_price - ROUNDING_PRICE


def fit_limits(
    zone: FittedZone, subregion_price: float, price_cap: float, season: str, record: Record, notes: Notes
) -> None:
    """Make the limit that separates a zone's price bind exactly, and ease any other that its MW pass a little."""
    if zone.is_short:
        if zone.is_near("cel_mw") and zone.posted["offered_mw"] > zone.committed_mw + ROUNDING_MW:
            zone.is_stranded = True
            _make_bind(zone, "cel_mw", season, record, "It must bind for MW to go uncleared in a shortage.")
        return
    if is_held_by_cap(zone, subregion_price, price_cap):
        zone.is_capped = True
        zone.needs_marginal_offer = zone.acp > price_cap + HALF_A_CENT
    elif not is_apart(zone, subregion_price):
        _round_to_subregion(zone, subregion_price, season, record)
    elif limit := separating_limit(zone, subregion_price):
        zone.held_by = limit
        zone.needs_marginal_offer = True
        _make_bind(zone, limit, season, record, f"It must bind for the zone to clear at {usd(zone.acp)}.")
    else:
        side = "above its LCR and inside its CIL" if zone.acp > subregion_price else "inside its CEL"
        notes.problems.append(
            f"{zone.posted.cells['acp']}: {quoted(zone.name)} is at {usd(zone.acp)} in {season} and the rest of its "
            f"sub-region is at {usd(subregion_price)}, but its {mw(zone.committed_mw)} are well {side}, so nothing "
            "separates its price. Check its price, committed MW and limits against MISO's posting."
        )
    for limit in zone.limits:
        if zone.breach_mw(limit) > FLOAT_ERROR:
            _ease(zone, limit, season, record, notes)


def _round_to_subregion(zone: FittedZone, subregion_price: float, season: str, record: Record) -> None:
    if abs(zone.acp - subregion_price) > HALF_A_CENT and zone.initial_prmr_mw:
        why = (
            f"It is posted at {usd(zone.acp)} beside {usd(subregion_price)} in its sub-region, "
            "with no limit between them."
        )
        record.rounding(season, zone.name, "price", subregion_price - zone.acp, "$/MW-day", why)
    zone.acp = subregion_price


def _ease(zone: FittedZone, limit: str, season: str, record: Record, notes: Notes) -> None:
    if zone.is_near(limit):
        _make_bind(zone, limit, season, record, "The posted MW pass it. pra counts limits from Initial PRMR.")
    else:
        notes.problems.append(
            f"{zone.posted.cells[limit]}: the {mw(zone.committed_mw)} committed in {quoted(zone.name)} pass this "
            f"limit by {mw(zone.breach_mw(limit))} in {season}. Check both against MISO's posting."
        )


def _make_bind(zone: FittedZone, limit: str, season: str, record: Record, why: str) -> None:
    label = limit.removesuffix("_mw").upper()
    given_mw = zone.limits[limit]
    binding_mw = round(zone.binding_mw(limit), 9)
    zone.limits[limit] = binding_mw
    if math.isnan(given_mw):
        record.fitted(season, zone.name, label, binding_mw, "MW", f"It is not given. {why}")
        record.warnings.append(
            f"In {season}, only a limit can separate the price of {zone.name}, so it was given an {label} of "
            f"{mw(binding_mw)}. If MISO posted its limits, add them."
        )
    else:
        record.adjust(season, zone.name, label, by_mw=binding_mw - given_mw, of_mw=zone.initial_prmr_mw, why=why)
