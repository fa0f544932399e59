"""The memo on next year's auction: the prices, the position, what to do, and what could go wrong."""

from collections.abc import Iterator

import pandas as pd

from pra.auction.case.period import period_of
from pra.planning.forecast import basis
from pra.planning.forecast.forecast import Forecast
from pra.planning.forecast.party import ALL_SEASONS
from pra.planning.forecast.tables import TABLES
from pra.planning.forecast.uncertainty import CAUSES, INITIAL_PRMR, LCR_CIL_CEL, OFFERED_MW
from pra.report.answer import Answer
from pra.report.document.charts import Chart, fan
from pra.report.document.model import Block, Column, Document, Heading, Table, Text
from pra.report.document.rounding import dollars, joined, megawatts, price, price_span
from pra.report.phrases import capitalized, zone_list
from pra.report.planning import forecast_advice as advice
from pra.tables.results import MW, PERCENT, PRICE
from pra.tables.run import Run
from pra.tables.words import usd

_CAUSES = dict(zip(CAUSES, ("Load", "Supply", "Zonal limits", "Others' offer prices"), strict=True))
_FIGURES = {
    OFFERED_MW: "the MW that the System will offer",
    INITIAL_PRMR: "Initial PRMR",
    LCR_CIL_CEL: "the zonal limits",
}
_WORTH_TELLING_PCT = 5.0
"""A smaller chance, or a smaller narrowing of the band, is left to the tables."""
_MOST_CHANGES = 8


def word_forecast(found: Forecast, run: Run) -> Answer:
    zone = _home_zone(found)
    prices = found.tables["seasons"] if zone is None else found.tables["prices"].query("zone == @zone")
    party = found.question.party
    year = found.coming.name
    document = Document(
        title=f"What should {party} do about the {year} auction?" if party else f"Where will the {year} auction clear?",
        subtitle=f"A forecast from {found.last.settings.name}.",
        answer=[_dearest_season(prices, zone), *advice.leading(found), *_what_would_narrow_it(found)],
        cautions=[*found.cautions, _how_to_read(found)],
        chart=_fan(prices, zone),
        table=_by_season(found, prices, zone),
        details=[*advice.trades(found), *advice.offer(found), *_what_could_go_wrong(found)],
        assumed=list(_assumed(found)),
        warnings=found.warnings,
    )
    return Answer(
        document=document,
        tables=found.tables,
        declared=TABLES,
        cases=[found.last, found.central.inputs],
        parties=[party] if party else [],
        reveals=_reveals(found),
        charts=list(_zone_fans(found)),
        facts={"Seed": str(found.question.seed), "Draws": str(found.question.draws)},
        run=run,
    )


def _reveals(found: Forecast) -> list[str]:
    tables = found.coming.tables
    if any(len(tables[name]) for name in ("own_offers", "own_units", "own_load", "quotes", "contracts")):
        return ["It rests on a party's own figures for the coming year."]
    return []


def _home_zone(found: Forecast) -> str | None:
    """Where the party has the most load or, with none, the most supply."""
    position = found.tables["position"]
    if not len(position):
        return None
    sizes = position.groupby("zone", sort=False)[["requirement_mw", "own_mw"]].sum()
    return str(sizes.sort_values(["requirement_mw", "own_mw"], ascending=False).index[0])


def _place(zone: str | None) -> str:
    return f"in {zone}" if zone else "across the System"


def _dearest_season(prices: pd.DataFrame, zone: str | None) -> str:
    row = prices.iloc[int(prices["p50_acp"].argmax())]
    band = price_span(row["p10_acp"], row["p90_acp"])
    median = price(row["p50_acp"], row["p10_acp"], row["p90_acp"]).split(" (")[0]
    dearest = ", the dearest season," if len(prices) > 1 else ""
    likely = f" (likely {band})" if " to " in band else ""
    return (
        f"{capitalized(row['season'])}{dearest} should clear near {median} per MW-day {_place(zone)}{likely}, "
        f"against {usd(row['last_acp'])} in the case that it starts from."
    )


def _what_would_narrow_it(found: Forecast) -> Iterator[str]:
    """The figure that takes the most off a season's band, in dollars for a MW."""
    rows = found.tables["narrowing"]
    days = {auction.season: auction.days for auction in found.central.inputs.auctions}
    rows = rows[rows["narrower_pct"] >= _WORTH_TELLING_PCT]
    if not len(rows):
        if (found.tables["seasons"]["p90_acp"] > found.tables["seasons"]["p10_acp"]).any():
            yield "No single figure that can be known before the auction would narrow these ranges by much."
        return
    saved = (rows["band_usd_mw_day"] - rows["known_band_usd_mw_day"]) * rows["season"].map(days)
    row = rows.loc[saved.idxmax()]
    figure = _FIGURES.get(row["figure"], f"what becomes of {row['figure']}")
    if row["figure"] == OFFERED_MW and found.coming.of_season("offered_mw", row["season"]) is not None:
        figure = "how far the final offered MW will lie from the figure that was given"
    yield f"The range would narrow most, by {row['narrower_pct']:.0f}% in {row['season']}, on knowing {figure}."


def _how_to_read(found: Forecast) -> str:
    return (
        f"A likely range holds 80% of {found.question.draws:,} draws. They come from our own model, which rests on "
        "few past seasons, so a real price can fall outside it more often than one time in five."
    )


def _fan(prices: pd.DataFrame, zone: str | None) -> Chart:
    return fan(
        f"The price {_place(zone)}, by season",
        "$/MW-day",
        [capitalized(season) for season in prices["season"]],
        middle=prices["p50_acp"].tolist(),
        low=prices["p10_acp"].tolist(),
        high=prices["p90_acp"].tolist(),
        beside={"Last year": prices["last_acp"].tolist()},
        joined=False,
    )


def _zone_fans(found: Forecast) -> Iterator[Chart]:
    for season, rows in found.tables["prices"].groupby("season", sort=False):
        yield fan(
            f"Each zone's price in {season}",
            "$/MW-day",
            rows["zone"].tolist(),
            middle=rows["p50_acp"].tolist(),
            low=rows["p10_acp"].tolist(),
            high=rows["p90_acp"].tolist(),
            beside={"Last year": rows["last_acp"].tolist()},
            joined=False,
        )


def _by_season(found: Forecast, prices: pd.DataFrame, zone: str | None) -> Table:
    decimals = 0 if prices["p10_acp"].min() >= 5 else 2
    columns = {
        "season": Column("Season"),
        "last_acp": Column("Last year", PRICE),
        "p50_acp": Column("Median", PRICE, decimals),
        "p10_acp": Column("Likely low", PRICE, decimals),
        "p90_acp": Column("Likely high", PRICE, decimals),
        "shortage_pct": Column("Chance of a shortage", PERCENT, 0),
    }
    notes = ["A shortage is a zone below its LCR or CIL, or a sub-region below its Initial PRMR."]
    if zone is None:
        columns["separation_pct"] = Column("Chance that a zone separates", PERCENT, 0)
        notes.append("Each zone counts by its Initial PRMR. The chances are that it happens anywhere.")
    else:
        prices = prices.merge(found.tables["bills"][["season", "p50_net_mw"]], on="season")
        columns["p50_net_mw"] = Column("MW long or short", MW, 0, signed=True)
        notes.append("The MW are the position after clearing, over all zones.")
    title = f"Prices {_place(zone)}, in $/MW-day"
    return Table.of(title, prices.assign(season=prices["season"].map(capitalized)), columns, notes)


def _what_could_go_wrong(found: Forecast) -> Iterator[Block]:
    yield Heading("What could go wrong")
    bills = found.tables["bills"]
    if len(bills):
        worst_usd = bills.loc[bills["season"] == ALL_SEASONS, "worst_tenth_bill_usd"].iloc[-1]
        period = period_of(found.central.inputs.auctions)
        outcome = f"a credit of only {dollars(-worst_usd)}" if worst_usd < 0 else dollars(worst_usd)
        yield f"With no trade ahead, the worst tenth of the draws brings the bill for {period} to {outcome} on average."
    yield from advice.units_in_doubt(found)
    yield from _local_shortages(found)
    yield from _separation(found)
    yield from _thin_headroom(found)
    drivers = found.tables["drivers"].pivot(index="season", columns="cause", values="share_pct")
    seasons = found.tables["seasons"].merge(drivers.reset_index(), on="season")
    yield Table.of(
        "What the spread of the System's price comes from",
        seasons.assign(season=seasons["season"].map(capitalized)),
        {
            "season": Column("Season"),
            "last_margin_pct": Column("Margin last year", PERCENT, 1),
            "margin_pct": Column("Central margin", PERCENT, 1),
            **{cause: Column(heading, PERCENT, 0) for cause, heading in _CAUSES.items()},
        },
        ["The margin is the MW offered above Initial PRMR. The last four columns are shares of the spread."],
    )


def _local_shortages(found: Forecast) -> Iterator[str]:
    prices = found.tables["prices"]
    local = set(found.central.inputs.tables["zones"]["zone"])
    sentences = []
    for season, rows in prices[prices["zone"].isin(local)].groupby("season", sort=False):
        highest_pct = rows["shortage_pct"].max()
        if highest_pct >= _WORTH_TELLING_PCT:
            zones = rows.loc[rows["shortage_pct"].round() == round(highest_pct), "zone"].tolist()
            sentences.append(f"{highest_pct:.0f}% for {zone_list(zones)} in {season}")
    if sentences:
        chances = f"The highest chance of a shortage is {joined(sentences)}."
        if found.central.inputs.settings.demand == "curves":
            chances += " That counts a sub-region which clears just below its Initial PRMR, at a price far below CONE."
        yield chances
    else:
        yield f"No zone has as much as a {_WORTH_TELLING_PCT:.0f}% chance of a shortage in any season."


def _separation(found: Forecast) -> Iterator[str]:
    own = found.tables["position"][["season", "zone"]].merge(found.tables["prices"])
    if len(own) and own["separation_pct"].max() >= _WORTH_TELLING_PCT:
        row = own.loc[own["separation_pct"].idxmax()]
        yield (
            f"The price in {row['zone']} separates from the system price in {row['separation_pct']:.0f}% of the "
            f"{row['season']} draws. MW that are bought in another zone then hedge it less."
        )


def _thin_headroom(found: Forecast) -> Iterator[str]:
    position = found.tables["position"].dropna(subset="lcr_headroom_mw")
    if len(position):
        row = position.loc[position["p10_lcr_headroom_mw"].idxmin()]
        headroom = megawatts(row["lcr_headroom_mw"], row["p10_lcr_headroom_mw"], row["p90_lcr_headroom_mw"])
        yield (
            f"Of its zones, {row['zone']} comes nearest to its LCR, with headroom of {headroom} in {row['season']}. "
            "Below zero, the zone is short and pays a price set by CONE."
        )


def _assumed(found: Forecast) -> Iterator[Block]:
    rows = found.tables["basis"]
    is_change = rows["probability_pct"].notna() & (rows["sd_source"] == "")
    yield Table(
        "What was given, carried over or drawn",
        [Column("Figure"), Column("Basis"), Column("Standard deviation, or chance")],
        [_basis_row(figure, own) for figure, own in rows[~is_change].groupby("figure", sort=False)],
        ["A figure that is drawn is centred on last year's, moved as the figures that are given require."],
    )
    if changes := list(_supply_changes(found)):
        yield f"The listed supply changes are {joined(changes, _MOST_CHANGES)}."
    notes = []
    if any(found.coming.of_season("offered_mw", auction.season) is None for auction in found.last.auctions):
        notes.append("Where no offered MW are given, others' supply keeps last year's margin, plus any listed changes.")
    if len(found.last.tables["posted_points"]) or len(found.central.inputs.tables["posted_points"]):
        whose = "your own list of past auctions" if found.history.line_is_users else "MISO's past auctions"
        if found.coming.choices.offer_stack == "history":
            notes.append(f"Others' offer prices lie on a line fitted to {whose}.")
    if found.central.own_parties:
        notes.append(f"The units and load of {joined(found.central.own_parties, 4)} do not move with the market's.")
    notes.append(f"A purchase moves no auction price. The draws have seed {found.question.seed}.")
    yield Text(" ".join(notes), "note")


def _supply_changes(found: Forecast) -> Iterator[str]:
    """Each resource once, with its largest change in any season."""
    for name, rows in found.coming.tables["supply_changes"].frame().groupby("resource", sort=False):
        row = rows.loc[rows["mw"].abs().idxmax()]
        size = megawatts(abs(row["mw"]))
        if rows["mw"].nunique() > 1:
            size = f"up to {size}"
        if rows["technology"].fillna("").any():
            size += " of nameplate"
        change = f"a {'loss' if row['mw'] < 0 else 'gain'} of {size} at {name}"
        yield change if row["probability_pct"] == 100 else f"{change} (with a chance of {row['probability_pct']:g}%)"


def _basis_row(figure: str, rows: pd.DataFrame) -> list[str]:
    def by_season(texts: list[str]) -> str:
        if len(set(texts)) == 1:
            return texts[0]
        seasons_of = {text: [s for s, t in zip(rows["season"], texts, strict=True) if t == text] for text in texts}
        return "; ".join(f"{text} in {joined(seasons)}" for text, seasons in seasons_of.items() if text)

    spreads = [
        "" if pd.isna(percent) else f"{percent:.{0 if percent >= 10 else 1}f}%, {_source(source)}"
        for percent, source in zip(rows["sd_pct"].fillna(rows["probability_pct"]), rows["sd_source"], strict=True)
    ]
    return [figure, capitalized(by_season(rows["basis"].tolist())), by_season(spreads)]


def _source(source: str) -> str:
    return source if source in (basis.GIVEN, basis.ASSUMED) else f"from {source}"
