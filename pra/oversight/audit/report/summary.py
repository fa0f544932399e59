"""The summary sheet: its figures, and the sentences on what set each price."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from pra.auction.outcome.causes import binding_limits
from pra.auction.outcome.sentences import describe_margins, describe_prices, describe_rules
from pra.auction.settlement.items import ITEMS
from pra.oversight.audit.report.cells import FRACTION, Due, Sheet, figures_in, filled_rows, sentence_in
from pra.oversight.audit.report.pages import Block, NumberedRow, check_block
from pra.oversight.audit.report.truth import Truth
from pra.tables.cents import to_cents
from pra.tables.read.grid import Grid
from pra.tables.results import MW, PRICE, USD
from pra.tables.words import mw, usd

WARNINGS = "Warnings"
_CAUSES = "What set each price"
_RANGES = "What rests on assumed offers"
_AMOUNTS = ("Settlement ($): positive when parties pay", "Amounts ($): positive when the party pays")
_COST_NOTE = "Total cost is Final PRMR x ACP x days. It counts the MW that LSEs supply to themselves."
_POSITION = {
    "Offered": ("awards", "mw"),
    "Cleared": ("awards", "cleared_mw"),
    "Initial PRMR": ("obligations", "initial_prmr_mw"),
    "Final PRMR": ("obligations", "final_prmr_mw"),
    "Cleared FRAP or opt-out plan": ("obligations", "plan_mw"),
    "Shortfall": ("obligations", "shortfall_mw"),
}


def check_summary(sheet: Sheet, grid: Grid, truth: Truth, party: str | None, has_ranges: bool) -> list[NumberedRow]:
    """This gives the rows of warnings, which are checked with those of the about sheet."""
    blocks = {block.title: block for block in _blocks(truth, party)}
    sections = split_sections(grid, [*blocks, _CAUSES, _RANGES, WARNINGS])
    notes = (_COST_NOTE, describe_margins(truth.inputs))
    foreign = _check_opening(sheet, sections[""], truth)
    for title, block in blocks.items():
        if rows := [(number, row) for number, row in sections[title] if sentence_in(row) not in notes]:
            foreign += check_block(sheet, block, rows)
        else:
            sheet.wrong("The sheet summary", f"lacks its section {title}")
    foreign += _check_causes(sheet, sections[_CAUSES], truth, party, has_ranges)
    if sections[_RANGES]:
        sheet.aside(f"The sentences under {_RANGES}", "They round the figures of the sheets of ranges.")
    sheet.foreign_rows(sorted(foreign))
    return sections[WARNINGS]


def split_sections(grid: Grid, titles: Sequence[str]) -> dict[str, list[NumberedRow]]:
    """The rows under each title, which follows an empty row. Those before the first title are under ""."""
    sections: dict[str, list[NumberedRow]] = {title: [] for title in ("", *titles)}
    current = ""
    for number, row in filled_rows(grid):
        if number > 1 and not grid.rows.get(number - 1) and (title := sentence_in(row)) in titles:
            current = str(title)
        else:
            sections[current].append((number, row))
    return sections


def _check_opening(sheet: Sheet, rows: Sequence[NumberedRow], truth: Truth) -> list[int]:
    """Under the title, which is a name, stand the planning year and the rules."""
    settings, foreign = truth.inputs.settings, []
    year = f" for planning year {settings.planning_year}" if settings.planning_year else ""
    for number, row in rows[1:]:
        text = sentence_in(row) or ""
        mark, _, rules = text.partition(". ")
        if text.startswith("A simulated Planning Resource Auction"):
            sheet.compare(number, 0, mark, Due(f"A simulated Planning Resource Auction{year}"))
        elif mark in ("Public", "Confidential"):
            sheet.compare(number, 0, rules, Due(describe_rules(settings)))
        elif not text or (figures_in(text) and text not in truth.inputs.caveats):
            foreign.append(number)
    return foreign


def _check_causes(
    sheet: Sheet, rows: Sequence[NumberedRow], truth: Truth, party: str | None, has_ranges: bool
) -> list[int]:
    if len(rows) < len(truth.seasons):
        sheet.wrong("The sheet summary", "does not say what set the prices of every season")
    for i, (season, (number, row)) in enumerate(zip(truth.seasons, rows, strict=False)):
        shown, due = (
            sentence_in(row) or "",
            f"{season}: {describe_prices(truth.rows('zones', season=season), has_ranges)}",
        )
        if party is None and truth.view is not None:
            due += "".join(f" The {line}." for line in binding_limits(truth.view.outcome.seasons[i]))
        elif party is None and shown.startswith(due):
            if not set(figures_in(shown.removeprefix(due))) <= _figures_of_limits(truth, i):
                sheet.wrong(f"Cell A{number} of summary", "gives a figure for a limit that the tables do not", season)
            continue
        sheet.compare(number, 0, shown, Due(due, season=season))
    if truth.view is None:
        sheet.needs_offers("The words on what set each price", "They are held only against the zones sheet.")
    return [number for number, _ in rows[len(truth.seasons) :]]


def _figures_of_limits(truth: Truth, season: int) -> set[str]:
    """Every figure that a sentence on the binding limits may hold, those in names among them."""
    auction = truth.inputs.auctions[season]
    zones, flows = (truth.rows(table, season=auction.season) for table in ("zones", "transfers"))
    flows = flows[flows["shadow_price"] > 0]
    texts = [*auction.zones.names, *auction.zones.subregions, *map(mw, flows["mw"]), *map(usd, flows["shadow_price"])]
    for limit in ("lcr", "cil", "cel"):
        adder = zones[f"{limit}_adder"].abs().to_numpy()
        texts += [*map(mw, getattr(auction.zones, f"{limit}_mw")[adder > 0]), *map(usd, adder[adder > 0])]
    return set(figures_in(" ".join(texts)))


def _blocks(truth: Truth, party: str | None) -> Iterator[Block]:
    yield _prices(truth)
    if party is None:
        yield _quantities(truth)
    else:
        lines = {
            label: [Due(truth.total(table, column, season=season), MW, season) for season in truth.seasons]
            for label, (table, column) in _POSITION.items()
            if len(truth.tables[table])
        }
        yield Block("Capacity (MW)", truth.seasons, lines)
    if "settlement" in truth.tables:
        yield _amounts(truth, party)


def _prices(truth: Truth) -> Block:
    zones = truth.tables["zones"]
    lines = {zone: [Due("")] * len(truth.seasons) for zone in zones["zone"]}
    for i, auction in enumerate(truth.inputs.auctions):
        rows = truth.rows("zones", season=auction.season).reindex(
            columns=["zone", "acp", "final_prmr_mw", "cleared_mw"]
        )
        for zone, acp, *zone_mw in rows.to_numpy().tolist():
            lines[zone][i] = Due(acp, PRICE, auction.season, max(zone_mw) * auction.days)
    return Block("Auction Clearing Price ($/MW-day)", truth.seasons, lines)


def _quantities(truth: Truth) -> Block:
    lines: dict[str, list[Due | None]] = {}
    for auction in truth.inputs.auctions:
        season, zones = auction.season, truth.rows("zones", season=auction.season)
        offered, initial, cleared = (math.fsum(zones[f"{name}_mw"]) for name in ("offered", "initial_prmr", "cleared"))
        worth, cost = zones["acp"].min() * auction.days, math.fsum(zones["final_prmr_mw"] * zones["acp"])
        sought = cleared + math.fsum(zones["import_on_initial_mw"])
        figures = {
            "Offered (MW)": Due(offered, MW, season),
            "Initial PRMR (MW)": Due(initial, MW, season),
            "Cleared (MW)": Due(cleared, MW, season, worth),
            "Margin over Initial PRMR": Due(cleared / sought - 1 if sought > 1e-6 else math.nan, FRACTION, season),
            **{
                f"in {name}": Due(margin / 100, FRACTION, season)
                for name, margin in truth.rows("subregions", season=season)[["subregion", "margin_pct"]].to_numpy()
            },
            "Total cost ($)": Due(to_cents(cost, auction.days) / 100 if np.isfinite(cost) else math.nan, USD, season),
        }
        for label, due in figures.items():
            lines.setdefault(label, []).append(due)
    lines["Total cost ($)"].append(Due(sum(float(due.value) for due in lines["Total cost ($)"] if due), USD))
    return Block("Capacity and cost", [*truth.seasons, "Year"], lines)


def _amounts(truth: Truth, party: str | None) -> Block:
    def totals(**item: str) -> list[Due]:
        by_season = [Due(truth.total("settlement", "amount_usd", season=s, **item), USD, s) for s in truth.seasons]
        return [*by_season, Due(truth.total("settlement", "amount_usd", **item), USD)]

    used = set(truth.tables["settlement"]["item"])
    lines = {item.label: totals(item=name) for name, item in ITEMS.items() if name in used}
    lines["Balance" if party is None else "Net amount"] = totals()
    return Block(_AMOUNTS[party is not None], [*truth.seasons, "Year"], lines)
