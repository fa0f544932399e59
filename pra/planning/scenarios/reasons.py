"""What stands behind each named what-if: how near it is to a cliff, the items that move, new units and positions."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby

import numpy as np
import pandas as pd

from pra.arrays import AnyArray, Floats, denoised, names
from pra.auction.case.inputs import Inputs
from pra.auction.clearing.year import solve_checked
from pra.auction.outcome.bills import BILL_TABLES, state_season_bills
from pra.auction.outcome.cliffs import CLIFFS, cliff_columns, cliffs_of
from pra.auction.outcome.columns import POSITION_COLUMNS
from pra.auction.settlement.bill import net_bill
from pra.auction.settlement.contracts import Contracts
from pra.auction.settlement.obligations import assign_obligations
from pra.auction.settlement.positions import Accounts, both_positions
from pra.batch.auctions import AuctionBatch
from pra.batch.clearing import ClearedBatch, clear_batch
from pra.batch.settlement import CONTRACTS, ROWS, cents_by_item, season_bills
from pra.planning.scenarios.changes import accredited_shares
from pra.planning.scenarios.comparison import case_with_its_lses
from pra.planning.scenarios.sweep import Sweep
from pra.planning.scenarios.what_if import Step, changed_tables
from pra.tables.results import MW, PERCENT, TEXT, USD, ResultTable, frames_of

_FEW_PARTIES = 50
_SCENARIO = {"scenario": (TEXT, "A named scenario, or a point of a grid.")}
TABLES = {
    "cliffs": ResultTable(
        "How near each what-if stands to a cliff: the MW left before a limit binds, or a place falls short.",
        {
            **_SCENARIO,
            **CLIFFS.columns,
            "base_left_mw": (MW, "The MW left in the base case. Blank if it has no such limit."),
        },
    ),
    "item_changes": ResultTable(
        "The ledger items that make each change in a bill, with each party's largest first. They add up to it.",
        {
            **_SCENARIO,
            "party": (TEXT, "An LSE, a participant or a party to a contract."),
            "item": (TEXT, f"An item of the ledger, or {CONTRACTS}."),
            "base_usd": (USD, "Its total in the base case. It is positive when the party pays."),
            "amount_usd": (USD, "Its total in the scenario."),
            "change_usd": (USD, "The scenario's less the base case's."),
        },
    ),
    "accredited_changes": ResultTable(
        "Each change that was given in nameplate MW, and the MW that it was accredited. The shares are assumed.",
        {
            **_SCENARIO,
            "resource": (TEXT, "The resource. Blank if the row names none."),
            "technology": (TEXT, "As it was typed."),
            "season": (TEXT, "The season."),
            "nameplate_mw": (MW, "The row's value."),
            "accredited_pct": (PERCENT, "The share that counts, for its class, season and planning year."),
            "accredited_mw": (MW, "What went into the offers."),
        },
    ),
    "positions": ResultTable(
        f"Both positions in each what-if. Of over {_FEW_PARTIES} parties, it has those with load or a contract.",
        {
            **_SCENARIO,
            "season": (TEXT, "The season."),
            "party": (TEXT, "An LSE, a participant or a party to a contract."),
            **POSITION_COLUMNS,
            "base_going_in_mw": (MW, "Its position going in, in the base case."),
            "base_after_clearing_mw": (MW, "Its position after clearing, in the base case."),
        },
    ),
    "state_season_bills": ResultTable(
        "With a customers table: each what-if's costs by state, for each season alone.",
        {
            **_SCENARIO,
            **BILL_TABLES["state_season_bills"].columns,
            "gross_household_change_usd_month": (USD, "gross_household_usd_month less the base case's."),
            "net_household_change_usd_month": (USD, "net_household_usd_month less the base case's."),
        },
    ),
}


@dataclass
class _Found:
    """For some scenarios, each of which has a place in their list."""

    count: int
    cliffs: list[dict[str, AnyArray]] = field(default_factory=list)
    cents: dict[str, Floats] = field(default_factory=dict)
    """For each item: by scenario and party."""
    positions_mw: dict[str, Floats] = field(default_factory=dict)
    """For each season: by scenario and party, the two positions."""
    lse_usd: dict[str, Floats] = field(default_factory=dict)
    """For each season, if the case has customers: by scenario and party, the gross and the net cost."""
    staked: set[str] = field(default_factory=set)
    """The parties that have load or a contract."""

    def add(self, year: Inputs, places: list[int], parties: Sequence[str]) -> None:
        batches = [AuctionBatch.of(auction) for auction in year.auctions]
        for batch, season in zip(batches, clear_batch(batches, year.settings, len(places)), strict=True):
            awards = season.awards
            cliffs = cliffs_of(batch, year.settings, awards.cleared_mw, _transfer_mw(year, batch, season))
            columns = cliff_columns(list(cliffs), len(places))
            columns["row"] = np.array(places)[columns["row"]]
            self.cliffs.append(columns | {"season": names([batch.season]).repeat(len(columns["row"]))})
            obligations = assign_obligations(awards, ROWS)
            contracts = Contracts.of(year, batch, ROWS)
            for item, cents in cents_by_item(awards, obligations, contracts, year.settings, parties).items():
                self.cents.setdefault(item, np.zeros((self.count, len(parties))))[places] += cents
            if len(year.tables["customers"]):
                bills = season_bills(awards, obligations, contracts, year.settings, parties)
                lse_usd = self.lse_usd.setdefault(batch.season, np.zeros((self.count, len(parties), 2)))
                lse_usd[places, :, 0] = bills.cost_cents / 100
                lse_usd[places, :, 1] = net_bill(*bills) / 100
            both = both_positions(awards, obligations, contracts, Accounts(batch, contracts, parties), ROWS)
            positions_mw = self.positions_mw.setdefault(batch.season, np.zeros((self.count, len(parties), len(both))))
            for kind, position in enumerate(both):
                positions_mw[places, :, kind] = denoised(position.net_mw[..., : len(parties)])
            self.staked.update(batch.loads.lse, contracts.parties)

    def cliff_column(self, name: str) -> AnyArray:
        return np.concatenate([columns[name] for columns in self.cliffs])

    def cliff_keys(self) -> Iterator[tuple[str, ...]]:
        return zip(*(self.cliff_column(name).tolist() for name in ("season", "place", "cliff")), strict=True)


class Reasons(Mapping[str, pd.DataFrame]):
    """The tables, which are worked out when one of them is first used."""

    def __init__(self, sweep: Sweep, numbers: Sequence[int]) -> None:
        self._sweep = sweep
        self._numbers = numbers

    @cached_property
    def _tables(self) -> dict[str, pd.DataFrame]:
        return _reason_tables(self._sweep, self._numbers)

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in TABLES:
            raise KeyError(name)
        return self._tables[name]

    def __iter__(self) -> Iterator[str]:
        return iter(TABLES)

    def __len__(self) -> int:
        return len(TABLES)


def _reason_tables(sweep: Sweep, numbers: Sequence[int]) -> dict[str, pd.DataFrame]:
    """`numbers` are scenarios that the sweep has cleared. It keeps too little of each, so they are cleared again."""
    if not numbers:
        return frames_of(TABLES, **dict.fromkeys(TABLES, ()))
    base = _Found(count=1)
    base.add(sweep.what_if.base, [0], sweep.parties)
    found = _Found(count=len(numbers))
    place_of = {number: place for place, number in enumerate(numbers)}
    for year, batched in _years(sweep, numbers):
        found.add(year, [place_of[number] for number in batched], sweep.parties)
    scenarios = names([sweep.what_if.scenarios.name(number) for number in numbers])
    return {
        "cliffs": _cliffs(found, base, scenarios),
        "item_changes": _item_changes(found, base, scenarios, sweep.parties),
        **frames_of(TABLES, accredited_changes=_accredited_changes(sweep, numbers)),
        "positions": _positions(found, base, scenarios, sweep),
        **frames_of(TABLES, state_season_bills=_state_seasons(found, base, numbers, sweep)),
    }


def _years(sweep: Sweep, numbers: Sequence[int]) -> Iterator[tuple[Inputs, list[int]]]:
    """Batches of these scenarios, or their own cases."""
    for _, pairs in groupby(enumerate(sorted(numbers)), key=lambda pair: pair[1] - pair[0]):
        run = [number for _, number in pairs]
        for batched, year in sweep.batcher.batches(range(run[0], run[-1] + 1)):
            if year:
                yield year, batched
            else:
                yield from ((sweep.what_if.inputs(number), [number]) for number in batched)


def _transfer_mw(year: Inputs, batch: AuctionBatch, season: ClearedBatch) -> Floats:
    """Only the optimization finds the route round a ring."""
    transfer_mw = season.transfer_mw.copy()
    for row in np.flatnonzero(np.isnan(transfer_mw).any(axis=1)).tolist():
        transfer_mw[row] = solve_checked(batch.alone(row), year.settings).transfer_mw
    return transfer_mw


def _cliffs(found: _Found, base: _Found, scenarios: AnyArray) -> pd.DataFrame:
    base_left_mw = dict(zip(base.cliff_keys(), base.cliff_column("left_mw").tolist(), strict=True))
    columns = {
        "scenario": scenarios[found.cliff_column("row")],
        **{name: found.cliff_column(name) for name in CLIFFS.columns},
        "base_left_mw": np.array([base_left_mw.get(key, np.nan) for key in found.cliff_keys()]),
    }
    order = found.cliff_column("row").argsort(kind="stable")
    return pd.DataFrame({name: values[order] for name, values in columns.items()})


def _item_changes(found: _Found, base: _Found, scenarios: AnyArray, parties: Sequence[str]) -> pd.DataFrame:
    items = list(dict.fromkeys([*base.cents, *found.cents]))
    shape = len(scenarios), len(parties)
    base_cents = np.stack([np.broadcast_to(base.cents.get(item, 0.0), shape) for item in items], axis=-1)
    cents = np.stack([np.broadcast_to(found.cents.get(item, 0.0), shape) for item in items], axis=-1)
    change_cents = cents - base_cents
    largest_first = np.argsort(-np.abs(change_cents), axis=-1, kind="stable")
    scenario, party, rank = np.nonzero(np.take_along_axis(change_cents, largest_first, axis=-1))
    item = largest_first[scenario, party, rank]
    return pd.DataFrame(
        {
            "scenario": scenarios[scenario],
            "party": names(parties)[party],
            "item": names(items)[item],
            "base_usd": base_cents[scenario, party, item] / 100,
            "amount_usd": cents[scenario, party, item] / 100,
            "change_usd": change_cents[scenario, party, item] / 100,
        }
    )


def _positions(found: _Found, base: _Found, scenarios: AnyArray, sweep: Sweep) -> pd.DataFrame:
    shown = set(sweep.parties) if len(sweep.parties) <= _FEW_PARTIES else found.staked | base.staked
    places = np.flatnonzero([party in shown for party in sweep.parties])
    seasons = list(base.positions_mw)
    scenario, season, nth_party = np.indices((len(scenarios), len(seasons), len(places))).reshape(3, -1)
    party = places[nth_party]
    mw = np.array([found.positions_mw[name] for name in seasons])[season, scenario, party]
    base_mw = np.array([base.positions_mw[name] for name in seasons])[season, 0, party]
    columns = [scenarios[scenario], names(seasons)[season], names(sweep.parties)[party], *mw.T, *base_mw.T]
    return pd.DataFrame(dict(zip(TABLES["positions"].columns, columns, strict=True)))


def _state_seasons(found: _Found, base: _Found, numbers: Sequence[int], sweep: Sweep) -> Iterator[list[object]]:
    if not found.lse_usd:
        return
    months = ["gross_household_usd_month", "net_household_usd_month"]
    before = _states_of(sweep.what_if.base, base, 0, sweep.parties).set_index(["season", "state"])[months]
    for place, number in enumerate(numbers):
        states = _states_of(case_with_its_lses(sweep, number), found, place, sweep.parties)
        after = states.set_index(["season", "state"])[months]
        changes_usd = (after - before.reindex(after.index)).round(2) + 0.0
        for row, change_usd in zip(states.to_numpy().tolist(), changes_usd.to_numpy().tolist(), strict=True):
            yield [sweep.what_if.scenarios.name(number), *row, *change_usd]


def _states_of(case: Inputs, found: _Found, place: int, parties: Sequence[str]) -> pd.DataFrame:
    is_lse = np.isin(parties, [lse for auction in case.auctions for lse in auction.loads.lse])
    costs = {}
    for season, usd in found.lse_usd.items():
        by_party = pd.DataFrame(usd[place], columns=["gross_cost_usd", "net_cost_usd"]).assign(lse=list(parties))
        costs[season] = by_party[is_lse]
    return state_season_bills(case, case.tables["customers"], costs)


def _accredited_changes(sweep: Sweep, numbers: Sequence[int]) -> Iterator[tuple[str | float, ...]]:
    scenarios = sweep.what_if.scenarios
    for number in numbers:
        family, member = scenarios.locate(number)
        for place, row in enumerate(family.rows):
            technology = row.change.technology
            if not technology:
                continue
            filters = dict(row.change.filters)
            steps = list(map(Step, family.rows, family.grid_point(member)))
            nameplate_mw = float(steps[place].value)
            tables = changed_tables(sweep.what_if.base, steps[:place])  # an earlier row may set the planning year
            for season, share in accredited_shares(tables, technology).items():
                if filters.get("season", season) == season:
                    unit = scenarios.name(number), filters.get("resource", ""), technology
                    yield *unit, season, nameplate_mw, round(100 * share, 9), round(nameplate_mw * share, 9)
