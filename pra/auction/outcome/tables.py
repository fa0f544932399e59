"""Build the result tables."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from pra.arrays import AnyArray, Floats, denoised, names, ratio, sum_by
from pra.auction.case.check_parties import LOCK_IN_YEARS
from pra.auction.clearing.administrative import ClearedSeason
from pra.auction.outcome.bills import BILL_TABLES, state_tables
from pra.auction.outcome.causes import Causes
from pra.auction.outcome.cliffs import cliff_columns, cliffs_of
from pra.auction.outcome.columns import RESULT_TABLES
from pra.auction.outcome.outcome import Outcome
from pra.auction.settlement.items import items_of
from pra.auction.settlement.obligations import Obligations
from pra.tables.results import TEXT
from pra.tables.spelling import natural_order
from pra.tables.words import mw
from pra.tables.years import first_year

Columns = dict[str, Any]
_NOISE = 1e-7


def build_table(outcome: Outcome, name: str) -> pd.DataFrame:
    if name in BILL_TABLES:
        return state_tables(outcome, outcome.inputs.tables["customers"])[name]
    declared = RESULT_TABLES[name].columns
    if name in _FOR_THE_YEAR:
        parts = [_FOR_THE_YEAR[name](outcome)]
    else:
        parts = [_BY_SEASON[name](outcome, i) for i in range(len(outcome.seasons))]
        for part, auction in zip(parts, outcome.inputs.auctions, strict=True):
            part["season"] = names([auction.season]).repeat(len(next(iter(part.values()))))
    columns = {
        column: _joined([part[column] for part in parts], unit)
        for column, (unit, _) in declared.items()
        if column in parts[0]
    }
    if "days" in columns:
        columns["days"] = columns["days"].astype(np.int64)
    return pd.DataFrame(columns, copy=False)


def _joined(parts: list[Any], unit: str) -> AnyArray:
    """One column from its seasons. A figure that is zero but for rounding error shows as zero."""
    values = np.concatenate([np.asarray(part, object if unit == TEXT else np.float64) for part in parts])
    return values if unit == TEXT else np.where(np.abs(values) < _NOISE, 0.0, values)


def _zones(outcome: Outcome, i: int) -> Columns:
    season = outcome.seasons[i]
    final_mw = outcome.obligations[i].zone_final_prmr_mw
    solved = season.solved
    auction = season.solved.auction
    causes = Causes(season)
    low, high = season.acp_range
    return {
        "zone": auction.zones.names,
        "acp": season.acp,
        "acp_low": low,
        "acp_high": high,
        "system_price": np.full(len(auction.zones), solved.system_price),
        "subregion_adder": solved.subregion_adder,
        "lcr_adder": solved.lcr_adder,
        "cil_adder": solved.cil_adder,
        "cel_adder": solved.cel_adder,
        "administrative_adder": denoised(season.acp - solved.zone_price),
        "offered_mw": auction.by_zone(auction.offers.mw),
        "cleared_mw": solved.cleared_mw,
        "initial_prmr_mw": auction.initial_prmr_mw,
        "final_prmr_mw": final_mw,
        "net_import_mw": denoised(final_mw - solved.cleared_mw),
        "import_on_initial_mw": denoised(auction.sought_mw - solved.cleared_mw),
        "shortfall_mw": solved.shortfall_mw,
        "price_set_by": causes.price_set_by(),
        "binding": causes.binding(),
    }


def _subregions(outcome: Outcome, i: int) -> Columns:
    season = outcome.seasons[i]
    obligations = outcome.obligations[i]
    solved = season.solved
    auction = season.solved.auction
    loads = season.solved.auction.loads

    def in_auction(load_mw: Floats) -> Floats:
        home = auction.zones.subregion[loads.zone]
        count = len(auction.zones.subregions)
        return sum_by(home, load_mw * (loads.election == "auction"), count)

    return {
        "subregion": auction.zones.subregions,
        "price": solved.subregion_price,
        "capped_price": season.subregion_acp,
        "initial_prmr_mw": auction.subregion_prmr_mw,
        "final_prmr_mw": solved.final_prmr_mw,
        "margin_pct": _percent_over(solved.final_prmr_mw, auction.subregion_sought_mw),
        "incremental_margin_points": obligations.margin_points,
        "incremental_margin_pct": _percent_over(
            in_auction(obligations.final_prmr_mw - obligations.uncovered_mw),
            in_auction(loads.initial_prmr_mw - loads.deficiency_mw),
        ),
    }


def _percent_over(final: Floats, initial: Floats) -> Floats:
    return denoised(ratio(100 * (final - initial), initial, np.nan))


def _transfers(outcome: Outcome, i: int) -> Columns:
    solved = outcome.seasons[i].solved
    subregions = names(solved.auction.zones.subregions)
    transfers = solved.auction.transfers
    return {
        "from_subregion": subregions[transfers.source],
        "to_subregion": subregions[transfers.sink],
        "mw": solved.transfer_mw,
        "limit_mw": transfers.limit_mw,
        "shadow_price": solved.transfer_price,
    }


def _awards(outcome: Outcome, i: int) -> Columns:
    season = outcome.seasons[i]
    auction = outcome.inputs.auctions[i]
    offers = auction.offers
    return {
        "resource": offers.resource,
        "zone": names(auction.zones.names)[offers.zone],
        "participant": offers.participant,
        "kind": offers.kind,
        "mw": offers.mw,
        "price_usd_mw_day": offers.price,
        "cleared_mw": season.solved.award_mw,
        "acp": season.acp[offers.zone],
    }


def _obligations(outcome: Outcome, i: int) -> Columns:
    obligations = outcome.obligations[i]
    auction = outcome.inputs.auctions[i]
    return {
        "lse": auction.loads.lse,
        "zone": names(auction.zones.names)[auction.loads.zone],
        "election": auction.loads.election,
        "peak_with_losses_mw": auction.loads.peak_mw,
        "initial_prmr_mw": auction.loads.initial_prmr_mw,
        "final_prmr_mw": obligations.final_prmr_mw,
        "plan_mw": obligations.plan_mw,
        "shortfall_mw": obligations.shortfall_mw,
    }


def _opt_outs(outcome: Outcome, i: int) -> Columns:
    obligations = outcome.obligations[i]
    auction = outcome.inputs.auctions[i]
    loads = auction.loads
    chosen = np.flatnonzero(loads.opted_out | loads.refused)
    now = first_year(outcome.inputs.settings.planning_year) or np.nan
    first = np.array([first_year(year) or np.nan for year in loads.lock_in_first_year])
    columns = _obligations(outcome, i) | {
        "adder_pct": denoised(auction.adder_pct),
        "requirement_mw": obligations.final_prmr_mw,
        "plan_offered_mw": obligations.plan_offered_mw,
        "lcr_share_mw": obligations.lcr_share_mw,
        "local_plan_mw": obligations.local_plan_mw,
        "lock_in_years_left": np.where(loads.refused, np.nan, first + LOCK_IN_YEARS - 1 - now),
        "verdict": np.where(loads.refused, "refused", np.where(obligations.shortfall_mw > 0, "short", "met")),
    }
    reasons = [_reason(outcome.seasons[i], obligations, load) for load in chosen.tolist()]
    return {name: values[chosen] for name, values in columns.items()} | {"reason": reasons}


def _reason(season: ClearedSeason, obligations: Obligations, load: int) -> str:
    if season.solved.auction.loads.refused[load]:
        return "Its regulator refused the opt-out, so it is in the auction and its plan counts as a FRAP."
    local_mw = obligations.lcr_share_mw[load] - obligations.local_plan_mw[load]
    gaps = {
        "below its requirement": obligations.uncovered_mw[load],
        "below its share of the LCR inside the zone": local_mw,
    }
    found = [f"{mw(gap_mw)} {what}" for what, gap_mw in gaps.items() if gap_mw > 1e-6]
    return (
        f"Its cleared plan is {', and '.join(found)}."
        if found
        else "Its plan covers its requirement and its share of the LCR."
    )


def _settlement(outcome: Outcome, i: int) -> Columns:
    lines = outcome.ledgers[i]
    return {
        "party": [line.party for line in lines],
        "zone": [line.zone for line in lines],
        "item": [line.item for line in lines],
        "mw": [line.mw for line in lines],
        "price_usd_mw_day": [line.price for line in lines],
        "days": [outcome.inputs.auctions[i].days] * len(lines),
        "amount_usd": [line.cents / 100 for line in lines],
    }


def _party_totals(outcome: Outcome) -> Columns:
    cents: dict[str, dict[str, int]] = defaultdict(lambda: defaultdict(int))
    for ledger in outcome.ledgers:
        for line in ledger:
            cents[line.party][line.item] += line.cents
    parties = sorted(cents, key=natural_order)
    items = {f"{item}_usd": [cents[party][item] / 100 for party in parties] for item in items_of(outcome.inputs)}
    return {"party": parties, **items, "net_usd": [sum(cents[party].values()) / 100 for party in parties]}


def _bills(outcome: Outcome) -> Columns:
    bills = outcome.bills.values()
    return {
        "party": list(outcome.bills),
        "cost_usd": [bill.cost_usd for bill in bills],
        "revenue_usd": [bill.revenue_usd for bill in bills],
        "contracts_usd": [bill.contracts_usd for bill in bills],
        "bill_usd": [bill.bill_usd for bill in bills],
    }


def _positions(outcome: Outcome, i: int) -> Columns:
    going_in, after_clearing = outcome.positions[i]
    figures = {
        "offered_mw": going_in.own_mw,
        "cleared_mw": after_clearing.own_mw,
        "bought_mw": going_in.bought_mw,
        "initial_prmr_mw": going_in.required_mw,
        "final_prmr_mw": after_clearing.required_mw,
        "going_in_mw": going_in.net_mw,
        "after_clearing_mw": after_clearing.net_mw,
    }
    count = len(outcome.parties)
    return {"party": outcome.parties} | {name: denoised(party_mw[:count]) for name, party_mw in figures.items()}


def _contract_amounts(outcome: Outcome, i: int) -> Columns:
    contracts = outcome.contracts[i]
    acp = outcome.seasons[i].acp
    cents = contracts.cents(acp)
    return {
        "seller": contracts.seller,
        "buyer": contracts.buyer,
        "zone": names(outcome.inputs.auctions[i].zones.names)[contracts.zone],
        "mw": contracts.mw,
        "price_usd_mw_day": contracts.price,
        "acp": acp[contracts.zone],
        "days": [contracts.days] * len(contracts),
        "paid_usd": [paid / 100 for paid, _ in cents],
        "worth_usd": [worth / 100 for _, worth in cents],
        "buyer_cost_usd": [(paid - worth) / 100 for paid, worth in cents],
    }


def _cliffs(outcome: Outcome, i: int) -> Columns:
    solved = outcome.seasons[i].solved
    cliffs = cliffs_of(solved.auction, outcome.inputs.settings, solved.cleared_mw, solved.transfer_mw)
    return cliff_columns(list(cliffs))


_FOR_THE_YEAR: dict[str, Callable[[Outcome], Columns]] = {"party_totals": _party_totals, "bills": _bills}
_BY_SEASON: dict[str, Callable[[Outcome, int], Columns]] = {
    "zones": _zones,
    "subregions": _subregions,
    "transfers": _transfers,
    "awards": _awards,
    "obligations": _obligations,
    "opt_outs": _opt_outs,
    "settlement": _settlement,
    "positions": _positions,
    "contract_amounts": _contract_amounts,
    "cliffs": _cliffs,
}
