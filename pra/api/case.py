"""A case, as Python users see it."""

from dataclasses import replace
from pathlib import Path
from typing import Self

import networkx as nx
import pandas as pd

from pra.api.input_tables import InputTables, PathName, TableLike, path_of
from pra.auction.case.inputs import FORMAT, Inputs, inputs_from_frames, read_inputs


class Case(InputTables):
    """The checked inputs of an auction. It does not change: `replace` makes a new one.

    Build one from a DataFrame for each table of docs/inputs.md. `settings` may be a dict.
    Each table is also an attribute, which gives a copy. Bad input raises `InputError`.
    """

    _FORMAT = FORMAT
    _check = staticmethod(inputs_from_frames)
    _inputs: Inputs
    _in_step: Inputs | None = None
    """The last case on the way to this one whose curves fitted its Initial PRMR, where this one's do not."""

    @property
    def digest(self) -> str:
        """SHA-256 of the inputs. It ignores the case's name, its file form and the order of its rows."""
        return self._inputs.digest

    def topology(self, season: str) -> nx.DiGraph:
        """One season's zones, sub-regions and limits, as a new networkx graph.

        A node is a name, and its `kind` is zone, external_zone or subregion. A sub-region that has a zone's name is
        "NAME (sub-region)". Each node has `initial_prmr_mw`. A zone also has `offered_mw`, `lcr_mw`, `cil_mw`, `cel_mw`
        and the `cone_usd_mw_year` behind its offer cap. An edge of `kind` connection runs from a zone to a sub-region,
        and has a `weight`. One of `kind` transfer runs between sub-regions, and has a `limit_mw`. No limit is `inf`.
        """
        return self._inputs.auctions[self._inputs.season_index(season)].graph()

    def replace(self, **tables: TableLike) -> Self:
        """A new one with some tables swapped. None removes a table. A dict of settings changes only those.

        It has a warning for as long as Initial PRMR has moved and the demand curves have not.
        """
        from pra.planning.scenarios.following import curves_left_behind

        made = super().replace(**tables)
        in_step = self._in_step or self._inputs
        if sentence := curves_left_behind(in_step, made._inputs):
            warning = f"{sentence} Replace demand_curves too, or use what_if with a change of load."
            made._inputs = replace(made._inputs, warnings=(*made.warnings, warning))
            made._in_step = in_step
        return made

    def what_if(
        self, scenarios: pd.DataFrame | PathName, name: str | None = None, *, seed: int = 0, years: int | None = None
    ) -> Self:
        """The case as one scenario changes it. Name it as the results do, unless the table has only one.

        With `years`, the table holds an outlook's changes, and this gives the central case of the last of those years.
        """
        from pra.planning.routes import changed_case, future_case

        source = scenarios if isinstance(scenarios, pd.DataFrame) else Path(scenarios)
        if years is not None:
            return self._of(future_case(self._inputs, source, name, years))
        return self._of(changed_case(self._inputs, source, name, seed))


def read_case(path: PathName) -> Case:
    """Read a workbook, a folder of CSV files, or a report that `pra` wrote. Bad input raises `InputError`."""
    return Case._of(read_inputs(path_of(path, "case")))


def inputs_of(case: Case | PathName, need_offers: bool = True, need_curves: bool = True) -> Inputs:
    return case._inputs if isinstance(case, Case) else read_inputs(path_of(case, "case"), need_offers, need_curves)
