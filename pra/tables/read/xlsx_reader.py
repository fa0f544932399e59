"""Open an .xlsx workbook and find its sheets, shared text and number formats.

openpyxl is not used to read. Its read-only mode hides merged cells, its full mode builds every
formatted empty cell, and neither tells a formula that was never calculated from a blank.
"""

import posixpath
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from xml.parsers import expat

from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from pra.errors import InputError
from pra.tables.read.grid import MOST_BYTES, Grid
from pra.tables.read.xlsx_cells import SharedTextParser, SheetParser, Style, XmlParser

_UNPACKING = (zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError, OSError)
_DAMAGE = (*_UNPACKING, LookupError, ValueError, OverflowError, RuntimeError)
_SAVE_AS = "Open it in Excel and save it as an Excel Workbook (.xlsx)."


class WorkbookReader:
    def __init__(self, archive: zipfile.ZipFile, source: str) -> None:
        self._archive, self._source, self._unpacked = archive, source, 0
        if "content.xml" in archive.namelist() or "xl/workbook.bin" in archive.namelist():
            raise InputError(f"{source}: this is an .ods or .xlsb workbook. {_SAVE_AS}")
        main = next(part for kind, part in self._links("").values() if kind == "officeDocument")
        links = self._links(main)
        self._parts = dict(links.values())
        self.sheets: dict[str, str] = {}
        self._calculated, self._epoch = True, WINDOWS_EPOCH
        for tag, attributes in self._elements(main):
            if tag == "sheet":
                kind, part = links[next(value for name, value in attributes.items() if name.endswith(":id"))]
                if kind == "worksheet":
                    self.sheets[attributes["name"]] = part
            elif tag == "workbookPr" and attributes.get("date1904") in ("1", "true"):
                self._epoch = MAC_EPOCH
            elif tag == "calcPr":
                self._calculated = attributes.get("fullCalcOnLoad") not in ("1", "true")

    def grid(self, sheet: str, source: str) -> Grid:
        with _damage_reported(self._source):
            parser = SheetParser(source, self._shared_text, self._styles, self._calculated, self._epoch)
            self._parse(self.sheets[sheet], parser)
            return parser.grid()

    @cached_property
    def _shared_text(self) -> list[str]:
        parser = SharedTextParser()
        if "sharedStrings" in self._parts:
            self._parse(self._parts["sharedStrings"], parser)
        return parser.texts

    @cached_property
    def _styles(self) -> list[Style]:
        codes, styles, section, fonts, struck = dict(BUILTIN_FORMATS), [], "", 0, set()
        for tag, attributes in self._elements(self._parts["styles"]) if "styles" in self._parts else []:
            if tag in ("numFmts", "fonts", "cellStyleXfs", "cellXfs", "dxfs"):
                section = tag
            elif (section, tag) == ("numFmts", "numFmt"):
                codes[int(attributes["numFmtId"])] = attributes.get("formatCode", "General")
            elif (section, tag) == ("fonts", "font"):
                fonts += 1
            elif (section, tag) == ("fonts", "strike") and attributes.get("val") not in ("0", "false"):
                struck.add(fonts - 1)
            elif (section, tag) == ("cellXfs", "xf"):
                code = codes.get(int(attributes.get("numFmtId", 0)), "General")
                styles.append((code, int(attributes.get("fontId", 0)) in struck))
        return styles

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the path of each part that this one refers to."""
        folder, name = posixpath.split(part)
        return {
            link["Id"]: (
                posixpath.basename(link["Type"]),
                posixpath.normpath(posixpath.join(folder, link["Target"])).lstrip("/"),
            )
            for tag, link in self._elements(posixpath.join(folder, "_rels", f"{name}.rels"))
            if tag == "Relationship"
        }

    def _elements(self, part: str) -> list[tuple[str, dict[str, str]]]:
        parser = XmlParser()
        self._parse(part, parser)
        return parser.elements

    def _parse(self, part: str, parser: XmlParser) -> None:
        self._unpacked += self._archive.getinfo(part).file_size  # zipfile reads no further than this
        if self._unpacked > MOST_BYTES:
            raise InputError(
                f"{self._source}: its tables unpack to more than {MOST_BYTES / 1e6:,.0f} MB, which is the limit. "
                "Copy the filled cells to a new workbook, or save each table as a CSV file."
            )
        with self._archive.open(part) as file:
            parser.parse(file)


@contextmanager
def open_workbook(path: Path, source: str) -> Iterator[WorkbookReader]:
    with path.open("rb") as file:
        start = file.read(1 << 16)
        if start.startswith(b"\xd0\xcf\x11\xe0"):
            if "Encrypt".encode("utf-16-le") in start or path.suffix.lower() != ".xls":
                raise InputError(
                    f"{source}: this workbook is encrypted with a password, or is in the old .xls format. "
                    "Open it in Excel and save a copy as .xlsx, with no password."
                )
            raise InputError(f"{source}: this workbook is in the old .xls format. {_SAVE_AS}")
        if not start.startswith(b"PK"):
            found = "is not an .xlsx workbook, or is damaged" if start else "is empty"
            raise InputError(f"{source}: the file {found}. {_SAVE_AS}")
        with _damage_reported(source):
            reader = WorkbookReader(zipfile.ZipFile(file), source)
        yield reader


@contextmanager
def _damage_reported(source: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (*_DAMAGE, StopIteration):
        raise InputError(
            f"{source}: the workbook is damaged, or was not copied whole. "
            "Open it in Excel, let Excel repair it, and save it again."
        ) from None
