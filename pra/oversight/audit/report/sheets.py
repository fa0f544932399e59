"""Open an outcome that pra wrote, and say which kind it is."""

import zipfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from pra.auction.outcome.columns import RESULT_TABLES
from pra.auction.outcome.ranges import RANGE_TABLES
from pra.errors import InputError
from pra.tables.read.csv_reader import read_csv
from pra.tables.read.frames import frame_grid
from pra.tables.read.grid import Cell, Grid
from pra.tables.read.reader import INPUT_PREFIX, TEXT_FILES
from pra.tables.read.xlsx_reader import open_workbook
from pra.tables.spelling import printable

PAGES = ("summary", "zonal_results", "checks", "about")
_STATEMENT = "Statement for "
_LARGEST_CHART_BYTES = 50_000_000


@dataclass(frozen=True)
class Written:
    """The sheets of a report, or else pra's result tables as files or DataFrames."""

    grids: Mapping[str, Grid]
    is_report: bool = False
    chart_xml: list[str] = field(default_factory=list)
    is_own_case: bool = False
    """Whether the case was read from this file, whose input sheets are then left out here."""

    @property
    def party(self) -> str | None:
        """The party whose statement this is."""
        title = first_text(self.grids.get("summary"))
        is_statement = title.startswith(_STATEMENT) and "cleared_mw" not in headings(self.grids["zones"])
        return title.removeprefix(_STATEMENT) if is_statement else None

    @property
    def public(self) -> bool:
        return self.party is None and "awards" not in self.grids and "acp_low" not in headings(self.grids["zones"])


def headings(grid: Grid) -> dict[Cell, int]:
    return {heading: column for column, heading in next(iter(grid.rows.values()), {}).items()}


def first_text(grid: Grid | None) -> str:
    return str(next(iter(headings(grid)), "")) if grid else ""


def read_written(outcome: Path | Mapping[str, pd.DataFrame], case_source: Path | None) -> Written | None:
    """None if the outcome is not in pra's own form."""
    if not isinstance(outcome, Path):
        grids = {name: frame_grid(outcome[name], name) for name in RESULT_TABLES if outcome.get(name) is not None}
    elif outcome.is_dir():
        files = {name: file for name in RESULT_TABLES if (file := outcome / f"{name}.csv").is_file()}
        grids = {name: _csv_grid(file, name) for name, file in files.items()}
    elif outcome.is_file() and outcome.suffix.lower() not in TEXT_FILES:
        return _read_workbook(outcome, is_own_case=outcome.resolve() == case_source)
    else:
        return None
    return Written(grids) if _has_results(grids) else None


def require_report(path: Path) -> None:
    """Only a full or a public report holds both a case and its outcome."""
    if not path.exists():
        raise InputError(f"{printable(str(path))}: there is no such file or folder. Check the path.")
    written = read_written(path, path.resolve())
    if written is None or not written.is_report or written.party is not None:
        raise InputError(
            f"{printable(str(path))} is not a posting, or a report that holds its inputs. Give the case and then "
            "the outcome to audit. For a posting, pra init --kind posting writes the tables that it needs."
        )


def _has_results(grids: Mapping[str, Grid]) -> bool:
    return "zones" in grids and "system_price" in headings(grids["zones"])


def _csv_grid(file: Path, name: str) -> Grid:
    try:
        return read_csv(file, file.name, lambda row: len(RESULT_TABLES[name].columns.keys() & row))
    except OSError as error:
        raise InputError(f"{file.name}: it cannot be read ({error.strerror}). Close it in other programs.") from None


def _read_workbook(path: Path, is_own_case: bool) -> Written | None:
    with open_workbook(path, shown := printable(path.name)) as book:
        if "exhibit" in book.sheets and "zones" not in book.sheets:
            raise InputError(
                f"{shown}: this is an exhibit, which has no tables to audit. "
                "Give the public or the full report that has the same digest."
            )
        grids = {name: book.grid(name, shown) for name in book.sheets if name in ("zones", "about")}
        if "zones" not in grids or not (_has_results(grids) or first_text(grids.get("about")) == "About this report"):
            return None
        known = {*PAGES, *RESULT_TABLES, *RANGE_TABLES, "chart_data", "charts"}
        for name in book.sheets:
            if name not in grids and not (is_own_case and name.startswith(INPUT_PREFIX)):
                wanted = name in known or name.startswith(INPUT_PREFIX)
                grids[name] = book.grid(name, shown) if wanted else Grid(shown, {})
    return Written(grids, any(page in grids for page in PAGES), _chart_xml(path), is_own_case)


def _chart_xml(path: Path) -> list[str]:
    try:
        with zipfile.ZipFile(path) as archive:
            return [
                archive.read(part).decode(errors="replace")
                for part in archive.infolist()
                if part.filename.startswith("xl/charts/chart") and part.file_size < _LARGEST_CHART_BYTES
            ]
    except (OSError, zipfile.BadZipFile):
        return []
