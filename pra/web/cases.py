"""An opened case and its what-ifs.

The server keeps no list of changes. Each tab sends its own with every request, so two tabs cannot share one.
"""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import pandas as pd

from pra.api.auction import Result, clear
from pra.api.case import Case, read_case
from pra.api.examples import examples
from pra.api.posting import build
from pra.errors import InputError
from pra.planning.scenarios.schema import SCENARIOS
from pra.posting.inputs import is_posting

Row = Mapping[str, str]
"""The filled cells of one row of a scenario table."""
SCENARIO = "what-if"
_ALWAYS_SHOWN = ("scenario", "table", "column", "operation", "value")
_SCENARIO_CELL = re.compile(r"^DataFrame scenarios, rows? [^:]*: ")
"""The user of the page has seen no scenario table."""


@dataclass(frozen=True)
class Pair:
    """The base case and the what-if, cleared. With no changes they are the same result."""

    base: Result
    now: Result

    @property
    def changed(self) -> bool:
        return self.now is not self.base


class Opened:
    def __init__(self, case: Case) -> None:
        self.case, self.base = case, clear(case)
        self._cleared = lru_cache(maxsize=8)(self._clear)

    def _clear(self, rows: str) -> Result:
        try:
            return clear(self.case.what_if(scenario_table(json.loads(rows))))
        except InputError as error:
            problems = (_SCENARIO_CELL.sub("This change cannot be made: ", problem) for problem in error.problems)
            raise InputError(dict.fromkeys(problems)) from None

    def pair(self, rows: Sequence[Row]) -> Pair:
        return Pair(self.base, self._cleared(json.dumps(rows)) if rows else self.base)


def open_source(path: Path) -> Opened:
    """A case, a report, or a posting from which a case is built."""
    return Opened(build(path) if is_posting(path) else read_case(path))


def auction_examples() -> dict[str, Path]:
    """The shipped cases and postings, without the studies and energy markets."""
    return {name: path for name, path in examples().items() if (path / "zones.csv").exists()}


def scenario_table(rows: Sequence[Row]) -> pd.DataFrame:
    """The changes as one scenario, with only the columns that they use."""
    used = {*_ALWAYS_SHOWN, *(column for row in rows for column in row)}
    columns = [column.name for column in SCENARIOS.columns if column.name in used]
    return pd.DataFrame([{**row, "scenario": SCENARIO} for row in rows], columns=columns).fillna("")
