"""pra rents"""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pra.cli.commit import GapOption, TimeLimitOption
from pra.cli.dispatch import PresetOption, VollOption
from pra.cli.output import JsonOption, OutOption, Output
from pra.cli.progress import progress

if TYPE_CHECKING:
    from pra.api.energy import Rents


def rents(
    source: Annotated[
        Path,
        typer.Argument(
            metavar="SOURCE",
            help="A market to simulate, or hourly prices in a workbook, a CSV file, or a folder or zip of them.",
            readable=False,
        ),
    ],
    plants: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The reference plants, if SOURCE does not hold them.")
    ] = None,
    out: OutOption = None,
    json: JsonOption = False,
    csv: Annotated[Path | None, typer.Option(metavar="FOLDER", help="Write or replace a study's rents.csv.")] = None,
    annualize: Annotated[bool, typer.Option("--annualize", help="Scale up a year that lacks some hours.")] = False,
    preset: PresetOption = None,
    voll: VollOption = None,
    gap: GapOption = 0.5,
    time_limit: TimeLimitOption = 60.0,
) -> None:
    """Find reference plants' inframarginal rents from a year of hourly prices, for Net CONE.

    A market with economic resources is committed day by day.
    """
    from pra.api.energy import _rents
    from pra.energy.commitment.running import Options

    # rents.csv is an input of a study, so it may go in a study's folder.
    output = replace(Output.checked(out, json, None, "rents", source, plants), folder=csv)
    with progress() as show:
        options = Options("day_ahead", gap, time_limit, day_by_day=True)
        found = _rents(source, plants, annualize, {"preset": preset, "voll_usd_mwh": voll}, options, show)
    output.deliver(found, lambda: _print_summary(found))


def _print_summary(found: "Rents") -> None:
    from pra.cli.terminal import print_table
    from pra.tables.words import usd

    rows = [
        [row.zone, row.unit, row.year, f"{row.run_hours:,}", usd(row.average_lmp), usd(rent)]
        for row, rent in zip(found.margins.fillna("").itertuples(), found.rents["rent_usd_mw_year"], strict=True)
    ]
    headings = ["Zone", "Unit", "Year", "Hours run", "Average LMP", "$/MW-year"]
    print_table(f"Inframarginal rents. {found._rents.basis}", headings, rows, left=3)
