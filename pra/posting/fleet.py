"""Read the market's units, as a plain list or as EIA-860 has them, and keep those that serve MISO in the year."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pra.arrays import Flags
from pra.auction.case.customers import ZONE_OF_STATE, state_code
from pra.errors import InputError
from pra.posting.accreditation import CLASSES, class_of, not_a_technology, seasonal_mw
from pra.posting.fleet_files import read_fleet_tables
from pra.posting.fleet_ratings import RATINGS, seasonal_ratings
from pra.posting.zone_names import ZoneNames
from pra.tables.checks import given, refuse_twins
from pra.tables.seasons import season_key
from pra.tables.spelling import key, listed, natural_order, quoted, suggestion
from pra.tables.table import Notes, Table
from pra.tables.words import mw

_IN_SERVICE = re.compile(r"\(?(op|sb)\b|operating|standby|in service|existing|$", re.IGNORECASE)
_NOT_IN_SERVICE = re.compile(
    r"\(?(oa|os|re|cn|ip|ts|ot|[pltuv])\b|out of service|retired|cancel|planned|proposed", re.IGNORECASE
)
_MISO = re.compile(r"miso$|(midcontinent|midwest)(iso|independent)")
_MONTHS_TO_END = {"summer": 8, "fall": 11, "winter": 14, "spring": 17}
"""The last month of each season, counted from the January before the planning year."""


@dataclass(frozen=True, eq=False)
class Unit:
    """A generator, or one owner's share of it."""

    name: str
    plant: str
    plant_id: str
    generator_id: str
    utility: str
    """Its owner as the fleet names it, or else its plant."""
    state: str
    zone: str
    unit_class: str
    summer_mw: float
    winter_mw: float
    first_year: float
    seasons: frozenset[str]
    """Those that it serves in full."""
    party: str = ""
    """The user's party to which it belongs, if any."""

    def capacity_mw(self, season: str) -> float:
        if season not in self.seasons:
            return 0.0
        return seasonal_mw(season, math.nan, self.summer_mw, self.winter_mw)


@dataclass(frozen=True)
class Fleet:
    units: Sequence[Unit] = ()
    """In their assumed merit order."""
    listed_units: int = 0
    """How many rows its table has, with those that are left out."""
    plants_left_out: frozenset[str] = frozenset()
    """The plants of the rows that are left out."""


def read_fleet(
    posting: Path,
    files: Sequence[Path],
    names: ZoneNames,
    seasons: Sequence[str],
    first_year: int,
    notes: Notes,
) -> Fleet:
    """The units that are in MISO, in service and above 0 MW, in the planning year that starts in `first_year`."""
    tables = read_fleet_tables(posting, files, notes)
    if tables is None:
        return Fleet()
    table = tables.units
    if not table.places.keys() & RATINGS:
        notes.problems.append(f"{table.source}: there is no summer_mw, winter_mw or nameplate_mw column. Add one.")
    if given(table, "generator_id").any():
        refuse_twins(table, ["plant_id", "plant_name", "utility", "generator_id"], notes)
    kept = _in_miso(table, tables.plants, notes) & _in_service(table, notes)
    served = _seasons_served(table, kept, seasons, first_year, notes)
    kept &= np.array([bool(some) for some in served], dtype=bool)
    classes = _classes(table, kept, notes)
    summer_mw, winter_mw = seasonal_ratings(table, kept, classes, notes)
    unrated = ~np.any([given(table, column) for column in RATINGS], axis=0)
    notes.warn(table, kept & unrated, "summer_mw", "this unit has no MW, so it is left out.")
    kept &= np.maximum(summer_mw, winter_mw) > 0
    nameless = kept & ~given(table, "plant_name") & ~given(table, "plant_id")
    notes.refuse(table, nameless, "plant_name", "this unit has no plant. Enter its plant's name.")
    zones = _zones(table, kept, names, notes)
    if not zones and not notes.problems:
        why = "no unit is in MISO, in service and above 0 MW. Check its balancing_authority, status and MW columns."
        notes.problems.append(f"{table.source}: {why}")
    notes.raise_problems()

    unit_names = _unit_names(table, kept)
    units = [
        Unit(
            name=unit_names[i],
            plant=_plant(table, i),
            plant_id=table["plant_id"][i],
            generator_id=table["generator_id"][i],
            utility=table["utility"][i] or _plant(table, i),
            state=state_code(table["state"][i]),
            zone=zone,
            unit_class=classes[i],
            summer_mw=float(summer_mw[i]),
            winter_mw=float(winter_mw[i]),
            first_year=float(table["operating_year"][i]),
            seasons=served[i],
        )
        for i, zone in zones.items()
    ]
    left_out = frozenset(_plant(table, i) for i in range(len(table)) if i not in zones)
    return Fleet(sorted(units, key=_merit_order), len(table), left_out)


def _merit_order(unit: Unit) -> tuple[int, float, tuple[list[str], str]]:
    """By class, and in a class the newer units first."""
    return CLASSES.index(unit.unit_class), -np.nan_to_num(unit.first_year), natural_order(unit.name)


def _authorities(table: Table) -> list[str]:
    """Each record's balancing authority: its code, or else its name."""
    return [
        code or name for code, name in zip(table["balancing_authority"], table["balancing_authority_name"], strict=True)
    ]


def _in_miso(units: Table, plants: Table | None, notes: Notes) -> Flags:
    authorities = _authorities(units)
    if any(authorities):
        has_zone = given(units, "zone")
        authorities = [stated or ("MISO" if has_zone[i] else "") for i, stated in enumerate(authorities)]
        return _has_miso_as_authority(units, authorities, notes)
    if plants is not None:
        if not given(units, "plant_id").any():
            notes.problems.append(
                f"{units.source}: there is no plant_id column to find each unit in {plants.source}. Add it."
            )
        of_plant = dict(zip(plants["plant_id"], _authorities(plants), strict=True))
        unknown = [i for i, plant in enumerate(units["plant_id"]) if plant and plant not in of_plant]
        notes.warn(units, unknown, "plant_id", f"{plants.source} lacks this plant, so it is left out.")
        authorities = [of_plant.get(plant, "unknown" if plant else "") for plant in units["plant_id"]]
        return _has_miso_as_authority(units, authorities, notes)
    if not given(units, "zone").any():
        if outside := sorted(set(map(state_code, units["state"])) - {"", *ZONE_OF_STATE}):
            raise InputError(
                f"{units.source}: it has units in {listed(outside, 3)}, and does not say which units are in MISO. "
                "Add EIA-860's plant sheet beside it, or a balancing_authority column."
            )
        notes.warnings.append(
            f"{units.source}: nothing says which units are in MISO, so all are taken to be. If some are in PJM, SPP or "
            "elsewhere, add EIA-860's plant sheet beside it."
        )
    return np.ones(len(units), dtype=bool)


def _has_miso_as_authority(units: Table, authorities: Sequence[str], notes: Notes) -> Flags:
    """A unit that has no authority is left out, with a warning if it lies in one of MISO's states."""
    may_be_in = [
        i for i, stated in enumerate(authorities) if not stated and state_code(units["state"][i]) in ZONE_OF_STATE
    ]
    notes.warn(
        units,
        may_be_in,
        "plant_name",
        lambda i: (
            f"{quoted(_plant(units, i))} has no balancing authority, so it is left out. If it is MISO's, enter that."
        ),
    )
    return np.array([bool(_MISO.match(key(stated))) for stated in authorities], dtype=bool)


def _in_service(units: Table, notes: Notes) -> Flags:
    status = units["status"]
    serving = np.array([bool(_IN_SERVICE.match(text)) for text in status], dtype=bool)
    unknown = [i for i in np.flatnonzero(~serving).tolist() if not _NOT_IN_SERVICE.match(status[i])]
    cure = "is not one of EIA's codes. Enter OP for a unit in service, or OS for one that is not."
    notes.refuse(units, unknown, "status", lambda i: f"{quoted(status[i])} {cure}")
    return serving


def _seasons_served(
    units: Table, kept: Flags, seasons: Sequence[str], first_year: int, notes: Notes
) -> list[frozenset[str]]:
    """A unit serves a season if it has begun to run by that year, and does not retire before the season's last month.

    A season that is not one of MISO's is taken to end with the summer.
    """
    last_months = {season: 12 * first_year + _MONTHS_TO_END.get(season_key(season), 8) for season in seasons}
    served: list[frozenset[str]] = []
    retiring = []
    unbuilt = []
    for i in range(len(units)):
        first_month = 12 * units["operating_year"][i] + 1
        final_month = _retirement_month(units, i, notes)
        retired = {season for season, month in last_months.items() if final_month < month}
        not_yet = {season for season, month in last_months.items() if first_month > month}
        served.append(frozenset(last_months.keys() - retired - not_yet))
        if kept[i] and retired:
            retiring.append(i)
        elif kept[i] and not_yet:
            unbuilt.append(i)
    for records, why, cure in (
        (retiring, "are to retire before the planning year ends", "clear its retirement year"),
        (unbuilt, "had not begun to run when the planning year started", "correct its operating_year"),
    ):
        if records:
            whole_mw = float(np.nansum(np.fmax(units["summer_mw"], units["nameplate_mw"])[records]))
            plants = dict.fromkeys(_plant(units, i) for i in records)
            notes.warnings.append(
                f"{units.source}: {mw(round(whole_mw))} at {listed(plants, 5)} {why}, so they are left out of the "
                f"seasons that they do not serve. To keep a unit, {cure}."
            )
    return served


def _retirement_month(units: Table, record: int, notes: Notes) -> float:
    """As 12 x its year + its month, or NaN. A month that is not known is December."""
    year = units["retirement_year"][record]
    month = units["retirement_month"][record]
    if typed := units["retirement_date"][record]:
        date = re.match(r"(?P<year>[0-9]{4})(-(?P<month>[0-9]{2})|$)", typed)
        date = date or re.match(r"(?P<month>[0-9]{1,2})/([0-9]{1,2}/)?(?P<year>[0-9]{4})", typed)
        if date is None:
            notes.refuse(units, [record], "retirement_date", f"{quoted(typed)} is not a date. Write it as 2024-03-01.")
            return math.nan
        year = int(date["year"])
        month = int(date["month"] or 12)
    if not year > 0:
        return math.nan
    return 12 * year + (month if 1 <= month <= 12 else 12)


def _classes(units: Table, kept: Flags, notes: Notes) -> list[str]:
    """Each record's class. One that nothing names is `other`, with a warning."""
    described = list(zip(units["technology"], units["fuel"], units["prime_mover"], strict=True))
    class_by_words = {some: _class(*some) for some in set(described)}
    unknown = [i for i in np.flatnonzero(kept).tolist() if class_by_words[described[i]] is None]
    if not any(map(any, class_by_words)):
        notes.warnings.append(
            f"{units.source}: no column gives the units' technology, so wind and solar are accredited as fully as "
            "coal. Add a technology column, or give that heading to the one that holds it."
        )
    else:
        typed = [next(filter(None, some), "") for some in described]
        notes.warn(units, unknown, "technology", lambda i: f"{not_a_technology(typed[i])} It is taken as other.")
    return [class_by_words[some] or "other" for some in described]


def _class(technology: str, fuel: str, prime_mover: str) -> str | None:
    """A fuel alone does not tell a combined cycle from other gas, nor pumped storage from hydro.

    >>> _class("", "NG", "CT"), _class("NG", "", "GT"), _class("WAT", "", "PS"), _class("", "", "PV")
    ('combined_cycle', 'gas', 'storage', 'solar')
    """
    unit_class = class_of(technology) or class_of(fuel) or class_of(prime_mover)
    if unit_class == "gas" and key(technology) in ("", "ng") and key(prime_mover) in ("ca", "cc", "cs", "ct"):
        return "combined_cycle"
    if unit_class == "hydro" and key(prime_mover) == "ps":
        return "storage"
    return unit_class


def _zones(units: Table, kept: Flags, names: ZoneNames, notes: Notes) -> dict[int, str]:
    """The zone of each kept record."""
    zones: dict[int, str] = {}
    found: dict[str, str | None] = {}
    unknown: list[int] = []
    placeless: list[int] = []
    typed_zones = units["zone"]
    for i in np.flatnonzero(kept).tolist():
        typed = typed_zones[i] or str(ZONE_OF_STATE.get(state_code(units["state"][i]), ""))
        if typed not in found:
            found[typed] = names.find(typed) if typed else None
        if found[typed] in names.names:
            zones[i] = str(found[typed])
        elif typed_zones[i]:
            unknown.append(i)
        else:
            placeless.append(i)
    notes.refuse(
        units,
        unknown,
        "zone",
        lambda i: f"{quoted(typed_zones[i])} is not in the zones table. {suggestion(typed_zones[i], names.names)}",
    )
    report = notes.warn if zones else notes.refuse
    why = "no zone follows from this state, so the unit is left out. Give it a zone, in a zone column."
    report(units, placeless, "state", why)
    return zones


def _plant(units: Table, record: int) -> str:
    return units["plant_name"][record] or f"Plant {units['plant_id'][record]}"


def _unit_names(units: Table, kept: Flags) -> dict[int, str]:
    """Such as `Lakeside unit 2`. Two plants of one name are told apart by their codes, and joint owners by name."""
    records = np.flatnonzero(kept).tolist()
    plants = {(_plant(units, i), units["plant_id"][i]) for i in records}
    codes_of_name = Counter(name for name, _ in plants)
    names = {}
    for i in records:
        name = _plant(units, i)
        if codes_of_name[name] > 1:
            name = f"{name} ({units['plant_id'][i]})"
        if units["generator_id"][i]:
            name = f"{name} unit {units['generator_id'][i]}"
        names[i] = name
    owners_of_name = Counter(names.values())
    for i in records:
        if units["generator_id"][i] and owners_of_name[names[i]] > 1:
            names[i] = f"{names[i]} ({units['utility'][i]})"
    return names
