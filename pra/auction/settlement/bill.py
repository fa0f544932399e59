"""A party's bill, which is the one figure that every command gives for what it pays."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple, TypeVar

from pra.arrays import Floats
from pra.auction.settlement.contracts import Contracts
from pra.auction.settlement.ledger import Line

Money = TypeVar("Money", int, float, Floats)


def net_bill(cost: Money, revenue: Money, contracts: Money) -> Money:
    """What its load costs, less what its units earn, plus what its contracts cost beyond their worth at the ACP.

    The first two are MISO's ledger. The bill is negative when the party is paid.

    >>> net_bill(cost=1_000, revenue=700, contracts=50)
    350
    """
    return cost - revenue + contracts


class Bill(NamedTuple):
    """In whole cents."""

    cost_cents: int = 0
    revenue_cents: int = 0
    contracts_cents: int = 0

    @property
    def cost_usd(self) -> float:
        return self.cost_cents / 100

    @property
    def revenue_usd(self) -> float:
        return self.revenue_cents / 100

    @property
    def contracts_usd(self) -> float:
        return self.contracts_cents / 100

    @property
    def bill_usd(self) -> float:
        return net_bill(self.cost_cents, self.revenue_cents, self.contracts_cents) / 100


class SettledSeason(NamedTuple):
    ledger: list[Line]
    contracts: Contracts
    acp: Floats


def bills_of(seasons: Iterable[SettledSeason], parties: Iterable[str]) -> dict[str, Bill]:
    """Each party's bill for those seasons together."""
    cost: Counter[str] = Counter()
    revenue: Counter[str] = Counter()
    under_contracts: Counter[str] = Counter()
    for ledger, contracts, acp in seasons:
        for line in ledger:
            if line.on_units:
                revenue[line.party] -= line.cents
            else:
                cost[line.party] += line.cents
        for buyer, seller, (paid, worth) in zip(contracts.buyer, contracts.seller, contracts.cents(acp), strict=True):
            under_contracts[buyer] += paid - worth
            under_contracts[seller] -= paid - worth
    return {party: Bill(cost[party], revenue[party], under_contracts[party]) for party in parties}
