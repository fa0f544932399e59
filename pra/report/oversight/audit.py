"""The words of an audit. A changed input, a changed figure and a broken rule are three verdicts."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from pra.lp import SOLVERS
from pra.oversight.audit.arithmetic.claim import NOISE, Tolerances
from pra.oversight.audit.arithmetic.findings import (
    BROKEN_RULE,
    CHANGED_FIGURE,
    CHANGED_INPUT,
    OFF_CURVE,
    Finding,
    explaining,
)
from pra.oversight.audit.arithmetic.shares import MOST_ADDER_PCT
from pra.oversight.audit.columns import TABLES
from pra.oversight.audit.rules import USUAL_MW_TOLERANCE, USUAL_PRICE_TOLERANCE
from pra.oversight.audit.verdict import Subject, Verdict
from pra.report.document.model import Block, Column, Document, Heading, Table, Text
from pra.report.document.rounding import counted, dollars, joined
from pra.report.document.units import ROUNDED_USD
from pra.report.marking import Secrets
from pra.report.oversight.audit_charts import audit_chart
from pra.report.oversight.review import Review
from pra.tables.results import COUNT, USD
from pra.tables.run import Run
from pra.tables.spelling import printable
from pra.tables.words import mw, usd

CHECKS = {
    "balance": "Balance of MW",
    "limit": "Export and transfer limits",
    "obligation": "Shares of Final PRMR",
    "price_separation": "Prices between zones",
    "demand_curve": "Prices on the curves",
    "price_cap": "Price caps",
    "shortage_price": "Shortage prices",
    "award": "Awards",
    "merit_order": "Merit order",
    "ledger": "Ledger",
    "reclear": "Second solver",
    "printed_pages": "Printed pages",
    "result_tables": "Result tables",
    "digest": "Inputs and digest",
    "frap_limit": "FRAP limits",
    "lcr": "Derived LCRs",
    "links": "Linked offers",
    "posted_totals": "Posted rows against each other",
    "surplus": "Most surplus",
}
_NOUNS = {
    Subject.POSTING: "posting",
    Subject.CLAIMED_TABLES: "outcome",
    Subject.RESULT_TABLES: "outcome",
    Subject.REPORT: "report",
    Subject.STATEMENT: "statement",
    Subject.EXHIBIT: "exhibit",
    Subject.WORKPAPERS: "workbook",
    Subject.ANSWER: "document",
}
_TYPED = (Subject.POSTING, Subject.CLAIMED_TABLES, Subject.RESULT_TABLES)
"""These are judged by the rules. The rest were written by pra, so a figure that differs was changed."""
_FINDINGS_ON_THE_FIRST_PAGE = 4
_MOST_FINDINGS = 16
_MOST_ROWS = 8
_MOST_UNCHECKED = 12
_MOST_DOUBTS = 2
_MOST_PARTS_LEFT_OUT = 5
_LONGEST_MESSAGE = 260
_QUOTES_SECRETS = "Its findings quote figures of a case whose inputs are not public."


def audit_answer(verdict: Verdict, sources: Sequence[Path], run: Run, checksum: str = "") -> Review:
    """`checksum` is the SHA-256 of what was audited, if that is one file."""
    tolerances = verdict.claims[0].tolerances if verdict.claims else None
    facts = {"Second solver": SOLVERS[verdict.second_solver] if verdict.second_solver else "not run"}
    if tolerances is not None:
        facts = {
            "Price tolerance ($/MW-day)": f"{_given(tolerances.price):g}",
            "MW tolerance": f"{_given(tolerances.mw):g}",
            **facts,
            "Curve tolerance (MW)": f"{_given(max(tolerances.mw, tolerances.curve_mw)):g}",
        }
    findings = _most_telling_first(verdict)
    audited = [Text(f"The file that was audited has this checksum (SHA-256): {checksum}", "note")] if checksum else []
    return Review(
        document=replace(_document(verdict, findings), sources=audited),
        to_hand_on=replace(_document(verdict, list(map(_without_offers, findings))), sources=audited),
        reveals=[_QUOTES_SECRETS] if findings and Secrets.of([verdict.inputs]).exist else [],
        tables=verdict.tables,
        declared=TABLES,
        cases=[verdict.inputs],
        facts=facts,
        run=run,
        other_sources=sources,
    )


def _document(verdict: Verdict, findings: Sequence[Finding]) -> Document:
    noun = _NOUNS[verdict.subject]
    question = "follow the rules" if verdict.subject in _TYPED else "show what its inputs give"
    first = findings[:_FINDINGS_ON_THE_FIRST_PAGE]
    details: list[Block] = []
    if rest := findings[len(first) :]:
        details.append(_findings_table("The other findings", rest).first(_MOST_FINDINGS - len(first)))
    details += _gains(verdict)
    if findings:
        details.append(_checks_table(verdict))
    return Document(
        title=f"Does this {noun} {question}?",
        answer=list(_verdict(verdict, findings)),
        cautions=list(_cautions(verdict)),
        chart=audit_chart(verdict, findings),
        table=_findings_table("Findings", first, more=len(rest)) if findings else _checks_table(verdict, reasons=False),
        details=[*details, *_left_unchecked(verdict, with_reasons=not findings), *_notes(verdict)],
        assumed=list(_assumptions(verdict)),
        warnings=[*verdict.inputs.warnings, *verdict.warnings],
    )


def _most_telling_first(verdict: Verdict) -> list[Finding]:
    """The kind that the verdict names leads, and within a kind the most money does."""
    if verdict.subject == Subject.POSTING:  # a table that contradicts itself is no evidence of how the auction ran
        kinds = [CHANGED_FIGURE, BROKEN_RULE, OFF_CURVE, CHANGED_INPUT]
    elif verdict.subject in _TYPED:
        kinds = [BROKEN_RULE, CHANGED_FIGURE, OFF_CURVE, CHANGED_INPUT]
    else:
        kinds = [CHANGED_INPUT, CHANGED_FIGURE, BROKEN_RULE, OFF_CURVE]
    return sorted(verdict.log.findings, key=lambda f: (kinds.index(f.kind), -np.nan_to_num(f.at_stake_usd)))


def _without_offers(finding: Finding) -> Finding:
    if not finding.shows_offers:
        return finding
    message = f"{CHECKS[finding.check]}: a finding that shows a party's offers. The full workbook has it."
    return replace(finding, subject="An offer", message=message, at_stake_usd=math.nan)


def _verdict(verdict: Verdict, findings: Sequence[Finding]) -> Iterator[str]:
    noun = _NOUNS[verdict.subject]
    if not findings:
        yield f"No finding: the {noun} passes every check that could be run."
        yield _scope(verdict)
        return
    kind = findings[0].kind
    own = [finding for finding in findings if finding.kind == kind]
    others = [finding for finding in findings if finding.kind != kind]
    count = counted(len(own), "finding")
    if kind == CHANGED_INPUT:
        yield f"An input was changed after clearing, or this {noun} is of another case: {count}."
        if others:
            yield f"With these inputs, its results differ in {counted(len(others), 'more place')}."
        return
    if kind == CHANGED_FIGURE and verdict.subject == Subject.POSTING:
        yield f"A figure was changed or mistyped, since the posting's rows contradict each other: {count}."
    elif kind == CHANGED_FIGURE:
        yield f"A figure was changed after this {noun} was written, since its inputs give another: {count}."
    elif kind == OFF_CURVE and verdict.inputs.settings.demand != "vertical":
        yield from _off_the_curves(verdict, own)
        return
    else:
        own = [f for f in findings if f.kind != CHANGED_FIGURE and not verdict.could_be_misread(f)]
        others = [finding for finding in findings if finding not in own]
        yield f"The {noun} does not follow the rules: {counted(len(own), 'finding')}."
    if stake := _stake(verdict, [f for f in findings if not verdict.could_be_misread(f)]):
        yield stake
    if besides := " ".join(_besides(verdict, others)):
        yield besides


def _off_the_curves(verdict: Verdict, findings: Sequence[Finding]) -> Iterator[str]:
    off_mw = explaining(np.max([finding.off_mw for finding in findings]))
    prices = counted(len(findings), "price")
    if all(map(verdict.could_be_misread, findings)):
        distance = f"by at most {off_mw:,.2f} MW" if math.isfinite(off_mw) else "by no more than a chart can show"
        yield (
            f"Error in reading the demand curves off a chart would explain every finding. The curves miss {prices} "
            f"{distance}, and every other check that could be run passes."
        )
        if math.isfinite(off_mw):
            yield (
                f"If your curves are no better than that, the {_NOUNS[verdict.subject]} passes with a curve tolerance "
                f"of {math.ceil(off_mw):,} MW, which loosens no other check."
            )
        return
    yield (
        f"The demand curves miss {prices}, by more than reading them off a chart would explain. Either the curves "
        f"that were entered are not the auction's, or the {_NOUNS[verdict.subject]} does not follow the rules."
    )
    if stake := _stake(verdict, findings):
        yield stake


def _stake(verdict: Verdict, findings: Sequence[Finding]) -> str:
    sentences = []
    largest_usd = max((f.at_stake_usd for f in findings if f.at_stake_usd > 0), default=0.0)
    if largest_usd:
        sentences.append(f"The largest puts at least {dollars(largest_usd)} at stake.")
    on_load = [finding for finding in findings if abs(finding.load_effect_usd) > 0]
    if on_load:
        most = max(on_load, key=lambda finding: abs(finding.load_effect_usd))
        place = most.subject[0].lower() + most.subject[1:] if most.subject.startswith("The ") else most.subject
        figure = place if most.unit == "MW" or place != most.subject else f"the price of {place}"
        when = "over the year" if most.season == "year" else f"in {most.season}"
        direction = "more" if most.load_effect_usd > 0 else "less"
        sentences.append(
            f"With {figure} as expected, its load would pay {dollars(abs(most.load_effect_usd))} {direction} {when}."
        )
    lost_usd = verdict.tables["surplus"]["lost_usd"].sum()
    if lost_usd >= 1:
        sentences.append(f"Beside the second solver's outcome, the surplus lost is {dollars(lost_usd)}.")
    return printable(" ".join(sentences))


def _besides(verdict: Verdict, others: Sequence[Finding]) -> Iterator[str]:
    misread = [finding for finding in others if verdict.could_be_misread(finding)]
    changed = [finding for finding in others if finding.kind == CHANGED_FIGURE]
    if broken := len(others) - len(misread) - len(changed):
        yield f"As they stand, the figures also fail the checks of the rules in {counted(broken, 'place')}."
    if changed:
        yield f"Its own figures also contradict each other in {counted(len(changed), 'place')}."
    if misread and verdict.subject in _TYPED:
        yield f"Error in reading the curves off a chart would explain {counted(len(misread), 'more finding')}."


def _scope(verdict: Verdict) -> str:
    """What a pass covers."""
    has_offers = verdict.second_solver is not None
    match verdict.subject:
        case Subject.POSTING:
            return "Its figures fit the rules and each other. That does not show that the right offers cleared."
        case Subject.CLAIMED_TABLES:
            return "Only its prices, cleared MW, Final PRMR and ledger were read, and no other figure."
        case Subject.RESULT_TABLES:
            return "Its tables were held against the rules and against the case."
        case Subject.REPORT if not has_offers:
            return "With no offers, its sheets could only be held against the rules and each other."
    return "Every figure that it prints is what its inputs give, but for what is listed as not checked."


def _cautions(verdict: Verdict) -> Iterator[str]:
    doubts = verdict.log.doubts
    yield from map(printable, doubts[:_MOST_DOUBTS])
    if more := doubts[_MOST_DOUBTS:]:
        yield f"The table of checks has {counted(len(more), 'more such gap')}."
    if verdict.excused:
        yield _excused(verdict)
    if verdict.inputs.settings.demand == "vertical" and any(not claim.has_offers for claim in verdict.claims):
        yield (
            "The level of a price was not tested, except in a shortage. Under vertical demand an offer sets it, and "
            "there are no offers here, so any price up to the cap would pass."
        )
    if verdict.claims and verdict.subject in _TYPED:
        tolerances = verdict.claims[0].tolerances
        if _given(tolerances.price) > USUAL_PRICE_TOLERANCE or _given(tolerances.mw) > USUAL_MW_TOLERANCE:
            yield (
                f"Any price may be off by {usd(tolerances.price)} and any quantity by {mw(tolerances.mw)} and still "
                "pass. To allow only for curves that were read off a chart, give a curve tolerance instead."
            )
    if left_out := [f"{part[0].lower()}{part[1:]} ({sheet})" for sheet, part in verdict.log.left_out]:
        yield printable(f"Not checked: {joined(left_out, _MOST_PARTS_LEFT_OUT)}.")
    if verdict.subject == Subject.ANSWER:
        yield "The answer was worked out again by pra's own code, so the separate checks of the rules were not run."
        return
    checks = verdict.tables["checks"]
    for status in ("not run", "partly run"):
        if names := [_in_a_sentence(check) for check in checks.loc[checks["status"] == status, "check"]]:
            yield f"{status.capitalize()}: {joined(names, most=len(CHECKS))}."
    if verdict.second_solver and any(text.startswith("CBC cannot run") for text in verdict.warnings):
        yield f"CBC cannot run on this computer, so the second solver is {SOLVERS[verdict.second_solver]}."


def _excused(verdict: Verdict) -> str:
    """A tolerance that is wide enough for a steep curve can hide a great deal on a flat one."""
    sentence = f"The tolerance for the curves excuses {counted(len(verdict.excused), 'price')}."
    beyond = [finding for finding in verdict.excused if not verdict.could_be_misread(finding)]
    if not beyond:
        return f"{sentence} No gap is more than reading a chart would explain."
    most = max(beyond, key=lambda finding: abs(finding.load_effect_usd))
    return printable(
        f"{sentence} Reading a chart would not explain {len(beyond):,}. In {most.season}, {most.subject} has "
        f"{usd(most.claimed)} where its curve gives {usd(most.expected)}, which is worth "
        f"{dollars(abs(most.load_effect_usd))} to load."
    )


def _in_a_sentence(check: str) -> str:
    name = CHECKS[check]
    return name if name[1].isupper() else name[0].lower() + name[1:]


def _findings_table(title: str, findings: Sequence[Finding], more: int = 0) -> Table:
    columns = [Column("Season"), Column("At stake", USD, decimals=2), Column("Finding")]
    if all(not finding.at_stake_usd < 100 for finding in findings):
        columns[1] = Column("At stake", ROUNDED_USD)
    rows = [(f.season, f.at_stake_usd, _shortened(printable(f.message))) for f in findings]
    notes = [f"There {'is' if more == 1 else 'are'} {more:,} more."] if more else []
    if len(findings) > 1 and any(finding.at_stake_usd > 0 for finding in findings):
        notes.append("Findings can overlap, so their dollars do not add up.")
    return Table(title, columns, rows, notes)


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_MESSAGE else f"{text[:_LONGEST_MESSAGE].rstrip()}..."


def _checks_table(verdict: Verdict, reasons: bool = True) -> Table:
    checks = verdict.tables["checks"].to_dict("records")
    if not reasons:
        by_status: dict[str, list[str]] = {}
        for row in checks:
            by_status.setdefault(row["status"].capitalize(), []).append(_in_a_sentence(row["check"]))
        rows = [(status, len(names), joined(names, most=len(CHECKS))) for status, names in by_status.items()]
        return Table("The checks", [Column("Result"), Column("Checks", COUNT), Column("Which")], rows)
    return Table(
        "The checks",
        [Column("Check"), Column("Result"), Column("Findings", COUNT), Column("What it left out")],
        [(CHECKS[r["check"]], r["status"], r["findings"] or math.nan, _shortened(r["reason"])) for r in checks],
    )


def _gains(verdict: Verdict) -> list[Block]:
    if not any(finding.kind == BROKEN_RULE for finding in verdict.log.findings):
        return []
    columns = {"party": Column("Party"), "gain_usd": Column("Gain", ROUNDED_USD, signed=True)}
    title = "Who gains, beside the second solver's outcome"
    return [Table.of(title, verdict.tables["parties"], columns).first(_MOST_ROWS)]


def _left_unchecked(verdict: Verdict, with_reasons: bool) -> list[Block]:
    lines = []
    if with_reasons and verdict.subject != Subject.ANSWER:
        for row in verdict.tables["checks"].to_dict("records"):
            if row["reason"]:
                lines.append(_shortened(f"{CHECKS[row['check']]}: {row['reason']}"))
    for sheet, part, reason in verdict.unchecked[:_MOST_UNCHECKED]:
        lines.append(_shortened(printable(f"Not checked ({sheet}): {part}. {reason}")))
    if more := verdict.unchecked[_MOST_UNCHECKED:]:
        lines.append(f"The full workbook lists {len(more):,} more.")
    return [Heading("What was not checked"), *lines] if lines else []


def _notes(verdict: Verdict) -> list[Block]:
    columns = {"season": Column("Season"), "subject": Column("Place"), "message": Column("Note")}
    return [Table.of("What is valid, but may be unexpected", verdict.tables["notes"], columns).first(_MOST_ROWS)]


def _assumptions(verdict: Verdict) -> Iterator[str]:
    if not verdict.claims:
        return
    if verdict.subject == Subject.POSTING:
        yield "Nothing was fitted."
    if verdict.subject in _TYPED:
        yield _tolerances(verdict.claims[0].tolerances)
    elif verdict.subject != Subject.REPORT:
        yield "It does not hold every zone's MW, so the rules were checked on the outcome that its case gives."
    if any(claim.most_opt_out_mw and not (claim.has_lses or claim.has_offers) for claim in verdict.claims):
        yield f"Load that opts out is assumed to hold from its Initial PRMR to {MOST_ADDER_PCT:g}% more."
    if verdict.allowances:
        most = max(verdict.allowances, key=lambda line: line.could_hide_usd)
        yield (
            f"The largest error that could still hide in an amount of the ledger is {usd(most.could_hide_usd)}, "
            "if the claimed prices and MW are right to their digits."
        )


def _tolerances(tolerances: Tolerances) -> str:
    sentence = f"Prices are checked to {usd(tolerances.price)} and quantities to {mw(tolerances.mw)}."
    if not tolerances.doubts_curves:
        return sentence
    price = usd(max(tolerances.price, tolerances.curve_price))
    return (
        f"{sentence} The demand curves alone may be off by {mw(max(tolerances.mw, tolerances.curve_mw))} and {price}."
    )


def _given(tolerance: float) -> float:
    """As the user gave it, without the allowance for noise."""
    return round(tolerance - NOISE, 9)
