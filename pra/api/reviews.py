"""Audit an outcome, or screen a case. Each takes a Case or the path of one."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from pra.api.auction import Result
from pra.api.case import Case, inputs_of
from pra.api.input_tables import PathName, path_of
from pra.api.report import Report
from pra.auction.outcome.columns import RESULT_TABLES
from pra.errors import InputError
from pra.oversight.audit.outcome import audit_outcome
from pra.oversight.audit.posting import audit_posting
from pra.oversight.audit.report.sheets import require_report
from pra.oversight.audit.rules import checked_tolerances
from pra.oversight.screens.screen import screen_case
from pra.posting.inputs import is_posting
from pra.report.auction.charts import chart_points
from pra.report.oversight.audit import audit_answer
from pra.report.oversight.screen import screen_answer
from pra.tables.run import Run


def audit(
    case: Case | PathName,
    outcome: Result | PathName | Mapping[str, pd.DataFrame] | None = None,
    *,
    price_tolerance: float = 0.01,
    mw_tolerance: float = 1.0,
    solver: str = "pulp",
    curve_tolerance: float | None = None,
) -> Report:
    """Check a claimed outcome against the rules. It passes if `findings` is empty.

    The outcome is a file or folder, a result, or a DataFrame for each table. A case given as a path needs no offers.
    With no outcome, `case` is the path of a posting, or of a report that is audited against its own inputs.
    `curve_tolerance` is how many MW the demand curves may be off, as when they were read off a chart.
    """
    tolerances = checked_tolerances(price_tolerance, mw_tolerance, curve_tolerance or 0.0)
    options = {
        "price_tolerance": price_tolerance,
        "mw_tolerance": mw_tolerance,
        "curve_tolerance": curve_tolerance,
        "solver": solver,
    }
    run = Run("audit", options)
    if outcome is None:
        if isinstance(case, Case):
            raise InputError("A case holds no outcome. Give the outcome to audit as well.")
        outcome = path_of(case, "posting")
        if is_posting(outcome):
            return Report(audit_answer(audit_posting(outcome, tolerances), [], run))
        require_report(outcome)
    if isinstance(outcome, Result):
        outcome = {name: getattr(outcome, name) for name in RESULT_TABLES}
    claimed = outcome if isinstance(outcome, Mapping) else Path(outcome)
    verdict = audit_outcome(inputs_of(case, need_offers=False), claimed, tolerances, solver, chart_points)
    return Report(audit_answer(verdict, [claimed] if isinstance(claimed, Path) else [], run))


def screen(case: Case | PathName, *, solver: str = "highs") -> Report:
    """Test for market power: concentration, pivotal suppliers, conduct and impact."""
    return Report(screen_answer(screen_case(inputs_of(case), solver), Run("screen", {"solver": solver})))
