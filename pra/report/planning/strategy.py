"""What a participant should offer, in words. The offer that passes the conduct test comes first."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from pra.auction.case.period import period_of
from pra.auction.case.tolerances import HALF_A_CENT
from pra.planning.decisions.offer import rivals as turns
from pra.planning.decisions.offer.bids import AS_OFFERED, AT_COST, SELF_SCHEDULE
from pra.planning.decisions.offer.strategies import BEST, CURVE, UNFLAGGED, UNFLAGGED_CURVE, WORST_TAIL
from pra.planning.decisions.strategy import DECLARED, BestOffer, SeasonOffer
from pra.report.answer import Answer
from pra.report.document.charts import Chart, bars, lines
from pra.report.document.model import Block, Column, Document, Heading, Table
from pra.report.document.rounding import dollars, joined, more_or_less
from pra.report.document.units import ROUNDED_USD
from pra.report.likely import likely_dollars
from pra.report.phrases import capitalized
from pra.report.planning.decisions import contract_gain, on_average, on_contracts, on_ranges, without_load
from pra.tables.results import MW, PRICE
from pra.tables.words import mw, rounded_mw, usd

_STRATEGIES = {
    UNFLAGGED: "Best that passes the test",
    AS_OFFERED: "As in the case",
    AT_COST: "At cost",
    SELF_SCHEDULE: "Self-scheduled",
    BEST: "Best, with no test",
    WORST_TAIL: "Safest, with no test",
}
_PLAIN_WORDS = {AS_OFFERED: "keep the case's offer", AT_COST: "offer at cost", SELF_SCHEDULE: "self-schedule"}
_TELLING_SHARE = 0.05
"""A bound says something only if it leaves less doubt than this share of the money at stake."""
_MOST_SEGMENTS = 24


def word_best_offer(found: BestOffer) -> Answer:
    participant = found.question.participant
    document = Document(
        title=f"What should {participant} offer?",
        answer=[_recommendation(found), f"{_gain(found)} {_how_sure(found)}"],
        cautions=[*_flagged_offers(found), *_on_yearly_costs(found)],
        chart=_gains(found),
        table=_strategies(found),
        details=list(_details(found)),
        assumed=[*_limits(found), *on_ranges(found.ranges)],
        warnings=found.warnings,
    )
    return Answer(
        document=document,
        tables=found.tables,
        declared=DECLARED,
        cases=[found.inputs],
        parties=[participant, *found.question.rivals],
        charts=[chart for season in found.offers[BEST] for chart in _charts(found, season.season)],
        facts=found.facts,
        other_sources=found.other_sources,
    )


def _profit_usd(found: BestOffer, strategy: str) -> float:
    strategies = found.tables["strategies"]
    return float(strategies.loc[strategies["strategy"] == strategy, "profit_usd"].iloc[0])


def _recommendation(found: BestOffer) -> str:
    """Seasons with the same offer are told together."""
    seasons_of: dict[str, list[str]] = {}
    for offer in found.offers[UNFLAGGED]:
        seasons_of.setdefault(_terms(offer), []).append(offer.season)
    parts = [f"{terms} in {joined(seasons)}" for terms, seasons in seasons_of.items()]
    advice = "; ".join(parts[:-1]) + f"; and {parts[-1]}" if parts[2:] else ", and ".join(parts)
    return f"Within the conduct test, {found.question.participant} does best to {advice}."


def _terms(offer: SeasonOffer) -> str:
    """A thousandth of a MW can decide a price."""
    if offer.form in _PLAIN_WORDS:
        return _PLAIN_WORDS[offer.form]
    whole = rounded_mw(offer.most_mw, 3)
    if not offer.mw.any():
        return f"offer none of its {whole}"
    offered = rounded_mw(offer.mw.sum(), 3)
    prices = offer.price[offer.mw > 0]
    span = " to ".join(dict.fromkeys(map(usd, (prices.min(), prices.max()))))
    return f"offer {'all' if offered == whole else f'{offered} of'} its {whole} at {span}"


def _beside_the_case(found: BestOffer, strategy: str) -> str:
    likely = found.ranges.dollars("profit_usd", found.question.participant, strategy, change=True)
    return more_or_less(_profit_usd(found, strategy) - _profit_usd(found, AS_OFFERED), *likely)


def _gain(found: BestOffer) -> str:
    period = period_of([a for a in found.inputs.auctions if a.season in {one.season for one in found.offers[BEST]}])
    flagged = ", which the test flags" if found.is_flagged(AS_OFFERED) else ""
    return (
        f"Over {period} that earns {_beside_the_case(found, UNFLAGGED)} its offer in the case{flagged}"
        f"{on_average(found.risk)}."
    )


def _gap_usd(found: BestOffer, strategy: str) -> float:
    """NaN where there is no bound, or one so wide that it says nothing."""
    bounds = found.tables["bounds"].query("strategy == @strategy")
    gap_usd = float(bounds["gap_usd"].sum(skipna=False)) if len(bounds) else math.nan
    at_stake_usd = max(float(bounds["profit_usd"].abs().sum()), sum(one.revenue_usd for one in found.offers[strategy]))
    return gap_usd if gap_usd <= max(_TELLING_SHARE * at_stake_usd, HALF_A_CENT) else math.nan


def _how_sure(found: BestOffer) -> str:
    gap_usd = _gap_usd(found, UNFLAGGED)
    if math.isnan(gap_usd):
        return "It comes from a search, so a better one may exist."
    if gap_usd < HALF_A_CENT:
        return "No other offer that passes the test earns more."
    return f"No offer that passes the test beats it by more than {dollars(gap_usd)}."


def _flagged_offers(found: BestOffer) -> Iterator[str]:
    more_usd = _profit_usd(found, BEST) - _profit_usd(found, UNFLAGGED)
    at_cost_usd = _profit_usd(found, AT_COST) - _profit_usd(found, UNFLAGGED)
    if found.is_flagged(AT_COST) and at_cost_usd >= HALF_A_CENT:
        yield (
            f"Offering at cost would earn {dollars(at_cost_usd)} more, but the test flags it. To make that offer, "
            "first get reference levels for the units from the market monitor."
        )
    elif found.is_flagged(BEST) and more_usd >= HALF_A_CENT:
        yield f"An offer that the conduct test flags would earn {dollars(more_usd)} more. It is not recommended."
    yield "Withholding MW to raise a price can break MISO's tariff and the law, even where the test does not flag it."


def _on_yearly_costs(found: BestOffer) -> Iterator[str]:
    if units := sorted(found.stand_ins.yearly_cost):
        yield (
            f"The yearly cost of {joined(units, 4)} is spread over the year's days, and counts as avoided on MW that "
            "do not clear. Give a unit that stays either way a going-forward cost of $0 among the reference levels."
        )


def _shown_strategies(found: BestOffer) -> list[str]:
    return [name for name in _STRATEGIES if name in set(found.tables["strategies"]["strategy"])]


def _strategies(found: BestOffer) -> Table:
    rows = found.tables["strategies"].set_index("strategy").loc[_shown_strategies(found)].reset_index()
    rows["gain_usd"] = rows["profit_usd"] - _profit_usd(found, AS_OFFERED)
    columns = {
        "strategy": Column("Offer"),
        "profit_usd": Column("Profit", ROUNDED_USD),
        "gain_usd": Column("Beside the case", ROUNDED_USD, signed=True),
    }
    if found.ranges:
        party = found.question.participant
        likely = (found.ranges.dollars("profit_usd", party, name, change=True) for name in rows["strategy"])
        rows["likely"] = list(map(likely_dollars, likely))
        if rows["likely"].any():
            columns["likely"] = Column("Likely range")
    if len(found.risk) > 1:
        columns["worst_tail_profit_usd"] = Column("Worst tenth", ROUNDED_USD)
    columns["flagged"] = Column("Flagged")
    note = "Profit is revenue, less the cost of the MW that clear, its load's cost and its contracts."
    title = f"Each way to offer, over {period_of(found.inputs.auctions)}"
    return Table.of(title, rows.assign(strategy=rows["strategy"].map(_STRATEGIES)), columns, [note])


def _gains(found: BestOffer) -> Chart | None:
    """Where no offer earns more or less than another, the residual demand shows why."""
    names = [name for name in _shown_strategies(found) if name != AS_OFFERED]
    gains_usd = [_profit_usd(found, name) - _profit_usd(found, AS_OFFERED) for name in names]
    if max(map(abs, gains_usd)) < 1:
        return None
    unit, scale = ("$ million", 1e6) if max(map(abs, gains_usd)) >= 1e6 else ("$ thousand", 1e3)
    gains = {"Gain": [gain / scale for gain in gains_usd]}
    return bars("What each offer earns beside the offer in the case", unit, [_STRATEGIES[n] for n in names], gains)


def _details(found: BestOffer) -> Iterator[Block]:
    yield Heading("The offer that passes the test")
    rows = found.tables["offers"].query("strategy == @UNFLAGGED")
    mean = "Mean " if len(found.risk) > 1 else ""
    yield Table.of(
        "Each season",
        rows.assign(season=rows["season"].map(capitalized)),
        {
            "season": Column("Season"),
            "offered_mw": Column("MW offered", MW),
            "cleared_mw": Column(f"{mean}MW cleared", MW),
            "acp": Column(f"{mean}ACP", PRICE),
            "profit_usd": Column("Profit", ROUNDED_USD),
        },
    )
    segments = found.tables["offer_segments"].query("strategy == @UNFLAGGED")
    yield Table.of(
        "Each segment",
        segments.assign(season=segments["season"].map(capitalized)),
        {
            "season": Column("Season"),
            "resource": Column("Unit"),
            "zone": Column("Zone"),
            "mw": Column("MW", MW, 3),
            "price_usd_mw_day": Column("Price", PRICE),
        },
    ).first(_MOST_SEGMENTS)
    for curve in found.tables["offer_curves"].query("strategy == @UNFLAGGED_CURVE").to_dict("records"):
        weight = f", with a weight of {curve['tail_weight']:g} on the worst tenth," if curve["tail_weight"] else ""
        yield (
            f"An offer curve that passes the test and may split segments{weight} has a profit of "
            f"{dollars(curve['profit_usd'])} on average, and {dollars(curve['worst_tail_profit_usd'])} in the worst "
            "tenth of the scenarios."
        )
    if found.is_flagged(BEST):
        yield Heading("The best offer with no test")
        yield from (_with_verdict(offer, len(found.risk) > 1) for offer in found.offers[BEST])
        if not math.isnan(gap_usd := _gap_usd(found, BEST)):
            yield f"No offer beats it by more than {dollars(gap_usd)}." if gap_usd else "No other offer earns more."
    if found.responses:
        yield Heading("If rivals answer")
        yield _how_it_ended(found.responses, float(found.tables["after_responses"]["profit_usd"].iloc[0]))


def _with_verdict(offer: SeasonOffer, on_average: bool) -> str:
    cleared = f"{mw(offer.cleared_mw)} clear on average" if on_average else f"{rounded_mw(offer.cleared_mw, 3)} clear"
    faults = []
    if offer.asks_too_much:
        faults.append("its price")
    if offer.withholds:
        faults.append("the MW that it leaves out")
    verdict = f" The conduct test flags {' and '.join(faults)}." if faults else ""
    return f"In {offer.season}: {_terms(offer)}, and {cleared}.{verdict}"


def _how_it_ended(responses: turns.Responses, profit_usd: float) -> str:
    participant, *rivals = responses.offers
    rounds = responses.turns[-1][0]
    opening = f"When {joined(rivals)} may answer the best offer in turn, the offers {responses.outcome}"
    profit = f"{participant} then has a profit of {dollars(profit_usd)}"
    if responses.outcome == turns.SETTLED:
        return f"{opening} in round {rounds}, and {profit}."
    return f"{opening} by round {rounds}, so the last offers are no forecast. {profit}."


def _limits(found: BestOffer) -> Iterator[str]:
    if not found.question.rivals:
        yield "Other offers are held as they are."
    yield from on_contracts(
        found.tables["contract_values"], found.risk, contract_gain(found.ranges, found.question.participant, AS_OFFERED)
    )
    yield from without_load(found.inputs, found.question.participant)
    lacks = found.stand_ins
    if lacks.unoffered:
        units = joined(sorted(lacks.unoffered), 4)
        yield f"The best offers may use accredited MW that the case leaves out, at {units}."
    for resources, what, stand_in in (
        (lacks.no_cost, "stated cost", "Their offer prices stand in for it."),
        (lacks.reference_at_zero, "reference level", "The rules in force test their prices against $0."),
        (lacks.no_reference, "reference level", "Their costs stand in for the flags here, but not in pra screen."),
        (
            lacks.no_accredited_mw,
            "accredited MW",
            "Their offered MW stand in for the flags here, but not in pra screen.",
        ),
    ):
        if resources:
            yield f"Resources with no {what}: {len(resources):,} of {len(lacks.resources):,}. {stand_in}"


def _charts(found: BestOffer, season: str) -> Iterator[Chart]:
    if season not in found.grids:
        return
    demand = found.tables["residual_demand"].query("season == @season")
    curves = {"ACP": (demand["offered_mw"].round(3).tolist(), demand["acp"].round(2).tolist())}
    for name in (CURVE, UNFLAGGED_CURVE) if len(found.risk) > 1 else (BEST, UNFLAGGED):
        offer = next(one for one in found.offers[name] if one.season == season)
        prices, level = np.unique(offer.price[offer.mw > 0], return_inverse=True)
        ends_mw = itertools.pairwise([0.0, *np.bincount(level, offer.mw[offer.mw > 0]).cumsum().round(3)])
        if len(prices):
            curves[f"{name} offer"] = [end for ends in ends_mw for end in ends], prices.repeat(2).tolist()
    yield lines(f"Residual demand in {season}", "MW offered", "$/MW-day", curves)
    grid = found.grids[season]
    profits = {
        mw(round(offered_mw, 1)): (grid.prices, [profit / 1000 for profit in profits_usd])
        for offered_mw, profits_usd in grid.profits_usd.items()
    }
    yield lines(f"Profit in {season}, by MW offered at one price", "Offer price ($/MW-day)", "$ thousand", profits)
