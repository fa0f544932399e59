"""The costs and bounds of each interval's linear program."""

from dataclasses import replace

import numpy as np

from pra.arrays import Flags, Floats, Ints, sum_by
from pra.energy.dispatch.model import DispatchModel
from pra.energy.market.curves import Curve, step_ends
from pra.energy.market.deployment import own_mw
from pra.energy.market.market import Market
from pra.energy.market.network import load_weights
from pra.energy.market.presets import ENERGY_OFFER_CAP, ENERGY_OFFER_HARD_CAP
from pra.energy.market.products import (
    CONTINGENCY,
    DOWNWARD,
    EMERGENCY_ONLY,
    EMERGENCY_TIER,
    OFF_LINE,
    OFFLINE,
    ONLINE,
    RESPONSE_MINUTES,
    UNAVAILABLE,
    UPWARD,
    counts,
)
from pra.energy.market.self_schedules import scheduled_mw
from pra.lp import Problem
from pra.lp.optimality import AT_BOUND

_LAST_RESORT = 10.0
"""Shedding load costs this many times the dearest other way to serve it, so that reserves go first."""


class Numbers:
    """Works out once what it can, since a year asks for thousands of problems."""

    def __init__(self, market: Market, model: DispatchModel) -> None:
        self._market = market
        self._model = model
        fleet = market.fleet
        needs = market.reserves.requirements
        intervals = len(market.timeline.intervals)
        offers = fleet.offers
        self._steps = [step for need in needs for step in need.curve]
        self._energy = offers.of(["energy"])
        self._tier = np.array([EMERGENCY_TIER.get(product, 0) for product in offers.product], dtype=int)
        self._worst_status = np.where(offers.of((*OFF_LINE, *EMERGENCY_TIER)), OFFLINE, ONLINE)
        self._price = offers.price * np.where(offers.of(["mileage"]), market.settings.mileage_ratio, 1.0)
        self._whole_mw = np.where(self._tier > 0, offers.part_of(np.full(len(offers.price), np.inf)), 0.0)
        self.required_mw = np.array([need.mw for need in needs]).reshape(len(needs), intervals).T
        self._widths = np.hstack([np.empty((intervals, 0)), *(_widths(n.curve, n.mw) for n in needs if n.curve)])
        self._unpriced_mw = np.zeros_like(self.required_mw)
        for row, need in enumerate(needs):
            if need.curve:
                self._unpriced_mw[:, row] = need.mw - step_ends(need.curve, need.mw)[:, -1]
        self.step_price = np.array([step.price for step in self._steps], dtype=np.float64)
        self.per_energy_price = np.array([step.per_energy_price for step in self._steps], dtype=np.float64)
        self._self_schedules = bool(offers.self_scheduled_mw.any())
        self._shares = self._share_limits()
        self._stored_mw = _or_zero(market.reserves.market_wide_mw("regulating"), intervals)
        dearest = (self._price * market.timeline.factors.max(axis=0)[offers.profile]).max(initial=0.0)
        tops = sum(curve[0].price for curve in (*(n.curve for n in needs), market.reserves.balance_curve) if curve)
        self.last_resort_usd_mwh = _LAST_RESORT * (np.fmax(market.voll, ENERGY_OFFER_HARD_CAP) + dearest + tops)
        self.lost_load_usd_mwh = max(dearest, ENERGY_OFFER_CAP) + tops if np.isnan(market.voll) else market.voll
        self._base = self._constant()
        self._share_entries = np.flatnonzero(model.problem.column == model.withdrawn.term[0])[: model.balance.size]
        lossy = market.network.loss_sensitivity.any() or market.settings.loss_offset_mw != 0
        self._uses_reference = lossy or model.unbalanced.size > 0
        self._proxied = self._tier.any() or (market.timeline.choice == EMERGENCY_ONLY).any()
        self._exports_mw = market.bids.at_buses("export", model.shed.size) if model.bids.size else None
        self._shift_entries = np.flatnonzero(
            np.isin(model.problem.column, model.zonal.required.term) & np.isin(model.problem.row, model.limits.term)
        )
        self._shift_entries = self._shift_entries[np.argsort(model.problem.row[self._shift_entries], kind="stable")]

    def problem(self, interval: int) -> Problem:
        """Steps that follow the energy price cost nothing here, since that price is not yet known."""
        market = self._market
        model = self._model
        base = self._base
        cost = base.cost.copy()
        lower = base.lower.copy()
        upper = base.upper.copy()
        row_lower = base.row_lower.copy()
        row_upper = base.row_upper.copy()
        segments = model.cleared.term
        load_mw = market.load_mw[interval]
        cost[segments], lower[segments], upper[segments] = self.segments(interval)
        upper[model.shed.term], upper[model.shortfall.term] = np.maximum(load_mw, 0.0), self._widths[interval]
        row_lower[model.balance.term] = row_upper[model.balance.term] = load_mw
        losses_mw = market.settings.loss_offset_mw - market.network.loss_sensitivity @ load_mw
        row_lower[model.losses.term] = row_upper[model.losses.term] = losses_mw
        row_lower[model.requirements.term] = self.required_mw[interval] - self._unpriced_mw[interval]
        most_mw = market.fleet.max_mw[interval]
        online = market.timeline.status[interval] == ONLINE
        room_mw = np.where(online, most_mw, np.maximum(most_mw, 0.0))
        row_upper[model.headroom.rows.term] = room_mw[model.headroom.resources]
        row_upper[model.footroom.rows.term] = -market.fleet.min_mw[interval, model.footroom.resources]
        for rows, share_mw in self._shares:
            row_upper[rows] = np.minimum(row_upper[rows], share_mw[interval])
        if self._self_schedules:  # they may pass the limit on one resource's share
            offers = market.fleet.offers
            for products, limit in model.response.items():
                fixed_mw = sum_by(offers.resource, lower[segments] * offers.of(products), len(most_mw))
                row_upper[limit.rows.term] = np.maximum(row_upper[limit.rows.term], fixed_mw[limit.resources])
        row_upper[model.stored.term] = self._stored_mw[interval]
        if self._exports_mw is not None:
            bid_mw = market.bids.mw[interval]
            lower[model.bids.term], upper[model.bids.term] = bid_mw * market.bids.fixed, bid_mw
            upper[model.shed.term] += self._exports_mw[interval]
        coefficient = base.coefficient.copy() if self._uses_reference or market.deployments.cases else base.coefficient
        if self._uses_reference:
            coefficient[self._share_entries] = -load_weights(load_mw)
        problem = Problem(
            cost=cost,
            slope=base.slope,
            lower=lower,
            upper=upper,
            in_ladder=base.in_ladder,
            row=base.row,
            column=base.column,
            coefficient=coefficient,
            row_lower=row_lower,
            row_upper=row_upper,
        )
        if market.deployments.cases:
            self._fill_deployments(problem, interval)
        return problem

    def is_deficient(self, interval: int) -> bool:
        """Whether all the energy on offer falls short of the load."""
        market = self._market
        bids = self._market.bids
        delivered = 1 - self._market.network.loss_sensitivity
        offered_mw = self.segments(interval)[2] * (self._energy | (self._tier > 0))
        bid_mw = bids.mw[interval] * np.where(bids.fixed, bids.sign, np.maximum(bids.sign, 0.0))
        most_mw = offered_mw @ delivered[market.fleet.bus[market.fleet.offers.resource]] + bid_mw @ delivered[bids.bus]
        return bool(most_mw < market.load_mw[interval] @ delivered + market.settings.loss_offset_mw - AT_BOUND)

    def shed_price(self, interval: int, duals: Floats, short: Flags) -> float:
        """The VOLL, or else the offer cap plus the best price of an upward reserve at the buses that are short."""
        market = self._market
        model = self._model
        reserves = self._market.reserves
        if not np.isnan(market.voll):
            return market.voll
        price, _, most_mw = self.segments(interval)
        dearest = price.max(initial=ENERGY_OFFER_CAP, where=(self._energy | (self._tier > 0)) & (most_mw > 0))
        one_way = [product for product in UPWARD if product not in DOWNWARD]
        prices = np.zeros((len(one_way), model.shed.size))
        for need, shadow_price in zip(reserves.requirements, duals[model.requirements.term], strict=True):
            serves = [counts(need.name, True, product, "generator") for product in one_way]
            prices += shadow_price * np.outer(serves, reserves.buses_in(need.zone))
        return float(dearest + prices[:, short].max(initial=0.0))

    def offer_prices(self, interval: int) -> Floats:
        """Each segment's own price, with no emergency floor."""
        return self._price * self._market.timeline.factors[interval][self._market.fleet.offers.profile]

    def segments(self, interval: int) -> tuple[Floats, Floats, Floats]:
        """The price, the least MW and the most MW of each offer segment."""
        market = self._market
        fleet = self._market.fleet
        offers = self._market.fleet.offers
        owner = offers.resource
        status, lowest, highest = (a[interval][owner] for a in (market.timeline.status, fleet.min_mw, fleet.max_mw))
        price = self.offer_prices(interval)
        lower = offers.part_of(np.where(self._energy, lowest, 0.0))
        range_mw = np.where(self._energy, highest, np.maximum(highest - np.minimum(lowest, 0.0), 0.0))
        upper = offers.part_of(range_mw) * (status <= self._worst_status)
        if self._self_schedules:
            lower = lower + np.minimum(scheduled_mw(offers, market.timeline.choice[interval]), np.maximum(upper, 0.0))
        if self._proxied:
            called = (self._tier <= market.emergencies.tier[interval][owner]) & (status != UNAVAILABLE)
            proxy = np.minimum(np.maximum(price, market.emergencies.floor[interval][owner]), ENERGY_OFFER_HARD_CAP)
            emergency = (self._tier > 0) | (self._energy & (market.timeline.choice[interval][owner] == EMERGENCY_ONLY))
            price = np.where(emergency, proxy, price)
            upper = np.where(self._tier, self._whole_mw * called, upper)
        return price, lower, upper

    def _fill_deployments(self, problem: Problem, interval: int) -> None:
        reserves = self._market.reserves
        deployments = self._market.deployments
        zonal = self._model.zonal
        cases = deployments.cases
        rows = self._model.limits.term[-len(deployments.cases) :]
        problem.coefficient[self._shift_entries] = np.concatenate([case.shift[interval] for case in cases])
        for bound in (problem.row_lower, problem.row_upper):
            bound[rows] -= [case.event_mw[interval] for case in cases]
        market_wide = self._model.requirements.term[np.array(list(map(reserves.market_wide, deployments.requirements)))]
        problem.row_lower[zonal.cover.term] = problem.row_lower[market_wide]
        problem.row_upper[zonal.most.term] = [own_mw(reserves, name)[interval] for name in deployments.requirements]
        problem.upper[zonal.required.term] = np.repeat(problem.row_upper[zonal.most.term] + 1, len(deployments.zones))

    def _constant(self) -> Problem:
        market = self._market
        model = self._model
        problem = self._model.problem
        cost = problem.cost.copy()
        upper = problem.upper.copy()
        row_lower = problem.row_lower.copy()
        row_upper = problem.row_upper.copy()
        cost[model.shed.term], upper[model.spilled.term] = self.last_resort_usd_mwh, 0.0
        cost[model.shortfall.term] = np.where(self.per_energy_price == 0, self.step_price, 0.0)
        balance_curve = market.reserves.balance_curve
        cost[model.unbalanced.term] = [step.price for step in balance_curve]
        upper[model.unbalanced.term] = np.diff([step.mw for step in balance_curve], prepend=-np.inf)
        cost[model.bids.term], limits = market.bids.sign * market.bids.price, market.enforced_limits
        cost[model.excess.term] = [price for limit in limits for _, price in limit.curve] * 2
        above = [mw for limit in limits for mw in limit.step_widths(limit.highest_mw)]
        upper[model.excess.term] = above + [mw for limit in limits for mw in limit.step_widths(-limit.lowest_mw)]
        row_lower[model.limits.term] = [limit.lowest_mw for limit in limits]
        row_upper[model.limits.term] = [limit.highest_mw for limit in limits]
        for products, limit in model.response.items():
            row_upper[limit.rows.term] = RESPONSE_MINUTES[products] * market.fleet.ramp_mw_min[limit.resources]
        return replace(problem, cost=cost, upper=upper, row_lower=row_lower, row_upper=row_upper)

    def _share_limits(self) -> list[tuple[Ints, Floats]]:
        """Rows that a share of a market-wide requirement limits, each with that share by interval."""
        reserves = self._market.reserves
        settings = self._market.settings
        intervals = len(self.required_mw)
        regulating = reserves.market_wide_mw("regulating")
        operating = reserves.market_wide_mw("operating")
        down = reserves.market_wide_mw("regulation_down")
        contingency = reserves.market_wide_mw("ten_minute")
        if operating is not None:
            contingency = np.maximum(operating - _or_zero(regulating, intervals), 0.0)
        shares = {
            ("regulating", "regulation_up"): (settings.regulating_share_pct, regulating),
            ("regulating", "regulation_down"): (settings.regulating_share_pct, down),
            CONTINGENCY: (settings.contingency_share_pct, contingency),
        }
        return [
            (self._model.response[products].rows.term, mw * pct / 100)
            for products, (pct, mw) in shares.items()
            if mw is not None and not np.isnan(pct)
        ]


def _widths(curve: Curve, required_mw: Floats) -> Floats:
    """The MW of each step, by interval. The deepest has no end, so that no shadow price can pass its price."""
    widths = np.diff(step_ends(curve, required_mw), prepend=0.0, axis=1)
    widths[np.arange(len(widths)), (widths > 0).argmax(axis=1)] = np.inf
    return widths


def _or_zero(mw: Floats | None, intervals: int) -> Floats:
    return np.zeros(intervals) if mw is None else mw
