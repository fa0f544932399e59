"""Read the records of a table whose layout is known."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from decimal import Decimal

import numpy as np

from pra.arrays import AnyArray
from pra.tables.read.grid import cells_in
from pra.tables.read.headings import Place
from pra.tables.read.layout import Layout
from pra.tables.read.numbers import decimal_marks
from pra.tables.read.totals import check_sums
from pra.tables.read.values import read_column
from pra.tables.read.watching import report
from pra.tables.spelling import quoted
from pra.tables.table import Notes, Table

_POINT_OR_THOUSANDS = re.compile(r"[^0-9.,]*([1-9][0-9]{0,2}\.[0-9]{3})[^0-9%]*")


def marks_in(layout: Layout) -> set[str]:
    """The decimal marks that a table's numbers prove."""
    indices = [place.index for place in layout.places.values() if place.match.column.numeric]
    filled = [layout.grid.rows[row] for row in layout.rows]
    return decimal_marks(set().union(*(cells_in(filled, index) for index in indices)))


def warn_of_points(layout: Layout, notes: Notes) -> None:
    """Excel leaves 1.500 as text where it is pasted from a place that puts points between thousands."""
    grid = layout.grid
    for place in layout.places.values():
        column = place.match.column
        for row in layout.rows if column.numeric or column.name == "value" else ():
            cell = grid.rows[row].get(place.index)
            found = _POINT_OR_THOUSANDS.fullmatch(cell) if isinstance(cell, str) else None
            if found and (column.numeric or found[1].endswith("0")):  # pra itself writes settings as text
                notes.warnings.append(
                    f"{grid.source}, row {row}, column {place}: the text {quoted(found[1])} is read as "
                    f"{float(found[1]):g}, but could mean {found[1].replace('.', ',')}. Type it as a number."
                )
                break


def read_records(layout: Layout, mark: str | None, notes: Notes) -> Table:
    spec = layout.spec
    grid = layout.grid
    numbers = sorted({number for _, number in layout.places if number is not None})
    rows = layout.rows
    sound = layout.sound
    across: dict[str, list[Place]] = {}
    if numbers:
        rows, across = _spread_breakpoints(layout, numbers, notes)
        sound = sound and bool(across)
    columns: dict[str, AnyArray] = {}
    places: dict[str, str | Sequence[str]] = {}
    faults: dict[str, dict[int, str]] = {}
    unread: dict[str, Collection[int]] = {}
    filled = [grid.rows[row] for row in rows]
    for done, column in enumerate(spec.columns):
        report(f"Checking {grid.source}", done / len(spec.columns))
        name = column.name
        if name in across:
            labels = {id(place): str(place) for place in layout.places.values()}
            places[name] = [labels[id(place)] for place in across[name]]
            cells = [row.get(place.index) for row, place in zip(filled, across[name], strict=True)]
            factors = [place.match.factor for place in across[name]]
        elif place := layout.places.get((name, None)):
            places[name] = str(place)
            cells = cells_in(filled, place.index)
            factors = [place.match.factor] * len(rows)
        else:
            blank = column.default if column.default is not None else np.nan if column.numeric else ""
            columns[name] = np.full(len(rows), blank, dtype=np.float64 if column.numeric else object)
            unread[name] = range(0 if sound else len(rows))
            continue
        columns[name], faults[name] = read_column(cells, column, factors, mark)
    table = Table(spec, grid.source, rows, columns, places, {**unread, **faults}, sound and not any(faults.values()))
    table = replace(table, decimal_point=mark == ".")
    if grid.origins:
        at = {name: [grid.origins[row, place.index] for row in rows] for (name, _), place in layout.places.items()}
        table = replace(table, origins=at)
    for name, found in faults.items():
        notes.refuse(table, found, name, found.__getitem__)
    table = _to_segments(table, notes) if across else table
    if table.sound:
        check_sums(table, notes)
    return table


def _spread_breakpoints(layout: Layout, numbers: list[int], notes: Notes) -> tuple[list[int], dict[str, list[Place]]]:
    """A record for each filled pair of a row: its row, and the places of its quantity and price."""
    names = layout.spec.breakpoints or ()
    if missing := [(name, n) for n in numbers for name in names if (name, n) not in layout.places]:
        notes.problems += [
            f"{layout.grid.source}: breakpoint {n} has no {name} column. Add it, or check its heading."
            for name, n in missing
        ]
        return layout.rows, {}
    pairs = [[layout.places[name, n] for name in names] for n in numbers]
    rows = []
    chosen = []
    for row in layout.rows:
        cells = layout.grid.rows[row]
        filled = [pair for pair in pairs if any(place.index in cells for place in pair)] or pairs[:1]
        rows += [row] * len(filled)
        chosen += filled
    return rows, {name: [pair[i] for pair in chosen] for i, name in enumerate(names)}


def _to_segments(table: Table, notes: Notes) -> Table:
    """Turn cumulative quantities into each segment's own."""
    quantity, price = table.spec.breakpoints or ("", "")
    follows = np.diff(table.rows, prepend=-1) == 0
    total = table[quantity]
    before = np.where(follows, np.roll(total, 1), 0.0)
    falls = total < before
    notes.refuse(
        table,
        falls,
        quantity,
        lambda i: (
            f"{total[i]:,.12g} is below the {before[i]:,.12g} before it. Breakpoints across a row are "
            "cumulative: give each as the running total."
        ),
    )
    cheaper = follows & (table[price] < np.roll(table[price], 1))
    notes.warn(table, cheaper, price, "this segment is cheaper than the one before it, so it will clear first.")
    pairs = zip(total.tolist(), before.tolist(), strict=True)
    own = np.array([float(Decimal(repr(upper)) - Decimal(repr(lower))) for upper, lower in pairs])
    return replace(table.with_columns(**{quantity: own}), sound=table.sound and not falls.any())
