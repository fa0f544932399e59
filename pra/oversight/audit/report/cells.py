"""Compare one cell or sentence with what it should be, and keep a list of what could not be compared."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from pra.oversight.audit.arithmetic.findings import Finding, Log, dollars
from pra.tables.read.grid import Cell, Grid, Unreadable, letter
from pra.tables.results import MW, PRICE, USD
from pra.tables.spelling import listed, quoted

PAGES, TABLES, DIGEST = "printed_pages", "result_tables", "digest"
NO_OFFERS = "The case has no offers."
FRACTION = "fraction"
_NOISE = {USD: 0.001, FRACTION: 1e-7}
_USUAL_NOISE = 1e-5
_MOST_FINDINGS_ON_A_SHEET = 25
_FIGURE = re.compile(r"-?\$?\d+(?:[,.]\d+)*")

Row = Mapping[int, Cell]


@dataclass(frozen=True)
class Due:
    """What a cell should hold. NaN and "" mean a blank."""

    value: float | str
    unit: str = ""
    season: str = ""
    usd_for_each: float = math.nan
    """What an error of one unit comes to over the season."""


def noise(unit: str) -> float:
    """Two solvers, or a workbook that was saved again, differ by less than this."""
    return _NOISE.get(unit, _USUAL_NOISE)


def agrees(shown: Cell, due: float | str, within: float) -> bool:
    if isinstance(due, str):
        return ("" if shown is None else shown) == due
    if not math.isfinite(due):
        return shown is None
    return isinstance(shown, float) and abs(shown - due) <= within + 1e-14 * abs(due)


def sentence_in(row: Row) -> str | None:
    """A row's text, if it holds nothing else. A merged cell may give it in every column."""
    texts = set(row.values())
    text = texts.pop() if len(texts) == 1 and 0 in row else None
    return text if isinstance(text, str) else None


@dataclass
class Review:
    """What the checks of a report have found, and what they could not check."""

    log: Log
    unchecked: list[tuple[str, str, str]] = field(default_factory=list)
    _counts: Counter[tuple[str, str]] = field(default_factory=Counter)

    def sheet(self, name: str, check: str) -> "Sheet":
        return Sheet(self, name, check)

    def add(self, sheet: str, finding: Finding) -> None:
        """One changed input can make every row wrong, so only the first findings on a sheet are listed."""
        self._counts[sheet, finding.check] += 1
        if self._counts[sheet, finding.check] <= _MOST_FINDINGS_ON_A_SHEET:
            self.log.findings.append(finding)

    @property
    def found_any(self) -> bool:
        return bool(self._counts)

    def close(self) -> None:
        for (sheet, check), count in self._counts.items():
            if (more := count - _MOST_FINDINGS_ON_A_SHEET) > 0:
                self.log.statement("", f"The sheet {sheet}", check, f"has more wrong cells or rows: {more:,}")


@dataclass(frozen=True)
class Sheet:
    review: Review
    name: str
    check: str

    def compare(self, row: int, column: int, shown: Cell, due: Due, what: str = "", within: float = 0.0) -> None:
        if agrees(shown, due.value, within or noise(due.unit)):
            return
        subject = f"Cell {letter(column)}{row} of {self.name}"
        claimed, expected = (value if isinstance(value, float) else math.nan for value in (shown, due.value))
        stake = abs(claimed - expected) * (1.0 if due.unit == USD else due.usd_for_each)
        message = (
            f"{subject}{f' ({what})' * bool(what)} has {_spelt(shown, due.unit)}, "
            f"but {_spelt(due.value, due.unit)} is expected."
        )
        unit = due.unit if due.unit in (MW, PRICE, USD) else ""
        found = Finding(
            season=due.season,
            subject=subject,
            check=self.check,
            message=message,
            claimed=float(claimed),
            expected=expected,
            unit=unit,
            at_stake_usd=round(stake, 2),
            quotes_offers=self.name in ("awards", "input_offers", "chart_data"),
        )
        self.review.add(self.name, found)

    def wrong(self, subject: str, why: str, season: str = "") -> None:
        self.review.add(
            self.name, Finding(season=season, subject=subject, check=self.check, message=f"{subject} {why}.")
        )

    def sentence(self, row: int, column: int, shown: str, true: Iterable[str]) -> bool:
        """Whether this is one of some true sentences, or was one until its figures changed, which is a finding."""
        if (due := nearest_sentence(shown, true)) is not None:
            self.compare(row, column, shown, Due(due))
        return due is not None

    def gap(self, what: str, why: str) -> None:
        """Figures of the outcome that could not be checked, so that the check is only partly run."""
        self.aside(what, why)
        self.review.log.skip("", self.check, "The unchecked table lists what it left out.")

    def needs_offers(self, what: str, done: str = "") -> None:
        """Figures that no table repeats, so that only a case with offers can confirm them."""
        self.review.sheet(self.name, TABLES).gap(what, f"{NO_OFFERS} {done}".strip())

    def aside(self, what: str, why: str) -> None:
        """Something that is not checked, and is no figure of the outcome."""
        self.review.unchecked.append((self.name, what, why))

    def foreign_rows(self, numbers: list[int]) -> None:
        if numbers:
            rows = listed([str(number) for number in numbers]).replace("'", "")
            self.gap(f"Row{'s' * (len(numbers) > 1)} {rows}", "pra does not write these cells.")


def nearest_sentence(shown: str, true: Iterable[str]) -> str | None:
    """The true sentence that has these words, whatever its figures.

    >>> nearest_sentence("A is 16 MW short.", ["A pays $3.00.", "A is 15 MW short."])
    'A is 15 MW short.'
    """
    if shown in (true := list(true)):
        return shown
    alike = [text for text in true if _FIGURE.sub("#", text) == _FIGURE.sub("#", shown)]
    return max(alike, key=lambda text: len(set(figures_in(text)) & set(figures_in(shown))), default=None)


def figures_in(text: str) -> list[str]:
    return _FIGURE.findall(text)


def filled_rows(grid: Grid) -> Iterator[tuple[int, Row]]:
    return ((number, row) for number, row in grid.rows.items() if row)


def _spelt(value: Cell, unit: str) -> str:
    if isinstance(value, Unreadable):
        return "a formula or an error in place of a figure"
    if isinstance(value, str):
        return quoted(value) if 0 < len(value) < 40 else f'"{value}"' if value else "nothing"
    if value is None or not math.isfinite(value):
        return "nothing"
    if unit in (USD, PRICE) and abs(value - round(value, 2)) < 1e-9:
        return dollars(value)
    digits = f"{value:,.8f}".rstrip("0").rstrip(".")
    return f"${digits}" if unit in (USD, PRICE) else f"{digits} MW" if unit == MW else digits
