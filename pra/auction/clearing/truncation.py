"""Price a curve that is cut off, by the three options that MISO weighed in September 2023."""

from dataclasses import replace

import numpy as np

from pra.auction.case.settings import Settings
from pra.auction.case.tolerances import SOME_MW
from pra.auction.clearing.demand import truncation_mw, whole_demand
from pra.auction.clearing.season import SolvedSeason, solve_season


def price_truncation(
    solved: SolvedSeason, settings: Settings, solver: str, uncut: SolvedSeason | None = None
) -> SolvedSeason:
    """The awards stay those of the cut curves. Their duals already give the `supply` option.

    `uncut` is the season with no cut, for one that cannot be solved alone.
    """
    if not settings.truncation_pct or settings.truncation_pricing == "supply" or settings.demand == "vertical":
        return solved
    whole, ends_mw, final_mw = (
        whole_demand(solved.auction, settings),
        truncation_mw(solved.auction, settings),
        solved.final_prmr_mw,
    )
    system_cut = final_mw.sum() >= ends_mw.sum() - SOME_MW and whole.system.prices_at(ends_mw.sum())[1] > 0
    beyond = np.array([curve.prices_at(mw)[1] for curve, mw in zip(whole.subregions, ends_mw, strict=True)])
    cut = system_cut | ((final_mw >= ends_mw - SOME_MW) & (beyond > 0))
    if not cut.any():
        return solved
    if settings.truncation_pricing == "intersection":
        price = (uncut or solve_season(solved.auction, replace(settings, truncation_pct=""), solver)).subregion_price
    else:
        own = [
            curve.prices_at(mw)[0] for curve, mw in zip(whole.subregions, np.minimum(final_mw, ends_mw), strict=True)
        ]
        price = np.array(own) + whole.system.prices_at(min(final_mw.sum(), ends_mw.sum()))[0]
    return replace(solved, truncation_lift=np.maximum(price - solved.subregion_price, 0.0) * cut)
