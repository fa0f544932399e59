"""Each what-if, or case B, beside the base case."""

import numpy as np

from pra.auction.settlement.items import ITEMS
from pra.batch.settlement import CONTRACTS
from pra.report.workpapers.bills import Billed
from pra.report.workpapers.sheets import Papers, Rows
from pra.report.workpapers.terms import BLANK, joined, rounded
from pra.tables.results import FIGURE, USD
from pra.tables.spelling import natural_order

_BILL_PARTS = {
    "cost_usd": "cost_change_usd",
    "revenue_usd": "revenue_change_usd",
    "contracts_usd": "contracts_change_usd",
}


def add_changes(papers: Papers, scenario: str, base: Billed, changed: Billed) -> None:
    parties = sorted({*base.bills["party"].value, *changed.bills["party"].value}, key=natural_order)
    _bill_changes(papers.add_rows("bill_changes", len(parties), scenario), parties, base, changed)
    _item_changes(papers, scenario, parties, base, changed)
    _lse_changes(base.lse_costs, changed.lse_costs)
    if changed.state_bills.count:
        _state_changes(base.state_bills, changed.state_bills)


def _bill_changes(rows: Rows, parties: list[str], base: Billed, changed: Billed) -> None:
    """The largest change comes first, as the cases were cleared."""
    change_usd = changed.bills.look_up("party", parties, "bill_usd") - base.bills.look_up("party", parties, "bill_usd")
    parties = [parties[place] for place in np.argsort(-np.abs(change_usd.value.round(2)), kind="stable")]
    rows.label("party", parties)
    before = rows.formula("base_bill_usd", base.bills.look_up("party", parties, "bill_usd"))
    after = rows.formula("bill_usd", changed.bills.look_up("party", parties, "bill_usd"))
    rows.formula("change_usd", rounded(after.cell - before.cell, 2))
    for part, column in _BILL_PARTS.items():
        usd = changed.bills.look_up("party", parties, part) - base.bills.look_up("party", parties, part)
        rows.formula(column, rounded(usd, 2))


def _item_changes(papers: Papers, scenario: str, parties: list[str], base: Billed, changed: Billed) -> None:
    """A row for each item that a party has a line or a contract for, in either case."""
    pairs = base.party_items | changed.party_items
    items = [*ITEMS, CONTRACTS]
    party, item = np.nonzero([[(party, item) in pairs for item in items] for party in parties])
    rows = papers.add_rows("item_changes", len(party), scenario)
    rows.label("party", [parties[place] for place in party])
    rows.label("item", [items[place] for place in item])
    for column, billed in (("base_usd", base), ("amount_usd", changed)):
        by_item = [billed.party_totals.look_up("party", parties, f"{name}_usd") for name in ITEMS]
        by_item.append(billed.bills.look_up("party", parties, "contracts_usd"))
        rows.formula(column, joined(by_item).take(item * len(parties) + party))
    rows.formula("change_usd", rounded(rows["amount_usd"].cell - rows["base_usd"].cell, 2))


def _lse_changes(base: Rows, rows: Rows) -> None:
    for side in ("gross", "net"):
        usd = rows[f"{side}_cost_usd"].cell - base.look_up("lse", rows["lse"].value, f"{side}_cost_usd")
        rows.formula(f"{side}_cost_change_usd", rounded(usd, 2), USD, f"The {side} cost less the base case's.")


def _state_changes(base: Rows, rows: Rows) -> None:
    states = rows["state"].value
    cents_kwh = rows["net_cents_kwh"].cell - base.look_up("state", states, "net_cents_kwh", BLANK)
    rows.formula("net_change_cents_kwh", cents_kwh, FIGURE, "net_cents_kwh less the base case's.")
    month_usd = rows["net_household_usd_month"].cell - base.look_up("state", states, "net_household_usd_month", BLANK)
    meaning = "net_household_usd_month less the base case's."
    rows.formula("net_household_change_usd_month", rounded(month_usd, 2), USD, meaning)
