"""Compare one cell or sentence with what it should be, and keep a list of what could not be compared."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from pra.oversight.audit.arithmetic.findings import Finding, Log, dollars
from pra.oversight.audit.report.looks import Looks, same_formula
from pra.oversight.audit.report.number_formats import misprint
from pra.oversight.audit.rules import NO_OFFERS
from pra.oversight.audit.verdict import Unchecked
from pra.tables.read.grid import Cell, Unreadable, letter
from pra.tables.results import MW, PRICE, USD
from pra.tables.spelling import quoted

PAGES = "printed_pages"
TABLES = "result_tables"
DIGEST = "digest"
CELL_NOISE = 1e-5
"""Two solvers, or a workbook that was saved again, differ by less than this."""
_SAVED_DIGITS = 1e-14
"""A program may save only 15 digits of a figure."""
_FRACTION_NOISE = 1e-7
_USD_NOISE = 0.001
_MOST_FINDINGS_ON_A_SHEET = 25
_LONGEST_WHOLE_TEXT = 90
_WORDS_AROUND = 4
_MOST_ROWS_NAMED = 6
_SEE_THE_LIST = "The list of what was not checked has what it left out."
_FIGURE = re.compile(r"-?\$?\d+(?:[,.]\d+)*")
_SHEETS_OF_OFFERS = re.compile("awards|offer|chart_data|conduct|unscreened|unit_costs|reference_levels")
FRACTION = "fraction"

Row = Mapping[int, Cell]


@dataclass(frozen=True)
class Due:
    """What a cell should hold. NaN and "" mean a blank."""

    value: float | str
    unit: str = ""
    season: str = ""
    usd_for_each: float = math.nan
    """What an error of one unit comes to over the season."""
    is_rate: bool = False
    """Whether its dollars are for each of something, as a household's month is, so that no odd cent reaches them."""


def agrees(shown: Cell, due: float | str, within: float) -> bool:
    if isinstance(due, str):
        return ("" if shown is None else shown) == due
    if not math.isfinite(due):
        return shown is None
    return isinstance(shown, float) and abs(shown - due) <= within + _SAVED_DIGITS * abs(due)


@dataclass
class Review:
    """What the checks of a workbook have found, and what they could not check."""

    log: Log
    unchecked: list[Unchecked] = field(default_factory=list)
    doubt_usd: float = 0.0
    """How far rounding to the cent may move an amount, where the workbook's last digits are not the audit's."""
    odd_cents_usd: float = 0.0
    """How far an amount may be off where nothing shows whether the digits differ. It is then left open."""
    has_checked: bool = False
    """Whether any figure of the outcome has been compared."""
    has_moved_cells: bool = False
    other_formulas: list[tuple["Sheet", str, str]] = field(default_factory=list)
    """Each formula that is not the true one: its sheet, its cell and how it differs."""
    _odd_gaps_usd: list[float] = field(default_factory=list)
    _counts: Counter[tuple[str, str]] = field(default_factory=Counter)

    def sheet(self, name: str, check: str) -> "Sheet":
        return Sheet(self, name, check)

    def noise(self, unit: str) -> float:
        return {USD: _USD_NOISE + self.doubt_usd, FRACTION: _FRACTION_NOISE}.get(unit, CELL_NOISE)

    def add(self, sheet: str, finding: Finding) -> None:
        """One changed input can make every row wrong, so only the first findings on a sheet are listed."""
        self._counts[sheet, finding.check] += 1
        if self._counts[sheet, finding.check] <= _MOST_FINDINGS_ON_A_SHEET:
            self.log.findings.append(finding)

    def leaves_open(self, shown: Cell, due: Due) -> bool:
        """Whether an amount is only odd cents off, which it then keeps count of."""
        if due.unit != USD or due.is_rate or not (isinstance(shown, float) and isinstance(due.value, float)):
            return False
        if not agrees(shown, due.value, self.odd_cents_usd + _USD_NOISE):
            return False
        self._odd_gaps_usd.append(abs(shown - due.value))
        return True

    @property
    def found_any(self) -> bool:
        return bool(self._counts)

    def close(self) -> None:
        """Excel rewrites a formula when the cells that it refers to move, on any sheet. That is no change of it."""
        for page, cell, why in self.other_formulas:
            if self.has_moved_cells:
                page.gap(
                    "The formulas", "Rows or columns have moved, so only the results that they stored are checked."
                )
            else:
                page.wrong(cell, why)
        if self._odd_gaps_usd:
            self.log.doubts.append(
                f"Amounts that are up to {dollars(max(self._odd_gaps_usd))} from the audit's: "
                f"{len(self._odd_gaps_usd):,}. Another computer's last digits can tip a cent, so that is no finding, "
                "but those cents are not confirmed."
            )
        for (sheet, check), count in self._counts.items():
            if (more := count - _MOST_FINDINGS_ON_A_SHEET) > 0:
                self.log.statement("", f"The sheet {sheet}", check, f"has more wrong cells or rows: {more:,}")


@dataclass(frozen=True)
class Sheet:
    review: Review
    name: str
    check: str

    def cell(self, row: int, column: int) -> str:
        return f"Cell {letter(column)}{row} of {self.name}"

    def compare(self, row: int, column: int, shown: Cell, due: Due, what: str = "", within: float = 0.0) -> None:
        if agrees(shown, due.value, within or self.review.noise(due.unit)):
            return
        subject = self.cell(row, column)
        if self.review.leaves_open(shown, due):
            self.aside(f"The last cents of cell {letter(column)}{row}", "Another computer's digits could explain them.")
            self.review.log.skip("", self.check, _SEE_THE_LIST)
            return
        claimed = float(shown) if isinstance(shown, float) else math.nan
        expected = due.value if isinstance(due.value, float) else math.nan
        usd_for_each = 1.0 if due.unit == USD else due.usd_for_each
        named = f"{subject} ({what})" if what else subject
        true = due.value
        if isinstance(shown, str) and isinstance(true, str):
            shown, true = _where_they_differ(shown, true)
        finding = Finding(
            season=due.season,
            subject=subject,
            check=self.check,
            message=f"{named} has {_spelt(shown, due.unit)}, but {_spelt(true, due.unit)} is expected.",
            claimed=claimed,
            expected=expected,
            unit=due.unit if due.unit in (MW, PRICE, USD) else "",
            at_stake_usd=round(abs(claimed - expected) * usd_for_each, 2),
            quotes_offers=self._holds_offers,
        )
        self.review.add(self.name, finding)

    def compare_look(self, row: int, column: int, shown: Cell, looks: Looks, true_code: str) -> None:
        """What is printed must be what is checked."""
        printed = self.review.sheet(self.name, TABLES if self.check == DIGEST else self.check)
        if (row, column) in looks.invisible:
            printed.wrong(self.cell(row, column), "is in a colour or a size that cannot be seen")
        if not isinstance(shown, float | str):
            return
        for code in looks.every_format_of(row, column):
            if fault := misprint(code, shown, true_code):
                printed.wrong(self.cell(row, column), f"holds {_spelt(shown, '')}, but its format {code} {fault}")

    def compare_formula(self, row: int, column: int, formula: str | None, true_formula: str) -> None:
        if formula is None and self.name == "checks":  # a copy saved as values is as true as its figures
            self.aside("The formulas of the sheet checks", "Some were replaced by figures, and only those are checked.")
        elif formula is None:
            self.wrong(self.cell(row, column), "has a typed figure in place of its formula")
        elif not same_formula(formula, true_formula):
            why = f"has the formula ={formula}, but ={true_formula} is expected"
            self.review.other_formulas.append((self, self.cell(row, column), why))

    def wrong(self, subject: str, why: str, season: str = "") -> None:
        message = f"{subject} {why}."
        finding = Finding(
            season=season, subject=subject, check=self.check, message=message, quotes_offers=self._holds_offers
        )
        self.review.add(self.name, finding)

    def gap(self, what: str, why: str) -> None:
        """Figures that could not be checked, so that the check is only partly run."""
        self.aside(what, why)
        self.review.log.left_out[self.name, what] = None
        self.review.log.skip("", self.check, _SEE_THE_LIST)

    def needs_offers(self, what: str, done: str = "") -> None:
        """Figures that no table repeats, so that only a case with offers can confirm them."""
        self.aside(what, f"{NO_OFFERS} {done}".strip())
        self.review.log.skip("", TABLES, _SEE_THE_LIST)

    def aside(self, what: str, why: str) -> None:
        """Something that is not checked, and is no figure of the outcome."""
        if (entry := Unchecked(self.name, what, why)) not in self.review.unchecked:
            self.review.unchecked.append(entry)

    def added_rows(self, numbers: Sequence[int]) -> None:
        if numbers:
            self.gap(rows_named(numbers), "pra does not write these cells.")

    @property
    def _holds_offers(self) -> bool:
        return bool(_SHEETS_OF_OFFERS.search(self.name))


def rows_named(numbers: Iterable[int]) -> str:
    """
    >>> rows_named([8]), rows_named(range(1, 9))
    ('Row 8', 'Rows 1, 2, 3, 4, 5, 6 and 2 more')
    """
    numbers = sorted(set(numbers))
    named = ", ".join(map(str, numbers[:_MOST_ROWS_NAMED]))
    if more := numbers[_MOST_ROWS_NAMED:]:
        named += f" and {len(more):,} more"
    return f"Rows {named}" if len(numbers) > 1 else f"Row {named}"


def without_figures(text: str) -> str:
    return _FIGURE.sub("#", text)


def figures_in(text: str) -> list[str]:
    return _FIGURE.findall(text)


def nearest_sentence(shown: str, true: Iterable[str]) -> str | None:
    """The true sentence that has these words, whatever its figures.

    >>> nearest_sentence("A is 16 MW short.", ["A pays $3.00.", "A is 15 MW short."])
    'A is 15 MW short.'
    """
    true = list(true)
    if shown in true:
        return shown
    alike = [text for text in true if without_figures(text) == without_figures(shown)]
    return max(alike, key=lambda text: len(set(figures_in(text)) & set(figures_in(shown))), default=None)


def _where_they_differ(one: str, other: str) -> tuple[str, str]:
    """Two long texts without most of the words that they share at either end, so that a page has room for the rest.

    >>> _where_they_differ("a " * 40 + "b c d $5 e f g h", "a " * 40 + "b c d $7 e f g h")
    ('... a b c d $5 e f g h', '... a b c d $7 e f g h')
    """
    if max(len(one), len(other)) <= _LONGEST_WHOLE_TEXT:
        return one, other
    ones = one.split(" ")
    others = other.split(" ")
    start = max(_words_in_common(ones, others) - _WORDS_AROUND, 0)
    end = max(_words_in_common(ones[start:][::-1], others[start:][::-1]) - 2 * _WORDS_AROUND, 0)
    before = "... " if start else ""
    after = " ..." if end else ""
    one, other = (before + " ".join(words[start : len(words) - end]) + after for words in (ones, others))
    return one, other


def _words_in_common(ones: Sequence[str], others: Sequence[str]) -> int:
    """From the start."""
    pairs = enumerate(zip(ones, others, strict=False))
    return next((place for place, (one, other) in pairs if one != other), min(len(ones), len(others)))


def _spelt(value: Cell, unit: str) -> str:
    if isinstance(value, Unreadable):
        return "a formula, a date or an error in place of a figure"
    if value is None or value == "" or (isinstance(value, float) and not math.isfinite(value)):
        return "nothing"
    if isinstance(value, str):
        return quoted(value) if len(value) < 40 else f'"{value}"'
    if unit in (USD, PRICE) and abs(value - round(value, 2)) < 1e-9:
        return dollars(value)
    digits = f"{value:,.8f}".rstrip("0").rstrip(".")
    if unit in (USD, PRICE):
        return f"${digits}"
    return f"{digits} MW" if unit == MW else digits
