"""Check the balance, the limits and the obligations."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pra.arrays import Flags, Floats, sum_by
from pra.oversight.audit.arithmetic.claim import Claim
from pra.oversight.audit.arithmetic.findings import Log
from pra.oversight.audit.arithmetic.shares import check_shares

_EVERY_GROUP_UP_TO = 10


def check_quantities(claim: Claim, log: Log) -> None:
    season = claim.auction.season
    _check_zones(claim, log)
    if claim.complete:
        _check_balance(claim, log)
    else:
        log.skip(season, "balance", claim.left_out, whole=True)
    if np.isnan(claim.acp[claim.auction.zones.local]).any():
        log.skip(season, "obligation", claim.left_out, whole=True)
    elif claim.has_lses or claim.has_offers:
        expected_mw = expected_obligations_mw(claim)
        _check_zones_obligations(claim, expected_mw, log)
        _check_lses_obligations(claim, expected_mw, log)
    else:
        check_shares(claim, log)


def _check_zones(claim: Claim, log: Log) -> None:
    zones = claim.auction.zones
    for i, zone in enumerate(zones.names):
        if claim.cleared_mw[i] > claim.ceiling_mw[i] + claim.tolerances.mw:
            log.quantity(
                claim.when,
                zone,
                "limit",
                "it may clear no more than its Initial PRMR plus its CEL",
                claimed=claim.cleared_mw[i],
                expected=claim.ceiling_mw[i],
                price=claim.acp[i],
            )
        if not zones.local[i] and abs(claim.final_prmr_mw[i]) > claim.tolerances.mw:
            log.quantity(
                claim.when,
                zone,
                "obligation",
                "an external zone has no load",
                claimed=claim.final_prmr_mw[i],
                expected=0.0,
                price=claim.acp[i],
            )


def groups_of_subregions(count: int) -> Iterator[Flags]:
    """Every way to split the sub-regions in two. With very many, only one against the rest."""
    if count > _EVERY_GROUP_UP_TO:
        yield from np.eye(count, dtype=bool)
        yield from ~np.eye(count, dtype=bool)
        return
    for group in itertools.product((True, False), repeat=count):
        if 0 < sum(group) < count:
            yield np.array(group)


class Export(NamedTuple):
    """What a group of sub-regions sends to the rest."""

    least_mw: float
    most_mw: float
    limit_mw: float


def export_of(claim: Claim, group: Flags) -> Export:
    transfers = claim.auction.transfers
    least_mw, most_mw = claim.subregion_mw
    supply_mw = claim.auction.zones.to_subregions(claim.cleared_mw)
    pooled_mw = claim.pool.mw if claim.pool else 0.0
    least_pooled_mw, most_pooled_mw = claim.pool.within(group) if claim.pool else (0.0, 0.0)
    low_mw = max((supply_mw - most_mw)[group].sum(), (least_mw - supply_mw)[~group].sum() - pooled_mw)
    high_mw = min((supply_mw - least_mw)[group].sum(), (most_mw - supply_mw)[~group].sum() - pooled_mw)
    outward = group[transfers.source] & ~group[transfers.sink]
    return Export(
        least_mw=float(min(low_mw, high_mw) + least_pooled_mw),
        most_mw=float(max(low_mw, high_mw) + most_pooled_mw),
        limit_mw=float(np.where(np.isnan(transfers.limit_mw), np.inf, transfers.limit_mw)[outward].sum()),
    )


def slack_of_balance_mw(claim: Claim) -> float:
    return claim.tolerances.of_sum(np.append(claim.cleared_mw, claim.final_prmr_mw[claim.auction.zones.local]))


def _check_balance(claim: Claim, log: Log) -> None:
    least_mw, most_mw = claim.subregion_mw
    slack_mw = slack_of_balance_mw(claim)
    cleared_mw = claim.total_cleared_mw
    if not least_mw.sum() - slack_mw <= cleared_mw <= most_mw.sum() + slack_mw:
        log.quantity(
            claim.when,
            "The system",
            "balance",
            "the cleared MW must sum to the Final PRMR",
            claimed=cleared_mw,
            expected=float(np.clip(cleared_mw, least_mw.sum(), most_mw.sum())),
            price=claim.acp.min(),
        )
    for group in groups_of_subregions(len(least_mw)):
        export = export_of(claim, group)
        if export.least_mw > export.limit_mw + slack_mw:
            log.quantity(
                claim.when,
                f"The transfer out of {' and '.join(itertools.compress(claim.auction.zones.subregions, group))}",
                "limit",
                "that is its RDT limit",
                claimed=export.least_mw,
                expected=export.limit_mw,
                price=claim.acp.min(),
            )


def expected_obligations_mw(claim: Claim) -> Floats:
    """By load, if each sub-region's claimed total is right."""
    zones = claim.auction.zones
    total_mw = sum_by(zones.subregion, claim.final_prmr_mw[zones.local], len(zones.subregions))
    left_mw = np.maximum(total_mw - claim.by_subregion(claim.fixed_obligation_mw), 0)
    floating_mw = claim.by_subregion(claim.floating_mw)
    margin = np.divide(left_mw, floating_mw, out=np.zeros(len(floating_mw)), where=floating_mw > 0)
    return claim.fixed_obligation_mw + claim.floating_mw * margin[zones.subregion[claim.auction.loads.zone]]


def _check_zones_obligations(claim: Claim, expected_mw: Floats, log: Log) -> None:
    zones = claim.auction.zones
    slack_mw = claim.slack_mw[zones.subregion]
    for i, zone_mw in enumerate(sum_by(claim.auction.loads.zone, expected_mw, len(slack_mw))):
        if abs(claim.final_prmr_mw[i] - zone_mw) > slack_mw[i]:
            log.quantity(
                claim.when,
                f"The Final PRMR of {zones.names[i]}",
                "obligation",
                "every auction LSE in a sub-region carries the same margin",
                claimed=claim.final_prmr_mw[i],
                expected=zone_mw,
                price=claim.acp[i],
                is_load=True,
            )
    stated_mw = claim.subregion_mw[0]
    due_mw = np.clip(stated_mw, *claim.implied_subregion_mw)
    for i in np.flatnonzero(np.abs(stated_mw - due_mw) > claim.slack_mw).tolist():
        log.quantity(
            claim.when,
            zones.subregions[i],
            "obligation",
            "that is the sum of its zones",
            claimed=stated_mw[i],
            expected=float(due_mw[i]),
            price=float(np.nanmin(claim.acp)),
        )


def _check_lses_obligations(claim: Claim, expected_mw: Floats, log: Log) -> None:
    if not claim.obligations:
        log.skip(claim.auction.season, "obligation", "No obligations were given, so only zones were checked.")
        return
    zones = claim.auction.zones
    loads = claim.auction.loads
    by_load = {(lse, zones.names[zone]): mw for lse, zone, mw in zip(loads.lse, loads.zone, expected_mw, strict=True)}
    for lse, zone in by_load | dict(claim.obligations):
        claimed_mw = claim.obligations.get((lse, zone), 0.0)
        due_mw = by_load.get((lse, zone), 0.0)
        i = zones.names.index(zone)
        slack_mw = 0.0
        if zones.local[i]:
            slack_mw = claim.slack_mw[zones.subregion[i]]
            if claimed_mw % 1 == 0:  # it may have been rounded to whole MW
                slack_mw += min(claim.tolerances.mw, 0.5)
        if abs(claimed_mw - due_mw) > slack_mw:
            log.quantity(
                claim.when,
                f"{lse} in {zone}",
                "obligation",
                "that follows from its peak, its election and its sub-region's margin",
                claimed=claimed_mw,
                expected=due_mw,
                price=claim.acp[i],
                is_load=True,
            )
