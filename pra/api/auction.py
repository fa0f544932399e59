"""A cleared auction, as Python users see it."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from pra.api.case import Case, inputs_of
from pra.api.input_tables import PathName
from pra.api.result_tables import ResultTables, refuse_with_workpapers
from pra.auction.outcome.columns import RESULT_TABLES
from pra.auction.outcome.disclosure import Disclosure
from pra.auction.outcome.explain import explain
from pra.auction.outcome.outcome import Outcome
from pra.auction.outcome.ranges import RANGE_TABLES
from pra.auction.outcome.tables import build_table
from pra.errors import InputError
from pra.ranges.outcome import clear_with_ranges
from pra.tables.run import Run
from pra.tables.spelling import listed, printable
from pra.tables.write.targets import refuse_overwriting

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from pra.report.workpapers.workbook import Workpapers


class Disclosed(ResultTables):
    """As much of an outcome as one kind of report may show."""

    def __init__(self, _view: Disclosure) -> None:
        inputs = _view.outcome.inputs
        names = [*RESULT_TABLES, *_view.outcome.ranges.tables] if _view.whole else _view.tables
        super().__init__(inputs.settings.name, names, [inputs.source])
        self._view = _view

    def _table(self, name: str) -> pd.DataFrame:
        return self._view.tables[name]

    def _warnings(self) -> Sequence[str]:
        """The operator sees them all. The workbook has only those that its reader may see."""
        from pra.report.marking import auction_giveaways, marked_confidential

        giveaways = auction_giveaways(self._view.outcome.inputs) if self._view.public else []
        return [*Disclosure(self._view.outcome).warnings, *self._view.exposures, *marked_confidential(giveaways)]

    def _workpapers(self) -> "Workpapers":
        from pra.api.workpapers import of_outcome

        return of_outcome(self._view.outcome)

    def _write_workbook(self, path: Path) -> None:
        from pra.report.auction.workbook import write_report

        write_report(path, self._view)

    def to_csv(self, folder: PathName) -> Path:
        withheld = (RESULT_TABLES | RANGE_TABLES).keys() - self._names
        if left := sorted(file.name for file in Path(folder).glob("*.csv") if file.stem in withheld):
            raise InputError(
                f"{printable(str(folder))} holds {listed(left)} from a fuller report, which this one leaves out. "
                "Choose another folder."
            )
        return super().to_csv(folder)


class Exhibit(Disclosed):
    """The public tables, with a workbook that holds only the pages to attach to a filing."""

    def __init__(self, _view: Disclosure) -> None:
        if _view.party is not None:
            raise InputError("An exhibit is public, so it cannot be one party's statement. Choose one.")
        super().__init__(replace(_view, public=True))

    def _warnings(self) -> Sequence[str]:
        from pra.report.marking import missing_labels

        settings = self._view.outcome.inputs.settings
        return [*super()._warnings(), *missing_labels(settings.docket, settings.exhibit)]

    def _write_workbook(self, path: Path) -> None:
        from pra.report.auction.exhibit import auction_document
        from pra.report.document.workbook import write_exhibit

        write_exhibit(path, auction_document(self._view.figures), Run("clear", {"solver": self._view.outcome.solver}))


class Result(Disclosed):
    """A cleared and settled auction, as `clear` returns it. Each table of docs/results.md is a DataFrame attribute."""

    def __init__(self, _outcome: Outcome) -> None:
        super().__init__(Disclosure(_outcome))
        self._outcome = _outcome

    def _copy(self, name: str) -> pd.DataFrame:
        if name in RANGE_TABLES:
            return self._outcome.ranges.tables[name].copy()
        return build_table(self._outcome, name)

    @property
    def case(self) -> Case:
        """The case that was cleared."""
        return Case._of(self._outcome.inputs)

    def explain(self, zone: str | int | None = None, season: str | None = None) -> str:
        """Why a zone's price is what it is, in sentences. None means every zone, or every season."""
        return explain(self._outcome, None if zone is None else str(zone), season)

    def to_excel(
        self,
        path: PathName,
        *,
        party: str | None = None,
        public: bool = False,
        exhibit: bool = False,
        workpapers: bool = False,
    ) -> Path:
        """Write the workbook: in full, as one party's statement, without offers and party data, or as an exhibit.

        With `workpapers`, write a workbook that calculates the settlement.
        """
        if workpapers:
            refuse_with_workpapers(party=party is not None, public=public, exhibit=exhibit)
            return self._to_workpapers(path)
        form = Exhibit if exhibit else Disclosed
        return form(Disclosure(self._outcome, party, public)).to_excel(path)

    def to_csv(self, folder: PathName, *, party: str | None = None, public: bool = False) -> Path:
        """Write a CSV file for each table."""
        return Disclosed(Disclosure(self._outcome, party, public)).to_csv(folder)

    def plot(self, path: PathName | None = None, *, kind: str = "curves", season: str | None = None) -> "Figure":
        """Draw the crossing `curves` or the `topology`. With a path, also save it as PNG, SVG or PDF."""
        from pra.report.auction.figures import make_figure
        from pra.report.canvas import save_figure

        figure = make_figure(self._outcome, kind, season)
        if path is not None:
            refuse_overwriting(Path(path), self._outcome.inputs.source)
            save_figure(figure, Path(path))
        return figure


def clear(case: Case | PathName, solver: str = "highs") -> Result:
    """Clear every season on `highs`, `pulp` or `cvxpy`. An answer that fails its checks raises `SolverError`."""
    return Result(clear_with_ranges(inputs_of(case), solver))
