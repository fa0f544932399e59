"""Stream the XML parts of a workbook into cells."""

import bisect
import re
import string
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime, timedelta
from functools import cache
from typing import Literal
from xml.parsers import expat

from openpyxl.utils.cell import range_boundaries

from pra.errors import InputError
from pra.tables.read.grid import Cell, Dated, Grid, Unreadable, letter
from pra.tables.read.number_formats import number_type
from pra.tables.read.xlsx_plain_rows import column_number, split_plain_rows
from pra.tables.spelling import printable

# Formatting leaves empty cells and rows, by the million. Dropping them as bytes is far quicker than parsing.
_EMPTY_CELLS = re.compile(rb'(?:<c r="[A-Z]+\d+"(?: s="\d+")?(?: t="n")? ?(?:/>|></c>))+(?=<c r=|</row>)')
_EMPTY_ROWS = re.compile(rb"(?:<row r=[^<>]*+(?:(?<=/)>|></row>))+(?=<row r=|</sheetData>)")
_UNCALCULATED = Unreadable(
    "this formula has no stored value. Open the workbook in Excel, let it calculate, and save it."
)
_COLUMN_SUM = re.compile(r"\+?(?:SUM\(|SUBTOTAL\((?:10)?9, ?)([A-Z]+)\d+:\1\d+\)")
_MOST_MERGED_CELLS = 10_000_000
TRUE = ("1", "true")

Zeros = Literal["true", "unsure", "placeholders"]
"""What a formula's stored 0 is. Some programs store 0 for every formula, and ask Excel to calculate on opening."""
Style = tuple[str, bool]
"""A cell's number format, and whether its font is struck through."""


class XmlParser:
    """Lists the elements of a part. Subclasses keep only what they need."""

    def __init__(self) -> None:
        self.elements: list[tuple[str, dict[str, str]]] = []
        self._text: list[str] = []
        self._reading = self._phonetic = False

    def parse(self, chunks: Iterable[bytes]) -> None:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = self.start
        parser.EndElementHandler = self.end
        parser.CharacterDataHandler = self.characters
        parser.StartDoctypeDeclHandler = _refuse_doctype
        for chunk in self.to_parse(chunks):
            parser.Parse(_EMPTY_ROWS.sub(b"", _EMPTY_CELLS.sub(b"", chunk)), False)
        parser.Parse(b"", True)

    def to_parse(self, chunks: Iterable[bytes]) -> Iterable[bytes]:
        return chunks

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
        text = "".join(self._text)
        self._text = []
        self._phonetic = False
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
        self, source: str, shared_text: list[str], styles: list[Style], zeros: Callable[[], Zeros], epoch: datetime
    ) -> None:
        super().__init__()
        self._grid = Grid(source, {}, is_sheet=True)
        self._shared_text = shared_text
        self._zeros = zeros
        self._number_types = {str(style): number_type(code, epoch) for style, (code, _) in enumerate(styles)}
        self._struck = {str(style) for style, (_, struck) in enumerate(styles) if struck}
        self._row = self._column = 0
        self._cell: dict[str, str] = {}
        self._formula: str | None = None
        self._stored: str | None = None
        self._inline: list[str] = []
        self._row_is_numbered = True
        self._merged: list[str] = []

    def to_parse(self, chunks: Iterable[bytes]) -> Iterator[bytes]:
        for piece in split_plain_rows(chunks, self._typed, self._struck):
            if isinstance(piece, bytes):
                yield piece
            else:
                self._row, cells = piece
                if cells:
                    self._grid.rows.setdefault(self._row, {}).update(cells)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = _local(tag)
        if tag == "c":
            self._cell = attributes
            self._formula = None
            self._stored = None
            place = attributes.get("r")
            self._column = column_number(place.rstrip("0123456789")) if place else self._column + 1
            if place and not self._row_is_numbered:
                self._row = int(place.lstrip(string.ascii_letters))
        elif tag == "v" or tag == "f":
            self._reading = True
            self._inline = self._text
            self._text = []
        elif tag == "row":
            self._row = int(attributes.get("r", self._row + 1))
            self._column = -1
            self._row_is_numbered = "r" in attributes
            if attributes.get("hidden") in TRUE:
                self._grid.hidden_rows.append(self._row)
        elif tag == "col" and attributes.get("hidden") in TRUE:
            self._grid.hidden_columns.append(range(int(attributes["min"]) - 1, int(attributes["max"])))
        elif tag == "mergeCell":
            self._merged.append(attributes["ref"])
        else:
            self.start_text(tag)

    def end(self, tag: str) -> None:
        self._reading = False
        tag = _local(tag)
        if tag == "v":
            self._stored, self._text = self.take_text(), self._inline
        elif tag == "f":
            self._formula, self._text = self.take_text(), self._inline
        elif tag == "c" and (value := self._value()) is not None:
            self._grid.rows.setdefault(self._row, {})[self._column] = value
            if self._struck and self._cell.get("s") in self._struck:
                self._grid.struck.setdefault(self._row, []).append(self._column)

    def _value(self) -> Cell:
        """A cell may hold both a stored value and inline text. Its type says which counts."""
        text = self._stored or ""
        kind = self._cell.get("t", "n")
        if self._text and (inline := self.take_text()) and (kind == "inlineStr" or not text):
            text = inline
            kind = "inlineStr"
        if self._formula is not None and not self._is_calculated(self._formula, text, kind):
            return _UNCALCULATED
        return self._typed(text, kind, self._cell.get("s", "0"))

    def _typed(self, text: str, kind: str, style: str) -> Cell:
        if not text or text.isspace():
            return None
        if kind == "n":
            return self._number_types.get(style, float)(text)
        if kind == "e":
            return Unreadable(f"this cell shows the error {printable(text[:20])}. Mend its formula, or type the value.")
        if kind == "b":
            return "TRUE" if text in TRUE else "FALSE"
        if kind == "d":
            return Dated(iso=_to_the_second(text))
        text = self._shared_text[int(text)] if kind == "s" else text
        return text if text.strip() else None

    def _is_calculated(self, formula: str, text: str, kind: str) -> bool:
        """Also notes a formula that is a sum of its column, or whose 0 is in doubt."""
        if (found := _COLUMN_SUM.fullmatch(formula.replace("$", ""))) and found[1] == letter(self._column):
            self._grid.sums.append((self._row, self._column))
        if text == "0" and self._zeros() == "unsure":
            self._grid.unsure_zeros.append((self._row, self._column))
        if text == "0":
            return self._zeros() != "placeholders"
        return bool(text) or (kind == "str" and self._stored is not None)

    def grid(self) -> Grid:
        """The cells, with the value of each merged range in every filled row and column that it covers."""
        rows = self._grid.rows = dict(sorted(self._grid.rows.items()))
        numbers = list(rows)
        filled = 0
        columns = sorted({column for row in rows.values() for column in row}) if self._merged else []
        for left, top, right, bottom in map(range_boundaries, self._merged):
            value = rows.get(top, {}).get(left - 1) if left and top and top <= bottom and left <= right else None
            if value is None:
                continue
            self._grid.merged.append((range(top, bottom + 1), range(left - 1, right)))
            across = columns[bisect.bisect_left(columns, left - 1) : bisect.bisect_left(columns, right)]
            down = numbers[bisect.bisect_left(numbers, top) : bisect.bisect_right(numbers, bottom)]
            if (filled := filled + len(across) * len(down)) > _MOST_MERGED_CELLS:
                raise InputError(
                    f"{self._grid.source}: merged ranges cover more than {_MOST_MERGED_CELLS:,} cells. Unmerge them."
                )
            for number in down:
                rows[number].update(dict.fromkeys(across, value))
        return self._grid


def _to_the_second(iso: str) -> str:
    """A Strict Open XML workbook spells out the rounding error of each time.

    >>> _to_the_second("2024-06-01T23:59:59.99999979"), _to_the_second("00:59:59.99999979")
    ('2024-06-02T00:00:00', '01:00:00')
    """
    if "." not in iso:
        return iso
    day = "" if iso[:4].isdigit() else "1899-12-31T"
    try:
        moment = datetime.fromisoformat(day + iso.removeprefix("T")) + timedelta(seconds=0.5)
    except (ValueError, OverflowError):
        return iso
    return moment.replace(microsecond=0).isoformat().removeprefix(day)


@cache
def _local(tag: str) -> str:
    return tag.rpartition(":")[2]


def _refuse_doctype(*_: object) -> None:
    raise ValueError("a workbook has no DOCTYPE, and its entities could grow without limit")
