"""Read a CSV file in any encoding, delimiter and line end that a spreadsheet program writes."""

import codecs
import csv
import io
import itertools
import re
from collections import Counter
from pathlib import Path
from typing import Any

from pra.errors import InputError
from pra.tables.read.grid import MOST_BYTES, MOST_COLUMNS, MOST_ROWS, Cell, Grid, HeadingScore
from pra.tables.read.watching import report
from pra.tables.spelling import quoted

GUARDED = re.compile(r"'*[=+\-@]")
"""Text that Excel would take for a formula. It is written with an apostrophe in front."""
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_RESAVE = "Open it in Excel and save it as CSV UTF-8."


def read_csv(path: Path, source: str, score: HeadingScore) -> Grid:
    _refuse_oversize(path, source)
    return csv_grid(path.read_bytes(), source, score)


def csv_grid(data: bytes, source: str, score: HeadingScore) -> Grid:
    text, encoding = _decode(data, source)
    if not text.strip():
        raise InputError(f"{source}: the file is empty. Save the table again, or delete the file if there is none.")
    hint = re.match(r'"?sep=(.)"?[^\S\r\n]*(?=[\r\n])', text, re.IGNORECASE)
    delimiter = hint[1] if hint and hint[1] in ",;\t|" else max(",;\t|", key=lambda d: _fit(text, d, score))
    grid = Grid(source, {}, delimiter)
    number = 0
    if encoding == "cp1252" and (word := re.search(r"[^,;\s]{0,20}[^\x00-\x7f][^,;\s]{0,20}", text)):
        grid.warnings.append(
            f"{source}: read as Windows-1252, with {quoted(word[0])} in it. If that is garbled, save it as CSV UTF-8."
        )
    records = _records(text, delimiter)
    lines_read = 0
    lines = max(text.count("\n"), text.count("\r")) + 1
    try:
        for number, cells in enumerate(records, 1):
            if len(cells) > MOST_COLUMNS:
                raise InputError(f"{source}, row {number}: more than {MOST_COLUMNS:,} columns. {_RESAVE}")
            row: dict[int, Cell] = {i: cell for i, cell in enumerate(cells) if cell and not cell.isspace()}
            if row:
                grid.rows[number], grid.widths[number] = row, len(cells)
            lines_read = records.line_num
            if number % 20_000 == 0:
                report(f"Reading {source}", lines_read / lines)
    except csv.Error as error:
        is_unclosed = records.line_num > lines_read + 1 and text.count('"') % 2
        if "field limit" in str(error) and not is_unclosed:
            raise InputError(
                f"{source}, row {number + 1}: a cell is too long. It holds more than {csv.field_size_limit():,} "
                "characters, which is the limit. Shorten it."
            ) from None
        raise InputError(
            f'{source}, row {number + 1}: a cell opens with a quotation mark (") and does not end with one. '
            "Close the quotation, or remove the mark."
        ) from None
    if "'" in text:
        _remove_guards(grid)
    return grid


def _records(text: str, delimiter: str, strict: bool = True) -> Any:
    # Spaces after a closing quotation mark are harmless, but the strict reader refuses them.
    text = re.sub(rf'(?<=[^"{delimiter}\s])" +(?=[{delimiter}\r\n]|$)', '"', text) if '" ' in text else text
    return csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict)


def _fit(text: str, delimiter: str, score: HeadingScore) -> tuple[int, int, int]:
    """At this delimiter: how well the best of the first rows matches the headings, its width, and how many have it.

    Where no heading is known, the rows that split alike decide. A comma loses a tie, since it may be a decimal mark.
    """
    rows = itertools.islice(filter(any, _records(text[:100_000], delimiter, strict=False)), 100)
    fits = [(score(row), sum(map(bool, row))) for row in rows]
    matches, width = max(fits, default=(0, 0))
    usual, alike = max(Counter(width for _, width in fits).items(), key=lambda pair: pair[1], default=(0, 0))
    if not matches or (matches == 1 and 1 < width < usual):  # a title may hold one heading's word
        return 0, alike * (usual > 1), delimiter != "," and usual > 1
    return matches, width, sum(other == width for _, other in fits)


def _remove_guards(grid: Grid) -> None:
    for row in grid.rows.values():
        for column, cell in row.items():
            if isinstance(cell, str) and cell[0] == "'" and GUARDED.match(cell):
                row[column] = cell[1:]


def _refuse_oversize(path: Path, source: str) -> None:
    size = path.stat().st_size
    if size > MOST_BYTES:
        raise InputError(
            f"{source}: the file holds {size:,} bytes, and the limit is {MOST_BYTES:,} ({MOST_BYTES / 1e6:,.0f} MB). "
            "Remove the rows and columns that are not needed."
        )
    feeds = returns = 0
    with path.open("rb") as file:
        while size > MOST_ROWS and (chunk := file.read(1 << 20)):
            feeds = feeds + chunk.count(b"\n")
            returns = returns + chunk.count(b"\r")
            if max(feeds, returns) > MOST_ROWS + 1:
                raise InputError(
                    f"{source}: the file has more than {MOST_ROWS:,} rows, which is the limit. "
                    "Remove the rows that are not needed, or merge those that are alike."
                )


def wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32, if a file's first bytes show it."""
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    if head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return None


def _decode(data: bytes, source: str) -> tuple[str, str]:
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{source}: this is a workbook that has been renamed, not a CSV file. {_RESAVE}")
    marked = wide_encoding(data[:200]) or ("utf-8-sig" if data.startswith(codecs.BOM_UTF8) else None)
    for encoding in [marked] if marked else ["utf-8", "cp1252"]:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if encoding == "cp1252" and re.search(rb"[\xc2\xc3][\x80-\xbf]|\xe2\x80[\x80-\xbf]", data):
            raise InputError(f"{source}: the file mixes the UTF-8 and Windows-1252 encodings. {_RESAVE}")
        if "\0" not in text:
            return text.rstrip("\x1a"), encoding
    raise InputError(f"{source}: the file is damaged, or is not text in UTF-8, UTF-16 or Windows-1252. {_RESAVE}")
