"""One season of a case, as arrays. Prices are in $/MW-day."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pra.arrays import Flags, Floats, Ints, Names, denoised, names, pick, positions, sum_by
from pra.auction.case.schema import PLAN_KINDS
from pra.auction.case.topology import Transfers, Zones, build_graph
from pra.tables.seasons import by_season, rows_in
from pra.tables.spelling import natural_order
from pra.tables.table import Table


@dataclass(frozen=True, eq=False)
class Curve:
    mw: Floats
    price: Floats
    record: Ints | None = None


@dataclass(frozen=True)
class Loads:
    """Each LSE's load in each zone, in order of name."""

    record: Ints
    """In the lses table, or else in the zones table."""
    lse: Names
    zone: Ints
    peak_mw: Floats
    """With losses. NaN where the case gives neither LSEs nor a PRM."""
    initial_prmr_mw: Floats
    election: Names
    """As it stands after any refusal."""
    in_auction: Flags
    opted_out: Flags
    lse_number: Ints
    """One number for all the loads of an LSE."""
    adder_pct: Floats
    lock_in_first_year: Names
    refused: Flags
    absent: frozenset[str] = frozenset()
    """LSEs that have no load in this season."""


@dataclass(frozen=True)
class Offers:
    """Each segment, in the order of its table."""

    record: Ints
    resource: Names
    participant: Names
    zone: Ints
    mw: Floats
    price: Floats
    kind: Names
    """As it stands after any refusal."""
    in_plan: Flags
    load: Ints
    """The load that a FRAP or opt-out segment serves, or -1."""


@dataclass(frozen=True)
class Auction:
    season: str
    days: int
    prm_pct: float
    zones: Zones
    transfers: Transfers
    curves: Mapping[str, Curve]
    loads: Loads
    offers: Offers

    @cached_property
    def initial_prmr_mw(self) -> Floats:
        """By zone. It is 0 in an external zone."""
        return denoised(sum_by(self.loads.zone, self.loads.initial_prmr_mw, len(self.zones)))

    @cached_property
    def subregion_prmr_mw(self) -> Floats:
        return denoised(self.zones.to_subregions(self.initial_prmr_mw))

    @cached_property
    def offer_cap(self) -> Floats:
        return self.zones.capping_cone / self.days

    def by_zone(self, segment_mw: Floats) -> Floats:
        """Add up a figure of each offer segment."""
        return denoised(sum_by(self.offers.zone, segment_mw, len(self.zones)))


def build_auction(tables: Mapping[str, Table], record: int, with_curves: bool) -> Auction:
    """The auction of one row of the seasons table."""
    seasons, points = tables["seasons"], tables["demand_curves"]
    season, prm_pct = seasons["season"][record], float(seasons["prm_pct"][record])
    graph = build_graph(tables["zones"], tables["external_zones"], tables["transfer_limits"], season)
    zones, curves = Zones.of(graph), {}
    for _, (name,), records in by_season(points, ["curve"], [season] if with_curves else []):
        records.sort(key=points["mw"].__getitem__)
        curves[name] = Curve(points["mw"][records], points["price_usd_mw_day"][records], np.array(records))
    if len(tables["lses"]):
        loads = _loads(tables["lses"], season, prm_pct, zones)
    else:
        loads = _zones_as_loads(tables["zones"], prm_pct, zones)
    offers = _offers(tables["offers"], season, zones, loads)
    days = int(seasons["days"][record])
    return Auction(season, days, prm_pct, zones, Transfers.of(graph), curves, loads, offers)


def load_figures(table: Table, records: Ints, prm_pct: float) -> tuple[Floats, Floats]:
    """Peak with losses, and Initial PRMR, for some rows of the lses table or else of the zones table."""
    if table.spec.name == "zones":
        prmr_mw = pick(table["initial_prmr_mw"], records)
        return prmr_mw / (1 + prm_pct / 100), prmr_mw
    peak_mw = pick(table["peak_mw"], records) * (1 + pick(table["loss_pct"], records) / 100)
    return denoised(peak_mw), denoised(peak_mw * (1 + prm_pct / 100))


def _loads(lses: Table, season: str, prm_pct: float, zones: Zones) -> Loads:
    rows: list[int] = rows_in(lses, season).tolist()
    rows.sort(key=lambda i: (natural_order(str(lses["lse"][i])), natural_order(str(lses["zone"][i]))))
    records = np.array(rows, dtype=np.intp)
    peak_mw, prmr_mw = load_figures(lses, records, prm_pct)
    election = lses["election"][rows]
    refused = (election == "opt_out") & (lses["regulator_refused"][rows] == "yes")
    election[refused] = "auction"
    return Loads(
        record=records,
        lse=lses["lse"][rows],
        zone=positions(lses["zone"][rows], zones.names),
        peak_mw=peak_mw,
        initial_prmr_mw=prmr_mw,
        election=election,
        in_auction=election == "auction",
        opted_out=election == "opt_out",
        lse_number=np.unique(lses["lse"][rows], return_inverse=True)[1],
        adder_pct=np.where(election == "opt_out", lses["adder_pct"][rows], np.nan),
        lock_in_first_year=lses["lock_in_first_year"][rows],
        refused=refused,
        absent=frozenset(lses["lse"]) - frozenset(lses["lse"][rows]),
    )


def _zones_as_loads(table: Table, prm_pct: float, zones: Zones) -> Loads:
    local = np.flatnonzero(zones.local)
    count = len(local)
    peak_mw, prmr_mw = load_figures(table, zones.record[local], prm_pct)
    return Loads(
        record=zones.record[local],
        lse=names(zones.names[:count]),
        zone=local,
        peak_mw=peak_mw,
        initial_prmr_mw=prmr_mw,
        election=names(["auction"] * count),
        in_auction=np.ones(count, dtype=bool),
        opted_out=np.zeros(count, dtype=bool),
        lse_number=local,
        adder_pct=np.full(count, np.nan),
        lock_in_first_year=names([""] * count),
        refused=np.zeros(count, dtype=bool),
    )


def _offers(table: Table, season: str, zones: Zones, loads: Loads) -> Offers:
    rows = rows_in(table, season)
    kind, resource, participant = table["kind"][rows], table["resource"][rows], table["participant"][rows]
    in_plan = (kind == PLAN_KINDS[0]) | (kind == PLAN_KINDS[1])
    index = {(lse, zones.names[zone]): i for i, (lse, zone) in enumerate(zip(loads.lse, loads.zone, strict=True))}
    load = np.full(len(rows), -1)
    load[in_plan] = [index.get((table["lse"][i], table["load_zone"][i] or table["zone"][i]), -1) for i in rows[in_plan]]
    kind[np.append(loads.refused, False)[load]] = "frap"
    return Offers(
        record=rows,
        resource=resource,
        participant=np.where(participant == "", resource, participant),
        zone=positions(table["zone"][rows], zones.names),
        mw=table["mw"][rows],
        price=np.where(kind == "offer", table["price_usd_mw_day"][rows], 0.0),
        kind=kind,
        in_plan=in_plan,
        load=load,
    )
