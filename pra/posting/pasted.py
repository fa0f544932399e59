"""Put a zonal table that was pasted from a PDF, with spaces between its figures, back into cells."""

import itertools
import re
from collections.abc import Sequence

from pra.errors import InputError
from pra.posting.schema import AUDITED_ONLY
from pra.posting.zone_names import ZoneNames
from pra.tables.columns import SYSTEM
from pra.tables.read.grid import Cell, Grid
from pra.tables.read.headings import Headings
from pra.tables.read.numbers import looks_numeric
from pra.tables.schema import Column
from pra.tables.spelling import quoted

_NUMBER = r"\$?[0-9][0-9,]*(?:\.[0-9]+)?"
RANGE = re.compile(r"\s*(\$? ?[0-9][0-9.,]*) ?(?:[-\u2013\u2014]|to) ?(\$? ?[0-9][0-9.,]*)\s*")
_DASH = r"[-\u2013\u2014]"
_SPACED_RANGE = re.compile(rf"({_NUMBER}) ?({_DASH}) ?({_NUMBER})")
_FIGURE = re.compile(rf"{_DASH}?{_NUMBER}(?:{_DASH}(?:{_NUMBER})?)?|{_DASH}+|n/?a|nolimit", re.IGNORECASE)
_NO_LIMIT = re.compile(r"\bno limit\b", re.IGNORECASE)
_MOST_OPEN_COLUMNS, _MOST_LINES_IN_A_LABEL = 12, 6


def unpasted(grid: Grid, headings: Headings, names: ZoneNames) -> Grid:
    """A grid whose zones already stand in cells of their own is left as it is."""
    in_cells = any(
        sum(bool(names.find(str(cell))) for cell in row.values()) > 1
        for row in grid.rows.values()
        if not any(map(looks_numeric, row.values()))
    )
    lines = {} if in_cells else _joined({number: _line(grid, row) for number, row in grid.rows.items()}, names)
    if not any(len(ending_places(line, names)) > 1 for line in lines.values()):
        return grid
    cells = Grid(grid.source, {}, warnings=grid.warnings)
    columns: list[str] = []
    for number, line in _with_whole_labels(lines, headings).items():
        label, figures = _split(line)
        if found := ending_places(line, names):
            columns, title = found, line[: line.index(found[0])].strip()
            cells.rows[number] = {i: text for i, text in enumerate([title, *columns]) if text}
        elif columns and figures and (match := headings.match(label)):
            if match.column.name == "acp":
                figures = _SPACED_RANGE.sub(_range_or_cells, " ".join(figures)).split()
            if (places := _places(figures, columns, match.column, names)) is None:
                if match.column.name in AUDITED_ONLY:
                    cells.warnings.append(
                        f"{grid.source}, row {number}: {quoted(label)} was not read, because it is not clear under "
                        "which columns its figures stand. Type a dash for each empty cell."
                    )
                    continue
                cure = (
                    "Delete what is not one of its figures, such as the number of a footnote."
                    if len(figures) > len(columns)
                    else "Its totals do not show which cells were empty, so type a dash for each empty cell."
                )
                count = f"{len(figures)} figures for {len(columns)} columns"
                raise InputError(f"{grid.source}, row {number}: {quoted(label)} has {count}. {cure}")
            cells.rows[number] = {0: label, **{i + 1: figure for i, figure in zip(places, figures, strict=True)}}
        elif len(figures) < 2:
            cells.rows[number] = {0: line}
    return cells


def _line(grid: Grid, row: dict[int, Cell]) -> str:
    """The row as it was typed. A CSV reader will have split it at each thousands separator."""
    texts = [
        f"{cell:.15g}" if isinstance(cell, float) else cell for cell in row.values() if isinstance(cell, str | float)
    ]
    line = " ".join(("," if grid.delimiter == "," else " ").join(texts).split())
    return _NO_LIMIT.sub("NoLimit", line.replace("$ ", "$"))


def _range_or_cells(found: re.Match[str]) -> str:
    """A spaced dash joins a range only between rising prices. Elsewhere it is an empty cell."""
    return "".join(found.groups()) if _value(found[1]) < _value(found[3]) else found[0]


def _joined(lines: dict[int, str], names: ZoneNames) -> dict[int, str]:
    """Join the lines of one printed row: some viewers copy each cell, or each half of a cell, to its own line."""
    joined: dict[int, str] = {}
    last = 0
    for number, line in lines.items():
        above = joined.get(last, "")
        more_zones = _is_place(line, names) and (_is_place(above, names) or ending_places(above, names))
        rest = line.removeprefix("Limit") if above.endswith(" No") else line
        if above and line and (more_zones or not _split(rest.removesuffix("No"))[0]):
            joined[last] = _NO_LIMIT.sub("NoLimit", f"{above} {line}")
        else:
            joined[last := number] = line
    return joined


def _with_whole_labels(lines: dict[int, str], headings: Headings) -> dict[int, str]:
    """A long label is printed on several lines. Give its figures the longest label that the lines above them make."""
    whole: dict[int, str] = {}
    starts: list[int] = []
    for number, line in lines.items():
        label, figures = _split(line)
        if not figures:
            whole[number], starts = line, [*starts, number][-_MOST_LINES_IN_A_LABEL:]
            continue
        tails = (starts[i:] for i in range(len(starts)))
        parts = next((tail for tail in tails if headings.match(" ".join([*map(lines.__getitem__, tail), label]))), [])
        whole[number], starts = " ".join([*map(whole.pop, parts), line]), []
    return whole


def _is_place(text: str, names: ZoneNames) -> bool:
    return not looks_numeric(text) and bool(names.find(text) or names.total(text))


def ending_places(line: str, names: ZoneNames) -> list[str]:
    """The zones and totals with which a line ends, if there are several."""
    rest = line.split()
    found: list[str] = []
    while size := next((n for n in (1, 2, 3) if n <= len(rest) and _is_place(" ".join(rest[-n:]), names)), 0):
        found.insert(0, " ".join(rest[-size:]))
        del rest[-size:]
    return found if len(found) > max(len(rest), 1) or (len(found) > 1 and not rest) else []


def _split(line: str) -> tuple[str, list[str]]:
    """
    >>> _split("ACP ($/MW-Day) $91.60 $83.24-$91.60 N/A")
    ('ACP ($/MW-Day)', ['$91.60', '$83.24-$91.60', 'N/A'])
    """
    parts = line.split()
    figures = list(itertools.takewhile(_FIGURE.fullmatch, reversed(parts)))[::-1]
    return " ".join(parts[: len(parts) - len(figures)]), figures


def _places(figures: list[str], columns: list[str], column: Column, names: ZoneNames) -> tuple[int, ...] | None:
    """The column of each figure. Pasting drops empty cells, and only totals and external zones may be empty."""
    found = [names.find(text) or "" for text in columns]
    external = {i for i, name in enumerate(found) if names.is_external(name)}
    zones = {i for i, name in enumerate(found) if name in names.names} - external
    system = {i for i, text in enumerate(columns) if i not in zones and names.total(text) == SYSTEM}
    optional = sorted(set(range(len(columns))) - zones)
    if len(figures) == len(columns):
        return tuple(range(len(columns)))
    if len(figures) == 1 and len(system) == 1 and len(zones) > 1:
        return tuple(system)
    if not len(zones) <= len(figures) < len(columns) or len(optional) > _MOST_OPEN_COLUMNS:
        return None
    summed = column.kind == "number" and column.unit_label == "MW"

    def fits(values: dict[int, float]) -> bool:
        inside, outside = ([values.get(i, 0.0) for i in some] for some in (zones, external))
        regional = sum(mw for i, mw in values.items() if i not in zones | external | system)
        return (
            not (any(outside) and "prmr" in column.name)
            and all(adds_up(inside + outside, values[i]) for i in system if values.get(i))
            and (not regional or adds_up(inside, regional) or adds_up(inside + outside, regional))
        )

    readings: dict[tuple[float, ...], tuple[int, ...]] = {}
    choices = itertools.combinations(optional, len(figures) - len(zones))
    for chosen in sorted(choices, key=system.isdisjoint) if summed else choices:  # a lone total is the System's
        values = dict(zip(sorted([*zones, *chosen]), map(_value, figures), strict=True))
        if not summed or fits(values):
            telling = sorted(zones | external if summed else zones)
            readings.setdefault(tuple(values.get(i, 0.0) for i in telling), tuple(values))
    return next(iter(readings.values())) if len(readings) == 1 else None


def adds_up(parts: Sequence[Cell], total: Cell) -> bool:
    """Whether some printed figures sum to another, but for their rounding.

    >>> adds_up(["1,000.4", "-", 2000.4], "3,000.9"), adds_up(["60", "40"], "101")
    (True, False)
    """
    return _value(total) > 0 and abs(sum(map(_value, parts)) - _value(total)) <= min(
        0.5 * len(parts), _value(total) / 2000
    )


def _value(cell: Cell) -> float:
    if isinstance(cell, float):
        return cell
    return float(re.sub("[$,]", "", cell)) if isinstance(cell, str) and re.fullmatch(_NUMBER, cell.strip()) else 0.0
