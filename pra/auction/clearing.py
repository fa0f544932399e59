"""Clear every season of a case."""

from pra.auction.administrative import ClearedSeason, apply_price_rules
from pra.auction.season import solve_season
from pra.auction.truncation import price_truncation
from pra.auction.verify import verify
from pra.case.inputs import Inputs
from pra.errors import SolverError


def clear_seasons(inputs: Inputs, solver: str) -> list[ClearedSeason]:
    year = []
    for market in inputs.markets:
        try:
            year.append(solve_season(market, inputs.settings, solver))
            verify(year[-1])
            year[-1] = price_truncation(year[-1], inputs.settings, solver)
        except SolverError as error:
            raise SolverError(
                f"Season {market.season} could not be cleared, so no result is given. {error} "
                "Try another solver, and please report the case."
            ) from error
    return apply_price_rules(year, inputs.settings)
