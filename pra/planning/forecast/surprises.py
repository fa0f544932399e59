"""Hold next year's central case against last year's. Figures that are each in order can still disagree together."""

from collections.abc import Iterator

import numpy as np

from pra.auction.case.auction import Auction, Curve
from pra.auction.case.inputs import Inputs
from pra.planning.forecast.next_year import NextYear
from pra.planning.forecast.slips import OTHER_UNIT_FACTOR, POSSIBLE_FACTOR
from pra.tables.seasons import rows_in
from pra.tables.spelling import listed, quoted
from pra.tables.table import Notes
from pra.tables.words import mw, usd

_LIKELY_MARGIN_POINTS = 5.0
"""The most that MISO's margin has moved in a year, from 2023 to 2025, is about four points."""
_LIKELY_PEAK_PCT = 7.0
_LIKELY_CURVE_PCT = 3.0


def refuse_curves_in_other_units(central: Inputs, coming: NextYear) -> None:
    notes = Notes()
    table = coming.tables["demand_curves"]
    for auction in central.auctions:
        for name, record in _given_curves(coming, auction).items():
            curve = auction.curves[name]
            prmr_mw = _prmr_mw(auction, name)
            if curve.mw.max() * OTHER_UNIT_FACTOR < prmr_mw:
                why = (
                    f"this curve ends at {mw(round(curve.mw.max(), 1))}, but its Initial PRMR in {auction.season} is "
                    f"{mw(round(prmr_mw, 1))}. Enter its points in MW."
                )
                notes.refuse(table, [record], "mw", why)
            cone_usd_mw_day = np.nanmax(auction.zones.cone_usd_mw_year) / auction.days
            if curve.price.max() > POSSIBLE_FACTOR * cone_usd_mw_day:
                why = (
                    f"this curve starts at {usd(curve.price.max())}, but CONE over the days of {auction.season} is "
                    f"{usd(cone_usd_mw_day)}. Enter its prices in $/MW-day."
                )
                notes.refuse(table, [record], "price_usd_mw_day", why)
    notes.raise_problems()


def surprises(last: Inputs, central: Inputs, coming: NextYear) -> Iterator[str]:
    """Each is a caution, since it sets the price and may still be true."""
    yield from _on_missing_requirements(central, coming)
    for before, auction in zip(last.auctions, central.auctions, strict=True):
        yield from _on_margin(before, auction, coming)
        yield from _on_peaks(before, auction, coming)
        yield from _on_curves(before, auction, coming)


def margin_pct(auction: Auction) -> float:
    """The MW that are offered above Initial PRMR."""
    return float(100 * (auction.offers.mw.sum() / auction.initial_prmr_mw.sum() - 1))


def _has_requirement(coming: NextYear, auction: Auction) -> bool:
    by_zone = (coming.of_zone("initial_prmr_mw", auction.season, zone) for zone in auction.zones.names)
    return coming.of_season("initial_prmr_mw", auction.season) is not None or any(one is not None for one in by_zone)


def _on_missing_requirements(central: Inputs, coming: NextYear) -> Iterator[str]:
    without = [auction for auction in central.auctions if not _has_requirement(coming, auction)]
    with_offers = any(coming.of_season("offered_mw", auction.season) is not None for auction in without)
    with_curves = any(_given_curves(coming, auction) for auction in without)
    if with_offers:
        yield (
            "Offered MW are given without the Initial PRMR that goes with them, so the margin rests on last year's "
            "peaks. One percent of error there can move the price by a third. Give both from the same MISO report."
        )
    elif with_curves:
        yield (
            "Demand curves are given without the Initial PRMR that they were drawn for, so supply rests on last "
            "year's peaks. One percent of error there can move the price by a third. Give that Initial PRMR too."
        )


def _on_margin(before: Auction, auction: Auction, coming: NextYear) -> Iterator[str]:
    was_pct = margin_pct(before)
    now_pct = margin_pct(auction)
    if abs(now_pct - was_pct) > _LIKELY_MARGIN_POINTS * coming.years_ahead**0.5 or now_pct < 0 < was_pct:
        yield (
            f"The figures given put the {auction.season} margin of offered MW over Initial PRMR at {now_pct:+.1f}%, "
            f"against {was_pct:+.1f}% last year. That sets the price, so check those two and any supply changes."
        )


def _on_peaks(before: Auction, auction: Auction, coming: NextYear) -> Iterator[str]:
    if coming.of_season("prm_pct", auction.season) is None or not _has_requirement(coming, auction):
        return
    last_peak_mw = before.initial_prmr_mw.sum() / (1 + before.prm_pct / 100)
    peak_mw = auction.initial_prmr_mw.sum() / (1 + auction.prm_pct / 100)
    moved_pct = 100 * (peak_mw / last_peak_mw - 1)
    if abs(moved_pct) > _LIKELY_PEAK_PCT * coming.years_ahead:
        yield (
            f"The PRM and the Initial PRMR that are given for {auction.season} mean that its peak moves by "
            f"{moved_pct:+.0f}%. Check that both are for the same season and year."
        )


def _on_curves(before: Auction, auction: Auction, coming: NextYear) -> Iterator[str]:
    """A given curve should stand about where last year's stood, in shares of its Initial PRMR."""
    shifts_pct = {}
    for name in _given_curves(coming, auction):
        if name in before.curves:
            stretch = _stretch(before.curves[name], auction.curves[name])
            shifts_pct[name] = 100 * (stretch * _prmr_mw(before, name) / _prmr_mw(auction, name) - 1)
    if moved := [name for name, shift_pct in shifts_pct.items() if abs(shift_pct) > _LIKELY_CURVE_PCT]:
        most_pct = max((shifts_pct[name] for name in moved), key=abs)
        curves = f"curve of {quoted(moved[0])} asks" if len(moved) == 1 else f"curves of {listed(moved)} ask"
        yield (
            f"Beside Initial PRMR, the {auction.season} {curves} for {abs(most_pct):.0f}% "
            f"{'more' if most_pct > 0 else 'fewer'} MW than last year at the same price. "
            f"Check that the curves and Initial PRMR are both for {coming.name}."
        )


def _stretch(before: Curve, curve: Curve) -> float:
    """The ratio of their MW, in the middle of the prices that both reach. NaN if they share none."""
    low = max(before.price.min(), curve.price.min())
    high = min(before.price.max(), curve.price.max())
    if low >= high:
        return np.nan
    last_mw, now_mw = (np.interp((low + high) / 2, one.price[::-1], one.mw[::-1]) for one in (before, curve))
    return float(now_mw / last_mw)


def _given_curves(coming: NextYear, auction: Auction) -> dict[str, int]:
    """Each curve that NEXT gives for a season, with the record of its first point."""
    table = coming.tables["demand_curves"]
    first_records: dict[str, int] = {}
    for record in rows_in(table, auction.season).tolist():
        if table["curve"][record] in auction.curves:
            first_records.setdefault(table["curve"][record], record)
    return first_records


def _prmr_mw(auction: Auction, curve: str) -> float:
    """Of the sub-region that has this curve, or else of the System."""
    subregions = auction.zones.subregions
    if curve in subregions:
        return float(auction.subregion_prmr_mw[subregions.index(curve)])
    return float(auction.initial_prmr_mw.sum())
