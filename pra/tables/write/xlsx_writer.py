"""Write a workbook with openpyxl, filling in the two things that it cannot do.

It stores no value for a formula, so a preview would show an empty cell, and it takes several seconds
for a full-size table. So openpyxl writes the layout, styles and charts, and this module then adds the
formulas' values, the rows of data and the charts' points to the XML.
"""

import io
import math
import re
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from html import escape
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import Cell
from openpyxl.chart.data_source import NumData
from openpyxl.packaging.custom import StringProperty
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils.cell import range_to_tuple

from pra.arrays import Ints, Names, names
from pra.errors import TooManyRowsError
from pra.tables.read.grid import letter
from pra.tables.run import Run
from pra.tables.write.files import replacing, temporary_folder_blamed

Sheet = Any
TEXT_FORMAT = "@"
NAVY = "1F3864"
_MOST_ROWS = 1_048_576
_WIDEST = 60
_NUMBER = (float, int, np.integer)
_PLACEHOLDER = re.compile(rb"<formatCode>points (\d+)</formatCode>")
_ROW = "\0"
"""Stands for a row's number, so that cells with one value share their XML. XML can hold no such character."""
_UNEDITED = b"as pra wrote it"
_CHARACTERS_ACROSS_PORTRAIT, _CHARACTERS_ACROSS_LANDSCAPE = 115, 200


@dataclass(frozen=True)
class Formula:
    text: str
    value: float | bool
    """What it comes to, for programs that do not calculate."""


@dataclass(frozen=True)
class Look:
    bold: bool = False
    italic: bool = False
    size: int = 11
    color: str = "000000"
    fill: str | None = None
    align: str | None = None
    wrap: bool = False
    indent: int = 0


PLAIN, BOLD = Look(), Look(bold=True)
HEADING = Look(bold=True, color="FFFFFF", fill=NAVY, wrap=True)


class Book:
    def __init__(self, title: str, mark: str = "Confidential", run: Run | None = None) -> None:
        """`mark` is printed at the head of every page."""
        self._book = Workbook()
        self._book.remove(self._book.active)
        self._book.properties.title, self._book.properties.creator = title, "pra"
        for name, value in run.properties().items() if run else ():
            self._book.custom_doc_props.append(StringProperty(name=name, value=value))
        self._title, self._mark = title, mark
        self._rows: dict[str, tuple[str, str]] = {}  # by sheet: its XML rows after the first, and its range
        self._frames: dict[str, pd.DataFrame] = {}
        self._values: dict[str, dict[str, float | bool]] = {}
        self._points: list[str] = []  # the XML of each range of numbers that a chart holds a copy of
        self._style_ids: dict[Look, tuple[int, int, int]] = {}

    def sheet(self, name: str, landscape: bool = True, page_note: str = "") -> Sheet:
        """A new sheet that prints one page wide on Letter paper."""
        sheet = self._book.create_sheet(name)
        sheet.page_setup.orientation = "landscape" if landscape else "portrait"
        sheet.page_setup.paperSize, sheet.page_setup.fitToHeight = sheet.PAPERSIZE_LETTER, 0
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
        sheet.page_margins.left = sheet.page_margins.right = 0.5
        sheet.page_margins.top = sheet.page_margins.bottom = 0.75
        sheet.page_margins.header = sheet.page_margins.footer = 0.35
        sheet.oddHeader.left.text, sheet.oddHeader.right.text = "&A", page_note or None
        sheet.oddHeader.center.text, sheet.oddHeader.center.font = self._mark or None, "Calibri,Bold"
        sheet.oddFooter.left.text = self._title[:80].replace("&", "&&")
        sheet.oddFooter.right.text = "Page &P of &N"
        return sheet

    def has_sheet(self, name: str) -> bool:
        return name in self._book.sheetnames

    def open_on(self, name: str) -> None:
        self._book.active = self._book[name]
        for sheet in self._book:
            sheet.sheet_view.tabSelected = sheet.title == name

    def put(
        self, sheet: Sheet, row: int, column: int, value: object, number_format: str = "General", look: Look = PLAIN
    ) -> Any:
        """Fill one cell, counting from 1. Text stays text, and NaN is left empty."""
        cell = sheet.cell(row, column)
        if isinstance(value, Formula):
            cell.value = f"={value.text}"
            self._values.setdefault(sheet.title, {})[cell.coordinate] = value.value
        elif isinstance(value, str):
            cell.value, cell.data_type = _escape_codes(value) or None, "s" if value else "n"
            if value.startswith(("=", "+", "-", "@")):
                cell.quotePrefix = True  # so that it is still text after someone edits the cell
        elif not (isinstance(value, float) and math.isnan(value)):
            cell.value = value
        if (
            look.wrap
            and isinstance(value, str)
            and (height := _height(value, sheet.column_dimensions[letter(column - 1)].width))
        ):
            sheet.row_dimensions[row].height = max(height, sheet.row_dimensions[row].height or 0)
        cell.number_format = number_format
        if ids := self._style_ids.get(look):  # openpyxl would compare each style with those that it has, slowly
            cell._style.fontId, cell._style.fillId, cell._style.alignmentId = ids
        else:
            cell.font, cell.fill, cell.alignment = _styles(look)
            self._style_ids[look] = cell._style.fontId, cell._style.fillId, cell._style.alignmentId
        return cell

    def table(
        self,
        name: str,
        frame: pd.DataFrame,
        formats: Mapping[str, str],
        page_note: str = "",
        *,
        formulas: Mapping[str, Names] | None = None,
        looks: Mapping[str, Look] | None = None,
    ) -> Sheet:
        """A sheet that holds one table and nothing else, with its headings in row 1.

        `formulas` has a text for each row of some columns, or "" for a plain cell. The frame has what they come to.
        `looks` gives the font and the fill of some columns' plain cells.
        """
        formulas = formulas or {}
        looks = looks or {}
        if len(frame) >= _MOST_ROWS:
            raise TooManyRowsError(
                f"The {name} table has {len(frame):,} rows, which is more than a sheet holds, so no workbook was "
                "written. CSV files have no such limit."
            )
        columns = [_Column.of(frame[heading]) for heading in frame]
        widths = [_width(heading, c.distinct, formats[heading]) for heading, c in zip(frame, columns, strict=True)]
        sheet = self.sheet(name, sum(widths) > _CHARACTERS_ACROSS_PORTRAIT, page_note)
        cells = []
        for index, (heading, width) in enumerate(zip(frame, widths, strict=True)):
            is_text, dimension = formats[heading] == TEXT_FORMAT, sheet.column_dimensions[letter(index)]
            dimension.width = width
            top = self.put(sheet, 1, index + 1, heading, look=HEADING)
            # The indent keeps a heading clear of its filter button, and text clear of the numbers before it.
            top.alignment = Alignment(horizontal="left" if is_text else "right", indent=1 if is_text else 2)
            sample = Cell(sheet)
            dimension.number_format = sample.number_format = formats[heading]
            sample.alignment = dimension.alignment = Alignment(
                horizontal="left" if is_text else "right",
                indent=1 if is_text else 0,
                wrap_text=width == _WIDEST,
                vertical="top",
            )
            formula_style = sample.style_id
            if heading in looks:
                sample = Cell(sheet, style_array=sample._style)  # a copy, since the workbook now holds the first
                sample.font, sample.fill, _ = _styles(looks[heading])
            cells.append(_cells_xml(index, columns[index], sample.style_id, formulas.get(heading), formula_style))
        extent = f"A1:{letter(len(columns) - 1)}{len(frame) + 1}"
        wrapped = [column for column, width in zip(columns, widths, strict=True) if width == _WIDEST]
        rows = _rows_xml(len(frame), cells, wrapped)
        self._rows[name], self._frames[name] = (rows, extent), frame
        sheet.freeze_panes = "A2"
        sheet.print_title_rows = "1:1"
        if formulas:
            sheet.print_options.headings = True
        else:  # a filter offers to sort, which would break formulas that point at rows
            sheet.auto_filter.ref = extent
        if sum(widths) > _CHARACTERS_ACROSS_LANDSCAPE:
            sheet.page_setup.fitToWidth = math.ceil(sum(widths) / _CHARACTERS_ACROSS_LANDSCAPE)
            if not formulas:  # these slow LibreOffice down, and formulas print with their row numbers
                sheet.print_title_cols = "A:B"
        return sheet

    def column_values(self, reference: str) -> list[Any]:
        """What has been put in a range of one column, such as 'summary'!$B$2:$B$9."""
        name, (column, first, _, last) = range_to_tuple(reference)
        if name in self._frames:
            return self._frames[name].iloc[first - 2 : last - 1, column - 1].tolist()
        return [self._book[name].cell(row, column).value for row in range(first, last + 1)]

    def stored_numbers(self, reference: str) -> NumData:
        """A chart's copy of a range of numbers. It is a placeholder until the workbook is saved."""
        values = self.column_values(reference)
        points = (f'<pt idx="{i}"><v>{v}</v></pt>' for i, v in enumerate(values) if isinstance(v, _NUMBER) and v == v)
        self._points.append(f'<formatCode>General</formatCode><ptCount val="{len(values)}"/>{"".join(points)}')
        return NumData(f"points {len(self._points) - 1}")

    def save(self, path: Path) -> None:
        with replacing(path) as draft, zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as whole:
            whole.comment = _UNEDITED
            with temporary_folder_blamed():  # openpyxl writes each sheet there first
                self._book.save(layout := io.BytesIO())
            sheets = {sheet.path.lstrip("/"): sheet.title for sheet in self._book.worksheets}
            with zipfile.ZipFile(layout) as parts:
                for part in parts.namelist():
                    data = parts.read(part)
                    if part.startswith("xl/charts/"):
                        data = _PLACEHOLDER.sub(lambda found: self._points[int(found[1])].encode(), data)
                    whole.writestr(part, self._completed(sheets[part], data.decode()) if part in sheets else data)

    def _completed(self, name: str, xml: str) -> str:
        if values := self._values.get(name):

            def with_value(found: re.Match[str]) -> str:
                value = values[found[1]]
                kind, text = (' t="b"', int(value)) if isinstance(value, bool) else ("", f"{value:.15g}")
                return f'<c r="{found[1]}"{found[2]}{kind}>{found[3]}<v>{text}</v>'

            xml = re.sub(r'<c r="(\w+)"((?: s="\d+")?)>(<f>[^<]*</f>)(?:<v ?/>|<v></v>)', with_value, xml)
        if name in self._rows:
            rows, extent = self._rows[name]
            xml = re.sub(r'<dimension ref="[^"]*"', f'<dimension ref="{extent}"', xml, count=1)
            xml = xml.replace("</sheetData>", rows + "</sheetData>", 1)
        return xml


def is_unedited(path: Path) -> bool:
    """Whether a workbook is as pra wrote it. A program that saves it again drops the archive's comment."""
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.comment == _UNEDITED
    except (OSError, zipfile.BadZipFile):
        return False


@cache
def _styles(look: Look) -> tuple[Font, PatternFill, Alignment]:
    return (
        Font("Calibri", look.size, bold=look.bold, italic=look.italic, color=look.color),
        PatternFill("solid", look.fill) if look.fill else PatternFill(),
        Alignment(horizontal=look.align, vertical="top", wrap_text=look.wrap, indent=look.indent),
    )


def _escape_codes(text: str) -> str:
    """Excel reads _x0041_ as the letter A, unless its underscore is escaped."""
    return re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", text) if "_x" in text else text


class _Column(NamedTuple):
    """Each distinct value is turned into XML once."""

    distinct: list[object]
    """It ends with None, for the blank cells."""
    places: Ints

    @classmethod
    def of(cls, values: pd.Series) -> "_Column":
        places, distinct = pd.factorize(np.asarray(values))
        return cls([*distinct.tolist(), None], places)


def _rows_xml(count: int, columns: Sequence[Names], wrapped: Sequence[_Column]) -> str:
    """The rows below the headings, from the XML of each column's cells."""
    openings = np.full(count, f'<row r="{_ROW}">', dtype=object)
    if wrapped:
        heights = np.max([np.take([_height(str(v), _WIDEST) for v in c.distinct], c.places) for c in wrapped], axis=0)
        tall = heights > 0
        openings[tall] = [f'<row r="{_ROW}" ht="{height}" customHeight="1">' for height in heights[tall].tolist()]
    rows = zip(openings.tolist(), *(cells.tolist() for cells in columns), ["</row>"] * count, strict=True)
    return "".join(["".join(row).replace(_ROW, str(number)) for number, row in enumerate(rows, 2)])


def _cells_xml(index: int, column: _Column, style: int, formulas: Names | None, formula_style: int) -> Names:
    """Each cell of the column at this index."""
    start = f'<c r="{letter(index)}{_ROW}"'
    has_formula = np.zeros(len(column.places), dtype=bool) if formulas is None else formulas.astype(bool)
    cells = np.empty(len(column.places), dtype=object)
    if not has_formula.all():
        opening = f'{start} s="{style}"'
        cells = names([_cell_xml(opening, value) for value in column.distinct])[column.places]
    if formulas is not None and has_formula.any():
        kinds, results = zip(*map(_result_xml, column.distinct), strict=True)
        openings = names([f'{start} s="{formula_style}"{kind}><f>' for kind in kinds])
        texts = names(escape("\0".join(formulas[has_formula]), quote=False).split("\0"))
        places = column.places[has_formula]
        cells[has_formula] = openings[places] + texts + names(results)[places]
    return cells


def _result_xml(value: object) -> tuple[str, str]:
    """The attribute for the kind of a formula's result, and the XML that follows the formula."""
    if isinstance(value, bool):
        return ' t="b"', f"</f><v>{int(value)}</v></c>"
    if isinstance(value, _NUMBER):
        return "", f"</f><v>{value}</v></c>"
    return ' t="str"', f"</f><v>{escape(_escape_codes(str(value or '')), quote=False)}</v></c>"


def _cell_xml(opening: str, value: object) -> str:
    if isinstance(value, _NUMBER):
        return f"{opening}><v>{value}</v></c>" if math.isfinite(value) else ""
    if isinstance(value, str) and value:
        return f'{opening} t="inlineStr"><is><t>{escape(_escape_codes(value), quote=False)}</t></is></c>'
    return ""


def _height(text: str, width: float) -> float:
    """The height in points that wrapped text needs, or 0 for one line. Not every program fits a row by itself."""
    lines = math.ceil(len(text) / max(width - 2, 1))
    return min(409, 15 * lines) if lines > 1 else 0


def _width(heading: str, distinct: Sequence[object], number_format: str) -> float:
    """Wide enough for the heading with its filter button, and for the longest value."""
    longest = max((len(value) for value in distinct if isinstance(value, str)), default=0) * 1.1 + 3
    if numbers := [abs(float(value)) for value in distinct if isinstance(value, _NUMBER) and math.isfinite(value)]:
        decimals = len(number_format.split(";")[0].partition(".")[2]) if number_format != "General" else 6
        longest = len(f"-${max(numbers):,.{decimals}f}") + 1
    return min(_WIDEST, max(len(heading) * 1.05 + 5, longest))
