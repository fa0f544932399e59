"""Find where an hourly series stands still, as it does where a gap was filled with zeros or with its last reading."""

import numpy as np

from pra.arrays import Floats

_STUCK_H = 24
_MOST_FLAT_BLOCK_H = 96
"""On-peak and off-peak blocks stand still over a weekend and a holiday."""


def stuck_runs(values: Floats, zeros_only: bool = False) -> dict[int, int]:
    """The length of each run of a day or more, by its first place. A series of a few flat blocks is left alone.

    >>> stuck_runs(np.concatenate([np.arange(30.0), np.full(48, 7.0), np.arange(30.0)]))
    {30: 48}
    """
    starts = np.flatnonzero(np.diff(values, prepend=np.nan) != 0)
    run_h = np.diff(starts, append=len(values))
    if zeros_only:
        stuck = (run_h >= _STUCK_H) & (values[starts] == 0)
    elif len(starts) < _STUCK_H:
        return {}
    elif np.median(run_h) > 1:
        stuck = run_h > max(_MOST_FLAT_BLOCK_H, 4 * np.percentile(run_h, 90))
    else:
        stuck = run_h >= _STUCK_H
    return dict(zip(starts[stuck].tolist(), run_h[stuck].tolist(), strict=True))
