"""Clear each year of each future, and say what they show."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import pairwise

import pandas as pd

from pra.auction.case.inputs import Inputs
from pra.auction.outcome.answer import Answer
from pra.parallel import Pool, Progress
from pra.planning.outlook.futures import Future
from pra.planning.outlook.rolling import Year, roll
from pra.planning.outlook.year_figures import TABLES, Rows, clear_with_draws
from pra.planning.scenarios.comparison_summary import bill_in_words
from pra.planning.scenarios.following import CONE
from pra.planning.scenarios.sweep import party_sizes, refuse_strangers
from pra.tables.results import Chart, frames_of
from pra.tables.spelling import natural_order
from pra.tables.words import mw, usd
from pra.tables.years import year_name

Tables = Mapping[str, pd.DataFrame]
_MOST_TOLD, _MOST_CHARTED = 3, 6
_FIRST_YEAR_WITH_CURVES = 2025
_BANDED = {"acp": "ACP", "bill_usd": "Bill", "position_mw": "Going in"}
_LABELS = {
    "years": "The year's mean price, in $/MW-day",
    "seasons": "Each season's price, in $/MW-day, and margins",
    "parties": "Bills, net of what the party's units earn",
    "after_clearing_mw": "After clearing",
    "positions": "Positions in each year's shortest season, in MW",
    "scenario": "Future",
    "planning_year": "Year",
    "season": "Season",
    "party": "Party",
    **_BANDED,
    **{f"p{p}_{name}": f"{p}th pct." for p in (5, 95) for name in _BANDED},
    "short": "Short",
    "shortage_pct": "Draws short, %",
    "surplus_mw": "MW above PRMR",
    "offered_margin_pct": "Margin over peak, %",
}


def look_ahead(
    inputs: Inputs, futures: Sequence[Future], asked: Sequence[str], seed: int, pool: Pool, progress: Progress | None
) -> Answer:
    total, done = sum(len(future.rows) * max(future.draws, 1) for future in futures), 0
    added = [row for future in futures for rows in future.rows.values() for row in rows]
    everyone = party_sizes(inputs, added)
    refuse_strangers(asked, everyone)
    parties = sorted(set(asked) or everyone, key=natural_order)

    def show(earlier: int, now: int, _: int) -> None:
        if progress:
            progress(earlier + now, total)

    rows: Rows = {name: [] for name in TABLES}
    warnings, rules = [*inputs.warnings], []
    for future in futures:
        for year in roll(inputs, future):
            of_year, failures = clear_with_draws(year, parties, seed, pool, partial(show, done))
            show(done := done + max(future.draws, 1), 0, total)
            for name, some in of_year.items():
                rows[name] += some
            warnings += [*year.warnings, *failures, *_rule_warnings(year)]
            rules += [(year.name, year.inputs.settings.rule_set)] if future is futures[0] else []
    tables, asked = frames_of(TABLES, **rows), parties if asked else []
    new_rules = [
        name for (_, before), (name, after) in pairwise(rules) if after.shortage_pricing != before.shortage_pricing
    ]
    return Answer(
        title=f"Outlook for {inputs.settings.name}",
        sentences=[*_findings(tables, futures, asked), *_assumptions(inputs, futures, new_rules)],
        tables=tables,
        declared=TABLES,
        leading=_leading(futures, asked),
        leading_rows={"positions": _shortest_seasons(tables["positions"])} if asked else {},
        labels=_LABELS,
        cases=[inputs],
        facts={"Seed": str(seed)},
        warnings=list(dict.fromkeys(warnings)),
        charts=list(_charts(tables, futures, asked)),
    )


def _rule_warnings(year: Year) -> Iterator[str]:
    settings = year.inputs.settings
    if not settings.rules:
        yield (
            "This case has no rules setting, so every year follows MISO's 2023 papers. For the rules to follow the "
            "year, set rules to in_force. To keep these results, set rules to papers."
        )
    if (
        settings.rules == "in_force"
        and settings.demand == "vertical"
        and year.name >= year_name(_FIRST_YEAR_WITH_CURVES)
    ):
        yield (
            f"MISO has used demand curves since {year_name(_FIRST_YEAR_WITH_CURVES)}, but this outlook keeps vertical "
            "demand. To follow MISO, give the case curves, and set demand to curves from that year."
        )
    if settings.rules == "in_force" and settings.shortage_pricing:
        yield f"shortage_pricing is {settings.shortage_pricing} in every year. Clear that setting to follow the rules."


def _shortest_seasons(positions: pd.DataFrame) -> list[int]:
    """For each party in each year, the row of the season in which it is shortest."""
    return sorted(positions.groupby(["scenario", "planning_year", "party"])["position_mw"].idxmin())


def _findings(tables: Tables, futures: Sequence[Future], asked: Sequence[str]) -> Iterator[str]:
    for future in futures[:_MOST_TOLD]:
        own = {name: table[table["scenario"] == future.name] for name, table in tables.items()}
        last, seasons = own["years"].iloc[-1], own["seasons"]
        opening = f"{future.name}: the" if len(futures) > 1 else "The"
        yield f"{opening} year's mean price per MW-day {_course(own['years'], 'acp', usd)}."
        if last["draws"]:
            low, high = usd(last["p5_acp"]), usd(last["p95_acp"])
            yield f"In {last['planning_year']}, nine draws in ten lie between {low} and {high}."
        if len(short := seasons[seasons["short"] == "yes"]):
            yield f"The first shortage comes in {short['season'].iloc[0]} {short['planning_year'].iloc[0]}."
        else:
            tightest = seasons.iloc[int(seasons["surplus_mw"].argmin())]
            yield (
                f"No season is short{' in the central case' * bool(future.draws)}. The least surplus over Initial "
                f"PRMR is {mw(tightest['surplus_mw'])}, in {tightest['season']} {tightest['planning_year']}."
            )
        for party in asked[:_MOST_TOLD]:
            bills, positions = (own[name][own[name]["party"] == party] for name in ("parties", "positions"))
            yield f"The bill of {party} {_course(bills, 'bill_usd', bill_in_words)}."
            yield _shortest(positions, "position_mw", "going in", "Initial PRMR")
            yield _shortest(positions, "after_clearing_mw", "after clearing", "Final PRMR")
    if len(futures) > _MOST_TOLD:
        yield f"The tables have all {len(futures)} futures."


def _shortest(positions: pd.DataFrame, column: str, name: str, requirement: str) -> str:
    least = positions.iloc[int(positions[column].argmin())]
    when = f"in {least['season']} {least['planning_year']}"
    if least[column] < 0:
        return f"Its position {name} is shortest {when}, at {mw(-least[column])} below its {requirement}."
    return f"It is never short {name}. That position is lowest {when}, at {mw(least[column])}."


def _course(rows: pd.DataFrame, column: str, words: Callable[[float], str]) -> str:
    first, last = map(words, rows[column].iloc[[0, -1]])
    start, end = rows["planning_year"].iloc[[0, -1]]
    return f"is {first} in {start}" + f" and {last} in {end}" * (end != start)


def _assumptions(inputs: Inputs, futures: Sequence[Future], new_rules: Sequence[str]) -> Iterator[str]:
    changes = {row.change for future in futures for rows in future.rows.values() for row in rows}
    if len(futures) > 1:
        yield "Each scenario is a future of its own. A row with no scenario is part of every future."
    yield "Offers stay as they are unless a row changes them, so nobody builds or retires in answer to the price."
    if inputs.settings.demand == "curves" and any(c.column == CONE and c.moves_curves for c in changes):
        yield "The curves' prices move in proportion to CONE. To give Net CONE a path of its own, scale net_cone."
    if any(c.moves_curves and c.column != CONE and c.move_lcr == "no" for c in changes) and any(
        (auction.zones.lcr_mw > 0).any() for auction in inputs.auctions
    ):
        yield "Each LCR stays as it is when load changes, unless the row has a move_lcr."
    for year in new_rules:
        yield f"The rule for pricing a shortage changes in {year}."


def _leading(futures: Sequence[Future], asked: Sequence[str]) -> dict[str, list[str]]:
    year, drawn = ["scenario"] * (len(futures) > 1) + ["planning_year"], any(future.draws for future in futures)

    def banded(name: str) -> list[str]:
        return [name, *[f"p5_{name}", f"p95_{name}"] * drawn]

    leading = {"years": [*year, *banded("acp"), "short", *["shortage_pct"] * drawn]}
    if asked:
        leading["parties"] = [*year, "party", *banded("bill_usd")]
        leading["positions"] = [*year, "season", "party", *banded("position_mw"), "after_clearing_mw"]
    else:
        leading["seasons"] = [*year, "season", *banded("acp"), "surplus_mw", "offered_margin_pct"]
    return leading


def _charts(tables: Tables, futures: Sequence[Future], asked: Sequence[str]) -> Iterator[Chart]:
    def chart(title: str, rows: pd.DataFrame, column: str, unit: str, scale: float = 1.0) -> Chart:
        """A series for each future in the rows. A future that is alone has its band too."""
        shown = [future for future in futures if future.name in set(rows["scenario"])][:_MOST_CHARTED]
        series: dict[str, tuple[list[str], list[float]]] = {}
        for future in shown:
            own = rows[rows["scenario"] == future.name]
            columns = {future.name if len(shown) > 1 else "Central case": column}
            if future.draws and len(shown) == 1:
                columns |= {f"{p}th percentile": f"p{p}_{column}" for p in (5, 95)}
            series |= {name: (own["planning_year"].tolist(), (own[c] / scale).tolist()) for name, c in columns.items()}
        return Chart(title, "", unit, series)

    years = tables["years"]
    yield chart("The year's mean ACP", years, "acp", "$/MW-day")
    for future in futures[:_MOST_CHARTED]:
        if future.draws and len(futures) > 1:
            yield chart(
                f"The year's mean ACP: {future.name}", years[years["scenario"] == future.name], "acp", "$/MW-day"
            )
    for party in asked[:_MOST_CHARTED]:
        yield chart(
            f"The bill of {party}", tables["parties"][tables["parties"]["party"] == party], "bill_usd", "$ million", 1e6
        )
    for season, rows in tables["seasons"].groupby("season", sort=False):
        yield chart(f"Load-weighted ACP in {season}", rows, "acp", "$/MW-day")
        yield chart(f"MW offered above Initial PRMR in {season}", rows, "surplus_mw", "MW")
