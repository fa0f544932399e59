"""Clear every season of a case."""

from pra.auction.administrative import ClearedSeason, apply_price_rules
from pra.auction.curves import build_demand
from pra.auction.direct import solve_directly
from pra.auction.season import SolvedSeason, solve_season
from pra.auction.truncation import price_truncation
from pra.auction.verify import verify
from pra.case.inputs import Inputs
from pra.case.market import Market
from pra.case.settings import Settings
from pra.errors import SolverError


def clear_seasons(inputs: Inputs, solver: str) -> list[ClearedSeason]:
    year = [solve_checked(market, inputs.settings, solver) for market in inputs.markets]
    return apply_price_rules(year, inputs.settings)


def solve_checked(market: Market, settings: Settings, solver: str = "highs", shortcut: bool = False) -> SolvedSeason:
    """With the shortcut, a market that has no corner is read off the merit order."""
    try:
        solved = solve_directly(market, build_demand(market, settings)) if shortcut else None
        if solved is None:
            verify(solved := solve_season(market, settings, solver))
        return price_truncation(solved, settings, solver)
    except SolverError as error:
        raise SolverError(
            f"Season {market.season} could not be cleared, so no result is given. {error} "
            "Try another solver, and please report the case."
        ) from error
