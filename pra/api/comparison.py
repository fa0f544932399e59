"""Compare two cases. Each is a Case or the path of one."""

from pathlib import Path

from pra.api.asked import as_asked
from pra.api.case import Case, inputs_of
from pra.api.input_tables import PathName
from pra.api.report import Report
from pra.auction.case.inputs import Inputs, read_inputs, table_names
from pra.errors import InputError
from pra.oversight.compare import compare_cases, compare_linking
from pra.report.oversight.compare import word_comparison
from pra.tables.read.reader import INPUT_PREFIX
from pra.tables.run import SECOND_CASE
from pra.tables.spelling import quoted, suggestion


def compare(
    a: Case | PathName,
    b: Case | PathName | None = None,
    *,
    linking: bool = False,
    solver: str = "highs",
    party: str | None = None,
) -> Report:
    """Clear two cases, and list what differs in their inputs, prices, awards, payments and who pays.

    The tables `bridge` and `dollar_bridge` split each change into its causes. With `party`, the pages explain its bill.
    With `linking`, give one case. It is cleared with its seasons apart, and then with its offers linked across them.
    To run a comparison's workbook again, give it as both cases.
    """
    if linking == (b is not None):
        raise InputError("Give two cases to compare, or else one case and the option linking.")
    first = inputs_of(a)
    found = compare_linking(first, solver) if b is None else compare_cases(first, _second_case(first, b), solver)
    parties = found.tables["bills"]["party"].tolist()
    if party is not None and party not in parties:
        raise InputError(f"{quoted(party)} is not a party in either case. {suggestion(party, parties)}")
    options = {"linking": linking, "solver": solver} | ({"party": party} if party else {})
    return as_asked(word_comparison(found, party), "compare", options)


def _second_case(first: Inputs, b: Case | PathName) -> Inputs:
    if first.source and not isinstance(b, Case) and Path(b).resolve() == first.source and _holds_two_cases(b):
        return read_inputs(Path(b), sheet_prefix=SECOND_CASE)
    return inputs_of(b)


def _holds_two_cases(case: Case | PathName) -> bool:
    if isinstance(case, Case) or not Path(case).is_file():
        return False
    return f"{SECOND_CASE}{INPUT_PREFIX}zones" in table_names(Path(case))
