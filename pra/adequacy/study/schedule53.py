"""Schedule 53: share a class's accredited MW among its units, by their past availability."""

import math

import numpy as np

from pra.arrays import Flags, Floats

TIER_2_WEIGHT = 0.8
TIGHT_SHARE = 0.03
TIGHT_HOURS = 65
WIDEST_MARGIN_PCT = 25.0


def tight_hours(margin_pct: Floats, max_gen: Flags) -> Flags:
    """Tier 2 in one year's season: MaxGen hours, then the tightest up to 3% of all, if their margin is 25% or less.

    >>> margins = np.arange(100.0, 0, -1)
    >>> margins[tight_hours(margins, margins == 50)].tolist()
    [50.0, 2.0, 1.0]
    >>> int(tight_hours(np.zeros(90 * 24), np.zeros(90 * 24, dtype=bool)).sum())
    65
    """
    tight = max_gen.copy()
    others = np.flatnonzero(~max_gen & (margin_pct <= WIDEST_MARGIN_PCT))
    share = math.floor(TIGHT_SHARE * len(margin_pct) + 1e-9)
    wanted = max(0, (TIGHT_HOURS if share == TIGHT_HOURS - 1 else share) - int(max_gen.sum()))  # 3% of 90 days is 64.8
    tight[others[np.argsort(margin_pct[others], kind="stable")[:wanted]]] = True
    return tight


def intermediate_mw(tier1_mw: Floats, tier2_mw: Floats, tier2_hours: Floats, fill_mw: Floats) -> Floats:
    """ISAC: 20% of tier 1 and 80% of tier 2. Hours that tier 2 lacks of 65 count at `fill_mw`.

    >>> intermediate_mw(np.array([100.0]), np.array([50.0]), np.array([52.0]), np.array([75.0])).round(9).tolist()
    [64.0]
    """
    observed = np.minimum(tier2_hours / TIGHT_HOURS, 1)
    return (1 - TIER_2_WEIGHT) * tier1_mw + TIER_2_WEIGHT * (observed * tier2_mw + (1 - observed) * fill_mw)
