"""Compare two cases. Each is a Case or the path of one."""

from pra.api.case import Case, inputs_of
from pra.api.input_tables import PathName
from pra.api.report import Report
from pra.oversight.compare import compare_cases


def compare(a: Case | PathName, b: Case | PathName, *, solver: str = "highs") -> Report:
    """Clear two cases, and list what differs in their inputs, prices, awards, payments and who pays."""
    return Report(compare_cases(inputs_of(a), inputs_of(b), solver))
