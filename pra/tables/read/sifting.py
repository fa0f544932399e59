"""Keep a few rows of a CSV file that is too large to hold, such as a market's prices at every node."""

import csv
import io
import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import IO

from pra.errors import InputError
from pra.tables.read.csv_reader import wide_encoding
from pra.tables.read.grid import MOST_BYTES, MOST_ROWS
from pra.tables.spelling import key

_LINES_ABOVE_HEADING = 100
_LONGEST_LINE = 1_000_000
_FEWEST_CELLS = 3
"""A row with fewer filled cells may be a title, which can hold the date of the rows below."""
_MOST_NAMES = 20_000


@dataclass
class Sieve:
    """Drops each row whose cell in one column names something that is not wanted. Any row in doubt is kept."""

    column_in: Callable[[Sequence[str]], int | None]
    """The place of that column, if these cells are the headings."""
    wanted: frozenset[str]
    """In `spelling.key` form, so that the reader still sees a name that is only spelled differently."""
    dropped: set[str] = field(default_factory=set)
    """The names that were passed over, for suggestions."""

    def sift(self, file: IO[bytes], source: str) -> bytes:
        """The file with an empty line for each row that is dropped, so that the rest keep their numbers."""
        stream = io.BufferedReader(file)  # type: ignore[type-var]
        wide = wide_encoding(stream.peek(200)[:200])
        # Latin-1 carries any other encoding through unchanged, for the reader to decode.
        text = io.TextIOWrapper(stream, encoding=wide or "latin-1", errors="replace")
        kept = bytearray()
        rows = 0
        for line in self._sifted(iter(lambda: text.readline(_LONGEST_LINE), "")):
            kept += line.encode("utf-8" if wide else "latin-1")
            rows += line != "\n"
            if rows > MOST_ROWS or len(kept) > MOST_BYTES:
                raise InputError(
                    f"{source}: the rows that are needed pass the limit of {MOST_ROWS:,} rows or "
                    f"{MOST_BYTES / 1e6:,.0f} MB. Remove the rows and columns that are not needed."
                )
        return bytes(kept)

    def _sifted(self, lines: Iterator[str]) -> Iterator[str]:
        delimiter = ""
        heading = ""
        at = 0
        for line in itertools.islice(lines, _LINES_ABOVE_HEADING):
            yield line
            if found := self._heading(line):
                delimiter, heading, at = found
                break
        in_quotes = False
        for line in lines:
            spans_lines = line.count('"') % 2 == 1
            if not delimiter or in_quotes or spans_lines:
                in_quotes ^= spans_lines
                yield line
            elif heading in line and (found := self._heading(line)):  # files that were joined repeat their headings
                delimiter, heading, at = found
                yield line
            else:
                yield "\n" if self._is_unwanted(_cells(line, delimiter), at) else line

    def _heading(self, line: str) -> tuple[str, str, int] | None:
        """Its delimiter, and the heading and the place of the column."""
        for delimiter in sorted(",;\t|", key=line.count, reverse=True):
            cells = _cells(line.removeprefix("\xef\xbb\xbf"), delimiter)
            if len(cells) > 1 and (at := self.column_in(cells)) is not None:
                return delimiter, cells[at], at
        return None

    def _is_unwanted(self, cells: list[str], at: int) -> bool:
        if len(cells) <= at or len(cells) - cells.count("") < _FEWEST_CELLS:
            return False
        name = cells[at].strip()
        if name in self.dropped:
            return True
        if not name or not name.isascii() or key(name) in self.wanted:
            return False
        if len(self.dropped) < _MOST_NAMES:
            self.dropped.add(name)
        return True


def _cells(line: str, delimiter: str) -> list[str]:
    line = line.removesuffix("\n")
    if '"' not in line:
        return line.split(delimiter)
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return []  # the reader says what is wrong with it
