"""The tables with which `pra init` starts a posting."""

from pathlib import Path

import pandas as pd

from pra.posting.inputs import read_posting
from pra.posting.owner_tables import FLEET
from pra.posting.schema import FORMAT
from pra.tables.read.reader import read_tables
from pra.tables.table import Notes, Table

_DAYS = {"summer": 92, "fall": 91, "winter": 90, "spring": 92}
_SUBREGIONS = ["North/Central"] * 7 + ["South"] * 3


def miso_tables() -> dict[str, pd.DataFrame]:
    """MISO's seasons and zones, with the figures that change by year left blank."""
    return {
        "seasons": pd.DataFrame({"season": list(_DAYS), "days": list(_DAYS.values()), "prm_pct": None}),
        "zones": pd.DataFrame(
            {"zone": [f"Z{n}" for n in range(1, 11)], "subregion": _SUBREGIONS, "cone_usd_mw_year": None}
        ),
    }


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
