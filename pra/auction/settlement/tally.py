"""The look-ups and sums that carry figures between segments, loads, zones and sub-regions."""

import math

import numpy as np

from pra.arrays import Floats, Ints


class Tally:
    """For one case. Each sum is exact, so the order of a table's rows cannot move a cent.

    Settlement does nothing else that spans rows, so `pra.batch` settles many scenarios by bringing its own tally.
    """

    def look_up(self, figures: Floats, places: Ints) -> Floats:
        """
        >>> Tally().look_up(np.array([10.0, 50.0]), places=np.array([1, 1, 0])).tolist()
        [50.0, 50.0, 10.0]
        """
        return figures[places]

    def add_up(self, figures: Floats, groups: Ints, count: int) -> Floats:
        """The total of each of `count` groups.

        >>> Tally().add_up(np.array([1.0, 2.0, 3.0]), groups=np.array([0, 2, 0]), count=3).tolist()
        [4.0, 0.0, 2.0]
        """
        members: dict[int, list[float]] = {}
        for group, figure in zip(groups.tolist(), figures.tolist(), strict=True):
            members.setdefault(group, []).append(figure)
        totals = np.zeros(count)
        for group, some_figures in members.items():
            totals[group] = math.fsum(some_figures)
        return totals

    def total(self, figures: Floats) -> Floats:
        """An array of one figure."""
        return np.array([math.fsum(figures.tolist())])

    def lowest(self, figures: Floats) -> Floats:
        """An array of one figure."""
        return np.array([figures.min()])


ONE_CASE = Tally()
