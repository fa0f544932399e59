"""The MW-days that pay the Capacity Replacement Non-Compliance Charge."""

import numpy as np

from pra.arrays import Floats, pick, positions, ratio
from pra.auction.case.rule_tables import Outages
from pra.auction.settlement.awards import Awards

FREE_OUTAGE_DAYS = 31


def unreplaced_mw_days(awards: Awards) -> Floats:
    """By offer segment. A resource's MW-days are spread over its segments by their awards."""
    auction, mw_days = awards.auction, np.zeros(awards.award_mw.shape)
    long = {name: outages for name, outages in auction.outages.items() if outages.days.sum() > FREE_OUTAGE_DAYS}
    resource = positions(auction.offers.resource, list(long))
    for i, outages in enumerate(long.values()):
        segments = np.flatnonzero(resource == i)
        award_mw = pick(awards.award_mw, segments)
        cleared_mw = award_mw.sum(axis=-1, keepdims=True)
        mw_days[..., segments] = _past_free_days(outages, cleared_mw) * ratio(award_mw, cleared_mw, 0.0)
    return mw_days


def _past_free_days(outages: Outages, cleared_mw: Floats) -> Floats:
    """Each MW pays for its own days past the 31st, so the deepest outages take the free days.

    Here 10 MW are out for 20 days and 4 MW for 21 more, so 4 MW are out for 41 days:

    >>> _past_free_days(Outages(np.array([21.0, 20]), np.array([4, np.inf]), np.zeros(2)), np.array([10.0])).item()
    40.0
    """
    out_mw = np.maximum(np.minimum(outages.mw, cleared_mw) - outages.replaced_mw, 0.0)
    deepest_first = np.argsort(-out_mw, axis=-1, kind="stable")
    days = outages.days[deepest_first]
    charged_days = (days.cumsum(axis=-1) - FREE_OUTAGE_DAYS).clip(0, days)
    return (np.take_along_axis(out_mw, deepest_first, axis=-1) * charged_days).sum(axis=-1, keepdims=True)
