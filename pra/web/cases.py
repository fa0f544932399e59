"""An opened case and its what-ifs.

The server keeps no list of changes. Each tab sends the forms that its user filled in with every request, and they are
made afresh, in order, each on the case as the earlier ones leave it.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import pandas as pd

from pra.api.auction import Result, clear
from pra.api.case import Case
from pra.arrays import Floats
from pra.errors import InputError
from pra.planning.scenarios.schema import SCENARIOS
from pra.ranges.details import detail_figures
from pra.ranges.figures import Name
from pra.web.changes import Form, Row, describe, scenario_row
from pra.web.fraps import WITHOUT_LIMITS, is_about_a_frap, within_limits
from pra.web.messages import gist, of_the_form
from pra.web.shelf import Shelf

Forms = Sequence[Mapping[str, str]]
SCENARIO = "what-if"
_ALWAYS_SHOWN = ("scenario", "table", "column", "operation", "value")
_NO_CHANGE = scenario_row("load", "", "scale", 1)
_NO_EFFECT = "This changes nothing: the case was already so."
_MOST_LISTS = 400
_MOST_CASES = 3


@dataclass(frozen=True)
class Step:
    """One line of the list of changes."""

    label: str = ""
    notes: Sequence[str] = ()
    problems: Sequence[str] = ()
    """Why it cannot be made. It then has no label, and is left out of the figures."""


@dataclass(frozen=True)
class Made:
    """What a list of changes comes to."""

    steps: Sequence[Step]
    rows: Sequence[Row]
    digest: str


class Cleared:
    """A case, which is cleared when it is first looked at."""

    def __init__(self, case: Case) -> None:
        self.case = case

    @cached_property
    def result(self) -> Result:
        return clear(self.case)

    @cached_property
    def by_stack(self) -> Mapping[Name, Floats]:
        """Empty unless offers are assumed."""
        outcome = self.result._outcome
        return detail_figures(outcome.inputs, outcome.parties) if outcome.ranges else {}


@dataclass(frozen=True)
class Pair:
    """The base case and the what-if. With no changes they are the same."""

    before: Cleared
    after: Cleared
    steps: Sequence[Step]
    standing: frozenset[str]
    """The gist of each warning that the base case draws once it has been through a change that moves nothing."""

    @property
    def base(self) -> Result:
        return self.before.result

    @property
    def now(self) -> Result:
        return self.after.result

    @property
    def changed(self) -> bool:
        return self.after is not self.before


class Opened:
    def __init__(self, case: Case) -> None:
        self.case = case
        self._base = Cleared(case)
        self.base = self._base.result
        self._lists = Shelf[Made](_MOST_LISTS)
        self._cases = Shelf[Cleared](_MOST_CASES)
        unchanged = case.what_if(scenario_table([_NO_CHANGE]))
        self._start = Made(steps=(), rows=(), digest=unchanged.digest)
        self._standing = frozenset(map(gist, unchanged.warnings))

    def pair(self, forms: Forms) -> Pair:
        made = self.made(forms)
        return Pair(self._base, self._cleared(made.rows), made.steps, self._standing)

    def made(self, forms: Forms) -> Made:
        made = self._start
        for count, form in enumerate(forms, 1):
            key = json.dumps(forms[:count], sort_keys=True)
            made = self._lists.kept(key, partial(self._with_change, made, Form(form)))
        return made

    def _cleared(self, rows: Sequence[Row]) -> Cleared:
        if not rows:
            return self._base
        return self._cases.kept(json.dumps(rows), lambda: Cleared(self.case.what_if(scenario_table(rows))))

    def _with_change(self, made: Made, form: Form) -> Made:
        case = self._cleared(made.rows).case
        try:
            change = describe(form, case)
            rows, notes = self._within_frap_limits([*made.rows, *change.rows])
        except InputError as error:
            seasons = [auction.season for auction in case._inputs.auctions]
            step = Step(problems=of_the_form(error.problems, seasons))
            return replace(made, steps=(*made.steps, step))
        digest = self._cleared(rows).case.digest
        notes = [_NO_EFFECT] if digest == made.digest else [*change.notes, *notes]
        return Made((*made.steps, Step(change.label, notes)), rows, digest)

    def _within_frap_limits(self, rows: Sequence[Row]) -> tuple[Sequence[Row], list[str]]:
        """The rows of a valid case, with a note if a FRAP had to be cut."""
        try:
            self._cleared(rows)
        except InputError as error:
            if not any(map(is_about_a_frap, error.problems)):
                raise
        else:
            return rows, []
        cut = within_limits(self.case.what_if(scenario_table([*rows, WITHOUT_LIMITS])))
        self._cleared([*rows, *cut.rows])
        return [*rows, *cut.rows], [cut.label]


def scenario_table(rows: Sequence[Row]) -> pd.DataFrame:
    """The changes as one scenario, with only the columns that they use."""
    used = {*_ALWAYS_SHOWN, *(column for row in rows for column in row)}
    columns = [column.name for column in SCENARIOS.columns if column.name in used]
    return pd.DataFrame([{**row, "scenario": SCENARIO} for row in rows], columns=columns).fillna("")
