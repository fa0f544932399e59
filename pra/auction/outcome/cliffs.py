"""How near a cleared season stands to each cliff: the MW left before a limit binds, or a place falls short.

The figures are worked out cell by cell, so a batch's rows get them as one auction does.
"""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from pra.arrays import SOLVER_NOISE, AnyArray, Floats, snapped
from pra.auction.case.auction import Auction
from pra.auction.case.settings import Settings
from pra.auction.case.tolerances import SOME_MW
from pra.tables.results import MW, TEXT, ResultTable

CLIFFS = ResultTable(
    "How near each season stands to a cliff: the MW left before a limit binds, or a place falls short.",
    {
        "season": (TEXT, "The season."),
        "place": (TEXT, "A zone, a sub-region, or a direction of transfer."),
        "cliff": (TEXT, "lcr, cil, cel, rdt, zone_shortage, or under vertical demand subregion_shortage."),
        "mw": (
            MW,
            "What the limit counts: the zone's cleared MW, its imports or exports from Initial PRMR, or the transfer. "
            "For a shortage, the MW that are offered in the zone, or that can reach the sub-region.",
        ),
        "limit_mw": (MW, "The limit. For a shortage, the least that the place must have."),
        "left_mw": (MW, "By how much the limit could tighten before it is reached. It is negative in a shortage."),
        "status": (TEXT, "clear, at_limit or short."),
    },
)
_MOST_SUBREGIONS = 12
"""Every set of them is tried as the one that runs short."""


class Cliffs(NamedTuple):
    """One kind of cliff, in each place. The MW left are NaN where a place has no such limit."""

    kind: str
    places: list[str]
    mw: Floats
    limit_mw: Floats
    left_mw: Floats


def cliffs_of(auction: Auction, settings: Settings, cleared_mw: Floats, transfer_mw: Floats) -> Iterator[Cliffs]:
    zones = auction.zones
    offered_mw = auction.by_zone(auction.offers.mw)
    lcr_mw = np.where(zones.lcr_mw > 0, zones.lcr_mw, np.nan)
    has_cil_floor = auction.cil_floor_mw > 0  # a CIL above the zone's load can never bind
    least_mw = np.fmax(lcr_mw, np.where(has_cil_floor, auction.cil_floor_mw, np.nan))
    yield _floor("lcr", zones.names, cleared_mw, lcr_mw)
    yield _ceiling("cil", zones.names, auction.sought_mw - cleared_mw, np.where(has_cil_floor, zones.cil_mw, np.nan))
    yield _ceiling("cel", zones.names, cleared_mw - auction.sought_mw, auction.cel_ceiling_mw - auction.sought_mw)
    yield _ceiling("rdt", auction.transfers.labels, transfer_mw, auction.transfers.limit_mw)
    yield _floor("zone_shortage", zones.names, offered_mw, least_mw)
    if settings.demand == "vertical" and len(zones.subregions) <= _MOST_SUBREGIONS:
        spare_mw = _spare_mw(auction, np.fmin(offered_mw, auction.cel_ceiling_mw))
        needed_mw = auction.subregion_sought_mw
        yield _floor("subregion_shortage", zones.subregions, needed_mw + spare_mw, needed_mw)


def _floor(kind: str, places: list[str], mw: Floats, least_mw: Floats) -> Cliffs:
    return Cliffs(kind, places, mw, least_mw, mw - least_mw)


def _ceiling(kind: str, places: list[str], mw: Floats, most_mw: Floats) -> Cliffs:
    return Cliffs(kind, places, mw, most_mw, most_mw - mw)


def _spare_mw(auction: Auction, deliverable_mw: Floats) -> Floats:
    """By sub-region: how far its Initial PRMR could rise before it, or one that it draws on, falls short.

    A set of sub-regions can spare what its zones can deliver, plus the transfer limits into it, less its Initial PRMR.
    A sub-region can spare the least of any set that it is in.
    """
    transfers = auction.transfers
    own_mw = auction.zones.to_subregions(deliverable_mw) - auction.subregion_sought_mw
    sets = _sets_of(len(auction.zones.subregions))
    leads_in = (sets[:, transfers.sink] == 1) & (sets[:, transfers.source] == 0)
    import_mw = np.where(leads_in, np.fmin(transfers.limit_mw, np.inf)[..., None, :], 0.0).sum(axis=-1)
    spare_of_set_mw = (own_mw[..., None, :] * sets).sum(axis=-1) + import_mw
    return np.asarray(np.where(sets == 1, spare_of_set_mw[..., None], np.inf).min(axis=-2))


@cache
def _sets_of(count: int) -> Floats:
    """A row for each set that is not empty, with 1 for its members.

    >>> _sets_of(2).tolist()
    [[1.0, 0.0], [0.0, 1.0], [1.0, 1.0]]
    """
    return (np.arange(1, 2**count)[:, None] >> np.arange(count) & 1).astype(np.float64)


def cliff_columns(cliffs: list[Cliffs], count: int = 1) -> dict[str, AnyArray]:
    """The columns of CLIFFS for one season, and `row`, which says which of `count` scenarios each is about."""

    def side_by_side(name: str) -> Floats:
        return np.hstack([np.broadcast_to(getattr(kind, name), (count, len(kind.places))) for kind in cliffs])

    left_mw = side_by_side("left_mw")
    row, column = np.nonzero(~np.isnan(left_mw))
    left_mw = snapped(left_mw[row, column], SOLVER_NOISE)
    statuses = np.array(["short", "at_limit", "clear"], dtype=object)
    return {
        "row": row,
        "place": np.array([place for kind in cliffs for place in kind.places], dtype=object)[column],
        "cliff": np.array([kind.kind for kind in cliffs for _ in kind.places], dtype=object)[column],
        "mw": snapped(side_by_side("mw")[row, column], SOLVER_NOISE),
        "limit_mw": snapped(side_by_side("limit_mw")[row, column], SOLVER_NOISE),
        "left_mw": left_mw,
        "status": statuses[np.digitize(left_mw, [-SOME_MW, SOME_MW])],
    }
