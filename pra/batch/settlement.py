"""Settle one version of the year, or a batch of them, with no tables and no rounding."""

from collections.abc import Sequence
from dataclasses import dataclass

from pra.arrays import Floats
from pra.auction.case.auction import Auction
from pra.auction.case.settings import Settings
from pra.auction.settlement.awards import Awards
from pra.auction.settlement.charges import Charges
from pra.auction.settlement.obligations import Obligations, assign_obligations
from pra.batch.clearing import clear_year


@dataclass(frozen=True)
class Settled:
    awards: Awards
    obligations: Obligations
    revenue_usd: Floats
    """By offer segment."""
    cost_usd: Floats
    """By load."""

    @classmethod
    def of(cls, awards: Awards, settings: Settings) -> "Settled":
        obligations = assign_obligations(awards)
        return cls(awards, obligations, *Charges(awards, obligations, settings.days_in_year).unrounded_usd())


def settle_year(auctions: Sequence[Auction], settings: Settings) -> list[Settled]:
    return [Settled.of(Awards.of(season), settings) for season in clear_year(auctions, settings)]
