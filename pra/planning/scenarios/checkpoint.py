"""A file of finished batches, so that an interrupted sweep can go on where it stopped.

It starts with one line that names the run. Each batch follows with its length and a seal, which is a hash of that line
and the batch together. So a batch that was cut off, or that belongs to another run, is seen and dropped. A run locks
its file for as long as it uses it.
"""

import hashlib
import io
import json
import os
import struct
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO, Self

import numpy as np

from pra.arrays import Floats
from pra.errors import InputError
from pra.tables.spelling import printable
from pra.version import __version__

_MARK = b"pra sweep checkpoint "
_RELEASE = _MARK + f"3 {__version__} ".encode()
"""With the number of this layout. Version 0.1 wrote neither that nor its own number."""
_LONGEST_TITLE = 200
_HEAD = struct.Struct("<Q32s")


@dataclass(frozen=True)
class Batch:
    first: int
    figures: Floats
    """A row for each scenario."""
    failures: list[tuple[int, str]]


class Checkpoint:
    """Use it in a `with` block. The file stays until `remove`, which is for when the results are safe.

    Where the user chose no path (`is_default`), nothing about the file may stop the sweep. If another run holds it,
    this one takes a file beside it, and where none can be written it goes without.
    """

    def __init__(self, path: Path, *, restart: bool = False, is_default: bool = False) -> None:
        self.path = path
        self.holds_work = False
        self._restart = restart
        self._is_default = is_default
        self._file: BinaryIO | None = None
        self._title = b""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._file is not None:
            with suppress(OSError):
                self._file.close()
            self._file = None
            if not self.holds_work:
                self.remove()

    def resume(self, digest: str) -> Iterator[Batch]:
        """Take the file for the run with this digest, and give the batches that it has already finished."""
        self._title = _RELEASE + digest.encode() + b"\n"
        try:
            self._file = self._take(digest)
            if self._file is not None:
                yield from self._finished(self._file)
        except OSError as error:
            self._go_without(f"cannot be used as a checkpoint: {error.strerror or error}. Choose another path.")

    def add(self, batch: Batch) -> None:
        if self._file is None:
            return
        stream = io.BytesIO()
        stream.write(json.dumps([batch.first, batch.failures]).encode() + b"\n")
        np.save(stream, batch.figures)
        data = stream.getvalue()
        try:
            self._file.write(_HEAD.pack(len(data), self._seal(data)) + data)
            self._file.flush()
            self.holds_work = True
        except OSError as error:
            self._go_without(f"cannot be written: {error.strerror or error}. Mend that, and run again to resume.")

    def remove(self) -> None:
        """Delete the file, unless it has since become another run's, or something else altogether."""
        self.holds_work = False
        self.__exit__()
        with suppress(OSError):
            with self.path.open("rb") as file:
                is_own = _locked(file) and file.readline(_LONGEST_TITLE) == self._title
            if is_own and self._title:
                self.path.unlink()

    def _take(self, digest: str) -> BinaryIO | None:
        paths = [self.path]
        if self._is_default:
            beside = self.path.with_suffix(f".{digest[:8]}{self.path.suffix}")
            paths = [beside, self.path] if beside.exists() else [self.path, beside]
        self.path.parent.mkdir(parents=True, exist_ok=True)
        for path in paths:
            file = os.fdopen(os.open(path, os.O_RDWR | os.O_CREAT | getattr(os, "O_BINARY", 0), 0o666), "rb+")
            if _locked(file):
                self.path = path
                return file
            file.close()
        self._go_without("is in use by another sweep. Wait for that one, or choose another checkpoint.")
        return None

    def _finished(self, file: BinaryIO) -> Iterator[Batch]:
        title = file.readline(_LONGEST_TITLE)
        size = os.fstat(file.fileno()).st_size
        if title and not title.startswith(_MARK):
            raise self._refusal("is not a checkpoint of a sweep, and was left as it is. Choose another name.")
        if self._restart or not title or (title.startswith(_RELEASE) and size == len(title)):
            file.seek(0)
            file.truncate()
            file.write(self._title)
            file.flush()
            return
        if not title.startswith(_RELEASE):
            raise self._refusal(
                "holds an unfinished sweep from another release of pra, whose results may differ. "
                "Finish it with that release, or start again: add --restart, or delete the file."
            )
        if title != self._title:
            raise self._refusal(
                "holds an unfinished sweep, but the case, the scenarios or the options have changed "
                "since then. Put them back to resume it, or add --restart to drop it."
            )
        self.holds_work = True
        end = file.tell()
        while len(head := file.read(_HEAD.size)) == _HEAD.size:
            length, seal = _HEAD.unpack(head)
            data = file.read(min(length, size))
            if self._seal(data) != seal:
                break
            stream = io.BytesIO(data)
            first, failures = json.loads(stream.readline())
            yield Batch(first, np.load(stream), [tuple(failure) for failure in failures])
            end = file.tell()
        file.seek(end)
        file.truncate()

    def _seal(self, data: bytes) -> bytes:
        return hashlib.sha256(self._title + data).digest()

    def _go_without(self, why: str) -> None:
        if not self._is_default:
            raise self._refusal(why) from None
        self.__exit__()

    def _refusal(self, why: str) -> InputError:
        return InputError(f"{printable(str(self.path))} {why}")


def _locked(file: BinaryIO) -> bool:
    """Take a lock that ends when the file is closed or the process dies. False if another run has it."""
    try:
        if sys.platform == "win32":
            import msvcrt

            file.seek(2**30)  # Windows bars others from the bytes that are locked, so lock one past the title
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
            file.seek(0)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    except OSError:  # some network drives have no locks. The seals still keep runs apart
        file.seek(0)
    return True
