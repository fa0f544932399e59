"""Zones, external zones, sub-regions and transfer limits, as a networkx graph and as arrays taken from it."""

from dataclasses import dataclass
from functools import cached_property

import networkx as nx
import numpy as np

from pra.arrays import AnyArray, Flags, Floats, Ints, denoised, pick, sum_by
from pra.tables.seasons import rows_in
from pra.tables.spelling import natural_order
from pra.tables.table import Table


def derived_lcr_mw(zones: Table) -> Floats:
    """LRR less ZIA less controllable exports, for each row of the zones table. NaN where they are not given."""
    exports_mw = np.nan_to_num(zones["controllable_exports_mw"])
    return denoised(np.maximum(zones["lrr_mw"] - zones["zia_mw"] - exports_mw, 0.0))


def zone_lcr_mw(zones: Table) -> Floats:
    """The LCR of each row of the zones table. One that is stated wins over one that is derived."""
    return np.where(np.isnan(zones["lcr_mw"]), derived_lcr_mw(zones), zones["lcr_mw"])


def build_graph(zones: Table, external: Table, limits: Table, season: str) -> nx.DiGraph:
    """One season's network. A node is ("zone", name) or ("subregion", name).

    An edge from a zone has its `weight` in that sub-region. An edge between sub-regions has `limit_mw`.
    A limit that is not set is NaN.
    """
    graph = nx.DiGraph(absent=frozenset(external["zone"]) - frozenset(external["zone"][rows_in(external, season)]))
    lcr_mw = zone_lcr_mw(zones)
    for i in rows_in(zones, season).tolist():
        facts = {column: float(zones[column][i]) for column in ("cil_mw", "cel_mw", "cone_usd_mw_year")}
        graph.add_node(("zone", zones["zone"][i]), external=False, record=i, lcr_mw=float(lcr_mw[i]), **facts)
        graph.add_edge(("zone", zones["zone"][i]), ("subregion", zones["subregion"][i]), weight=1.0)
    for i in rows_in(external, season).tolist():
        node = "zone", external["zone"][i]
        graph.add_node(node, external=True, record=i)
        if not np.isnan(external["cel_mw"][i]):
            graph.nodes[node]["cel_mw"] = float(external["cel_mw"][i])
        if external["weight"][i] > 0:
            graph.add_edge(node, ("subregion", external["subregion"][i]), weight=float(external["weight"][i]))
    for i in rows_in(limits, season).tolist():
        ends = ("subregion", limits["from_subregion"][i]), ("subregion", limits["to_subregion"][i])
        graph.add_edge(*ends, limit_mw=float(limits["limit_mw"][i]), record=i)
    return nx.freeze(graph)


@dataclass(frozen=True)
class Zones:
    """The zones of a graph, local ones first, in an order that does not depend on the order of rows."""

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
    def of(cls, graph: nx.DiGraph) -> "Zones":
        zones = [name for kind, name in graph if kind == "zone"]
        zones.sort(key=lambda name: (graph.nodes["zone", name]["external"], natural_order(name)))
        subregions = _subregions(graph)
        nodes = [graph.nodes["zone", name] for name in zones]
        links = sorted(
            (i, subregions.index(subregion), edge["weight"])
            for i, name in enumerate(zones)
            for (_, subregion), edge in graph["zone", name].items()
        )
        zone, subregion, weight = (np.array(part) for part in zip(*links, strict=True))

        def facts(name: str) -> AnyArray:
            return np.array([node.get(name, np.nan) for node in nodes])

        return cls(
            names=zones,
            subregions=subregions,
            absent=graph.graph["absent"],
            local=facts("external") == 0,
            link_zone=zone,
            link_subregion=subregion,
            link_weight=weight / sum_by(zone, weight, len(zones))[zone],
            **{name: facts(name) for name in ("record", "lcr_mw", "cil_mw", "cel_mw", "cone_usd_mw_year")},
        )

    def __len__(self) -> int:
        return len(self.names)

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
        return sum_by(self.link_subregion, self.link_weight * pick(zone_mw, self.link_zone), len(self.subregions))

    def weighted(self, by_subregion: Floats) -> Floats:
        """For each zone, the weighted mean over its sub-regions."""
        return sum_by(self.link_zone, self.link_weight * pick(by_subregion, self.link_subregion), len(self))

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
    def of(cls, graph: nx.DiGraph) -> "Transfers":
        subregions = _subregions(graph)
        edges = sorted(
            (i, subregions.index(sink), edge["limit_mw"], edge["record"])
            for i, source in enumerate(subregions)
            for (_, sink), edge in graph["subregion", source].items()
        )
        source, sink, limit_mw, record = np.array(edges, dtype=np.float64).reshape(-1, 4).T
        labels = [f"{subregions[i]} to {subregions[j]}" for i, j, *_ in edges]
        return cls(source.astype(np.intp), sink.astype(np.intp), limit_mw, record.astype(np.intp), labels)


def _subregions(graph: nx.DiGraph) -> list[str]:
    return sorted((name for kind, name in graph if kind == "subregion"), key=natural_order)
