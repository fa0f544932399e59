"""Take a case from its tables, through every check, to an auction for each season."""

import hashlib
import json
import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path

import pandas as pd

from pra.auction.case.assumed import FITTED, caveats_of, doubt_warnings, large_fit_warnings
from pra.auction.case.auction import Auction, build_auction
from pra.auction.case.check_auctions import check_requirements, check_supply
from pra.auction.case.check_curves import check_curves, warn_of_curves
from pra.auction.case.check_network import check_external_zones, check_seasons, check_transfer_limits, check_zones
from pra.auction.case.check_parties import check_lses, check_offers, check_resource_tables
from pra.auction.case.check_rules import check_rule_inputs, check_rules_in_season
from pra.auction.case.customers import check_customers
from pra.auction.case.decision_tables import check_decision_tables
from pra.auction.case.links import check_links
from pra.auction.case.schema import TABLES
from pra.auction.case.settings import DECLARED, Settings, read_settings
from pra.errors import InputError
from pra.tables.checked import CheckedInputs
from pra.tables.checks import require
from pra.tables.read.reader import TEXT_FILES, Options, read_frames, read_tables
from pra.tables.read.settings import default_name
from pra.tables.read.xlsx_reader import open_workbook
from pra.tables.schema import Format
from pra.tables.seasons import respell_seasons, rows_in, season_key
from pra.tables.spelling import key, printable, quoted, suggestion
from pra.tables.table import Notes, Table

_NAMED_IN = {"season": ("seasons", "season"), "lse": ("lses", "lse")}
_NAMED_IN |= dict.fromkeys(("zone", "load_zone"), ("zones", "zone"))
_NAMED_IN |= dict.fromkeys(("subregion", "from_subregion", "to_subregion"), ("zones", "subregion"))
_LABELS = ("name", "docket", "exhibit", "public_least_parties", "confidential")
FORMAT = Format("case", TABLES, DECLARED, _NAMED_IN, template_settings={"rules": "in_force"})


@dataclass(frozen=True)
class Inputs(CheckedInputs[Settings]):
    """A case that has passed every check."""

    auctions: tuple[Auction, ...]

    @property
    def caveats(self) -> list[str]:
        """What every report of this case must say, public ones too."""
        return caveats_of(self.tables["calibration"])

    def by_season(self, name: str) -> pd.DataFrame:
        """A table with a row for each season in place of a row for all."""
        table = self.tables[name]
        frame = self.frame(name)
        seasons = [frame.iloc[rows_in(table, m.season)].assign(season=m.season) for m in self.auctions]
        return pd.concat(seasons, ignore_index=True)

    @cached_property
    def digest(self) -> str:
        """SHA-256 of what decides the results. The case's name, its file form and its row order do not.

        Blanks and defaults are left out, so that a later optional column or setting changes no digest.
        """
        usual = Settings()
        left_out = set(_LABELS)
        if self.settings.rules == "papers":
            left_out.add("rules")
        if not self.settings.overrides_rules:
            left_out.add("shortage_pricing")
        chosen = {k: v for k, v in asdict(self.settings).items() if v != getattr(usual, k) and k not in left_out}
        lines = [json.dumps(["settings", chosen], sort_keys=True)]
        for name, table in self.tables.items():
            columns = [] if name == "settings" else [_digest_cells(table, column) for column in table.columns]
            lines += [name + "".join(cells) for cells in zip(*columns, strict=True)]
        return hashlib.sha256("\n".join(sorted(lines)).encode()).hexdigest()

    def season_index(self, season: str) -> int:
        seasons = [auction.season for auction in self.auctions]
        for i, name in enumerate(seasons):
            if season_key(name) == season_key(season):
                return i
        raise InputError(f"{quoted(season)} is not a season of this case. {suggestion(season, seasons)}")


def _digest_cells(table: Table, column: str) -> list[str]:
    left_out = ("", table.spec.column(column).default)
    return ["" if value in left_out or value != value else f"\t{column}={value}" for value in table[column].tolist()]


def read_inputs(path: Path, need_offers: bool = True, need_curves: bool = True, sheet_prefix: str = "") -> Inputs:
    notes = Notes()
    specs = [replace(spec, required=need_offers) if spec.name == "offers" else spec for spec in TABLES]
    try:
        return check_tables(
            read_tables(path, specs, notes, Options(sheet_prefix=sheet_prefix)), notes, path.resolve(), need_curves
        )
    except InputError:
        if not looks_like_posting(path):
            raise
    name = printable(str(path))
    raise InputError(
        f"{name} has no offers table, and looks like a posting. Make a case from it first, with "
        f'pra build "{name}" --out CASE.xlsx. To audit a posting, give it to pra audit alone.'
    )


_OF_A_POSTING = re.compile(r"posted|ownoffers|ownload|(summer|fall|winter|spring)[0-9]*")


def table_names(path: Path) -> list[str]:
    """A folder's text files without their endings, or a workbook's sheets."""
    if path.is_dir():
        files = (file for file in sorted(path.iterdir()) if not file.name.startswith(("~$", ".")))
        return list(dict.fromkeys(file.stem for file in files if file.suffix.lower() in TEXT_FILES))
    with open_workbook(path, printable(path.name)) as book:
        return list(book.sheets)


def looks_like_posting(path: Path) -> bool:
    try:
        names = [key(name) for name in table_names(path)]
    except (InputError, OSError):
        return False
    return "offers" not in names and any(map(_OF_A_POSTING.fullmatch, names))


def inputs_from_frames(frames: Mapping[str, pd.DataFrame], source: Path | None = None) -> Inputs:
    notes = Notes()
    return check_tables(read_frames(frames, TABLES, notes), notes, source)


def check_tables(tables: dict[str, Table], notes: Notes, source: Path | None, need_curves: bool = True) -> Inputs:
    settings, readable = read_settings(tables["settings"], notes)
    if not need_curves and not len(tables["demand_curves"]):  # they are about to be derived
        settings = replace(settings, demand="vertical")
    if not settings.name:
        settings = replace(settings, name=default_name(source, "case"))
    _check_each(tables, settings if readable else None, notes)
    auctions = []
    if all(tables[name].sound for name in ("seasons", "zones", "external_zones")):
        # Stand in for a table with faults, so that the checks of the others can go on.
        usable = {
            name: table if table.sound else Table.empty(table.spec, table.source) for name, table in tables.items()
        }
        usable["offers"] = tables["offers"]
        for record in range(len(tables["seasons"])):
            auctions.append(build_auction(usable, record, settings))
            if tables["lses"].sound:
                check_requirements(auctions[-1], usable, notes)
                check_rules_in_season(auctions[-1], usable, settings, notes)
            check_supply(auctions[-1], tables["offers"], notes)
        warn_of_curves(auctions, tables["demand_curves"], tables["transfer_limits"], settings, notes)
    notes.raise_problems()
    if len(tables["calibration"]):
        notes.warnings += [*doubt_warnings(tables["calibration"]), *large_fit_warnings(tables["calibration"]), FITTED]
    return Inputs(tables, settings, notes.distinct_warnings, source, tuple(auctions))


def _check_each(tables: dict[str, Table], settings: Settings | None, notes: Notes) -> None:
    respell_seasons(tables, notes)
    tables["seasons"] = check_seasons(tables["seasons"], settings.days_in_year if settings else 366, notes)
    seasons = list(filter(None, dict.fromkeys(tables["seasons"]["season"])))
    zones = tables["zones"] = check_zones(tables["zones"], seasons, notes)
    external = tables["external_zones"] = check_external_zones(tables["external_zones"], zones, seasons, notes)
    tables["transfer_limits"] = check_transfer_limits(tables["transfer_limits"], zones, seasons, notes)
    tables["demand_curves"] = check_curves(tables["demand_curves"], zones, seasons, settings, notes)
    lses = tables["lses"] = check_lses(tables["lses"], zones, seasons, settings, notes)
    tables["offers"] = check_offers(tables["offers"], zones, external, lses, seasons, notes)
    check_links(tables, seasons, settings, notes)
    check_resource_tables(tables, seasons, notes)
    check_rule_inputs(tables, settings, notes)
    check_decision_tables(tables, seasons, notes)
    check_customers(tables, notes)
    if len(lses):
        require(
            tables["seasons"],
            True,
            "prm_pct",
            "the lses table needs a PRM for each season. Enter it in percent.",
            notes,
        )
    elif lses.sound:
        require(zones, True, "initial_prmr_mw", "there is no Initial PRMR. Enter it, or add an lses table.", notes)
