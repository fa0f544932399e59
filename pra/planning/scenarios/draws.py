"""The random numbers of a scenario's draws, and the value that they give each random row."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from statistics import NormalDist

import numpy as np

from pra.arrays import Floats

Normals = Callable[[int], Floats]
"""The next so many standard normal numbers of one draw, or a row of them for each of many draws."""
NO_CHANGE = {"add": 0.0, "scale": 1.0, "power": 1.0}
"""The value with which each operation changes nothing."""
_EVEN_NUMBERS = 256
"""How many of a draw's numbers are spread evenly. Any more are plainly random."""
_PAIRS_IN_A_BLOCK = 1024


@dataclass(frozen=True)
class Spread:
    """How a random row departs from a plain normal draw."""

    lognormal: bool = False
    chance_pct: float | None = None
    """If given, the row is made in this share of the draws and has no effect in the rest."""
    shock: str = ""
    """The common shock to which the row's correlation refers."""
    held: bool = False
    """Whether it stays at its centre. It still takes its numbers, so that every other row draws as before."""


class Shocks:
    """The shocks of one draw, or of many side by side. Rows take their numbers in order."""

    def __init__(self, normals: Normals) -> None:
        self._normals = normals
        self._common = {"": normals(1)}

    def values(
        self, value: float | Floats, *, sd: float, correlation: float, spread: Spread, operation: str, count: int
    ) -> Floats:
        """The row's value in each of `count` separate draws.

        >>> shocks = Shocks(np.ones)
        >>> shocks.values(100.0, sd=5.0, correlation=0.0, spread=Spread(), operation="set", count=2).tolist()
        [105.0, 105.0]
        >>> shocks.values(0.5, sd=1.0, correlation=0.0, spread=Spread(chance_pct=80), operation="scale", count=1)
        array([1.])
        """
        if spread.shock not in self._common:
            self._common[spread.shock] = self._normals(1)
        own = (1 - correlation**2) ** 0.5 * self._normals(count)
        normal = correlation * self._common[spread.shock] + own
        if spread.held and spread.chance_pct is not None:
            mean = NO_CHANGE[operation] + (value - NO_CHANGE[operation]) * spread.chance_pct / 100
            return np.zeros_like(normal) + mean
        if spread.held:
            normal = np.zeros_like(normal)
        if spread.chance_pct is not None:
            return np.where(normal <= _normal_at(spread.chance_pct), value, NO_CHANGE[operation])
        if spread.lognormal:
            return value * np.exp(sd * normal)
        return value + sd * normal


def _normal_at(percent: float) -> float:
    if percent <= 0:
        return -np.inf
    if percent >= 100:
        return np.inf
    return NormalDist().inv_cdf(percent / 100)


class EvenDraw:
    """One draw of a set that covers the possibilities evenly, so that its percentiles settle with far fewer draws.

    Draws come in pairs that mirror one another, and the pairs follow a scrambled Sobol sequence. Each draw is still
    standard normal, and the first draws of a large set are those of a small one.
    """

    def __init__(self, seed: int, stream: int, number: int) -> None:
        pair, is_mirror = divmod(number, 2)
        block, place = divmod(pair, _PAIRS_IN_A_BLOCK)
        self._key = (seed, stream, pair)
        self._sign = -1.0 if is_mirror else 1.0
        self._left = self._sign * _even_normals(seed, stream, block)[place]
        self._more: np.random.Generator | None = None

    def standard_normal(self, count: int) -> Floats:
        if count > len(self._left):
            self._more = self._more or np.random.default_rng(self._key)
            self._left = np.append(self._left, self._sign * self._more.standard_normal(count - len(self._left)))
        taken = self._left[:count]
        self._left = self._left[count:]
        return taken


@lru_cache(maxsize=4)
def _even_normals(seed: int, stream: int, block: int) -> Floats:
    from scipy.special import ndtri
    from scipy.stats import qmc

    sequence = qmc.Sobol(_EVEN_NUMBERS, seed=np.random.default_rng([seed, stream]))
    if block:
        sequence.fast_forward(block * _PAIRS_IN_A_BLOCK)
    half_a_step = 0.5**31  # a point may be exactly 0, which has no normal
    return ndtri(sequence.random(_PAIRS_IN_A_BLOCK) + half_a_step)
