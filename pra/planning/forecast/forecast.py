"""Make the central case, draw what is open, and give the figures of the answer."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pandas as pd

from pra.arrays import SOLVER_NOISE, Flags, Floats, snapped
from pra.auction.case.inputs import Inputs
from pra.batch.clearing import clear_year
from pra.errors import InputError
from pra.parallel import Pool, Progress
from pra.planning.forecast import drivers
from pra.planning.forecast.basis import basis_of
from pra.planning.forecast.blocks import in_blocks
from pra.planning.forecast.central import Central, central_case
from pra.planning.forecast.history import History, history_for
from pra.planning.forecast.next_year import NextYear
from pra.planning.forecast.outcomes import ForecastSweep, SeasonDraws
from pra.planning.forecast.party import party_rows
from pra.planning.forecast.surprises import margin_pct
from pra.planning.forecast.tables import TABLES
from pra.planning.forecast.uncertainty import Spreads, drawn_rows, scenario_table
from pra.planning.scenarios.filters import parties_of
from pra.planning.scenarios.reader import read_scenarios
from pra.planning.scenarios.scenarios import Family, Scenarios
from pra.planning.scenarios.schema import MOST_SEED
from pra.planning.scenarios.statistics import load_shares
from pra.planning.scenarios.sweep import refuse_strangers, run_sweep
from pra.tables.results import frames_of
from pra.tables.table import Notes

DRAWS = 4096
"""Enough that another seed moves no median by 5% on a real year. Even sampling does best with a power of two."""
TAIL_WEIGHT = 0.2
MOST_DRAWS = 100_000
_DRAWS_FOR_DRIVERS = 256
_FEW_DRAWS = 500
_TELLING_LOSS_PCT = 1.0
_TOO_GOOD_SHARE = 0.1


@dataclass(frozen=True, kw_only=True)
class Question:
    party: str | None = None
    draws: int = DRAWS
    seed: int = 0
    tail_weight: float = TAIL_WEIGHT

    def check(self) -> None:
        if not (1 <= self.draws <= MOST_DRAWS and self.draws == int(self.draws)):
            raise InputError(f"A forecast cannot have {self.draws:,} draws. Give 1 to {MOST_DRAWS:,}.")
        if not (0 <= self.seed <= MOST_SEED and self.seed == int(self.seed)):
            raise InputError(f"The seed is {self.seed}. Give a whole number from 0 to {MOST_SEED:,}.")
        if not 0 <= self.tail_weight <= 1:
            raise InputError(f"A tail weight of {self.tail_weight:g} is out of range. Give 0 to 1, such as 0.5.")


@dataclass(frozen=True, kw_only=True)
class Forecast:
    question: Question
    last: Inputs
    coming: NextYear
    central: Central
    history: History
    scenarios: pd.DataFrame
    """With the central case, this table gives any sweep or decision the forecast's own draws."""
    tables: Mapping[str, pd.DataFrame]
    warnings: Sequence[str]
    cautions: Sequence[str]
    """The warnings that nobody may read the answer without."""


def make_forecast(
    last: Inputs, coming: NextYear, question: Question, pool: Pool, progress: Progress | None
) -> Forecast:
    question.check()
    notes = Notes()
    history = history_for(coming, last, notes)
    central = central_case(last, coming, question.party, history.line)
    parties = [] if question.party is None else [question.party]
    refuse_strangers(parties, parties_of(central.inputs.tables))
    spreads = Spreads.of(coming, history)
    rows = drawn_rows(central, coming, spreads, history)
    table = scenario_table(rows, f"Forecast for {coming.name}", int(question.draws), int(question.seed))
    (family,) = read_scenarios(central.inputs, table, seed=0)[0].families

    causes = drivers.rows_of_causes(rows)
    figures = drivers.rows_of_figures(rows, central.doubts)
    again = min(family.draws, _DRAWS_FOR_DRIVERS)
    runs = _Runs(in_blocks(central), pool, progress, family.draws + again * len({*causes.values(), *figures.values()}))
    sweep, drawn, failures = runs.cleared(family, parties)
    notes.warnings += _on_draws(family, failures)
    cautions = [*central.cautions, *_on_bias(family, failures)]
    seasons = sweep.seasons(drawn[~np.isnan(drawn[:, 0])])

    @cache
    def system_prices(held: drivers.Held) -> Floats:
        other, some, _ = runs.cleared(_with_held(family, held, again), []) if held else (sweep, drawn[:again], None)
        return np.column_stack([season.system_acp for season in other.seasons(some)])

    names = [season.auction.season for season in seasons]
    bands = [float(np.diff(np.percentile(season.system_acp, [10, 90]))[0]) for season in seasons]
    result_rows: dict[str, Sequence[Sequence[object]]] = {
        **_price_rows(seasons, last, central.inputs),
        "drivers": list(drivers.drivers(names, causes, system_prices)),
        "narrowing": list(drivers.narrowing(names, bands, figures, system_prices)),
        "basis": list(basis_of(central, coming, spreads, history, rows)),
        **party_rows(central, coming, seasons, question.party, question.tail_weight),
    }
    runs.finish()
    tables = frames_of(TABLES, **{name: result_rows[name] for name in TABLES})
    _check_quotes(coming, tables["quotes"], notes)
    warnings = [*last.warnings, *coming.warnings, *cautions, *central.warnings, *notes.warnings]
    return Forecast(
        question=question,
        last=last,
        coming=coming,
        central=central,
        history=history,
        scenarios=table,
        tables=tables,
        warnings=[warning for warning in dict.fromkeys(warnings) if warning not in last.caveats],
        cautions=cautions,
    )


class _Runs:
    """Several sweeps of the central case, which count as one piece of work."""

    def __init__(self, central: Inputs, pool: Pool, progress: Progress | None, total: int) -> None:
        self._central = central
        self._pool = pool
        self._progress = progress
        self._total = total
        self._done = 0

    def cleared(self, family: Family, parties: Sequence[str]) -> tuple[ForecastSweep, Floats, list[tuple[int, str]]]:
        sweep = ForecastSweep(self._central, Scenarios([family]), parties)
        swept = run_sweep(sweep, self._pool, None, self._tell)
        self._done += family.draws
        return sweep, swept.figures, swept.failures

    def _tell(self, done: int, _: int) -> None:
        if self._progress:
            self._progress(self._done + done, self._total)

    def finish(self) -> None:
        self._tell(self._total - self._done, 0)


def _with_held(family: Family, held: drivers.Held, draws: int) -> Family:
    rows = [
        replace(row, spread=replace(row.spread, held=True)) if number in held else row
        for number, row in enumerate(family.rows)
    ]
    return replace(family, rows=tuple(rows), draws=draws)


def _on_draws(family: Family, failures: Sequence[tuple[int, str]]) -> Iterator[str]:
    if 2 * len(failures) > family.draws:
        raise InputError(
            f"{len(failures):,} of the {family.draws:,} draws are not valid cases, so no band would be true. Narrow "
            f"the spread that breaks them in the settings of the coming year, or give its figure. "
            f"The first: {failures[0][1]}"
        )
    if failures:
        yield (
            f"The bands leave out {len(failures):,} of {family.draws:,} draws, which are not valid cases. "
            f"The first: {failures[0][1]}"
        )
    if family.draws < _FEW_DRAWS:
        yield f"With {family.draws:,} draws, another seed can give a far different band. The default is {DRAWS:,}."


def _check_quotes(coming: NextYear, judged: pd.DataFrame, notes: Notes) -> None:
    """Sellers often quote by the kW-month, which is about a thirtieth of the figure by the MW-day."""
    quotes = coming.tables["quotes"]
    if len(judged) < len(quotes):
        notes.warnings.append(f"{quotes.source}: quotes are judged for a party, and none is named.")
        return
    price = quotes["price_usd_mw_day"]
    too_good = (price > 0) & (price < _TOO_GOOD_SHARE * judged["mean_acp"].to_numpy(dtype=float))
    why = "this is under a tenth of the mean price. If it is in $/kW-month, multiply it by 32.9 for $/MW-day."
    notes.warn(quotes, too_good, "price_usd_mw_day", why)


def _on_bias(family: Family, failures: Sequence[tuple[int, str]]) -> Iterator[str]:
    lost_pct = 100 * len(failures) / family.draws
    if lost_pct >= _TELLING_LOSS_PCT:
        yield (
            f"{lost_pct:.0f}% of the draws break a rule of the auction, and are left out. They lie to one side, so "
            f"a likely range may hold only {0.8 * (100 - lost_pct):.0f}% of all draws. Give the figure that the "
            "warning on them names, so that it is not drawn."
        )


def _price_rows(seasons: Sequence[SeasonDraws], last: Inputs, central: Inputs) -> dict[str, list[Sequence[object]]]:
    prices: list[Sequence[object]] = []
    systems: list[Sequence[object]] = []
    last_year = clear_year(last.auctions, last.settings)
    central_year = clear_year(central.auctions, central.settings)
    for drawn, before, centre in zip(seasons, last_year, central_year, strict=True):
        auction = drawn.auction
        last_auction = before.solved.auction
        last_acp = dict(zip(last_auction.zones.names, snapped(before.acp, SOLVER_NOISE), strict=True))
        central_acp = snapped(centre.acp, SOLVER_NOISE)
        for i, zone in enumerate(auction.zones.names):
            chances = _percent(drawn.short[:, i]), _percent(drawn.separated[:, i])
            band = _band(drawn.acp[:, i])
            prices.append((auction.season, zone, *band, *chances, last_acp.get(zone, math.nan), central_acp[i]))
        prmr_mw = auction.initial_prmr_mw.sum()
        offered_mw = auction.offers.mw.sum()
        figures = [
            before.acp @ load_shares(last_auction),
            centre.acp @ load_shares(auction),
            prmr_mw,
            offered_mw,
            margin_pct(auction),
            margin_pct(last_auction),
        ]
        chances = _percent(drawn.short.any(axis=1)), _percent(drawn.separated.any(axis=1))
        systems.append((auction.season, *_band(drawn.system_acp), *chances, *snapped(np.array(figures), SOLVER_NOISE)))
    return {"prices": prices, "seasons": systems}


def _band(acp: Floats) -> Floats:
    return snapped(np.array([acp.mean(), *np.percentile(acp, [10, 50, 90])]), SOLVER_NOISE)


def _percent(happens: Flags | np.bool) -> float:
    return round(100 * float(happens.mean()), 9)
