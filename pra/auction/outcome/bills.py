"""Who pays: each LSE's cost before and after what its own units earn, and what that comes to in each state."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from pra.auction.case.auction import Loads
from pra.auction.case.inputs import Inputs
from pra.auction.outcome.columns import CONTRACTS_MEANING
from pra.auction.settlement.bill import Bill
from pra.tables.cents import share_out, to_cents
from pra.tables.checks import groups
from pra.tables.results import COUNT, FIGURE, TEXT, USD, ResultTable, frames_of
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
    "state_bills": ResultTable(
        "The LSEs' costs by state, shared by their sales. It has rows only with a customers table.",
        {
            "state": (TEXT, "The state."),
            "energy_mwh": (COUNT, "The LSEs' sales there in a year, in MWh."),
            "gross_cost_usd": (USD, "The state's share of the gross costs."),
            "net_cost_usd": (USD, "The state's share of the net costs."),
            "gross_cents_kwh": (FIGURE, "The gross cost over the sales, in cents per kWh."),
            "net_cents_kwh": (FIGURE, "The net cost over the sales, in cents per kWh."),
            "gross_household_usd_month": (USD, "The gross cost of a household's use in an average month."),
            "net_household_usd_month": (USD, "The net cost of a household's use in an average month."),
            "net_customer_usd_year": (USD, "The net cost for each customer of any class, if all are counted."),
        },
    ),
}


def lse_costs(inputs: Inputs, bills: Mapping[str, Bill]) -> pd.DataFrame:
    """A row for each LSE of the case that has a bill."""
    rows = [
        (lse, bill.cost_usd, bill.revenue_usd, bill.bill_usd, bill.contracts_usd)
        for lse in _lses(inputs)
        if (bill := bills.get(lse)) is not None
    ]
    return frames_of(BILL_TABLES, lse_costs=rows)["lse_costs"]


def state_bills(customers: Table, costs: pd.DataFrame) -> pd.DataFrame:
    """Share each row of `lse_costs` among the LSE's states, to the cent, and spread it over their sales.

    For load that buys all its capacity at one price, the result is the usual rule of thumb:
    cents/kWh = ACP x (1 + reserve margin) / (240 x load factor).
    """
    energy_mwh, cents = customers["energy_mwh"], np.zeros((len(customers), 2), dtype=np.int64)
    by_lse = dict(zip(costs["lse"], costs[["gross_cost_usd", "net_cost_usd"]].to_numpy().tolist(), strict=True))
    for (lse,), records in groups(customers, "lse").items():
        records.sort(key=customers["state"].__getitem__)  # so that the order of rows does not place an odd cent
        for side, usd in enumerate(by_lse.get(lse, ())):
            cents[records, side] = share_out(to_cents(usd), energy_mwh[records].tolist())
    rows = []
    for (state,), records in sorted(groups(customers, "state").items(), key=lambda item: natural_order(item[0][0])):
        if records := [record for record in records if customers["lse"][record] in by_lse]:
            sales_mwh, count = energy_mwh[records].sum(), customers["customers"][records].sum()
            usd = cents[records].sum(axis=0) / 100
            cents_kwh = usd / sales_mwh / 10
            # Each LSE's households pay that LSE's rate, and count in proportion to its sales.
            month_usd = customers["household_kwh_year"][records] / 12 @ cents[records] / (sales_mwh * 1000) / 100
            each_usd = to_cents(usd[1] / count) / 100 if count > 0 else np.nan
            rows.append((state, sales_mwh, *usd, *cents_kwh, *(to_cents(x) / 100 for x in month_usd), each_usd))
    return frames_of(BILL_TABLES, state_bills=rows)["state_bills"]


def bill_warnings(inputs: Inputs, customers: Table) -> Iterator[str]:
    """What would make the figures by state mislead."""
    if not len(customers):
        return
    days, year = sum(auction.days for auction in inputs.auctions), inputs.settings.days_in_year
    if days < min(year, 365):
        yield (
            f"The seasons of {inputs.settings.name} cover {days} of the year's {year} days. The figures by state "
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
