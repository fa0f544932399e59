"""Refuse to write results where inputs would be lost, whether or not this run reads them."""

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

import pandas as pd

from pra.errors import InputError
from pra.tables.read.reader import INPUT_PREFIX
from pra.tables.read.xlsx_reader import open_workbook
from pra.tables.spelling import key, printable
from pra.tables.write.files import check_writable

_INPUT_SHEETS = {
    "changes",
    "clearingmargins",
    "fleet",
    "offers",
    "operable",
    "ownload",
    "ownoffers",
    "ownunits",
    "plants",
    "prices",
    "quotes",
    "rents",
    "scenarios",
    "seasons",
    "settings",
    "supplychanges",
    "units",
    "zones",
}
_INPUT_FOLDERS = (
    {"seasons", "zones", "offers"},
    {"seasons", "zones", "demandcurves"},
    {"units", "load"},
    {"buses", "resources", "offers"},
)


def refuse_overwriting(target: Path, source: Path | None) -> None:
    """Refuse a target that is the input, or a table in the input's folder."""
    if source is None:
        return
    real = Path(os.path.realpath(target))
    with suppress(OSError):
        if real.exists() and real.samefile(source):
            raise InputError(
                f"{printable(str(target))} is the input, which is never written over. Choose another name."
            )
        if real.suffix.lower() == ".csv" and real.parent.samefile(source):
            raise InputError(f"{printable(str(target))} is in the folder of input tables. Choose another folder.")


def refuse_shared_paths(outputs: Mapping[str, Path | None]) -> None:
    """Each output needs a path of its own. Letter case does not count, since Windows ignores it."""
    used_for: dict[str, str] = {}
    for name, path in outputs.items():
        if path is None:
            continue
        other = used_for.setdefault(os.path.realpath(path).casefold(), name)
        if other != name:
            raise InputError(f"{printable(str(path))} is named for both {other} and {name}. Give each its own.")


def require_suffix(path: Path, *suffixes: str) -> str:
    suffix = path.suffix.lower()
    if suffix not in suffixes:
        raise InputError(f"{printable(str(path))}: the file name must end in {' or '.join(suffixes)}.")
    return suffix


def workbook_target(path: str | os.PathLike[str], sources: Iterable[Path | None]) -> Path:
    """The path, once it is known to name a workbook. A report may replace a report, but not a workbook of inputs."""
    target = Path(path)
    sheets = set[str]()
    require_suffix(target, ".xlsx")
    for source in sources:
        refuse_overwriting(target, source)
    check_writable(target)
    with suppress(InputError, OSError):
        if target.is_file():
            with open_workbook(target, target.name) as book:
                sheets = set(book.sheets)
    is_report = "about" in sheets and any(name == "summary" or name.startswith(INPUT_PREFIX) for name in sheets)
    if not is_report and _INPUT_SHEETS & set(map(key, sheets)):
        raise InputError(f"{printable(str(target))} holds input tables, which would be lost. Choose another name.")
    return target


def refuse_input_folder(folder: Path, sources: Iterable[Path | None]) -> None:
    """Results share names with input tables, so they may not go in the folder of a case, a study or a market."""
    for source in sources:
        refuse_overwriting(folder, source)
    present = {key(file.stem) for file in folder.glob("*") if file.suffix.lower() == ".csv"}
    if any(tables <= present for tables in _INPUT_FOLDERS):
        raise InputError(f"{printable(str(folder))} holds input tables, which would be lost. Choose another folder.")


def refuse_other_tables(folder: Path, frames: Mapping[str, pd.DataFrame], sources: Iterable[Path | None]) -> None:
    """A table may replace only an earlier result of the same kind."""
    sources = list(sources)
    for name, frame in frames.items():
        path = folder / f"{name}.csv"
        for source in sources:
            refuse_overwriting(path, source)
        with suppress(OSError):
            if path.is_file():
                with path.open(encoding="utf-8-sig", errors="replace") as file:
                    if not _is_heading_of(file.readline(10_000), list(frame.columns)):
                        raise InputError(
                            f"{printable(str(path))} holds another table, which would be lost. "
                            "Choose another folder, or move that file."
                        )


def _is_heading_of(line: str, columns: list[str]) -> bool:
    """An earlier version may have written the table without its last few columns."""
    found = line.strip().split(",")
    return found == columns[: len(found)] and 2 * len(found) > len(columns)
