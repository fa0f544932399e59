"""Clear and settle one version of the year, or a stack of them, with no tables and no rounding."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from pra.arrays import Flags, Floats
from pra.auction.case.auction import Auction
from pra.auction.case.settings import Settings
from pra.auction.case.tolerances import SOME_MW, SOME_PRICE
from pra.auction.clearing.administrative import ClearedSeason, apply_price_rules
from pra.auction.clearing.demand import Demand, build_demand
from pra.auction.clearing.demand_line import DemandLines
from pra.auction.clearing.merit_order import SolvedStack, solve_stack
from pra.auction.clearing.season import SolvedSeason
from pra.auction.clearing.truncation import price_truncation
from pra.auction.clearing.year import solve_checked, solve_year
from pra.auction.settlement.awards import Awards
from pra.auction.settlement.charges import Charges
from pra.auction.settlement.obligations import Obligations, assign_obligations
from pra.planning.scenarios.stack import demands_of, unstacked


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


def solve_quickly(auction: Auction, settings: Settings) -> SolvedSeason:
    return solve_checked(auction, settings, shortcut=True)


def clear_year(auctions: Sequence[Auction], settings: Settings) -> list[ClearedSeason]:
    return apply_price_rules(solve_year(auctions, settings, shortcut=True), settings)


def settle_year(auctions: Sequence[Auction], settings: Settings) -> list[Settled]:
    return [Settled.of(Awards.of(season), settings) for season in clear_year(auctions, settings)]


@dataclass(frozen=True)
class ClearedStack:
    """One season, with a row for each scenario."""

    awards: Awards
    short: Flags
    """Zones priced by a shortage rule."""
    separated: Flags
    """Zones that a limit moves from the system price, unless a cap or a shortage price closes the gap."""


def clear_stacks(stacks: Sequence[Auction], settings: Settings, count: int) -> list[ClearedStack]:
    """A year of stacks. Only a scenario that needs the optimization or a price rule is then taken on its own."""
    _keep_freed_memory()
    seasons = [_Season(stack, settings, count) for stack in stacks]
    for row in np.flatnonzero(~np.all([season.is_final for season in seasons], axis=0)).tolist():
        if any(stack.links for stack in stacks):
            year = clear_year([unstacked(stack, row) for stack in stacks], settings)
        else:
            year = apply_price_rules([season.solved_alone(row) for season in seasons], settings)
        for season, cleared in zip(seasons, year, strict=True):
            season.keep(row, cleared)
    return [season.cleared() for season in seasons]


@cache
def _keep_freed_memory() -> None:
    """Once it has freed a large block, glibc keeps smaller ones for reuse (see M_MMAP_THRESHOLD in mallopt).

    Otherwise it gives each stack's arrays back to the system, and getting them again takes a third of the time.
    """
    np.empty(32_000_000, dtype=np.uint8)


class _Season:
    def __init__(self, stack: Auction, settings: Settings, count: int) -> None:
        self.stack, self.settings = stack, settings
        demands = demands_of(stack, settings, count)
        self.solved = solved = solve_stack(stack, DemandLines.of(demands), count)
        self.is_final = solved.plain & _at_its_duals(solved, stack, demands, settings)
        self.acp, self.top_acp = solved.zone_price.copy(), solved.subregion_price.max(axis=1, keepdims=True)
        self.short = np.zeros(self.acp.shape, dtype=bool)
        self.covered_loss = np.zeros(solved.award_mw.shape) if stack.links else None

    def solved_alone(self, row: int) -> SolvedSeason:
        auction = unstacked(self.stack, row)
        if not self.solved.plain[row]:
            return solve_checked(auction, self.settings)
        solved = self.solved.season(row, auction, build_demand(auction, self.settings))
        return price_truncation(solved, self.settings, "highs")

    def keep(self, row: int, season: ClearedSeason) -> None:
        for name in ("award_mw", "cleared_mw", "final_prmr_mw", "subregion_price", "zone_price"):
            getattr(self.solved, name)[row] = getattr(season.solved, name)
        self.acp[row], self.top_acp[row], self.short[row] = season.acp, season.subregion_acp.max(), season.short
        if self.covered_loss is not None:
            self.covered_loss[row] = season.covered_loss

    def cleared(self) -> ClearedStack:
        solved, acp = self.solved, self.acp
        moved = np.abs(solved.zone_price - solved.subregion_price.max(axis=1, keepdims=True)) > SOME_PRICE
        separated = moved & (np.abs(acp - self.top_acp) > SOME_PRICE) & (np.ptp(acp, axis=1)[:, None] > SOME_PRICE)
        awards = Awards(self.stack, solved.award_mw, solved.cleared_mw, acp, solved.final_prmr_mw, self.covered_loss)
        return ClearedStack(awards, self.short, separated)


def _at_its_duals(solved: SolvedStack, stack: Auction, demands: Sequence[Demand], settings: Settings) -> Flags:
    """The scenarios in which no cap, shortage, truncation or link can move a price."""
    highest = np.maximum(solved.zone_price.max(axis=1), solved.subregion_price.max(axis=1))
    plain: Flags = highest <= np.array([demand.price_cap.min() for demand in demands])
    if settings.demand == "vertical":
        plain &= (solved.final_prmr_mw >= stack.subregion_sought_mw - SOME_MW).all(axis=1)
    return plain & (solved.shortfall_mw.max(axis=1) <= SOME_MW) & (not (settings.truncation_pct or stack.links))
