"""Check the tables of a study against each other."""

import itertools
from collections.abc import Sequence

import numpy as np

from pra.adequacy.study.load_checks import check_load
from pra.adequacy.study.names import season_names, sorted_names
from pra.adequacy.study.record_checks import check_availability, check_output, warn_of_mw_beyond_ratings
from pra.adequacy.study.schema import FAILING_KINDS, WEATHER_KINDS, YEAR
from pra.adequacy.study.settings import Settings
from pra.arrays import names
from pra.tables.checks import refuse_changes, refuse_lookalikes, refuse_twins, refuse_unknown, require
from pra.tables.columns import SYSTEM
from pra.tables.seasons import by_season, refuse_repeats, respell_seasons, seasons_left_out
from pra.tables.spelling import key, listed, quoted
from pra.tables.table import Notes, Table

_ONLY_FOR = {
    "planned_outage_days": FAILING_KINDS,
    "storage_mwh": ("storage",),
    "efficiency_pct": ("storage",),
    "calls": ("demand_response",),
    "call_h": ("demand_response",),
}


def check_study(tables: dict[str, Table], settings: Settings, notes: Notes) -> None:
    """Note every problem. Seasons, areas and classes come out with one spelling and no blanks."""
    _check_seasons(tables, notes)
    seasons = season_names(tables["seasons"])
    _check_areas(tables, notes)
    tables["load"] = check_load(tables["load"], tables["seasons"], settings, notes)
    units = tables["units"]
    units = tables["units"] = units.with_columns(
        **{"class": np.where(units["class"] == "", units["kind"], units["class"])}
    )
    _check_units(units, seasons, notes)
    _check_outage_rates(units, notes)
    _check_weather(tables, notes)
    _check_forecast_errors(tables["forecast_errors"], settings, notes)
    _check_imports(tables["non_firm_imports"], seasons, notes)
    _check_transfers(tables["transfer_limits"], tables["load"], seasons, notes)
    _check_accreditation(tables, seasons, notes)


def _check_seasons(tables: dict[str, Table], notes: Notes) -> None:
    if tables["seasons"].sound and not len(tables["seasons"]):
        for table in tables.values():
            if "season" in table.columns:
                named = np.flatnonzero([key(name) not in ("", "all") for name in table["season"]])[:1]
                notes.refuse(table, named, "season", "there is no seasons table. Add one, or leave this column blank.")
    respell_seasons(tables, notes)
    seasons, before = tables["seasons"], len(notes.problems)
    refuse_twins(seasons, ["season"], notes)
    total = [i for i, name in enumerate(seasons["season"]) if key(name) == YEAR and len(seasons) > 1]
    notes.refuse(seasons, total, "season", f"{YEAR} is the name of the totals. Choose another.")
    require(seasons, seasons.blank("hours"), "days", "a season needs its days or its hours. Enter one.", notes)
    for column in ("days", "hours"):
        notes.refuse(seasons, seasons[column] % 1 > 0, column, "this is not a whole number. Round it.")
    notes.refuse(seasons, seasons["hours"] > 24 * seasons["days"], "hours", "this is over 24 x days. Lower it.")
    tables["seasons"] = notes.verdict(seasons, before)


def _check_areas(tables: dict[str, Table], notes: Notes) -> None:
    areas, of_units = (sorted_names(tables[name], "area") for name in ("load", "units"))
    areas = areas or (of_units if len(of_units) == 1 else [SYSTEM])
    if len(areas) > 1 and refuse_lookalikes(tables["load"], "area", notes):
        total = np.flatnonzero(np.isin(tables["load"]["area"], [a for a in areas if key(a) == key(SYSTEM)]))[:1]
        notes.refuse(tables["load"], total, "area", f"{SYSTEM} is the sum of the areas. Delete or rename these rows.")
    for name in ("load", "units", "non_firm_imports", "cold_outages"):
        table, before = tables[name], len(notes.problems)
        if len(areas) > 1:
            require(table, table.blank("area"), "area", f"each row needs its area: {listed(areas)}.", notes)
        else:
            table = table.with_columns(area=names([area or areas[0] for area in table["area"]]))
        if tables["load"].sound and len(tables["load"]):
            refuse_unknown(table, "area", areas, "an area in the load table", notes)
        tables[name] = notes.verdict(table, before)
    if tables["units"].sound and (bare := [area for area in areas if of_units and area not in of_units]):
        notes.warnings.append(f"{tables['load'].source}: {listed(bare)} has load but no units. Is it an area?")


def _check_units(units: Table, seasons: Sequence[str], notes: Notes) -> None:
    if units.sound and not len(units):
        notes.problems.append(f"{units.source}: there are no units. Add a row for each.")
    refuse_lookalikes(units, "class", notes)
    if refuse_repeats(units, ["unit"], seasons, notes):
        for column in ("area", "kind", "class", "zone", "hybrid", "planned_outage_days"):
            refuse_changes(units, ["unit"], column, f"A unit has one {column} all year.", notes)
    refuse_changes(units, ["class"], "kind", "A class holds units of one kind.", notes)
    left_out = seasons_left_out(units, ["unit"], seasons)
    notes.warn(units, left_out, "season", lambda i: f"this unit has no row for {listed(left_out[i])}, so it has 0 MW.")
    for column, kinds in _ONLY_FOR.items():
        misplaced = (units[column] > 0) & ~np.isin(units["kind"], [*kinds, ""])
        notes.refuse(units, misplaced, column, f"this is only for {listed(kinds)}. Clear it, or change the kind.")
    require(units, units["kind"] == "storage", "storage_mwh", "storage needs its energy. Enter it in MWh.", notes)
    called = (units["kind"] == "demand_response") & ~np.isnan(units["calls"])
    require(units, called, "call_h", "a limit on calls needs the length of a call. Enter it in hours.", notes)
    for column in ("calls", "call_h"):
        notes.refuse(units, units[column] % 1 > 0, column, "this is not a whole number. Round it.")
    for column in ("efficiency_pct", "ucap_pct", "forced_outage_pct"):
        _warn_of_fractions(units, column, notes)


def _warn_of_fractions(table: Table, column: str, notes: Notes) -> None:
    if 0 < np.nanmax(table[column], initial=0) <= 1:
        first = np.flatnonzero(table[column] > 0)[:1]
        notes.warn(table, first, column, "no value in this column is above 1. It is in percent, so 0.5 means 0.5%.")


def _check_outage_rates(units: Table, notes: Notes) -> None:
    mttf, mttr, rate = units["mttf_h"], units["mttr_h"], units["forced_outage_pct"] / 100
    drawn, unrated = np.isin(units["kind"], FAILING_KINDS), units.blank("forced_outage_pct")
    needs_mttf = unrated & (mttr != 0) & ((mttr > 0) | np.isin(units["kind"], ("thermal", "btmg")))
    why = "a unit needs its time to fail. Enter it, or a forced_outage_pct, which is 0 if it never fails."
    require(units, needs_mttf, "mttf_h", why, notes)
    why = "a unit that fails needs its time to repair. Enter it in hours."
    require(units, (drawn & (rate > 0)) | (unrated & (mttf > 0)), "mttr_h", why, notes)
    too_short = "the simulation steps by the hour. Enter 1 or more."
    notes.refuse(units, (mttf < 1) & (mttr != 0), "mttf_h", too_short)
    notes.refuse(units, (mttr < 1) & ((mttr > 0) | (drawn & (rate > 0))), "mttr_h", too_short)
    with np.errstate(invalid="ignore"):
        implied = mttr / (mttf + mttr)
    notes.refuse(
        units,
        np.abs(implied - rate) > 5e-4,
        "forced_outage_pct",
        lambda i: f"mttf_h and mttr_h give {100 * implied[i]:.2f}%. Keep either this or mttf_h.",
    )
    why = "with so short a repair, this rate means a failure more than once an hour. Raise mttr_h."
    notes.refuse(units, drawn & (mttr >= 1) & (mttr * (1 - rate) < rate), "forced_outage_pct", why)


def _check_weather(tables: dict[str, Table], notes: Notes) -> None:
    units, load, cold = tables["units"], tables["load"], tables["cold_outages"]
    for kind in WEATHER_KINDS:
        needed = np.isin(load["area"], list(set(units["area"][units["kind"] == kind])))
        require(load, needed, f"{kind}_pct", f"the area's {kind} units need their output. Enter it in percent.", notes)
        _warn_of_fractions(load, f"{kind}_pct", notes)
        if not needed.any() and units.sound and (load[f"{kind}_pct"] > 0).any():
            notes.warnings.append(f"{load.source}: {kind}_pct is not used, because no unit's kind is {kind}.")
    needed = np.isin(load["area"], list(set(cold["area"])))
    require(load, needed, "temperature_f", "cold-weather outages need the temperature. Enter it.", notes)
    refuse_twins(cold, ["area", "class"], notes)
    if units.sound and cold.sound:
        thermal = np.isin(units["kind"], FAILING_KINDS)
        held = set(zip(units["area"][thermal], units["class"][thermal], strict=True))
        notes.refuse(
            cold,
            [i for i, pair in enumerate(zip(cold["area"], cold["class"], strict=True)) if pair not in held],
            "class",
            lambda i: (
                f"{quoted(cold['area'][i])} has no thermal units of class {quoted(cold['class'][i])}. "
                f"Choose from {listed(sorted(name for area, name in held if area == cold['area'][i]))}."
            ),
        )


def _check_forecast_errors(errors: Table, settings: Settings, notes: Notes) -> None:
    if len(errors) and settings.load_error_pct:
        notes.problems.append(f"{errors.source}: the load_error_pct setting also gives the forecast error. Keep one.")
    if len(errors) and errors.sound and abs((total := errors["probability_pct"].sum()) - 100) > 0.5:
        notes.problems.append(
            f"{errors.source}, column probability_pct: the probabilities sum to {total:,.6g}. Make them sum to 100."
        )


def _check_imports(imports: Table, seasons: Sequence[str], notes: Notes) -> None:
    faults = {}
    percentile, mw = imports["percentile"], imports["mw"]
    for season, _, records in by_season(imports, ["area"], seasons if imports.sound else []):
        for lower, upper in itertools.pairwise(sorted(records, key=percentile.__getitem__)):
            if percentile[lower] == percentile[upper]:
                faults[upper] = f"row {imports.rows[lower]} also gives this percentile for {season}. Keep one."
            elif mw[upper] < mw[lower]:
                faults[upper] = f"this is below the MW of a lower percentile, in row {imports.rows[lower]}. Raise it."
    notes.refuse(imports, faults, "mw", faults.__getitem__)
    _warn_of_fractions(imports, "percentile", notes)


def _check_transfers(limits: Table, load: Table, seasons: Sequence[str], notes: Notes) -> None:
    areas = sorted_names(load, "area")
    for column in ("from_area", "to_area") if load.sound and areas else ():
        refuse_unknown(limits, column, areas, "an area in the load table", notes)
    looped = (limits["from_area"] == limits["to_area"]) & (limits["to_area"] != "")
    notes.refuse(limits, looped, "to_area", "this is the exporting area too. Name another.")
    refuse_repeats(limits, ["from_area", "to_area"], seasons, notes)
    pairs = list(zip(limits["from_area"], limits["to_area"], strict=True))
    one_way = [i for i, pair in enumerate(pairs) if pair[::-1] not in pairs]
    notes.warn(limits, one_way, "from_area", "there is no row for the other direction, so it carries nothing.")
    if len(areas) > 1 and limits.sound and not pairs:
        notes.warnings.append(f"{limits.source}: there are no transfer limits, so no area can help another.")


def _check_accreditation(tables: dict[str, Table], seasons: Sequence[str], notes: Notes) -> None:
    units, hybrids, tiers, past = (tables[name] for name in ("units", "hybrids", "tiers", "past_availability"))
    refuse_repeats(hybrids, ["hybrid"], seasons, notes)
    refuse_repeats(tiers, ["unit"], seasons, notes)
    if hybrids.sound:
        refuse_unknown(units, "hybrid", sorted_names(hybrids, "hybrid"), "in the hybrids table", notes)
    if units.sound:
        refuse_unknown(hybrids, "hybrid", sorted_names(units, "hybrid"), "the hybrid of any unit", notes)
        for table in (tiers, past):
            refuse_unknown(table, "unit", sorted_names(units, "unit"), "in the units table", notes)
    both = np.isin(tiers["unit"], sorted_names(past, "unit"))
    notes.refuse(tiers, both, "unit", f"{past.source} also gives this unit's history. Keep one.")
    tables["past_availability"] = check_availability(past, seasons, notes)
    if not notes.problems:
        warn_of_mw_beyond_ratings(past, units, notes)
    tables["past_output"] = check_output(tables["past_output"], units, seasons, notes)
