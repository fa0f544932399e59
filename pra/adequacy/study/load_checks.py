"""Check the hourly load, and lay its hours on the seasons' calendar."""

import itertools
from datetime import date

import numpy as np
import pandas as pd

from pra.adequacy.study.load_clock import ordinals
from pra.adequacy.study.names import season_hours, sorted_names
from pra.adequacy.study.settings import Settings
from pra.arrays import Ints
from pra.tables.checks import refuse_twins, require
from pra.tables.runs import stuck_runs
from pra.tables.spelling import listed, quoted
from pra.tables.table import Notes, Table
from pra.tables.times import split_stamp
from pra.tables.words import mw

_YEAR_H, _LEAP_YEAR_H = 8760, 8784
_FULL_YEAR_H = range(8736, 8785)
_MONTHS = {"summer": (6, 7, 8), "fall": (9, 10, 11), "winter": (12, 1, 2), "spring": (3, 4, 5)}
_JANUARY_TO_JUNE = "For load that starts on 1 January, set first_hour to 3625, which is 1 June."
_SPIKE, _LONE_SPIKE, _DROPOUT = 2.0, 1.3, 0.2
"""Multiples of an area's usual high load, of that and both neighboring hours, and of its usual low load."""
_FAR_FROM_MEDIAN = 10.0
"""A fault that lasts long enough moves the usual high or low load, but not the median."""
_HALF_YEAR_H = range(4300, 4450)


def check_load(load: Table, seasons: Table, settings: Settings, notes: Notes) -> Table:
    """The load as it is simulated: without a leap day that other years lack, and with its first season first."""
    before = len(notes.problems)
    if load.sound and not (load["load_mw"] > 0).any():
        notes.problems.append(f"{load.source}: there is no load. Add a row for each hour.")
    notes.refuse(load, load["hour"] % 1 > 0, "hour", "this is not a whole hour. Number the hours 1, 2, 3 and so on.")
    if sorted_names(load, "weather_year"):
        require(load, load.blank("weather_year"), "weather_year", "other rows name a weather year. Enter it.", notes)
    refuse_twins(load, ["area", "weather_year", "hour"], notes)
    if not load.sound or len(notes.problems) > before:
        return load
    if seasons.sound:
        load = _without_leap_days(load, seasons, settings, notes)
    _check_hours(load, seasons, settings, notes)
    if not seasons.sound or len(notes.problems) > before:
        return load
    _warn_of_faulty_meters(load, notes)
    if len(seasons) > 1 and seasons["season"][0] in _MONTHS:
        load = _from_first_season(load, seasons, notes) if np.isnan(settings.first_hour) else load
        _warn_of_misplaced_seasons(load, seasons, settings, notes)
    return load


def is_part_of_a_year(load: Table, seasons: Table) -> bool:
    """Whether checked load falls short of a year, with no seasons table to say that this is meant."""
    return not len(seasons) and np.ptp(load["hour"]) + 1 < _FULL_YEAR_H.start


def _series(load: Table) -> dict[tuple[str, str], Ints]:
    """The records of each area and weather year, in the order of their hours."""
    found = pd.Series(load["hour"]).groupby([load["area"], load["weather_year"]]).indices
    return {named: records[np.argsort(load["hour"][records])] for named, records in found.items()}


def _days(load: Table, records: Ints) -> list[date]:
    """The date of each 24 hours, from the middle one. There are none unless all can be read."""
    texts = [split_stamp(text).day for text in load["date"][records[12::24]]]
    found = ordinals(set(texts))
    return [date.fromordinal(found[text]) for text in texts] if found.keys() == set(texts) else []


def _without_leap_days(load: Table, seasons: Table, settings: Settings, notes: Notes) -> Table:
    series, hour, kept = _series(load), load["hour"].copy(), np.ones(len(load), dtype=bool)
    if (season_hours(seasons).sum() if len(seasons) else min(map(len, series.values()))) != _YEAR_H:
        return load
    month = _MONTHS.get(seasons["season"][0], [1])[0] if len(seasons) and np.isnan(settings.first_hour) else 1
    usual_day, dropped = (date(2024, 2, 29) - date(2024 - (month > 2), month, 1)).days, {}
    for (_, year), records in series.items():
        if len(records) == _LEAP_YEAR_H == np.ptp(hour[records]) + 1:
            day = next((n for n, day in enumerate(_days(load, records)) if (day.month, day.day) == (2, 29)), usual_day)
            dropped[year] = hour[records[24 * day]]
            kept[records[24 * day : 24 * day + 24]] = False
            hour[records[24 * day :]] -= 24
    if not dropped:
        return load
    first = min(dropped.values())
    notes.warnings.append(
        f"{load.source}: {listed(dropped) if any(dropped) else 'the year'} has 8,784 hours, so 29 February (hours "
        f"{first:,.0f} to {first + 23:,.0f}, with up to {mw(load['load_mw'][~kept].max())}) is left out, and the later "
        "hours are renumbered. To leave out another day, do that yourself."
    )
    return load.with_columns(hour=hour).take(np.flatnonzero(kept))


def _check_hours(load: Table, seasons: Table, settings: Settings, notes: Notes) -> None:
    first, last = int(load["hour"].min()), int(load["hour"].max())
    count, series = last - first + 1, _series(load)
    for area, year in itertools.product(sorted_names(load, "area"), sorted_names(load, "weather_year") or [""]):
        hours = load["hour"][series.get((area, year), [])]
        if len(hours) < count:
            whose = quoted(area) + (f" in weather year {quoted(year)}" if year else "")
            gap = first + int(np.argmax(np.append(hours, -1) != first + np.arange(len(hours) + 1)))
            notes.problems.append(
                f"{load.source}, column hour: {whose} has no hour {gap}, and lacks {count - len(hours):,} in all. "
                "Give every area and weather year the same hours, or delete a year that is not whole."
            )
    if not (np.isnan(settings.first_hour) or settings.first_hour in range(first, last + 1)):
        notes.problems.append(f"{load.source}: the first_hour setting is not an hour here. Enter {first} to {last}.")
    if len(seasons) and seasons.sound and (covered := int(season_hours(seasons).sum())) != count:
        notes.problems.append(
            f"{seasons.source}, column days: the seasons cover {covered:,} hours, and {load.source} has {count:,}. "
            "Change the days, or give each season's hours."
        )
    year_h = np.fmax(24 * seasons["days"], seasons["hours"]).sum() if len(seasons) else count
    days = _days(load, next(iter(series.values()))) if load.origins and count in _HALF_YEAR_H else []
    if days and not len(seasons) and (days[0].month, days[0].day) in ((1, 1), (7, 1)):
        notes.warnings.append(
            f"{load.source}: the load covers only {days[0]} to {days[-1]}, which is taken for a whole year. So the "
            "risk and the requirement leave out the other six months, and may be far too low. An EIA-930 bulk file "
            "has six months, so put both in the study's folder under EIA's own names, or paste one under the other. "
            "To study these months alone, give their days in a seasons table."
        )
    elif seasons.sound and year_h not in _FULL_YEAR_H:
        notes.warnings.append(f"{load.source}: the study covers {year_h:,.0f} hours, which are taken as its year.")


def _warn_of_faulty_meters(load: Table, notes: Notes) -> None:
    """Hours of 0 MW are left out of what is usual, or a long gap would set the standard that it is held to."""
    load_mw = load["load_mw"]
    spikes: list[int] = []
    dropouts: list[int] = []
    usual_mw = np.zeros(len(load))
    for (area, _), records in _series(load).items():
        own = load_mw[records]
        reported = own[own > 0]
        if not len(reported):  # a whole weather year may be missing
            reported = load_mw[(load["area"] == area) & (load_mw > 0)]
        if len(own) < 24 or not len(reported):
            continue
        low, median, high = np.percentile(reported, [10, 50, 90])
        usual_mw[records] = median
        beside = np.maximum(np.append(own[1:], 0), np.append(0, own[:-1]))
        is_spike = (own > _SPIKE * high) | (own > _LONE_SPIKE * np.maximum(beside, high))
        spikes += records[is_spike | (own > _FAR_FROM_MEDIAN * median)].tolist()
        dropouts += records[(own < _DROPOUT * low) | (own < median / _FAR_FROM_MEDIAN)].tolist()
        _warn_of_stuck_meter(load, records, notes)

    def fault(record: int, side: str) -> str:
        return (
            f"{mw(load_mw[record])} is far {side} the other hours, whose median is {mw(usual_mw[record])}. "
            "It is simulated as it stands. If it is a metering fault, correct it"
        )

    notes.warn(load, spikes, "load_mw", lambda i: f"{fault(i, 'above')}, because one such hour can set the PRMR.")
    notes.warn(load, dropouts, "load_mw", lambda i: f"{fault(i, 'below')}.")


def _warn_of_stuck_meter(load: Table, records: Ints, notes: Notes) -> None:
    """A gap is often filled with its last reading. Load that is made of a few flat blocks is left alone."""
    own = load["load_mw"][records]
    hours = {int(records[start]): length for start, length in stuck_runs(own).items() if own[start] > 0}
    notes.warn(
        load,
        hours,
        "load_mw",
        lambda i: (
            f"the load stays at exactly {mw(load['load_mw'][i])} for {hours[i]:,} hours from here. It is simulated as "
            "it stands. If those hours were not reported, fill them from a like day."
        ),
    )


def _from_first_season(load: Table, seasons: Table, notes: Notes) -> Table:
    """Turn each whole, dated year that starts in another season, as first_hour would."""
    season, hour, turned = seasons["season"][0], load["hour"].copy(), None
    for records in _series(load).values():
        days = _days(load, records) if len(records) in _FULL_YEAR_H else []
        starts = [n for n, day in enumerate(days) if (day.month, day.day) == (_MONTHS[season][0], 1)]
        if starts and days[0].month not in _MONTHS[season]:
            turned = turned or (days[0], days[starts[0]], hour[records[24 * starts[0]]])
            hour[records] = np.roll(hour[records], 24 * starts[0])
    if turned:
        notes.warnings.append(
            f"{load.source}: the load starts on {turned[0]} and the seasons with {season}, so first_hour is taken as "
            f"{turned[2]:.0f}, which is {turned[1]}. Earlier hours go to the end of their year."
        )
    return load.with_columns(hour=hour)


def _warn_of_misplaced_seasons(load: Table, seasons: Table, settings: Settings, notes: Notes) -> None:
    """By the dates or, where there are none and first_hour is not set, by the season of the year's peak."""
    series, ends = list(_series(load).values()), np.cumsum(season_hours(seasons)).astype(int)[:-1]
    turn = 0 if np.isnan(settings.first_hour) else int(settings.first_hour - load["hour"].min())
    series = [np.roll(records, -turn) for records in series]
    for season, records in zip(seasons["season"], np.split(series[0], ends), strict=True):
        days = _days(load, records) if season in _MONTHS else []
        if 2 * sum(day.month in _MONTHS[season] for day in days) < len(days):
            notes.warnings.append(
                f"{load.source}: the hours that are taken as {season} are dated {days[0]} to {days[-1]}. Put the "
                f"seasons in the order of the hours, or change first_hour. {_JANUARY_TO_JUNE}"
            )
            return
    if np.isnan(settings.first_hour) and len(series[0]) in _FULL_YEAR_H and not _days(load, series[0]):
        total_mw = np.sum([load["load_mw"][records] for records in series], axis=0)
        peak_mw = dict(zip(seasons["season"], map(np.max, np.split(total_mw, ends)), strict=True))
        if max(peak_mw.values()) > 1.02 * peak_mw.get("summer", np.inf):
            notes.warnings.append(
                f"{load.source}: the hours are taken to start with {seasons['season'][0]}, which puts the year's peak "
                f"in {max(peak_mw, key=peak_mw.__getitem__)}. {_JANUARY_TO_JUNE} If the peak is right, set first_hour "
                f"to {load['hour'].min():.0f}."
            )
