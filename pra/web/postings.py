"""A posting that is typed and pasted into the page, from nothing."""

import csv
import re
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
from pra.tables.write.xlsx_writer import Book
from pra.tables.years import year_name
from pra.web.downloads import Download
from pra.web.grids import GridError, Json, blank_grid, has_rows, in_grids, settings_grid, write_grids

YEARS = [year_name(year) for year in range(FIRST_SEASONAL_YEAR, max(YEARS_ON_RECORD) + 3)]
_GRIDS = {
    "demand_curves": ("The demand curves' points", "curve season mw price_usd_mw_day"),
    "own_load": ("Your load", "lse zone peak_mw loss_pct"),
    "own_units": (
        "Your units, in nameplate MW",
        "resource zone technology nameplate_mw summer_mw winter_mw outage_pct price_usd_mw_day participant",
    ),
    "own_offers": ("Or your offers, in accredited MW", "resource zone season mw price_usd_mw_day participant"),
    "unit_costs": ("Your units' yearly costs, for Keep or retire", "resource going_forward_usd_mw_year"),
    "reference_levels": (
        "Your units' reference levels, for Best offer",
        "resource season reference_usd_mw_day going_forward_usd_mw_day",
    ),
    "seasons": ("Seasons", "season days prm_pct"),
    "zones": ("Zones", "zone subregion cone_usd_mw_year"),
    "transfer_limits": ("RDT limits", "from_subregion to_subregion season limit_mw"),
}
_SOURCE = "# source"
_FOLDER = "The typed posting"
_TYPED_SETTINGS = ("name", "docket", "exhibit")
_HEADINGS_WITH_COMMAS = re.compile(r"(,[A-Za-z][^,\n]*){5}")
_NOT_FITTED = (
    "This posting does not fit yet, so it is saved just as you typed it. Finish it here, or in Excel and then open it."
)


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
    try:
        with _as_folder(draft, folder) as posting:
            case = Case._of(build_or_explain(posting).case)
            tables = example_tables(posting)
    except InputError:
        if kind == "case":
            raise
        return Download(_write_as_typed(draft, folder / "posting.xlsx"), [_NOT_FITTED])
    if kind == "case":
        return Download(case.save(folder / "case.xlsx"), case.warnings)
    tables["settings"] = pd.DataFrame(_settings(draft)["rows"], columns=["setting", "value"])
    write_inputs(folder / "posting.xlsx", FORMAT, tables, case.name, overwrite=False)
    return Download(folder / "posting.xlsx")


def _write_as_typed(draft: Json, path: Path) -> Path:
    """Every cell stays the text that it was, and each pasted table has a sheet with its season's name."""
    grids = {"settings": _settings(draft), **draft["grids"]}
    sheets = {name: [grid["headings"], *grid["rows"]] for name, grid in grids.items()}
    sheets |= {season: _pasted_cells(text) for season, text in draft["pasted"].items() if text.strip()}
    book = Book(_FOLDER, mark="")
    for name, rows in sheets.items():
        sheet = book.sheet(name)
        for row, cells in enumerate(rows, 1):
            for column, text in enumerate(cells, 1):
                if text:
                    book.put(sheet, row, column, text)
    book.save(path)
    return path


def _pasted_cells(text: str) -> list[list[str]]:
    """A line from a PDF stays whole, in one cell."""
    lines = text.splitlines()
    if "\t" not in text and _HEADINGS_WITH_COMMAS.search(text):
        return list(csv.reader(lines))
    return [line.split("\t") for line in lines]


def _settings(draft: Json) -> Json:
    template = blank_posting(draft["year"])["settings"].dropna()
    settings = {name: str(value) for name, value in template.to_numpy()}
    typed = {name: text for name in _TYPED_SETTINGS if (text := draft.get(name, "").strip())}
    return settings_grid(settings | typed)


@contextmanager
def _as_folder(draft: Json, scratch: Path) -> Iterator[Path]:
    """A season with nothing pasted is left out."""
    pasted = {season: draft["pasted"].get(season, "") for season in MISO_SEASONS}
    blank = {season for season, text in pasted.items() if not text.strip()}
    if blank == set(pasted):
        raise GridError(f"{MISO_SEASONS[0]}.txt: Paste MISO's zonal table for at least one season.")
    grids = {name: _without_seasons(grid, blank) for name, grid in draft["grids"].items()}
    settings = _settings(draft)
    if has_rows(grids.get("demand_curves")) and "curve_shape" not in dict(settings["rows"]):
        raise GridError(
            f"demand_curves.csv: MISO's demand was vertical in {draft['year']}, so there were no curves. "
            "Remove these rows, or choose a later planning year."
        )
    with TemporaryDirectory(dir=scratch) as parent, in_grids():
        folder = Path(parent) / _FOLDER
        folder.mkdir()
        write_grids(folder, grids | {"settings": settings}, FORMAT.tables)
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


def in_its_grid(warning: str) -> str:
    """
    >>> in_its_grid("own_load.csv, row 3, column A (lse): look again."), in_its_grid("fall.txt: look again.")
    ('Your load, row 3, column A (lse): look again.', 'Fall: look again.')
    """
    titles = {f"{name}.csv": title for name, (title, _) in _GRIDS.items()}
    titles |= {f"{season}.txt": season.capitalize() for season in MISO_SEASONS}
    for file, title in titles.items():
        warning = warning.replace(file, title)
    return warning


def _for_the_page(problem: str) -> str:
    """The user has seen no folder, and has no settings to change."""
    return problem.removeprefix(f"{_FOLDER}: ").replace(", or set demand to vertical in the settings", "")
