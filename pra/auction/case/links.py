"""Offers that are linked across seasons: how a case gives them, and where their segments are."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from pra.auction.case.settings import Settings
from pra.errors import InputError
from pra.tables.checks import groups
from pra.tables.schema import Column
from pra.tables.spelling import key, listed, quoted
from pra.tables.table import Notes, Table

if TYPE_CHECKING:
    from pra.auction.case.auction import Auction

SEASON_LINK = Column(
    "season_link",
    "name",
    "Where link_seasons is yes: a resource's rows with the same label here clear the same fraction of their MW.",
    required=False,
    added_later=True,
)
NOT_APPLIED = "so season_link is not used and each season clears alone. To link them, set link_seasons to yes."
_DENIALS = ("no", "n", "false", "none", "0", "na", "")


class Link(NamedTuple):
    resource: str
    label: str
    seasons: tuple[str, ...]


Places = dict[Link, list[tuple[int, int]]]
"""The season and the segment of each part of each linked offer."""


def links_by_record(offers: Table, seasons: Sequence[str]) -> dict[int, Link]:
    """The link of each row that has one, if it reaches more than one season."""
    found: dict[int, Link] = {}
    for (resource, label), records in _labelled(offers).items():
        given = set(offers["season"][records])
        link = Link(resource, label, tuple(season for season in seasons if season in given or "" in given))
        if len(link.seasons) > 1:
            found |= dict.fromkeys(records, link)
    return found


def _labelled(offers: Table) -> dict[tuple[str, ...], list[int]]:
    if not (offers["season_link"] != "").any():
        return {}
    return {names: records for names, records in groups(offers, "resource", "season_link").items() if names[1]}


def linked_segments(auctions: Sequence["Auction"]) -> Places:
    """In order of name. A segment of 0 MW is left out, and so is a link that then has only one season."""
    places = defaultdict(list)
    seasons = {auction.season for auction in auctions}
    for season, auction in enumerate(auctions):
        offers = auction.offers
        linked = np.isin(offers.record, list(auction.links)) & (offers.mw > 0) & ~offers.in_plan
        for segment in np.flatnonzero(linked).tolist():
            places[auction.links[offers.record[segment]]].append((season, segment))
    if not all(seasons.issuperset(link.seasons) for link in places):
        refuse_links(auctions, "This study")
    return {link: places[link] for link in sorted(places) if len(places[link]) > 1}


def refuse_links(auctions: Sequence["Auction"], route: str) -> None:
    """For whatever takes the seasons one at a time."""
    for auction in auctions:
        for link in auction.links.values():
            raise InputError(
                f"{route} takes one season at a time, but the case links offers across seasons, such as that of "
                f"{quoted(link.resource)} in {listed(link.seasons)}. To go on with no links, set link_seasons to no."
            )


def check_links(tables: Mapping[str, Table], seasons: Sequence[str], settings: Settings | None, notes: Notes) -> None:
    offers = tables["offers"]
    if settings is None or not offers.sound:
        return
    labelled = _labelled(offers)
    if not settings.link_seasons:
        if labelled:
            notes.warnings.append(f"{offers.source}: the setting link_seasons is off, {NOT_APPLIED}")
        return
    if len(offers) and not labelled:
        notes.warnings.append(
            f"{offers.source}: link_seasons is yes, but no offer has a season_link, so each season clears alone."
        )
    faults = {record: why for records in labelled.values() for record, why in _faults(offers, records).items()}
    notes.refuse(offers, faults, "season_link", faults.__getitem__)
    linked = links_by_record(offers, seasons)
    alone = [records[0] for records in labelled.values() if records[0] not in linked and not faults]
    why = "this resource has this label in no other season, so the row clears as an ordinary offer."
    notes.warn(offers, alone, "season_link", why)


def _faults(offers: Table, records: Sequence[int]) -> dict[int, str]:
    """What is wrong with the rows of one link."""
    faults = {}
    first = records[0]
    season = offers["season"]
    for i, record in enumerate(records):
        twins = [j for j in records[:i] if season[j] == season[record] or "" in (season[j], season[record])]
        differing = [column for column in ("zone", "participant") if offers[column][record] != offers[column][first]]
        if key(label := offers["season_link"][record]) in _DENIALS:
            faults[record] = f"{quoted(label)} would be taken as a link's label. For no link, clear the cell."
        elif offers["kind"][record] != "offer":
            faults[record] = f"only a priced offer can be linked, and this is {offers['kind'][record]}. Clear the cell."
        elif twins:
            faults[record] = (
                f"row {offers.rows[twins[0]]} has the same resource and label in the same season. "
                "A link has one segment in a season, so give each segment its own label."
            )
        elif differing:
            faults[record] = f"it is linked to row {offers.rows[first]}, so give both the same {differing[0]}."
    return faults
