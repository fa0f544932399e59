"""What the summary of a dispatch or a commitment says, in the workbook and on the terminal alike."""

import math
from collections.abc import Sequence

import numpy as np

from pra.arrays import Floats, denoised
from pra.energy.commitment.results import CommitmentResults, within
from pra.energy.dispatch.prices import Prices, limit_prices, reserve_price
from pra.energy.dispatch.results import Results
from pra.energy.market.products import COUNTED, RESERVES
from pra.report.document.model import Column, Document, Table
from pra.tables.results import COUNT, MW, USD
from pra.tables.words import usd


def dispatch_summary(results: Results, most_rows: int) -> Document:
    network = results.market.network
    found = [
        _lmps(results, "Node", [node.name for node in network.nodes], results.at_nodes),
        _lmps(results, "Bus", network.buses, results.at_buses),
        _reserve_prices(results),
        _shortfalls(results),
        _binding_limits(results),
    ]
    return _document(results, [_headline(results)], found, most_rows)


def commitment_summary(results: CommitmentResults, most_rows: int) -> Document:
    totals = results.table("totals").iloc[0]
    at_buses = (results.at_buses, results.ex_post.at_buses)
    lines = [
        _headline(results),
        f"{_proof(results)} Starts cost {usd(totals['start_up_usd'])}, and no-load offers "
        f"{usd(totals['no_load_usd'])}.",
        f"Make-whole payments are {usd(totals['lmp_make_whole_usd'])} under LMP and "
        f"{usd(totals['elmp_make_whole_usd'])} under ELMP.",
    ]
    figures = [denoised(prices.lmp.mean(axis=0)) for prices in at_buses]
    headings = ["Bus", "LMP", "ELMP"]
    if _over_time(results):
        figures += [denoised(prices.lmp.max(axis=0)) for prices in at_buses]
        headings = ["Bus", "Average LMP", "Average ELMP", "Highest LMP", "Highest ELMP"]
    prices = Table(
        "Bus prices in $/MWh",
        _dollar_columns(*headings),
        list(zip(results.market.network.buses, *figures, strict=True)),
    )
    found = [_runs(results), prices, _reserve_prices(results), _shortfalls(results), _binding_limits(results)]
    return _document(results, lines, found, most_rows)


def _document(results: Results, answer: Sequence[str], tables: Sequence[Table], most_rows: int) -> Document:
    details = [table.first(most_rows, "the result tables") for table in tables if table.rows]
    return Document(title=results.market.settings.name, answer=answer, details=details)


def _dollar_columns(name: str, *headings: str) -> list[Column]:
    return [Column(name), *(Column(heading, USD) for heading in headings)]


def _proof(results: CommitmentResults) -> str:
    objective = results.committed.options.objective
    searches = results.committed.searches
    subject = "The day-ahead commitment" if objective == "day_ahead" else f"The {objective.upper()} commitment"
    gap_pct = max(search.gap_pct for search in searches)
    each = " on each day" if len(searches) > 1 else ""
    if objective == "rac" and not each:
        subject += f", whose added commitments, reserves and shortages cost {usd(searches[0].objective_usd)},"
    if not math.isfinite(gap_pct):
        return f"{subject} has no proved gap."
    return f"{subject} is proved {within(gap_pct) if gap_pct else 'to cost the least'}{each}."


def _runs(results: CommitmentResults) -> Table:
    """Those that are owed the most come first."""
    hours = results.committed.units.interval_h
    rows = dict[int, Floats]()
    for run in results.runs:
        on_h = hours * (run.span.stop - run.span.start)
        mwh = hours * results.output_mw[run.span, run.resource].sum()
        figures = np.array([1, on_h, mwh, run.lmp_payment / 100, run.elmp_payment / 100])
        rows[run.resource] = figures + rows.get(run.resource, 0.0)
    order = sorted(rows, key=lambda r: (-rows[r][3], -rows[r][2]))
    names = results.market.fleet.names
    columns = [
        Column("Resource"),
        Column("Runs", COUNT),
        Column("Hours on line", COUNT, decimals=0 if hours % 1 == 0 else 2),
        Column("MWh", MW),
        Column("Make-whole, LMP", USD),
        Column("Make-whole, ELMP", USD),
    ]
    return Table("Resources committed", columns, [(names[r], *rows[r].tolist()) for r in order])


def _headline(results: Results) -> str:
    market = results.market
    totals = results.table("totals").iloc[0]
    count = int(totals["intervals"])
    short = int(totals["short_intervals"])
    voll = "" if math.isnan(market.voll) else f", VOLL {usd(market.voll)}"
    shortage = f"{short:,} of {count:,} intervals are short." if count > 1 else "It is short." if short else ""
    return (
        f"Preset {market.settings.preset}{voll}. {totals['load_mwh']:,.1f} MWh of load; the offers cleared cost "
        f"{usd(totals['cost_usd'])}. {shortage if short else 'Nothing is short.'}"
    )


def _over_time(results: Results) -> bool:
    return len(results.interval_names) > 1


def _lmps(results: Results, place: str, names: Sequence[str], prices: Prices) -> Table:
    headings = [place, "LMP", "Energy", "Congestion", "Loss"]
    figures = [part.mean(axis=0) for part in vars(prices).values()]
    if _over_time(results):
        headings = [*headings, "Highest LMP"]
        figures = [*figures, prices.lmp.max(axis=0)]
    title = f"{place} prices in $/MWh{', averaged over the intervals' if _over_time(results) else ''}"
    return Table(
        title, _dollar_columns(*headings), list(zip(names, *(denoised(f).tolist() for f in figures), strict=True))
    )


def _reserve_prices(results: Results) -> Table:
    reserves = results.market.reserves
    rows: list[list[str | float]] = []
    offered = set(results.market.fleet.offers.product)
    wanted = {product for need in reserves.requirements for product in COUNTED[need.name]}
    for zone in reserves.zones:
        for product in RESERVES:
            if product in wanted and (product in offered or product != "regulation_up"):
                price = denoised(reserve_price(results.cleared, zone, product, "generator"))
                figures = [float(price.mean()), float(price.max())][: 1 + _over_time(results)]
                rows.append([f"{product}, {zone}", *figures])
    headings = ["Average", "Highest"] if _over_time(results) else ["Price"]
    return Table("Reserve prices in $/MWh", _dollar_columns("Product", *headings), rows)


def _shortfalls(results: Results) -> Table:
    table = results.table("requirements")
    short = table[table["shortfall_mw"] > 1e-6].groupby(["requirement", "zone"], sort=False)
    worst = short[["shortfall_mw", "shadow_price"]].max()
    rows = [(f"{name}, {zone}", mw, price) for (name, zone), mw, price in worst.itertuples()]
    title = "Reserve shortfalls, at their worst" if _over_time(results) else "Reserve shortfalls"
    return Table(title, [Column("Requirement"), Column("MW short", MW), Column("Shadow price", USD)], rows)


def _binding_limits(results: Results) -> Table:
    limits = results.market.network.limits
    prices = denoised(limit_prices(results.cleared)).max(axis=0, initial=0.0)
    order = np.argsort(-prices, kind="stable")
    rows = [(f"{limits[i].kind} {limits[i].name}", float(prices[i])) for i in order if prices[i] > 0]
    title = "Limits that bind, at their worst" if _over_time(results) else "Limits that bind"
    return Table(title, _dollar_columns("Limit", "Shadow price"), rows)
