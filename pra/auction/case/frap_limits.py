"""The limits that MISO's rules in force put on a Fixed Resource Adequacy Plan."""

from dataclasses import dataclass

import numpy as np

from pra.arrays import Flags, Floats, ratio, sum_by
from pra.auction.case.auction import Auction

_ROUNDING_MW = 0.05 + 1e-9  # a plan that meets its limit, typed to a tenth of a MW, is allowed


@dataclass(frozen=True)
class FrapLimits:
    """By load. The plan of a refused opt-out was not made as a FRAP, so it counts as 0 MW here."""

    frap_mw: Floats
    most_mw: Floats
    """Its Initial PRMR, less any part that pays the deficiency charge."""
    local_mw: Floats
    least_local_mw: Floats
    """FRAP MW x LCR / the zone's Initial PRMR, and at most the whole FRAP."""

    @classmethod
    def of(cls, auction: Auction) -> "FrapLimits":
        offers, loads = auction.offers, auction.loads
        plan = np.flatnonzero(np.append(loads.in_auction & ~loads.refused, False)[offers.load])
        load, mw, count = offers.load[plan], offers.mw[plan], len(loads.lse)
        frap_mw, local_mw = sum_by(load, mw, count), sum_by(load, mw * (offers.zone[plan] == loads.zone[load]), count)
        local_share = np.minimum(ratio(np.fmax(auction.zones.lcr_mw, 0.0), auction.initial_prmr_mw, 0.0), 1.0)
        most_mw = loads.initial_prmr_mw - loads.deficiency_mw
        return cls(frap_mw, most_mw, local_mw, frap_mw * local_share[loads.zone])

    @property
    def too_large(self) -> Flags:
        return self.frap_mw > self.most_mw + _ROUNDING_MW

    @property
    def too_remote(self) -> Flags:
        return self.local_mw < self.least_local_mw - _ROUNDING_MW
