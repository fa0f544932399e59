"""Next year's offers: the user's own, the listed additions and retirements, and the rest of the market's."""

from dataclasses import dataclass

import numpy as np

from pra.arrays import Flags, Floats, names, ratio
from pra.auction.case.schema import PLAN_KINDS
from pra.auction.case.tolerances import HALF_A_TENTH_MW, SOME_MW
from pra.planning.forecast.draft import Draft
from pra.planning.scenarios.changes import with_rows
from pra.planning.scenarios.filters import filter_values, resources_named
from pra.posting.accreditation import accredited_mw, own_shares
from pra.posting.own_units import offers_of_units
from pra.tables.checks import among, refuse_unknown
from pra.tables.spelling import listed, nearest, quoted
from pra.tables.table import Table
from pra.tables.words import mw


@dataclass(frozen=True)
class Doubt:
    """A supply change that may not happen. The central case has the resource's mean MW."""

    resource: str
    zone: str
    season: str
    without_mw: float
    """The resource's MW if the change does not happen."""
    with_mw: float
    probability_pct: float

    @property
    def mean_mw(self) -> float:
        return self.without_mw + (self.with_mw - self.without_mw) * self.probability_pct / 100

    def records(self, offers: Table) -> Flags:
        return among(offers, "resource", resources_named(offers, self.resource)) & (offers["season"] == self.season)


def season_mw(draft: Draft) -> dict[str, float]:
    offers = draft.tables["offers"]
    return {season: float(offers["mw"][offers["season"] == season].sum()) for season in draft.seasons}


def take_own_offers(draft: Draft, party: str | None) -> None:
    """Replace the user's offers. Those of a party that a fitted case does not know were part of the posted totals."""
    coming = draft.coming
    offers = draft.tables["offers"]
    units = offers_of_units(coming.tables["own_units"], draft.seasons, coming.name, own_shares(draft.last), draft.notes)
    segments = draft.by_season(coming.tables["own_offers"])
    parts = [_with_owners(draft, table, party) for table in (units, segments) if len(table)]
    if not parts:
        return
    zones = {zone for auction in draft.last.auctions for zone in auction.zones.names}
    for part in parts:
        refuse_unknown(part, "zone", zones, "a zone or an external zone of the case", draft.notes)
    draft.notes.raise_problems()
    owners = filter_values(draft.tables, "offers", "participant")
    named = {owner for part in parts for owner in part["participant"]}
    resources = {resource for part in parts for resource in part["resource"]}
    goes = np.array([owner in named for owner in owners], dtype=bool) | among(offers, "resource", resources)
    if draft.is_fitted:
        goes |= offers["price_is_assumed"] != "yes"
    if gone := [name for name in dict.fromkeys(offers["resource"][goes]) if name not in resources]:
        draft.notes.warnings.append(
            f"{parts[0].source}: these rows replace last year's, which also had {listed(gone, 5)}. "
            "Those MW now leave the auction. To keep a unit, list it."
        )
    known_owners = set(owners)
    known_resources = set(offers["resource"])
    draft.tables["offers"] = offers.take(np.flatnonzero(~goes))
    draft.own_parties |= named
    for part in parts:
        is_new = ~among(part, "participant", known_owners) & ~among(part, "resource", known_resources)
        for record in np.flatnonzero(is_new & draft.is_fitted).tolist():
            _take_from_market(draft, part, record, part["season"][record], float(part["mw"][record]))
        draft.replace_rows("offers", part, kept=np.ones(len(draft.tables["offers"]), dtype=bool))
    accredited = draft.tables["accredited_mw"]
    draft.tables["accredited_mw"] = accredited.take(np.flatnonzero(~among(accredited, "resource", resources)))


def _with_owners(draft: Draft, table: Table, party: str | None) -> Table:
    """A unit with no participant keeps last year's owner if that was the user. Otherwise it is the party's."""
    last = draft.last.tables
    owner_of = dict(zip(last["offers"]["resource"], filter_values(last, "offers", "participant"), strict=True))
    owners = []
    for resource, typed in zip(table["resource"], table["participant"], strict=True):
        earlier = owner_of.get(resource, "")
        keeps_owner = earlier in draft.own_parties or not draft.is_fitted
        owners.append(typed or (earlier if keeps_owner else "") or party or resource)
    return table.with_columns(participant=names(owners))


def _take_from_market(
    draft: Draft, table: Table, record: int, season: str, taken_mw: float, spared: Flags | None = None
) -> None:
    """Take MW from all other parties in a zone, in proportion, so that they can stand under a name of their own."""
    offers = draft.tables["offers"]
    zone = table["zone"][record]
    gives = draft.market_offers() & (offers["season"] == season) & (offers["zone"] == zone)
    if spared is not None:
        gives &= ~spared
    market_mw = float(offers["mw"][gives].sum())
    if taken_mw > market_mw + SOME_MW:
        why = (
            f"other parties have only {mw(round(market_mw, 1))} left in {quoted(zone)} in {season}, so "
            f"{mw(round(taken_mw, 1))} cannot be part of them. Check the zone and the MW."
        )
        draft.notes.refuse(table, [record], "mw", why)
    elif taken_mw > 0:
        draft.change("offers", mw=offers["mw"] * np.where(gives, max(1 - taken_mw / market_mw, 0.0), 1.0))


def take_supply_changes(draft: Draft) -> tuple[list[Doubt], set[str]]:
    """Make each change at its mean. Gives those in doubt, and the names of all the resources that changed."""
    changes = draft.by_season(draft.coming.tables["supply_changes"])
    doubts: list[Doubt] = []
    listed_names = {unit for name in changes["resource"] for unit in _units_named(draft, name)}
    for record in range(len(changes)):
        change_mw = _accredited_change_mw(draft, changes, record)
        records = _resource_for(draft, changes, record, max(-change_mw, 0.0), listed_names)
        if records is None:
            continue
        offers_mw = draft.tables["offers"]["mw"].copy()
        without_mw = float(offers_mw[records].sum())
        doubt = Doubt(
            resource=changes["resource"][record],
            zone=changes["zone"][record],
            season=changes["season"][record],
            without_mw=without_mw,
            with_mw=max(without_mw + change_mw, 0.0),
            probability_pct=float(changes["probability_pct"][record]),
        )
        shares = offers_mw[records] / without_mw if without_mw else np.full(records.sum(), 1 / records.sum())
        offers_mw[records] = shares * doubt.mean_mw
        draft.change("offers", mw=offers_mw)
        if doubt.mean_mw < SOME_MW:
            draft.tables["offers"] = draft.tables["offers"].take(np.flatnonzero(~records))
        elif 0 < doubt.probability_pct < 100 and change_mw:
            doubts.append(doubt)
    return doubts, listed_names


def _units_named(draft: Draft, name: str) -> list[str]:
    return resources_named(draft.tables["offers"], name) or [name]


def _accredited_change_mw(draft: Draft, changes: Table, record: int) -> float:
    if not changes["technology"][record]:
        return float(changes["mw"][record])
    return accredited_mw(
        changes["technology"][record],
        float(changes["mw"][record]),
        season=changes["season"][record],
        planning_year=draft.coming.name,
        own_pct=own_shares(draft.last),
    )


def _resource_for(draft: Draft, changes: Table, record: int, lost_mw: float, listed_names: set[str]) -> Flags | None:
    """The offers that a change acts on, with at least the MW that it takes away. None if it cannot be made."""
    name, zone, season = (changes[column][record] for column in ("resource", "zone", "season"))
    units = _units_named(draft, name)
    offers = draft.tables["offers"]
    notes = draft.notes
    records = among(offers, "resource", units) & (offers["season"] == season)
    if elsewhere := set(offers["zone"][records]) - {zone}:
        notes.refuse(changes, [record], "zone", f"{quoted(name)} is in {listed(sorted(elsewhere))}. Enter that zone.")
        return None
    if not records.any():
        if lost_mw and name not in set(offers["resource"]) and name in set(draft.last.tables["offers"]["resource"]):
            why = f"your own offers for the new year already leave out {quoted(name)}. Delete this row, or list it."
            notes.refuse(changes, [record], "resource", why)
            return None
        _warn_of_stranger(draft, changes, record, is_loss=lost_mw > 0)
        row = {"resource": name, "zone": zone, "season": season, "mw": 0.0, "kind": "self_schedule"}
        row["participant"] = changes["participant"][record]
        if draft.is_fitted and row["participant"] not in draft.own_parties:
            row["price_is_assumed"] = "yes"
        offers = draft.tables["offers"] = with_rows(offers, [row])
        records = np.arange(len(offers)) == len(offers) - 1
    has_mw = float(offers["mw"][records].sum())
    if lost_mw <= has_mw + HALF_A_TENTH_MW:
        return records
    is_own = draft.own_offers()[records].any()
    if is_own or (has_mw and not draft.is_fitted):
        why = f"{quoted(name)} has only {mw(round(has_mw, 1))} in {season}, and this takes {mw(round(lost_mw, 1))}."
        if changes["technology"][record] and has_mw:
            notes.warn(changes, [record], "mw", f"{why} All of it is taken to go.")
            return records
        notes.refuse(changes, [record], "mw", f"{why} Enter no more than it has, with a row for each season.")
        return None
    _take_from_market(draft, changes, record, season, lost_mw - has_mw, among(offers, "resource", listed_names))
    offers_mw = draft.tables["offers"]["mw"].copy()
    offers_mw[np.flatnonzero(records)[0]] += lost_mw - has_mw
    draft.change("offers", mw=offers_mw)
    return records


def _warn_of_stranger(draft: Draft, changes: Table, record: int, is_loss: bool) -> None:
    name = changes["resource"][record]
    known = set(draft.last.tables["offers"]["resource"])
    plants = {resource.split(" unit ")[0] for resource in known}
    if name in known | plants:
        return
    near = nearest(name, sorted(known | plants))
    if is_loss and (near or not draft.is_fitted):
        why = f"{quoted(name)} is not in the case, so its MW are taken from all other parties in its zone."
        draft.notes.warn(changes, [record], "resource", f"{why} Did you mean {quoted(near)}?" if near else why)


def follow_load_with_plans(draft: Draft, prmr_mw: Floats, last_prmr_mw: Floats) -> None:
    """Another party's FRAP or opt-out plan keeps its share of the Initial PRMR of the zone that it serves."""
    offers = draft.tables["offers"]
    growth = ratio(prmr_mw, last_prmr_mw, 1.0)
    growth_of = {(season, zone): growth[record] for record, season, zone in draft.zone_records()}
    offers_mw = offers["mw"].copy()
    for record in np.flatnonzero(among(offers, "kind", PLAN_KINDS) & ~draft.own_offers()).tolist():
        served = offers["season"][record], offers["load_zone"][record] or offers["zone"][record]
        offers_mw[record] *= growth_of.get(served, 1.0)
    draft.change("offers", mw=offers_mw)


def fit_market(draft: Draft, expected_mw: dict[str, float], fixed_resources: set[str]) -> None:
    """Scale other parties' MW, so that the System offers what NEXT gives, or else what is expected."""
    offers = draft.tables["offers"]
    coming = draft.coming
    moves = draft.market_offers() & ~among(offers, "resource", fixed_resources)
    factor = np.ones(len(offers))
    for season in draft.seasons:
        in_season = offers["season"] == season
        record = coming.record("seasons", "offered_mw", season)
        system_mw = expected_mw[season] if record is None else coming.tables["seasons"]["offered_mw"][record]
        fixed_mw = float(offers["mw"][in_season & ~moves].sum())
        market_mw = float(offers["mw"][in_season & moves].sum())
        if record is not None and (system_mw < fixed_mw - SOME_MW or (not market_mw and system_mw > fixed_mw + 1)):
            why = (
                f"your own MW, the plans and the listed changes come to {mw(round(fixed_mw, 1))} in {season}, and "
                "other parties' MW cannot make up the rest. Give the MW of the whole System."
            )
            draft.notes.refuse(coming.tables["seasons"], [record], "offered_mw", why)
        elif market_mw:
            factor[in_season & moves] = max(system_mw - fixed_mw, 0.0) / market_mw
    draft.change("offers", mw=offers["mw"] * factor)


def follow_with_accredited(draft: Draft, before: Table) -> None:
    """A resource's accredited MW move by as much as its offers did, so that none of it seems to be withheld."""

    def offered_mw(offers: Table) -> dict[tuple[str, str], float]:
        totals: dict[tuple[str, str], float] = {}
        for resource, season, segment_mw in zip(offers["resource"], offers["season"], offers["mw"], strict=True):
            totals[resource, season] = totals.get((resource, season), 0.0) + segment_mw
        return totals

    accredited = draft.tables["accredited_mw"]
    if len(accredited):
        was_mw, now_mw = offered_mw(before), offered_mw(draft.tables["offers"])
        places = list(zip(accredited["resource"], accredited["season"], strict=True))
        moved_mw = np.array([now_mw.get(place, 0.0) - was_mw.get(place, 0.0) for place in places])
        draft.change("accredited_mw", accredited_mw=np.maximum(accredited["accredited_mw"] + moved_mw, 0.0))
