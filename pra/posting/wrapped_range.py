"""Join the ERZ's range of prices where the posting prints it on two lines, with `83.24-` above `91.60`."""

import re
from collections.abc import Sequence
from dataclasses import replace

from pra.tables.read.grid import Grid
from pra.tables.read.numbers import looks_numeric

_PRICE = r"\$?[0-9][0-9,]*\.[0-9]+"
_LOW_END = re.compile(rf"{_PRICE}[-\u2013\u2014]")
_MOST_LINES_APART = 2


def joined_in_cells(grid: Grid) -> Grid:
    """The two ends stand in one column, in the row of prices or in rows that hold nothing else."""
    rows = {number: dict(row) for number, row in grid.rows.items()}
    for number, row in grid.rows.items():
        for column, low in row.items():
            if not isinstance(low, str) or not _LOW_END.fullmatch(low.replace(" ", "")):
                continue
            below = [other for other in range(number + 1, number + 1 + _MOST_LINES_APART) if other in rows]
            high_row = next((other for other in below if looks_numeric(rows[other].get(column))), None)
            spanned = [other for other in range(number, (high_row or 0) + 1) if other in rows]
            with_prices = [other for other in spanned if sum(map(looks_numeric, rows[other].values())) > 1]
            if high_row is not None and len(with_prices) == 1:
                del rows[number][column]
                rows[with_prices[0]][column] = f"{low}{rows[high_row].pop(column)}"
    return replace(grid, rows={number: row for number, row in rows.items() if row})


def joined_in_lines(lines: dict[int, str], zones_before: int) -> dict[int, str]:
    """The same in pasted text. `zones_before` is how many prices stand before the ERZ's.

    The low end is in the line of prices or above it. The high end is in that line or, alone, below it.
    """
    parts = {number: line.split() for number, line in lines.items()}
    numbers = list(parts)
    for at, number in enumerate(numbers):
        low = next(filter(_LOW_END.fullmatch, parts[number]), None)
        if low is None:
            continue
        own, below, further = [*(parts[other] for other in numbers[at : at + 3]), [], []][:3]
        if _prices(own) and len(_prices(below)) == 1:
            own[own.index(low)] = low + below.pop(_prices(below)[0])
        elif not _prices(own) and len(_prices(below)) >= max(zones_before, 2):
            place = _prices(below)[0] + zones_before
            if len(_prices(further)) == 1:
                below.insert(place, own.pop(own.index(low)) + further.pop(_prices(further)[0]))
            elif place in _prices(below):
                below[place] = own.pop(own.index(low)) + below[place]
    return {number: " ".join(some) for number, some in parts.items() if some}


def _prices(parts: Sequence[str]) -> list[int]:
    return [index for index, part in enumerate(parts) if re.fullmatch(_PRICE, part)]
