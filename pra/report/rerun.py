"""What a full workbook holds so that another party can run it again: its cases, its other tables and its options."""

from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from pra.auction.case.inputs import Inputs
from pra.auction.case.schema import TABLES
from pra.report.style import Page
from pra.tables.read.reader import INPUT_PREFIX
from pra.tables.run import SECOND_CASE, Run
from pra.tables.write.template import add_input_sheet, add_report_inputs
from pra.tables.write.xlsx_writer import Book, Look

THIS_FILE = "THIS_FILE.xlsx"
_AUDITED_FILE = "AUDITED_FILE"
_SCENARIOS_BY_FLAG = ("strategy", "retire", "elect")
"""The other commands take their second input as a second argument."""
_FLAGS = {"parties": "party", "owners": "owner", "rivals": "rival"}


def add_inputs(
    book: Book, cases: Sequence[Inputs], run: Run | None, looks: Mapping[str, Mapping[str, Look]] | None = None
) -> None:
    """Only for a workbook that may hold every offer. `looks` are for some columns, by the name of their sheet."""
    for case, prefix in zip(cases, ("", SECOND_CASE), strict=False):
        for spec in TABLES:
            frame = case.frame(spec.name)
            if len(frame) or (not prefix and book.has_sheet(spec.name)):  # or that result would be read in its place
                add_report_inputs(book, spec, frame, prefix, (looks or {}).get(prefix + INPUT_PREFIX + spec.name))
    for name, frame in run.tables.items() if run else ():
        add_input_sheet(book, name, frame, [column for column in frame if pd.api.types.is_numeric_dtype(frame[column])])


def add_run(page: Page, run: Run, cases: int) -> None:
    has_second_input = bool(run.tables) or (cases > 1 and not run.options.get("linking"))
    page.line(("To run it again", command(run, has_second_input)), left=2)
    if run.function == "audit":
        page.line((_AUDITED_FILE, "What was audited, which this file does not hold. Give a posting alone."), left=2)
    for name, value in run.options.items():
        page.line((f"Option {name}", _as_text(value)), left=2)


def command(run: Run, has_second_input: bool) -> str:
    """
    >>> command(Run("elect", {"lse": "A Co", "owners": ["B"], "adder_pct": 2.5, "exact": False, "season": None}), True)
    'pra elect THIS_FILE.xlsx --scenarios THIS_FILE.xlsx --lse "A Co" --owner "B" --adder 2.5 --out again.xlsx'
    """
    words = ["pra", run.function, THIS_FILE]
    if run.function == "audit":
        words.append(_AUDITED_FILE)
    elif has_second_input:
        words += ["--scenarios", THIS_FILE] if run.function in _SCENARIOS_BY_FLAG else [THIS_FILE]
    return " ".join([*words, *_flags(run), "--out", "again.xlsx"])


def _flags(run: Run) -> Iterator[str]:
    for name, given in run.options.items():
        flag = "--" + _FLAGS.get(name, name).removesuffix("_pct").replace("_", "-")
        for value in given if isinstance(given, list | tuple) else [given]:
            if value is True:
                yield flag
            elif isinstance(value, str):
                yield '{} "{}"'.format(flag, value.replace('"', '\\"'))
            elif value is not None and value is not False:
                yield f"{flag} {value}"


def _as_text(value: object) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(map(str, value)) or "(none)"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "(not set)" if value is None else str(value)
