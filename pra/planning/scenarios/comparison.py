"""Named what-ifs beside the base case: the change in each price and in each party's bill."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from pra.arrays import SOLVER_NOISE, AnyArray, Flags, Floats, Ints, Names, names, positions, snapped
from pra.auction.case.inputs import Inputs
from pra.auction.outcome.bills import BILL_TABLES, state_bills
from pra.batch.cents import to_cents
from pra.batch.rows import pick
from pra.planning.scenarios.statistics import cents, mean_acp
from pra.planning.scenarios.sweep import Figures, Sweep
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
_LSE_COSTS = BILL_TABLES["lse_costs"]
_STATE_BILLS = BILL_TABLES["state_bills"]
TABLES = {
    "scenario_changes": ResultTable(
        "The mean price over the seasons, to the cent, weighted by days and by the base case's Initial PRMR.",
        {**_SCENARIO, **_PRICES, "new_shortages": (TEXT, "The seasons in which a zone is short that was not.")},
    ),
    "price_summary": ResultTable(
        "Prices beside the base case, to the cent. Zones with the same prices share a row.",
        {**_SCENARIO, **_SEASON, "zones": (TEXT, "The zones."), **_PRICES},
    ),
    "price_changes": ResultTable("Each what-if's price in each zone.", {**_SCENARIO, **_SEASON, **_ZONE, **_PRICES}),
    "bill_changes": ResultTable(
        "Each party's bill over all the seasons, net of what its own units earn, with the largest change first.",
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

    @cached_property
    def names(self) -> Names:
        return names([self.sweep.what_if.scenarios.name(number) for number in self.numbers])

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
    sweep = compared.sweep
    base_acp = snapped(sweep.base.zones["acp"], SOLVER_NOISE)
    acp = snapped(compared.figures.zones["acp"], SOLVER_NOISE)
    tables = frames_of(
        TABLES,
        scenario_changes=_scenario_changes(compared),
        price_summary=_price_summary(compared, base_acp, acp),
        stack_prices=(),
        stack_bills=(),
    )
    tables["price_changes"] = _by_place("price_changes", compared, [base_acp, acp, compared.price_change])
    tables["bill_changes"] = _bill_changes(compared)
    if stacks:
        versions = [compared, stacks["flat"], stacks["steep"]]
        changes_usd = [version.bill_change(sweep.parties) for version in versions]
        tables["stack_prices"] = _by_place("stack_prices", compared, [version.price_change for version in versions])
        tables["stack_bills"] = _by_party("stack_bills", compared, changes_usd, largest_first=changes_usd[0])
    tables |= _who_pays(everyone, sweep.parties)
    return {name: tables[name] for name in TABLES}


def _frame(table: str, labels: Sequence[AnyArray], figures: Sequence[Floats], cells: tuple[Ints, Ints]) -> pd.DataFrame:
    """A row for each of some cells, by scenario and by place or party. The base case's one row serves them all."""
    row, column = cells
    values = [figure[0 if len(figure) == 1 else row, column] for figure in figures]
    return pd.DataFrame(dict(zip(TABLES[table].columns, [*labels, *values], strict=True)), copy=False)


def _by_place(table: str, compared: Compared, figures: Sequence[Floats]) -> pd.DataFrame:
    places = np.array(compared.sweep.places, dtype=object)
    row, place = np.divmod(np.arange(len(compared.numbers) * len(places)), len(places))
    return _frame(table, [compared.names[row], *places[place].T], figures, (row, place))


def _by_party(table: str, compared: Compared, figures: Sequence[Floats], largest_first: Floats) -> pd.DataFrame:
    parties = names(compared.sweep.parties)
    row = np.arange(len(compared.numbers)).repeat(len(parties))
    party = np.argsort(-np.abs(largest_first), axis=1, kind="stable").ravel()
    return _frame(table, [compared.names[row], parties[party]], figures, (row, party))


def _bill_changes(compared: Compared) -> pd.DataFrame:
    base = compared.sweep.base
    figures = compared.figures
    change_usd = compared.bill_change(compared.sweep.parties)
    columns = [
        base.bill_usd,
        figures.bill_usd,
        change_usd,
        cents(figures.cost_usd - base.cost_usd),
        cents(figures.revenue_usd - base.revenue_usd),
        cents(figures.contracts_usd - base.contracts_usd),
    ]
    return _by_party("bill_changes", compared, columns, largest_first=change_usd)


def _scenario_changes(compared: Compared) -> Rows:
    sweep = compared.sweep
    base_cents = to_cents(mean_acp(sweep.what_if.base, sweep.base.zones["acp"])).item()
    acp_cents = to_cents(mean_acp(sweep.what_if.base, compared.figures.zones["acp"])).tolist()
    seasons = names([season for season, _ in sweep.places])
    newly_short = compared.figures.zones["short"] > sweep.base.zones["short"]
    for name, price_cents, short in zip(compared.names, acp_cents, newly_short, strict=True):
        yield name, *_as_shown(base_cents, price_cents), ", ".join(dict.fromkeys(seasons[short]))


def _as_shown(base_cents: float, price_cents: float) -> tuple[float, float, float]:
    """For a summary, whose reader will subtract the prices as they are shown."""
    return base_cents / 100, price_cents / 100, (price_cents - base_cents) / 100


def _price_summary(compared: Compared, base_acp: Floats, acp: Floats) -> Rows:
    (base_cents,) = to_cents(base_acp).tolist()
    for name, acp_cents in zip(compared.names, to_cents(acp).tolist(), strict=True):
        by_season: dict[str, dict[tuple[float, float], list[str]]] = {}
        for (season, zone), before, after in zip(compared.sweep.places, base_cents, acp_cents, strict=True):
            by_season.setdefault(season, {}).setdefault((before, after), []).append(zone)
        for season, alike in by_season.items():
            for (before, after), zones in alike.items():
                yield (
                    name,
                    season,
                    ALL_ZONES if len(alike) == 1 else _zone_list(tuple(zones)),
                    *_as_shown(before, after),
                )


@lru_cache(maxsize=256)
def _zone_list(zones: Sequence[str]) -> str:
    """
    >>> _zone_list(("Z1", "Z2", "Z3", "Z5", "Z6", "ERZ"))
    'Z1 to Z3, Z5, Z6, ERZ'
    """

    def run_of(place: int) -> object:
        numbered = re.fullmatch(r"(.*?)([0-9]{1,9})", zones[place])
        return (numbered[1], int(numbered[2]) - place) if numbered else place

    runs = ([zones[place] for place in run] for _, run in groupby(range(len(zones)), run_of))
    return ", ".join(f"{run[0]} to {run[-1]}" if len(run) > 2 else ", ".join(run) for run in runs)


def _who_pays(compared: Compared, reported: Sequence[str]) -> dict[str, pd.DataFrame]:
    sweep = compared.sweep
    figures = compared.figures
    cases = [case_with_its_lses(sweep, number) for number in compared.numbers]
    base_is_lse = _is_lse(sweep.what_if.base, sweep.parties)
    is_lse = np.tile(base_is_lse, (len(cases), 1))
    for place, case in enumerate(cases):
        if case is not sweep.what_if.base:
            is_lse[place] = _is_lse(case, sweep.parties)
    changes_usd = [
        cents(figures.cost_usd - sweep.base.cost_usd * base_is_lse),
        cents(figures.bill_usd - sweep.base.bill_usd * base_is_lse),
    ]
    row, party = np.nonzero(is_lse & (positions(sweep.parties, reported) >= 0))
    labels = [compared.names[row], names(sweep.parties)[party]]
    by_lse = _frame("lse_costs", labels, [*_lse_usd(figures), *changes_usd], (row, party))

    base_states = _state_bills(sweep.what_if.base, sweep.parties, sweep.base, 0)
    by_state = []
    for place, (case, name) in enumerate(zip(cases, compared.names, strict=True)):
        for state, bills in _state_bills(case, sweep.parties, figures, place).items():
            rate, month = (bills[column] - base_states.get(state, {}).get(column, np.nan) for column in _STATE_CHANGES)
            by_state.append((name, state, *bills.values(), round(rate, 9) + 0.0, round(month, 2) + 0.0))
    return {"lse_costs": by_lse, **frames_of(TABLES, state_bills=by_state)}


def case_with_its_lses(sweep: Sweep, number: int) -> Inputs:
    """The base case, unless the scenario has other LSEs or customers."""
    family, _ = sweep.what_if.scenarios.locate(number)
    if any(row.change.table in ("lses", "customers") and not row.change.is_of_a_figure for row in family.rows):
        return sweep.what_if.inputs(number)
    return sweep.what_if.base


def _is_lse(case: Inputs, parties: Sequence[str]) -> Flags:
    lses = {lse for auction in case.auctions for lse in auction.loads.lse}
    return np.array([party in lses for party in parties], dtype=bool)


def _lse_usd(figures: Figures) -> list[Floats]:
    """The columns of a case's `lse_costs`: gross cost, own revenue, net cost and contracts."""
    return [cents(usd) for usd in (figures.cost_usd, figures.revenue_usd, figures.bill_usd, figures.contracts_usd)]


def _state_bills(case: Inputs, parties: Sequence[str], figures: Figures, row: int) -> dict[Any, dict[Any, float]]:
    customers = case.tables["customers"]
    if not len(customers):
        return {}
    lses = np.flatnonzero(_is_lse(case, parties))
    costs = pd.DataFrame(
        {
            "lse": names(parties)[lses],
            "gross_cost_usd": figures.cost_usd[row, lses],
            "net_cost_usd": figures.bill_usd[row, lses],
        }
    )
    return state_bills(customers, costs).set_index("state").to_dict("index")
