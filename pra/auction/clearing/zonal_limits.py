"""The limits on what a zone clears. The model, its proof, the tie rules and the explanations all read this list.

C is the MW that a zone clears, s its shortfall, and L its Initial PRMR, less any deficiency load that is not bought.
A floor may be missed, at a penalty, which is a shortage. A ceiling may not be passed.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pra.arrays import Floats
from pra.auction.case.auction import Auction


@dataclass(frozen=True, eq=False)
class ZonalLimit:
    """Each figure is by zone, and is NaN where the zone has no such limit."""

    name: str
    is_floor: bool
    stated_mw: Callable[[Auction], Floats]
    """The limit as the case gives it."""
    bound_mw: Callable[[Auction], Floats]
    """The least or the most that it lets the zone clear."""

    def __reduce__(self) -> tuple[object, tuple[str]]:
        """A result that is sent to another process finds the same limit there."""
        return _named, (self.name,)


# C + s >= LCR. White paper, section 7.
LCR = ZonalLimit(
    name="LCR",
    is_floor=True,
    stated_mw=lambda auction: auction.zones.lcr_mw,
    bound_mw=lambda auction: auction.zones.lcr_mw,
)
# C + s >= L - CIL. Reading: imports count from Initial PRMR.
CIL = ZonalLimit(
    name="CIL",
    is_floor=True,
    stated_mw=lambda auction: auction.zones.cil_mw,
    bound_mw=lambda auction: auction.cil_floor_mw,
)
# C <= L + CEL. Reading: exports count from Initial PRMR.
CEL = ZonalLimit(
    name="CEL",
    is_floor=False,
    stated_mw=lambda auction: auction.zones.cel_mw,
    bound_mw=lambda auction: auction.cel_ceiling_mw,
)
ZONAL_LIMITS = (LCR, CIL, CEL)
"""Reading: where two bind at the same MW, the earlier one takes the price."""
YIELDING_LIMITS = [
    limit
    for place, limit in enumerate(ZONAL_LIMITS)
    if any(earlier.is_floor == limit.is_floor for earlier in ZONAL_LIMITS[:place])
][::-1]
"""Those that can yield the price to an earlier one, the last first."""


def _named(name: str) -> ZonalLimit:
    return next(limit for limit in ZONAL_LIMITS if limit.name == name)


def floor_mw(auction: Auction) -> Floats:
    """The highest of each zone's floors, or NaN."""
    return np.asarray(np.fmax.reduce([limit.bound_mw(auction) for limit in ZONAL_LIMITS if limit.is_floor]))


def ceiling_mw(auction: Auction) -> Floats:
    """The lowest of each zone's ceilings, or NaN."""
    return np.asarray(np.fmin.reduce([limit.bound_mw(auction) for limit in ZONAL_LIMITS if not limit.is_floor]))
