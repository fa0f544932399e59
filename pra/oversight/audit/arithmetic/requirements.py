"""Restate the rules in force that shape a case before it clears: the FRAP limits, and the LCR from its parts."""

import numpy as np

from pra.arrays import sum_by
from pra.oversight.audit.arithmetic.claim import Claim
from pra.oversight.audit.arithmetic.findings import Log
from pra.tables.table import Table

_TYPED_MW = 0.05
"""A plan may pass its limits by the rounding of MW that are typed to a tenth."""


def check_fraps(claim: Claim, log: Log) -> None:
    """FRAP MW <= Initial PRMR, and local MW >= FRAP MW x LCR / zonal PRMR. A refused opt-out never chose a FRAP."""
    auction, loads, offers = claim.auction, claim.auction.loads, claim.auction.offers
    frap = np.flatnonzero(offers.kind == "frap")
    if not (claim.settings.rule_set.limits_fraps and len(frap)):
        return
    log.applied.add("frap_limit")
    load, when, slack = offers.load[frap], (auction.season, auction.days), max(claim.tolerances.mw, _TYPED_MW + 1e-6)
    frap_mw = sum_by(load, offers.mw[frap], len(loads.lse))
    local_mw = sum_by(load, offers.mw[frap] * (offers.zone[frap] == loads.zone[load]), len(loads.lse))
    for i in np.flatnonzero((frap_mw > 0) & ~loads.refused):
        zone = loads.zone[i]
        subject, acp = f"FRAP of {loads.lse[i]} in {auction.zones.names[zone]}", claim.acp[zone]
        if frap_mw[i] > (most_mw := claim.floating_mw[i]) + slack:
            log.quantity(when, f"The {subject}", "frap_limit", "that is its Initial PRMR", frap_mw[i], most_mw, acp)
        elif auction.zones.lcr_mw[zone] > 0 and auction.initial_prmr_mw[zone] > 0:
            least_mw = frap_mw[i] * min(1.0, auction.zones.lcr_mw[zone] / auction.initial_prmr_mw[zone])
            if local_mw[i] < least_mw - slack:
                why = "that is the LCR's share of the plan"
                log.quantity(when, f"The local part of the {subject}", "frap_limit", why, local_mw[i], least_mw, acp)


def check_lcrs(claim: Claim, zones: Table, log: Log) -> None:
    """LCR = LRR - ZIA - controllable exports, where the zones table does not state one."""
    auction = claim.auction
    for zone in np.flatnonzero(auction.zones.local):
        lcr, lrr, zia, exports = (
            zones[f"{column}_mw"][auction.zones.record[zone]]
            for column in ("lcr", "lrr", "zia", "controllable_exports")
        )
        if np.isnan(lcr) and not np.isnan(lrr):
            log.applied.add("lcr")
            used_mw, due_mw = np.nan_to_num(auction.zones.lcr_mw[zone]), max(lrr - zia - np.nan_to_num(exports), 0.0)
            if abs(used_mw - due_mw) > claim.tolerances.mw:
                subject, why = f"The LCR of {auction.zones.names[zone]}", "that follows from its LRR"
                log.quantity((auction.season, auction.days), subject, "lcr", why, used_mw, due_mw, claim.acp[zone])
