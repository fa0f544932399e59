"""Turn the cells of one column into names, keywords or numbers."""

import math
import re
import unicodedata
from collections.abc import Callable, Sequence

import numpy as np

from pra.arrays import AnyArray
from pra.tables.read.grid import Cell, Dated, Labelled, Padded, Percent, Unreadable
from pra.tables.read.numbers import CellError, read_number
from pra.tables.read.stated_units import is_scaled, shown, shown_otherwise
from pra.tables.schema import Column
from pra.tables.spelling import has_controls, key, keywords, quoted, suggestion

LONGEST_NAME = 255
_ERROR_VALUE = re.compile(r"#(REF!|N/A|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|CALC!)|#{4,}")
_DATE = re.compile(r"\s*\d+([-/]\d+[-/]\d|:\d\d)")
_INVISIBLE = dict.fromkeys([0x200B, 0x200E, 0x200F, 0x2060, 0xFEFF, 0xAD])


def read_column(
    cells: Sequence[Cell], column: Column, factors: Sequence[float], mark: str | None
) -> tuple[AnyArray, dict[int, str]]:
    """The values, and the fault of each cell that has one. Such a cell is left blank."""
    blank = math.nan if column.numeric else ""
    read = _reader(column, mark)
    forms: Sequence[object] = cells  # cells of one form are read once
    if len(set(factors)) > 1 or any(kind is not float and issubclass(kind, float) for kind in set(map(type, cells))):
        forms = [
            (id(cell) if isinstance(cell, Padded | Labelled) else type(cell), cell, factor)
            for cell, factor in zip(cells, factors, strict=True)
        ]
    values = {}
    reasons = {}
    for form, record in dict(zip(forms, range(len(forms)), strict=True)).items():
        try:
            values[form] = read(cells[record], factors[record])
        except CellError as fault:
            values[form], reasons[form] = blank, str(fault)
    faults = {record: reasons[form] for record, form in enumerate(forms) if form in reasons} if reasons else {}
    return np.array([values[form] for form in forms], dtype=np.float64 if column.numeric else object), faults


def _reader(column: Column, mark: str | None) -> Callable[[Cell, float], str | float]:
    choices = keywords(column.choices)

    def read(cell: Cell, factor: float) -> str | float:
        if isinstance(cell, Dated) and column.kind == "time" and cell.iso:
            return cell.iso
        if column.numeric and not column.unit and (isinstance(cell, Dated) or _DATE.match(str(cell))):
            raise CellError(f"this is a date or a time. Enter a plain number instead. {column.description}")
        if isinstance(cell, Unreadable):
            raise CellError(cell.reason)
        if isinstance(cell, str) and _ERROR_VALUE.fullmatch(cell.strip()):
            raise CellError(f"this cell shows the error {cell.strip()[:20]}. Mend its formula, or type the value.")
        if cell is not None and column.numeric:
            if isinstance(cell, Labelled) and (fault := shown_otherwise(cell, column, factor)):
                raise CellError(fault)
            number = read_number(cell, column, factor, mark)
            return _blank(column) if math.isnan(number) else number
        if isinstance(cell, Labelled) and column.name == "value" and is_scaled(cell.label):
            return shown(cell)  # its unit is known only once the rest of its row is read
        if cell is None or not (name := read_name(cell)):
            return _blank(column)
        if column.kind != "keyword":
            return name
        name = re.sub(r"^([0-9]+)\.0+$", r"\1", name)
        if key(name) not in choices:
            raise CellError(f"{quoted(name)} is not a known {column.name}. {suggestion(name, column.choices)}")
        return choices[key(name)]

    return read


def read_name(cell: str | float) -> str:
    """A name as the user sees it in the cell.

    >>> read_name(1.0), read_name(" 007 "), read_name("Zone\\u00a01")
    ('1', '007', 'Zone 1')
    """
    if isinstance(cell, Padded):
        return cell.text
    if not isinstance(cell, str):
        return f"{100 * cell:.15g}%" if isinstance(cell, Percent) else f"{cell:.15g}"
    name = " ".join(unicodedata.normalize("NFC", cell).translate(_INVISIBLE).split())
    if has_controls(name):
        raise CellError(f"{quoted(name)} holds a control character. Type it again.")
    if len(name) > LONGEST_NAME:
        raise CellError(f"{quoted(name)} is over {LONGEST_NAME} characters long. Shorten it.")
    return name


def _blank(column: Column) -> str | float:
    if column.needs_value:
        raise CellError(f"the cell is empty. Enter {'a number' if column.numeric else 'the ' + column.name}.")
    if column.default is not None:
        return column.default
    return math.nan if column.numeric else ""
