"""Choose one answer where several are optimal, so that neither the solver nor the order of rows decides."""

from dataclasses import dataclass

import numpy as np

from pra.arrays import Floats, denoised
from pra.auction.case.auction import Auction
from pra.auction.clearing.model import SeasonModel
from pra.auction.clearing.supply import Supply
from pra.auction.clearing.zonal_limits import YIELDING_LIMITS, ZONAL_LIMITS
from pra.lp import Face


def settle_quantities(face: Face, auction: Auction, supply: Supply, model: SeasonModel) -> None:
    """Narrow the optimal solutions to one."""
    face.minimize(-model.demand.total())  # an offer priced at a demand step clears to fill it
    face.minimize(model.cleared.total())  # but no MW is bought that nothing asks for
    tied = face.may_move(model.offers)
    if tied.any():
        face.minimize(-model.offers.pick(tied & supply.in_plan).total())
        face.level(model.offers.pick(tied), supply.mw[tied])
    loaded = auction.subregion_sought_mw > 0
    face.level(model.final_prmr.pick(loaded), auction.subregion_sought_mw[loaded])
    face.level(model.final_prmr.pick(~loaded))
    face.minimize(model.transfers.total())  # nothing flows in a circle
    face.level(-model.transfers)


@dataclass(frozen=True)
class PriceRange:
    """The lowest and highest price of each zone over all optimal duals."""

    low: Floats
    high: Floats


def settle_prices(face: Face, model: SeasonModel) -> PriceRange:
    """Narrow the optimal duals to one set."""
    face.keep_nonnegative(model.zone_rows)
    low, high = face.span(model.zone_rows)
    price_range = PriceRange(denoised(np.maximum(low, 0.0)), denoised(high))
    if face.is_point:
        return price_range
    face.minimize_largest(model.balance_rows)
    # With the system price fixed, a sub-region's step down from it is least where its own price is highest.
    face.minimize(model.adder_size(*ZONAL_LIMITS) - model.balance_rows.total())
    face.minimize(model.zone_rows.total())
    for limit in YIELDING_LIMITS:  # where the LCR and the CIL both bind, the LCR takes the price
        face.minimize(model.adder_size(limit))
    face.level(model.zone_rows)
    face.level(model.balance_rows)
    face.level(model.curve_rows)
    return price_range
