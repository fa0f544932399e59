"""A result, as Python users see it."""

from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from pra.api.case import Case, inputs_of
from pra.api.tables import PathName
from pra.outcome.disclosure import Disclosure
from pra.outcome.explain import explain
from pra.outcome.outcome import Outcome
from pra.outcome.tables import build_table
from pra.tables.files import refuse_overwriting, workbook_target

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class _ResultTable:
    """An attribute that builds one table when it is first used."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, result: "Result | None", owner: type) -> pd.DataFrame:
        if result is None:
            return self
        return vars(result).setdefault(self._name, build_table(result._outcome, self._name))


class Result:
    """A cleared and settled auction, as `clear` returns it.

    Each table of docs/results.md is a DataFrame attribute. Changing one does not change what is written.
    """

    zones = _ResultTable()
    subregions = _ResultTable()
    transfers = _ResultTable()
    awards = _ResultTable()
    obligations = _ResultTable()
    opt_outs = _ResultTable()
    settlement = _ResultTable()
    party_totals = _ResultTable()

    def __init__(self, _outcome: Outcome) -> None:
        self._outcome = _outcome

    @property
    def case(self) -> Case:
        return Case._of(self._outcome.inputs)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The case's warnings, then shortages, stranded plans and opt-outs that fall short."""
        return tuple(Disclosure(self._outcome).warnings)

    def explain(self, zone: str | int | None = None, season: str | None = None) -> str:
        """Why a zone's price is what it is, in sentences. None means every zone, or every season."""
        return explain(self._outcome, None if zone is None else str(zone), season)

    def to_excel(self, path: PathName, *, party: str | None = None, public: bool = False) -> Path:
        """Write the workbook: in full, as one party's statement, or without offers and party data."""
        from pra.report.workbook import write_report

        target = workbook_target(path, [self._outcome.inputs.source])
        write_report(target, Disclosure(self._outcome, party, public))
        return target

    def to_csv(self, folder: PathName, *, party: str | None = None, public: bool = False) -> Path:
        """Write a CSV file for each table."""
        from pra.report.csv_tables import write_tables

        write_tables(Path(folder), Disclosure(self._outcome, party, public))
        return Path(folder)

    def plot(self, path: PathName | None = None, *, kind: str = "curves", season: str | None = None) -> "Figure":
        """Draw the crossing `curves` or the `topology`. With a path, also save it as PNG, SVG or PDF."""
        from pra.report.canvas import save_figure
        from pra.report.figures import make_figure

        figure = make_figure(self._outcome, kind, season)
        if path is not None:
            refuse_overwriting(Path(path), self._outcome.inputs.source)
            save_figure(figure, Path(path))
        return figure

    def __repr__(self) -> str:
        return f"<Result of {self.case.name!r}: {len(self._outcome.seasons)} seasons>"


def clear(case: Case | PathName, solver: str = "highs") -> Result:
    """Clear every season on `highs`, `pulp` or `cvxpy`. An answer that fails its checks raises `SolverError`."""
    return Result(Outcome.of(inputs_of(case), solver))
