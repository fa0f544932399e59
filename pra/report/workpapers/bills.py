"""From the ledger to each party's bill and positions."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pra.arrays import names
from pra.auction.outcome.bills import BILL_TABLES, lse_costs
from pra.auction.settlement.bill import net_bill
from pra.auction.settlement.items import items_of
from pra.auction.settlement.positions import Accounts, position_mw
from pra.batch.settlement import CONTRACTS
from pra.report.workpapers.ledger import LOAD, PARTY_NUMBER, UNITS
from pra.report.workpapers.season import SeasonSheets
from pra.report.workpapers.sheets import Column, Papers, Rows, Source
from pra.report.workpapers.states import add_states
from pra.report.workpapers.subject import Scenario, places_of
from pra.report.workpapers.terms import Term, rounded, to_the_cent, total
from pra.tables.results import USD
from pra.tables.seasons import rows_in
from pra.tables.spelling import natural_order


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
    state_bills = add_states(papers, scenario, costs)
    if state_bills.count:
        for season, own_contracts in zip(seasons, contracts, strict=True):
            add_states(papers, scenario, _season_costs(scenario, season, ledger, own_contracts, costs), season)
    party_items = set(zip(ledger["party"].value, ledger["item"].value, strict=True))
    party_items |= {(party, CONTRACTS) for own in scenario.outcome.contracts for party in own.parties}
    return Billed(
        seasons=seasons,
        ledger=ledger,
        party_items=party_items,
        party_totals=_party_totals(papers, scenario, ledger, booked),
        bills=bills,
        lse_costs=costs,
        state_bills=state_bills,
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


def _bill_parts(ledger: Rows, contracts: Sequence[Rows], party: Term, *within: tuple[Column, int]) -> list[Term]:
    """A party's cost, revenue and contracts."""

    def settled_on(side: str) -> Term:
        return ledger["amount_usd"].total_where((ledger["party_number"], party), (ledger["settled_on"], side), *within)

    under_contracts = total([_as_buyer(own, "buyer_cost_usd", party) for own in contracts])
    return [rounded(usd, 2) for usd in (settled_on(LOAD), -settled_on(UNITS), under_contracts)]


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
    parts = [
        rows.formula(name, usd).cell
        for name, usd in zip(
            ("cost_usd", "revenue_usd", "contracts_usd"), _bill_parts(ledger, contracts, party), strict=True
        )
    ]
    bill = rows.formula("bill_usd", rounded(net_bill(*parts), 2))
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


def _season_costs(scenario: Scenario, season: SeasonSheets, ledger: Rows, contracts: Rows, costs: Rows) -> Rows:
    """Each LSE's bill for one season alone."""
    lses = costs["lse"].value
    rows = season.add_rows("lse_season_costs", len(lses))
    rows.label("lse", lses, "The Load Serving Entity.")
    party = rows.key("party_number", places_of(lses, scenario.party_places), PARTY_NUMBER).cell
    bill = _bill_parts(ledger, [contracts], party, (ledger["season_number"], season.number + 1))
    parts = [
        rows.formula(name, usd, *BILL_TABLES["lse_costs"].columns[name]).cell
        for name, usd in zip(("gross_cost_usd", "own_revenue_usd", "contracts_usd"), bill, strict=True)
    ]
    rows.formula("net_cost_usd", rounded(net_bill(*parts), 2), *BILL_TABLES["lse_costs"].columns["net_cost_usd"])
    return rows
