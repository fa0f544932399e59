"""Hold a sheet that is one table against the true table. Its rows may have been sorted."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import partial

import pandas as pd

from pra.oversight.audit.report.cells import Due, Sheet, agrees, filled_rows, noise
from pra.oversight.audit.report.sheets import headings
from pra.tables.read.grid import Cell, Grid, letter

NAMING = {"season", "zone", "subregion", "from_subregion", "to_subregion", "resource", "lse", "party", "item"}
NAMING |= {"chart", "line", "curve"}
"""The columns that say what a row is about."""

_Values = tuple[Cell, ...]
_Truth = tuple[float | str, ...]


def frame_of(grid: Grid) -> pd.DataFrame:
    """A table as it stands, with its row numbers as the index. A blank is None."""
    columns, rows = headings(grid), dict(list(filled_rows(grid))[1:])
    cells = {name: [row.get(at) for row in rows.values()] for name, at in columns.items()}
    return pd.DataFrame(cells, index=list(rows), dtype=object)


def check_table(sheet: Sheet, grid: Grid, true: pd.DataFrame, units: Mapping[str, str]) -> None:
    """Every row and column must be there, and nothing else."""
    places, shown, true = headings(grid), frame_of(grid), true.astype(object).where(true.notna(), "")
    for column in true.columns.difference(list(places)):
        if any(value != "" for value in true[column].tolist()):
            sheet.gap(f"The column {column}", "It is missing from the sheet.")
    known = {places[name] for name in true if name in places}
    for at in sorted({at for row in grid.rows.values() for at in row} - known):
        sheet.gap(f"Column {letter(at)}", "pra does not write it.")
    within = {column: noise(units.get(column, "")) for column in true if column in places}
    extra, missing = compare_rows(sheet, places, shown, true, units, within)
    for number in extra:
        sheet.wrong(f"Row {number} of {sheet.name}", "does not follow from the case")
    for about in missing:
        sheet.wrong(f"The sheet {sheet.name}", f"lacks a row for {about}")


def compare_rows(
    sheet: Sheet,
    places: Mapping[Cell, int],
    shown: pd.DataFrame,
    true: pd.DataFrame,
    units: Mapping[str, str],
    within: Mapping[str, float],
) -> tuple[list[int], list[str]]:
    """Compare the columns that `within` has. This gives the rows of either table that have no match in the other."""
    columns, slack = list(within), list(within.values())
    ours, theirs = (list(zip(*(frame[c].tolist() for c in columns), strict=True)) for frame in (shown, true))
    naming = [i for i, column in enumerate(columns) if column in NAMING]
    pairs, extra, missing = _pair_wrong_rows(ours, theirs, naming, slack)

    def about(row: _Truth) -> str:
        return ", ".join(str(row[i]) for i in naming if row[i])

    for i, j in pairs:
        season = str(theirs[j][columns.index("season")]) if "season" in columns else ""
        for column, value, due in zip(columns, ours[i], theirs[j], strict=True):
            due = Due(due if isinstance(due, str) else float(due), units.get(column, ""), season)
            what = f"{column} of {about(theirs[j])}" if naming else column
            sheet.compare(shown.index[i], places[column], value, due, what, within[column])
    return [shown.index[i] for i in extra], [about(theirs[j]) or "a row of the case" for j in missing]


def _pair_wrong_rows(
    shown: Sequence[_Values], true: Sequence[_Truth], naming: Sequence[int], slack: Sequence[float]
) -> tuple[list[tuple[int, int]], list[int], list[int]]:
    """Set aside the rows that agree. Pair each other row with the likest of its name, or with that in its place."""

    def faults(i: int, j: int) -> int:
        return (
            0 if shown[i] == true[j] else sum(not agrees(*cell) for cell in zip(shown[i], true[j], slack, strict=True))
        )

    right = {i for i in range(min(len(shown), len(true))) if not faults(i, i)}
    free: dict[tuple[object, ...], list[int]] = defaultdict(list)
    for j, row in enumerate(true):
        if j not in right:
            free[tuple(row[k] for k in naming)].append(j)
    left = [(i, free[tuple(row[k] or "" for k in naming)]) for i, row in enumerate(shown) if i not in right]
    wrong = []
    for i, named in left:
        if (twin := next((j for j in named if not faults(i, j)), None)) is None:
            wrong.append((i, named))
        else:
            named.remove(twin)
    pairs, strays = [], []
    for i, named in wrong:
        if named:
            pairs.append((i, likest := min(named, key=partial(faults, i))))
            named.remove(likest)
        else:
            strays.append(i)
    missing = {j for named in free.values() for j in named}
    renamed = {i for i in strays if i in missing and faults(i, i) == 1}
    return sorted([*pairs, *((i, i) for i in renamed)]), sorted(set(strays) - renamed), sorted(missing - renamed)
