"""The years ahead, in words."""

from collections.abc import Callable, Iterator, Mapping

import pandas as pd

from pra.auction.case.period import is_whole_year, period_of
from pra.auction.outcome.ranges import Likely
from pra.planning.outlook.futures import Future
from pra.planning.outlook.outlook import DECLARED, Outlook
from pra.planning.scenarios.following import CONE
from pra.report.answer import Answer
from pra.report.document.charts import Chart, fan, lines
from pra.report.document.model import Block, Column, Document, Table
from pra.report.document.rounding import megawatts, price, price_span
from pra.report.document.units import ROUNDED_USD
from pra.report.likely import LIKELY, likely_dollars, likely_prices
from pra.report.phrases import bill_in_words, capitalized, money_scale
from pra.tables.results import MW, PERCENT, PRICE, USD

_MOST_TOLD = 3
_MOST_CHARTED = 6
_MOST_ROWS_FIRST = 12
_MOST_ROWS_LATER = 20


def word_outlook(found: Outlook) -> Answer:
    told = found.futures[:_MOST_TOLD]
    if len(told) == 1:
        answer = [_prices(found, told[0]), _shortage(found, told[0]), *_bills(found, told[0])]
        more = list(_positions(found, told[0]))
    else:
        answer = [_prices(found, future) for future in told]
        more = [_whole_future(found, future) for future in told]
    if len(found.futures) > _MOST_TOLD:
        answer.append(f"The tables have all {len(found.futures)} futures.")
    years = found.tables["years"]
    document = Document(
        title=f"Where do capacity prices go through {years['planning_year'].max()}?",
        answer=answer,
        chart=_chart(found, _mean_price(found), years, "acp", "$/MW-day"),
        table=_year_table(found),
        details=[*more, *_tables(found)],
        assumed=list(_assumptions(found)),
        warnings=found.warnings,
    )
    return Answer(
        document=document,
        tables=found.tables,
        declared=DECLARED,
        cases=[found.inputs],
        parties=found.parties,
        charts=list(_more_charts(found)),
        facts=found.facts,
        other_sources=found.other_sources,
    )


def _rows(found: Outlook, table: str, future: Future) -> pd.DataFrame:
    frame = found.tables[table]
    return frame[frame["scenario"] == future.name]


def _mean_price(found: Outlook) -> str:
    auctions = found.inputs.auctions
    return "The year's mean price" if is_whole_year(auctions) else f"The mean price over {period_of(auctions)}"


def _prices(found: Outlook, future: Future) -> str:
    years = _rows(found, "years", future)
    subject = _mean_price(found).replace("price", "price per MW-day")
    sentence = f"{subject} {_course(found, years, 'acp', price)}."
    if len(found.futures) > 1:
        sentence = f"{future.name}: {sentence[0].lower()}{sentence[1:]}"
    last = years.iloc[-1]
    if last["draws"]:
        span = price_span(last["p5_acp"], last["p95_acp"])
        sentence += f" In {last['planning_year']}, nine draws in ten lie within {span}."
    return sentence


def _shortage(found: Outlook, future: Future) -> str:
    seasons = _rows(found, "seasons", future)
    short = seasons[seasons["short"] == "yes"]
    if len(short):
        return f"The first shortage comes in {short['season'].iloc[0]} {short['planning_year'].iloc[0]}."
    tightest = seasons.iloc[int(seasons["surplus_mw"].argmin())]
    return (
        f"No season is short{' in the central case' if future.draws else ''}. The least surplus over Initial PRMR is "
        f"{megawatts(tightest['surplus_mw'])}, in {tightest['season']} {tightest['planning_year']}."
    )


def _bills(found: Outlook, future: Future) -> Iterator[str]:
    bills = _rows(found, "parties", future)
    over = "" if is_whole_year(found.inputs.auctions) else f" for {period_of(found.inputs.auctions)}"
    for party in found.parties[:_MOST_TOLD]:
        yield f"The bill of {party}{over} {_course(found, bills[bills['party'] == party], 'bill_usd', bill_in_words)}."


def _positions(found: Outlook, future: Future) -> Iterator[str]:
    positions = _rows(found, "positions", future)
    for party in found.parties[:_MOST_TOLD]:
        own = positions[positions["party"] == party]
        going_in = _shortest(own, "position_mw", "going in", "Initial PRMR")
        after_clearing = _shortest(own, "after_clearing_mw", "after clearing", "Final PRMR")
        yield f"{party}: {going_in} {after_clearing}"


def _whole_future(found: Outlook, future: Future) -> str:
    sentences = [_shortage(found, future), *_bills(found, future), *_positions(found, future)]
    return f"{capitalized(future.name)}. {' '.join(sentences)}"


def _shortest(positions: pd.DataFrame, column: str, name: str, requirement: str) -> str:
    least = positions.iloc[int(positions[column].argmin())]
    when = f"in {least['season']} {least['planning_year']}"
    if least[column] < 0:
        return f"Its position {name} is shortest {when}, at {megawatts(-least[column])} below its {requirement}."
    return f"It is never short {name}. That position is lowest {when}, at {megawatts(least[column])}."


def _likely(found: Outlook, rows: pd.DataFrame, column: str) -> list[Likely]:
    """The range of each row's mean price, or of its bill."""
    figure = "mean_acp" if column == "acp" else column
    return [
        found.ranges.dollars(
            figure, row.get("party", ""), row["scenario"], row["planning_year"], season=row.get("season", "")
        )
        for row in rows.to_dict("records")
    ]


def _with_range(found: Outlook, title: str, rows: pd.DataFrame, columns: Mapping[str, Column], figure: str) -> Table:
    """The likely range stands beside its figure, where that rests on assumed offers."""
    likely = _likely(found, rows, figure)
    if not any(span.is_wide for span in likely):
        return Table.of(title, rows, columns)
    shown = list(columns.items())
    shown.insert(list(columns).index(figure) + 1, ("likely", Column("Likely range", USD)))
    words = likely_prices if figure == "acp" else likely_dollars
    return Table.of(title, rows.assign(likely=list(map(words, likely))), dict(shown))


def _course(found: Outlook, rows: pd.DataFrame, column: str, words: Callable[..., str]) -> str:
    ends = rows.iloc[[0, -1]]
    first, last = (words(value, *span) for value, span in zip(ends[column], _likely(found, ends, column), strict=True))
    start, end = rows["planning_year"].iloc[[0, -1]]
    return f"is {first} in {start}" if end == start else f"is {first} in {start} and {last} in {end}"


def _assumptions(found: Outlook) -> Iterator[str]:
    inputs = found.inputs
    changes = {row.change for future in found.futures for rows in future.rows.values() for row in rows}
    if len(found.futures) > 1:
        yield "Each scenario is a future of its own. A row with no scenario is part of every future."
    yield "Offers stay as they are unless a row changes them, so nobody builds or retires in answer to the price."
    if inputs.settings.demand == "curves" and any(c.column == CONE and c.moves_curves for c in changes):
        yield "The curves' prices move in proportion to CONE, unless a row gives Net CONE a path of its own."
    lcr_is_held = any(c.moves_curves and c.column != CONE and c.move_lcr == "no" for c in changes)
    if lcr_is_held and any((auction.zones.lcr_mw > 0).any() for auction in inputs.auctions):
        yield "Each LCR stays as it is when load changes, unless the row says that it moves."
    if found.ranges:
        yield f"{LIKELY} After the first year, those stacks need no longer give the posted prices."
    for year in found.years_with_new_shortage_rule:
        yield f"The rule for pricing a shortage changes in {year}."


def _columns(found: Outlook, first: Mapping[str, Column], figure: str, shown: Column) -> dict[str, Column]:
    """The future if there are several, the year, some labels, and a figure with its band if there are draws."""
    columns = {"scenario": Column("Future")} if len(found.futures) > 1 else {}
    columns |= {"planning_year": Column("Year"), **first, figure: shown}
    if found.has_draws:
        columns |= {f"p{p}_{figure}": Column(f"{p}th percentile", shown.unit) for p in (5, 95)}
    return columns


def _year_table(found: Outlook) -> Table:
    columns = _columns(found, {}, "acp", Column("Price", PRICE))
    if found.has_draws:
        columns["shortage_pct"] = Column("Chance of a shortage", PERCENT, decimals=0)
    else:
        columns["short"] = Column("Shortage")
    return _with_range(found, f"{_mean_price(found)} ($/MW-day)", found.tables["years"], columns, "acp").first(
        _MOST_ROWS_FIRST
    )


def _tables(found: Outlook) -> Iterator[Block]:
    season = {"season": Column("Season")}
    party = {"party": Column("Party")}
    if not found.parties:
        columns = _columns(found, season, "acp", Column("Price", PRICE))
        columns["surplus_mw"] = Column("MW offered above PRMR", MW, decimals=0)
        columns["offered_margin_pct"] = Column("Margin over peak", PERCENT)
        yield _with_range(found, "Each season's price ($/MW-day)", found.tables["seasons"], columns, "acp").first(
            2 * _MOST_ROWS_LATER
        )
        return
    columns = _columns(found, party, "bill_usd", Column("Bill", ROUNDED_USD))
    title = f"Bills for {period_of(found.inputs.auctions)}, net of what the party's units earn"
    yield _with_range(found, title, found.tables["parties"], columns, "bill_usd").first(_MOST_ROWS_LATER)
    positions = found.tables["positions"]
    shortest = positions.loc[sorted(positions.groupby(["scenario", "planning_year", "party"])["position_mw"].idxmin())]
    columns = _columns(found, season | party, "position_mw", Column("Going in", MW))
    columns["after_clearing_mw"] = Column("After clearing", MW)
    yield Table.of("Positions in each year's shortest season (MW)", shortest, columns).first(_MOST_ROWS_LATER)


def _chart(found: Outlook, title: str, rows: pd.DataFrame, column: str, unit: str, divisor: float = 1.0) -> Chart:
    """A line for each future in the rows. A future that is alone has its band too."""
    shown = [future for future in found.futures if future.name in set(rows["scenario"])][:_MOST_CHARTED]
    if len(shown) == 1 and shown[0].draws:
        middle, low, high = ((rows[prefix + column] / divisor).tolist() for prefix in ("", "p5_", "p95_"))
        labels = ("Central case", "Nine draws in ten")
        return fan(title, unit, rows["planning_year"].tolist(), middle=middle, low=low, high=high, labels=labels)
    likely = _likely(found, rows, column) if len(shown) == 1 and column in ("acp", "bill_usd") else []
    if any(span.is_wide for span in likely):
        low = [(span.low or 0.0) / divisor for span in likely]
        high = [(span.high or 0.0) / divisor for span in likely]
        years = rows["planning_year"].tolist()
        middle = (rows[column] / divisor).tolist()
        return fan(title, unit, years, middle=middle, low=low, high=high, labels=("Central case", "Likely range"))
    series = {}
    for future in shown:
        own = rows[rows["scenario"] == future.name]
        series[future.name] = own["planning_year"].tolist(), (own[column] / divisor).tolist()
    return lines(title, "", unit, series)


def _more_charts(found: Outlook) -> Iterator[Chart]:
    for future in found.futures[:_MOST_CHARTED]:
        if future.draws and len(found.futures) > 1:
            title = f"{_mean_price(found)}: {future.name}"
            yield _chart(found, title, _rows(found, "years", future), "acp", "$/MW-day")
    for party in found.parties[:_MOST_CHARTED]:
        bills = found.tables["parties"][found.tables["parties"]["party"] == party]
        divisor, unit = money_scale(bills["bill_usd"])
        yield _chart(found, f"The bill of {party}", bills, "bill_usd", unit, divisor)
    for season, rows in found.tables["seasons"].groupby("season", sort=False):
        yield _chart(found, f"Load-weighted ACP in {season}", rows, "acp", "$/MW-day")
        yield _chart(found, f"MW offered above Initial PRMR in {season}", rows, "surplus_mw", "MW")
