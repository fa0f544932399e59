"""The sheets of the workpapers, built up a block of rows at a time."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pra.arrays import AnyArray, Ints, Names, names, positions
from pra.auction.outcome.columns import RESULT_TABLES
from pra.auction.settlement.tally import ONE_CASE
from pra.report.workpapers.terms import ZERO, Term, as_term, call, only_in
from pra.tables.read.grid import letter
from pra.tables.results import TEXT, ResultTable

KEY = "key"
"""The unit of a number that only ties rows together. Formulas match on these, since Excel reads * in a name as a
pattern and ignores its case."""
FLAG = "TRUE or FALSE"
_FIRST_ROW = 2


class Source(Enum):
    """Where the plain cells of a column come from."""

    LABEL = "label"
    INPUT = "input"
    SOLVER = "solver"


@dataclass
class Heading:
    letter: str
    unit: str
    meaning: str
    source: Source = Source.LABEL
    has_formulas: bool = False


class Filled(NamedTuple):
    """A whole sheet."""

    values: pd.DataFrame
    formulas: dict[str, Names]


@dataclass
class Sheet:
    name: str
    description: str
    headings: dict[str, Heading] = field(default_factory=dict)
    blocks: list["Rows"] = field(default_factory=list)
    row_count: int = 0
    is_result: bool = False
    """A result table has its sheet even with no rows."""

    def declare(self, name: str, unit: str, meaning: str) -> Heading:
        """A column keeps its first declaration, and a new one goes last."""
        return self.headings.setdefault(name, Heading(letter(len(self.headings)), unit, meaning))

    def add_rows(self, count: int) -> "Rows":
        self.blocks.append(Rows(self, _FIRST_ROW + self.row_count, count))
        self.row_count += count
        return self.blocks[-1]

    def filled(self) -> Filled:
        values = {}
        formulas = {}
        for name, heading in self.headings.items():
            kind = object if heading.unit in (TEXT, FLAG) else np.float64
            values[name] = np.full(self.row_count, None if kind is object else np.nan, dtype=kind)
            texts = np.full(self.row_count, "", dtype=object)
            for block in self.blocks:
                rows = slice(block.first - _FIRST_ROW, block.first - _FIRST_ROW + block.count)
                if name in block.values:
                    values[name][rows] = block.values[name]
                if name in block.formulas:
                    texts[rows] = np.where(pd.isna(block.values[name]), "", block.formulas[name])
            if texts.any():
                formulas[name] = texts
        return Filled(pd.DataFrame(values, copy=False), formulas)


class Rows:
    """Consecutive rows of a sheet, such as one season's. A column of a result table needs no unit or meaning here."""

    def __init__(self, sheet: Sheet, first: int, count: int) -> None:
        self.sheet = sheet
        self.first = first
        self.count = count
        self.values: dict[str, AnyArray] = {}
        self.formulas: dict[str, Names] = {}

    @cached_property
    def numbers(self) -> Names:
        return names([str(row) for row in range(self.first, self.first + self.count)])

    def __getitem__(self, name: str) -> "Column":
        return Column(self, name)

    def label(self, name: str, texts: Any, meaning: str = "") -> None:
        self._put(name, np.asarray(texts, dtype=object), TEXT, meaning)

    def key(self, name: str, places: Any, meaning: str) -> "Column":
        """`places` count from 0, and are shown from 1."""
        self._put(name, np.asarray(places) + 1, KEY, meaning)
        return self[name]

    def given(
        self, name: str, figures: Any, unit: str = "", meaning: str = "", source: Source = Source.INPUT
    ) -> "Column":
        """Plain figures, or a term that fetches them from the sheet of inputs that holds them."""
        if isinstance(figures, Term):
            self.formula(name, figures, unit, meaning)
        else:
            self._put(name, np.asarray(figures), unit, meaning)
        self.sheet.headings[name].source = source
        return self[name]

    def formula(self, name: str, term: Any, unit: str = "", meaning: str = "") -> "Column":
        term = as_term(term)
        self._put(name, term.value, unit, meaning).has_formulas = True
        self.formulas[name] = term.text
        return self[name]

    def copy(self, frame: pd.DataFrame) -> None:
        """Rows of a result table as they were cleared. Later steps put formulas in place of some columns."""
        for name, values in frame.items():
            heading = self._put(str(name), values.to_numpy(), "", "")
            if heading.unit != TEXT and heading.source is Source.LABEL:
                heading.source = Source.SOLVER

    def look_up(self, key: str, wanted: Sequence[str] | Names, column: str, absent: Term = ZERO) -> Term:
        """For each wanted name, a figure of the row that has it as its `key`."""
        if not self.count or column not in self.values:
            return absent.spread(len(wanted))
        places = positions(wanted, self.values[key].tolist())
        return only_in(places >= 0, self[column].at(places), absent)

    def _put(self, name: str, values: AnyArray, unit: str, meaning: str) -> Heading:
        self.values[name] = np.broadcast_to(values, self.count)
        return self.sheet.declare(name, unit, meaning)


class Column:
    """One column of some rows. `cell` is for a formula in the same row, and the rest are for any formula."""

    def __init__(self, rows: Rows, name: str) -> None:
        self.rows = rows
        self.name = name
        self.value = rows.values[name]
        self._letter = rows.sheet.headings[name].letter
        self._sheet = rows.sheet.name

    @cached_property
    def cell(self) -> Term:
        return Term(self._letter + self.rows.numbers, self.value)

    def at(self, places: Ints | Sequence[int]) -> Term:
        places = np.asarray(places, dtype=np.intp)
        addresses = f"{self._sheet}!${self._letter}$" + self.rows.numbers
        return Term(addresses[places], self.value[places])

    @property
    def only(self) -> Term:
        """Its one cell."""
        return self.at([0])

    def span(self, firsts: Ints, lasts: Ints) -> Term:
        """A range for each pair of places, for use in a function. It has no value of its own."""
        numbers = self.rows.numbers
        text = f"{self._sheet}!${self._letter}$" + numbers[firsts] + f":${self._letter}$" + numbers[lasts]
        return Term(text, np.zeros(1))

    @property
    def whole(self) -> Term:
        return self.span(np.array([0]), np.array([self.rows.count - 1]))

    def total(self) -> Term:
        if not self.rows.count:
            return ZERO
        return call("SUM", [self.whole], ONE_CASE.total(np.nan_to_num(self.value)))

    def total_where(self, *criteria: tuple["Column", Any]) -> Term:
        """SUMIFS. Each criterion is a column of the same rows, and the key or the keyword that it must hold."""
        if not self.rows.count:
            return ZERO
        wanted = [as_term(key) for _, key in criteria]
        arguments = [self.whole]
        for (column, _), key in zip(criteria, wanted, strict=True):
            arguments += [column.whole, key]

        group = np.zeros(self.rows.count, dtype=np.intp)
        wanted_group = np.zeros(1, dtype=np.intp)
        for (column, _), key in zip(criteria, wanted, strict=True):
            codes, distinct = pd.factorize(np.concatenate([column.value, key.value]), use_na_sentinel=False)
            group = group * len(distinct) + codes[: self.rows.count]
            wanted_group = wanted_group * len(distinct) + codes[self.rows.count :]
        codes, distinct = pd.factorize(np.concatenate([group, wanted_group]))
        totals = ONE_CASE.add_up(np.nan_to_num(self.value), codes[: self.rows.count], len(distinct))
        return call("SUMIFS", arguments, totals[codes[self.rows.count :]])


class Papers:
    """All the sheets that calculate."""

    def __init__(self, tables: Mapping[str, ResultTable], has_scenarios: bool) -> None:
        """With scenarios, each sheet has their rows one below the other, and first a column that names them."""
        self.sheets = {
            name: Sheet(name, table.description, is_result=name in RESULT_TABLES) for name, table in tables.items()
        }
        self._has_scenarios = has_scenarios
        for name, table in tables.items():
            if has_scenarios:
                self.sheets[name].declare("scenario", TEXT, "The case, what-if or election.")
            for column, (unit, meaning) in table.columns.items():
                self.sheets[name].declare(column, unit, meaning)

    def add_rows(self, sheet: str, count: int, scenario: Any, season: Any = None) -> Rows:
        rows = self.sheets[sheet].add_rows(count)
        if self._has_scenarios:
            rows.label("scenario", scenario)
        if season is not None:
            rows.label("season", season, "The season.")
        return rows
