"""Words for a likely range, for the cells of a table and the note under it."""

from pra.auction.outcome.ranges import Likely
from pra.report.document.rounding import dollar_span, price_span

LIKELY = "A likely range holds eight in ten of the stacks of others' offers that past auctions make plausible."


def likely_dollars(likely: Likely) -> str:
    """Empty where the figure does not rest on assumed offers."""
    return dollar_span(likely.low or 0.0, likely.high or 0.0) if likely.is_wide else ""


def likely_prices(likely: Likely) -> str:
    return price_span(likely.low or 0.0, likely.high or 0.0) if likely.is_wide else ""
