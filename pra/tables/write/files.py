"""Write files whole or not at all."""

import csv
import errno
import math
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import pandas as pd

from pra.errors import InputError
from pra.tables.read.csv_reader import GUARDED
from pra.tables.spelling import printable

_ROWS_AT_ONCE = 20_000


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a temporary path beside the target, and move it into place if all goes well."""
    shown = printable(str(path))
    try:
        target = Path(os.path.realpath(path))
        draft = target.with_name(f".pra-{secrets.token_hex(6)}.tmp")
        _refuse_unwritable(target, shown)
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield draft
            with draft.open("rb+") as file:
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            with suppress(OSError):
                draft.unlink()
    except OSError as error:
        if isinstance(error, FileExistsError | NotADirectoryError):
            cause = "part of that path is a file, not a folder. Choose another path."
        elif error.errno == errno.ENOSPC:
            cause = "the disk is full. Free some space, or choose another drive."
        else:
            cause = f"{error.strerror or error}. If it is open in Excel, close it. Otherwise choose another path."
        raise InputError(f"{shown} cannot be written: {cause} Any earlier file is unchanged.") from None


def _refuse_unwritable(target: Path, shown: str) -> None:
    if target.is_dir():
        raise InputError(f"{shown} is a folder. Give a file name.")
    if not target.exists():
        return
    if not target.is_file() or not target.stat().st_mode & 0o222:
        raise InputError(f"{shown} is read-only, so it was left as it is. Choose another name.")
    # Windows refuses to replace an open workbook. Elsewhere, only the lock file shows that it is open.
    locks = [target.with_name(f".~lock.{target.name}#"), target.with_name(f"~${target.name}")]
    if lock := next((lock for lock in locks if os.path.lexists(lock)), None):
        raise InputError(
            f"{shown} is open in Excel or LibreOffice, so it was left as it is. Close it, or choose another "
            f"name. If it is not open, delete the leftover file {printable(lock.name)}."
        )


def write_csv_files(folder: Path, frames: Mapping[str, pd.DataFrame]) -> None:
    """Write a file for each table. None is replaced until all are written."""
    with ExitStack() as drafts:
        for name, frame in frames.items():
            draft = drafts.enter_context(replacing(folder / f"{name}.csv"))
            with draft.open("w", encoding="utf-8-sig", newline="") as file:  # the mark tells Excel it is UTF-8
                writer = csv.writer(file)
                writer.writerow(frame.columns)
                for some in in_pieces(frame):
                    writer.writerows(zip(*(_csv_cells(some[column].tolist()) for column in some), strict=True))


def in_pieces(rows: pd.DataFrame) -> Iterable[pd.DataFrame]:
    """A few rows at a time, so that millions of cells are never held as text."""
    return (rows.iloc[start : start + _ROWS_AT_ONCE] for start in range(0, len(rows), _ROWS_AT_ONCE))


def _csv_cells(values: Iterable[object]) -> Iterator[str]:
    for value in values:
        if isinstance(value, str):
            yield f"'{value}" if GUARDED.match(value) else value
        elif isinstance(value, float):
            yield "" if math.isnan(value) else f"{value:.15g}"
        else:
            yield "" if value is None else str(value)
