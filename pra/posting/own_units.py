"""Accredit the user's own units, so that they can stand as offers."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from pra.arrays import AnyArray
from pra.auction.case import schema as case
from pra.auction.case.settings import Settings
from pra.posting.accreditation import WEATHER_CLASSES, accredited_mw, class_of, not_a_technology
from pra.posting.record import Record
from pra.posting.unit_history import by_schedule_53
from pra.tables.checks import distinct, given, refuse_twins
from pra.tables.seasons import rows_in
from pra.tables.spelling import printable, quoted
from pra.tables.table import Notes, Table
from pra.tables.words import mw

_LEAST_LIKELY_OUTAGE_PCT = 0.5
_MOST_LIKELY_OF_NAMEPLATE = 1.5
_COPIED = ("resource", "zone", "price_usd_mw_day", "participant")


def chosen_shares(accreditation: Table, seasons: Sequence[str]) -> dict[tuple[str, str], float]:
    """An accreditation table, by class and season. A season's own row wins over one for all seasons."""
    shares = {}
    for season in seasons:
        for_all_first = sorted(rows_in(accreditation, season).tolist(), key=lambda i: bool(accreditation["season"][i]))
        for i in for_all_first:
            shares[accreditation["class"][i], season] = float(accreditation["accredited_pct"][i])
    return shares


def offers_of_units(
    units: Table,
    seasons: Sequence[str],
    planning_year: str,
    own_pct: Mapping[tuple[str, str], float],
    notes: Notes,
) -> Table:
    """An offers table with a row for each unit and season. Its messages point to the cells of `units`."""
    _check_units(units, notes)
    notes.raise_problems()
    offered = units.take(np.repeat(np.arange(len(units)), len(seasons)))
    offer_seasons = list(seasons) * len(units)
    offered_mw = [
        accredited_mw(
            offered["technology"][i],
            offered["nameplate_mw"][i],
            season=season,
            planning_year=planning_year,
            summer_mw=offered["summer_mw"][i],
            winter_mw=offered["winter_mw"][i],
            outage_pct=offered["outage_pct"][i],
            own_pct=own_pct,
        )
        for i, season in enumerate(offer_seasons)
    ]
    columns = _blank_offers(len(offered)) | {name: offered[name] for name in _COPIED}
    columns["season"] = np.array(offer_seasons, dtype=object)
    columns["mw"] = np.round(np.array(offered_mw, dtype=float), 6)
    places = {name: place for name, place in offered.places.items() if name in _COPIED}
    places["mw"] = offered.places.get("nameplate_mw", "nameplate_mw")
    return Table(case.OFFERS, units.source, offered.rows, columns, places)


def all_own_offers(tables: Mapping[str, Table], settings: Settings, source: str, record: Record, notes: Notes) -> Table:
    """A posting's own_offers and then its own_units, as one offers table whose messages point to the cells of each."""
    spec = replace(case.OFFERS, required=False)
    offers = tables["own_offers"]
    offers = replace(offers, spec=spec, columns=_blank_offers(len(offers)) | dict(offers.columns))
    units = tables["own_units"]
    if not len(units) and not len(tables["past_availability"]):
        return offers
    twice = [i for i, resource in enumerate(units["resource"]) if resource in offers["resource"]]
    why = "is in own_offers too, so it would count twice. Keep it in one of the two tables."
    notes.refuse(units, twice, "resource", lambda i: f"{quoted(units['resource'][i])} {why}")
    seasons = distinct(tables["seasons"], "season")
    accredited = offers_of_units(
        units, seasons, settings.planning_year, chosen_shares(tables["accreditation"], seasons), notes
    )
    if len(tables["past_availability"]):
        fills_with_aaoc = settings.rules == "in_force" and not settings.rule_set.direct_lol
        accredited = by_schedule_53(accredited, tables, seasons, fills_with_aaoc, record, notes)
    if not len(offers):
        return replace(accredited, spec=spec)
    parts = (offers, accredited)
    return Table(
        spec=spec,
        source=printable(source),
        rows=[*offers.rows, *accredited.rows],
        columns={name: np.concatenate([part[name] for part in parts]) for name in offers.columns},
        places=dict.fromkeys({*offers.places, *accredited.places}, ""),
        origins={
            name: [part.where(i, name).removeprefix(f"{source}, ") for part in parts for i in range(len(part))]
            for name in offers.columns
        },
    )


def _blank_offers(count: int) -> dict[str, AnyArray]:
    return {
        column.name: np.full(count, np.nan) if column.numeric else np.full(count, column.default or "", dtype=object)
        for column in case.OFFERS.columns
    }


def _check_units(units: Table, notes: Notes) -> None:
    refuse_twins(units, ["resource"], notes, "A unit has one row, for all seasons. Give each unit its own name.")
    technology = units["technology"]
    classes = [class_of(typed) for typed in technology]
    unknown = [i for i, unit_class in enumerate(classes) if technology[i] and unit_class is None]
    notes.refuse(units, unknown, "technology", lambda i: not_a_technology(technology[i]))

    outage_pct = units["outage_pct"]
    by_weather = np.array([unit_class in WEATHER_CLASSES for unit_class in classes], dtype=bool)
    notes.warn(
        units,
        by_weather & given(units, "outage_pct"),
        "outage_pct",
        lambda i: f"the credit for {classes[i]} already allows for outages, so this rate is not used.",
    )
    notes.warn(
        units,
        ~by_weather & (outage_pct > 0) & (outage_pct < _LEAST_LIKELY_OUTAGE_PCT),
        "outage_pct",
        lambda i: f"this is read as {outage_pct[i]:g}%. If you mean {100 * outage_pct[i]:g}%, enter that.",
    )
    for column in ("summer_mw", "winter_mw"):
        notes.warn(
            units,
            units[column] > _MOST_LIKELY_OF_NAMEPLATE * units["nameplate_mw"],
            column,
            lambda i: f"this is far above the nameplate of {mw(units['nameplate_mw'][i])}, and is used. Check both.",
        )
