"""Every party's bill, and one party's position."""

from pra.api.auction import Result
from pra.auction.case.period import period_of
from pra.auction.settlement.bill import Bill
from pra.auction.settlement.items import ITEMS
from pra.auction.settlement.positions import Position
from pra.posting.own_data import stand_in_parties
from pra.tables.results import MW, TEXT, USD
from pra.tables.spelling import natural_order
from pra.web.cases import Pair
from pra.web.views.cliffs import cliffs
from pra.web.views.figures import WHOLE_USD, Json, beside, ranged, table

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
        [party, *(_part_of_bill(pair, party, name, was, bill) for name in columns)]
        for party, was, bill in rows[:_MOST_ROWS]
    )
    sizes = [bill.bill_usd - (was.bill_usd if pair.changed else 0.0) for _, was, bill in rows[:_MOST_ROWS]]
    largest = max(map(abs, sizes), default=0) or 1
    stand_ins = stand_in_parties(pair.base._outcome.inputs)
    return table({"Party": TEXT} | dict.fromkeys(columns.values(), WHOLE_USD), cells) | {
        "is_stand_in": [party in stand_ins for party, _, _ in rows[:_MOST_ROWS]],
        "bars": [size / largest for size in sizes],
        "period": _period(pair),
        "more": len(rows[_MOST_ROWS:]),
    }


def _part_of_bill(pair: Pair, party: str, name: str, was: Bill, bill: Bill) -> Json:
    return ranged(pair, (name, "", party), getattr(was, name), getattr(bill, name), WHOLE_USD)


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
        [item.label, ranged(pair, (name, "", party), base_items.get(name, 0.0), items.get(name, 0.0), USD)]
        for name, item in ITEMS.items()
        if base_items.get(name) or items.get(name)
    )
    return {
        "cards": [{"label": label} | _part_of_bill(pair, party, name, was, bill) for label, name in cards.items()],
        "position": _position_table(pair, party, "after_clearing", ("Final PRMR", "Its units and plan clear")),
        "going_in": _position_table(pair, party, "going_in", ("Initial PRMR", "Its units and plan offer")),
        "ledger": table({"Item": TEXT, f"Amount for {_period(pair)}": USD}, ledger),
        "period": _period(pair),
        "cliffs": cliffs(pair, zones=_zones_of(pair.now, party)),
        "is_stand_in": party in stand_in_parties(pair.base._outcome.inputs),
        "is_absent": party not in pair.now._outcome.parties,
    }


def _zones_of(result: Result, party: str) -> set[str]:
    """Where it has load, units, candidates or contracts."""
    zones = set()
    for auction in result._outcome.inputs.auctions:
        places = [
            *auction.loads.zone[auction.loads.lse == party],
            *auction.offers.zone[auction.offers.participant == party],
        ]
        zones |= {auction.zones.names[place] for place in places}
    tables = result._outcome.inputs.tables
    for name, column in (("contracts", "buyer"), ("contracts", "seller"), ("candidate_units", "participant")):
        zones.update(tables[name]["zone"][tables[name][column] == party])
    return zones


def _period(pair: Pair) -> str:
    return period_of(pair.now._outcome.inputs.auctions)


def _position_table(pair: Pair, party: str, which: str, headings: tuple[str, str]) -> Json:
    """`which` is a field of Positions. The headings are for its requirement and its own MW."""
    base = _position(pair.base, party, which)
    now = _position(pair.now, party, which)
    columns = {"required_mw": headings[0], "own_mw": headings[1]}
    if any(figures["bought_mw"] for side in (base, now) for figures in side.values()):
        columns["bought_mw"] = "Bought, less sold"
    columns["net_mw"] = "Long (+) or short"

    def cell(season: str, name: str) -> Json:
        if which == "going_in":  # which needs no clearing, and so rests on nobody else's offers
            return beside(base[season][name], now[season][name], MW)
        return ranged(pair, (name, season, party), base[season][name], now[season][name], MW)

    rows = ([season, *(cell(season, name) for name in columns)] for season in now)
    return table({"Season": TEXT} | dict.fromkeys(columns.values(), MW), rows)


def _position(result: Result, party: str, which: str) -> dict[str, dict[str, float]]:
    """By season, and then by the figure's name."""
    outcome = result._outcome
    figures = {}
    for auction, both in zip(outcome.inputs.auctions, outcome.positions, strict=True):
        position: Position = getattr(both, which)
        figures[auction.season] = {
            name: float(getattr(position, name)[outcome.parties.index(party)]) if party in outcome.parties else 0.0
            for name in (*Position._fields, "net_mw")
        }
    return figures
