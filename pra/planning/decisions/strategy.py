"""What a participant should offer."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pra.arrays import SOLVER_NOISE, Floats, snapped
from pra.auction.case.inputs import Inputs
from pra.auction.case.links import refuse_links
from pra.auction.conduct import reference_levels, resource_figures
from pra.auction.outcome.answer import Answer
from pra.auction.outcome.ranges import SCENARIO, Ranges, range_tables
from pra.errors import InputError
from pra.parallel import Pool, Progress
from pra.planning.decisions import bilateral
from pra.planning.decisions.evaluation import Evaluator
from pra.planning.decisions.labels import LABELS, beside
from pra.planning.decisions.offer import rivals as turns
from pra.planning.decisions.offer.bids import (
    AS_OFFERED,
    AT_COST,
    BY_UNIT,
    ONE_PRICE,
    PLAIN_RULES,
    SELF_SCHEDULE,
    Bid,
    Rule,
)
from pra.planning.decisions.offer.bounded_search import CLOSE_ENOUGH
from pra.planning.decisions.offer.columns import TABLES
from pra.planning.decisions.offer.one_price import GRID_SHARES, OnePriceSearch
from pra.planning.decisions.offer.position import ACP, CLEARED_MW, PROFIT
from pra.planning.decisions.offer.ranges import weigh_strategies
from pra.planning.decisions.offer.strategies import BEST, CURVE, UNFLAGGED, UNFLAGGED_CURVE, Strategies
from pra.planning.decisions.offer.trials import Offer, Seat, Trials
from pra.planning.decisions.owners import without_load
from pra.planning.decisions.risk import Risk
from pra.planning.scenarios.comparison_summary import dollars
from pra.planning.scenarios.scenarios import Scenarios
from pra.planning.scenarios.statistics import cents
from pra.tables.results import Chart, frames_of
from pra.tables.seasons import rows_in
from pra.tables.spelling import listed, quoted, suggestion
from pra.tables.words import mw, rounded_mw, usd, yes_no

__all__ = ["TABLES", "Question", "find_best_offer"]

DECLARED = TABLES | range_tables(SCENARIO, beside="the offer in the case")
AFTER_RESPONSES = "after responses"
_CURVES = (CURVE, UNFLAGGED_CURVE)
_MOST_STEPS = 20
_PLAIN_WORDS = {AS_OFFERED: "keep the case's offer", AT_COST: "offer at cost", SELF_SCHEDULE: "self-schedule"}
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


def find_best_offer(
    inputs: Inputs, question: Question, scenarios: Scenarios, pool: Pool, progress: Progress | None
) -> Answer:
    question.check(inputs, scenarios)
    refuse_links(inputs.auctions, "pra strategy")
    participant, evaluator = question.participant, Evaluator(inputs, scenarios, pool, progress)
    seasons = range(len(inputs.auctions)) if question.season is None else [inputs.season_index(question.season)]
    contract_tables, on_contracts = bilateral.weigh_contracts(evaluator, inputs, participant)
    evaluator.expected_clearings += (turns.BOXES + turns.TRIALS) // 2 * bool(question.rivals)
    found = Strategies(evaluator, participant, seasons, question.tail_weight)
    found.search(question.steps)
    rows, on_rivals = _rows(found, evaluator.risk), []
    if question.rivals:
        parties = list(dict.fromkeys([participant, *question.rivals]))
        responses = turns.respond_in_turn(evaluator, parties, found.years[BEST], seasons)
        for name, more in _response_rows(evaluator, responses, seasons).items():
            rows[name] += more
        on_rivals = [_how_it_ended(responses, responses.profit_usd(evaluator, participant))]
    evaluator.finish()
    doubts = weigh_strategies(evaluator, participant, found)
    tables = frames_of(TABLES, **rows) | contract_tables | dict(doubts.ranges.tables)
    risky = ["worst_tail_profit_usd"] * (len(evaluator.risk) > 1)
    return Answer(
        title=f"Offer strategy for {participant}",
        sentences=[
            *_findings(participant, found, tables, evaluator.risk),
            *_likely_gain(participant, doubts.ranges),
            *on_rivals,
            *on_contracts,
            "Other offers are held as they are. " * (not question.rivals)
            + "Withholding MW to raise a price can break MISO's tariff and the law.",
            *without_load(inputs, participant),
            *_stand_ins(inputs, found.trials),
        ],
        tables=tables,
        declared=DECLARED,
        labels=LABELS,
        leading={
            "strategies": ["strategy", "profit_usd", *risky, "flagged"],
            "offer_curves": list(tables["offer_curves"]),
            "after_responses": list(tables["after_responses"]),
            "offers": [column for column in tables["offers"] if column != "worst_tail_profit_usd"],
        },
        cases=[inputs],
        warnings=[*doubts.warnings, *inputs.warnings, *evaluator.warnings],
        charts=[chart for i, search in found.one_price.items() if search.grid_prices for chart in _charts(found, i)],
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
            offer, figures, when = year[season], found.figures[name][:, season], trials.position.auction.season
            if name not in _CURVES:
                form = offer.form if isinstance(offer, Rule) else BY_UNIT
                rows["offers"].append((name, when, form, *_outcome(trials, offer, figures)))
            segments = list(_segments(trials.bid(offer), when, trials.seat.participant)) if name in found.goals else []
            rows["best_offer"] += segments * (name == BEST)
            rows["offer_segments"] += [(name, *segment) for segment in segments]
            if (bound := found.bounds_usd.get((name, season))) is not None:
                rows["bounds"].append((name, when, *_bounded(figures[0, PROFIT], bound)))
    for trials, search in zip(found.trials.values(), found.one_price.values(), strict=True):
        for offer in sorted(search.tried):
            row = trials.position.auction.season, *_outcome(trials, offer, trials.figures[offer])
            rows["profits"].append(row)
            rows["residual_demand"] += [(row[0], *row[2:5])] * (offer.price == 0)
    return rows


def _outcome(trials: Trials, offer: Offer, figures: Floats) -> Row:
    bid, mean = trials.bid(offer), trials.risk.mean(figures)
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


def _how_it_ended(responses: turns.Responses, profit_usd: float) -> str:
    (participant, *rivals), rounds = responses.offers, responses.turns[-1][0]
    opening = f"When {listed(rivals)} may answer in turn, the offers {responses.outcome}"
    profit = f"{participant} then has a profit of {dollars(profit_usd)}"
    if responses.outcome == turns.SETTLED:
        return f"{opening} in round {rounds}, and {profit}."
    return f"{opening} by round {rounds}, so the last offers are no forecast. {profit}."


def _findings(participant: str, found: Strategies, tables: Mapping[str, pd.DataFrame], risk: Risk) -> Iterator[str]:
    profit = dict(zip(tables["strategies"]["strategy"], tables["strategies"]["profit_usd"], strict=True))
    now, at_cost, at_zero, unflagged = (
        profit[BEST] - profit[name] for name in (AS_OFFERED, AT_COST, SELF_SCHEDULE, UNFLAGGED)
    )
    yield f"The best offer for {participant} earns {beside(now)} its offer in the case{risk.on_average}."
    yield f"It earns {beside(at_cost)} offering at cost, and {beside(at_zero)} self-scheduling."
    for season, trials in found.trials.items():
        yield _describe(trials, found.years[BEST][season], risk.mean(found.figures[BEST])[season, CLEARED_MW])
    if found.flagged(found.years[BEST]):
        yield f"The best offer that passes the conduct test earns {beside(-unflagged)} that."
    for curve in tables["offer_curves"].head(1).to_dict("records"):
        weight = f", with a weight of {curve['tail_weight']:g} on the worst tenth," if curve["tail_weight"] else ""
        yield (
            f"An offer curve that may split segments{weight} has a profit of {dollars(curve['profit_usd'])} on "
            f"average, and {dollars(curve['worst_tail_profit_usd'])} in the worst tenth of the scenarios."
        )
    yield _how_sure(tables["bounds"])
    yield "The offer_segments table has each unit's MW and price in these offers."


def _likely_gain(participant: str, ranges: Ranges) -> Iterator[str]:
    for name, label in ((BEST, "best offer"), (UNFLAGGED, "best offer that passes the conduct test")):
        if (gain := ranges.dollars("profit_usd", participant, name, change=True)).is_wide:
            span = f"{dollars(gain.low or 0.0)} to {dollars(gain.high or 0.0)}"
            yield f"Others' offers are assumed. Beside its offer in the case, the {label} likely gains {span}."


def _how_sure(bounds: pd.DataFrame) -> str:
    """A bound that allows for shortages can be very wide, where that on unflagged offers is still close."""
    best, unflagged = (bounds[bounds["strategy"] == name] for name in (BEST, UNFLAGGED))
    gap, unflagged_gap = (rows["gap_usd"].sum(skipna=False) for rows in (best, unflagged))
    if not len(bounds) or np.isnan(gap):
        return "These offers come from a search, so a better one may exist."
    if gap < 0.005:
        return "No other offer earns more."
    if gap <= CLOSE_ENOUGH * best["bound_usd"].abs().sum():
        return f"No offer beats the best by more than {dollars(gap)}, which is within {CLOSE_ENOUGH:.2%} of its profit."
    wide = f"The search found nothing better, but it could not rule out an offer that earns up to {dollars(gap)} more."
    if unflagged_gap < gap / 10:
        return f"{wide} Among offers that pass the conduct test, the doubt is only {dollars(unflagged_gap)}."
    return wide


def _describe(trials: Trials, offer: Offer, cleared_mw: float) -> str:
    bid, total = trials.bid(offer), _exact_mw(trials.segments.most_mw.sum())
    offered, cleared = _exact_mw(bid.mw.sum()), mw(cleared_mw) if trials.many else _exact_mw(cleared_mw)
    if isinstance(offer, Rule) and offer in PLAIN_RULES:
        terms = _PLAIN_WORDS[offer.form]
    elif bid.mw.any():
        prices = " to ".join(dict.fromkeys(map(usd, np.sort(bid.price[bid.mw > 0])[[0, -1]])))
        terms = f"offer {'all' if offered == total else offered + ' of'} its {total} at {prices}"
    else:
        terms = f"offer none of its {total}"
    faults = ["its price"] * bid.asks_too_much + ["the MW that it leaves out"] * bid.withholds
    verdict = f" The conduct test flags {' and '.join(faults)}." * bid.flagged
    return f"In {trials.position.auction.season}: {terms}, and {cleared} clear{' on average' * trials.many}.{verdict}"


def _exact_mw(figure: float) -> str:
    """A thousandth of a MW can decide a price."""
    return rounded_mw(figure, 3)


def _stand_ins(inputs: Inputs, seasons: Mapping[int, Trials]) -> Iterator[str]:
    """What was assumed for the participant's resources, where the case does not say."""
    own, no_cost, no_reference, at_default, no_mw, unoffered = (set[str]() for _ in range(6))
    for season, trials in seasons.items():
        resources, auction, accredited = (
            trials.segments.resource,
            inputs.auctions[season],
            inputs.tables["accredited_mw"],
        )
        stated = [
            resource_figures(inputs, auction, f"{name}_usd_mw_day", resources)
            for name in ("reference", "going_forward")
        ]
        own.update(resources)
        no_cost.update(resources[np.isnan(stated).all(axis=0)])
        untested = np.isnan(reference_levels(inputs, auction, resources))
        no_reference.update(resources[untested])
        at_default.update(resources[np.isnan(stated[0]) & ~untested])
        no_mw.update(set(resources) - set(accredited["resource"][rows_in(accredited, auction.season)]))
        unoffered.update(resources[trials.segments.most_mw > trials.segments.mw])
    if unoffered:
        yield f"The best offers may use accredited MW that the case leaves out, at {listed(sorted(unoffered), 4)}."
    for lacking, what, stand_in in (
        (no_cost, "stated cost", "Their offer prices stand in for it."),
        (at_default, "reference level", "The rules in force test their prices against $0."),
        (no_reference, "reference level", "Their costs stand in for the flags here, but not in pra screen."),
        (no_mw, "accredited MW", "Their offered MW stand in for the flags here, but not in pra screen."),
    ):
        if lacking:
            yield f"Resources with no {what}: {len(lacking):,} of {len(own):,}. {stand_in}"


def _charts(found: Strategies, season: int) -> Iterator[Chart]:
    search: OnePriceSearch = found.one_price[season]
    trials, tried = search.trials, search.tried
    when, total_mw = trials.position.auction.season, float(trials.segments.mw.sum())
    at_zero = [offer for offer in sorted(tried) if offer.price == 0]
    lines = {"ACP": ([round(o.share * total_mw, 3) for o in at_zero], [round(tried[o][3], 2) for o in at_zero])}
    for name in (CURVE, UNFLAGGED_CURVE) if trials.many else (BEST, UNFLAGGED):
        bid = trials.bid(found.years[name][season])
        prices, level = np.unique(bid.price[bid.mw > 0], return_inverse=True)
        ends_mw = itertools.pairwise([0.0, *np.bincount(level, bid.mw[bid.mw > 0]).cumsum().round(3)])
        if len(prices):
            lines[f"{name} offer"] = [end for ends in ends_mw for end in ends], prices.repeat(2).tolist()
    yield Chart(f"Residual demand in {when}", "MW offered", "$/MW-day", lines)
    lines = {
        mw(round(share * total_mw, 1)): (
            search.grid_prices,
            [tried[Rule(ONE_PRICE, p, share)][0] / 1000 for p in search.grid_prices],
        )
        for share in GRID_SHARES
    }
    yield Chart(f"Profit in {when}, by MW offered at one price", "Offer price ($/MW-day)", "$ thousand", lines)
