"""Hold a claimed ledger against the one that its prices and MW imply."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from pra.arrays import Floats
from pra.oversight.audit.arithmetic.amounts import Amounts
from pra.oversight.audit.arithmetic.claim import Claim, Tolerances
from pra.oversight.audit.arithmetic.findings import Finding, Log, dollars
from pra.oversight.audit.arithmetic.rounding import Figures
from pra.oversight.audit.arithmetic.spans import Span

_NOTHING = Span.around(0.0)
_EXACT = Tolerances(price=1e-11, mw=1e-9)
"""A claim that is this close to the second solver's outcome has every digit."""
_NOISE_USD = 1e-4


class Allowance(NamedTuple):
    season: str
    party: str
    item: str
    claimed_usd: float
    expected_usd: float
    could_hide_usd: float


def check_ledger(claim: Claim, again: Claim, merit_price: Floats, log: Log) -> Iterator[Allowance]:
    """An amount passes if it follows from the claim's figures, as given or as they may have been before rounding.

    `again` is the second solver's outcome. If the claim may be a rounding of it, its amounts pass too.
    """
    season = claim.auction.season
    rounding = claim.ledger_rounding_usd
    stated = {line: Span.around(usd, rounding.get(line, 0.0)) for line, usd in claim.ledger.items()}
    total = round(math.fsum(claim.ledger.values()), 2)
    balanced = abs(total) <= sum(rounding.values()) + _NOISE_USD
    if not balanced:
        log.amount(season, "The ledger's total", "ledger", "payments must balance", total, 0.0)
    readings = [Figures.before_rounding(claim, again, merit_price)]
    if not claim.is_rounding_of(again, _EXACT):
        readings.append(Figures.as_given(claim))
        if claim.is_rounding_of(again):
            readings.append(Figures.as_given(again))
    widest = [Amounts(claim, figures).spans for figures in readings]
    ledgers = [Amounts(claim, figures, stated).spans for figures in readings] if balanced else widest
    one_row_usd = min(rounding.values(), default=0.0)  # a row that rounds to nothing may be left out
    for line in sorted(set(claim.ledger).union(*ledgers)):
        claimed = claim.ledger.get(line, 0.0)
        slack = rounding.get(line, one_row_usd) + _NOISE_USD
        spans = [ledger.get(line, _NOTHING) for ledger in ledgers]
        expected = round(float(spans[0].value), 2) + 0.0
        if min(max(span.low - claimed, claimed - span.high) for span in spans) <= slack:
            ends = (end for ledger in widest if (span := ledger.get(line)) for end in (span.low, span.high))
            furthest = max((abs(float(end) - claimed) for end in ends), default=0.0)
            if claimed or expected:
                yield Allowance(season, *line, round(claimed, 2), expected, round(furthest + slack, 2))
            continue
        least = min(abs(float(end) - claimed) for span in spans for end in _without_cents(span)) - slack
        subject = ", ".join(line)
        message = (
            f"{subject} has {dollars(claimed)}, but {dollars(expected)} is expected: "
            "that follows from the claimed prices and MW."
        )
        log.findings.append(
            Finding(
                season=season,
                subject=subject,
                check="ledger",
                message=message,
                claimed=claimed,
                expected=expected,
                unit="$",
                at_stake_usd=round(least, 2),
            )
        )


def _without_cents(span: Span) -> tuple[Floats, ...]:
    """An amount that is in doubt only by its cents is wrong by its whole distance."""
    return (span.value,) if span.high - span.low < 1 else (span.low, span.high)
