"""What one LSE pays under each election, item by item, and where the differences come from."""

from collections.abc import Mapping, Sequence

import numpy as np

from pra.auction.case.check_parties import LOCK_IN_YEARS
from pra.auction.settlement.items import ITEMS, items_of
from pra.batch.settlement import CONTRACTS
from pra.planning.decisions.elected_ledgers import Alternative, ElectedLedgers
from pra.planning.scenarios.statistics import cents
from pra.report.workpapers.bills import Billed
from pra.report.workpapers.sheets import Column, Papers, Rows, Source
from pra.report.workpapers.terms import Term, joined, only_in, plain, rounded, to_the_cent, total
from pra.tables.results import COUNT, MW, PRICE, USD

_OTHER_COSTS = {
    CONTRACTS: "What its contracts cost beyond the worth of their MW at the ACP.",
    "contract_mw_in_plan": "That worth, for the bought MW that go into its plan and so are not sold.",
    "going_forward_cost": "The going-forward cost of its cleared MW.",
}
_ROUNDING = "pra elect does not round each line to the cent, as a ledger does. This is the difference."


def add_elections(papers: Papers, elected: ElectedLedgers, billed: Mapping[str, Billed]) -> None:
    """Each election is set beside staying in the auction in the same year."""
    items = items_of(elected.alternatives[0].outcome.inputs)
    meanings = {item: ITEMS[item].description for item in items} | _OTHER_COSTS
    rows = papers.sheets["election_items"].add_rows(len(meanings))
    last_rows = papers.sheets["election_items"].add_rows(3)
    rows.label("item", list(meanings), "An item of the ledger, or another part of its cost.")
    last_rows.label("item", ["total", "rounding", "cost"])

    cost: dict[str, Column] = {}
    for alternative in elected.alternatives:
        own = billed[alternative.name]
        parts = [own.party_totals.look_up("party", [elected.lse], f"{item}_usd") for item in items]
        parts.append(total([own.bills.look_up("party", [name], "contracts_usd") for name in elected.names]))
        parts += _own_unit_costs(papers, alternative, own)
        column = f"{alternative.name}_usd"
        by_item = rows.formula(column, joined(parts), USD, f"What it pays under {alternative.name}.")
        cost[alternative.name] = _totals(by_item, alternative, last_rows)

    for alternative in elected.alternatives:
        base = next(other for other in elected.alternatives if other.year == alternative.year)
        if alternative is not base:
            for some_rows in (rows, last_rows):
                change_usd = some_rows[f"{alternative.name}_usd"].cell - some_rows[f"{base.name}_usd"].cell
                meaning = f"{alternative.name} less {base.name}."
                some_rows.formula(f"{alternative.name}_change_usd", rounded(change_usd, 2), USD, meaning)
    rows.label("meaning", list(meanings.values()), "What the row holds.")
    last_rows.label("meaning", ["The sum of the rows above.", _ROUNDING, "The cost, as pra elect gives it."])
    _add_costs(papers, elected.alternatives, {name: column.at([2]) for name, column in cost.items()})


def _totals(by_item: Column, alternative: Alternative, rows: Rows) -> Column:
    """The total, the rounding and the cost."""
    total_usd = rounded(by_item.total(), 2)
    rounding_usd = round(float(cents(np.array(alternative.cost_usd))) - total_usd.value.item(), 2) + 0.0
    figures = rows.given(by_item.name, [total_usd.value.item(), rounding_usd, 0.0], source=Source.SOLVER)
    cost_usd = rounded(figures.at([0]) + figures.at([1]), 2)
    return rows.formula(by_item.name, joined([total_usd, plain(rounding_usd), cost_usd]))


def _own_unit_costs(papers: Papers, alternative: Alternative, billed: Billed) -> list[Term]:
    """The worth of the bought MW in its plan, and the going-forward cost of its cleared MW."""
    unsold_usd = []
    running_usd = []
    for season, elected in zip(billed.seasons, alternative.seasons, strict=True):
        segments = np.flatnonzero(elected.owned | elected.bought)
        bought = elected.bought[segments]
        rows = season.add_rows("own_units", len(segments))
        rows.label("resource", season.auction.offers.resource[segments], "The resource.")
        rows.label("held", np.where(bought, "bought", "owned"), "owned, or bought by contract and put in its plan.")
        mw = rows.formula("mw", season.awards["mw"].at(segments), MW, "The MW offered, or in its plan.")
        cleared = rows.formula("cleared_mw", season.awards["cleared_mw"].at(segments), MW, "The MW cleared.")
        acp = rows.formula("acp", season.awards["acp"].at(segments), PRICE, "The price of its zone.")
        meaning = "The stated cost, or else the reference level, or else the offer's price."
        cost = rows.given("going_forward_usd_mw_day", elected.cost[segments], PRICE, meaning)
        days = rows.formula("days", season.days, COUNT, "Days in the season.")
        running = only_in(~bought, cleared.cell * cost.cell * days.cell)
        running_usd.append(rows.formula("going_forward_usd", running, USD, "Cleared MW x that cost x days.").total())
        unsold = only_in(bought, mw.cell * acp.cell * days.cell)
        unsold_usd.append(rows.formula("unsold_usd", unsold, USD, "Bought MW x ACP x days.").total())
    return [to_the_cent(total(unsold_usd)), to_the_cent(total(running_usd))]


def _add_costs(papers: Papers, alternatives: Sequence[Alternative], cost_usd: Mapping[str, Term]) -> None:
    """With no growth, the first year stands for each year of the lock-in."""
    first_year = [alternative for alternative in alternatives if alternative.year == 1]
    elections = [alternative.election for alternative in first_year]
    rows = papers.sheets["lock_in"].add_rows(len(elections))
    rows.label("election", elections, "The election.")
    years = []
    for year in range(1, LOCK_IN_YEARS + 1):
        of_year = [alternative for alternative in alternatives if alternative.year == year] or first_year
        usd = joined([cost_usd[alternative.name] for alternative in of_year])
        years.append(rows.formula(f"year_{year}_usd", usd, USD, f"Year {year}.").cell)
    rows.sheet.declare("total_usd", USD, "Their sum, undiscounted, with the rounding.")
    reported_usd = [_lock_in_usd(alternatives, election) for election in elections]
    rounding_usd = np.round(reported_usd - total(years).value, 2) + 0.0
    meaning = "pra elect adds the years before it rounds them. This is the difference."
    rounding = rows.given("rounding_usd", rounding_usd, USD, meaning, Source.SOLVER)
    rows.formula("total_usd", rounded(total([*years, rounding.cell]), 2))


def _lock_in_usd(alternatives: Sequence[Alternative], election: str) -> float:
    years_usd = [alternative.cost_usd for alternative in alternatives if alternative.election == election]
    return float(cents(np.broadcast_to(years_usd, LOCK_IN_YEARS).sum()))
