"""Check units' hourly records."""

from collections.abc import Sequence

import numpy as np

from pra.adequacy.study.names import sorted_names
from pra.adequacy.study.unit_records import peak_output_mw
from pra.tables.checks import among, given, refuse_twins, refuse_unknown, require
from pra.tables.seasons import rows_in
from pra.tables.spelling import quoted
from pra.tables.table import Notes, Table
from pra.tables.words import mw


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
    return past


def check_output(output: Table, units: Table, seasons: Sequence[str], notes: Notes) -> Table:
    """The past_output table, with a season in every row. An intermittent unit needs it, or else a ucap_pct."""
    before = len(notes.problems)
    output = _with_seasons(output, seasons, notes)
    if given(output, "load_mw").any():
        require(output, True, "load_mw", "other hours give the load, which finds the peak hours. Enter it.", notes)
    if not (units.sound and output.sound):
        return output
    intermittent = units.take(np.flatnonzero(units["kind"] == "intermittent"))
    refuse_unknown(output, "unit", sorted_names(intermittent, "unit"), "a unit of the kind intermittent", notes)
    if len(notes.problems) > before:
        return output
    peak_mw = peak_output_mw(output)
    for season in seasons:
        for row in rows_in(intermittent, season):
            unit = intermittent["unit"][row]
            if (unit, season) not in peak_mw and np.isnan(intermittent["ucap_pct"][row]):
                why = f"{quoted(unit)} has no past_output in {season}. Add its hours there, or enter its ucap_pct."
                notes.refuse(intermittent, [row], "kind", why)
            elif round(peak_mw.get((unit, season), 0.0), 6) > intermittent["mw"][row]:
                why = (
                    f"its mean output in the peak hours of {season} is {mw(peak_mw[unit, season])}. Raise this rating."
                )
                notes.refuse(intermittent, [row], "mw", why)
    return output


def _with_seasons(records: Table, seasons: Sequence[str], notes: Notes) -> Table:
    refuse_twins(records, ["unit", "season", "year", "hour"], notes)
    if len(seasons) > 1:
        require(records, records.blank("season"), "season", "each past hour needs its season. Enter it.", notes)
        return records
    return records.with_columns(season=np.full(len(records), seasons[0] if seasons else "", dtype=object))
