"""What the summary of a dispatch or a commitment says, in the workbook and on the terminal alike."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pra.arrays import Floats, denoised
from pra.energy.commitment.results import CommitmentResults, within
from pra.energy.dispatch.prices import Prices, limit_prices, reserve_price
from pra.energy.dispatch.results import Results
from pra.energy.market.products import COUNTED, RESERVES
from pra.tables.words import usd


@dataclass(frozen=True)
class Section:
    """Each row is a name, then figures. They are dollars, but for those in `mw_columns` and `count_columns`."""

    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str | float]]
    mw_columns: Sequence[int] = ()
    count_columns: Sequence[int] = ()


@dataclass(frozen=True)
class Summary:
    title: str
    lines: Sequence[str]
    sections: Sequence[Section]


def dispatch_summary(results: Results) -> Summary:
    network = results.market.network
    found = [
        _lmps(results, "Node", [node.name for node in network.nodes], results.at_nodes),
        _lmps(results, "Bus", network.buses, results.at_buses),
        _reserve_prices(results),
        _shortfalls(results),
        _binding_limits(results),
    ]
    return Summary(results.market.settings.name, [_headline(results)], [section for section in found if section.rows])


def commitment_summary(results: CommitmentResults) -> Summary:
    totals, at_buses = results.table("totals").iloc[0], (results.at_buses, results.ex_post.at_buses)
    lines = [
        _headline(results),
        f"{_proof(results)} Starts cost {usd(totals['start_up_usd'])}, and no-load offers "
        f"{usd(totals['no_load_usd'])}.",
        f"Make-whole payments are {usd(totals['lmp_make_whole_usd'])} under LMP and "
        f"{usd(totals['elmp_make_whole_usd'])} under ELMP.",
    ]
    figures = [denoised(prices.lmp.mean(axis=0)) for prices in at_buses]
    figures += [denoised(prices.lmp.max(axis=0)) for prices in at_buses] * _over_time(results)
    headings = (
        ["Bus", "Average LMP", "Average ELMP", "Highest LMP", "Highest ELMP"]
        if _over_time(results)
        else ["Bus", "LMP", "ELMP"]
    )
    prices = Section("Bus prices in $/MWh", headings, list(zip(results.market.network.buses, *figures, strict=True)))
    found = [_runs(results), prices, _reserve_prices(results), _shortfalls(results), _binding_limits(results)]
    return Summary(results.market.settings.name, lines, [section for section in found if section.rows])


def _proof(results: CommitmentResults) -> str:
    objective, searches = results.committed.options.objective, results.committed.searches
    subject = "The day-ahead commitment" if objective == "day_ahead" else f"The {objective.upper()} commitment"
    gap_pct, each = max(search.gap_pct for search in searches), " on each day" * (len(searches) > 1)
    if objective == "rac" and not each:
        subject += f", whose added commitments, reserves and shortages cost {usd(searches[0].objective_usd)},"
    if not math.isfinite(gap_pct):
        return f"{subject} has no proved gap."
    return f"{subject} is proved {within(gap_pct) if gap_pct else 'to cost the least'}{each}."


def _runs(results: CommitmentResults) -> Section:
    """Those that are owed the most come first."""
    hours, rows = results.committed.units.interval_h, dict[int, Floats]()
    for run in results.runs:
        on_h, mwh = hours * (run.span.stop - run.span.start), hours * results.output_mw[run.span, run.resource].sum()
        figures = np.array([1, on_h, mwh, run.lmp_payment / 100, run.elmp_payment / 100])
        rows[run.resource] = figures + rows.get(run.resource, 0.0)
    order, names = sorted(rows, key=lambda r: (-rows[r][3], -rows[r][2])), results.market.fleet.names
    headings = ["Resource", "Runs", "Hours on line", "MWh", "Make-whole, LMP", "Make-whole, ELMP"]
    return Section("Resources committed", headings, [(names[r], *rows[r].tolist()) for r in order], [3], [1, 2])


def _headline(results: Results) -> str:
    market, totals = results.market, results.table("totals").iloc[0]
    count, short = int(totals["intervals"]), int(totals["short_intervals"])
    voll = "" if math.isnan(market.voll) else f", VOLL {usd(market.voll)}"
    shortage = f"{short:,} of {count:,} intervals are short." if count > 1 else "It is short." if short else ""
    return (
        f"Preset {market.settings.preset}{voll}. {totals['load_mwh']:,.1f} MWh of load; the offers cleared cost "
        f"{usd(totals['cost_usd'])}. {shortage if short else 'Nothing is short.'}"
    )


def _over_time(results: Results) -> bool:
    return len(results.interval_names) > 1


def _lmps(results: Results, place: str, names: Sequence[str], prices: Prices) -> Section:
    headings = [place, "LMP", "Energy", "Congestion", "Loss"]
    figures = [part.mean(axis=0) for part in vars(prices).values()]
    if _over_time(results):
        headings, figures = [*headings, "Highest LMP"], [*figures, prices.lmp.max(axis=0)]
    title = f"{place} prices in $/MWh{', averaged over the intervals' * _over_time(results)}"
    return Section(title, headings, list(zip(names, *(denoised(f).tolist() for f in figures), strict=True)))


def _reserve_prices(results: Results) -> Section:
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
    return Section("Reserve prices in $/MWh", ["Product", *headings], rows)


def _shortfalls(results: Results) -> Section:
    table = results.table("requirements")
    short = table[table["shortfall_mw"] > 1e-6].groupby(["requirement", "zone"], sort=False)
    worst = short[["shortfall_mw", "shadow_price"]].max()
    rows = [(f"{name}, {zone}", mw, price) for (name, zone), mw, price in worst.itertuples()]
    title = f"Reserve shortfalls{', at their worst' * _over_time(results)}"
    return Section(title, ["Requirement", "MW short", "Shadow price"], rows, mw_columns=[1])


def _binding_limits(results: Results) -> Section:
    limits, prices = results.market.network.limits, denoised(limit_prices(results.cleared)).max(axis=0, initial=0.0)
    order = np.argsort(-prices, kind="stable")
    rows = [(f"{limits[i].kind} {limits[i].name}", float(prices[i])) for i in order if prices[i] > 0]
    return Section(f"Limits that bind{', at their worst' * _over_time(results)}", ["Limit", "Shadow price"], rows)
