"""A posting that is typed and pasted into the page, from nothing."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from pra.api.case import Case
from pra.api.posting import build_or_explain
from pra.errors import InputError
from pra.posting.accreditation import MISO_SEASONS
from pra.posting.build import Built
from pra.posting.public_record import FIRST_SEASONAL_YEAR, YEARS_ON_RECORD
from pra.posting.schema import FORMAT
from pra.posting.template import blank_posting, example_tables, lacking_on_record
from pra.tables.write.template import write_inputs
from pra.tables.years import year_name
from pra.web.downloads import Download
from pra.web.grids import GridError, Json, blank_grid, in_grids, settings_grid, write_grids

YEARS = [year_name(year) for year in range(FIRST_SEASONAL_YEAR, max(YEARS_ON_RECORD) + 3)]
_GRIDS = {
    "demand_curves": ("The demand curves' points", "curve season mw price_usd_mw_day"),
    "own_load": ("Your load", "lse zone peak_mw loss_pct"),
    "own_units": (
        "Your units, in nameplate MW",
        "resource zone technology nameplate_mw summer_mw winter_mw outage_pct price_usd_mw_day participant",
    ),
    "own_offers": ("Or your offers, in accredited MW", "resource zone season mw price_usd_mw_day participant"),
    "seasons": ("Seasons", "season days prm_pct"),
    "zones": ("Zones", "zone subregion cone_usd_mw_year"),
    "transfer_limits": ("RDT limits", "from_subregion to_subregion season limit_mw"),
}
_SOURCE = "# source"
_FOLDER = "The typed posting"


def blank_draft(planning_year: str) -> Json:
    """The grids of `pra init --kind posting --year`, with the source of each figure that is filled in."""
    tables = blank_posting(planning_year)
    grids = []
    for name, (title, columns) in _GRIDS.items():
        spec = next(spec for spec in FORMAT.tables if spec.name == name)
        grid = blank_grid(spec, title, columns.split(), tables[name])
        if _SOURCE in tables[name]:
            grid["about"] = tables[name][_SOURCE].iloc[0]
        grids.append(grid)
    return {"grids": grids, "seasons": list(MISO_SEASONS), "warnings": lacking_on_record(planning_year)}


def built_from(draft: Json, scratch: Path) -> Built:
    with _as_folder(draft, scratch) as folder:
        return build_or_explain(folder)


def write_draft(kind: str, draft: Json, folder: Path) -> Download:
    """As the case that it builds, or as the workbook that `pra build` takes."""
    with _as_folder(draft, folder) as posting:
        case = Case._of(build_or_explain(posting).case)
        tables = example_tables(posting)
    if kind == "case":
        return Download(case.save(folder / "case.xlsx"), case.warnings)
    tables["settings"] = pd.DataFrame(_settings(draft)["rows"], columns=["setting", "value"])
    write_inputs(folder / "posting.xlsx", FORMAT, tables, case.name, overwrite=False)
    return Download(folder / "posting.xlsx")


def _settings(draft: Json) -> Json:
    template = blank_posting(draft["year"])["settings"].dropna()
    settings = {name: str(value) for name, value in template.to_numpy()}
    return settings_grid(settings | {"name": draft["name"].strip() or settings["name"]})


@contextmanager
def _as_folder(draft: Json, scratch: Path) -> Iterator[Path]:
    """A season with nothing pasted is left out."""
    pasted = {season: draft["pasted"].get(season, "") for season in MISO_SEASONS}
    blank = {season for season, text in pasted.items() if not text.strip()}
    if blank == set(pasted):
        raise GridError(f"{MISO_SEASONS[0]}.txt: Paste MISO's zonal table for at least one season.")
    grids = {name: _without_seasons(grid, blank) for name, grid in draft["grids"].items()}
    with TemporaryDirectory(dir=scratch) as parent, in_grids():
        folder = Path(parent) / _FOLDER
        folder.mkdir()
        write_grids(folder, grids | {"settings": _settings(draft)}, FORMAT.tables)
        for season in pasted.keys() - blank:
            (folder / f"{season}.txt").write_text(pasted[season], encoding="utf-8-sig", errors="replace")
        try:
            yield folder
        except InputError as error:
            raise InputError(map(_for_the_page, error.problems)) from None


def _without_seasons(grid: Json, seasons: set[str]) -> Json:
    """Their rows are blanked, so that the others keep their numbers."""
    headings = [heading.strip().lower() for heading in grid["headings"]]
    if "season" not in headings:
        return grid
    column = headings.index("season")
    return grid | {"rows": [[] if row[column].strip().lower() in seasons else row for row in grid["rows"]]}


def _for_the_page(problem: str) -> str:
    """The user has seen no folder, and has no settings to change."""
    return problem.removeprefix(f"{_FOLDER}: ").replace(", or set demand to vertical in the settings", "")
