"""Scale MRI curves into Reliability-Based Demand Curves (RBDC white paper, section 4.3)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pra.adequacy.requirement.mri import MriCurve
from pra.arrays import Floats
from pra.auction.case.auction import Curve
from pra.errors import InputError
from pra.tables.columns import SYSTEM

_CLOSEST_MW = 1e-3


@dataclass(frozen=True)
class Rbdc:
    mri: MriCurve
    days: float
    net_cone_usd_mw_year: float
    scaling_usd_mwh: float
    cap_usd_mw_day: float
    mw: Floats
    price: Floats

    @property
    def curve(self) -> Curve:
        """As a case holds it. An anchor on a level stretch is no corner, so it gets a point of its own."""
        mw = np.union1d(self.mw, [self.mri.anchor_mw])
        price = np.interp(mw, self.mw, self.price, right=0.0)
        return Curve(mw, price, anchor=int(np.searchsorted(mw, self.mri.anchor_mw)))


def cone_and_net_cone(zones: pd.DataFrame, curve: str) -> tuple[float, float]:
    """The plain means over a curve's zones."""
    own = zones if curve == SYSTEM else zones[zones["subregion"] == curve]
    return float(own["cone_usd_mw_year"].mean()), float(own["net_cone_usd_mw_year"].mean())


def year_mri(curves: Sequence[MriCurve]) -> float:
    """The seasons' System MRI at their requirements."""
    return sum(curve.at_requirement(curve.mri) for curve in curves if curve.curve == SYSTEM)


def scale_curves(
    curves: Sequence[MriCurve], days: Mapping[str, float], zones: pd.DataFrame, factor: float = 1.0
) -> list[Rbdc]:
    """Price = MRI x Net CONE / (the year's System MRI at the requirement) / days, up to CONE / days.

    `factor` is any adjustment after the Monte Carlo check.
    """
    if (mri := year_mri(curves)) == 0:
        raise InputError(
            "No sample loses load at the requirement, so there is no MRI to scale. Run more samples, or check "
            "that units have outage rates."
        )
    scaled = []
    for curve in curves:
        (cone, net_cone) = cone_and_net_cone(zones, curve.curve)
        length = days[curve.season]
        points = capped(curve.mw, factor * curve.mri * net_cone / mri / length, cone / length)
        scaled.append(Rbdc(curve, length, net_cone, factor * net_cone / mri, cone / length, *points))
    return scaled


def capped(mw: Floats, price: Floats, cap: float) -> tuple[Floats, Floats]:
    """The same line held to a cap, with a corner where they meet and no point that adds nothing.

    >>> [v.tolist() for v in capped(np.arange(10.0, 60, 10), np.array([90.0, 80, 40, 0, 0]), 50)]
    [[27.5, 30.0, 40.0], [50.0, 40.0, 0.0]]
    """
    if 0 < (over := int(np.count_nonzero(price > cap))) < len(mw):
        meets_mw = np.interp(cap, price[[over, over - 1]], mw[[over, over - 1]])
        mw = np.append(min(meets_mw, mw[over] - _CLOSEST_MW), mw[over:])
        price = np.append(cap, price[over:])
    price = np.minimum(price, cap)
    falls = np.diff(price) < 0
    kept = np.append(falls, price[-1] > 0) | np.append(price[0] == 0, falls)
    return mw[kept], price[kept]
