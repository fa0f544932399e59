"""Audit MISO's zonal tables as they are posted. Nothing is fitted, and the ERZ passes if some split of it fits."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from pra.arrays import Floats
from pra.auction.case.auction import Auction
from pra.oversight.audit.arithmetic.claim import NOISE, Claim, Pool, Tolerances, half_digit
from pra.oversight.audit.arithmetic.findings import Finding, Log
from pra.oversight.audit.arithmetic.prices import Prices
from pra.oversight.audit.arithmetic.quantities import export_of
from pra.oversight.audit.arithmetic.shortages import Shortages
from pra.oversight.audit.posted_rows import PostedRows, most_opt_out_mw
from pra.oversight.audit.rules import USUAL_MW_TOLERANCE, USUAL_PRICE_TOLERANCE, check_rules
from pra.oversight.audit.second_opinion import Note
from pra.oversight.audit.verdict import Subject, Unchecked, Verdict
from pra.posting.inputs import PostedSeason, Posting, read_posting
from pra.posting.record import ROUNDING_MW
from pra.posting.schema import ERZ
from pra.posting.zonal_table import Posted
from pra.tables.columns import SYSTEM
from pra.tables.words import mw

_NOT_READ = [
    Unchecked("posting", "Initial PRMR, the limits, CONE and the curves", "They are taken as they stand."),
    Unchecked("posting", "Your own offers and load, and the fleet", "Only pra build uses them."),
    Unchecked("posting", "Any row with a label that MISO does not print", "pra does not read it."),
]
_MOST_DAYS_IN_A_YEAR = 366


def audit_posting(path: Path, tolerances: Tolerances) -> Verdict:
    posting = read_posting(path)
    if posting.case.settings.demand == "vertical":
        return _verdict(posting, tolerances)
    tolerances = _for_the_curves_alone(tolerances)
    verdict = _verdict(posting, tolerances)
    if tolerances.doubts_curves:
        strict = _verdict(posting, Tolerances(price=tolerances.price, mw=tolerances.mw))
        found = {(finding.season, finding.subject, finding.check) for finding in verdict.log.findings}
        off_curve = [finding for finding in strict.log.findings if finding.check == "demand_curve"]
        verdict.excused = [f for f in off_curve if (f.season, f.subject, f.check) not in found]
    return verdict


def _verdict(posting: Posting, tolerances: Tolerances) -> Verdict:
    log = Log()
    claims = [_claim(posting, *pair, tolerances) for pair in zip(posting.case.auctions, posting.seasons, strict=True)]
    shortages = Shortages(claims)
    prices = [Prices(shortages, i, Log()).capped_range for i in range(len(claims))]
    claims = [_with_erz_shares(*facts, log) for facts in zip(claims, posting.seasons, prices, strict=True)]
    verdict = Verdict(
        subject=Subject.POSTING,
        inputs=posting.case,
        claims=claims,
        log=log,
        unchecked=list(_NOT_READ),
        warnings=list(posting.assumptions),
    )
    check_rules(verdict, again=None)
    log.skip("", "printed_pages", "A posting is not a report of pra clear.", whole=True)
    for claim, posted, price in zip(claims, posting.seasons, prices, strict=True):
        PostedRows(claim, posted, log).check()
        _excuse_missing_limits(posting, claim, log)
        verdict.notes += _excuse_rounded_totals(claim, log)
        verdict.notes += _describe_split(claim, price, log)
    return verdict


def _for_the_curves_alone(tolerances: Tolerances) -> Tolerances:
    """MISO prints its table to the cent and a tenth of a MW. Only curves read off charts can be further off."""
    return Tolerances(
        price=min(tolerances.price, USUAL_PRICE_TOLERANCE + NOISE),
        mw=min(tolerances.mw, USUAL_MW_TOLERANCE + NOISE),
        curve_price=tolerances.price,
        curve_mw=max(tolerances.mw, tolerances.curve_mw),
    )


def _claim(posting: Posting, auction: Auction, posted: PostedSeason, tolerances: Tolerances) -> Claim:
    rows = [posted.zones.get(name) or posted.external.get(name) for name in auction.zones.names]

    def by_zone(figure: str) -> Floats:
        return np.array([row[figure] if row else np.nan for row in rows])

    zones = replace(auction.zones, cel_mw=np.fmin(auction.zones.cel_mw, by_zone("cel_mw")))
    claim = Claim(
        auction=replace(auction, zones=zones),
        settings=posting.case.settings,
        tolerances=tolerances,
        acp=by_zone("acp"),
        cleared_mw=by_zone("committed_mw"),
        final_prmr_mw=np.nan_to_num(by_zone("final_prmr_mw")),
        has_offers=False,
        has_lses=False,
        most_opt_out_mw=most_opt_out_mw(posted) if _has_both_prmr_rows(posted) else None,
    )
    if erz := _pooled_erz(auction, posted):
        count = len(zones.subregions)
        total_mw = erz["committed_mw"]
        claim = replace(claim, pool=Pool(total_mw, least_mw=np.zeros(count), most_mw=np.full(count, total_mw)))
    return _with_shortage(claim)


def _has_both_prmr_rows(posted: PostedSeason) -> bool:
    """Where one is missing, the reader copies it from the other or works it out, which leaves every digit filled."""
    initial_mw = np.array([row["initial_prmr_mw"] for row in posted.zones.values()])
    final_mw = np.array([row["final_prmr_mw"] for row in posted.zones.values()])
    was_worked_out = half_digit(initial_mw) == 0 and half_digit(final_mw) > 0
    return bool((initial_mw != final_mw).any()) and not was_worked_out


def _pooled_erz(auction: Auction, posted: PostedSeason) -> Posted | None:
    return None if ERZ in auction.zones.names else posted.external.get(ERZ)


def _with_shortage(claim: Claim) -> Claim:
    """Under vertical demand MISO posts the PRMR that it sought. What is missing is where the price is CONE's."""
    zones = claim.auction.zones
    need_mw = claim.subregion_mw[0]
    missing_mw = need_mw.sum() - claim.total_cleared_mw
    if claim.settings.demand != "vertical" or not missing_mw > ROUNDING_MW:
        return claim
    yearly_usd = (claim.acp[zones.local] + claim.tolerances.price) * _MOST_DAYS_IN_A_YEAR
    cone = zones.cone_usd_mw_year[zones.local]
    homes = [zones.subregion == i for i in range(len(need_mw))]
    short_mw = np.where([yearly_usd[home].min() >= cone[home].min() for home in homes], need_mw, 0.0)
    if not short_mw.any():
        return claim
    return replace(claim, stated_subregion_mw=need_mw - missing_mw * short_mw / short_mw.sum())


def _with_erz_shares(claim: Claim, posted: PostedSeason, prices: tuple[Floats, Floats], log: Log) -> Claim:
    """An external zone's price is its sub-regions', by weight. So the ERZ's range of prices bounds its weights."""
    erz = _pooled_erz(claim.auction, posted)
    if claim.pool is None or erz is None or not _erz_follows_its_subregions(claim, erz, prices, log):
        return claim
    low, high = prices
    tolerance = claim.tolerances.price
    gap = float(np.ptp(high))
    if len(low) != 2 or (high - low).max() > 2 * tolerance or gap <= 2 * tolerance:
        return claim
    cheapest = float(np.fmin(erz["acp"], erz["acp_low"]))
    total_mw = claim.pool.mw
    least_mw = total_mw * np.clip((high.max() - erz["acp"] - tolerance) / gap, 0, 1)
    most_mw = total_mw * np.clip((high.max() - cheapest + tolerance) / gap, 0, 1)
    is_cheap = np.arange(2) == high.argmin()
    pool = Pool(
        total_mw,
        least_mw=np.where(is_cheap, least_mw, total_mw - most_mw),
        most_mw=np.where(is_cheap, most_mw, total_mw - least_mw),
    )
    return replace(claim, pool=pool)


def _erz_follows_its_subregions(claim: Claim, erz: Posted, prices: tuple[Floats, Floats], log: Log) -> bool:
    """Check the ERZ's limit and its prices. At its CEL, it may have any lower price."""
    lowest = prices[0].min()
    highest = prices[1].max()
    total_mw = erz["committed_mw"]
    tolerances = claim.tolerances
    if total_mw > erz["cel_mw"] + tolerances.mw:
        log.quantity(
            claim.when,
            ERZ,
            "limit",
            "that is its CEL",
            claimed=total_mw,
            expected=erz["cel_mw"],
            price=np.nan_to_num(erz["acp"]),
        )
    if not erz.has("acp"):
        log.skip(claim.auction.season, "price_separation", "The ERZ's price is not posted.")
        return False
    at_cel = total_mw >= erz["cel_mw"] - tolerances.mw
    posted = sorted({erz["acp"], float(np.fmin(erz["acp"], erz["acp_low"]))})
    wrong = [p for p in posted if p > highest + tolerances.price or (p < lowest - tolerances.price and not at_cel)]
    for price in wrong:
        log.price(
            claim.when,
            ERZ,
            "price_separation",
            "an external zone's price lies among its sub-regions'",
            claimed=price,
            expected=float(np.clip(price, lowest, highest)),
            priced_mw=total_mw if len(posted) == 1 else 0.0,
            load_mw=0.0,
        )
    return not (wrong or at_cel)


def _describe_split(claim: Claim, prices: tuple[Floats, Floats], log: Log) -> list[Note]:
    """Where the prices separate, the full RDT says how much of the ERZ lies in the cheaper sub-region."""
    low, high = prices
    season = claim.auction.season
    failed = any(f.season == season and f.check != "demand_curve" for f in log.findings)
    separate = len(low) == 2 and high.min() < low.max() - claim.tolerances.price
    if claim.pool is None or failed or not separate or not claim.auction.transfers.limit_mw.size:
        return []
    is_cheap = np.arange(2) == high.argmin()
    export = export_of(claim, is_cheap)
    least_mw, most_mw = claim.pool.within(is_cheap)
    fitting_mw = np.clip(least_mw + export.limit_mw - export.least_mw, least_mw, most_mw)
    name = claim.auction.zones.subregions[high.argmin()]
    return [Note(season, ERZ, f"Its split is not posted. With {mw(round(fitting_mw, 1))} in {name}, the RDT is full.")]


def _excuse_missing_limits(posting: Posting, claim: Claim, log: Log) -> None:
    """A limit that the posting leaves out may be what binds, so a price that it could explain is no finding."""
    zones = claim.auction.zones
    season = claim.auction.season
    limits_mw = {"LCR": zones.lcr_mw, "CIL": zones.cil_mw, "CEL": zones.cel_mw}
    missing = [name for name, limit_mw in limits_mw.items() if np.isnan(limit_mw).all()]
    if len(zones.subregions) > 1 and not len(posting.tables["transfer_limits"]):
        missing.append("RDT")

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


def _excuse_rounded_totals(claim: Claim, log: Log) -> list[Note]:
    season = claim.auction.season
    small = [f for f in log.findings if (f.season, f.check) == (season, "balance") and f.off_mw <= ROUNDING_MW]
    log.findings[:] = [finding for finding in log.findings if finding not in small]
    return [
        Note(season, SYSTEM, f"The committed MW and Final PRMR differ by {mw(f.off_mw)}, which is taken as rounding.")
        for f in small
    ]
