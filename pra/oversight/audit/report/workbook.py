"""A workbook under audit, or the one that it is held against. Each sheet is read when it is first needed."""

import io
import zipfile
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path

from pra.oversight.audit.report.looks import Looks, Styles, TextOfElements
from pra.tables.read.grid import Grid
from pra.tables.read.xlsx_package import Package
from pra.tables.read.xlsx_reader import WorkbookReader, damage_reported, open_workbook
from pra.tables.run import Run
from pra.tables.spelling import printable

_STYLES = "xl/styles.xml"
_SHARED_TEXT = "xl/sharedStrings.xml"
_PROPERTIES = "docProps/custom.xml"


class Workbook:
    def __init__(self, path: Path) -> None:
        self.source = printable(path.name)
        with open_workbook(path, self.source):  # it says what is wrong with a file that is no workbook
            self._archive = zipfile.ZipFile(io.BytesIO(path.read_bytes()))
        self._package = Package(self._archive, self.source)
        self._reader = WorkbookReader(self._package, self.source)
        self._grids: dict[str, Grid] = {}
        self._looks: dict[str, Looks] = {}

    def __contains__(self, sheet: str) -> bool:
        return sheet in self._reader.sheets

    @property
    def sheets(self) -> list[str]:
        return list(self._reader.sheets)

    def hides(self, sheet: str) -> bool:
        return sheet in self._reader.hidden

    def know_as(self, sheet: str, name: str) -> None:
        """Read a sheet that someone renamed under the name that pra gave it."""
        self._reader.sheets[name] = self._reader.sheets.pop(sheet)
        if self.hides(sheet):
            self._reader.hidden.add(name)

    def grid(self, sheet: str) -> Grid:
        """A merged range has its value in its first cell only. A sheet that is not there has no rows."""
        if sheet not in self:
            return Grid(self.source, {})
        if sheet not in self._grids:
            self._grids[sheet] = _unmerged(self._reader.grid(sheet, self.source))
        return self._grids[sheet]

    def looks(self, sheet: str) -> Looks:
        if sheet not in self._looks:
            with damage_reported(self.source):
                self._looks[sheet] = Looks.of(self._package, self._reader.sheets[sheet], self._styles)
        return self._looks[sheet]

    def has_the_same(self, other: "Workbook", sheet: str) -> bool:
        """Whether two workbooks store a sheet alike to the byte, so that neither need be read."""
        if self._shared_parts != other._shared_parts:
            return False
        return self._part(self._reader.sheets[sheet]) == other._part(other._reader.sheets[sheet])

    def is_a_table(self, sheet: str) -> bool:
        """pra gives a filter to each sheet that is one table, whose rows may be sorted."""
        return b"<autoFilter " in self._part(self._reader.sheets[sheet])

    @cached_property
    def chart_xml(self) -> list[str]:
        names = [name for name in self._archive.namelist() if name.startswith("xl/charts/chart")]
        return [self._part(name).decode(errors="replace") for name in names]

    @cached_property
    def has_overlays(self) -> bool:
        """Whether a picture, a shape or a text box is drawn on any sheet, where it could cover a figure."""
        drawings = [name for name in self._archive.namelist() if name.startswith("xl/drawings/drawing")]
        with damage_reported(self.source):
            return any(tag in ("sp", "pic") for name in drawings for tag, _ in self._package.elements(name))

    @cached_property
    def run(self) -> Run | None:
        """The command that it says wrote it."""
        return Run.from_properties(self._properties())

    def _properties(self) -> Mapping[str, str]:
        parser = TextOfElements("property", "name")
        with damage_reported(self.source):
            if _PROPERTIES in self._package:
                parser.parse(self._package.chunks(_PROPERTIES))
        return parser.texts

    @cached_property
    def _styles(self) -> Styles:
        return Styles.of(self._package.elements(_STYLES) if _STYLES in self._package else [])

    @cached_property
    def _shared_parts(self) -> tuple[bytes, bytes]:
        return self._part(_STYLES), self._part(_SHARED_TEXT)

    def _part(self, name: str) -> bytes:
        with damage_reported(self.source):
            return b"".join(self._package.chunks(name)) if name in self._package else b""


def _unmerged(grid: Grid) -> Grid:
    for down, across in grid.merged:
        for number in filter(grid.rows.__contains__, down[: len(grid.rows)]):
            row = grid.rows[number]
            for column in [c for c in row if c in across and (number, c) != (down.start, across.start)]:
                del row[column]
    grid.rows = {number: dict(sorted(row.items())) for number, row in grid.rows.items() if row}
    grid.merged = []
    return grid
