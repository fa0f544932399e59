"""Next year's Initial PRMR, and the limits and curves that go with it."""

import numpy as np

from pra.arrays import Floats, positions, ratio, sum_by
from pra.auction.case.auction import load_figures
from pra.auction.case.tolerances import HALF_A_TENTH_MW
from pra.auction.case.topology import zone_lcr_mw
from pra.planning.forecast.draft import Draft
from pra.planning.forecast.next_year import LIMITS, SUMS_AGREE_MW
from pra.planning.scenarios.changes import with_rows
from pra.posting.loads import others_name
from pra.tables.checks import among, distinct, refuse_unknown
from pra.tables.spelling import listed, quoted
from pra.tables.table import Table
from pra.tables.words import mw


def zone_prmr_mw(draft: Draft) -> Floats:
    """Initial PRMR, by record of the zones table."""
    if not len(draft.tables["lses"]):
        return draft.tables["zones"]["initial_prmr_mw"].copy()
    return sum_by(_homes(draft), _lse_prmr_mw(draft), len(draft.tables["zones"]))


def _homes(draft: Draft) -> np.ndarray:
    """For each record of the lses table, its record of the zones table."""
    record_of = {(season, zone): record for record, season, zone in draft.zone_records()}
    lses = draft.tables["lses"]
    return np.array([record_of[place] for place in zip(lses["season"], lses["zone"], strict=True)], dtype=np.intp)


def _prm_pct(draft: Draft, table: str) -> Floats:
    return draft.tables["seasons"]["prm_pct"][positions(draft.tables[table]["season"], draft.seasons)]


def _lse_prmr_mw(draft: Draft) -> Floats:
    lses = draft.tables["lses"]
    return load_figures(lses, np.arange(len(lses)), _prm_pct(draft, "lses"))[1]  # type: ignore[arg-type]


def take_prm(draft: Draft) -> None:
    """Peaks stay as they were, so Initial PRMR moves with 1 + PRM."""
    coming = draft.coming
    before_pct = _prm_pct(draft, "zones")
    prm_pct = draft.tables["seasons"]["prm_pct"].copy()
    for number, season in enumerate(draft.seasons):
        record = coming.record("seasons", "prm_pct", season)
        if record is None:
            continue
        if np.isnan(prm_pct[number]) and coming.of_season("initial_prmr_mw", season) is None:
            why = (
                f"last year's case has no PRM for {season}, so this one cannot move Initial PRMR. "
                "Give the case its prm_pct, or give initial_prmr_mw here."
            )
            draft.notes.warn(coming.tables["seasons"], [record], "prm_pct", why)
        prm_pct[number] = coming.tables["seasons"]["prm_pct"][record]
    draft.change("seasons", prm_pct=prm_pct)
    factor = np.nan_to_num((100 + _prm_pct(draft, "zones")) / (100 + before_pct), nan=1.0)
    draft.change("zones", initial_prmr_mw=draft.tables["zones"]["initial_prmr_mw"] * factor)


def take_own_load(draft: Draft, party: str | None) -> dict[str, float]:
    """Replace the user's load, and give the MW by which that moves each season's Initial PRMR.

    An LSE that a fitted case does not know was part of its zone's posted total, so it moves nothing.
    """
    given = draft.by_season(draft.coming.tables["own_load"])
    if not len(given):
        return dict.fromkeys(draft.seasons, 0.0)
    refuse_unknown(given, "zone", distinct(draft.tables["zones"], "zone"), "a zone of the case", draft.notes)
    if np.isnan(draft.tables["seasons"]["prm_pct"]).any():
        why = "your own load needs each season's PRM. Enter prm_pct in the seasons table."
        draft.notes.refuse(given, [0], "peak_mw", why)
    draft.notes.raise_problems()
    before_mw = zone_prmr_mw(draft)
    is_pooled = draft.is_fitted or not len(draft.tables["lses"])
    _give_each_zone_an_lse(draft)
    known = set(draft.tables["lses"]["lse"])
    replaced = set(given["lse"]) | (draft.own_parties if draft.is_fitted else set())
    _tell_of_lost_load(draft, given, (replaced & known) - set(given["lse"]), party)
    draft.replace_rows("lses", given, kept=~among(draft.tables["lses"], "lse", replaced))
    draft.own_parties |= set(given["lse"])
    if is_pooled:
        is_new = ~among(draft.tables["lses"], "lse", known)
        new_mw = sum_by(_homes(draft), _lse_prmr_mw(draft) * is_new, len(before_mw))
        for record in np.flatnonzero(new_mw).tolist():
            target_mw = zone_prmr_mw(draft)[record] - new_mw[record]
            if not _fit_others(draft, [record], target_mw):
                rows = np.flatnonzero(is_new & (_homes(draft) == record))
                why = (
                    f"with losses and the PRM this is {mw(round(new_mw[record], 1))}, which is more than last year's "
                    "case has of other load in its zone. Check its zone and its MW."
                )
                draft.notes.refuse(draft.tables["lses"], rows[:1], "peak_mw", why)
    moved_mw = zone_prmr_mw(draft) - before_mw
    return {season: float(moved_mw[draft.tables["zones"]["season"] == season].sum()) for season in draft.seasons}


def _tell_of_lost_load(draft: Draft, given: Table, lost: set[str], party: str | None) -> None:
    """Their load would leave the System, which lowers every price."""
    if party in lost:
        why = (
            f"these rows replace last year's, and none is for {quoted(party)}. Spell its name as last year's case "
            "does or, if its load has left MISO, give it a row with 0 MW."
        )
        draft.notes.refuse(given, [0], "lse", why)
    elif lost:
        draft.notes.warnings.append(
            f"{given.source}: these rows replace last year's, which also had {listed(sorted(lost), 5)}. "
            "That load now leaves the auction. To keep it, list it."
        )


def _give_each_zone_an_lse(draft: Draft) -> None:
    zones = draft.tables["zones"]
    if len(draft.tables["lses"]):
        return
    peak_mw = zones["initial_prmr_mw"] / (1 + _prm_pct(draft, "zones") / 100)
    rows = [
        {
            "lse": others_name(zone),
            "zone": zone,
            "season": season,
            "peak_mw": peak_mw[record],
            "deficiency_mw": zones["deficiency_mw"][record],
        }
        for record, season, zone in draft.zone_records()
    ]
    draft.tables["lses"] = with_rows(draft.tables["lses"], rows)
    draft.change("zones", initial_prmr_mw=np.full(len(zones), np.nan), deficiency_mw=np.full(len(zones), np.nan))


def take_requirements(draft: Draft) -> None:
    """A zone's figure holds as it is. The zones that have none share the rest of the System's."""
    coming = draft.coming
    for season in draft.seasons:
        open_records = []
        given_mw = 0.0
        for record, _, zone in (place for place in draft.zone_records() if place[1] == season):
            row = coming.record("zones", "initial_prmr_mw", season, zone)
            if row is None:
                open_records.append(record)
                continue
            zone_mw = float(coming.tables["zones"]["initial_prmr_mw"][row])
            given_mw += zone_mw
            if not _fit_others(draft, [record], zone_mw):
                _refuse_requirement(draft, "zones", row, quoted(zone), season)
        row = coming.record("seasons", "initial_prmr_mw", season)
        if row is not None and open_records:
            rest_mw = coming.tables["seasons"]["initial_prmr_mw"][row] - given_mw
            if not _fit_others(draft, open_records, max(rest_mw, 0.0)):
                _refuse_requirement(draft, "seasons", row, "the zones with no figure", season)


def _refuse_requirement(draft: Draft, table: str, record: int, place: str, season: str) -> None:
    why = (
        f"this cannot be met by moving other parties' load in {place} in {season}, because your own load is more, or "
        "is all that there is. Check this figure, and give own_load for the new year."
    )
    draft.notes.refuse(draft.coming.tables[table], [record], "initial_prmr_mw", why)


def _fit_others(draft: Draft, zone_records: list[int], target_mw: float) -> bool:
    """Scale other parties' load so that some zones together have this Initial PRMR. False if no scale gives it."""
    if len(draft.tables["lses"]):
        table = "lses"
        column = "peak_mw"
        prmr_mw = _lse_prmr_mw(draft)
        inside = np.isin(_homes(draft), zone_records)
        moves = inside & ~among(draft.tables["lses"], "lse", draft.own_parties)
    else:
        table = "zones"
        column = "initial_prmr_mw"
        prmr_mw = zone_prmr_mw(draft)
        inside = moves = np.isin(np.arange(len(prmr_mw)), zone_records)
    others_mw = float(prmr_mw[moves].sum())
    wanted_mw = target_mw - float(prmr_mw[inside & ~moves].sum())
    if others_mw < HALF_A_TENTH_MW or wanted_mw < -SUMS_AGREE_MW:
        return abs(wanted_mw) <= SUMS_AGREE_MW
    factor = np.where(moves, max(wanted_mw, 0.0) / others_mw, 1.0)
    draft.change(table, **{column: draft.tables[table][column] * factor})
    return True


def take_limits(draft: Draft, last_prmr_mw: Floats) -> None:
    """An LCR that is not given keeps its share of the zone's Initial PRMR. Every other limit stays as it was."""
    coming = draft.coming
    zones = draft.tables["zones"]
    prmr_mw = zone_prmr_mw(draft)
    limits = {
        "lcr_mw": zone_lcr_mw(zones) * ratio(prmr_mw, last_prmr_mw, 1.0),
        "cil_mw": zones["cil_mw"].copy(),
        "cel_mw": zones["cel_mw"].copy(),
    }
    for record, season, zone in draft.zone_records():
        rows = {column: coming.record("zones", column, season, zone) for column in LIMITS}
        given = {column: row for column, row in rows.items() if row is not None}
        for column, row in given.items():
            limits[column][record] = coming.tables["zones"][column][row]
        lcr_mw = limits["lcr_mw"][record]
        cel_mw = limits["cel_mw"][record]
        if lcr_mw > prmr_mw[record] + cel_mw:
            column = "lcr_mw" if "lcr_mw" in given else "cel_mw"
            why = (
                f"in {season}, {quoted(zone)} would have to clear its LCR of {mw(round(lcr_mw, 1))}, but its Initial "
                f"PRMR of {mw(round(prmr_mw[record], 1))} and its CEL of {mw(cel_mw)} allow less. Check all three."
            )
            draft.notes.refuse(coming.tables["zones"], [given[column]] if column in given else [], column, why)
    derived_from = dict.fromkeys(("lrr_mw", "zia_mw", "controllable_exports_mw"), np.full(len(zones), np.nan))
    draft.change("zones", **limits, **derived_from)

    transfers = draft.by_season(coming.tables["transfer_limits"])
    if len(transfers):
        named = ("season", "from_subregion", "to_subregion")
        directions = set(zip(*(transfers[column] for column in named), strict=True))
        earlier = zip(*(draft.tables["transfer_limits"][column] for column in named), strict=True)
        draft.replace_rows("transfer_limits", transfers, np.array([one not in directions for one in earlier], bool))
