"""A cleared auction's first page, for the terminal. What binds stands beside each price, in place of the chart."""

from collections.abc import Iterator

from pra.auction.outcome.figures import AuctionFigures
from pra.report.auction.exhibit import headline
from pra.report.auction.ranges import price_range_table, range_sentences
from pra.report.auction.statement import bill_sentence
from pra.report.auction.summary import season_totals
from pra.report.document.model import Block, Column, Table
from pra.tables.results import PRICE
from pra.tables.words import mw, usd

_RULES = ("shortage", "price cap", "annual cap", "truncation")


def terminal_blocks(figures: AuctionFigures) -> Iterator[Block]:
    if figures.party is None:
        yield from headline(figures)
        yield _prices(figures)
        yield from _seasons(figures)
        ranges = price_range_table(figures)
        if ranges.rows:
            yield ranges
    else:
        yield _prices(figures)
        yield bill_sentence(figures)
        yield from range_sentences(figures)
    yield from figures.inputs.caveats


def _prices(figures: AuctionFigures) -> Table:
    zones = figures.tables["zones"]
    cells = {}
    for row in zones.to_dict("records"):
        rule = row["price_set_by"] if row["price_set_by"] in _RULES else row["binding"]
        cells[row["zone"], row["season"]] = f"({rule}) {usd(row['acp'])}" if rule else usd(row["acp"])
    rows = [[zone, *(cells.get((zone, season), "") for season in figures.seasons)] for zone in zones["zone"].unique()]
    columns = [Column("Zone"), *(Column(season, PRICE) for season in figures.seasons)]
    return Table(f"{figures.inputs.settings.name}: ACP in $/MW-day, with what binds", columns, rows)


def _seasons(figures: AuctionFigures) -> Iterator[str]:
    cleared = season_totals(figures, "zones", "cleared_mw")
    required = season_totals(figures, "zones", "initial_prmr_mw")
    for season, cleared_mw, prmr_mw in zip(figures.seasons, cleared, required, strict=True):
        yield f"{season}: {mw(round(cleared_mw, 1))} clear, against an Initial PRMR of {mw(round(prmr_mw, 1))}."
        for line in figures.binding_limits[season]:
            yield f"  {line}."
