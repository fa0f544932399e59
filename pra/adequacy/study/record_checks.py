"""Check units' hourly records."""

from collections.abc import Sequence

import numpy as np

from pra.adequacy.study.names import sorted_names
from pra.adequacy.study.unit_records import peak_output_mw
from pra.tables.checks import among, given, groups, refuse_twins, refuse_unknown, require
from pra.tables.seasons import rows_in
from pra.tables.spelling import quoted
from pra.tables.table import Notes, Table
from pra.tables.words import mw

FAR_OVER_RATING = 1.5
_MOST_OF_A_SEASON_H = 2000


def check_availability(past: Table, seasons: Sequence[str], notes: Notes) -> Table:
    """The past_availability table of a study or a posting, with a season in every row."""
    past = _with_seasons(past, seasons, notes)
    untyped = past.blank("margin_pct")
    has_parts = given(past, "online_margin_mw")
    why = "each hour needs its operating margin. Enter it, or online_margin_mw, offline_margin_mw and load_mw."
    require(past, untyped & ~has_parts, "margin_pct", why, notes)
    require(past, untyped & has_parts, "load_mw", "the margin is a share of the real-time load. Enter it.", notes)
    in_part = among(past, "exempt", ("tier_1", "tier_2")) & (past["available_mw"] > 0)
    notes.warn(past, in_part, "exempt", "only a full outage is exempt, and this hour has MW available, so it counts.")
    if past.sound and len(past):
        _warn_of_missing_hours(past, notes)
        if 0 < np.nanmax(np.abs(past["margin_pct"]), initial=0) < 1:
            why = "every margin is under 1. They are in percent, so 25 means 25%."
            notes.warn(past, np.flatnonzero(~untyped)[:1], "margin_pct", why)
    return past


def _warn_of_missing_hours(past: Table, notes: Notes) -> None:
    """Someone who lists only the hours that MISO posts as tight would otherwise see 3% of those taken as tier 2."""
    hours = {rows[0]: len(rows) for rows in groups(past, "unit", "season", "year").values()}
    notes.warn(
        past,
        [row for row, count in hours.items() if count < _MOST_OF_A_SEASON_H],
        "hour",
        lambda row: (
            f"{quoted(past['unit'][row])} has only {hours[row]:,} hours in this season and year. Tier 2 is the "
            "tightest 3% of the hours that are listed, and the rest are tier 1, so list every hour of the season."
        ),
    )


def warn_of_mw_beyond_ratings(past: Table, units: Table, notes: Notes) -> None:
    """Schedule 53 shares out a fixed total, so one unit's excess comes out of all the others."""
    rated_mw = {unit: units["mw"][rows].max() for (unit,), rows in groups(units, "unit").items()}
    highest = [max(rows, key=past["available_mw"].__getitem__) for rows in groups(past, "unit").values()]
    notes.warn(
        past,
        [row for row in highest if past["available_mw"][row] > FAR_OVER_RATING * rated_mw[past["unit"][row]]],
        "available_mw",
        lambda row: (
            f"this is far above the unit's rating of {mw(rated_mw[past['unit'][row]])}, so it takes accredited MW "
            "from the other units. Check both."
        ),
    )


def check_output(output: Table, units: Table, seasons: Sequence[str], notes: Notes) -> Table:
    """The past_output table, with a season in every row. An intermittent unit needs it, or else a ucap_pct.

    Storage may have it, in place of 95% of its rating.
    """
    before = len(notes.problems)
    output = _with_seasons(output, seasons, notes)
    if given(output, "load_mw").any():
        require(output, True, "load_mw", "other hours give the load, which finds the peak hours. Enter it.", notes)
    if not (units.sound and output.sound):
        return output
    credited = units.take(np.flatnonzero(among(units, "kind", ("intermittent", "storage"))))
    refuse_unknown(output, "unit", sorted_names(credited, "unit"), "a unit of the kind intermittent or storage", notes)
    if len(notes.problems) > before:
        return output
    peak_mw = peak_output_mw(output)
    for season in seasons:
        for row in rows_in(credited, season):
            unit = credited["unit"][row]
            needs_output = credited["kind"][row] == "intermittent" and np.isnan(credited["ucap_pct"][row])
            if needs_output and (unit, season) not in peak_mw:
                why = f"{quoted(unit)} has no past_output in {season}. Add its hours there, or enter its ucap_pct."
                notes.refuse(credited, [row], "kind", why)
            elif round(peak_mw.get((unit, season), 0.0), 6) > credited["mw"][row]:
                why = (
                    f"its mean output in the peak hours of {season} is {mw(peak_mw[unit, season])}. Raise this rating."
                )
                notes.refuse(credited, [row], "mw", why)
    return output


def _with_seasons(records: Table, seasons: Sequence[str], notes: Notes) -> Table:
    refuse_twins(records, ["unit", "season", "year", "hour"], notes)
    if len(seasons) > 1:
        require(records, records.blank("season"), "season", "each past hour needs its season. Enter it.", notes)
        return records
    return records.with_columns(season=np.full(len(records), seasons[0] if seasons else "", dtype=object))
