"""Find the CSV files in folders and zips, for a table that is published in parts."""

import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO

import numpy as np

from pra.errors import InputError
from pra.tables.read.reader import TEXT_FILES
from pra.tables.read.sifting import Sieve
from pra.tables.spelling import printable
from pra.tables.table import Table

_LEFT_ALONE = ("#", ".", "~$", "__MACOSX")
_UNREADABLE = (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error)
_DEEPEST_ZIP = 2
"""A year's zip may hold the months' zips."""


@dataclass(frozen=True)
class Part:
    name: str
    """The file's own name."""
    source: str
    """How messages name it, with any zip that holds it."""
    open: Callable[[], IO[bytes]]

    def sifted(self, sieve: Sieve) -> bytes:
        try:
            with self.open() as file:
                return sieve.sift(file, self.source)
        except _UNREADABLE as error:
            raise _unreadable(self.source, error) from None


def is_zip(path: Path) -> bool:
    return path.suffix.lower() == ".zip" and path.is_file()


def files_in(folder: Path) -> list[Path]:
    """Its CSV files, zips and folders, but for those that are hidden or have # before their names."""
    try:
        entries = sorted(entry for entry in folder.iterdir() if not entry.name.startswith(_LEFT_ALONE))
    except OSError as error:
        raise _unreadable(printable(str(folder)), error) from None
    return [entry for entry in entries if entry.is_dir() or entry.suffix.lower() in (*TEXT_FILES, ".zip")]


def parts_of(paths: Iterable[Path], opened: ExitStack) -> Iterator[Part]:
    """Each CSV file among or within these. `opened` holds the zips, of which nothing is unpacked to disk."""
    for path in paths:
        if path.is_dir():
            inner = [entry for entry in files_in(path) if not (entry.is_dir() and entry.is_symlink())]
            yield from parts_of(inner, opened)
        else:
            yield from _unpacked(Part(path.name, printable(path.name), partial(_open, path)), opened, depth=0)


def _open(path: Path) -> IO[bytes]:
    return path.open("rb")


def _unpacked(part: Part, opened: ExitStack, depth: int) -> Iterator[Part]:
    suffix = PurePosixPath(part.name).suffix.lower()
    if suffix in TEXT_FILES:
        yield part
    elif suffix == ".zip" and depth < _DEEPEST_ZIP:
        try:
            archive = opened.enter_context(zipfile.ZipFile(opened.enter_context(part.open())))
        except _UNREADABLE as error:
            raise _unreadable(part.source, error) from None
        for member in sorted(archive.infolist(), key=lambda member: member.filename):
            path = PurePosixPath(member.filename)
            if not member.is_dir() and not any(step.startswith(_LEFT_ALONE) for step in path.parts):
                inner = Part(path.name, f"{part.source}/{printable(member.filename)}", partial(archive.open, member))
                yield from _unpacked(inner, opened, depth + 1)


def _unreadable(source: str, error: Exception) -> InputError:
    reason = printable(str(getattr(error, "strerror", None) or error)[:100])
    return InputError(f"{source}: it cannot be read ({reason}). Close it in other programs, or download it again.")


def joined_table(parts: Sequence[Table], source: str) -> Table:
    """One table of parts that have no faults. Its messages still name the file of each cell."""
    if len(parts) == 1:
        return parts[0]
    spec = parts[0].spec
    places = {name: "" for part in parts for name in part.places}
    return Table(
        spec=spec,
        source=source,
        rows=[row for part in parts for row in part.rows],
        columns={column.name: np.concatenate([part[column.name] for part in parts]) for column in spec.columns},
        places=places,
        origins={name: [part.where(i, name) for part in parts for i in range(len(part))] for name in places},
    )
