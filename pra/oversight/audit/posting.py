"""Audit MISO's zonal tables as they are posted. Nothing is fitted, and the ERZ passes if some split of it fits."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from pra.arrays import Floats
from pra.auction.case.auction import Auction
from pra.auction.outcome.answer import Answer
from pra.oversight.audit.arithmetic.claim import Claim, Pool, Tolerances
from pra.oversight.audit.arithmetic.findings import Finding, Log
from pra.oversight.audit.arithmetic.prices import Prices
from pra.oversight.audit.arithmetic.quantities import export_range_mw
from pra.oversight.audit.arithmetic.shortages import Shortages
from pra.oversight.audit.verdict import Audit
from pra.posting.inputs import PostedSeason, Posting, read_posting
from pra.posting.record import ROUNDING_MW
from pra.posting.schema import ERZ
from pra.posting.totals import PLANNED, sum_of
from pra.posting.zonal_table import Posted
from pra.tables.columns import SYSTEM
from pra.tables.words import mw, usd

_TOTALS = "posted_totals"
_LABELS = {
    "initial_prmr_mw": "Initial PRMR",
    "final_prmr_mw": "Final PRMR",
    "committed_mw": "committed MW",
    "offered_mw": "offered MW",
    "frap_mw": "FRAP MW",
    "opt_out_mw": "opt-out MW",
    "self_scheduled_mw": "self-scheduled MW",
}
_NOT_READ = [
    ("posting", "The Import, Export and ZIA rows, and priced offers cleared", "pra does not read them."),
    ("posting", "Initial PRMR, the limits, CONE and the curves", "They are the inputs, and are taken as they stand."),
    ("posting", "own_offers, own_load and fleet", "Only pra build uses them."),
]


def audit_posting(path: Path, tolerances: Tolerances) -> Answer:
    posting, log = read_posting(path), Log()
    claims = [_claim(posting, *pair, tolerances) for pair in zip(posting.case.auctions, posting.seasons, strict=True)]
    shortages = Shortages(claims)
    prices = [Prices(shortages, i, Log()).capped_range for i in range(len(claims))]
    claims = [_with_erz_shares(*facts, log) for facts in zip(claims, posting.seasons, prices, strict=True)]
    audit = Audit(posting.case, claims, list(posting.assumptions), log=log, unchecked=list(_NOT_READ))
    audit.check_rules()
    log.skip("", "printed_pages", "A posting is not a report of pra clear.", whole=True)
    for claim, posted, price in zip(claims, posting.seasons, prices, strict=True):
        _check_totals(claim, posted, log)
        _excuse_missing_limits(posting, claim, log)
        audit.notes += [*_excuse_rounded_totals(claim, log), *_describe_split(claim, price, log)]
    audit.scope.append(
        f"Nothing was fitted. Prices are checked to {usd(tolerances.price)} and quantities to {mw(tolerances.mw)}. "
        "With no offers, a pass shows that the posted figures fit the rules, and not that the right offers cleared."
    )
    return audit.answer([])


def _claim(posting: Posting, auction: Auction, posted: PostedSeason, tolerances: Tolerances) -> Claim:
    rows = [posted.zones.get(name) or posted.external.get(name) for name in auction.zones.names]
    acp, cleared_mw, final_mw, cel_mw = (
        np.array([row[figure] if row else np.nan for row in rows])
        for figure in ("acp", "committed_mw", "final_prmr_mw", "cel_mw")
    )
    auction = replace(auction, zones=replace(auction.zones, cel_mw=np.fmin(auction.zones.cel_mw, cel_mw)))
    claim = Claim(auction, posting.case.settings, tolerances, acp, cleared_mw, np.nan_to_num(final_mw), False, False)
    if erz := _pooled_erz(auction, posted):
        count, total_mw = len(auction.zones.subregions), erz["committed_mw"]
        claim = replace(claim, pool=Pool(total_mw, np.zeros(count), np.full(count, total_mw)))
    return _with_shortage(claim)


def _pooled_erz(auction: Auction, posted: PostedSeason) -> Posted | None:
    return None if ERZ in auction.zones.names else posted.external.get(ERZ)


def _with_shortage(claim: Claim) -> Claim:
    """Under vertical demand MISO posts the PRMR that it sought. What is missing is where the price is CONE's."""
    zones, need_mw = claim.auction.zones, claim.subregion_mw[0]
    missing_mw = need_mw.sum() - claim.total_cleared_mw
    if claim.settings.demand != "vertical" or not missing_mw > ROUNDING_MW:
        return claim
    yearly_usd, cone = claim.acp[zones.local] * 366, zones.cone_usd_mw_year[zones.local]
    homes = [zones.subregion == i for i in range(len(need_mw))]
    short_mw = need_mw * [yearly_usd[home].min() >= cone[home].min() - 366 * claim.tolerances.price for home in homes]
    if not short_mw.any():
        return claim
    return replace(claim, stated_subregion_mw=need_mw - missing_mw * short_mw / short_mw.sum())


def _with_erz_shares(claim: Claim, posted: PostedSeason, prices: tuple[Floats, Floats], log: Log) -> Claim:
    """An external zone's price is its sub-regions', by weight. So the ERZ's range of prices bounds its weights."""
    if claim.pool is None or (erz := _pooled_erz(claim.auction, posted)) is None:
        return claim
    (low, high), tolerance = prices, claim.tolerances.price
    when, total_mw = (claim.auction.season, claim.auction.days), claim.pool.mw
    if total_mw > erz["cel_mw"] + claim.tolerances.mw:
        log.quantity(when, ERZ, "limit", "that is its CEL", total_mw, erz["cel_mw"], np.nan_to_num(erz["acp"]))
    if not erz.has("acp"):
        log.skip(when[0], "price_separation", "The ERZ's price is not posted.")
        return claim
    dearest, cheapest = erz["acp"], float(np.fmin(erz["acp"], erz["acp_low"]))
    at_cel = total_mw >= erz["cel_mw"] - claim.tolerances.mw
    wrong = [p for p in {cheapest, dearest} if p > high.max() + tolerance or (p < low.min() - tolerance and not at_cel)]
    for price in sorted(wrong):
        why, nearest = "an external zone's price lies among its sub-regions'", np.clip(price, low.min(), high.max())
        log.price(when, ERZ, "price_separation", why, price, float(nearest), total_mw if cheapest == dearest else 0.0)
    if wrong or at_cel or len(low) != 2 or (high - low).max() > 2 * tolerance or np.ptp(high) <= 2 * tolerance:
        return claim
    cheap, gap = int(high.argmin()), float(np.ptp(high))
    shares = np.array([high.max() - dearest - tolerance, high.max() - cheapest + tolerance]) / gap
    least_mw, most_mw = total_mw * shares.clip(0, 1)
    bounds = [(least_mw, most_mw) if i == cheap else (total_mw - most_mw, total_mw - least_mw) for i in range(2)]
    return replace(claim, pool=Pool(total_mw, *np.array(bounds).T))


def _describe_split(claim: Claim, prices: tuple[Floats, Floats], log: Log) -> list[tuple[str, str, str]]:
    """Where the prices separate, the full RDT says how much of the ERZ lies in the cheaper sub-region."""
    (low, high), season = prices, claim.auction.season
    failed = any(f.season == season and f.check != "demand_curve" for f in log.findings)
    if claim.pool is None or failed or len(low) != 2 or high.min() >= low.max() - claim.tolerances.price:
        return []
    cheap = np.arange(2) == high.argmin()
    export_mw, _, limit_mw = export_range_mw(claim, cheap)
    least_mw, most_mw = claim.pool.within(cheap)
    fitting_mw, name = np.clip(least_mw + limit_mw - export_mw, least_mw, most_mw), claim.auction.zones.subregions
    message = f"Its split is not posted. With {mw(round(fitting_mw, 1))} in {name[high.argmin()]}, the RDT is full."
    return [(season, ERZ, message)] if claim.auction.transfers.limit_mw.size else []


def _check_totals(claim: Claim, posted: PostedSeason, log: Log) -> None:
    zones, when, price = claim.auction.zones, (claim.auction.season, claim.auction.days), float(np.nanmin(claim.acp))
    slack_mw, everywhere = max(ROUNDING_MW, claim.tolerances.mw), {**posted.zones, **posted.external}
    log.applied.add(_TOTALS)
    compared = False
    for place, total in posted.totals.items():
        local = [
            row
            for i, row in enumerate(posted.zones.values())
            if place in (SYSTEM, zones.subregions[zones.subregion[i]])
        ]
        for figure in filter(total.has, _LABELS):
            outside = [row for row in posted.external.values() if row.has(figure)]
            if all(row.has(figure) for row in local):
                compared = True
                least_mw, outside_mw = sum_of(local, figure), sum_of(outside, figure)
                due_mw = np.clip(total[figure], least_mw + outside_mw * (place == SYSTEM), least_mw + outside_mw)
                if abs(total[figure] - due_mw) > slack_mw and not _may_hold_unposted_mw(posted, total, figure, due_mw):
                    subject, why = f"The {_LABELS[figure]} of {place}", "that is the sum of its zones"
                    log.quantity(when, subject, _TOTALS, why, total[figure], float(due_mw), price)
    for place, row in (everywhere | dict(posted.totals)).items():
        committed_mw = claim.total_cleared_mw if place == SYSTEM and place not in everywhere else row["committed_mw"]
        compared |= not np.isnan(row["offered_mw"] + committed_mw)
        if committed_mw > row["offered_mw"] + slack_mw:
            why = "no more can be committed than was offered"
            log.quantity(when, place, _TOTALS, why, committed_mw, row["offered_mw"], price)
        if (planned_mw := sum_of([row], *PLANNED)) > committed_mw + slack_mw and price > 0:
            why = "FRAP, opt-out and self-scheduled MW are offered at $0, so they all clear"
            log.quantity(when, place, _TOTALS, why, committed_mw, planned_mw, price)
    if not compared:
        log.skip(when[0], _TOTALS, "No totals and no offered MW are posted.", whole=True)


def _may_hold_unposted_mw(posted: PostedSeason, total: Posted, figure: str, sum_mw: float) -> bool:
    """Whether a total may be above its zones' sum because the ERZ's part of it is not posted."""
    unposted = any(not row.has(figure) for row in posted.external.values()) and not figure.endswith("prmr_mw")
    return unposted and total[figure] > sum_mw


def _excuse_missing_limits(posting: Posting, claim: Claim, log: Log) -> None:
    """A limit that the posting leaves out may be what binds, so a price that it could explain is no finding."""
    zones, season = claim.auction.zones, claim.auction.season
    missing = [name for name in ("LCR", "CIL", "CEL") if np.isnan(getattr(zones, f"{name.lower()}_mw")).all()]
    missing += ["RDT"] * (len(zones.subregions) > 1 and not len(posting.tables["transfer_limits"]))

    def could_explain(finding: Finding) -> set[str]:
        if finding.season != season or finding.check not in ("limit", "price_separation") or finding.subject == ERZ:
            return set()
        if finding.subject not in zones.names:
            return {"RDT"}
        return {"LCR", "CIL"} if finding.claimed > finding.expected and finding.check != "limit" else {"CEL"}

    excused = [finding for finding in log.findings if could_explain(finding) & set(missing)]
    log.findings[:] = [finding for finding in log.findings if finding not in excused]
    for finding in excused:
        why = f"{finding.subject} is not checked in {season}, since the posting gives no {' or '.join(missing)}."
        log.skip(season, finding.check, why)
    if unknown := [name for name in missing if name in ("CEL", "RDT")]:
        whole = "CEL" in unknown and ("RDT" in unknown or len(zones.subregions) == 1)
        log.skip(season, "limit", f"The posting gives no {' or '.join(unknown)}.", whole)
    if unknown := [name for name in missing if name in ("LCR", "CIL")]:
        log.skip(season, "shortage_price", f"The posting gives no {' or '.join(unknown)}.")


def _excuse_rounded_totals(claim: Claim, log: Log) -> list[tuple[str, str, str]]:
    season = claim.auction.season
    small = [f for f in log.findings if (f.season, f.check) == (season, "balance") and f.off_mw <= ROUNDING_MW]
    log.findings[:] = [finding for finding in log.findings if finding not in small]
    return [
        (season, SYSTEM, f"The committed MW and Final PRMR differ by {mw(f.off_mw)}, which is taken as rounding.")
        for f in small
    ]
