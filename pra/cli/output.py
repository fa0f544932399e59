"""Where a command's results go: a workbook, CSV files, JSON and a summary."""

import hashlib
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Self

import typer

from pra.cli.common import warn, wrote
from pra.errors import InputError, TooManyRowsError

if TYPE_CHECKING:
    from pra.api.report import Report
    from pra.api.result_tables import ResultTables

OutOption = Annotated[
    Path | None,
    typer.Option(metavar="FILE.xlsx", help="Where to write the workbook. Without it or --json, under reports/."),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print the tables as one JSON object.")]
CsvOption = Annotated[Path | None, typer.Option(metavar="FOLDER", help="Also write each table as a CSV file.")]
ExhibitOption = Annotated[bool, typer.Option("--exhibit", help="Write only the few pages to hand on or to file.")]
WorkpapersOption = Annotated[
    bool, typer.Option("--workpapers", help="Write a workbook that calculates, from each peak and price to the bills.")
]
_LABELS_OF_FILES = ("sweep ", "vs ", "outlook ")
"""These end in the name of a second input file, and not in a party's."""


@dataclass(frozen=True)
class Output:
    workbook: Path | None
    json: bool
    folder: Path | None
    exhibit: bool = False
    workpapers: bool = False

    @classmethod
    def checked(
        cls,
        out: Path | None,
        json: bool,
        csv: Path | None,
        label: str,
        *inputs: Path | None,
        exhibit: bool = False,
        workpapers: bool = False,
    ) -> Self:
        """A place that holds inputs is refused before any work. The first input names the default workbook."""
        from pra.api.result_tables import refuse_with_workpapers
        from pra.tables.write.targets import refuse_input_folder, workbook_target

        sources = list(filter(None, inputs))
        if csv is not None:
            refuse_input_folder(csv, sources)
        if out is None and json and not (exhibit or workpapers):
            return cls(None, json, csv)
        suffix = "_exhibit.xlsx" if exhibit else ".xlsx"
        if workpapers:
            refuse_with_workpapers(exhibit=exhibit)
            suffix = "_workpapers.xlsx"
        return cls(
            workbook_target(out or default_path(sources[0], label, suffix), sources), json, csv, exhibit, workpapers
        )

    def deliver(self, result: "ResultTables", print_summary: Callable[[], None], told: Collection[str] = ()) -> None:
        """`told` are the warnings that the summary gives itself."""
        from pra.cli.terminal import print_json

        warn(warning for warning in result.warnings if self.json or warning not in told)
        workbook = self._write(result)
        if self.json:
            print_json(result._tables())
        else:
            print_summary()
        for path in filter(None, (workbook, self.folder)):
            wrote(path)

    def _write(self, result: "ResultTables") -> Path | None:
        """Returns the workbook, if one was written. CSV files do not wait on a workbook that cannot hold the rows."""
        from pra.tables.write.files import all_or_none

        workbook = self.workbook
        with all_or_none():
            try:
                if workbook is not None and self.workpapers:
                    result._to_workpapers(workbook)
                elif workbook is not None:
                    result.to_excel(workbook)
            except TooManyRowsError as error:
                if self.folder is None:
                    raise InputError(f"{error} Run it again with --csv FOLDER.") from None
                stale = f" {workbook} is from an earlier run." if workbook and workbook.exists() else ""
                warn([f"{error}{stale}"])
                workbook = None
            if self.folder is not None:
                result.to_csv(self.folder)
        return workbook

    def deliver_report(self, report: "Report") -> None:
        from pra.api.report import AnswerExhibit
        from pra.cli.terminal import print_document

        pages = report._answer.pages
        result = AnswerExhibit(report._answer) if self.exhibit else report
        self.deliver(result, lambda: print_document(pages), told=[*pages.answer, *pages.cautions])


def default_path(case: Path, label: str, suffix: str) -> Path:
    """A file under reports/, named after the case and the label, and never the case itself.

    Two parties must not share a file. So a short code of the label is added where the file's name does not spell
    the label out, or where only letter case, which Windows ignores, tells it from a file that is there.
    """
    real = case.resolve()
    label = label.strip()
    folder = Path("reports")
    spelt = re.sub(r"\W+", "_", label).strip("_")[:60]
    stem = "_".join(filter(None, (real.name if real.is_dir() else real.stem, spelt)))
    if label and not label.startswith(_LABELS_OF_FILES):
        name = stem + suffix
        there = [file.name for file in folder.glob("*")]
        twin = name not in there and name.casefold() in map(str.casefold, there)
        if twin or spelt.replace("_", " ") != label:
            stem += "-" + hashlib.sha256(label.encode(errors="replace")).hexdigest()[:8]
    path = folder / (stem + suffix)
    return path.with_name(f"{stem}_report{suffix}") if path.resolve() == real else path
