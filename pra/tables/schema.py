"""Declare a table once. The declaration drives reading, checking, the blank template and the docs."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True)
class Unit:
    """A unit, with the ways to write it and the factor that converts each one.

    A spelling is in `spelling.key` form, so `usdmwday` covers `$/MW-day` and `USD per MW day`.
    """

    label: str
    spellings: Mapping[str, float]
    one_percent: float | None = None
    """What `1%` reads as, where a percentage makes sense."""


@dataclass(frozen=True)
class Column:
    name: str
    kind: Literal["name", "keyword", "number", "limit", "time"]
    """A name is any text. A limit is a number for which blank, `N/A` or `No limit` means none.

    A time is read as text, with a date cell in ISO form.
    """
    description: str
    required: bool = True
    unit: Unit | None = None
    synonyms: tuple[str, ...] = ()
    """Other headings, without their unit."""
    choices: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """Each keyword, with its other spellings."""
    default: str | float | None = None
    minimum: float = 0.0
    maximum: float = 1e7
    may_be_blank: bool = False
    """A required column must be there. Its cells must be filled too, unless this is set."""
    last_resort: tuple[str, ...] = ()
    """Headings that stand for it only where no other does, the best first."""
    added_later: bool = False
    """Whether it came after format version 1, when a column of this name was the user's own."""

    @property
    def numeric(self) -> bool:
        return self.kind in ("number", "limit")

    @property
    def unit_label(self) -> str:
        return self.unit.label if self.unit else ""

    @property
    def adds_up(self) -> bool:
        """Whether it holds amounts, which a sum of rows would make sense of."""
        return self.kind == "number" and self.unit_label in ("MW", "MWh", "$")

    @property
    def explanation(self) -> str:
        """Its description, with its choices and its default."""
        parts = [self.description, f"One of: {', '.join(self.choices)}." if self.choices else ""]
        if self.default not in (None, ""):
            parts.append(
                f"Default: {self.default:g}." if isinstance(self.default, float) else f"Default: {self.default}."
            )
        return " ".join(filter(None, parts))

    @property
    def needs_value(self) -> bool:
        return self.required and not self.may_be_blank


@dataclass(frozen=True)
class TableSpec:
    name: str
    description: str
    columns: tuple[Column, ...]
    required: bool = True
    synonyms: tuple[str, ...] = ()
    breakpoints: tuple[str, str] | None = None
    """A quantity and a price that may instead run across the row: MW 1, Price 1, MW 2, Price 2."""

    has_extras: bool = False
    """Whether the table usually has more columns than these, so that they need no warning."""
    holds_totals: bool = False
    """Whether rows of totals belong in it, so that they are read like the rest."""
    hourly: str = ""
    """In a table with `time` and `hour` columns, the column that may instead run across the row: HE 1, HE 2.

    A column of dates under any other heading then stands for a missing `time`.
    """
    added_later: bool = False
    """Whether it came after format version 1, when a sheet or file of this name was the user's own."""

    def column(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)


@dataclass(frozen=True)
class Format:
    """One kind of input: a case, a study or a market."""

    noun: str
    tables: tuple[TableSpec, ...]
    settings: tuple[Column, ...] = ()
    lists: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    """For a column's drop-down: the table and the column that hold its names."""
    template_settings: Mapping[str, str] = field(default_factory=dict)
    """What a blank template sets, where that is not the default."""
