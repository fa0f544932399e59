"""Put a zonal table that was pasted from a PDF, with spaces between its figures, back into cells."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass

from pra.errors import InputError
from pra.posting.schema import AUDITED_ONLY
from pra.posting.wrapped_range import joined_in_cells, joined_in_lines
from pra.posting.zone_names import ZoneNames, is_erz
from pra.tables.columns import SYSTEM
from pra.tables.read.grid import Cell, Grid
from pra.tables.read.headings import Headings
from pra.tables.read.numbers import looks_numeric
from pra.tables.schema import Column
from pra.tables.spelling import quoted

_NUMBER = r"\$?[0-9][0-9,]*(?:\.[0-9]+)?"
RANGE = re.compile(r"\s*(\$? ?[0-9][0-9.,]*)\s*(?:[-\u2013\u2014]|to)\s*(\$? ?[0-9][0-9.,]*)\s*")
_DASH = r"[-\u2013\u2014]"
_SPACED_RANGE = re.compile(rf"({_NUMBER}) ?({_DASH}) ?({_NUMBER})")
_FIGURE = re.compile(rf"{_DASH}?{_NUMBER}(?:{_DASH}(?:{_NUMBER})?)?|{_DASH}+|n/?a|nolimit", re.IGNORECASE)
_NO_LIMIT = re.compile(r"\bno limit\b", re.IGNORECASE)
_BROKEN_NUMBER = re.compile(r"(?<![0-9.,])0[0-9]|,(?![0-9]{3}(?![0-9]))|[0-9]{4},")
"""A leading zero, or a comma that does not set off thousands."""
_MEND_THE_SPACES = "Check its figures against the posting: a space may have split one, or a footnote's number crept in."
_FRAGMENT_OF_LARGEST = 0.05
"""A limit below this share of its row's largest may be the end of a figure that a space has split."""
_MOST_OPEN_COLUMNS = 12
_MOST_LINES_IN_A_LABEL = 6


def unpasted(grid: Grid, headings: Headings, names: ZoneNames) -> Grid:
    """A grid whose zones already stand in cells of their own keeps its cells."""
    in_cells = any(
        sum(bool(names.find(str(cell))) for cell in row.values()) > 1
        for row in grid.rows.values()
        if not any(map(looks_numeric, row.values()))
    )
    if in_cells:
        return joined_in_cells(grid)
    lines = _without_lone_marks({number: _line(grid, row) for number, row in grid.rows.items()})
    top = next(filter(None, (ending_places(line, names) for line in _joined(lines, names).values())), None)
    if top is None:
        return grid
    lines = _joined(joined_in_lines(lines, zones_before=len(_Columns.of(top, names).zones)), names)
    cells = Grid(grid.source, {}, warnings=grid.warnings)
    columns: list[str] = []
    for number, line in _with_whole_labels(lines, headings).items():
        label, figures = _split(line)
        if found := ending_places(line, names):
            columns = found
            title = line[: line.index(found[0])].strip()
            cells.rows[number] = {i: text for i, text in enumerate([title, *columns]) if text}
        elif columns and figures and (match := headings.match(label)):
            row = f"{grid.source}, row {number}: {quoted(label)}"
            try:
                placed = _placed(figures, _Columns.of(columns, names), match.column)
            except _Unplaced as fault:
                if match.column.name not in AUDITED_ONLY:
                    raise InputError(f"{row} {fault}") from None
                cells.warnings.append(f"{row} was not read. It {fault}")
            else:
                cells.rows[number] = {0: label, **{i + 1: figure for i, figure in placed.items()}}
        elif len(figures) < 2:
            cells.rows[number] = {0: line}
    return cells


class _Unplaced(Exception):
    """Why a row's figures cannot be put under their columns, as the rest of a sentence about the row."""


@dataclass(frozen=True)
class _Columns:
    """The headings of a printed table, and which of them are of each kind."""

    headings: list[str]
    zones: set[int]
    external: set[int]
    system: set[int]

    @classmethod
    def of(cls, headings: list[str], names: ZoneNames) -> "_Columns":
        found = [names.find(text) or "" for text in headings]
        external = {i for i, name in enumerate(found) if names.is_external(name)}
        zones = {i for i, name in enumerate(found) if name in names.names} - external
        system = {i for i, text in enumerate(headings) if i not in zones and names.total(text) == SYSTEM}
        return cls(headings, zones, external, system)

    @property
    def totals(self) -> set[int]:
        return set(range(len(self.headings))) - self.zones - self.external


def _without_lone_marks(lines: dict[int, str]) -> dict[int, str]:
    """Drop a footnote's number that stands alone under ERZ, and a page's number alone under a row of prices."""
    kept: dict[int, str] = {}
    above = ""
    for number, line in lines.items():
        under_erz = is_erz(above.rpartition(" ")[2]) and bool(re.fullmatch(r"[0-9]|[*\u2020]+", line))
        under_prices = len(re.findall(r"\.[0-9]{2}\b", above)) > 2 and bool(re.fullmatch("[0-9]{1,3}", line))
        if not under_erz and not under_prices:
            kept[number] = line
        above = line
    return kept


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
        is_places = _is_place(line, names) or line == " ".join(ending_places(line, names))
        more_zones = is_places and (_is_place(above, names) or ending_places(above, names))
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


def _placed(figures: list[str], columns: _Columns, column: Column) -> dict[int, str]:
    """Each figure by its column. Pasting drops empty cells, and only totals and external zones may be empty."""
    if column.name == "acp":
        figures = _SPACED_RANGE.sub(_range_or_cells, " ".join(figures)).split()
    count = f"{len(figures)} figures for {len(columns.headings)} columns"
    if len(figures) > len(columns.headings):
        raise _Unplaced(f"has {count}. Delete what is not one of its figures, such as the number of a footnote.")
    if broken := next(filter(_BROKEN_NUMBER.search, figures), None):
        raise _Unplaced(f"has {quoted(broken)}, which is not one number. {_MEND_THE_SPACES}")
    places = _places(figures, columns, column)
    if places is None:
        raise _Unplaced(
            f"has {count}. Its totals do not show which cells were empty, so type a dash for each empty cell."
        )
    placed = dict(zip(places, figures, strict=True))
    if column.kind == "limit" or column.name in ("acp", "zia_mw"):
        _refuse_overflow(placed, columns, column)
    return placed


def _refuse_overflow(placed: dict[int, str], columns: _Columns, column: Column) -> None:
    """No total checks a row of limits or prices. A stray figure shows by pushing its last one past the zones."""
    in_zones = [_value(placed[i]) for i in sorted(columns.zones & placed.keys())]
    if not in_zones:
        return
    for i in sorted(placed.keys() - columns.zones):
        value = _value(placed[i])
        if column.name == "acp":
            is_misplaced = i in columns.totals and value not in (0.0, *in_zones)
            is_misplaced |= i in columns.totals and bool(RANGE.fullmatch(placed[i]))
        elif i in columns.external and column.name == "cel_mw":
            is_misplaced = value > 0 and any(0 < zone_mw < _FRAGMENT_OF_LARGEST * max(in_zones) for zone_mw in in_zones)
        else:
            runs = (in_zones[start:end] for start, end in itertools.combinations(range(len(in_zones) + 1), 2))
            is_misplaced = value > 0 and not (i in columns.totals and any(adds_up(run, value) for run in runs))
        if is_misplaced:
            raise _Unplaced(
                f"has more figures than it should, so that {placed[i]} stands under {columns.headings[i]}. "
                f"{_MEND_THE_SPACES} If the row is right, give it in cells, or type N/A for that figure."
            )


def _places(figures: list[str], columns: _Columns, column: Column) -> tuple[int, ...] | None:
    """The column of each figure, if only one choice of empty cells agrees with the row's totals."""
    zones = columns.zones
    optional = sorted(columns.external | columns.totals)
    if len(figures) == len(columns.headings):
        return tuple(range(len(figures)))
    if len(figures) == 1 and len(columns.system) == 1 and len(zones) > 1:
        return tuple(columns.system)
    if len(figures) < len(zones) or len(optional) > _MOST_OPEN_COLUMNS:
        return None
    is_summed = column.kind == "number" and column.unit_label == "MW" and column.name != "zia_mw"
    choices = list(itertools.combinations(optional, len(figures) - len(zones)))
    if is_summed:
        choices.sort(key=columns.system.isdisjoint)  # a lone total is the System's
    telling = sorted(zones | columns.external if is_summed else zones)
    readings: dict[tuple[float, ...], tuple[int, ...]] = {}
    for chosen in choices:
        values = dict(zip(sorted([*zones, *chosen]), map(_value, figures), strict=True))
        if not is_summed or _agrees_with_totals(values, columns, column):
            readings.setdefault(tuple(values.get(i, 0.0) for i in telling), tuple(values))
    return next(iter(readings.values())) if len(readings) == 1 else None


def _agrees_with_totals(values: dict[int, float], columns: _Columns, column: Column) -> bool:
    inside = [values.get(i, 0.0) for i in columns.zones]
    outside = [values.get(i, 0.0) for i in columns.external]
    if any(outside) and "prmr" in column.name:
        return False
    if not all(adds_up(inside + outside, values[i]) for i in columns.system if values.get(i)):
        return False
    regional_mw = sum(values.get(i, 0.0) for i in columns.totals - columns.system)
    return not regional_mw or adds_up(inside, regional_mw) or adds_up(inside + outside, regional_mw)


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
