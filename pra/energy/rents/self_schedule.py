"""The hours in which a plant that takes prices as given would choose to run."""

import numpy as np

from pra.arrays import Flags, Floats

_WORTH_IT = 1e-7


def best_hours(gain_usd: Floats, start_usd: float, min_up: int) -> Flags:
    """The runs that gain the most in all. Each pays for a start, and lasts `min_up` hours unless the prices end.

    >>> best_hours(np.array([30.0, -5.0, 30.0, -50.0, 8.0]), 10.0, 1).tolist()
    [True, True, True, False, False]
    """
    count = len(gain_usd)
    so_far = np.append(0.0, np.cumsum(gain_usd)).tolist()
    most = [0.0] * (count + 1)  # the most that can be gained before each hour
    began: list[int | None] = [None] * (count + 1)  # the start of the run that ends there, in that best schedule
    opening = -np.inf
    first = 0
    for end in range(1, count + 1):
        latest = end - min_up
        for start in range(max(latest, 0), end if end == count else latest + 1):
            if (value := most[start] - so_far[start]) >= opening - _WORTH_IT:
                opening = value
                first = start
        ending = opening + so_far[end] - start_usd
        most[end], began[end] = (ending, first) if ending > most[end - 1] + _WORTH_IT else (most[end - 1], None)
    runs = np.zeros(count, dtype=bool)
    end = count
    while end:
        if (run_start := began[end]) is None:
            end -= 1
        else:
            runs[run_start:end], end = True, run_start
    return runs
