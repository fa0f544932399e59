"""Named what-ifs beside the base case: the sentences, tables and charts of each."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from pra.auction.case.period import period_of
from pra.auction.case.tolerances import HALF_A_CENT
from pra.auction.outcome.ranges import Likely
from pra.planning.scenarios.statistics import load_shares
from pra.planning.scenarios.sweep_tables import SweptFigures
from pra.posting.own_data import is_fitted
from pra.report.auction.before_and_after import Side, crossing_chart
from pra.report.cliffs import main_items, nearest_cliffs
from pra.report.document.charts import Chart, bars
from pra.report.document.model import Column, Table
from pra.report.document.rounding import dollar_span, dollars, joined, price, price_span, size_of
from pra.report.document.units import ROUNDED_USD
from pra.report.phrases import bill_in_words, money_scale
from pra.report.planning.who_pays import cost_to_a_household, cost_to_load, without_stand_ins
from pra.report.states import STATES_NOTE
from pra.tables.results import FIGURE, PRICE, USD
from pra.tables.words import usd

MOST_PARTIES_TOLD = 3
_MOST_BARS = 12
_MOST_ROWS = 12
_WORTH_TELLING = 0.25
"""A move the other way is told if it is at least this share of the largest."""


class WhatIfWords:
    """One what-if."""

    def __init__(self, found: SweptFigures, name: str) -> None:
        self._found = found
        self.name = name
        self.prices = price_rows(found, self.rows("price_summary"))
        bills = without_stand_ins(found, self.rows("bill_changes"))
        self.bills = bills.head(MOST_PARTIES_TOLD) if found.parties else bills[bills["change_usd"] != 0].head(1)
        """Of the parties that the user chose, or else the one that moves most."""

    def rows(self, table: str) -> pd.DataFrame:
        return _rows_with(self._found.tables[table], "scenario", self.name)

    def price_move(self) -> str:
        fall = self.prices.iloc[int(self.prices["change"].argmin())]
        rise = self.prices.iloc[int(self.prices["change"].argmax())]
        top, other = (rise, fall) if rise["change"] >= -fall["change"] else (fall, rise)
        sentences = [f"The price moves most {self._move(top)}" if top["change"] else "No price moves."]
        if top["change"] and -other["change"] / top["change"] >= _WORTH_TELLING:
            sentences.append(f"It moves the other way {self._move(other)}")
        if seasons := self.rows("scenario_changes")["new_shortages"].item():
            sentences.append(f"It brings a shortage in {joined(seasons.split(', '))}.")
            sentences.append("That is, less clears than an Initial PRMR or a zone's limits call for.")
        return " ".join(sentences)

    def _move(self, row: pd.Series) -> str:
        after = price(row["acp"], *self._found.ranges.price(row["season"], row["zone"], self.name))
        return f"in {row['season']}, from {usd(row['base_acp'])} to {after} per MW-day in {row['zones']}."

    def bill_moves(self) -> Iterator[str]:
        yield from cost_to_load(self._found, self.name, self.rows("bill_changes"))
        for bill in self.bills.to_dict("records"):
            subject = f"The bill of {bill['party']} for {period_of(self._found.inputs.auctions)}"
            before = bill_in_words(bill["base_bill_usd"])
            if not bill["change_usd"]:
                yield f"{subject} stays at {before}."
                continue
            if not self._found.parties and not is_fitted(self._found.inputs):
                subject += ", which moves most,"
            size = size_of(bill["change_usd"], *bill_range(self._found, bill["party"], self.name))
            verb = "rises" if bill["change_usd"] > 0 else "falls"
            yield f"{subject} {verb} by {size}, from {before} to {bill_in_words(bill['bill_usd'])}."

    def household_move(self) -> Iterator[str]:
        return cost_to_a_household(self._found, self.name, self.rows("state_bills"))

    def reasons(self) -> Iterator[str]:
        """The ledger items behind the first bill, and the nearest cliff."""
        items = self.rows("item_changes")
        for party in self.bills["party"].head(1):
            yield main_items(_rows_with(items, "party", party))
        yield nearest_cliffs(self.rows("cliffs"), _zones_of(self._found, self.name))

    def outer_limits(self) -> Iterator[str]:
        """With others' assumed offers as flat and as steep as the posting allows."""
        bills = self.rows("stack_bills")
        return flat_and_steep(self.rows("stack_prices"), bills[bills["party"].isin(self.bills["party"])])

    def chart(self) -> Chart:
        """Where the curves cross, if that explains the largest move. Otherwise the prices side by side."""
        moved = self._found.largest_move
        if moved:
            before = Side("Base case", moved.cases[0], moved.before, moved.zone, moved.base_acp)
            after = Side("What-if", moved.cases[1], moved.after, moved.zone, moved.acp)
            if crossing := crossing_chart(before, after, self.bills["party"].tolist()):
                return crossing
        shown = _largest_changes(self.prices, "change", 8)
        names = [f"{season}\n{zones}" for season, zones in zip(shown["season"], shown["zones"], strict=True)]
        heights = {"Base case": shown["base_acp"].tolist(), "What-if": shown["acp"].tolist()}
        return bars("Prices before and after", "$/MW-day", names, heights)


def _rows_with(frame: pd.DataFrame, column: str, name: str) -> pd.DataFrame:
    """NumPy compares names several times as fast as pandas does."""
    return frame.take(np.flatnonzero(np.asarray(frame[column]) == name))


def flat_and_steep(prices: pd.DataFrame, bills: pd.DataFrame) -> Iterator[str]:
    """For the price that moves most, for the least certain one, and for each bill."""
    if not len(prices):
        return
    if prices[["flat_change", "steep_change"]].isna().any(axis=None):
        yield "This what-if could not be cleared with both a flat and a steep stack of others' assumed offers."
        return
    gap = (prices["steep_change"] - prices["flat_change"]).abs()
    largest = int(prices["change"].abs().argmax())
    if gap.max() < HALF_A_CENT:
        yield "The prices change alike with a flat and a steep stack of others' assumed offers."
    else:
        yield f"Others' offers are assumed. {_price_limits(prices.iloc[largest])}"
        if gap.max() > gap.iloc[largest] + HALF_A_CENT:
            yield _price_limits(prices.iloc[int(gap.argmax())])
    for bill in bills[bills["flat_change_usd"] != bills["steep_change_usd"]].to_dict("records"):
        yield (
            f"The bill of {bill['party']} changes by {dollars(bill['flat_change_usd'])} with the flat stack, and "
            f"{dollars(bill['steep_change_usd'])} with the steep one."
        )


def _price_limits(row: pd.Series) -> str:
    opening = f"The {row['season']} price in {row['zone']} changes by"
    flat = usd(row["flat_change"])
    steep = usd(row["steep_change"])
    if flat == steep:
        return f"{opening} {flat} whether their stack is flat or steep."
    return f"{opening} {flat} if their stack is flat, and {steep} if it is steep."


def _zones_of(found: SweptFigures, name: str) -> set[str]:
    """If parties were chosen: where they have load or offers, and the zones that the what-if names."""
    if not found.parties:
        return set()
    family, _ = found.scenarios.locate(found.scenarios.number(name))
    zones = {zone for row in family.rows for column, zone in row.change.filters if column == "zone"}
    for auction in found.inputs.auctions:
        for party in found.parties:
            places = [*auction.loads.zone[auction.loads.lse == party]]
            places += [*auction.offers.zone[auction.offers.participant == party]]
            zones |= {auction.zones.names[place] for place in places}
    return zones


def bill_range(found: SweptFigures, party: str, scenario: str) -> Likely:
    return found.ranges.dollars("bill_usd", party, scenario, change=True)


def price_rows(found: SweptFigures, summary: pd.DataFrame) -> pd.DataFrame:
    """Some rows of price_summary, each with one of the zones that it stands for."""
    prices = found.tables["price_changes"]
    scenario, season, zone, base_acp, acp = (
        np.asarray(prices[name]) for name in ("scenario", "season", "zone", "base_acp", "acp")
    )
    zones = []
    for row in summary.to_dict("records"):
        own = np.flatnonzero((scenario == row["scenario"]) & (season == row["season"]))
        distance = np.abs(acp[own] - row["acp"]) + np.abs(base_acp[own] - row["base_acp"])
        zones.append(zone[own[np.nan_to_num(distance, nan=np.inf).argmin()]])
    return summary.assign(zone=zones)


def _largest_changes(table: pd.DataFrame, column: str, most: int) -> pd.DataFrame:
    """Each what-if's largest change, then each one's second largest, so that a short table shows them all."""
    if len(table) <= most:
        return table
    by_size = np.argsort(-np.abs(table[column].to_numpy()), kind="stable")
    scenarios = table["scenario"].take(by_size)
    turns = scenarios.groupby(scenarios, observed=True, sort=False).cumcount().to_numpy()
    return table.take(np.sort(by_size[turns.argsort(kind="stable")[:most]]))


def _short_table(
    found: SweptFigures, title: str, shown: pd.DataFrame, columns: dict[str, Column], whole: str, note: str = ""
) -> Table:
    if len(found.what_ifs) > 1:
        columns = {"scenario": Column("What-if"), **columns}
    notes = [note] if note else []
    if left_out := len(found.tables[whole]) - len(shown):
        which = "These are the largest changes. " if len(shown) == _MOST_ROWS else ""
        notes.append(f"{which}The full workbook has {left_out:,} more.")
    return Table.of(title, shown, columns, notes)


def price_table(found: SweptFigures) -> Table:
    shown = price_rows(found, _largest_changes(found.tables["price_summary"], "change", _MOST_ROWS))
    columns = {
        "season": Column("Season"),
        "zones": Column("Zones"),
        "base_acp": Column("Base case", PRICE),
        "acp": Column("After", PRICE),
        "change": Column("Change", PRICE, signed=True),
    }
    places = shown[["season", "zone", "scenario"]].to_numpy().tolist()
    spans = [found.ranges.price(*place, change=True) for place in places]
    if any(span.is_wide for span in spans):
        shown = shown.assign(likely=[price_span(*span) for span in spans])
        columns["likely"] = Column("Likely change", PRICE)
    return _short_table(found, "Auction Clearing Prices ($/MW-day)", shown, columns, "price_summary")


def bill_table(found: SweptFigures) -> Table:
    shown = _largest_changes(without_stand_ins(found, found.tables["bill_changes"]), "change_usd", _MOST_ROWS)
    columns = {
        "party": Column("Party"),
        "base_bill_usd": Column("Base case", ROUNDED_USD),
        "bill_usd": Column("After", ROUNDED_USD),
        "change_usd": Column("Change", ROUNDED_USD, signed=True),
    }
    spans = [bill_range(found, *labels) for labels in shown[["party", "scenario"]].to_numpy().tolist()]
    if any(span.is_wide for span in spans):
        shown = shown.assign(likely=[dollar_span(*span) for span in spans])
        columns["likely"] = Column("Likely change", USD)
    note = "A bill is the cost of capacity, less what the party's units earn before running costs."
    return _short_table(found, f"Bills for {period_of(found.inputs.auctions)}", shown, columns, "bill_changes", note)


def state_table(found: SweptFigures) -> Table:
    shown = _largest_changes(found.tables["state_bills"], "net_change_cents_kwh", _MOST_ROWS)
    columns = {
        "state": Column("State"),
        "net_cents_kwh": Column("Cents per kWh after", FIGURE),
        "net_change_cents_kwh": Column("Change", FIGURE, signed=True),
        "net_household_change_usd_month": Column("Change in a household's month", USD, signed=True),
    }
    spans = [
        found.ranges.dollars("net_household_usd_month", state, name, change=True)
        for state, name in shown[["state", "scenario"]].to_numpy().tolist()
    ]
    if any(span.is_wide for span in spans):
        shown = shown.assign(likely=[dollar_span(*span) for span in spans])
        columns["likely"] = Column("Its likely range", USD)
    return _short_table(found, "Net cost by state, over twelve months", shown, columns, "state_bills", STATES_NOTE)


def state_season_table(found: SweptFigures) -> Table:
    gross = "gross_household_change_usd_month"
    shown = _largest_changes(found.tables["state_season_bills"], gross, _MOST_ROWS)
    columns = {
        "state": Column("State"),
        "season": Column("Season"),
        gross: Column("Gross", USD, signed=True),
        "net_household_change_usd_month": Column("Net", USD, signed=True),
    }
    spans = [
        found.ranges.dollars("net_household_usd_month", state, name, season=season, change=True)
        for state, name, season in shown[["state", "scenario", "season"]].to_numpy().tolist()
    ]
    if any(span.is_wide for span in spans):
        shown = shown.assign(likely=[dollar_span(*span) for span in spans])
        columns["likely"] = Column("Likely net", USD)
    return _short_table(
        found, "The change in a household's month, in each season", shown, columns, "state_season_bills"
    )


def side_by_side(found: SweptFigures) -> Table:
    """A row for each what-if, with the bill of the first party that was chosen."""
    rows = found.tables["scenario_changes"]
    columns = {
        "scenario": Column("What-if"),
        "acp": Column("Mean price", PRICE),
        "change": Column("Change", PRICE, signed=True),
    }
    spans = [found.ranges.dollars("mean_acp", "", name, change=True) for name in rows["scenario"]]
    in_words = price_span
    for party in found.parties[:1]:
        rows = rows.assign(bill=_bill_changes(found, party, found.what_ifs))
        columns["bill"] = Column(f"Change in the bill of {party}", ROUNDED_USD, signed=True)
        spans = [bill_range(found, party, name) for name in rows["scenario"]]
        in_words = dollar_span
    if any(span.is_wide for span in spans):
        rows = rows.assign(likely=[in_words(*span) for span in spans])
        columns["likely"] = Column("Its likely range", USD)
    if rows["new_shortages"].any():
        columns["new_shortages"] = Column("New shortages")
    title = f"Each what-if over {period_of(found.inputs.auctions)}"
    note = f"Prices are per MW-day, weighted by days and load. The base case's is {usd(rows['base_acp'].iloc[0])}."
    return Table.of(title, rows, columns, [note]).first(_MOST_ROWS)


def _bill_changes(found: SweptFigures, party: str, names: Sequence[str]) -> list[float]:
    bills = found.tables["bill_changes"]
    own = _rows_with(bills, "party", party)
    change_usd = dict(zip(own["scenario"], own["change_usd"], strict=True))
    return [change_usd.get(name, 0.0) for name in names]


def side_by_side_chart(found: SweptFigures) -> Chart:
    names = found.what_ifs[:_MOST_BARS]
    if found.parties:
        party = found.parties[0]
        title = f"Change in the bill of {party}"
        changes = _bill_changes(found, party, names)
        spans = [bill_range(found, party, name) for name in names]
        divisor, unit = money_scale(changes)
    else:
        title = "Change in the mean price"
        changes = found.tables["scenario_changes"]["change"].tolist()[:_MOST_BARS]
        spans = [found.ranges.dollars("mean_acp", "", name, change=True) for name in names]
        divisor = 1.0
        unit = "$/MW-day"
    heights = {"Change": [change / divisor for change in changes]}
    if not any(span.is_wide for span in spans):
        return bars(title, unit, names, heights)
    low, high = (np.array(spans, dtype=float) / divisor).T.tolist()
    return bars(title, unit, names, heights, likely=(low, high), note="Each whisker is the likely range.")


def further_charts(found: SweptFigures) -> Iterator[Chart]:
    """For the full workbook: each season's price, and the bills that move most."""
    names = found.what_ifs[:_MOST_BARS]
    prices = found.tables["price_changes"]
    for auction in found.inputs.auctions if names else ():
        rows = _rows_with(prices, "season", auction.season)
        shares = load_shares(auction)
        base_acp = rows["base_acp"].to_numpy()[: len(shares)] @ shares
        acp = rows["acp"].to_numpy().reshape(-1, len(shares)) @ shares
        heights = {"ACP": [base_acp, *acp[: len(names)].tolist()]}
        yield bars(f"Load-weighted ACP in {auction.season}", "$/MW-day", ["Base case", *names], heights)
    bills = found.tables["bill_changes"]
    for name in names[: _MOST_BARS // 2]:
        rows = _rows_with(bills, "scenario", name).head(_MOST_BARS)
        if len(rows) > 1:
            divisor, unit = money_scale(rows["change_usd"])
            heights = {name: (rows["change_usd"] / divisor).tolist()}
            yield bars(f"Largest changes in bills: {name}", unit, rows["party"].tolist(), heights)
