"""What each offer segment earns and each load pays over a season, with every item counted and nothing rounded."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from pra.arrays import Floats, Ints, ratio
from pra.auction.settlement.basis import Basis, Load, Segment
from pra.auction.settlement.item import Charge, Pool
from pra.auction.settlement.items import CHARGES, LAST_POOL, POOLS, SURPLUS_CREDITS


class Entry(NamedTuple):
    """One item's dollars, by segment or by load. They are positive when the party pays."""

    item: str
    usd: Floats
    on_units: bool = False


class Amounts:
    """The items of items.py, booked in the ledger's four steps.

    A ledger has a line for each party. A decision needs to know which of a party's units earned the money.
    """

    def __init__(self, basis: Basis) -> None:
        self.basis = basis
        self.tally = basis.tally
        self.entries: list[Entry] = []
        for item, charge in CHARGES.items():
            self.entries += self._priced(item, charge)
        for item, pool in POOLS.items():
            self.entries += self._pooled(item, pool, [e for e in self.entries if e.item in (pool.of or ())])
        owed = [entry for item, credit in SURPLUS_CREDITS.items() for entry in self._priced(item, credit)]
        if owed:
            self.entries += self._paid_from_surplus(owed, funds_usd=np.maximum(self._total(self.entries), 0.0))
        for item, pool in LAST_POOL.items():
            self.entries += self._pooled(item, pool, list(self.entries))

    @property
    def revenue_usd(self) -> Floats:
        """By segment."""
        revenue_usd = np.zeros_like(self.tally.look_up(self.basis.acp, self._unit_zones))
        for entry in self.entries:
            if entry.on_units:
                revenue_usd -= entry.usd
        return revenue_usd

    @property
    def cost_usd(self) -> Floats:
        """By load."""
        cost_usd = np.zeros_like(self.basis.load.acp)
        for entry in self.entries:
            if not entry.on_units:
                cost_usd += entry.usd
        return cost_usd

    def _priced(self, item: str, charge: Charge[Any]) -> list[Entry]:
        """No entry if no MW pay it."""
        subjects = self.basis.subjects(charge.on)
        if subjects is None:
            return []
        mw = charge.mw(subjects)
        if not np.any(mw):
            return []
        usd = mw * charge.rate(subjects) * self.basis.auction.days
        if charge.on not in (Segment, Load):
            usd = self.tally.add_up(usd, self.basis.loads_of(charge.on), len(self.basis.auction.loads.lse))
        return [Entry(item, usd, on_units=charge.on is Segment)]

    def _pooled(self, item: str, pool: Pool, sources: Sequence[Entry]) -> list[Entry]:
        if not sources and not pool.cost_usd_day:
            return []
        auction = self.basis.auction
        load = self.basis.load
        shares = []
        for zone in np.unique(auction.loads.zone).tolist() if pool.by_zone else [None]:
            members = np.True_ if zone is None else auction.loads.zone == zone
            usd = -self._total(sources, zone)
            if pool.cost_usd_day:
                cost_usd_day = self.tally.total(np.where(members, pool.cost_usd_day(load), 0.0))
                usd = usd + self._rounded(cost_usd_day * auction.days)
            if np.any(usd):
                weights = np.where(members, pool.weights_of(load, usd, self.tally.total), 0.0)
                shares.append(Entry(item, self._shares(usd, weights)))
        return shares

    def _total(self, entries: Sequence[Entry], zone: int | None = None) -> Floats:
        """In one zone, or in all."""
        total_usd = np.zeros(1)
        for entry in entries:
            usd = entry.usd
            if zone is not None:
                zones = self._unit_zones if entry.on_units else self.basis.auction.loads.zone
                usd = self.tally.look_up(usd, np.flatnonzero(zones == zone))
            total_usd = total_usd + self.tally.total(usd)
        return total_usd

    @property
    def _unit_zones(self) -> Ints:
        return self.basis.auction.offers.zone

    def _rounded(self, usd: Floats) -> Floats:
        return usd

    def _shares(self, usd: Floats, weights: Floats) -> Floats:
        return weights * ratio(usd, self.tally.total(weights), 0.0)

    def _paid_from_surplus(self, owed: Sequence[Entry], funds_usd: Floats) -> list[Entry]:
        paid_share = np.minimum(ratio(funds_usd, -self._total(owed), 1.0), 1.0)
        return [entry._replace(usd=entry.usd * paid_share) for entry in owed]
