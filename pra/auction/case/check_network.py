"""Check the seasons, zones, external zones and transfer limits.

Each function returns its table, marked unsound if it found a fault.
"""

from collections.abc import Sequence

import numpy as np

from pra.tables.checks import lookalikes, refuse_changes, refuse_empty, refuse_lookalikes, refuse_unknown
from pra.tables.columns import SYSTEM
from pra.tables.seasons import by_season, refuse_repeats, seasons_left_out
from pra.tables.spelling import key, listed, quoted
from pra.tables.table import Notes, Table

MOST_ZONES = 500
MOST_SEASONS = 366
_WEIGHTS_ERROR = 1e-6
"""How far a zone's weights may sum from 1, so that thirds can be typed."""
LOWEST_LIKELY_CONE = 3000
"""In $/MW-year. A CONE below this was probably typed in another unit."""


def check_seasons(seasons: Table, days_in_year: int, notes: Notes) -> Table:
    before = len(notes.problems)
    days = seasons["days"]
    prm = seasons["prm_pct"]
    refuse_empty(seasons, notes)
    if len(seasons) > MOST_SEASONS:
        notes.refuse(seasons, [MOST_SEASONS], "season", f"the limit is {MOST_SEASONS} seasons. Keep one year's.")
        notes.raise_problems()
    first: dict[str, int] = {}
    for record, name in enumerate(seasons["season"]):
        if name and first.setdefault(name, record) != record:
            notes.refuse(seasons, [record], "season", f"row {seasons.rows[first[name]]} also gives {name}. Keep one.")
    notes.refuse(seasons, days % 1 > 0, "days", lambda i: f"{days[i]:g} is not a whole number. Enter whole days.")
    if np.nansum(days) > days_in_year and len(notes.problems) == before:
        notes.warnings.append(
            f"{seasons.source}: the seasons have {np.nansum(days):g} days, and the year has {days_in_year}. "
            "Check the days, and the planning_year setting."
        )
    notes.warn(seasons, (prm > 0) & (prm < 1), "prm_pct", lambda i: looks_like_fraction(prm[i]))
    notes.warn(seasons, (prm < 0) | (prm > 100), "prm_pct", lambda i: f"a PRM of {prm[i]:g}% is unusual. Check it.")
    return notes.verdict(seasons, before)


def looks_like_fraction(percent: float) -> str:
    return f"{percent:g} is read as {percent:g}%. If you meant {100 * percent:g}%, enter {100 * percent:g}."


def check_zones(zones: Table, seasons: Sequence[str], notes: Notes) -> Table:
    before = len(notes.problems)
    cone = zones["cone_usd_mw_year"]
    refuse_empty(zones, notes)
    _refuse_too_many(zones, notes)
    refuse_repeats(zones, ["zone"], seasons, notes)
    refuse_changes(zones, ["zone"], "subregion", "A zone lies in one sub-region all year.", notes)
    refuse_changes(zones, ["zone"], "cone_usd_mw_year", "Give the annual CONE in each of its rows.", notes)
    if refuse_lookalikes(zones, "zone", notes) and zones.sound:
        gaps = seasons_left_out(zones, ["zone"], seasons)
        notes.refuse(
            zones,
            gaps,
            "season",
            lambda i: f"zone {quoted(zones['zone'][i])} has no row for {listed(gaps[i])}. Add one for each season.",
        )
    refuse_lookalikes(zones, "subregion", notes)
    reserved = [i for i, name in enumerate(zones["subregion"]) if key(name) == key(SYSTEM)]
    if len(set(zones["subregion"])) > 1:
        notes.refuse(zones, reserved, "subregion", f"{SYSTEM} names the system-wide curve. Rename this sub-region.")
    notes.warn(
        zones,
        cone < LOWEST_LIKELY_CONE,
        "cone_usd_mw_year",
        lambda i: (
            f"${cone[i]:,.2f} a MW-year is very low for CONE. If it is per day, multiply it by 365. "
            "If it is per kW, multiply it by 1,000."
        ),
    )
    notes.warn(zones, cone > 1e6, "cone_usd_mw_year", lambda i: f"${cone[i]:,.0f} a MW-year is very high for CONE.")
    return notes.verdict(zones, before)


def check_external_zones(external: Table, zones: Table, seasons: Sequence[str], notes: Notes) -> Table:
    before = len(notes.problems)
    local = set(zones["zone"]) - {""}
    _refuse_too_many(external, notes)
    notes.refuse(
        external,
        [i for i, name in enumerate(external["zone"]) if name in local],
        "zone",
        lambda i: f"{quoted(external['zone'][i])} is also in the zones table. Rename one, or remove one.",
    )
    similar = lookalikes(external, "zone", sorted(local))
    notes.refuse(external, similar, "zone", similar.__getitem__)
    refuse_unknown_subregions(external, "subregion", zones, notes)
    refuse_changes(external, ["zone"], "cel_mw", "A zone has one CEL, so repeat it in each row.", notes, seasons)
    unique = refuse_repeats(external, ["zone", "subregion"], seasons, notes)
    if unique and not similar and external.sound:
        for _, (zone,), records in by_season(external, ["zone"], seasons):
            if abs((total := external["weight"][records].sum()) - 1) > _WEIGHTS_ERROR:
                rows = ", ".join(str(external.rows[record]) for record in records)
                fault = f"the weights of {quoted(zone)} (rows {rows}) sum to {total:.9g}. Make them sum to 1."
                notes.refuse(external, records[:1], "weight", fault)
            if not (blank := np.isnan(external["cel_mw"][records])).all():
                warning = f"this is blank, so the CEL in the other row of {quoted(zone)} applies to the whole zone."
                notes.warn(external, np.array(records)[blank], "cel_mw", warning)
    return notes.verdict(external, before)


def check_transfer_limits(limits: Table, zones: Table, seasons: Sequence[str], notes: Notes) -> Table:
    before = len(notes.problems)
    ends = ["from_subregion", "to_subregion"]
    for column in ends:
        refuse_unknown_subregions(limits, column, zones, notes)
    looped = (limits["from_subregion"] == limits["to_subregion"]) & (limits["to_subregion"] != "")
    notes.refuse(limits, looped, "to_subregion", "a transfer runs between two sub-regions. Name the other one.")
    refuse_repeats(limits, ends, seasons, notes)
    gaps = seasons_left_out(limits, ends, seasons)
    notes.warn(
        limits, gaps, "season", lambda i: f"this direction has no row for {listed(gaps[i])}, so it is closed then."
    )
    if not len(limits) and len(set(zones["subregion"])) > 1:
        notes.warnings.append("There are no transfer limits, so no capacity moves between sub-regions.")
    return notes.verdict(limits, before)


def refuse_unknown_subregions(table: Table, column: str, zones: Table, notes: Notes) -> None:
    if zones.lists("subregion"):
        refuse_unknown(table, column, dict.fromkeys(zones["subregion"]), "a sub-region in the zones table", notes)


def _refuse_too_many(zones: Table, notes: Notes) -> None:
    if (count := len(set(zones["zone"]))) > MOST_ZONES:
        notes.problems.append(f"{zones.source}: there are {count:,} zones, and the limit is {MOST_ZONES}. Merge some.")
        notes.raise_problems()
