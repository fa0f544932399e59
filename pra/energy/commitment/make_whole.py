"""Make-whole payments (BPM-002, 6.1.4), and each bus's share of them."""

from dataclasses import dataclass

import numpy as np

from pra.arrays import Floats, sum_by
from pra.energy.commitment.running import Committed
from pra.energy.dispatch.awards import cleared_mw
from pra.energy.dispatch.clearing import Cleared
from pra.energy.dispatch.numbers import Numbers
from pra.energy.dispatch.prices import bus_prices, reserve_price
from pra.energy.market.products import ECONOMIC, EMERGENCY_TIER, RESERVES
from pra.tables.cents import share_out, to_cents


@dataclass(frozen=True)
class Run:
    """An unbroken run that the market committed. Money is in cents."""

    resource: int
    span: slice
    start_up: int
    no_load: int
    offers: int
    lmp_revenue: int
    elmp_revenue: int

    @property
    def cost(self) -> int:
        return self.start_up + self.no_load + self.offers

    @property
    def lmp_payment(self) -> int:
        return max(self.cost - self.lmp_revenue, 0)

    @property
    def elmp_payment(self) -> int:
        return max(self.cost - self.elmp_revenue, 0)


def commitment_costs(committed: Committed) -> tuple[Floats, Floats]:
    """Start-up and no-load costs, by interval and resource."""
    units = committed.units
    return units.start_costs(units.initial, committed.online), committed.online * units.no_load_usd_h * units.interval_h


def find_runs(committed: Committed) -> list[Run]:
    """A resource that must run has committed itself, and is not made whole."""
    dispatched = committed.dispatched
    hours = committed.units.interval_h
    market = dispatched.market
    numbers = Numbers(dispatched.market, dispatched.model)
    prices = np.array([numbers.offer_prices(t) for t in dispatched.intervals])
    spent = prices * dispatched.values[:, dispatched.model.cleared.term]
    offers_usd = hours * sum_by(market.fleet.offers.resource, spent, len(market.fleet.names))
    revenues = [hours * _revenue_usd_h(dispatched, priced) for priced in (dispatched, committed.priced)]
    amounts = [*commitment_costs(committed), offers_usd, *revenues]
    covered = committed.online & (market.timeline.choice >= ECONOMIC)
    edges = np.argwhere(np.diff(covered.T, prepend=False, append=False)).reshape(-1, 4).tolist()
    return [
        Run(resource, slice(first, stop), *(to_cents(usd[first:stop, resource].sum()) for usd in amounts))
        for resource, first, _, stop in edges
    ]


def charge_to_load(cents: int, load_mwh: Floats) -> list[int]:
    """By MWh. Where there is no load, the buses share alike."""
    return share_out(cents, load_mwh.tolist() if load_mwh.any() else [1.0] * len(load_mwh))


def _revenue_usd_h(dispatched: Cleared, priced: Cleared) -> Floats:
    """The dispatch run's awards, at either run's prices. A regulation price already covers the mileage offer."""
    fleet = dispatched.market.fleet
    zones = dispatched.market.reserves.bus_zone
    revenue = cleared_mw(dispatched, ("energy", *EMERGENCY_TIER)) * bus_prices(priced).lmp[:, fleet.bus]
    places = [(zones[bus], kind) for bus, kind in zip(fleet.bus, fleet.kind, strict=True)]
    for product in (product for product in RESERVES if fleet.offering([product]).any()):
        price = {(zone, kind): reserve_price(priced, zone, product, kind) for zone, kind in set(places)}
        revenue += cleared_mw(dispatched, [product]) * np.array([price[place] for place in places]).T
    return revenue
