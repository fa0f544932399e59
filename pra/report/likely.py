"""Words for a likely range, for the cells of a table and the note under it."""

from pra.auction.outcome.ranges import Likely
from pra.report.document.rounding import dollar_span, price_span

LIKELY = (
    "A likely range shows how a figure moves over the stacks of others' offers that we assume. It is no guarantee: "
    "in trials across past seasons, it held the true price only about half of the time."
)
"""The trials are those of docs/validation.md."""
LIKELY_IN_SHORT = "A likely range is no guarantee: in trials, it held the true price only about half of the time."
"""For a reader of the first page alone."""


def likely_dollars(likely: Likely) -> str:
    """Empty where the figure does not rest on assumed offers."""
    return dollar_span(likely.low or 0.0, likely.high or 0.0) if likely.is_wide else ""


def likely_prices(likely: Likely) -> str:
    return price_span(likely.low or 0.0, likely.high or 0.0) if likely.is_wide else ""
