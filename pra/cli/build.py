"""pra build"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pra.cli.common import warn, wrote
from pra.cli.output import JsonOption, default_path

if TYPE_CHECKING:
    from pra.auction.case.inputs import Inputs
    from pra.posting.build import Built


def build(
    posting: Annotated[
        Path, typer.Argument(metavar="POSTING", help="A workbook or a folder with MISO's zonal table.", readable=False)
    ],
    out: Annotated[
        Path | None,
        typer.Option(metavar="CASE.xlsx", help="Where to write the case. Without it or --json, under reports/."),
    ] = None,
    json: JsonOption = False,
    csv: Annotated[Path | None, typer.Option(metavar="FOLDER", help="Also write the case as CSV files.")] = None,
    fleet: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="The market's units. Repeat it for EIA-860's generator and plant files."),
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace a case even if it has been edited.")] = False,
) -> None:
    """Make a case from MISO's posting and your own units, fitted to clear at the posted prices."""
    from pra.api.case import Case
    from pra.api.posting import build_or_explain
    from pra.cli.terminal import print_json
    from pra.tables.write.targets import refuse_overwriting

    out = out or (None if json else default_path(posting, "case", ".xlsx"))
    targets = [path for path in (out, csv) if path is not None]
    for target in targets:
        for source in (posting, *(fleet or ())):
            refuse_overwriting(target, source)
        _refuse_losing(target, overwrite)
    built = build_or_explain(posting, fleet or ())
    warn(warning for warning in built.case.warnings if json or warning not in built.case.caveats)
    for target in targets:
        Case._of(built.case).save(target, overwrite=True)
    if json:
        print_json({"zones": built.zones, "calibration": built.case.frame("calibration").fillna(float("nan"))})
    else:
        _print_summary(built)
    for target in targets:
        wrote(target)


def _refuse_losing(target: Path, overwrite: bool) -> None:
    """A case that this command wrote, and that nobody has edited, may be built again."""
    from pra.tables.write.template import refuse_taken
    from pra.tables.write.xlsx_writer import is_unedited

    if not overwrite and not (target.is_file() and is_unedited(target) and _is_built(target)):
        refuse_taken(target, "Choose a new name, or add --overwrite.")


def _is_built(path: Path) -> bool:
    from pra.auction.case.assumed import CALIBRATION
    from pra.auction.case.inputs import table_names
    from pra.tables.read.reader import read_tables
    from pra.tables.table import Notes

    return (
        CALIBRATION.name in table_names(path) and len(read_tables(path, [CALIBRATION], Notes())[CALIBRATION.name]) > 0
    )


def _print_summary(built: "Built") -> None:
    from pra.cli.terminal import print_table
    from pra.tables.words import mw, usd

    zones = built.zones
    case = built.case
    seasons = [auction.season for auction in case.auctions]
    acp = {(row.zone, row.season): usd(row.acp) for row in zones.itertuples()}
    rows = [[zone, *(acp.get((zone, season), "") for season in seasons)] for zone in zones["zone"].unique()]
    print_table(f"{case.settings.name}: ACP of the built case, in $/MW-day", ["Zone", *seasons], rows)
    gap_mw = float((zones["cleared_mw"] - zones["committed_mw"]).abs().max())
    within = mw(max(round(gap_mw, 2), 0.01))
    print(f"\nIt clears to the posted prices, and to within {within} of each zone's committed MW.")
    for row in case.frame("calibration").itertuples():
        if row.figure.endswith(" moved"):
            size = mw(round(row.size, 1) or row.size)
            print(f"  In {row.season}, the {row.figure.removesuffix(' moved')} of {row.place} moved by {size}.")
        elif row.figure == "price":
            print(
                f"  In {row.season}, {row.place} clears one cent from its posted price, which is taken as a rounding."
            )
    _print_own_units(built)
    _print_owners(case)
    print("\n".join(case.caveats))


def _print_own_units(built: "Built") -> None:
    """What nameplate MW came to. Those who gave only accredited MW know their figures."""
    from pra.cli.terminal import print_table

    if not built.has_own_units:
        return
    own_mw = built.own_mw().fillna(0.0)
    rows = [
        [*names, *(f"{mw:,.1f}" for mw in season_mw)]
        for names, season_mw in zip(own_mw.index, own_mw.to_numpy(), strict=True)
    ]
    print_table("Your units, in accredited MW", ["Unit", "Owner", "Zone", *own_mw.columns], rows)
    print("A unit with no record of its own is accredited at an assumed share. If you know its MW, use own_offers.\n")


def _print_owners(case: "Inputs") -> None:
    """Whose MW the build took from the fleet, left out or scaled."""
    from pra.auction.case.assumed import SCALE_FIGURE
    from pra.cli.terminal import print_table
    from pra.posting.others import TAKEN_FIGURE
    from pra.posting.owners import LEFT_OUT_FIGURE
    from pra.tables.words import mw

    seasons = [auction.season for auction in case.auctions]
    calibration = case.frame("calibration")
    taken = calibration[calibration["figure"].str.startswith(TAKEN_FIGURE)]
    rows = []
    for (figure, zone), some in taken.groupby(["figure", "place"], sort=False):
        season_mw = dict(zip(some["season"], some["size"], strict=True))
        rows.append(
            [figure.removeprefix(TAKEN_FIGURE), zone, *(f"{season_mw.get(season, 0):,.1f}" for season in seasons)]
        )
    if rows:
        print_table("Units taken from the fleet, in accredited MW as scaled", ["Party", "Zone", *seasons], rows)
        print()
    for row in calibration[calibration["figure"].str.startswith(LEFT_OUT_FIGURE)].itertuples():
        reason = row.figure.removeprefix(LEFT_OUT_FIGURE)
        print(f"In {row.place}, {mw(round(row.size, 1))} of the fleet are left out {reason}. {row.note}")
    scales = calibration[calibration["figure"] == SCALE_FIGURE].sort_values("size")
    if len(scales):
        least = scales.iloc[0]
        most = scales.iloc[-1]
        print(
            f"The fleet's units are scaled to the posted MW, by factors from {least['size']:.2f} ({least['place']} in "
            f"{least['season']}) to {most['size']:.2f} ({most['place']} in {most['season']})."
        )
