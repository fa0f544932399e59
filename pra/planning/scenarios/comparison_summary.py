"""A comparison of what-ifs in words and charts, from its tables."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from pra.auction.case.inputs import Inputs
from pra.auction.outcome.ranges import Ranges
from pra.planning.scenarios.statistics import load_shares
from pra.tables.results import Chart
from pra.tables.words import usd

Tables = Mapping[str, pd.DataFrame]
_TOLD_TABLES = ("scenario_changes", "price_summary", "bill_changes", "stack_prices", "stack_bills")
_MOST_TOLD, _MOST_PARTIES_TOLD, _MOST_BARS = 6, 3, 12
_HALF_A_CENT = 0.005
LABELS = {
    "scenario_changes": "Mean price over the seasons, in $/MW-day",
    "price_summary": "Prices, in $/MW-day",
    "bill_changes": "Bills for all the seasons",
    "state_bills": "Net cost by state",
    "scenario": "Scenario",
    "new_shortages": "New shortages",
    "season": "Season",
    "zones": "Zones",
    "party": "Party",
    "state": "State",
    **dict.fromkeys(("base_acp", "base_bill_usd"), "Base case"),
    **dict.fromkeys(("acp", "bill_usd"), "What-if"),
    **dict.fromkeys(("change", "change_usd", "net_change_cents_kwh"), "Change"),
    "net_cents_kwh": "Cents per kWh",
    "net_household_change_usd_month": "Change in a household's month",
}


def dollars(amount: float) -> str:
    """An amount for a memo. The tables have the cents.

    >>> dollars(1234.5), dollars(-56_789_012.0), dollars(2.5e9)
    ('$1,234.50', '-$56.79 million', '$2.50 billion')
    """
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if abs(amount) >= size:
            return f"{usd(amount / size)} {word}"
    return usd(amount)


def bill_in_words(amount: float) -> str:
    return f"a credit of {dollars(-amount)}" if amount < 0 else dollars(amount)


def sentences(tables: Tables, parties: Sequence[str], ranges: Ranges, period: str) -> Iterator[str]:
    """`parties` are those that the user chose. Without any, the bill that moves most is told."""
    names = tables["scenario_changes"]["scenario"].tolist()
    for name in names[:_MOST_TOLD]:
        rows = {table: tables[table][np.asarray(tables[table]["scenario"]) == name] for table in _TOLD_TABLES}
        told = rows["bill_changes"].head(_MOST_PARTIES_TOLD if parties else 1)
        yield f"{name}: {_prices(rows['price_summary'])}"
        if seasons := rows["scenario_changes"]["new_shortages"].item():
            yield f"It brings a shortage in {seasons}."
        for bill in told.to_dict("records"):
            if bill["change_usd"] or parties:
                yield _bill(bill["party"], bill["base_bill_usd"], bill["bill_usd"], bill["change_usd"], bool(parties))
        if len(rows["stack_prices"]):
            yield from _likely(name, rows["stack_prices"], told["party"].tolist(), ranges)
            yield from _stacks(rows["stack_prices"], rows["stack_bills"].head(len(told)))
    if len(names) > _MOST_TOLD:
        yield f"The tables have {len(names) - _MOST_TOLD:,} more what-ifs."
    if names:
        yield f"A bill is the cost of capacity for {period}, less what the party's units earn before running costs."


def _prices(rows: pd.DataFrame) -> str:
    """The largest move, and the largest the other way if it is at least a quarter of that."""
    fall, rise = (rows.iloc[int(place)] for place in (rows["change"].argmin(), rows["change"].argmax()))
    top, other = (rise, fall) if rise["change"] >= -fall["change"] else (fall, rise)
    if not top["change"]:
        return "no price moves."

    def move(row: pd.Series) -> str:
        return f"in {row['season']}, from {usd(row['base_acp'])} to {usd(row['acp'])} per MW-day in {row['zones']}."

    other_way = f" It moves the other way {move(other)}" if other["change"] / top["change"] <= -0.25 else ""
    return f"the price moves most {move(top)}{other_way}"


def _bill(party: str, before: float, after: float, change: float, chosen: bool) -> str:
    if not change:
        return f"The bill of {party} stays at {bill_in_words(before)}."
    return (
        f"The bill of {party}{'' if chosen else ', which moves most,'} {'rises' if change > 0 else 'falls'} by "
        f"{dollars(abs(change))}, from {bill_in_words(before)} to {bill_in_words(after)}."
    )


def _likely(name: str, prices: pd.DataFrame, parties: Sequence[str], ranges: Ranges) -> Iterator[str]:
    top = prices.iloc[int(prices["change"].abs().argmax())]
    if (acp := ranges.price(top["season"], top["zone"], name)).is_wide:
        yield f"The {top['season']} price in {top['zone']} is likely {usd(acp.low or 0.0)} to {usd(acp.high or 0.0)}."
    for party in parties:
        if (change := ranges.dollars("bill_usd", party, name, change=True)).is_wide:
            yield f"The bill of {party} likely moves by {dollars(change.low or 0.0)} to {dollars(change.high or 0.0)}."


def _stacks(prices: pd.DataFrame, bills: pd.DataFrame) -> Iterator[str]:
    if prices[["flat_change", "steep_change"]].isna().any(axis=None):
        yield "This what-if could not be cleared with both a flat and a steep stack of others' assumed offers."
        return
    gap = (prices["steep_change"] - prices["flat_change"]).abs()
    top, widest = (prices.iloc[int(size.argmax())] for size in (prices["change"].abs(), gap))
    if gap.max() < _HALF_A_CENT:
        yield "The prices change alike with a flat and a steep stack of others' assumed offers."
    else:
        yield f"Others' offers are assumed. {_range(top)}"
        if gap.max() > abs(top["steep_change"] - top["flat_change"]) + _HALF_A_CENT:
            yield _range(widest)
    for bill in bills[bills["flat_change_usd"] != bills["steep_change_usd"]].to_dict("records"):
        yield (
            f"The bill of {bill['party']} changes by {dollars(bill['flat_change_usd'])} with the flat stack, and "
            f"{dollars(bill['steep_change_usd'])} with the steep one."
        )


def _range(price: pd.Series) -> str:
    opening = f"The {price['season']} price in {price['zone']} changes by"
    flat, steep = usd(price["flat_change"]), usd(price["steep_change"])
    if flat == steep:
        return f"{opening} {flat} whether their stack is flat or steep."
    return f"{opening} {flat} if their stack is flat, and {steep} if it is steep."


def leading(tables: Tables) -> dict[str, list[str]]:
    """With one what-if, the sentences have named it, so its name is left out of the rows."""
    several = len(tables["scenario_changes"]) > 1
    shown = {
        "scenario_changes": ["base_acp", "acp", "change", "new_shortages"],
        "price_summary": ["season", "zones", "base_acp", "acp", "change"],
        "bill_changes": ["party", "base_bill_usd", "bill_usd", "change_usd"],
        "state_bills": ["state", "net_cents_kwh", "net_change_cents_kwh", "net_household_change_usd_month"],
    }
    if not several:
        del shown["scenario_changes"]
    return {name: ["scenario"] * several + columns for name, columns in shown.items()}


def leading_rows(tables: Tables) -> dict[str, list[int]]:
    """Each what-if's largest change, then each one's second largest, so that a short summary shows them all."""
    chosen = {}
    for name, column in (
        ("price_summary", "change"),
        ("bill_changes", "change_usd"),
        ("state_bills", "net_change_cents_kwh"),
    ):
        by_size = tables[name].sort_values(column, key=lambda change: -change.abs(), kind="stable")
        chosen[name] = by_size.groupby("scenario").cumcount().sort_values(kind="stable").index.tolist()
    return chosen


def charts(inputs: Inputs, tables: Tables) -> Iterator[Chart]:
    prices, bills = tables["price_changes"], tables["bill_changes"]
    names = tables["scenario_changes"]["scenario"].tolist()[:_MOST_BARS]
    for auction in inputs.auctions if names else ():
        rows = prices[prices["season"] == auction.season]
        base, acp = (
            rows[c].to_numpy().reshape(-1, len(auction.zones)) @ load_shares(auction) for c in ("base_acp", "acp")
        )
        bars = ["Base case", *names], [base[0], *acp[: len(names)].tolist()]
        yield Chart(f"Load-weighted ACP in {auction.season}", "", "$/MW-day", {"ACP": bars}, bars=True)
    if len(names) > 1 and (parties := bills["party"].unique().tolist()) and len(parties) <= _MOST_PARTIES_TOLD:
        series = {
            p: (names, (bills["change_usd"][bills["party"] == p].head(len(names)) / 1e6).tolist()) for p in parties
        }
        yield Chart(f"Change in the bill of {', '.join(parties)}", "", "$ million", series, bars=True)
        return
    for name in names[:_MOST_TOLD]:
        rows = bills[bills["scenario"] == name].head(_MOST_BARS)
        bars = rows["party"].tolist(), (rows["change_usd"] / 1e6).tolist()
        yield Chart(f"Largest changes in bills: {name}", "", "$ million", {name: bars}, bars=True)
