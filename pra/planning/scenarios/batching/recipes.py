"""Treat a unit that comes or goes as a change of MW, so that its scenario can join a batch without a case of its own.

A retired unit keeps its rows, at 0 MW. A new unit gets rows in a case that many scenarios share, at 0 MW in the others.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from pra.arrays import Ints
from pra.planning.scenarios.changes import Change, changed_value
from pra.planning.scenarios.filters import Matches
from pra.planning.scenarios.scenarios import Row

NewRow = dict[str, str | float]
_KNOWN_OPERATIONS = ("set", "add", "scale", "power")
_PLAIN_KINDS = ("offer", "self_schedule")


@dataclass
class Recipe:
    """The rows of a scenario, sorted by what they act on. A key is a row's place among the scenario's rows."""

    figures: dict[int, Row] = field(default_factory=dict)
    """Changes to figures of the case."""
    units: dict[int, Change] = field(default_factory=dict)
    """Those that add a unit, or change one that was added."""
    retired: list[Ints] = field(default_factory=list)
    """Records of the offers. Their MW are taken out last, so that no other row brings them back."""

    def new_rows(self, values: Sequence[str | float], seasons: Sequence[str]) -> list[NewRow]:
        """The cells of the offers that one scenario adds."""
        rows: list[NewRow] = []
        for place, change in self.units.items():
            filters = dict(change.filters)
            value = float(values[place])
            if change.operation == "new":
                its_seasons = [filters["season"]] if "season" in filters else seasons
                rows += [{"season": season, **filters, change.column: value} for season in its_seasons]
                continue
            for row in rows:
                if filters.items() <= row.items():
                    row[change.column] = changed_value(float(row.get(change.column, np.nan)), change.operation, value)
        return rows


def is_batched(change: Change) -> bool:
    """Whether the batch knows how to make this change to rows that the case already has."""
    return change.is_of_a_figure and change.operation in _KNOWN_OPERATIONS and not change.technology


def recipe_for(rows: Sequence[Row], matches: Matches) -> Recipe | None:
    """None if the scenario needs a case of its own."""
    recipe = Recipe()
    added = set[str]()
    for place, row in enumerate(rows):
        change = row.change
        of_offers = change.table == "offers"
        resource = dict(change.filters).get("resource", "")
        if of_offers and (change.operation == "new" or resource in added):
            if not resource or matches.has_resource(resource) or not _is_plain_unit(row):
                return None
            added.add(resource)
            recipe.units[place] = change
        elif of_offers and added and not matches.has_resource(resource):
            return None  # it may take in a new unit too
        elif of_offers and recipe.retired and _minds_retirements(row, recipe, matches):
            return None
        elif of_offers and change.operation == "remove":
            recipe.retired.append(matches.of("offers", change.filters))
        elif is_batched(change):
            recipe.figures[place] = row
        else:
            return None
    if sum(map(len, recipe.retired)) >= len(matches.tables["offers"]):
        return None  # no offer may be left, which is not a valid case
    return recipe


def _minds_retirements(row: Row, recipe: Recipe, matches: Matches) -> bool:
    """Whether a row would draw for, share with, or name what is no longer there."""
    if row.each or row.change.of_total:
        return True
    if "resource" not in dict(row.change.filters):
        return False
    return bool(np.isin(matches.of("offers", row.change.filters), np.concatenate(recipe.retired)).all())


def _is_plain_unit(row: Row) -> bool:
    change = row.change
    filters = dict(change.filters)
    if row.sd or change.of_total:
        return False
    if change.operation == "new":
        return is_batched(replace(change, operation="set")) and filters.get("kind", "offer") in _PLAIN_KINDS
    return is_batched(change) and filters.keys() <= {"resource", "season", "zone"}
