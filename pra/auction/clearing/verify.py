"""Check a solved season against the auction's own figures, after merging and tie-breaking are undone."""

import numpy as np

from pra.arrays import Floats, sum_by
from pra.auction.case.tolerances import PROVED_MW, PROVED_PRICE
from pra.auction.clearing.season import SolvedSeason
from pra.auction.clearing.zonal_limits import ZONAL_LIMITS
from pra.errors import SolverError


def verify(solved: SolvedSeason) -> None:
    """Raise unless every limit holds, the parts sum to each price, and the awards follow the prices."""
    auction = solved.auction
    offers = solved.offers

    awarded_mw = auction.by_zone(solved.award_mw)
    _require("the awards do not sum to the zone's MW", abs(awarded_mw - solved.cleared_mw))

    count = len(auction.zones.subregions)
    imported_mw = sum_by(auction.transfers.sink, solved.transfer_mw, count)
    exported_mw = sum_by(auction.transfers.source, solved.transfer_mw, count)
    supplied_mw = auction.zones.to_subregions(solved.cleared_mw) + imported_mw - exported_mw
    _require("a sub-region does not balance", abs(supplied_mw - solved.final_prmr_mw))

    # np.fmax passes over a limit that is not set.
    covered_mw = solved.cleared_mw + solved.shortfall_mw
    _require("a transfer is over its limit", np.fmax(solved.transfer_mw - auction.transfers.limit_mw, 0))
    for limit in ZONAL_LIMITS:
        bound_mw = limit.bound_mw(auction)
        excess_mw = bound_mw - covered_mw if limit.is_floor else solved.cleared_mw - bound_mw
        _require(f"a zone's {limit.name} is broken", np.fmax(excess_mw, 0))

    margin = solved.zone_price[offers.zone] - offers.price
    _require("an offer below its price is left", (offers.mw - solved.award_mw)[margin > PROVED_PRICE])
    _require("an offer above its price clears", solved.award_mw[margin < -PROVED_PRICE])

    parts = solved.system_price + solved.subregion_adder + solved.zonal_adder
    _require("the parts do not sum to the price", abs(parts - solved.zone_price), PROVED_PRICE)


def _require(fault: str, excess: Floats, tolerance: float = PROVED_MW) -> None:
    worst = excess.max(initial=0.0)
    if not worst <= tolerance:  # which NaN fails too
        raise SolverError(f"The answer failed its check: {fault}, by {worst:.3g}.")
