"""Who pays: each LSE's cost before and after what its own units earn, and what that comes to in each state."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from pra.arrays import Floats, names, positions, ratio
from pra.auction.case.auction import Loads
from pra.auction.case.inputs import Inputs
from pra.auction.outcome.columns import CONTRACTS_MEANING, RESULT_TABLES
from pra.auction.outcome.outcome import Outcome
from pra.auction.settlement.bill import Bill, SettledSeason, bills_of
from pra.tables.cents import share_out, to_cents
from pra.tables.checks import groups
from pra.tables.results import TEXT, USD, ResultTable, frames_of
from pra.tables.spelling import listed, natural_order
from pra.tables.table import Table

_HOURS_IN_YEAR = 8760
_LIKELY_LOAD_FACTORS = (0.1, 1.0)
BILL_TABLES = {
    "lse_costs": ResultTable(
        "Each LSE's cost over all the seasons, before and after what its own units earn and its contracts cost.",
        {
            "lse": (TEXT, "The Load Serving Entity."),
            "gross_cost_usd": (USD, "Every item on its load, less the benefits paid to its load."),
            "own_revenue_usd": (USD, "What the resources with this LSE as their participant earn, less their charges."),
            "net_cost_usd": (USD, "Its bill: the gross cost less that revenue, plus its contracts."),
            "contracts_usd": (USD, CONTRACTS_MEANING),
        },
    ),
    "state_bills": RESULT_TABLES["state_bills"],
    "state_season_bills": RESULT_TABLES["state_season_bills"],
}


def lse_costs(inputs: Inputs, bills: Mapping[str, Bill]) -> pd.DataFrame:
    """A row for each LSE of the case that has a bill."""
    rows = [
        (lse, bill.cost_usd, bill.revenue_usd, bill.bill_usd, bill.contracts_usd)
        for lse in _lses(inputs)
        if (bill := bills.get(lse)) is not None
    ]
    return frames_of(BILL_TABLES, lse_costs=rows)["lse_costs"]


class StateSales:
    """Spreads some LSEs' costs over their sales in each state. Each array has a column for each cost to be spread.

    For load that buys all its capacity at one price, the result is the usual rule of thumb:
    cents/kWh = ACP x (1 + reserve margin) / (240 x load factor).
    """

    def __init__(self, customers: Table, lses: Sequence[str]) -> None:
        self._customers = customers
        self._lse = positions(customers["lse"], list(lses))
        self.states = sorted(set(customers["state"][self._lse >= 0]), key=natural_order)
        self._in_state = ((customers["state"] == names(self.states)[:, None]) & (self._lse >= 0)).astype(np.float64)
        self.energy_mwh = self._in_state @ customers["energy_mwh"]

    def shared_cents(self, lse_usd: Floats, exactly: bool) -> Floats:
        """By row of the customers table. Each LSE's cost goes to its states by sales, and `exactly` in whole cents."""
        energy_mwh = self._customers["energy_mwh"]
        cents = np.zeros((len(energy_mwh), lse_usd.shape[1]))
        for records in groups(self._customers, "lse").values():
            records.sort(key=self._customers["state"].__getitem__)  # so that the order of rows places no odd cent
            lse = self._lse[records[0]]
            sales_mwh = energy_mwh[records]
            if lse >= 0 and exactly:
                cents[records] = np.transpose([share_out(to_cents(usd), sales_mwh.tolist()) for usd in lse_usd[lse]])
            elif lse >= 0:
                cents[records] = np.outer(sales_mwh / sales_mwh.sum(), lse_usd[lse] * 100)
        return cents

    def figures(self, gross_cents: Floats, net_cents: Floats, share_of_year: float) -> dict[str, Floats]:
        """Unrounded, by state, under the names of the columns of `state_bills`.

        Reading: sales are even through the year, so a season has its days' share of them, and of the twelve months.
        """
        sales_kwh = self.energy_mwh[:, None] * 1000 * share_of_year
        # Each LSE's households pay that LSE's rate, and count in proportion to its sales.
        month_kwh = self._in_state * self._customers["household_kwh_year"] / 12
        count = np.array([self._customers["customers"][row > 0].sum() for row in self._in_state])
        figures = {}
        for side, cents in (("gross", gross_cents), ("net", net_cents)):
            figures[f"{side}_cost_usd"] = self._in_state @ cents / 100
            figures[f"{side}_cents_kwh"] = self._in_state @ cents / sales_kwh
            figures[f"{side}_household_usd_month"] = month_kwh @ cents / sales_kwh / 100
        figures["net_customer_usd_year"] = ratio(figures["net_cost_usd"], count.reshape(-1, 1), np.nan)
        return figures


def state_bills(customers: Table, costs: pd.DataFrame, share_of_year: float = 1.0) -> pd.DataFrame:
    """From the rows of `lse_costs`, to the cent."""
    sales = StateSales(customers, costs["lse"].tolist())
    cents = sales.shared_cents(costs[["gross_cost_usd", "net_cost_usd"]].to_numpy(), exactly=True)
    figures = sales.figures(cents[:, :1], cents[:, 1:], share_of_year)
    columns: dict[str, Sequence[object]] = {"state": sales.states, "energy_mwh": sales.energy_mwh.tolist()}
    for name, (unit, _) in BILL_TABLES["state_bills"].columns.items():
        if name in figures:
            values = figures[name][:, 0].tolist()
            columns[name] = list(map(_to_the_cent, values)) if unit == USD else values
    return frames_of(BILL_TABLES, state_bills=zip(*columns.values(), strict=True))["state_bills"]


def state_season_bills(inputs: Inputs, customers: Table, costs: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """`costs` has the rows of `lse_costs` for each season alone."""
    columns = list(BILL_TABLES["state_season_bills"].columns)
    rows = []
    for auction in inputs.auctions if len(customers) else ():
        states = state_bills(customers, costs[auction.season], auction.days / inputs.settings.days_in_year)
        rows += states.assign(season=auction.season)[columns].to_numpy().tolist()
    return frames_of(BILL_TABLES, state_season_bills=rows)["state_season_bills"]


def state_tables(outcome: Outcome, customers: Table) -> dict[str, pd.DataFrame]:
    """The two tables by state."""
    if not len(customers):
        return frames_of(BILL_TABLES, state_bills=(), state_season_bills=())
    inputs = outcome.inputs
    by_season = {}
    for season, ledger, contracts in zip(outcome.seasons, outcome.ledgers, outcome.contracts, strict=True):
        bills = bills_of([SettledSeason(ledger, contracts, season.acp)], outcome.parties)
        by_season[season.solved.auction.season] = lse_costs(inputs, bills)
    return {
        "state_bills": state_bills(customers, lse_costs(inputs, outcome.bills)),
        "state_season_bills": state_season_bills(inputs, customers, by_season),
    }


def _to_the_cent(usd: float) -> float:
    return usd if math.isnan(usd) else to_cents(usd) / 100


def state_warnings(inputs: Inputs) -> list[str]:
    """All that a reader of one case's figures by state should know."""
    customers = inputs.tables["customers"]
    if not len(customers):
        return []
    return [*bill_warnings(inputs, customers), *ownership_warnings(inputs, customers)]


def ownership_warnings(inputs: Inputs, customers: Table) -> Iterator[str]:
    """Where net cost equals gross only because no owner is named. With a customers table, only its LSEs count."""
    if not len(inputs.tables["lses"]) and not len(inputs.tables["calibration"]) and not len(customers):
        return  # it has only zones' load, and so no utility whose cost could be overstated
    lses = [lse for lse in _lses(inputs) if not len(customers) or lse in customers["lse"]]
    owners = {name for auction in inputs.auctions for name in auction.offers.participant}
    for auction in inputs.auctions:
        owners.update(auction.loads.lse[auction.offers.load[auction.offers.in_plan]])
    unitless = [lse for lse in lses if lse not in owners]
    cure = "Name each unit's LSE as its participant, or build the case with a fleet and a utilities table."
    if unitless and unitless == lses:
        which = "no LSE of the customers table" if len(customers) else "no LSE"
        yield (
            f"In {inputs.settings.name}, {which} owns any unit, so net cost equals gross cost, but for any contracts. "
            f"That overstates what a utility with units of its own pays. {cure}"
        )
    elif unitless and len(customers) and len(inputs.tables["calibration"]):
        yield f"In {inputs.settings.name}, these LSEs own no unit, so nothing offsets their cost: {listed(unitless)}."


def bill_warnings(inputs: Inputs, customers: Table) -> Iterator[str]:
    """What would make the figures by state mislead."""
    if not len(customers):
        return
    days = sum(auction.days for auction in inputs.auctions)
    year = inputs.settings.days_in_year
    if days < min(year, 365):
        yield (
            f"The figures of {inputs.settings.name} cover {days} of the year's {year} days. Those by state "
            "spread the cost of those days over a whole year's sales."
        )
    sales_mwh = {lse: customers["energy_mwh"][records].sum() for (lse,), records in groups(customers, "lse").items()}
    if missing := [lse for lse in _lses(inputs) if lse not in sales_mwh]:
        yield f"The figures by state leave out each LSE that has no row in the customers table: {listed(missing)}."
    lowest, highest = _LIKELY_LOAD_FACTORS
    for lse, energy_mwh in sales_mwh.items():
        peak_mw = max(_peak_mw(auction.loads, lse) for auction in inputs.auctions)
        if peak_mw > 0 and not lowest <= (factor := energy_mwh / _HOURS_IN_YEAR / peak_mw) <= highest:
            yield (
                f"The sales of {lse} in the customers table give a load factor of {factor:,.3g}, where about 0.6 is "
                "usual. Check that they are in MWh, and for a whole year."
            )


def _lses(inputs: Inputs) -> list[str]:
    return sorted({str(lse) for auction in inputs.auctions for lse in auction.loads.lse}, key=natural_order)


def _peak_mw(loads: Loads, lse: str) -> float:
    """Initial PRMR stands in where the case gives no peak."""
    return float(np.where(np.isnan(loads.peak_mw), loads.initial_prmr_mw, loads.peak_mw)[loads.lse == lse].sum())
