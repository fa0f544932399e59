"""Read the scenarios table, and check each row against the case."""

import math
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pra.arrays import Ints
from pra.auction.case.inputs import Inputs
from pra.auction.case.schema import DEMAND_CURVES, OFFERS, TABLES
from pra.auction.case.settings import DECLARED
from pra.errors import InputError
from pra.planning.scenarios.cautions import curve_warnings
from pra.planning.scenarios.changes import (
    Change,
    Matches,
    Tables,
    apply_change,
    column_in_use,
    filter_values,
    filters_of,
    load_change,
    matching,
    resources_named,
    supply_change,
    tables_by_season,
)
from pra.planning.scenarios.draws import NO_CHANGE, Spread
from pra.planning.scenarios.scenarios import Family, Row, Scenarios
from pra.planning.scenarios.schema import FILTERS, LOAD, MOST_SCENARIOS, NET_CONE, SCENARIOS, SUPPLY
from pra.tables.checks import groups, refuse_empty, refuse_lookalikes
from pra.tables.read.grid import Percent, letter
from pra.tables.read.headings import Headings
from pra.tables.read.layout import Layout
from pra.tables.read.reader import Options, read_frames, read_tables, spellings
from pra.tables.read.settings import Point, decimal_point, read_setting
from pra.tables.schema import Column, TableSpec, Unit
from pra.tables.seasons import season_key
from pra.tables.spelling import key, keywords, listed, quoted, suggestion
from pra.tables.table import Notes, Table

_SETTINGS = {setting.name: setting for setting in DECLARED}
_OPEN_TABLES = (
    "offers",
    "lses",
    "demand_curves",
    "transfer_limits",
    "contracts",
    "planned_outages",
)  # rows come and go
_LCR_PARTS = ("lrr_mw", "zia_mw", "controllable_exports_mw")
_FACTOR = Column("value", "number", "", unit=Unit("", {}, one_percent=0.01))
_BY_A_FACTOR = ("scale", "power")
_NO_RECORDS = np.empty(0, dtype=np.intp)
_HEADINGS = Headings(SCENARIOS)
_SPECS = {spelling: spec for spec in TABLES for spelling in spellings(spec)}


class _Fault(Exception):
    """A column of the scenarios table, and what is wrong there."""


def read_scenarios(inputs: Inputs, source: Path | pd.DataFrame, seed: int) -> tuple[Scenarios, list[str]]:
    notes, base = Notes(), tables_by_season(inputs)
    table = read_changes(source, SCENARIOS, base, seed, notes)
    reader = RowReader(table, base)
    scenarios = Scenarios([reader.family(name, some) for (name,), some in groups(table, "scenario").items()], seed)
    reader.report_faults(notes)
    if (count := scenarios.starts[-1]) > MOST_SCENARIOS:
        notes.problems.append(
            f"{table.source}: it makes {count:,} scenarios, and the limit is {MOST_SCENARIOS:,}. Split it."
        )
    if scenarios.weighted:
        _check_total_weight(scenarios, table, notes)
    notes.raise_problems()
    return scenarios, [*notes.warnings, *curve_warnings(inputs, scenarios)]


def read_changes(source: Path | pd.DataFrame, spec: TableSpec, base: Tables, seed: int, notes: Notes) -> Table:
    """The table of a sweep or an outlook, before its rows are held against the case."""
    if seed < 0:
        raise InputError(f"The seed is {seed}. Give a whole number, 0 or more.")
    layouts = list[Layout]()
    options = Options(lone_table=True, inspect=layouts.append)
    if isinstance(source, Path):
        table = read_tables(source, [spec], notes, options)[spec.name]
    else:
        table = read_frames({spec.name: source}, [spec], notes, options)[spec.name]
    refuse_empty(table, notes)
    refuse_lookalikes(table, "scenario", notes)
    notes.raise_problems()
    _refuse_unread_filters(layouts[0], base, notes)
    _refuse_percent_sd(layouts[0], table, notes)
    return table


def with_retirements(inputs: Inputs, scenarios: Scenarios, resources: Sequence[str]) -> Scenarios:
    """Put first a scenario in which each resource retires, and one in which they all do. They carry no weight."""
    known, resources = dict.fromkeys(inputs.tables["offers"]["resource"]), list(dict.fromkeys(resources))
    if unknown := [name for name in resources if not resources_named(inputs.tables["offers"], name)]:
        raise InputError(
            [f"{quoted(name)} is not a resource of this case. {suggestion(name, known)}" for name in unknown]
        )
    rows = {name: Row(Change("offers", "", "remove", (("resource", name),)), ("",)) for name in resources}
    weight = 0.0 if scenarios.weighted else None
    added = [Family(f"Retire {name}", (row,), weight=weight) for name, row in rows.items()]
    if len(rows) > 1:
        added.append(
            Family("Retire both" if len(rows) == 2 else f"Retire all {len(rows)}", tuple(rows.values()), weight=weight)
        )
    if taken := {family.name for family in added} & {family.name for family in scenarios.families}:
        raise InputError(
            f"The scenarios already have one named {listed(sorted(taken))}. Rename it, or leave out --retire."
        )
    return replace(scenarios, families=[*added, *scenarios.families])


def _check_total_weight(scenarios: Scenarios, table: Table, notes: Notes) -> None:
    """Weights that look like chances, but do not sum to 1, may have been meant to leave the rest to the case itself."""
    weights = [family.weight or 0.0 for family in scenarios.families]
    if not any(weights):
        notes.problems.append(f"{table.source}: every weight is 0. Give some scenario a weight, or clear the column.")
    elif max(weights) < 1 and abs(sum(weights) - 1) > 0.005:
        notes.warnings.append(
            f"{table.source}: the weights sum to {sum(weights):.6g}, and are scaled to sum to 1. The case itself has "
            "no weight. To give it one, add a scenario that scales load by 1."
        )


def _refuse_unread_filters(layout: Layout, base: Tables, notes: Notes) -> None:
    """A filter that went unread would widen its change to every row."""
    for index, heading in layout.others.items():
        if re.search("note|comment|remark|descr", key(heading)):
            continue
        cells = [
            (row, cell.strip()) for row in layout.rows if isinstance(cell := layout.grid.rows[row].get(index), str)
        ]
        known = {name: f for f in reversed(FILTERS) for t in base.values() for name in t.columns.get(f, ())}
        for row, name in [(row, name) for row, name in cells if name in known and not name.isdigit()][:1]:
            notes.problems.append(
                f"{layout.grid.source}, row {row}, column {letter(index)}: {quoted(name)} is in the case, but "
                f"{quoted(heading)} is not a filter. Head the column {known[name]}, or put # before its heading."
            )


def _refuse_percent_sd(layout: Layout, table: Table, notes: Notes) -> None:
    if place := layout.places.get(("sd", None)):
        cells = [layout.grid.rows[row].get(place.index) for row in table.rows]
        percent = [place.match.factor != 1 or isinstance(cell, Percent) or "%" in str(cell) for cell in cells]
        why = "a percentage fits only scale. Give the sd as a plain number, in the unit of the value."
        notes.refuse(table, np.array(percent) & (table["sd"] > 0) & (table["operation"] != "scale"), "sd", why)


@cache
def _column_named(table: str, typed: str) -> tuple[Column, float] | None:
    match = Headings(_SPECS[key(table)]).match(typed)
    return (match.column, match.factor) if match and match.breakpoint is None else None


@cache
def _filter_words(table: str, name: str) -> tuple[Collection[str], dict[str, str]]:
    """The only values that a filter may have, if it has such a list, and the words that it respells."""
    spec = _SPECS[key(table)]
    if name not in (usable := filters_of(spec)):
        raise _Fault(name, f"{table} has no {name} to filter on. Clear this cell. It has {', '.join(usable)}.")
    choices = next((column.choices for column in spec.columns if column.name == name), {})
    known = {key(setting): setting for setting in _SETTINGS} if name == "setting" else keywords(choices)
    return choices, known | ({"system": "System"} if name == "curve" else {})


class _SoFar(Mapping[str, Table]):
    """The tables after a scenario's rows so far. A change is made only once a later row looks at its table."""

    def __init__(self, base: Tables) -> None:
        self._tables = dict(base)
        self._waiting: dict[str, list[tuple[Change, str | float]]] = {}
        self.renamed = set[str]()
        """Tables in which a row has come or gone, or a name has changed."""

    def __getitem__(self, name: str) -> Table:
        for change, value in self._waiting.pop(name, ()):
            records = matching(self._tables, change) if change.operation != "new" else _NO_RECORDS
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
        return change.operation == "set" and any(
            last.operation == "new" and set(change.filters) <= {pair for pair in last.filters if pair[0] != last.column}
            for last, _ in self._waiting.get(change.table, ())[-1:]
        )


class RowReader:
    def __init__(self, table: Table, base: Tables) -> None:
        self.table, self.base, self._point = table, base, decimal_point(table)
        self.faults: dict[str, dict[int, str]] = {}
        self._weighted = bool((table["weight"] >= 0).any())
        self._seasons = {season_key(season): season for season in base["seasons"]["season"]}
        self._matches = Matches(base)
        self._read: dict[object, tuple[str | float, ...]] = {}
        self._cells = list(zip(*(values.tolist() for values in table.columns.values()), strict=True))

    def family(self, name: str, records: list[int]) -> Family:
        tables, rows, cells = _SoFar(self.base), [], [self._cell(record) for record in records]
        for record, cell in zip(records, cells, strict=True):
            try:
                rows.append(self._row(cell, tables))
            except _Fault as fault:
                self.faults.setdefault(fault.args[0], {})[record] = fault.args[1]
        draws = {cell["draws"] for cell in cells if cell["draws"] > 0}
        if len(draws) > 1 or any(count % 1 for count in draws):
            self.faults.setdefault("draws", {})[records[0]] = f"give {quoted(name)} one whole number of draws."
        elif bool(draws) != any(cell["sd"] >= 0 or cell["chance_pct"] >= 0 for cell in cells):
            column, lacking = ("sd", "an sd in some row") if draws else ("draws", "a number of draws")
            self.faults.setdefault(column, {})[records[0]] = f"{quoted(name)} is random, so it needs {lacking}."
        seeds = {cell["seed"] for cell in cells if cell["seed"] >= 0}
        if len(seeds) > 1 or any(seed % 1 for seed in seeds):
            self.faults.setdefault("seed", {})[records[0]] = f"give {quoted(name)} one whole number as its seed."
        samplings = {cell["sampling"] for cell in cells if cell["sampling"]}
        if len(samplings) > 1:
            self.faults.setdefault("sampling", {})[records[0]] = f"give {quoted(name)} one kind of sampling."
        return Family(
            name,
            tuple(rows),
            draws=int(max(draws, default=0)),
            weight=self._weight(name, records),
            even="even" in samplings,
            seed=int(max(seeds)) if seeds else None,
        )

    def report_faults(self, notes: Notes) -> None:
        for column, faults in self.faults.items():
            notes.refuse(self.table, faults, column, faults.__getitem__)

    def _weight(self, name: str, records: list[int]) -> float | None:
        given = {float(weight) for weight in self.table["weight"][records] if weight >= 0} if self._weighted else set()
        if self._weighted and len(given) != 1:
            why = f"give {quoted(name)} one weight. Every scenario needs one if any has, and 0 leaves it out."
            self.faults.setdefault("weight", {})[records[0]] = why
        return max(given, default=None)

    def _cell(self, record: int) -> dict[str, Any]:
        return dict(zip(self.table.columns, self._cells[record], strict=True))

    def _row(self, cell: Mapping[str, Any], tables: _SoFar) -> Row:
        """Check one row. `tables` follows the rows so far, so that a filter can match a new row."""
        change, column, factor = self._change(cell, tables)
        setting = _SETTINGS.get(dict(change.filters).get("setting", ""))
        form = cell["value"], change.table, (declared := setting or column) and declared.name, factor, change.operation
        if (values := self._read.get(form)) is None:
            values = self._read[form] = _values(cell["value"], declared, factor, change.operation, self._point)
        if setting:  # settings are held as text
            values = tuple(v if isinstance(v, str) else f"{v:.15g}" * (v == v) for v in values)
        sd = 0.0 if math.isnan(cell["sd"]) else float(cell["sd"])
        if sd and not (column and column.numeric and change.operation != "new"):
            raise _Fault("sd", "only a number that is set, added or scaled can be random. Clear this cell.")
        each = cell["each"] and (named.column.name if (named := _HEADINGS.match(cell["each"])) else key(cell["each"]))
        if each and each not in filters_of(self.base[change.table].spec):
            raise _Fault("each", f"{quoted(cell['each'])} is not a filter of {change.table}. Name one, such as zone.")
        if change.operation != "new" and not tables.sets_new_row(change):
            self._check_records(tables, change)
        if change.operation not in NO_CHANGE:
            tables.follow(change, values[0])
        spread = _spread(cell, change)
        if spread.chance_pct is not None:
            sd = 1.0
        elif change.operation not in _BY_A_FACTOR and not spread.lognormal:
            sd *= factor
        return Row(change, values, sd=sd, correlation=float(cell["correlation"]), each=each, spread=spread)

    def _check_records(self, tables: _SoFar, change: Change) -> None:
        table, records = tables[change.table], self._matching(tables, change)
        if (
            change.operation in NO_CHANGE
            and not change.moves_curves
            and np.isnan(column_in_use(table, change.column)[records]).all()
        ):
            derived = change.column == "initial_prmr_mw"
            cure = "It comes from the LSEs, so change load, or peak_mw in lses." if derived else "Use set."
            raise _Fault("operation", f"{change.column} is blank in every row that matches. {cure}")
        if change.column in _LCR_PARTS and not np.isnan(table["lcr_mw"][records]).any():
            raise _Fault(
                "column", "each zone that matches has a stated lcr_mw, so this would change nothing. Change lcr_mw."
            )

    def _change(self, cell: Mapping[str, str], tables: _SoFar) -> tuple[Change, Column | None, float]:
        operation, typed = cell["operation"], cell["column"]
        filters = {name: cell[name] for name in FILTERS if cell[name]}
        if key(cell["season"]) in ("all", "allseasons") and season_key(cell["season"]) not in self._seasons:
            del filters["season"]
        if key(cell["table"]) == LOAD:
            return self._load_change(cell, filters, tables)
        if cell["move_lcr"] != "no":
            raise _Fault("move_lcr", "the LCR can follow only a change of load. Clear this cell.")
        if key(cell["table"]) == SUPPLY:
            if operation not in ("add", "set", "scale"):
                raise _Fault("operation", "supply takes add, set or scale. For anything else, change offers.")
            if key(typed) not in ("", "mw"):
                raise _Fault("column", "supply is in MW. Clear this cell, or make the change in offers.")
            return supply_change(operation, self._filters(OFFERS, filters)), OFFERS.column("mw"), 1.0
        if key(cell["table"]) == key(NET_CONE):
            if operation != "scale":
                raise _Fault("operation", "a case holds its Net CONE only in its curves, so it can only be scaled.")
            filters = {"curve" if name == "subregion" else name: value for name, value in filters.items()}
            return (
                Change("demand_curves", "price_usd_mw_day", operation, self._filters(DEMAND_CURVES, filters)),
                _FACTOR,
                1.0,
            )
        if (spec := _SPECS.get(key(cell["table"]))) is None:
            hint = suggestion(cell["table"], [*tables, LOAD, SUPPLY, NET_CONE])
            raise _Fault("table", f"{quoted(cell['table'])} is not a table. {hint}")
        if operation in ("new", "remove") and spec.name not in _OPEN_TABLES:
            raise _Fault("operation", f"{operation} works on {', '.join(_OPEN_TABLES)}. Use set here.")
        if operation == "new" and "subregion" in filters and spec.name in ("offers", "lses"):
            raise _Fault("subregion", "a new row goes in one zone. Name that zone, and clear this cell.")
        if operation == "remove":
            if re.search("[1-9]", cell["value"]):
                raise _Fault("value", "remove takes out whole rows. Clear this cell, or add a negative number.")
            return Change(spec.name, "", operation, self._filters(spec, filters)), None, 1.0
        if spec.name == "settings":
            typed, filters["setting"] = "value", filters.get("setting", typed)
        if (found := _column_named(spec.name, typed)) is None:
            choices = [column.name for column in spec.columns]
            raise _Fault("column", f"{quoted(typed)} is not a column of {spec.name}. {suggestion(typed, choices)}")
        column = found[0]
        if not column.numeric and (column.name == "season" or spec.name not in (*_OPEN_TABLES, "settings")):
            raise _Fault("column", f"a scenario cannot rename a {column.name}. Make that a case of its own.")
        if not column.numeric and operation in NO_CHANGE:
            raise _Fault("operation", f"{column.name} is not a number. Use set.")
        return Change(spec.name, column.name, operation, self._filters(spec, filters)), *found

    def _load_change(
        self, cell: Mapping[str, str], filters: dict[str, str], tables: _SoFar
    ) -> tuple[Change, Column, float]:
        operation, typed = cell["operation"], cell["column"]
        if operation == "power":
            raise _Fault("operation", "load takes add, set or scale. Choose one of those.")
        if operation in ("new", "remove"):
            raise _Fault(
                "operation",
                f"load takes add, set or scale. To {'add' if operation == 'new' else operation} an LSE, change lses.",
            )
        change = load_change(tables, operation)
        spec, factor = _SPECS[change.table], 1.0
        if (
            change.table == "zones"
            and "lse" in filters
            and filters.setdefault("zone", filters["lse"]) == filters["lse"]
        ):
            del filters["lse"]  # with no lses table, each zone is one LSE of the zone's name
        column = spec.column(change.column)
        if typed and operation != "scale" and key(typed) not in ("mw", LOAD, "loadmw"):
            if (found := _column_named(spec.name, typed)) is None or found[0].name != column.name:
                raise _Fault(
                    "column", f"in this case, load is in MW of {column.name}. Give those MW, and clear this cell."
                )
            factor = found[1]
        return replace(change, filters=self._filters(spec, filters), move_lcr=cell["move_lcr"]), column, factor

    def _filters(self, spec: TableSpec, typed: Mapping[str, str]) -> tuple[tuple[str, str], ...]:
        filters = []
        for name, value in typed.items():
            choices, known = _filter_words(spec.name, name)
            respelt = self._seasons.get(season_key(value)) if name == "season" else known and known.get(key(value))
            if choices and not respelt:
                raise _Fault(name, f"{quoted(value)} is not a known {name}. {suggestion(value, choices)}")
            filters.append((name, respelt or value))
        return tuple(filters)

    def _matching(self, tables: _SoFar, change: Change) -> Ints:
        records = matching(tables, change) if change.table in tables.renamed else self._matches.of(change)
        for column, name in change.filters if not len(records) else ():
            if name not in (present := dict.fromkeys(filter(None, filter_values(tables, change.table, column)))):
                place = column if self.table.places.get(column) else "column"
                raise _Fault(place, f"{quoted(name)} matches nothing in {change.table}. {suggestion(name, present)}")
        if not len(records):
            wanted = " and ".join(f"{column} {quoted(name)}" for column, name in change.filters)
            raise _Fault(
                "table", f"this row matches nothing: {change.table} has no row{' with ' * bool(wanted)}{wanted}."
            )
        return records


def _spread(cell: Mapping[str, Any], change: Change) -> Spread:
    has_chance = cell["chance_pct"] >= 0
    if has_chance and cell["sd"] >= 0:
        raise _Fault("chance_pct", "a row has a chance or an sd, and not both. Clear one, or make two rows.")
    if has_chance and change.operation not in NO_CHANGE:
        raise _Fault("chance_pct", "only add and scale can have a chance. To retire a unit, scale its mw by 0.")
    if cell["distribution"] == "lognormal" and not cell["sd"] >= 0:
        raise _Fault("distribution", "a lognormal row needs an sd. Enter one, or clear this cell.")
    if cell["shock"] and not cell["correlation"]:
        raise _Fault("shock", "a shock acts through the row's correlation. Enter one, such as 1, or clear this cell.")
    return Spread(
        lognormal=cell["distribution"] == "lognormal",
        chance_pct=float(cell["chance_pct"]) if has_chance else None,
        shock=cell["shock"],
    )


def _values(text: str, column: Column | None, factor: float, operation: str, point: Point) -> tuple[str | float, ...]:
    if column is None:
        return ("",)
    if operation in _BY_A_FACTOR:
        column, factor = _FACTOR, 1.0
    elif operation == "add":
        column = Column(column.name, "number", "", unit=column.unit, minimum=-column.maximum, maximum=column.maximum)

    def read(part: str, declared: Column) -> Any:
        value, fault = read_setting(part.strip() or None, declared, point, factor)
        if operation == "scale" and declared is column and re.match(r"\s*([-+]|([0-4]?[0-9])([.,][0-9]*)?\s*%)", part):
            fault = f"{quoted(part)} could be a factor or a change. Give the factor, as in 1.05 for 5% more."
        if fault:
            raise _Fault("value", fault)
        return value

    if span := column.numeric and re.fullmatch(r"(.+?) to (.+?) by (.+)", text, re.IGNORECASE):
        ends = read(span[1], column), read(span[2], column), read(span[3], replace(column, minimum=0))
        first, last, step = (Decimal(repr(value)) for value in ends)
        if not (math.isfinite(sum(ends)) and step > 0 and first <= last):
            raise _Fault("value", f"{quoted(text)} is not a grid. Write it as in 10 to 50 by 5, low to high.")
        if (count := int((last - first) / step) + 1) > MOST_SCENARIOS:
            why = f"{quoted(text)} has {count:,} values, and the limit is {MOST_SCENARIOS:,}. Take a larger step."
            raise _Fault("value", why)
        return tuple(float(first + i * step) for i in range(count))
    return tuple(dict.fromkeys(read(part, column) for part in text.split("|")))
