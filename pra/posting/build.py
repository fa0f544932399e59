"""Put a fitted case together, and prove by clearing it that it gives the posted prices and MW."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from pra.arrays import names
from pra.auction.case import schema as case
from pra.auction.case.assumed import PLACE_COLUMNS
from pra.auction.case.auction import load_figures
from pra.auction.case.calibration import FITTED
from pra.auction.case.inputs import Inputs, check_tables
from pra.auction.outcome.outcome import Outcome
from pra.posting.curve_tops import with_whole_curves
from pra.posting.fleet import Unit, accredited_pct, read_fleet
from pra.posting.inputs import Posting, extended, read_posting
from pra.posting.others import OtherOffers, Row, others_name
from pra.posting.record import ROUNDING_PRICE, Record
from pra.posting.schema import CARRIED_OVER, ERZ
from pra.posting.season_fit import FittedSeason, fit_seasons
from pra.posting.stacks import with_stack
from pra.posting.zone_names import is_erz
from pra.tables.checks import distinct, require
from pra.tables.results import MW, PRICE, TEXT, ResultTable, frames_of
from pra.tables.seasons import rows_in
from pra.tables.spelling import quoted
from pra.tables.table import Notes, Table
from pra.tables.words import mw, usd

_WITHIN_MW = 1.0
TABLES = {
    "zones": ResultTable(
        "Each zone as it is posted, beside the built case as it clears.",
        {
            "season": (TEXT, "The season."),
            "zone": (TEXT, "The zone, or a part of the ERZ."),
            "posted_acp": (PRICE, "The posted price. For a part of the ERZ, the price that its weights give."),
            "acp": (PRICE, "The price at which the case clears."),
            "committed_mw": (MW, "The posted MW. For a part of the ERZ, its fitted share of them."),
            "cleared_mw": (MW, "The MW that the case clears."),
            "posted_final_prmr_mw": (MW, "The posted Final PRMR."),
            "final_prmr_mw": (MW, "The case's Final PRMR."),
        },
    )
}


@dataclass(frozen=True)
class Built:
    case: Inputs
    zones: pd.DataFrame


def build_case(path: Path, fleet_files: Sequence[Path] = ()) -> Built:
    posting, record, notes = read_posting(path), Record(), Notes()
    record.add("", "", "the whole case", "fitted", None, "", FITTED)
    for assumption in posting.assumptions:
        record.add("", "", "demand", "assumed", None, "", assumption)
    if posting.shape.extend_curves == "yes":
        posting = _with_whole_curves(posting, record)
    fits = fit_seasons(posting, record)
    tables = _fitted_tables(posting, fits) | _own_tables(posting, fits, notes)
    own = check_tables(dict(tables), notes, posting.case.source)
    mine = [*tables["offers"]["resource"], *tables["offers"]["participant"], *posting.tables["own_load"]["lse"]]
    fleet = read_fleet(path, fleet_files, posting.names, mine, record)
    _note_assumptions(posting, fleet, record)
    notes = Notes()
    others = [
        row
        for fit, auction in zip(fits, own.auctions, strict=True)
        for row in OtherOffers(posting, fit, auction, record, notes).rows(fleet)
    ]
    notes.raise_problems()
    tables["offers"] = extended(tables["offers"], others, case.OFFERS)
    tables |= {spec.name: posting.tables[spec.name] for spec in CARRIED_OVER if spec.name != "external_zones"}
    posted_acp = {(fit.auction.season, zone.name): zone.price for fit in fits for zone in fit.zones}
    in_steps = check_tables(dict(tables), Notes(), None)
    stacked = with_stack(in_steps, posting.shape.offer_stack, posted_acp, posting.line)
    tables |= {name: stacked.tables[name] for name in ("offers", "posted_points")}
    zones = _proved(Outcome.of(stacked, "highs"), fits, record)
    order = ["", *(fit.auction.season for fit in fits)]
    tables["calibration"] = _new("calibration", sorted(record.rows, key=lambda row: order.index(str(row["season"]))))
    built = check_tables(tables, Notes(), posting.case.source)
    new = [text for text in built.warnings if not text.startswith("The built zones table")]  # the posting has those
    warnings = tuple(dict.fromkeys([*posting.case.warnings, *record.warnings, *new]))
    return Built(replace(built, warnings=warnings), zones)


def _with_whole_curves(posting: Posting, record: Record) -> Posting:
    whole = with_whole_curves(posting.case)
    for given, auction in zip(posting.case.auctions, whole.auctions, strict=True):
        for name, curve in auction.curves.items():
            first_price, top_price = float(given.curves[name].price[0]), float(curve.price[0])
            if top_price > first_price:
                why = (
                    f"As given, it starts at {usd(first_price)}. It is carried on to seasonal CONE, at the rate at "
                    "which the log of its price rises over its first points."
                )
                record.add(auction.season, name, "top of the demand curve", "assumed", top_price, "$/MW-day", why)
    return replace(posting, case=whole)


def _new(name: str, rows: Sequence[Mapping[str, object]]) -> Table:
    """A table of the case that we write. Its numbers keep the digits that a workbook keeps."""
    spec = next(spec for spec in case.TABLES if spec.name == name)
    rows = [{column: _stored(value) for column, value in row.items() if value is not None} for row in rows]
    table = extended(Table.empty(spec, f"The built {name} table"), rows)
    return replace(table, places={column: column for column in table.columns})


def _stored(value: object) -> object:
    return float(f"{value:.15g}") if isinstance(value, float) else value


def _fitted_tables(posting: Posting, fits: Sequence[FittedSeason]) -> dict[str, Table]:
    zones, external, limits, points = [], [], [], []
    for fit in fits:
        given, season = fit.auction, fit.auction.season
        for zone, cone in zip(fit.zones, given.zones.cone_usd_mw_year[given.zones.local].tolist(), strict=False):
            stated_mw = None if len(posting.tables["own_load"]) else zone.initial_prmr_mw
            place = {"zone": zone.name, "subregion": next(iter(zone.weights)), "season": season}
            zones.append(place | zone.limits | {"initial_prmr_mw": stated_mw, "cone_usd_mw_year": cone})
        for zone in fit.zones[len(fit.posted.zones) :]:
            place = {"zone": zone.name, "season": season}
            external += [
                place | zone.limits | {"subregion": name, "weight": float(weight)}
                for name, weight in zone.weights.items()
            ]
        ends = zip(given.transfers.source, given.transfers.sink, fit.transfer_limit_mw, strict=True)
        for source, sink, limit_mw in ends:
            direction = {"from_subregion": given.zones.subregions[source], "to_subregion": given.zones.subregions[sink]}
            limits.append(direction | {"season": season, "limit_mw": limit_mw})
        for name, curve in fit.curves.items():
            pairs = zip(curve.mw.tolist(), curve.price.tolist(), strict=True)
            points += [
                {"curve": name, "season": season, "mw": round(at, 9), "price_usd_mw_day": price} for at, price in pairs
            ]
    fitted = {"zones": zones, "external_zones": external, "transfer_limits": limits, "demand_curves": points}
    return dict(posting.case.tables) | {name: _new(name, rows) for name, rows in fitted.items()}


def _own_tables(posting: Posting, fits: Sequence[FittedSeason], notes: Notes) -> dict[str, Table]:
    """The user's offers, and the user's load with the rest of each zone's beside it."""
    offers, loads = (_respelt(posting.tables[name], posting) for name in ("own_offers", "own_load"))
    offers = offers.with_columns(**{column.name: np.full(len(offers), np.nan) for column in PLACE_COLUMNS})
    own = {"offers": replace(offers, spec=replace(case.OFFERS, required=False))}
    if not len(loads):
        return own
    lses = distinct(loads, "lse")
    if len(offers) and not set(lses) & {*offers["participant"], *offers["resource"]}:
        why = f"no offer has {quoted(lses[0])} as its participant, so what these earn is not set against its bill."
        notes.warn(offers, [0], "participant", why)
    why = "your own load needs each season's PRM, to be taken out of the posted PRMR. Enter it in percent."
    require(posting.tables["seasons"], True, "prm_pct", why, notes)
    charged = (loads["election"] == "deficiency_charge") | (loads["deficiency_mw"] > 0)
    why = (
        "a posting does not show load that paid the deficiency charge. "
        "Build with this load in the auction, and then try the charge with pra elect."
    )
    notes.refuse(loads, charged, "election", why)
    notes.raise_problems()
    rest = [row for fit in fits for row in _other_loads(fit, loads, notes)]
    notes.raise_problems()
    return own | {"lses": extended(loads, rest, case.LSES)}


def _respelt(table: Table, posting: Posting) -> Table:
    def zone(typed: str) -> str:
        found = posting.names.find(typed) if typed else None
        return str(found) if found in posting.names.names else ERZ if is_erz(typed) else typed

    return table.with_columns(
        **{c: names([zone(z) for z in table[c]]) for c in ("zone", "load_zone") if c in table.columns}
    )


def _other_loads(fit: FittedSeason, loads: Table, notes: Notes) -> Iterator[Row]:
    season, prm_pct = fit.auction.season, fit.auction.prm_pct
    for zone in fit.zones[: len(fit.posted.zones)]:
        records = np.array([i for i in rows_in(loads, season).tolist() if loads["zone"][i] == zone.name], dtype=np.intp)
        own_mw = float(load_figures(loads, records, prm_pct)[1].sum())
        if own_mw > zone.initial_prmr_mw + _WITHIN_MW / 2:
            why = (
                f"with losses and the PRM, your load in {quoted(zone.name)} comes to {mw(own_mw)} in {season}, but the "
                f"whole zone's Initial PRMR is {mw(zone.initial_prmr_mw)}. Check its zone and its MW."
            )
            notes.refuse(loads, records[:1], "peak_mw", why)
        peak_mw = max(zone.initial_prmr_mw - own_mw, 0.0) / (1 + prm_pct / 100)
        yield {"lse": others_name(zone.name), "zone": zone.name, "season": season, "peak_mw": _stored(peak_mw)}


def _note_stack(posting: Posting, record: Record) -> None:
    shape, line = posting.shape, posting.line
    if shape.offer_stack == "history":
        why = (
            "They pass through the posted point, and tend to the line of past auctions. On it, the price halves over "
            "this share of the offered MW. The posted_points table has the line and its error."
        )
        record.add("", "", "prices of others' offers", "assumed", math.log(2) / line.slope, "percent", why)
        return
    why = (
        "They rise in five steps to the posted price. The rest of others' cleared MW are at $0, or self-scheduled as "
        "far as the posting says."
    )
    record.add("", "", "others' cleared MW that have a price", "assumed", shape.cleared_priced_pct, "percent", why)
    top_pct = {"rising": shape.uncleared_top_pct, "flat": 0.0, "steep": 100.0}[shape.uncleared_shape]
    why = (
        f"The shape is {shape.uncleared_shape}. Its top is this far from the posted price toward the offer cap. "
        "Set uncleared_shape or uncleared_top_pct in the posting to change it."
    )
    record.add("", "", "prices of others' MW not cleared", "assumed", top_pct, "percent", why)


def _note_assumptions(posting: Posting, fleet: Sequence[Unit], record: Record) -> None:
    _note_stack(posting, record)
    for auction in posting.case.auctions if fleet else ():
        for kind, pct in accredited_pct(posting.tables["accreditation"], auction.season).items():
            if any(unit.kind == kind for unit in fleet):
                why = (
                    "The share of a unit's MW that counts, before scaling. "
                    "The posting's accreditation table changes it."
                )
                record.add(auction.season, "", f"accreditation of {kind}", "assumed", pct, "percent", why)


def _proved(outcome: Outcome, fits: Sequence[FittedSeason], record: Record) -> pd.DataFrame:
    """Refuse a case that does not clear back to its posting."""
    rows, notes = [], Notes()
    for fit, (season, obligations) in zip(fits, outcome, strict=True):
        auction, name = season.solved.auction, fit.auction.season
        for zone in fit.zones:
            i, row = auction.zones.names.index(zone.name), zone.posted
            acp, cleared_mw, final_mw = season.acp[i], season.solved.cleared_mw[i], obligations.zone_final_prmr_mw[i]
            local = zone.name in fit.posted.zones
            posted_acp, posted_final_mw = (row["acp"], row["final_prmr_mw"]) if local else (zone.price, math.nan)
            rows.append((name, zone.name, posted_acp, acp, zone.committed_mw, cleared_mw, posted_final_mw, final_mw))
            if ROUNDING_PRICE / 2 < abs(acp - zone.price) <= ROUNDING_PRICE:
                record.add(
                    name, zone.name, "price", "rounding", acp - zone.price, "$/MW-day", f"The rules give {usd(acp)}."
                )
            elif abs(acp - zone.price) > ROUNDING_PRICE:
                why = _wrong_price(zone.name, name, zone.price, acp, local and bool(season.short[i]))
                notes.problems.append(f"{row.cells['acp']}: {why}")
            elif abs(cleared_mw - zone.committed_mw) > _WITHIN_MW:
                notes.problems.append(
                    f"{row.cells['committed_mw']}: {quoted(zone.name)} committed {mw(zone.committed_mw)} in {name}, "
                    f"but the closest case clears {mw(cleared_mw)} there. Check its MW, its limits and your own offers."
                )
            if abs(final_mw - posted_final_mw) > _WITHIN_MW and not season.subregion_short.any():
                why = "Final PRMR follows Initial PRMR, by one factor in each sub-region. The posted figure does not."
                record.adjust(name, zone.name, "Final PRMR", final_mw - posted_final_mw, zone.initial_prmr_mw, why)
    notes.raise_problems()
    return frames_of(TABLES, zones=rows)["zones"]


def _wrong_price(zone: str, season: str, posted: float, acp: float, short: bool) -> str:
    start = f"{quoted(zone)} is posted at {usd(posted)} in {season}, but"
    if short:
        return (
            f"{start} it is short, and the rules then give {usd(acp)}. Check its committed MW, LCR and CONE, and the "
            "planning_year. Before 2025/26, the posting needs every season in which the zone was short."
        )
    return f"{start} the closest case clears at {usd(acp)}. Check its price, MW and CONE, and your own offers in it."
