"""Clear every scenario, in batches, and keep a row of figures for each."""

import hashlib
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np

from pra.arrays import Floats
from pra.auction.case.inputs import Inputs
from pra.auction.case.tolerances import SOME_MW
from pra.auction.settlement.awards import Awards
from pra.auction.settlement.bill import net_bill
from pra.auction.settlement.contracts import Contracts
from pra.auction.settlement.obligations import Obligations, assign_obligations
from pra.auction.settlement.positions import Accounts, Position, Positions, both_positions
from pra.batch.auctions import AuctionBatch
from pra.batch.clearing import clear_batch
from pra.batch.settlement import ROWS, Bills, season_bills
from pra.errors import InputError, SolverError
from pra.parallel import Pool, Progress
from pra.planning.scenarios.batching.batches import Batcher
from pra.planning.scenarios.checkpoint import Batch, Checkpoint
from pra.planning.scenarios.scenarios import Row, Scenarios
from pra.planning.scenarios.statistics import cents
from pra.planning.scenarios.what_if import WhatIf
from pra.tables.spelling import natural_order, quoted, suggestion
from pra.version import __version__

ZONE_FIGURES = ("acp", "cleared_mw", "final_prmr_mw", "short", "separated")
_PARTY_COLUMNS = ("participant", "lse", "seller", "buyer")
_MOST_PARTY_ROWS = 5_000_000
_MOST_IN_A_TASK = 400
_LEAST_IN_A_BATCH = 100
_FAMILIES_SAMPLED = 50


@dataclass(frozen=True)
class Figures:
    """Rows of figures, taken apart. Each array has a row for each scenario."""

    zones: Mapping[str, Floats]
    """Each of ZONE_FIGURES, by season and zone."""
    revenue_usd: Floats
    cost_usd: Floats
    contracts_usd: Floats
    positions: Sequence[Positions] = ()
    """By season, if they were asked for. All other parties come last, together."""

    @cached_property
    def bill_usd(self) -> Floats:
        return cents(net_bill(self.cost_usd, self.revenue_usd, self.contracts_usd))


class Sweep:
    """A row of figures has ZONE_FIGURES for each season and zone, then each party's revenue, then its cost.

    Where there are contracts, what they cost each party comes next. Positions come last, if they are asked for.
    """

    def __init__(
        self, inputs: Inputs, scenarios: Scenarios, parties: Sequence[str] = (), positions: bool = False
    ) -> None:
        self._case = inputs
        self.what_if = WhatIf(inputs, scenarios)
        self.batcher = Batcher(self.what_if)
        self.warnings = list[str]()
        self.places = [(auction.season, zone) for auction in inputs.auctions for zone in auction.zones.names]
        self.parties = self._choose_parties(inputs, parties)
        changed = {row.change.table for family in scenarios.families for row in family.rows}
        self.has_contracts = len(inputs.tables["contracts"]) > 0 or "contracts" in changed
        self.has_positions = positions

    def _choose_parties(self, inputs: Inputs, asked: Sequence[str]) -> list[str]:
        size = party_sizes(inputs, (row for family in self.what_if.scenarios.families for row in family.rows))
        refuse_strangers(asked, size)
        most = max(1, _MOST_PARTY_ROWS // len(self.what_if.scenarios))
        if not asked and len(size) > most:
            self.warnings.append(
                f"Only the {most:,} largest of {len(size):,} parties are reported. Name others with --party."
            )
        return sorted(set(asked) or [name for name, _ in size.most_common(most)], key=natural_order)

    @cached_property
    def is_batched(self) -> bool:
        """Whether nearly all its scenarios go into batches, which makes each of them far less work."""
        if self.what_if.base.settings.link_seasons:
            return False
        families = self.what_if.scenarios.families
        sample = families[:: max(1, len(families) // _FAMILIES_SAMPLED)]
        alone = sum(family.size for family in sample if not self.batcher.takes(family))
        return 10 * alone <= sum(family.size for family in sample)

    @property
    def width(self) -> int:
        position_figures = len(self.what_if.base.auctions) * len(Positions._fields) * len(Position._fields)
        return self._positions_start + (position_figures * (len(self.parties) + 1) if self.has_positions else 0)

    @property
    def _positions_start(self) -> int:
        return len(ZONE_FIGURES) * len(self.places) + (2 + self.has_contracts) * len(self.parties)

    def split(self, rows: Floats) -> Figures:
        places = len(self.places)
        parties = len(self.parties)
        zones = {name: rows[:, i * places : (i + 1) * places] for i, name in enumerate(ZONE_FIGURES)}
        first = len(ZONE_FIGURES) * places
        revenue, cost, contracts = (rows[:, first + i * parties : first + (i + 1) * parties] for i in range(3))
        if not self.has_contracts:
            contracts = np.broadcast_to(0.0, cost.shape)
        return Figures(zones, revenue, cost, contracts, self._positions(rows) if self.has_positions else ())

    def _positions(self, rows: Floats) -> list[Positions]:
        shape = len(rows), len(self.what_if.base.auctions), len(Positions._fields), len(Position._fields), -1
        seasons = np.moveaxis(rows[:, self._positions_start :].reshape(shape), 0, -2)
        return [Positions(Position(*going_in), Position(*after)) for going_in, after in seasons]

    def figures(self, inputs: Inputs, count: int = 1) -> Floats:
        """A row for one scenario, or for each of a batch."""
        zones = []
        bill_cents = np.zeros((len(Bills._fields), count, len(self.parties)))
        positions_mw: list[Floats] = []
        further: list[Floats] = []
        for season in clear_batch([AuctionBatch.of(auction) for auction in inputs.auctions], inputs.settings, count):
            awards = season.awards
            auction = awards.auction
            obligations = assign_obligations(awards, ROWS)
            below_prmr = (awards.final_prmr_mw < auction.subregion_sought_mw - SOME_MW).astype(np.float64)
            short = season.short | (auction.zones.weighted(below_prmr) > 0)
            zones.append([awards.acp, awards.cleared_mw, obligations.zone_final_prmr_mw, short, season.separated])
            contracts = Contracts.of(inputs, auction, ROWS)
            bills = season_bills(awards, obligations, contracts, inputs.settings, self.parties)
            bill_cents += np.broadcast_arrays(bills.revenue_cents, bills.cost_cents, bills.contracts_cents)
            if self.has_positions:
                accounts = Accounts(auction, contracts, self.parties)
                for position in both_positions(awards, obligations, contracts, accounts, ROWS):
                    positions_mw += [np.broadcast_to(mw, (count, accounts.count)) for mw in position]
            for figure in self.further_figures(awards, obligations, contracts, bills):
                further.append(np.broadcast_to(figure, (count, figure.shape[-1])))
        bill_usd = bill_cents[: 2 + self.has_contracts] / 100
        return np.concatenate([*chain(*zip(*zones, strict=True)), *bill_usd, *positions_mw, *further], axis=1)

    def further_figures(
        self, awards: Awards, obligations: Obligations, contracts: Contracts, bills: Bills
    ) -> list[Floats]:
        """What a kind of sweep keeps of each season at the end of a row. It adds them to its `width`."""
        return []

    @cached_property
    def base(self) -> Figures:
        """The case itself, in one row."""
        return self.split(self.figures(self.what_if.base))

    @property
    def digest(self) -> str:
        scenarios = self.what_if.scenarios
        parts = __version__, self._case.digest, self.places, self.parties, scenarios.seed, scenarios.families
        return hashlib.sha256(repr(parts).encode()).hexdigest()


def party_sizes(inputs: Inputs, rows: Iterable[Row]) -> Counter[str]:
    """Each party's MW of offers and load. A party that only a contract or one of these rows names has 0."""
    size = Counter[str]()
    for auction in inputs.auctions:
        for names, mw in (
            (auction.offers.participant, auction.offers.mw),
            (auction.loads.lse, auction.loads.initial_prmr_mw),
        ):
            for name, some in zip(names, mw.tolist(), strict=True):
                size[name] += some
        size.update(dict.fromkeys(Contracts.of(inputs, auction).parties, 0))
    for row in rows:
        size.update(dict.fromkeys(filter(None, _newcomers(row)), 0))
    return size


def _newcomers(row: Row) -> Iterator[str]:
    """The parties that a row may bring into the case. Some are blank."""
    if row.change.operation == "new":
        named = dict(row.change.filters)
        yield named.get("participant") or named.get("resource", "")
        yield from (named.get(column, "") for column in _PARTY_COLUMNS)
    if row.change.column in ("resource", *_PARTY_COLUMNS):
        yield from map(str, row.values)


def refuse_strangers(asked: Iterable[str], parties: Collection[str]) -> None:
    for name in asked:
        if name not in parties:
            raise InputError(f"{quoted(name)} is not an LSE or a participant. {suggestion(name, parties)}")


def tasks(sweep: Sweep) -> list[range]:
    """The scenarios that a worker takes at a time. They depend on the sweep alone, so any workers can resume it."""
    count = len(sweep.what_if.scenarios)
    size = max(count // 10, _LEAST_IN_A_BATCH) if sweep.is_batched else max(count // 50, 1)
    size = min(size, _MOST_IN_A_TASK)
    return [range(first, min(first + size, count)) for first in range(0, count, size)]


def clear_task(sweep: Sweep, numbers: range) -> Batch:
    figures = np.full((len(numbers), sweep.width), np.nan)
    failures = []
    for batched, year in sweep.batcher.batches(numbers):
        with suppress(SolverError):  # which is then reported for the scenario that raised it
            if year:
                figures[np.subtract(batched, numbers[0])] = sweep.figures(year, len(batched))
                continue
        for number in batched:
            try:
                figures[number - numbers[0]] = sweep.figures(sweep.what_if.swept_inputs(number))[0]
            except (InputError, SolverError) as error:
                failures.append((number, _first_problem(error)))
    return Batch(numbers[0], figures, failures)


def _first_problem(error: Exception) -> str:
    first, *more = str(error).splitlines()
    return f"{first} ({len(more)} more problems)" if more else first


@dataclass(frozen=True)
class Swept:
    figures: Floats
    failures: list[tuple[int, str]]
    resumed: int


def run_sweep(sweep: Sweep, pool: Pool, checkpoint: Checkpoint | None, progress: Progress | None) -> Swept:
    count = len(sweep.what_if.scenarios)
    waiting = {numbers[0]: numbers for numbers in tasks(sweep)}
    figures = np.empty((count, sweep.width))
    failures: list[tuple[int, str]] = []
    done = 0

    def keep(batch: Batch) -> None:
        nonlocal done
        if len(waiting.get(batch.first, ())) == len(batch.figures):
            del waiting[batch.first]
            figures[batch.first : batch.first + len(batch.figures)] = batch.figures
            failures.extend(batch.failures)
            done += len(batch.figures)

    for batch in checkpoint.resume(sweep.digest) if checkpoint else ():
        keep(batch)
    resumed = done
    for _, batch in pool.run(clear_task, sweep, list(waiting.values())):
        if checkpoint:
            checkpoint.add(batch)
        keep(batch)
        if progress:
            progress(done, count)
    return Swept(figures, sorted(failures), resumed)
