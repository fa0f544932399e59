"""Audit an outcome of a case: claimed tables, pra's own result tables, or a report."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import pandas as pd

from pra.auction.case.inputs import Inputs
from pra.auction.outcome.disclosure import Disclosure
from pra.auction.outcome.outcome import Outcome
from pra.errors import InputError
from pra.lp import SOLVERS
from pra.lp.solvers import runnable
from pra.oversight.audit.arithmetic.claim import Tolerances
from pra.oversight.audit.outcome_reader import read_claims
from pra.oversight.audit.report.review import ChartPoints, review_report, review_tables
from pra.oversight.audit.report.sheets import read_written
from pra.oversight.audit.report.truth import with_unbought_load
from pra.oversight.audit.rules import check_rules
from pra.oversight.audit.verdict import Subject, Verdict
from pra.tables.spelling import printable


def audit_outcome(
    inputs: Inputs,
    outcome: Path | Mapping[str, pd.DataFrame],
    tolerances: Tolerances,
    solver: str,
    chart_points: ChartPoints,
) -> Verdict:
    written = read_written(outcome, inputs.source)
    again = None
    warnings = []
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
    subject = Subject.CLAIMED_TABLES
    if written is None:
        claims = [replace(claim, most_opt_out_mw=float("inf")) for claim in claims]
    else:
        subject = Subject.STATEMENT if is_statement else Subject.REPORT if written.is_report else Subject.RESULT_TABLES
    verdict = Verdict(subject=subject, inputs=inputs, claims=claims, warnings=[*warnings, *read])
    check_rules(verdict, again)
    if written is None and not (claims[0].has_lses or claims[0].has_offers):
        why = "The case names no parties, so a zone's share is only held within what opt-outs could explain."
        verdict.log.skip("", "obligation", why, whole=True)
    if written and written.is_report:
        verdict.unchecked = review_report(written, inputs, claims, again, chart_points, verdict.log)
        if is_statement or written.public:
            verdict.allowances = []
    else:
        verdict.log.skip("", "printed_pages", "The outcome is not a report of pra clear.", whole=True)
        verdict.unchecked = review_tables(written, verdict.pairs, again, verdict.log) if written else []
    return verdict
