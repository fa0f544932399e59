"""Audit an outcome, or screen a case. Each takes a Case or the path of one."""

import hashlib
from collections.abc import Mapping
from os import PathLike
from pathlib import Path

import pandas as pd

from pra.api.auction import Result
from pra.api.case import Case, inputs_of
from pra.api.input_tables import PathName, path_of
from pra.api.report import Report
from pra.api.written_again import audit_file
from pra.auction.outcome.columns import RESULT_TABLES
from pra.errors import InputError
from pra.oversight.audit.outcome import Audit
from pra.oversight.audit.posting import audit_posting
from pra.oversight.audit.rules import checked_tolerances
from pra.oversight.screens.screen import screen_case
from pra.posting.inputs import is_posting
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
    second_input: PathName | None = None,
) -> Report:
    """Check a claimed outcome against the rules. It passes if `findings` is empty.

    The outcome is a file or folder, a result, or a DataFrame for each table. A case given as a path needs no offers.
    With no outcome, `case` is the path of a posting, or of a report that is audited against its own inputs.
    `curve_tolerance` is how many MW the demand curves may be off, as when they were read off a chart.
    An exhibit of a sweep or a comparison needs its full workbook as `case`, or else its `second_input`.
    """
    tolerances = checked_tolerances(price_tolerance, mw_tolerance, curve_tolerance or 0.0)
    options = {
        "price_tolerance": price_tolerance,
        "mw_tolerance": mw_tolerance,
        "curve_tolerance": curve_tolerance,
        "solver": solver,
    }
    if isinstance(outcome, Result):
        outcome = {name: getattr(outcome, name) for name in RESULT_TABLES}
    sources = [] if second_input is None else [path_of(second_input, "second input")]
    if isinstance(outcome, Mapping):
        verdict = Audit(inputs_of(case, need_offers=False), tolerances, solver).of_tables(outcome)
    elif outcome is not None:
        verdict = audit_file(case, Path(outcome), sources, tolerances, solver)
        sources.append(Path(outcome))
    elif isinstance(case, Case):
        raise InputError("A case holds no outcome. Give the outcome to audit as well.")
    elif is_posting(path := path_of(case, "posting")):
        verdict = audit_posting(path, tolerances)
    else:
        verdict = audit_file(None, path, sources, tolerances, solver)
    audited = case if outcome is None else outcome
    checksum = ""
    if isinstance(audited, str | PathLike) and Path(audited).is_file():
        checksum = hashlib.sha256(Path(audited).read_bytes()).hexdigest()
    return Report(audit_answer(verdict, sources, Run("audit", options), checksum))


def screen(case: Case | PathName, *, solver: str = "highs") -> Report:
    """Test for market power: concentration, pivotal suppliers, conduct and impact."""
    return Report(screen_answer(screen_case(inputs_of(case), solver), Run("screen", {"solver": solver})))
