"""Write files whole or not at all."""

import csv
import errno
import math
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from pra.errors import InputError
from pra.tables.read.csv_reader import GUARDED
from pra.tables.spelling import printable

_ROWS_AT_ONCE = 20_000


@dataclass(frozen=True)
class _Draft:
    path: Path
    target: Path
    shown: str

    @property
    def backup(self) -> Path:
        return self.path.with_suffix(".old")


_waiting: ContextVar[list[_Draft] | None] = ContextVar("waiting", default=None)


@contextmanager
def all_or_none() -> Iterator[list[_Draft]]:
    """Hold back every file that is written inside, and put them in place together at the end."""
    if (drafts := _waiting.get()) is not None:
        yield drafts
        return
    drafts = []
    token = _waiting.set(drafts)
    try:
        yield drafts
        _put_in_place(drafts)
    finally:
        _waiting.reset(token)
        for draft in drafts:
            _remove(draft.path)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a temporary path beside the target, and move it into place if all goes well."""
    shown = printable(str(path))
    with all_or_none() as drafts, _failure_reported(shown):
        target = Path(os.path.realpath(path))
        _refuse_unwritable(target, shown)
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f".pra-{secrets.token_hex(6)}.tmp")
        try:
            yield draft
            with draft.open("rb+") as file:
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
        except BaseException:
            _remove(draft)
            raise
        drafts.append(_Draft(draft, target, shown))


def _put_in_place(drafts: list[_Draft]) -> None:
    """Windows refuses to replace a file that is open in Excel, and only trying shows it. So keep a way back."""
    placed, stuck = list[_Draft](), list[_Draft]()
    try:
        for draft in drafts:
            with _failure_reported(draft.shown):
                if len(drafts) > 1 and draft.target.exists():
                    _back_up(draft)
                draft.path.replace(draft.target)
            placed.append(draft)
    except BaseException:
        stuck = [draft for draft in placed if not _put_back(draft)]
        if stuck:
            raise InputError(
                f"{draft.shown} is from this run, though other files could not be replaced. Do not use them together. "
                f"Any earlier version is beside it, as {draft.backup.name}."
                for draft in stuck
            ) from None
        raise
    finally:
        for draft in set(drafts) - set(stuck):
            _remove(draft.backup)


def _back_up(draft: _Draft) -> None:
    try:
        os.link(draft.target, draft.backup)
    except OSError:  # not every drive has links
        shutil.copy2(draft.target, draft.backup)


def _put_back(draft: _Draft) -> bool:
    try:
        if draft.backup.exists():
            draft.backup.replace(draft.target)
        else:
            draft.target.unlink()
    except OSError:
        return False
    return True


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


@contextmanager
def _failure_reported(shown: str) -> Iterator[None]:
    try:
        yield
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
    """Write a file for each table. All are replaced, or none."""
    with all_or_none():
        for name, frame in frames.items():
            # The byte-order mark tells Excel that the file is UTF-8.
            with replacing(folder / f"{name}.csv") as draft, draft.open("w", encoding="utf-8-sig", newline="") as file:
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
