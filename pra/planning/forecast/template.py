"""The tables with which `pra init` starts NEXT."""

from pathlib import Path

import pandas as pd

from pra.errors import InputError
from pra.planning.forecast.schema import FORMAT, TABLES
from pra.posting.accreditation import MISO_SEASONS
from pra.posting.public_record import CONE_SOURCE, PRM_SOURCE, SUBREGION_OF_ZONE, on_record
from pra.tables.read.reader import read_tables
from pra.tables.table import Notes
from pra.tables.write.template import blank_tables
from pra.tables.years import first_year, not_a_year, year_name


def blank_next_year(planning_year: str | None = None) -> dict[str, pd.DataFrame]:
    """The forecast's own settings are left blank, so that its answer does not list their defaults as given.

    A planning year adds MISO's seasons and zones, with the figures that are on public record and their sources.
    """
    tables = blank_tables(FORMAT)
    settings = tables["settings"]
    settings.loc[settings["setting"] != "format_version", "value"] = None
    if planning_year is None:
        return tables
    year = first_year(planning_year)
    if year is None:
        raise InputError(f"--year: {not_a_year(planning_year)}")
    settings.loc[settings["setting"] == "planning_year", "value"] = year_name(year)
    record = on_record(year)
    seasons = tables["seasons"].reindex(range(len(MISO_SEASONS))).assign(season=MISO_SEASONS)
    zones = tables["zones"].reindex(range(len(SUBREGION_OF_ZONE))).assign(zone=list(SUBREGION_OF_ZONE))
    if record.cone_usd_mw_year:
        second_hand = f"for {year_name(year)}. It is second-hand, so check it."
        seasons["prm_pct"] = seasons["season"].map(record.prm_pct)
        seasons["# source"] = f"The PRM is from {PRM_SOURCE} {second_hand}"
        zones["cone_usd_mw_year"] = zones["zone"].map(record.cone_usd_mw_year)
        zones["net_cone_usd_mw_year"] = zones["zone"].map(record.net_cone_usd_mw_year)
        zones["# source"] = f"CONE is from {CONE_SOURCE} {second_hand}"
    return tables | {"seasons": seasons, "zones": zones}


def example_next_year(path: Path) -> dict[str, pd.DataFrame]:
    return {name: table.frame() for name, table in read_tables(path, TABLES, Notes()).items()}
