"""Compare two cases. Each is a Case or the path of one."""

from pra.api.case import Case, inputs_of
from pra.api.input_tables import PathName
from pra.api.report import Report
from pra.errors import InputError
from pra.oversight.compare import compare_cases, compare_linking


def compare(
    a: Case | PathName, b: Case | PathName | None = None, *, linking: bool = False, solver: str = "highs"
) -> Report:
    """Clear two cases, and list what differs in their inputs, prices, awards, payments and who pays.

    With `linking`, give one case. It is cleared with its seasons apart, and then with its offers linked across them.
    """
    if linking == (b is not None):
        raise InputError("Give two cases to compare, or else one case and the option linking.")
    if b is None:
        return Report(compare_linking(inputs_of(a), solver))
    return Report(compare_cases(inputs_of(a), inputs_of(b), solver))
