"""Bilateral contracts, which the parties settle between themselves and MISO's ledger never sees.

The MW stay in the seller's offers. The buyer pays the contract's price, and the seller hands over what those MW are
worth in the auction, which is the ACP of the contract's zone. So a contract moves no price and no award.
"""

from dataclasses import dataclass

import numpy as np

from pra.arrays import Floats, Ints, Names, pick, positions
from pra.auction.case.auction import Auction
from pra.auction.case.inputs import Inputs
from pra.tables.cents import to_cents
from pra.tables.seasons import rows_in


@dataclass(frozen=True)
class Contracts:
    """One season's contracts. An `acp` is by zone, and may have a row for each scenario of a stack."""

    seller: Names
    buyer: Names
    zone: Ints
    mw: Floats
    price: Floats
    days: int

    @classmethod
    def of(cls, inputs: Inputs, auction: Auction) -> "Contracts":
        table = inputs.tables["contracts"]
        rows = rows_in(table, auction.season)
        zone = positions(table["zone"][rows], auction.zones.names)
        mw, price = (pick(table[column], rows) for column in ("mw", "price_usd_mw_day"))
        return cls(table["seller"][rows], table["buyer"][rows], zone, mw, price, auction.days)

    def __len__(self) -> int:
        return len(self.zone)

    @property
    def parties(self) -> list[str]:
        """Some may have no offers and no load."""
        return list(dict.fromkeys([*self.seller, *self.buyer]))

    def side(self, party: str) -> Floats:
        """By contract: 1 where the party buys, -1 where it sells, and otherwise 0."""
        return (self.buyer == party).astype(np.float64) - (self.seller == party)

    def bought_mw(self, party: str) -> Floats:
        """Net of what it sells."""
        return (self.side(party) * self.mw).sum(axis=-1)

    def cost_usd(self, party: str, acp: Floats) -> Floats:
        """What the contracts add to the party's net payment to MISO over the season, unrounded. A gain is negative."""
        return (self.side(party) * self.mw * (self.price - pick(acp, self.zone))).sum(axis=-1) * self.days + 0.0

    def cents(self, acp: Floats) -> list[tuple[int, int]]:
        """For each contract of one case: what the buyer pays the seller, and what its MW are worth at the ACP."""
        terms = zip(self.mw.tolist(), self.price.tolist(), acp[self.zone].tolist(), strict=True)
        return [(to_cents(mw, price, self.days), to_cents(mw, worth, self.days)) for mw, price, worth in terms]
