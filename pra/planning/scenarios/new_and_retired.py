"""Treat a unit that comes or goes as a change of MW, so that its scenario can join a stack without a case of its own.

A retired unit keeps its rows, at 0 MW. A new unit gets rows in a case that many scenarios share, at 0 MW in the others.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pra.planning.scenarios.changed_figures import rebuilds
from pra.planning.scenarios.changes import Change, Matches, changed_value
from pra.planning.scenarios.scenarios import Row

NewRow = dict[str, str | float]
_PLAIN_KINDS = ("offer", "self_schedule")


@dataclass(frozen=True)
class Recipe:
    """Rows of a scenario, sorted by what they act on. Each comes with its place among the scenario's rows."""

    figures: list[tuple[int, Row]]
    """Changes to figures of the case."""
    retirements: list[Row]
    """These come last, so that no other row brings their MW back."""
    units: list[tuple[int, Change]]
    """Those that add a unit, or change one that was added."""

    @cached_property
    def changes(self) -> object:
        """What recipes have in common if they change the same figures, though by different amounts."""
        return [(place, replace(row, values=())) for place, row in self.figures], self.retirements

    def new_rows(self, values: Sequence[str | float], seasons: Sequence[str]) -> list[NewRow]:
        """The cells of the offers that one scenario adds."""
        rows: list[NewRow] = []
        for place, change in self.units:
            filters, value = dict(change.filters), float(values[place])
            if change.operation == "new":
                rows += [
                    {"season": s, **filters, change.column: value} for s in seasons if filters.get("season", s) == s
                ]
                continue
            for row in rows:
                if filters.items() <= row.items():
                    row[change.column] = changed_value(float(row.get(change.column, np.nan)), change.operation, value)
        return rows


def recipe_for(rows: Sequence[Row], matches: Matches) -> Recipe | None:
    """None if the scenario needs a case of its own."""
    recipe, added, retired = Recipe([], [], []), set[str](), set[int]()
    for place, row in enumerate(rows):
        change = row.change
        if change.table != "offers":
            if rebuilds(change):
                return None
            recipe.figures.append((place, row))
            continue
        filters = dict(change.filters)
        name = filters.get("resource", "")
        if change.operation == "new" or name in added:
            if (
                row.sd
                or change.of_total
                or not _is_plain_unit(change, filters)
                or not name
                or matches.has_resource(name)
            ):
                return None
            added.add(name)
            recipe.units.append((place, change))
        elif added and not matches.has_resource(name):  # it may take in a new unit too
            return None
        elif retired and (row.each or change.of_total or (name and retired.issuperset(matches.of(change).tolist()))):
            return None  # it would draw for, share with, or name what is no longer there
        elif change.operation == "remove":
            retired.update(matches.of(change).tolist())
            recipe.retirements.append(Row(Change("offers", "mw", "set", change.filters), (0.0,)))
        elif rebuilds(change):
            return None
        else:
            recipe.figures.append((place, row))
    return recipe if len(retired) < len(matches.tables["offers"]) else None


def _is_plain_unit(change: Change, filters: dict[str, str]) -> bool:
    if change.operation == "new":
        return not rebuilds(replace(change, operation="set")) and filters.get("kind", "offer") in _PLAIN_KINDS
    return not rebuilds(change) and filters.keys() <= {"resource", "season", "zone"}
