"""Tell a case that sets no `rules` where MISO's rules in force would give it other prices or amounts."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pra.arrays import Floats
from pra.auction.case.auction import build_auction
from pra.auction.case.inputs import Inputs
from pra.auction.case.settings import Settings
from pra.auction.case.tolerances import SOME_PRICE
from pra.auction.clearing.administrative import ClearedSeason, apply_price_rules
from pra.auction.clearing.season import SolvedSeason
from pra.auction.clearing.year import solve_checked, solve_year
from pra.auction.outcome.notices import Notice
from pra.auction.settlement.amounts import Amounts
from pra.auction.settlement.awards import Awards
from pra.auction.settlement.basis import Basis
from pra.auction.settlement.obligations import assign_obligations
from pra.rules import first_year_of
from pra.tables.spelling import listed
from pra.tables.words import usd
from pra.tables.years import year_name

_HALF_CENT = 0.005


def unset_rules_notices(inputs: Inputs, seasons: Sequence[ClearedSeason]) -> list[Notice]:
    """Only a season with deficiency load is solved again, so for most cases this costs next to nothing."""
    if inputs.settings.rules:
        return []
    settings = _in_force(inputs.settings)
    solved = _year_in_force(inputs, [season.solved for season in seasons], settings)
    changes = {}
    for season, other in zip(seasons, apply_price_rules(solved, settings), strict=True):
        if change := _change(season, other, inputs.settings.days_in_year):
            changes[season.solved.auction.season] = change
    if not changes:
        return []
    cure = "set rules to in_force"
    if not inputs.settings.planning_year:
        cure += " and give planning_year"
    if inputs.settings.shortage_pricing == "annual_cap":
        cure += ", and clear shortage_pricing"
    return [
        Notice(
            "This case has no rules setting, so it follows MISO's 2023 papers. The rules in force in "
            f"{settings.planning_year} would change prices or amounts in {listed(changes)}. To apply them, {cure}. "
            "To keep these results, set rules to papers."
        ),
        *(Notice(f"In {season}, rules = in_force would {change}.", None) for season, change in changes.items()),
    ]


def _in_force(settings: Settings) -> Settings:
    """Version 0.1 stored annual_cap unasked, so it is no choice. With no year, take the first with today's auction."""
    return replace(
        settings,
        rules="in_force",
        planning_year=settings.planning_year or year_name(first_year_of("shortage_pricing")),
        shortage_pricing="" if settings.shortage_pricing == "annual_cap" else settings.shortage_pricing,
    )


def _year_in_force(inputs: Inputs, year: Sequence[SolvedSeason], settings: Settings) -> list[SolvedSeason]:
    if settings.link_seasons and any(auction.loads.deficiency_mw.any() for auction in inputs.auctions):
        return solve_year([build_auction(inputs.tables, record, settings) for record in range(len(year))], settings)
    return [_solved_in_force(inputs, record, solved, settings) for record, solved in enumerate(year)]


def _solved_in_force(inputs: Inputs, record: int, solved: SolvedSeason, settings: Settings) -> SolvedSeason:
    settles_more = len(inputs.tables["hedges"]) or len(inputs.tables["planned_outages"])
    if not settles_more and not solved.auction.loads.deficiency_mw.any():
        return solved
    auction = build_auction(inputs.tables, record, settings)
    return solve_checked(auction, settings) if auction.omits_load else replace(solved, auction=auction)


def _change(season: ClearedSeason, other: ClearedSeason, days_in_year: int) -> str:
    """The largest change of price, or else of any amount. It is empty where there is none."""
    moves = np.abs(other.acp - season.acp)
    if moves[zone := int(moves.argmax())] > SOME_PRICE:
        name = season.solved.auction.zones.names[zone]
        if usd(other.acp[zone]) == usd(season.acp[zone]):
            return f"move the price of {name} by less than a cent"
        return f"price {name} at {usd(other.acp[zone])} in place of {usd(season.acp[zone])}"
    if other.solved is season.solved:
        return ""
    most_usd = np.abs(_amounts_usd(other, days_in_year) - _amounts_usd(season, days_in_year)).max()
    if most_usd >= _HALF_CENT:
        return f"keep the prices, but change what a load pays or an offer earns by up to {usd(most_usd)}"
    return "keep the prices, but leave deficiency load out of the auction" if other.solved.auction.omits_load else ""


def _amounts_usd(season: ClearedSeason, days_in_year: int) -> Floats:
    awards = Awards.of(season)
    amounts = Amounts(Basis(awards, assign_obligations(awards), days_in_year))
    return np.concatenate([amounts.revenue_usd, amounts.cost_usd])
