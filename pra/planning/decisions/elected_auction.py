"""An auction as it would stand under each way that one LSE can meet its obligation."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pra.arrays import Flags, Floats, Ints, positions, ratio, sum_by
from pra.auction.case.auction import Auction, Offers
from pra.auction.case.inputs import Inputs
from pra.auction.settlement.contracts import Contracts
from pra.batch.settlement import Settled
from pra.planning.decisions.own_mw import first_mw, going_forward_costs

ELECTIONS = ("auction", "frap", "opt_out", "deficiency_charge")


class Afrap(NamedTuple):
    """The terms of an Advanced FRAP, in percent of peak."""

    margin_pct: float
    withhold_pct: float


@dataclass(frozen=True)
class Elected:
    """Arrays are by segment of this auction."""

    auction: Auction
    owned: Flags
    cost: Floats
    """The going-forward cost of what it owns, and 0 for the rest."""
    bought: Flags
    """MW that it bought under a contract and put in its plan."""


class Holdings:
    """What an LSE holds in one season: its plan of today, the offers made under its names, and its contracts."""

    def __init__(self, inputs: Inputs, auction: Auction, lse: str, other_names: Sequence[str] = ()) -> None:
        self.auction = auction
        self.names = [lse, *other_names]
        offers = auction.offers
        self.loads = auction.loads.lse == lse
        self.contracts = Contracts.of(inputs, auction)
        named = (positions(offers.participant, self.names) >= 0) & ~offers.in_plan
        self.owned: Flags = np.append(self.loads, False)[offers.load] | named
        own = self._cheapest_first(self.owned)
        self.cost = np.zeros(len(offers.mw))
        self.cost[own] = going_forward_costs(inputs, auction, offers.resource[own], offers.price[own])
        self.free_mw = self._after_contracts(own)
        usable = np.concatenate([own, self._cheapest_first(~self.owned & (self.free_mw > 0))])
        self._usable = usable[np.argsort((offers.price * self.owned)[usable], kind="stable")]

    def _cheapest_first(self, chosen: Flags) -> Ints:
        offers = self.auction.offers
        some = np.flatnonzero(chosen)
        return some[
            np.lexsort((offers.mw[some], offers.resource[some].astype(str), offers.zone[some], offers.price[some]))
        ]

    def _after_contracts(self, own: Ints) -> Floats:
        """Each segment's MW that may go in a plan. A sale takes its dearest, and a purchase the seller's cheapest."""
        offers = self.auction.offers
        contracts = self.contracts
        free_mw = self.auction.offers.mw * self.owned
        side = np.sum([contracts.side(name) for name in self.names], axis=0)
        bought_mw = sum_by(contracts.zone, side * contracts.mw, len(self.auction.zones))
        for zone in np.flatnonzero(bought_mw < 0):
            dearest = own[offers.zone[own] == zone][::-1]
            free_mw[dearest] -= first_mw(offers.mw[dearest], -bought_mw[zone])
        for zone in np.flatnonzero(bought_mw > 0):
            others = self._cheapest_first((offers.zone == zone) & ~self.owned & ~offers.in_plan)
            sellers = contracts.seller[(side > 0) & (contracts.zone == zone)].tolist()
            others = others[np.argsort(positions(offers.participant[others], sellers) < 0, kind="stable")]
            free_mw[others] = first_mw(offers.mw[others], bought_mw[zone])
        return free_mw

    def elect(self, election: str | Afrap, adder_pct: float) -> Elected:
        """Outside a plan, its MW keep their price."""
        loads = self.auction.loads
        offers = self.auction.offers
        mine = self.loads
        afrap = Afrap(np.nan, 0.0)
        if isinstance(election, Afrap):  # it is an opt-out whose plan also holds the MW that it withholds
            afrap = election
            election = "opt_out"
            adder_pct = max(afrap.margin_pct - self.auction.prm_pct, 0.0) + afrap.withhold_pct
        source, plan_mw, plan_load = self._plan(election, adder_pct)
        count = len(offers.mw)
        rows = np.concatenate([np.arange(count), source])
        own = np.flatnonzero(self.owned)
        columns = {name: values[rows] for name, values in vars(offers).items()}
        columns["in_plan"][own], columns["load"][own], columns["kind"][own] = False, -1, "offer"
        columns["in_plan"][count:], columns["load"][count:], columns["kind"][count:] = True, plan_load, election
        columns["mw"] = np.concatenate([(offers.mw - sum_by(source, plan_mw, count)).round(9).clip(0), plan_mw])
        columns["price"][count:] = 0.0
        loads = replace(
            loads,
            election=np.where(mine, "auction" if election == "frap" else election, loads.election),
            in_auction=np.where(mine, election in ("auction", "frap"), loads.in_auction),
            opted_out=np.where(mine, election == "opt_out", loads.opted_out),
            adder_pct=np.where(mine, adder_pct, loads.adder_pct),
            afrap_margin_pct=np.where(mine, afrap.margin_pct, loads.afrap_margin_pct),
            afrap_withhold_pct=np.where(mine, afrap.withhold_pct, loads.afrap_withhold_pct),
            part_deficiency_mw=loads.part_deficiency_mw * ~mine,
        )
        bought = ~self.owned[rows] & (np.arange(len(rows)) >= count)
        auction = replace(self.auction, loads=loads, offers=Offers(**columns))
        return Elected(auction, self.owned[rows], self.cost[rows], bought)

    def _plan(self, election: str, adder_pct: float) -> tuple[Ints, Floats, Ints]:
        """The segment, the MW and the load of each part. Each load takes the cheapest MW in its own zone first."""
        auction = self.auction
        loads = self.auction.loads
        free_mw = self.free_mw.copy()
        need_mw = loads.initial_prmr_mw + (loads.peak_mw * adder_pct / 100 if election == "opt_out" else 0.0)
        local_share = ratio(np.fmax(auction.zones.lcr_mw, 0.0), auction.initial_prmr_mw, 0.0).clip(max=1)[loads.zone]
        parts = []
        planned_mw = np.zeros(len(need_mw))
        for local in (True, False) if election in ("frap", "opt_out") else ():
            if not local and election == "frap" and auction.rules.limits_fraps:
                need_mw = np.minimum(need_mw, ratio(planned_mw, local_share, np.inf))
            for load in np.flatnonzero(self.loads).tolist():
                segments = self._usable[(auction.offers.zone[self._usable] == loads.zone[load]) == local]
                taken_mw = first_mw(free_mw[segments], need_mw[load] - planned_mw[load])
                free_mw[segments] -= taken_mw
                planned_mw[load] += taken_mw.sum()
                parts += [(segment, mw, load) for segment, mw in zip(segments, taken_mw, strict=True) if mw]
        source, plan_mw, plan_load = np.array(parts, dtype=np.float64).reshape(-1, 3).T
        return source.astype(np.intp), plan_mw, plan_load.astype(np.intp)

    def cost_usd(self, elected: Elected, settled: Settled) -> float:
        """Net payments to MISO and under contracts, and the going-forward cost of its cleared MW."""
        awards = settled.awards
        offers = elected.auction.offers
        # A contract is valued as if its MW were sold in the auction, and those in the plan are not.
        unsold_usd_day = offers.mw[elected.bought] @ awards.acp[offers.zone[elected.bought]]
        bill_usd = settled.bill_usd(elected.owned, self.loads, self.contracts, self.names)
        return float(bill_usd + (awards.award_mw @ elected.cost + unsold_usd_day) * self.auction.days)
