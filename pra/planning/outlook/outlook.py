"""Clear each year of each future."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

from pra.auction.case.inputs import Inputs
from pra.auction.outcome.ranges import PLANNING_YEAR, SCENARIO, Ranges, range_tables
from pra.parallel import Pool, Progress
from pra.planning.calculated import Calculated
from pra.planning.outlook.futures import Future
from pra.planning.outlook.rolling import Year, roll
from pra.planning.outlook.year_figures import TABLES, Rows, clear_with_draws
from pra.planning.scenarios.sweep import party_sizes, refuse_strangers
from pra.posting.points import freed
from pra.posting.stacks import has_assumed_offers
from pra.ranges.figures import case_figures, ranges_of
from pra.tables.results import frames_of
from pra.tables.spelling import natural_order
from pra.tables.years import year_name

DECLARED = TABLES | range_tables(SCENARIO | PLANNING_YEAR)
_FIRST_YEAR_WITH_CURVES = 2025


@dataclass(frozen=True, kw_only=True)
class Outlook(Calculated):
    futures: Sequence[Future]
    parties: Sequence[str]
    """Those that the user chose."""
    years_with_new_shortage_rule: Sequence[str]

    @property
    def has_draws(self) -> bool:
        return any(future.draws for future in self.futures)


def look_ahead(
    inputs: Inputs, futures: Sequence[Future], asked: Sequence[str], seed: int, pool: Pool, progress: Progress | None
) -> Outlook:
    everyone = party_sizes(inputs, [row for future in futures for rows in future.rows.values() for row in rows])
    refuse_strangers(asked, everyone)
    parties = sorted(set(asked) or everyone, key=natural_order)
    total = sum(len(future.rows) * max(future.draws, 1) for future in futures)
    done = 0

    def show(earlier: int, now: int, _: int) -> None:
        if progress:
            progress(earlier + now, total)

    rows: Rows = defaultdict(list)
    warnings = list(inputs.warnings)
    shortage_rules = {}
    by_year = []
    for future in futures:
        for number, year in enumerate(roll(inputs, future)):
            by_year.append(_ranges(year, parties, is_later=number > 0))
            of_year, failures = clear_with_draws(year, parties, by_year[-1], seed, pool, partial(show, done))
            done += max(future.draws, 1)
            show(done, 0, total)
            for name, some in of_year.items():
                rows[name] += some
            warnings += [*year.warnings, *failures, *_rule_warnings(year)]
            if future is futures[0]:
                shortage_rules[year.name] = year.inputs.settings.rule_set.shortage_pricing
    ranges = Ranges.joined(by_year)
    return Outlook(
        inputs=inputs,
        tables=frames_of(TABLES, **{name: rows[name] for name in TABLES}) | dict(ranges.tables),
        ranges=ranges,
        warnings=list(dict.fromkeys(warnings)),
        facts={"Seed": str(seed)},
        futures=futures,
        parties=parties if asked else [],
        years_with_new_shortage_rule=[
            year for earlier, year in pairwise(shortage_rules) if shortage_rules[year] != shortage_rules[earlier]
        ],
    )


def _ranges(year: Year, parties: Sequence[str], is_later: bool) -> Ranges:
    """Of the central case. After the case's own year, its posted points no longer bind."""
    if not has_assumed_offers(year.inputs):
        return Ranges()
    figures = case_figures(freed(year.inputs) if is_later else year.inputs, parties)
    return ranges_of({(year.future.name, year.name): figures}, SCENARIO | PLANNING_YEAR)


def _rule_warnings(year: Year) -> Iterator[str]:
    settings = year.inputs.settings
    if not settings.rules:
        yield (
            "This case has no rules setting, so every year follows MISO's 2023 papers. For the rules to follow the "
            "year, set rules to in_force. To keep these results, set rules to papers."
        )
    if (
        settings.rules == "in_force"
        and settings.demand == "vertical"
        and year.name >= year_name(_FIRST_YEAR_WITH_CURVES)
    ):
        yield (
            f"MISO has used demand curves since {year_name(_FIRST_YEAR_WITH_CURVES)}, but this outlook keeps vertical "
            "demand. To follow MISO, give the case curves, and set demand to curves from that year."
        )
    if settings.rules == "in_force" and settings.shortage_pricing:
        yield f"shortage_pricing is {settings.shortage_pricing} in every year. Clear that setting to follow the rules."
