"""The part of the forecast's memo that is a party's own: its position, its trades, its quotes and its offer."""

from collections.abc import Iterator

import pandas as pd

from pra.auction.case.period import period_of
from pra.planning.decisions.offer.costs import OFFER_PRICE
from pra.planning.forecast.forecast import Forecast
from pra.planning.forecast.offer import CONDUCT_TEST, FLAGGED, NOT_TESTED, OFFER_CAP
from pra.planning.forecast.party import ALL_SEASONS
from pra.planning.forecast.purchases import TAKE
from pra.report.document.model import Block, Column, Heading, Table, Text
from pra.report.document.rounding import counted, dollars, joined, megawatts, more_or_less, price_span
from pra.report.document.units import ROUNDED_USD
from pra.report.phrases import bill_in_words, capitalized
from pra.tables.results import MW, PRICE
from pra.tables.words import rounded_mw, usd

_MOST_TRADES = 12
_MOST_QUOTES = 8
_MOST_UNITS = 10
_SURE_TO_CLEAR_PCT = 95.0
_MORE_OFTEN_POINTS = 5.0


def leading(found: Forecast) -> Iterator[str]:
    if found.question.party is None:
        return
    yield f"{_position(found)} {_bill(found)}"
    yield _recommendation(found)


def _whole_period(found: Forecast) -> pd.Series:
    return found.tables["bills"].iloc[-1]


def _position(found: Forecast) -> str:
    seasons = found.tables["bills"].iloc[:-1]
    row = seasons.loc[seasons["p50_net_mw"].idxmin()]
    net_mw = row["p50_net_mw"]
    low_mw = row["p10_net_mw"]
    high_mw = row["p90_net_mw"]
    party = found.question.party
    when = row["season"]
    if net_mw < 0:
        most = "shortest" if len(seasons) > 1 else "short"
        return f"After clearing, {party} is {most} in {when}, by {megawatts(-net_mw, -high_mw, -low_mw)}."
    least = ", its thinnest season" if len(seasons) > 1 else ""
    return f"After clearing, {party} is long by {megawatts(net_mw, low_mw, high_mw)} in {when}{least}."


def _bill(found: Forecast) -> str:
    whole = _whole_period(found)
    period = period_of(found.central.inputs.auctions)
    median = whole["p50_bill_usd"]
    low = whole["p10_bill_usd"]
    high = whole["p90_bill_usd"]
    if median < 0:
        return f"For {period} it is paid {dollars(-median, -high, -low)}, net."
    return f"Its net bill for {period} is {dollars(median, low, high)}."


def _recommendation(found: Forecast) -> str:
    trades = found.tables["purchases"]
    trades = trades[trades["buy_mw"] != 0]
    if not len(trades):
        return "No trade ahead would make its worst bills any better, so it need make none."
    row = trades.loc[(trades["buy_mw"] * trades["mean_acp"]).abs().idxmax()]
    verb, limit = ("buy", "up to") if row["buy_mw"] > 0 else ("sell", "no less than")
    first = (
        f"It should {verb} {megawatts(abs(row['buy_mw']))} ahead in {row['zone']} for {row['season']}, at {limit} "
        f"{_rounded_price(row['walk_away_usd_mw_day'])} per MW-day"
    )
    more = f", and make {counted(len(trades) - 1, 'other trade')}" if len(trades) > 1 else ""
    whole = _whole_period(found)
    before = bill_in_words(whole["worst_tenth_bill_usd"])
    after = bill_in_words(whole["worst_tenth_bill_with_usd"])
    effect = f"At the mean price, that takes the worst tenth of its bills from {before} to {after}."
    if whole["worst_tenth_bill_with_usd"] > whole["worst_tenth_bill_usd"] + 1:
        effect += " That is worse, because its seasons offset one another, so trade only at a better price."
    return f"{first}{more}. {effect}"


def _rounded_price(price: float) -> str:
    return usd(price) if abs(price) < 10 else f"${price:,.0f}"


def trades(found: Forecast) -> Iterator[Block]:
    if not len(found.tables["purchases"]):
        return
    rows = found.tables["purchases"].merge(found.tables["position"], on=["season", "zone"])
    rows["season"] = rows["season"].map(capitalized)
    rows["range"] = [
        f"{low:+,.0f} to {high:+,.0f}" if round(low) != round(high) else ""
        for low, high in zip(rows["p10_net_mw"], rows["p90_net_mw"], strict=True)
    ]
    largest = (rows["buy_mw"] * rows["mean_acp"]).abs().sort_values(ascending=False, kind="stable").index
    rows = rows.loc[[*sorted(largest[:_MOST_TRADES]), *largest[_MOST_TRADES:]]]
    weight = found.question.tail_weight
    yield Heading("What to buy or sell ahead")
    yield (
        f"The walk-away price puts a weight of {weight:.0%} on the worst tenth of the bills, and the rest on their "
        "mean. That weight is a choice, and with none the MW are worth just the mean price. Trading at the mean price "
        "leaves the mean bill as it is. At the walk-away prices, it is "
        f"{more_or_less(_whole_period(found)['premium_usd'])} with no trade."
    )
    yield Table.of(
        "Position after clearing, and the trade that hedges it",
        rows,
        {
            "season": Column("Season"),
            "zone": Column("Zone"),
            "net_mw": Column("MW long or short", MW, 0, signed=True),
            "range": Column("Likely range"),
            "buy_mw": Column("MW to buy or sell", MW, 1, signed=True),
            "mean_acp": Column("Mean price", PRICE, 0),
            "walk_away_usd_mw_day": Column("Walk-away price", PRICE, 0),
        },
        [
            "A plus is long, or a purchase. Prices are in $/MW-day. A trade is sized for the draws with high prices, "
            "and is smaller where the bill moves less than the position suggests."
        ],
    ).first(_MOST_TRADES)
    yield from _quotes(found.tables["quotes"])


def _quotes(quotes: pd.DataFrame) -> Iterator[Block]:
    if not len(quotes):
        return
    taken = quotes[quotes["verdict"] == TAKE]
    if len(taken):
        yield f"Take {len(taken)} of the {counted(len(quotes), 'quote')}. They count toward any MW to buy above."
    else:
        yield "No quote is worth taking."
    seasons = [capitalized("all seasons" if season == ALL_SEASONS else season) for season in quotes["season"]]
    yield Table.of(
        "The quotes",
        quotes.assign(season=seasons, verdict=quotes["verdict"].map(capitalized)),
        {
            "season": Column("Season"),
            "zone": Column("Zone"),
            "price_usd_mw_day": Column("Asked", PRICE),
            "walk_away_usd_mw_day": Column("Worth", PRICE, 0),
            "verdict": Column("Verdict"),
            "take_mw": Column("MW to take", MW, 1),
            "change_mean_bill_usd": Column("Mean bill", ROUNDED_USD, signed=True),
            "change_worst_tenth_bill_usd": Column("Worst tenth", ROUNDED_USD, signed=True),
        },
        ["The last two columns are what taking the quote would change. None is taken beyond the MW to buy."],
    ).first(_MOST_QUOTES)


def offer(found: Forecast) -> Iterator[Block]:
    rows = found.tables["offer"]
    checks = found.tables["offer_checks"]
    if not len(rows):
        return
    yield Heading("The offer")
    yield " ".join(_how_it_was_made(checks))
    yield from _may_not_clear(checks)
    yield from _clears_more_often(checks)
    units = rows.groupby("resource", sort=False)
    seasons = [auction.season for auction in found.central.inputs.auctions]
    largest_first = units["mw"].sum().sort_values(ascending=False, kind="stable").index
    yield Table(
        "The MW to offer, and their price in $/MW-day",
        [Column("Unit"), *(Column(capitalized(season)) for season in seasons)],
        [[name, *(_terms(units.get_group(name), season) for season in seasons)] for name in largest_first],
    ).first(_MOST_UNITS, "the offer table")
    choices = found.coming.choices
    yield Text(
        f"MW are rounded down to steps of {choices.offer_step_mw:g} MW, with at most "
        f"{counted(int(choices.offer_most_segments), 'segment')} for a unit. MISO's limits of 0.1 MW and five segments "
        "are recalled and unconfirmed, so both are settings. Check them before you submit. The position and the "
        "bills take the units at the prices that the case gives them.",
        "note",
    )


def _may_not_clear(checks: pd.DataFrame) -> Iterator[str]:
    raised = checks["highest_price_usd_mw_day"] > checks["case_price_usd_mw_day"]
    at_risk = checks[raised & (checks["clears_pct"] < _SURE_TO_CLEAR_PCT)]
    if not len(at_risk):
        return
    worst = at_risk[at_risk["season"] == at_risk.loc[at_risk["clears_pct"].idxmin(), "season"]]
    yield (
        f"Some prices are above those in the case, so up to {megawatts(worst['offered_mw'].sum())} fail to clear in "
        f"{100 - worst['clears_pct'].min():.0f}% of the {worst['season'].iloc[0]} draws, which the position does not "
        "show. A unit that will stay whether or not it clears avoids no cost, and does best to ask $0."
    )


def _clears_more_often(checks: pd.DataFrame) -> Iterator[str]:
    gained_pct = checks["clears_pct"] - checks["case_clears_pct"]
    if not (gained_pct >= _MORE_OFTEN_POINTS).any():
        return
    row = checks.loc[gained_pct.idxmax()]
    yield (
        f"The position takes {row['resource']} at its {usd(row['case_price_usd_mw_day'])} in the case, where it clears "
        f"in full in {row['case_clears_pct']:.0f}% of the {row['season']} draws. At the price in this offer, it "
        f"clears in about {row['clears_pct']:.0f}%."
    )


def units_in_doubt(found: Forecast) -> Iterator[str]:
    """A trade that is sized between two outcomes fits neither."""
    offers = found.central.inputs.tables["offers"]
    party = found.question.party
    own = [doubt for doubt in found.central.doubts if party in set(offers["participant"][doubt.records(offers)])]
    if own:
        most_mw = max(abs(doubt.with_mw - doubt.without_mw) for doubt in own)
        yield (
            f"Its own position moves by up to {megawatts(most_mw)} with what becomes of "
            f"{joined(list(dict.fromkeys(doubt.resource for doubt in own)), 4)}. The trades lie between the outcomes, "
            "and the offer takes the likelier one. Run the forecast again once that is known."
        )


def _terms(unit: pd.DataFrame, season: str) -> str:
    rows = unit[unit["season"] == season]
    if not len(rows):
        return ""
    total = rounded_mw(rows["mw"].sum(), 3).removesuffix(" MW")
    priced = rows.loc[rows["kind"] == "offer", "price_usd_mw_day"]
    if not len(priced):
        return f"{total}, {'self-scheduled' if (rows['kind'] == 'self_schedule').any() else 'in a plan'}"
    return f"{total} at {price_span(priced.min(), priced.max())}"


def _how_it_was_made(checks: pd.DataFrame) -> Iterator[str]:
    def units(column: str, value: str) -> list[str]:
        return list(dict.fromkeys(checks.loc[checks[column] == value, "resource"]))

    yield "Each unit is offered at its cost, as far as the offer cap and the conduct test allow."
    if held := units("set_by", CONDUCT_TEST):
        dearest = checks.loc[checks["set_by"] == CONDUCT_TEST, "cost_usd_mw_day"].max()
        yield (
            f"The test holds {joined(held, 4)} below cost, which reaches {usd(dearest)} per MW-day. To ask more, "
            "get a reference level for the unit from the market monitor before the auction."
        )
    if capped := units("set_by", OFFER_CAP):
        yield f"The offer cap holds {joined(capped, 4)} below cost."
    priced = checks[checks["set_by"] != "kind"]
    if uncosted := list(dict.fromkeys(priced.loc[priced["cost_source"] == OFFER_PRICE, "resource"])):
        yield f"No cost is stated for {joined(uncosted, 4)}, so the price in the case stands in for it."
    if untested := units("conduct_test", NOT_TESTED):
        yield f"These rules give {joined(untested, 4)} no reference level, so the test says nothing of that price."
    if flagged := units("conduct_test", FLAGGED):
        yield f"The conduct test still flags {joined(flagged, 4)}, for accredited MW that are not offered."
    elif not untested:
        yield "The offer passes the conduct test."
