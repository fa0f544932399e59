"""Take a sheet's plain rows straight from its bytes, which is several times as fast as parsing them.

A row is plain if it is in view and each of its cells is one typed value, spelled as Excel spells it. Every byte of such
a row is matched here. Anything else, such as a formula, an escape or a struck cell, is left for the XML parser.
"""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import cache

from openpyxl.utils.cell import column_index_from_string

from pra.tables.read.grid import Cell

_DECLARATION = re.compile(rb"(?i)(\xef\xbb\xbf)?<\?xml version=.1\.0.( encoding=.utf-?8.)?( standalone=.\w+.)? ?\?>")
_ROW_START = re.compile(rb'<row r="([0-9]+)"(?: hidden="(?:0|false)"| (?!hidden=|r=)[\w:]+="[\w:. ]*")*+>')
_CELL_START = re.compile(rb'<c r="([A-Z]{1,3})[0-9]+"')
_TEXT = r"([^<>&\x00-\x1f\ufffe\uffff]*)"
_CELL_REST = re.compile(
    rf'(?: s="([0-9]+)")?(?:(?: t="(n|s|b|e|d|str)")?(?:/>|><v>{_TEXT}</v></c>)'
    rf'| t="(inlineStr)"><is><t(?: xml:space="preserve")?>{_TEXT}</t></is></c>)'
)

Row = tuple[int, dict[int, Cell]]
Typed = Callable[[str, str, str], Cell]
"""The cell for a stored text, its type and its style."""


class _NotPlainError(Exception):
    pass


@cache
def column_number(letters: str | bytes) -> int:
    return int(column_index_from_string(letters if isinstance(letters, str) else letters.decode())) - 1


def split_plain_rows(chunks: Iterable[bytes], typed: Typed, struck_styles: Collection[str]) -> Iterator[Row | bytes]:
    """The plain rows, and the XML between them, in the order of the sheet."""

    @cache
    def read(rest: bytes) -> Cell:
        found = None if b"_x" in rest else _CELL_REST.fullmatch(rest.decode())
        if found is None or found[1] in struck_styles:
            raise _NotPlainError
        style, kind, stored, inline_kind, inline = found.groups("")
        return typed(stored or inline, kind or inline_kind or "n", style or "0")

    tags_are_tags = True  # they may not be in a comment, in CDATA or in another encoding
    for number, chunk in enumerate(chunks):
        body = chunk[found.end() :] if number == 0 and (found := _DECLARATION.match(chunk)) else chunk
        tags_are_tags &= not (b"<!" in body or b"<?" in body or body.startswith((b"!", b"?")))
        if tags_are_tags and (b"<v>" in chunk or b"<is>" in chunk):
            yield from _split(chunk, read)
            read.cache_clear()
        else:
            yield chunk


def _split(chunk: bytes, read: Callable[[bytes], Cell]) -> Iterator[Row | bytes]:
    *rows, unfinished = chunk.split(b"</row>")
    others: list[bytes] = []
    for xml in rows:
        if (row := None if b"<f" in xml else _plain_row(xml, read)) is None:
            others += xml, b"</row>"
            continue
        if others:
            yield b"".join(others)
            others = []
        yield row
    yield b"".join([*others, unfinished])


def _plain_row(xml: bytes, read: Callable[[bytes], Cell]) -> Row | None:
    pieces = _CELL_START.split(xml)
    if not (start := _ROW_START.fullmatch(pieces[0])):
        return None
    cells = zip(map(column_number, pieces[1::2]), map(read, pieces[2::2]), strict=True)
    try:
        return int(start[1]), {column: cell for column, cell in cells if cell is not None}
    except _NotPlainError:
        return None
