"""What a set of workpapers is about, and where its formulas find the inputs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from pra.arrays import Floats, Ints, Names, names
from pra.auction.case.inputs import Inputs
from pra.auction.outcome.outcome import Outcome
from pra.report.workpapers.terms import Term
from pra.tables.read.grid import letter
from pra.tables.read.reader import INPUT_PREFIX
from pra.tables.table import Table


@dataclass
class InputSheets:
    """The input sheets of one case. Formulas fetch their figures from there, so that each is typed in one place."""

    inputs: Inputs
    prefix: str = ""
    used: dict[str, set[str]] = field(default_factory=dict)
    """By sheet: the columns that formulas fetch."""

    def cells(self, table: Table, column: str, records: Ints) -> Names:
        sheet = self.prefix + INPUT_PREFIX + table.spec.name
        self.used.setdefault(sheet, set()).add(column)
        at = letter(list(table.columns).index(column))
        return names([f"{sheet}!${at}${record + 2}" for record in records.tolist()])


@dataclass(frozen=True)
class Scenario:
    """One cleared case of the workpapers."""

    name: str
    outcome: Outcome
    stored: Sequence[InputSheets]
    customers: Table

    @cached_property
    def party_places(self) -> Mapping[str, int]:
        return {party: place for place, party in enumerate(self.outcome.parties)}

    def fetch(self, table: Table, column: str, records: Ints, figures: Floats) -> Term | Floats:
        """The input cells that hold these figures. One that a what-if or a rule has changed stays a plain figure."""
        name = table.spec.name
        # Two cases can share a table, and each must then fetch from its own sheets.
        own_first = sorted(self.stored, key=lambda sheets: sheets.inputs.tables is not self.outcome.inputs.tables)
        sheets = next((one for one in own_first if table is one.inputs.tables[name]), own_first[0])
        stored = sheets.inputs.tables[name]
        if not len(table) or not len(stored):
            return figures
        if stored is not table:  # a what-if has no sheets of its own, and follows the base case's
            records = _same_records(table, stored)[records]
        is_stored = (records >= 0) & (stored[column][records] == figures)
        if not is_stored.any():
            return figures
        return Term(np.where(is_stored, sheets.cells(stored, column, records), ""), figures)


def _same_records(table: Table, stored: Table) -> Ints:
    """For each record, the stored one that has the same names, in its season or in all. It is -1 if there is none.

    Records that have the same names, such as two contracts between two parties, are paired in their order.
    """
    unpaired: dict[tuple[str, ...], list[int]] = {}
    for season in {season for season, *_ in _names_of(table)}:
        for record, (stored_season, *others) in enumerate(_names_of(stored)):
            if stored_season in (season, ""):
                unpaired.setdefault((season, *others), []).append(record)
    return np.array([unpaired[key].pop(0) if unpaired.get(key) else -1 for key in _names_of(table)], dtype=np.intp)


def _names_of(table: Table) -> list[tuple[str, ...]]:
    """Each record's season, and then its other names."""
    seasons = table.columns.get("season", np.full(len(table), ""))
    others = [table[column.name] for column in table.spec.columns if column.kind == "name" and column.name != "season"]
    return list(zip(seasons.tolist(), *others, strict=True))


def places_of(wanted: Sequence[str] | Names, places: Mapping[str, int]) -> Ints:
    return np.array([places[name] for name in wanted], dtype=np.intp)
