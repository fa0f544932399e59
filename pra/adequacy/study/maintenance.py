"""Place planned outages away from net peaks."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pra.arrays import Floats, Ints


def schedule(net_peak_mw: Floats, area: Ints, mw: Floats, days: Ints, fixed_share: float) -> Ints:
    """The first day of each unit's outage, by weather year and unit.

    `net_peak_mw` is by weather year, area and day. The largest outage goes first, to the days on which
    its area's net peak plus the outages so far is lowest. The first `fixed_share` of the MW-days are placed
    against each day's worst weather year, and the rest against each year's own peaks.

    >>> peaks = np.array([[[9.0, 5, 5, 9, 6, 6]]])
    >>> schedule(peaks, np.array([0, 0]), np.array([2.0, 3.0]), np.array([2, 2]), 0.8).tolist()
    [[4, 1]]
    """
    strain = net_peak_mw.copy()
    size = mw * days
    first_day = np.zeros((len(strain), len(mw)), dtype=np.intp)
    order = np.argsort(-size, kind="stable")[: np.count_nonzero(size)]
    fixed = np.cumsum(size[order]) - size[order] / 2 < fixed_share * size.sum()
    for unit, is_fixed in zip(order, fixed, strict=True):
        own = strain[:, area[unit]]
        windows = sliding_window_view(own.max(axis=0, keepdims=True) if is_fixed else own, days[unit], axis=1)
        first_day[:, unit] = np.lexsort((windows.sum(axis=2), windows.max(axis=2)))[:, 0]
        for year, day in zip(own, first_day[:, unit], strict=True):
            year[day : day + days[unit]] += mw[unit]
    return first_day
