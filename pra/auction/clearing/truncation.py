"""Price a curve that is cut off, by the three options that MISO weighed in September 2023."""

from dataclasses import replace

import numpy as np

from pra.auction.case.settings import Settings
from pra.auction.case.tolerances import SOME_MW
from pra.auction.clearing.demand import Pieces, truncation_cuts, whole_demand
from pra.auction.clearing.season import SolvedSeason, solve_season


def price_truncation(
    solved: SolvedSeason, settings: Settings, solver: str, uncut: SolvedSeason | None = None
) -> SolvedSeason:
    """The awards stay those of the cut curves. A sub-region that clears at a cut is priced by `truncation_pricing`:

        demand         the curves' price at the cut (option 1)
        intersection   the price that it would have with no cut (option 2)
        supply         the marginal offer's, which the duals already give (option 3)

    `uncut` is the season with no cut, for one that cannot be solved alone.
    """
    if not settings.truncation_pct or settings.truncation_pricing == "supply" or settings.demand == "vertical":
        return solved
    whole = whole_demand(solved.auction, settings)
    cuts = truncation_cuts(solved.auction, settings)
    final_mw = solved.final_prmr_mw
    by_subregion = list(zip(whole.subregions, cuts.subregion_mw, final_mw, strict=True))

    at_cut = np.array([_stops_at_cut(curve, cut_mw, mw) for curve, cut_mw, mw in by_subregion])
    at_cut |= _stops_at_cut(whole.system, cuts.system_mw, final_mw.sum())
    if not at_cut.any():
        return solved

    if settings.truncation_pricing == "intersection":
        uncut = uncut or solve_season(solved.auction, replace(settings, truncation_pct=""), solver)
        price = uncut.subregion_price
    else:
        own_price = np.array([_last_price(curve, cut_mw, mw) for curve, cut_mw, mw in by_subregion])
        price = own_price + _last_price(whole.system, cuts.system_mw, final_mw.sum())
    lift = np.where(at_cut, np.maximum(price - solved.subregion_price, 0.0), 0.0)
    return replace(solved, truncation_lift=lift)


def _stops_at_cut(curve: Pieces, cut_mw: float, cleared_mw: float) -> bool:
    """Whether the auction has reached the cut, and the whole curve would have paid for more."""
    _, price_beyond = curve.prices_at(cut_mw)
    return cleared_mw >= cut_mw - SOME_MW and price_beyond > 0


def _last_price(curve: Pieces, cut_mw: float, cleared_mw: float) -> float:
    """What the curve pays for the last MW that it buys."""
    price, _ = curve.prices_at(min(cleared_mw, cut_mw))
    return price
