"""Plain words for the tables, columns and comparisons that the summary of a decision shows."""

from pra.planning.scenarios.comparison_summary import dollars

LABELS = {
    "strategies": "The year under each strategy",
    "offers": "Each season",
    "offer_curves": "Offer curves",
    "after_responses": "After the rivals' responses",
    "units": "Each unit",
    "choices": "The main plans",
    "elections": "The first year",
    "lock_in": "The three years of an opt-out",
    "afrap": "An AFRAP, which MISO proposed and dropped",
    "profit_usd": "profit",
    "gain_usd": "gain",
    "as_offered_usd": "profit as offered",
    "worst_tail_profit_usd": "worst tenth",
    "loses_pct": "chance of a loss (%)",
    "tail_weight": "tail weight",
    "score_usd": "score",
    "price_usd_mw_day": "price",
    "offered_mw": "MW offered",
    "cleared_mw": "MW cleared",
    "acp": "ACP",
    "mw": "MW",
    "going_forward_usd_mw_year": "cost/MW-year",
    "break_even_usd_mw_year": "break-even cost",
    "earns_usd_mw_year": "earns/MW-year",
    "mean_cost_usd": "cost",
    "p5_cost_usd": "5th percentile",
    "p95_cost_usd": "95th percentile",
    "worst_tail_cost_usd": "worst tenth",
    "cheapest_pct": "cheapest in (%)",
    "year_1_usd": "year 1",
    "year_2_usd": "year 2",
    "year_3_usd": "year 3",
    "total_usd": "total",
    "saving_usd": "saving",
}


def beside(more_usd: float) -> str:
    """
    >>> beside(-2.5e6), beside(3.0), beside(0.001)
    ('$2.50 million less than', '$3.00 more than', 'the same as')
    """
    if abs(more_usd) < 0.005:
        return "the same as"
    return f"{dollars(abs(more_usd))} {'more' if more_usd > 0 else 'less'} than"
