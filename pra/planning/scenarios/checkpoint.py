"""A file of finished batches, so that an interrupted sweep can go on where it stopped.

It starts with one line that names the inputs. Each batch follows with its length and its checksum, so a
batch that was cut off while it was being written is seen and dropped.
"""

import io
import json
import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pra.arrays import Floats
from pra.errors import InputError
from pra.tables.spelling import printable
from pra.tables.write.files import replacing
from pra.version import __version__

_MARK = b"pra sweep checkpoint "
_RELEASE = _MARK + f"2 {__version__} ".encode()
"""With the number of this layout. The first release wrote neither that nor its version."""
_HEAD = struct.Struct("<QI")


@dataclass(frozen=True)
class Batch:
    first: int
    figures: Floats
    """A row for each scenario."""
    failures: list[tuple[int, str]]


class Checkpoint:
    def __init__(self, path: Path, digest: str) -> None:
        self._path, self._title = path, _RELEASE + digest.encode() + b"\n"

    def finished(self, restart: bool) -> Iterator[Batch]:
        """The batches of an earlier run. With `restart`, that run is dropped."""
        if not self._path.exists():
            return
        shown = printable(str(self._path))
        try:
            with self._path.open("rb+") as file:
                title = file.readline(200)
                if not title.startswith(_MARK):
                    raise InputError(
                        f"{shown} is not a checkpoint of a sweep, and was left as it is. Choose another name."
                    )
                if not restart and not title.startswith(_RELEASE):
                    raise InputError(
                        f"{shown} holds an unfinished sweep from another release of pra, whose results may differ. "
                        "Finish it with that release, or start again: add --restart, or delete the file."
                    )
                if not restart and title != self._title:
                    raise InputError(
                        f"{shown} holds an unfinished sweep, but the case, the scenarios or the options have changed "
                        "since then. Put them back to resume it, or add --restart to drop it."
                    )
                end = file.tell()
                while not restart and len(head := file.read(_HEAD.size)) == _HEAD.size:
                    size, checksum = _HEAD.unpack(head)
                    if not 0 < size <= self._path.stat().st_size or zlib.crc32(data := file.read(size)) != checksum:
                        break
                    first, failures = json.loads((stream := io.BytesIO(data)).readline())
                    yield Batch(first, np.load(stream), [tuple(failure) for failure in failures])
                    end = file.tell()
                file.truncate(end)
            if restart:
                self._path.unlink()
        except OSError as error:
            raise InputError(f"{shown} cannot be used as a checkpoint: {error.strerror}. Choose another.") from None

    def add(self, batch: Batch) -> None:
        if not self._path.exists():
            with replacing(self._path) as draft:
                draft.write_bytes(self._title)
        stream = io.BytesIO()
        stream.write(json.dumps([batch.first, batch.failures]).encode() + b"\n")
        np.save(stream, batch.figures)
        try:
            with self._path.open("ab") as file:
                file.write(_HEAD.pack(stream.tell(), zlib.crc32(stream.getvalue())) + stream.getvalue())
        except OSError as error:
            raise InputError(
                f"{printable(str(self._path))} cannot be written: {error.strerror}. Mend that, and run again to resume."
            ) from None
