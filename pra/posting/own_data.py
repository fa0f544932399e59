"""Which of a case's figures are a party's own, and not posted or assumed, and whether a change lays them bare."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from pra.auction.case.inputs import Inputs
from pra.auction.case.tolerances import HALF_A_TENTH_MW
from pra.posting.loads import stand_in_lses
from pra.posting.record import Record

_POSTED = ""
"""Stands for the many parties behind a posted total."""
_OFFERS = "offered MW"
_LOAD = "peak MW"
SPLIT_FIGURE = "split of the posted total: "
"""How the calibration table's rows on own and others' MW begin."""


class _Place(NamedTuple):
    season: str
    zone: str
    side: str


class _Row(NamedTuple):
    place: _Place
    party: str
    mw: float
    price: float


def is_fitted(case: Inputs) -> bool:
    return bool(len(case.tables["calibration"]))


def own_lses(case: Inputs) -> set[str]:
    """All but those that stand for the rest of a zone's posted load."""
    lses = case.tables["lses"]
    stand_ins = stand_in_lses(lses["zone"]) if is_fitted(case) else set()
    return set(lses["lse"]) - stand_ins


def stand_in_parties(case: Inputs) -> set[str]:
    """Those that hold only the rest of a zone's posted load, or offers whose prices are assumed."""
    if not is_fitted(case):
        return set()
    offers = case.tables["offers"]
    is_assumed = offers["price_is_assumed"] == "yes"
    stand_ins = stand_in_lses(case.tables["zones"]["zone"]) | set(offers["participant"][is_assumed])
    return stand_ins - own_lses(case) - set(offers["participant"][~is_assumed])


def exposed_parties(before: Inputs, after: Inputs) -> list[str]:
    """The parties whose own offers or load a reader could work out from the zonal totals of two cases.

    That takes a change in the figures of too few parties, in a zone where the posted MW beside theirs stay the same.
    """
    seasons = {auction.season for auction in before.auctions} & {auction.season for auction in after.auctions}
    in_before = Counter(_rows(before, seasons))
    in_after = Counter(_rows(after, seasons))
    changed = (in_before - in_after) + (in_after - in_before)
    masked = {row.place for row in changed if row.party == _POSTED}
    return _if_few({row.party for row in changed if row.place not in masked}, after)


def note_own_totals(case: Inputs, record: Record) -> None:
    """Keep how each posted total was split, so that a later change to the user's part can be told from the file."""
    for place, (own_mw, others_mw) in _totals(case).items():
        for whose, size_mw in (("own", own_mw), ("others'", others_mw)) if own_mw else ():
            why = "If only your part changes later, a public report of the case is marked Confidential."
            record.assumed(place.season, place.zone, f"{SPLIT_FIGURE}{whose} {place.side}", size_mw, "MW", why)


def has_own_totals(case: Inputs) -> bool:
    return any(figure.startswith(SPLIT_FIGURE) for figure in case.tables["calibration"]["figure"])


def own_part_was_changed(case: Inputs) -> bool:
    """Whether some zone's total now differs from the posted one by the user's own MW alone."""
    if not has_own_totals(case):
        return False
    table = case.tables["calibration"]
    noted = dict(zip(zip(table["season"], table["place"], table["figure"], strict=True), table["size"], strict=True))
    for place, (own_mw, others_mw) in _totals(case).items():
        own_then_mw = noted.get((place.season, place.zone, f"{SPLIT_FIGURE}own {place.side}"), 0.0)
        others_then_mw = noted.get((place.season, place.zone, f"{SPLIT_FIGURE}others' {place.side}"), others_mw)
        if _differ(own_mw, own_then_mw) and not _differ(others_mw, others_then_mw):
            return True
    return False


def _differ(a_mw: float, b_mw: float) -> bool:
    return not math.isclose(a_mw, b_mw, abs_tol=HALF_A_TENTH_MW)


def _if_few(parties: Collection[str], case: Inputs) -> list[str]:
    """An affiliated group counts as one party."""
    affiliates = case.tables["affiliates"]
    group = dict(zip(affiliates["participant"], affiliates["group"], strict=True))
    count = len({group.get(party, party) for party in parties})
    return sorted(parties) if count < float(case.settings.public_least_parties) else []


def _totals(case: Inputs) -> dict[_Place, list[float]]:
    """Own MW, and then others'."""
    totals: dict[_Place, list[float]] = defaultdict(lambda: [0.0, 0.0])
    for row in _rows(case, [auction.season for auction in case.auctions]):
        totals[row.place][1 if row.party == _POSTED else 0] += row.mw
    return totals


def _rows(case: Inputs, seasons: Collection[str]) -> Iterator[_Row]:
    """Each offer and each load. The price of an assumed offer tells nobody anything, so it is left out."""
    assumed = case.tables["offers"]["price_is_assumed"] == "yes"
    lses = own_lses(case)
    for auction in (auction for auction in case.auctions if auction.season in seasons):
        offers = auction.offers
        zones = auction.zones.names
        places = [_Place(auction.season, zone, _OFFERS) for zone in zones]
        is_assumed = assumed[offers.record]
        yield from map(
            _Row,
            [places[zone] for zone in offers.zone.tolist()],
            np.where(is_assumed, _POSTED, offers.participant).tolist(),
            offers.mw.tolist(),
            np.where(is_assumed, 0.0, offers.price).tolist(),
        )
        for lse, zone, peak_mw in zip(auction.loads.lse, auction.loads.zone, auction.loads.peak_mw, strict=True):
            yield _Row(_Place(auction.season, zones[zone], _LOAD), lse if lse in lses else _POSTED, float(peak_mw), 0.0)
