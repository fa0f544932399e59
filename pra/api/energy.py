"""An energy market, its dispatch and its rents, as Python users see them."""

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path

import pandas as pd

from pra.api.input_tables import InputTables, PathName, path_of
from pra.api.progress import Progress, in_stage
from pra.api.result_tables import ResultTables
from pra.energy.columns import RENT_RESULTS
from pra.energy.commitment.running import Options
from pra.energy.dispatch.clearing import clear_market
from pra.energy.dispatch.results import Results
from pra.energy.market import inputs, market
from pra.energy.market.price_files import Prices, price_files, read_prices
from pra.energy.market.schema import PLANTS, PRICES
from pra.energy.rents.margins import PlantRents, plant_nodes, rents_from_market, rents_from_prices
from pra.errors import InputError
from pra.tables.read.many_files import is_zip
from pra.tables.table import Notes
from pra.tables.write.files import write_csv_files
from pra.tables.write.targets import refuse_overwriting


class Market(InputTables):
    """The checked inputs of a dispatch. It is built, changed and saved like a `Case`."""

    _FORMAT = inputs.FORMAT
    _check = staticmethod(inputs.market_from_frames)
    _inputs: market.Market


class Dispatch(ResultTables):
    """A cleared market, as `dispatch` returns it. Its workbook leaves out any table of over 200,000 rows."""

    def __init__(self, _results: Results) -> None:
        super().__init__(_results.market.settings.name, _results.declared, [_results.market.source])
        self._results = _results

    def _table(self, name: str) -> pd.DataFrame:
        return self._results.table(name)

    def _copy(self, name: str) -> pd.DataFrame:
        return self._table(name)  # it is built afresh, and may be too large to hold twice

    def _warnings(self) -> Sequence[str]:
        return self._results.warnings

    def _write_workbook(self, path: Path) -> None:
        from pra.report.energy.workbooks import write_dispatch_report

        write_dispatch_report(path, self._results)


class Rents(ResultTables):
    """Reference plants' rents, as `rents` returns them, in the DataFrames `rents` and `margins`."""

    def __init__(self, _rents: PlantRents, _sources: Iterable[Path | None]) -> None:
        super().__init__(_rents.title, RENT_RESULTS, _sources)
        self._rents = _rents

    def _table(self, name: str) -> pd.DataFrame:
        return self._rents.table(name)

    def _warnings(self) -> Sequence[str]:
        return self._rents.warnings

    def _write_workbook(self, path: Path) -> None:
        from pra.report.energy.workbooks import write_rents_report

        write_rents_report(path, self._rents)

    def to_csv(self, folder: PathName) -> Path:
        """Write or replace only rents.csv, which the Net CONE calculation takes. The folder may be a study's."""
        for source in self._sources:
            refuse_overwriting(Path(folder, "rents.csv"), source)
        write_csv_files(Path(folder), {"rents": self._table("rents")})
        return Path(folder)


def read_market(path: PathName) -> Market:
    """Read a workbook, a folder of CSV files, or a report of a dispatch. Bad input raises `InputError`."""
    return Market._of(inputs.read_market(path_of(path, "market")))


def dispatch(
    market: Market | PathName, intervals: Iterable[str | int] | None = None, *, progress: Progress | None = None
) -> Dispatch:
    """Clear energy and reserves together, in the intervals named or else in all."""
    market = market if isinstance(market, Market) else read_market(market)
    named = [intervals] if isinstance(intervals, str | int) else intervals
    return Dispatch(
        Results(clear_market(market._inputs, market._inputs.choose(named), in_stage(progress, "Intervals")))
    )


def rents(
    prices: Market | pd.DataFrame | PathName,
    plants: pd.DataFrame | PathName | None = None,
    *,
    annualize: bool = False,
    gap: float = 0.5,
    time_limit: float = 60.0,
    progress: Progress | None = None,
) -> Rents:
    """Rents from a market's simulated prices, or from a table of hourly prices.

    The prices may be a folder or a zip of files, as MISO publishes them, of which only the plants' nodes are kept.
    Without `plants`, they come from the market, workbook or folder. `annualize` scales up a year that lacks hours.
    A market with economic resources is committed day by day, with `gap` and `time_limit` as in `commit`. Their
    defaults are looser here, because a year is 365 searches.
    """
    return _rents(prices, plants, annualize, {}, Options("day_ahead", gap, time_limit, True), progress)


def _rents(
    prices: Market | pd.DataFrame | PathName,
    plants: pd.DataFrame | PathName | None,
    annualize: bool,
    changes: Mapping[str, object],
    options: Options,
    progress: Progress | None,
) -> Rents:
    notes = Notes()
    prices, plants = (Path(given) if isinstance(given, str | PathLike) else given for given in (prices, plants))
    sources: list[Path | None] = [given.resolve() for given in (prices, plants) if isinstance(given, Path)]
    if isinstance(prices, Path) and inputs.holds_market(prices):
        prices = Market._of(inputs.read_market(prices, changes))
    if isinstance(prices, Market):
        checked = prices._inputs
        table = checked.tables["plants"] if plants is None else inputs.read_table(plants, PLANTS, notes)
        found = rents_from_market(table, checked, annualize, notes, options, progress)
        return Rents(found, [*sources, checked.source])
    if any(change is not None for change in changes.values()):
        raise InputError("--voll and --preset change a simulated market, but these prices are given. Leave them out.")
    if plants is None and (not isinstance(prices, Path) or inputs.is_one_table(prices) or is_zip(prices)):
        raise InputError("These prices come with no plants. Give a plants table too, with --plants.")
    table = inputs.read_table(prices if plants is None else plants, PLANTS, notes)
    if isinstance(prices, Path) and (files := price_files(prices, plants if isinstance(plants, Path) else None)):
        hourly = read_prices(files, prices, plant_nodes(table), notes)
    else:
        hourly = Prices(inputs.read_table(prices, PRICES, notes))
    return Rents(rents_from_prices(table, hourly, annualize, notes), sources)
