"""pra rents"""

from pathlib import Path
from typing import Annotated

import typer

from pra.cli.common import JsonOption, OutOption, progress, say, warn, workbook_path
from pra.cli.dispatch import PresetOption, VollOption


def rents(
    source: Annotated[
        Path,
        typer.Argument(
            metavar="SOURCE",
            help="A market to simulate, or hourly prices in a workbook, a folder or a CSV file.",
            readable=False,
        ),
    ],
    plants: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The reference plants, if SOURCE does not hold them.")
    ] = None,
    out: OutOption = None,
    json: JsonOption = False,
    csv: Annotated[Path | None, typer.Option(metavar="FOLDER", help="Also write rents.csv, for pra curves.")] = None,
    annualize: Annotated[bool, typer.Option("--annualize", help="Scale up a year that lacks some hours.")] = False,
    preset: PresetOption = None,
    voll: VollOption = None,
) -> None:
    """Find reference plants' inframarginal rents from a year of hourly prices, for Net CONE.

    With neither --out nor --json, the workbook goes under reports/.
    """
    from pra.api.energy import _rents
    from pra.cli.terminal import print_json, print_table
    from pra.outcome.words import usd

    out = workbook_path(out, json, "rents", *filter(None, (source, plants)))
    with progress("Hours") as show:
        found = _rents(source, plants, annualize, {"preset": preset, "voll_usd_mwh": voll}, show)
    warn(found.warnings)
    if csv is not None:
        found.to_csv(csv)
    if out is not None:
        found.to_excel(out)
    if json:
        print_json({"rents": found.rents, "margins": found.margins})
    else:
        rows = [
            [row.zone, row.unit, row.year, f"{row.run_hours:,}", usd(row.average_lmp), usd(rent)]
            for row, rent in zip(found.margins.fillna("").itertuples(), found.rents["rent_usd_mw_year"], strict=True)
        ]
        headings = ["Zone", "Unit", "Year", "Hours run", "Average LMP", "$/MW-year"]
        print_table(f"Inframarginal rents. {found._study.basis}", headings, rows, left=3)
    for path in filter(None, (out, csv and csv / "rents.csv")):
        say(f"Wrote {path}")
