"""Named what-ifs beside the base case: the change in each price and in each party's bill."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from pra.arrays import SOLVER_NOISE, Floats, positions, snapped
from pra.auction.case.inputs import Inputs
from pra.auction.outcome.bills import BILL_TABLES, state_bills
from pra.batch.rows import pick
from pra.planning.scenarios.statistics import cents, mean_acp
from pra.planning.scenarios.sweep import Figures, Sweep
from pra.tables.cents import to_cents
from pra.tables.results import PRICE, TEXT, USD, ResultTable, frames_of

Rows = Iterator[tuple[Any, ...]]
MOST_COMPARED = 100
ALL_ZONES = "every zone"
_SCENARIO = {"scenario": (TEXT, "A named scenario, or a point of a grid.")}
_SEASON = {"season": (TEXT, "The season.")}
_ZONE = {"zone": (TEXT, "The zone.")}
_PARTY = {"party": (TEXT, "An LSE, a participant or a party to a contract.")}
_PRICES = {
    "base_acp": (PRICE, "The ACP in the base case."),
    "acp": (PRICE, "The ACP in the scenario."),
    "change": (PRICE, "The scenario's ACP less the base case's."),
}
_CONTRACTS = "What its contracts cost beyond the worth of their MW at the ACP. MISO's ledger does not have this."
_LSE_COSTS, _STATE_BILLS = BILL_TABLES["lse_costs"], BILL_TABLES["state_bills"]
TABLES = {
    "scenario_changes": ResultTable(
        "The year's mean price, to the cent, weighted by days and by the base case's Initial PRMR.",
        {**_SCENARIO, **_PRICES, "new_shortages": (TEXT, "The seasons in which a zone is short that was not.")},
    ),
    "price_summary": ResultTable(
        "Prices beside the base case, to the cent. Zones with the same prices share a row.",
        {**_SCENARIO, **_SEASON, "zones": (TEXT, "The zones."), **_PRICES},
    ),
    "price_changes": ResultTable("Each what-if's price in each zone.", {**_SCENARIO, **_SEASON, **_ZONE, **_PRICES}),
    "bill_changes": ResultTable(
        "Each party's bill for the year, net of what its own units earn, with the largest change first.",
        {
            **_SCENARIO,
            **_PARTY,
            "base_bill_usd": (USD, "Its bill in the base case. It is negative when the party is paid."),
            "bill_usd": (USD, "Its bill in the scenario: its load's cost, less its units' revenue, plus contracts."),
            "change_usd": (USD, "The scenario's bill less the base case's."),
            "cost_change_usd": (USD, "The change in its load's cost."),
            "revenue_change_usd": (USD, "The change in its units' revenue."),
            "contracts_change_usd": (USD, "The change in what its contracts cost beyond their worth at the ACP."),
        },
    ),
    "lse_costs": ResultTable(
        _LSE_COSTS.description,
        {
            **_SCENARIO,
            **_LSE_COSTS.columns,
            "net_cost_usd": (USD, "The gross cost less that revenue, plus its contracts."),
            "contracts_usd": (USD, _CONTRACTS),
            "gross_cost_change_usd": (USD, "The gross cost less the base case's."),
            "net_cost_change_usd": (USD, "The net cost less the base case's."),
        },
    ),
    "state_bills": ResultTable(
        _STATE_BILLS.description,
        {
            **_SCENARIO,
            **_STATE_BILLS.columns,
            "net_change_cents_kwh": (_STATE_BILLS.columns["net_cents_kwh"][0], "net_cents_kwh less the base case's."),
            "net_household_change_usd_month": (USD, "net_household_usd_month less the base case's."),
        },
    ),
    "stack_prices": ResultTable(
        "For a case built from a posting: each change in price, with others' assumed offers repriced.",
        {
            **_SCENARIO,
            **_SEASON,
            **_ZONE,
            "change": (PRICE, "The change in ACP with the offers as they are in the case."),
            "flat_change": (PRICE, "The change with a flat stack of assumed offers."),
            "steep_change": (PRICE, "The change with a steep stack."),
        },
    ),
    "stack_bills": ResultTable(
        "For a case built from a posting: each change in a bill, with others' assumed offers repriced.",
        {
            **_SCENARIO,
            **_PARTY,
            "change_usd": (USD, "The change in its bill with the offers as they are in the case."),
            "flat_change_usd": (USD, "The change with a flat stack of assumed offers."),
            "steep_change_usd": (USD, "The change with a steep stack."),
        },
    ),
}
_STATE_CHANGES = ("net_cents_kwh", "net_household_usd_month")


@dataclass(frozen=True)
class Compared:
    """Some scenarios of a sweep, with a row of figures for each."""

    sweep: Sweep
    numbers: Sequence[int]
    figures: Figures

    @property
    def names(self) -> list[str]:
        return [self.sweep.what_if.scenarios.name(number) for number in self.numbers]

    @property
    def price_change(self) -> Floats:
        return snapped(self.figures.zones["acp"] - self.sweep.base.zones["acp"], SOLVER_NOISE)

    def bill_change(self, parties: Sequence[str]) -> Floats:
        """A party that is in none of these scenarios has no bill."""
        change = cents(self.figures.bill_usd - self.sweep.base.bill_usd)
        return pick(np.pad(change, ((0, 0), (0, 1))), positions(parties, self.sweep.parties))


def comparison_tables(
    compared: Compared, everyone: Compared, stacks: Mapping[str, Compared]
) -> dict[str, pd.DataFrame]:
    """`everyone` has each LSE that has customers, and `stacks` has the flat and the steep case, or nothing."""
    sweep, names, inputs = compared.sweep, compared.names, compared.sweep.what_if.base
    base_acp, acp = sweep.base.zones["acp"], compared.figures.zones["acp"]
    base_year, year = mean_acp(inputs, base_acp), mean_acp(inputs, acp)
    prices = list(
        _rows(names, sweep.places, snapped(base_acp, SOLVER_NOISE), snapped(acp, SOLVER_NOISE), compared.price_change)
    )
    parties, base, figures = [(party,) for party in sweep.parties], sweep.base, compared.figures
    parts = (
        cents(cents(getattr(figures, p)) - cents(getattr(base, p)))
        for p in ("cost_usd", "revenue_usd", "contracts_usd")
    )
    bills = _rows(names, parties, base.bill_usd, figures.bill_usd, compared.bill_change(sweep.parties), *parts)
    seasons = np.array([season for season, _ in sweep.places], dtype=object)
    versions = [compared, stacks["flat"], stacks["steep"]] if stacks else []
    tables = frames_of(
        TABLES,
        scenario_changes=[
            (name, *_to_the_cent(base_year[0], price), ", ".join(dict.fromkeys(seasons[short])))
            for name, price, short in zip(names, year, figures.zones["short"] > base.zones["short"], strict=True)
        ],
        price_summary=_zones_together(prices),
        price_changes=prices,
        bill_changes=_largest_first(bills, 4),
        stack_prices=_rows(names, sweep.places, *(v.price_change for v in versions)) if stacks else [],
        stack_bills=_largest_first(_rows(names, parties, *(v.bill_change(sweep.parties) for v in versions)), 2)
        if stacks
        else [],
    )
    tables |= _who_pays(everyone, sweep.parties)
    return {name: tables[name] for name in TABLES}


def _rows(names: Sequence[str], labels: Sequence[tuple[str, ...]], *figures: Floats) -> Rows:
    """A row for each scenario and label. A figure of the base case has one row, which serves every scenario."""
    cells = np.stack([np.broadcast_to(figure, (len(names), len(labels))) for figure in figures], axis=-1).tolist()
    for name, rows in zip(names, cells, strict=True):
        yield from ((name, *label, *row) for label, row in zip(labels, rows, strict=True))


def _largest_first(rows: Rows, column: int) -> Rows:
    for _, of_scenario in groupby(rows, lambda row: row[0]):
        yield from sorted(of_scenario, key=lambda row: -abs(row[column]))


def _to_the_cent(base_acp: float, acp: float) -> tuple[float, float, float]:
    """For a summary, whose reader will subtract the prices as they are shown."""
    before, after = to_cents(base_acp), to_cents(acp)
    return before / 100, after / 100, (after - before) / 100


def _zones_together(prices: Sequence[tuple[Any, ...]]) -> Rows:
    for (name, season), rows in groupby(prices, lambda row: row[:2]):
        alike = dict[tuple[float, ...], list[str]]()
        for _, _, zone, base_acp, acp, _ in rows:
            alike.setdefault(_to_the_cent(base_acp, acp), []).append(zone)
        for figures, zones in alike.items():
            yield name, season, ALL_ZONES if len(alike) == 1 else _zone_list(zones), *figures


def _zone_list(zones: Sequence[str]) -> str:
    """
    >>> _zone_list(["Z1", "Z2", "Z3", "Z5", "Z6", "ERZ"])
    'Z1 to Z3, Z5, Z6, ERZ'
    """

    def run_of(place: int) -> object:
        numbered = re.fullmatch(r"(.*?)([0-9]{1,9})", zones[place])
        return (numbered[1], int(numbered[2]) - place) if numbered else place

    runs = ([zones[place] for place in run] for _, run in groupby(range(len(zones)), run_of))
    return ", ".join(f"{run[0]} to {run[-1]}" if len(run) > 2 else ", ".join(run) for run in runs)


def _who_pays(compared: Compared, reported: Sequence[str]) -> dict[str, pd.DataFrame]:
    sweep, what_if = compared.sweep, compared.sweep.what_if
    base_costs = _lse_costs(what_if.base, sweep.parties, sweep.base, 0)
    base_states = _state_bills(what_if.base, base_costs)
    by_lse, by_state = [], []
    for row, (number, name) in enumerate(zip(compared.numbers, compared.names, strict=True)):
        changes = [one.change for one in what_if.scenarios.locate(number)[0].rows]
        has_its_own = any(not change.is_of_a_figure and change.table in ("lses", "customers") for change in changes)
        inputs = what_if.inputs(number) if has_its_own else what_if.base
        costs = _lse_costs(inputs, sweep.parties, compared.figures, row)
        for lse in filter(set(reported).__contains__, costs):
            gross, _, net, _ = costs[lse] - base_costs.get(lse, 0.0)
            by_lse.append((name, lse, *costs[lse], *cents(np.array([gross, net]))))
        for state, bills in _state_bills(inputs, costs).items():
            rate, month = (bills[c] - base_states.get(state, {}).get(c, np.nan) for c in _STATE_CHANGES)
            by_state.append((name, state, *bills.values(), round(rate, 9) + 0.0, round(month, 2) + 0.0))
    return frames_of(TABLES, lse_costs=by_lse, state_bills=by_state)


def _lse_costs(inputs: Inputs, parties: Sequence[str], figures: Figures, row: int) -> dict[str, Floats]:
    """Each LSE's gross cost, own revenue, net cost and contracts, in one scenario."""
    lses = {lse for auction in inputs.auctions for lse in auction.loads.lse}
    parts = figures.cost_usd, figures.revenue_usd, figures.bill_usd, figures.contracts_usd
    dollars = cents(np.column_stack([usd[row] for usd in parts]))
    return {party: usd for party, usd in zip(parties, dollars, strict=True) if party in lses}


def _state_bills(inputs: Inputs, costs: Mapping[str, Floats]) -> dict[Any, dict[Any, float]]:
    if not len(customers := inputs.tables["customers"]):
        return {}
    table = frames_of(BILL_TABLES, lse_costs=[(lse, *usd) for lse, usd in costs.items()])["lse_costs"]
    return state_bills(customers, table).set_index("state").to_dict("index")
