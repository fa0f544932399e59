"""A case that takes each cause from one of two others.

Nobody ever ran such an auction, so it goes through none of a case's checks. Whatever does not fit is eased and noted.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Any, NamedTuple

import numpy as np

from pra.arrays import Floats, names, ratio
from pra.auction.case.auction import Auction, Curve, build_auction
from pra.auction.case.frap_limits import FrapLimits
from pra.auction.case.inputs import Inputs
from pra.auction.case.schema import OPT_OUT_ELECTIONS, TABLES
from pra.auction.case.settings import Settings
from pra.auction.case.tolerances import FLOAT_ERROR, HALF_A_CENT
from pra.oversight.bridge.causes import (
    CURVE_SETTINGS,
    DEMAND_CURVES,
    LIMITS,
    LOAD,
    RULES,
    SHARED_TABLES,
    SUPPLY,
    prmr_behind,
)
from pra.ranges.likely import OWN
from pra.ranges.stacks import Stacks
from pra.tables.columns import SYSTEM
from pra.tables.schema import TableSpec
from pra.tables.seasons import rows_in
from pra.tables.table import Table

Row = dict[str, Any]
Sources = Mapping[str, Inputs]
"""The case that each cause is taken from."""
_SPECS = {spec.name: spec for spec in TABLES}


class Easing(Enum):
    OFFER_LOWERED = auto()
    LCR_LOWERED = auto()
    FRAP_LIMIT_WAIVED = auto()
    PLAN_SELF_SCHEDULED = auto()
    DEFICIENCY_SHARED = auto()
    CURVE_MISSING = auto()


class Eased(NamedTuple):
    how: Easing
    season: str
    place: str
    """A zone or a sub-region. It is never a party, so that an exhibit can say it."""


@dataclass(frozen=True)
class Mixture:
    stacks: Stacks
    eased: list[Eased]


def mixture(taken_from: Mapping[str, Stacks], seasons: Sequence[str]) -> Mixture:
    """Some seasons that both cases have, with each cause taken from the case that is given for it.

    Reading: the calendar is one of the rules. So where the rules tie seasons together, by a shared shortage price or a
    link, the other seasons of the case that gives the rules take part as they are in that case.
    """
    sources = {cause: stacks.inputs for cause, stacks in taken_from.items()}
    settings = _settings(sources)
    by_season = dict.fromkeys(seasons, taken_from)
    if settings.rule_set.shortage_pricing == "annual_cap" or settings.link_seasons:
        for auction in sources[RULES].auctions:
            by_season.setdefault(auction.season, dict.fromkeys(taken_from, taken_from[RULES]))

    zoned = [given[cause].inputs for given in by_season.values() for cause in (LOAD, SUPPLY)]
    subregion_of = _subregions(zoned, sources[LIMITS])
    cone_of = {zone: cone for case in (*zoned, sources[RULES]) for zone, cone in _by_zone(case, "cone_usd_mw_year")}
    parts = [
        _Season(season, {cause: stacks.inputs for cause, stacks in given.items()}, subregion_of, cone_of)
        for season, given in by_season.items()
    ]
    tables = _tables(parts)
    prices = _prices({season: given[SUPPLY] for season, given in by_season.items()})

    auctions = []
    for record, part in enumerate(parts):
        auction = part.with_reachable_lcrs(build_auction(tables, record, settings))
        auction = part.with_plans_eased(auction)
        if settings.demand == "curves":
            auction = replace(auction, curves=part.curves(auction))
        prices[:, auction.offers.record] = part.within_caps(auction, prices[:, auction.offers.record])
        auctions.append(auction)
    inputs = Inputs(tables, settings, (), None, tuple(auctions))
    eased = [eased for part in parts if part.season in seasons for eased in part.eased]
    return Mixture(taken_from[SUPPLY].moved_to(inputs, prices), eased)


def _settings(sources: Sources) -> Settings:
    of_curves = {name: getattr(sources[DEMAND_CURVES].settings, name) for name in CURVE_SETTINGS}
    return replace(sources[RULES].settings, **of_curves)


def _by_zone(case: Inputs, column: str) -> Iterator[tuple[str, Any]]:
    zones = case.tables["zones"]
    return zip(zones["zone"], zones[column], strict=True)


def _subregions(zoned: Sequence[Inputs], limits: Inputs) -> dict[str, str]:
    """The mixture's zones, each with its sub-region. A zone that the limits do not know goes with its neighbours."""
    known = dict(_by_zone(limits, "subregion"))
    subregion_of: dict[str, str] = {}
    for case in zoned:
        renamed = _renamed(dict(_by_zone(case, "subregion")), known)
        subregion_of |= {zone: known.get(zone) or renamed[own] for zone, own in _by_zone(case, "subregion")}
    return subregion_of


def _renamed(old: Mapping[str, str], new: Mapping[str, str]) -> dict[str, str]:
    """The new name of each old sub-region: its own if that is still in use, or else where its first zone now lies.

    >>> _renamed({"Z1": "North", "Z2": "South", "Z3": "West"}, {"Z1": "North/Central", "Z2": "South"})
    {'North': 'North/Central', 'South': 'South', 'West': 'West'}
    """
    renamed = {}
    for name in dict.fromkeys(old.values()):
        now = [new[zone] for zone in sorted(old) if old[zone] == name and zone in new]
        renamed[name] = name if name in new.values() or not now else now[0]
    return renamed


def _prices(supply_by_season: Mapping[str, Stacks]) -> Floats:
    """A row for each stack, and a column for each record of the mixture's offers."""
    count = max(len(stacks.prices) for stacks in supply_by_season.values())
    parts = []
    for season, stacks in supply_by_season.items():
        prices = stacks.prices[:, rows_in(stacks.inputs.tables["offers"], season)]
        parts.append(np.broadcast_to(prices, (count, prices.shape[1])))
    return np.hstack(parts)


def _tables(parts: Sequence["_Season"]) -> dict[str, Table]:
    tables = {name: Table.empty(spec, name) for name, spec in _SPECS.items()}
    by_season = [part.tables() for part in parts]
    for name in by_season[0]:
        columns = {column: np.concatenate([one[name][column] for one in by_season]) for column in tables[name].columns}
        tables[name] = Table(_SPECS[name], name, range(len(columns["season"])), columns)
    return tables


def _table(spec: TableSpec, rows: Sequence[Row]) -> Table:
    """A cell that a row lacks has its default, or is blank."""
    columns = {}
    for column in spec.columns:
        blank = np.nan if column.numeric else ""
        cells = [row.get(column.name, blank if column.default is None else column.default) for row in rows]
        columns[column.name] = np.array(cells, dtype=np.float64 if column.numeric else object)
    return Table(spec, spec.name, range(len(rows)), columns)


class _Season:
    """One season of a mixture."""

    def __init__(
        self, season: str, sources: Sources, subregion_of: Mapping[str, str], cone_of: Mapping[str, float]
    ) -> None:
        self.season = season
        self.eased: list[Eased] = []
        self._sources = sources
        self._subregion_of = subregion_of
        self._cone_of = cone_of

    def tables(self) -> dict[str, Table]:
        prm_pct = float(np.nan_to_num(self._auction(LOAD).prm_pct))
        rows = {
            "seasons": [{"days": self._auction(RULES).days, "prm_pct": prm_pct}],
            "zones": self._zones(),
            "external_zones": self._external_zones(),
            "transfer_limits": self._transfer_limits(),
            "lses": self._lses(),
        }
        tables = {name: _table(_SPECS[name], own) for name, own in rows.items()}
        for name in ("offers", "hedges", "planned_outages", "contracts"):
            table = self._sources[SUPPLY].tables[name]
            tables[name] = table.take(rows_in(table, self.season))
        return {name: table.with_columns(season=names([self.season] * len(table))) for name, table in tables.items()}

    def with_reachable_lcrs(self, auction: Auction) -> Auction:
        """No zone may clear more than its Initial PRMR plus its CEL, so its LCR comes down to that."""
        zones = auction.zones
        most_mw = auction.initial_prmr_mw + zones.cel_mw
        too_high = zones.lcr_mw > most_mw + FLOAT_ERROR
        self._note(Easing.LCR_LOWERED, auction, np.flatnonzero(too_high))
        return replace(auction, zones=replace(zones, lcr_mw=np.where(too_high, most_mw, zones.lcr_mw)))

    def with_plans_eased(self, auction: Auction) -> Auction:
        """A plan for a load that the mixture lacks is self-scheduled, so it still enters at $0."""
        offers = auction.offers
        homeless = offers.in_plan & (offers.load < 0)
        self._note(Easing.PLAN_SELF_SCHEDULED, auction, offers.zone[homeless])
        if auction.rules.limits_fraps:
            limits = FrapLimits.of(auction)
            self._note(Easing.FRAP_LIMIT_WAIVED, auction, auction.loads.zone[limits.too_large | limits.too_remote])
        kind = offers.kind.copy()
        kind[homeless] = "self_schedule"
        return replace(auction, offers=replace(offers, kind=kind, in_plan=offers.in_plan & ~homeless))

    def within_caps(self, auction: Auction, prices: Floats) -> Floats:
        """`prices` has a row for each stack. Only what is lowered on the case's own offers is noted."""
        offers = auction.offers
        cap = auction.offer_cap[offers.zone]
        too_high = (prices > cap + HALF_A_CENT) & (offers.kind == "offer")
        self._note(Easing.OFFER_LOWERED, auction, offers.zone[too_high[OWN]])
        return np.where(too_high, cap, prices)

    def curves(self, auction: Auction) -> dict[str, Curve]:
        """Each curve stretches with its Initial PRMR. A sub-region with none buys that PRMR at up to the offer cap."""
        given = self._auction(DEMAND_CURVES)
        name_there = _renamed(self._subregion_of, dict(_by_zone(self._sources[DEMAND_CURVES], "subregion")))
        curves = {}
        for name, prmr_mw in prmr_behind(auction).items():
            there = SYSTEM if name == SYSTEM else name_there[name]
            if not prmr_mw:
                continue
            if curve := given.curves.get(there):
                stretch = prmr_mw / (prmr_behind(given)[there] or prmr_mw)
                curves[name] = replace(curve, mw=curve.mw * stretch, record=None)
            elif name in auction.zones.subregions and SYSTEM not in given.curves:
                curves[name] = Curve(mw=np.array([prmr_mw]), price=auction.offer_cap.max(keepdims=True))
                self.eased.append(Eased(Easing.CURVE_MISSING, self.season, name))
        return curves

    def _note(self, how: Easing, auction: Auction, zones: Any) -> None:
        self.eased += [Eased(how, self.season, auction.zones.names[zone]) for zone in np.unique(zones)]

    def _auction(self, cause: str) -> Auction:
        case = self._sources[cause]
        return case.auctions[case.season_index(self.season)]

    def _rows(self, name: str, cause: str, keys: Sequence[str] = ()) -> list[Row]:
        """The columns of a table that belong to a cause, with those that name its rows."""
        table = self._sources[cause].tables[name]
        columns = [*keys, *SHARED_TABLES[name][cause]] if name in SHARED_TABLES else list(table.columns)
        return [{column: table[column][row] for column in columns} for row in rows_in(table, self.season)]

    def _zones(self) -> list[Row]:
        limits = {row["zone"]: row for row in self._rows("zones", LIMITS)}
        return [
            limits.get(zone, {}) | {"zone": zone, "subregion": subregion, "cone_usd_mw_year": self._cone_of[zone]}
            for zone, subregion in self._subregion_of.items()
        ]

    def _external_zones(self) -> list[Row]:
        """One that is a local zone in the other case is local here. Connections to one sub-region are joined."""
        renamed = _renamed(dict(_by_zone(self._sources[SUPPLY], "subregion")), self._subregion_of)
        rows: dict[tuple[str, str], Row] = {}
        for row in self._rows("external_zones", SUPPLY):
            if row["zone"] not in self._subregion_of:
                subregion = renamed[row["subregion"]]
                joined = rows.setdefault((row["zone"], subregion), row | {"subregion": subregion, "weight": 0.0})
                joined["weight"] += row["weight"]
                joined["cel_mw"] = np.fmax(joined["cel_mw"], row["cel_mw"])
        return list(rows.values())

    def _transfer_limits(self) -> list[Row]:
        subregions = set(self._subregion_of.values())
        rows = self._rows("transfer_limits", LIMITS)
        return [row for row in rows if row["from_subregion"] in subregions and row["to_subregion"] in subregions]

    def _lses(self) -> list[Row]:
        """Each load, with the election that its LSE makes in the case that gives the supply."""
        elections = self._elections()
        opt_outs = {lse: row for (lse, _), row in elections.items() if row.get("election") in OPT_OUT_ELECTIONS}
        auction = self._auction(LOAD)
        loads = auction.loads
        peaks_mw = np.where(np.isnan(loads.peak_mw), loads.initial_prmr_mw, loads.peak_mw)
        rows = []
        for lse, number, peak_mw in zip(loads.lse, loads.zone, peaks_mw, strict=True):
            zone = auction.zones.names[number]
            election = elections.get((lse, zone)) or opt_outs.get(lse, {})
            rows.append(election | {"lse": lse, "zone": zone, "peak_mw": peak_mw})
        self._share_out_deficiencies(rows)
        return rows

    def _elections(self) -> dict[tuple[str, str], Row]:
        """By LSE and zone. With no lses table, each zone is one LSE."""
        if len(self._sources[SUPPLY].tables["lses"]):
            return {(row["lse"], row["zone"]): row for row in self._rows("lses", SUPPLY, keys=["lse", "zone"])}
        return {(row["zone"], row["zone"]): row for row in self._rows("zones", SUPPLY, keys=["zone"])}

    def _share_out_deficiencies(self, rows: Sequence[Row]) -> None:
        """MW that elect the deficiency charge for a load that the mixture lacks go to its zone's loads, by peak."""
        supply = self._auction(SUPPLY)
        present = {(row["lse"], row["zone"]) for row in rows}
        deficiency_mw = supply.loads.deficiency_mw
        for load in np.flatnonzero(deficiency_mw > 0):
            zone = supply.zones.names[supply.loads.zone[load]]
            if (supply.loads.lse[load], zone) in present:
                continue
            takers = [row for row in rows if row["zone"] == zone and row.get("election", "auction") == "auction"]
            peaks_mw = np.array([row["peak_mw"] for row in takers])
            for row, share in zip(takers, ratio(peaks_mw, peaks_mw.sum(), 0.0), strict=True):
                row["deficiency_mw"] = np.nan_to_num(row.get("deficiency_mw", 0.0)) + share * deficiency_mw[load]
            self.eased.append(Eased(Easing.DEFICIENCY_SHARED, self.season, zone))
