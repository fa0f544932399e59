"""Read other parties' units, as a plain list or as EIA-860 has them, and accredit each by its class."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from pra.auction.case.sheets import table_names
from pra.auction.case.states import ZONE_OF_STATE, state_code
from pra.errors import InputError
from pra.posting.record import Record
from pra.posting.schema import CLASSES, FLEET, MISO_SEASONS, PLANTS
from pra.posting.zone_names import ZoneNames
from pra.tables.checks import given, refuse_twins
from pra.tables.read.reader import TEXT_FILES, Options, read_tables
from pra.tables.schema import TableSpec
from pra.tables.seasons import rows_in, season_key
from pra.tables.spelling import key, listed, natural_order, quoted, suggestion
from pra.tables.table import Notes, Table

_WORDS_OF_CLASS = {
    "storage": "storage|batter|flywheel",
    "solar": "solar",
    "wind": "wind",
    "hydro": "hydro",
    "nuclear": "nuclear",
    "biomass": "biomass|waste|wood|landfill",
    "coal": "coal|coke",
    "combined_cycle": "combinedcycle",
    "gas": "gas|turbine",
    "oil": "oil|petroleum|diesel",
}
_ASSUMED_PCT = {
    "wind": (20.8, 30.7, 29.0, 25.3),  # MISO's ELCC for 2025/26
    "solar": (50.0, 50.0, 5.0, 50.0),  # MISO's default for a new resource
    "nuclear": (95.0,) * 4,
    "storage": (95.0,) * 4,
    "hydro": (75.0,) * 4,
    "combined_cycle": (92.0,) * 4,
}
_OTHER_PCT = 87.0
_IN_SERVICE = re.compile(r"\(?(op|sb)\b|operating|standby|in service|$", re.IGNORECASE)
_NOT_IN_SERVICE = re.compile(
    r"\(?(oa|os|re|cn|ip|ts|ot|[pltuv])\b|out of service|retired|cancel|planned", re.IGNORECASE
)
_UNITS_SHEET = re.compile(r"fleet|generator|^operable$|^operating$")
_PLANTS_SHEET = re.compile(r"^[0-9]*plants?(y?[0-9]*)$")
_RATINGS = ("summer_mw", "winter_mw", "nameplate_mw")
_WORKBOOKS = (".xlsx", ".xlsm")


@dataclass(frozen=True)
class Unit:
    name: str
    owner: str
    zone: str
    kind: str
    summer_mw: float
    winter_mw: float
    year: float

    def capacity_mw(self, season: str) -> float:
        """Fall and spring take the mean of summer and winter."""
        mean_mw = (self.summer_mw + self.winter_mw) / 2
        return {"summer": self.summer_mw, "winter": self.winter_mw}.get(season_key(season), mean_mw)


def accredited_pct(chosen: Table, season: str) -> dict[str, float]:
    """By class: the user's figure, or else the assumed one."""
    at = MISO_SEASONS.index(season_key(season)) if season_key(season) in MISO_SEASONS else 0
    assumed = {kind: _ASSUMED_PCT[kind][at] if kind in _ASSUMED_PCT else _OTHER_PCT for kind in CLASSES}
    rows = sorted(rows_in(chosen, season).tolist(), key=lambda i: bool(chosen["season"][i]))
    return assumed | {chosen["class"][i]: float(chosen["accredited_pct"][i]) for i in rows}


def read_fleet(
    posting: Path, files: Sequence[Path], names: ZoneNames, own: Collection[str], record: Record
) -> list[Unit]:
    """The units in service in MISO, in their assumed merit order. Those with an `own` name or owner are left out."""
    notes = Notes()
    inside = [
        file
        for file in sorted(posting.glob("*"))
        if file.suffix.lower() in _WORKBOOKS
        and re.search("fleet|generator|plant", key(file.stem))
        and file.name[:2] != "~$"
    ]
    sources = list(files) or [posting, *inside]
    units = _find(sources, FLEET, _UNITS_SHEET, notes)
    plants = _find([*sources, *([posting, *inside] if files else [])], PLANTS, _PLANTS_SHEET, notes) if units else None
    notes.raise_problems()
    if units is None:
        if files:
            raise InputError(
                f"{listed(map(str, files))}: no fleet was found. Name its sheet or file fleet, or give EIA-860's "
                "generator file."
            )
        return []
    kept = _in_miso(units, plants, notes) & _in_service(units, notes)
    summer_mw, winter_mw = _seasonal_mw(units, notes)
    unrated = kept & ~np.any([given(units, column) for column in _RATINGS], axis=0)
    notes.warn(units, unrated, "summer_mw", "this unit has no MW, so it is left out.")
    kept &= np.fmax(summer_mw, winter_mw) > 0
    if given(units, "generator_id").any():
        refuse_twins(units, ["plant_id", "plant_name", "generator_id"], notes)
    zones, unit_names = _zones(units, kept, names, notes), _unit_names(units, kept)
    if not zones and not notes.problems:
        why = "no unit is in MISO, in service and above 0 MW. Check its balancing_authority, status and MW columns."
        notes.problems.append(f"{units.source}: {why}")
    notes.raise_problems()
    mine = {key(name) for name in own} - {""}
    is_own = {i for i in zones if mine & {key(units["utility"][i]), key(units["plant_name"][i]), key(unit_names[i])}}
    record.warnings += notes.warnings
    why = f"{len(units) - len(zones):,} more are outside MISO, out of service or without MW."
    record.add("", "", "units of the fleet", "assumed", len(zones) - len(is_own), "units", why)
    if is_own:
        why = f"They have the name or the owner of one of your own offers, such as {quoted(unit_names[min(is_own)])}."
        record.add("", "", "units of the fleet left out as your own", "assumed", len(is_own), "units", why)
    fleet = [
        Unit(
            unit_names[i],
            units["utility"][i] or units["plant_name"][i],
            zone,
            _class(units["technology"][i]),
            summer_mw[i],
            winter_mw[i],
            units["operating_year"][i],
        )
        for i, zone in zones.items()
        if i not in is_own
    ]
    return sorted(
        fleet, key=lambda unit: (CLASSES.index(unit.kind), -np.nan_to_num(unit.year), natural_order(unit.name))
    )


def _find(sources: Sequence[Path], spec: TableSpec, pattern: re.Pattern[str], notes: Notes) -> Table | None:
    """The one table whose sheet or file name fits. A lone CSV file is a fleet, unless it is named for plants."""
    found = []
    for source in dict.fromkeys(sources):
        if source.suffix.lower() in TEXT_FILES or not source.exists():
            is_plants = bool(_PLANTS_SHEET.search(key(source.stem)))
            if is_plants == (spec is PLANTS):
                found.append(read_tables(source, [spec], notes, Options(lone_table=True))[spec.name])
            continue
        for name in table_names(source):
            if pattern.search(key(name)) and not name.startswith("#"):
                found.append(read_tables(source, [replace(spec, name=name)], notes)[name])
    if len(found := [table for table in found if len(table)]) > 1:
        notes.problems.append(f"{found[0].source} and {found[1].source} each give the {spec.name} table. Keep one.")
    return found[0] if found else None


def _in_miso(units: Table, plants: Table | None, notes: Notes) -> np.ndarray:
    if (stated := given(units, "balancing_authority")).any():
        named = np.array([key(code) == "miso" for code in units["balancing_authority"]], dtype=bool)
        return named | (~stated & given(units, "zone"))
    if plants is not None:
        if not given(units, "plant_id").any():
            notes.problems.append(
                f"{units.source}: there is no plant_id column to find each unit in {plants.source}. Add it."
            )
        inside = {
            plant
            for plant, code in zip(plants["plant_id"], plants["balancing_authority"], strict=True)
            if key(code) == "miso"
        }
        unknown = set(units["plant_id"]) - set(plants["plant_id"])
        notes.warn(
            units,
            np.isin(units["plant_id"], list(unknown)),
            "plant_id",
            f"{plants.source} lacks this plant, so it is left out.",
        )
        return np.array([plant in inside for plant in units["plant_id"]], dtype=bool)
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


def _in_service(units: Table, notes: Notes) -> np.ndarray:
    status = units["status"]
    serving = np.array([bool(_IN_SERVICE.match(text)) for text in status], dtype=bool)
    unknown = [i for i in np.flatnonzero(~serving).tolist() if not _NOT_IN_SERVICE.match(status[i])]
    cure = "is not one of EIA's codes. Enter OP for a unit in service, or OS for one that is not."
    notes.refuse(units, unknown, "status", lambda i: f"{quoted(status[i])} {cure}")
    return serving


def _seasonal_mw(units: Table, notes: Notes) -> tuple[np.ndarray, np.ndarray]:
    """A rating that is missing is taken from the other season, or else from the nameplate."""
    if not units.places.keys() & _RATINGS:
        notes.problems.append(f"{units.source}: there is no summer_mw, winter_mw or nameplate_mw column. Add one.")
    ratings = []
    for columns in (("summer_mw", "winter_mw", "nameplate_mw"), ("winter_mw", "summer_mw", "nameplate_mw")):
        rating = np.zeros(len(units))
        for column in reversed(columns):
            rating = np.where(np.isnan(units[column]), rating, units[column])
        ratings.append(np.maximum(rating, 0.0))
    return ratings[0], ratings[1]


def _zones(units: Table, kept: np.ndarray, names: ZoneNames, notes: Notes) -> dict[int, str]:
    """The zone of each kept record."""
    zones, found = {}, {}
    unknown: list[int] = []
    placeless: list[int] = []
    for i in np.flatnonzero(kept).tolist():
        typed = units["zone"][i] or str(ZONE_OF_STATE.get(state_code(units["state"][i]), ""))
        if typed not in found:
            found[typed] = names.find(typed) if typed else None
        if found[typed] in names.names:
            zones[i] = str(found[typed])
        else:
            (unknown if units["zone"][i] else placeless).append(i)
    typed_zones = units["zone"]
    notes.refuse(
        units,
        unknown,
        "zone",
        lambda i: f"{quoted(typed_zones[i])} is not in the zones table. {suggestion(typed_zones[i], names.names)}",
    )
    report = notes.warn if zones else notes.refuse
    report(
        units,
        placeless,
        "state",
        "no zone follows from this state, so the unit is left out. Give it a zone, in a zone column.",
    )
    return zones


def _unit_names(units: Table, kept: np.ndarray) -> dict[int, str]:
    """Such as `Lakeside unit 2`. Two plants of one name are told apart by their codes."""
    records = np.flatnonzero(kept).tolist()
    codes = Counter(name for name, _ in {(units["plant_name"][i], units["plant_id"][i]) for i in records})
    names = {}
    for i in records:
        plant = units["plant_name"][i] + f" ({units['plant_id'][i]})" * (codes[units["plant_name"][i]] > 1)
        names[i] = f"{plant} unit {units['generator_id'][i]}" if units["generator_id"][i] else plant
    return names


def _class(technology: str) -> str:
    """
    >>> [_class(name) for name in ("Natural Gas Fired Combined Cycle", "Hydroelectric Pumped Storage", "Landfill Gas")]
    ['combined_cycle', 'storage', 'biomass']
    """
    typed = key(re.sub("(?i)with(out)? energy storage", "", technology))
    return next((kind for kind, pattern in _WORDS_OF_CLASS.items() if re.search(pattern, typed)), "other")
