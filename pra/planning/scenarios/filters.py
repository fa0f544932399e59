"""Find the rows of a case's table that a change's filters pick."""

import re
from collections.abc import Mapping
from functools import cached_property

import numpy as np

from pra.arrays import AnyArray, Flags, Ints, names
from pra.planning.scenarios.schema import EXCEPT_PARTY, FILTERS
from pra.tables.schema import TableSpec
from pra.tables.table import Table

Filters = tuple[tuple[str, str], ...]
"""Each filter's column, and the name that a row must have there."""
IN_PLAN = "in_plan"
"""A filter that users cannot type: whether an offer is in a FRAP or an opt-out plan."""


def filters_of(spec: TableSpec) -> list[str]:
    """A table with a zone can also be filtered by that zone's sub-region."""
    own = {column.name for column in spec.columns}
    if "zone" in own:
        own.add("subregion")
    return [name for name in FILTERS if name in own]


def filter_values(tables: Mapping[str, Table], name: str, column: str) -> AnyArray:
    """A column as filters see it. A blank participant is the resource, and an external offer is in no sub-region."""
    table = tables[name]
    if column == IN_PLAN:
        return np.where(_in_plan(table), "yes", "no")
    if column == "participant" and "resource" in table.columns:
        return np.where(table[column] == "", table["resource"], table[column])
    if column not in table.columns:
        of_zone = dict(zip(tables["zones"]["zone"], tables["zones"][column], strict=True))
        return names([of_zone.get(zone, "") for zone in table["zone"]])
    return table[column]


def _in_plan(offers: Table) -> Flags:
    return np.asarray((offers["kind"] != "offer") & (offers["kind"] != "self_schedule"))


def matching(tables: Mapping[str, Table], name: str, filters: Filters) -> Ints:
    chosen = np.ones(len(tables[name]), dtype=bool)
    for column, wanted in filters:
        if column == EXCEPT_PARTY:
            chosen &= ~_belongs_to(tables, name, parties_named(tables, wanted))
            continue
        values = filter_values(tables, name, column)
        found = values == wanted
        if column == "resource" and not found.any():
            found = np.isin(values, names(resources_named(tables["offers"], wanted)))
        chosen &= found
    return np.flatnonzero(chosen)


def resources_named(offers: Table, name: str) -> list[str]:
    """The resource of that name, or else each unit of the plant of that name, such as Oak unit 1 or Oak 2."""
    known = dict.fromkeys(offers["resource"])
    if name in known:
        return [name]
    unit_of_plant = re.compile(rf"{re.escape(name)} (unit .+|#?[0-9]{{1,2}}[A-Z]?)")
    return [resource for resource in known if unit_of_plant.fullmatch(resource)]


def party_columns(tables: Mapping[str, Table], name: str) -> list[AnyArray]:
    """The columns that say whose each row of a table is. There are none if its rows are nobody's."""
    table = tables[name]
    if name == "offers":
        in_a_plan_with_no_owner = _in_plan(table) & (table["participant"] == "")
        return [filter_values(tables, name, "participant"), np.where(in_a_plan_with_no_owner, table["lse"], "")]
    if name == "zones" and not len(tables["lses"]):
        return [table["zone"]]  # each zone is one LSE of the zone's name
    if name in ("reference_levels", "accredited_mw", "planned_outages", "unit_costs"):
        return _owners_of_resources(tables, table)
    return [table[column] for column in ("participant", "lse", "seller", "buyer") if column in table.columns]


def _owners_of_resources(tables: Mapping[str, Table], table: Table) -> list[AnyArray]:
    columns = [table["participant"]] if "participant" in table.columns else []
    for owners in party_columns(tables, "offers"):
        owner_of = dict(zip(tables["offers"]["resource"], owners, strict=True))
        columns.append(names([owner_of.get(resource, "") for resource in table["resource"]]))
    return columns


def parties_of(tables: Mapping[str, Table]) -> list[str]:
    """Everyone who has load, offers or a contract."""
    columns = [column for name in ("lses", "zones", "offers", "contracts") for column in party_columns(tables, name)]
    return [party for party in dict.fromkeys(np.concatenate(columns).tolist()) if party]


def parties_named(tables: Mapping[str, Table], typed: str) -> list[str]:
    """Several are typed as A | B, unless that is itself a party's name."""
    if "|" not in typed or typed in parties_of(tables):
        return [typed]
    return [name.strip() for name in typed.split("|")]


def _belongs_to(tables: Mapping[str, Table], name: str, parties: list[str]) -> Flags:
    belongs = np.zeros(len(tables[name]), dtype=bool)
    for column in party_columns(tables, name):
        for party in parties:
            belongs |= column == party
    return belongs


class Matches:
    """Finds and remembers the records that filters match, in tables whose rows and names stay as they are."""

    def __init__(self, tables: Mapping[str, Table]) -> None:
        self.tables = tables
        self._found: dict[tuple[str, Filters], Ints] = {}

    @cached_property
    def _offers_of(self) -> dict[str, list[int]]:
        """A sweep may name thousands of resources, which would take too long to search for one by one."""
        records: dict[str, list[int]] = {}
        for record, resource in enumerate(self.tables["offers"]["resource"].tolist()):
            records.setdefault(resource, []).append(record)
        return records

    def has_resource(self, name: str) -> bool:
        return name in self._offers_of

    def of(self, name: str, filters: Filters) -> Ints:
        found = self._found.get((name, filters))
        if found is None:
            found = self._find(name, filters)
            self._found[name, filters] = found
        return found

    def _find(self, name: str, filters: Filters) -> Ints:
        others = dict(filters)
        resource = others.pop("resource", "")
        if name != "offers" or not resource or not self.has_resource(resource):
            return matching(self.tables, name, filters)
        records = np.array(self._offers_of[resource])
        if not others:
            return records
        return np.intersect1d(records, self.of(name, tuple(others.items())), assume_unique=True)
