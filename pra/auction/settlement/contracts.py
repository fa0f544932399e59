"""Bilateral contracts, which the parties settle between themselves and MISO's ledger never sees.

The MW stay in the seller's offers. The buyer pays the contract's price, and the seller hands over what those MW are
worth in the auction, which is the ACP of the contract's zone. So a contract moves no price and no award.
"""

from dataclasses import dataclass

import numpy as np

from pra.arrays import Floats, Ints, Names, positions
from pra.auction.case.auction import Auction
from pra.auction.case.inputs import Inputs
from pra.auction.settlement.tally import ONE_CASE, Tally
from pra.tables.cents import to_cents
from pra.tables.seasons import rows_in


@dataclass(frozen=True)
class Contracts:
    """One season's contracts. An `acp` is by zone."""

    seller: Names
    buyer: Names
    zone: Ints
    mw: Floats
    price: Floats
    days: int

    @classmethod
    def of(cls, inputs: Inputs, auction: Auction, tally: Tally = ONE_CASE) -> "Contracts":
        table = inputs.tables["contracts"]
        rows = rows_in(table, auction.season)
        return cls(
            seller=table["seller"][rows],
            buyer=table["buyer"][rows],
            zone=positions(table["zone"][rows], auction.zones.names),
            mw=tally.look_up(table["mw"], rows),
            price=tally.look_up(table["price_usd_mw_day"], rows),
            days=auction.days,
        )

    def __len__(self) -> int:
        return len(self.zone)

    @property
    def parties(self) -> list[str]:
        """Some may have no offers and no load."""
        return list(dict.fromkeys([*self.seller, *self.buyer]))

    def side(self, party: str) -> Floats:
        """By contract: 1 where the party buys, -1 where it sells, and otherwise 0."""
        return (self.buyer == party).astype(np.float64) - (self.seller == party)

    def bought_mw(self, party: str) -> float:
        """Net of what it sells."""
        return float(self.side(party) @ self.mw)

    def cents(self, acp: Floats) -> list[tuple[int, int]]:
        """For each contract: what the buyer pays the seller, and what its MW are worth at the ACP."""
        terms = zip(self.mw.tolist(), self.price.tolist(), acp[self.zone].tolist(), strict=True)
        return [(to_cents(mw, price, self.days), to_cents(mw, worth, self.days)) for mw, price, worth in terms]
