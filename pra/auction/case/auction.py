"""One season of a case, as arrays. Prices are in $/MW-day."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import networkx as nx
import numpy as np

from pra.arrays import Flags, Floats, Ints, Names, denoised, names, positions, sum_by
from pra.auction.case.links import Link, links_by_record
from pra.auction.case.rule_tables import NO_HEDGES, Hedges, Outages
from pra.auction.case.schema import OPT_OUT_ELECTIONS, PLAN_KINDS
from pra.auction.case.settings import Settings
from pra.auction.case.topology import Transfers, Zones, build_graph
from pra.rules import PAPERS, RuleSet
from pra.tables.seasons import by_season, rows_in
from pra.tables.spelling import natural_order
from pra.tables.table import Table


@dataclass(frozen=True, eq=False)
class Curve:
    mw: Floats
    price: Floats
    record: Ints | None = None
    anchor: int | None = None
    """The point that truncation counts from, if the case marks one."""

    @property
    def anchor_mw(self) -> float | None:
        return None if self.anchor is None else float(self.mw[self.anchor])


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
    """By the RBDC opt-out or by an AFRAP."""
    lse_number: Ints
    """One number for all the loads of an LSE."""
    adder_pct: Floats
    lock_in_first_year: Names
    refused: Flags
    part_deficiency_mw: Floats
    """For a load in the auction: the MW of it that it has put on the Capacity Deficiency Charge."""
    afrap_margin_pct: Floats
    """NaN for a load that has no AFRAP."""
    afrap_withhold_pct: Floats
    absent: frozenset[str] = frozenset()
    """LSEs that have no load in this season."""

    @property
    def has_afrap(self) -> Flags:
        return ~np.isnan(self.afrap_margin_pct)

    @property
    def deficiency_mw(self) -> Floats:
        """The MW of Initial PRMR that elect the Capacity Deficiency Charge, for a whole load or a part."""
        part_mw = np.minimum(self.part_deficiency_mw, self.initial_prmr_mw)
        return np.where(self.in_auction, part_mw, self.initial_prmr_mw * (self.election == "deficiency_charge"))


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
    rules: RuleSet = PAPERS
    hedges: Hedges = NO_HEDGES
    outages: Mapping[str, Outages] = field(default_factory=dict)
    """By resource. It is empty where the rules do not charge for outages."""
    links: Mapping[int, Link] = field(default_factory=dict)
    """By record of the offers table. It is empty unless this season is cleared together with another."""

    @cached_property
    def initial_prmr_mw(self) -> Floats:
        """By zone. It is 0 in an external zone."""
        return denoised(sum_by(self.loads.zone, self.loads.initial_prmr_mw, len(self.zones)))

    @cached_property
    def subregion_prmr_mw(self) -> Floats:
        return denoised(self.zones.to_subregions(self.initial_prmr_mw))

    @cached_property
    def omitted_mw(self) -> Floats:
        """By load: the Initial PRMR that the auction does not buy."""
        loads = self.loads
        return loads.deficiency_mw if self.rules.omits_deficiency_load else np.zeros(len(loads.lse))

    @cached_property
    def omits_load(self) -> bool:
        return self.rules.omits_deficiency_load and bool(self.omitted_mw.any())

    @cached_property
    def sought_mw(self) -> Floats:
        """By zone: Initial PRMR, less what the auction does not buy."""
        if not self.omits_load:
            return self.initial_prmr_mw
        return denoised(sum_by(self.loads.zone, self.loads.initial_prmr_mw - self.omitted_mw, len(self.zones)))

    @cached_property
    def subregion_sought_mw(self) -> Floats:
        return denoised(self.zones.to_subregions(self.sought_mw)) if self.omits_load else self.subregion_prmr_mw

    @property
    def subregion_omitted_mw(self) -> Floats:
        return denoised(self.subregion_prmr_mw - self.subregion_sought_mw)

    @property
    def cil_floor_mw(self) -> Floats:
        """The least that each zone's CIL lets it clear, or NaN: Initial PRMR - CIL.

        Reading: the CIL and the CEL count from Initial PRMR, since MISO's slides say that they do not change.
        """
        return self.sought_mw - self.zones.cil_mw

    @property
    def cel_ceiling_mw(self) -> Floats:
        """The most that each zone's CEL lets it clear, or NaN: Initial PRMR + CEL.

        Reading: omitted load moves it down, but never below the LCR.
        """
        ceiling_mw = self.sought_mw + self.zones.cel_mw
        return np.maximum(ceiling_mw, np.nan_to_num(self.zones.lcr_mw)) if self.omits_load else ceiling_mw

    @property
    def adder_pct(self) -> Floats:
        """By load: what an opt-out or an AFRAP adds to the PRM, in points of peak. NaN for any other."""
        loads = self.loads
        return np.where(loads.has_afrap, np.maximum(loads.afrap_margin_pct - self.prm_pct, 0.0), loads.adder_pct)

    @property
    def opt_out_requirement_mw(self) -> Floats:
        """By load: peak x (1 + PRM + adder), from the white paper's 6.4.1. NaN with no opt-out or AFRAP."""
        return self.loads.initial_prmr_mw + self.loads.peak_mw * self.adder_pct / 100

    def held_mw(self, plan_mw: Floats) -> Floats:
        """By load: that requirement, and what an AFRAP withholds from a plan of this size."""
        least_mw = self.opt_out_requirement_mw
        most_mw = least_mw + self.loads.peak_mw * self.loads.afrap_withhold_pct / 100
        return np.minimum(np.maximum(plan_mw, least_mw), most_mw)

    @cached_property
    def offer_cap(self) -> Floats:
        """By zone: annual CONE / the season's days (white paper, 7.1)."""
        return self.zones.capping_cone / self.days

    def by_zone(self, segment_mw: Floats) -> Floats:
        """Add up a figure of each offer segment."""
        return denoised(sum_by(self.offers.zone, segment_mw, len(self.zones)))

    def graph(self) -> nx.DiGraph:
        return build_graph(self.zones, self.transfers, self.initial_prmr_mw, self.by_zone(self.offers.mw))


def build_auction(tables: Mapping[str, Table], record: int, settings: Settings) -> Auction:
    """The auction of one row of the seasons table."""
    seasons = tables["seasons"]
    season = seasons["season"][record]
    prm_pct = float(seasons["prm_pct"][record])
    rules = settings.rule_set
    zones = Zones.of(tables["zones"], tables["external_zones"], season)
    if len(tables["lses"]):
        loads = _loads(tables["lses"], season, prm_pct, zones)
    else:
        loads = _zones_as_loads(tables["zones"], prm_pct, zones)
    links = links_by_record(tables["offers"], seasons["season"].tolist()) if settings.link_seasons else {}
    return Auction(
        season=season,
        days=int(seasons["days"][record]),
        prm_pct=prm_pct,
        zones=zones,
        transfers=Transfers.of(tables["transfer_limits"], zones.subregions, season),
        curves=_curves(tables["demand_curves"], season) if settings.demand == "curves" else {},
        loads=loads,
        offers=_offers(tables["offers"], season, zones, loads),
        rules=rules,
        hedges=_hedges(tables["hedges"], season, zones, loads, rules),
        outages=_outages(tables["planned_outages"], season) if rules.charges_long_outages else {},
        links={row: link for row, link in links.items() if season in link.seasons},
    )


def _curves(points: Table, season: str) -> dict[str, Curve]:
    curves = {}
    for _, (name,), records in by_season(points, ["curve"], [season]):
        records.sort(key=points["mw"].__getitem__)
        curves[name] = Curve(
            mw=points["mw"][records],
            price=points["price_usd_mw_day"][records],
            record=np.array(records),
            anchor=next((point for point, row in enumerate(records) if points["is_anchor"][row] == "yes"), None),
        )
    return curves


def load_figures(table: Table, records: Ints, prm_pct: float) -> tuple[Floats, Floats]:
    """Peak with losses, and Initial PRMR, for some rows of the lses table or else of the zones table."""
    if table.spec.name == "zones":
        prmr_mw = table["initial_prmr_mw"][records]
        return prmr_mw / (1 + prm_pct / 100), prmr_mw
    peak_mw = table["peak_mw"][records] * (1 + table["loss_pct"][records] / 100)
    return denoised(peak_mw), denoised(peak_mw * (1 + prm_pct / 100))


def _loads(lses: Table, season: str, prm_pct: float, zones: Zones) -> Loads:
    rows: list[int] = rows_in(lses, season).tolist()
    rows.sort(key=lambda i: (natural_order(str(lses["lse"][i])), natural_order(str(lses["zone"][i]))))
    records = np.array(rows, dtype=np.intp)
    peak_mw, prmr_mw = load_figures(lses, records, prm_pct)
    election = lses["election"][rows]
    refused = np.isin(election, OPT_OUT_ELECTIONS) & (lses["regulator_refused"][rows] == "yes")
    part_mw = lses["deficiency_mw"][rows]
    election[refused | ((election == "deficiency_charge") & ~np.isnan(part_mw))] = "auction"
    return Loads(
        record=records,
        lse=lses["lse"][rows],
        zone=positions(lses["zone"][rows], zones.names),
        peak_mw=peak_mw,
        initial_prmr_mw=prmr_mw,
        election=election,
        in_auction=election == "auction",
        opted_out=np.isin(election, OPT_OUT_ELECTIONS),
        lse_number=np.unique(lses["lse"][rows], return_inverse=True)[1],
        adder_pct=np.where(election == "opt_out", lses["adder_pct"][rows], np.nan),
        lock_in_first_year=lses["lock_in_first_year"][rows],
        refused=refused,
        part_deficiency_mw=np.nan_to_num(part_mw),
        afrap_margin_pct=np.where(election == "afrap", lses["afrap_margin_pct"][rows], np.nan),
        afrap_withhold_pct=np.where(election == "afrap", lses["afrap_withhold_pct"][rows], 0.0),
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
        part_deficiency_mw=np.nan_to_num(table["deficiency_mw"][zones.record[local]]),
        afrap_margin_pct=np.full(count, np.nan),
        afrap_withhold_pct=np.zeros(count),
    )


def _offers(table: Table, season: str, zones: Zones, loads: Loads) -> Offers:
    rows = rows_in(table, season)
    kind = table["kind"][rows]
    resource = table["resource"][rows]
    participant = table["participant"][rows]
    in_plan = (kind == PLAN_KINDS[0]) | (kind == PLAN_KINDS[1])
    index = load_index(loads, zones)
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


def load_index(loads: Loads, zones: Zones) -> dict[tuple[str, str], int]:
    """The place of each load, by the names of its LSE and its zone."""
    return {(lse, zones.names[zone]): i for i, (lse, zone) in enumerate(zip(loads.lse, loads.zone, strict=True))}


def _hedges(table: Table, season: str, zones: Zones, loads: Loads, rules: RuleSet) -> Hedges:
    index = load_index(loads, zones)
    paid = {"zdc_hedge": rules.pays_zdc_hedges, "huc": rules.pays_hucs}
    mw = {}
    for _, (lse, home, source, kind), records in by_season(
        table, ["lse", "load_zone", "resource_zone", "kind"], [season]
    ):
        if paid[kind] and (lse, home) in index and source in zones.names:
            mw[index[lse, home], zones.names.index(source), kind == "huc"] = math.fsum(table["mw"][records])
    if not mw:
        return NO_HEDGES
    load, zone, is_huc = map(np.array, zip(*sorted(mw), strict=True))
    return Hedges(load, zone, is_huc, np.array([mw[path] for path in sorted(mw)]))


def _outages(table: Table, season: str) -> dict[str, Outages]:
    mw = np.where(np.isnan(table["mw"]), np.inf, table["mw"])
    return {
        resource: Outages(table["days"][records], mw[records], table["replaced_mw"][records])
        for _, (resource,), records in by_season(table, ["resource"], [season])
    }
