"""Pick out the scenarios of a batch that the checks of a case might refuse, so that those checks can judge them.

This gives no message and no warning, and it errs towards doubt.
"""

import numpy as np

from pra.arrays import Flags, ratio, sum_by
from pra.auction.case.tolerances import HALF_A_CENT, HALF_A_TENTH_MW, SOME_MW, SOME_PRICE
from pra.batch.auctions import AuctionBatch
from pra.batch.rows import pick


def may_be_invalid(batch: AuctionBatch) -> Flags:
    """A flag for each scenario, or one for all."""
    zones = batch.zones
    offers = batch.offers
    faults = [
        zones.lcr_mw > batch.initial_prmr_mw + zones.cel_mw,
        batch.subregion_prmr_mw == 0,
    ]
    if offers.price.ndim == 2:
        faults.append(offers.price > (batch.offer_cap + HALF_A_CENT - SOME_PRICE)[offers.zone])
    for curve in batch.curves.values():
        faults.append(np.diff(curve.mw) < SOME_MW)
        faults.append(np.diff(curve.price) > 0)
    if batch.rules.limits_fraps and offers.in_plan.any():
        faults.append(_may_break_frap_limits(batch))
    doubtful = np.zeros(1, dtype=bool)
    for fault in faults:
        doubtful = doubtful | fault.any(axis=-1)
    return doubtful


def _may_break_frap_limits(batch: AuctionBatch) -> Flags:
    """By load, as in `FrapLimits`."""
    offers = batch.offers
    loads = batch.loads
    has_frap = np.append(loads.in_auction & ~loads.refused, False)
    plan = np.flatnonzero(has_frap[offers.load])
    load = offers.load[plan]
    mw = pick(offers.mw, plan)
    frap_mw = sum_by(load, mw, len(loads.lse))
    local_mw = sum_by(load, mw * (offers.zone[plan] == loads.zone[load]), len(loads.lse))
    local_share = np.minimum(ratio(np.fmax(batch.zones.lcr_mw, 0.0), batch.initial_prmr_mw, 0.0), 1.0)
    allowed_mw = HALF_A_TENTH_MW - SOME_MW
    too_large = frap_mw > loads.initial_prmr_mw - loads.deficiency_mw + allowed_mw
    too_remote = local_mw < frap_mw * pick(local_share, loads.zone) - allowed_mw
    return too_large | too_remote
