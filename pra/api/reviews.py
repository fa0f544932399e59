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
from pra.oversight.audit.posting import audit_posting
from pra.oversight.audit.report.sheets import require_report
from pra.oversight.audit.verdict import audit_outcome, checked_tolerances
from pra.oversight.screens.screen import screen_case
from pra.posting.inputs import is_posting
from pra.report.auction.charts import chart_points


def audit(
    case: Case | PathName,
    outcome: Result | PathName | Mapping[str, pd.DataFrame] | None = None,
    *,
    price_tolerance: float = 0.01,
    mw_tolerance: float = 1.0,
    solver: str = "pulp",
) -> Report:
    """Check a claimed outcome against the rules. It passes if `findings` is empty.

    The outcome is a file or folder, a result, or a DataFrame for each table. A case given as a path needs no offers.
    With no outcome, `case` is the path of a posting, or of a report that is audited against its own inputs.
    """
    tolerances = checked_tolerances(price_tolerance, mw_tolerance)
    if outcome is None:
        if isinstance(case, Case):
            raise InputError("A case holds no outcome. Give the outcome to audit as well.")
        if is_posting(outcome := path_of(case, "posting")):
            return Report(audit_posting(outcome, tolerances))
        require_report(outcome)
    if isinstance(outcome, Result):
        outcome = {name: getattr(outcome, name) for name in RESULT_TABLES}
    claimed = outcome if isinstance(outcome, Mapping) else Path(outcome)
    return Report(audit_outcome(inputs_of(case, need_offers=False), claimed, tolerances, solver, chart_points))


def screen(case: Case | PathName, *, solver: str = "highs") -> Report:
    """Test for market power: concentration, pivotal suppliers, conduct and impact."""
    return Report(screen_case(inputs_of(case), solver))
