"""Hold a claim against the outcome that a second solver gets from the same offers."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from pra.auction.clearing.administrative import ClearedSeason
from pra.auction.outcome.outcome import Outcome
from pra.oversight.audit.arithmetic.amounts import Amounts
from pra.oversight.audit.arithmetic.claim import Awards, Claim
from pra.oversight.audit.arithmetic.findings import Log
from pra.oversight.audit.arithmetic.rounding import Figures
from pra.tables.spelling import natural_order
from pra.tables.words import mw, usd


def as_claims(outcome: Outcome, claims: Sequence[Claim]) -> Iterator[Claim]:
    for (season, obligations), claim in zip(outcome, claims, strict=True):
        offers, solved = claim.auction.offers, season.solved
        awards = Awards(offers.resource.tolist(), solved.award_mw, np.arange(len(offers.mw)))
        stated = None if claim.stated_subregion_mw is None else solved.final_prmr_mw
        figures = {"acp": season.acp, "cleared_mw": solved.cleared_mw, "final_prmr_mw": obligations.zone_final_prmr_mw}
        yield replace(claim, awards=awards, stated_subregion_mw=stated, obligations={}, ledger={}, **figures)  # type: ignore[arg-type]


def compare_prices(
    pairs: Sequence[tuple[Claim, Claim]], seasons: Sequence[ClearedSeason], log: Log
) -> Iterator[tuple[str, str, str]]:
    """A price that the second solver rules out is a finding. Any other difference is a note."""
    at_fault = {finding.season for finding in log.findings if finding.check != "ledger"}
    corners = any((s.solved.price_range.high - s.solved.price_range.low > 1e-6)[~s.short].any() for s in seasons)
    for (claim, again), season in zip(pairs, seasons, strict=True):
        auction, tolerances, (low, high) = claim.auction, claim.tolerances, season.acp_range
        if auction.season in at_fault:
            why = f"In {auction.season}, another check had already failed."
            log.skip(auction.season, "reclear", why, whole=True)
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


def gains(pairs: Sequence[tuple[Claim, Claim]]) -> list[tuple[str, float, float, float, float]]:
    totals: dict[str, list[float]] = defaultdict(lambda: [0.0, 0.0, 0.0])  # claimed, re-cleared, extra offered cost
    for claim, again in pairs:
        if not claim.complete:
            continue
        for side, one in enumerate((claim, again)):
            for (party, _), amount in (one.ledger or Amounts(one, Figures.as_given(one)).usd).items():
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
