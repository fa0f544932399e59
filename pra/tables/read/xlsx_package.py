"""The parts of a workbook's zip file, found as loosely as Excel finds them."""

import posixpath
import zipfile
from collections.abc import Iterator
from urllib.parse import unquote

from pra.errors import InputError
from pra.tables.read.grid import MOST_BYTES
from pra.tables.read.watching import report
from pra.tables.read.xlsx_cells import XmlParser


class Package:
    def __init__(self, archive: zipfile.ZipFile, source: str) -> None:
        self._archive = archive
        self._source = source
        self._entries = {_plain(entry.filename): entry for entry in archive.infolist()}
        self._unpacked: dict[str, int] = {}

    def __contains__(self, part: str) -> bool:
        return _plain(part) in self._entries

    def links(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the path of each part that this one refers to."""
        folder, name = posixpath.split(part)
        listing = posixpath.join(folder, "_rels", f"{name}.rels")
        return {
            link["Id"]: (
                posixpath.basename(link["Type"]),
                _plain(posixpath.join(folder, link["Target"].replace("\\", "/"))),
            )
            for tag, link in (self.elements(listing) if listing in self else ())
            if tag == "Relationship" and "Target" in link
        }

    def elements(self, part: str) -> list[tuple[str, dict[str, str]]]:
        parser = XmlParser()
        parser.parse(self.chunks(part))
        return parser.elements

    def chunks(self, part: str, shown: str = "") -> Iterator[bytes]:
        entry = self._entries[_plain(part)]
        self._unpacked[entry.filename] = entry.file_size  # zipfile reads no further than this
        if sum(self._unpacked.values()) > MOST_BYTES:
            raise InputError(
                f"{self._source}: its tables unpack to more than {MOST_BYTES / 1e6:,.0f} MB, which is the limit. "
                "Copy the filled cells to a new workbook, or save each table as a CSV file."
            )
        with self._archive.open(entry) as file:
            while chunk := file.read(1 << 20):
                yield chunk
                report(f"Reading {shown or self._source}", file.tell() / entry.file_size)


def _plain(part: str) -> str:
    r"""
    >>> _plain("\\xl\\worksheets\\..\\Shared%20Strings.xml")
    'xl/shared strings.xml'
    """
    return posixpath.normpath(unquote(part).replace("\\", "/")).lstrip("/").lower()
