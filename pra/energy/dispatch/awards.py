"""Each resource's cleared MW, which are paid, and its dispatch targets, which it must be ready to deliver."""

from collections.abc import Collection

import numpy as np
from scipy import sparse

from pra.arrays import Floats, ratio
from pra.energy.dispatch.clearing import Cleared
from pra.lp import Sums
from pra.tables.columns import SYSTEM


def evaluate(values: Floats, sums: Sums) -> Floats:
    """Expressions, by interval and element."""
    shape = sums.size, values.shape[1]
    matrix = sparse.csr_array((sums.coefficient, (sums.element, sums.term)), shape=shape)
    used = np.unique(sums.term)
    return (matrix[:, used] @ values[:, used].T).T


def cleared_mw(cleared: Cleared, products: Collection[str]) -> Floats:
    """By interval and resource."""
    fleet = cleared.market.fleet
    chosen = cleared.market.fleet.offers.of(products)
    return evaluate(
        cleared.values, cleared.model.cleared.pick(chosen).by(fleet.offers.resource[chosen], len(fleet.names))
    )


def dispatch_targets(cleared: Cleared) -> dict[str, Floats]:
    """Reserve cleared beyond its own requirement stands in for the next product down, and is dispatched as that."""
    fleet = cleared.market.fleet
    regulation = cleared_mw(cleared, ("regulating", "regulation_up"))
    moved = cleared_mw(cleared, ["mileage"])
    counted = np.where(fleet.offering(["mileage"]), moved, regulation)
    regulating = _kept(cleared, "regulating", counted, np.where(fleet.kind == "stored_energy", regulation, moved), 0.0)
    regulating = np.maximum(regulating, _kept_for_down(cleared))
    synchronized = regulation - regulating + cleared_mw(cleared, ["spinning"])
    spinning = np.zeros_like(synchronized)
    for name in ("generation_regulating_spinning", "regulating_spinning"):
        spinning = _kept(cleared, name, synchronized, spinning, regulating)
    spinning = _kept(cleared, "spinning", synchronized, spinning, 0.0)
    supplemental = synchronized - spinning + cleared_mw(cleared, ["supplemental"])
    return {"regulating": regulating, "spinning": spinning, "supplemental": supplemental}


def _kept_for_down(cleared: Cleared) -> Floats:
    both_ways = cleared_mw(cleared, ["regulating"])
    down = cleared_mw(cleared, ["regulation_down"])
    return _kept(cleared, "regulation_down", both_ways, np.zeros_like(both_ways), down)


def _kept(cleared: Cleared, name: str, pool: Floats, kept: Floats, also: Floats | float) -> Floats:
    """Raise `kept` toward `pool`, pro rata, until it and `also` meet each such requirement, inner zones first."""
    market = cleared.market
    reserves = cleared.market.reserves
    needs = [need for need in reserves.requirements if need.name == name]
    for need in sorted(needs, key=lambda need: -len(reserves.zones[need.zone])):
        inside = reserves.buses_in(need.zone)[market.fleet.bus]
        inside &= (market.fleet.kind != "stored_energy") | (need.zone == SYSTEM)
        inside &= (market.fleet.kind != "demand_response") | (not name.startswith("generation_"))
        spare = (pool - kept) * inside
        lacking = need.mw[cleared.intervals] - (kept + also) @ inside
        total = spare.sum(axis=1)
        share = ratio(lacking, total, 0.0)
        kept = kept + spare * np.clip(share, 0.0, 1.0)[:, None]
    return kept
