"""Put a case together from a posting: the fitted network and curves, the user's own MW, and everyone else's."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from pra.auction.case import schema as case
from pra.auction.case.assumed import FITTED, doubt_warnings
from pra.auction.case.inputs import Inputs, check_tables
from pra.auction.outcome.outcome import Outcome
from pra.errors import InputError
from pra.posting.accreditation import CLASSES, OWN_SHARE_NOTE, SHARE_FIGURE, class_of, class_pct
from pra.posting.curve_tops import with_whole_curves
from pra.posting.fleet import Unit, read_fleet
from pra.posting.inputs import Posting, extended, read_posting
from pra.posting.loads import Row, other_loads, others_prmr_mw, require_prm, with_deficiency_load
from pra.posting.others import TAKEN_FIGURE, OtherOffers
from pra.posting.own_data import SPLIT_FIGURE, note_own_totals
from pra.posting.own_units import all_own_offers, chosen_shares
from pra.posting.owners import Owners
from pra.posting.posted_auction import PostedAuction
from pra.posting.proof import FitError, proved
from pra.posting.record import Record
from pra.posting.schema import CARRIED_OVER
from pra.posting.season_fit import FittedSeason, fit_seasons, read_year, readings
from pra.posting.shortages import Prices
from pra.posting.stacks import with_stack
from pra.posting.uncleared import OthersMW
from pra.tables.checks import distinct
from pra.tables.spelling import quoted
from pra.tables.table import Notes, Table
from pra.tables.words import usd
from pra.tables.years import first_year

_BUILT_ZONES = "The built zones table"


@dataclass(frozen=True)
class Built:
    case: Inputs
    zones: pd.DataFrame
    has_own_units: bool
    """Whether some of the user's MW were accredited from their nameplate."""

    def own_mw(self) -> pd.DataFrame:
        """The user's accredited MW, by resource, participant and zone, with a column for each season."""
        offers = self.case.by_season("offers")
        own = offers[offers["price_is_assumed"].isna()].fillna({"participant": ""})
        return own.pivot_table(
            index=["resource", "participant", "zone"], columns="season", values="mw", aggfunc="sum", sort=False
        )


@dataclass(frozen=True)
class _Supply:
    """What does not depend on the fit."""

    own_offers: Table
    units: Sequence[Unit]
    """The fleet's, without those that are left out."""
    share: Mapping[tuple[str, str], float]
    """The accredited share, by class and season."""


def build_case(path: Path, fleet_files: Sequence[Path] = ()) -> Built:
    """Where the posting allows several readings of its sub-regions' prices, the first that clears to it is kept."""
    record = Record()
    posting = _as_it_is_to_be_fitted(read_posting(path), record)
    year = read_year(posting)
    supply = _read_supply(path, fleet_files, posting, record)
    refusals = []
    for prices in readings(posting, year):
        attempt = record.copy()
        try:
            return _built(posting, _fitted(posting, year, prices, attempt), supply, attempt)
        except InputError as refusal:
            refusals.append(refusal)
    raise refusals[0]


def _fitted(
    posting: Posting, year: Sequence[PostedAuction], prices: Sequence[Prices], record: Record
) -> list[FittedSeason]:
    try:
        return fit_seasons(posting, year, prices, record)
    except InputError as refusal:
        raise FitError(refusal.problems) from None


def _read_supply(path: Path, fleet_files: Sequence[Path], posting: Posting, record: Record) -> _Supply:
    notes = Notes()
    planning_year = posting.case.settings.planning_year
    seasons = [auction.season for auction in posting.case.auctions]
    own_offers = all_own_offers(posting.tables, posting.case.settings, path.name, record, notes)
    share = _accredited_shares(posting)
    fleet = read_fleet(path, fleet_files, posting.names, seasons, first_year(planning_year) or 0, notes)
    units = Owners(posting.tables, own_offers, share, record, notes).units(fleet)
    _warn_of_offers_apart_from_load(own_offers, posting.tables["own_load"], notes)
    record.warnings += notes.warnings
    return _Supply(own_offers, units, share)


def _built(posting: Posting, fits: Sequence[FittedSeason], supply: _Supply, record: Record) -> Built:
    _note_stack(posting, record)
    _note_shares(posting, supply, record)
    tables = _fitted_tables(posting, fits)
    tables |= _offers_and_loads(posting, fits, tables, supply, record)
    tables |= {spec.name: posting.tables[spec.name] for spec in CARRIED_OVER if spec.name != "external_zones"}
    posted_acp = {(fit.auction.season, zone.name): zone.price for fit in fits for zone in fit.zones}
    tables["calibration"] = _new("calibration", record.rows)  # so far, which marks the case as fitted
    in_steps = check_tables(dict(tables), Notes(), None)
    stacked = with_stack(in_steps, posting.shape.offer_stack, posted_acp, posting.line)
    tables |= {name: stacked.tables[name] for name in ("offers", "posted_points")}
    note_own_totals(stacked, record)
    zones = proved(Outcome.of(stacked, "highs"), fits, record)

    tables["calibration"] = _new("calibration", _in_order(record.rows, fits))
    built = check_tables(tables, Notes(), posting.case.source)
    doubts = doubt_warnings(built.tables["calibration"])
    # The posting's own warnings have those of its zones and its doubts, with their cells.
    of_case = [text for text in built.warnings if not text.startswith(_BUILT_ZONES) and text not in doubts]
    warnings = tuple(dict.fromkeys([*posting.case.warnings, *record.warnings, *of_case]))
    return Built(replace(built, warnings=warnings), zones, has_own_units=len(posting.tables["own_units"]) > 0)


def _in_order(rows: Sequence[Row], fits: Sequence[FittedSeason]) -> list[Row]:
    """The rows of the fit come first, by season. Those on who owns what follow."""
    seasons = ["", *(fit.auction.season for fit in fits)]

    def place(row: Row) -> tuple[bool, int]:
        is_on_owners = str(row["figure"]).startswith((SPLIT_FIGURE, TAKEN_FIGURE))
        return is_on_owners, seasons.index(str(row["season"]))

    return sorted(rows, key=place)


def _as_it_is_to_be_fitted(posting: Posting, record: Record) -> Posting:
    record.fitted("", "", "the whole case", None, "", FITTED)
    for assumption in posting.assumptions:
        record.assumed("", "", "demand", None, "", assumption)
    if posting.shape.extend_curves == "yes":
        posting = _with_whole_curves(posting, record)
    require_prm(posting)
    return with_deficiency_load(posting, record)


def _with_whole_curves(posting: Posting, record: Record) -> Posting:
    whole = with_whole_curves(posting.case)
    for given, auction in zip(posting.case.auctions, whole.auctions, strict=True):
        for name, curve in auction.curves.items():
            first_price = float(given.curves[name].price[0])
            top_price = float(curve.price[0])
            if top_price > first_price:
                why = (
                    f"As given, it starts at {usd(first_price)}. It is carried on to seasonal CONE, at the rate at "
                    "which the log of its price rises over its first points."
                )
                record.assumed(auction.season, name, "top of the demand curve", top_price, "$/MW-day", why)
    return replace(posting, case=whole)


def _new(name: str, rows: Sequence[Mapping[str, object]]) -> Table:
    """A table of the case that we write."""
    spec = next(spec for spec in case.TABLES if spec.name == name)
    table = extended(Table.empty(spec, f"The built {name} table"), _stored(rows))
    return replace(table, places={column: column for column in table.columns})


def _stored(rows: Sequence[Mapping[str, object]]) -> list[Row]:
    """With the digits that a workbook keeps, and without blanks."""

    def kept(value: object) -> object:
        return float(f"{value:.15g}") if isinstance(value, float) else value

    return [{column: kept(value) for column, value in row.items() if value is not None} for row in rows]


def _fitted_tables(posting: Posting, fits: Sequence[FittedSeason]) -> dict[str, Table]:
    has_own_load = len(posting.tables["own_load"]) > 0
    rows = {
        "zones": [row for fit in fits for row in _zone_rows(fit, has_own_load)],
        "external_zones": [row for fit in fits for row in _external_rows(fit)],
        "transfer_limits": [row for fit in fits for row in _transfer_rows(fit)],
        "demand_curves": [row for fit in fits for row in _curve_rows(fit)],
    }
    return dict(posting.case.tables) | {name: _new(name, some) for name, some in rows.items()}


def _zone_rows(fit: FittedSeason, has_own_load: bool) -> list[Row]:
    """With own load, the lses table gives Initial PRMR."""
    return [
        {
            "zone": zone.name,
            "subregion": next(iter(zone.weights)),
            "season": fit.auction.season,
            "initial_prmr_mw": None if has_own_load else zone.initial_prmr_mw,
            "cone_usd_mw_year": zone.cone_usd_mw_year,
            **zone.limits,
        }
        for zone in fit.local_zones
    ]


def _external_rows(fit: FittedSeason) -> list[Row]:
    return [
        {"zone": zone.name, "season": fit.auction.season, "subregion": name, "weight": float(weight), **zone.limits}
        for zone in fit.external_zones
        for name, weight in zone.weights.items()
    ]


def _transfer_rows(fit: FittedSeason) -> list[Row]:
    names = fit.auction.zones.subregions
    transfers = fit.auction.transfers
    return [
        {"from_subregion": names[source], "to_subregion": names[sink], "season": fit.auction.season, "limit_mw": limit}
        for source, sink, limit in zip(transfers.source, transfers.sink, fit.transfer_limit_mw, strict=True)
    ]


def _curve_rows(fit: FittedSeason) -> list[Row]:
    return [
        {
            "curve": name,
            "season": fit.auction.season,
            "mw": round(at_mw, 9),
            "price_usd_mw_day": price,
            "is_anchor": "yes" if point == curve.anchor else None,
        }
        for name, curve in fit.curves.items()
        for point, (at_mw, price) in enumerate(zip(curve.mw.tolist(), curve.price.tolist(), strict=True))
    ]


def _offers_and_loads(
    posting: Posting,
    fits: Sequence[FittedSeason],
    fitted_tables: Mapping[str, Table],
    supply: _Supply,
    record: Record,
) -> dict[str, Table]:
    """The whole offers and lses tables: the user's rows, and then others'."""
    notes = Notes()
    own_offers = supply.own_offers
    own_load = posting.tables["own_load"]
    has_own_load = len(own_load) > 0
    prmr_mw = [others_prmr_mw(fit, own_load, notes) for fit in fits]
    notes.raise_problems()
    tables = {**fitted_tables, "offers": own_offers}
    if has_own_load:
        loads = [row for fit, zone_mw in zip(fits, prmr_mw, strict=True) for row in other_loads(fit, zone_mw)]
        tables["lses"] = extended(own_load, _stored(loads), case.LSES)
    own_case = check_tables(tables, Notes(), posting.case.source)

    offers: list[Row] = []
    plans = []
    for fit, own, zone_mw in zip(fits, own_case.auctions, prmr_mw, strict=True):
        class_share = {name: supply.share[name, own.season] for name in CLASSES}
        others = OtherOffers(fit, own, supply.units, class_share, posting.shape, record)
        rows, season_plans = others.offers_and_plans(
            OthersMW(fit, own, own_offers, record, notes), zone_mw, has_own_load
        )
        offers += rows
        plans.append(season_plans)
    notes.raise_problems()

    whole = {"offers": extended(own_offers, offers, case.OFFERS)}
    opting_out = [zone for some in plans for zone, zone_mw in some.opted_out_prmr_mw.items() if zone_mw]
    if has_own_load or opting_out:
        whole["lses"] = extended(
            own_load, _stored([row for some in plans for row in some.loads(opting_out)]), case.LSES
        )
    return whole


def _warn_of_offers_apart_from_load(offers: Table, own_load: Table, notes: Notes) -> None:
    lses = distinct(own_load, "lse")
    if lses and len(offers) and not set(lses) & {*offers["participant"], *offers["resource"]}:
        why = f"no offer has {quoted(lses[0])} as its participant, so what these earn is not set against its bill."
        notes.warn(offers, [0], "participant", why)


def _accredited_shares(posting: Posting) -> dict[tuple[str, str], float]:
    """By class and season, as a fraction: the user's figure, or else the assumed one."""
    seasons = [auction.season for auction in posting.case.auctions]
    year = posting.case.settings.planning_year
    assumed_pct = {(name, season): class_pct(name, season, year) for name in CLASSES for season in seasons}
    chosen_pct = chosen_shares(posting.tables["accreditation"], seasons)
    return {place: share_pct / 100 for place, share_pct in (assumed_pct | chosen_pct).items()}


def _note_shares(posting: Posting, supply: _Supply, record: Record) -> None:
    """Each share that was used, and each of the user's, which a new unit in a what-if takes too."""
    seasons = [auction.season for auction in posting.case.auctions]
    chosen = chosen_shares(posting.tables["accreditation"], seasons)
    used = {*(unit.unit_class for unit in supply.units), *map(class_of, posting.tables["own_units"]["technology"])}
    assumed_why = "The share of a unit's MW that counts, before scaling. The posting's accreditation table changes it."
    for season in seasons:
        for name in CLASSES:
            if name in used or (name, season) in chosen:
                why = OWN_SHARE_NOTE if (name, season) in chosen else assumed_why
                record.assumed(season, "", SHARE_FIGURE.format(name), 100 * supply.share[name, season], "percent", why)


def _note_stack(posting: Posting, record: Record) -> None:
    shape = posting.shape
    if shape.offer_stack == "history":
        why = (
            "They pass through the posted point, and tend to the line of past auctions. On it, the price halves over "
            "this share of the offered MW. The posted_points table has the line and its error."
        )
        record.assumed("", "", "prices of others' offers", math.log(2) / posting.line.slope, "percent", why)
        return
    why = (
        "They rise in five steps to the posted price. The rest of others' cleared MW are at $0, or self-scheduled as "
        "far as the posting says."
    )
    record.assumed("", "", "others' cleared MW that have a price", shape.cleared_priced_pct, "percent", why)
    top_pct = {"rising": shape.uncleared_top_pct, "flat": 0.0, "steep": 100.0}[shape.uncleared_shape]
    why = (
        f"The shape is {shape.uncleared_shape}. Its top is this far from the posted price toward the offer cap. "
        "Set uncleared_shape or uncleared_top_pct in the posting to change it."
    )
    record.assumed("", "", "prices of others' MW not cleared", top_pct, "percent", why)
