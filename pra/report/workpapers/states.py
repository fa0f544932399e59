"""From each LSE's cost to the cost in each state, by the method of `pra.auction.outcome.bills`."""

from typing import NamedTuple

import numpy as np

from pra.arrays import positions
from pra.report.workpapers.pools import add_pools, share_out
from pra.report.workpapers.season import SeasonSheets
from pra.report.workpapers.sheets import Papers, Rows
from pra.report.workpapers.subject import Scenario
from pra.report.workpapers.terms import Term, only_in, rounded, to_the_cent
from pra.tables.results import COUNT, FIGURE, USD
from pra.tables.spelling import natural_order

_STATE_NUMBER = "The state's place among the states."
_MONTHS = 12
_SIDES = ("gross", "net")


class _Period(NamedTuple):
    """One season, or all of them together."""

    papers: Papers
    scenario: Scenario
    season: SeasonSheets | None

    def add_rows(self, sheet: str, count: int) -> Rows:
        if self.season:
            return self.season.add_rows(sheet, count)
        return self.papers.add_rows(sheet, count, self.scenario.name)

    def sales_mwh(self, year_mwh: Term) -> Term:
        """Reading: sales are even through the year."""
        if self.season:
            return year_mwh * self.season.days / self.season.terms["days_in_year"].only
        return year_mwh


def add_states(papers: Papers, scenario: Scenario, costs: Rows, season: SeasonSheets | None = None) -> Rows:
    """`costs` are the LSEs' for that season, or else for all seasons."""
    period = _Period(papers, scenario, season)
    customers = scenario.customers
    is_counted = positions(customers["lse"], costs["lse"].value.tolist()) >= 0
    states = sorted(set(customers["state"][is_counted]), key=natural_order)
    rows = period.add_rows("state_season_bills" if season else "state_bills", len(states))
    rows.label("state", states)
    if not states:
        return rows
    shares = _state_shares(period, costs, states)
    in_state = shares["state_number"], rows.key("state_number", np.arange(len(states)), _STATE_NUMBER).cell
    sales_mwh = rows.formula("energy_mwh", shares["sales_mwh"].total_where(in_state), COUNT, "The sales there.").cell
    for side in _SIDES:
        usd = rows.formula(f"{side}_cost_usd", rounded(shares[f"{side}_cost_usd"].total_where(in_state), 2)).cell
        rows.formula(f"{side}_cents_kwh", usd / sales_mwh / 10)
        month_usd = shares[f"{side}_household_usd_mwh"].total_where(in_state) / sales_mwh
        rows.formula(f"{side}_household_usd_month", to_the_cent(month_usd))
    if not season:
        uncounted = shares["state_number"].value[np.isnan(shares["customers"].value)]
        count = shares["customers"].total_where(in_state)
        are_all_counted = ~np.isin(rows["state_number"].value, uncounted) & (count.value > 0)
        rows.formula("net_customer_usd_year", only_in(are_all_counted, to_the_cent(rows["net_cost_usd"].cell / count)))
    return rows


def _state_shares(period: _Period, costs: Rows, states: list[str]) -> Rows:
    """Each LSE's cost, shared among its states by its sales there."""
    customers = period.scenario.customers
    lse_of_record = positions(customers["lse"], costs["lse"].value.tolist())
    counted = np.flatnonzero(lse_of_record >= 0).tolist()
    records = np.array(sorted(counted, key=lambda record: (lse_of_record[record], customers["state"][record])))
    lse = lse_of_record[records]

    rows = period.add_rows("state_shares", len(records))
    rows.label("lse", customers["lse"][records], "The Load Serving Entity.")
    rows.label("state", customers["state"][records], "A state in which it sells.")
    for name, meaning in (
        ("energy_mwh", "Its sales there in a year."),
        ("customers", "Its customers there, of all classes."),
        ("household_kwh_year", "What a household uses in a year."),
    ):
        rows.given(name, period.scenario.fetch(customers, name, records, customers[name][records]), COUNT, meaning)
    meaning = "Its sales in the season, by its share of the year's days. With no season, they are the year's."
    sales_mwh = rows.formula("sales_mwh", period.sales_mwh(rows["energy_mwh"].cell), COUNT, meaning).cell
    rows.key("state_number", positions(customers["state"][records], states), _STATE_NUMBER)

    every = np.arange(len(records))
    for side in _SIDES:
        members = period.add_rows("state_cents", len(records))
        members.label("cost", side, "gross or net.")
        members.label("lse", rows["lse"].value, "The Load Serving Entity.")
        members.label("state", rows["state"].value, "A state in which it sells.")
        add_pools(members, costs[f"{side}_cost_usd"].at(lse))
        shares = share_out(members, lse, rows["energy_mwh"].at(every))
        usd = rounded(shares.whole_usd.at(every) + shares.odd_usd.at(every), 2)
        cost = rows.formula(f"{side}_cost_usd", usd, USD, f"The state's share of the LSE's {side} cost.")
        cents_kwh = cost.cell / sales_mwh / 10
        rate = rows.formula(f"{side}_cents_kwh", cents_kwh, FIGURE, "That cost over those sales, in cents per kWh.")
        month_usd = rate.cell / 100 * rows["household_kwh_year"].cell / _MONTHS
        month = rows.formula(f"{side}_household_usd_month", month_usd, USD, "A household's average month at that rate.")
        meaning = "That month times the sales, by which it counts in its state's mean."
        rows.formula(f"{side}_household_usd_mwh", month.cell * sales_mwh, FIGURE, meaning)
    return rows
