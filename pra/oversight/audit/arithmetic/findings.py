"""The checks, and what they find."""

import math
from dataclasses import dataclass, field

RULES = {
    "balance": "The MW cleared equal the Final PRMR of all zones.",
    "limit": "No zone exports past its CEL, and no transfer passes its RDT limit.",
    "obligation": "Each Final PRMR is the LSE's share of what its sub-region cleared, or is fixed by its election.",
    "price_separation": "Prices differ only across a limit that binds.",
    "demand_curve": "Each sub-region's price lies on its demand curve at its Final PRMR.",
    "price_cap": "No ACP is negative, or above both the top of its curves and its dearest cleared offer.",
    "shortage_price": "A short zone is priced from CONE, within the annual cap.",
    "award": "An award is within its offer, and a zone's awards sum to its cleared MW.",
    "merit_order": "Offers below the ACP clear, and those above it do not.",
    "ledger": "Each amount follows from the prices, awards and obligations, and each season sums to zero.",
    "reclear": "A second solver, given the same offers, gets a price that fits.",
    "printed_pages": "A report's summary and zonal results show the ACPs, MW and cost of its zones table.",
}


@dataclass(frozen=True)
class Finding:
    season: str
    subject: str
    check: str
    message: str
    claimed: float
    expected: float
    unit: str
    at_stake_usd: float


@dataclass
class Log:
    findings: list[Finding] = field(default_factory=list)
    skipped: list[tuple[str, str, str]] = field(default_factory=list)
    """The season, the check, and why it could not be run in full."""

    def price(
        self, claim_of: tuple[str, int], subject: str, check: str, why: str, claimed: float, expected: float, mw: float
    ) -> None:
        """A wrong price. `claim_of` is the season and its days, and `mw` is what the price applies to."""
        message = f"{subject} has {_usd(claimed)}, but {_usd(expected)} is expected: {why}."
        stake = abs(claimed - expected) * mw * claim_of[1]
        self._add(Finding(claim_of[0], subject, check, message, claimed, expected, "$/MW-day", round(stake, 2)))

    def quantity(
        self,
        claim_of: tuple[str, int],
        subject: str,
        check: str,
        why: str,
        claimed: float,
        expected: float,
        price: float,
    ) -> None:
        """Wrong MW, with the price at which they are worth something."""
        message = f"{subject} has {claimed:,.3f} MW, but {expected:,.3f} MW is expected: {why}."
        stake = abs((claimed - expected) * price) * claim_of[1]
        self._add(Finding(claim_of[0], subject, check, message, claimed, expected, "MW", round(stake, 2)))

    def amount(self, season: str, subject: str, check: str, why: str, claimed: float, expected: float) -> None:
        message = f"{subject} has {_usd(claimed)}, but {_usd(expected)} is expected: {why}."
        self._add(
            Finding(
                season, subject, check, message, claimed, round(expected, 2), "$", round(abs(claimed - expected), 2)
            )
        )

    def _add(self, finding: Finding) -> None:
        if not math.isnan(finding.claimed):
            self.findings.append(finding)


def _usd(value: float) -> str:
    return f"{'-' if value < -0.005 else ''}${abs(value):,.2f}"
