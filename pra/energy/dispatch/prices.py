"""Turn shadow prices into LMPs and their parts, node prices and reserve prices."""

from dataclasses import dataclass

import numpy as np

from pra.arrays import Flags, Floats
from pra.energy.dispatch.clearing import Cleared
from pra.energy.dispatch.solving import lmps
from pra.energy.market.network import load_weights
from pra.energy.market.products import counts
from pra.lp.optimality import AT_BOUND
from pra.tables.columns import SYSTEM


@dataclass(frozen=True)
class Prices:
    """Each by interval and place."""

    lmp: Floats
    energy_price: Floats
    congestion_price: Floats
    loss_price: Floats


def bus_prices(cleared: Cleared) -> Prices:
    """BPM-002, 5-5, 5-9 and 5-10: the energy part is the load-weighted LMP, and congestion is what is left."""
    market = cleared.market
    at_voll = _all_at_voll(cleared)[:, None]
    lmp = np.where(at_voll, market.voll, np.minimum(lmps(market, cleared.model, cleared.duals), market.price_cap))
    weights = load_weights(market.load_mw[cleared.intervals])
    delivered = 1 - market.network.loss_sensitivity
    energy = np.broadcast_to((weights * lmp).sum(axis=1, keepdims=True), lmp.shape)
    loss = np.where(at_voll, 0.0, energy * (delivered / (weights @ delivered)[:, None] - 1))
    return Prices(lmp, energy, lmp - energy - loss, loss)


def node_prices(cleared: Cleared, at_buses: Prices) -> Prices:
    """BPM-002, 5-12, 5-13 and 5-16: a weighted average of each part."""
    nodes = cleared.market.network.nodes
    parts = np.empty((4, len(cleared.intervals), len(nodes)))
    for column, node in enumerate(nodes):
        weights = node.weights
        if weights is None:
            weights = load_weights(cleared.market.load_mw[np.ix_(cleared.intervals, node.buses)])
        for part, prices in zip(parts, vars(at_buses).values(), strict=True):
            part[:, column] = (prices[:, node.buses] * weights).sum(axis=1)
    return Prices(*parts)


def limit_prices(cleared: Cleared) -> Floats:
    """The saving from one more MW of each limit. A flowgate with none takes its lines' weighted average (5-15)."""
    network = cleared.market.network
    prices = np.zeros((len(cleared.intervals), len(network.limits)))
    limited = network.limited
    prices[:, limited] = np.abs(cleared.duals[:, cleared.model.limits.term[: limited.sum()]])
    for column, limit in enumerate(network.limits):
        if limit.kind == "flowgate" and not limited[column]:
            prices[:, column] = prices[:, limit.members] @ limit.weights
    return np.where(_all_at_voll(cleared)[:, None], 0.0, prices)


def deployment_prices(cleared: Cleared) -> Floats:
    """The same, of each case after a deployment."""
    rows = cleared.model.limits.term[cleared.market.network.limited.sum() :]
    return np.where(_all_at_voll(cleared)[:, None], 0.0, np.abs(cleared.duals[:, rows]))


def congestion_parts(cleared: Cleared) -> dict[str, Floats]:
    """BPM-002, 5-7: shadow prices times shift factors at the load-weighted reference, by interval and bus."""
    market = cleared.market
    limited = np.flatnonzero(cleared.market.network.limited).tolist()
    monitored = np.array([*limited, *(case.monitored for case in market.deployments.cases)], dtype=np.intp)
    kinds = ["subregional" if market.network.limits[i].kind == "subregion" else "transmission" for i in limited]
    kind = np.array([*kinds, *["deployment"] * len(market.deployments.cases)], dtype=object)
    duals = cleared.duals[:, cleared.model.limits.term] * ~_all_at_voll(cleared)[:, None]
    weights = load_weights(market.load_mw[cleared.intervals])
    parts = {}
    for name in ("transmission", "subregional", "deployment"):
        binding = (kind == name) & duals.any(axis=0)
        price = duals[:, binding] @ market.network.shift_factors(monitored[binding].tolist())
        parts[f"{name}_price"] = price - (weights * price).sum(axis=1, keepdims=True)
    return parts


def reserve_price(cleared: Cleared, zone: str, product: str, kind: str) -> Floats:
    """BPM-002, 5.2.2: the sum of the shadow prices of every constraint that the product counts in."""
    market = cleared.market
    model = cleared.model
    around = market.reserves.zones[zone]
    rows = [
        row
        for row, need in zip(model.requirements.term, market.reserves.requirements, strict=True)
        if need.zone in around and counts(need.name, need.zone == SYSTEM, product, kind)
    ]
    if zone in (deployments := market.deployments).zones:
        for name in (name for name in deployments.requirements if counts(name, True, product, kind)):
            rows.append(model.zonal.held.term[model.zonal.of(deployments, name)[deployments.zones.index(zone)]])
    if kind == "stored_energy" and product != "regulation_down":
        rows.append(model.stored.term[0])
    price = np.clip(cleared.duals[:, rows].sum(axis=1), 0.0, market.price_cap)
    return np.where(_all_at_voll(cleared) & bool(rows), market.voll, price)


def mileage_price(cleared: Cleared) -> Floats:
    """The highest mileage offer among the resources whose MW count as regulation."""
    offers = cleared.market.fleet.offers
    factors = cleared.market.timeline.factors[cleared.intervals]
    mileage = offers.of(["mileage"])
    if not mileage.any():
        return np.zeros(len(factors))
    regulating = cleared.values[:, cleared.model.cleared.term[mileage]] > AT_BOUND
    return (regulating * offers.price[mileage] * factors[:, offers.profile[mileage]]).max(axis=1, initial=0.0)


def _all_at_voll(cleared: Cleared) -> Flags:
    return cleared.deficient & ~np.isnan(cleared.market.voll)
