"""A party's position with its contracts, and the price at which a contract breaks even with the auction."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from pra.arrays import SOLVER_NOISE, Floats, positions, snapped
from pra.auction.case.inputs import Inputs
from pra.auction.settlement.contracts import Contracts
from pra.auction.settlement.positions import Accounts, after_clearing, position_mw
from pra.batch.settlement import settle_year
from pra.planning.decisions.evaluation import Cases, Evaluator
from pra.planning.decisions.risk import Risk
from pra.planning.scenarios.statistics import cents
from pra.ranges.figures import ACP, CONTRACT_PRICE, Name
from pra.tables.results import MW, PRICE, TEXT, USD, ResultTable, frames_of

WHOLE_YEAR = "whole year"
AS_IT_STANDS = "as the case stands"
TABLES = {
    "position": ResultTable(
        "The party's position after clearing as the case stands, with its contracts. Over scenarios, the mean.",
        {
            "season": (TEXT, "The season."),
            "cleared_mw": (MW, "Its cleared offers, and the cleared MW in its plan."),
            "final_prmr_mw": (MW, "Its load's obligation."),
            "bought_mw": (MW, "What it has bought under contracts, less what it has sold."),
            "net_mw": (MW, "Cleared and bought MW, less the obligation. Below zero, a higher price costs it money."),
        },
    ),
    "contract_prices": ResultTable(
        "The price at which a contract costs the same as the auction, in each of the party's zones as the case stands.",
        {
            "zone": (TEXT, "The zone of the contract's capacity."),
            "season": (TEXT, f"A season, or {WHOLE_YEAR} for the same MW in every season."),
            CONTRACT_PRICE: (PRICE, "The ACP, as a mean over days and scenarios. Below it, a buyer gains."),
            "p5_usd_mw_day": (PRICE, "Its 5th percentile over the scenarios."),
            "p95_usd_mw_day": (PRICE, "Its 95th percentile."),
            "break_even_usd_mw": (USD, "The break-even price of one MW for all those days."),
        },
    ),
    "contract_values": ResultTable(
        "Each of the party's contracts in each season, beside the auction as the case stands.",
        {
            "seller": (TEXT, "Who sells."),
            "buyer": (TEXT, "Who buys."),
            "zone": (TEXT, "The zone of the capacity."),
            "season": (TEXT, "The season."),
            "mw": (MW, "The MW sold."),
            "price_usd_mw_day": (PRICE, "The contract's price."),
            CONTRACT_PRICE: (PRICE, "The zone's ACP. Over scenarios, the mean."),
            "gain_usd": (USD, "What the party gains on trading those MW in the auction."),
        },
    ),
}
_POSITION_FIGURES = 3


def _as_it_stands(cases: Cases, number: int, job: tuple[Sequence[str], list[str]], _: Sequence[None]) -> Floats:
    """By season: its cleared MW, its obligation and its contracted MW, and then the ACP of each zone."""
    owners, zones = job
    inputs = cases.inputs(number)
    rows = []
    for settled in settle_year(inputs.auctions, inputs.settings):
        awards = settled.awards
        contracts = Contracts.of(inputs, awards.auction)
        accounts = Accounts(awards.auction, contracts, owners)
        position = after_clearing(awards, settled.obligations, contracts, accounts)
        own_mw, bought_mw, required_mw = (by_name[: len(owners)].sum() for by_name in position)
        acp = np.append(awards.acp, np.nan)[positions(zones, awards.auction.zones.names)]
        rows.append([own_mw, required_mw, bought_mw, *acp])
    return np.array([rows])


def contract_tables(
    evaluator: Evaluator, inputs: Inputs, party: str, other_names: Sequence[str] = ()
) -> dict[str, pd.DataFrame]:
    owners = [party, *other_names]
    seasons = [auction.season for auction in inputs.auctions]
    zones = _zones_of(inputs, owners)
    figures = evaluator.run(_as_it_stands, (owners, zones), [None], len(seasons))[:, 0]
    risk = evaluator.risk
    acp = figures[..., _POSITION_FIGURES:]
    cleared_mw, final_mw, bought_mw = risk.mean(figures[..., :_POSITION_FIGURES]).T
    net_mw = position_mw(cleared_mw, bought_mw, final_mw)
    position = np.array([cleared_mw, final_mw, bought_mw, net_mw]).round(6) + 0.0
    return frames_of(
        TABLES,
        position=zip(seasons, *position, strict=True),
        contract_prices=[row for i, zone in enumerate(zones) for row in _prices(inputs, risk, zone, acp[..., i])],
        contract_values=_values(inputs, owners, zones, snapped(risk.mean(acp), SOLVER_NOISE)),
    )


def with_contract_figures(inputs: Inputs, owners: Sequence[str], figures: Mapping[Name, float]) -> dict[Name, float]:
    """Add what the prices among some figures give: a contract's break-even for the period, and the owners' gain."""
    zones = _zones_of(inputs, owners)
    acp = np.array([[figures.get((ACP, one.season, zone), np.nan) for zone in zones] for one in inputs.auctions])
    mean_acp = np.average(acp, axis=0, weights=[auction.days for auction in inputs.auctions])
    added = {
        (CONTRACT_PRICE, "", zone): price
        for zone, price in zip(zones, mean_acp.tolist(), strict=True)
        if not np.isnan(price)
    }
    if gains_usd := [gain_usd for *_, gain_usd in _values(inputs, owners, zones, acp)]:
        added["gain_usd", "", owners[0]] = float(np.array(gains_usd).sum())
    return {**figures, **added}


def reported_prices(contract_prices: pd.DataFrame) -> dict[Name, float]:
    """The ACPs in that table."""
    rows = contract_prices[contract_prices["season"] != WHOLE_YEAR]
    return {(ACP, row["season"], row["zone"]): row[CONTRACT_PRICE] for row in rows.to_dict("records")}


def _zones_of(inputs: Inputs, owners: Sequence[str]) -> list[str]:
    """Where it has load, and then where it has offers or contracts."""
    with_load: list[str] = []
    others: list[str] = []
    for auction in inputs.auctions:
        loads = auction.loads
        offers = auction.offers
        contracts = Contracts.of(inputs, auction)
        with_load += [auction.zones.names[zone] for zone in loads.zone[loads.lse == owners[0]]]
        zones = {*offers.zone[positions(offers.participant, owners) >= 0]}
        zones.update(*(contracts.zone[contracts.side(owner) != 0] for owner in owners))
        others += [auction.zones.names[zone] for zone in sorted(zones)]
    return list(dict.fromkeys(with_load + others))


def _prices(inputs: Inputs, risk: Risk, zone: str, acp: Floats) -> Iterator[tuple[object, ...]]:
    """`acp` is by scenario and season."""
    days = np.array([auction.days for auction in inputs.auctions])
    periods = [(auction.season, acp[:, i], auction.days) for i, auction in enumerate(inputs.auctions)]
    for name, prices, length in [*periods, (WHOLE_YEAR, acp @ days / days.sum(), days.sum())]:
        if not np.isnan(mean := risk.mean(prices)):
            yield zone, name, *snapped(np.array([mean, *risk.likely_range(prices)]), SOLVER_NOISE), cents(mean * length)


def _values(inputs: Inputs, owners: Sequence[str], zones: list[str], acp: Floats) -> Iterator[tuple[object, ...]]:
    for auction, prices in zip(inputs.auctions, acp, strict=True):
        contracts = Contracts.of(inputs, auction)
        side = np.sum([contracts.side(owner) for owner in owners], axis=0)
        for i in np.flatnonzero(side):
            zone = auction.zones.names[contracts.zone[i]]
            mw = contracts.mw[i]
            price = contracts.price[i]
            worth = prices[zones.index(zone)]
            gain = cents(side[i] * mw * (worth - price) * auction.days)
            yield contracts.seller[i], contracts.buyer[i], zone, auction.season, mw, price, worth, gain
