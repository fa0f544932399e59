"""Load forecast error, as a few levels with their probabilities."""

import numpy as np
from scipy.special import ndtr

from pra.arrays import Floats


def error_levels(sigma_pct: float, step_pct: float, levels: int) -> tuple[Floats, Floats]:
    """Each level in percent, and the normal probability that lies nearer to it than to any other.

    >>> error_pct, probability = error_levels(0.9, 1.0, 5)
    >>> error_pct.tolist(), (100 * probability).round(1).tolist()
    ([-2.0, -1.0, 0.0, 1.0, 2.0], [4.8, 24.1, 42.1, 24.1, 4.8])
    """
    if sigma_pct == 0:
        return np.zeros(1), np.ones(1)
    error_pct = step_pct * (np.arange(levels, dtype=np.float64) - levels // 2)
    return error_pct, np.diff(ndtr((error_pct[1:] - step_pct / 2) / sigma_pct), prepend=0.0, append=1.0)
