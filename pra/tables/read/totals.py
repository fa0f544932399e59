"""Find a row of totals by its arithmetic, whatever its label.

Sums also come about by chance. So the more a label suggests a total, the more ways of adding up are tried.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from pra.tables.spelling import quoted
from pra.tables.table import Notes, Table

_SAYS_TOTAL = re.compile(
    r"\b(all|overall|combined|everything|entire|sum|summe|suma|somme|gesamt\w*|(sub)?tot(al\w*)?|ttl)\b|[Σ∑]", re.I
)
_MAY_BE_TOTAL = re.compile(r"\b(fleet|portfolio|system\w*|miso|company|aggregate\w*|whole|region|footprint)\b", re.I)
_FEWEST_WITHOUT_A_HINT = 3

Part = tuple[float, int]
"""The sum of some rows, and how many of them are not zero."""


def check_sums(table: Table, notes: Notes) -> None:
    """Refuse a sum whose label says that it is one, and warn of any other."""
    named = [c.name for c in table.spec.columns if c.kind == "name" and c.name in table.places]
    hours = [name for name in ("hour", "interval") if name in table.places and name not in named]
    amount = next((c.name for c in table.spec.columns if c.adds_up and (table[c.name] > 0).any()), None)
    if amount is None or not named or table.spec.holds_totals or len(table) < 3:
        return
    _, firsts, row_of = np.unique(table.rows, return_index=True, return_inverse=True)  # a row may hold segments
    amounts = np.bincount(row_of, np.nan_to_num(table[amount])).tolist()
    labels, *groupings = (table[name][firsts].tolist() for name in [*named, *hours])
    counts = Counter(labels)
    few = (label for label, count in counts.items() if 3 * count <= len(labels))  # each total needs two parts
    hinted = {label for label in few if _SAYS_TOTAL.search(label) or _MAY_BE_TOTAL.search(label)}
    sums = _hinted_sums(amounts, [label in hinted for label in labels], groupings) if hinted else set()
    sums |= {
        row
        for row in _closing_sums(amounts, groupings)
        if len(labels[row]) > 2 and not (row and _stem(labels[row]) == _stem(labels[row - 1]))
    }
    as_sums = Counter(labels[row] for row in sums)
    found = [row for row in sums if as_sums[labels[row]] == counts[labels[row]]]

    def why(record: int) -> str:
        return (
            f"{quoted(table[named[0]][record])} looks like a row of totals, because its {amount} is the sum of other "
            "rows, which would be counted twice. Delete the row if it is a total."
        )

    sure = {row for row in found if _SAYS_TOTAL.search(labels[row])}
    notes.refuse(table, [firsts[row] for row in sure], named[0], lambda i: f"{why(i)} Rename it if it is data.")
    notes.warn(table, [firsts[row] for row in found if row not in sure], named[0], why)


def _stem(label: str) -> str:
    """What Gas 1 and Gas 2 share, or Unit A and Unit B."""
    return re.sub(r"[\W\d_]*(\b\w)?$", "", label)


def _hinted_sums(amounts: list[float], hinted: list[bool], groupings: list[list[str]]) -> set[int]:
    """Hinted rows that sum all the others, those that share their names, or the run above or below them."""
    runs = np.cumsum(hinted).tolist()
    keys: list[Sequence[Hashable]] = [[""] * len(amounts), *groupings, list(zip(*groupings, strict=True))]
    candidates = [row for row, is_hinted in enumerate(hinted) if is_hinted]
    sums = set()
    for key in filter(None, keys):
        parts = _parts(amounts, hinted, key)
        sums |= {row for row in candidates if _is_sum(amounts[row], parts[key[row]], 2, rounded=True)}
    parts = _parts(amounts, hinted, runs)
    return sums | {row for row in candidates for run in (0, 1) if _is_sum(amounts[row], parts[runs[row] - run], 2)}


def _parts(amounts: list[float], left_out: list[bool], keys: Sequence[Hashable]) -> dict[Hashable, Part]:
    parts: dict[Hashable, Part] = defaultdict(lambda: (0.0, 0))
    for amount, is_left_out, key in zip(amounts, left_out, keys, strict=True):
        if amount and not is_left_out:
            total, count = parts[key]
            parts[key] = total + amount, count + 1
    return parts


def _closing_sums(amounts: list[float], groupings: list[list[str]]) -> Iterator[int]:
    """The first or last row if it sums the rest, and the last row of every block if each sums its block."""
    whole = sum(amounts)
    filled = np.count_nonzero(amounts)
    for row in (0, len(amounts) - 1):
        if _is_sum(amounts[row], (whole - amounts[row], int(filled) - 1), _FEWEST_WITHOUT_A_HINT):
            yield row
    for names in groupings:
        lasts = {name: row for row, name in enumerate(names)}
        if 1 < len(lasts) <= len(names) / 3:
            parts = _parts(amounts, [lasts[name] == row for row, name in enumerate(names)], names)
            if all(_is_sum(amounts[row], parts[name], 2) for name, row in lasts.items()):
                yield from lasts.values()


def _is_sum(amount: float, part: Part, fewest: int, rounded: bool = False) -> bool:
    total, count = part
    slack = min(0.5 if amount.is_integer() else 0.05, 0.01 * amount) if rounded else 1e-9 * amount
    return count >= fewest and abs(amount - total) <= slack
