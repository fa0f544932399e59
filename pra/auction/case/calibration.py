"""The table in which a case that was built from a posting says what was fitted or assumed."""

from pra.tables.columns import SEASON
from pra.tables.schema import Column, TableSpec

FITTED = (
    "This case is fitted to a posting, so clearing to the posted prices does not validate it. "
    "Other parties' offers and loads are assumed. Its calibration table lists what was fitted."
)
CALIBRATION = TableSpec(
    "calibration",
    "Written by pra build: each figure that it fitted or assumed. Clearing ignores it.",
    (
        SEASON,
        Column("place", "name", "The zone, sub-region or direction. Blank means all.", required=False),
        Column("figure", "name", "What was fitted or assumed."),
        Column("basis", "name", "fitted, assumed or rounding."),
        Column("size", "number", "How large it is.", required=False, minimum=-1e12, maximum=1e12),
        Column("measured_in", "name", "The unit of the size.", required=False),
        Column("note", "name", "Why, in words.", required=False),
    ),
    required=False,
    added_later=True,
)
