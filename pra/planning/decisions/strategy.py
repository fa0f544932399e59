"""What a participant should offer."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from pra.arrays import Floats
from pra.auction.case.inputs import Inputs
from pra.auction.conduct import resource_figures
from pra.auction.outcome.answer import Answer
from pra.errors import InputError
from pra.parallel import Pool, Progress
from pra.planning.decisions.evaluation import Cases, Evaluator
from pra.planning.decisions.offer_search import GRID_SHARES, PLAIN_OFFERS, ROUNDS, OfferSearch
from pra.planning.decisions.position import ONE_PRICE, Offer, Position
from pra.planning.decisions.risk import Risk
from pra.planning.scenarios.quick_clearing import settle_year
from pra.planning.scenarios.scenarios import Scenarios
from pra.tables.results import MW, PRICE, TEXT, USD, Chart, ResultTable, frames_of
from pra.tables.seasons import rows_in
from pra.tables.spelling import quoted, suggestion
from pra.tables.words import mw, usd, yes_no

_SEASON = {"season": (TEXT, "The season.")}
_STRATEGY = {"strategy": (TEXT, "as offered, at cost, self-schedule, best, best unflagged or best worst-tail.")}
_TERMS = {
    "price_usd_mw_day": (PRICE, "The one price of the offer. Blank where each segment has its own."),
    "offered_mw": (MW, "The MW offered, from the cheapest to run. In a scenario it is the same share of its MW."),
}
_OUTCOME = {"cleared_mw": (MW, "The MW that clear."), "acp": (PRICE, "The ACP of its zones, weighted by its MW.")}
_PROFIT = {
    "profit_usd": (USD, "Revenue, less going-forward cost and its own load's cost. Over scenarios, the mean."),
    "worst_tail_profit_usd": (USD, "The mean over the worst tenth of the scenarios."),
    "flagged": (TEXT, "Whether the conduct test of pra screen would flag it."),
}
TABLES = {
    "strategies": ResultTable("Each strategy over the whole year.", {**_STRATEGY, **_PROFIT}),
    "offers": ResultTable(
        "What each strategy offers in each season.",
        {**_STRATEGY, **_SEASON, "form": (TEXT, "How it is priced."), **_TERMS, **_OUTCOME, **_PROFIT},
    ),
    "best_offer": ResultTable(
        "The best strategy, segment by segment, in the form of the offers table.",
        {
            "resource": (TEXT, "The resource."),
            "zone": (TEXT, "Its zone."),
            **_SEASON,
            "mw": (MW, "The MW to offer."),
            "price_usd_mw_day": (PRICE, "The price to offer."),
            "participant": (TEXT, "The participant."),
        },
    ),
    "residual_demand": ResultTable(
        "The price at which the rest of the market takes its MW, offered at $0.",
        {**_SEASON, "offered_mw": _TERMS["offered_mw"], **_OUTCOME},
    ),
    "profits": ResultTable("Every one-price offer that was tried.", {**_SEASON, **_TERMS, **_OUTCOME, **_PROFIT}),
}


def _try_years(cases: Cases, number: int, participant: str, years: Sequence[list[Offer]]) -> Floats:
    """Position.figures for each strategy and season, with all its seasons' offers in place together."""
    inputs = cases.inputs(number)
    positions, rows = [Position(inputs, auction, participant) for auction in inputs.auctions], []
    for offers in years:
        year = settle_year([p.market_with(offer) for p, offer in zip(positions, offers, strict=True)], inputs.settings)
        rows.append([position.figures(settled) for position, settled in zip(positions, year, strict=True)])
    return np.array(rows)


def find_best_offer(
    inputs: Inputs, participant: str, season: str | None, scenarios: Scenarios, pool: Pool, progress: Progress | None
) -> Answer:
    sellers = dict.fromkeys(
        name for m in inputs.auctions for name in m.offers.participant[~m.offers.in_plan & (m.offers.mw > 0)]
    )
    if participant not in sellers:
        raise InputError(f"{quoted(participant)} has no offers outside a plan. {suggestion(participant, sellers)}")
    seasons = range(len(inputs.auctions)) if season is None else [inputs.season_index(season)]
    evaluator = Evaluator(inputs, scenarios, pool, progress)
    evaluator.expected_clearings = len(seasons) * len(scenarios) * ROUNDS * 50
    searches = {i: OfferSearch(evaluator, participant, i) for i in seasons}
    for search in searches.values():
        search.run()
    chosen = {offer.form: dict.fromkeys(seasons, offer) for offer in PLAIN_OFFERS}
    goals = {"best": (0, False), "best unflagged": (0, True)} | (
        {"best worst-tail": (1, False)} if len(scenarios) > 1 else {}
    )
    chosen |= {name: {i: search.best(*goal) for i, search in searches.items()} for name, goal in goals.items()}
    years = [[offers.get(i, PLAIN_OFFERS[0]) for i in range(len(inputs.auctions))] for offers in chosen.values()]
    figures = evaluator.run(_try_years, participant, years)  # by scenario, strategy and season
    evaluator.finish()
    picks = _best_years(evaluator.risk, figures[..., 0].sum(axis=2), chosen, goals, searches)
    figures, chosen = figures[:, picks], dict(zip(chosen, [list(chosen.values())[s] for s in picks], strict=True))
    mean, tail, annual = (
        evaluator.risk.mean(figures),
        evaluator.risk.worst_tail(figures[..., 0]),
        figures[..., 0].sum(axis=2),
    )
    tables = frames_of(
        TABLES,
        strategies=[
            (
                name,
                round(evaluator.risk.mean(annual[:, s]).item(), 2),
                round(evaluator.risk.worst_tail(annual[:, s]).item(), 2),
                yes_no(any(searches[i].flagged[o] for i, o in offers.items())),
            )
            for s, (name, offers) in enumerate(chosen.items())
        ],
        offers=[
            (
                name,
                inputs.auctions[i].season,
                offer.form,
                *_row(searches[i], offer, [mean[s, i, 0], tail[s, i], *mean[s, i, 1:]]),
            )
            for s, (name, offers) in enumerate(chosen.items())
            for i, offer in offers.items()
        ],
        best_offer=[row for i, offer in chosen["best"].items() for row in _segments(searches[i].position, offer)],
        residual_demand=[
            (inputs.auctions[i].season, *_row(search, offer, search.tried[offer])[1:4])
            for i, search in searches.items()
            for offer in sorted(search.tried)
            if offer[:2] == (ONE_PRICE, 0)
        ],
        profits=[
            (inputs.auctions[i].season, *_row(search, offer, search.tried[offer]))
            for i, search in searches.items()
            for offer in sorted(search.tried)
            if offer.form == ONE_PRICE
        ],
    )
    profit = dict(zip(chosen, tables["strategies"]["profit_usd"], strict=True))
    over = f"On average over {len(annual):,} scenarios, the" if len(annual) > 1 else "The"
    sentences = [
        f"{over} best offer gains {usd(profit['best'] - profit['at cost'])} on offering at cost, and "
        f"{usd(profit['best'] - profit['self-schedule'])} on self-scheduling.",
        *(_describe(searches[i], offer) for i, offer in chosen["best"].items()),
        "Other offers are held as they are. Withholding MW to raise a price can break MISO's tariff and the law.",
        *_stand_ins([search.position for search in searches.values()]),
    ]
    return Answer(
        title=f"Offer strategy for {participant}",
        sentences=sentences,
        tables=tables,
        declared=TABLES,
        leading={
            "strategies": list(tables["strategies"]),
            "offers": [c for c in tables["offers"] if c != "worst_tail_profit_usd"],
        },
        cases=[inputs],
        warnings=[*inputs.warnings, *evaluator.warnings],
        charts=[chart for search in searches.values() if search.grid_prices for chart in _charts(search)],
    )


def _best_years(
    risk: Risk,
    annual: Floats,
    chosen: Mapping[str, Mapping[int, Offer]],
    goals: Mapping[str, tuple[int, bool]],
    searches: Mapping[int, OfferSearch],
) -> list[int]:
    """The best of each season need not make the best year, so a goal takes another strategy's offers if they win."""
    scores, picks = (risk.mean(annual), risk.worst_tail(annual)), list(range(len(chosen)))
    flagged = np.array([any(searches[i].flagged[o] for i, o in offers.items()) for offers in chosen.values()])
    for name, (objective, unflagged) in goals.items():
        own, score = list(chosen).index(name), np.where(flagged & unflagged, -np.inf, scores[objective])
        if score.max() > scores[objective][own] + 0.01:
            picks[own] = int(score.argmax())
    return picks


def _stand_ins(positions: Sequence[Position]) -> Iterator[str]:
    """What was assumed for the participant's resources, where the case does not say."""
    own, no_cost, no_reference, no_mw = set[str](), set[str](), set[str](), set[str]()
    for p in positions:
        resources, accredited = p.auction.offers.resource[p.segments], p.inputs.tables["accredited_mw"]
        reference, cost = (
            np.isnan(resource_figures(p.inputs, p.auction, column, resources))
            for column in ("reference_usd_mw_day", "going_forward_usd_mw_day")
        )
        own.update(resources)
        no_cost.update(resources[reference & cost])
        no_reference.update(resources[reference])
        no_mw.update(set(resources) - set(accredited["resource"][rows_in(accredited, p.auction.season)]))
    if no_cost:
        yield f"Resources with no stated cost: {len(no_cost):,} of {len(own):,}. Their offer prices stand in for it."
    if untested := no_reference | no_mw:
        yield (
            f"Resources with no reference level or no accredited MW: {len(untested):,} of {len(own):,}. "
            "Their costs and offered MW stand in for the flags here, but pra screen itself needs those figures."
        )


def _row(search: OfferSearch, offer: Offer, figures: Sequence[float] | Floats) -> tuple[object, ...]:
    profit, tail, cleared_mw, acp = figures
    price = offer.price if offer.form in (ONE_PRICE, PLAIN_OFFERS[2].form) else np.nan
    offered_mw = round(offer.share * search.position.total_mw, 6)
    return (
        price,
        offered_mw,
        round(cleared_mw, 6),
        round(acp, 9),
        round(profit, 2),
        round(tail, 2),
        yes_no(search.flagged[offer]),
    )


def _segments(position: Position, offer: Offer) -> Iterator[tuple[object, ...]]:
    auction = position.auction
    for segment, segment_mw, price in zip(position.segments, *position.terms(offer), strict=True):
        zone = auction.zones.names[auction.offers.zone[segment]]
        yield auction.offers.resource[segment], zone, auction.season, segment_mw, price, position.participant


def _describe(search: OfferSearch, offer: Offer) -> str:
    total_mw = search.position.total_mw
    terms = (
        f"{mw(offer.share * total_mw)} of {mw(total_mw)} at {usd(offer.price)}"
        if offer.form == ONE_PRICE
        else offer.form
    )
    return f"In {search.position.auction.season}: {terms}." + " The conduct test flags this." * search.flagged[offer]


def _charts(search: OfferSearch) -> Iterator[Chart]:
    season, total_mw, tried = search.position.auction.season, search.position.total_mw, search.tried
    at_zero = [offer for offer in sorted(tried) if offer[:2] == (ONE_PRICE, 0)]
    offered = [offer.share * total_mw for offer in at_zero]
    yield Chart(
        f"Residual demand in {season}",
        "MW offered at $0",
        "$/MW-day",
        {"ACP": (offered, [tried[o][3] for o in at_zero])},
    )
    lines = {
        mw(round(share * total_mw, 1)): (
            search.grid_prices,
            [tried[Offer(ONE_PRICE, p, share)][0] / 1000 for p in search.grid_prices],
        )
        for share in GRID_SHARES
    }
    yield Chart(f"Profit in {season}, by MW offered", "Offer price ($/MW-day)", "$ thousand", lines)
