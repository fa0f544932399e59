"""What the batch knows. It declines a case that uses anything else, which then takes the main path.

So a new table, column, keyword, setting or field of an auction costs a sweep its speed, and never its answer.
List one here once the batch honours it, or if it can change no price, award, bill or check of a figure.
"""

from collections.abc import Iterator, Mapping
from dataclasses import MISSING, Field, fields
from functools import cache
from typing import Any

import numpy as np

from pra.auction.case.auction import Auction
from pra.auction.case.inputs import Inputs
from pra.auction.case.settings import Settings
from pra.auction.clearing.zonal_limits import ZONAL_LIMITS
from pra.tables.schema import Column
from pra.tables.table import Table

_COLUMNS = {
    "settings": "setting value",
    "seasons": "season days prm_pct",
    "zones": (
        "zone subregion season initial_prmr_mw lcr_mw cil_mw cel_mw cone_usd_mw_year "
        "lrr_mw zia_mw controllable_exports_mw deficiency_mw"
    ),
    "external_zones": "zone subregion season weight cel_mw",
    "transfer_limits": "from_subregion to_subregion season limit_mw zero_because",
    "demand_curves": "curve season mw price_usd_mw_day is_anchor",
    "offers": (
        "resource zone season mw price_usd_mw_day participant kind lse load_zone price_is_assumed season_link "
        "assumed_from_pct assumed_to_pct assumed_price_usd_mw_day"
    ),
    "lses": (
        "lse zone season peak_mw loss_pct election adder_pct lock_in_first_year regulator_refused "
        "deficiency_mw afrap_margin_pct afrap_withhold_pct"
    ),
    "hedges": "lse kind resource_zone load_zone season mw",
    "planned_outages": "resource season days mw replaced_mw",
    "contracts": "seller buyer zone season mw price_usd_mw_day",
}
_TABLES_OUTSIDE_THE_AUCTION = (
    "reference_levels",
    "accredited_mw",
    "affiliates",
    "unit_costs",
    "candidate_units",
    "customers",
    "calibration",
    "posted_points",
)
_KEYWORDS = {
    "kind": "offer self_schedule frap opt_out zdc_hedge huc",
    "election": "auction opt_out deficiency_charge afrap",
    "price_is_assumed": "yes no",
    "regulator_refused": "yes no",
    "is_anchor": "yes no",
    "zero_because": "curves_count_the_ties",
    "rules": "papers in_force",
    "demand": "curves vertical",
    "curve_shape": "step linear",
    "curve_rule": "additive envelope",
    "shortage_pricing": "annual_cap seasonal_cone",
    "truncation_pricing": "demand intersection supply",
}
"""The values that it knows, for each column or setting that has a list of them."""
_ZONAL_LIMITS = ("LCR", "CIL", "CEL")
_FIELDS = {
    "Settings": (
        "name planning_year rules demand curve_shape curve_rule shortage_pricing truncation_pct truncation_pricing "
        "link_seasons conduct_threshold_pct withholding_threshold_mw impact_threshold_pct hhi_threshold "
        "docket exhibit public_least_parties confidential format_version"
    ),
    "RuleSet": (
        "shortage_pricing omits_deficiency_load limits_fraps pays_zdc_hedges pays_hucs charges_long_outages "
        "references_default_to_zero joins_affiliates counts_any_short_hour one_schedule_53_ratio direct_lol "
        "exempts_from_mitigation"
    ),
    "Auction": "season days prm_pct zones transfers curves loads offers rules hedges outages links",
    "Zones": (
        "names subregions absent local record lcr_mw cil_mw cel_mw cone_usd_mw_year "
        "link_zone link_subregion link_weight"
    ),
    "Transfers": "source sink limit_mw record labels",
    "Curve": "mw price record anchor",
    "Loads": (
        "record lse zone peak_mw initial_prmr_mw election in_auction opted_out lse_number adder_pct "
        "lock_in_first_year refused part_deficiency_mw afrap_margin_pct afrap_withhold_pct absent"
    ),
    "Offers": "record resource participant zone mw price kind in_plan load",
    "Hedges": "load resource_zone is_huc mw",
}
"""A rule can reach the clearing only through one of these records."""


def knows_case(inputs: Inputs) -> bool:
    return not any(unknown_in_case(inputs))


def knows_auction(auction: Auction, settings: Settings) -> bool:
    return not any(_unknown_in_auction(auction, settings))


def unknown_in_case(inputs: Inputs) -> Iterator[str]:
    """The name of each thing that the case uses and the batch does not know."""
    for name, table in inputs.tables.items():
        if not len(table) or name in _TABLES_OUTSIDE_THE_AUCTION:
            continue
        if name not in _COLUMNS:
            yield name
            continue
        for column in table.spec.columns:
            if not _knows_column(table, column):
                yield f"{name}.{column.name}"
    for auction in inputs.auctions:
        yield from _unknown_in_auction(auction, inputs.settings)


def _knows_column(table: Table, column: Column) -> bool:
    listed = column.name in _COLUMNS[table.spec.name].split()
    known_words = {"", *_KEYWORDS.get(column.name, "").split()}
    if listed:
        return known_words.issuperset(column.choices) or known_words.issuperset(table[column.name])
    return bool((table.blank(column.name) | (table[column.name] == column.default)).all())


def _unknown_in_auction(auction: Auction, settings: Settings) -> Iterator[str]:
    records = [
        settings,
        auction,
        auction.rules,
        auction.zones,
        auction.transfers,
        auction.loads,
        auction.offers,
        auction.hedges,
        *auction.curves.values(),
    ]
    for record in records:
        for field in _unlisted_fields(type(record)):  # type: ignore[arg-type]
            if _is_in_use(field, getattr(record, field.name)):
                yield f"{type(record).__name__}.{field.name}"
    yield from _unknown_keywords(settings)
    for limit in ZONAL_LIMITS:
        if limit.name not in _ZONAL_LIMITS and not np.isnan(limit.stated_mw(auction)).all():
            yield limit.name


@cache
def _unlisted_fields(kind: type) -> list[Field[Any]]:
    listed = " ".join(_FIELDS.get(parent.__name__, "") for parent in kind.__mro__).split()
    return [field for field in fields(kind) if field.name not in listed]


def _unknown_keywords(settings: Settings) -> list[str]:
    chosen = vars(settings)
    return [name for name in _KEYWORDS.keys() & chosen.keys() if chosen[name] not in ("", *_KEYWORDS[name].split())]


def _is_in_use(field: Field[Any], value: object) -> bool:
    """A field is out of use while it is empty, blank or at its default."""
    if isinstance(value, np.ndarray):
        return value.size > 0 and not (value.dtype == np.float64 and np.isnan(value).all())
    if isinstance(value, Mapping | list | tuple | frozenset):
        return len(value) > 0
    if field.default is MISSING:
        return True
    return value is not field.default and value != field.default
