"""Clear every scenario, in batches, and keep a row of figures for each."""

import hashlib
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np

from pra.arrays import Floats, Ints, Names, positions, sum_by
from pra.auction.case.inputs import Inputs
from pra.auction.case.tolerances import SOME_MW
from pra.auction.settlement.contracts import Contracts
from pra.batch.auctions import AuctionBatch
from pra.batch.clearing import clear_batch
from pra.batch.settlement import Settled
from pra.errors import InputError, SolverError
from pra.parallel import Pool, Progress
from pra.planning.scenarios.checkpoint import Batch, Checkpoint
from pra.planning.scenarios.scenarios import Row, Scenarios
from pra.planning.scenarios.statistics import cents
from pra.planning.scenarios.what_if import WhatIf
from pra.tables.spelling import natural_order, quoted, suggestion
from pra.version import __version__

ZONE_FIGURES = ("acp", "cleared_mw", "final_prmr_mw", "short", "separated")
_PARTY_COLUMNS = ("participant", "lse", "seller", "buyer")
_MOST_PARTY_ROWS = 5_000_000
_LARGEST_BATCH, _LEAST_STACKED = 400, 100


@dataclass(frozen=True)
class Figures:
    """Rows of figures, taken apart. Each array has a row for each scenario."""

    zones: Mapping[str, Floats]
    """Each of ZONE_FIGURES, by season and zone."""
    revenue_usd: Floats
    cost_usd: Floats
    contracts_usd: Floats

    @property
    def bill_usd(self) -> Floats:
        return self.cost_usd - self.revenue_usd + self.contracts_usd

    @cached_property
    def rounded_bill_usd(self) -> Floats:
        """From its rounded parts, so that a row which shows them adds up to the cent."""
        return cents(cents(self.cost_usd) - cents(self.revenue_usd) + cents(self.contracts_usd))


class Sweep:
    """A row of figures has ZONE_FIGURES for each season and zone, then each party's revenue, then its cost.

    Where there are contracts, what they cost each party comes last.
    """

    def __init__(self, inputs: Inputs, scenarios: Scenarios, parties: Sequence[str] = ()) -> None:
        self.what_if, self.warnings = WhatIf(inputs, scenarios), list[str]()
        self.places = [(auction.season, zone) for auction in inputs.auctions for zone in auction.zones.names]
        self.parties = self._choose_parties(inputs, parties)
        changed = {row.change.table for family in scenarios.families for row in family.rows}
        self.has_contracts = len(inputs.tables["contracts"]) > 0 or "contracts" in changed
        base = self.what_if.base.auctions
        self._indices = [(names, self._index(names)) for m in base for names in (m.offers.participant, m.loads.lse)]

    def _choose_parties(self, inputs: Inputs, asked: Sequence[str]) -> list[str]:
        size = party_sizes(inputs, (row for family in self.what_if.scenarios.families for row in family.rows))
        refuse_strangers(asked, size)
        most = max(1, _MOST_PARTY_ROWS // len(self.what_if.scenarios))
        if not asked and len(size) > most:
            self.warnings.append(
                f"Only the {most:,} largest of {len(size):,} parties are reported. Name others with --party."
            )
        return sorted(set(asked) or [name for name, _ in size.most_common(most)], key=natural_order)

    def _index(self, names: Names | Sequence[str]) -> Ints:
        """Each name's place among the parties. The rest share one place past the end."""
        return positions(names, self.parties) % (len(self.parties) + 1)

    @cached_property
    def is_stacked(self) -> bool:
        """Whether nearly all its scenarios go into stacks, which makes each of them far less work."""
        what_if, families = self.what_if, self.what_if.scenarios.families
        sample = families[:: max(1, len(families) // 50)]
        alone = sum(family.size for family in sample if not what_if.is_stacked(family))
        return not what_if.base.settings.link_seasons and 10 * alone <= sum(family.size for family in sample)

    @property
    def width(self) -> int:
        return len(ZONE_FIGURES) * len(self.places) + (2 + self.has_contracts) * len(self.parties)

    def split(self, rows: Floats) -> Figures:
        places, parties = len(self.places), len(self.parties)
        zones = {name: rows[:, i * places : (i + 1) * places] for i, name in enumerate(ZONE_FIGURES)}
        first = len(ZONE_FIGURES) * places
        revenue, cost, contracts = (rows[:, first + i * parties : first + (i + 1) * parties] for i in range(3))
        return Figures(zones, revenue, cost, contracts if self.has_contracts else np.broadcast_to(0.0, cost.shape))

    def figures(self, inputs: Inputs, count: int = 1) -> Floats:
        """A row for one scenario, or for each of a stack."""
        zones, dollars = [], np.zeros((2 + self.has_contracts, count, len(self.parties) + 1))
        for number, season in enumerate(
            clear_batch([AuctionBatch.of(auction) for auction in inputs.auctions], inputs.settings, count)
        ):
            awards, auction = season.awards, season.awards.auction
            settled = Settled.of(awards, inputs.settings)
            below_prmr = (awards.final_prmr_mw < auction.subregion_sought_mw - SOME_MW).astype(np.float64)
            short, final_mw = (
                season.short | (auction.zones.weighted(below_prmr) > 0),
                settled.obligations.zone_final_prmr_mw,
            )
            zones.append([awards.acp, awards.cleared_mw, final_mw, short, season.separated])
            sides = (auction.offers.participant, settled.revenue_usd), (auction.loads.lse, settled.cost_usd)
            for side, (names, usd) in enumerate(sides):
                if names is not self._indices[place := 2 * number + side][0]:
                    self._indices[place] = names, self._index(names)
                dollars[side] += sum_by(self._indices[place][1], usd, dollars.shape[-1])
            if self.has_contracts:
                contracts = Contracts.of(inputs, auction)
                for party, column in zip(contracts.parties, self._index(contracts.parties), strict=True):
                    dollars[2, :, column] += contracts.cost_usd(party, awards.acp)
        return np.concatenate([*chain(*zip(*zones, strict=True)), *dollars[..., :-1]], axis=1)

    @cached_property
    def base(self) -> Figures:
        """The case itself, in one row."""
        return self.split(self.figures(self.what_if.base))

    @property
    def digest(self) -> str:
        scenarios = self.what_if.scenarios
        parts = __version__, self.what_if.base.digest, self.places, self.parties, scenarios.seed, scenarios.families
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
        named = dict(row.change.filters) if row.change.operation == "new" else {}
        newcomers = [named.get("participant") or named.get("resource"), *map(named.get, _PARTY_COLUMNS)]
        newcomers += map(str, row.values) if row.change.column in ("resource", *_PARTY_COLUMNS) else []
        size.update(dict.fromkeys(filter(None, newcomers), 0))
    return size


def refuse_strangers(asked: Iterable[str], parties: Collection[str]) -> None:
    for name in asked:
        if name not in parties:
            raise InputError(f"{quoted(name)} is not an LSE or a participant. {suggestion(name, parties)}")


def batches(sweep: Sweep) -> list[range]:
    """Their size depends on the sweep alone, so it can resume with any number of workers."""
    count = len(sweep.what_if.scenarios)
    size = min(max(count // 10, _LEAST_STACKED) if sweep.is_stacked else max(count // 50, 1), _LARGEST_BATCH)
    return [range(first, min(first + size, count)) for first in range(0, count, size)]


def clear_task(sweep: Sweep, numbers: range) -> Batch:
    figures, failures = np.full((len(numbers), sweep.width), np.nan), []
    for run, stack in sweep.what_if.stacks(numbers):
        with suppress(SolverError):  # which is then reported for the scenario that raised it
            if stack:
                figures[np.subtract(run, numbers[0])] = sweep.figures(stack, len(run))
                continue
        for number in run:
            try:
                figures[number - numbers[0]] = sweep.figures(sweep.what_if.inputs(number))[0]
            except (InputError, SolverError) as error:
                first, *more = str(error).splitlines()
                failures.append((number, first + f" ({len(more)} more problems)" * bool(more)))
    return Batch(numbers[0], figures, failures)


@dataclass(frozen=True)
class Swept:
    figures: Floats
    failures: list[tuple[int, str]]
    resumed: int


def run_sweep(sweep: Sweep, pool: Pool, checkpoint: Checkpoint | None, progress: Progress | None) -> Swept:
    count = len(sweep.what_if.scenarios)
    waiting = {numbers[0]: numbers for numbers in batches(sweep)}
    figures, failures, done = np.empty((count, sweep.width)), [], 0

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
