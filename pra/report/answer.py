"""The answer to a planner's or a regulator's question: a document, the tables behind it, and how it was run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import pandas as pd

from pra.auction.case.inputs import Inputs
from pra.report.document.charts import Chart
from pra.report.document.model import CONFIDENTIAL, PUBLIC, Document, Text
from pra.report.marking import Secrets, marked_confidential
from pra.report.provenance import with_provenance
from pra.tables.results import ResultTable
from pra.tables.run import Run


@dataclass(frozen=True, kw_only=True)
class Answer:
    """Word only what is particular to the question. The docket, the fit, the sources and the mark are added here."""

    document: Document
    tables: Mapping[str, pd.DataFrame]
    declared: Mapping[str, ResultTable]
    cases: Sequence[Inputs]
    parties: Sequence[str] = ()
    """Whose question it is. An exhibit may quote their offers, and nobody else's."""
    reveals: Sequence[str] = ()
    """A sentence for each figure that gives a party away without naming it. Names are found without help."""
    shows_bills: bool = False
    """Whether the document gives parties' dollars. Others' bills, taken from a total, leave a party's own."""
    charts: Sequence[Chart] = ()
    """Further charts, which the full workbook and the page show and the exhibit does not."""
    facts: Mapping[str, str] = field(default_factory=dict)
    """Lines for the about sheet."""
    run: Run | None = None
    other_sources: Sequence[Path] = ()

    @property
    def sources(self) -> list[Path]:
        """The files that must never be written over."""
        return [*(case.source for case in self.cases if case.source), *self.other_sources]

    @cached_property
    def pages(self) -> Document:
        """As the full workbook has them. It holds the cases, so it is public only if they are."""
        is_public = bool(self.cases) and not self._secrets.exist and not self.reveals
        return replace(with_provenance(self.document, self.cases), mark=PUBLIC if is_public else CONFIDENTIAL)

    @cached_property
    def exhibit(self) -> Document:
        """The same pages to hand on, without the warnings that quote others' offers."""
        document = self._without_others_offers
        if not self.giveaways:
            return replace(document, mark=PUBLIC)
        why = [Text(sentence, "note") for sentence in marked_confidential(self.giveaways)]
        return replace(document, mark=CONFIDENTIAL, sources=[*document.sources, *why])

    @cached_property
    def giveaways(self) -> list[str]:
        """Why the exhibit is confidential, for whoever files it."""
        found = [*self._secrets.named_in(self._without_others_offers), *self.reveals]
        if self.shows_bills and self._secrets.exist and not found:
            return ["It shows bills, from which a reader can work out a party's own load or earnings."]
        return found

    @cached_property
    def _without_others_offers(self) -> Document:
        return with_provenance(self._secrets.without_others_offers(self.document, self.parties), self.cases)

    @cached_property
    def _secrets(self) -> Secrets:
        return Secrets.of(self.cases)
