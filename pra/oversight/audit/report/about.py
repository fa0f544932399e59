"""What a report says of itself, and the case does not decide: its form, its labels, its solver and its warnings.

The report is written again with these, so that a copy of the case under another name gives the same pages.
"""

import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property

from pra.auction.case.inputs import Inputs
from pra.auction.case.settings import Settings
from pra.auction.outcome.disclosure import Disclosure
from pra.auction.outcome.notices import season_notices
from pra.lp import SOLVERS
from pra.lp.solvers import runnable
from pra.oversight.audit.report.cells import DIGEST, PAGES, Due, Review, nearest_sentence
from pra.oversight.audit.report.pages import Line, lines_of
from pra.oversight.audit.report.workbook import Workbook
from pra.tables.read.grid import Cell
from pra.tables.read.reader import INPUT_PREFIX
from pra.version import __version__

ABOUT = "about"
EXHIBIT = "exhibit"
WORKPAPERS = "workpapers"
INPUT_SETTINGS = f"{INPUT_PREFIX}settings"
OF_THE_RUN = (
    "pra version",
    "Solver",
    "Largest duality gap",
    "format_version",
    "Digest of the inputs (SHA-256)",
    "Digest of the sweep",
)
"""Rows of the about sheet that are not compared as rows. The digest has a check of its own."""
_LABELS = ("name", "docket", "exhibit", "public_least_parties")
"""Settings that decide no result, so a copy of the case may have others."""
_STATEMENT = "Statement for "
_NOT_SET = "(not set)"
_MORE_WARNINGS = re.compile(r"And ([\d,]+) more\.")
_NAME_OF_CASE = re.compile(r"Inputs: (.*?)(?:, planning year \S+)? \([^()]*\)\. ")
_FEWEST_PARTIES = re.compile(r"fewer than ([\d,]+) parties")
_VERSION = re.compile(r"calculated with pra (\d+\.\d+\.\d+)")


@dataclass(frozen=True)
class About:
    book: Workbook

    @cached_property
    def _lines(self) -> list[Line]:
        return lines_of(self.book.grid(ABOUT))

    @cached_property
    def _facts(self) -> dict[str, str]:
        return {line.label: _as_text(line.cells.get(1)) for line in reversed(self._lines) if 0 in line.cells}

    @cached_property
    def _exhibit_text(self) -> str:
        return "\n".join(text for line in lines_of(self.book.grid(EXHIBIT)) for text in line.texts)

    @property
    def is_a_report(self) -> bool:
        has_title = any(line.label == "About this report" for line in self._lines)
        return "zones" in self.book and (
            has_title or ("system_price" in self._zones_headings and "summary" in self.book)
        )

    @property
    def _zones_headings(self) -> set[Cell]:
        return {cell for row in list(self.book.grid("zones").rows.values())[:20] for cell in row.values()}

    @property
    def party(self) -> str | None:
        """The party whose statement this is."""
        if "cleared_mw" in self._zones_headings:
            return None
        titles = [line.label for line in lines_of(self.book.grid("summary")) if line.label.startswith(_STATEMENT)]
        return titles[0].removeprefix(_STATEMENT) if titles else None

    @property
    def public(self) -> bool:
        return self.party is None and "awards" not in self.book and "acp_low" not in self._zones_headings

    @property
    def version(self) -> str:
        """One that does not say is told by its sheets."""
        if stated := self._facts.get("pra version"):
            return stated
        if in_exhibit := _VERSION.search(self._exhibit_text):
            return in_exhibit[1]
        return __version__ if self._has_newer_sheets else "0.2.0"

    @property
    def _has_newer_sheets(self) -> bool:
        return any(name in self.book for name in ("answer", "bills", EXHIBIT, WORKPAPERS))

    @property
    def is_this_version(self) -> bool:
        """Whether its words, and not only its figures, must be those that pra writes now."""
        return self.version == __version__ or (self.version.startswith(("0.1.", "0.2.")) and not self.is_older)

    @property
    def is_older(self) -> bool:
        """Whether 0.1 or 0.2 wrote it. One that has a later version's sheets is not theirs, whatever it says."""
        return self.version.startswith(("0.1.", "0.2.")) and not self._has_newer_sheets

    @property
    def solver(self) -> str:
        """The solver that wrote it, where this computer can run it. That solver gives the same last digits again."""
        in_run = self.book.run.options.get("solver") if self.book.run else None
        named = [solver for solver, title in SOLVERS.items() if in_run == solver or self._facts.get("Solver") == title]
        return runnable(named[0]) if named else "highs"

    def with_its_labels(self, inputs: Inputs) -> Inputs:
        """The case with this report's name, docket and spelling of its rules, none of which moves the digest."""
        given = {name: self._facts[name] for name in asdict(inputs.settings) if name in self._facts}
        given |= {name: text for name, text in self._stored_settings.items() if text and name in _LABELS}
        if name := _NAME_OF_CASE.search(self._exhibit_text):
            given["name"] = name[1]
        if fewest := _FEWEST_PARTIES.search(self._exhibit_text):
            given["public_least_parties"] = fewest[1].replace(",", "")
        if not re.fullmatch(r"[1-9]\d{0,5}(\.\d+)?", given.get("public_least_parties", "")):
            given.pop("public_least_parties", None)
        adopted = {name: text for name, text in given.items() if _means_the_same(name, text, inputs.settings)}
        return replace(inputs, settings=replace(inputs.settings, **adopted))

    @cached_property
    def _stored_settings(self) -> dict[str, str]:
        rows = self.book.grid(INPUT_SETTINGS).rows.values()
        return {str(row.get(0)): _as_text(row.get(1)) for row in rows}

    def check_stored_settings(self, review: Review, settings: Settings) -> None:
        """A setting may be left blank or spelt out, where both mean the same."""
        sheet = review.sheet(INPUT_SETTINGS, DIGEST)
        for number, row in self.book.grid(INPUT_SETTINGS).rows.items():
            name = str(row.get(0))
            text = _as_text(row.get(1))
            if name in asdict(settings) and name != "format_version" and not _means_the_same(name, text, settings):
                sheet.compare(number, 1, text, Due(getattr(settings, name)), name)

    @cached_property
    def _warning_lines(self) -> list[Line]:
        """They run from their heading to the next empty row."""
        found: list[Line] = []
        for line in self._lines:
            if found and line.label == "Sheets and columns" and line.number == found[-1].number + 1:
                return found[1:-1]  # someone has written in the empty row
            if found and (line.number > found[-1].number + 1 or not line.is_sentence):
                break
            if found or (line.is_sentence and line.label == "Warnings"):
                found.append(line)
        return found[1:]

    @property
    def warnings(self) -> list[str]:
        texts = [line.texts[0] for line in self._warning_lines]
        if texts and (more := _MORE_WARNINGS.fullmatch(texts[-1])):
            texts[-1:] = [f"Warning {number}" for number in range(min(int(more[1].replace(",", "")), 10**6))]
        return texts

    def check_warnings(self, review: Review, view: Disclosure | None) -> None:
        """Warnings about the files that were first read cannot be made again. Those about the outcome can."""
        sheet = review.sheet(ABOUT, PAGES)
        shown = {line.number: line.texts[0] for line in self._warning_lines}
        if view is None:
            if shown:
                sheet.needs_offers("The warnings", "They are held only against the other pages.")
            return
        true = view.warnings
        on_outcome = {notice.text for notice in view.outcome.notices}.intersection(true)
        absent = [text for text in true if text in on_outcome and text not in shown.values()]
        seasons = tuple(f"In {auction.season}, " for auction in view.outcome.inputs.auctions)
        for number, text in shown.items():
            if text in true:
                continue
            if due := nearest_sentence(text, absent or on_outcome):
                sheet.compare(number, 0, text, Due(due))
            elif text.startswith(seasons):
                sheet.gap(f"The warning in row {number}", "The case does not give it.")
            else:
                sheet.aside(
                    f"The warning in row {number}", "It is about the files that were read, and not the outcome."
                )
        is_whole = ABOUT in self.book and len(self.warnings) == len(shown)
        if is_whole and not self.is_older and not review.found_any:
            on_seasons = {notice.text for pair in view.outcome for notice in season_notices(*pair)}
            for text in filter(on_seasons.__contains__, absent):
                sheet.wrong("The sheet about", f'lacks the warning "{text}"')


def states_an_input(settings: Sequence[Settings], line: Line) -> bool:
    return len(line.cells) == 2 and line.label in {
        "days in the year",
        *(name for one in settings for name in asdict(one)),
    }


def _means_the_same(name: str, text: str, settings: Settings) -> bool:
    if name in _LABELS or text == getattr(settings, name):
        return True
    if name == "rules" and settings.rules != "in_force":
        return text in ("", "papers")
    if name == "shortage_pricing" and not settings.overrides_rules:
        return text in ("", settings.rule_set.shortage_pricing)
    return False


def _as_text(cell: Cell) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return cell if isinstance(cell, str) and cell != _NOT_SET else ""
