"""Every party's bill, and one party's position."""

from pra.api.auction import Result
from pra.auction.case.period import period_of
from pra.auction.settlement.bill import Bill
from pra.auction.settlement.items import ITEMS
from pra.auction.settlement.positions import Position
from pra.tables.results import MW, TEXT, USD
from pra.tables.spelling import natural_order
from pra.web.cases import Pair
from pra.web.views.figures import WHOLE_USD, Json, beside, table

_MOST_ROWS = 300


def bills(pair: Pair) -> Json:
    """The largest change comes first, or with no change, the largest bill."""
    base = pair.base._outcome.bills
    now = pair.now._outcome.bills
    rows = [(party, base.get(party, Bill()), now.get(party, Bill())) for party in {*base, *now}]
    rows.sort(key=lambda r: (-round(abs(r[2].bill_usd - r[1].bill_usd), 2), -abs(r[2].bill_usd), natural_order(r[0])))
    columns = {"bill_usd": "Net bill"}
    if not pair.changed:
        columns = {"cost_usd": "Cost of its load", "revenue_usd": "Revenue of its units"}
        columns |= {"contracts_usd": "Contracts"} if any(bill.contracts_usd for bill in now.values()) else {}
        columns |= {"bill_usd": "Net bill"}
    cells = (
        [party, *(beside(getattr(was, name), getattr(bill, name), WHOLE_USD) for name in columns)]
        for party, was, bill in rows[:_MOST_ROWS]
    )
    sizes = [bill.bill_usd - (was.bill_usd if pair.changed else 0.0) for _, was, bill in rows[:_MOST_ROWS]]
    largest = max(map(abs, sizes), default=0) or 1
    return table({"Party": TEXT} | dict.fromkeys(columns.values(), WHOLE_USD), cells) | {
        "bars": [size / largest for size in sizes],
        "period": _period(pair),
        "more": len(rows[_MOST_ROWS:]),
    }


def my_party(pair: Pair, party: str) -> Json:
    was, bill = (result._outcome.bills.get(party, Bill()) for result in (pair.base, pair.now))
    cards = {"Cost of its load": "cost_usd", "Revenue of its units": "revenue_usd"}
    cards |= {"Contracts, beyond the ACP": "contracts_usd"} if was.contracts_usd or bill.contracts_usd else {}
    cards |= {"Net bill": "bill_usd"}
    base_items, items = (
        result.settlement.query("party == @party", local_dict={"party": party}).groupby("item")["amount_usd"].sum()
        for result in (pair.base, pair.now)
    )
    ledger = (
        [item.label, beside(base_items.get(name, 0.0), items.get(name, 0.0), USD)]
        for name, item in ITEMS.items()
        if base_items.get(name) or items.get(name)
    )
    return {
        "cards": [
            {"label": label} | beside(getattr(was, n), getattr(bill, n), WHOLE_USD) for label, n in cards.items()
        ],
        "position": _position_table(pair, party, "after_clearing", ("Final PRMR", "Its units and plan clear")),
        "going_in": _position_table(pair, party, "going_in", ("Initial PRMR", "Its units and plan offer")),
        "ledger": table({"Item": TEXT, f"Amount for {_period(pair)}": USD}, ledger),
        "period": _period(pair),
    }


def _period(pair: Pair) -> str:
    return period_of(pair.now._outcome.inputs.auctions)


def _position_table(pair: Pair, party: str, which: str, headings: tuple[str, str]) -> Json:
    """`which` is a field of Positions. The headings are for its requirement and its own MW."""
    base = _position(pair.base, party, which)
    rows = (
        [season, *(beside(before, after, MW) for before, after in zip(base[season], figures, strict=True))]
        for season, figures in _position(pair.now, party, which).items()
    )
    return table({"Season": TEXT} | dict.fromkeys((*headings, "Long (+) or short"), MW), rows)


def _position(result: Result, party: str, which: str) -> dict[str, list[float]]:
    """For each season: its requirement, its own MW, and how far it is long."""
    outcome = result._outcome
    figures = {}
    for auction, both in zip(outcome.inputs.auctions, outcome.positions, strict=True):
        position: Position = getattr(both, which)
        columns = position.required_mw, position.own_mw, position.net_mw
        if party in outcome.parties:
            figures[auction.season] = [float(column[outcome.parties.index(party)]) for column in columns]
        else:
            figures[auction.season] = [0.0] * len(columns)
    return figures
