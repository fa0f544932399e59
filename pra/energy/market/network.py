"""The buses and lines of a market, the limits on them, and the nodes that average their prices."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from pra.arrays import Flags, Floats, Ints, positions
from pra.tables.checks import among, distinct, given, groups, refuse_lookalikes, refuse_strangers, refuse_twins
from pra.tables.spelling import listed, quoted, suggestion
from pra.tables.table import Notes, Table

_WEIGHT_ROUNDING = 0.002


@dataclass(frozen=True)
class Limit:
    """A line, flowgate or sub-region: a sum over lines or buses, which must stay between two bounds."""

    kind: str
    name: str
    members: Ints
    """Lines, or the buses of a sub-region."""
    factors: Floats
    lowest_mw: float
    highest_mw: float
    weights: Floats
    """Of each line's shadow price, in the price of a flowgate with no limit."""
    curve: tuple[tuple[float, float], ...] = ()
    """Its demand curve: the percent of the limit at which each step ends, and the step's price."""

    @property
    def bounded(self) -> bool:
        return self.lowest_mw > -np.inf or self.highest_mw < np.inf

    def step_widths(self, limit_mw: float) -> list[float]:
        """The MW of each step of the curve, past a limit of this size."""
        ends = [pct * limit_mw / 100 if pct < np.inf else pct for pct in (100.0, *(pct for pct, _ in self.curve))]
        return [end - start if limit_mw < np.inf else 0.0 for start, end in pairwise(ends)]


@dataclass(frozen=True)
class Node:
    name: str
    kind: str
    buses: Ints
    weights: Floats | None
    """None means by each interval's load."""


@dataclass(frozen=True)
class Network:
    buses: tuple[str, ...]
    loss_sensitivity: Floats
    from_bus: Ints
    to_bus: Ints
    reactance_pu: Floats
    limits: tuple[Limit, ...]
    """Every line, in order, then the flowgates and sub-regions."""
    nodes: tuple[Node, ...]

    @property
    def limited(self) -> Flags:
        return np.array([limit.bounded for limit in self.limits], dtype=bool)

    def shift_factors(self, limits: Sequence[int]) -> Floats:
        """By limit and bus: the flow from a MW that enters at the bus and leaves at the first bus."""
        lines = len(self.from_bus)
        factors = np.zeros((len(limits), len(self.buses)))
        on_lines = np.zeros((len(limits), lines))
        for row, limit in enumerate(self.limits[i] for i in limits):
            (factors if limit.kind == "subregion" else on_lines)[row, limit.members] = limit.factors
        if on_lines.any():
            ends = np.tile(np.arange(lines), 2), np.concatenate([self.from_bus, self.to_bus])
            incidence = sparse.csc_array((np.repeat([1.0, -1.0], lines), ends), (lines, len(self.buses)))[:, 1:]
            flows = sparse.diags_array(1 / self.reactance_pu) @ incidence
            factors[:, 1:] += splu(sparse.csc_array(incidence.T @ flows)).solve(flows.T @ on_lines.T).T
        return factors - factors[:, :1]


def check_network(tables: Mapping[str, Table], notes: Notes) -> None:
    buses = tables["buses"]
    lines = tables["lines"]
    subregions = tables["subregions"]
    if buses.sound and not len(buses):
        notes.problems.append(f"{buses.source}: there are no buses. Add a row for each.")
    refuse_twins(buses, ["bus"], notes)
    for column in ("reserve_zone", "subregion"):
        refuse_lookalikes(buses, column, notes)
    refuse_twins(lines, ["line"], notes, "Give parallel lines different names.")
    problems_before = len(notes.problems)
    for end in ("from_bus", "to_bus"):
        refuse_strangers(lines, end, buses, "bus", notes)
    if len(notes.problems) == problems_before and buses.lists("bus") and all(map(lines.lists, ("from_bus", "to_bus"))):
        _refuse_islands(buses, lines, notes)
    looped = given(lines, "to_bus") & (lines["from_bus"] == lines["to_bus"])
    notes.refuse(lines, looped, "to_bus", "the line ends at the bus where it starts. Enter its other end.")
    no_reactance = np.abs(lines["reactance_pu"]) < 1e-8
    notes.refuse(lines, no_reactance, "reactance_pu", "it cannot be 0. Enter a small one, or merge the two buses.")
    notes.warn(lines, lines["limit_mw"] == 0, "limit_mw", "0 allows no flow. Leave the cell blank for no limit.")
    refuse_twins(subregions, ["subregion"], notes)
    refuse_strangers(subregions, "subregion", buses, "subregion", notes)
    _check_flowgates(tables["flowgates"], lines, notes)
    _check_nodes(tables["nodes"], buses, notes)


def _refuse_islands(buses: Table, lines: Table, notes: Notes) -> None:
    graph = nx.Graph()
    graph.add_nodes_from(buses["bus"])
    graph.add_edges_from(zip(lines["from_bus"], lines["to_bus"], strict=True))
    mainland, *islands = sorted(nx.connected_components(graph), key=len, reverse=True)
    joined = buses["bus"][among(buses, "bus", mainland)][0]
    faults = {}
    for island in islands:
        records = np.flatnonzero(among(buses, "bus", island))
        faults[int(records[0])] = (
            f"no line joins the island of {listed(buses['bus'][records])} to bus {quoted(joined)} and the rest of "
            "the network. Add a line, or dispatch the island as a market of its own."
        )
    notes.refuse(buses, faults, "bus", faults.__getitem__)


def _check_flowgates(flowgates: Table, lines: Table, notes: Notes) -> None:
    refuse_strangers(flowgates, "line", lines, "line", notes)
    refuse_twins(flowgates, ["flowgate", "line"], notes)
    _check_one_value(flowgates, "flowgate", "limit_mw", notes)
    _check_weights(flowgates, "flowgate", notes)


def _check_nodes(nodes: Table, buses: Table, notes: Notes) -> None:
    refuse_strangers(nodes, "bus", buses, "bus", notes)
    refuse_twins(nodes, ["node", "bus"], notes)
    taken = among(nodes, "node", set(distinct(buses, "bus")))
    notes.refuse(nodes, taken, "node", lambda i: f"{quoted(nodes['node'][i])} is also a bus. Give it another name.")
    _check_one_value(nodes, "node", "kind", notes)
    _check_weights(nodes, "node", notes)


def _check_one_value(table: Table, owner: str, column: str, notes: Notes) -> None:
    filled = given(table, column)
    for (name,), records in groups(table, owner).items():
        rows = [i for i in records if filled[i]]
        if others := [i for i in rows if table[column][i] != table[column][rows[0]]]:
            fault = f"{quoted(name)} has another {column} in row {table.rows[rows[0]]}. Give it one."
            notes.refuse(table, others, column, fault)


def _check_weights(table: Table, owner: str, notes: Notes) -> None:
    for (name,), records in groups(table, owner).items() if table.sound else ():
        weights = table["weight"][records]
        if not np.isnan(weights).all() and not abs(weights.sum() - 1) <= _WEIGHT_ROUNDING:
            fault = "are partly blank" if np.isnan(weights).any() else f"add up to {weights.sum():.6g}"
            cure = "Make them add up to 1, or leave them all blank."
            notes.refuse(table, records[:1], "weight", f"the weights of {quoted(name)} {fault}. {cure}")


def build_network(tables: Mapping[str, Table], notes: Notes) -> Network:
    buses = tables["buses"]
    lines = tables["lines"]
    nodes = tables["nodes"]
    names = tuple(buses["bus"])
    node_bus = positions(nodes["bus"], names)
    found = []
    for (name, kind), records in groups(nodes, "node", "kind").items():
        by_load = kind == "load_zone" and np.isnan(nodes["weight"][records[0]])
        found.append(Node(name, kind, node_bus[records], None if by_load else _weights(nodes, records)))
    ends = positions(lines["from_bus"], names), positions(lines["to_bus"], names)
    limits = _with_curves(_limits(tables), tables["limit_curves"], notes)
    return Network(names, buses["loss_sensitivity"], *ends, lines["reactance_pu"], limits, tuple(found))


def find_limits(table: Table, limits: Sequence[Limit], notes: Notes) -> dict[int, int]:
    """The limit that each record names in its limit and kind columns, where it names just one."""
    named: dict[str, list[int]] = {}
    for position, limit in enumerate(limits):
        named.setdefault(limit.name, []).append(position)
    found = {}
    for record, (name, kind) in enumerate(zip(table["limit"], table["kind"], strict=True)):
        alike = [i for i in named.get(name, ()) if kind in ("", limits[i].kind)]
        if not alike:
            fault = f"{quoted(name)} is not a {kind or 'line, flowgate or subregion'}. {suggestion(name, named)}"
            notes.refuse(table, [record], "limit", fault)
        elif len(alike) > 1:
            notes.refuse(table, [record], "kind", f"several limits are named {quoted(name)}. Enter the kind.")
        elif not limits[alike[0]].bounded:
            notes.refuse(table, [record], "limit", f"{quoted(name)} has no limit. Give it one, or delete this row.")
        else:
            found[record] = alike[0]
    return found


def _with_curves(limits: tuple[Limit, ...], table: Table, notes: Notes) -> tuple[Limit, ...]:
    ends = _or_none(table["up_to_pct"])
    prices = table["price_usd_mwh"]
    curved = list(limits)
    notes.refuse(table, ends <= 100, "up_to_pct", "a step ends past the limit. For 2% past it, enter 102.")
    steps: dict[int, list[int]] = {}
    for record, position in find_limits(table, limits, notes).items():
        steps.setdefault(position, []).append(record)
    for position, records in steps.items():
        records.sort(key=ends.__getitem__)
        for before, record in pairwise(records):
            if ends[record] == ends[before]:
                notes.refuse(table, [record], "up_to_pct", f"row {table.rows[before]} ends here too. Keep one.")
            elif prices[record] < prices[before]:
                fault = f"the price falls from that in row {table.rows[before]}. Make it rise with the flow, or hold."
                notes.refuse(table, [record], "price_usd_mwh", fault)
        curved[position] = replace(limits[position], curve=tuple((ends[i], prices[i]) for i in records))
    return tuple(curved)


def _limits(tables: Mapping[str, Table]) -> tuple[Limit, ...]:
    lines = tables["lines"]
    gates = tables["flowgates"]
    regions = tables["subregions"]
    one = np.ones(1)
    limits = [
        Limit("line", name, np.array([i]), one, -mw, mw, one)
        for i, (name, mw) in enumerate(zip(lines["line"], _or_none(lines["limit_mw"]), strict=True))
    ]
    gate_line = positions(gates["line"], list(lines["line"]))
    gate_mw = _or_none(gates["limit_mw"])
    for (name,), records in groups(gates, "flowgate").items():
        mw = gate_mw[records].min()
        factors = gates["factor"][records]
        limits.append(Limit("flowgate", name, gate_line[records], factors, -mw, mw, _weights(gates, records)))
    most_in = _or_none(regions["import_limit_mw"])
    most_out = _or_none(regions["export_limit_mw"])
    for i, name in enumerate(regions["subregion"]):
        members = np.flatnonzero(tables["buses"]["subregion"] == name)
        limits.append(Limit("subregion", name, members, np.ones(len(members)), -most_in[i], most_out[i], one))
    return tuple(limits)


def _or_none(limit_mw: Floats) -> Floats:
    return np.where(np.isnan(limit_mw), np.inf, limit_mw)


def _weights(table: Table, records: list[int]) -> Floats:
    weights = np.nan_to_num(table["weight"][records], nan=1.0)
    return weights / weights.sum()


def load_weights(load_mw: Floats) -> Floats:
    """Each bus's share of the load, along the last axis. Where there is none, the shares are equal.

    >>> load_weights(np.array([[30.0, 10.0, -5.0], [0.0, 0.0, 0.0]])).round(2).tolist()
    [[0.75, 0.25, 0.0], [0.33, 0.33, 0.33]]
    """
    load = np.maximum(load_mw, 0.0)
    load = load + (load.sum(axis=-1, keepdims=True) == 0)
    return load / load.sum(axis=-1, keepdims=True)
