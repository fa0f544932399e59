"""Say whether a claimed outcome follows from the rules: by arithmetic, and then by clearing again."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import astuple, dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from pra.arrays import Floats
from pra.auction.case.inputs import Inputs
from pra.auction.outcome.answer import Answer
from pra.auction.outcome.disclosure import Disclosure
from pra.auction.outcome.outcome import Outcome
from pra.errors import InputError
from pra.lp import SOLVERS
from pra.lp.solvers import runnable
from pra.oversight.audit.arithmetic.claim import Claim, Tolerances
from pra.oversight.audit.arithmetic.demand import surplus_usd
from pra.oversight.audit.arithmetic.findings import RULES, WHERE_THEY_APPLY, Finding, Log, explaining
from pra.oversight.audit.arithmetic.ledger import Allowance, check_ledger
from pra.oversight.audit.arithmetic.links import check_links, has_own_awards, with_links
from pra.oversight.audit.arithmetic.merit import check_awards, merit_price
from pra.oversight.audit.arithmetic.prices import Prices
from pra.oversight.audit.arithmetic.quantities import check_quantities
from pra.oversight.audit.arithmetic.requirements import check_fraps, check_lcrs
from pra.oversight.audit.arithmetic.shortages import Shortages
from pra.oversight.audit.columns import TABLES
from pra.oversight.audit.outcome_reader import read_claims
from pra.oversight.audit.report.cells import NO_OFFERS
from pra.oversight.audit.report.review import ChartPoints, Unchecked, review_report, review_tables
from pra.oversight.audit.report.sheets import read_written
from pra.oversight.audit.report.truth import with_unbought_load
from pra.oversight.audit.second_opinion import as_claims, compare_prices, gains
from pra.tables.results import frames_of
from pra.tables.spelling import printable
from pra.tables.words import mw, usd

_NOISE = 1e-6
_FINDING_COLUMNS = 8
_MOST_UNCHECKED = 12


@dataclass
class Audit:
    """The claims of one outcome, and what the checks have made of them so far."""

    inputs: Inputs
    claims: Sequence[Claim]
    warnings: list[str]
    again: Outcome | None = None
    log: Log = field(default_factory=Log)
    pairs: list[tuple[Claim, Claim]] = field(default_factory=list)
    """Each claim beside the second solver's outcome."""
    notes: list[tuple[str, str, str]] = field(default_factory=list)
    allowances: list[Allowance] = field(default_factory=list)
    unchecked: Unchecked = field(default_factory=list)
    scope: list[str] = field(default_factory=list)
    """Sentences on what a pass covers."""

    def check_rules(self) -> None:
        recleared = list(as_claims(self.again, self.claims)) if self.again else []
        if recleared:
            self.claims, recleared = with_links(self.claims, recleared), with_links(recleared, recleared)
        claims, log = self.claims, self.log
        merit_prices = _check_arithmetic(claims, log)
        for claim in claims:
            check_fraps(claim, log)
            check_lcrs(claim, self.inputs.tables["zones"], log)
        if self.again is None:
            for check in ("award", "merit_order", "ledger", "reclear"):
                log.skip("", check, NO_OFFERS, whole=True)
            return
        self.pairs = list(zip(claims, recleared, strict=True))
        for (claim, again), price in zip(self.pairs, merit_prices, strict=True):
            season = claim.auction.season
            if claim.ledger and not (
                has_own_awards(claim) and (claim.linked is None or all(c.complete for c in claims))
            ):
                log.skip(
                    season, "ledger", "Linked offers need every season's prices, and their own awards.", whole=True
                )
            elif claim.ledger and claim.complete:
                self.allowances += check_ledger(claim, again, price, log)
            elif claim.ledger:
                log.skip(season, "ledger", claim.left_out, whole=True)
            elif any(other.ledger for other in claims):
                log.skip(season, "ledger", f"The ledger leaves out {season}.", whole=True)
            else:
                log.skip(season, "ledger", "No ledger was given.", whole=True)
        self.notes += compare_prices(self.pairs, self.again.seasons, log)

    def answer(self, sources: Sequence[Path]) -> Answer:
        log, tolerances = self.log, self.claims[0].tolerances
        surplus = [(c.auction.season, round(surplus_usd(c), 2), round(surplus_usd(r), 2)) for c, r in self.pairs]
        tables = frames_of(
            TABLES,
            findings=[(*astuple(f)[:_FINDING_COLUMNS], RULES[f.check]) for f in log.findings],
            notes=self.notes,
            checks=self._statuses(),
            surplus=[(season, claimed, again, round(again - claimed, 2)) for season, claimed, again in surplus],
            parties=gains(self.pairs),
            distances=[
                (f.season, f.subject, f.check, explaining(f.off_mw), explaining(f.off_price))
                for f in log.findings
                if not (math.isnan(f.off_mw) and math.isnan(f.off_price))
            ],
            allowances=self.allowances,
            unchecked=self.unchecked,
        )
        return Answer(
            title=f"Audit of {self.inputs.settings.name}",
            sentences=list(self._sentences(tables)),
            tables=tables,
            declared=TABLES,
            leading={
                "findings": ["season", "check", "at_stake_usd", "message"],
                "checks": ["check", "status", "findings", "reason"],
                **({"parties": ["party", "gain_usd", "gain_net_of_offers_usd"]} if log.findings else {}),
            },
            cases=[self.inputs],
            facts={
                "Price tolerance ($/MW-day)": f"{round(tolerances.price - _NOISE, 9):g}",
                "MW tolerance": f"{round(tolerances.mw - _NOISE, 9):g}",
                "Second solver": SOLVERS[self.again.solver] if self.again else "not run",
            },
            warnings=[*self.inputs.warnings, *self.warnings],
            other_sources=sources,
        )

    def _statuses(self) -> Iterator[tuple[object, ...]]:
        """A check has not run if it was skipped whole in every season that the outcome gives."""
        log, counts = self.log, Counter(finding.check for finding in self.log.findings)
        given = {claim.auction.season for claim in self.claims if not np.isnan(claim.acp).all()}
        left_out = [claim.left_out for claim in self.claims if not claim.complete]
        for check, rule in RULES.items():
            if check in WHERE_THEY_APPLY and check not in log.applied:
                continue
            gaps = [gap for gap in log.gaps if gap.check == check]
            skipped = {gap.season for gap in gaps if gap.whole}
            if "" in skipped or given <= skipped:
                status, reasons = "not run", [gap.reason for gap in gaps if gap.whole]
            else:
                reasons = [*left_out, *(gap.reason for gap in gaps)]
                status = "partly run" if reasons else "passed"
            yield check, "failed" if counts[check] else status, counts[check], " ".join(dict.fromkeys(reasons)), rule

    def _sentences(self, tables: Mapping[str, pd.DataFrame]) -> Iterator[str]:
        findings, checks, lost = tables["findings"], tables["checks"], tables["surplus"]["lost_usd"].dropna()
        if len(findings):
            largest = findings["at_stake_usd"].max()
            stake = f" The largest puts at least {usd(largest)} at stake." if largest > 0 else ""
            yield f"The outcome does not follow the rules: {len(findings):,} finding{'s' * (len(findings) > 1)}.{stake}"
            yield from _explaining_tolerances(self.log.findings)
            if lost.any():
                yield f"Beside the second solver's outcome, the surplus lost is {usd(lost.sum())}."
        else:
            yield "No finding: the outcome passes every check that could be run."
        yield from self.scope
        if self.allowances:
            most = max(self.allowances, key=lambda line: line.could_hide_usd)
            yield (
                f"The largest error that could still hide in an amount of the ledger is {usd(most.could_hide_usd)} "
                f"({most.party}, {most.item}, {most.season}), if the claimed prices and MW are right to their digits."
            )
        for status in ("not run", "partly run"):
            if chosen := checks.loc[checks["status"] == status, "check"].tolist():
                yield f"{status.capitalize()}: {', '.join(chosen)}."
        for sheet, part, _ in self.unchecked[:_MOST_UNCHECKED]:
            yield printable(f"Not checked ({sheet}): {part}.")
        if more := self.unchecked[_MOST_UNCHECKED:]:
            yield f"The unchecked table lists {len(more):,} more."
        if self.notes:
            yield f"Notes on what is valid but may be unexpected: {len(self.notes):,}. They are in the notes table."


def _explaining_tolerances(findings: Sequence[Finding]) -> Iterator[str]:
    off_mw, off_price = (explaining(np.max([getattr(f, off) for f in findings])) for off in ("off_mw", "off_price"))
    sizes = [f"{off_mw:,.2f} MW"] * math.isfinite(off_mw) + [f"${off_price:,.2f}"] * math.isfinite(off_price)
    if sizes and len(findings) > 1:
        yield f"A tolerance of {' or of '.join(sizes)} would explain them all."
    if all(finding.check == "demand_curve" for finding in findings):
        yield "If the demand curves were read off a chart, the fault may lie in that reading and not in the outcome."


def checked_tolerances(price: float, quantity_mw: float) -> Tolerances:
    if not (0 <= price < np.inf and 0 <= quantity_mw < np.inf):
        raise InputError("A tolerance is a finite number, zero or more.")
    return Tolerances(price + _NOISE, quantity_mw + _NOISE)


def audit_outcome(
    inputs: Inputs,
    outcome: Path | Mapping[str, pd.DataFrame],
    tolerances: Tolerances,
    solver: str,
    chart_points: ChartPoints,
) -> Answer:
    written, again, warnings = read_written(outcome, inputs.source), None, []
    if len(inputs.tables["offers"]):
        again = Outcome.of(inputs, second := runnable(solver))
        if second != solver:
            warnings.append(f"CBC cannot run on this computer, so the second solver is {SOLVERS[second]}.")
    elif written and written.party is not None:
        raise InputError(
            f"{printable(str(outcome))}: this is one party's statement, which can be checked only against the whole "
            "auction. Give a case that has the offers, or the full report."
        )
    elif written:
        inputs = with_unbought_load(inputs, written)
    is_statement = written is not None and written.party is not None
    claims, read = read_claims(inputs, Disclosure(again).tables if again and is_statement else outcome, tolerances)
    audit = Audit(inputs, claims, [*warnings, *read], again, scope=list(warnings))
    audit.check_rules()
    if written and written.is_report:
        audit.unchecked = review_report(written, inputs, claims, again, chart_points, audit.log)
        audit.scope.append(_scope_of_report(again is not None, is_statement))
        audit.allowances *= not (is_statement or written.public)
    else:
        audit.log.skip("", "printed_pages", "The outcome is not a report of pra clear.", whole=True)
        audit.unchecked = review_tables(written, audit.pairs, again, audit.log) if written else []
        audit.scope.append(_scope_of_tables(tolerances, written is not None))
    return audit.answer([outcome] if isinstance(outcome, Path) else [])


def _scope_of_tables(tolerances: Tolerances, has_other_columns: bool) -> str:
    within = f"Prices are checked to {usd(tolerances.price)} and quantities to {mw(tolerances.mw)}."
    only = " Only ACPs, cleared MW, Final PRMR and the ledger's amounts are read, and no other figure."
    return within + only * (not has_other_columns)


def _scope_of_report(has_offers: bool, is_statement: bool) -> str:
    if not has_offers:
        return "The report's sheets are held against each other and the case, but for what the unchecked table lists."
    rules = " A statement has no zonal MW, so the rules were checked on the second solver's outcome." * is_statement
    return f"Every figure and verdict of the report is checked, but for what the unchecked table lists.{rules}"


def _check_arithmetic(claims: Sequence[Claim], log: Log) -> list[Floats]:
    """The checks that need no solver. This gives each season's prices for the merit order."""
    shortages, ranges, merit_prices, detached = Shortages(claims), [], [], []
    for i, claim in enumerate(claims):
        season, prices = claim.auction.season, Prices(shortages, i, log)
        ranges.append(prices.capped_range)
        detached.append(prices.detached)
        merit_prices.append(merit_price(claim, prices.detached))
        if np.isnan(claim.acp).all():
            continue
        check_quantities(claim, log)
        prices.check()
        if claim.has_offers:
            check_awards(claim, merit_prices[-1], log)
        else:
            log.skip(season, "price_cap", "With no offers, the offer cap stands in for the dearest offer.")
        if (claim.subregion_mw[0] < claim.subregion_mw[1]).any():
            for check in ("balance", "demand_curve"):
                log.skip(
                    season, check, "A sub-region's obligations are all fixed, so they do not show what it cleared."
                )
    shortages.check(ranges, log)
    check_links(claims, detached, log)
    return merit_prices
