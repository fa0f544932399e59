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
        # Two cases can share a table, and each must then fetch from its own sheets.
        own_first = sorted(self.stored, key=lambda sheets: sheets.inputs.tables is not self.outcome.inputs.tables)
        for sheets in own_first:
            if table is sheets.inputs.tables[table.spec.name] and len(table):
                is_stored = table[column][records] == figures
                if is_stored.any():
                    return Term(np.where(is_stored, sheets.cells(table, column, records), ""), figures)
        return figures


def places_of(wanted: Sequence[str] | Names, places: Mapping[str, int]) -> Ints:
    return np.array([places[name] for name in wanted], dtype=np.intp)
