"""Every party's bill, and one party's position."""

from collections import Counter
from typing import NamedTuple

from pra.api.auction import Result
from pra.auction.outcome.bills import party_dollars
from pra.auction.settlement.contracts import Contracts
from pra.auction.settlement.ledger import ALL_ITEMS, item_label
from pra.tables.results import MW, TEXT, USD
from pra.tables.spelling import natural_order
from pra.web.cases import Pair
from pra.web.views.figures import WHOLE_USD, Json, beside, table

_MOST_ROWS = 300


class Bill(NamedTuple):
    cost_usd: float = 0.0
    revenue_usd: float = 0.0
    contracts_usd: float = 0.0

    @property
    def net_usd(self) -> float:
        return self.cost_usd - self.revenue_usd + self.contracts_usd


def _bills(result: Result) -> dict[str, Bill]:
    outcome, contract_cents = result._outcome, Counter[str]()
    cost, revenue = party_dollars(outcome)
    for season in outcome.seasons:
        deals = Contracts.of(outcome.inputs, season.solved.auction)
        for buyer, seller, (paid, worth) in zip(deals.buyer, deals.seller, deals.cents(season.acp), strict=True):
            contract_cents[buyer] += paid - worth
            contract_cents[seller] -= paid - worth
    parties = {*cost, *revenue, *contract_cents}
    return {p: Bill(cost.get(p, 0.0), revenue.get(p, 0.0), contract_cents[p] / 100) for p in parties}


def bills(pair: Pair) -> Json:
    """The largest change comes first, or with no change, the largest bill."""
    base, now = _bills(pair.base), _bills(pair.now)
    rows = [(party, base.get(party, Bill()), now.get(party, Bill())) for party in {*base, *now}]
    rows.sort(key=lambda r: (-round(abs(r[2].net_usd - r[1].net_usd), 2), -abs(r[2].net_usd), natural_order(r[0])))
    columns = {"net_usd": "Net bill"}
    if not pair.changed:
        columns = {"cost_usd": "Cost of its load", "revenue_usd": "Revenue of its units"}
        columns |= {"contracts_usd": "Contracts"} if any(bill.contracts_usd for bill in now.values()) else {}
        columns |= {"net_usd": "Net bill"}
    cells = (
        [party, *(beside(getattr(was, name), getattr(bill, name), WHOLE_USD) for name in columns)]
        for party, was, bill in rows[:_MOST_ROWS]
    )
    sizes = [bill.net_usd - was.net_usd * pair.changed for _, was, bill in rows[:_MOST_ROWS]]
    largest = max(map(abs, sizes), default=0) or 1
    return table({"Party": TEXT} | dict.fromkeys(columns.values(), WHOLE_USD), cells) | {
        "bars": [size / largest for size in sizes],
        "more": len(rows[_MOST_ROWS:]),
    }


def my_party(pair: Pair, party: str) -> Json:
    was, bill = (_bills(result).get(party, Bill()) for result in (pair.base, pair.now))
    cards = {"Cost of its load": "cost_usd", "Revenue of its units": "revenue_usd"}
    cards |= {"Contracts, beyond the ACP": "contracts_usd"} if was.contracts_usd or bill.contracts_usd else {}
    cards |= {"Net bill": "net_usd"}
    base, now = (_position(result, party) for result in (pair.base, pair.now))
    position = (
        [season, *(beside(before, after, MW) for before, after in zip(base[season], figures, strict=True))]
        for season, figures in now.items()
    )
    base_items, items = (
        result.settlement.query("party == @party", local_dict={"party": party}).groupby("item")["amount_usd"].sum()
        for result in (pair.base, pair.now)
    )
    ledger = (
        [item_label(item), beside(base_items.get(item, 0.0), items.get(item, 0.0), USD)]
        for item in ALL_ITEMS
        if base_items.get(item) or items.get(item)
    )
    return {
        "cards": [
            {"label": label} | beside(getattr(was, n), getattr(bill, n), WHOLE_USD) for label, n in cards.items()
        ],
        "position": table({"Season": TEXT, "Final PRMR": MW, "Its units clear": MW, "Long (+) or short": MW}, position),
        "ledger": table({"Item": TEXT, "Amount for the year": USD}, ledger),
    }


def _position(result: Result, party: str) -> dict[str, tuple[float, float, float]]:
    """For each season: its requirement, its units' cleared MW, and how far it is long.

    MW in a plan count for the LSE whose plan it is, and MW under a contract count for the buyer.
    """
    figures, outcome = {}, result._outcome
    loads = result.obligations[result.obligations["lse"] == party]
    for season in outcome.seasons:
        auction, award_mw = season.solved.auction, season.solved.award_mw
        own, load = auction.offers.participant == party, loads[loads["season"] == auction.season]
        held_mw = award_mw[own & ~auction.offers.in_plan].sum() + load["plan_mw"].sum()
        held_mw += Contracts.of(outcome.inputs, auction).bought_mw(party)
        required_mw = float(load["final_prmr_mw"].sum())
        figures[auction.season] = required_mw, float(award_mw[own].sum()), float(held_mw - required_mw)
    return figures
