"""Compare the auction, a FRAP, the RBDC opt-out and the deficiency charge for one LSE."""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from pra.arrays import Floats
from pra.auction.case.check_parties import LOCK_IN_YEARS
from pra.auction.case.inputs import Inputs
from pra.auction.case.tolerances import HALF_A_CENT
from pra.auction.outcome.ranges import SCENARIO, range_tables
from pra.batch.settlement import settle_year
from pra.errors import InputError
from pra.parallel import Pool, Progress
from pra.planning.calculated import Calculated
from pra.planning.decisions import bilateral
from pra.planning.decisions.elected_auction import ELECTIONS, Afrap, Holdings
from pra.planning.decisions.evaluation import Cases, Evaluator
from pra.planning.decisions.owners import Ownership, checked_owners, ownership
from pra.planning.decisions.ranges import ByChoice, price_figures, weigh_assumptions
from pra.planning.decisions.risk import Risk
from pra.planning.scenarios.changes import load_change
from pra.planning.scenarios.scenarios import BASE_CASE, Row, Scenarios
from pra.planning.scenarios.statistics import cents
from pra.ranges.figures import Name
from pra.tables.results import MW, PERCENT, TEXT, USD, ResultTable, frames_of
from pra.tables.spelling import quoted, suggestion
from pra.tables.words import yes_no
from pra.tables.years import first_year, year_name

FREE_CHOICE = "best other, year by year"
ADDERS_TRIED_PCT = (0.0, 2.0, 4.0, 7.0, 12.0, 25.0)
_AS_CHEAP_USD = 1.0
_ELECTION = {"election": (TEXT, "auction, frap, opt_out or deficiency_charge.")}
TABLES = {
    "elections": ResultTable(
        "The first year under each election. Cost is net payments, plus the going-forward cost of its cleared MW.",
        {
            **_ELECTION,
            "mean_cost_usd": (USD, "The mean over the scenarios."),
            "p5_cost_usd": (USD, "The 5th percentile."),
            "p95_cost_usd": (USD, "The 95th percentile."),
            "worst_tail_cost_usd": (USD, "The mean over the dearest tenth."),
            "cheapest_pct": (PERCENT, "The share of scenarios in which nothing is cheaper by $1."),
        },
    ),
    "lock_in": ResultTable(
        "Mean cost over the three years to which an opt-out commits. Without one, the LSE may choose anew each year.",
        {
            **_ELECTION,
            **{f"year_{year}_usd": (USD, f"Year {year}.") for year in range(1, LOCK_IN_YEARS + 1)},
            "total_usd": (USD, "Their sum, undiscounted."),
        },
    ),
    "break_even": ResultTable(
        "The lowest adder at which the opt-out stops or starts being cheaper, over the lock-in, than any other choice.",
        {
            "lse": (TEXT, "The LSE."),
            "adder_pct": (PERCENT, "One adder for all seasons. Blank if there is none from 0 to 25."),
        },
    ),
    "adders": ResultTable(
        "The opt-out's mean cost over the lock-in, at each adder that was tried.",
        {
            "adder_pct": (PERCENT, "One adder for all seasons."),
            "total_usd": (USD, "Its cost."),
            "saving_usd": (USD, "Beside the best other choice."),
        },
    ),
    "costs": ResultTable(
        "The first year in each scenario.",
        {
            "scenario": (TEXT, "The scenario."),
            **_ELECTION,
            "cost_usd": (USD, "The cost over all the seasons."),
            "largest_shortfall_mw": (MW, "The most MW on which it pays the deficiency charge in a season."),
        },
    ),
    "plan_mw": ResultTable(
        "What goes in the FRAP and in the opt-out's plan, as the case stands.",
        {
            "election": (TEXT, "frap or opt_out."),
            "season": (TEXT, "The season."),
            "resource": (TEXT, "The resource."),
            "zone": (TEXT, "Its zone."),
            "load_zone": (TEXT, "The zone of the load that it serves."),
            "bought": (TEXT, "Whether these MW come from a contract."),
            "mw": (MW, "Its MW in the plan."),
        },
    ),
    "afrap": ResultTable(
        "On request: the mean cost under an Advanced FRAP (AFRAP), a proposal that MISO dropped.",
        {
            "margin_pct": (PERCENT, "The mean cleared margin of the last three years, which sets its requirement."),
            "withhold_pct": (PERCENT, "What it may withhold beyond that, in percent of peak."),
            **{f"year_{year}_usd": (USD, f"Year {year}.") for year in range(1, LOCK_IN_YEARS + 1)},
            "total_usd": (USD, "Their sum, undiscounted."),
            "saving_usd": (USD, "Beside the best choice, year by year, other than the opt-out."),
        },
    ),
    **bilateral.TABLES,
}
DECLARED = TABLES | range_tables(SCENARIO, beside="the auction")


class Choice(NamedTuple):
    election: str | Afrap
    adders_pct: Sequence[float]
    """By season."""


class _Job(NamedTuple):
    lse: str
    owners: Sequence[str]
    """The other names under which it owns MW."""
    load_factors: Sequence[float]
    """For each year that differs, its load over the first year's."""


@dataclass(frozen=True, kw_only=True)
class ElectionQuestion:
    lse: str
    owners: Sequence[str] = ()
    adder_pct: float | None = None
    growth_pct: float = 0.0
    afrap_margin_pct: float | None = None
    afrap_withhold_pct: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Elections(Calculated):
    lse: str
    ownership: Ownership
    risk: Risk
    growth_pct: float
    adders_pct: Sequence[float]
    """By season."""
    cheapest: str
    """The election that costs least in the first year."""
    opt_out_saving_usd: float
    """Over the lock-in, beside the best other choice."""
    saves_with_no_adder: bool
    break_even_adders_pct: Sequence[float]


_COST, _SHORTFALL = range(2)


class Year(NamedTuple):
    inputs: Inputs
    seasons: list[Holdings]


def _held(inputs: Inputs, job: _Job) -> Year:
    return Year(inputs, [Holdings(inputs, auction, job.lse, job.owners) for auction in inputs.auctions])


def _grown(cases: Cases, number: int, job: _Job, factor: float) -> Year:
    if factor == 1:
        return _held(cases.inputs(number), job)
    growth = Row(load_change(cases.what_if.base.tables, "scale"), (factor,))
    return _held(cases.what_if.inputs(number, [growth]), job)


def _costs(cases: Cases, number: int, job: _Job, choices: Sequence[Choice]) -> Floats:
    """The cost and the largest shortfall, by choice and year."""
    years = cases.kept("holdings", number, job, lambda: [_grown(cases, number, job, f) for f in job.load_factors])
    return np.array([[_year(inputs, seasons, choice) for inputs, seasons in years] for choice in choices])


def _year(inputs: Inputs, seasons: list[Holdings], choice: Choice) -> tuple[float, float]:
    elected = [held.elect(choice.election, adder) for held, adder in zip(seasons, choice.adders_pct, strict=True)]
    year = settle_year([season.auction for season in elected], inputs.settings)
    shortfalls_mw = (s.obligations.shortfall_mw[held.loads].sum() for held, s in zip(seasons, year, strict=True))
    return sum(map(Holdings.cost_usd, seasons, elected, year)), max(shortfalls_mw)


def _try_elections(base: Inputs, job: _Job, adders_pct: Sequence[float], best_other: str, case: Inputs) -> ByChoice:
    """The first year under each election. It stands for all three in the opt-out's saving."""
    seasons = [Holdings(case, auction, job.lse, job.owners) for auction in case.auctions]
    figures: dict[str, dict[Name, float]] = {}
    costs_usd = {}
    for election in ELECTIONS:
        elected = [held.elect(election, adder) for held, adder in zip(seasons, adders_pct, strict=True)]
        year = settle_year([season.auction for season in elected], case.settings)
        costs_usd[election] = sum(map(Holdings.cost_usd, seasons, elected, year))
        figures[election] = price_figures(case.auctions, (season.awards.acp for season in year))
        figures[election]["mean_cost_usd", "", job.lse] = costs_usd[election]
    figures["opt_out"]["saving_usd", "", job.lse] = LOCK_IN_YEARS * (costs_usd[best_other] - costs_usd["opt_out"])
    today = price_figures(case.auctions, (season.awards.acp for season in settle_year(case.auctions, case.settings)))
    figures[bilateral.AS_IT_STANDS] = bilateral.with_contract_figures(base, [job.lse, *job.owners], today)
    return figures


class _LockIn:
    """Tries choices over the years to which an opt-out commits, in every scenario."""

    def __init__(self, evaluator: Evaluator, job: _Job, seasons: int) -> None:
        self._evaluator = evaluator
        self._job = job
        self._seasons = seasons
        self.clearings_each = len(job.load_factors) * seasons
        self.opt_out_usd: dict[float, float] = {}
        """The opt-out's mean cost over the lock-in, at each adder that was tried."""

    def run(self, choices: Sequence[Choice]) -> Floats:
        """By scenario, choice, year and figure."""
        return self._evaluator.run(_costs, self._job, choices, self.clearings_each)

    def yearly_usd(self, figures: Floats) -> Floats:
        """The mean cost by choice and year. With no growth, one year was cleared, and stands for each."""
        mean_usd = self._evaluator.risk.mean(figures[..., _COST])
        return np.broadcast_to(mean_usd, (len(mean_usd), LOCK_IN_YEARS))

    def opt_out_cost_usd(self, adder_pct: float) -> float:
        if adder_pct not in self.opt_out_usd:
            figures = self.run([Choice("opt_out", [adder_pct] * self._seasons)])
            self.opt_out_usd[adder_pct] = float(self.yearly_usd(figures).sum())
        return self.opt_out_usd[adder_pct]


def compare_elections(
    inputs: Inputs, question: ElectionQuestion, scenarios: Scenarios, pool: Pool, progress: Progress | None
) -> Elections:
    lse = question.lse
    adders_pct = _adders(inputs, lse, question.adder_pct)
    owners = checked_owners(inputs, lse, question.owners)
    afraps = _afrap(inputs, question.afrap_margin_pct, question.afrap_withhold_pct)
    evaluator = Evaluator(inputs, scenarios, pool, progress)
    job = _Job(lse, owners, _load_factors(question.growth_pct))
    lock_in = _LockIn(evaluator, job, len(inputs.auctions))
    trials = len(ELECTIONS) + 2 * len(ADDERS_TRIED_PCT)
    evaluator.expected_clearings = trials * lock_in.clearings_each * len(scenarios)

    figures = lock_in.run([Choice(election, adders_pct) for election in ELECTIONS])
    yearly_usd = lock_in.yearly_usd(figures)
    opt_out = ELECTIONS.index("opt_out")
    best_other_usd = np.delete(yearly_usd, opt_out, axis=0).min(axis=0)

    def saving_usd(adder_pct: float) -> float:
        return float(best_other_usd.sum()) - lock_in.opt_out_cost_usd(adder_pct)

    break_evens_pct = _crossings(saving_usd)
    afrap_usd = [lock_in.yearly_usd(lock_in.run([Choice(terms, adders_pct)]))[0] for terms in afraps]
    contracts = bilateral.contract_tables(evaluator, inputs, lse, owners)
    evaluator.finish()

    cost_of = dict(zip(ELECTIONS, cents(yearly_usd[:, 0]).tolist(), strict=True))
    reported = {election: {("mean_cost_usd", "", lse): usd} for election, usd in cost_of.items()}
    reported["opt_out"]["saving_usd", "", lse] = float(best_other_usd.sum() - yearly_usd[opt_out].sum())
    best_other = min((election for election in ELECTIONS if election != "opt_out"), key=cost_of.__getitem__)
    prices_today = bilateral.reported_prices(contracts["contract_prices"])
    reported[bilateral.AS_IT_STANDS] = bilateral.with_contract_figures(inputs, [lse, *owners], prices_today)
    doubts = weigh_assumptions(evaluator, partial(_try_elections, inputs, job, adders_pct, best_other), reported)

    of_first_year = figures[:, :, 0]
    held = [Holdings(inputs, auction, lse, owners) for auction in inputs.auctions]
    tables = frames_of(
        TABLES,
        elections=_election_rows(of_first_year[..., _COST], evaluator.risk),
        lock_in=[
            (name, *cents(np.append(years_usd, years_usd.sum())))
            for name, years_usd in zip((*ELECTIONS, FREE_CHOICE), (*yearly_usd, best_other_usd), strict=True)
        ],
        break_even=[(lse, break_evens_pct[0] if break_evens_pct else math.nan)],
        adders=[
            (round(adder_pct, 9), *cents(np.array([cost_usd, saving_usd(adder_pct)])))
            for adder_pct, cost_usd in sorted(lock_in.opt_out_usd.items())
        ],
        costs=[
            (scenario, election, cents(own[_COST]), round(own[_SHORTFALL], 6))
            for scenario, by_election in zip(evaluator.names, of_first_year, strict=True)
            for election, own in zip(ELECTIONS, by_election, strict=True)
        ],
        afrap=[
            (*terms, *cents(np.array([*years_usd, years_usd.sum(), best_other_usd.sum() - years_usd.sum()])))
            for terms, years_usd in zip(afraps, afrap_usd, strict=True)
        ],
        plan_mw=[
            row
            for election in ("frap", "opt_out")
            for season, adder_pct in zip(held, adders_pct, strict=True)
            for row in _plan_rows(season, election, adder_pct)
        ],
    )
    first_usd = yearly_usd[:, 0]
    cheapest = ELECTIONS[int(np.argmax(first_usd <= first_usd.min() + HALF_A_CENT))]
    opt_out_saving_usd = float(best_other_usd.sum() - yearly_usd[opt_out].sum())
    opt_out_wins = (cheapest == "opt_out", opt_out_saving_usd > HALF_A_CENT)
    on_term = _term_warnings(inputs, lse, favors_opt_out=any(opt_out_wins), favors_another=not all(opt_out_wins))
    return Elections(
        inputs=inputs,
        tables=tables | contracts | dict(doubts.ranges.tables),
        ranges=doubts.ranges,
        warnings=[*on_term, *doubts.warnings, *inputs.warnings, *evaluator.warnings],
        lse=lse,
        ownership=ownership(inputs, held),
        risk=evaluator.risk,
        growth_pct=question.growth_pct,
        adders_pct=adders_pct,
        cheapest=cheapest,
        opt_out_saving_usd=opt_out_saving_usd,
        saves_with_no_adder=saving_usd(0.0) > HALF_A_CENT,
        break_even_adders_pct=break_evens_pct,
    )


def _term_warnings(inputs: Inputs, lse: str, favors_opt_out: bool, favors_another: bool) -> Iterator[str]:
    """Where the answer may name a choice that the LSE is not free to make. The term is "Min 3 years in/out"."""
    lses = inputs.tables["lses"]
    own = lses["lse"] == lse
    opted_out = own & (lses["election"] == "opt_out")
    began = first_year(max(lses["lock_in_first_year"][own], default=""))
    now = first_year(inputs.settings.planning_year)
    if (opted_out & (lses["regulator_refused"] == "yes")).any():
        if favors_opt_out:
            yield f"The regulator of {quoted(lse)} has refused its opt-out, so that choice may not be open to it."
    elif not opted_out.any():
        if favors_opt_out:
            yield (
                f"MISO's paper sets a term of three years in the auction as well as out of it. If {quoted(lse)} came "
                "back from an opt-out in either of the last two years, it may not be free to opt out yet."
            )
    elif began is not None and now is not None and began < now:
        yield (
            f"{quoted(lse)} is locked into its opt-out, at its present adder, through "
            f"{year_name(began + LOCK_IN_YEARS - 1)}. The choices are compared as if it were free to choose this year."
        )
    elif began is None and favors_another:
        yield (
            f"{quoted(lse)} has opted out, and the case does not say since when. It can make no other choice until "
            "its three-year lock-in ends."
        )


def choices_and_years(inputs: Inputs, question: ElectionQuestion) -> tuple[list[Choice], list[Year]]:
    """What a question tries, on the case as it stands."""
    adders_pct = _adders(inputs, question.lse, question.adder_pct)
    elections: list[str | Afrap] = [*ELECTIONS, *_afrap(inputs, question.afrap_margin_pct, question.afrap_withhold_pct)]
    job = _Job(question.lse, checked_owners(inputs, question.lse, question.owners), _load_factors(question.growth_pct))
    cases = Cases(inputs, BASE_CASE)
    years = [_held(inputs, job), *(_grown(cases, 0, job, factor) for factor in job.load_factors[1:])]
    return [Choice(election, adders_pct) for election in elections], years


def _load_factors(growth_pct: float) -> list[float]:
    if not -50 <= growth_pct <= 50:
        raise InputError(f"A load growth of {growth_pct:g}% a year is out of range. Give -50 to 50.")
    years = LOCK_IN_YEARS if growth_pct else 1
    return [(1 + growth_pct / 100) ** year for year in range(years)]


def _election_rows(cost_usd: Floats, risk: Risk) -> list[tuple[object, ...]]:
    """`cost_usd` is by scenario and election."""
    is_cheapest = cost_usd <= cost_usd.min(axis=1, keepdims=True) + _AS_CHEAP_USD
    low_usd, high_usd = risk.likely_range(cost_usd)
    worst_tail_usd = -risk.worst_tail(-cost_usd)
    columns = [risk.mean(cost_usd), low_usd, high_usd, worst_tail_usd, 100 * risk.weights @ is_cheapest]
    return [(name, *row) for name, row in zip(ELECTIONS, cents(np.column_stack(columns)), strict=True)]


def _plan_rows(held: Holdings, election: str, adder_pct: float) -> Iterator[tuple[object, ...]]:
    elected = held.elect(election, adder_pct)
    auction = elected.auction
    offers = auction.offers
    parts = defaultdict[tuple[str, ...], float](float)
    for i in range(len(held.owned), len(offers.mw)):
        zones = (auction.zones.names[zone] for zone in (offers.zone[i], auction.loads.zone[offers.load[i]]))
        parts[offers.resource[i], *zones, yes_no(elected.bought[i])] += offers.mw[i]
    return ((election, auction.season, *part, round(mw, 6)) for part, mw in parts.items())


def _crossings(saving_usd: Callable[[float], float]) -> list[float]:
    """The adders at which the saving ends or begins. It can rise or jump, since the plan moves prices.

    >>> _crossings(lambda adder: 1e6 * (adder - 1) * (9 - adder))
    [1.0, 9.0]
    """
    from scipy.optimize import brentq

    return [
        round(float(brentq(lambda adder: saving_usd(adder) - HALF_A_CENT, low, high, xtol=1e-4)), 3)
        for low, high in itertools.pairwise(ADDERS_TRIED_PCT)
        if (saving_usd(low) > HALF_A_CENT) != (saving_usd(high) > HALF_A_CENT)
    ]


def _afrap(inputs: Inputs, margin_pct: float | None, withhold_pct: float) -> list[Afrap]:
    """Its terms, if one was asked for."""
    if margin_pct is None:
        if withhold_pct:
            raise InputError("An AFRAP needs its margin. Give it with --afrap-margin, in percent of peak.")
        return []
    if not (0 <= margin_pct <= 100 and 0 <= withhold_pct <= 100):
        raise InputError("An AFRAP's margin and what it may withhold are in percent of peak. Give 0 to 100.")
    if inputs.settings.demand == "vertical":
        raise InputError("An AFRAP adjusts the demand curves, and this case has vertical demand. Leave it out.")
    return [Afrap(margin_pct, withhold_pct)]


def _adders(inputs: Inputs, lse: str, given: float | None) -> list[float]:
    """Each season's adder: the one given, or else the LSE's own, or else the one that all opt-outs share."""
    known = dict.fromkeys(name for auction in inputs.auctions for name in auction.loads.lse)
    if lse not in known:
        raise InputError(f"{quoted(lse)} is not an LSE of this case. {suggestion(lse, known)}")
    if any(math.isnan(auction.prm_pct) for auction in inputs.auctions):
        raise InputError(
            "An adder is in points of peak, so each season needs its PRM. Add prm_pct to the seasons table."
        )
    if given is not None:
        if not 0 <= given <= 100:
            raise InputError(f"An adder of {given:g}% is out of range. Give 0 to 100.")
        return [given] * len(inputs.auctions)
    adders: list[float] = []
    for auction in inputs.auctions:
        loads = auction.loads
        stated = loads.adder_pct
        opted_out = loads.opted_out & ~loads.has_afrap
        found = set(stated[opted_out & (loads.lse == lse)].tolist()) or set(stated[opted_out].tolist())
        if len(found) != 1:
            raise InputError(
                f"The case does not show one opt-out adder for {auction.season}. Give it with --adder, in percent."
            )
        adders += found
    return adders
