"""An auction as it would stand under each way that one LSE can meet its obligation."""

from dataclasses import fields, replace

import numpy as np

from pra.arrays import Floats
from pra.auction.case.auction import Auction, Offers
from pra.auction.case.inputs import Inputs
from pra.planning.decisions.position import going_forward_costs

ELECTIONS = ("auction", "frap", "opt_out", "deficiency_charge")


def elect(inputs: Inputs, auction: Auction, lse: str, election: str, adder_pct: float) -> tuple[Auction, Floats]:
    """The auction, and the going-forward cost of each segment that the LSE holds, which is NaN for the rest.

    It holds its own offers and whatever is in its plan today. Outside a plan, those MW keep their price.
    """
    loads, offers, mine = auction.loads, auction.offers, auction.loads.lse == lse
    held = np.flatnonzero(np.append(mine, False)[offers.load] | ((offers.participant == lse) & ~offers.in_plan))
    held = held[np.lexsort((offers.mw[held], offers.resource[held].astype(str), offers.zone[held], offers.price[held]))]
    cost = np.full(len(offers.mw), np.nan)
    cost[held] = going_forward_costs(inputs, auction, held)
    need_mw = (
        (loads.initial_prmr_mw + loads.peak_mw * adder_pct / 100) if election == "opt_out" else loads.initial_prmr_mw
    )
    usable = held if election == "opt_out" else held[(offers.price[held] == 0) & (election == "frap")]
    mw, parts = offers.mw.copy(), []
    left_mw = {load: float(need_mw[load]) for load in np.flatnonzero(mine).tolist()}
    for local in (True, False):  # each load takes the cheapest MW in its own zone first
        for load in left_mw:
            segments = usable[(offers.zone[usable] == loads.zone[load]) == local]
            taken_mw = (left_mw[load] - mw[segments].cumsum() + mw[segments]).round(9).clip(0, mw[segments])
            mw[segments] -= taken_mw
            left_mw[load] -= taken_mw.sum()
            parts += [
                (segment, some, load)
                for segment, some in zip(segments.tolist(), taken_mw.tolist(), strict=True)
                if some
            ]
    source, plan_mw, plan_load = np.array(parts, dtype=np.float64).reshape(-1, 3).T
    count = len(mw)
    rows = np.concatenate([np.arange(count), source.astype(np.intp)])
    columns = {field.name: getattr(offers, field.name)[rows] for field in fields(Offers)}
    columns["in_plan"][held], columns["load"][held], columns["kind"][held] = False, -1, "offer"
    columns["in_plan"][count:], columns["load"][count:], columns["kind"][count:] = True, plan_load, election
    columns["mw"], columns["price"][count:] = np.concatenate([mw, plan_mw]), 0.0
    loads = replace(
        loads,
        election=np.where(mine, "auction" if election == "frap" else election, loads.election),
        in_auction=np.where(mine, election in ("auction", "frap"), loads.in_auction),
        opted_out=np.where(mine, election == "opt_out", loads.opted_out),
        adder_pct=np.where(mine, adder_pct, loads.adder_pct),
    )
    return replace(auction, loads=loads, offers=Offers(**columns)), cost[rows]
