"""An energy market, its dispatch and its rents, as Python users see them."""

from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from pathlib import Path

import pandas as pd

from pra.api.tables import InputTables, PathName, path_of
from pra.energy import inputs, market
from pra.energy.clearing import clear_market
from pra.energy.columns import DISPATCH_TABLES
from pra.energy.rents import RentStudy, rents_from_market, rents_from_prices
from pra.energy.results import Results
from pra.energy.schema import PLANTS, PRICES
from pra.errors import InputError
from pra.tables.files import workbook_target
from pra.tables.table import Notes


class Market(InputTables):
    """The checked inputs of a dispatch. It is built, changed and saved like a `Case`."""

    _FORMAT, _check = inputs.FORMAT, staticmethod(inputs.market_from_frames)
    _inputs: market.Market


class Dispatch:
    """A cleared market, as `dispatch` returns it.

    Its DataFrame attributes are totals, intervals, buses, nodes, resources, reserve_prices, requirements,
    flows and demand_curves. Each is built when first used. Changing one does not change what is written.
    """

    def __init__(self, _results: Results) -> None:
        self._results = _results

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._results.warnings

    def to_excel(self, path: PathName) -> Path:
        """Write the workbook. It leaves out any table of over 200,000 rows, and says so."""
        from pra.report.energy import write_dispatch_report

        target = workbook_target(path, [self._results.market.source])
        write_dispatch_report(target, self._results)
        return target

    def to_csv(self, folder: PathName) -> Path:
        """Write a CSV file for each table."""
        from pra.report.energy import write_dispatch_tables

        write_dispatch_tables(Path(folder), self._results)
        return Path(folder)

    def __getattr__(self, name: str) -> pd.DataFrame:
        if name not in DISPATCH_TABLES:
            raise AttributeError(f"A dispatch has no table named {name!r}.")
        return vars(self).setdefault(name, self._results.table(name))

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *DISPATCH_TABLES})

    def __repr__(self) -> str:
        return f"<Dispatch of {self._results.market.settings.name!r}: {len(self._results.interval_names):,} intervals>"


class Rents:
    """Reference plants' rents, as `rents` returns them, in the DataFrames `rents` and `margins`."""

    def __init__(self, _study: RentStudy, _sources: Iterable[Path | None]) -> None:
        self._study, self._sources = _study, list(_sources)
        self.rents, self.margins, self.warnings = _study.table("rents"), _study.table("margins"), _study.warnings

    def to_excel(self, path: PathName) -> Path:
        from pra.report.energy import write_rents_report

        target = workbook_target(path, self._sources)
        write_rents_report(target, self._study)
        return target

    def to_csv(self, folder: PathName) -> Path:
        """Write rents.csv, the table that the Net CONE calculation takes."""
        from pra.report.energy import write_rents_table

        write_rents_table(Path(folder), self._study, self._sources)
        return Path(folder)

    def __repr__(self) -> str:
        return f"<Rents of {len(self._study.plants)} plants>"


def read_market(path: PathName) -> Market:
    """Read a workbook, a folder of CSV files, or a report of a dispatch. Bad input raises `InputError`."""
    return Market._of(inputs.read_market(path_of(path, "market")))


def dispatch(market: Market | PathName, intervals: Iterable[str | int] | None = None) -> Dispatch:
    """Clear energy and reserves together, in the intervals named or else in all."""
    market = market if isinstance(market, Market) else read_market(market)
    named = [intervals] if isinstance(intervals, str | int) else intervals
    return Dispatch(Results(clear_market(market._inputs, market._inputs.choose(named))))


def rents(
    prices: Market | pd.DataFrame | PathName, plants: pd.DataFrame | PathName | None = None, *, annualize: bool = False
) -> Rents:
    """Rents from a market's simulated prices, or from a table of hourly prices.

    Without `plants`, they come from the market, workbook or folder. `annualize` scales up a year that lacks hours.
    """
    return _rents(prices, plants, annualize, {}, None)


def _rents(
    prices: Market | pd.DataFrame | PathName,
    plants: pd.DataFrame | PathName | None,
    annualize: bool,
    changes: Mapping[str, object],
    progress: Callable[[int, int], None] | None,
) -> Rents:
    notes = Notes()
    prices, plants = (Path(given) if isinstance(given, str | PathLike) else given for given in (prices, plants))
    sources: list[Path | None] = [given.resolve() for given in (prices, plants) if isinstance(given, Path)]
    if isinstance(prices, Path) and inputs.holds_market(prices):
        prices = Market._of(inputs.read_market(prices, changes))
    if isinstance(prices, Market):
        checked = prices._inputs
        table = checked.tables["plants"] if plants is None else inputs.read_table(plants, PLANTS, notes)
        return Rents(rents_from_market(table, checked, annualize, notes, progress), [*sources, checked.source])
    if any(change is not None for change in changes.values()):
        raise InputError("--voll and --preset change a simulated market, but these prices are given. Leave them out.")
    if plants is None and (not isinstance(prices, Path) or inputs.is_one_table(prices)):
        raise InputError("These prices come with no plants. Give a plants table too, with --plants.")
    table = inputs.read_table(prices if plants is None else plants, PLANTS, notes)
    return Rents(rents_from_prices(table, inputs.read_table(prices, PRICES, notes), annualize, notes), sources)
