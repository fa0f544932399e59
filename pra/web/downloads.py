"""The files that the page gives out, each with the warnings that its command prints."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from pra.api.auction import Disclosed, Exhibit, clear
from pra.api.forecast import Forecast
from pra.api.report import AnswerExhibit, Report
from pra.api.result_tables import ResultTables
from pra.auction.outcome.disclosure import Disclosure
from pra.errors import InputError
from pra.tables.write.files import write_csv_file
from pra.web.cases import Forms, Opened, scenario_table

_MOST_NAME_CHARACTERS = 60


@dataclass(frozen=True)
class Download:
    path: Path
    warnings: Sequence[str] = ()


def file_name(*parts: str, ending: str) -> str:
    """A long part is cut short, so that those after it still tell two files apart.

    >>> file_name("MISO 2025/26", "", "statement", "A: B", ending=".xlsx")
    'MISO 2025-26 statement A- B.xlsx'
    """
    short = [part[:_MOST_NAME_CHARACTERS].strip() for part in parts if part]
    return re.sub(r'[\x00-\x1f<>:"/\\|?*]', "-", " ".join(short)) + ending


def write_download(kind: str, opened: Opened, forms: Forms, party: str, folder: Path) -> Download:
    """A what-if's report is made from the case as it is saved, so that `pra clear` on that file writes the same."""
    if kind == "scenario":
        write_csv_file(folder / "scenarios.csv", scenario_table(opened.made(forms).rows))
        return Download(folder / "scenarios.csv")
    pair = opened.pair(forms)
    if kind == "case":
        return Download(pair.after.case.save(folder / "case.xlsx"))
    result = clear(pair.after.case.save(folder / "changed case.xlsx")) if pair.changed else pair.base
    if kind == "workpapers":
        return Download(result.to_excel(folder / "report.xlsx", workpapers=True), result.warnings)
    view = Disclosure(result._outcome, party if kind == "statement" else None)
    return _written(Exhibit(view) if kind == "exhibit" else Disclosed(view), folder)


def kinds_of(study: str, report: Report) -> list[str]:
    """The files that a study's command can write."""
    kinds = ["workbook", "exhibit"]
    if study in ("compare", "elect", "sweep"):
        kinds.append("workpapers")
    if isinstance(report, Forecast):
        kinds += ["offer", "case"] if len(report.tables.get("offer", ())) else ["case"]
    return kinds


def write_answer(kind: str, report: Report | None, folder: Path) -> Download:
    if report is None:
        raise InputError("This study has no result.")
    if kind == "offer":
        write_csv_file(folder / "offer.csv", report.offer)
        return Download(folder / "offer.csv")
    if kind == "case" and isinstance(report, Forecast):
        return Download(report.case.save(folder / "case.xlsx"))
    if kind == "workpapers":
        return Download(report.to_excel(folder / "report.xlsx", workpapers=True), report.warnings)
    return _written(AnswerExhibit(report._answer) if kind == "exhibit" else report, folder)


def _written(result: ResultTables, folder: Path) -> Download:
    return Download(result.to_excel(folder / "report.xlsx"), result.warnings)
