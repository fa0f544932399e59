"""Where a case that was built from a posting keeps what was fitted or assumed, so that a saved copy still says so."""

import math

from pra.tables.columns import PERCENT, PRICE, SEASON, SEASON_NAME
from pra.tables.schema import Column, TableSpec
from pra.tables.table import Table


def _share(name: str, description: str) -> Column:
    return Column(name, "number", description, required=False, unit=PERCENT, maximum=100, added_later=True)


PLACE_COLUMNS = (
    _share("assumed_from_pct", "Written by pra build: the share of offered MW that ask more than this whole segment."),
    _share("assumed_to_pct", "Written by pra build: the same share, with this segment counted in."),
    Column(
        "assumed_price_usd_mw_day",
        "number",
        "Written by pra build: the price that it assumed. It tells the ranges how you have changed the price since.",
        required=False,
        unit=PRICE,
        added_later=True,
    ),
)
POSTED_POINTS = TableSpec(
    "posted_points",
    "Written by pra build: the posted point of each zone's supply curve, and the line that past auctions give. "
    "Clearing ignores it, and the ranges come from it.",
    (
        SEASON_NAME,
        Column("zone", "name", "The zone."),
        Column("posted_acp", "number", "The posted price.", unit=PRICE),
        Column("uncleared_pct", "number", "The share of offered MW that asked more.", unit=PERCENT, maximum=100),
        Column(
            "binds",
            "keyword",
            "Whether the stack passes through this point, only lies below its price, or is free of it in a later year.",
            choices={"point": (), "ceiling": (), "no": ()},
        ),
        Column("offer_stack", "keyword", "The stack that the offers have.", choices={"steps": (), "history": ()}),
        Column(
            "line_level", "number", "The log of the price of the dearest MW, on the line.", minimum=-100, maximum=100
        ),
        Column("line_slope", "number", "Its fall for each percent of offered MW.", minimum=1e-3, maximum=100),
        Column("line_centre_pct", "number", "The share at which the line is best known.", unit=PERCENT, maximum=100),
        Column("line_level_sd", "number", "The standard deviation of one season's level there.", maximum=100),
        Column("line_slope_sd", "number", "The standard error of the slope.", maximum=100),
    ),
    required=False,
    added_later=True,
)


FITTED = (
    "This case is fitted to a posting, so clearing to the posted prices does not validate it. "
    "Other parties' offers and loads are assumed. Its calibration table lists what was fitted."
)
DOUBT = "doubt"
"""The basis of a calibration row on who owns what, where the build could not tell."""
OWNERS_IN_DOUBT = (
    "Who owns what is in doubt in this case, so some MW may count twice or for the wrong party. A bill, a net cost "
    "or the effect of a retirement may then be far outside its range. The calibration table names each doubt."
)
LARGE_FIT = (
    "A large adjustment was needed to fit this case to its posting, so an input may be wrong. A range does not cover "
    "that. The calibration table has each adjustment."
)
LARGE = "Large."
"""How the note begins in the calibration row of a figure that had to move far."""
MOVED = " moved"
SCALE_FIGURE = "scale of the fleet"
_USUAL_SCALE = (0.6, 1.5)
CALIBRATION = TableSpec(
    "calibration",
    "Written by pra build: each figure that it fitted or assumed. Clearing ignores it.",
    (
        SEASON,
        Column("place", "name", "The zone, sub-region or direction. Blank means all.", required=False),
        Column("figure", "name", "What was fitted or assumed."),
        Column("basis", "name", "fitted, assumed, rounding, or doubt if it is not clear who owns some MW."),
        Column("size", "number", "How large it is.", required=False, minimum=-1e12, maximum=1e12),
        Column("measured_in", "name", "The unit of the size.", required=False),
        Column("note", "name", "Why, in words.", required=False),
    ),
    required=False,
    added_later=True,
)


def doubt_warnings(calibration: Table) -> list[str]:
    """They name parties and plants, so they are not for a public report."""
    cure = (
        "Mend the posting and build it again. If the case is right as it is, delete that row of its calibration table."
    )
    rows = zip(calibration["basis"], calibration["note"], strict=True)
    return [f"The build left a doubt: {note} {cure}" for basis, note in rows if basis == DOUBT]


def large_fit_warnings(calibration: Table) -> list[str]:
    """They are read from rows that version 0.2 wrote too."""
    warnings = []
    columns = (calibration[name].tolist() for name in ("season", "place", "figure", "size", "note"))
    least, most = _USUAL_SCALE
    for season, place, figure, size, note in zip(*columns, strict=True):
        if math.isnan(size):
            continue
        if figure.endswith(MOVED) and note.startswith(LARGE):
            moved_mw = f"{size:,.1f}".removesuffix(".0")
            warnings.append(
                f"In {season}, the {figure.removesuffix(MOVED)} of {place} had to move by {moved_mw} MW to fit "
                "the posting. That is a large adjustment, so check this input before you rely on a what-if."
            )
        elif figure == SCALE_FIGURE and not least <= size <= most:
            warnings.append(
                f"In {season}, the fleet's units in {place} are scaled by {size:.2f} to match the posted MW. "
                "That is a large adjustment, so a unit's MW there may be far from its real ones."
            )
    return warnings


def caveats_of(calibration: Table) -> list[str]:
    """They name nobody."""
    caveats = []
    if doubt_warnings(calibration):
        caveats.append(OWNERS_IN_DOUBT)
    if large_fit_warnings(calibration):
        caveats.append(LARGE_FIT)
    if len(calibration):
        caveats.append(FITTED)
    return caveats
