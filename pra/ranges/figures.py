"""A case's prices and dollars on every stack, and the tables of their ranges.

`ByStack` is a DataFrame with a column for each stack, and a row for each figure, season and subject. So figures can be
subtracted, averaged and picked out as in any DataFrame, and the ranges are read off last.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

import numpy as np
import pandas as pd

from pra.arrays import SOLVER_NOISE, Floats, snapped
from pra.auction.case.inputs import Inputs
from pra.auction.case.tolerances import HALF_A_CENT
from pra.auction.outcome.bills import BILL_TABLES, StateSales
from pra.auction.outcome.ranges import PARTY_FIGURES, Columns, Ranges, range_tables
from pra.auction.settlement.bill import net_bill
from pra.auction.settlement.contracts import Contracts
from pra.auction.settlement.obligations import assign_obligations
from pra.batch.settlement import ROWS, Bills, season_bills
from pra.ranges.likely import OWN, STACKS, Range
from pra.ranges.stacks import Stacks
from pra.tables.table import Table

ByStack: TypeAlias = pd.DataFrame
Name = tuple[str, str, str]
"""A figure, its season and its subject. The subject of a price is its zone."""
ACP = "acp"
CONTRACT_PRICE = "break_even_usd_mw_day"
_PRICES = [ACP, "mean_acp", "p5_acp", "p50_acp", "p95_acp", CONTRACT_PRICE]
_NOISE_SHARE = 1e-6
"""Stacks that give the same price can still move this share of a bill, by how they split a tie or round a line."""
_RATE_DECIMALS = 5
"""Of cents per kWh."""
_NAMES = ["figure", "season", "subject"]


def by_stack(figures: Mapping[Name, Floats]) -> ByStack:
    index = pd.MultiIndex.from_tuples(list(figures), names=_NAMES)
    return pd.DataFrame(np.array(list(figures.values())).reshape(-1, STACKS), index=index)


def case_figures(
    inputs: Inputs,
    parties: Sequence[str],
    seasons: Sequence[str] | None = None,
    customers: Table | None = None,
) -> ByStack:
    """Each price, total cost, bill and state's cost. The whole case is cleared, and only `seasons` are counted.

    Each of `parties` has its bill. `customers` stands in for the case's own table.
    """
    return stack_figures(Stacks(inputs), parties, seasons, customers)


def stack_figures(
    stacks: Stacks,
    parties: Sequence[str],
    seasons: Sequence[str] | None = None,
    customers: Table | None = None,
) -> ByStack:
    """As `case_figures`, for a case whose stacks are at hand."""
    figures: dict[Name, Floats] = {}
    inputs = stacks.inputs
    count = len(stacks.prices)
    lses = {lse for auction in inputs.auctions for lse in auction.loads.lse}
    everyone = [*parties, *sorted(lses.difference(parties))]
    is_lse = np.isin(everyone, list(lses))
    customers = inputs.tables["customers"] if customers is None else customers
    sales = StateSales(customers, np.array(everyone)[is_lse].tolist())
    by_state: dict[Name, Floats] = {}
    cents = np.zeros((len(Bills._fields), count, len(everyone)))
    costs_usd = []
    mean_acps = []
    days = []
    for cleared in stacks.cleared():
        awards = cleared.awards
        auction = cleared.awards.auction
        if seasons is not None and auction.season not in seasons:
            continue
        acp = stacks.by_stack(awards.acp)
        figures |= {(ACP, auction.season, zone): row for zone, row in zip(auction.zones.names, acp, strict=True)}
        obligations = assign_obligations(awards, ROWS)
        costs_usd.append(stacks.by_stack((obligations.zone_final_prmr_mw * awards.acp).sum(axis=-1) * auction.days))
        figures["total_cost_usd", auction.season, ""] = costs_usd[-1]
        mean_acps.append(np.average(acp, axis=0, weights=auction.initial_prmr_mw + (not auction.initial_prmr_mw.any())))
        figures["mean_acp", auction.season, ""] = mean_acps[-1]
        days.append(auction.days)
        bills = season_bills(awards, obligations, Contracts.of(inputs, auction, ROWS), inputs.settings, everyone)
        for total, part in zip(cents, bills, strict=True):
            total += part
        if sales.states:
            gross_usd = stacks.by_stack(bills.cost_cents / 100)[is_lse]
            net_usd = stacks.by_stack(net_bill(*bills) / 100)[is_lse]
            share_of_year = auction.days / inputs.settings.days_in_year
            by_state |= _states_by_stack(sales, gross_usd, net_usd, auction.season, share_of_year)
    figures["total_cost_usd", "", ""] = np.sum(costs_usd, axis=0)
    figures["mean_acp", "", ""] = np.average(mean_acps, axis=0, weights=days)
    cost_usd, revenue_usd, contracts_usd = (stacks.by_stack(part / 100) for part in cents)
    bill_usd = net_bill(cost=cost_usd, revenue=revenue_usd, contracts=contracts_usd)
    for place, party in enumerate(parties):
        figures["bill_usd", "", party] = bill_usd[place]
        if party in lses:
            figures["cost_usd", "", party] = cost_usd[place]
            figures["revenue_usd", "", party] = revenue_usd[place]
    figures["cost_usd", "", ""] = cost_usd[is_lse].sum(axis=0)
    figures["bill_usd", "", ""] = bill_usd[is_lse].sum(axis=0)
    figures |= _states_by_stack(sales, cost_usd[is_lse], bill_usd[is_lse], season="", share_of_year=1.0)
    return by_stack(figures | by_state)


def state_figures(tables: Mapping[str, pd.DataFrame]) -> dict[Name, float]:
    """Each cost and rate in the tables of `state_tables`."""
    figures: dict[Name, float] = {}
    for table in tables.values():
        for row in table.to_dict("records"):
            place = (row.pop("season", ""), row.pop("state"))
            row.pop("energy_mwh", None)
            figures |= {(str(name), *place): value for name, value in row.items() if not np.isnan(value)}
    return figures


def _states_by_stack(
    sales: StateSales, gross_usd: Floats, net_usd: Floats, season: str, share_of_year: float
) -> dict[Name, Floats]:
    """The costs are by LSE and stack."""
    gross_cents = sales.shared_cents(gross_usd, exactly=False)
    net_cents = sales.shared_cents(net_usd, exactly=False)
    reported = BILL_TABLES["state_season_bills" if season else "state_bills"].columns
    figures = sales.figures(gross_cents, net_cents, share_of_year)
    return {
        (name, season, state): figures[name][place]
        for place, state in enumerate(sales.states)
        for name in reported
        if name in figures and not np.isnan(figures[name][place, OWN])
    }


def held_to(figures: ByStack, reported: Mapping[Name, float]) -> ByStack:
    """Move each figure on every stack by as much as makes it, on the case's own offers, the one that is reported.

    That takes up the odd cent between a batch and a ledger, and the gap between a sample of draws and all of them.
    """
    own = figures[OWN].to_numpy()
    shown = np.array([reported.get(name, value) for name, value in zip(figures.index, own, strict=True)])
    moved = (figures.to_numpy() - own[:, None]) + shown[:, None]
    is_price = figures.index.get_level_values("figure").isin(_PRICES)
    moved[is_price] = moved[is_price].clip(min=0.0)
    return pd.DataFrame(moved, index=figures.index)


def mean_of(samples: Sequence[ByStack], weights: Iterable[float]) -> ByStack:
    """Over some scenarios. A price counts only in those that have its zone, and dollars that one lacks are $0 there."""
    together = pd.concat(samples)
    weight = pd.Series(np.repeat(list(weights), [len(sample) for sample in samples]), index=together.index)
    total = together.mul(weight, axis=0).groupby(level=_NAMES, sort=False).sum(min_count=1)
    present = weight.groupby(level=_NAMES, sort=False).sum()
    return total.div(present.where(total.index.get_level_values("figure") == ACP, present.max()), axis=0)


def ranges_of(answers: Mapping[tuple[str, ...], ByStack], labels: Columns, base: ByStack | None = None) -> Ranges:
    """`answers` are under their `labels`. With a `base`, each also has the range of its change from that."""
    if not answers:
        return Ranges()
    parts = []
    for named, figures in answers.items():
        columns = {**dict(zip(labels, named, strict=True)), **dict(figures.index.to_frame(index=False).items())}
        kinds = figures.index.get_level_values("figure")
        columns |= _range_columns("", figures.to_numpy(), kinds)
        if base is not None:
            before = base.reindex(figures.index).to_numpy(copy=True)
            before[np.isnan(before[:, OWN]) & figures.index.get_level_values("figure").isin(PARTY_FIGURES)] = 0.0
            columns |= _range_columns("change_", figures.to_numpy() - before, kinds)
        parts.append(pd.DataFrame(columns))
    rows = pd.concat(parts, ignore_index=True)
    prices = rows[rows["figure"] == ACP].rename(columns=lambda name: name.replace("value", "acp"))
    dollars = rows[rows["figure"] != ACP].rename(columns=lambda name: name.replace("value", "usd"))
    tables = {"price_ranges": prices.rename(columns={"subject": "zone"}), "dollar_ranges": dollars}
    declared = range_tables(labels, beside="" if base is None else "the base")
    return Ranges({name: table[list(declared[name].columns)].reset_index(drop=True) for name, table in tables.items()})


def _range_columns(prefix: str, figures: Floats, kinds: pd.Index) -> dict[str, Floats]:
    """To the cent, but a price or a rate keeps its digits, and so does any end of its range that equals it."""
    is_rate = np.asarray(kinds.isin(["gross_cents_kwh", "net_cents_kwh"]))
    keeps_digits = is_rate | np.asarray(kinds == ACP)
    found = Range.of(figures)
    value = np.where(keeps_digits, snapped(found.value, SOLVER_NOISE), found.value.round(2)) + 0.0
    noise = np.maximum(np.where(is_rate, 10.0**-_RATE_DECIMALS / 2, HALF_A_CENT), _NOISE_SHARE * np.abs(value))
    columns = {f"{prefix}value": value}
    for name, end in (("low", found.low), ("high", found.high), ("flat", found.flat), ("steep", found.steep)):
        rounded = np.where(is_rate, end.round(_RATE_DECIMALS), end.round(2)) + 0.0
        columns[f"{name}_{prefix}value"] = np.where(np.abs(end - found.value) < noise, value, rounded)
    return columns
