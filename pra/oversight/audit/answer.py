"""Audit the workbook or the exhibit of any command but `pra clear`, against the same answer worked out again."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial

from pra.auction.case.inputs import Inputs
from pra.oversight.audit.arithmetic.findings import RULES
from pra.oversight.audit.report.about import ABOUT, EXHIBIT, OF_THE_RUN, About, states_an_input
from pra.oversight.audit.report.cells import DIGEST, PAGES, TABLES, Review
from pra.oversight.audit.report.charts import check_charts
from pra.oversight.audit.report.pages import PageRules
from pra.oversight.audit.report.review import BookRules, check_digests, compare_workbooks, is_input
from pra.oversight.audit.report.workbook import Workbook
from pra.oversight.audit.verdict import Subject, Verdict

_ODD_CENTS_USD = 0.05
"""An assumption: how far the cents that another computer tips can add up in one amount.

An answer does not hold the prices and MW of every auction behind it, so this cannot be measured as it is for a report.
"""


def audit_answer(
    about: About, true: Workbook, cases: Sequence[Inputs], undecided: Collection[str], is_own_case: bool
) -> Verdict:
    """`undecided` are the lines of the true pages that the inputs do not decide, such as warnings about their files."""
    filed = about.book
    verdict = Verdict(subject=Subject.ANSWER, inputs=cases[0], claims=[])
    for check in RULES.keys() - {PAGES, TABLES, DIGEST}:
        why = "The answer was worked out again by pra's own code. To check the rules apart, audit a report of its case."
        verdict.log.skip("", check, why, whole=True)
    review = Review(verdict.log, verdict.unchecked, odd_cents_usd=_ODD_CENTS_USD)
    check_digests(review, filed, EXHIBIT if EXHIBIT in filed else ABOUT, list(dict.fromkeys(c.digest for c in cases)))
    pages = PageRules(same_words=about.is_this_version, optional=undecided, quotes_files=True)
    settings = [case.settings for case in cases]
    rules = BookRules(
        pages=pages,
        by_sheet={
            ABOUT: replace(pages, optional=[*undecided, *OF_THE_RUN], is_input=partial(states_an_input, settings))
        },
        taken_as_given=[name for name in filed.sheets if is_input(name) and (is_own_case or name.endswith("settings"))],
    )
    compare_workbooks(review, filed, true, rules)
    check_charts(review.sheet("charts", PAGES), filed, true)
    review.close()
    return verdict
