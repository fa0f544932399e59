"""Accredit the user's own units by Schedule 53, from their hourly records."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from pra.adequacy.study.record_checks import FAR_OVER_RATING, check_availability
from pra.adequacy.study.schedule53 import TIGHT_HOURS, intermediate_mw
from pra.adequacy.study.unit_records import Tiers, tiers_from_records
from pra.posting.record import Record
from pra.tables.checks import distinct, refuse_unknown
from pra.tables.seasons import refuse_repeats, rows_in
from pra.tables.spelling import listed, quoted
from pra.tables.table import Notes, Table
from pra.tables.words import mw

_FIGURE = "Schedule 53 accreditation of {}"


def by_schedule_53(
    offers: Table,
    tables: Mapping[str, Table],
    seasons: Sequence[str],
    fills_with_aaoc: bool,
    record: Record,
    notes: Notes,
) -> Table:
    """`offers` has a row for each own unit and season, at its class's share. Those with records get ISAC x ratio."""
    past = check_availability(tables["past_availability"], seasons, notes)
    ratios = tables["schedule_53_ratios"]
    refuse_unknown(past, "unit", distinct(offers, "resource"), "a resource in own_units", notes)
    refuse_repeats(ratios, ["unit"], seasons, notes)
    refuse_unknown(ratios, "unit", distinct(past, "unit"), "a unit in past_availability", notes)
    notes.raise_problems()
    history = tiers_from_records(past)
    recorded = distinct(past, "unit")
    nameplate_mw = dict(zip(tables["own_units"]["resource"], tables["own_units"]["nameplate_mw"], strict=True))
    offered_mw = offers["mw"].copy()
    without_ratio = []
    for row, (unit, season) in enumerate(zip(offers["resource"], offers["season"], strict=True)):
        if (tiers := history.get((unit, season))) is None:
            if unit in recorded:
                notes.warnings.append(
                    f"{past.source}: {quoted(unit)} has no hours in {season}, so it takes its class's share."
                )
            continue
        ratio = _ratio(ratios, unit, season)
        if math.isnan(ratio):
            without_ratio.append(season)
            ratio = 1.0
        isac_mw, steps = _isac_mw(tiers, offered_mw[row], fills_with_aaoc)
        offered_mw[row] = round(isac_mw * ratio, 6)
        why = f"{steps} That is an ISAC of {mw(round(isac_mw, 3))}, which is multiplied by a ratio of {ratio:g}."
        record.assumed(season, offers["zone"][row], _FIGURE.format(unit), offered_mw[row], "MW", why)
        if isac_mw > FAR_OVER_RATING * nameplate_mw[unit]:
            notes.warnings.append(f"{past.source}: {quoted(unit)} has far more MW here than its nameplate. Check both.")
    if without_ratio:
        notes.warnings.append(
            f"{past.source}: there is no Schedule 53 ratio for {listed(dict.fromkeys(without_ratio))}, so 1 is "
            "assumed. MISO's ratio rests on all its units, so enter the posted one in a schedule_53_ratios table."
        )
    return offers.with_columns(mw=offered_mw)


def _ratio(ratios: Table, unit: str, season: str) -> float:
    """A unit's own row wins over one for all units."""
    given = {ratios["unit"][row]: float(ratios["ratio"][row]) for row in rows_in(ratios, season)}
    return given.get(unit, given.get("", math.nan))


def _isac_mw(tiers: Tiers, class_mw: float, fills_with_aaoc: bool) -> tuple[float, str]:
    """With its steps in words. A tier with no hours takes the unit's MW at its class's share."""
    tier1_mw = class_mw if math.isnan(tiers.tier1_mw) else tiers.tier1_mw
    tier2_mw = class_mw if math.isnan(tiers.tier2_mw) else tiers.tier2_mw
    has_aaoc = fills_with_aaoc and not math.isnan(tiers.aaoc_mw)
    fill_mw = tiers.aaoc_mw if has_aaoc else class_mw
    steps = f"Tier 1 is {mw(round(tier1_mw, 3))}."
    steps += f" Tier 2 is {mw(round(tier2_mw, 3))} in {tiers.tier2_hours:.4g} hours a year."
    if tiers.tier2_hours < TIGHT_HOURS:
        basis = "its Annual Average Offered Capacity" if has_aaoc else "its class's share"
        steps += f" The rest of its {TIGHT_HOURS} hours count at {basis}, {mw(round(fill_mw, 3))}."
    figures = (np.array([figure]) for figure in (tier1_mw, tier2_mw, tiers.tier2_hours, fill_mw))
    return float(intermediate_mw(*figures)[0]), steps
