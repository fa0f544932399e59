"""The dispatch of one interval as a linear program. Its shape is built once, and `numbers` fills in each interval."""

from dataclasses import dataclass

import numpy as np

from pra.arrays import Flags, Ints, positions
from pra.energy.dispatch.zonal import Zonal, add_zonal_requirements, deployed_flows
from pra.energy.market.market import Market
from pra.energy.market.network import Network
from pra.energy.market.products import DOWNWARD, EMERGENCY_TIER, PART_OF, REGULATION, RESPONSE_MINUTES, UPWARD, counts
from pra.lp import Block, Model, Problem, Sums
from pra.lp.warm import merged
from pra.tables.columns import SYSTEM

_REGULATING = ("regulating", "regulation_up")


@dataclass(frozen=True)
class ResourceRows:
    """Constraints that only some resources have."""

    rows: Block
    resources: Ints


@dataclass(frozen=True)
class DispatchModel:
    problem: Problem
    cleared: Block
    """Each offer segment. That of a mileage offer is the MW that count as regulation, and so will be moved."""
    bids: Block
    shed: Block
    spilled: Block
    """Energy with nowhere to go. It is held at 0, except to show where minimum outputs cannot be met."""
    unbalanced: Block
    """The steps of the power balance penalty curve."""
    shortfall: Block
    """The steps of every reserve demand curve."""
    step_requirement: Ints
    excess: Block
    """The steps of every limit's demand curve: those above its highest flow, then those below its lowest."""
    withdrawn: Block
    """What leaves at the reference bus: losses, less any imbalance."""
    flows: Sums
    """Of each of the network's limits."""
    held: Sums
    """The cleared MW that count toward each requirement."""
    balance: Block
    losses: Block
    limits: Block
    """A row for each of the market's enforced limits."""
    requirements: Block
    zonal: Zonal
    headroom: ResourceRows
    footroom: ResourceRows
    response: dict[tuple[str, ...], ResourceRows]
    stored: Block

    def columns(self, block: Block, count: int) -> Ints:
        """A block's variables by interval, in a problem that holds this many copies of the model."""
        return block.term + len(self.problem.cost) * np.arange(count)[:, None]

    def rows(self, block: Block, count: int) -> Ints:
        """The same, of its constraints."""
        return block.term + len(self.problem.row_lower) * np.arange(count)[:, None]


def build_model(market: Market) -> DispatchModel:
    model = Model()
    network = market.network
    offers = market.fleet.offers
    needs = market.reserves.requirements
    buses = market.network.buses
    step_requirement = np.repeat(np.arange(len(needs)), [len(need.curve) for need in needs]).astype(np.intp)
    cleared = model.variables("cleared", range(len(offers.price)))
    shed = model.variables("shed", buses)
    spilled = model.variables("spilled", buses)
    unbalanced = model.variables("unbalanced", range(len(market.reserves.balance_curve)))
    shortfall = model.variables("shortfall", range(len(step_requirement)))
    withdrawn = model.variables("withdrawn", ["reference"], lower=-np.inf)
    output = _by_resource(market, cleared, offers.of(("energy", *EMERGENCY_TIER)))
    bids = model.variables("bids", market.bids.names)
    limits = market.enforced_limits
    supply = output.by(market.fleet.bus, len(buses)) + bids.times(market.bids.sign).by(market.bids.bus, len(buses))
    supply += shed - spilled
    step_limit = np.tile(np.repeat(np.arange(len(limits)), [len(limit.curve) for limit in limits]), 2).astype(np.intp)
    excess = model.variables("excess", range(len(step_limit)))
    passed = excess.times(np.repeat([1.0, -1.0], excess.size // 2)).by(step_limit, len(limits))
    exports, line_flows = add_network(model, network)
    flows = _flows(network, exports, line_flows)
    held = _held(market, cleared)
    add_mileage(model, market, cleared)
    short = shortfall.by(step_requirement, len(needs))
    zonal = _add_zonal(model, market, cleared, short)
    enforced = Sums.joined([flows.where(network.limited), deployed_flows(market.deployments, zonal, flows)])
    return DispatchModel(
        cleared=cleared,
        bids=bids,
        excess=excess,
        zonal=zonal,
        shed=shed,
        spilled=spilled,
        unbalanced=unbalanced,
        shortfall=shortfall,
        step_requirement=step_requirement,
        withdrawn=withdrawn,
        flows=flows,
        held=held,
        balance=add_power_balance(model, network, supply, exports, withdrawn),
        losses=add_losses(model, network, supply, withdrawn + unbalanced.total()),
        limits=add_transmission_limits(model, enforced, passed),
        requirements=add_requirements(model, market, held, short, unbalanced),
        headroom=add_headroom(model, market, cleared),
        footroom=add_footroom(model, market, cleared),
        response=add_response_limits(model, market, cleared),
        stored=add_stored_energy_limit(model, market, cleared),
        problem=merged(model.problem()),
    )


def add_network(model: Model, network: Network) -> tuple[Sums, Sums]:
    """Each bus's net export, and each line's flow: (angle at its start - angle at its end) / reactance.

    With no lines, any net exports that add up to 0 will do.
    """
    count = len(network.buses)
    free = model.variables("angle" if len(network.from_bus) else "export", network.buses, lower=-np.inf)
    flows = (free.pick(network.from_bus) - free.pick(network.to_bus)).times(1 / network.reactance_pu)
    if not flows.size:
        model.equal("exports", ["all"], free.total(), 0.0)
        return free, flows
    model.equal("first_angle", network.buses[:1], free.pick(np.array([0])), 0.0)
    return flows.by(network.from_bus, count) - flows.by(network.to_bus, count), flows


def add_power_balance(model: Model, network: Network, supply: Sums, exports: Sums, withdrawn: Block) -> Block:
    """At each bus: supply - net export - its share of what leaves at the reference = load."""
    shares = withdrawn.pick(np.zeros(len(network.buses), dtype=np.intp))
    return model.equal("balance", network.buses, supply - exports - shares, 0.0)


def add_losses(model: Model, network: Network, supply: Sums, losses: Sums) -> Block:
    """Losses = offset + the sum of sensitivity x (supply - load)."""
    lossy = network.loss_sensitivity != 0
    return model.equal("losses", ["all"], losses - supply.times(network.loss_sensitivity).where(lossy).total(), 0.0)


def add_transmission_limits(model: Model, flows: Sums, passed: Sums) -> Block:
    """Each limited flow, less the MW bought on its demand curve, stays between its bounds."""
    return model.at_most("limit", range(flows.size), flows - passed, 0.0)


def add_requirements(model: Model, market: Market, held: Sums, shortfall: Sums, unbalanced: Block) -> Block:
    """Reserve that counts + shortfall >= requirement.

    A generation-based requirement uses the shortfall of the one that it is part of. An imbalance is
    met by deploying reserve, so it counts against the market-wide operating requirement.
    """
    needs = [(need.name, need.zone) for need in market.reserves.requirements]
    total = held + shortfall
    for row, (name, zone) in enumerate(needs):
        if name in PART_OF:
            whole = np.arange(len(needs)) == needs.index((PART_OF[name], zone))
            total += shortfall.where(whole).by(np.array([row]), len(needs))
        if (name, zone) == ("operating", SYSTEM):
            total -= unbalanced.total().by(np.array([row]), len(needs))
    return model.at_least("requirement", [" ".join(need) for need in needs], total, 0.0)


def add_headroom(model: Model, market: Market, cleared: Block) -> ResourceRows:
    """Energy + every upward reserve <= maximum."""
    used = _by_resource(market, cleared, market.fleet.offers.of(("energy", *UPWARD)))
    return _at_most(model, "headroom", used, market.fleet.offering(UPWARD))


def add_footroom(model: Model, market: Market, cleared: Block) -> ResourceRows:
    """Every downward reserve - energy <= -minimum. Stored energy is exempt unless it gives a minimum below 0."""
    offers = market.fleet.offers
    used = _by_resource(market, cleared, offers.of(DOWNWARD)) - _by_resource(market, cleared, offers.of(["energy"]))
    bounded = (market.fleet.kind != "stored_energy") | (market.fleet.min_mw < 0).any(axis=0)
    return _at_most(model, "footroom", used, market.fleet.offering(DOWNWARD) & bounded)


def add_response_limits(model: Model, market: Market, cleared: Block) -> dict[tuple[str, ...], ResourceRows]:
    """A resource's reserve <= what it can ramp in the response time, and <= its share of the requirement."""
    settings = market.settings
    ramps = np.isfinite(market.fleet.ramp_mw_min)
    shared = not np.isnan([settings.regulating_share_pct, settings.contingency_share_pct]).all()
    return {
        products: _at_most(
            model,
            "response",
            _by_resource(market, cleared, market.fleet.offers.of(products)),
            market.fleet.offering(products) & (ramps | shared),
        )
        for products in RESPONSE_MINUTES
    }


def add_stored_energy_limit(model: Model, market: Market, cleared: Block) -> Block:
    """Regulation on stored energy <= the market-wide regulating requirement, so it replaces no other reserve."""
    offers = market.fleet.offers
    stored = offers.of(_REGULATING) & (market.fleet.kind[offers.resource] == "stored_energy")
    return model.at_most("stored_energy", ["all"], cleared.pick(stored).total(), 0.0)


def add_mileage(model: Model, market: Market, cleared: Block) -> None:
    """The MW that count as regulation <= those cleared. The rest stand in for spinning reserve, and pay no mileage.

    On stored energy the two are equal.
    """
    offers = market.fleet.offers
    stored = market.fleet.kind == "stored_energy"
    rest = _by_resource(market, cleared, offers.of(_REGULATING)) - _by_resource(market, cleared, offers.of(["mileage"]))
    offering = market.fleet.offering(["mileage"])
    model.at_least("mileage", range((offering & ~stored).sum()), rest.where(offering & ~stored), 0.0)
    model.equal("stored_mileage", range((offering & stored).sum()), rest.where(offering & stored), 0.0)


def counted(market: Market, name: str, zone: str) -> Flags:
    """Which offer segments count toward a requirement."""
    fleet = market.fleet
    offers = market.fleet.offers
    product = offers.product
    if name == "regulating":
        moved = np.where(offers.of(REGULATION), "", np.where(product == "mileage", "regulating", product))
        product = np.where(market.fleet.offering(["mileage"])[offers.resource], moved, product)
    pairs = zip(product, fleet.kind[offers.resource], strict=True)
    eligible = np.array([counts(name, zone == SYSTEM, *pair) for pair in pairs], dtype=bool)
    return eligible & market.reserves.buses_in(zone)[fleet.bus[offers.resource]]


def _add_zonal(model: Model, market: Market, cleared: Block, shortfall: Sums) -> Zonal:
    deployments = market.deployments
    held = {}
    short = {}
    zone = positions(market.reserves.bus_zone, deployments.zones)[market.fleet.bus[market.fleet.offers.resource]]
    for name in deployments.requirements:
        segments = counted(market, name, SYSTEM)
        held[name] = cleared.pick(segments).by(zone[segments], len(deployments.zones))
        short[name] = shortfall.where(np.arange(shortfall.size) == market.reserves.market_wide(name))
    return add_zonal_requirements(model, deployments, held, short)


def _held(market: Market, cleared: Block) -> Sums:
    needs = market.reserves.requirements
    marks = np.array([counted(market, need.name, need.zone) for need in needs], dtype=bool)
    requirement, segment = np.nonzero(marks.reshape(len(needs), cleared.size))
    return cleared.pick(segment).by(requirement, len(needs))


def _flows(network: Network, exports: Sums, line_flows: Sums) -> Sums:
    count = len(network.limits)
    flows = line_flows.by(np.arange(line_flows.size), count)
    for row, limit in enumerate(network.limits[line_flows.size :], line_flows.size):
        parts = exports if limit.kind == "subregion" else line_flows
        factors = np.zeros(parts.size)
        factors[limit.members] = limit.factors
        flows += parts.times(factors).where(factors != 0).total().by(np.array([row]), count)
    return flows


def _by_resource(market: Market, cleared: Block, segments: Flags) -> Sums:
    return cleared.pick(segments).by(market.fleet.offers.resource[segments], len(market.fleet.names))


def _at_most(model: Model, name: str, sums: Sums, chosen: Flags) -> ResourceRows:
    return ResourceRows(model.at_most(name, range(chosen.sum()), sums.where(chosen), 0.0), np.flatnonzero(chosen))
