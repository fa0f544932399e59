"""The value of capacity, read straight off the case's curve points."""

import numpy as np

from pra.arrays import Floats
from pra.auction.case.auction import Curve
from pra.oversight.audit.arithmetic.claim import Claim
from pra.tables.columns import SYSTEM


class Value:
    def __init__(self, claim: Claim, truncated: bool = True) -> None:
        auction = claim.auction
        settings = claim.settings
        prmr_mw = auction.subregion_prmr_mw
        system = auction.curves.get(SYSTEM)
        own = [auction.curves.get(name) if name != SYSTEM else None for name in auction.zones.subregions]
        loads = auction.loads
        afrap_prmr_mw = claim.by_subregion(loads.initial_prmr_mw * (loads.election == "afrap"))
        added_mw = claim.by_subregion(claim.afrap_mw(auction.offers.mw) - claim.omitted_mw)
        if settings.demand == "vertical":
            own = [Curve(np.array([mw]), np.array([auction.offer_cap.max() + 1])) for mw in prmr_mw]
        adds = any(own) and settings.curve_rule == "additive"
        self._linear = settings.curve_shape == "linear"
        self._system = [_moved(system, prmr_mw.sum(), afrap_prmr_mw.sum(), added_mw.sum())] if system and adds else []
        self._curves = [[curve] if curve else [] for curve in own]
        self.cap: Floats = np.array([max((c.price[0] for c in (curve, system) if c), default=0.0) for curve in own])
        for curves, mw, *changes in zip(self._curves, prmr_mw, afrap_prmr_mw, added_mw, strict=True):
            curves += [Curve(system.mw * mw / prmr_mw.sum(), system.price)] if system and not adds else []
            curves[:] = [_moved(curve, mw, *changes) for curve in curves]

        self.end_mw: Floats = np.full(len(own), np.inf)
        """Where each sub-region's curve is cut off."""
        self.system_end_mw = np.inf
        if truncated and settings.truncation_pct:
            stretch = 1 + float(settings.truncation_pct) / 100
            system_anchor_mw = _anchor_mw(system, prmr_mw.sum())
            for i, curve in enumerate(own):
                usual_mw = system_anchor_mw * prmr_mw[i] / prmr_mw.sum() if system and not adds else prmr_mw[i]
                kept = 1 - _share(afrap_prmr_mw[i], prmr_mw[i])
                self.end_mw[i] = _anchor_mw(curve, usual_mw) * kept * stretch + added_mw[i]
            self.system_end_mw = self.end_mw.sum()
            if system and adds:
                kept = 1 - _share(afrap_prmr_mw.sum(), prmr_mw.sum())
                self.system_end_mw = system_anchor_mw * kept * stretch + added_mw.sum()

    def at(self, subregion: int, mw: float, system_mw: float) -> float:
        """The value of the last MW."""
        own = self._highest(self._curves[subregion], np.array([mw]), self.end_mw[subregion])
        return float((own + self._highest(self._system, np.array([system_mw]), self.system_end_mw))[0])

    def total_usd_day(self, subregion_mw: Floats) -> float:
        """The area under every curve."""
        areas = [self._area(*facts) for facts in zip(self._curves, np.minimum(subregion_mw, self.end_mw), strict=True)]
        return sum(areas) + self._area(self._system, min(subregion_mw.sum(), self.system_end_mw))

    def _area(self, curves: list[Curve], mw: float) -> float:
        corners = np.unique(np.concatenate([[0.0, mw], *(curve.mw for curve in curves)]).clip(0, mw))
        if len(curves) > 1:  # two lines can cross between corners
            corners = np.union1d(corners, self._crossings(curves[0], curves[1], corners))
        return float(np.diff(corners) @ self._highest(curves, (corners[:-1] + corners[1:]) / 2, np.inf))

    def _crossings(self, one: Curve, other: Curve, corners: Floats) -> Floats:
        """Both are straight between corners, so the gap between them at two points shows where it closes."""
        third_mw = np.diff(corners) / 3
        near_mw = corners[:-1] + third_mw
        near_gap, far_gap = (
            self._highest([one], mw, np.inf) - self._highest([other], mw, np.inf)
            for mw in (near_mw, near_mw + third_mw)
        )
        closing = near_gap - far_gap
        thirds = np.divide(near_gap, closing, out=np.zeros(len(closing)), where=closing != 0)
        return np.clip(near_mw + third_mw * thirds, corners[:-1], corners[1:])

    def _highest(self, curves: list[Curve], mw: Floats, end_mw: float) -> Floats:
        prices = [
            np.interp(mw, curve.mw, curve.price, right=0.0)
            if self._linear
            else np.append(curve.price, 0.0)[np.searchsorted(curve.mw, mw)]
            for curve in curves
        ]
        return np.max([np.zeros(len(mw)), *prices], axis=0) * (mw <= end_mw)


def _moved(curve: Curve, prmr_mw: float, afrap_prmr_mw: float, added_mw: float) -> Curve:
    """AFRAP load takes its share out of a curve. `added_mw` is what it holds, less the load that is not bought."""
    return Curve(curve.mw * (1 - _share(afrap_prmr_mw, prmr_mw)) + added_mw, curve.price)


def _share(part_mw: float, whole_mw: float) -> float:
    return part_mw / whole_mw if part_mw else 0.0


def _anchor_mw(curve: Curve | None, otherwise_mw: float) -> float:
    if curve is None or curve.anchor is None:
        return otherwise_mw
    return float(curve.mw[curve.anchor])


def surplus_usd(claim: Claim) -> float:
    """The value of what cleared, less its offered cost and the penalty on shortfalls, over the season."""
    least, most = claim.subregion_mw
    if not claim.complete or (least != most).any():
        return np.nan
    auction = claim.auction
    penalty = np.maximum(claim.floor_mw - claim.cleared_mw, 0) @ (auction.offer_cap + 1)
    return float(Value(claim).total_usd_day(least) - claim.segment_mw @ auction.offers.price - penalty) * auction.days
