"""Figures that may have been rounded, and what arithmetic on them can come to."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pra.arrays import AnyArray, Floats, ratio

_NO_WEIGHT = 1e-12


@dataclass(frozen=True)
class Span:
    """Some figures as given, with the least and the most that each can truly be.

    >>> paid = Span.around(np.array([10.0]), 0.5) * Span.around(np.array([-2.0]), 0.25)
    >>> paid.value.item(), paid.low.item(), paid.high.item()
    (-20.0, -23.625, -16.625)
    """

    value: Floats
    low: Floats
    high: Floats

    @classmethod
    def around(cls, value: AnyArray | float, doubt: Floats | float = 0.0) -> "Span":
        figures = np.asarray(value, dtype=np.float64)
        return cls(figures, figures - doubt, figures + doubt)

    def through(self, rising: Callable[[Floats], Floats]) -> "Span":
        """Apply a function that never falls as its argument rises."""
        return Span(rising(self.value), rising(self.low), rising(self.high))

    def __getitem__(self, places: AnyArray | int) -> "Span":
        return self.through(lambda figures: figures[places])

    def __neg__(self) -> "Span":
        return Span(-self.value, -self.high, -self.low)

    def __add__(self, other: "Span") -> "Span":
        return Span(self.value + other.value, self.low + other.low, self.high + other.high)

    def __sub__(self, other: "Span") -> "Span":
        return self + -other

    def __mul__(self, other: "Span | AnyArray | float") -> "Span":
        by = other if isinstance(other, Span) else Span.around(other)
        corners = np.array([a * b for a in (self.low, self.high) for b in (by.low, by.high)])
        return Span(self.value * by.value, corners.min(axis=0), corners.max(axis=0))

    def larger(self, other: "Span") -> "Span":
        return Span(np.fmax(self.value, other.value), np.fmax(self.low, other.low), np.fmax(self.high, other.high))

    def smaller(self, other: "Span") -> "Span":
        return -(-self).larger(-other)

    def above(self, noise: float = 0.0) -> "Span":
        """The figures that are above some noise, and zero for the rest."""
        return self.through(lambda figures: figures * (figures > noise))

    def sum(self) -> "Span":
        return self.through(lambda figures: np.asarray(figures.sum()))

    def shares(self, otherwise: "Span | None" = None) -> "Span":
        """Each weight's part of their total. Where they may all be zero, it may be the other share, or none."""
        if otherwise is None:
            otherwise = Span.around(np.zeros(len(self.value)))
        if self.high.sum() <= _NO_WEIGHT:
            return otherwise
        value = self.value / self.value.sum() if self.value.sum() > _NO_WEIGHT else otherwise.value
        low = ratio(self.low, self.low + self.high.sum() - self.high, 0.0)
        high = ratio(self.high, self.high + self.low.sum() - self.low, 0.0)
        if self.low.sum() <= _NO_WEIGHT:
            low = np.minimum(low, otherwise.low)
            high = np.maximum(high, otherwise.high)
        return Span(value, low, high)
