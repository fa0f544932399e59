"""Move power between areas, for many hours at once."""

import itertools
from dataclasses import dataclass

import networkx as nx
import numpy as np

from pra.arrays import Flags, Floats
from pra.errors import InputError

NEGLIGIBLE_MW = 1e-6
"""Load is lost when capacity is below it by more than this, which is floating-point noise."""
_MOST_PATHS = 20_000


@dataclass(frozen=True)
class Network:
    """Ties 2i and 2i + 1 are the two directions between one pair of areas."""

    ends: tuple[tuple[int, int], ...]
    limit_mw: Floats
    paths: tuple[tuple[int, int, list[int]], ...]
    """Every route between two areas, shortest first: its source, its sink and its ties."""

    @classmethod
    def of(cls, limit_mw: Floats) -> "Network":
        """From the limits by exporting and importing area."""
        graph = nx.from_numpy_array((limit_mw > 0) | (limit_mw.T > 0))
        ends = [pair for a, b in graph.edges for pair in ((a, b), (b, a))]
        tie = {pair: i for i, pair in enumerate(ends)}
        routes = (route for a, b in itertools.permutations(graph, 2) for route in nx.all_simple_paths(graph, a, b))
        found = sorted(itertools.islice(routes, _MOST_PATHS + 1), key=len)
        if len(found) > _MOST_PATHS:
            raise InputError(
                f"The transfer limits join the areas by more than {_MOST_PATHS:,} routes, which is the limit. "
                "Merge areas that are strongly tied."
            )
        paths = [(route[0], route[-1], [tie[pair] for pair in itertools.pairwise(route)]) for route in found]
        return cls(tuple(ends), np.array([limit_mw[pair] for pair in ends]), tuple(paths))

    def idle(self, hours: int) -> Floats:
        """The room on each tie in each hour, before anything flows."""
        return self.limit_mw[:, None].repeat(hours, axis=1)

    def deliver(self, spare_mw: Floats, need_mw: Floats, room_mw: Floats) -> None:
        """Meet as much need as the ties allow, and take it off all three arrays. The first two are by area and hour.

        Filling each route once, shortest first, gives a maximum flow: filling a shortest route never
        opens one that is as short (Edmonds and Karp).

        >>> network = Network.of(np.array([[0.0, 8.0], [8.0, 0.0]]))
        >>> need = np.array([[0.0, 0.0], [10.0, 10.0]])
        >>> network.deliver(np.array([[20.0, 3.0], [0.0, 0.0]]), need, network.idle(2))
        >>> need[1].tolist()
        [2.0, 7.0]
        """
        local = np.minimum(spare_mw, need_mw)
        spare_mw -= local
        need_mw -= local
        if len(self.ends) > 2:
            self._share_with_neighbors(spare_mw, need_mw, room_mw)
        for source, sink, ties in self.paths:
            flow = np.minimum(spare_mw[source], need_mw[sink])
            if flow.any():
                for tie in ties:
                    np.minimum(flow, room_mw[tie], out=flow)
                _send(flow, spare_mw[source], need_mw[sink], room_mw, ties)

    def relieves(self, need_mw: Floats, room_mw: Floats) -> Flags:
        """By area and hour, after `deliver`: whether one more MW there would reach any unmet need.

        >>> network = Network.of(np.array([[0.0, 8.0], [8.0, 0.0]]))
        >>> network.relieves(np.array([[0.0, 0.0], [2.0, 7.0]]), np.array([[0.0, 5.0], [16.0, 11.0]])).tolist()
        [[False, True], [True, True]]
        """
        reaches = need_mw > NEGLIGIBLE_MW
        for _ in range(len(need_mw) - 1):
            for (source, sink), room in zip(self.ends, room_mw, strict=True):
                reaches[source] |= reaches[sink] & (room > NEGLIGIBLE_MW)
        return reaches

    def _share_with_neighbors(self, spare_mw: Floats, need_mw: Floats, room_mw: Floats) -> None:
        """Split each area's spare MW by what its neighbors can take, so that none comes first for its name."""
        sources, sinks = np.array(self.ends).T
        flows = np.minimum(need_mw[sinks], room_mw)
        for side, most_mw in ((sources, spare_mw), (sinks, need_mw)):
            asked = (side == np.arange(len(most_mw))[:, None]) @ flows
            flows *= np.divide(most_mw, asked, out=np.ones_like(asked), where=asked > most_mw)[side]
        for tie, (source, sink) in enumerate(self.ends):
            flow = np.minimum(flows[tie], np.minimum(spare_mw[source], need_mw[sink]))
            _send(flow, spare_mw[source], need_mw[sink], room_mw, [tie])


def _send(flow: Floats, spare_mw: Floats, need_mw: Floats, room_mw: Floats, ties: list[int]) -> None:
    spare_mw -= flow
    need_mw -= flow
    for tie in ties:
        room_mw[tie] -= flow
        room_mw[tie ^ 1] += flow


ONE_AREA = Network((), np.empty(0), ())
