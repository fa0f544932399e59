"""Try each strategy's offers against every stack of others' assumed offers."""

from collections.abc import Mapping, Sequence
from functools import partial

import pandas as pd

from pra.auction.case.inputs import Inputs
from pra.batch.settlement import settle_year
from pra.planning.decisions.bilateral import reported_prices, with_contract_figures
from pra.planning.decisions.evaluation import Evaluator
from pra.planning.decisions.offer.bids import AS_OFFERED
from pra.planning.decisions.offer.position import PROFIT, Position, Unoffered
from pra.planning.decisions.offer.strategies import Strategies
from pra.planning.decisions.offer.trials import Year
from pra.planning.decisions.ranges import ByChoice, Doubts, price_figures, weigh_assumptions
from pra.planning.scenarios.statistics import cents


def weigh_strategies(
    evaluator: Evaluator, participant: str, found: Strategies, contract_prices: pd.DataFrame
) -> Doubts:
    """A change is from the offer that the case has."""
    base = evaluator.cases.what_if.base
    unoffered = [Unoffered.of(base, auction, participant) for auction in base.auctions]
    reported = {}
    for name in dict.fromkeys([AS_OFFERED, *found.years]):
        profit_usd = cents(evaluator.risk.mean(found.figures[name][..., PROFIT].sum(axis=1)))
        reported[name] = {("profit_usd", "", participant): float(profit_usd)}
    reported[AS_OFFERED] |= with_contract_figures(base, [participant], reported_prices(contract_prices))
    try_strategies = partial(_try_strategies, base, participant, unoffered, found.years)
    return weigh_assumptions(evaluator, try_strategies, reported, deciding=[participant])


def _try_strategies(
    base: Inputs, participant: str, unoffered: Sequence[Unoffered], years: Mapping[str, Year], case: Inputs
) -> ByChoice:
    positions = [Position(case, one, participant, left) for one, left in zip(case.auctions, unoffered, strict=True)]
    markets = [position.without_it(position.auction) for position in positions]
    figures = {}
    for year in dict.fromkeys(years.values()):
        bids = list(map(Position.terms, positions, year))
        settled = settle_year(list(map(Position.added_to, positions, markets, bids)), case.settings)
        profit_usd = sum(float(season[PROFIT]) for season in map(Position.figures, positions, settled, bids))
        prices = price_figures(case.auctions, (season.awards.acp for season in settled))
        figures[year] = with_contract_figures(base, [participant], prices) | {
            ("profit_usd", "", participant): profit_usd
        }
    return {name: figures[year] for name, year in years.items()}
