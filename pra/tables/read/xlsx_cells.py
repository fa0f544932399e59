"""Stream the XML parts of a workbook into cells."""

import bisect
import re
from collections.abc import Callable
from datetime import datetime
from functools import cache
from typing import IO
from xml.parsers import expat

from openpyxl.styles.numbers import is_date_format
from openpyxl.utils.cell import column_index_from_string, range_boundaries
from openpyxl.utils.datetime import from_excel

from pra.tables.read.grid import Cell, Dated, Grid, Padded, Percent, Unreadable

# Formatting leaves empty cells and rows, by the million. Dropping them as bytes is far quicker than parsing.
_EMPTY_CELLS = re.compile(rb'(?:<c r="[A-Z]+\d+"(?: s="\d+")?(?: t="n")? ?(?:/>|></c>))+(?=<c r=|</row>)')
_EMPTY_ROWS = re.compile(rb"(?:<row r=[^<>]*+(?:(?<=/)>|></row>))+(?=<row r=|</sheetData>)")
_UNCALCULATED = Unreadable(
    "this formula has no stored value. Open the workbook in Excel, let it calculate, and save it."
)

Style = tuple[str, bool]
"""A cell's number format, and whether its font is struck through."""


class XmlParser:
    """Lists the elements of a part. Subclasses keep only what they need."""

    def __init__(self) -> None:
        self.elements: list[tuple[str, dict[str, str]]] = []
        self._text: list[str] = []
        self._reading = self._phonetic = False

    def parse(self, file: IO[bytes]) -> None:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self.start, self.end
        parser.CharacterDataHandler = self.characters
        parser.StartDoctypeDeclHandler = _refuse_doctype
        while chunk := file.read(1 << 20):
            parser.Parse(_EMPTY_ROWS.sub(b"", _EMPTY_CELLS.sub(b"", chunk)), False)
        parser.Parse(b"", True)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.elements.append((_local(tag), attributes))

    def end(self, tag: str) -> None:
        self._reading = False

    def characters(self, text: str) -> None:
        if self._reading:
            self._text.append(text)

    def start_text(self, tag: str) -> None:
        """Text comes in runs, which a phonetic guide may follow."""
        self._phonetic = self._phonetic or tag == "rPh"
        self._reading = tag == "t" and not self._phonetic

    def take_text(self) -> str:
        text, self._text, self._phonetic = "".join(self._text), [], False
        return re.sub(r"_x([0-9A-Fa-f]{4})_", lambda code: chr(int(code[1], 16)), text) if "_x" in text else text


class SharedTextParser(XmlParser):
    def __init__(self) -> None:
        super().__init__()
        self.texts: list[str] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.start_text(_local(tag))

    def end(self, tag: str) -> None:
        self._reading = False
        if _local(tag) == "si":
            self.texts.append(self.take_text())


class SheetParser(XmlParser):
    def __init__(
        self, source: str, shared_text: list[str], styles: list[Style], calculated: bool, epoch: datetime
    ) -> None:
        super().__init__()
        self._grid, self._shared_text, self._calculated = Grid(source, {}), shared_text, calculated
        self._number_types = {str(style): _number_type(code, epoch) for style, (code, _) in enumerate(styles)}
        self._struck = {str(style) for style, (_, struck) in enumerate(styles) if struck}
        self._row = self._column = 0
        self._cell: dict[str, str] = {}
        self._formula = self._stored = False
        self._merged: list[str] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = _local(tag)
        if tag == "c":
            self._cell, self._formula, self._stored = attributes, False, False
            place = attributes.get("r")
            self._column = _column(place.rstrip("0123456789")) if place else self._column + 1
        elif tag == "v":
            self._reading = self._stored = True
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 1)), -1
            if attributes.get("hidden") in ("1", "true"):
                self._grid.hidden_rows.append(self._row)
        elif tag == "f":
            self._formula = True
        elif tag == "mergeCell":
            self._merged.append(attributes["ref"])
        else:
            self.start_text(tag)

    def end(self, tag: str) -> None:
        self._reading = False
        if _local(tag) == "c" and (value := self._value()) is not None:
            self._grid.rows.setdefault(self._row, {})[self._column] = value
            if self._cell.get("s") in self._struck:
                self._grid.struck.setdefault(self._row, []).append(self._column)

    def _value(self) -> Cell:
        text, kind = self.take_text(), self._cell.get("t", "n")
        if self._formula:
            # Some programs store 0 for every formula, and ask Excel to calculate on opening.
            placeholder = text == "0" and not self._calculated
            if placeholder or not (text or (kind == "str" and self._stored)):
                return _UNCALCULATED
        if not text:
            return None
        if kind == "n":
            return self._number_types.get(self._cell.get("s", "0"), float)(text)
        if kind == "e":
            return Unreadable(f"this cell shows the error {text[:20]}. Mend its formula, or type the value.")
        if kind == "b":
            return "TRUE" if text in ("1", "true") else "FALSE"
        if kind == "d":
            return Dated(iso=text)
        text = self._shared_text[int(text)] if kind == "s" else text
        return text if text.strip() else None

    def grid(self) -> Grid:
        """The cells, with the value of each merged range in every filled row and column that it covers."""
        rows = self._grid.rows = dict(sorted(self._grid.rows.items()))
        numbers = list(rows)
        columns = sorted({column for row in rows.values() for column in row}) if self._merged else []
        for left, top, right, bottom in map(range_boundaries, self._merged):
            if None in (left, top) or (value := rows.get(top, {}).get(left - 1)) is None:
                continue
            across = columns[bisect.bisect_left(columns, left - 1) : bisect.bisect_left(columns, right)]
            for number in numbers[bisect.bisect_left(numbers, top) : bisect.bisect_right(numbers, bottom)]:
                rows[number].update(dict.fromkeys(across, value))
        return self._grid


def _number_type(code: str, epoch: datetime) -> Callable[[str], Cell]:
    """What a number means under a format."""
    if is_date_format(code):
        return lambda text: _dated(float(text), epoch)
    if "%" in re.sub(r'"[^"]*"|[\\_*].', "", code):
        return Percent
    if re.fullmatch("00+", code):
        return lambda text: _padded(text, len(code))
    return float


def _dated(days: float, epoch: datetime) -> Dated:
    try:
        return Dated(iso=from_excel(round(days * 86400) / 86400, epoch).isoformat())
    except (OverflowError, ValueError):
        return Dated()


def _padded(text: str, digits: int) -> float:
    if not float(text).is_integer():
        return float(text)
    number = Padded(text)
    number.text = str(int(number)).zfill(digits)
    return number


@cache
def _local(tag: str) -> str:
    return tag.rpartition(":")[2]


@cache
def _column(letters: str) -> int:
    return int(column_index_from_string(letters)) - 1


def _refuse_doctype(*_: object) -> None:
    raise ValueError("a workbook has no DOCTYPE, and its entities could grow without limit")
