"""Clearing margins for the first opt-out adder: demand curves laid over past auctions (RBDC white paper, Figure 13)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pra.auction.case.auction import Auction
from pra.auction.case.inputs import Inputs, inputs_from_frames
from pra.auction.case.tolerances import SOME_MW
from pra.auction.clearing.season import SolvedSeason
from pra.auction.clearing.year import clear_seasons
from pra.errors import InputError
from pra.posting.stacks import has_assumed_offers
from pra.tables.columns import SYSTEM
from pra.tables.seasons import season_key
from pra.tables.spelling import listed, quoted

_OF_THE_CURVES = ("curve_shape", "curve_rule")


@dataclass(frozen=True)
class Overlay:
    margins: pd.DataFrame
    """A clearing_margins table."""
    warnings: list[str]


def overlay(curves: Inputs, past_years: Sequence[Inputs]) -> Overlay:
    """Clear each past case again on these curves, and find how far each sub-region clears beyond the PRM."""
    if curves.settings.demand == "vertical":
        raise InputError(f"{curves.settings.name}: its demand is vertical. Give the case that has the demand curves.")
    rows: list[tuple[str, str, str, float]] = []
    warnings: list[str] = []
    for past in past_years:
        _check(past, past_years)
        year = past.settings.planning_year
        donors = [_donor(curves, past, auction) for auction in past.auctions]
        cleared = clear_seasons(_with_curves(past, curves, donors), "highs")
        for donor, season in zip(donors, cleared, strict=True):
            auction = season.solved.auction
            places = zip(auction.zones.subregions, season.solved.final_prmr_mw, auction.subregion_prmr_mw, strict=True)
            for name, final_mw, initial_mw in places:
                if initial_mw > 0:
                    rows.append((donor.season, year, name, beyond_prm_pct(final_mw, initial_mw, auction.prm_pct)))
        warnings += past.warnings
        if sold_out := [season.solved.auction.season for season in cleared if _is_sold_out(season.solved)]:
            warnings.append(
                f"Every offer of {year} clears in {listed(sold_out)}, so the MW on offer set those margins, and not "
                "the curves. Check that the case also holds the offers that did not clear that year."
            )
        if has_assumed_offers(past):
            warnings.append(f"The offers of {year} are in part assumed, so its margins and the adder rest on them.")
    return Overlay(pd.DataFrame(rows, columns=["season", "year", "curve", "margin_pct"]), warnings)


def _is_sold_out(solved: SolvedSeason) -> bool:
    return bool(solved.auction.offers.mw.sum() - solved.award_mw.sum() < SOME_MW)


def beyond_prm_pct(final_prmr_mw: float, initial_prmr_mw: float, prm_pct: float) -> float:
    """In points of PRM, so as a share of the peak.

    >>> beyond_prm_pct(1130, 1100, prm_pct=10)
    3.0
    """
    peak_mw = initial_prmr_mw / (1 + prm_pct / 100)
    return round(100 * (final_prmr_mw - initial_prmr_mw) / peak_mw, 9)


def _check(past: Inputs, past_years: Sequence[Inputs]) -> None:
    name = past.settings.name
    year = past.settings.planning_year
    if not year:
        raise InputError(f"{name}: the adder averages the last three years. Set its planning_year, as in 2023/24.")
    if sum(other.settings.planning_year == year for other in past_years) > 1:
        raise InputError(f"{name}: another past case is for {year} too. Give one for each year.")
    if any(np.isnan(auction.prm_pct) for auction in past.auctions):
        raise InputError(f"{name}, {past.tables['seasons'].source}: a margin is in points of PRM. Enter each prm_pct.")


def _donor(curves: Inputs, past: Inputs, auction: Auction) -> Auction:
    """The season whose curves are used. An annual auction counts as a summer, as in Figure 13."""
    by_name = {season_key(own.season): own for own in curves.auctions}
    wanted = season_key(auction.season)
    if wanted not in by_name and len(past.auctions) == 1 and auction.days >= 365:
        wanted = season_key("summer")
    if wanted not in by_name:
        raise InputError(f"{past.settings.name}: {curves.settings.name} has no curves for {auction.season}. Add them.")
    if set(auction.zones.subregions) != set(by_name[wanted].zones.subregions):
        raise InputError(
            f"{past.settings.name}: its sub-regions are {listed(auction.zones.subregions)}, and those of "
            f"{quoted(curves.settings.name)} are {listed(by_name[wanted].zones.subregions)}. Name them alike."
        )
    return by_name[wanted]


def _with_curves(past: Inputs, curves: Inputs, donors: Sequence[Auction]) -> Inputs:
    """Each curve's MW stretch with Initial PRMR, and its prices stay."""
    points = []
    for auction, donor in zip(past.auctions, donors, strict=True):
        for name, curve in donor.curves.items():
            if not _prmr_mw(donor, name):
                raise InputError(f"{curves.settings.name}: {quoted(name)} has a curve and no load. Give its load.")
            stretch = _prmr_mw(auction, name) / _prmr_mw(donor, name)
            for point, (mw, price) in enumerate(zip(curve.mw, curve.price, strict=True)):
                points.append((name, auction.season, stretch * mw, price, "yes" if point == curve.anchor else None))
    frames = past.frames()
    frames["demand_curves"] = pd.DataFrame(points, columns=["curve", "season", "mw", "price_usd_mw_day", "is_anchor"])
    settings = dict(frames["settings"].to_numpy().tolist()) | {"demand": "curves"}
    settings |= {name: getattr(curves.settings, name) for name in _OF_THE_CURVES}
    frames["settings"] = pd.DataFrame(settings.items(), columns=["setting", "value"])
    if any(curves.tables["transfer_limits"]["zero_because"]):
        frames["transfer_limits"] = frames["transfer_limits"].assign(limit_mw=0.0)
    return inputs_from_frames(frames)


def _prmr_mw(auction: Auction, curve: str) -> float:
    if curve == SYSTEM:
        return float(auction.initial_prmr_mw.sum())
    return float(auction.subregion_prmr_mw[list(auction.zones.subregions).index(curve)])
