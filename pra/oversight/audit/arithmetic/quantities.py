"""Check the balance, the limits and the obligations."""

import itertools
from collections.abc import Iterator

import numpy as np

from pra.arrays import Flags, Floats, sum_by
from pra.oversight.audit.arithmetic.claim import Claim
from pra.oversight.audit.arithmetic.findings import Log

_EVERY_GROUP_UP_TO = 10


def check_quantities(claim: Claim, log: Log) -> None:
    auction, tolerance = claim.auction, claim.tolerances.mw
    when = auction.season, auction.days
    for i, zone in enumerate(auction.zones.names):
        if claim.cleared_mw[i] > claim.ceiling_mw[i] + tolerance:
            why = "it may clear no more than its Initial PRMR plus its CEL"
            log.quantity(when, zone, "limit", why, claim.cleared_mw[i], claim.ceiling_mw[i], claim.acp[i])
        if not auction.zones.local[i] and abs(claim.final_prmr_mw[i]) > tolerance:
            log.quantity(
                when, zone, "obligation", "an external zone has no load", claim.final_prmr_mw[i], 0.0, claim.acp[i]
            )
    if claim.complete:
        _check_balance(claim, log)
    else:
        log.skip(auction.season, "balance", claim.left_out, whole=True)
    if not (claim.has_lses or claim.has_offers):
        why = "The case names no parties, so opt-outs could explain any zone's share of Final PRMR."
        log.skip(auction.season, "obligation", why, whole=True)
    elif np.isnan(claim.acp[auction.zones.local]).any():
        log.skip(auction.season, "obligation", claim.left_out, whole=True)
    else:
        _check_obligations(claim, log)


def groups_of_subregions(count: int) -> Iterator[Flags]:
    """Every way to split the sub-regions in two. With very many, only one against the rest."""
    if count > _EVERY_GROUP_UP_TO:
        yield from (*np.eye(count, dtype=bool), *~np.eye(count, dtype=bool))
    else:
        yield from (
            np.array(group) for group in itertools.product((True, False), repeat=count) if 0 < sum(group) < count
        )


def export_range_mw(claim: Claim, group: Flags) -> tuple[float, float, float]:
    """The least and the most that a group of sub-regions exports, and the limits out of it."""
    transfers, (least, most) = claim.auction.transfers, claim.subregion_mw
    supply = claim.auction.zones.to_subregions(claim.cleared_mw)
    out = group[transfers.source] & ~group[transfers.sink]
    pooled_mw, (fewest_mw, most_mw) = (claim.pool.mw, claim.pool.within(group)) if claim.pool else (0.0, (0.0, 0.0))
    low = max((supply - most)[group].sum(), (least - supply)[~group].sum() - pooled_mw)
    high = min((supply - least)[group].sum(), (most - supply)[~group].sum() - pooled_mw)
    limit_mw = float(np.where(np.isnan(transfers.limit_mw), np.inf, transfers.limit_mw)[out].sum())
    return float(min(low, high) + fewest_mw), float(max(low, high) + most_mw), limit_mw


def slack_of_balance_mw(claim: Claim) -> float:
    return claim.tolerances.of_sum(np.append(claim.cleared_mw, claim.final_prmr_mw[claim.auction.zones.local]))


def _check_balance(claim: Claim, log: Log) -> None:
    auction, (least, most), slack = claim.auction, claim.subregion_mw, slack_of_balance_mw(claim)
    when, cleared_mw, price = (auction.season, auction.days), claim.total_cleared_mw, claim.acp.min()
    if not least.sum() - slack <= cleared_mw <= most.sum() + slack:
        expected = float(np.clip(cleared_mw, least.sum(), most.sum()))
        log.quantity(
            when, "The system", "balance", "the cleared MW must sum to the Final PRMR", cleared_mw, expected, price
        )
    for group in groups_of_subregions(len(least)):
        export_mw, _, limit_mw = export_range_mw(claim, group)
        if export_mw > limit_mw + slack:
            subject = f"The transfer out of {' and '.join(itertools.compress(auction.zones.subregions, group))}"
            log.quantity(when, subject, "limit", "that is its RDT limit", export_mw, limit_mw, price)


def expected_obligations_mw(claim: Claim) -> Floats:
    """By load, if each sub-region's claimed total is right."""
    zones, loads = claim.auction.zones, claim.auction.loads
    auction_mw = claim.floating_mw
    total = sum_by(zones.subregion, claim.final_prmr_mw[zones.local], len(zones.subregions))
    left, base = np.maximum(total - claim.by_subregion(claim.fixed_obligation_mw), 0), claim.by_subregion(auction_mw)
    ratio = np.divide(left, base, out=np.zeros(len(base)), where=base > 0)
    return claim.fixed_obligation_mw + auction_mw * ratio[zones.subregion[loads.zone]]


def _check_obligations(claim: Claim, log: Log) -> None:
    auction, loads, names = claim.auction, claim.auction.loads, claim.auction.zones.names
    when, expected = (auction.season, auction.days), expected_obligations_mw(claim)
    slack = claim.slack_mw[auction.zones.subregion]
    why = "every auction LSE in a sub-region carries the same margin"
    for i, zone_mw in enumerate(sum_by(loads.zone, expected, len(slack))):
        if abs(claim.final_prmr_mw[i] - zone_mw) > slack[i]:
            log.quantity(
                when, f"The Final PRMR of {names[i]}", "obligation", why, claim.final_prmr_mw[i], zone_mw, claim.acp[i]
            )
    stated, (least, most) = claim.subregion_mw[0], claim.implied_subregion_mw
    for i in np.flatnonzero((stated < least - claim.slack_mw) | (stated > most + claim.slack_mw)).tolist():
        due, price = float(np.clip(stated[i], least[i], most[i])), float(np.nanmin(claim.acp))
        log.quantity(
            when, auction.zones.subregions[i], "obligation", "that is the sum of its zones", stated[i], due, price
        )
    if not claim.obligations:
        log.skip(auction.season, "obligation", "No obligations were given, so only zones were checked.")
        return
    by_load = {(lse, names[zone]): mw for lse, zone, mw in zip(loads.lse, loads.zone, expected, strict=True)}
    for lse, zone in by_load | dict(claim.obligations):
        claimed, due, i = claim.obligations.get((lse, zone), 0.0), by_load.get((lse, zone), 0.0), names.index(zone)
        rounding = min(claim.tolerances.mw, 0.5) * (claimed % 1 == 0)
        if abs(claimed - due) > (slack[i] + rounding if i < len(slack) else 0):
            reason = "that follows from its peak, its election and its sub-region's margin"
            log.quantity(when, f"{lse} in {zone}", "obligation", reason, claimed, due, claim.acp[i])
