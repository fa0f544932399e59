"""Means and worst tails over weighted scenarios. The first axis of every array of figures is the scenario."""

from dataclasses import dataclass

import numpy as np

from pra.arrays import Floats, ratio
from pra.planning.scenarios.statistics import percentiles

TAIL_SHARE = 0.10


@dataclass(frozen=True)
class Risk:
    weights: Floats
    """They sum to 1."""
    weighted: bool
    """Whether the user gave them. If not, the worst tail is a whole number of scenarios."""

    def __len__(self) -> int:
        return len(self.weights)

    def mean(self, figures: Floats) -> Floats:
        """Of what is not NaN. A seller has no ACP in a scenario that retires all its MW.

        >>> Risk(np.array([0.25, 0.75]), True).mean(np.array([[1.0, np.nan, 2.0], [5.0, np.nan, np.nan]])).tolist()
        [4.0, nan, 2.0]
        """
        known = np.tensordot(self.weights, ~np.isnan(figures), 1)
        return ratio(np.tensordot(self.weights, np.nan_to_num(figures), 1), known, np.nan)

    def tail_weights(self, profits: Floats) -> Floats:
        """Each scenario's weight in the worst tenth."""
        share = TAIL_SHARE if self.weighted else max(1, round(len(self) * TAIL_SHARE)) / len(self)
        order = profits.argsort(axis=0, kind="stable")
        weights = np.empty(profits.shape)
        reached = np.minimum(self.weights[order].cumsum(axis=0), share)
        np.put_along_axis(weights, order, np.diff(reached, axis=0, prepend=0.0) / share, axis=0)
        return weights

    def worst_tail(self, profits: Floats) -> Floats:
        """The mean of the lowest tenth, which is also called CVaR.

        >>> float(Risk(np.array([0.95, 0.05]), True).worst_tail(np.array([100.0, 20.0])))
        60.0
        """
        return np.asarray((self.tail_weights(profits) * profits).sum(axis=0))

    def score(self, profits: Floats, tail_weight: float) -> Floats:
        """The mean and the worst tail, blended."""
        return (1 - tail_weight) * self.mean(profits) + tail_weight * self.worst_tail(profits)

    def likely_range(self, figures: Floats) -> Floats:
        """The 5th and the 95th percentile."""
        return percentiles(figures, np.array([5, 95]), self.weights if self.weighted else None)
