"""One season of the auction, stated plainly in CVXPY. It shares no code with the engine that `pra.clear` runs.

It has no tie rules and no administrative prices. Prices are in $/MW-day, and the surplus is in $ a day.
"""

import contextlib
import math
import warnings
from collections.abc import Iterable
from itertools import pairwise

import cvxpy as cp
import numpy as np
import pandas as pd

from pra.arrays import Floats
from pra.auction.case.auction import Auction, Curve
from pra.auction.case.settings import Settings
from pra.errors import InputError, SolverError
from pra.tables.columns import SYSTEM


class Formulation:
    """The optimization of one season. `problem` is a `cvxpy.Problem` that maximizes the surplus, in $ a day.

    Write your own constraints on `cleared_mw[zone]`, `final_prmr_mw[subregion]`, `transfer_mw[source, sink]` and
    `resource_mw(resource)`.
    """

    def __init__(self, auction: Auction, settings: Settings) -> None:
        if auction.links:
            raise InputError(
                f"The plain model has one season, and {auction.season} is linked to others. "
                "To state it alone, set link_seasons to no."
            )
        if auction.loads.has_afrap.any():
            raise InputError("The plain model does not state an AFRAP. Change that election to opt_out or auction.")
        graph = auction.graph()
        offers = self._offers = auction.offers
        subregions = dict(zip(auction.zones.subregions, auction.zones.subregion_nodes, strict=True))

        self._award_mw = cp.Variable(len(offers.mw), bounds=[0, offers.mw])
        self.cleared_mw = {zone: cp.Variable() for zone in auction.zones.names}
        self.final_prmr_mw = {subregion: cp.Variable(nonneg=True) for subregion in subregions}
        self.transfer_mw = {
            (source, sink): cp.Variable(nonneg=True)
            for source in subregions
            for sink in subregions
            if graph.has_edge(subregions[source], subregions[sink])
        }
        surplus = -offers.price @ self._award_mw
        constraints = []

        # A zone clears the sum of its awards. The dual of that is its price.
        self._zone_totals = {}
        for i, (zone, cleared) in enumerate(self.cleared_mw.items()):
            self._zone_totals[zone] = cleared == (offers.zone == i) @ self._award_mw
            constraints.append(self._zone_totals[zone])

            # It meets its LCR and its CIL, or pays $1 over its offer cap on the shortfall. It keeps to its CEL.
            limits = graph.nodes[zone]
            floor_mw = max(limits["lcr_mw"], auction.sought_mw[i] - limits["cil_mw"])
            ceiling_mw = max(limits["lcr_mw"], auction.sought_mw[i] + limits["cel_mw"])
            if floor_mw > 0:
                surplus -= (auction.offer_cap[i] + 1) * cp.pos(floor_mw - cleared)
            if ceiling_mw <= limits["offered_mw"]:
                constraints.append(cleared <= ceiling_mw)

        # A sub-region's Final PRMR is what its zones clear, plus imports, less exports.
        for subregion, node in subregions.items():
            own = sum(
                edge["weight"] * self.cleared_mw[zone] for zone, edge in graph.pred[node].items() if "weight" in edge
            )
            imports = sum(mw for (_, sink), mw in self.transfer_mw.items() if sink == subregion)
            exports = sum(mw for (source, _), mw in self.transfer_mw.items() if source == subregion)
            constraints.append(self.final_prmr_mw[subregion] == own + imports - exports)

        # A transfer keeps to its limit. No more than was offered can ever need to move.
        for (source, sink), transfer in self.transfer_mw.items():
            limit_mw = graph[subregions[source]][subregions[sink]]["limit_mw"]
            constraints.append(transfer <= min(limit_mw, offers.mw.sum() + 1))

        # Cleared MW are worth the area under each demand curve.
        for name, (width_mw, first_price, last_price) in _demand(auction, settings).items():
            bought = cp.Variable(len(width_mw), bounds=[0, 1])  # the share of each piece
            surplus += (width_mw * first_price) @ bought
            if (first_price > last_price).any():
                surplus -= (width_mw * (first_price - last_price) / 2) @ cp.square(bought)
            available_mw = self.final_prmr_mw.get(name, sum(self.final_prmr_mw.values()))
            constraints.append(width_mw @ bought <= available_mw)

        self.problem = cp.Problem(cp.Maximize(surplus), constraints)

    def resource_mw(self, resource: str) -> cp.Expression:
        """The MW that one resource clears, over all its segments."""
        if resource not in self._offers.resource:
            raise InputError(f"No resource named {resource!r} has an offer in this season.")
        return (self._offers.resource == resource) @ self._award_mw

    def solve(self, constraints: Iterable[cp.Constraint] = ()) -> pd.DataFrame:
        """Each `zone`, its `price` and its `cleared_mw`, with any constraints of yours added for this solve alone.

        The price is the zone's dual, before any administrative rule. Of several optimal answers, this is any one.
        """
        problem = self.problem
        if added := list(constraints):
            problem = cp.Problem(problem.objective, problem.constraints + added)
        if problem.is_mixed_integer():
            raise InputError("A model with whole-number variables has no duals, and so no prices.")
        _optimize(problem)
        if added and problem.status == cp.INFEASIBLE:
            raise InputError("The added constraints cannot be met by these offers, within the case's limits.")
        if problem.status != cp.OPTIMAL:
            raise SolverError(f"The plain model could not be solved. Its status is {problem.status}.")
        rows = [
            (zone, max(0.0, float(total.dual_value)), max(0.0, float(self.cleared_mw[zone].value)))
            for zone, total in self._zone_totals.items()
        ]
        return pd.DataFrame(rows, columns=["zone", "price", "cleared_mw"]).round(6)


def _optimize(problem: cp.Problem) -> None:
    """HiGHS solves steps exactly. Slopes need Clarabel, which gets three tries at reaching twelve digits."""
    if problem.is_qp() and problem.objective.expr.is_pwl():  # no square anywhere, so it is an LP
        problem.solve(cp.HIGHS)
        return
    gaps = {"tol_gap_abs": 1e-12, "tol_gap_rel": 1e-12, "tol_feas": 1e-12}
    for care in ({"static_regularization_constant": 1e-11}, {"max_step_fraction": 0.9}, {"max_step_fraction": 0.7}):
        with contextlib.suppress(cp.SolverError), warnings.catch_warnings(action="ignore"):
            problem.solve(cp.CLARABEL, warm_start=False, **gaps, **care)
            if problem.status in (cp.OPTIMAL, cp.INFEASIBLE):
                return


def _demand(auction: Auction, settings: Settings) -> dict[str, Floats]:
    """The pieces of each sub-region's demand, and of the System's where that adds to them."""
    system = auction.curves.get(SYSTEM)
    adds = settings.curve_rule == "additive" and len(auction.curves) > 1
    system_prmr_mw = auction.subregion_prmr_mw.sum()

    def pieces(curves: list[Curve], prmr_mw: float, omitted_mw: float) -> Floats:
        end_mw = omitted_mw + auction.offers.mw.sum() + 1  # no more can be bought
        if settings.truncation_pct:
            anchor_mw = next((curve.anchor_mw for curve in curves if curve.anchor_mw is not None), prmr_mw)
            end_mw = min(end_mw, anchor_mw * (1 + float(settings.truncation_pct) / 100))
        return _pieces(curves, settings.curve_shape, omitted_mw, end_mw)

    demand = {}
    for i, name in enumerate(auction.zones.subregions):
        prmr_mw = auction.subregion_prmr_mw[i]
        curves = [auction.curves[name]] if name in auction.curves else []
        if settings.demand == "vertical":
            curves = [Curve(mw=np.array([prmr_mw]), price=np.array([auction.offer_cap.max() + 1]))]
        elif system and not adds:
            curves.append(Curve(mw=system.mw * prmr_mw / system_prmr_mw, price=system.price, anchor=system.anchor))
        demand[name] = pieces(curves, prmr_mw, auction.subregion_omitted_mw[i])
    if system and adds:
        demand[SYSTEM] = pieces([system], system_prmr_mw, auction.subregion_omitted_mw.sum())
    return {name: table for name, table in demand.items() if table.size}


def _pieces(curves: list[Curve], shape: str, start_mw: float, end_mw: float) -> Floats:
    """The higher of one or two curves, from `start_mw` to `end_mw`. The rows are width, first price and last price."""

    def prices(curve: Curve, left: float, right: float) -> tuple[float, float]:
        if left >= curve.mw[-1]:
            return 0.0, 0.0
        if shape == "linear":
            return np.interp(left, curve.mw, curve.price), np.interp(right, curve.mw, curve.price)
        step = curve.price[curve.mw > left][0]
        return step, step

    if not curves or end_mw <= start_mw:
        return np.empty((3, 0))
    corners = {start_mw, end_mw} | {mw for curve in curves for mw in curve.mw if start_mw < mw < end_mw}
    for left, right in pairwise(sorted(corners)):
        lead_at_left, lead_at_right = np.subtract(prices(curves[0], left, right), prices(curves[-1], left, right))
        if lead_at_left * lead_at_right < 0:  # the two cross
            corners.add(left + (right - left) * lead_at_left / (lead_at_left - lead_at_right))
    rows = [
        (right - left, *max((prices(curve, left, right) for curve in curves), key=math.fsum))
        for left, right in pairwise(sorted(corners))
    ]
    return np.array(rows).T
