"""The summary sheet of a cleared auction. Users' programs read it, so it keeps its rows and their labels."""

import math
from collections.abc import Iterator, Sequence

import pandas as pd

from pra.auction.case.period import is_whole_year
from pra.auction.outcome.figures import AuctionFigures
from pra.auction.outcome.sentences import describe_margins, describe_prices, describe_rules
from pra.auction.settlement.items import ITEMS
from pra.report.auction.ranges import range_sentences
from pra.report.auction.statement import statement_blocks
from pra.report.auction.zonal import system_margin
from pra.report.document.model import Cell, Column, Figure, Heading, Table, Text
from pra.report.document.plain_sheet import PlainBlock
from pra.report.document.units import FRACTION
from pra.tables.results import MW, PRICE, USD

PRICES = "Auction Clearing Price ($/MW-day)"
_MOST_WARNINGS = 12


def summary_blocks(figures: AuctionFigures, mark: str) -> Iterator[PlainBlock]:
    yield from _opening(figures, mark)
    if figures.party is not None:
        if (capacity := _position(figures)).rows:  # a party that only trades contracts has none
            yield capacity
        yield _amounts(figures, "Amounts ($): positive when the party pays", "Net amount")
    yield price_table(figures, PRICES)
    yield Heading("What set each price")
    for season in figures.seasons:
        yield f"{season}: {price_causes(figures, season)}"
    if figures.party is None:
        yield _quantities(figures)
    else:
        yield from statement_blocks(figures)
    if figures.whole:
        yield _amounts(figures, "Settlement ($): positive when parties pay", "Balance")
    if likely := list(range_sentences(figures)):
        yield Heading("What rests on assumed offers")
        yield from likely
    yield from _warnings(figures)


def price_table(figures: AuctionFigures, title: str) -> Table:
    zones = figures.tables["zones"]
    prices = zones.pivot(index="zone", columns="season", values="acp").reindex(zones["zone"].unique())
    rows = [[zone, *row] for zone, row in zip(prices.index, prices[figures.seasons].to_numpy().tolist(), strict=True)]
    return Table(title, _by_season("Zone", figures, PRICE), rows)


def price_causes(figures: AuctionFigures, season: str) -> str:
    """A statement leaves out the limits, whose MW are not its party's."""
    limits = figures.binding_limits.get(season, ()) if figures.party is None else ()
    return describe_prices(figures.rows("zones", season), bool(figures.ranges)) + "".join(
        f" The {line}." for line in limits
    )


def season_totals(figures: AuctionFigures, table: str, column: str) -> list[float]:
    return [round(math.fsum(figures.rows(table, season)[column]), 9) for season in figures.seasons]


def _opening(figures: AuctionFigures, mark: str) -> Iterator[Text]:
    settings = figures.inputs.settings
    yield Text(settings.name if figures.party is None else f"Statement for {figures.party}", "title")
    year = f" for planning year {settings.planning_year}" if settings.planning_year else ""
    scope = ""
    if figures.public:
        scope = " Offers and party data are left out."
    elif figures.party is not None:
        scope = f" Case: {settings.name}."
    yield Text(f"A simulated Planning Resource Auction{year}. These are not MISO's results.{scope}", "note")
    yield Text(f"{mark}. {describe_rules(settings)}", "note")
    for caveat in figures.inputs.caveats:
        yield Text(caveat, "caution")


def _by_season(first: str, figures: AuctionFigures, unit: str, more: Sequence[str] = ()) -> list[Column]:
    return [Column(first), *(Column(heading, unit) for heading in (*figures.seasons, *more))]


def _total_heading(figures: AuctionFigures) -> str:
    return "Year" if is_whole_year(figures.inputs.auctions) else "All seasons"


def _quantities(figures: AuctionFigures) -> Table:
    rows: list[list[Cell]] = [
        ["Offered (MW)", *season_totals(figures, "zones", "offered_mw")],
        ["Initial PRMR (MW)", *season_totals(figures, "zones", "initial_prmr_mw")],
        ["Cleared (MW)", *season_totals(figures, "zones", "cleared_mw")],
        ["Margin over Initial PRMR", *(Figure(system_margin(figures, season), FRACTION) for season in figures.seasons)],
    ]
    for name, own in figures.tables["subregions"].groupby("subregion", sort=False):
        rows.append([f"   in {name}", *(Figure(margin_pct / 100, FRACTION) for margin_pct in own["margin_pct"])])
    cents = [*figures.total_cost_cents, sum(figures.total_cost_cents)]
    rows.append(["Total cost ($)", *(Figure(amount / 100, USD) for amount in cents)])
    notes = [
        describe_margins(figures.inputs),
        "Total cost is Final PRMR x ACP x days. It counts the MW that LSEs supply to themselves.",
    ]
    return Table(
        "Capacity and cost", _by_season("", figures, MW, [_total_heading(figures)]), rows, notes, bold_rows=[-1]
    )


def _position(figures: AuctionFigures) -> Table:
    lines = (
        ("Offered", "awards", "mw"),
        ("Cleared", "awards", "cleared_mw"),
        ("Initial PRMR", "obligations", "initial_prmr_mw"),
        ("Final PRMR", "obligations", "final_prmr_mw"),
        ("Cleared FRAP or opt-out plan", "obligations", "plan_mw"),
        ("Shortfall", "obligations", "shortfall_mw"),
    )
    rows: list[list[Cell]] = [
        [label, *season_totals(figures, table, column)] for label, table, column in lines if len(figures.tables[table])
    ]
    return Table("Capacity (MW)", _by_season("", figures, MW), rows)


def _amounts(figures: AuctionFigures, title: str, total_label: str) -> Table:
    ledger = figures.tables["settlement"]
    cents = (ledger["amount_usd"] * 100).round().astype("int64")

    def totals(chosen: pd.Series) -> list[float]:
        by_season = [int(chosen[ledger["season"] == season].sum()) for season in figures.seasons]
        return [amount / 100 for amount in (*by_season, sum(by_season))]

    booked = set(ledger["item"])
    rows: list[list[Cell]] = [
        [item.label, *totals(cents * (ledger["item"] == name))] for name, item in ITEMS.items() if name in booked
    ]
    rows.append([total_label, *totals(cents)])
    return Table(title, _by_season("Item", figures, USD, [_total_heading(figures)]), rows, bold_rows=[-1])


def _warnings(figures: AuctionFigures) -> Iterator[PlainBlock]:
    yield Heading("Warnings")
    if not figures.warnings:
        yield "None." if figures.whole else "None that this report may show."
    for warning in figures.warnings[:_MOST_WARNINGS]:
        yield Text(warning, "caution")
    if more := figures.warnings[_MOST_WARNINGS:]:
        yield Text(f"{len(more):,} more are on the about sheet.", "note")
