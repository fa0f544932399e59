"""Clear and settle one version of the year, with no tables and no rounding."""

from collections.abc import Sequence
from dataclasses import dataclass

from pra.arrays import Floats
from pra.auction.administrative import ClearedSeason, apply_price_rules
from pra.auction.clearing import solve_checked
from pra.auction.season import SolvedSeason
from pra.case.market import Market
from pra.case.settings import Settings
from pra.settlement.awards import Awards
from pra.settlement.charges import Charges
from pra.settlement.obligations import Obligations, assign_obligations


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


def solve_quickly(market: Market, settings: Settings) -> SolvedSeason:
    return solve_checked(market, settings, shortcut=True)


def clear_year(markets: Sequence[Market], settings: Settings) -> list[ClearedSeason]:
    return apply_price_rules([solve_quickly(market, settings) for market in markets], settings)


def settle_year(markets: Sequence[Market], settings: Settings) -> list[Settled]:
    return [Settled.of(Awards.of(season), settings) for season in clear_year(markets, settings)]
