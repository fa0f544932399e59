"""What a sheet's number means under its cell's format, and whether the unit that it shows is its column's."""

import re
from collections.abc import Callable
from datetime import datetime
from functools import partial

from openpyxl.styles.numbers import is_date_format
from openpyxl.utils.datetime import from_excel

from pra.tables.read.grid import Cell, Dated, Labelled, Padded, Percent

_PIECE = re.compile(
    r'"(?P<quoted>[^"]*)"|\\(?P<escaped>.)|\[\$(?P<currency>[^-\]]*)[^\]]*\]|\[[^\]]*\]|[_*].|(?P<bare>.)'
)


def number_type(code: str, epoch: datetime) -> Callable[[str], Cell]:
    """A function from a stored number to its cell.

    >>> cell = number_type('#,##0.0," GW"', datetime(1899, 12, 30))("1500")
    >>> cell, cell.label, cell.divisor
    (1500.0, 'GW', 1000)
    """
    digits, label = _split(code)
    if is_date_format(code) and not re.search("[#?]|^0|General", digits):
        return lambda text: _dated(float(text), epoch)
    if "%" in digits:
        return Percent
    if re.fullmatch("00+", code):
        return lambda text: _padded(text, len(code))
    thousands = len(found[1]) if (found := re.search(r"[0#?](,{1,4})(?![0#?,])", digits)) else 0
    if thousands or re.search(r"[^\W\d_]|[€£¥¢]", label):
        return partial(_labelled, label, 1000**thousands)
    return float


def _split(code: str) -> tuple[str, str]:
    """The placeholders of a format's first section, and the text that it shows beside them."""
    digits = ""
    label = ""
    for piece in _PIECE.finditer(code.replace("General", "#")):
        bare = piece["bare"] or ""
        if bare == ";":
            break
        if bare and bare in "0#?.,%@Ee+:":
            digits += bare
        else:
            label += piece["quoted"] or piece["escaped"] or piece["currency"] or bare
    return digits, label.strip()


def _labelled(label: str, divisor: int, text: str) -> Labelled:
    number = Labelled(text)
    number.label = label
    number.divisor = divisor
    return number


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
