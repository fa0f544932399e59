"""What the spread comes from. Each answer is found by drawing again with one part of the model held still."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pra.arrays import Floats
from pra.planning.forecast.supply import Doubt
from pra.planning.forecast.uncertainty import CAUSES, INITIAL_PRMR, LCR_CIL_CEL, OFFERED_MW, DrawnRow

Held = frozenset[int]
"""The rows of the scenario table that stay at their medians."""
Prices = Callable[[Held], Floats]
"""The System's price by draw and season, with those rows held. A draw that is no valid case has NaN."""
_MOST_DOUBTS = 3


class Driver(NamedTuple):
    season: str
    cause: str
    share_pct: float


class Narrowing(NamedTuple):
    season: str
    figure: str
    band: float
    known_band: float
    narrower_pct: float


def rows_of_causes(rows: Sequence[DrawnRow]) -> dict[str, Held]:
    return {cause: frozenset(i for i, row in enumerate(rows) if row.cause == cause) for cause in CAUSES}


def rows_of_figures(rows: Sequence[DrawnRow], doubts: Sequence[Doubt]) -> dict[str, Held]:
    """The figures that can be known before the auction. Others' offer prices never can."""
    largest_first = sorted(doubts, key=lambda doubt: -abs(doubt.with_mw - doubt.without_mw))
    resources = list(dict.fromkeys(doubt.resource for doubt in largest_first))[:_MOST_DOUBTS]
    held = {
        figure: frozenset(i for i, row in enumerate(rows) if row.figure == figure and row.is_random)
        for figure in (OFFERED_MW, INITIAL_PRMR, LCR_CIL_CEL, *resources)
    }
    return {figure: some for figure, some in held.items() if some}


def drivers(seasons: Sequence[str], causes: dict[str, Held], prices: Prices) -> Iterator[Driver]:
    """A cause's weight is the mean square by which holding it moves each draw's price.

    Prices are first brought within their 80% band, so that the shares explain the band and not the rare shortage.
    """
    for number, season in enumerate(seasons):
        drawn = prices(frozenset())[:, number]
        low, high = np.nanpercentile(drawn, [10, 90])
        if np.isclose(low, high):
            low = -np.inf
            high = np.inf
        moves = [prices(held)[:, number].clip(low, high) - drawn.clip(low, high) for held in causes.values()]
        weights = np.nansum(np.square(moves), axis=1).round(9)
        for cause, weight in zip(causes, weights, strict=True):
            yield Driver(season, cause, round(100 * weight / weights.sum(), 6) if weights.any() else 0.0)


def narrowing(
    seasons: Sequence[str], bands: Sequence[float], figures: dict[str, Held], prices: Prices
) -> Iterator[Narrowing]:
    """`bands` are from all the draws. The share by which each narrows is from those that are drawn again."""
    for number, (season, band) in enumerate(zip(seasons, bands, strict=True)):
        now = _band(prices(frozenset())[:, number])
        left = {figure: _band(prices(held)[:, number]) / now if now else 1.0 for figure, held in figures.items()}
        for figure in sorted(left, key=left.__getitem__):
            yield Narrowing(season, figure, band, round(band * left[figure], 6), round(100 * (1 - left[figure]), 6))


def _band(prices: Floats) -> float:
    low, high = np.nanpercentile(prices, [10, 90])
    return round(float(high - low), 6)
