"""What a party's statement says of its bill, its contracts and its two positions."""

from collections.abc import Iterator

from pra.auction.case.period import period_of
from pra.auction.outcome.figures import AuctionFigures
from pra.auction.settlement.positions import AFTER_CLEARING, GOING_IN
from pra.report.document.model import Cell, Column, Heading, Table
from pra.report.document.plain_sheet import PlainBlock
from pra.tables.results import MW, USD
from pra.tables.words import mw, usd

_BILL_ROWS = {
    "Cost of its load": "cost_usd",
    "Less the revenue of its units": "revenue_usd",
    "Plus its contracts, beyond the ACP": "contracts_usd",
    "Bill": "bill_usd",
}
_POSITION_ROWS = {
    "Bought by contract, less sold": "bought_mw",
    GOING_IN: "going_in_mw",
    AFTER_CLEARING: "after_clearing_mw",
}


def statement_blocks(figures: AuctionFigures) -> Iterator[PlainBlock]:
    """Nothing for a statement from before 0.3, which had only the ledger."""
    if "bills" not in figures.tables:
        return
    if figures.tables["bills"].empty:
        yield bill_sentence(figures)
        return
    bill = figures.tables["bills"].iloc[0]
    yield Table(
        "Bill ($): positive when the party pays",
        [Column(""), Column("All seasons", USD)],
        [[label, float(bill[column])] for label, column in _BILL_ROWS.items()],
        [bill_sentence(figures)],
        bold_rows=[-1],
    )
    if len(figures.tables["contract_amounts"]):
        yield Heading("Contracts, which the parties settle outside MISO's ledger")
        yield from _contract_sentences(figures)
    positions = figures.tables["positions"]
    rows: list[list[Cell]] = [[label, *positions[column].tolist()] for label, column in _POSITION_ROWS.items()]
    yield Table(
        "Positions (MW): negative when the party is short",
        [Column(""), *(Column(season, MW) for season in positions["season"])],
        rows,
        ["Going in is offered MW against Initial PRMR. After clearing is cleared MW against Final PRMR."],
    )


def bill_sentence(figures: AuctionFigures) -> str:
    if figures.tables["bills"].empty:
        return f"{figures.party} has only candidate units, which take no part in the auction, so it has no bill."
    bill = figures.tables["bills"].iloc[0]
    sentence = f"{figures.party} {_pays(bill['bill_usd'])} over {period_of(figures.inputs.auctions)}."
    if not len(figures.tables["contract_amounts"]):
        return sentence
    ledger_usd = figures.tables["party_totals"]["net_usd"].sum()
    return (
        f"{sentence} In MISO's ledger it {_pays(ledger_usd)}, and under its contracts it "
        f"{_pays(bill['contracts_usd'])} beyond what their MW are worth in the auction."
    )


def _pays(amount_usd: float) -> str:
    return f"{'pays' if amount_usd >= 0 else 'receives'} {usd(abs(amount_usd))}"


def _contract_sentences(figures: AuctionFigures) -> Iterator[str]:
    for contract in figures.tables["contract_amounts"].to_dict("records"):
        if contract["buyer"] == figures.party:
            deal = f"buys {mw(contract['mw'])} in {contract['zone']} from {contract['seller']}"
            cost_usd = contract["buyer_cost_usd"]
        else:
            deal = f"sells {mw(contract['mw'])} in {contract['zone']} to {contract['buyer']}"
            cost_usd = -contract["buyer_cost_usd"]
        effect = f"adds {usd(abs(cost_usd))} to" if cost_usd >= 0 else f"takes {usd(-cost_usd)} off"
        yield (
            f"{contract['season']}: it {deal} at {usd(contract['price_usd_mw_day'])} per MW-day, against an ACP of "
            f"{usd(contract['acp'])}. That contract {effect} its bill."
        )
