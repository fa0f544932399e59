"""The checks, and what they find."""

import math
from dataclasses import dataclass, field, replace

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
    "printed_pages": "Each figure and verdict on a report's pages and charts agrees with the outcome's tables.",
    "result_tables": "Each other figure that pra wrote, as in its result tables, follows from the case.",
    "digest": "A report's digest, settings and input sheets are those of the case.",
    "frap_limit": "A FRAP is within its LSE's Initial PRMR, and enough of it lies in the load's zone.",
    "lcr": "Each LCR is the zone's LRR, less its ZIA and its controllable exports.",
    "links": "A linked offer clears one fraction in all its seasons: all if it gains over them, and none if it loses.",
    "posted_totals": "A posting's totals are the sums of its zones, and it commits no more than was offered.",
}
WHERE_THEY_APPLY = ("result_tables", "digest", "frap_limit", "lcr", "links", "posted_totals")
"""These checks are listed only if the outcome or the case has what they are about."""
When = tuple[str, int]
"""A season and its days."""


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
    off_mw: float = math.nan
    """How far the claim lies from one that fits, in MW alone. NaN if no change of MW would do."""
    off_price: float = math.nan


@dataclass(frozen=True)
class Gap:
    """Something that a check could not test."""

    season: str
    check: str
    reason: str
    whole: bool
    """Whether none of the check was run in this season."""


@dataclass
class Log:
    findings: list[Finding] = field(default_factory=list)
    gaps: list[Gap] = field(default_factory=list)
    applied: set[str] = field(default_factory=set)
    """Those of WHERE_THEY_APPLY that do."""

    def skip(self, season: str, check: str, reason: str, whole: bool = False) -> None:
        self.gaps.append(Gap(season, check, reason, whole))

    def price(
        self,
        when: When,
        subject: str,
        check: str,
        why: str,
        claimed: float,
        expected: float,
        mw: float,
        off_mw: float = math.inf,
    ) -> None:
        """A wrong price, which applies to `mw`. It would be right if the MW were `off_mw` away."""
        message = f"{subject} has {dollars(claimed)}, but {dollars(expected)} is expected: {why}."
        found = Finding(when[0], subject, check, message, claimed, expected, "$/MW-day", 0.0)
        self._measure(found, when[1], mw, claimed, off_mw, abs(claimed - expected))

    def quantity(
        self,
        when: When,
        subject: str,
        check: str,
        why: str,
        claimed: float,
        expected: float,
        price: float,
        off_price: float = math.inf,
        priced_mw: float = 0.0,
    ) -> None:
        """Wrong MW, worth `price`. They would be right if the price of `priced_mw` were `off_price` away."""
        message = f"{subject} has {_mw(claimed)}, but {_mw(expected)} is expected: {why}."
        found = Finding(when[0], subject, check, message, claimed, expected, "MW", 0.0)
        self._measure(found, when[1], priced_mw, price, abs(claimed - expected), off_price)

    def amount(self, season: str, subject: str, check: str, why: str, claimed: float, expected: float) -> None:
        message = f"{subject} has {dollars(claimed)}, but {dollars(expected)} is expected: {why}."
        stake = round(abs(claimed - expected), 2)
        self.findings.append(Finding(season, subject, check, message, claimed, round(expected, 2), "$", stake))

    def statement(self, season: str, subject: str, check: str, wrong: str) -> None:
        """Something false that is not a figure."""
        self.findings.append(Finding(season, subject, check, f"{subject} {wrong}.", math.nan, math.nan, "", math.nan))

    def _measure(self, found: Finding, days: int, mw: float, price: float, off_mw: float, off_price: float) -> None:
        """Either the price or the MW may be what is wrong, so the cheaper mistake is what is surely at stake."""
        if math.isnan(found.claimed):
            return
        off_mw, off_price = (off if math.isfinite(off) else math.nan for off in (off_mw, off_price))
        stakes = [usd for usd in (abs(off_mw * price), abs(off_price * mw)) if not math.isnan(usd)]
        self.findings.append(
            replace(
                found,
                message=f"{found.message} {_distance(off_mw, off_price)}",
                at_stake_usd=round(min(stakes, default=math.nan) * days, 2),
                off_mw=off_mw,
                off_price=off_price,
            )
        )


def explaining(distance: float) -> float:
    """A tolerance that covers a distance, to two decimals.

    >>> explaining(11.0832), explaining(5.0)
    (11.09, 5.0)
    """
    return math.ceil(100 * distance - 1e-5) / 100 if math.isfinite(distance) else math.nan


def _distance(off_mw: float, off_price: float) -> str:
    in_mw, in_price = f"{explaining(off_mw):,.2f} MW", f"${explaining(off_price):,.2f}"
    if math.isnan(off_price):
        return f"It is {in_mw} off. A MW tolerance of that size would explain it, and no price would."
    if math.isnan(off_mw):
        return f"It is {in_price} off. A price tolerance of that size would explain it."
    return f"It is {in_mw} or {in_price} off, and a tolerance of either size would explain it."


def _mw(value: float) -> str:
    return f"{value:,.3f}".rstrip("0").removesuffix(".") + " MW"


def dollars(value: float) -> str:
    return f"{'-' if value < -0.005 else ''}${abs(value):,.2f}"
