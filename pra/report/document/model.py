"""A document: what a reader is told, in the order in which they need it. It knows no market and no file format."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, Self

import pandas as pd

from pra.report.document.charts import Chart
from pra.tables.results import TEXT

PUBLIC = "Public"
CONFIDENTIAL = "Confidential"


@dataclass(frozen=True)
class Column:
    """The unit is one of `tables/results.py` or of `units.py`. It decides how the column's figures are shown."""

    heading: str
    unit: str = TEXT
    decimals: int | None = None
    """In place of the unit's usual number."""
    signed: bool = False
    """Whether a rise is shown with a plus."""


@dataclass(frozen=True)
class Figure:
    """A cell whose unit is not its column's."""

    value: float
    unit: str


Cell = str | float | Figure
"""NaN is a blank."""


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    notes: Sequence[str] = ()
    bold_rows: Sequence[int] = ()
    """Totals, counted from 0. The last row is -1."""

    @classmethod
    def of(cls, title: str, frame: pd.DataFrame, columns: Mapping[str, Column], notes: Sequence[str] = ()) -> Self:
        """Some columns of a result table, under plain headings."""
        rows = frame[list(columns)].astype(object).to_numpy().tolist()
        return cls(title, list(columns.values()), rows, notes)

    def first(self, most: int, where: str = "the full workbook") -> Self:
        """Its first rows, with a note that says how many are left out and where they are."""
        left_out = len(self.rows) - most
        if left_out <= 0:
            return self
        note = f"{left_out:,} more {'row is' if left_out == 1 else 'rows are'} in {where}."
        return replace(self, rows=self.rows[:most], notes=[note, *self.notes], bold_rows=())

    def is_bold(self, row: int) -> bool:
        return row in self.bold_rows or row - len(self.rows) in self.bold_rows


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Text:
    """A paragraph that stands out. An ordinary one is a plain string."""

    text: str
    tone: Literal["label", "title", "answer", "caution", "note"]


Block = str | Text | Heading | Table | Chart


@dataclass(frozen=True, kw_only=True)
class Document:
    """The first page is the title, the answer, the cautions, the chart and the table. It must stand alone."""

    title: str
    """The question."""
    subtitle: str = ""
    """What it was asked of."""
    answer: Sequence[str] = ()
    """Two or three sentences, with the range of each figure."""
    cautions: Sequence[str] = ()
    """What nobody may read the answer without."""
    chart: Chart | None = None
    table: Table | None = None
    """A dozen rows at most."""
    details: Sequence[Block] = ()
    changed: Sequence[Block] = ()
    assumed: Sequence[Block] = ()
    warnings: Sequence[str] = ()
    sources: Sequence[Block] = ()
    docket: str = ""
    exhibit: str = ""
    mark: str = CONFIDENTIAL

    @property
    def labels(self) -> tuple[str, str]:
        """The docket and the exhibit number, as they are printed."""
        return _label("Docket", self.docket), _label("Exhibit", self.exhibit)

    def first_page(self) -> list[Block]:
        blocks = [
            Text(", ".join(filter(None, self.labels)), "label"),
            Text(self.title, "title"),
            Text(self.subtitle, "note"),
            *(Text(sentence, "answer") for sentence in self.answer),
            *(Text(caution, "caution") for caution in self.cautions),
            self.chart,
            self.table,
        ]
        return [block for block in blocks if block is not None and _has_content(block)]

    def later_pages(self) -> list[Block]:
        """A warning that the first page gives is not repeated."""
        warnings = [text for text in dict.fromkeys(self.warnings) if text not in self.cautions]
        blocks = list(filter(_has_content, self.details))
        for heading, section in (
            ("What was changed", self.changed),
            ("What was assumed or fitted", self.assumed),
            ("Warnings", warnings),
            ("Sources", self.sources),
        ):
            if content := list(filter(_has_content, section)):
                blocks += [Heading(heading), *content]
        return blocks

    def sentences(self) -> Iterator[str]:
        """What it says in words, without its warnings and sources."""
        for block in (*self.answer, *self.details, *self.changed, *self.assumed, *self.cautions):
            if isinstance(block, str | Text) and _has_content(block):
                yield block if isinstance(block, str) else block.text

    def texts(self) -> Iterator[str]:
        """Every sentence, heading and label on its pages."""
        for block in (*self.first_page(), *self.later_pages()):
            yield from _texts(block)


def _texts(block: Block) -> Iterator[str]:
    """A cell or a label is quoted, since it may be a name and nothing more."""
    if isinstance(block, Table):
        yield from (block.title, *block.notes, *(f"'{column.heading}'" for column in block.columns))
        yield from (f"'{cell}'" for row in block.rows for cell in row if isinstance(cell, str))
    elif isinstance(block, Chart):
        yield from (block.title, block.note)
        yield from (f"'{x}'" for series in block.series for x in (series.name, *series.x) if isinstance(x, str))
    else:
        yield block if isinstance(block, str) else block.text


def _has_content(block: Block) -> bool:
    if isinstance(block, Table):
        return bool(block.rows)
    if isinstance(block, Chart):
        return block.has_points
    return bool(block if isinstance(block, str) else block.text)


def _label(noun: str, number: str) -> str:
    """A number that was typed with a noun of its own keeps it.

    >>> _label("Docket", "ER26-1"), _label("Exhibit", "Attachment 3")
    ('Docket No. ER26-1', 'Attachment 3')
    """
    nouns = ("docket", "case ", "cause ", "exh", "ex.", "attachment", "schedule", "appendix")
    if not number or number.lower().startswith(nouns):
        return number
    return f"{noun} No. {number}"
