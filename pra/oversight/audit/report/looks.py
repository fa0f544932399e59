"""How a sheet shows its cells: their number formats, their formulas, and which of them cannot be seen."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from openpyxl.formula.translate import Translator
from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils.cell import range_boundaries

from pra.tables.read.grid import letter
from pra.tables.read.xlsx_cells import TRUE, XmlParser
from pra.tables.read.xlsx_package import Package

Place = tuple[int, int]
"""A row from 1, and a column from 0."""
Element = tuple[str, dict[str, str]]

_LEAST_POINTS = 4.0
"""Smaller type cannot be read, and nor can a lower row."""
_LEAST_DIGITS = 1.0
"""A narrower column shows nothing."""
_WHITE = "FFFFFF"
_BLACK = "000000"
_NAMED_COLORS = {
    ("theme", "0"): _WHITE,
    ("theme", "1"): _BLACK,
    ("indexed", "0"): _BLACK,
    ("indexed", "1"): _WHITE,
    ("indexed", "8"): _BLACK,
    ("indexed", "9"): _WHITE,
}
_LEAST_CONTRAST = 24
"""Of 255, in each of red, green and blue."""


@dataclass
class _Font:
    color: str | None = _BLACK
    """None if it is one of the workbook's own palette, which is not read."""
    points: float = 11.0


@dataclass
class Styles:
    """By the number of a cell's style, and of a conditional format's."""

    formats: list[str] = field(default_factory=list)
    invisible: set[int] = field(default_factory=set)
    conditional_formats: list[str | None] = field(default_factory=list)
    conditionally_invisible: set[int] = field(default_factory=set)

    @classmethod
    def of(cls, elements: Sequence[Element]) -> "Styles":
        styles = cls()
        codes = dict(BUILTIN_FORMATS)
        fonts: list[_Font] = []
        fills: list[str | None] = []
        conditional_fonts: list[_Font] = []
        conditional_fills: list[str | None] = []
        section = ""
        parent = ""
        is_solid = False
        for tag, given in elements:
            if tag in (
                "numFmts",
                "fonts",
                "fills",
                "borders",
                "cellStyleXfs",
                "cellXfs",
                "cellStyles",
                "dxfs",
                "extLst",
            ):
                section = tag
            if tag in ("font", "fill", "border"):
                parent = tag
            match section, tag:
                case "numFmts", "numFmt":
                    codes[int(given["numFmtId"])] = given.get("formatCode", "General")
                case "fonts", "font":
                    fonts.append(_Font())
                case "fonts", "color":
                    fonts[-1].color = _color(given)
                case "fonts", "sz":
                    fonts[-1].points = float(given["val"])
                case "fills", "fill":
                    fills.append(_WHITE)
                case "fills", "patternFill":
                    is_solid = given.get("patternType") == "solid"
                case "fills", "fgColor" if is_solid:
                    fills[-1] = _color(given)
                case "cellXfs", "xf":
                    if (
                        fonts
                        and fills
                        and _is_invisible(fonts[int(given.get("fontId", 0))], fills[int(given.get("fillId", 0))])
                    ):
                        styles.invisible.add(len(styles.formats))
                    styles.formats.append(codes.get(int(given.get("numFmtId", 0)), "General"))
                case "dxfs", "dxf":
                    styles.conditional_formats.append(None)
                    conditional_fonts.append(_Font())
                    conditional_fills.append(_WHITE)
                case "dxfs", "color" if parent == "font":
                    conditional_fonts[-1].color = _color(given)
                case "dxfs", "bgColor":
                    conditional_fills[-1] = _color(given)
                case "dxfs", "numFmt":
                    styles.conditional_formats[-1] = given.get("formatCode")
        for number, (font, fill) in enumerate(zip(conditional_fonts, conditional_fills, strict=True)):
            if _is_invisible(font, fill):
                styles.conditionally_invisible.add(number)
        return styles


def _color(given: dict[str, str]) -> str | None:
    if "rgb" in given:
        return given["rgb"][-6:]
    if float(given.get("tint", 0)):
        return None
    return next((color for (key, value), color in _NAMED_COLORS.items() if given.get(key) == value), None)


def _is_invisible(font: _Font, fill: str | None) -> bool:
    if font.points < _LEAST_POINTS:
        return True
    if font.color is None or fill is None:
        return False
    pairs = zip(bytes.fromhex(font.color), bytes.fromhex(fill), strict=True)
    return all(abs(ink - paper) < _LEAST_CONTRAST for ink, paper in pairs)


@dataclass
class Looks:
    formats: dict[Place, str] = field(default_factory=dict)
    conditional_formats: list[tuple[range, range, str]] = field(default_factory=list)
    """The rows and the columns in which another number format may apply."""
    formulas: dict[Place, str] = field(default_factory=dict)
    invisible: set[Place] = field(default_factory=set)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: list[range] = field(default_factory=list)
    is_filtered: bool = False
    may_vanish: bool = False
    """Whether a conditional format has colours in which type cannot be seen."""

    @classmethod
    def of(cls, package: Package, part: str, styles: Styles) -> "Looks":
        parser = _LooksParser(styles)
        parser.parse(package.chunks(part))
        return parser.looks

    def format_of(self, row: int, column: int) -> str:
        return self.formats.get((row, column), "General")

    def every_format_of(self, row: int, column: int) -> list[str]:
        conditional = [code for rows, columns, code in self.conditional_formats if row in rows and column in columns]
        return [self.format_of(row, column), *conditional]

    def hides_column(self, column: int) -> bool:
        return any(column in columns for columns in self.hidden_columns)


class _LooksParser(XmlParser):
    def __init__(self, styles: Styles) -> None:
        super().__init__()
        self.looks = Looks()
        self._styles = styles
        self._row = 0
        self._column = -1
        self._columns: dict[str, int] = {}
        self._ranges = ""
        self._shared_id: str | None = None
        self._shared: dict[str, Translator] = {}

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        match tag.rpartition(":")[2]:
            case "c":
                self._start_cell(attributes)
            case "row":
                self._row = int(attributes.get("r", self._row + 1))
                self._column = -1
                if attributes.get("hidden") in TRUE or float(attributes.get("ht", _LEAST_POINTS)) < _LEAST_POINTS:
                    self.looks.hidden_rows.add(self._row)
            case "col":
                if (
                    attributes.get("hidden") in TRUE
                    or float(attributes.get("width", _LEAST_DIGITS)) < _LEAST_DIGITS / 2
                ):
                    self.looks.hidden_columns.append(range(int(attributes["min"]) - 1, int(attributes["max"])))
            case "f":
                self._reading = True
                self._shared_id = attributes.get("si")
            case "filterColumn":
                self.looks.is_filtered = True
            case "conditionalFormatting":
                self._ranges = attributes.get("sqref", "")
            case "cfRule" if "dxfId" in attributes:
                style = int(attributes["dxfId"])
                self._add_conditional_format(self._styles.conditional_formats[style])
                self.looks.may_vanish |= style in self._styles.conditionally_invisible

    def end(self, tag: str) -> None:
        if not self._reading:
            return
        self._reading = False
        text = self.take_text()
        cell = f"{letter(self._column)}{self._row}"
        if self._shared_id is not None and text:  # Excel stores a formula once for a block of cells
            self._shared[self._shared_id] = Translator(f"={text}", origin=cell)
        elif self._shared_id in self._shared:
            text = self._shared[self._shared_id].translate_formula(cell)[1:]
        self.looks.formulas[self._row, self._column] = text

    def _start_cell(self, attributes: dict[str, str]) -> None:
        self._column += 1
        if letters := attributes.get("r", "").rstrip("0123456789"):
            if letters not in self._columns:
                self._columns[letters] = range_boundaries(f"{letters}1")[0] - 1
            self._column = self._columns[letters]
        style = int(attributes.get("s", 0))
        if style < len(self._styles.formats):
            self.looks.formats[self._row, self._column] = self._styles.formats[style]
        if style in self._styles.invisible:
            self.looks.invisible.add((self._row, self._column))

    def _add_conditional_format(self, code: str | None) -> None:
        if code is None:
            return
        for cells in self._ranges.split():
            left, top, right, bottom = range_boundaries(cells)
            rows = range(top or 1, (bottom or 1 << 20) + 1)
            columns = range((left or 1) - 1, right or 1 << 14)
            self.looks.conditional_formats.append((rows, columns, code))


class TextOfElements(XmlParser):
    """The text inside each element of one tag, by one of its attributes."""

    def __init__(self, tag: str, attribute: str) -> None:
        super().__init__()
        self.texts: dict[str, str] = {}
        self._tag = tag
        self._attribute = attribute
        self._key = ""

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag.rpartition(":")[2] == self._tag:
            self._key = attributes.get(self._attribute, "")
        else:
            self._reading = bool(self._key)

    def end(self, tag: str) -> None:
        self._reading = False
        if tag.rpartition(":")[2] == self._tag:
            self.texts[self._key] = self.take_text()


def same_formula(one: str, other: str) -> bool:
    """Programs spell a formula a little differently when they save it.

    >>> same_formula("ABS('zones'!$D6-E6)<0.005000", "abs(zones!$D6 - E6)<0.005"), same_formula("A1*B1", "A1*B2")
    (True, False)
    """
    return one == other or _plain_formula(one) == _plain_formula(other)


def _plain_formula(text: str) -> str:
    text = re.sub(r"[\s'$]", "", text).upper().replace("TRUE()", "TRUE").replace("FALSE()", "FALSE")
    text = re.sub(r"([A-Z]+\d+):\1\b", r"\1", text)
    return re.sub(r"(?<![\w.])\d+\.?\d*(E[+-]?\d+)?", lambda number: f"{float(number[0]):.13g}", text)
