"""Find the tables of a fleet, in a posting or in files of their own."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from pra.auction.case.inputs import table_names
from pra.errors import InputError
from pra.posting.owner_tables import CLOSED_PLANTS, FLEET, PLANTS
from pra.tables.read.layout import Layout
from pra.tables.read.reader import TEXT_FILES, Options, read_tables, spellings
from pra.tables.schema import TableSpec
from pra.tables.spelling import key, listed
from pra.tables.table import Notes, Table

_UNITS_SHEET = re.compile(r"fleet|generator|^operable$|^operating$")
_PLANTS_SHEET = re.compile(r"^[0-9]*plants?(y?[0-9]*)$")
_WORKBOOKS = (".xlsx", ".xlsm")
_TELLING_HEADINGS = {  # a column that the fleet lacks, and the words of a heading that may hold it
    "status": "status",
    "utility": "(owner|utility|company|operator|entity)(name)?(eia)?$",
    "balancing_authority": "balancing|^(rto|iso)",
    "retirement_year": "retire",
    "owned_pct": "owned|share",
}
_STANDS_IN = {"balancing_authority": "balancing_authority_name", "retirement_year": "retirement_date"}


@dataclass(frozen=True)
class FleetTables:
    units: Table
    plants: Table | None


def read_fleet_tables(posting: Path, files: Sequence[Path], notes: Notes) -> FleetTables | None:
    """From `files` if there are any, or else from the posting. None if it has no fleet."""
    in_posting = [posting, *filter(_is_fleet_workbook, sorted(posting.glob("*")))]
    units = _find(files or in_posting, FLEET, _UNITS_SHEET, notes)
    plants = _find([*files, *in_posting], PLANTS, _PLANTS_SHEET, notes) if units else None
    notes.raise_problems()
    if units is None and files:
        raise InputError(
            f"{listed(map(str, files))}: no fleet was found. Name its sheet or file fleet, or give EIA-860's "
            "generator file."
        )
    return FleetTables(units, plants) if units else None


def _is_fleet_workbook(file: Path) -> bool:
    if file.suffix.lower() not in _WORKBOOKS or file.name.startswith("~$"):
        return False
    return bool(re.search("fleet|generator|plant", key(file.stem))) and key(file.stem) not in spellings(CLOSED_PLANTS)


def _find(sources: Sequence[Path], spec: TableSpec, pattern: re.Pattern[str], notes: Notes) -> Table | None:
    """The one table whose sheet or file name fits. A lone CSV file is a fleet, unless it is named for plants."""
    options = Options(inspect=lambda layout: _warn_of_unread_columns(layout, notes)) if spec is FLEET else Options()
    found = []
    for source in dict.fromkeys(sources):
        if source.suffix.lower() in TEXT_FILES or not source.exists():
            is_plants = bool(_PLANTS_SHEET.search(key(source.stem)))
            if is_plants == (spec is PLANTS):
                found.append(read_tables(source, [spec], notes, replace(options, lone_table=True))[spec.name])
            continue
        for name in table_names(source):
            if pattern.search(key(name)) and not name.startswith("#"):
                found.append(read_tables(source, [replace(spec, name=name)], notes, options)[name])
    found = [table for table in found if len(table)]
    if len(found) > 1:
        notes.problems.append(f"{found[0].source} and {found[1].source} each give the {spec.name} table. Keep one.")
    return found[0] if found else None


def _warn_of_unread_columns(layout: Layout, notes: Notes) -> None:
    """A fleet has many columns that we need not read. Name those that look like one that it lacks."""
    read = {name for name, _ in layout.places}
    for column, pattern in _TELLING_HEADINGS.items():
        if column in read or _STANDS_IN.get(column) in read:
            continue
        if unread := [heading for heading in layout.others.values() if re.search(pattern, key(heading))]:
            notes.warnings.append(
                f"{layout.grid.source}: it has no {column} column, and {listed(unread)} was not read. "
                f"If that holds each unit's {column}, rename it. If not, put # before its heading."
            )
