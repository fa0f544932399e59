"""Read a table of scenarios, and check it as a whole."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from pra.auction.case.inputs import Inputs
from pra.errors import InputError
from pra.planning.scenarios.changes import Change, Tables, tables_by_season
from pra.planning.scenarios.filters import resources_named
from pra.planning.scenarios.row_reader import RowReader, with_plants
from pra.planning.scenarios.scenarios import Family, Row, Scenarios
from pra.planning.scenarios.schema import FILTERS, MOST_SCENARIOS, SCENARIOS
from pra.tables.checks import groups, refuse_empty, refuse_lookalikes
from pra.tables.read.grid import Percent, letter
from pra.tables.read.layout import Layout
from pra.tables.read.reader import Options, read_frames, read_tables
from pra.tables.schema import TableSpec
from pra.tables.spelling import key, listed, quoted, suggestion
from pra.tables.table import Notes, Table

_WEIGHTS_ROUNDING = 0.005
"""Chances that were typed to a percent may miss a sum of 1 by this much."""


def read_scenarios(inputs: Inputs, source: Path | pd.DataFrame, seed: int) -> tuple[Scenarios, list[str]]:
    """With the table's own warnings. `cautions` has those about what its scenarios do."""
    notes = Notes()
    base = tables_by_season(inputs)
    table = read_changes(source, SCENARIOS, base, seed, notes)
    reader = RowReader(table, base)
    families = [reader.family(name, records) for (name,), records in groups(table, "scenario").items()]
    reader.report_faults(notes)
    scenarios = Scenarios(families, seed, table)
    count = scenarios.starts[-1]
    if count > MOST_SCENARIOS:
        notes.problems.append(
            f"{table.source}: it makes {count:,} scenarios, and the limit is {MOST_SCENARIOS:,}. Split it."
        )
    if scenarios.weighted:
        _check_total_weight(scenarios, table, notes)
    notes.raise_problems()
    return scenarios, notes.warnings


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
    offers = inputs.tables["offers"]
    rows = {name: Row(Change("offers", "", "remove", (("resource", name),)), ("",)) for name in resources}
    if unknown := [name for name in rows if not resources_named(offers, name)]:
        known = with_plants(offers["resource"])
        raise InputError(
            [f"{quoted(name)} is not a resource of this case. {suggestion(name, known)}" for name in unknown]
        )
    weight = 0.0 if scenarios.weighted else None
    added = [Family(f"Retire {name}", (row,), weight=weight) for name, row in rows.items()]
    if len(rows) > 1:
        together = "Retire both" if len(rows) == 2 else f"Retire all {len(rows)}"
        added.append(Family(together, tuple(rows.values()), weight=weight))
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
    elif max(weights) < 1 and abs(sum(weights) - 1) > _WEIGHTS_ROUNDING:
        notes.warnings.append(
            f"{table.source}: the weights sum to {sum(weights):.6g}, and are scaled to sum to 1. The case itself has "
            "no weight. To give it one, add a scenario that scales load by 1."
        )


def _refuse_unread_filters(layout: Layout, base: Tables, notes: Notes) -> None:
    """A filter that went unread would widen its change to every row."""
    unread = {
        index: heading
        for index, heading in layout.others.items()
        if not re.search("note|comment|remark|descr", key(heading))
    }
    filter_of_name = _filters_by_name(base) if unread else {}
    for index, heading in unread.items():
        for row in layout.rows:
            cell = layout.grid.rows[row].get(index)
            name = cell.strip() if isinstance(cell, str) else ""
            if name and name in filter_of_name and not name.isdigit():
                notes.problems.append(
                    f"{layout.grid.source}, row {row}, column {letter(index)}: {quoted(name)} is in the case, but "
                    f"{quoted(heading)} is not a filter. Head the column {filter_of_name[name]}, or put # before its "
                    "heading."
                )
                break


def _filters_by_name(base: Tables) -> dict[str, str]:
    """For each name in the case, the first filter that could pick it."""
    found: dict[str, str] = {}
    for column in reversed(FILTERS):
        for table in base.values():
            found |= dict.fromkeys(table.columns.get(column, ()), column)
    return found


def _refuse_percent_sd(layout: Layout, table: Table, notes: Notes) -> None:
    place = layout.places.get(("sd", None))
    if place is None:
        return
    cells = [layout.grid.rows[row].get(place.index) for row in table.rows]
    percent = [place.match.factor != 1 or isinstance(cell, Percent) or "%" in str(cell) for cell in cells]
    why = "a percentage fits only scale. Give the sd as a plain number, in the unit of the value."
    notes.refuse(table, np.array(percent) & (table["sd"] > 0) & (table["operation"] != "scale"), "sd", why)
