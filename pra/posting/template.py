"""The tables with which `pra init` starts a posting."""

import calendar
from pathlib import Path

import pandas as pd

from pra.errors import InputError
from pra.posting.inputs import read_posting
from pra.posting.owner_tables import FLEET
from pra.posting.public_record import (
    CONE_SOURCE,
    FIRST_SEASONAL_YEAR,
    NORTH,
    PRM_SOURCE,
    RDT_MW,
    RDT_SOURCE,
    SOUTH,
    SUBREGION_OF_ZONE,
    YEARS_ON_RECORD,
    on_record,
)
from pra.posting.schema import FORMAT
from pra.rules import in_force
from pra.tables.read.reader import read_tables
from pra.tables.table import Notes, Table
from pra.tables.write.template import blank_tables
from pra.tables.years import first_year, not_a_year, year_name

_DAYS = {"summer": 92, "fall": 91, "winter": 90, "spring": 92}
_SOURCE = "# source"
"""A column that is a note, and is not read."""
_SECOND_HAND = "It is second-hand, so check it before you file."


def blank_posting(planning_year: str | None = None) -> dict[str, pd.DataFrame]:
    """With MISO's seasons and zones. A planning year adds the figures that are on public record, with their sources."""
    tables = blank_tables(FORMAT)
    seasons = pd.DataFrame({"season": list(_DAYS), "days": list(_DAYS.values()), "prm_pct": None})
    zones = pd.DataFrame({"zone": list(SUBREGION_OF_ZONE), "subregion": list(SUBREGION_OF_ZONE.values())})
    tables |= {"seasons": seasons, "zones": zones.assign(cone_usd_mw_year=None)}
    if planning_year is None:
        return tables
    year = _seasonal_year(planning_year)
    name = year_name(year)
    chosen = {"name": f"MISO {name}", "planning_year": name}
    if in_force(year).shortage_pricing == "seasonal_cone":  # which came with the demand curves
        chosen |= {"demand": "curves", "curve_shape": "linear"}
    settings = tables["settings"]
    settings["value"] = [chosen.get(setting, value) for setting, value in settings.to_numpy()]
    seasons.loc[seasons["season"] == "winter", "days"] += calendar.isleap(year + 1)
    tables["transfer_limits"] = pd.DataFrame(
        {"from_subregion": [NORTH, SOUTH], "to_subregion": [SOUTH, NORTH], "season": None, "limit_mw": RDT_MW}
    )
    tables["transfer_limits"][_SOURCE] = f"{RDT_SOURCE}. Replace it if MISO posted another for {name}."
    if year in YEARS_ON_RECORD:
        figures = on_record(year)
        seasons["prm_pct"] = seasons["season"].map(figures.prm_pct)
        seasons[_SOURCE] = f"The PRM is from {PRM_SOURCE} for {name}. {_SECOND_HAND}"
        zones["cone_usd_mw_year"] = zones["zone"].map(figures.cone_usd_mw_year)
        zones[_SOURCE] = f"CONE is from {CONE_SOURCE}, for {name}. {_SECOND_HAND}"
        tables["zones"] = zones
    return tables


def lacking_on_record(planning_year: str) -> list[str]:
    """A warning, if a year's template has no CONE and no PRM."""
    year = _seasonal_year(planning_year)
    if year in YEARS_ON_RECORD:
        return []
    return [
        f"CONE and the PRM are on record for {year_name(min(YEARS_ON_RECORD))} to {year_name(max(YEARS_ON_RECORD))}, "
        f"so those of {year_name(year)} are left blank. They are in {CONE_SOURCE} and in {PRM_SOURCE}."
    ]


def _seasonal_year(planning_year: str) -> int:
    year = first_year(planning_year)
    if year is None:
        raise InputError(f"--year: {not_a_year(planning_year)}")
    if year < FIRST_SEASONAL_YEAR:
        raise InputError(
            f"--year: MISO's auction has had seasons since {year_name(FIRST_SEASONAL_YEAR)}. For {year_name(year)}, "
            "leave out --year, and give the seasons table one row for the whole year."
        )
    return year


def example_tables(path: Path) -> dict[str, pd.DataFrame]:
    """A shipped posting, with its zonal tables as rows of the posted table."""
    posting = read_posting(path)
    tables = {spec.name: Table.empty(spec, "") for spec in FORMAT.tables}
    frames = {
        name: table.frame()
        for name, table in (tables | dict(posting.tables) | read_tables(path, [FLEET], Notes())).items()
    }
    rows = [
        {"season": season.season, "zone": place, **row.figures}
        for season in posting.seasons
        for place, row in {**season.zones, **season.external, **season.totals}.items()
    ]
    frames["posted"] = pd.DataFrame(rows, columns=frames["posted"].columns)
    return {name: frames[name] for name in tables}
