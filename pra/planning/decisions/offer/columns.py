"""The result tables of pra strategy."""

from pra.planning.decisions import bilateral
from pra.tables.results import COUNT, FIGURE, MW, PRICE, TEXT, USD, ResultTable

_SEASON = {"season": (TEXT, "The season.")}
_STRATEGY = {"strategy": (TEXT, "as offered, at cost, self-schedule, best, best unflagged or best worst-tail.")}
_TERMS = {
    "price_usd_mw_day": (PRICE, "The one price of the offer. Blank where each segment has its own."),
    "offered_mw": (
        MW,
        "The MW offered. With one price they are the cheapest to run, and the same share in a scenario.",
    ),
}
_OUTCOME = {"cleared_mw": (MW, "The MW that clear."), "acp": (PRICE, "The ACP of its zones, weighted by its MW.")}
_PROFIT = {
    "profit_usd": (USD, "Revenue, less going-forward cost, its load's cost and contracts. Over scenarios, the mean."),
    "worst_tail_profit_usd": (USD, "The mean over the worst tenth of the scenarios."),
    "flagged": (TEXT, "Whether the conduct test of pra screen would flag it."),
}
_SEGMENT = {
    "resource": (TEXT, "The resource."),
    "zone": (TEXT, "Its zone."),
    **_SEASON,
    "mw": (MW, "The MW to offer."),
    "price_usd_mw_day": (PRICE, "The price to offer."),
    "participant": (TEXT, "The participant."),
}
TABLES = {
    "strategies": ResultTable("Each strategy over the whole year.", {**_STRATEGY, **_PROFIT}),
    "offers": ResultTable(
        "What each strategy offers in each season.",
        {
            **_STRATEGY,
            **_SEASON,
            "form": (TEXT, "as offered, at cost, self-schedule, one price or by unit."),
            **_TERMS,
            **_OUTCOME,
            **_PROFIT,
        },
    ),
    "best_offer": ResultTable("The best strategy, segment by segment, in the form of the offers table.", _SEGMENT),
    "residual_demand": ResultTable(
        "The price at which the rest of the market takes its MW, offered at $0.",
        {**_SEASON, "offered_mw": _TERMS["offered_mw"], **_OUTCOME},
    ),
    "profits": ResultTable("Every one-price offer that was tried.", {**_SEASON, **_TERMS, **_OUTCOME, **_PROFIT}),
    "bounds": ResultTable(
        "For one case: how close each best offer is proven to be. It is empty over several scenarios.",
        {
            "strategy": (TEXT, "best or best unflagged."),
            **_SEASON,
            "profit_usd": (USD, "What the offer earns."),
            "bound_usd": (USD, "No such offer earns more. Blank where truncation pricing can lift the price."),
            "gap_usd": (USD, "The most that a better offer could gain."),
        },
    ),
    "offer_curves": ResultTable(
        "Over scenarios: offers that may split a segment among several prices. It is empty for one case.",
        {
            "strategy": (TEXT, "curve or unflagged curve."),
            "tail_weight": (FIGURE, "The weight on the worst tail, from 0 to 1. The rest is on the mean."),
            "score_usd": (USD, "The mean and the worst tail, blended with those weights."),
            **_PROFIT,
        },
    ),
    "offer_segments": ResultTable(
        "What each strategy that was searched for offers, in the form of the offers table.",
        {"strategy": (TEXT, "A best strategy, a curve, or after responses."), **_SEGMENT},
    ),
    "responses": ResultTable(
        "With rivals: each party's turn to answer the others' offers.",
        {
            "round": (COUNT, "In each round, the participant goes first."),
            "participant": (TEXT, "Whose turn it is."),
            "profit_before_usd": (USD, "Its profit with the offer that it had."),
            "profit_after_usd": (USD, "Its profit after its turn."),
            "moved": (TEXT, "Whether it changed its offer."),
        },
    ),
    "after_responses": ResultTable(
        "With rivals: where the turns ended.",
        {
            "participant": (TEXT, "The participant or a rival."),
            "as_offered_usd": (USD, "Its profit as the case stands."),
            "profit_usd": (USD, "Its profit with everyone's last offer."),
            "flagged": (TEXT, "Whether the conduct test would flag its last offer."),
            "settled": (TEXT, "yes if nobody then found a better offer."),
        },
    ),
    **bilateral.TABLES,
}
