"""With the commitment fixed: the dispatch run, which gives awards and LMPs, and the pricing run, which gives ELMPs."""

from dataclasses import replace

import numpy as np

from pra.arrays import Flags, Floats, ratio, sum_by
from pra.energy.commitment.horizon import Horizon, Window
from pra.energy.commitment.transitions import earlier
from pra.energy.dispatch.clearing import Cleared
from pra.energy.dispatch.numbers import Numbers
from pra.energy.dispatch.solving import Clearer
from pra.energy.market.emergency import with_floors
from pra.energy.market.market import Market
from pra.energy.market.presets import ENERGY_OFFER_CAP, ENERGY_OFFER_HARD_CAP
from pra.energy.market.products import COMMITTED, ECONOMIC, EMERGENCY_ONLY, OFFLINE, ONLINE, UNAVAILABLE
from pra.lp import Problem, Sums
from pra.lp.optimality import AT_BOUND


def with_commitment(market: Market, online: Flags, all_in_price: Floats | None = None) -> Market:
    """The market as `pra dispatch` would take it."""
    timeline = market.timeline
    kept_back = (timeline.choice == EMERGENCY_ONLY) & (market.emergencies.tier == 0)
    idle = np.where(kept_back, UNAVAILABLE, np.maximum(timeline.status, OFFLINE))
    timeline = replace(timeline, status=np.where(online, ONLINE, idle).astype(np.int8))
    fleet = replace(market.fleet, min_mw=market.fleet.min_mw * online)
    emergencies = with_floors(market.emergencies.declared, timeline, fleet, all_in_price)
    return replace(market, timeline=timeline, fleet=fleet, emergencies=emergencies)


def dispatch_run(window: Window, online: Flags) -> Cleared:
    horizon = Horizon(with_commitment(window.market, online), window.model, np.zeros_like(online))
    _add_ramps(horizon, window, online)
    return _clear(horizon, horizon.problem(), share=True)


def pricing_run(window: Window, online: Flags, dispatched: Cleared) -> Cleared:
    """Fast-start and emergency resources may be on line in part, and carry their start-up and no-load costs."""
    market = window.market
    units = window.units
    hours = window.units.hours(window.state, online)[:-1]
    fast = fast_start(window)
    choice = market.timeline.choice
    rested = (hours < 0) & (units.intervals(units.min_down_h - np.abs(hours)) == 0)
    startable = fast & ~online & rested & (dispatched.market.timeline.status == OFFLINE) & (choice >= ECONOMIC)
    partial = (online & (fast | (choice == EMERGENCY_ONLY))) | (startable & _in_need(dispatched)[:, None])
    if not partial.any() and not market.emergencies.declared:
        return dispatched
    costs = _AllInCosts(window, online, hours)
    in_floor = (online & (fast | _emergency_operations(window) | (choice == EMERGENCY_ONLY))) | startable
    horizon = Horizon(with_commitment(market, online | partial, costs.price * in_floor), window.model, partial)
    horizon.add_plain_limits()
    _add_ramps(horizon, window, online)
    at_most_usd_h = horizon.min_cost_usd_h + horizon.by_resource(
        horizon.width_mw * horizon.energy * horizon.base.cost[horizon.segments]
    )
    fixed_usd_h = np.maximum(costs.price * costs.most_mw - at_most_usd_h, 0.0)
    problem = horizon.problem().changed(horizon.on.term, cost=(horizon.min_cost_usd_h + fixed_usd_h).ravel())
    return replace(_clear(horizon, problem, share=False), optimum=dispatched.values)


def fast_start(window: Window) -> Flags:
    """By interval and resource. A resource that must run is not fast-start unless it is marked so."""
    settings = window.market.settings
    units = window.units
    marked = window.market.tables["resources"]["fast_start"]
    quick = (units.notice_h <= settings.fast_start_notice_h) & (units.min_up_h <= settings.fast_start_min_up_h)
    stores = (window.market.fleet.kind == "stored_energy") | (window.market.tables["resources"]["min_mw"] < 0)
    return np.where(marked == "", quick & (window.market.timeline.choice >= ECONOMIC), marked == "yes") & ~stores


def _emergency_operations(window: Window) -> Flags:
    slowest_h = np.maximum(window.units.notice_h, window.units.min_up_h)
    choice = window.market.timeline.choice
    return (slowest_h <= window.market.settings.emergency_operations_h) & np.isin(choice, (ECONOMIC, COMMITTED))


class _AllInCosts:
    """By interval and resource: the cost of each MWh at maximum output, with no-load cost and the start-up share."""

    def __init__(self, window: Window, online: Flags, hours: Floats) -> None:
        market = window.market
        units = window.units
        offers = window.market.fleet.offers
        run_h = units.min_up * units.interval_h
        numbers = Numbers(market, window.model)
        start_usd = np.array([units.start_up_usd(r, np.maximum(-h, 0.0)) for r, h in enumerate(hours.T)]).T
        for t in range(1, len(online)):
            start_usd[t] = np.where(hours[t] > 0, start_usd[t - 1], start_usd[t])
        sharing = ~online | (units.intervals(run_h - np.maximum(hours, 0.0)) > 0)
        prices = np.array([numbers.offer_prices(t) for t in range(len(online))])
        segment_mw = offers.part_of(market.fleet.max_mw[:, offers.resource]) * offers.of(["energy"])
        self.most_mw, energy_usd_h = (
            sum_by(offers.resource, a, online.shape[1]) for a in (segment_mw, segment_mw * prices)
        )
        verified = market.tables["resources"]["offer_verified"] == "yes"
        whole = ratio(energy_usd_h + units.no_load_usd_h + sharing * start_usd / run_h, self.most_mw, 0.0)
        self.price = np.minimum(whole, np.where(verified, ENERGY_OFFER_HARD_CAP, ENERGY_OFFER_CAP))


def _in_need(cleared: Cleared) -> Flags:
    """The intervals in which load or reserve is short, or a limit is passed."""
    model = cleared.model
    needs = cleared.market.reserves.requirements
    priced = np.array([step.price > 0 for need in needs for step in need.curve], dtype=bool)
    columns = [model.shed.term, model.unbalanced.term, model.shortfall.term[priced], model.excess.term]
    return cleared.values[:, np.concatenate(columns)].max(axis=1) > AT_BOUND


def _add_ramps(horizon: Horizon, window: Window, online: Flags) -> None:
    """The formulation's limits, for a schedule that is known. A resource that is on line in part may fall freely."""
    moves = window.transitions
    state = window.state
    firm = ~horizon.scaled
    first = np.arange(horizon.count)[:, None] == 0
    was_on = state.before(online)
    least_mw = horizon.min_mw * firm  # it is still in the segments
    before_mw = np.where(first, state.above_mw, -earlier(least_mw, 1))
    before = horizon.earlier(horizon.above, 1)
    running = online & was_on & ~np.isnan(before_mw)
    rising = running & (moves.up_mw < moves.range_mw)
    horizon.at_most("ramp_up", horizon.held - before, moves.up_mw + least_mw + before_mw, rising)
    falling = running & firm & (first | earlier(firm, 1)) & (moves.down_mw < moves.range_before_mw)
    horizon.at_most("ramp_down", before - horizon.above, moves.down_mw - least_mw - before_mw, falling)
    starts = online & ~was_on
    stops = earlier(was_on & ~online, -1) & firm
    limits: list[tuple[Sums, Floats, Flags]] = [
        (horizon.held, moves.start_mw, starts),
        (horizon.held, earlier(moves.stop_held_mw, -1), stops),
        (horizon.above, earlier(moves.stop_mw, -1), stops),
    ]
    for sums, most_mw, where in limits:
        horizon.at_most("run_end", sums, most_mw + least_mw, where & (most_mw < moves.range_mw))


def _clear(horizon: Horizon, problem: Problem, share: bool) -> Cleared:
    market = horizon.market
    model = horizon.model
    count = horizon.count
    if market.settings.shortages == "refused":
        problem = problem.changed(horizon.columns(model.shortfall), cost=horizon.numbers.last_resort_usd_mwh / 2)
    clearer = Clearer(market, model, horizon.numbers, problem, count)
    found = clearer.clear(problem, 0)
    values = (
        clearer.share(problem, found.values, found.movable) if share and found.movable is not None else found.values
    )
    values = values[: len(horizon.base.cost)]
    duals = found.duals[: len(horizon.base.row_lower)]
    shaped = (values.reshape(count, -1), duals.reshape(count, -1))
    (offers_usd_h, shortages_usd_h) = found.costs.T
    return Cleared(market, model, np.arange(count), *shaped, offers_usd_h, shortages_usd_h, found.deficient)
