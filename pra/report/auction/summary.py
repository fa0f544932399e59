"""The first sheet: what a reader needs in a minute."""

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from pra.auction.outcome.causes import binding_limits
from pra.auction.outcome.disclosure import Disclosure
from pra.auction.outcome.sentences import describe_margins, describe_prices, describe_rules
from pra.auction.settlement.ledger import ALL_ITEMS, item_label
from pra.report.auction.zonal import season_margin
from pra.report.style import CAUTION, DOLLARS, MW, NOTE, TITLE, TOTAL, WRAPPED, Page
from pra.tables.write.xlsx_writer import Book

_MOST_WARNINGS = 12


def add_summary(book: Book, view: Disclosure) -> tuple[Any, int, int]:
    """Returns the sheet, and the first and last row of its table of prices."""
    settings, zones = view.outcome.inputs.settings, view.tables["zones"]
    seasons = [auction.season for auction in view.outcome.inputs.auctions]
    page = Page(book, "summary", [38, *[21] * max(len(seasons) + 1, 3)], landscape=len(seasons) > 4)
    page.text(settings.name if view.party is None else f"Statement for {view.party}", TITLE)
    year = f" for planning year {settings.planning_year}" if settings.planning_year else ""
    scope = " Offers and party data are left out." if view.public else "" if view.whole else f" Case: {settings.name}."
    page.text(f"A simulated Planning Resource Auction{year}. These are not MISO's results.{scope}", NOTE)
    page.text(f"{view.mark}. {describe_rules(settings)}", NOTE)
    for caveat in view.outcome.inputs.caveats:
        page.text(caveat, CAUTION)
    if view.party is not None:
        _add_position(page, view, seasons)
        _add_amounts(
            page, view.tables["settlement"], seasons, "Amounts ($): positive when the party pays", "Net amount"
        )

    page.section("Auction Clearing Price ($/MW-day)")
    page.heading(["Zone", *seasons])
    first = page.row + 1
    prices = zones.pivot(index="zone", columns="season", values="acp").reindex(zones["zone"].unique())[seasons]
    for zone, row in zip(prices.index, prices.to_numpy().tolist(), strict=True):
        page.line([zone, *row], DOLLARS)
    last = page.row

    page.section("What set each price")
    for cleared, season in zip(view.outcome.seasons, seasons, strict=True):
        limits = "".join(f" The {line}." for line in binding_limits(cleared)) if view.party is None else ""
        page.text(f"{season}: {describe_prices(zones[zones['season'] == season])}{limits}")
    if view.party is None:
        _add_quantities(page, view, seasons)
    if view.whole:
        _add_amounts(page, view.tables["settlement"], seasons, "Settlement ($): positive when parties pay", "Balance")
    page.section("Warnings")
    for warning in view.warnings[:_MOST_WARNINGS] or ["None." if view.whole else "None that this report may show."]:
        page.text(warning, CAUTION if view.warnings else WRAPPED)
    if more := view.warnings[_MOST_WARNINGS:]:
        page.text(f"{len(more):,} more are on the about sheet.", NOTE)
    return page.sheet, first, last


def _by_season(table: pd.DataFrame, column: str, seasons: Sequence[str]) -> list[float]:
    return [round(math.fsum(table.loc[table["season"] == season, column]), 9) for season in seasons]


def _add_quantities(page: Page, view: Disclosure, seasons: Sequence[str]) -> None:
    zones, subregions = view.tables["zones"], view.tables["subregions"]
    page.section("Capacity and cost")
    page.heading(["", *seasons, "Year"])
    for label, column in (("Offered", "offered_mw"), ("Initial PRMR", "initial_prmr_mw"), ("Cleared", "cleared_mw")):
        page.line([f"{label} (MW)", *_by_season(zones, column, seasons)], MW)
    page.line(["Margin over Initial PRMR", *map(season_margin, view.outcome.seasons)], "0.00%")
    for name, rows in subregions.groupby("subregion", sort=False):
        page.line([f"   in {name}", *(rows["margin_pct"] / 100).tolist()], "0.00%")
    cents = view.outcome.total_cost_cents
    page.line(["Total cost ($)", *(c / 100 for c in cents), sum(cents) / 100], DOLLARS, TOTAL)
    page.text(describe_margins(view.outcome.inputs), NOTE)
    page.text("Total cost is Final PRMR x ACP x days. It counts the MW that LSEs supply to themselves.", NOTE)


def _add_position(page: Page, view: Disclosure, seasons: Sequence[str]) -> None:
    page.section("Capacity (MW)")
    page.heading(["", *seasons])
    for label, table, column in (
        ("Offered", "awards", "mw"),
        ("Cleared", "awards", "cleared_mw"),
        ("Initial PRMR", "obligations", "initial_prmr_mw"),
        ("Final PRMR", "obligations", "final_prmr_mw"),
        ("Cleared FRAP or opt-out plan", "obligations", "plan_mw"),
        ("Shortfall", "obligations", "shortfall_mw"),
    ):
        if len(view.tables[table]):
            page.line([label, *_by_season(view.tables[table], column, seasons)], MW)


def _add_amounts(page: Page, ledger: pd.DataFrame, seasons: Sequence[str], title: str, total_label: str) -> None:
    page.section(title)
    page.heading(["Item", *seasons, "Year"])
    cents = (ledger["amount_usd"] * 100).round().astype("int64")

    def totals(chosen: pd.Series) -> list[float]:
        by_season = [int(chosen[ledger["season"] == season].sum()) for season in seasons]
        return [amount / 100 for amount in (*by_season, sum(by_season))]

    for item in ALL_ITEMS:
        if (lines := ledger["item"] == item).any():
            page.line([item_label(item), *totals(cents * lines)], DOLLARS)
    page.line([total_label, *totals(cents)], DOLLARS, TOTAL)
