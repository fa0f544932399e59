"""The cells of a sheet or CSV file, before anything is known of their meaning."""

from collections.abc import Callable
from dataclasses import dataclass, field

MOST_ROWS = 2_000_000
MOST_COLUMNS = 16_384
MOST_BYTES = 500_000_000
"""The largest CSV file, and the most that a workbook's tables may unpack to."""


class Percent(float):
    """A number that its cell shows as a percentage: 0.079 for 7.9%."""


class Padded(float):
    """A number that its cell shows with leading zeros, as `text`."""

    text: str


class Labelled(float):
    """A number that its cell shows divided by `divisor`, and with `label` beside it: 1500 as 1.5 GW."""

    label: str
    divisor: int


@dataclass(frozen=True)
class Unreadable:
    """A cell with no usable value. The reason includes the cure."""

    reason: str


@dataclass(frozen=True)
class Dated(Unreadable):
    """A date or a time, which only a column of times can use."""

    reason: str = "this cell holds a date or a time. Set its format to Text or Number, and type it again."
    iso: str = ""


Cell = str | float | Unreadable | None


@dataclass
class Grid:
    source: str
    """How messages name the file or sheet."""
    rows: dict[int, dict[int, Cell]]
    """The filled cells, by row number from 1 and column number from 0."""
    delimiter: str = ""
    widths: dict[int, int] = field(default_factory=dict)
    """In a CSV file, how many cells each row has, empty ones included."""
    hidden_rows: list[int] = field(default_factory=list)
    struck: dict[int, list[int]] = field(default_factory=dict)
    """In a sheet, each row's filled cells whose font is struck through."""
    is_sheet: bool = False
    hidden_columns: list[range] = field(default_factory=list)
    merged: list[tuple[range, range]] = field(default_factory=list)
    """The rows and the columns of each merged range that has a value."""
    table_totals: dict[int, range] = field(default_factory=dict)
    """The totals row of each Excel table, with its columns."""
    sums: list[tuple[int, int]] = field(default_factory=list)
    """The row and column of each formula that only sums other cells of its own column."""
    unsure_zeros: list[tuple[int, int]] = field(default_factory=list)
    """The same for each formula that stores 0 in a workbook that asks to be calculated again."""
    warnings: list[str] = field(default_factory=list)
    origins: dict[tuple[int, int], str] = field(default_factory=dict)
    """In a grid that has been rearranged, where each row and column's cell stands in the file."""


HeadingScore = Callable[[list[str]], int]
"""How many of a table's columns these headings name."""


def cells_in(rows: list[dict[int, Cell]], column: int) -> list[Cell]:
    return [row.get(column) for row in rows]


def letter(column: int) -> str:
    """
    >>> letter(0), letter(26)
    ('A', 'AA')
    """
    return (letter(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)
