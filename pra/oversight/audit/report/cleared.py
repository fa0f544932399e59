"""Check all that pra wrote of a cleared auction: a report in any form, its exhibit or its workpapers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from pra.auction.case.settings import Settings
from pra.auction.outcome.disclosure import Disclosure
from pra.auction.outcome.figures import AuctionFigures
from pra.auction.outcome.folding import Folds
from pra.oversight.audit.arithmetic.claim import Claim
from pra.oversight.audit.report.about import ABOUT, EXHIBIT, INPUT_SETTINGS, OF_THE_RUN, About, states_an_input
from pra.oversight.audit.report.cells import DIGEST, PAGES, Due, Review
from pra.oversight.audit.report.charts import CROSSINGS, check_charts, check_crossings, crossing_titles
from pra.oversight.audit.report.pages import PageRules, lines_of
from pra.oversight.audit.report.public import folds_of
from pra.oversight.audit.report.review import BookRules, check_digests, compare_workbooks, is_input
from pra.oversight.audit.report.tables import TrueTable, unit_of
from pra.oversight.audit.report.workbook import Workbook
from pra.oversight.audit.rules import NO_OFFERS
from pra.oversight.audit.verdict import Subject
from pra.tables.results import MW, PRICE, USD

WriteAgain = Callable[[Subject, AuctionFigures, Disclosure | None], Workbook]
"""Writes one form of workbook from some figures, and the outcome behind them if the case has offers.

That is a matter of words and layout, so the caller brings it.
"""

_PRICED_MW = ("Cleared (MW)", "Committed", "Final PRMR")
"""The rows and columns of a page whose MW are paid their zone's price."""
_MOST_DIGIT_NOISE = 1e-8
"""Prices and MW that differ by more than this are not the same figure with other last digits."""
_CENT = 0.01


@dataclass(frozen=True)
class AsFiled(Disclosure):
    """An outcome with a report's own warnings and folds. Its pages repeat those, and its inputs do not decide them."""

    about: About | None = None

    @property
    def warnings(self) -> list[str]:
        return self.about.warnings if self.about and ABOUT in self.about.book else super().warnings

    @cached_property
    def folds(self) -> Folds:
        if self.about and self.public and "zonal_results" in self.about.book:
            return folds_of(self.about.book, self.outcome.inputs)
        return Disclosure(self.outcome, self.party, self.public).folds


@dataclass(frozen=True, kw_only=True)
class Cleared:
    """A filed workbook, and the audit's own figures for it."""

    subject: Subject
    about: About
    figures: AuctionFigures
    view: Disclosure | None
    """None if the case has no offers."""
    claims: Sequence[Claim]
    is_own_case: bool

    def check(self, review: Review, write_again: WriteAgain) -> None:
        filed = self.about.book
        true = write_again(self.subject, self.figures, self.view)
        review.doubt_usd = self._doubt_usd(true)
        if self.view is None:
            why = f"{NO_OFFERS} The digest covers them, so the inputs are taken as they stand."
            review.sheet(ABOUT, DIGEST).aside("The digest, and the input sheets", why)
            review.log.applied.add(DIGEST)
            review.log.skip("", DIGEST, why, whole=True)
        else:
            check_digests(
                review, filed, EXHIBIT if self.subject == Subject.EXHIBIT else ABOUT, [self.figures.inputs.digest]
            )
            self.about.check_stored_settings(review, self.figures.inputs.settings)
        if self.subject != Subject.EXHIBIT:
            of_the_case = Disclosure(self.view.outcome, self.view.party, self.view.public) if self.view else None
            self.about.check_warnings(review, of_the_case)
            review.sheet(ABOUT, PAGES).aside("The version, the solver and the duality gap", "They describe the run.")
        compare_workbooks(review, filed, true, self._rules(true))
        is_as_written = CROSSINGS in filed and CROSSINGS in true and filed.has_the_same(true, CROSSINGS)
        if CROSSINGS in filed and self.subject == Subject.REPORT and not is_as_written:
            check_crossings(review.sheet(CROSSINGS, PAGES), filed, true, self.figures, self.claims)
        titles = crossing_titles(self.figures) if "subregions" in self.figures.tables else []
        check_charts(review.sheet("charts", PAGES), filed, true, titles)
        review.close()

    def _rules(self, true: Workbook) -> BookRules:
        filed = self.about.book
        settings = self.figures.inputs.settings
        pages = PageRules(
            same_words=self.view is not None and self.about.is_this_version,
            worth=partial(_with_worth, self.figures),
        )
        input_sheets = [name for name in filed.sheets if is_input(name)]
        return BookRules(
            is_older=self.about.is_older,
            pages=pages,
            by_sheet={
                ABOUT: replace(pages, optional=OF_THE_RUN, is_input=partial(states_an_input, [settings])),
                EXHIBIT: replace(pages, optional=_docket_lines(true, settings)),
                "checks": replace(pages, earlier_rows=self._checks_of_0_1(), needs_every_row=pages.same_words),
            },
            taken_as_given=input_sheets if self.is_own_case or self.view is None else [INPUT_SETTINGS],
            checked_apart=[CROSSINGS, "charts"] if self.view is None else [CROSSINGS],
        )

    def _checks_of_0_1(self) -> dict[str, float]:
        ledger = self.figures.tables.get("settlement")
        net_usd = 0.0 if ledger is None else round(float(ledger["amount_usd"].sum()), 2)
        return {
            "The ledger gives the parties' net amounts": net_usd,
            "The ledger gives the parties' yearly totals": 0.0,  # for an item that the ledger does not have
            "Ledger lines that are not MW x rate x days": 0.0,
        }

    def _doubt_usd(self, true: Workbook) -> float:
        """How far an amount may be from the audit's through rounding alone.

        On another computer, a price or a MW may have other last digits. Over millions of MW-days, that can tip an
        amount to the next cent, and each such cent goes on into the pools and the totals. With the same last digits,
        every cent must agree.
        """
        off = _other_digits(self.about.book, true)
        if self.view is None or not any(off.values()):
            return 0.0
        outcome = self.view.outcome
        doubt_usd = 0.0
        for (season, _), ledger in zip(outcome, outcome.ledgers, strict=True):
            days = season.solved.auction.days
            noise_usd = days * (off[PRICE] * season.solved.cleared_mw.sum() + off[MW] * season.acp.sum())
            mw = np.array([line.mw for line in ledger])
            price = np.array([line.price for line in ledger])
            from_a_half_usd = np.abs(np.abs(mw * price * days) % _CENT - _CENT / 2)
            tipped = from_a_half_usd <= days * (off[PRICE] * np.abs(mw) + off[MW] * np.abs(price))
            doubt_usd += noise_usd + _CENT * (1 + np.count_nonzero(tipped))
        return float(doubt_usd)


def _docket_lines(true: Workbook, settings: Settings) -> list[str]:
    """An exhibit opens with its docket and its number, which a copy of the case need not have."""
    return [line.label for line in lines_of(true.grid(EXHIBIT))[:1]] if settings.docket or settings.exhibit else []


def _other_digits(filed: Workbook, true: Workbook) -> dict[str, float]:
    """The most that the workbook's prices and its MW differ from the audit's, where that is only noise."""
    off = {PRICE: 0.0, MW: 0.0}
    for name in ("zones", "obligations", "awards"):
        if name not in filed or name not in true or filed.has_the_same(true, name):
            continue
        table = TrueTable.of(true.grid(name))
        parts = table.parts_of(filed.grid(name))
        for column, at in parts.columns.items():
            shown = sorted(cell for row in parts.rows.values() if isinstance(cell := row.get(at), float))
            due = sorted(value for value in table.values(column) if isinstance(value, float))
            if unit_of(column) in off and len(shown) == len(due):
                gaps = np.abs(np.subtract(shown, due))
                off[unit_of(column)] = max(off[unit_of(column)], gaps[gaps <= _MOST_DIGIT_NOISE].max(initial=0.0))
    return off


def _with_worth(figures: AuctionFigures, due: Due, labels: Sequence[str]) -> Due:
    """A wrong price is worth its zone's MW, and wrong MW are worth their zone's price."""
    auction = next((auction for auction in figures.inputs.auctions if auction.season in labels), None)
    zones = figures.tables["zones"]
    named = zones[zones["zone"].isin(labels)]
    if due.unit == PRICE and not len(named) and "Price" not in labels:
        due = replace(due, unit=USD)
    if auction is None:
        return due
    rows = figures.rows("zones", auction.season)
    own = rows[rows["zone"].isin(labels)]
    due = replace(due, season=auction.season)
    if due.unit == PRICE and len(own) and "cleared_mw" in own:
        return replace(due, usd_for_each=own[["final_prmr_mw", "cleared_mw"]].to_numpy().max() * auction.days)
    if not due.unit and any(label in _PRICED_MW for label in labels):
        return replace(due, unit=MW, usd_for_each=(own if len(own) else rows)["acp"].min() * auction.days)
    return due
