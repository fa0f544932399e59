"""A sweep in words. Its first page is about its draws, or its one what-if, or its what-ifs side by side."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from pra.auction.case.period import period_of
from pra.planning.scenarios.changes import changes_prmr
from pra.planning.scenarios.comparison import MOST_COMPARED
from pra.planning.scenarios.ranges import draws_the_stack
from pra.planning.scenarios.statistics import percentiles
from pra.planning.scenarios.sweep_tables import TABLES, SweptFigures
from pra.report.answer import Answer
from pra.report.cliffs import accreditation_table, cliff_table
from pra.report.document.charts import Chart, fan, lines
from pra.report.document.model import Block, Column, Document, Heading, Table, Text
from pra.report.document.rounding import counted, joined, megawatts, price, price_span
from pra.report.document.units import ROUNDED_USD
from pra.report.likely import LIKELY, likely_dollars, likely_prices
from pra.report.phrases import bill_in_words, capitalized
from pra.report.planning import what_ifs
from pra.report.planning.what_ifs import MOST_PARTIES_TOLD, WhatIfWords
from pra.tables.results import PERCENT, PRICE
from pra.tables.words import usd

_MOST_TOLD = 4
_MOST_TOLD_GROUPS = 3
_MOST_CHARTED_GROUPS = 6
_MOST_ROWS = 12
_PRICE_SPREAD = ("mean_acp", "p5_acp", "p50_acp", "p95_acp")
_BILL_SPREAD = ("bill_usd", "p5_net_usd", "p50_net_usd", "p95_net_usd")


def word_sweep(found: SweptFigures, retired: Sequence[str] = ()) -> Answer:
    """`retired` are the resources that were named apart from the table of scenarios."""
    if found.groups:
        document = _of_groups(found)
    elif len(found.what_ifs) == 1:
        document = _of_one(found, retired)
    else:
        document = _of_several(found)
    changed = [f"The offers of {joined(retired, len(retired))} are removed."] if retired else []
    document = replace(
        document,
        cautions=[*_failures(found), *_capacity_only(found, retired), *_without_ranges(found)],
        changed=changed,
        assumed=[*document.assumed, *_assumptions(found), accreditation_table(found.tables["accredited_changes"])],
        warnings=found.warnings,
    )
    return Answer(
        document=document,
        tables=found.tables,
        declared=TABLES,
        cases=[found.inputs],
        parties=found.parties,
        shows_bills=bool(found.what_ifs or found.parties),
        charts=[*what_ifs.further_charts(found), *_percentile_charts(found)],
        facts=found.facts,
        other_sources=found.other_sources,
    )


def _of_one(found: SweptFigures, retired: Sequence[str]) -> Document:
    words = WhatIfWords(found, found.what_ifs[0])
    return Document(
        title=f"What if {retired[0]} retires?" if retired else f"What if: {words.name}?",
        answer=[
            words.price_move(),
            *words.bill_moves(),
            *words.household_move(),
            " ".join(filter(None, words.reasons())),
        ],
        chart=words.chart(),
        table=what_ifs.price_table(found),
        details=[
            what_ifs.bill_table(found),
            what_ifs.state_table(found),
            what_ifs.state_season_table(found),
            cliff_table(words.rows("cliffs")),
        ],
        assumed=[" ".join(words.outer_limits())],
    )


def _of_several(found: SweptFigures) -> Document:
    if found.parties:
        bills = found.tables["bill_changes"]
        changes = bills[bills["party"] == found.parties[0]].set_index("scenario")["change_usd"]
    else:
        changes = found.tables["scenario_changes"].set_index("scenario")["change"]
    largest = WhatIfWords(found, str(changes.abs().idxmax()))
    first = "the first " if _has_more_what_ifs(found) else ""
    return Document(
        title=f"How do {first}{counted(len(found.what_ifs), 'what-if')} compare?",
        answer=[f"The largest effect is that of {largest.name}. {largest.price_move()}", *largest.bill_moves()],
        chart=what_ifs.side_by_side_chart(found),
        table=what_ifs.side_by_side(found),
        details=list(_each_what_if(found)),
    )


def _each_what_if(found: SweptFigures) -> Iterator[Block]:
    if not found.what_ifs:
        return
    yield Heading("Each what-if")
    for name in found.what_ifs[:_MOST_TOLD]:
        words = WhatIfWords(found, name)
        sentences = [words.price_move(), *words.bill_moves(), *words.reasons()]
        yield f"{name}: {' '.join(filter(None, sentences))}"
        yield Text(" ".join(words.outer_limits()), "note")
    if more := len(found.what_ifs[_MOST_TOLD:]):
        yield f"The full workbook has {counted(more, 'more what-if')}."
    yield what_ifs.price_table(found)
    yield what_ifs.bill_table(found)
    yield what_ifs.state_table(found)
    yield what_ifs.state_season_table(found)


def _of_groups(found: SweptFigures) -> Document:
    """The last group comes first, since by weight it holds all the others."""
    first, *others = (group.name for group in reversed(found.groups[-_MOST_TOLD_GROUPS:]))
    more = [sentence for name in reversed(others) for sentence in _spread(found, name)]
    return Document(
        title="How far could capacity prices move?",
        answer=list(_spread(found, first)),
        chart=_fan(found, first),
        table=_price_spreads(found),
        details=[*more, _bill_spreads(found), _spread_ranges(found), *_each_what_if(found)],
    )


def _of_group(found: SweptFigures, table: str, names: Sequence[str]) -> pd.DataFrame:
    frame = found.tables[table]
    return frame[frame["group"].isin(names)]


def _spread(found: SweptFigures, group: str) -> Iterator[str]:
    seasons = _of_group(found, "season_statistics", [group])
    top = seasons.iloc[int(seasons["mean_acp"].argmax())]
    mean, low, high = (
        price(top[figure], *found.ranges.dollars(figure, "", group, season=top["season"]))
        for figure in ("mean_acp", "p5_acp", "p95_acp")
    )
    percentile_words = f"Its 5th to 95th percentiles are {price_span(top['p5_acp'], top['p95_acp'])}."
    if found.ranges.dollars("p95_acp", "", group, season=top["season"]).low is not None:
        percentile_words = f"Its 5th percentile is {low}, and its 95th is {high}."
    yield (
        f"{capitalized(group)}: over {counted(int(top['scenarios']), 'scenario')}, the load-weighted price is highest "
        f"in {top['season']}. It averages {mean} per MW-day, against {usd(top['base_acp'])} in the base case. "
        f"{percentile_words}"
    )
    period = period_of(found.inputs.auctions)
    mean_acp = found.ranges.dollars("mean_acp", "", group)
    if mean_acp.is_wide:
        yield f"Others' offers are assumed too, so the mean price over {period} is likely {price_span(*mean_acp)}."
    bills = _of_group(found, "party_statistics", [group])
    for bill in bills.head(MOST_PARTIES_TOLD if found.parties else 0).to_dict("records"):
        mean = bill_in_words(bill["mean_net_usd"], *found.ranges.dollars("bill_usd", bill["party"], group))
        high = bill_in_words(bill["p95_net_usd"], *found.ranges.dollars("p95_net_usd", bill["party"], group))
        yield f"The bill of {bill['party']} for {period} averages {mean}, and its 95th percentile is {high}."


def _fan(found: SweptFigures, group: str) -> Chart:
    seasons = _of_group(found, "season_statistics", [group])
    return fan(
        f"The load-weighted price in each season: {group}",
        "$/MW-day",
        seasons["season"].tolist(),
        middle=seasons["mean_acp"].tolist(),
        low=seasons["p5_acp"].tolist(),
        high=seasons["p95_acp"].tolist(),
        labels=("Mean", "5th to 95th percentile"),
        beside={"Base case": seasons["base_acp"].tolist()},
        joined=False,
    )


def _spread_table(found: SweptFigures, title: str, table: str, columns: dict[str, Column]) -> Table:
    if len(found.groups) > 1:
        columns = {"group": Column("Group"), **columns}
    rows = _of_group(found, table, [group.name for group in found.groups])
    return Table.of(title, rows, columns).first(_MOST_ROWS)


def _spread_columns(figure: str, unit: str) -> dict[str, Column]:
    headings = {"base": "Base case", "mean": "Mean", "p5": "5th percentile", "p50": "Median", "p95": "95th percentile"}
    return {f"{prefix}_{figure}": Column(heading, unit) for prefix, heading in headings.items()}


def _price_spreads(found: SweptFigures) -> Table:
    columns = {"season": Column("Season"), **_spread_columns("acp", PRICE)}
    columns["shortage_pct"] = Column("Chance of a shortage", PERCENT, decimals=0)
    return _spread_table(found, "The spread of prices ($/MW-day)", "season_statistics", columns)


def _bill_spreads(found: SweptFigures) -> Block:
    if not found.parties:
        return ""
    columns = {"party": Column("Party"), **_spread_columns("net_usd", ROUNDED_USD)}
    return _spread_table(
        found, f"The spread of bills for {period_of(found.inputs.auctions)}", "party_statistics", columns
    )


def _spread_ranges(found: SweptFigures) -> Block:
    """The likely range of each mean and percentile in the tables of spreads."""
    rows = []
    for group in found.groups:
        for season in found.seasons:
            likely = [found.ranges.dollars(figure, "", group.name, season=season.name) for figure in _PRICE_SPREAD]
            rows.append((group.name, f"Price in {season.name}", *map(likely_prices, likely)))
        for party in found.parties:
            likely = [found.ranges.dollars(figure, party, group.name) for figure in _BILL_SPREAD]
            rows.append((group.name, f"Bill of {party}", *map(likely_dollars, likely)))
    headings = ["Group", "Figure", "Mean", "5th percentile", "Median", "95th percentile"]
    frame = pd.DataFrame([row for row in rows if any(row[2:])], columns=headings)
    if not len(frame):
        return ""
    columns = {heading: Column(heading) for heading in (headings if len(found.groups) > 1 else headings[1:])}
    note = "Prices are in $/MW-day. A blank means that likely offers do not move the figure."
    return Table.of("The likely range of each mean and percentile", frame, columns, [note]).first(2 * _MOST_ROWS)


def _capacity_only(found: SweptFigures, retired: Sequence[str]) -> Iterator[str]:
    if retired:
        yield "These dollars are for capacity alone. They leave out the costs that a retirement saves, and energy."
    changes = (row.change for family in found.scenarios.families for row in family.rows)
    if found.parties and any(change.table == "offers" and change.operation == "new" for change in changes):
        yield "These dollars are for capacity alone. They leave out what a new unit costs to build and run, and energy."
    accredited = found.tables["accredited_changes"]
    units = accredited.groupby(["technology", "nameplate_mw"], sort=False)
    told = []
    for _, rows in itertools.islice(units, _MOST_TOLD):
        seasons = rows.drop_duplicates("season").to_dict("records")
        counts = [f"{megawatts(row['accredited_mw'])} in {row['season']}" for row in seasons]
        unit = f"{megawatts(seasons[0]['nameplate_mw'])} of {seasons[0]['technology']}"
        told.append(f"{unit} count as {joined(counts, len(counts))}.")
    if told:
        yield f"Accreditation is assumed for a whole class. {' '.join(told)}"


def _failures(found: SweptFigures) -> Iterator[str]:
    if failed := len(found.tables["failures"]):
        count = len(found.scenarios)
        yield f"Scenarios cleared: {count - failed:,} of {count:,}. The rest are left out, and the warnings say why."


def _has_more_what_ifs(found: SweptFigures) -> bool:
    return len(found.what_ifs) == MOST_COMPARED < len(found.scenarios.undrawn())


def _without_ranges(found: SweptFigures) -> Iterator[str]:
    """Which figures rest on assumed offers, and yet have no range."""
    if not found.ranges:
        return
    lacking = []
    for group in found.groups:
        if found.ranges.dollars("mean_acp", "", group.name).low is None:
            family, *_ = found.scenarios.locate(int(group.numbers[0]))
            if not draws_the_stack(found.inputs, family):  # or else its spread holds the doubt about offers
                lacking.append(group.name)
    if lacking:
        yield f"The means and percentiles of {joined(lacking)} have no likely range. Sweep them apart to get one."
    if _has_more_what_ifs(found):
        yield f"Only the first {MOST_COMPARED} what-ifs have a likely range. Sweep the others apart to get theirs."


def _assumptions(found: SweptFigures) -> Iterator[str]:
    inputs = found.inputs
    if _has_more_what_ifs(found):
        yield f"The first {MOST_COMPARED} what-ifs are set beside the base case. The zones and parties tables have all."
    if found.ranges:
        yield LIKELY
    if found.ranges and found.groups:
        yield "Chances, and the percentiles in the charts, are those of the case's own stack."
    if found.has_contracts:
        yield "Bills count contracts. The parties table has only what MISO settles."
    yield "Offers stay as they are unless a scenario changes them, so nobody answers a price with another offer."
    changes = {row.change for family in found.scenarios.families for row in family.rows}
    loads = {change for change in changes if change.moves_curves}
    has_curves = inputs.settings.demand == "curves"
    if has_curves and any(map(changes_prmr, changes - loads)):
        yield "Where a peak or a PRMR is changed in its own table, the curves do not follow it."
    if has_curves and loads:
        yield "Where load or the PRM changes, each curve's MW stretch with its Initial PRMR."
    if any(change.move_lcr == "no" for change in loads) and (inputs.tables["zones"]["lcr_mw"] > 0).any():
        yield "Each LCR stays as it is when load or the PRM changes, unless the row says that it moves."
    if any(change.is_of_load for change in loads) and found.what_ifs and len(inputs.tables["customers"]):
        yield "Sales by state do not follow load. To move them, change the sales in the customers table."


def _percentile_charts(found: SweptFigures) -> Iterator[Chart]:
    """For each season, a line through the percentiles of each group."""
    levels = np.linspace(0, 100, 51)
    groups = found.groups[:_MOST_CHARTED_GROUPS]
    for season in found.seasons if groups else ():
        series = {
            group.name: (levels.tolist(), percentiles(season.acp[group.numbers], levels, group.weights).tolist())
            for group in groups
        }
        title = f"Spread of the ACP in {season.name}"
        if len(groups) == 1:
            title += f": {groups[0].name}"
        elif len(found.groups) > len(groups):
            title += f", for the first {len(groups)} of {len(found.groups):,} groups"
        yield lines(title, "Percentile", "$/MW-day, load-weighted", series)
