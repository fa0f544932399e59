"""Audit a file: say what it is, and write it again from its inputs for the audit to compare it with."""

import contextvars
import inspect
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pra
from pra.api.auction import Exhibit
from pra.api.case import Case, inputs_of
from pra.api.input_tables import PathName
from pra.api.report import AnswerExhibit, Report
from pra.api.workpapers import of_outcome
from pra.auction.case.inputs import Inputs
from pra.auction.outcome.disclosure import Disclosure
from pra.auction.outcome.figures import AuctionFigures
from pra.errors import InputError
from pra.oversight.audit.answer import audit_answer
from pra.oversight.audit.arithmetic.claim import Tolerances
from pra.oversight.audit.outcome import Audit
from pra.oversight.audit.report.about import ABOUT, EXHIBIT, WORKPAPERS, About
from pra.oversight.audit.report.own_case import read_own_case
from pra.oversight.audit.report.workbook import Workbook
from pra.oversight.audit.verdict import Subject, Verdict
from pra.report.auction.workbook import write_figures
from pra.report.workpapers.workbook import write_workpapers
from pra.tables.read.reader import INPUT_PREFIX, TEXT_FILES
from pra.tables.run import Run
from pra.tables.spelling import printable

_SECOND_INPUTS = {
    "sweep": "scenarios",
    "strategy": "scenarios",
    "retire": "scenarios",
    "elect": "scenarios",
    "outlook": "changes",
    "forecast": "next_year",
    "compare": "b",
    "screen": "",
}
"""The functions whose answers can be worked out again, each with the argument that takes its second file."""
_NEVER_FROM_A_FILE = ("case", "a", "fleet", "checkpoint", "workers", "scheduler", "progress", *_SECOND_INPUTS.values())
"""A file under audit is someone else's, so it may not name a path to open or a machine to run on."""


def audit_file(
    case: Case | PathName | None, path: Path, second_input: Sequence[Path], tolerances: Tolerances, solver: str
) -> Verdict:
    """With no case, the file must hold its own."""
    if not path.exists():
        raise InputError(f"{printable(str(path))}: there is no such file or folder. Check the path.")
    book = Workbook(path) if path.is_file() and path.suffix.lower() not in TEXT_FILES else None
    if book and _is_a_renamed_exhibit(book):
        book.know_as(book.sheets[0], EXHIBIT)
    subject = _subject(About(book)) if book else None
    if case is None and (book is None or subject is None or f"{INPUT_PREFIX}zones" not in book):
        raise InputError(
            f"{printable(str(path))} is not a posting, or a report that holds its inputs. Give the case and then "
            "the outcome to audit. For a posting, pra init --kind posting writes the tables that it needs."
        )
    inputs = _inputs(case or path)
    if book is None or subject is None:
        return Audit(inputs, tolerances, solver).of_tables(path, book)
    if subject == Subject.ANSWER:
        return _audit_answer(inputs, path, About(book), second_input)
    return Audit(inputs, tolerances, solver).of_workbook(path, About(book), subject, _write_cleared)


def _is_a_renamed_exhibit(book: Workbook) -> bool:
    """Whoever files an exhibit may well name its one sheet after its number."""
    others = (EXHIBIT, ABOUT, WORKPAPERS, "summary", "zones", f"{INPUT_PREFIX}zones")
    return book.run is not None and bool(book.sheets) and not any(name in book for name in others)


def _subject(about: About) -> Subject | None:
    """None if pra did not write it as a report."""
    book = about.book
    if book.run and book.run.function != "clear":
        return Subject.ANSWER
    if EXHIBIT in book and "zones" not in book:
        if book.run is None:
            raise InputError(
                f"{book.source}: this exhibit does not say how it was made, as those of versions 0.1 and 0.2 do not, "
                "so none of it was checked. Give the public or the full report that has the same digest."
            )
        return Subject.EXHIBIT
    if WORKPAPERS in book and book.run:
        return Subject.WORKPAPERS
    if not about.is_a_report:
        return None
    return Subject.REPORT if about.party is None else Subject.STATEMENT


def _inputs(case: Case | PathName) -> Inputs:
    """A row of sums or a signature on a report's input sheet would stop the reader, but is no input."""
    try:
        return inputs_of(case, need_offers=False)
    except InputError:
        inputs = None if isinstance(case, Case) else read_own_case(Path(case))
        if inputs is None:
            raise
        return inputs


def _written(write: Callable[[Path], None]) -> Workbook:
    """In a context of its own, since a command holds back every file that it writes until it ends."""
    with tempfile.TemporaryDirectory(prefix="pra-") as folder:
        path = Path(folder, "again.xlsx")
        contextvars.Context().run(write, path)
        return Workbook(path)


def _write_cleared(subject: Subject, figures: AuctionFigures, view: Disclosure | None) -> Workbook:
    if subject == Subject.EXHIBIT and view is not None:
        return _written(Exhibit(view)._write_workbook)
    if subject == Subject.WORKPAPERS and view is not None:
        papers = of_outcome(view.outcome)
        papers = replace(papers, heading=replace(papers.heading, warnings=view.warnings))
        return _written(partial(write_workpapers, papers=papers))
    return _written(partial(write_figures, figures=figures, view=view))


def _audit_answer(inputs: Inputs, path: Path, about: About, second_input: Sequence[Path]) -> Verdict:
    filed = about.book
    report = _asked_again(filed.run or Run(""), about.with_its_labels(inputs), second_input, filed.source)
    answer = report._answer
    if WORKPAPERS in filed:
        true = _written(partial(write_workpapers, papers=report._workpapers()))
    elif EXHIBIT in filed:
        true = _written(AnswerExhibit(answer)._write_workbook)
    else:
        true = _written(report._write_workbook)
    undecided = [
        ", ".join(filter(None, answer.pages.labels)),
        *(text for case in answer.cases for text in case.warnings if text not in case.caveats),
    ]
    verdict = audit_answer(about, true, answer.cases, undecided, is_own_case=path.resolve() == inputs.source)
    return replace(verdict, inputs=inputs)


def _asked_again(run: Run, inputs: Inputs, second_input: Sequence[Path], source: str) -> Report:
    if run.function not in _SECOND_INPUTS:
        raise InputError(
            f"{source}: this is the answer of pra {printable(run.function)}, which the audit cannot work out again, so "
            "none of it was checked. Run that command on the same inputs, and compare the two."
        )
    if not len(inputs.tables["offers"]):
        raise InputError(f"{source}: it can be checked only against a case that has the offers, or its full workbook.")
    function = getattr(pra, run.function)
    options: dict[str, Any] = dict(run.options)
    allowed = inspect.signature(function).parameters.keys() - _NEVER_FROM_A_FILE
    if not options.keys() <= allowed:
        raise InputError(
            f"{source}: it names options that pra {run.function} does not take, so none of it was checked."
        )
    if run.tables or (run.function == "compare" and not options.get("linking")):
        options[_SECOND_INPUTS[run.function]] = _second_input(run, inputs, second_input, source)
    try:
        report: Report = function(Case._of(inputs), **options)
    except TypeError:
        raise InputError(f"{source}: its record of its options is damaged, so none of it was checked.") from None
    return report


def _second_input(run: Run, inputs: Inputs, given: Sequence[Path], source: str) -> Path:
    """A full workbook holds both inputs."""
    if given:
        return given[0]
    if inputs.source and inputs.source.is_file():
        own = Workbook(inputs.source).run
        if own and own.function == run.function:
            return inputs.source
    what = "a second case" if run.function == "compare" else "a second file, such as its scenarios"
    raise InputError(
        f"{source}: pra {run.function} made this from a case and {what}, so none of it was checked. Give its full "
        "workbook in place of the case, or that file with --second-input."
    )
