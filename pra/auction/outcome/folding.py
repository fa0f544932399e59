"""Choose which kinds of cleared MW a public report shows only as their sum, so that no party's MW can be read off."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from pra.arrays import Flags
from pra.auction.case.tolerances import SOME_MW
from pra.auction.clearing.administrative import ClearedSeason

KINDS = ("frap", "opt_out", "self_schedule", "offer")
_MOST_TRIED = 2000
_POSTED = ("", "")
"""The source of MW that stand for a posted total, which is made up of many parties'."""

Fold = tuple[str, ...]
"""The kinds that are shown only as their sum."""
Sources = frozenset[tuple[str, ...]]
"""Where some MW come from: for each segment, its participant and the LSE of its plan, or else its participant again."""
_Cells = Mapping[tuple[str, str], Sources]
"""One season's sources, by zone and kind."""

_FOLDS: list[Fold] = [fold for size in (0, 2, 3) for fold in combinations(KINDS, size)]
"""In order of preference. Where none of them is safe, all the kinds are folded."""


@dataclass(frozen=True)
class Folds:
    """A place has one fold for all seasons, because MW that one season showed could be taken from another's sum."""

    zones: Mapping[str, Fold]
    system: Fold

    @classmethod
    def of(
        cls, seasons: Sequence[ClearedSeason], least_parties: float, groups: Mapping[str, str], assumed: Flags
    ) -> "Folds":
        """`groups` gives the group of each affiliated party. A group counts as one party.

        `assumed` marks the rows of the offers table that stand for posted MW. Those are nobody's secret.
        """
        cells = [_cells(season, groups, assumed) for season in seasons]
        zones = {}
        for zone in dict.fromkeys(name for season in seasons for name in season.solved.auction.zones.names):
            safe = (fold for fold in _FOLDS if all(_zone_is_safe(c, zone, fold, least_parties) for c in cells))
            zones[zone] = next(safe, KINDS)
        safe = (fold for fold in _FOLDS if all(_system_is_safe(c, zones, fold, least_parties) for c in cells))
        return cls({zone: fold for zone, fold in zones.items() if fold}, next(safe, KINDS))


def _cells(season: ClearedSeason, groups: Mapping[str, str], assumed: Flags) -> _Cells:
    auction = season.solved.auction
    offers = season.solved.auction.offers
    holder = np.where(offers.in_plan, np.append(auction.loads.lse, "")[offers.load], offers.participant)
    cells = defaultdict(set)
    for i in np.flatnonzero(season.solved.award_mw > SOME_MW).tolist():
        source = tuple(groups.get(party, party) for party in (offers.participant[i], holder[i]))
        if assumed[offers.record[i]]:
            source = _POSTED
        cells[auction.zones.names[offers.zone[i]], offers.kind[i]].add(source)
    return {cell: frozenset(sources) for cell, sources in cells.items()}


def _sources(cells: _Cells, zone: str, kinds: Iterable[str]) -> Sources:
    return frozenset().union(*(cells.get((zone, kind), ()) for kind in kinds))


def _parties(sources: Sources) -> float:
    """One LSE's plan is one party's MW however many sell into it, and so are one seller's MW in many plans."""
    if _POSTED in sources:
        return math.inf
    return min(len({seller for seller, _ in sources}), len({holder for _, holder in sources}))


def _rows(fold: Fold) -> list[Fold]:
    """The kinds that make up each figure that is shown."""
    rows: list[Fold] = [(kind,) for kind in KINDS if kind not in fold]
    if fold:
        rows.append(fold)
    return rows


def _zone_is_safe(cells: _Cells, zone: str, fold: Fold, least_parties: float) -> bool:
    return not any(0 < _parties(_sources(cells, zone, row)) < least_parties for row in _rows(fold))


def _system_is_safe(cells: _Cells, zones: Mapping[str, Fold], fold: Fold, least_parties: float) -> bool:
    """Whether every figure that the System's rows give away comes from enough parties.

    Add up some of those rows, and take away every figure that the zones show for the same kinds. What is left is a
    part of each zone's fold that those kinds split. Taking away that zone's folded sum swaps it for the other part.
    """
    for kinds in _sums_of_rows(fold):
        split = {zone: both for zone, both in zones.items() if 0 < len(kinds.intersection(both)) < len(both)}
        too_few: set[Sources] = {frozenset()} if split else set()
        for zone, both in split.items():
            parts = _sources(cells, zone, kinds.intersection(both)), _sources(cells, zone, set(both) - kinds)
            too_few = {left | part for left in too_few for part in parts if _parties(left | part) < least_parties}
            if len(too_few) > _MOST_TRIED:
                return False
        if too_few:
            return False
    return True


def _sums_of_rows(fold: Fold) -> Iterator[set[str]]:
    rows = _rows(fold)
    for count in range(1, len(rows)):
        for chosen in combinations(rows, count):
            yield {kind for row in chosen for kind in row}
