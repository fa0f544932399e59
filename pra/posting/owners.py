"""Decide which of the fleet's units belong to the user's parties, and which must not be counted at all.

A unit is left out if it has closed, or if one of the user's own offers stands for it. Any other unit of a party's
utility is that party's. A name that is only near a party's or a resource's gets a warning, and changes nothing.
Each such doubt is also recorded, so that the case keeps it.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from pra.posting.accreditation import class_of
from pra.posting.fleet import Fleet, Unit
from pra.posting.named_units import closed_units, refuse_without_fleet, with_parties
from pra.posting.near_names import (
    is_near_company,
    is_near_plant,
    is_same_company,
    kind_in_name,
    names_plant,
    plant_words,
)
from pra.posting.record import Record
from pra.tables.checks import distinct, groups
from pra.tables.seasons import rows_in
from pra.tables.spelling import key, listed, quoted, suggestion, words
from pra.tables.table import Notes, Table
from pra.tables.words import mw

_LIKELY_SHARE_OF_FLEET_MW = (0.6, 1.5)
"""Own offers that stand for some of the fleet's units are expected to come to this share of their accredited MW."""
_SHARE_OF_A_WHOLE_LIST = 0.5
"""Own offers that name no plant may be all of a party's other units, if they come to this share of their MW."""
LEFT_OUT_FIGURE = "MW left out "
"""With a reason, a figure of the calibration table."""
_GAS_LIKE = ("gas", "combined_cycle", "oil")


@dataclass(frozen=True)
class OwnResource:
    """A resource of own_offers or own_units."""

    name: str
    party: str
    zone: str
    kind: str
    """Its technology, where that is stated."""
    mean_mw: float
    """Accredited, over the seasons."""
    record: int
    """Its first row in the table of own offers."""


class Owners:
    """`offers` has the user's own offers and accredited units. `share` is the accredited share, by class and season."""

    def __init__(
        self,
        tables: Mapping[str, Table],
        offers: Table,
        share: Mapping[tuple[str, str], float],
        record: Record,
        notes: Notes,
    ) -> None:
        self.tables = tables
        self.offers = offers
        self.share = share
        self.record = record
        self.notes = notes
        self.seasons = distinct(tables["seasons"], "season")
        self.resources = self._own_resources()
        self.lses = distinct(tables["own_load"], "lse")
        named = [*self.lses, *distinct(offers, "participant"), *distinct(tables["utilities"], "party")]
        self.parties = list(dict.fromkeys(named))

    def units(self, fleet: Fleet) -> list[Unit]:
        """The units that are to offer, in their merit order, each with its party."""
        if not fleet.units:
            refuse_without_fleet(self.tables, self.notes)
            return []
        units = with_parties(fleet.units, self.parties, self.tables["utilities"], self.notes)
        closed = closed_units(units, fleet.plants_left_out, self.tables["closed_plants"], self.notes)
        self.notes.raise_problems()
        self._note_left_out(closed, "as closed", "The closed_plants table strikes them")
        units = _without(units, closed)
        replaced, unmatched = self._replaced(units)
        units = _without(units, replaced)
        listed_whole = [unit for party in self.parties for unit in self._covered_by_own_list(party, units, unmatched)]
        units = _without(units, listed_whole)
        self._warn_of_near_owners(units, owning={unit.party for unit in (*units, *replaced, *listed_whole)})
        self._warn_of_near_plants(units, unmatched)
        self._note_counts(fleet, units, [*replaced, *listed_whole])
        return units

    def _own_resources(self) -> list[OwnResource]:
        own_units = self.tables["own_units"]
        classes = dict(zip(own_units["resource"], map(class_of, own_units["technology"]), strict=True))
        in_season = [set(rows_in(self.offers, season).tolist()) for season in self.seasons]
        resources = []
        for (name,), records in groups(self.offers, "resource").items():
            season_mw = [self.offers["mw"][[i for i in records if i in rows]].sum() for rows in in_season]
            resource = OwnResource(
                name=name,
                party=self.offers["participant"][records[0]],
                zone=self.offers["zone"][records[0]],
                kind=_kind(classes.get(name) or kind_in_name(name)),
                mean_mw=float(sum(season_mw)) / len(season_mw),
                record=records[0],
            )
            resources.append(resource)
        return resources

    def _replaced(self, units: Sequence[Unit]) -> tuple[list[Unit], list[OwnResource]]:
        """The units for which own resources stand, and the own resources that stand for none."""
        by_plant: dict[tuple[str, str], list[tuple[OwnResource, list[Unit]]]] = defaultdict(list)
        unmatched = []
        for resource in self.resources:
            if found := _units_named_by(resource, units):
                by_plant[found[0].plant, found[0].plant_id].append((resource, found))
            else:
                unmatched.append(resource)
        replaced: list[Unit] = []
        for (plant, _), matches in by_plant.items():
            resources = [resource for resource, _ in matches]
            plant_units = list(dict.fromkeys(unit for _, found in matches for unit in found))
            names = listed((resource.name for resource in resources), 2)
            self._note_left_out(plant_units, "as your own", f"Your {names} take their place")
            if not self._is_likely(resources, plant_units):
                why = (
                    f"{names} take the place of {len(plant_units)} of the fleet's units at {quoted(plant)}. They come "
                    f"to {_mean_mw_of(resources)}, and those units to {mw(round(self._accredited_mw(plant_units)))} "
                    "accredited. If they are not the same, name each resource for its unit, or for no plant."
                )
                self.notes.warn(self.offers, [resources[0].record], "resource", why)
                what = f"{names} took the place of units at {quoted(plant)} whose MW are far from theirs."
                self.record.doubt("MW replaced by unlike offers", self._accredited_mw(plant_units), what)
            replaced += plant_units
        return list(dict.fromkeys(replaced)), unmatched

    def _covered_by_own_list(self, party: str, units: Sequence[Unit], unmatched: Sequence[OwnResource]) -> list[Unit]:
        """A party's other units, if its own resources are taken to be all that it has.

        Resources that name no plant may be new, or may be the fleet's under other names. `takes_units` says which.
        Without it, the reading that can be wrong by fewer MW is taken, with a warning.
        """
        rest = [unit for unit in units if unit.party == party]
        unnamed = [resource for resource in unmatched if resource.party == party]
        utilities = self.tables["utilities"]
        stated = set(utilities["takes_units"][utilities["party"] == party]) - {""}
        if not rest or "yes" in stated or not (stated or unnamed):
            return []
        rest_mw = self._accredited_mw(rest)
        is_whole = bool(stated) or sum(resource.mean_mw for resource in unnamed) >= _SHARE_OF_A_WHOLE_LIST * rest_mw
        if not stated:
            names = listed((resource.name for resource in unnamed), 3)
            plants = listed(dict.fromkeys(unit.plant for unit in rest), 3)
            facts = (
                f"{quoted(party)} has {_mean_mw_of(unnamed)} here that name no plant of the fleet ({names}), "
                f"and {mw(round(rest_mw))} accredited in the fleet ({plants})."
            )
            if is_whole:
                what = f"The fleet's units of {quoted(party)} were left out, on a guess that its offers are those MW."
                done = (
                    "They are taken to be the same MW, so the fleet's are left out. If that is right, set takes_units "
                    "to no in the utilities table. If it has both, set it to yes."
                )
            else:
                what = f"{quoted(party)} got its units in the fleet beside own offers that may be the same MW."
                done = (
                    "It is given both. If that is right, set takes_units to yes in the utilities table. If some are "
                    "the same MW, name them for their plants, or set it to no."
                )
            self.notes.warn(self.offers, [unnamed[0].record], "resource", f"{facts} {done}")
            self.record.doubt(
                "MW that own offers may stand for", rest_mw, f"{what} It has no takes_units in utilities."
            )
        if not is_whole:
            return []
        self._note_left_out(rest, "as your own", f"The own offers of {quoted(party)} are taken as all that it has")
        return rest

    def _warn_of_near_owners(self, units: Sequence[Unit], owning: set[str]) -> None:
        rivals: dict[str, list[Unit]] = defaultdict(list)
        for unit in units:
            if not unit.party:
                rivals[unit.utility].append(unit)
        offering = {resource.party for resource in self.resources}
        for party in self.parties:
            is_near = is_same_company if party in owning else is_near_company
            near = {name: self._accredited_mw(some) for name, some in rivals.items() if is_near(party, name)}
            if near:
                largest_first = sorted(near, key=near.__getitem__, reverse=True)
                what = (
                    f"{quoted(party)} is not matched to the fleet's {listed(largest_first, 2)}, whose units stay a "
                    "rival's. If they are its own, its bill is wrong."
                )
                self.record.doubt("MW left with a rival of a near name", sum(near.values()), what)
                self.notes.warnings.append(
                    f"{quoted(party)} is not quite the name of the fleet's {listed(largest_first, 4)}, so those units "
                    f"({mw(round(sum(near.values())))} accredited) stay a rival's. If they are its own, its bill is "
                    f"wrong: add a row to the utilities table, with party {quoted(party)} and fleet_utility "
                    f"{quoted(largest_first[0])}."
                )
            elif party not in owning | offering:
                what = f"{quoted(party)} has load and no units. If it owns any, its bill is wrong."
                self.record.doubt("load with no units", None, what)
                self.notes.warnings.append(
                    f"{quoted(party)} has load, but no offers and no units in the fleet, so nothing that it earns is "
                    "set against its bill. If it owns units, give their utility in the utilities table."
                )
        utilities = self.tables["utilities"]
        for i, party in enumerate(utilities["party"]):
            idle_lses = [lse for lse in self.lses if lse not in owning | offering]
            if party not in self.lses and idle_lses:
                why = f"{quoted(party)} gets these units, but has no load in own_load. {suggestion(party, idle_lses)}"
                self.notes.warn(utilities, [i], "party", why)

    def _warn_of_near_plants(self, units: Sequence[Unit], unmatched: Sequence[OwnResource]) -> None:
        near: dict[tuple[str, str], list[OwnResource]] = defaultdict(list)
        for resource in unmatched:
            in_zone = (unit for unit in units if unit.zone == resource.zone and _may_be(resource, unit))
            for plant, utility in dict.fromkeys((unit.plant, unit.utility) for unit in in_zone):
                if is_near_plant(resource.name, plant):
                    near[plant, utility].append(resource)
        for (plant, utility), resources in near.items():
            why = (
                f"the fleet's plant {quoted(plant)}, of {quoted(utility)}, is counted beside your "
                f"{listed((resource.name for resource in resources), 3)}. If they are the same, it is counted twice. "
                f"Then give its utility in the utilities table, and name each resource for the plant or its unit."
            )
            self.notes.warn(self.offers, [resources[0].record], "resource", why)
            names = listed((resource.name for resource in resources), 2)
            what = (
                f"The fleet's plant {quoted(plant)} is counted beside {names}. If they are the same, it counts twice."
            )
            self.record.doubt("MW that may count twice", sum(resource.mean_mw for resource in resources), what)

    def _accredited_mw(self, units: Iterable[Unit]) -> float:
        """The mean over the seasons."""
        pairs = ((unit, season) for unit in units for season in self.seasons)
        sum_mw = sum(unit.capacity_mw(season) * self.share[unit.unit_class, season] for unit, season in pairs)
        return sum_mw / len(self.seasons)

    def _is_likely(self, resources: Iterable[OwnResource], units: Iterable[Unit]) -> bool:
        least, most = _LIKELY_SHARE_OF_FLEET_MW
        fleet_mw = self._accredited_mw(units)
        return least * fleet_mw <= sum(resource.mean_mw for resource in resources) <= most * fleet_mw

    def _note_left_out(self, units: Sequence[Unit], reason: str, why: str) -> None:
        for utility, zone in dict.fromkeys((unit.utility, unit.zone) for unit in units):
            some = [unit for unit in units if (unit.utility, unit.zone) == (utility, zone)]
            plants = listed(dict.fromkeys(unit.plant for unit in some), 3)
            note = f"{why}. They are the accredited MW of {quoted(utility)} at {plants}, as a mean of the seasons."
            self.record.assumed("", zone, f"{LEFT_OUT_FIGURE}{reason}", self._accredited_mw(some), "MW", note)

    def _note_counts(self, fleet: Fleet, units: Sequence[Unit], own: Sequence[Unit]) -> None:
        why = f"{fleet.listed_units - len(fleet.units):,} more are outside MISO, out of service or without MW."
        self.record.assumed("", "", "units of the fleet", len(units), "units", why)
        if own:
            why = f"They have the name or the owner of one of your own offers, such as {quoted(own[0].name)}."
            self.record.assumed("", "", "units of the fleet left out as your own", len(own), "units", why)


def _units_named_by(resource: OwnResource, units: Sequence[Unit]) -> list[Unit]:
    """The fleet's units for which an own resource stands.

    It stands for a unit or a plant whose exact name it has, whoever the fleet says owns that. Among its own party's
    plants, it also stands for the one whose name it holds, or for those of its units whose names it adds.
    """
    name = key(resource.name)
    exact = [unit for unit in units if name in (key(unit.name), key(unit.plant))]
    if exact:
        own = [unit for unit in exact if unit.party and unit.party == resource.party]
        in_zone = [unit for unit in exact if unit.zone == resource.zone]
        return own or in_zone or exact
    own = [unit for unit in units if unit.party and unit.party == resource.party and _may_be(resource, unit)]
    named = [unit for unit in own if names_plant(resource.name, unit.plant)]
    if not named:
        return []
    most_words = max(len(plant_words(unit.plant)) for unit in named)
    named = [unit for unit in named if len(plant_words(unit.plant)) == most_words]
    numbered = [unit for unit in named if _names_generator(resource.name, unit)]
    found = numbered or named
    is_one_plant = len({(unit.plant, unit.plant_id) for unit in found}) == 1
    return found if is_one_plant else []


def _names_generator(resource: str, unit: Unit) -> bool:
    """Such as `Gibson 1`, `Gibson unit 1`, `Gibson U1` or `GIBSON1`."""
    generator = key(unit.generator_id)
    if not generator:
        return False
    spellings = {generator, f"u{generator}", f"unit{generator}", key(unit.plant) + generator}
    return not spellings.isdisjoint(words(resource)) or key(resource) in spellings


def _kind(unit_class: str) -> str:
    return "gas" if unit_class in _GAS_LIKE else unit_class


def _may_be(resource: OwnResource, unit: Unit) -> bool:
    """A solar farm on the site of a coal plant is not that plant."""
    return resource.kind in ("", _kind(unit.unit_class)) or unit.unit_class == "other"


def _without(units: Sequence[Unit], left_out: Iterable[Unit]) -> list[Unit]:
    gone = set(left_out)
    return [unit for unit in units if unit not in gone]


def _mean_mw_of(resources: Iterable[OwnResource]) -> str:
    return mw(round(sum(resource.mean_mw for resource in resources)))
