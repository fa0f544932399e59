"""Zones, external zones, sub-regions and transfer limits, as arrays and as a networkx graph."""

import math
from dataclasses import dataclass
from functools import cached_property

import networkx as nx
import numpy as np

from pra.arrays import Flags, Floats, Ints, denoised, positions, sum_by
from pra.tables.seasons import rows_in
from pra.tables.spelling import natural_order
from pra.tables.table import Table


def derived_lcr_mw(zones: Table) -> Floats:
    """LRR less ZIA less controllable exports, for each row of the zones table. NaN where they are not given.

    MISO's KA-01072. Reading: an LCR is never below zero.

    >>> derived_lcr_mw({"lrr_mw": np.array([10_000.0]), "zia_mw": 3_000, "controllable_exports_mw": 200}).tolist()
    [6800.0]
    """
    exports_mw = np.nan_to_num(zones["controllable_exports_mw"])
    return denoised(np.maximum(zones["lrr_mw"] - zones["zia_mw"] - exports_mw, 0.0))


def zone_lcr_mw(zones: Table) -> Floats:
    """The LCR of each row of the zones table. One that is stated wins over one that is derived."""
    return np.where(np.isnan(zones["lcr_mw"]), derived_lcr_mw(zones), zones["lcr_mw"])


def _rows_by_zone(table: Table, season: str) -> list[int]:
    return sorted(rows_in(table, season).tolist(), key=lambda row: natural_order(str(table["zone"][row])))


@dataclass(frozen=True)
class Zones:
    """One season's zones, local ones first, in an order that does not depend on the order of rows."""

    names: list[str]
    subregions: list[str]
    absent: frozenset[str]
    """External zones that take no part in this season."""
    local: Flags
    record: Ints
    lcr_mw: Floats
    cil_mw: Floats
    cel_mw: Floats
    cone_usd_mw_year: Floats
    link_zone: Ints
    """With `link_subregion` and `link_weight`, each connection of a zone to a sub-region."""
    link_subregion: Ints
    link_weight: Floats

    @classmethod
    def of(cls, zones: Table, external: Table, season: str) -> "Zones":
        local_rows = _rows_by_zone(zones, season)
        external_rows: dict[str, list[int]] = {}
        for row in _rows_by_zone(external, season):
            external_rows.setdefault(external["zone"][row], []).append(row)
        names = [*zones["zone"][local_rows], *external_rows]

        connections = [(zones["zone"][row], zones["subregion"][row], 1.0) for row in local_rows]
        connections += [
            (zone, external["subregion"][row], external["weight"][row])
            for zone, rows in external_rows.items()
            for row in rows
            if external["weight"][row] > 0
        ]
        subregions = sorted({subregion for _, subregion, _ in connections}, key=natural_order)
        links = sorted((names.index(zone), subregions.index(to), weight) for zone, to, weight in connections)
        link_zone, link_subregion, weight = (np.array(part) for part in zip(*links, strict=True))

        no_figure = np.full(len(external_rows), np.nan)
        external_cel_mw = [np.fmax.reduce(external["cel_mw"][rows]) for rows in external_rows.values()]
        return cls(
            names=names,
            subregions=subregions,
            absent=frozenset(external["zone"]) - frozenset(external_rows),
            local=np.arange(len(names)) < len(local_rows),
            record=np.array([*local_rows, *(rows[-1] for rows in external_rows.values())]),
            lcr_mw=np.append(zone_lcr_mw(zones)[local_rows], no_figure),
            cil_mw=np.append(zones["cil_mw"][local_rows], no_figure),
            cel_mw=np.append(zones["cel_mw"][local_rows], external_cel_mw),
            cone_usd_mw_year=np.append(zones["cone_usd_mw_year"][local_rows], no_figure),
            link_zone=link_zone,
            link_subregion=link_subregion,
            link_weight=weight / sum_by(link_zone, weight, len(names))[link_zone],
        )

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def subregion_nodes(self) -> list[str]:
        """Each sub-region's node in the graph. That is its name, unless a zone has the same one."""
        return [f"{name} (sub-region)" if name in self.names else name for name in self.subregions]

    @cached_property
    def subregion(self) -> Ints:
        """The sub-region of each local zone."""
        return self.link_subregion[self.local[self.link_zone]]

    @cached_property
    def capping_cone(self) -> Floats:
        """The CONE behind each offer cap. An external zone takes the highest in its sub-regions."""
        highest = np.zeros(len(self.subregions))
        np.maximum.at(highest, self.subregion, self.cone_usd_mw_year[self.local])
        return np.where(self.local, self.cone_usd_mw_year, self.highest(highest))

    def to_subregions(self, zone_mw: Floats) -> Floats:
        """Share each zone's MW among its sub-regions."""
        return sum_by(self.link_subregion, self.link_weight * zone_mw[self.link_zone], len(self.subregions))

    def weighted(self, by_subregion: Floats) -> Floats:
        """For each zone, the weighted mean over its sub-regions."""
        return sum_by(self.link_zone, self.link_weight * by_subregion[self.link_subregion], len(self))

    def highest(self, by_subregion: Floats) -> Floats:
        """For each zone, the highest among its sub-regions."""
        result = np.full(len(self), -np.inf)
        np.maximum.at(result, self.link_zone, by_subregion[self.link_subregion])
        return result


@dataclass(frozen=True)
class Transfers:
    """Each open direction between two sub-regions."""

    source: Ints
    sink: Ints
    limit_mw: Floats
    record: Ints
    labels: list[str]

    @classmethod
    def of(cls, limits: Table, subregions: list[str], season: str) -> "Transfers":
        rows = rows_in(limits, season)
        source = positions(limits["from_subregion"][rows], subregions)
        sink = positions(limits["to_subregion"][rows], subregions)
        order = np.lexsort((sink, source))
        return cls(
            source=source[order],
            sink=sink[order],
            limit_mw=limits["limit_mw"][rows[order]],
            record=rows[order],
            labels=[f"{subregions[source[i]]} to {subregions[sink[i]]}" for i in order],
        )


def build_graph(zones: Zones, transfers: Transfers, initial_prmr_mw: Floats, offered_mw: Floats) -> nx.DiGraph:
    """Capacity flows along the edges: from a zone into its sub-regions, and from one sub-region to another.

    `Case.topology` lists the attributes. A limit that is not set is infinite, and an LCR that is not set is 0.
    """
    graph = nx.DiGraph()
    for i, name in enumerate(zones.names):
        graph.add_node(
            name,
            kind="zone" if zones.local[i] else "external_zone",
            initial_prmr_mw=float(initial_prmr_mw[i]),
            offered_mw=float(offered_mw[i]),
            lcr_mw=_stated_or(0.0, zones.lcr_mw[i]),
            cil_mw=_stated_or(math.inf, zones.cil_mw[i]),
            cel_mw=_stated_or(math.inf, zones.cel_mw[i]),
            cone_usd_mw_year=float(zones.capping_cone[i]),
        )
    nodes = zones.subregion_nodes
    for node, prmr_mw in zip(nodes, denoised(zones.to_subregions(initial_prmr_mw)), strict=True):
        graph.add_node(node, kind="subregion", initial_prmr_mw=float(prmr_mw))
    for zone, subregion, weight in zip(zones.link_zone, zones.link_subregion, zones.link_weight, strict=True):
        graph.add_edge(zones.names[zone], nodes[subregion], kind="connection", weight=float(weight))
    for source, sink, limit_mw in zip(transfers.source, transfers.sink, transfers.limit_mw, strict=True):
        graph.add_edge(nodes[source], nodes[sink], kind="transfer", limit_mw=_stated_or(math.inf, limit_mw))
    return graph


def _stated_or(otherwise: float, mw: float) -> float:
    return otherwise if math.isnan(mw) else float(mw)
