"""A reference plant's inframarginal rents: its hourly margins, summed over the profitable hours of each year."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from threading import Event

import numpy as np
import pandas as pd

from pra.arrays import Floats, Ints, denoised
from pra.energy.columns import RENT_RESULTS
from pra.energy.commitment.results import CommitmentResults, within
from pra.energy.commitment.running import Options, commit_market
from pra.energy.commitment.waiting import Progress
from pra.energy.dispatch.clearing import clear_market
from pra.energy.dispatch.prices import reserve_price
from pra.energy.dispatch.results import Results
from pra.energy.market.market import Market
from pra.energy.market.price_files import Prices
from pra.energy.market.products import ECONOMIC, EMERGENCY_ONLY, OFF_LINE
from pra.energy.rents.hours import Year, read_clock, split_years
from pra.energy.rents.operation import PRICE_COLUMNS, SHARE_COLUMNS, best_running, standby_usd
from pra.energy.rents.self_schedule import best_hours
from pra.tables.checks import distinct, given, groups, refuse_twins, refuse_unknown, require
from pra.tables.runs import stuck_runs
from pra.tables.spelling import quoted
from pra.tables.table import Notes, Table
from pra.tables.words import usd


@dataclass(frozen=True)
class Series:
    """The hourly prices at one node."""

    years: Sequence[Year]
    order: Ints
    """The hours, from first to last."""
    lmp: Floats
    reserve_prices: Mapping[str, Floats]
    """By product."""
    fuel_price: Floats
    """NaN where the plant's own applies."""


@dataclass(frozen=True)
class PlantRents:
    title: str
    basis: str
    """Where the prices came from, in a sentence."""
    plants: Table
    rows: tuple[dict[str, object], ...]
    warnings: tuple[str, ...]

    def table(self, name: str) -> pd.DataFrame:
        return pd.DataFrame(list(self.rows), columns=list(RENT_RESULTS[name].columns))


def rents_from_prices(plants: Table, read: Prices, annualize: bool, notes: Notes) -> PlantRents:
    prices = read.table
    _check_plants(plants, notes)
    clock = (
        read_clock(prices, "time", "hour", notes) if prices.sound and (len(prices) or not read.other_nodes) else None
    )
    named, nodes = given(prices, "node"), plant_nodes(plants)
    if named.any() or read.other_nodes:
        notes.refuse(prices, prices.blank("node"), "node", "other rows name their node. Enter this one's.")
        known = [*distinct(prices, "node"), *sorted(read.other_nodes)]
        _refuse_unknown_nodes(plants, known, "a node of the prices table", notes)
    else:
        nodes = [""] * len(plants)
    _warn_of_unmatched_products(plants, prices, notes)
    series = {}
    for (node,), members in groups(prices, "node").items():
        if clock and node in nodes:
            records = np.array(members)
            reserve = {product: np.nan_to_num(prices[column][records]) for product, column in PRICE_COLUMNS.items()}
            fuel = prices["fuel_price_usd_mmbtu"]
            years = split_years(clock, records, annualize, notes)
            series[node] = Series(
                years, np.argsort(clock.slots[records], kind="stable"), prices["lmp"][records], reserve, fuel[records]
            )
            _warn_of_filled_gaps(prices, records[series[node].order], notes)
    _require_fuel(plants, [node in series and bool(np.isnan(series[node].fuel_price).any()) for node in nodes], notes)
    notes.raise_problems()
    rows = [row for plant, node in enumerate(nodes) for row in _rents(plants, plant, series[node])]
    priced = [product for product, column in PRICE_COLUMNS.items() if given(prices, column).any()]
    basis = f"Prices are from {prices.source}. {_products_counted(plants, priced)}"
    return PlantRents("Rents", basis, plants, tuple(rows), _warnings(notes))


def rents_from_market(
    plants: Table, market: Market, annualize: bool, notes: Notes, options: Options, progress: Progress | None
) -> PlantRents:
    """Each plant takes the market's prices, and is too small to move them.

    A market with resources to commit is committed day by day, and the plant is then paid its ex post prices.
    """
    network, profiles, nodes = market.network, market.tables["profiles"], plant_nodes(plants)
    places = [*network.buses, *(node.name for node in network.nodes)]
    _check_plants(plants, notes)
    _refuse_unknown_nodes(plants, places, "a bus or node of the market", notes)
    _require_fuel(plants, [True] * len(plants), notes)
    years: list[Year] = []
    if not len(profiles) or market.settings.interval_minutes != 60:
        notes.problems.append(
            f"{profiles.source}: rents need a year of hourly intervals. Give a profile for each hour, and leave "
            "interval_minutes at 60."
        )
    elif clock := read_clock(profiles, "interval", None, notes):
        firsts = np.array([records[0] for records in groups(profiles, "interval").values()])
        years = split_years(clock, firsts, annualize, notes)
    notes.raise_problems()
    voll = "" if np.isnan(market.voll) else f", with a VOLL of ${market.voll:,.12g}/MWh"
    basis = f"Prices are simulated under the {market.settings.preset} preset{voll}."
    if np.isin(market.timeline.choice, (ECONOMIC, EMERGENCY_ONLY)).any():
        committed = CommitmentResults(commit_market(market, options, progress, Event()))
        results, warnings = committed.ex_post, committed.warnings
        basis += " They are the ELMPs of a day-ahead commitment, made day by day."
        if gap_pct := max(search.gap_pct for search in committed.committed.searches):
            warnings += (
                f"The days' schedules are proved only {within(gap_pct)}. Rents move far more than cost "
                "does from one schedule to another, so try a smaller --gap before you rely on them.",
            )
    else:
        results = Results(clear_market(market, progress=progress and partial(progress, "Hours")))
        warnings = results.warnings
    lmp = np.hstack([results.at_buses.lmp, results.at_nodes.lmp])
    members = [*([bus] for bus in range(len(network.buses))), *(node.buses.tolist() for node in network.nodes)]
    rows = []
    for plant, place in enumerate(map(places.index, nodes)):
        zones = [market.reserves.bus_zone[bus] for bus in members[place]]
        reserve = {
            product: np.mean([reserve_price(results.cleared, zone, product, "generator") for zone in zones], axis=0)
            for product in SHARE_COLUMNS
        }
        series = Series(years, np.arange(len(lmp)), denoised(lmp[:, place]), reserve, np.full(len(lmp), np.nan))
        rows += _rents(plants, plant, series)
    basis += f" {_products_counted(plants)}"
    return PlantRents(market.settings.name, basis, plants, tuple(rows), (*warnings, *_warnings(notes)))


def _rents(plants: Table, plant: int, series: Series) -> list[dict[str, object]]:
    """The plant runs, holds reserve or stands idle, in whichever hours pay most after the cost of its starts."""
    own = {name: values[plant] for name, values in plants.columns.items()}
    fuel_price = np.where(np.isnan(series.fuel_price), np.nan_to_num(own["fuel_price_usd_mmbtu"]), series.fuel_price)
    cost = own["heat_rate_mmbtu_mwh"] * fuel_price + own["variable_om_usd_mwh"]
    shares = {product: float(np.nan_to_num(own[column])) / 100 for product, column in SHARE_COLUMNS.items()}
    standby = standby_usd(series.reserve_prices, shares)
    least = np.nan_to_num(own["min_output_pct"], nan=100) / 100
    running = best_running(series.lmp - cost, series.reserve_prices, shares, least)
    start_usd, runs, starts = np.nan_to_num(own["start_up_usd_mw"]), *np.zeros((2, len(cost)), dtype=bool)
    gain = denoised((series.lmp - cost) * running.output + running.reserve_usd - standby)[series.order]
    runs[series.order] = in_order = best_hours(gain, start_usd, int(np.ceil(np.fmax(own["min_up_h"], 1))))
    starts[series.order] = np.diff(in_order, prepend=False) & in_order
    rows: list[dict[str, object]] = []
    for year in series.years:
        hours, scale = year.members, year.scale * own["availability_pct"] / 100
        revenue = scale * float((series.lmp * running.output * runs)[hours].sum())
        spent = scale * float((cost * running.output * runs + start_usd * starts)[hours].sum())
        reserve = scale * float(np.where(runs, running.reserve_usd, standby)[hours].sum())
        rows.append(
            {
                "zone": own["zone"],
                "year": year.name,
                "unit": own["unit"] or None,
                "rent_usd_mw_year": revenue - spent + reserve,
                "hours": len(hours),
                "run_hours": int(runs[hours].sum()),
                "average_lmp": float(series.lmp[hours].mean()),
                "highest_lmp": float(series.lmp[hours].max()),
                "energy_revenue_usd_mw_year": revenue,
                "production_cost_usd_mw_year": spent,
                "reserve_revenue_usd_mw_year": reserve,
            }
        )
    return rows


def _products_counted(plants: Table, priced: Iterable[str] = SHARE_COLUMNS) -> str:
    sold = [product.replace("_", " ") for product in priced if (plants[SHARE_COLUMNS[product]] > 0).any()]
    if len(sold) == len(SHARE_COLUMNS):
        counted = "They count energy and every reserve product."
    else:
        counted = f"They count only {', '.join(['energy', *sold])}, where MISO counts every ancillary service."
    if "regulating" in sold:
        counted += " Regulation earns its clearing price, and no separate payment for mileage."
    return counted


def _warn_of_unmatched_products(plants: Table, prices: Table, notes: Notes) -> None:
    for product, column in PRICE_COLUMNS.items():
        share = SHARE_COLUMNS[product]
        if not given(prices, column).any():
            named = "reserve price" if product == "supplemental" else column
            notes.warn(plants, plants[share] > 0, share, f"the prices table has no {named} to earn.")
            continue
        notes.warn(prices, prices.blank(column), column, "the cell is empty, and is taken as $0.")
        if product != "supplemental":
            notes.warn(plants, plants.blank(share), share, f"this is blank, so the plant earns no {column}.")


def _warn_of_filled_gaps(prices: Table, records: Ints, notes: Notes) -> None:
    """`records` are one node's, from first to last. Reserve and fuel prices may rightly stand still for days."""
    lmp = prices["lmp"][records]
    runs = stuck_runs(lmp) | stuck_runs(lmp, zeros_only=True)
    hours = {int(records[start]): length for start, length in runs.items()}
    notes.warn(
        prices,
        hours,
        "lmp",
        lambda i: (
            f"the price stays at exactly {usd(prices['lmp'][i])} for {hours[i]:,} hours from here, and the rents use "
            "it as it stands. If those hours were not reported, fill them in, or delete them and use --annualize."
        ),
    )


def _check_plants(plants: Table, notes: Notes) -> None:
    if plants.sound and not len(plants):
        notes.problems.append(
            f"{plants.source}: there are no plants. Add a plants table, with columns zone, heat_rate_mmbtu_mwh and "
            "fuel_price_usd_mmbtu, or give one with --plants."
        )
    refuse_twins(plants, ["zone", "unit"], notes, "Give each plant of a zone its own name in the unit column.")
    on_line_only = [column for product, column in SHARE_COLUMNS.items() if product not in OFF_LINE]
    sells_on_line = np.any([plants[column] > 0 for column in on_line_only], axis=0)
    why = "reserve on line needs room above the plant's least output. Enter that, in percent."
    require(plants, sells_on_line, "min_output_pct", why, notes)
    for column in dict.fromkeys(("availability_pct", "min_output_pct", *SHARE_COLUMNS.values())):
        tiny = (plants[column] > 0) & (plants[column] <= 1)
        notes.warn(plants, tiny, column, "this is read as 1% or less. For 95%, enter 95.")


def plant_nodes(plants: Table) -> list[str]:
    return [node or zone for node, zone in zip(plants["node"], plants["zone"], strict=True)]


def _refuse_unknown_nodes(plants: Table, known: Sequence[str], what: str, notes: Notes) -> None:
    refuse_unknown(plants, "node", known, what, notes)
    zones = plants["zone"]
    lost = [i for i, zone in enumerate(zones) if zone and not plants["node"][i] and zone not in known]
    notes.refuse(plants, lost, "node", lambda i: f"zone {quoted(zones[i])} is not {what}. Enter the plant's node.")


def _require_fuel(plants: Table, needed: Sequence[bool], notes: Notes) -> None:
    column = "fuel_price_usd_mmbtu"
    lacking = np.array(needed, dtype=bool) & plants.blank(column)
    notes.refuse(plants, lacking & (plants["heat_rate_mmbtu_mwh"] > 0), column, "some hours have none. Enter it here.")


def _warnings(notes: Notes) -> tuple[str, ...]:
    return tuple(dict.fromkeys(notes.warnings))
