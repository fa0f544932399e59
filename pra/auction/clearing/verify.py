"""Check a solved season against the auction's own figures, after merging and tie-breaking are undone."""

import numpy as np

from pra.arrays import Floats, sum_by
from pra.auction.clearing.model import Limits
from pra.auction.clearing.season import SolvedSeason
from pra.errors import SolverError

_MW, _PRICE = 1e-4, 1e-5


def verify(solved: SolvedSeason) -> None:
    """Raise unless every limit holds, the parts sum to each price, and the awards follow the prices."""
    auction, offers, zones = solved.auction, solved.offers, solved.auction.zones
    limits, flows, count = Limits.stated(auction), solved.transfer_mw, len(zones.subregions)
    imported = sum_by(auction.transfers.sink, flows, count) - sum_by(auction.transfers.source, flows, count)
    covered, margin = solved.cleared_mw + solved.shortfall_mw, solved.zone_price[offers.zone] - offers.price
    parts = solved.system_price + solved.subregion_adder + solved.lcr_adder + solved.cil_adder + solved.cel_adder
    excesses: dict[str, tuple[Floats, float]] = {
        "the awards do not sum to the zone's MW": (abs(auction.by_zone(solved.award_mw) - solved.cleared_mw), _MW),
        "a sub-region does not balance": (
            abs(zones.to_subregions(solved.cleared_mw) + imported - solved.final_prmr_mw),
            _MW,
        ),
        "a transfer is over its limit": (np.fmax(flows - limits.rdt_mw, 0), _MW),
        "an LCR or a CIL is broken": (np.fmax(np.fmax(limits.lcr_mw, limits.cil_floor_mw) - covered, 0), _MW),
        "a CEL is broken": (np.fmax(solved.cleared_mw - limits.cel_ceiling_mw, 0), _MW),
        "an offer below its price is left": ((offers.mw - solved.award_mw)[margin > _PRICE], _MW),
        "an offer above its price clears": (solved.award_mw[margin < -_PRICE], _MW),
        "the parts do not sum to the price": (abs(parts - solved.zone_price), _PRICE),
    }
    for fault, (excess, tolerance) in excesses.items():
        if not (worst := excess.max(initial=0.0)) <= tolerance:
            raise SolverError(f"The answer failed its check: {fault}, by {worst:.3g}.")
