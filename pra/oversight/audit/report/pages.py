"""Hold a printed page against the same page written again. It knows no wording, so it checks whatever a page says.

Rows are found by the heading of their table and by their label, so a line that a reader adds moves nothing.
"""

import itertools
import re
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import SequenceMatcher

from pra.oversight.audit.report.cells import (
    DIGEST,
    FRACTION,
    Due,
    Row,
    Sheet,
    figures_in,
    rows_named,
    without_figures,
)
from pra.oversight.audit.report.tables import first_cell, true_value
from pra.oversight.audit.report.workbook import Workbook
from pra.tables.read.grid import Grid, Unreadable, letter
from pra.tables.results import PRICE, USD

_ALIKE = 0.6
"""Two sentences are versions of one if they share this much of their words."""
_ABOUT_A_FILE = re.compile(r", row \d|\.(csv|tsv|txt|xls[xm])\b|more warnings? about")
_COUNTS_WARNINGS = re.compile(r"Warnings|Read the (warning|[\d,]+ warnings) near the end before you rely on this\.")
"""These lines come and go with the warnings about files."""
_CONTINUED = ", continued"
_LEAST_AMOUNT_USD = 10_000.0
"""No price is this high, so dollars that are must be an amount."""
_UNPRINTED_CENTS_USD = 0.05
_LARGE_USD = 1e8
"""Above this, a solver's last digit can tip each season's cent. That is allowed where the cents do not print."""
_RENAMED_HEADINGS = {("Year", "All seasons")}
"""Version 0.2 called any seasons the year."""


@dataclass(frozen=True)
class Line:
    number: int
    cells: Row
    section: int = -1
    """Which of the true page's heading rows it stands under, or is."""

    @property
    def label(self) -> str:
        return str(first_cell(self.cells)).strip()

    @property
    def texts(self) -> tuple[str, ...]:
        return tuple(cell for cell in self.cells.values() if isinstance(cell, str))

    @property
    def is_sentence(self) -> bool:
        return len(self.cells) == len(self.texts) == 1

    @property
    def could_head_columns(self) -> bool:
        """A table of one column may leave its corner empty."""
        return not self.has_numbers and max(self.cells) > 0

    @property
    def has_numbers(self) -> bool:
        return any(isinstance(cell, float) for cell in self.cells.values())


Worth = Callable[[Due, Sequence[str]], Due]
"""Gives a figure its season and its worth, from its row's label and the headings over it."""


@dataclass(frozen=True, kw_only=True)
class PageRules:
    same_words: bool = True
    """Whether the page was written by this version from all the inputs. If not, only its figures must agree."""
    needs_every_row: bool = True
    """Whether a table must be whole even where the words need not be the same."""
    optional: Collection[str] = ()
    """The labels and sentences of rows that may differ or be missing, since the inputs do not decide them."""
    quotes_files: bool = False
    """Whether it may have warnings that name a file or a row, which another copy of the inputs would not give."""
    is_input: Callable[[Line], bool] = lambda _: False
    earlier_rows: Mapping[str, float] = field(default_factory=dict)
    """Labels that only an earlier version wrote, with the one figure that such a row holds."""
    worth: Worth = lambda due, _: due


def check_page(sheet: Sheet, filed: Workbook, true: Workbook, rules: PageRules) -> None:
    _Page(sheet, filed, true, rules).check()


def lines_of(grid: Grid) -> list[Line]:
    """Without the caption and the headings that a table repeats where a page turns."""
    lines: list[Line] = []
    seen = set()
    continues = False
    for number, row in grid.rows.items():
        line = Line(number, row)
        repeats = continues and line.texts in seen and not line.has_numbers
        continues = (
            line.is_sentence and line.label.endswith(_CONTINUED) and (line.label.removesuffix(_CONTINUED),) in seen
        )
        if not (repeats or continues):
            lines.append(line)
            seen.add(line.texts)
    return lines


def _may_be_headings(lines: Sequence[Line]) -> list[Line]:
    """Rows of texts that stand under a sentence or an empty row."""
    in_tables = {line.number for line in lines if not line.is_sentence}
    return [line for line in lines if line.could_head_columns and line.number - 1 not in in_tables]


def _find_headings(lines: Sequence[Line], true_lines: Sequence[Line]) -> dict[int, Line]:
    """Tables may have the same headings. They are told apart by their captions, and then by their order."""
    captions = {line.number: above.texts for above, line in itertools.pairwise(lines)}
    true_captions = {line.number: above.texts for above, line in itertools.pairwise(true_lines)}
    starts = {line.number for line in _may_be_headings(lines)}
    candidates = [line for line in lines if line.could_head_columns]
    fits = []
    for section, true in enumerate(_may_be_headings(true_lines)):
        for line in candidates:
            is_same = line.texts == true.texts
            has_its_caption = captions.get(line.number) == true_captions.get(true.number)
            shared = len(set(line.texts) & set(true.texts)) + has_its_caption
            is_alike = line.number in starts and 2 * shared > len(true.texts)
            if is_same or is_alike or (len(true.cells) == 2 and line.label == true.label):
                fits.append(((is_same + has_its_caption, has_its_caption), section, line))
    found: dict[int, Line] = {}
    taken = set()
    for _, section, line in sorted(fits, key=lambda fit: fit[0], reverse=True):
        if section not in found and line.number not in taken:
            found[section] = line
            taken.add(line.number)
    return found


def _in_sections(lines: Sequence[Line], section_of_heading: Mapping[int, int]) -> list[Line]:
    section = -1
    placed = []
    for line in lines:
        section = section_of_heading.get(line.number, section)
        placed.append(replace(line, section=section))
    return placed


def _likeness(one: Line, other: Line) -> float:
    """The share of their words that two sentences have in common. Their figures only break a tie."""
    words = SequenceMatcher(
        a=without_figures(one.label).split(), b=without_figures(other.label).split(), autojunk=False
    )
    shared_figures = set(figures_in(one.label)) & set(figures_in(other.label))
    return words.ratio() + len(shared_figures) / 1000


class _Page:
    def __init__(self, sheet: Sheet, filed: Workbook, true: Workbook, rules: PageRules) -> None:
        self._sheet = sheet
        self._rules = rules
        self._looks = filed.looks(sheet.name)
        self._true_looks = true.looks(sheet.name)
        true_lines = lines_of(true.grid(sheet.name))
        lines = lines_of(filed.grid(sheet.name))
        self._true_headings = _may_be_headings(true_lines)
        self._headings = _find_headings(lines, true_lines)
        """The page's own heading row for each section that it has."""
        self._true = _in_sections(true_lines, {line.number: i for i, line in enumerate(self._true_headings)})
        self._lines = _in_sections(lines, {line.number: i for i, line in self._headings.items()})
        self._pairs: dict[int, Line] = {}
        """The true line of each of the page's rows that has one."""

    def check(self) -> None:
        self._pair_lines()
        added = []
        for line in self._lines:
            if line.number in self._pairs:
                if self._compare(line, self._pairs[line.number]):
                    added.append(line.number)
            elif not self._is_accounted_for(line):
                added.append(line.number)
        self._sheet.added_rows(added)
        self._report_missing()
        self._report_hidden()

    def _pair_lines(self) -> None:
        """First by all their words, then by their labels, and last by the likeness of two sentences."""
        true_by_number = {line.number: line for line in self._true}
        for i, heading in self._headings.items():
            self._pairs[heading.number] = true_by_number[self._true_headings[i].number]
        self._pair_by(lambda line: (line.section, line.texts))
        self._pair_by(lambda line: (line.section, line.label.casefold()))
        self._pair_sentences(lambda line, true: line.section == true.section)
        if not self._rules.same_words:  # it may lack a table, so that its sentences stand elsewhere
            self._pair_by(lambda line: line.texts if line.is_sentence else None)
            self._pair_sentences(lambda line, true: True)

    def _unpaired(self) -> tuple[list[Line], list[Line]]:
        taken = {true.number for true in self._pairs.values()}
        lines = [line for line in self._lines if line.number not in self._pairs]
        return lines, [true for true in self._true if true.number not in taken]

    def _pair_by(self, key: Callable[[Line], object]) -> None:
        lines, true_lines = self._unpaired()
        free: dict[object, list[Line]] = {}
        for true in reversed(true_lines):
            free.setdefault(key(true), []).append(true)
        free.pop(None, None)
        for line in lines:
            if candidates := free.get(key(line)):
                self._pairs[line.number] = candidates.pop()

    def _pair_sentences(self, may_pair: Callable[[Line, Line], bool]) -> None:
        lines, true_lines = self._unpaired()
        sentences = [true for true in true_lines if true.is_sentence]
        scores = [
            (_likeness(line, true), line.number, i)
            for line in lines
            if line.is_sentence
            for i, true in enumerate(sentences)
            if may_pair(line, true)
        ]
        taken = set()
        for score, number, i in sorted(scores, key=lambda entry: -entry[0]):
            if score >= _ALIKE and number not in self._pairs and i not in taken:
                self._pairs[number] = sentences[i]
                taken.add(i)

    def _is_optional(self, line: Line) -> bool:
        if self._rules.quotes_files and _COUNTS_WARNINGS.fullmatch(line.label) and line.is_sentence:
            return True
        if self._rules.quotes_files and line.is_sentence and _ABOUT_A_FILE.search(line.label):
            self._sheet.aside("Warnings about the files that were first read", "They cannot be made again.")
            return True
        return line.label in self._rules.optional

    def _list_unlike(self, true: Line) -> None:
        """A reader must learn of a warning that is gone, even where another copy of the inputs might not give it."""
        if true.is_sentence and true.label in self._rules.optional:
            self._sheet.aside(
                f'The line "{true.label}"',
                "It is missing or reads otherwise. That is no finding, since another copy of the case may not give it.",
            )

    def _sheet_for(self, true: Line) -> Sheet:
        return replace(self._sheet, check=DIGEST) if self._rules.is_input(true) else self._sheet

    def _columns(self, line: Line, true: Line) -> dict[int, int]:
        """Where each of the true row's columns stands on the page, to judge by its heading."""
        if line.is_sentence and true.is_sentence:
            return {min(true.cells): min(line.cells)}
        columns = {at: at for at in true.cells}
        if heading := self._headings.get(true.section):
            true_heading = self._true_headings[true.section]
            columns |= {at: at for at in true_heading.cells}
            seen = [at for at in heading.cells if heading.cells[at] in true_heading.texts]
            for own in (heading.cells, seen):
                if len(own) == len(true_heading.cells):
                    columns |= dict(zip(true_heading.cells, own, strict=True))
        return columns

    def _compare(self, line: Line, true: Line) -> bool:
        """Returns whether the row also holds cells that pra does not write."""
        if self._is_optional(true):
            if line.texts != true.texts:
                self._list_unlike(true)
            return False
        columns = self._columns(line, true)
        self._sheet.review.has_checked |= true.has_numbers
        for true_at, at in columns.items():
            shown = line.cells.get(at)
            true_code = self._true_looks.format_of(true.number, true_at)
            if shown is not None:
                self._sheet.compare_look(line.number, at, shown, self._looks, true_code)
            formula = self._looks.formulas.get((line.number, at))
            true_formula = self._true_looks.formulas.get((true.number, true_at))
            if true_formula and self._rules.same_words:
                self._sheet.review.has_moved_cells |= (line.number, at) != (true.number, true_at)
                self._sheet.compare_formula(line.number, at, formula, true_formula)
            if not (true_formula and formula and isinstance(shown, Unreadable)):  # it was saved without its result
                self._compare_cell(line, at, true, true_at)
        return bool(line.cells.keys() - set(columns.values()))

    def _compare_cell(self, line: Line, at: int, true: Line, true_at: int) -> None:
        sheet = self._sheet_for(true)
        shown = line.cells.get(at)
        value = true_value(true.cells.get(true_at))
        if isinstance(shown, str) and isinstance(value, str) and value:
            if shown.strip() == value.strip():
                return
            if not self._rules.same_words and self._is_reworded(line, shown, value):
                return
        heading = self._true_headings[true.section].cells if true.section >= 0 and not true.is_sentence else {}
        labels = [true.label, str(heading.get(true_at, "")), str(first_cell(heading) or "")]
        code = self._true_looks.format_of(true.number, true_at)
        due = self._rules.worth(Due(value, _unit(value, code)), labels)
        within = sheet.review.noise(due.unit)
        if due.unit == USD and ".00;" not in f"{code};" and abs(float(value)) > _LARGE_USD:
            within += _UNPRINTED_CENTS_USD
        what = ", ".join(filter(None, labels[:2])) if true_at != min(true.cells) else ""
        sheet.compare(line.number, at, shown, due, what, within)

    def _is_reworded(self, line: Line, shown: str, true: str) -> bool:
        """Whether a text differs only in its words, with no figure standing in place of a true one."""
        if (shown, true) in _RENAMED_HEADINGS:
            return True
        is_prose = len(true.split()) > 3 or line.is_sentence
        if not is_prose or without_figures(shown) == without_figures(true):
            return False
        gained = Counter(figures_in(shown)) - Counter(figures_in(true))
        lost = Counter(figures_in(true)) - Counter(figures_in(shown))
        if gained and lost:
            return False
        if gained:
            self._sheet.gap(f"Part of row {line.number}", "It has figures that pra would not write from these inputs.")
        else:
            self._sheet.aside("Words that pra would now put otherwise", "Their figures are checked.")
        return True

    def _is_accounted_for(self, line: Line) -> bool:
        """A row that has no true one is an addition, unless it gives other figures under one of pra's own labels."""
        if self._is_optional(line):
            return True
        if (figure := self._rules.earlier_rows.get(line.label)) is not None:
            for at, cell in line.cells.items():
                if isinstance(cell, float) or cell == "FALSE":
                    due = Due(figure, USD) if isinstance(cell, float) else Due("TRUE")
                    self._sheet.compare(line.number, at, cell, due, line.label)
            return True
        twins = [true for true in self._true if (true.section, true.texts) == (line.section, line.texts)]
        if line.has_numbers and twins and twins[0].has_numbers:
            self._compare(line, twins[0])
            return True
        if not self._rules.same_words and not line.has_numbers and not figures_in(" ".join(line.texts)):
            self._sheet.aside("Lines with no figure that pra would not now write", "Their words are not checked.")
            return True
        return False

    def _report_missing(self) -> None:
        """An earlier version may not have had a sentence or a whole table, but a table of its own must be whole."""
        for true in self._unpaired()[1]:
            is_in_a_table = true.has_numbers and true.section in self._headings
            if self._rules.same_words:
                self._list_unlike(true)
            if self._is_optional(true) or not (self._rules.same_words or is_in_a_table):
                continue
            if not self._rules.same_words and (self._rules.is_input(true) or not self._rules.needs_every_row):
                continue
            what = f'the line "{true.label}"' if true.is_sentence else f"the row {true.label}"
            self._sheet_for(true).wrong(f"The sheet {self._sheet.name}", f"lacks {what}")

    def _report_hidden(self) -> None:
        """A page is there to be printed, so all that pra wrote on it must be seen."""
        own = [line for line in self._lines if line.number in self._pairs]
        subject = f"of {self._sheet.name}"
        if rows := self._looks.hidden_rows.intersection(line.number for line in own):
            self._sheet.wrong(f"{rows_named(rows)} {subject}", "cannot be seen, so the printed page is not whole")
        for at in sorted({at for line in own for at in line.cells}):
            if self._looks.hides_column(at) and not self._true_looks.hides_column(at):
                self._sheet.wrong(f"Column {letter(at)} {subject}", "cannot be seen, so the printed page is not whole")


def _unit(value: float | str, code: str) -> str:
    """As far as a number format tells."""
    if isinstance(value, str):
        return ""
    if code.endswith("%"):
        return FRACTION
    if "$" not in code:
        return ""
    return USD if abs(value) >= _LEAST_AMOUNT_USD or ".00" not in code else PRICE
