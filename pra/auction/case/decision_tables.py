"""The tables of a case that only planning reads: the yearly cost of units, candidate units and bilateral contracts."""

from collections.abc import Sequence

import numpy as np

from pra.auction.case.tolerances import SOME_MW
from pra.tables.checks import among, distinct, groups, lookalikes, refuse_changes, refuse_twins, refuse_unknown
from pra.tables.columns import MW, PRICE, SEASON, YEARLY
from pra.tables.schema import Column, TableSpec, Unit
from pra.tables.seasons import refuse_repeats, rows_in
from pra.tables.spelling import quoted, suggestion
from pra.tables.table import Notes, Table

# A bare "$" is left out, because it may well be the cost of the whole unit.
_YEARLY_RATE = Unit(
    YEARLY.label,
    {unit: factor for unit, factor in YEARLY.spellings.items() if unit != "usd"}
    | {"usdkwmonth": 12_000, "usdkwmo": 12_000},
)
_LOOKS_PER_KW = 1000
_RESOURCE = ("resource name", "unit", "unit name", "generator")
_ZONE = ("lrz", "local resource zone")
_MW = ("ucap", "sac", "zrc", "zrcs", "quantity", "capacity")

UNIT_COSTS = TableSpec(
    "unit_costs",
    "For pra retire: what it costs to keep each unit for a year. Clearing ignores it.",
    (
        Column("resource", "name", "Its name, as in the offers or candidate_units table.", synonyms=_RESOURCE),
        Column(
            "going_forward_usd_mw_year",
            "number",
            "Its cost net of energy margins, on its largest seasonal MW, whether or not it clears. It may be negative. "
            "For a candidate, include the yearly cost of its capital. A heading in $/kW-year is converted.",
            unit=_YEARLY_RATE,
            synonyms=("going forward cost", "net going forward cost", "gfc", "cost", "yearly cost", "annual cost"),
            minimum=-1e7,
        ),
    ),
    required=False,
    added_later=True,
)
CANDIDATE_UNITS = TableSpec(
    "candidate_units",
    "For pra retire: units that could be built, each with its cost in unit_costs. Clearing ignores it.",
    (
        Column("resource", "name", "A name that is not in the offers table.", synonyms=_RESOURCE),
        Column("participant", "name", "Who would own it.", synonyms=("market participant", "owner")),
        Column("zone", "name", "Its zone or external zone.", synonyms=_ZONE),
        SEASON,
        Column("mw", "number", "Its accredited MW.", unit=MW, synonyms=(*_MW, "accredited")),
        Column(
            "price_usd_mw_day",
            "number",
            "The price at which it would offer.",
            required=False,
            unit=PRICE,
            synonyms=("offer price",),
            default=0.0,
        ),
    ),
    required=False,
    added_later=True,
)
CONTRACTS = TableSpec(
    "contracts",
    "Bilateral sales of capacity. They count in planning answers, and stay out of MISO's ledger. "
    "Leave the MW under their seller in the offers table.",
    (
        Column("seller", "name", "Who sells."),
        Column("buyer", "name", "Who buys.", synonyms=("purchaser",)),
        Column("zone", "name", "The zone or external zone of the capacity.", synonyms=_ZONE),
        SEASON,
        Column("mw", "number", "The MW sold.", unit=MW, synonyms=_MW),
        Column("price_usd_mw_day", "number", "The contract's price.", unit=PRICE, synonyms=("contract price",)),
    ),
    required=False,
    added_later=True,
)


def check_decision_tables(tables: dict[str, Table], seasons: Sequence[str], notes: Notes) -> None:
    zones = tables["zones"]
    external = tables["external_zones"]
    if zones.lists("zone") and (external.sound or external.lists("zone")):
        known = dict.fromkeys([*zones["zone"], *external["zone"]])
        for name in ("candidate_units", "contracts"):
            refuse_unknown(tables[name], "zone", known, "a zone or an external zone", notes)
            _refuse_absent_zones(tables[name], external, seasons, notes)
    if len(tables["unit_costs"]) or len(tables["candidate_units"]):
        _check_unit_costs(tables["unit_costs"], tables["offers"], tables["candidate_units"], notes)
        _check_candidates(tables, seasons, notes)
    if len(tables["contracts"]):
        _check_contracts(tables, seasons, notes)


def _refuse_absent_zones(table: Table, external: Table, seasons: Sequence[str], notes: Notes) -> None:
    faults: dict[int, str] = {}
    for season in seasons if len(table) and external.sound else ():
        absent = set(external["zone"]) - set(external["zone"][rows_in(external, season)])
        for i in rows_in(table, season).tolist():
            if (zone := table["zone"][i]) in absent:
                faults.setdefault(i, f"{quoted(zone)} takes no part in {season}. Give a row for each season it does.")
    notes.refuse(table, faults, "zone", faults.__getitem__)


def _check_unit_costs(costs: Table, offers: Table, candidates: Table, notes: Notes) -> None:
    refuse_twins(costs, ["resource"], notes, "A unit has one cost for the year, so keep one.")
    if offers.lists("resource") and (candidates.sound or candidates.lists("resource")):
        known = dict.fromkeys([*offers["resource"], *candidates["resource"]])
        refuse_unknown(costs, "resource", known, "a resource in the offers or candidate_units table", notes)
    cost = costs["going_forward_usd_mw_year"]
    notes.warn(
        costs,
        (cost != 0) & (np.abs(cost) < _LOOKS_PER_KW),
        "going_forward_usd_mw_year",
        lambda i: (
            f"{cost[i]:g} is read as $/MW-year, which is very little. "
            "If it is in $/kW-year, name the column going_forward_usd_kw_year."
        ),
    )


def _check_candidates(tables: dict[str, Table], seasons: Sequence[str], notes: Notes) -> None:
    candidates = tables["candidate_units"]
    costs = tables["unit_costs"]
    name = candidates["resource"]
    refuse_repeats(candidates, ["resource"], seasons, notes)
    for column, rule in (("participant", "A unit has one owner."), ("zone", "A unit lies in one zone.")):
        refuse_changes(candidates, ["resource"], column, rule, notes)
    notes.refuse(
        candidates,
        among(candidates, "resource", set(distinct(tables["offers"], "resource"))),
        "resource",
        lambda i: f"{quoted(name[i])} is already in the offers table. Give the candidate a name of its own.",
    )
    if costs.sound:
        notes.refuse(
            candidates,
            ~among(candidates, "resource", {"", *costs["resource"]}),
            "resource",
            lambda i: f"{quoted(name[i])} has no yearly cost. Give it a row in the unit_costs table.",
        )
    _check_parties(candidates, "participant", _parties(tables), notes)


def _check_contracts(tables: dict[str, Table], seasons: Sequence[str], notes: Notes) -> None:
    contracts = tables["contracts"]
    before = len(notes.problems)
    seller = contracts["seller"]
    buyer = contracts["buyer"]
    notes.refuse(
        contracts,
        (seller == buyer) & (seller != ""),
        "buyer",
        lambda i: f"{quoted(buyer[i])} is the seller too. Name the other party.",
    )
    parties = _parties(tables)
    for column in ("seller", "buyer"):
        _check_parties(contracts, column, parties, notes)
    if len(notes.problems) > before or not contracts.sound or not tables["offers"].sound:
        return
    oversold: dict[int, str] = {}
    for season in seasons:
        oversold = _oversold(contracts, tables["offers"], season, parties) | oversold
    notes.warn(contracts, oversold, "mw", oversold.__getitem__)


def _oversold(contracts: Table, offers: Table, season: str, parties: Sequence[str]) -> dict[int, str]:
    """Each party's first sale in a zone where it sells more than it offers and buys."""
    now = rows_in(contracts, season)
    offered = rows_in(offers, season)
    offered = offered[np.isin(offers["kind"][offered], ("offer", "self_schedule"))]
    owner = _owners(offers)[offered]
    offer_zone = offers["zone"][offered]
    offer_mw = offers["mw"][offered]
    sellers, buyers, zones, contract_mw = (contracts[column][now] for column in ("seller", "buyer", "zone", "mw"))
    faults = {}
    for seller, zone in dict.fromkeys(zip(sellers, zones, strict=True)):
        sales = (sellers == seller) & (zones == zone)
        held_mw = offer_mw[(owner == seller) & (offer_zone == zone)].sum()
        held_mw += contract_mw[(buyers == seller) & (zones == zone)].sum()
        if seller in parties and contract_mw[sales].sum() > held_mw + SOME_MW:
            faults[int(now[sales][0])] = (
                f"{quoted(seller)} sells {contract_mw[sales].sum():,.9g} MW in {zone} in {season}, and holds "
                f"{held_mw:,.9g} MW there outside any plan. It is taken to buy the rest at the ACP."
            )
    return faults


def _owners(offers: Table) -> np.ndarray:
    return np.where(offers["participant"] == "", offers["resource"], offers["participant"])


def _parties(tables: dict[str, Table]) -> list[str]:
    """Everyone in MISO's ledger, or nobody if their names could not be read."""
    offers = tables["offers"]
    lses = tables["lses"]
    if not (offers.lists("resource") and lses.sound):
        return []
    return list(dict.fromkeys([*_owners(offers), *(lses["lse"] if len(lses) else tables["zones"]["zone"])]))


def _check_parties(table: Table, column: str, parties: Sequence[str], notes: Notes) -> None:
    """A party from outside the auction is allowed, but a slip in a name would move money to nobody."""
    similar = lookalikes(table, column, parties)
    notes.refuse(table, similar, column, similar.__getitem__)
    name = table[column]
    known = {"", *parties}
    strangers = [first for (party,), (first, *_) in groups(table, column).items() if parties and party not in known]
    notes.warn(
        table,
        strangers,
        column,
        lambda i: (
            f"{quoted(name[i])} has no offers and no load in this case, so it counts as a party of its own. "
            + suggestion(name[i], parties)
        ),
    )
