"""Lay out every sheet that calculates, in the order of the chain."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from pra.auction.outcome.bills import BILL_TABLES
from pra.auction.outcome.columns import RESULT_TABLES
from pra.auction.outcome.tables import build_table
from pra.auction.settlement.items import ITEMS, items_of
from pra.planning.decisions.elected_ledgers import ElectedLedgers
from pra.planning.scenarios import comparison, reasons
from pra.report.workpapers.bills import Billed, add_bills
from pra.report.workpapers.changes import add_changes
from pra.report.workpapers.elections import add_elections
from pra.report.workpapers.ledger import LedgerSheet
from pra.report.workpapers.obligations import add_obligations
from pra.report.workpapers.season import SeasonSheets
from pra.report.workpapers.sheets import Papers, Sheet
from pra.report.workpapers.subject import Scenario
from pra.tables.results import TEXT, ResultTable

_AS_CLEARED = ("zones", "subregions", "transfers", "awards", "obligations", "opt_outs", "party_totals")
"""The result tables whose rows the workpapers start from."""
_SHARE = {"item": "The item of the ledger.", "party": "The LSE.", "zone": "The zone of its load."}
_ELECTIONS = {
    "election_items": "What the LSE pays under each election, item by item, and how that differs from the auction.",
    "lock_in": "Its cost under each election over the three years to which an opt-out commits.",
}


def calculate(scenarios: Sequence[Scenario], elected: ElectedLedgers | None) -> tuple[Papers, dict[str, Billed]]:
    """The first scenario is the base case."""
    papers = Papers(_declared(scenarios), has_scenarios=len(scenarios) > 1)
    billed = {scenario.name: _add_scenario(papers, scenario) for scenario in scenarios}
    if elected:
        papers.sheets = {name: Sheet(name, description) for name, description in _ELECTIONS.items()} | papers.sheets
        add_elections(papers, elected, billed)
    else:
        for scenario in scenarios[1:]:
            add_changes(papers, scenario.name, billed[scenarios[0].name], billed[scenario.name])
    return papers, billed


def _add_scenario(papers: Papers, scenario: Scenario) -> Billed:
    tables: dict[str, pd.DataFrame] = {name: build_table(scenario.outcome, name) for name in _AS_CLEARED}
    seasons = [SeasonSheets(papers, scenario, number, tables) for number in range(len(scenario.outcome.seasons))]
    for season in seasons:
        add_obligations(season)
    ledger = LedgerSheet(papers, scenario, seasons)
    return add_bills(papers, scenario, seasons, ledger.rows, tables["party_totals"]["party"].tolist())


def _declared(scenarios: Sequence[Scenario]) -> dict[str, ResultTable]:
    """A result table keeps its name and its columns, and the steps between them follow. Other sheets are all steps."""
    used = {item for scenario in scenarios for item in items_of(scenario.outcome.inputs)}
    unused = {f"{item}_usd" for item in ITEMS if item not in used}
    totals = RESULT_TABLES["party_totals"]
    return {
        "bill_changes": comparison.TABLES["bill_changes"],
        "item_changes": replace(
            reasons.TABLES["item_changes"],
            description="The ledger items and contracts that make each change in a bill. They add up to it.",
        ),
        "season_terms": _steps("Each season's days and PRM, its total cost, and the balance of its ledger."),
        "zones": RESULT_TABLES["zones"],
        "subregions": RESULT_TABLES["subregions"],
        "transfers": RESULT_TABLES["transfers"],
        "awards": RESULT_TABLES["awards"],
        "plan_segments": _steps("Each segment of a FRAP or an opt-out, with the load that it serves."),
        "obligations": RESULT_TABLES["obligations"],
        "opt_outs": RESULT_TABLES["opt_outs"],
        "hedge_credits": _steps("What each ZDC Hedge and HUC is owed."),
        "long_outages": _steps("The MW-days that pay for each long planned outage."),
        "settlement": RESULT_TABLES["settlement"],
        "pool_shares": _steps("Each load's share of what an item collected or paid out, to the cent.", **_SHARE),
        "credit_shares": _steps("Each hedge's share of the surplus, which counts if that is too small.", **_SHARE),
        "surplus_shares": _steps("Each load's share of all that the other items leave, to the cent.", **_SHARE),
        "party_totals": replace(totals, columns={name: c for name, c in totals.columns.items() if name not in unused}),
        "contract_amounts": RESULT_TABLES["contract_amounts"],
        "bills": RESULT_TABLES["bills"],
        "positions": RESULT_TABLES["positions"],
        "own_units": _steps("The LSE's own and bought MW under each election, and what they cost it."),
        "lse_costs": BILL_TABLES["lse_costs"],
        "lse_season_costs": _steps("Each LSE's cost in each season alone, for the figures by state."),
        "state_cents": _steps("The odd cents of each LSE's cost, as it is shared among its states."),
        "state_shares": _steps("Each LSE's cost in each of its states. A row with no season is for all seasons."),
        "state_bills": BILL_TABLES["state_bills"],
        "state_season_bills": BILL_TABLES["state_season_bills"],
    }


def _steps(description: str, **labels: str) -> ResultTable:
    """A sheet by season. Its figures are declared where they are worked out."""
    columns = {"season": "The season."} | labels
    return ResultTable(description, {name: (TEXT, meaning) for name, meaning in columns.items()})
