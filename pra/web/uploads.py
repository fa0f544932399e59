"""Hold uploaded files for as long as it takes to read them.

Each upload has a new folder of its own. A file keeps its name there, because the readers know a CSV file's table by
its name, and quote it in their messages. No name can lead out of that folder.
"""

import re
import shutil
from collections.abc import AsyncIterator, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import mkdtemp

from pra.errors import InputError
from pra.tables.read.grid import MOST_BYTES
from pra.tables.spelling import printable

MOST_FILES = 200
_NOT_IN_A_NAME = re.compile(r'[\x00-\x1f\ud800-\udfff<>:"/\\|?*]')
_DEVICE = re.compile(r"(con|prn|aux|nul|com.|lpt.|conin\$|conout\$) *(\.|$)", re.IGNORECASE)


def plain_name(name: str) -> str:
    r"""A name that is one file of one folder on any system.

    >>> plain_name("My case.xlsx"), plain_name("../../x.csv"), plain_name("C:\\x"), plain_name(".."), plain_name("NUL")
    ('My case.xlsx', '_.._x.csv', 'C__x', 'upload', '_NUL')
    """
    plain = _NOT_IN_A_NAME.sub("_", name).encode()[-150:].decode(errors="ignore").strip(". ") or "upload"
    return f"_{plain}" if _DEVICE.match(plain) else plain


class Upload:
    def __init__(self, scratch: Path, name: str) -> None:
        """`name` is what to call several files together, as a case with no name of its own is called."""
        self._root = Path(mkdtemp(dir=scratch))
        self._folder = self._root / plain_name(name)
        self._bytes = 0
        self._files = list[Path]()
        self._folder.mkdir()

    async def receive(self, name: str, chunks: AsyncIterator[bytes]) -> None:
        """A failure discards the whole upload."""
        try:
            await self._store(self._folder / plain_name(name), chunks)
        except BaseException as error:
            self._discard()
            if isinstance(error, OSError):
                raise InputError(f"{printable(name)} could not be stored to be read: {error.strerror}.") from None
            raise

    async def _store(self, path: Path, chunks: AsyncIterator[bytes]) -> None:
        if len(self._files) >= MOST_FILES:
            raise InputError(f"An upload can have {MOST_FILES} files at most. Choose only the tables of one case.")
        if path.exists():
            raise InputError(f"{printable(path.name)}: two files have this name. Choose one of them.")
        self._files.append(path)
        with path.open("xb") as file:
            async for chunk in chunks:
                self._bytes += len(chunk)
                if self._bytes > MOST_BYTES:
                    raise InputError(
                        f"{printable(path.name)}: the upload is larger than {MOST_BYTES / 1e6:,.0f} MB, which is the "
                        "limit. Copy the filled cells to a new workbook."
                    )
                file.write(chunk)

    @contextmanager
    def read_once(self) -> Iterator[Path]:
        """Gives the one file, or the folder of several. Messages name files as the user knows them."""
        try:
            yield self._files[0] if len(self._files) == 1 else self._folder
        except InputError as error:
            ours = re.compile(rf"{re.escape(str(self._folder))}[\\/]|{re.escape(str(self._root))}[\\/]")
            raise type(error)(ours.sub("", problem) for problem in error.problems) from None
        finally:
            self._discard()

    def _discard(self) -> None:
        shutil.rmtree(self._root, ignore_errors=True)
