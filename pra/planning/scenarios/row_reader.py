"""Turn each row of a scenarios table into a change, and hold it against the case."""

import math
import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from pra.arrays import Ints
from pra.auction.case.schema import DEMAND_CURVES, OFFERS, TABLES
from pra.auction.case.settings import DECLARED
from pra.planning.scenarios.changes import Change, Tables, apply_change, column_in_use, load_change, supply_change
from pra.planning.scenarios.draws import NO_CHANGE, Spread
from pra.planning.scenarios.filters import (
    IN_PLAN,
    Filters,
    Matches,
    filter_values,
    filters_of,
    matching,
    parties_named,
    parties_of,
    party_columns,
)
from pra.planning.scenarios.scenarios import Family, Row
from pra.planning.scenarios.schema import EXCEPT_PARTY, FILTERS, LOAD, MOST_SCENARIOS, NET_CONE, SCENARIOS, SUPPLY
from pra.posting.accreditation import class_of, not_a_technology
from pra.tables.read.headings import Headings
from pra.tables.read.reader import spellings
from pra.tables.read.settings import Point, decimal_point, read_setting
from pra.tables.schema import Column, TableSpec, Unit
from pra.tables.seasons import season_key
from pra.tables.spelling import key, keywords, quoted, suggestion
from pra.tables.table import Notes, Table

Cells = Mapping[str, Any]
"""One row of the scenarios table, by column."""
Values = tuple[str | float, ...]
_SETTINGS = {setting.name: setting for setting in DECLARED}
_OPEN_TABLES = ("offers", "lses", "demand_curves", "transfer_limits", "contracts", "planned_outages")
"""Those in which rows may come and go."""
_LCR_PARTS = ("lrr_mw", "zia_mw", "controllable_exports_mw")
_FACTOR = Column("value", "number", "", unit=Unit("", {}, one_percent=0.01))
_BY_A_FACTOR = ("scale", "power")
_SIGNED_OR_SMALL_PERCENT = re.compile(r"\s*([-+]|([0-4]?[0-9])([.,][0-9]*)?\s*%)")
_SPAN = re.compile(r"(.+?) to (.+?) by (.+)", re.IGNORECASE)
_NO_RECORDS = np.empty(0, dtype=np.intp)
_HEADINGS = Headings(SCENARIOS)
_SPECS = {spelling: spec for spec in TABLES for spelling in spellings(spec)}


class _Fault(Exception):
    def __init__(self, column: str, why: str) -> None:
        """`column` is that of the scenarios table."""
        self.column = column
        self.why = why


class _Target(NamedTuple):
    """A change, and how to read its value."""

    change: Change
    column: Column | None
    factor: float = 1.0
    """From the unit in which the row names the column to the column's own."""


class _SoFar(Mapping[str, Table]):
    """The tables after a scenario's rows so far. A change is made only once a later row looks at its table."""

    def __init__(self, base: Tables) -> None:
        self._tables = dict(base)
        self._waiting: dict[str, list[tuple[Change, str | float]]] = {}
        self.renamed = set[str]()
        """Tables in which a row has come or gone, or a name has changed."""

    def __getitem__(self, name: str) -> Table:
        for change, value in self._waiting.pop(name, ()):
            records = _NO_RECORDS if change.operation == "new" else matching(self._tables, name, change.filters)
            self._tables[name] = apply_change(self._tables, change, records, value)
        return self._tables[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._tables)

    def __len__(self) -> int:
        return len(self._tables)

    def follow(self, change: Change, value: str | float) -> None:
        self._waiting.setdefault(change.table, []).append((change, value))
        if change.operation == "new" or isinstance(value, str):
            self.renamed.add(change.table)

    def sets_new_row(self, change: Change) -> bool:
        """Whether it sets a cell of the row that was just added, and so is sure to match."""
        if change.operation != "set" or change.table not in self._waiting:
            return False
        last, _ = self._waiting[change.table][-1]
        names_of_new_row = {(column, name) for column, name in last.filters if column != last.column}
        return last.operation == "new" and names_of_new_row.issuperset(change.filters)


class RowReader:
    def __init__(self, table: Table, base: Tables) -> None:
        self.table = table
        self.base = base
        self.faults: dict[str, dict[int, str]] = {}
        self._point = decimal_point(table)
        self._weighted = table.spec.name == SCENARIOS.name and (table["weight"] >= 0).any()  # not in an outlook
        self._seasons = {season_key(season): season for season in base["seasons"]["season"]}
        self._matches = Matches(base)
        self._values_read: dict[object, Values] = {}
        self._filters_in_use = [name for name in (*FILTERS, EXCEPT_PARTY) if table[name].any()]
        self._cells = list(zip(*(values.tolist() for values in table.columns.values()), strict=True))

    def family(self, name: str, records: list[int]) -> Family:
        tables = _SoFar(self.base)
        rows_of_cells = [dict(zip(self.table.columns, self._cells[record], strict=True)) for record in records]
        rows = []
        for record, cells in zip(records, rows_of_cells, strict=True):
            try:
                rows.append(self._row(cells, tables))
            except _Fault as fault:
                self._note(fault, record)
        try:
            return self._with_options(name, tuple(rows), rows_of_cells)
        except _Fault as fault:
            self._note(fault, records[0])
            return Family(name, tuple(rows))

    def report_faults(self, notes: Notes) -> None:
        for column, faults in self.faults.items():
            notes.refuse(self.table, faults, column, faults.__getitem__)

    def _note(self, fault: _Fault, record: int) -> None:
        self.faults.setdefault(fault.column, {})[record] = fault.why

    def _with_options(self, name: str, rows: tuple[Row, ...], rows_of_cells: list[dict[str, Any]]) -> Family:
        """Read what a scenario gives once, in any one of its rows."""
        draws = {cells["draws"] for cells in rows_of_cells if cells["draws"] > 0}
        if len(draws) > 1 or any(count % 1 for count in draws):
            raise _Fault("draws", f"give {quoted(name)} one whole number of draws.")
        is_random = any(cells["sd"] >= 0 or cells["chance_pct"] >= 0 for cells in rows_of_cells)
        if draws and not is_random:
            raise _Fault("sd", f"{quoted(name)} is random, so it needs an sd in some row.")
        if is_random and not draws:
            raise _Fault("draws", f"{quoted(name)} is random, so it needs a number of draws.")
        seeds = {cells["seed"] for cells in rows_of_cells if cells["seed"] >= 0}
        if len(seeds) > 1 or any(seed % 1 for seed in seeds):
            raise _Fault("seed", f"give {quoted(name)} one whole number as its seed.")
        samplings = {cells["sampling"] for cells in rows_of_cells if cells["sampling"]}
        if len(samplings) > 1:
            raise _Fault("sampling", f"give {quoted(name)} one kind of sampling.")
        weights = {cells["weight"] for cells in rows_of_cells if cells["weight"] >= 0}
        if self._weighted and len(weights) != 1:
            why = f"give {quoted(name)} one weight. Every scenario needs one if any has, and 0 leaves it out."
            raise _Fault("weight", why)
        return Family(
            name,
            rows,
            draws=int(max(draws, default=0)),
            weight=max(weights, default=None),
            even="even" in samplings,
            seed=int(max(seeds)) if seeds else None,
        )

    def _row(self, cells: Cells, tables: _SoFar) -> Row:
        """Check one row. `tables` follows the rows so far, so that a filter can match a new row."""
        target = self._target(cells, tables)
        change = target.change
        if cells["technology"]:
            change = _with_technology(change, cells["technology"])
        if cells[EXCEPT_PARTY]:
            _check_excepted(change, cells[EXCEPT_PARTY], tables)
        values = self._values(cells["value"], target)
        sd = 0.0 if math.isnan(cells["sd"]) else float(cells["sd"])
        if sd and not (target.column and target.column.numeric and change.operation != "new"):
            raise _Fault("sd", "only a number that is set, added or scaled can be random. Clear this cell.")
        each = self._each(cells["each"], change.table)
        if change.operation != "new" and not tables.sets_new_row(change):
            self._check_records(tables, change)
        if change.operation not in NO_CHANGE:
            tables.follow(change, values[0])
        spread = _spread(cells, change)
        if spread.chance_pct is not None:
            sd = 1.0
        elif change.operation not in _BY_A_FACTOR and not spread.lognormal:
            sd *= target.factor
        return Row(change, values, sd=sd, correlation=float(cells["correlation"]), each=each, spread=spread)

    def _values(self, typed: str, target: _Target) -> Values:
        change = target.change
        setting = _SETTINGS.get(dict(change.filters).get("setting", ""))
        column = setting or target.column
        if column is None:
            return ("",)
        form = typed, change.table, column.name, target.factor, change.operation
        if form not in self._values_read:
            values = _read_values(typed, column, target.factor, change.operation, self._point)
            self._values_read[form] = tuple(map(_as_text, values)) if setting else values
        return self._values_read[form]

    def _each(self, typed: str, table: str) -> str:
        if not typed:
            return ""
        named = _HEADINGS.match(typed)
        each = named.column.name if named else key(typed)
        if each not in filters_of(self.base[table].spec):
            raise _Fault("each", f"{quoted(typed)} is not a filter of {table}. Name one, such as zone.")
        return each

    def _check_records(self, tables: _SoFar, change: Change) -> None:
        table = tables[change.table]
        records = self._matching(tables, change)
        needs_a_figure = change.operation in NO_CHANGE and not change.is_of_load
        if needs_a_figure and np.isnan(column_in_use(table, change.column)[records]).all():
            cure = "Use set."
            if change.column == "initial_prmr_mw":
                cure = "It comes from the LSEs, so change load, or peak_mw in lses."
            raise _Fault("operation", f"{change.column} is blank in every row that matches. {cure}")
        if change.column in _LCR_PARTS and not np.isnan(table["lcr_mw"][records]).any():
            why = "each zone that matches has a stated lcr_mw, so this would change nothing. Change lcr_mw."
            raise _Fault("column", why)

    def _target(self, cells: Cells, tables: _SoFar) -> _Target:
        filters = {name: cells[name] for name in self._filters_in_use if cells[name]}
        season = filters.get("season", "")
        if season and key(season) in ("all", "allseasons") and season_key(season) not in self._seasons:
            del filters["season"]
        table = key(cells["table"])
        if table == LOAD:
            return self._load_target(cells, filters, tables)
        if table == SUPPLY:
            target = self._supply_target(cells, filters)
        elif table == key(NET_CONE):
            target = self._net_cone_target(cells, filters)
        elif table in _SPECS:
            target = self._table_target(cells, filters, _SPECS[table])
        else:
            hint = suggestion(cells["table"], [*tables, LOAD, SUPPLY, NET_CONE])
            raise _Fault("table", f"{quoted(cells['table'])} is not a table. {hint}")
        if target.change.is_of_prm:
            return target._replace(change=replace(target.change, moves_curves=True, move_lcr=cells["move_lcr"]))
        if cells["move_lcr"] != "no":
            raise _Fault("move_lcr", "the LCR can follow only a change of load or of the PRM. Clear this cell.")
        return target

    def _supply_target(self, cells: Cells, filters: dict[str, str]) -> _Target:
        if cells["operation"] not in ("add", "set", "scale"):
            raise _Fault("operation", "supply takes add, set or scale. For anything else, change offers.")
        if key(cells["column"]) not in ("", "mw"):
            raise _Fault("column", "supply is in MW. Clear this cell, or make the change in offers.")
        return _Target(supply_change(cells["operation"], self._filters(OFFERS, filters)), OFFERS.column("mw"))

    def _net_cone_target(self, cells: Cells, filters: dict[str, str]) -> _Target:
        if cells["operation"] != "scale":
            raise _Fault("operation", "a case holds its Net CONE only in its curves, so it can only be scaled.")
        of_curves = {"curve" if name == "subregion" else name: value for name, value in filters.items()}
        change = Change("demand_curves", "price_usd_mw_day", "scale", self._filters(DEMAND_CURVES, of_curves))
        return _Target(change, _FACTOR)

    def _table_target(self, cells: Cells, filters: dict[str, str], spec: TableSpec) -> _Target:
        operation = cells["operation"]
        typed = cells["column"]
        if operation in ("new", "remove") and spec.name not in _OPEN_TABLES:
            raise _Fault("operation", f"{operation} works on {', '.join(_OPEN_TABLES)}. Use set here.")
        if operation == "new" and "subregion" in filters and spec.name in ("offers", "lses"):
            raise _Fault("subregion", "a new row goes in one zone. Name that zone, and clear this cell.")
        if operation == "remove":
            if re.search("[1-9]", cells["value"]):
                raise _Fault("value", "remove takes out whole rows. Clear this cell, or add a negative number.")
            return _Target(Change(spec.name, "", operation, self._filters(spec, filters)), None)
        if spec.name == "settings":
            filters.setdefault("setting", typed)
            typed = "value"
        found = _column_named(spec.name, typed)
        if found is None:
            hint = suggestion(typed, [column.name for column in spec.columns])
            raise _Fault("column", f"{quoted(typed)} is not a column of {spec.name}. {hint}")
        column, factor = found
        if not column.numeric and (column.name == "season" or spec.name not in (*_OPEN_TABLES, "settings")):
            raise _Fault("column", f"a scenario cannot rename a {column.name}. Make that a case of its own.")
        if not column.numeric and operation in NO_CHANGE:
            raise _Fault("operation", f"{column.name} is not a number. Use set.")
        return _Target(Change(spec.name, column.name, operation, self._filters(spec, filters)), column, factor)

    def _load_target(self, cells: Cells, filters: dict[str, str], tables: _SoFar) -> _Target:
        operation = cells["operation"]
        typed = cells["column"]
        if operation == "power":
            raise _Fault("operation", "load takes add, set or scale. Choose one of those.")
        if operation in ("new", "remove"):
            verb = "add" if operation == "new" else "remove"
            raise _Fault("operation", f"load takes add, set or scale. To {verb} an LSE, change lses.")
        change = load_change(tables, operation)
        spec = _SPECS[change.table]
        if change.table == "zones" and "lse" in filters and filters.get("zone", filters["lse"]) == filters["lse"]:
            filters["zone"] = filters.pop("lse")  # with no lses table, each zone is one LSE of the zone's name
        column = spec.column(change.column)
        factor = 1.0
        if typed and operation != "scale" and key(typed) not in ("mw", LOAD, "loadmw"):
            named, factor = _column_named(spec.name, typed) or (None, factor)
            if named is None or named.name != column.name:
                why = f"in this case, load is in MW of {column.name}. Give those MW, and clear this cell."
                raise _Fault("column", why)
        change = replace(change, filters=self._filters(spec, filters), move_lcr=cells["move_lcr"])
        return _Target(change, column, factor)

    def _filters(self, spec: TableSpec, typed: Mapping[str, str]) -> Filters:
        """Respelt as the case has them."""
        filters = []
        for name, value in typed.items():
            choices, known = _filter_words(spec.name, name)
            respelt = None
            if name == "season":
                respelt = self._seasons.get(season_key(value))
            elif known:
                respelt = known.get(key(value))
            if choices and not respelt:
                raise _Fault(name, f"{quoted(value)} is not a known {name}. {suggestion(value, choices)}")
            filters.append((name, respelt or value))
        return tuple(filters)

    def _matching(self, tables: _SoFar, change: Change) -> Ints:
        if change.table in tables.renamed:
            records = matching(tables, change.table, change.filters)
        else:
            records = self._matches.of(change.table, change.filters)
        if len(records):
            return records
        for column, name in change.filters:
            if column in (EXCEPT_PARTY, IN_PLAN):
                continue
            present = dict.fromkeys(filter(None, filter_values(tables, change.table, column)))
            if name not in present:
                place = column if self.table.places.get(column) else "column"
                hint = suggestion(name, with_plants(present) if column == "resource" else present)
                raise _Fault(place, f"{quoted(name)} matches nothing in {change.table}. {hint}")
        wanted = " and ".join(f"{column} {quoted(name)}" for column, name in change.filters)
        such = f" with {wanted}" if wanted else ""
        raise _Fault("table", f"this row matches nothing: {change.table} has no row{such}.")


@cache
def _column_named(table: str, typed: str) -> tuple[Column, float] | None:
    match = Headings(_SPECS[key(table)]).match(typed)
    if match is None or match.breakpoint is not None:
        return None
    return match.column, match.factor


@cache
def _filter_words(table: str, name: str) -> tuple[Collection[str], dict[str, str]]:
    """The only values that a filter may have, if it has such a list, and the words that it respells."""
    spec = _SPECS[key(table)]
    usable = filters_of(spec)
    if name not in (*usable, EXCEPT_PARTY):
        raise _Fault(name, f"{table} has no {name} to filter on. Clear this cell. It has {', '.join(usable)}.")
    if name == "setting":
        return (), {key(setting): setting for setting in _SETTINGS}
    if name == "curve":
        return (), {"system": "System"}
    choices = next((column.choices for column in spec.columns if column.name == name), {})
    return choices, keywords(choices)


def _with_technology(change: Change, technology: str) -> Change:
    if (change.table, change.column) != ("offers", "mw") or change.operation not in ("new", "add", "set"):
        raise _Fault("technology", "it goes only with new, add or set, for the mw of offers. Clear this cell.")
    if class_of(technology) is None:
        raise _Fault("technology", not_a_technology(technology))
    return replace(change, technology=technology)


def _check_excepted(change: Change, typed: str, tables: _SoFar) -> None:
    """A misspelt party would be changed with everyone else."""
    if change.operation == "new":
        raise _Fault(EXCEPT_PARTY, "a new row is one party's. Name that party, and clear this cell.")
    if not party_columns(tables, change.table):
        raise _Fault(EXCEPT_PARTY, f"the rows of {change.table} belong to no party. Clear this cell.")
    parties = parties_of(tables)
    for name in parties_named(tables, typed):
        if name not in parties:
            raise _Fault(EXCEPT_PARTY, f"{quoted(name)} is not an LSE or a participant. {suggestion(name, parties)}")


def _spread(cells: Cells, change: Change) -> Spread:
    has_chance = cells["chance_pct"] >= 0
    if has_chance and cells["sd"] >= 0:
        raise _Fault("chance_pct", "a row has a chance or an sd, and not both. Clear one, or make two rows.")
    if has_chance and change.operation not in NO_CHANGE:
        raise _Fault("chance_pct", "only add and scale can have a chance. To retire a unit, scale its mw by 0.")
    if cells["distribution"] == "lognormal" and not cells["sd"] >= 0:
        raise _Fault("distribution", "a lognormal row needs an sd. Enter one, or clear this cell.")
    if cells["shock"] and not cells["correlation"]:
        raise _Fault("shock", "a shock acts through the row's correlation. Enter one, such as 1, or clear this cell.")
    return Spread(
        lognormal=cells["distribution"] == "lognormal",
        chance_pct=float(cells["chance_pct"]) if has_chance else None,
        shock=cells["shock"],
    )


def _as_text(value: str | float) -> str:
    """Settings are held as text."""
    if isinstance(value, str):
        return value
    return "" if math.isnan(value) else f"{value:.15g}"


def _read_values(typed: str, column: Column, factor: float, operation: str, point: Point) -> Values:
    """One value, or a grid of them."""
    if operation in _BY_A_FACTOR:
        column = _FACTOR
        factor = 1.0
    elif operation == "add":
        column = Column(column.name, "number", "", unit=column.unit, minimum=-column.maximum, maximum=column.maximum)

    def read(part: str, declared: Column) -> Any:
        value, fault = read_setting(part.strip() or None, declared, point, factor)
        if operation == "scale" and declared is column and _SIGNED_OR_SMALL_PERCENT.match(part):
            fault = f"{quoted(part)} could be a factor or a change. Give the factor, as in 1.05 for 5% more."
        if fault:
            raise _Fault("value", fault)
        return value

    span = _SPAN.fullmatch(typed) if column.numeric else None
    if span:
        return _grid(typed, read(span[1], column), read(span[2], column), read(span[3], replace(column, minimum=0)))
    return tuple(dict.fromkeys(read(part, column) for part in typed.split("|")))


def _grid(typed: str, first: float, last: float, step: float) -> Values:
    """In decimals, so that 0.1 to 0.3 by 0.1 reaches 0.3."""
    if not (math.isfinite(first + last + step) and step > 0 and first <= last):
        raise _Fault("value", f"{quoted(typed)} is not a grid. Write it as in 10 to 50 by 5, low to high.")
    start = Decimal(repr(first))
    stride = Decimal(repr(step))
    count = int((Decimal(repr(last)) - start) / stride) + 1
    if count > MOST_SCENARIOS:
        why = f"{quoted(typed)} has {count:,} values, and the limit is {MOST_SCENARIOS:,}. Take a larger step."
        raise _Fault("value", why)
    return tuple(float(start + place * stride) for place in range(count))


def with_plants(resources: Iterable[str]) -> list[str]:
    """The names to suggest, so that a misspelt plant is not answered with just one of its units."""
    resources = list(resources)
    plants = [resource.partition(" unit ")[0] for resource in resources]
    return list(dict.fromkeys([*plants, *resources]))
