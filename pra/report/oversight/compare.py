"""What differs between two cases, in words."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from pra.auction.case.period import period_of
from pra.auction.case.tolerances import HALF_A_CENT
from pra.auction.outcome.ranges import Likely
from pra.auction.settlement.bill import Bill
from pra.oversight.compare import TABLES, Comparison
from pra.posting.own_data import exposed_parties, is_fitted, own_lses
from pra.posting.uncleared import NONE_POSTED
from pra.report.answer import Answer
from pra.report.auction.before_and_after import Side, crossing_chart
from pra.report.document.charts import Chart, bars
from pra.report.document.model import Block, Cell, Column, Document, Table
from pra.report.document.rounding import counted, dollar_span, dollars, joined, price, price_span, size_of
from pra.report.document.units import ROUNDED_USD
from pra.report.likely import LIKELY
from pra.report.marking import changes_giveaways
from pra.report.oversight.bridge import PriceSteps, dollar_steps, every_price_table, method, price_steps
from pra.report.phrases import capitalized, plain_name, zone_list
from pra.report.states import States
from pra.tables.results import COUNT, FIGURE, PRICE, USD
from pra.tables.words import usd

_MOST_ROWS = 12
_MOST_BAR_GROUPS = 8
_POSTED_TABLES = ("settings", "seasons", "zones", "external_zones", "transfer_limits")
"""A difference in one of these is shown cell by cell. The others are only counted, since they can be offers."""
_LINKING = "Linking is our reading of an idea that MISO only names. The real auction clears each season alone."


def word_comparison(found: Comparison, party: str | None = None) -> Answer:
    """With several causes at work, the first page has their waterfall. With one, it has the crossing curves."""
    a, b = found.cases
    prices = _price_rows(found)
    bridged = price_steps(found.bridge, found.tables["zones"])
    top = _headline(prices, bridged)
    parties = exposed_parties(a, b)
    chart = _chart(found, prices, parties)
    table = _price_table(found, prices)
    details: list[Block] = []
    if top and len(top.steps.moving) > 1:
        details += [table, every_price_table(found.bridge, bridged)]
        place = f"{top.season} in {top.label}"
        chart = top.steps.chart(f"Why the price moved for {place}", found.bridge.causes)
        likely = found.ranges.price(top.season, top.zones[0], "B", change=True)
        table = top.steps.table(f"Each cause's effect for {place} ($/MW-day)", found.bridge.causes, likely)
    elif any(len(one.steps.moving) > 1 for one in bridged):
        details.append(every_price_table(found.bridge, bridged))
    details += [*_dollar_bridges(found, party), *_details(found)]
    in_a, in_b = _names(found)
    title = f"What changes from {in_a} to {in_b}?"
    cautions = [*found.seasons_left_out, *_unbridged(found), *_unposted_supply(found)]
    costs = found.tables["state_bills"]
    if any((costs[f"{side}_net_cost_usd"] == costs[f"{side}_gross_cost_usd"]).any() for side in "ab"):
        cautions += found.ownerless
    document = Document(
        title="What would linking the seasons change?" if found.linking else title,
        subtitle=f"A is {in_a}, and B is {in_b}. Both were cleared from their inputs.",
        answer=[
            _price_move(found, prices),
            *_price_causes(prices, top),
            _total_cost(found),
            *_net_cost(found),
            *_party_bill(found, party),
            *_states(found).sentences(),
        ],
        cautions=[*cautions, *([_LINKING] if found.linking else [])],
        chart=chart,
        table=table,
        details=details,
        changed=list(_changes(found, parties)),
        assumed=[*method(found.bridge), LIKELY if found.ranges else ""],
        warnings=list(dict.fromkeys([*cautions, *found.warnings, *found.ownerless])),
    )
    return Answer(
        document=document,
        tables=found.tables,
        declared=TABLES,
        cases=found.cases,
        parties=[party] if party else [],
        reveals=changes_giveaways(parties),
        shows_bills=bool(party or len(found.tables["state_bills"])) or not any(map(is_fitted, found.cases)),
        charts=list(_zone_charts(found.tables["zones"])),
    )


def _names(found: Comparison) -> list[str]:
    """Two cases of one name go by their files."""
    names = [case.settings.name for case in found.cases]
    if names[0] != names[1]:
        return names
    files = [case.source.stem if case.source else "" for case in found.cases]
    return files if all(files) and files[0] != files[1] else [names[0], "a version of it"]


def _period(found: Comparison) -> str:
    return period_of(found.outcomes[0].inputs.auctions)


def _price_rows(found: Comparison) -> pd.DataFrame:
    """Zones with the same prices share a row. The prices are to the cent, since a reader will subtract them."""
    zones = found.tables["zones"].dropna(subset="change_acp")
    alike: dict[tuple[str, float, float], list[str]] = {}
    for row in zones.to_dict("records"):
        alike.setdefault((row["season"], round(row["a_acp"], 2), round(row["b_acp"], 2)), []).append(row["zone"])
    rows = []
    for (season, before, after), names in alike.items():
        label = "every zone" if len(names) == (zones["season"] == season).sum() > 1 else zone_list(names)
        rows.append((season, label, names[0], before, after, round(after - before, 2)))
    return pd.DataFrame(rows, columns=["season", "zones", "zone", "before", "after", "change"])


def _largest(prices: pd.DataFrame) -> pd.Series:
    return prices.iloc[int(prices["change"].abs().argmax())]


def _price_move(found: Comparison, prices: pd.DataFrame) -> str:
    if not len(prices):
        return "No zone has a price in the same season of both cases."
    top = _largest(prices)
    if not top["change"]:
        return "No price differs between the two cases."
    before = price(top["before"], *found.ranges.price(top["season"], top["zone"], "A"))
    after = price(top["after"], *found.ranges.price(top["season"], top["zone"], "B"))
    return f"The price moves most in {top['season']}, from {before} to {after} per MW-day in {top['zones']}."


def _headline(prices: pd.DataFrame, bridged: Sequence[PriceSteps]) -> PriceSteps | None:
    """Zones with one price in A and one in B can part in a mixture. The largest group speaks for them."""
    if not len(prices):
        return None
    top = _largest(prices)
    ends = (top["season"], top["before"], top["after"])
    groups = [one for one in bridged if (one.season, one.steps.before, one.steps.after) == ends]
    return max(groups, key=lambda one: len(one.zones), default=None)


def _price_causes(prices: pd.DataFrame, top: PriceSteps | None) -> Iterator[str]:
    if top and (said := " ".join(top.steps.sentences())):
        is_all = top.label == _largest(prices)["zones"]
        yield said if is_all else f"In {top.label}, {said[0].lower()}{said[1:]}"


def _unbridged(found: Comparison) -> Iterator[str]:
    if found.bridge.failure:
        yield f"The change is not split into causes, since a mixture of the two cases failed. {found.bridge.failure}"
    elif not found.bridge.seasons:
        yield "The change is not split into causes, since the cases have no season of the same name."
    elif not _is_all_bridged(found):
        yield f"The causes cover only {joined(found.bridge.seasons)}, since the cases divide the year differently."


def _is_all_bridged(found: Comparison) -> bool:
    return all(len(outcome.seasons) == len(found.bridge.seasons) for outcome in found.outcomes)


def _bills_of(found: Comparison, party: str) -> list[float]:
    return [outcome.bills.get(party, Bill()).bill_usd for outcome in found.outcomes]


def _party_bill(found: Comparison, party: str | None) -> Iterator[str]:
    if party is None:
        return
    a_usd, b_usd = _bills_of(found, party)
    said = [f"The bill of {party} {_moved(found, 'bill_usd', a_usd, b_usd, party)}."]
    if min(a_usd, b_usd) < 0:
        said.append("A negative bill is a credit.")
    said += [f"It is not in {side}." for side, one in zip("AB", found.outcomes, strict=True) if party not in one.bills]
    if _is_all_bridged(found) and (steps := dollar_steps(found.bridge, "bill_usd", party, a_usd)):
        said.append(steps.largest_cause())
    yield " ".join(said)


def _dollar_bridges(found: Comparison, party: str | None) -> Iterator[Block]:
    """Total cost, and the party's bill."""
    if not _is_all_bridged(found):
        return
    subjects = [("total cost", "total_cost_usd", "", sum(found.outcomes[0].total_cost_cents) / 100)]
    if party:
        subjects.append((f"the bill of {party}", "bill_usd", party, _bills_of(found, party)[0]))
    for name, figure, subject, a_usd in subjects:
        steps = dollar_steps(found.bridge, figure, subject, a_usd)
        if steps and len(steps.moving) > 1:
            likely = found.ranges.dollars(figure, subject, "B", change=True)
            yield steps.chart(f"Why {name} moved for {_period(found)}", found.bridge.causes)
            yield steps.table(f"Each cause's effect on {name}", found.bridge.causes, likely)


def _moved(found: Comparison, figure: str, a_usd: float, b_usd: float, subject: str = "") -> str:
    in_b = dollars(b_usd, *found.ranges.dollars(figure, subject, "B"))
    if abs(b_usd - a_usd) < HALF_A_CENT:
        return f"stays at {in_b}"
    in_a = dollars(a_usd, *found.ranges.dollars(figure, subject, "A"))
    size = size_of(b_usd - a_usd, *found.ranges.dollars(figure, subject, "B", change=True))
    return f"{'rises' if b_usd > a_usd else 'falls'} by {size}, from {in_a} to {in_b}"


def _total_cost(found: Comparison) -> str:
    a_usd, b_usd = (sum(outcome.total_cost_cents) / 100 for outcome in found.outcomes)
    return f"Total cost for {_period(found)} {_moved(found, 'total_cost_usd', a_usd, b_usd)}."


def _all_lses(found: Comparison, column: str) -> tuple[float, float]:
    costs = found.tables["lse_costs"]
    return math.fsum(costs[f"a_{column}"]), math.fsum(costs[f"b_{column}"])


def _net_cost(found: Comparison) -> Iterator[str]:
    """A posting does not say which LSEs own which units, so a fitted case has no such total."""
    if not any(map(is_fitted, found.cases)):
        moved = _moved(found, "bill_usd", *_all_lses(found, "net_cost_usd"))
        yield f"What LSEs pay, after what their own units earn and with any contracts, {moved}."


def _states(found: Comparison) -> States:
    def likely(figure: str, state: str, season: str) -> Likely:
        return found.ranges.dollars(figure, state, "B", season=season, change=True)

    return States(found.tables["state_bills"], found.tables["state_season_bills"], likely, changes=True)


def _unposted_supply(found: Comparison) -> Iterator[str]:
    """No range shows this, since the ranges move only the prices of the offers that a case has."""
    for side, case in zip("AB", found.cases, strict=True):
        notes = case.tables["calibration"]
        unposted = notes["season"][np.array([note.startswith(NONE_POSTED) for note in notes["note"]], dtype=bool)]
        seasons = [season for season in found.bridge.seasons if season in unposted]
        if seasons and len(found.bridge.causes) > 1:
            yield (
                f"The posting of {side} gives no offered MW for {joined(seasons)}, so it is taken to have had none to "
                "spare. The split among the causes can then be far out. Add the offered MW to the posting."
            )


def _price_table(found: Comparison, prices: pd.DataFrame) -> Table:
    """The largest changes, in the order of the seasons."""
    shown = prices.loc[sorted(prices["change"].abs().nlargest(_MOST_ROWS).index)] if len(prices) else prices
    columns = {
        "season": Column("Season"),
        "zones": Column("Zones"),
        "before": Column("A", PRICE),
        "after": Column("B", PRICE),
        "change": Column("Change", PRICE, signed=True),
    }
    spans = [found.ranges.price(*place, "B", change=True) for place in shown[["season", "zone"]].to_numpy().tolist()]
    if any(span.is_wide for span in spans):
        shown = shown.assign(likely=[price_span(*span) for span in spans])
        columns["likely"] = Column("Likely change", PRICE)
    left_out = len(prices) - len(shown)
    notes = [f"The full workbook has {counted(left_out, 'smaller change')}."] if left_out else []
    return Table.of("Auction Clearing Prices ($/MW-day)", shown, columns, notes)


def _chart(found: Comparison, prices: pd.DataFrame, parties: Sequence[str]) -> Chart | None:
    if not len(prices):
        return None
    top = _largest(prices)
    sides = []
    for label, outcome, acp in zip("AB", found.outcomes, (top["before"], top["after"]), strict=True):
        solved = outcome.seasons[outcome.inputs.season_index(top["season"])].solved
        sides.append(Side(label, outcome.inputs, solved, top["zone"], acp))
    crossing = crossing_chart(sides[0], sides[1], parties) if top["change"] else None
    if crossing:
        return crossing
    shown = prices.loc[sorted(prices["change"].abs().nlargest(_MOST_BAR_GROUPS).index)]
    names = [f"{season}\n{zones}" for season, zones in zip(shown["season"], shown["zones"], strict=True)]
    return bars(
        "Prices in A and in B", "$/MW-day", names, {"A": shown["before"].tolist(), "B": shown["after"].tolist()}
    )


def _details(found: Comparison) -> Iterator[Block]:
    tables = found.tables
    yield Table.of("Total cost: Final PRMR times the price times the days", tables["seasons"], _season_columns())
    moved = _moved(found, "cost_usd", *_all_lses(found, "gross_cost_usd"))
    yield f"What LSEs pay before their own units' earnings {moved}."
    columns = {
        "lse": Column("LSE"),
        "change_gross_cost_usd": Column("Change in gross cost", ROUNDED_USD, signed=True),
        "a_net_cost_usd": Column("Net cost in A", ROUNDED_USD),
        "b_net_cost_usd": Column("Net cost in B", ROUNDED_USD),
        "change_net_cost_usd": Column("Change in net cost", ROUNDED_USD, signed=True),
    }
    costs = tables["lse_costs"]
    costs = costs[(costs["change_gross_cost_usd"] != 0) | (costs["change_net_cost_usd"] != 0)]
    if any(map(is_fitted, found.cases)):  # the others only stand for the rest of a zone's load
        costs = costs[costs["lse"].isin(own_lses(found.cases[0]) & own_lses(found.cases[1]))]
    spans = [found.ranges.dollars("bill_usd", lse, "B", change=True) for lse in costs["lse"]]
    if any(span.is_wide for span in spans):
        costs = costs.assign(likely=[dollar_span(*span) for span in spans])
        columns["likely"] = Column("Likely change", USD)
    note = "Net cost is gross cost less what the LSE's own units earn, plus its contracts."
    title = f"The LSEs whose cost for {_period(found)} changes most"
    yield Table.of(title, _by_size(costs, "change_net_cost_usd"), columns, [note]).first(_MOST_ROWS)
    yield from _states(found).tables()


def _season_columns() -> dict[str, Column]:
    return {
        "season": Column("Season"),
        "a_cost_usd": Column("A", ROUNDED_USD),
        "b_cost_usd": Column("B", ROUNDED_USD),
        "change_cost_usd": Column("Change", ROUNDED_USD, signed=True),
    }


def _by_size(table: pd.DataFrame, column: str) -> pd.DataFrame:
    return table.sort_values(column, key=lambda change: -change.abs(), kind="stable")


def _changes(found: Comparison, parties: Sequence[str]) -> Iterator[Block]:
    tables = found.tables
    differences = tables["inputs"]
    repriced = int((tables["zones"]["change_acp"].fillna(1).abs() >= HALF_A_CENT).sum())
    yield (
        f"Differences: {len(differences):,} in inputs, {repriced:,} in prices, "
        f"{len(tables['awards']):,} in awards and {len(tables['payments']):,} in payments."
    )
    if all(map(is_fitted, found.cases)) and parties:
        yield f"The offers or the load of {joined(parties)} differ."
    counts = differences["table"].value_counts(sort=False)
    rows: list[list[Cell]] = [[capitalized(plain_name(str(name))), count] for name, count in counts.items()]
    yield Table("Inputs that differ, by table", [Column("Table"), Column("Differences", COUNT)], rows)
    posted = differences[differences["table"].isin(_POSTED_TABLES) & (differences["column"] != "(row)")]
    is_derived = (posted["column"] == "initial_prmr_mw") & ((posted["a"] == "") | (posted["b"] == ""))
    posted = posted[~is_derived]
    rows = [_difference(**row) for row in posted.to_dict("records")]
    columns = [Column("Input"), Column("Season"), Column("A", FIGURE), Column("B", FIGURE)]
    yield Table("Rules, requirements and limits that differ", columns, rows).first(_MOST_ROWS)


def _difference(table: str, season: str, subject: str, column: str, a: str, b: str) -> list[Cell]:
    if table == "settings":
        label = capitalized(plain_name(subject))
    else:
        label = capitalized(plain_name(column)) + (f" of {subject}" if subject else "")
    return [label, season, _typed(a, column), _typed(b, column)]


def _typed(text: str, column: str) -> str:
    """A cell of the inputs table, for a reader."""
    try:
        number = float(text)
    except ValueError:
        return plain_name(text) or "not set"
    return usd(number) if "_usd" in column else f"{round(number, 2):,.15g}"


def _zone_charts(zones: pd.DataFrame) -> Iterator[Chart]:
    for season, rows in zones.groupby("season", sort=False):
        heights = {"A": rows["a_acp"].tolist(), "B": rows["b_acp"].tolist()}
        yield bars(f"ACP in {season}", "$/MW-day", rows["zone"].tolist(), heights)
