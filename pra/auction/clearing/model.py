"""One season's optimization, with a function for each family of constraints.

    maximize   value of d  -  offered cost of x  -  (offer cap + $1) s

x is the MW cleared of each offer, d of each piece of demand, C in each zone and F in each sub-region
(its Final PRMR). t is a transfer, s a zone's shortfall and L its Initial PRMR, less any deficiency
load that is not bought. Solvers minimize the negative of this, so the dual of an equality or a >= row is a price.
"""

from dataclasses import dataclass

import numpy as np

from pra.arrays import Flags, Floats, Ints
from pra.auction.case.auction import Auction
from pra.auction.case.tolerances import FLOAT_ERROR
from pra.auction.clearing.demand import ABOVE_CAP, Demand
from pra.auction.clearing.supply import Supply
from pra.auction.clearing.zonal_limits import ZONAL_LIMITS, ZonalLimit
from pra.lp import Block, Model, Sums
from pra.tables.columns import SYSTEM


@dataclass(frozen=True)
class Limits:
    """Each zone's bounds on C, and each direction's on t. NaN is no limit."""

    zonal_mw: dict[ZonalLimit, Floats]
    rdt_mw: Floats

    @classmethod
    def stated(cls, auction: Auction) -> "Limits":
        return cls({limit: limit.bound_mw(auction) for limit in ZONAL_LIMITS}, auction.transfers.limit_mw)

    @classmethod
    def within_reach(cls, auction: Auction, offered_mw: Floats) -> "Limits":
        """Without the limits that cannot bind, which keeps a stand-in such as 9,999,999 away from the solver."""
        stated = cls.stated(auction)
        zonal_mw = {}
        for limit, bound_mw in stated.zonal_mw.items():
            can_bind = bound_mw > FLOAT_ERROR if limit.is_floor else bound_mw < offered_mw + 1
            zonal_mw[limit] = np.where(can_bind, bound_mw, np.nan)
        return cls(zonal_mw, np.fmin(stated.rdt_mw, offered_mw.sum() + 1))

    @property
    def has_floor(self) -> Flags:
        floors_mw = [bound_mw for limit, bound_mw in self.zonal_mw.items() if limit.is_floor]
        return np.asarray(~np.isnan(floors_mw).all(axis=0))


@dataclass(frozen=True)
class LimitRows:
    """The rows of one kind of limit, and the zone or direction that each belongs to."""

    rows: Block
    owner: Ints
    size: int

    @property
    def duals(self) -> Sums:
        """For every zone or direction, with zero where there is no limit."""
        return self.rows.by(self.owner, self.size)


@dataclass(frozen=True)
class SeasonModel:
    model: Model
    offers: Block
    demand: Block
    cleared: Block
    final_prmr: Block
    transfers: Block
    shortfall: Sums
    zone_rows: Block
    balance_rows: Block
    curve_rows: Block
    """One for each sub-region, then the system's."""
    zonal: dict[ZonalLimit, LimitRows]

    def adder_size(self, *limits: ZonalLimit) -> Sums:
        """The sum of the sizes of some zonal limits' shadow prices. A ceiling's are negative."""
        sizes = [self.zonal[limit].rows if limit.is_floor else -self.zonal[limit].rows for limit in limits]
        return Sums.joined(sizes).total()


def build_model(auction: Auction, supply: Supply, demand: Demand, limits: Limits, model: Model) -> SeasonModel:
    zones = auction.zones
    offers = model.ladder("offer", supply.labels, supply.mw, supply.price, supply.price)
    pieces, curve_of_piece = _add_demand(model, auction, demand, named=supply.labels is not None)
    cleared = model.variables("cleared", zones.names, lower=-np.inf)
    final_prmr = model.variables("final_prmr", zones.subregions, lower=-np.inf)
    transfers = model.variables("transfer", auction.transfers.labels)
    floored = np.flatnonzero(limits.has_floor)
    penalty = auction.offer_cap[floored] + ABOVE_CAP
    shortfall = model.variables("shortfall", [zones.names[i] for i in floored], penalty).by(floored, len(zones))
    zone_rows = add_zone_totals(model, zones.names, offers.by(supply.zone, len(zones)), cleared)
    balance_rows = add_balances(model, auction, cleared, transfers, final_prmr)
    curve_rows = add_demand_curves(model, zones.subregions, pieces.by(curve_of_piece, final_prmr.size + 1), final_prmr)
    add_transfer_limits(model, auction.transfers.labels, transfers, limits.rdt_mw)
    return SeasonModel(
        model=model,
        offers=offers,
        demand=pieces,
        cleared=cleared,
        final_prmr=final_prmr,
        transfers=transfers,
        shortfall=shortfall,
        zone_rows=zone_rows,
        balance_rows=balance_rows,
        curve_rows=curve_rows,
        zonal={
            limit: add_zonal_limit(model, zones.names, limit, cleared, shortfall, bound_mw)
            for limit, bound_mw in limits.zonal_mw.items()
        },
    )


def _add_demand(model: Model, auction: Auction, demand: Demand, named: bool) -> tuple[Block, Ints]:
    """The pieces of every curve, and the curve of each. The System's comes last."""
    curves = [*demand.subregions, demand.system]
    counts = [len(curve.end_mw) for curve in curves]
    labels = None
    if named:
        names = [*auction.zones.subregions, SYSTEM]
        labels = [f"{name} {i + 1}" for name, count in zip(names, counts, strict=True) for i in range(count)]
    pieces = model.ladder(
        "demand",
        labels,
        width=np.concatenate([curve.width_mw for curve in curves]),
        first_cost=-np.concatenate([curve.first_price for curve in curves]),
        last_cost=-np.concatenate([curve.last_price for curve in curves]),
    )
    return pieces, np.arange(len(curves)).repeat(counts)


def add_zone_totals(model: Model, zones: list[str], offers: Sums, cleared: Block) -> Block:
    """A zone clears the sum of its offers: sum(x) = C. The dual is its price before administrative rules."""
    return model.equal("zone", zones, offers - cleared, 0.0)


def add_balances(model: Model, auction: Auction, cleared: Block, transfers: Block, final_prmr: Block) -> Block:
    """Each sub-region balances: sum(weight x C) + t in - t out = F. The dual is its price."""
    zones = auction.zones
    count = final_prmr.size
    supplied = cleared.pick(zones.link_zone).times(zones.link_weight).by(zones.link_subregion, count)
    imported = transfers.by(auction.transfers.sink, count) - transfers.by(auction.transfers.source, count)
    return model.equal("balance", zones.subregions, supplied + imported - final_prmr, 0.0)


def add_demand_curves(model: Model, subregions: list[str], demand: Sums, final_prmr: Block) -> Block:
    """A curve values only what has cleared: sum(d) <= F in a sub-region, and sum(d) <= sum(F) for the system."""
    count = final_prmr.size
    available = final_prmr.by(np.arange(count), count + 1) + final_prmr.by(np.full(count, count), count + 1)
    return model.at_most("curve", [*subregions, SYSTEM], demand - available, 0.0)


def add_transfer_limits(model: Model, directions: list[str], transfers: Block, limit_mw: Floats) -> LimitRows:
    """Each direction keeps to its Regional Directional Transfer limit: t <= limit."""
    return _add_limits(model, "rdt", directions, transfers, limit_mw, floor=False)


def add_zonal_limit(
    model: Model, zones: list[str], limit: ZonalLimit, cleared: Sums, shortfall: Sums, bound_mw: Floats
) -> LimitRows:
    """A zone meets a floor or reports the rest as a shortfall: C + s >= floor. It keeps to a ceiling: C <= ceiling.

    >>> from pra.auction.clearing.zonal_limits import LCR
    >>> model = Model()
    >>> cleared, shortfall = model.variables("cleared", ["A", "B"]), model.variables("shortfall", ["A", "B"])
    >>> add_zonal_limit(model, ["A", "B"], LCR, cleared, shortfall, np.array([np.nan, 15.0])).rows.names()
    [('lcr', 'B')]
    """
    if limit.is_floor:
        return _add_limits(model, limit.name.lower(), zones, cleared + shortfall, bound_mw, floor=True)
    return _add_limits(model, limit.name.lower(), zones, cleared, bound_mw, floor=False)


def _add_limits(model: Model, name: str, labels: list[str], sums: Sums, bound: Floats, floor: bool) -> LimitRows:
    limited: Flags = ~np.isnan(bound)
    owner = np.flatnonzero(limited)
    add = model.at_least if floor else model.at_most
    return LimitRows(add(name, [labels[i] for i in owner], sums.where(limited), bound[limited]), owner, len(labels))
