"""Next year's case while it is being made: its tables, whose MW are the user's own, and the notes taken on it."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from pra.arrays import Flags, names
from pra.auction.case.inputs import Inputs
from pra.auction.case.schema import PLAN_KINDS
from pra.planning.forecast.next_year import NextYear
from pra.planning.scenarios.changes import Tables
from pra.planning.scenarios.filters import filter_values
from pra.posting.loads import others_name
from pra.posting.others import TAKEN_FIGURE
from pra.tables.checks import among, distinct
from pra.tables.seasons import rows_in
from pra.tables.table import Notes, Table


@dataclass
class Draft:
    last: Inputs
    coming: NextYear
    tables: Tables
    """With a row for each season in place of a row for all."""
    own_parties: set[str]
    """Their units and their load never move with the market's."""
    notes: Notes = field(default_factory=Notes)

    @property
    def seasons(self) -> list[str]:
        return [auction.season for auction in self.last.auctions]

    @property
    def is_fitted(self) -> bool:
        """Whether last year's case was built from a posting, so that it does not know other parties one by one."""
        return bool(len(self.last.tables["calibration"]))

    def zone_records(self) -> Iterator[tuple[int, str, str]]:
        """Each record of the zones table, with its season and its zone."""
        zones = self.tables["zones"]
        return zip(range(len(zones)), zones["season"], zones["zone"], strict=True)

    def own_offers(self) -> Flags:
        owners = filter_values(self.tables, "offers", "participant")
        return np.array([owner in self.own_parties for owner in owners], dtype=bool)

    def market_offers(self) -> Flags:
        """Other parties' MW outside plans."""
        return ~self.own_offers() & ~among(self.tables["offers"], "kind", PLAN_KINDS)

    def change(self, table: str, **columns: np.ndarray) -> None:
        self.tables[table] = self.tables[table].with_columns(**columns)

    def by_season(self, table: Table) -> Table:
        """A table of NEXT with a row for each season. Messages still name the cells that the rows came from."""
        if "season" not in table.columns:
            return table
        records = [rows_in(table, season) for season in self.seasons]
        season = names(self.seasons).repeat([len(some) for some in records])
        return table.take(np.concatenate(records)).with_columns(season=season)

    def replace_rows(self, name: str, given: Table, kept: Flags) -> None:
        """Put rows of NEXT before the rows that are kept. A later check of the case then names NEXT's own cells."""
        rest = self.tables[name].take(np.flatnonzero(kept))
        columns = {}
        for column in rest.spec.columns:
            blank = column.default if column.default is not None else np.nan if column.numeric else ""
            first = given.columns.get(column.name, np.full(len(given), blank, dtype=rest[column.name].dtype))
            columns[column.name] = np.concatenate([first, rest[column.name]])
        places = {
            column: place if isinstance(place, str) else [*place, *[column] * len(rest)]
            for column, place in given.places.items()
        }
        after = max(given.rows, default=1) + 1
        rows = [*given.rows, *range(after, after + len(rest))]
        self.tables[name] = replace(rest, source=given.source, rows=rows, columns=columns, places=places, origins={})


def parties_of_the_user(last: Inputs) -> set[str]:
    """In a case that was built from a posting, the parties whose figures were given, and not fitted."""
    if not len(last.tables["calibration"]):
        return set()
    is_given = last.tables["offers"]["price_is_assumed"] != "yes"
    figures = last.tables["calibration"]["figure"]
    parties = {
        *filter_values(last.tables, "offers", "participant")[is_given],
        *distinct(last.tables["lses"], "lse"),
        *(figure.removeprefix(TAKEN_FIGURE) for figure in figures if figure.startswith(TAKEN_FIGURE)),
    }
    zones = {zone for auction in last.auctions for zone in auction.zones.names}
    return {party for party in parties - zones if not party.startswith(tuple(map(others_name, zones)))}
