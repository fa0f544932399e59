"""The auction written out plainly from the rules, to hold the engine against. It shares no code with it."""

import itertools
import math

import cvxpy as cp
import numpy as np


def in_season(frame, season):
    return frame[frame["season"].isna() | (frame["season"] == season)]


def price_on(points, shape, mw):
    """The value of a curve at some MW."""
    if not points or mw > points[-1][0]:
        return 0.0
    if shape == "step":
        return next(price for end, price in points if mw <= end)
    return float(np.interp(mw, *zip(*points, strict=True)))


def pieces(curves, shape):
    """The highest of some curves, as (width, first price, last price)."""
    edges = sorted({0.0, *(mw for points in curves for mw, _ in points)})

    def ends(points, left, right):
        one, two = (price_on(points, shape, left + (right - left) * third / 3) for third in (1, 2))
        return 2 * one - two, 2 * two - one

    for left, right in itertools.pairwise(list(edges)):
        if len(curves) == 2:
            first, last = np.subtract(ends(curves[0], left, right), ends(curves[1], left, right))
            if first * last < -1e-12:
                edges.append(left + (right - left) * first / (first - last))
    spans = [(left, right) for left, right in itertools.pairwise(sorted(edges)) if right - left > 1e-9]
    return [(right - left, *max((ends(c, left, right) for c in curves), key=sum)) for left, right in spans]


class Reference:
    """One season of a case that has no lses table."""

    def __init__(self, case, season):
        self.settings = dict(case.settings.to_numpy())
        self.zones, self.external = in_season(case.zones, season), in_season(case.external_zones, season)
        self.offers, self.limits = in_season(case.offers, season), in_season(case.transfer_limits, season)
        self.days = case.seasons.set_index("season")["days"][season]
        self.prmr = self.zones.groupby("subregion")["initial_prmr_mw"].sum()
        self.points = {
            curve: sorted(zip(rows["mw"], rows["price_usd_mw_day"], strict=True))
            for curve, rows in in_season(case.demand_curves, season).groupby("curve")
        }

    def demand(self):
        shape, system = self.settings.get("curve_shape", "step"), self.points.get("System")
        if self.settings["demand"] == "vertical":
            value = self.zones["cone_usd_mw_year"].max() / self.days + 1
            return {name: [(mw, value, value)] for name, mw in self.prmr.items()}
        if not system or (len(self.points) > 1 and self.settings["curve_rule"] == "additive"):
            return {name: pieces([points], shape) for name, points in self.points.items()}
        scaled = {name: [(mw * own / self.prmr.sum(), p) for mw, p in system] for name, own in self.prmr.items()}
        return {name: pieces([scaled[name], self.points.get(name, [])], shape) for name in self.prmr.index}

    def surplus(self, free_zone=None, free_mw=0.0):
        """The greatest surplus in $ a day, with some free MW offered in one zone."""
        offers = [*zip(self.offers["zone"], self.offers["mw"], self.offers["price_usd_mw_day"], strict=True)]
        zones, mw, price = map(np.array, zip(*offers, (free_zone or "", free_mw, 0.0), strict=True))
        x = cp.Variable(len(mw), nonneg=True)
        total, rules, final = -price @ x, [x <= mw], dict.fromkeys(self.prmr.index, 0)
        for zone in self.zones.itertuples():
            cleared, short = (zones == zone.zone) @ x, cp.Variable(nonneg=True)
            total -= (zone.cone_usd_mw_year / self.days + 1) * short
            final[zone.subregion] += cleared
            floors = [zone.lcr_mw, zone.initial_prmr_mw - zone.cil_mw]
            rules += [cleared + short >= floor for floor in floors if not math.isnan(floor)]
            rules += [] if math.isnan(zone.cel_mw) else [cleared <= zone.initial_prmr_mw + zone.cel_mw]
        for link in self.external.itertuples():
            final[link.subregion] += link.weight * ((zones == link.zone) @ x)
            rules += [] if math.isnan(link.cel_mw) else [(zones == link.zone) @ x <= link.cel_mw]
        for limit in self.limits.itertuples():
            flow = cp.Variable(nonneg=True)
            final[limit.from_subregion] -= flow
            final[limit.to_subregion] += flow
            rules.append(flow <= (mw.sum() if math.isnan(limit.limit_mw) else limit.limit_mw))
        rules += [mw_there >= 0 for mw_there in final.values()]
        for name, curve in self.demand().items():
            width, first, last = map(np.array, zip(*curve, strict=True))
            d = cp.Variable(len(width), nonneg=True)
            total += first @ d
            if (first - last > 1e-9).any():
                total -= (np.maximum(first - last, 0) / width / 2) @ cp.square(d)
            rules += [d <= width, cp.sum(d) <= (sum(final.values()) if name == "System" else final[name])]
        if total.is_affine():
            return cp.Problem(cp.Maximize(total), rules).solve(cp.SCIPY)
        return cp.Problem(cp.Maximize(total), rules).solve(cp.CLARABEL, tol_gap_abs=1e-10, tol_gap_rel=1e-11)
