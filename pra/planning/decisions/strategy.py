"""What a participant should offer."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from pra.arrays import SOLVER_NOISE, Floats, snapped
from pra.auction.case.inputs import Inputs
from pra.auction.case.links import refuse_links
from pra.auction.conduct import reference_levels, resource_figures
from pra.auction.outcome.ranges import SCENARIO, range_tables
from pra.errors import InputError
from pra.parallel import Pool, Progress
from pra.planning.calculated import Calculated
from pra.planning.decisions import bilateral
from pra.planning.decisions.evaluation import Evaluator
from pra.planning.decisions.offer import rivals as turns
from pra.planning.decisions.offer.bids import (
    AS_OFFERED,
    BY_UNIT,
    ONE_PRICE,
    SELF_SCHEDULE,
    Bid,
    Rule,
)
from pra.planning.decisions.offer.columns import TABLES
from pra.planning.decisions.offer.costs import OFFER_PRICE, YEARLY_COST, offer_costs
from pra.planning.decisions.offer.one_price import GRID_SHARES, OnePriceSearch
from pra.planning.decisions.offer.position import ACP, CLEARED_MW, PROFIT
from pra.planning.decisions.offer.ranges import weigh_strategies
from pra.planning.decisions.offer.strategies import BEST, CURVE, UNFLAGGED_CURVE, Strategies
from pra.planning.decisions.offer.trials import Offer, Seat, Trials
from pra.planning.decisions.risk import Risk
from pra.planning.scenarios.scenarios import Scenarios
from pra.planning.scenarios.statistics import cents
from pra.tables.results import frames_of
from pra.tables.seasons import rows_in
from pra.tables.spelling import quoted, suggestion
from pra.tables.words import yes_no

__all__ = ["DECLARED", "TABLES", "BestOffer", "Question", "SeasonOffer", "find_best_offer"]

DECLARED = TABLES | range_tables(SCENARIO, beside="the offer in the case")
AFTER_RESPONSES = "after responses"
_CURVES = (CURVE, UNFLAGGED_CURVE)
_MOST_STEPS = 20
Row = tuple[object, ...]


@dataclass(frozen=True)
class Question:
    participant: str
    season: str | None
    steps: int
    tail_weight: float
    rivals: Sequence[str]

    def check(self, inputs: Inputs, scenarios: Scenarios) -> None:
        sellers = dict.fromkeys(
            name for m in inputs.auctions for name in m.offers.participant[~m.offers.in_plan & (m.offers.mw > 0)]
        )
        for name in (self.participant, *self.rivals):
            if name not in sellers:
                raise InputError(f"{quoted(name)} has no offers outside a plan. {suggestion(name, sellers)}")
        if self.participant in self.rivals:
            raise InputError(f"{quoted(self.participant)} cannot be its own rival. Name other participants.")
        if self.rivals and len(scenarios) > 1:
            raise InputError("Rivals respond in one case, and not over scenarios. Leave out one of the two.")
        if not 0 <= self.tail_weight <= 1:
            raise InputError(f"A tail weight of {self.tail_weight:g} is out of range. Give 0 to 1, such as 0.5.")
        if self.tail_weight and len(scenarios) == 1:
            raise InputError("A tail weight needs several scenarios. Add them with --scenarios, or leave it out.")
        if not 1 <= self.steps <= _MOST_STEPS:
            raise InputError(f"A curve cannot have {self.steps} steps. Give 1 to {_MOST_STEPS}.")


class SeasonOffer(NamedTuple):
    """What one strategy offers in one season. Over scenarios, what clears is the mean."""

    season: str
    form: str
    mw: Floats
    price: Floats
    most_mw: float
    """All that the participant could offer."""
    cleared_mw: float
    revenue_usd: float
    asks_too_much: bool
    withholds: bool


class ProfitGrid(NamedTuple):
    """Offers at one price."""

    prices: Sequence[float]
    profits_usd: Mapping[float, Sequence[float]]
    """At each price, by the MW offered."""


@dataclass
class StandIns:
    """The participant's resources, and those for which something was assumed because the case does not say."""

    resources: set[str] = field(default_factory=set)
    no_cost: set[str] = field(default_factory=set)
    yearly_cost: set[str] = field(default_factory=set)
    no_reference: set[str] = field(default_factory=set)
    reference_at_zero: set[str] = field(default_factory=set)
    no_accredited_mw: set[str] = field(default_factory=set)
    unoffered: set[str] = field(default_factory=set)


@dataclass(frozen=True, kw_only=True)
class BestOffer(Calculated):
    question: Question
    risk: Risk
    offers: Mapping[str, Sequence[SeasonOffer]]
    """By strategy, for the seasons that were searched."""
    grids: Mapping[str, ProfitGrid]
    """By season."""
    responses: turns.Responses | None
    stand_ins: StandIns

    def is_flagged(self, strategy: str) -> bool:
        return any(offer.asks_too_much or offer.withholds for offer in self.offers[strategy])


def find_best_offer(
    inputs: Inputs, question: Question, scenarios: Scenarios, pool: Pool, progress: Progress | None
) -> BestOffer:
    question.check(inputs, scenarios)
    refuse_links(inputs.auctions, "pra strategy")
    participant = question.participant
    evaluator = Evaluator(inputs, scenarios, pool, progress)
    seasons = range(len(inputs.auctions)) if question.season is None else [inputs.season_index(question.season)]
    contract_tables = bilateral.contract_tables(evaluator, inputs, participant)
    if question.rivals:
        evaluator.expected_clearings += (turns.BOXES + turns.TRIALS) // 2
    found = Strategies(evaluator, participant, seasons, question.tail_weight)
    found.search(question.steps)
    rows = _rows(found, evaluator.risk)
    responses = None
    if question.rivals:
        parties = list(dict.fromkeys([participant, *question.rivals]))
        responses = turns.respond_in_turn(evaluator, parties, found.years[BEST], seasons)
        for name, more in _response_rows(evaluator, responses, seasons).items():
            rows[name] += more
    evaluator.finish()
    doubts = weigh_strategies(evaluator, participant, found, contract_tables["contract_prices"])
    return BestOffer(
        inputs=inputs,
        tables=frames_of(TABLES, **rows) | contract_tables | dict(doubts.ranges.tables),
        warnings=[*doubts.warnings, *inputs.warnings, *evaluator.warnings],
        ranges=doubts.ranges,
        question=question,
        risk=evaluator.risk,
        offers={name: list(_season_offers(found, name, evaluator.risk)) for name in found.years},
        grids={
            search.trials.position.auction.season: _grid(search)
            for search in found.one_price.values()
            if search.grid_prices
        },
        responses=responses,
        stand_ins=_stand_ins(inputs, found.trials),
    )


def _rows(found: Strategies, risk: Risk) -> dict[str, list[Row]]:
    rows: dict[str, list[Row]] = {name: [] for name in TABLES if name not in bilateral.TABLES}
    for name, year in found.years.items():
        annual = found.figures[name][..., PROFIT].sum(axis=1)
        totals = *cents(np.array([risk.mean(annual), risk.worst_tail(annual)])), yes_no(found.flagged(year))
        if name in _CURVES:
            weight = found.goals[name].tail_weight
            rows["offer_curves"].append((name, weight, cents(risk.score(annual, weight)), *totals))
        else:
            rows["strategies"].append((name, *totals))
        for season, trials in found.trials.items():
            offer = year[season]
            figures = found.figures[name][:, season]
            when = trials.position.auction.season
            if name not in _CURVES:
                form = offer.form if isinstance(offer, Rule) else BY_UNIT
                rows["offers"].append((name, when, form, *_outcome(trials, offer, figures)))
            segments = list(_segments(trials.bid(offer), when, trials.seat.participant)) if name in found.goals else []
            if name == BEST:
                rows["best_offer"] += segments
            rows["offer_segments"] += [(name, *segment) for segment in segments]
            if (bound := found.bounds_usd.get((name, season))) is not None:
                rows["bounds"].append((name, when, *_bounded(figures[0, PROFIT], bound)))
    for trials, search in zip(found.trials.values(), found.one_price.values(), strict=True):
        for offer in sorted(search.tried):
            when = trials.position.auction.season
            outcome = _outcome(trials, offer, trials.figures[offer])
            rows["profits"].append((when, *outcome))
            if offer.price == 0:
                _, offered_mw, cleared_mw, acp, *_ = outcome
                rows["residual_demand"].append((when, offered_mw, cleared_mw, acp))
    return rows


def _outcome(trials: Trials, offer: Offer, figures: Floats) -> Row:
    bid = trials.bid(offer)
    mean = trials.risk.mean(figures)
    if isinstance(offer, Rule):
        price = offer.price if offer.form in (ONE_PRICE, SELF_SCHEDULE) else np.nan
    else:
        price = prices[0] if len(prices := np.unique(bid.price[bid.mw > 0])) == 1 else np.nan
    profits = cents(np.array([mean[PROFIT], trials.risk.worst_tail(figures[:, PROFIT])]))
    offered_mw, cleared_mw = (round(figure, 6) + 0.0 for figure in (bid.mw.sum(), mean[CLEARED_MW]))
    return price, offered_mw, cleared_mw, snapped(mean[ACP].round(9), SOLVER_NOISE), *profits, yes_no(bid.flagged)


def _bounded(profit_usd: float, bound_usd: float) -> Floats:
    """A bound that a cleared offer beats is no bound, so it is left blank."""
    if bound_usd < profit_usd - max(1e-7 * abs(profit_usd), 0.05):
        bound_usd = np.nan
    profit, bound = cents(np.array([profit_usd, np.maximum(bound_usd, profit_usd)]))
    return cents(np.array([profit, bound, bound - profit]))


def _segments(bid: Bid, season: str, participant: str) -> Iterator[Row]:
    own = bid.segments
    for i, segment_mw, price in zip(
        bid.segment, snapped(bid.mw, SOLVER_NOISE), snapped(bid.price, SOLVER_NOISE), strict=True
    ):
        yield own.resource[i], own.zone[i], season, segment_mw, price, participant


def _response_rows(evaluator: Evaluator, responses: turns.Responses, seasons: Sequence[int]) -> dict[str, list[Row]]:
    start = turns.Responses({name: (Rule(AS_OFFERED),) * len(year) for name, year in responses.offers.items()})
    rows: dict[str, list[Row]] = {"offer_segments": [], "after_responses": []}
    for party, year in responses.offers.items():
        positions = Seat(party).positions(evaluator.cases, evaluator.numbers[0])
        bids = {positions[i].auction.season: positions[i].terms(year[i]) for i in seasons}
        rows["offer_segments"] += [
            (AFTER_RESPONSES, *row) for when, bid in bids.items() for row in _segments(bid, when, party)
        ]
        profits = cents(np.array([side.profit_usd(evaluator, party) for side in (start, responses)]))
        verdicts = any(bid.flagged for bid in bids.values()), responses.outcome == turns.SETTLED
        rows["after_responses"].append((party, *profits, *map(yes_no, verdicts)))
    rows["responses"] = [(n, party, *cents(np.array(usd)), yes_no(moved)) for n, party, *usd, moved in responses.turns]
    return rows


def _season_offers(found: Strategies, strategy: str, risk: Risk) -> Iterator[SeasonOffer]:
    means = risk.mean(found.figures[strategy])
    for season, trials in found.trials.items():
        offer = found.years[strategy][season]
        bid = trials.bid(offer)
        auction = trials.position.auction
        yield SeasonOffer(
            season=auction.season,
            form=offer.form if isinstance(offer, Rule) else BY_UNIT,
            mw=bid.mw,
            price=bid.price,
            most_mw=float(trials.segments.most_mw.sum()),
            cleared_mw=float(means[season, CLEARED_MW]),
            revenue_usd=float(np.nan_to_num(means[season, CLEARED_MW] * means[season, ACP] * auction.days)),
            asks_too_much=bid.asks_too_much,
            withholds=bid.withholds,
        )


def _grid(search: OnePriceSearch) -> ProfitGrid:
    total_mw = float(search.trials.segments.mw.sum())
    profits_usd = {
        share * total_mw: [search.tried[Rule(ONE_PRICE, price, share)].profit_usd for price in search.grid_prices]
        for share in GRID_SHARES
    }
    return ProfitGrid(search.grid_prices, profits_usd)


def _stand_ins(inputs: Inputs, seasons: Mapping[int, Trials]) -> StandIns:
    found = StandIns()
    accredited = inputs.tables["accredited_mw"]
    for season, trials in seasons.items():
        own = trials.segments
        auction = inputs.auctions[season]
        cost_source = offer_costs(inputs, auction, own.resource, own.price).source
        unstated = np.isnan(resource_figures(inputs, auction, "reference_usd_mw_day", own.resource))
        untested = np.isnan(reference_levels(inputs, auction, own.resource))
        found.resources.update(own.resource)
        found.no_cost.update(own.resource[cost_source == OFFER_PRICE])
        found.yearly_cost.update(own.resource[cost_source == YEARLY_COST])
        found.no_reference.update(own.resource[untested])
        found.reference_at_zero.update(own.resource[unstated & ~untested])
        found.no_accredited_mw |= set(own.resource) - set(accredited["resource"][rows_in(accredited, auction.season)])
        found.unoffered.update(own.resource[own.most_mw > own.mw])
    return found
