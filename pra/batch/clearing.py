"""Clear a year for a batch of scenarios, or quickly for one. What the merit order declines takes the main path."""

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
from pra.auction.clearing.season import SolvedSeason
from pra.auction.clearing.truncation import price_truncation
from pra.auction.clearing.year import solve_checked, solve_year
from pra.auction.settlement.awards import Awards
from pra.batch.auctions import AuctionBatch
from pra.batch.demand_line import DemandLines, demands_of
from pra.batch.known import knows_auction
from pra.batch.merit_order import SolvedBatch, solve_batch, solve_directly

_SOLVER = "highs"


@dataclass(frozen=True)
class ClearedBatch:
    """One season, with a row for each scenario."""

    awards: Awards
    shortfall_mw: Floats
    """By zone: the MW by which it misses its LCR or CIL."""
    transfer_mw: Floats
    """By transfer. Where transfer limits form a ring, the route is not worked out, and this may be NaN."""
    short: Flags
    """Zones priced by a shortage rule."""
    separated: Flags
    """Zones that a limit moves from the system price, unless a cap or a shortage price closes the gap."""


def clear_batch(year: Sequence[AuctionBatch], settings: Settings, count: int) -> list[ClearedBatch]:
    """Each season of `count` scenarios. Only one that needs the optimization or a price rule is taken on its own."""
    _keep_freed_memory()
    seasons = [_Season(batch, settings, count) for batch in year]
    stand_alone = settings.rule_set.shortage_pricing == "seasonal_cone" and not settings.link_seasons
    for together in [[season] for season in seasons] if stand_alone else [seasons]:
        _apply_rules(together, settings)
    return [season.cleared() for season in seasons]


def _apply_rules(seasons: Sequence["_Season"], settings: Settings) -> None:
    """For seasons that a rule can tie together: a link, or a shortage price that they share."""
    is_final = np.all([season.is_final for season in seasons], axis=0)
    for row in np.flatnonzero(~is_final).tolist():
        if any(season.batch.links for season in seasons):
            cleared_year = clear_year([season.batch.alone(row) for season in seasons], settings)
        else:
            cleared_year = apply_price_rules([season.solved_alone(row) for season in seasons], settings)
        for season, cleared in zip(seasons, cleared_year, strict=True):
            season.keep(row, cleared)


def clear_year(auctions: Sequence[Auction], settings: Settings) -> list[ClearedSeason]:
    """One scenario, for a search that cannot tell its next trial until it has this one."""
    if settings.link_seasons:
        year = solve_year(auctions, settings, _SOLVER)
    else:
        year = [solve_quickly(auction, settings) for auction in auctions]
    return apply_price_rules(year, settings)


def solve_quickly(auction: Auction, settings: Settings) -> SolvedSeason:
    """One season of one scenario, before any price rule."""
    solved = None
    if not auction.links and knows_auction(auction, settings):
        solved = solve_directly(auction, build_demand(auction, settings))
    if solved is None:
        return solve_checked(auction, settings, _SOLVER)
    return price_truncation(solved, settings, _SOLVER)


@cache
def _keep_freed_memory() -> None:
    """Once it has freed a large block, glibc keeps smaller ones for reuse (see M_MMAP_THRESHOLD in mallopt).

    Otherwise it gives each batch's arrays back to the system, and getting them again takes a third of the time.
    """
    np.empty(32_000_000, dtype=np.uint8)


class _Season:
    """Starts with what the merit order gives, and takes in the scenarios that are then cleared on their own."""

    def __init__(self, batch: AuctionBatch, settings: Settings, count: int) -> None:
        self.batch = batch
        self.settings = settings
        if knows_auction(batch, settings):
            demands = demands_of(batch, settings, count)
            self.solved = solve_batch(batch, DemandLines.of(demands), count)
            self.is_final = self.solved.plain & _needs_no_rule(self.solved, batch, demands, settings)
        else:
            self.solved = SolvedBatch.declined(batch, count)
            self.is_final = self.solved.plain
        self.acp = self.solved.zone_price.copy()
        self.system_acp = self.solved.subregion_price.max(axis=1, keepdims=True)
        self.short = np.zeros(self.acp.shape, dtype=bool)
        self.covered_loss = np.zeros(self.solved.award_mw.shape) if batch.links else None

    def solved_alone(self, row: int) -> SolvedSeason:
        auction = self.batch.alone(row)
        if not self.solved.plain[row]:
            return solve_checked(auction, self.settings, _SOLVER)
        solved = self.solved.season(row, auction, build_demand(auction, self.settings))
        return price_truncation(solved, self.settings, _SOLVER)

    def keep(self, row: int, season: ClearedSeason) -> None:
        self.solved.keep(row, season.solved)
        self.acp[row] = season.acp
        self.system_acp[row] = season.subregion_acp.max()
        self.short[row] = season.short
        if self.covered_loss is not None:
            self.covered_loss[row] = season.covered_loss

    def cleared(self) -> ClearedBatch:
        solved = self.solved
        system_price = solved.subregion_price.max(axis=1, keepdims=True)
        moved_by_a_limit = np.abs(solved.zone_price - system_price) > SOME_PRICE
        still_apart = np.abs(self.acp - self.system_acp) > SOME_PRICE
        prices_differ = np.ptp(self.acp, axis=1, keepdims=True) > SOME_PRICE
        awards = Awards(
            auction=self.batch,
            award_mw=solved.award_mw,
            cleared_mw=solved.cleared_mw,
            acp=self.acp,
            final_prmr_mw=solved.final_prmr_mw,
            covered_loss=self.covered_loss,
        )
        return ClearedBatch(
            awards=awards,
            shortfall_mw=solved.shortfall_mw,
            transfer_mw=solved.transfer_mw,
            short=self.short,
            separated=moved_by_a_limit & still_apart & prices_differ,
        )


def _needs_no_rule(solved: SolvedBatch, batch: AuctionBatch, demands: Sequence[Demand], settings: Settings) -> Flags:
    """The scenarios in which no cap, shortage, truncation or link can move a price."""
    if settings.truncation_pct or batch.links:
        return np.zeros(len(solved.plain), dtype=bool)
    subregion_cap = np.array([demand.price_cap for demand in demands])
    zone_cap = np.array([batch.zones.highest(cap) for cap in subregion_cap])
    under_caps = (solved.subregion_price <= subregion_cap).all(axis=1) & (solved.zone_price <= zone_cap).all(axis=1)
    no_rule: Flags = under_caps & (solved.shortfall_mw.max(axis=1) <= SOME_MW)
    if settings.demand == "vertical":
        no_rule &= (solved.final_prmr_mw >= batch.subregion_sought_mw - SOME_MW).all(axis=1)
    return no_rule
