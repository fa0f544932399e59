"""The answer of an audit or a screen. Its own pages may quote offers and settings, so its exhibit is worded apart."""

from dataclasses import dataclass
from functools import cached_property

from pra.report.answer import Answer
from pra.report.document.model import Document


@dataclass(frozen=True, kw_only=True)
class Review(Answer):
    to_hand_on: Document

    @cached_property
    def exhibit(self) -> Document:
        return self._handed_on.exhibit

    @cached_property
    def giveaways(self) -> list[str]:
        return self._handed_on.giveaways

    @cached_property
    def _handed_on(self) -> Answer:
        return Answer(
            document=self.to_hand_on, tables=self.tables, declared=self.declared, cases=self.cases, reveals=self.reveals
        )
