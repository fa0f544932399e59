"""Write files whole or not at all."""

import csv
import errno
import math
import os
import re
import secrets
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from pra.errors import InputError
from pra.tables.read.csv_reader import GUARDED
from pra.tables.spelling import printable

_ROWS_AT_ONCE = 20_000
_HIDDEN = re.compile(r"\.pra-[0-9a-f]{12}\.(tmp|old)")
_ABANDONED_AFTER_S = 24 * 3600
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT)


@dataclass(frozen=True)
class _Draft:
    path: Path
    target: Path
    shown: str

    @property
    def backup(self) -> Path:
        return self.path.with_suffix(".old")


@dataclass
class _Held:
    drafts: list[_Draft] = field(default_factory=list)
    afterwards: list[Callable[[], object]] = field(default_factory=list)


_held: ContextVar[_Held | None] = ContextVar("held", default=None)


@contextmanager
def all_or_none() -> Iterator[list[_Draft]]:
    """Hold back every file that is written inside, and put them in place together at the end."""
    if (held := _held.get()) is not None:
        yield held.drafts
        return
    held = _Held()
    token = _held.set(held)
    try:
        yield held.drafts
        _put_in_place(held.drafts)
    finally:
        _held.reset(token)
        for draft in held.drafts:
            _remove(draft.path)
    for action in held.afterwards:
        action()


def once_written(action: Callable[[], object]) -> None:
    """Do something when the files that are held back are in place, and not at all if they fail."""
    with all_or_none():
        if held := _held.get():
            held.afterwards.append(action)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a temporary path beside the target, and move it into place if all goes well."""
    shown = printable(str(path))
    with all_or_none() as drafts, _failure_reported(shown):
        target = Path(os.path.realpath(path))
        if any(str(draft.target).casefold() == str(target).casefold() for draft in drafts):
            raise InputError(f"{shown} is named for two outputs, so nothing was written. Give each its own path.")
        _refuse_unwritable(target, shown)
        target.parent.mkdir(parents=True, exist_ok=True)
        _remove_leftovers(target.parent)
        draft = _hidden_path(target.parent)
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


def check_writable(path: Path, *, is_folder: bool = False) -> None:
    """Refuse an output that cannot be written, before any work is done for it.

    Only trying shows what a drive allows, so the name is tried in a hidden folder, which is then removed.
    """
    shown = printable(str(path))
    with _failure_reported(shown):
        target = Path(os.path.realpath(path))
        if is_folder or target.is_dir():
            target = target / "table.csv"
        else:
            _refuse_unwritable(target, shown)
        home = next(folder for folder in target.parents if folder.exists())
        trial = _hidden_path(home)
        try:
            trial.mkdir()
            tried = trial / target.relative_to(home)
            tried.parent.mkdir(parents=True, exist_ok=True)
            tried.touch()
        finally:
            shutil.rmtree(trial, ignore_errors=True)


def is_leftover(path: Path) -> bool:
    """Whether this is one of the hidden files that a run leaves if it is killed while it writes."""
    return bool(_HIDDEN.fullmatch(path.name))


def _hidden_path(folder: Path) -> Path:
    return folder / f".pra-{secrets.token_hex(6)}.tmp"


def _remove_leftovers(folder: Path) -> None:
    """Only old drafts go. A new one may be another run's, and a backup may be the last copy of a file."""
    with suppress(OSError):
        for path in filter(is_leftover, folder.glob(".pra-*.tmp")):
            if time.time() - path.stat().st_mtime > _ABANDONED_AFTER_S:
                _remove(path)


def _put_in_place(drafts: list[_Draft]) -> None:
    """Windows refuses to replace a file that is open in Excel, and only trying shows it. So keep a way back."""
    placed = list[_Draft]()
    stuck = list[_Draft]()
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
    """A link takes no room. But not every drive has links, and Windows cannot remove one to a file that is open."""
    if sys.platform != "win32":
        with suppress(OSError):
            os.link(draft.target, draft.backup)
            return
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
        raise InputError(f"{shown} cannot be written: {plain_cause(error)} Any earlier file is unchanged.") from None


@contextmanager
def temporary_folder_blamed() -> Iterator[None]:
    """For a library that works in the temporary folder, whose faults would seem to be the output's."""
    try:
        yield
    except OSError as error:
        folder = f" {printable(tempfile.tempdir)}" if tempfile.tempdir else ""
        state = "is full" if error.errno in _NO_ROOM else f"cannot be written: {error.strerror or error}"
        variable = "TEMP" if sys.platform == "win32" else "TMPDIR"
        raise InputError(
            f"The temporary folder{folder} {state}. Free some space there, or set {variable} to another folder. "
            "Any earlier file is unchanged."
        ) from None


def plain_cause(error: OSError) -> str:
    """What went wrong with a file, and the cure."""
    if isinstance(error, FileExistsError | NotADirectoryError):
        return "part of that path is a file, not a folder. Choose another path."
    if error.errno in _NO_ROOM:
        return "the disk is full. Free some space, or choose another drive."
    if error.errno == errno.ENAMETOOLONG:
        return "its name is too long. Choose a shorter one."
    if error.errno == errno.EROFS:
        return "that drive is read-only. Choose another folder."
    if isinstance(error, PermissionError):
        return "access is denied. If it is open in Excel, close it. Otherwise choose a folder that you may write in."
    if sys.platform == "win32" and error.errno in (errno.EINVAL, errno.ENOENT):
        return 'its path is too long, is on a missing drive, or has one of < > : " | ? *. Choose another.'
    return f"{error.strerror or error}. If it is open in Excel, close it. Otherwise choose another path."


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
            write_csv_file(folder / f"{name}.csv", frame)


def write_csv_file(path: Path, frame: pd.DataFrame) -> None:
    # The byte-order mark tells Excel that the file is UTF-8.
    with replacing(path) as draft, draft.open("w", encoding="utf-8-sig", newline="") as file:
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
