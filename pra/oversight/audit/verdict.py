"""What an audit found, in figures. `report/oversight/audit.py` words it."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from pra.auction.case.inputs import Inputs
from pra.oversight.audit.arithmetic.claim import Claim
from pra.oversight.audit.arithmetic.demand import surplus_usd
from pra.oversight.audit.arithmetic.findings import RULES, WHERE_THEY_APPLY, Finding, Log, explaining
from pra.oversight.audit.arithmetic.ledger import Allowance
from pra.oversight.audit.columns import TABLES
from pra.oversight.audit.second_opinion import Note, Pair, gains
from pra.tables.results import frames_of

CHART_MW_PCT = 0.25
CHART_PRICE_PCT = 0.25
"""An assumption: a chart can be misread by this share of a sub-region's MW, or of its offer cap."""


class Subject(Enum):
    """What was audited."""

    POSTING = auto()
    CLAIMED_TABLES = auto()
    RESULT_TABLES = auto()
    REPORT = auto()
    STATEMENT = auto()
    EXHIBIT = auto()
    WORKPAPERS = auto()
    ANSWER = auto()
    """The workbook or the exhibit of any command but `pra clear`."""


class Unchecked(NamedTuple):
    sheet: str
    part: str
    reason: str


@dataclass(kw_only=True)
class Verdict:
    subject: Subject
    inputs: Inputs
    claims: Sequence[Claim]
    log: Log = field(default_factory=Log)
    second_solver: str | None = None
    """None if there were no offers to clear again."""
    pairs: list[Pair] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    allowances: list[Allowance] = field(default_factory=list)
    unchecked: list[Unchecked] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    excused: list[Finding] = field(default_factory=list)
    """The prices that pass only because the curves were given a tolerance."""

    def could_be_misread(self, finding: Finding) -> bool:
        """Whether a price is off its curve by no more than a chart can show."""
        if finding.check != "demand_curve" or self.inputs.settings.demand == "vertical":
            return False
        offer_cap = self.inputs.auctions[self.inputs.season_index(finding.season)].offer_cap.min()
        near_in_mw = finding.off_mw <= finding.load_mw * CHART_MW_PCT / 100
        return bool(near_in_mw or finding.off_price <= offer_cap * CHART_PRICE_PCT / 100)

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        return frames_of(
            TABLES,
            findings=map(_finding_row, self.log.findings),
            notes=self.notes,
            checks=self._statuses(),
            surplus=map(_surplus_row, self.pairs),
            parties=gains(self.pairs),
            distances=[
                (f.season, f.subject, f.check, explaining(f.off_mw), explaining(f.off_price))
                for f in self.log.findings
                if not (math.isnan(f.off_mw) and math.isnan(f.off_price))
            ],
            allowances=self.allowances,
            unchecked=self.unchecked,
        )

    def _statuses(self) -> Iterator[tuple[object, ...]]:
        """A check has not run if it was skipped whole in every season that the outcome gives."""
        counts = Counter(finding.check for finding in self.log.findings)
        given = {claim.auction.season for claim in self.claims if not np.isnan(claim.acp).all()}
        left_out = [claim.left_out for claim in self.claims if not claim.complete]
        for check, rule in RULES.items():
            if check in WHERE_THEY_APPLY and check not in self.log.applied:
                continue
            gaps = [gap for gap in self.log.gaps if gap.check == check]
            skipped = {gap.season for gap in gaps if gap.whole}
            if "" in skipped or (skipped and given <= skipped):
                status = "not run"
                reasons = [gap.reason for gap in gaps if gap.whole]
            else:
                reasons = [*left_out, *(gap.reason for gap in gaps)]
                status = "partly run" if reasons else "passed"
            if counts[check]:
                status = "failed"
            yield check, status, counts[check], " ".join(dict.fromkeys(reasons)), rule


def _finding_row(finding: Finding) -> tuple[object, ...]:
    return (
        finding.season,
        finding.subject,
        finding.check,
        finding.message,
        finding.claimed,
        finding.expected,
        finding.unit,
        finding.at_stake_usd,
        RULES[finding.check],
        finding.kind,
        finding.load_effect_usd,
    )


def _surplus_row(pair: Pair) -> tuple[str, float, float, float]:
    claimed_usd = round(surplus_usd(pair.claim), 2)
    recleared_usd = round(surplus_usd(pair.again), 2)
    return pair.claim.auction.season, claimed_usd, recleared_usd, round(recleared_usd - claimed_usd, 2)
