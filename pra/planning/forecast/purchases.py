"""What to buy or sell ahead of the auction, and the price at which to walk away. A purchase moves no auction price."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pra.arrays import Floats
from pra.auction.case.tolerances import HALF_A_CENT
from pra.planning.decisions.risk import Risk
from pra.planning.forecast.offer import in_steps

TAKE = "take"
TOO_DEAR = "too dear"
NOT_NEEDED = "not needed"
_ENOUGH_OF_THE_SAVING = 0.5


@dataclass(frozen=True)
class Exposure:
    """One party in one season. The first axis of each array is the draw, and the second is the zone."""

    season: str
    days: int
    zones: Sequence[str]
    acp: Floats
    net_mw: Floats
    """Its position after clearing."""
    bill_usd: Floats

    def short_mw(self, zone: int) -> float:
        """The MW that it lacks, with each draw counted by its price, since those MW matter when the price is high."""
        acp = self.acp[:, zone]
        return -float(np.average(self.net_mw[:, zone], weights=acp if acp.any() else None))

    def worth_usd(self, zone: int, bought_mw: float) -> Floats:
        """What MW that were bought ahead take off its bill in each draw, before they are paid for."""
        return bought_mw * self.days * self.acp[:, zone]


@dataclass(frozen=True)
class Aversion:
    """The party judges its bill by (1 - tail weight) x the mean + tail weight x the mean of the worst tenth."""

    tail_weight: float

    def judged_usd(self, bill_usd: Floats) -> float:
        return (1 - self.tail_weight) * float(bill_usd.mean()) + self.tail_weight * worst_tenth_usd(bill_usd)

    def walk_away(self, bill_usd: Floats, worth_usd: Floats, mw_days: float) -> float:
        """The price at which a trade leaves the judged bill as it was. With no weight on the tail, the mean ACP.

        A party is 1 MW short for a day. The price is $10 nine times in ten, and otherwise $110:

        >>> acp = np.array([10.0] * 9 + [110.0])
        >>> [round(Aversion(weight).walk_away(acp, acp, mw_days=1.0), 6) for weight in (0.0, 0.2, 1.0)]
        [20.0, 38.0, 110.0]
        """
        return (self.judged_usd(bill_usd) - self.judged_usd(bill_usd - worth_usd)) / mw_days


def worst_tenth_usd(bill_usd: Floats) -> float:
    evenly = Risk(np.full(len(bill_usd), 1 / len(bill_usd)), weighted=False)
    return -float(evenly.worst_tail(-bill_usd))


class Purchase(NamedTuple):
    zone: str
    buy_mw: float
    walk_away: float
    mean_acp: float
    change_usd: Floats
    """What it does to the bill in each draw, if it is made at the mean ACP."""


def purchases(exposure: Exposure, zones: Sequence[int], aversion: Aversion, step_mw: float) -> list[Purchase]:
    """A trade in each of the party's zones. Each is priced with the others already made."""
    buy_mw = _sized(exposure, zones, step_mw)
    worth_usd = {zone: exposure.worth_usd(zone, buy_mw[zone]) for zone in zones}
    trades = []
    for zone in zones:
        mean_acp = float(exposure.acp[:, zone].mean())
        before_usd = exposure.bill_usd - sum(worth_usd[other] for other in zones if other != zone)
        walk_away = mean_acp
        if buy_mw[zone]:
            walk_away = aversion.walk_away(before_usd, worth_usd[zone], buy_mw[zone] * exposure.days)
        change_usd = worth_usd[zone].mean() - worth_usd[zone]
        trades.append(Purchase(exposure.zones[zone], buy_mw[zone], walk_away, mean_acp, change_usd))
    return trades


def _sized(exposure: Exposure, zones: Sequence[int], step_mw: float) -> dict[int, float]:
    """The trades that close the position, unless smaller ones do far more for the worst tenth of the bills.

    That happens in a zone that separates, where the Zonal Deliverability Benefit already gives back much of the price.
    """

    def saved_usd(buy_mw: dict[int, float]) -> float:
        worth_usd = sum((exposure.worth_usd(zone, mw) for zone, mw in buy_mw.items()), np.zeros(len(exposure.acp)))
        return worst_tenth_usd(exposure.bill_usd) - worst_tenth_usd(exposure.bill_usd - worth_usd + worth_usd.mean())

    closing_mw = {zone: _toward_zero(exposure.short_mw(zone), step_mw) for zone in zones}
    smaller_mw = {zone: _toward_zero(mw, step_mw) for zone, mw in _steadiest(exposure, closing_mw).items()}
    if saved_usd(smaller_mw) < 0:
        smaller_mw = dict.fromkeys(zones, 0.0)
    if saved_usd(closing_mw) >= _ENOUGH_OF_THE_SAVING * saved_usd(smaller_mw) - HALF_A_CENT:
        return closing_mw
    return smaller_mw


def _steadiest(exposure: Exposure, most_mw: dict[int, float]) -> dict[int, float]:
    """The part of each of these trades that leaves the bill with the least variance."""
    from scipy.optimize import lsq_linear

    worth_usd = np.array([exposure.worth_usd(zone, mw) for zone, mw in most_mw.items()]).T
    scale_usd = float(worth_usd.std(axis=0).max()) if most_mw else 0.0
    if scale_usd < HALF_A_CENT:
        return most_mw
    moves = (worth_usd - worth_usd.mean(axis=0)) / scale_usd
    bill_moves = (exposure.bill_usd - exposure.bill_usd.mean()) / scale_usd
    shares = lsq_linear(moves, bill_moves, bounds=(0.0, 1.0), method="bvls").x
    return {zone: mw * float(share) for (zone, mw), share in zip(most_mw.items(), shares, strict=True)}


def _toward_zero(mw: float, step_mw: float) -> float:
    return math.copysign(in_steps(abs(mw), step_mw), mw) + 0.0


class Quote(NamedTuple):
    seasons: Sequence[str]
    """It is for the same MW in each."""
    zone: str
    price: float
    most_mw: float
    """Infinite if it has no limit."""


class Judged(NamedTuple):
    number: int
    """The quote's place among those given."""
    verdict: str
    take_mw: float
    mean_acp: float
    walk_away: float
    mean_change_usd: float
    worst_tenth_change_usd: float


def judge_quotes(
    exposures: Sequence[Exposure],
    to_buy_mw: Mapping[str, float],
    quotes: Sequence[Quote],
    aversion: Aversion,
    step_mw: float,
) -> Iterator[Judged]:
    """Best value first, each with the better ones already taken, and never for more MW than the party has to buy.

    To buy more would be a bet on the price. A quote for several seasons is held to the season of least need.
    """
    by_season = {exposure.season: exposure for exposure in exposures}
    bills_usd = {exposure.season: exposure.bill_usd for exposure in exposures}
    needs_mw = dict(to_buy_mw)

    def worth_usd(quote: Quote, season: str, bought_mw: float) -> Floats:
        return by_season[season].worth_usd(by_season[season].zones.index(quote.zone), bought_mw)

    def days(quote: Quote) -> int:
        return sum(by_season[season].days for season in quote.seasons)

    def mean_acp(quote: Quote) -> float:
        return sum(float(worth_usd(quote, season, 1.0).mean()) for season in quote.seasons) / days(quote)

    for number, quote in sorted(enumerate(quotes), key=lambda pair: pair[1].price - mean_acp(pair[1])):
        need_mw = max(min(needs_mw[season] for season in quote.seasons), 0.0)
        take_mw = in_steps(min(need_mw, quote.most_mw), step_mw)
        if not take_mw:
            yield Judged(number, NOT_NEEDED, 0.0, mean_acp(quote), math.nan, 0.0, 0.0)
            continue
        before_usd = np.sum([bills_usd[season] for season in quote.seasons], axis=0)
        whole_worth_usd = np.sum([worth_usd(quote, season, take_mw) for season in quote.seasons], axis=0)
        walk_away = aversion.walk_away(before_usd, whole_worth_usd, take_mw * days(quote))
        after_usd = before_usd - whole_worth_usd + take_mw * days(quote) * quote.price
        is_taken = quote.price <= walk_away
        for season in quote.seasons if is_taken else ():
            needs_mw[season] -= take_mw
            bills_usd[season] = bills_usd[season] - worth_usd(quote, season, take_mw)
        yield Judged(
            number=number,
            verdict=TAKE if is_taken else TOO_DEAR,
            take_mw=take_mw if is_taken else 0.0,
            mean_acp=mean_acp(quote),
            walk_away=walk_away,
            mean_change_usd=float(after_usd.mean() - before_usd.mean()),
            worst_tenth_change_usd=worst_tenth_usd(after_usd) - worst_tenth_usd(before_usd),
        )
