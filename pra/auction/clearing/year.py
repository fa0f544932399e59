"""Clear every season of a case."""

from pra.auction.case.auction import Auction
from pra.auction.case.inputs import Inputs
from pra.auction.case.settings import Settings
from pra.auction.clearing.administrative import ClearedSeason, apply_price_rules
from pra.auction.clearing.demand import build_demand
from pra.auction.clearing.merit_order import solve_directly
from pra.auction.clearing.season import SolvedSeason, solve_season
from pra.auction.clearing.truncation import price_truncation
from pra.auction.clearing.verify import verify
from pra.errors import SolverError


def clear_seasons(inputs: Inputs, solver: str) -> list[ClearedSeason]:
    year = [solve_checked(auction, inputs.settings, solver) for auction in inputs.auctions]
    return apply_price_rules(year, inputs.settings)


def solve_checked(auction: Auction, settings: Settings, solver: str = "highs", shortcut: bool = False) -> SolvedSeason:
    """With the shortcut, an auction that has no corner is read off the merit order."""
    try:
        solved = solve_directly(auction, build_demand(auction, settings)) if shortcut else None
        if solved is None:
            verify(solved := solve_season(auction, settings, solver))
        return price_truncation(solved, settings, solver)
    except SolverError as error:
        raise SolverError(
            f"Season {auction.season} could not be cleared, so no result is given. {error} "
            "Try another solver, and please report the case."
        ) from error
