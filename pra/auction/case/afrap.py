"""The Advanced FRAP (AFRAP), a proposal that MISO dropped in favour of the RBDC opt-out."""

import numpy as np

from pra.auction.case.settings import Settings
from pra.tables.checks import given, require
from pra.tables.columns import PERCENT
from pra.tables.schema import Column
from pra.tables.table import Notes, Table

AFRAP_COLUMNS = (
    Column(
        "afrap_margin_pct",
        "number",
        "For an AFRAP: the mean reserve margin that cleared in the last three years, in percent of peak. "
        "The LSE must hold the higher of this and the PRM.",
        required=False,
        unit=PERCENT,
        minimum=-99,
        maximum=1000,
        added_later=True,
    ),
    Column(
        "afrap_withhold_pct",
        "number",
        "For an AFRAP: the spare plan MW that the LSE must withhold before it sells any, in percent of peak.",
        required=False,
        unit=PERCENT,
        maximum=100,
        added_later=True,
    ),
)
DROPPED = (
    "AFRAP is a proposal that MISO dropped in favour of the RBDC opt-out. No LSE can elect it in the real auction."
)


def check_afraps(lses: Table, settings: Settings | None, notes: Notes) -> None:
    elected = lses["election"] == "afrap"
    for column in (column.name for column in AFRAP_COLUMNS):
        why = "an AFRAP needs this figure. Enter it in percent, or 0 for none."
        require(lses, elected & (lses["regulator_refused"] == "no"), column, why, notes)
        notes.warn(lses, given(lses, column) & ~elected, column, "this is not used, because the election is not afrap.")
    why = "an AFRAP has no adder, so this is not used. Its margin is afrap_margin_pct."
    notes.warn(lses, elected & given(lses, "adder_pct"), "adder_pct", why)
    if settings and settings.demand == "vertical":
        why = "an AFRAP adjusts the demand curves, and demand is vertical. Use a FRAP, or set demand to curves."
        notes.refuse(lses, np.flatnonzero(elected)[:1], "election", why)
    if elected.any():
        notes.warnings.append(f"{lses.source}: {DROPPED}")
