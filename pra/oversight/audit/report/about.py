"""The about sheet and the input sheets: the digest, the settings and the warnings."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict

from pra.auction.case.inputs import Inputs
from pra.auction.case.schema import TABLES
from pra.auction.case.settings import Settings
from pra.auction.outcome.columns import RESULT_TABLES
from pra.auction.outcome.notices import season_notices
from pra.auction.outcome.ranges import RANGE_TABLES
from pra.auction.outcome.sentences import describe_rules
from pra.oversight.audit.report.cells import DIGEST, NO_OFFERS, PAGES, Due, Review, Sheet, figures_in, sentence_in
from pra.oversight.audit.report.pages import NumberedRow
from pra.oversight.audit.report.sheets import Written
from pra.oversight.audit.report.summary import WARNINGS, split_sections
from pra.oversight.audit.report.tables import check_table, frame_of
from pra.oversight.audit.report.truth import Truth
from pra.tables.read.grid import Cell
from pra.tables.read.reader import INPUT_PREFIX

_RUN, _SETTINGS, _COLUMNS = "Run", "Settings in force", "Sheets and columns"
_DIGEST_LABEL, _NOT_SET = "Digest of the inputs (SHA-256)", "(not set)"
_LABELS = ("name", "docket", "exhibit", "public_least_parties", "format_version")
"""Settings that decide no result, so a copy of the case may have others."""
_ON_SUMMARY, _ON_ABOUT = 12, 1000


def check_about(review: Review, written: Written, truth: Truth, on_summary: Sequence[NumberedRow] | None) -> None:
    sheet, sections = (
        review.sheet("about", PAGES),
        split_sections(written.grids["about"], [_RUN, _SETTINGS, WARNINGS, _COLUMNS]),
    )
    foreign = _check_settings(review.sheet("about", DIGEST), sections[_SETTINGS], truth, own_settings(written, truth))
    _check_warnings(sheet, sections[WARNINGS], truth)
    if on_summary is not None:
        _check_first_warnings(review.sheet("summary", PAGES), on_summary, sections[WARNINGS])
    meanings = [meaning for table in (RESULT_TABLES | RANGE_TABLES).values() for _, meaning in table.columns.values()]
    for number, row in sections[_COLUMNS]:
        if isinstance(meaning := row.get(1), str) and figures_in(meaning):
            sheet.sentence(number, 1, meaning, meanings)
    numbers = [n for part in ("", _RUN, _COLUMNS) for n, row in sections[part] if float in map(type, row.values())]
    sheet.foreign_rows(sorted(foreign + numbers))
    sheet.aside("The versions, the solver and the duality gap", "They describe the run that wrote the report.")


def own_settings(written: Written, truth: Truth) -> dict[str, Cell]:
    """The settings that the report holds as its inputs. A party's statement has none."""
    if (grid := written.grids.get(f"{INPUT_PREFIX}settings")) is None:
        return dict(truth.inputs.frame("settings").to_numpy().tolist()) if written.is_own_case else {}
    return dict(frame_of(grid).reindex(columns=["setting", "value"]).to_numpy().tolist())


def _check_settings(sheet: Sheet, rows: Sequence[NumberedRow], truth: Truth, own: Mapping[str, Cell]) -> list[int]:
    inputs, foreign = truth.inputs, []
    for number, row in rows:
        name, shown = str(row.get(0)), row.get(1)
        if text := sentence_in(row):
            if not sheet.sentence(number, 0, text, [describe_rules(inputs.settings)]):
                sheet.wrong(f"Cell A{number} of about", "does not name the rules of the case")
        elif name == _DIGEST_LABEL:
            if truth.view is not None and shown != inputs.digest:
                sheet.wrong(
                    "The report's digest",
                    f"is {shown}, but the case's is {inputs.digest}. An input was changed after clearing, "
                    "or the report is of another case",
                )
        elif name == "days in the year":
            sheet.compare(number, 1, shown, Due(float(inputs.settings.days_in_year)), name)
        elif name in _LABELS and own and name != "format_version":
            sheet.compare(number, 1, _as_text(shown), Due(_as_text(own.get(name)) or getattr(Settings(), name)), name)
        elif name in asdict(inputs.settings):
            _compare_setting(sheet, number, name, shown, inputs)
        else:
            foreign.append(number)
    if truth.view is not None and not any(row.get(0) == _DIGEST_LABEL for _, row in rows):
        sheet.wrong("The sheet about", "lacks its digest")
    if not own:
        sheet.aside(", ".join(_LABELS), "These settings decide no result.")
    return foreign


def _compare_setting(sheet: Sheet, row: int, name: str, shown: Cell, inputs: Inputs) -> None:
    """A setting may be left blank or spelt out where both mean the same."""
    settings, text = inputs.settings, _as_text(shown)
    same = {getattr(settings, name)}
    if name == "rules" and settings.rules != "in_force":
        same = {"", "papers"}
    elif name == "shortage_pricing" and not settings.overrides_rules:
        same = {"", settings.rule_set.shortage_pricing}
    if name not in _LABELS and text not in same:
        sheet.compare(row, 1, text, Due(getattr(settings, name)), name)


def _as_text(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else "" if cell in (None, _NOT_SET) else str(cell)


def check_inputs(review: Review, written: Written, truth: Truth) -> None:
    """The inputs that a report carries are what a reader would clear again, so they must be the case's."""
    if truth.view is None:
        why = f"{NO_OFFERS} The digest covers them, so the inputs are taken as they stand."
        review.sheet("about", DIGEST).aside("The digest, and the input sheets", why)
        review.log.skip("", DIGEST, why, whole=True)
        return
    frames = {} if written.is_own_case else truth.view.input_tables
    for spec in (spec for spec in TABLES if spec.name in frames):
        sheet, true = review.sheet(INPUT_PREFIX + spec.name, DIGEST), frames[spec.name]
        if (grid := written.grids.get(sheet.name)) is None:
            if len(true):
                sheet.gap("The whole sheet", "It is missing from the report.")
        elif spec.name == "settings":
            for number, name, value in frame_of(grid).reindex(columns=["setting", "value"]).itertuples():
                if name in asdict(truth.inputs.settings):
                    _compare_setting(sheet, number, name, value, truth.inputs)
        else:
            later = [c.name for c in spec.columns if c.added_later and c.name not in frame_of(grid)]
            check_table(sheet, grid, true.drop(columns=later), {})


def _check_warnings(sheet: Sheet, rows: Sequence[NumberedRow], truth: Truth) -> None:
    """Warnings about the files that were first read cannot be made again. Those about the outcome can."""
    shown = {number: sentence_in(row) or "" for number, row in rows}
    if truth.view is None:
        if shown:
            sheet.needs_offers("The warnings", "They are held only against the summary's.")
        return
    true = truth.view.warnings
    on_outcome = {notice.text for notice in truth.view.outcome.notices}.intersection(true)
    absent = [text for text in true if text in on_outcome and text not in shown.values()]
    others = []
    for number, text in shown.items():
        if text not in true and not sheet.sentence(number, 0, text, absent or on_outcome):
            others.append(number)
    on_seasons = {notice.text for pair in truth.view.outcome for notice in season_notices(*pair)}
    if len(shown) <= _ON_ABOUT and not sheet.review.found_any:
        for text in filter(on_seasons.__contains__, absent):
            sheet.wrong("The sheet about", f'lacks the warning "{text}"')
    for number in others:
        if any(shown[number].startswith(f"In {season}, ") for season in truth.seasons):
            sheet.gap(f"The warning in row {number}", "The case does not give it.")
        else:
            sheet.aside(f"The warning in row {number}", "It is about the files that were read, and not the outcome.")


def _check_first_warnings(sheet: Sheet, rows: Sequence[NumberedRow], on_about: Sequence[NumberedRow]) -> None:
    warnings = [sentence_in(row) or "" for _, row in on_about]
    due = warnings[:_ON_SUMMARY]
    if _ON_SUMMARY < len(warnings) <= _ON_ABOUT:
        due.append(f"{len(warnings) - _ON_SUMMARY:,} more are on the about sheet.")
    shown = [(number, text) for number, row in rows if not (text := sentence_in(row) or "?").startswith("None")]
    for (number, text), true in zip(shown, due, strict=False):
        sheet.compare(number, 0, text, Due(true), "a warning, as the about sheet has it")
    if len(shown) != len(due) and len(warnings) <= _ON_ABOUT:
        sheet.wrong("The sheet summary", "does not have the warnings of the about sheet")
