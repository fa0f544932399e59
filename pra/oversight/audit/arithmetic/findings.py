"""The checks, and what they find."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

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
    "posted_totals": "A posting's rows agree: totals with zones, imports with PRMR, and what is committed with offers.",
    "surplus": "A plain model, which shares no code with the engine, finds no awards that give more surplus.",
}
WHERE_THEY_APPLY = ("result_tables", "digest", "frap_limit", "lcr", "links", "posted_totals", "surplus")
"""These checks are listed only if the outcome or the case has what they are about."""
CHANGED_INPUT = "changed input"
CHANGED_FIGURE = "changed figure"
OFF_CURVE = "off the curve"
BROKEN_RULE = "broken rule"
_KINDS = {
    "digest": CHANGED_INPUT,
    "printed_pages": CHANGED_FIGURE,
    "result_tables": CHANGED_FIGURE,
    "posted_totals": CHANGED_FIGURE,
    "demand_curve": OFF_CURVE,
}


class When(NamedTuple):
    season: str
    days: int


@dataclass(frozen=True, kw_only=True)
class Finding:
    season: str = ""
    subject: str
    check: str
    message: str
    claimed: float = math.nan
    expected: float = math.nan
    unit: str = ""
    at_stake_usd: float = math.nan
    load_effect_usd: float = math.nan
    """How much more load would pay if the figure were the expected one."""
    off_mw: float = math.nan
    """How far the claim lies from one that fits, in MW alone. NaN if no change of MW would do."""
    off_price: float = math.nan
    load_mw: float = math.nan
    """The load that pays a wrong price."""
    quotes_offers: bool = False
    """Whether a cell that the message quotes shows a party's offers."""

    @property
    def kind(self) -> str:
        return _KINDS.get(self.check, BROKEN_RULE)

    @property
    def shows_offers(self) -> bool:
        return self.quotes_offers or self.check in ("award", "merit_order", "links")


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
    left_out: dict[tuple[str, str], None] = field(default_factory=dict)
    """Each sheet and part of a workbook that has figures which were not checked."""
    doubts: list[str] = field(default_factory=list)
    """What looks wrong, but could be explained by something that was not given."""

    def skip(self, season: str, check: str, reason: str, whole: bool = False) -> None:
        self.gaps.append(Gap(season, check, reason, whole))

    def price(
        self,
        when: When,
        subject: str,
        check: str,
        why: str,
        *,
        claimed: float,
        expected: float,
        priced_mw: float,
        load_mw: float,
        off_mw: float = math.inf,
    ) -> None:
        """A wrong price, which applies to `priced_mw`. It would be right if the MW were `off_mw` away."""
        if math.isnan(claimed):
            return
        off_price = abs(claimed - expected)
        wrong = f"{subject} has {dollars(claimed)}, but {dollars(expected)} is expected: {why}."
        load_effect_usd = round((expected - claimed) * load_mw * when.days, 2)
        self.findings.append(
            Finding(
                season=when.season,
                subject=subject,
                check=check,
                message=wrong + _distance(off_mw, off_price),
                claimed=claimed,
                expected=expected,
                unit="$/MW-day",
                at_stake_usd=_cheaper_mistake_usd(_finite(off_mw) * claimed, off_price * priced_mw, when.days),
                load_effect_usd=load_effect_usd + 0.0,
                off_mw=_finite(off_mw),
                off_price=_finite(off_price),
                load_mw=load_mw,
            )
        )

    def quantity(
        self,
        when: When,
        subject: str,
        check: str,
        why: str,
        *,
        claimed: float,
        expected: float,
        price: float,
        off_price: float = math.inf,
        priced_mw: float = 0.0,
        is_load: bool = False,
    ) -> None:
        """Wrong MW, worth `price`. They would be right if the price of `priced_mw` were `off_price` away."""
        if math.isnan(claimed):
            return
        off_mw = abs(claimed - expected)
        wrong = f"{subject} has {_mw(claimed)}, but {_mw(expected)} is expected: {why}."
        load_effect_usd = round((expected - claimed) * price * when.days, 2) if is_load else math.nan
        self.findings.append(
            Finding(
                season=when.season,
                subject=subject,
                check=check,
                message=wrong + _distance(off_mw, off_price),
                claimed=claimed,
                expected=expected,
                unit="MW",
                at_stake_usd=_cheaper_mistake_usd(off_mw * price, _finite(off_price) * priced_mw, when.days),
                load_effect_usd=load_effect_usd + 0.0,
                off_mw=_finite(off_mw),
                off_price=_finite(off_price),
            )
        )

    def amount(self, season: str, subject: str, check: str, why: str, claimed: float, expected: float) -> None:
        self.findings.append(
            Finding(
                season=season,
                subject=subject,
                check=check,
                message=f"{subject} has {dollars(claimed)}, but {dollars(expected)} is expected: {why}.",
                claimed=claimed,
                expected=round(expected, 2),
                unit="$",
                at_stake_usd=round(abs(claimed - expected), 2),
            )
        )

    def statement(self, season: str, subject: str, check: str, wrong: str) -> None:
        """Something false that is not a figure."""
        self.findings.append(Finding(season=season, subject=subject, check=check, message=f"{subject} {wrong}."))


def _cheaper_mistake_usd(wrong_mw_usd_day: float, wrong_price_usd_day: float, days: int) -> float:
    """Either the price or the MW may be what is wrong, so the cheaper mistake is what is surely at stake."""
    stakes = [abs(usd) for usd in (wrong_mw_usd_day, wrong_price_usd_day) if math.isfinite(usd)]
    return round(min(stakes, default=math.nan) * days, 2)


def _finite(distance: float) -> float:
    return distance if math.isfinite(distance) else math.nan


def explaining(distance: float) -> float:
    """A tolerance that covers a distance, to two decimals.

    >>> explaining(11.0832), explaining(5.0)
    (11.09, 5.0)
    """
    return math.ceil(100 * distance - 1e-5) / 100 if math.isfinite(distance) else math.nan


def _distance(off_mw: float, off_price: float) -> str:
    sizes = []
    if math.isfinite(off_mw):
        sizes.append(f"{explaining(off_mw):,.2f} MW")
    if math.isfinite(off_price):
        sizes.append(f"${explaining(off_price):,.2f}")
    return f" It is {' or '.join(sizes)} off." if sizes else ""


def _mw(value: float) -> str:
    return f"{value:,.3f}".rstrip("0").removesuffix(".") + " MW"


def dollars(value: float) -> str:
    return f"{'-' if value < -0.005 else ''}${abs(value):,.2f}"
