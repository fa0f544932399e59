"""A demand curve that was read off a chart stops where the chart does. Find the prices that rest on such a top."""

from dataclasses import dataclass

import numpy as np

from pra.arrays import Flags, Floats
from pra.auction.case.auction import Auction
from pra.auction.case.inputs import Inputs
from pra.auction.case.tolerances import HALF_A_CENT
from pra.tables.columns import SYSTEM
from pra.tables.words import usd

_NEAR_CONE = 0.95
"""A curve that starts at this share of seasonal CONE is whole. The rest is the error of reading a chart."""


@dataclass(frozen=True)
class CutOffTop:
    season: str
    curve: str
    price: float
    """The highest price that the curve has."""
    cone: float
    """The seasonal CONE that it should reach."""
    zones: Flags
    """The local zones of the auction that it prices."""

    def holds(self, acp: Floats, short: Flags) -> Flags:
        """Whether some price rests on this top. The zones are on the last axis, and a shortage price rests on CONE."""
        return np.asarray(((acp > self.price - HALF_A_CENT) & self.zones & np.logical_not(short)).any(axis=-1))

    def warning(self, what: str) -> str:
        return (
            f"In {self.season}, {what} rests on the top of the {self.curve} demand curve, which stops at "
            f"{usd(self.price)}, as a curve read off a chart does. MISO's goes on to its seasonal CONE of "
            f"{usd(self.cone)}, so the true price may be much higher. Build the case with extend_curves set to yes in "
            "its posting, or add the curve's higher points."
        )


def seasonal_cone(auction: Auction, curve: str) -> float:
    """The true top of a curve: the plain mean of its zones' CONE, over the season's days."""
    return round(float(auction.zones.cone_usd_mw_year[_zones_of(auction, curve)].mean()) / auction.days, 2)


def cut_off_tops(inputs: Inputs, auction: Auction) -> list[CutOffTop]:
    """Only MISO's own curves are known to reach CONE: those of a posting, and those under the rules in force.

    Curves that add, or of which the higher applies, are not posted, and no one of them has to reach it.
    """
    if inputs.settings.rules != "in_force" and not len(inputs.tables["calibration"]):
        return []
    if SYSTEM in auction.curves and len(auction.curves) > 1:
        return []
    return [
        CutOffTop(auction.season, name, float(curve.price[0]), seasonal_cone(auction, name), _zones_of(auction, name))
        for name, curve in auction.curves.items()
        if curve.price[0] < _NEAR_CONE * seasonal_cone(auction, name)
    ]


def top_warnings(
    inputs: Inputs, auction: Auction, acp: Floats, short: Flags, high_acp: Floats | None = None
) -> list[str]:
    """`acp` is by zone, and may have a row for each of many draws. `high_acp` is the high end of its likely range."""
    warnings = []
    for top in cut_off_tops(inputs, auction):
        holds = top.holds(acp, short)
        if holds.all():
            warnings.append(top.warning("the price"))
        elif holds.any():
            warnings.append(top.warning(f"the price in {holds.sum():,} of {holds.size:,} scenarios"))
        elif high_acp is not None and top.holds(high_acp, short).any():
            warnings.append(top.warning("the high end of the likely price"))
    return warnings


def _zones_of(auction: Auction, curve: str) -> Flags:
    zones = auction.zones
    if curve not in zones.subregions:
        return zones.local
    linked = zones.link_zone[zones.link_subregion == zones.subregions.index(curve)]
    return zones.local & np.isin(np.arange(len(zones)), linked)
