"""The five causes of a change, the inputs that belong to each, and which of them differ between two cases."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from pra.auction.case.assumed import PLACE_COLUMNS
from pra.auction.case.auction import Auction
from pra.auction.case.inputs import Inputs
from pra.tables.columns import SYSTEM
from pra.tables.seasons import rows_in
from pra.tables.table import Table

LOAD = "load"
SUPPLY = "supply"
DEMAND_CURVES = "demand_curves"
LIMITS = "limits"
RULES = "rules"
CAUSES = (LOAD, SUPPLY, DEMAND_CURVES, LIMITS, RULES)

WHOLE_TABLES = {
    "external_zones": SUPPLY,
    "transfer_limits": LIMITS,
    "demand_curves": DEMAND_CURVES,
    "offers": SUPPLY,
    "hedges": SUPPLY,
    "planned_outages": SUPPLY,
    "contracts": SUPPLY,
    "reference_levels": SUPPLY,
    "accredited_mw": SUPPLY,
    "affiliates": SUPPLY,
    "unit_costs": SUPPLY,
    "candidate_units": SUPPLY,
    "calibration": SUPPLY,
    "posted_points": SUPPLY,
    "customers": LOAD,
}
SHARED_TABLES = {
    "seasons": {
        LOAD: ("prm_pct",),
        RULES: ("season", "days"),
    },
    "zones": {
        LOAD: ("initial_prmr_mw",),
        SUPPLY: ("deficiency_mw",),
        LIMITS: (
            "zone",
            "season",
            "subregion",
            "lcr_mw",
            "cil_mw",
            "cel_mw",
            "lrr_mw",
            "zia_mw",
            "controllable_exports_mw",
        ),
        RULES: ("cone_usd_mw_year",),
    },
    "lses": {
        LOAD: ("lse", "zone", "season", "peak_mw", "loss_pct"),
        SUPPLY: (
            "election",
            "adder_pct",
            "lock_in_first_year",
            "regulator_refused",
            "deficiency_mw",
            "afrap_margin_pct",
            "afrap_withhold_pct",
        ),
    },
}
"""The tables whose columns belong to several causes."""
CURVE_SETTINGS = ("demand", "curve_shape", "curve_rule")
RULE_SETTINGS = ("planning_year", "rules", "shortage_pricing", "truncation_pct", "truncation_pricing", "link_seasons")
IDLE_SETTINGS = (
    "name",
    "conduct_threshold_pct",
    "withholding_threshold_mw",
    "impact_threshold_pct",
    "hhi_threshold",
    "docket",
    "exhibit",
    "public_least_parties",
    "confidential",
    "format_version",
)
"""These belong to the rules too, but can move no price and no bill."""
_IDLE_TABLES = (
    "reference_levels",
    "accredited_mw",
    "affiliates",
    "unit_costs",
    "candidate_units",
    "calibration",
    "posted_points",
    "customers",
)
_IDLE_COLUMNS = ("season", "price_is_assumed", *(column.name for column in PLACE_COLUMNS))
_SAME_SHARE = 1e-9
"""A curve that was stretched with its Initial PRMR, and then saved, keeps its shares this closely."""


def differing_causes(a: Inputs, b: Inputs, seasons: Sequence[str]) -> list[str]:
    """The causes that can have an effect in some seasons that both cases have."""
    found = set()
    if not _same_curves(a, b, seasons):
        found.add(DEMAND_CURVES)
    if _calendar_and_rules(a) != _calendar_and_rules(b):
        found.add(RULES)
    for name in a.tables:
        if name in ("settings", "demand_curves", *_IDLE_TABLES):
            continue
        for cause, columns in _columns_by_cause(a.tables[name]).items():
            in_a = (_stated(a.tables[name], columns, season) for season in seasons)
            in_b = (_stated(b.tables[name], columns, season) for season in seasons)
            if cause not in found and any(one != other for one, other in zip(in_a, in_b, strict=True)):
                found.add(cause)
    return [cause for cause in CAUSES if cause in found]


def prmr_behind(auction: Auction) -> dict[str, float]:
    """The Initial PRMR of which each curve's MW are a share, by the curve's name."""
    by_subregion = dict(zip(auction.zones.subregions, auction.subregion_prmr_mw.tolist(), strict=True))
    return by_subregion | {SYSTEM: float(auction.subregion_prmr_mw.sum())}


def _calendar_and_rules(case: Inputs) -> tuple[list[str], set[str]]:
    return [getattr(case.settings, name) for name in RULE_SETTINGS], {auction.season for auction in case.auctions}


def _columns_by_cause(table: Table) -> Mapping[str, Sequence[str]]:
    name = table.spec.name
    return SHARED_TABLES.get(name) or {WHOLE_TABLES[name]: list(table.columns)}


def _stated(table: Table, columns: Sequence[str], season: str) -> Counter[tuple[object, ...]]:
    """What a season's rows say in some columns, in any order. A row that has only blanks and defaults says nothing."""
    rows = rows_in(table, season)
    columns = [column for column in columns if column not in _IDLE_COLUMNS]
    says_something = np.zeros(len(rows), dtype=bool)
    for column in columns:
        says_something |= ~(table.blank(column) | (table[column] == table.spec.column(column).default))[rows]
    rows = rows[says_something]
    names = [column for column in ("lse", "zone") if column in table.columns]
    cells = [table[column][rows] for column in (*names, *columns)]
    comparable = [values if values.dtype == object else np.nan_to_num(values, nan=np.inf) for values in cells]
    return Counter(zip(*(values.tolist() for values in comparable), strict=True))


def _same_curves(a: Inputs, b: Inputs, seasons: Sequence[str]) -> bool:
    if a.settings.demand == b.settings.demand == "vertical":
        return True
    if any(getattr(a.settings, name) != getattr(b.settings, name) for name in CURVE_SETTINGS):
        return False
    return all(_same_shares(a.auctions[a.season_index(one)], b.auctions[b.season_index(one)]) for one in seasons)


def _same_shares(a: Auction, b: Auction) -> bool:
    if a.curves.keys() != b.curves.keys():
        return False
    for name, in_a in a.curves.items():
        in_b = b.curves[name]
        if in_a.anchor != in_b.anchor or not np.array_equal(in_a.price, in_b.price):
            return False
        a_mw = prmr_behind(a)[name] or 1.0
        b_mw = prmr_behind(b)[name] or 1.0
        if not np.allclose(in_a.mw / a_mw, in_b.mw / b_mw, rtol=_SAME_SHARE, atol=0.0):
            return False
    return True
