"""Match the headings that a person typed to a table's declared columns."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from pra.tables.read.grid import letter
from pra.tables.schema import Column, TableSpec
from pra.tables.spelling import is_slip, key, printable, words

_BRACKETED = re.compile(r"[(\[{][^()\[\]{}]*[)\]}]")
_ASIDES = re.compile(r"[(\[]\s*(optional|required)\s*[)\]]", re.IGNORECASE)
_UNIT = re.compile(r"(usd|eur|cad|cents|pct|percent|[kmg]wh?|days?|mo|month|yr|year|season|[km]|000s?)+")
_LAST_RESORT = 3


@dataclass(frozen=True)
class Match:
    column: Column
    factor: float = 1.0
    """Converts the heading's unit to the column's."""
    rank: int = 0
    """0 for the column's own name, and more for a looser match."""
    breakpoint: int | None = None
    """The 2 of `Price 2`."""


@dataclass(frozen=True)
class Place:
    """A column of the grid, and what it holds."""

    index: int
    heading: str
    match: Match

    def __str__(self) -> str:
        return f"{letter(self.index)} ({printable(self.heading)})"


class Headings:
    """Every heading that a table accepts."""

    def __init__(self, spec: TableSpec) -> None:
        self.spec = spec
        self._known: dict[str, Match] = {}
        self._stems: dict[str, Column] = {}
        self.older_first = sorted(spec.columns, key=lambda column: column.added_later)
        for column in self.older_first:
            spellings = {"": 1.0, **(column.unit.spellings if column.unit else {})}
            own = key(column.name)
            bare = min((own.removesuffix(unit) for unit in spellings if unit != own), key=len)
            others = [*((1, other) for other in column.synonyms), *enumerate(column.last_resort, _LAST_RESORT)]
            for rank, stem in [(0, own), (0, bare), *((rank, key(other)) for rank, other in others)]:
                if rank < _LAST_RESORT:
                    self._stems.setdefault(stem, column)
                for unit, factor in spellings.items():
                    if factor == 1 or stem != own or own == bare != "mw":
                        self._add(stem + unit, Match(column, factor, rank))

    def _add(self, heading: str, match: Match) -> None:
        """A heading keeps the meaning that it had before a column was added."""
        known = self._known.get(heading)
        if known is None or (match.column.added_later, match.rank) < (known.column.added_later, known.rank):
            self._known[heading] = match

    def match(self, heading: str) -> Match | None:
        if heading.lstrip().startswith("#") or len(heading) > 200:
            return None
        heading = _ASIDES.sub("", heading)
        if found := self._known.get(key(heading)):
            return found
        if (found := self._known.get(key(_BRACKETED.sub("", heading)))) and not found.column.numeric:
            return Match(found.column, rank=2)
        if self.spec.breakpoints and len(numbers := re.findall("[0-9]+", heading)) == 1 and len(numbers[0]) < 4:
            stem = re.sub("^(segment|seg|block|point|step)", "", key(heading).replace(numbers[0], ""))
            found = self._known.get(stem.removeprefix("cumulative").removeprefix("breakpoint"))
            if found and found.column.name in self.spec.breakpoints:
                return Match(found.column, found.factor, found.rank, int(numbers[0]))
        return None

    def score(self, headings: Iterable[str]) -> int:
        return len({found.column.name for heading in headings if (found := self.match(heading))})

    def in_other_unit(self, heading: str) -> Column | None:
        """The column that a heading names, if its unit is one that cannot be converted."""
        whole, bare = (re.sub("[0-9]+", "", key(text)) for text in (heading, _BRACKETED.sub("", heading)))
        for stem, column in self._stems.items():
            if column.numeric and whole.startswith(stem) and (bare == stem or is_unit(whole[len(stem) :])):
                return column
        return None

    def misspelling(self, heading: str, among: Iterable[Column]) -> Column | None:
        """The column that a heading was probably meant to name."""
        typed = {key(heading), key(_BRACKETED.sub("", heading))}
        typed_words = words(heading)
        for column in among:
            stems = [stem for stem, named in self._stems.items() if named is column]
            full = [key(column.name), *(stem + "mw" for stem in stems if column.name.endswith("_mw"))]
            if any(is_slip(one, other) for one in typed for other in stems + full):
                return column
            telling = stems if column.kind == "limit" else stems[:2]
            if (column.numeric or column.name == "season") and any(stem in typed_words for stem in telling):
                return column
        return None


def is_unit(text: str) -> bool:
    return len(text) < 40 and bool(_UNIT.fullmatch(key(text)))
