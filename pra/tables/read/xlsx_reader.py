"""Open an .xlsx or .xlsm workbook and find its sheets, shared text and number formats.

No library is used to read, because each loses something that a check needs. See docs/architecture.md.
"""

import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from xml.parsers import expat

from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils.cell import range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from pra.errors import InputError
from pra.tables.read.grid import Grid
from pra.tables.read.xlsx_cells import TRUE, SharedTextParser, SheetParser, Style, Zeros
from pra.tables.read.xlsx_package import Package

_CALCULATED = re.compile(rb"(?:</(?:\w{1,9}:)?f>|<(?:\w{1,9}:)?f [^<>]*/>)\s*<(?:\w{1,9}:)?v>(?!0?<)")
_UNPACKING = (zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError, OSError)
_DAMAGE = (*_UNPACKING, LookupError, TypeError, ValueError, OverflowError, RuntimeError)
_SAVE_AS = "Open it in Excel and save it as an Excel Workbook (.xlsx)."


class WorkbookReader:
    def __init__(self, package: Package, source: str) -> None:
        self._package = package
        self._source = source
        if "content.xml" in package or "xl/workbook.bin" in package:
            raise InputError(f"{source}: this is an .ods or .xlsb workbook. {_SAVE_AS}")
        main = dict(package.links("").values()).get("officeDocument", "xl/workbook.xml")
        links = package.links(main)
        self._parts = {kind: part for kind, part in links.values() if part in package}
        self._lacks_styles = "styles" in dict(links.values()).keys() - self._parts.keys()
        self.sheets: dict[str, str] = {}
        self.hidden: set[str] = set()
        self._asks_to_calculate = False
        self._epoch = WINDOWS_EPOCH
        for tag, attributes in package.elements(main):
            if tag == "sheet":
                self._add_sheet(attributes, links)
            elif tag == "workbookPr" and attributes.get("date1904") in TRUE:
                self._epoch = MAC_EPOCH
            elif tag == "calcPr":
                self._asks_to_calculate = attributes.get("fullCalcOnLoad") in TRUE

    def _add_sheet(self, attributes: dict[str, str], links: dict[str, tuple[str, str]]) -> None:
        """An old macro module is listed as a hidden sheet with no link. Any other such sheet is damage, if read."""
        is_hidden = attributes.get("state", "visible") != "visible"
        link = next((value for name, value in attributes.items() if name.endswith(":id")), "")
        kind, part = links.get(link, ("module" if is_hidden and not link else "worksheet", ""))
        if kind == "worksheet":
            self.sheets[attributes["name"]] = part
            self.hidden |= {attributes["name"]} if is_hidden else set()

    def grid(self, sheet: str, source: str) -> Grid:
        with damage_reported(self._source):
            parser = SheetParser(source, self._shared_text, self._styles, lambda: self._zeros, self._epoch)
            parser.parse(self._package.chunks(self.sheets[sheet], source))
            grid = parser.grid()
            grid.table_totals = dict(self._table_totals(self.sheets[sheet]))
            if self._lacks_styles:
                grid.warnings.append(
                    f"{self._source}: its number formats are missing, so a percentage or a date is read as a plain "
                    "number. Open it in Excel, check those cells, and save it."
                )
            return grid

    def _table_totals(self, sheet_part: str) -> Iterator[tuple[int, range]]:
        for kind, part in self._package.links(sheet_part).values():
            for tag, table in self._package.elements(part)[:1] if kind == "table" and part in self._package else ():
                if tag == "table" and int(table.get("totalsRowCount", 0)):
                    left, _, right, bottom = range_boundaries(table["ref"])
                    yield bottom, range(left - 1, right)

    @cached_property
    def _zeros(self) -> Zeros:
        """A formula with any other stored value shows that the workbook has been calculated."""
        if not self._asks_to_calculate:
            return "true"
        chunks = (
            chunk for part in self.sheets.values() if part in self._package for chunk in self._package.chunks(part)
        )
        return "unsure" if any(map(_CALCULATED.search, chunks)) else "placeholders"

    @cached_property
    def _shared_text(self) -> list[str]:
        parser = SharedTextParser()
        if "sharedStrings" in self._parts:
            parser.parse(self._package.chunks(self._parts["sharedStrings"]))
        return parser.texts

    @cached_property
    def _styles(self) -> list[Style]:
        codes = dict(BUILTIN_FORMATS)
        styles = []
        section = ""
        fonts = 0
        struck = set()
        for tag, attributes in self._package.elements(self._parts["styles"]) if "styles" in self._parts else []:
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
        with damage_reported(source):
            reader = WorkbookReader(Package(zipfile.ZipFile(file), source), source)
        yield reader


@contextmanager
def damage_reported(source: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _DAMAGE:
        raise InputError(
            f"{source}: the workbook is damaged, or was not copied whole. "
            "Open it in Excel, let Excel repair it, and save it again."
        ) from None
