"""Audit an outcome of a case: claimed tables, pra's own result tables, or a workbook that pra wrote of it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import pandas as pd

from pra.auction.case.inputs import Inputs
from pra.auction.outcome.disclosure import Disclosure
from pra.auction.outcome.outcome import Outcome
from pra.errors import InputError
from pra.lp import SOLVERS
from pra.lp.solvers import runnable
from pra.oversight.audit.arithmetic.claim import Claim, Tolerances
from pra.oversight.audit.outcome_reader import read_claims
from pra.oversight.audit.report.about import About
from pra.oversight.audit.report.cells import PAGES, Review, rows_named
from pra.oversight.audit.report.cleared import AsFiled, Cleared, WriteAgain
from pra.oversight.audit.report.public import implied_figures, with_unbought_load
from pra.oversight.audit.report.result_tables import check_result_tables, result_grids
from pra.oversight.audit.report.workbook import Workbook
from pra.oversight.audit.rules import check_rules
from pra.oversight.audit.verdict import Subject, Unchecked, Verdict
from pra.ranges.outcome import with_ranges

_NOUNS = {Subject.STATEMENT: "one party's statement", Subject.EXHIBIT: "an exhibit", Subject.WORKPAPERS: "workpapers"}


@dataclass(frozen=True)
class Audit:
    inputs: Inputs
    tolerances: Tolerances
    solver: str

    @cached_property
    def _again(self) -> Outcome | None:
        """The second solver's outcome, if the case has offers."""
        return Outcome.of(self.inputs, runnable(self.solver)) if len(self.inputs.tables["offers"]) else None

    def of_tables(self, outcome: Path | Mapping[str, pd.DataFrame], book: Workbook | None = None) -> Verdict:
        grids = result_grids(book or outcome)
        added_rows: dict[str, list[int]] = {}
        claims, warnings = read_claims(self.inputs, outcome, self.tolerances, bool(grids), added_rows)
        if not grids:
            claims = [replace(claim, most_opt_out_mw=math.inf) for claim in claims]
        verdict = self._by_the_rules(Subject.RESULT_TABLES if grids else Subject.CLAIMED_TABLES, claims, warnings)
        verdict.log.skip("", PAGES, "The outcome is not a report of pra clear.", whole=True)
        for table, numbers in added_rows.items():
            verdict.unchecked.append(Unchecked(table, rows_named(numbers), "It is a sum, a note or a signature."))
            verdict.log.left_out[table, rows_named(numbers)] = None
        if grids:
            # The default solver's, so that these cells get the same findings whichever the second solver is.
            own = self._cleared_by("highs", self.inputs)
            check_result_tables(Review(verdict.log, verdict.unchecked), grids, verdict.pairs, own)
        elif not (claims[0].has_lses or claims[0].has_offers):
            why = "The case names no parties, so a zone's share is only held within what opt-outs could explain."
            verdict.log.skip("", "obligation", why, whole=True)
        return verdict

    def of_workbook(self, path: Path, about: About, subject: Subject, write_again: WriteAgain) -> Verdict:
        if self._again is None and subject != Subject.REPORT:
            raise InputError(
                f"{about.book.source}: this is {_NOUNS[subject]}, which can be checked only against the whole "
                "auction. Give a case that has the offers, or the full report."
            )
        inputs = about.with_its_labels(self.inputs)
        outcome = self._cleared_by(about.solver, inputs)
        view = None
        if outcome is None:
            inputs = with_unbought_load(inputs, about.book)
            claims, warnings = read_claims(inputs, path, self.tolerances, is_pras=True)
        else:
            outcome = outcome if about.is_older else with_ranges(outcome)
            is_public = subject == Subject.EXHIBIT or (subject == Subject.REPORT and about.public)
            view = AsFiled(outcome, about.party if subject == Subject.STATEMENT else None, is_public, about)
            claims, warnings = self._claims_of(path, subject, outcome)
        verdict = self._by_the_rules(subject, claims, warnings)
        if subject != Subject.REPORT or about.public:
            verdict.allowances = []
        review = Review(verdict.log, verdict.unchecked)
        cleared = Cleared(
            subject=subject,
            about=about,
            figures=view.figures if view else implied_figures(inputs, claims, about, review),
            view=view,
            claims=claims,
            is_own_case=path.resolve() == inputs.source,
        )
        cleared.check(review, write_again)
        return verdict

    def _claims_of(self, path: Path, subject: Subject, outcome: Outcome) -> tuple[list[Claim], list[str]]:
        """A report's own prices and MW, where it has them all. Otherwise the rules are checked on the case's."""
        if subject == Subject.REPORT:
            try:
                return read_claims(self.inputs, path, self.tolerances, is_pras=True)
            except InputError as error:
                why = f"The report's tables cannot be read, so the rules were checked on the case's outcome. {error}"
                return read_claims(self.inputs, Disclosure(outcome).tables, self.tolerances)[0], [why]
        return read_claims(self.inputs, Disclosure(outcome).tables, self.tolerances)

    def _cleared_by(self, solver: str, inputs: Inputs) -> Outcome | None:
        if self._again is None:
            return None
        return replace(self._again, inputs=inputs) if self._again.solver == solver else Outcome.of(inputs, solver)

    def _by_the_rules(self, subject: Subject, claims: list[Claim], warnings: list[str]) -> Verdict:
        verdict = Verdict(subject=subject, inputs=self.inputs, claims=claims, warnings=warnings)
        if self._again is not None and self._again.solver != self.solver:
            second = SOLVERS[self._again.solver]
            verdict.warnings.insert(0, f"CBC cannot run on this computer, so the second solver is {second}.")
        check_rules(verdict, self._again)
        return verdict
