"""Check a solved season against the auction's own figures, after merging and tie-breaking are undone."""

import numpy as np

from pra.arrays import Floats, sum_by
from pra.auction.case.tolerances import PROVED_MW, PROVED_PRICE
from pra.auction.clearing.model import Limits
from pra.auction.clearing.season import SolvedSeason
from pra.errors import SolverError


def verify(solved: SolvedSeason) -> None:
    """Raise unless every limit holds, the parts sum to each price, and the awards follow the prices."""
    auction = solved.auction
    offers = solved.offers
    limits = Limits.stated(auction)

    awarded_mw = auction.by_zone(solved.award_mw)
    _require("the awards do not sum to the zone's MW", abs(awarded_mw - solved.cleared_mw))

    count = len(auction.zones.subregions)
    imported_mw = sum_by(auction.transfers.sink, solved.transfer_mw, count)
    exported_mw = sum_by(auction.transfers.source, solved.transfer_mw, count)
    supplied_mw = auction.zones.to_subregions(solved.cleared_mw) + imported_mw - exported_mw
    _require("a sub-region does not balance", abs(supplied_mw - solved.final_prmr_mw))

    # np.fmax passes over a limit that is not set.
    covered_mw = solved.cleared_mw + solved.shortfall_mw
    _require("a transfer is over its limit", np.fmax(solved.transfer_mw - limits.rdt_mw, 0))
    _require("an LCR or a CIL is broken", np.fmax(np.fmax(limits.lcr_mw, limits.cil_floor_mw) - covered_mw, 0))
    _require("a CEL is broken", np.fmax(solved.cleared_mw - limits.cel_ceiling_mw, 0))

    margin = solved.zone_price[offers.zone] - offers.price
    _require("an offer below its price is left", (offers.mw - solved.award_mw)[margin > PROVED_PRICE])
    _require("an offer above its price clears", solved.award_mw[margin < -PROVED_PRICE])

    parts = solved.system_price + solved.subregion_adder + solved.lcr_adder + solved.cil_adder + solved.cel_adder
    _require("the parts do not sum to the price", abs(parts - solved.zone_price), PROVED_PRICE)


def _require(fault: str, excess: Floats, tolerance: float = PROVED_MW) -> None:
    worst = excess.max(initial=0.0)
    if not worst <= tolerance:  # which NaN fails too
        raise SolverError(f"The answer failed its check: {fault}, by {worst:.3g}.")
