"""A party's rows of a forecast: its position, its bills, what to trade ahead, its quotes and its offer."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from pra.arrays import Floats
from pra.auction.settlement.positions import Position
from pra.planning.forecast.central import Central
from pra.planning.forecast.next_year import NextYear
from pra.planning.forecast.offer import offer_to_submit
from pra.planning.forecast.outcomes import SeasonDraws
from pra.planning.forecast.purchases import (
    Aversion,
    Exposure,
    Purchase,
    Quote,
    judge_quotes,
    purchases,
    worst_tenth_usd,
)
from pra.planning.scenarios.statistics import cents

ALL_SEASONS = "all"
_TABLES = ("position", "bills", "purchases", "quotes", "offer", "offer_checks")
_MW_DECIMALS = 6
Row = Sequence[object]


def party_rows(
    central: Central, coming: NextYear, seasons: Sequence[SeasonDraws], party: str | None, tail_weight: float
) -> dict[str, list[Row]]:
    rows: dict[str, list[Row]] = {name: [] for name in _TABLES}
    if party is None:
        return rows
    aversion = Aversion(tail_weight)
    step_mw = coming.choices.offer_step_mw
    exposures = []
    hedged_usd = []
    premiums_usd = []
    to_buy_mw = {}
    for season in seasons:
        assert season.position is not None and season.bill_usd is not None and season.lcr_headroom_mw is not None
        auction = season.auction
        exposure = Exposure(
            season=auction.season,
            days=auction.days,
            zones=auction.zones.names,
            acp=season.acp,
            net_mw=season.position.net_mw,
            bill_usd=season.bill_usd,
        )
        has_mw = np.any([mw.any(axis=0) for mw in season.position], axis=0)
        zones = sorted({*np.flatnonzero(has_mw).tolist(), *auction.offers.zone[auction.offers.participant == party]})
        for zone in zones:
            position = Position(*(mw[:, zone] for mw in season.position))
            figures = _position(position, season.lcr_headroom_mw[:, zone])
            rows["position"].append((auction.season, auction.zones.names[zone], *figures))
        trades = purchases(exposure, zones, aversion, step_mw)
        with_usd = exposure.bill_usd + sum(trade.change_usd for trade in trades)
        premium_usd = sum(trade.buy_mw * (trade.walk_away - trade.mean_acp) for trade in trades) * auction.days
        rows["purchases"] += [_purchase(exposure, trade, with_usd) for trade in trades]
        net_mw = np.percentile(exposure.net_mw.sum(axis=1), [10, 50, 90]).round(_MW_DECIMALS) + 0.0
        rows["bills"].append((auction.season, *_bills(exposure.bill_usd, with_usd, premium_usd), *net_mw))
        short_mw = sum(map(exposure.short_mw, zones))
        to_buy_mw[auction.season] = max(sum(max(trade.buy_mw, 0.0) for trade in trades), short_mw)
        exposures.append(exposure)
        hedged_usd.append(with_usd)
        premiums_usd.append(premium_usd)
    whole_usd = np.sum([exposure.bill_usd for exposure in exposures], axis=0)
    whole = _bills(whole_usd, np.sum(hedged_usd, axis=0), sum(premiums_usd))
    rows["bills"].append((ALL_SEASONS, *whole, math.nan, math.nan, math.nan))
    rows["quotes"] += _quotes(coming, exposures, to_buy_mw, aversion)
    offer, checks = offer_to_submit(central.inputs, party, central.doubts, coming.choices)
    rows["offer"] += offer
    drawn = {exposure.season: exposure for exposure in exposures}
    for check in checks:
        acp = drawn[check.season].acp[:, drawn[check.season].zones.index(check.zone)]
        prices = (check.highest_price, check.price_in_case)
        rows["offer_checks"].append((*check, *(round(100 * float(np.mean(acp >= price)), 9) for price in prices)))
    return rows


def _position(position: Position, headroom_mw: Floats) -> Floats:
    """The parts come from the middle draw, or the middle two, so that they add up to the median."""
    net_mw = position.net_mw
    order = net_mw.round(_MW_DECIMALS).argsort(kind="stable")
    middle = order[(len(order) - 1) // 2 : len(order) // 2 + 1]
    figures = [
        position.required_mw[middle].mean(),
        position.own_mw[middle].mean(),
        position.bought_mw[middle].mean(),
        net_mw[middle].mean(),
        np.median(headroom_mw),
        *np.percentile(net_mw, [10, 90]),
        *np.percentile(headroom_mw, [10, 90]),
    ]
    return np.round(figures, _MW_DECIMALS) + 0.0


def _bills(bill_usd: Floats, with_usd: Floats, premium_usd: float) -> Floats:
    without = [bill_usd.mean(), *np.percentile(bill_usd, [10, 50, 90]), worst_tenth_usd(bill_usd)]
    return cents(np.array([*without, *np.percentile(with_usd, [10, 90]), worst_tenth_usd(with_usd), premium_usd]))


def _purchase(exposure: Exposure, trade: Purchase, with_usd: Floats) -> Row:
    both = exposure.bill_usd, with_usd
    bills_usd = [
        *(bill_usd.mean() for bill_usd in both),
        *(np.percentile(bill_usd, 90) for bill_usd in both),
        *map(worst_tenth_usd, both),
    ]
    walk_away, mean_acp = np.round([trade.walk_away, trade.mean_acp], 9)
    return exposure.season, trade.zone, trade.buy_mw, walk_away, *cents(np.array(bills_usd)), mean_acp


def _quotes(
    coming: NextYear, exposures: Sequence[Exposure], to_buy_mw: dict[str, float], aversion: Aversion
) -> Iterator[Row]:
    table = coming.tables["quotes"]
    every_season = [exposure.season for exposure in exposures]
    quotes = [
        Quote([season] if season else every_season, zone, price, math.inf if math.isnan(most_mw) else most_mw)
        for season, zone, price, most_mw in zip(
            table["season"], table["zone"], table["price_usd_mw_day"], table["mw"], strict=True
        )
    ]
    for judged in sorted(judge_quotes(exposures, to_buy_mw, quotes, aversion, coming.choices.offer_step_mw)):
        record = judged.number
        yield (
            table["season"][record] or ALL_SEASONS,
            table["zone"][record],
            table["price_usd_mw_day"][record],
            table["mw"][record],
            judged.verdict,
            judged.take_mw,
            round(judged.walk_away, 9),
            round(judged.mean_acp, 9),
            *cents(np.array([judged.mean_change_usd, judged.worst_tenth_change_usd])),
        )
