"""What every form of a cleared auction's report says of the figures that rest on assumed offers."""

from collections.abc import Iterator

from pra.auction.case.period import period_of
from pra.auction.outcome.figures import AuctionFigures
from pra.report.document.model import Column, Table
from pra.report.document.rounding import dollars, price_span
from pra.report.likely import LIKELY
from pra.report.phrases import zone_list
from pra.tables.results import PRICE
from pra.tables.words import usd

_RESTS_ON = "Prices that rest on assumed offers ($/MW-day)"


def price_range_table(figures: AuctionFigures) -> Table:
    """Only the prices that assumed offers can move, so it may have no rows."""
    alike: dict[tuple[str, ...], list[str]] = {}
    rows = figures.ranges.tables["price_ranges"].to_dict("records") if figures.ranges else []
    for row in rows:
        if usd(row["low_acp"]) != usd(row["high_acp"]):
            shown = (row["season"], usd(row["acp"]), price_span(row["low_acp"], row["high_acp"]))
            alike.setdefault(shown, []).append(row["zone"])
    lines = [[season, zone_list(zones), acp, span] for (season, acp, span), zones in alike.items()]
    columns = [Column("Season"), Column("Zones"), Column("Price", PRICE), Column("Likely range", PRICE)]
    return Table(_RESTS_ON, columns, lines, [LIKELY])


def range_sentences(figures: AuctionFigures) -> Iterator[str]:
    """The same in sentences, with the total cost or the party's bill."""
    table = price_range_table(figures)
    for season, zones, acp, span in table.rows:
        yield f"In {season}, the price of {acp} in {zones} rests on assumed offers, and is likely {span}."
    if not table.rows:
        return
    period = period_of(figures.inputs.auctions)
    if figures.party is None:
        total = dollars(sum(figures.total_cost_cents) / 100, *figures.ranges.dollars("total_cost_usd"))
        yield f"Total cost for {period} is {total}."
    else:
        bill_usd = float(figures.tables["bills"]["bill_usd"].sum())
        bill = dollars(bill_usd, *figures.ranges.dollars("bill_usd", figures.party))
        yield f"The bill of {figures.party} for {period} is {bill}."
    yield LIKELY
