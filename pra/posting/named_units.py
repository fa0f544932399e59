"""Find the fleet's units that the utilities and closed_plants tables name."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from pra.auction.case.customers import state_code
from pra.posting.fleet import Unit
from pra.posting.near_names import is_near_company, is_near_plant
from pra.tables.spelling import key, listed, quoted, suggestion
from pra.tables.table import Notes, Table


def refuse_without_fleet(tables: Mapping[str, Table], notes: Notes) -> None:
    for table in (tables["utilities"], tables["closed_plants"]):
        if len(table):
            notes.problems.append(
                f"{table.source}: this table is about a fleet's units, and there is no fleet. "
                "Give one with --fleet, or as the posting's fleet table."
            )
    notes.raise_problems()


def with_parties(units: Sequence[Unit], parties: Sequence[str], utilities: Table, notes: Notes) -> list[Unit]:
    """A row of utilities wins over an exact name, and both win over a row for a whole state."""
    party_of = _utility_rows(units, utilities, notes)
    exact = {key(party): party for party in reversed(parties)}
    owned = []
    for unit in units:
        utility = key(unit.utility)
        party = party_of.get((utility, unit.state)) or party_of.get((utility, ""))
        party = party or exact.get(utility) or party_of.get(("", unit.state), "")
        owned.append(replace(unit, party=party))
    return owned


def _utility_rows(units: Sequence[Unit], table: Table, notes: Notes) -> dict[tuple[str, str], str]:
    """The party, by the key of a fleet utility and by state. Either of those may be blank."""
    utilities = list(dict.fromkeys(unit.utility for unit in units))
    places = {(key(unit.utility), unit.state) for unit in units}
    places |= {(utility, "") for utility, _ in places} | {("", state) for _, state in places}
    first_row: dict[tuple[str, str], int] = {}
    for i, (typed, state) in enumerate(zip(table["fleet_utility"], table["state"], strict=True)):
        place = (key(typed), state_code(state))
        if not typed and not state:
            notes.refuse(table, [i], "fleet_utility", "enter a utility of the fleet, or a state.")
        elif typed and (key(typed), "") not in places:
            near = [utility for utility in utilities if is_near_company(typed, utility)]
            hint = f"Did you mean {listed(near, 4)}?" if near else suggestion(typed, utilities)
            why = f"{quoted(typed)} has no unit in the fleet that is in MISO and in service. {hint}"
            notes.refuse(table, [i], "fleet_utility", why)
        elif place not in places:
            why = f"the fleet has no such unit in {quoted(state)}. Check this state, and the fleet's state column."
            notes.refuse(table, [i], "state", why)
        elif table["party"][first_row.setdefault(place, i)] != table["party"][i]:
            first = first_row[place]
            why = f"row {table.rows[first]} gives these units to {quoted(table['party'][first])}. Keep one."
            notes.refuse(table, [i], "fleet_utility", why)
    return {place: table["party"][i] for place, i in first_row.items()}


def closed_units(units: Sequence[Unit], plants_left_out: Iterable[str], table: Table, notes: Notes) -> list[Unit]:
    """Those that the closed_plants table strikes. A name must be exact, but for its letter case and punctuation."""
    already_out = set(map(key, plants_left_out))
    closed: list[Unit] = []
    for i, typed in enumerate(table["plant_name"]):
        generator = table["generator_id"][i]
        found = [unit for unit in units if key(typed) in (key(unit.plant), key(unit.name))]
        found = [unit for unit in found if table["plant_id"][i] in ("", unit.plant_id)]
        plants = {unit.plant_id: f"{unit.plant_id} of {unit.utility}" for unit in found}
        chosen = [unit for unit in found if key(generator) in ("", key(unit.generator_id))]
        if len(plants) > 1:
            why = f"the fleet has {len(plants)} plants of this name: {listed(plants.values())}. Enter its plant_id."
            notes.refuse(table, [i], "plant_name", why)
        elif chosen:
            closed += chosen
        elif key(typed) in already_out:
            why = "the fleet has no such unit in MISO and in service, so this row changes nothing."
            notes.warn(table, [i], "plant_name", why)
        elif found:
            why = f"{quoted(typed)} has no such unit. Choose from {listed(unit.generator_id for unit in found)}."
            notes.refuse(table, [i], "generator_id", why)
        else:
            known = dict.fromkeys(unit.plant for unit in units)
            near = [plant for plant in known if is_near_plant(typed, plant)]
            hint = f"Did you mean {listed(near, 4)}?" if near else suggestion(typed, known)
            notes.refuse(table, [i], "plant_name", f"{quoted(typed)} is not a plant of the fleet. {hint}")
    return list(dict.fromkeys(closed))
