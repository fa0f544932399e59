"""Say whether a claimed outcome follows from the rules: by arithmetic, and then by clearing again."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from pra.auction.case.inputs import Inputs
from pra.auction.clearing.administrative import ClearedSeason
from pra.auction.outcome.answer import Answer
from pra.auction.outcome.outcome import Outcome
from pra.errors import InputError
from pra.lp import SOLVERS
from pra.oversight.audit.arithmetic.claim import Awards, Claim, Tolerances
from pra.oversight.audit.arithmetic.demand import surplus_usd
from pra.oversight.audit.arithmetic.findings import RULES, Log
from pra.oversight.audit.arithmetic.ledger import Amounts, check_ledger
from pra.oversight.audit.arithmetic.merit import check_awards
from pra.oversight.audit.arithmetic.prices import Prices
from pra.oversight.audit.arithmetic.quantities import check_quantities
from pra.oversight.audit.arithmetic.shortages import Shortages
from pra.oversight.audit.columns import TABLES
from pra.oversight.audit.outcome_reader import read_claims
from pra.oversight.audit.printed import check_pages, read_pages
from pra.tables.results import frames_of
from pra.tables.spelling import listed, natural_order
from pra.tables.words import mw, usd


def audit_outcome(
    inputs: Inputs, outcome: Path | Mapping[str, pd.DataFrame], price_tolerance: float, mw_tolerance: float, solver: str
) -> Answer:
    if not (0 <= price_tolerance < np.inf and 0 <= mw_tolerance < np.inf):
        raise InputError("A tolerance is a finite number, zero or more.")
    claims, warnings = read_claims(inputs, outcome, Tolerances(price_tolerance + 1e-6, mw_tolerance + 1e-6))
    again = Outcome.of(inputs, solver) if claims[0].has_offers else None
    pairs = list(zip(claims, _as_claims(again, claims), strict=True)) if again else []
    log = Log()
    _check_arithmetic(claims, log)
    _check_ledgers(pairs, log)
    notes = list(_compare_prices(pairs, again.seasons, log)) if again else []
    if pages := read_pages(outcome) if isinstance(outcome, Path) else {}:
        check_pages(pages, claims, log)
    tables = frames_of(
        TABLES,
        findings=[(*vars(finding).values(), RULES[finding.check]) for finding in log.findings],
        notes=notes,
        checks=_statuses(claims, log, bool(pages)),
        surplus=[
            (c.auction.season, a := round(surplus_usd(c), 2), b := round(surplus_usd(r), 2), round(b - a, 2))
            for c, r in pairs
        ],
        parties=_gains(pairs),
    )
    facts = {"Price tolerance ($/MW-day)": f"{price_tolerance:g}", "MW tolerance": f"{mw_tolerance:g}"}
    return Answer(
        title=f"Audit of {inputs.settings.name}",
        sentences=list(_verdict(tables)),
        tables=tables,
        declared=TABLES,
        leading={
            "findings": ["season", "check", "at_stake_usd", "message"],
            "checks": ["check", "status", "findings", "reason"],
            **({"parties": ["party", "gain_usd", "gain_net_of_offers_usd"]} if log.findings else {}),
        },
        cases=[inputs],
        facts=facts | {"Second solver": SOLVERS[solver] if again else "not run"},
        warnings=[*inputs.warnings, *warnings],
        other_sources=[outcome] if isinstance(outcome, Path) else [],
    )


def _check_arithmetic(claims: Sequence[Claim], log: Log) -> None:
    shortages, ranges = Shortages(claims), []
    for i, claim in enumerate(claims):
        season, prices = claim.auction.season, Prices(shortages, i, log)
        ranges.append(prices.capped_range)
        if np.isnan(claim.acp).all():
            continue
        check_quantities(claim, log)
        prices.check()
        if claim.has_offers:
            check_awards(claim, prices.detached, log)
        else:
            log.skipped.append((season, "price_cap", "With no offers, the offer cap stands in for the dearest offer."))
        if (claim.subregion_mw[0] < claim.subregion_mw[1]).any():
            why = "A sub-region's obligations are all fixed, so they do not show what it cleared."
            log.skipped += [(season, check, why) for check in ("balance", "demand_curve")]
    shortages.check(ranges, log)


def _check_ledgers(pairs: Sequence[tuple[Claim, Claim]], log: Log) -> None:
    rounded = not all(_same(*pair, Tolerances(1e-6, 1e-6)) for pair in pairs)
    for claim, again in pairs:
        if claim.ledger and claim.complete:
            check_ledger(claim, again if _same(claim, again, claim.tolerances) else None, rounded, log)
        elif not claim.ledger and any(other.ledger for other, _ in pairs):
            log.skipped.append((claim.auction.season, "ledger", f"The ledger leaves out {claim.auction.season}."))


def _as_claims(outcome: Outcome, claims: Sequence[Claim]) -> Iterator[Claim]:
    for (season, obligations), claim in zip(outcome, claims, strict=True):
        offers, solved = claim.auction.offers, season.solved
        awards = Awards(offers.resource.tolist(), solved.award_mw, np.arange(len(offers.mw)))
        stated = None if claim.stated_subregion_mw is None else solved.final_prmr_mw
        figures = {"acp": season.acp, "cleared_mw": solved.cleared_mw, "final_prmr_mw": obligations.zone_final_prmr_mw}
        yield replace(claim, awards=awards, stated_subregion_mw=stated, obligations={}, ledger={}, **figures)  # type: ignore[arg-type]


def _same(claim: Claim, again: Claim, within: Tolerances) -> bool:
    figures = {"acp": within.price, "cleared_mw": within.mw, "final_prmr_mw": within.mw, "segment_mw": within.mw}
    return all(np.allclose(getattr(claim, f), getattr(again, f), rtol=0, atol=most) for f, most in figures.items())


def _compare_prices(
    pairs: Sequence[tuple[Claim, Claim]], seasons: Sequence[ClearedSeason], log: Log
) -> Iterator[tuple[str, str, str]]:
    """A price that the second solver rules out is a finding. Any other difference is a note."""
    at_fault = {finding.season for finding in log.findings if finding.check != "ledger"}
    corners = any((s.solved.price_range.high - s.solved.price_range.low > 1e-6)[~s.short].any() for s in seasons)
    for (claim, again), season in zip(pairs, seasons, strict=True):
        auction, tolerances, (low, high) = claim.auction, claim.tolerances, season.acp_range
        if auction.season in at_fault:
            continue
        before = len(log.findings)
        for i in np.flatnonzero(np.abs(claim.acp - again.acp) > tolerances.price):
            zone, follows_others = auction.zones.names[i], corners and season.annually_capped[i]
            if low[i] - tolerances.price <= claim.acp[i] <= high[i] + tolerances.price or follows_others:
                yield (
                    auction.season,
                    zone,
                    f"{usd(claim.acp[i])} is one of several prices that fit. pra's rule takes {usd(again.acp[i])}.",
                )
            else:
                why, zone_mw = (
                    "that is the price when the offers are cleared again",
                    max(claim.final_prmr_mw[i], claim.cleared_mw[i]),
                )
                log.price((auction.season, auction.days), zone, "reclear", why, claim.acp[i], again.acp[i], zone_mw)
        moved = np.abs(claim.segment_mw - again.segment_mw)
        tied = np.abs(auction.offers.price - season.solved.zone_price[auction.offers.zone]) <= tolerances.price
        for zone_index in (
            np.flatnonzero(auction.by_zone(np.nan_to_num(moved) * tied) > tolerances.mw)
            if len(log.findings) == before
            else []
        ):
            shifted = mw(moved[tied & (auction.offers.zone == zone_index)].sum())
            yield (
                auction.season,
                auction.zones.names[zone_index],
                f"Offers tied at the price differ by {shifted} from pra's shares. Either choice is valid.",
            )


def _statuses(claims: Sequence[Claim], log: Log, has_pages: bool) -> Iterator[tuple[object, ...]]:
    not_run = {} if any(claim.ledger for claim in claims) else {"ledger": "No ledger was given."}
    if not has_pages:
        not_run["printed_pages"] = "The outcome is not a report of pra clear."
    if not claims[0].has_offers:
        not_run |= dict.fromkeys(("award", "merit_order", "ledger", "reclear"), "The case has no offers.")
    if not claims[0].has_offers and not claims[0].has_lses:
        not_run["obligation"] = "The case names no parties, so opt-outs could explain any zone's share of Final PRMR."
    gaps = []
    for claim in claims:
        missing = [zone for zone, acp in zip(claim.auction.zones.names, claim.acp, strict=True) if np.isnan(acp)]
        if missing:
            zones = "" if len(missing) == len(claim.acp) else f"{listed(missing)} in "
            gaps.append(f"The outcome leaves out {zones}{claim.auction.season}.")
    if not any(claim.complete for claim in claims):
        not_run = dict.fromkeys(("balance", "ledger"), " ".join(gaps)) | not_run
    counts = Counter(finding.check for finding in log.findings)
    for check, rule in RULES.items():
        reasons = list(dict.fromkeys([*gaps, *(why for _, skipped, why in log.skipped if skipped == check)]))
        status = "failed" if counts[check] else "not run" if check in not_run else "partly run" if reasons else "passed"
        yield check, status, counts[check], not_run.get(check, " ".join(reasons)), rule


def _gains(pairs: Sequence[tuple[Claim, Claim]]) -> list[tuple[str, float, float, float, float]]:
    totals: dict[str, list[float]] = defaultdict(lambda: [0.0, 0.0, 0.0])  # claimed, re-cleared, extra offered cost
    for claim, again in pairs:
        if not claim.complete:
            continue
        for side, one in enumerate((claim, again)):
            for (party, _), amount in (one.ledger or Amounts(one).usd).items():
                totals[party][side] += amount
        offers = claim.auction.offers
        extra = (claim.segment_mw - again.segment_mw) * offers.price * claim.auction.days
        for i in np.flatnonzero(extra):
            totals[offers.participant[i]][2] += extra[i]
    rows = [
        (p, round(a, 2), round(b, 2), round(b - a, 2), round(b - a - cost, 2)) for p, (a, b, cost) in totals.items()
    ]
    return sorted(
        (row for row in rows if max(map(abs, row[3:])) >= 1), key=lambda row: (-abs(row[3]), natural_order(row[0]))
    )


def _verdict(tables: Mapping[str, pd.DataFrame]) -> Iterator[str]:
    findings, checks, lost = tables["findings"], tables["checks"], tables["surplus"]["lost_usd"].dropna()
    if len(findings):
        count = f"{len(findings):,} finding{'s' * (len(findings) > 1)}"
        largest = usd(findings["at_stake_usd"].max())
        yield f"The outcome does not follow the rules: {count}. The largest puts {largest} at stake."
        if len(lost):
            yield f"Beside the second solver's outcome, the surplus lost is {usd(lost.sum())}."
    else:
        yield "No finding: the outcome passes every check that could be run."
    yield "Only ACPs, cleared MW, Final PRMR, total cost and the ledger's amounts are checked, and no other figure."
    for status in ("not run", "partly run"):
        if chosen := checks.loc[checks["status"] == status, "check"].tolist():
            yield f"{status.capitalize()}: {', '.join(chosen)}."
    if notes := len(tables["notes"]):
        yield f"Notes: {notes:,}, on valid choices among tied offers or prices that differ from pra's."
