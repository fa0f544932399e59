"""The limits that MISO's rules in force put on a Fixed Resource Adequacy Plan."""

from dataclasses import dataclass

import numpy as np

from pra.arrays import Flags, Floats, ratio, sum_by
from pra.auction.case.auction import Auction
from pra.auction.case.tolerances import HALF_A_TENTH_MW


def least_local_mw(frap_mw: Floats, lcr_mw: Floats, zone_prmr_mw: Floats) -> Floats:
    """Enough of a FRAP must lie in its load's zone: FRAP MW x LCR / the zone's Initial PRMR, and at most all of it.

    MISO's KA-01076 states the need and gives no formula, so this one is our reading.

    >>> least_local_mw(np.array([80.0]), lcr_mw=np.array([150.0]), zone_prmr_mw=np.array([200.0])).tolist()
    [60.0]
    """
    return frap_mw * np.minimum(ratio(np.fmax(lcr_mw, 0.0), zone_prmr_mw, 0.0), 1.0)


@dataclass(frozen=True)
class FrapLimits:
    """By load. The plan of a refused opt-out was not made as a FRAP, so it counts as 0 MW here."""

    frap_mw: Floats
    most_mw: Floats
    """Its Initial PRMR, less any part that pays the deficiency charge. MISO's KA-01046 sets this limit."""
    local_mw: Floats
    least_local_mw: Floats

    @classmethod
    def of(cls, auction: Auction) -> "FrapLimits":
        offers = auction.offers
        loads = auction.loads
        in_frap = np.append(loads.in_auction & ~loads.refused, False)[offers.load]
        is_local = in_frap & (offers.zone == np.append(loads.zone, -1)[offers.load])
        frap_mw = sum_by(offers.load[in_frap], offers.mw[in_frap], len(loads.lse))
        return cls(
            frap_mw=frap_mw,
            most_mw=loads.initial_prmr_mw - loads.deficiency_mw,
            local_mw=sum_by(offers.load[is_local], offers.mw[is_local], len(loads.lse)),
            least_local_mw=least_local_mw(
                frap_mw, auction.zones.lcr_mw[loads.zone], auction.initial_prmr_mw[loads.zone]
            ),
        )

    @property
    def too_large(self) -> Flags:
        return self.frap_mw > self.most_mw + HALF_A_TENTH_MW

    @property
    def too_remote(self) -> Flags:
        return self.local_mw < self.least_local_mw - HALF_A_TENTH_MW
