"""Marking follows content: what in a case is a party's own, and whether a document shows it."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from pra.auction.case.inputs import Inputs
from pra.auction.outcome.figures import AuctionFigures
from pra.posting.own_data import has_own_totals, is_fitted, own_lses, own_part_was_changed
from pra.report.document.model import CONFIDENTIAL, PUBLIC, Document
from pra.report.document.rounding import counted
from pra.tables.spelling import listed

_OWN_TABLES = ("unit_costs", "candidate_units", "contracts", "hedges", "reference_levels", "planned_outages")
"""No posting gives these, so each row is a party's own."""
_RETIREMENT = ": Retire "
"""In the name of a retirement that was saved as a case."""
_NAME_COLUMNS = ("resource", "participant", "lse", "seller", "buyer")


@dataclass(frozen=True)
class Secrets:
    """An input is public if MISO posts it, or if `pra build` assumed it. All else is some party's own."""

    names: Collection[str]
    """The parties and the resources that have data of their own."""
    sellers: Mapping[str, str]
    """The owner of each resource whose offers are its own."""
    marked: bool
    """Whether a case says that it is confidential."""
    offer_files: Collection[str]
    """How messages name the tables that hold such offers."""

    @classmethod
    def of(cls, cases: Sequence[Inputs]) -> "Secrets":
        names: set[str] = set()
        sellers: dict[str, str] = {}
        offer_files = set()
        for case in cases:
            offers = case.tables["offers"]
            own = offers["price_is_assumed"] != "yes"
            owners = {r: p or r for r, p in zip(offers["resource"][own], offers["participant"][own], strict=True)}
            names.update(owners, owners.values(), own_lses(case))
            for table in (case.tables[name] for name in _OWN_TABLES):
                names.update(*(table[column] for column in _NAME_COLUMNS if column in table.columns))
            if owners and not is_fitted(case):  # in a fitted case, they are the user's own
                sellers |= owners
                offer_files.add(offers.source)
        return cls(names - {""}, sellers, any(case.settings.confidential for case in cases), offer_files)

    @property
    def exist(self) -> bool:
        return bool(self.names) or self.marked

    def named_in(self, document: Document) -> list[str]:
        """A sentence for the title, and one for the rest, if they name a party or a unit with data of its own."""
        in_title = mentioned(self.names, f"{document.title}\n{document.subtitle}")
        elsewhere = [name for name in mentioned(self.names, "\n".join(document.texts())) if name not in in_title]
        found = [f"Its title names {listed(in_title)}."] if in_title else []
        if self.marked:
            found.append("The setting confidential of its case is yes.")
        if elsewhere:
            found.append(f"It names {listed(elsewhere)}, whose figures are not public.")
        return found

    def without_others_offers(self, document: Document, parties: Collection[str]) -> Document:
        """A warning about the inputs can quote any cell, so one that may quote another's offer is only counted."""
        others = [resource for resource, owner in self.sellers.items() if owner not in parties]
        if not others:
            return document
        files = tuple(self.offer_files)
        kept = [text for text in document.warnings if not text.startswith(files) and not mentioned(others, text)]
        if withheld := len(document.warnings) - len(kept):
            kept.append(
                f"The full workbook has {counted(withheld, 'more warning')} about offers, which are not public."
            )
        return replace(document, warnings=kept)


def auction_mark(figures: AuctionFigures) -> str:
    """A statement is always one party's. A full report holds the case, and is public only if all of that is."""
    if figures.public:
        return CONFIDENTIAL if auction_giveaways(figures.inputs) else PUBLIC
    return PUBLIC if figures.whole and not Secrets.of([figures.inputs]).exist else CONFIDENTIAL


def auction_giveaways(case: Inputs) -> list[str]:
    """Why the public pages of a case give a party away, although they show no offer."""
    secrets = Secrets.of([case])
    in_title = mentioned(secrets.names, case.settings.name)
    giveaways = [f"Its title names {listed(in_title)}."] if in_title else []
    if secrets.exist and _RETIREMENT in case.settings.name and not in_title and not has_own_totals(case):
        giveaways.append("Its title names a retired unit, whose MW are the difference from the base case's.")
    if own_part_was_changed(case):
        giveaways.append("A zone's total differs from the posted one by your own MW, so a reader can work those out.")
    elif case.settings.confidential:
        giveaways.append(
            "The case's setting confidential is yes. A what-if sets it when it changes the offers or the load of few "
            "parties, which a reader could work out from the base case's zonal totals."
        )
    return giveaways


def changes_giveaways(exposed: Sequence[str]) -> list[str]:
    if not exposed:
        return []
    return [f"Only the offers or the load of {listed(exposed)} change, so a reader can work those figures out."]


def scenario_giveaways(scenarios: pd.DataFrame) -> list[str]:
    """A row that a scenario adds for a party is that party's own, even where the case is public."""
    added = scenarios[scenarios["operation"] == "new"]
    columns = [column for column in _NAME_COLUMNS if column in added]
    names = dict.fromkeys(name for name in added[columns].to_numpy().ravel() if isinstance(name, str))
    return [f"A scenario adds figures for {listed(names)}."] if names else []


def marked_confidential(giveaways: Sequence[str]) -> list[str]:
    """A warning for whoever files a document."""
    return [f"The file is marked Confidential. {' '.join(giveaways)}"] if giveaways else []


def missing_labels(docket: str, exhibit: str) -> list[str]:
    return [
        f"The exhibit has no {name} number. To print one on every page, add {name} to the case's settings."
        for name, number in (("docket", docket), ("exhibit", exhibit))
        if not number
    ]


def mentioned(names: Collection[str], text: str) -> list[str]:
    """The names that stand in a text as whole words. A name of one letter or digit needs its quotation marks.

    >>> mentioned({"River coal", "Ridge", "A", "B"}, "A plan: retire river coal and 'B' in Ridgefield")
    ['B', 'River coal']
    """
    folded = text.casefold()
    found = []
    for name in sorted(names):
        if len(name) == 1:
            if f"'{name}'" in text:
                found.append(name)
        elif name.casefold() in folded and re.search(rf"(?<!\w){re.escape(name.casefold())}(?!\w)", folded):
            found.append(name)
    return found
