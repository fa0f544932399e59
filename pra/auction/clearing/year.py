"""Clear every season of a case."""

from collections.abc import Sequence
from dataclasses import replace

from pra.auction.case.auction import Auction
from pra.auction.case.inputs import Inputs
from pra.auction.case.links import refuse_links
from pra.auction.case.settings import Settings
from pra.auction.clearing.administrative import ClearedSeason, apply_price_rules
from pra.auction.clearing.linked import solve_linked
from pra.auction.clearing.season import SolvedSeason, solve_season
from pra.auction.clearing.truncation import price_truncation
from pra.auction.clearing.verify import verify
from pra.errors import SolverError


def clear_seasons(inputs: Inputs, solver: str) -> list[ClearedSeason]:
    return apply_price_rules(solve_year(inputs.auctions, inputs.settings, solver), inputs.settings)


def solve_year(auctions: Sequence[Auction], settings: Settings, solver: str = "highs") -> list[SolvedSeason]:
    """Each season alone, but for those that linked offers join."""
    if not settings.link_seasons:
        return [solve_checked(auction, settings, solver) for auction in auctions]
    try:
        linked = solve_linked(auctions, settings, solver)
    except SolverError as error:
        raise _failure("The linked seasons", error) from error
    return [
        linked.get(i) or solve_checked(replace(auction, links={}), settings, solver)
        for i, auction in enumerate(auctions)
    ]


def solve_checked(auction: Auction, settings: Settings, solver: str = "highs") -> SolvedSeason:
    if auction.links:
        refuse_links([auction], "This study")
    try:
        solved = solve_season(auction, settings, solver)
        verify(solved)
        return price_truncation(solved, settings, solver)
    except SolverError as error:
        raise _failure(f"Season {auction.season}", error) from error


def _failure(subject: str, error: SolverError) -> SolverError:
    return SolverError(
        f"{subject} could not be cleared, so no result is given. {error} "
        "Try another solver, and please report the case."
    )
