"""Importance sampling: draw seasons that are likely to be short, and weight each by how much likelier it was made.

A focus makes a season likelier in proportion to the sum of exp(-tilt x margin) over its hours. The mean of that
sum has a closed form, because units fail independently, so the weights are exact and add no bias.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit, logsumexp

from pra.adequacy.simulation.outages import Failing
from pra.arrays import Flags, Floats, Ints

_PLAIN_SHARE = 0.1
"""The samples that have no focus. No weight can be above 1 over this."""
_AREAS_SHARE = 0.4
_TILT_RANGE, _BISECTIONS = (1.0, 3000.0), 8
"""The tilt times the place's peak load lies in this range."""


@dataclass(frozen=True)
class Focus:
    """On the shortages of one place: the pooled system, or an area."""

    share: float
    areas: Flags
    tilt: float
    """For each MW."""
    log_mean: float
    """The logarithm of the mean of the sum."""
    cumulative: Floats
    """The probability of each weather year, level and hour of being the one that is made tight, as a running sum."""
    out_rate: Floats
    """Each unit's chance of being out in that hour."""


@dataclass(frozen=True)
class Pins:
    """For each sample, the hour that is made tight, and its circumstances."""

    focus: Ints
    weather: Ints
    level: Ints
    hour: Ints


def build_foci(
    capacity_mw: Floats, load_mw: Floats, scales: Floats, probability: Floats, units: Failing, rarity: float
) -> list[Focus]:
    """The first is no focus at all. `rarity` is roughly the share of hours that are short at the target."""
    areas = load_mw.shape[1]
    peak_mw = load_mw.max(axis=(0, 2))
    places = [np.ones(areas, dtype=bool), *(np.eye(areas, dtype=bool) if areas > 1 else ())]
    shares = [1 - _PLAIN_SHARE - _AREAS_SHARE * (areas > 1), *[_AREAS_SHARE / areas] * (len(places) - 1)]
    wanted = -math.log(rarity) - 2  # the divergence at which a normal margin is short about half of the time
    foci: list[Focus] = []
    for place, share in zip(places, shares, strict=True):
        margin_mw = capacity_mw[:, None, place].sum(axis=2) - scales[:, None] * load_mw[:, None, place].sum(axis=2)
        tilting = _Tilting(place, margin_mw, probability, units)
        low, high = np.array(_TILT_RANGE) / max(peak_mw[place].sum(), 1e-3)
        for _ in range(_BISECTIONS):
            middle = math.sqrt(low * high)
            low, high = (middle, high) if tilting.divergence(middle) < wanted else (low, middle)
        if not foci:
            foci.append(tilting.focus(_PLAIN_SHARE, 0.0))
        foci.append(tilting.focus(share, low))
    return foci


def draw_pins(foci: Sequence[Focus], shape: tuple[int, int, int], samples: int, rng: np.random.Generator) -> Pins:
    """`shape` is the number of weather years, levels and hours."""
    chosen = rng.choice(len(foci), samples, p=[focus.share for focus in foci])
    draws = rng.random(samples)
    cells = np.array([np.searchsorted(focus.cumulative, draws, side="right") for focus in foci])
    return Pins(chosen, *np.unravel_index(cells[chosen, np.arange(samples)], shape))


def out_rates(foci: Sequence[Focus], pins: Pins, samples: slice, units: Failing) -> Floats:
    """By sample and unit, in the pinned hour. A unit on maintenance changes no margin, so it keeps its own rate."""
    hour = pins.hour[samples, None]
    weather = pins.weather[samples]
    away = (units.planned_start[weather] <= hour) & (hour < units.planned_end[weather])
    return np.where(away, units.rate, np.array([focus.out_rate for focus in foci])[pins.focus[samples]])


def weights(foci: Sequence[Focus], margin_mw: Floats) -> Floats:
    """Each sample's true probability over the one that it was drawn with. Margins are by area, sample and hour."""
    likelier = np.full(margin_mw.shape[1], foci[0].share)
    for focus in foci[1:]:
        exponent = margin_mw[focus.areas].sum(axis=0)
        exponent *= -focus.tilt
        exponent -= focus.log_mean
        likelier += focus.share * np.exp(exponent, out=exponent).sum(axis=1)
    return 1 / likelier


class _Tilting:
    """`margin_mw` is the place's before forced outages, by weather year, level and hour."""

    def __init__(self, place: Flags, margin_mw: Floats, probability: Floats, units: Failing) -> None:
        self._place = place
        self._margin_mw = margin_mw
        self._units = units
        self._mw = units.mw * place[units.area]
        with np.errstate(divide="ignore"):
            self._log_prior = np.log(probability[:, None] / len(margin_mw))
        hour = np.arange(0, margin_mw.shape[2], 24)[:, None]
        self._in_service = (hour < units.planned_start[:, None]) | (units.planned_end[:, None] <= hour)

    def focus(self, share: float, tilt: float) -> Focus:
        chance, log_mean = self._cells(tilt)
        cumulative = np.cumsum(chance)
        return Focus(share, self._place, tilt, log_mean, cumulative / cumulative[-1], self._out_rate(tilt))

    def divergence(self, tilt: float) -> float:
        """Kullback and Leibler's, of the pinned hour from an ordinary one."""
        chance, log_mean = self._cells(tilt)
        margin_mw = self._margin_mw - self._hourly(self._mw * self._out_rate(tilt))
        return float(-tilt * (chance * margin_mw).sum() - log_mean + math.log(margin_mw.shape[2]))

    def _cells(self, tilt: float) -> tuple[Floats, float]:
        rate = self._units.rate
        of_outages = self._hourly(np.logaddexp(np.log1p(-rate), np.log(rate) + tilt * self._mw))
        terms = self._log_prior + of_outages - tilt * self._margin_mw
        log_mean = float(logsumexp(terms))
        return np.exp(terms - log_mean), log_mean

    def _out_rate(self, tilt: float) -> Floats:
        return expit(logit(self._units.rate) + tilt * self._mw)

    def _hourly(self, by_unit: Floats) -> Floats:
        """The sum over the units that are not on maintenance."""
        return (self._in_service * by_unit).sum(axis=2).repeat(24, axis=1)[:, None]
