"""Hold a claim against the outcome that a second solver gets from the same offers."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pra.auction.clearing.administrative import ClearedSeason
from pra.auction.outcome.outcome import Outcome
from pra.oversight.audit.arithmetic.amounts import Amounts
from pra.oversight.audit.arithmetic.claim import NOISE, Awards, Claim
from pra.oversight.audit.arithmetic.findings import Log
from pra.oversight.audit.arithmetic.rounding import Figures
from pra.tables.spelling import natural_order
from pra.tables.words import mw, usd

_LEAST_GAIN_USD = 1.0


class Pair(NamedTuple):
    """One season as it is claimed, and as the second solver has it."""

    claim: Claim
    again: Claim


class Note(NamedTuple):
    season: str
    subject: str
    message: str


class Gain(NamedTuple):
    party: str
    claimed_usd: float
    recleared_usd: float
    gain_usd: float
    gain_net_of_offers_usd: float


def as_claims(outcome: Outcome, claims: Sequence[Claim]) -> Iterator[Claim]:
    for (season, obligations), claim in zip(outcome, claims, strict=True):
        offers = claim.auction.offers
        solved = season.solved
        yield replace(
            claim,
            acp=season.acp,
            cleared_mw=solved.cleared_mw,
            final_prmr_mw=obligations.zone_final_prmr_mw,
            awards=Awards(offers.resource.tolist(), solved.award_mw, np.arange(len(offers.mw))),
            stated_subregion_mw=None if claim.stated_subregion_mw is None else solved.final_prmr_mw,
            obligations={},
            ledger={},
        )


def compare_prices(pairs: Sequence[Pair], seasons: Sequence[ClearedSeason], log: Log) -> Iterator[Note]:
    """A price that the second solver rules out is a finding. Any other difference is a note."""
    at_fault = {finding.season for finding in log.findings if finding.check != "ledger"}
    has_corners = any((s.solved.price_range.high - s.solved.price_range.low > NOISE)[~s.short].any() for s in seasons)
    for pair, season in zip(pairs, seasons, strict=True):
        name = pair.claim.auction.season
        if name in at_fault:
            log.skip(name, "reclear", f"In {name}, another check had already failed.", whole=True)
        elif pair.claim.tolerances.doubts_curves and pair.claim.settings.demand != "vertical":
            log.skip(name, "reclear", "The curves are in doubt, so clearing again cannot fix the prices.", whole=True)
        else:
            before = len(log.findings)
            yield from _other_prices(pair, season, has_corners, log)
            if len(log.findings) == before:
                yield from _other_ties(pair, season)


def _other_prices(pair: Pair, season: ClearedSeason, has_corners: bool, log: Log) -> Iterator[Note]:
    """Under the annual cap, a price follows those of the other seasons. So a corner anywhere leaves it open."""
    claim, again = pair
    tolerance = claim.tolerances.price
    low, high = season.acp_range
    for i in np.flatnonzero(np.abs(claim.acp - again.acp) > tolerance):
        zone = claim.auction.zones.names[i]
        if low[i] - tolerance <= claim.acp[i] <= high[i] + tolerance or (has_corners and season.annually_capped[i]):
            choice = f"{usd(claim.acp[i])} is one of several prices that fit. pra's rule takes {usd(again.acp[i])}."
            yield Note(claim.auction.season, zone, choice)
        else:
            log.price(
                claim.when,
                zone,
                "reclear",
                "that is the price when the offers are cleared again",
                claimed=claim.acp[i],
                expected=again.acp[i],
                priced_mw=max(claim.final_prmr_mw[i], claim.cleared_mw[i]),
                load_mw=claim.final_prmr_mw[i],
            )


def _other_ties(pair: Pair, season: ClearedSeason) -> Iterator[Note]:
    claim, again = pair
    auction = claim.auction
    tied = np.abs(auction.offers.price - season.solved.zone_price[auction.offers.zone]) <= claim.tolerances.price
    moved_mw = auction.by_zone(np.nan_to_num(np.abs(claim.segment_mw - again.segment_mw)) * tied)
    for zone in np.flatnonzero(moved_mw > claim.tolerances.mw):
        choice = f"Offers tied at the price differ by {mw(moved_mw[zone])} from pra's shares. Either choice is valid."
        yield Note(auction.season, auction.zones.names[zone], choice)


@dataclass
class _Account:
    claimed_usd: float = 0.0
    recleared_usd: float = 0.0
    extra_cost_usd: float = 0.0
    """The offered cost of the MW that it clears beyond the second solver's."""


def gains(pairs: Sequence[Pair]) -> list[Gain]:
    accounts: dict[str, _Account] = defaultdict(_Account)
    for claim, again in pairs:
        if not claim.complete:
            continue
        for (party, _), amount in (claim.ledger or Amounts(claim, Figures.as_given(claim)).usd).items():
            accounts[party].claimed_usd += amount
        for (party, _), amount in Amounts(again, Figures.as_given(again)).usd.items():
            accounts[party].recleared_usd += amount
        offers = claim.auction.offers
        extra_usd = (claim.segment_mw - again.segment_mw) * offers.price * claim.auction.days
        for i in np.flatnonzero(extra_usd):
            accounts[offers.participant[i]].extra_cost_usd += extra_usd[i]
    rows = [
        Gain(
            party=party,
            claimed_usd=round(account.claimed_usd, 2),
            recleared_usd=round(account.recleared_usd, 2),
            gain_usd=round(account.recleared_usd - account.claimed_usd, 2),
            gain_net_of_offers_usd=round(account.recleared_usd - account.claimed_usd - account.extra_cost_usd, 2),
        )
        for party, account in accounts.items()
    ]
    rows = [row for row in rows if max(abs(row.gain_usd), abs(row.gain_net_of_offers_usd)) >= _LEAST_GAIN_USD]
    return sorted(rows, key=lambda row: (-abs(row.gain_usd), natural_order(row.party)))
