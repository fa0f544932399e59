"""Restate the rules in force that shape a case before it clears: the FRAP limits, and the LCR from its parts."""

import numpy as np

from pra.arrays import sum_by
from pra.oversight.audit.arithmetic.claim import NOISE, Claim
from pra.oversight.audit.arithmetic.findings import Log
from pra.tables.table import Table

_TYPED_MW = 0.05
"""A plan may pass its limits by the rounding of MW that are typed to a tenth."""


def check_fraps(claim: Claim, log: Log) -> None:
    """FRAP MW <= Initial PRMR, and local MW >= FRAP MW x LCR / zonal PRMR. A refused opt-out never chose a FRAP."""
    auction = claim.auction
    loads = auction.loads
    offers = auction.offers
    frap = np.flatnonzero(offers.kind == "frap")
    if not (claim.settings.rule_set.limits_fraps and len(frap)):
        return
    log.applied.add("frap_limit")
    load = offers.load[frap]
    slack_mw = max(claim.tolerances.mw, _TYPED_MW + NOISE)
    frap_mw = sum_by(load, offers.mw[frap], len(loads.lse))
    local_mw = sum_by(load, offers.mw[frap] * (offers.zone[frap] == loads.zone[load]), len(loads.lse))
    for i in np.flatnonzero((frap_mw > 0) & ~loads.refused):
        zone = loads.zone[i]
        plan = f"FRAP of {loads.lse[i]} in {auction.zones.names[zone]}"
        if frap_mw[i] > claim.floating_mw[i] + slack_mw:
            log.quantity(
                claim.when,
                f"The {plan}",
                "frap_limit",
                "that is its Initial PRMR",
                claimed=frap_mw[i],
                expected=claim.floating_mw[i],
                price=claim.acp[zone],
            )
        elif auction.zones.lcr_mw[zone] > 0 and auction.initial_prmr_mw[zone] > 0:
            least_mw = frap_mw[i] * min(1.0, auction.zones.lcr_mw[zone] / auction.initial_prmr_mw[zone])
            if local_mw[i] < least_mw - slack_mw:
                log.quantity(
                    claim.when,
                    f"The local part of the {plan}",
                    "frap_limit",
                    "that is the LCR's share of the plan",
                    claimed=local_mw[i],
                    expected=least_mw,
                    price=claim.acp[zone],
                )


def check_lcrs(claim: Claim, zones: Table, log: Log) -> None:
    """LCR = LRR - ZIA - controllable exports, where the zones table does not state one."""
    auction = claim.auction
    for zone in np.flatnonzero(auction.zones.local):
        record = auction.zones.record[zone]
        is_derived = np.isnan(zones["lcr_mw"][record]) and not np.isnan(zones["lrr_mw"][record])
        if not is_derived:
            continue
        log.applied.add("lcr")
        exports_mw = np.nan_to_num(zones["controllable_exports_mw"][record])
        due_mw = max(zones["lrr_mw"][record] - zones["zia_mw"][record] - exports_mw, 0.0)
        used_mw = np.nan_to_num(auction.zones.lcr_mw[zone])
        if abs(used_mw - due_mw) > claim.tolerances.mw:
            log.quantity(
                claim.when,
                f"The LCR of {auction.zones.names[zone]}",
                "lcr",
                "that follows from its LRR",
                claimed=used_mw,
                expected=due_mw,
                price=claim.acp[zone],
            )
