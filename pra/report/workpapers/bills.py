"""From the ledger to each party's bill and positions, and on to the cost in each state."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pra.arrays import Ints, names, positions
from pra.auction.outcome.bills import lse_costs
from pra.auction.settlement.bill import net_bill
from pra.auction.settlement.items import items_of
from pra.auction.settlement.positions import Accounts, position_mw
from pra.batch.settlement import CONTRACTS
from pra.report.workpapers.ledger import LOAD, PARTY_NUMBER, UNITS
from pra.report.workpapers.pools import add_pools, share_out
from pra.report.workpapers.season import SeasonSheets
from pra.report.workpapers.sheets import Papers, Rows, Source
from pra.report.workpapers.subject import Scenario, places_of
from pra.report.workpapers.terms import Term, only_in, rounded, to_the_cent, total
from pra.tables.results import COUNT, FIGURE, USD
from pra.tables.seasons import rows_in
from pra.tables.spelling import natural_order

_STATE_NUMBER = "The state's place in state_bills."
_MONTHS = 12


class Billed(NamedTuple):
    """A scenario's rows."""

    seasons: Sequence[SeasonSheets]
    ledger: Rows
    party_items: set[tuple[str, str]]
    """Each party with each item that it has a line for, and with CONTRACTS if it has one."""
    party_totals: Rows
    bills: Rows
    lse_costs: Rows
    state_bills: Rows


def add_bills(
    papers: Papers,
    scenario: Scenario,
    seasons: Sequence[SeasonSheets],
    ledger: Rows,
    booked: Sequence[str],
) -> Billed:
    """`booked` are the parties of pra's own ledger."""
    contracts = [_contracts(scenario, season) for season in seasons]
    for season, own_contracts in zip(seasons, contracts, strict=True):
        _positions(scenario, season, own_contracts)
    bills = _bills(papers, scenario, ledger, contracts)
    costs = _lse_costs(papers, scenario, bills)
    party_items = set(zip(ledger["party"].value, ledger["item"].value, strict=True))
    party_items |= {(party, CONTRACTS) for own in scenario.outcome.contracts for party in own.parties}
    return Billed(
        seasons=seasons,
        ledger=ledger,
        party_items=party_items,
        party_totals=_party_totals(papers, scenario, ledger, booked),
        bills=bills,
        lse_costs=costs,
        state_bills=_state_bills(papers, scenario, costs),
    )


def _contracts(scenario: Scenario, season: SeasonSheets) -> Rows:
    contracts = scenario.outcome.contracts[season.number]
    records = rows_in(scenario.outcome.inputs.tables["contracts"], season.auction.season)
    rows = season.add_rows("contract_amounts", len(contracts))
    rows.label("seller", contracts.seller)
    rows.label("buyer", contracts.buyer)
    rows.label("zone", names(season.auction.zones.names)[contracts.zone])
    mw = rows.given("mw", season.fetch("contracts", "mw", records, contracts.mw))
    price = rows.given("price_usd_mw_day", season.fetch("contracts", "price_usd_mw_day", records, contracts.price))
    acp = rows.formula("acp", season.zones["acp"].at(contracts.zone))
    days = rows.formula("days", season.days)
    paid = rows.formula("paid_usd", to_the_cent(mw.cell * price.cell * days.cell))
    worth = rows.formula("worth_usd", to_the_cent(mw.cell * acp.cell * days.cell))
    rows.formula("buyer_cost_usd", rounded(paid.cell - worth.cell, 2))
    rows.key("seller_number", places_of(contracts.seller, scenario.party_places), "The seller's place in bills.")
    rows.key("buyer_number", places_of(contracts.buyer, scenario.party_places), "The buyer's place in bills.")
    return rows


def _as_buyer(contracts: Rows, column: str, party: Term) -> Term:
    """A figure of a party's purchases, less that of its sales."""
    bought = contracts[column].total_where((contracts["buyer_number"], party))
    sold = contracts[column].total_where((contracts["seller_number"], party))
    return bought - sold


def _positions(scenario: Scenario, season: SeasonSheets, contracts: Rows) -> None:
    parties = scenario.outcome.parties
    accounts = Accounts(season.auction, scenario.outcome.contracts[season.number], parties)
    meaning = "The place in bills of the party for whose position it counts."
    holder = season.awards.key("holder_number", accounts.of_segment, meaning)
    lse = season.loads.key("party_number", accounts.of_load, PARTY_NUMBER)

    rows = season.add_rows("positions", len(parties))
    rows.label("party", parties)
    party = rows.key("party_number", np.arange(len(parties)), PARTY_NUMBER).cell
    offered = rows.formula("offered_mw", season.awards["mw"].total_where((holder, party)))
    cleared = rows.formula("cleared_mw", season.awards["cleared_mw"].total_where((holder, party)))
    bought = rows.formula("bought_mw", _as_buyer(contracts, "mw", party))
    initial = rows.formula("initial_prmr_mw", season.loads["initial_prmr_mw"].total_where((lse, party)))
    final = rows.formula("final_prmr_mw", season.loads["final_prmr_mw"].total_where((lse, party)))
    rows.formula("going_in_mw", position_mw(offered.cell, bought.cell, initial.cell))
    rows.formula("after_clearing_mw", position_mw(cleared.cell, bought.cell, final.cell))


def _party_totals(papers: Papers, scenario: Scenario, ledger: Rows, booked: Sequence[str]) -> Rows:
    """The parties of pra's own ledger come first, and then those whose lines are all at $0."""
    parties = list(dict.fromkeys([*booked, *sorted(set(ledger["party"].value), key=natural_order)]))
    rows = papers.add_rows("party_totals", len(parties), scenario.name)
    rows.label("party", parties)
    party = (
        ledger["party_number"],
        rows.key("party_number", places_of(parties, scenario.party_places), PARTY_NUMBER).cell,
    )
    items = [
        rows.formula(f"{item}_usd", rounded(ledger["amount_usd"].total_where(party, (ledger["item"], item)), 2)).cell
        for item in items_of(scenario.outcome.inputs)
    ]
    rows.formula("net_usd", rounded(total(items), 2))
    return rows


def _bills(papers: Papers, scenario: Scenario, ledger: Rows, contracts: Sequence[Rows]) -> Rows:
    outcome = scenario.outcome
    rows = papers.add_rows("bills", len(outcome.parties), scenario.name)
    rows.label("party", outcome.parties)
    as_cleared = rows.given(
        "as_cleared_usd",
        [bill.bill_usd for bill in outcome.bills.values()],
        USD,
        "The bill that pra worked out, before any change that you make.",
        Source.SOLVER,
    )
    rows.sheet.declare("your_change_usd", USD, "What your changes add to its bill.")
    party = rows.key("party_number", np.arange(rows.count), PARTY_NUMBER).cell

    def settled_on(side: str) -> Term:
        return ledger["amount_usd"].total_where((ledger["party_number"], party), (ledger["settled_on"], side))

    cost = rows.formula("cost_usd", rounded(settled_on(LOAD), 2))
    revenue = rows.formula("revenue_usd", rounded(-settled_on(UNITS), 2))
    by_season = [_as_buyer(own, "buyer_cost_usd", party) for own in contracts]
    under_contracts = rows.formula("contracts_usd", rounded(total(by_season), 2))
    bill = rows.formula("bill_usd", rounded(net_bill(cost.cell, revenue.cell, under_contracts.cell), 2))
    rows.formula("your_change_usd", rounded(bill.cell - as_cleared.cell, 2))
    return rows


def _lse_costs(papers: Papers, scenario: Scenario, bills: Rows) -> Rows:
    lses = lse_costs(scenario.outcome.inputs, scenario.outcome.bills)["lse"].tolist()
    places = places_of(lses, scenario.party_places)
    rows = papers.add_rows("lse_costs", len(lses), scenario.name)
    rows.label("lse", lses)
    rows.formula("gross_cost_usd", bills["cost_usd"].at(places))
    rows.formula("own_revenue_usd", bills["revenue_usd"].at(places))
    rows.formula("net_cost_usd", bills["bill_usd"].at(places))
    rows.formula("contracts_usd", bills["contracts_usd"].at(places))
    return rows


def _state_bills(papers: Papers, scenario: Scenario, costs: Rows) -> Rows:
    """As `pra.auction.outcome.bills.state_bills`."""
    customers = scenario.customers
    lse = positions(customers["lse"], costs["lse"].value.tolist())
    records = sorted(np.flatnonzero(lse >= 0).tolist(), key=lambda record: (lse[record], customers["state"][record]))
    states = sorted(set(customers["state"][records]), key=natural_order)
    rows = papers.add_rows("state_bills", len(states), scenario.name)
    rows.label("state", states)
    if not states:
        return rows
    shares = _state_shares(papers, scenario, costs, np.array(records), states)
    in_state = shares["state_number"], rows.key("state_number", np.arange(len(states)), _STATE_NUMBER).cell

    energy_mwh = rows.formula("energy_mwh", shares["energy_mwh"].total_where(in_state)).cell
    for side in ("gross", "net"):
        usd = rows.formula(f"{side}_cost_usd", rounded(shares[f"{side}_cost_usd"].total_where(in_state), 2)).cell
        rows.formula(f"{side}_cents_kwh", usd / energy_mwh / 10)
        month_usd = shares[f"{side}_household_usd_mwh"].total_where(in_state) / energy_mwh
        rows.formula(f"{side}_household_usd_month", to_the_cent(month_usd))
    uncounted = np.isin(np.arange(len(states)) + 1, shares["state_number"].value[np.isnan(shares["customers"].value)])
    count = shares["customers"].total_where(in_state)
    each_usd = to_the_cent(rows["net_cost_usd"].cell / count)
    rows.formula("net_customer_usd_year", only_in(~uncounted & (count.value > 0), each_usd))
    return rows


def _state_shares(papers: Papers, scenario: Scenario, costs: Rows, records: Ints, states: Sequence[str]) -> Rows:
    """Each LSE's cost, shared among its states by its sales there."""
    customers = scenario.customers
    rows = papers.add_rows("state_shares", len(records), scenario.name)
    rows.label("lse", customers["lse"][records], "The Load Serving Entity.")
    rows.label("state", customers["state"][records], "A state in which it sells.")
    for name, meaning in (
        ("energy_mwh", "Its sales there in a year."),
        ("customers", "Its customers there, of all classes."),
        ("household_kwh_year", "What a household uses in a year."),
    ):
        rows.given(name, scenario.fetch(customers, name, records, customers[name][records]), COUNT, meaning)
    rows.key("state_number", positions(customers["state"][records], states), _STATE_NUMBER)

    every = np.arange(len(records))
    lse = positions(customers["lse"][records], costs["lse"].value.tolist())
    for side in ("gross", "net"):
        members = papers.add_rows("state_cents", len(records), scenario.name)
        members.label("cost", side, "gross or net.")
        members.label("lse", rows["lse"].value, "The Load Serving Entity.")
        members.label("state", rows["state"].value, "A state in which it sells.")
        add_pools(members, costs[f"{side}_cost_usd"].at(lse))
        shares = share_out(members, lse, rows["energy_mwh"].at(every))
        usd = rounded(shares.whole_usd.at(every) + shares.odd_usd.at(every), 2)
        cost = rows.formula(f"{side}_cost_usd", usd, USD, f"The state's share of the LSE's {side} cost.")
        cents_kwh = cost.cell / rows["energy_mwh"].cell / 10
        rate = rows.formula(f"{side}_cents_kwh", cents_kwh, FIGURE, "That cost over those sales, in cents per kWh.")
        month_usd = rate.cell / 100 * rows["household_kwh_year"].cell / _MONTHS
        month = rows.formula(f"{side}_household_usd_month", month_usd, USD, "A household's average month at that rate.")
        rows.formula(
            f"{side}_household_usd_mwh",
            month.cell * rows["energy_mwh"].cell,
            FIGURE,
            "That month times the sales, by which it counts in its state's mean.",
        )
    return rows
