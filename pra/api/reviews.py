"""Audit an outcome, or screen a case. Each takes a Case or the path of one."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from pra.api.auction import Result
from pra.api.case import Case, inputs_of
from pra.api.input_tables import PathName
from pra.api.report import Report
from pra.auction.outcome.columns import RESULT_TABLES
from pra.oversight.audit.verdict import audit_outcome, checked_tolerances
from pra.oversight.screens.screen import screen_case
from pra.report.auction.charts import chart_points


def audit(
    case: Case | PathName,
    outcome: Result | PathName | Mapping[str, pd.DataFrame],
    *,
    price_tolerance: float = 0.01,
    mw_tolerance: float = 1.0,
    solver: str = "pulp",
) -> Report:
    """Check a claimed outcome against the rules. It passes if `findings` is empty.

    The outcome is a file or folder, a result, or a DataFrame for each table. A case given as a path needs no offers.
    """
    if isinstance(outcome, Result):
        outcome = {name: getattr(outcome, name) for name in RESULT_TABLES}
    claimed = outcome if isinstance(outcome, Mapping) else Path(outcome)
    tolerances = checked_tolerances(price_tolerance, mw_tolerance)
    return Report(audit_outcome(inputs_of(case, need_offers=False), claimed, tolerances, solver, chart_points))


def screen(case: Case | PathName, *, solver: str = "highs") -> Report:
    """Test for market power: concentration, pivotal suppliers, conduct and impact."""
    return Report(screen_case(inputs_of(case), solver))
