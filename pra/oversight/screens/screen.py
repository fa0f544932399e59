"""Screen a case for market power: structure, then conduct and impact."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import pandas as pd

from pra.auction.case.inputs import Inputs
from pra.auction.case.tolerances import FLOAT_ERROR
from pra.auction.conduct import Flag, affiliate_groups, mitigated, share_of_daily_cone
from pra.auction.outcome.outcome import Outcome
from pra.oversight.screens.affiliates import likely_groups
from pra.oversight.screens.columns import TABLES
from pra.oversight.screens.concentration import Area, areas
from pra.oversight.screens.coverage import screened_flags, unscreened
from pra.tables.results import frames_of
from pra.tables.spelling import natural_order
from pra.tables.words import yes_no

EVERYONE = "(all flagged)"


@dataclass(frozen=True)
class Screen:
    """What a screen found, in figures. `report/oversight/screen.py` words it."""

    inputs: Inputs
    tables: Mapping[str, pd.DataFrame]


class Impact(NamedTuple):
    largest_price_effect: float
    load_cost_effect_usd: float
    fails_impact_test: str


def screen_case(inputs: Inputs, solver: str) -> Screen:
    group_of = affiliate_groups(inputs)
    likely_group_of = _likely_groups(inputs)
    found = [area for auction in inputs.auctions for area in areas(auction, group_of)]
    grouped = [area for auction in inputs.auctions for area in areas(auction, likely_group_of)]
    flags = [screened_flags(inputs, auction) for auction in inputs.auctions]
    flagged = {group_of.get(flag.participant, flag.participant) for season in flags for flag in season}
    offered = Outcome.of(inputs, solver)
    runs = {}
    if flagged:
        for supplier in [*sorted(flagged, key=natural_order), EVERYONE]:
            runs[supplier] = _clear_mitigated(inputs, flags, supplier, solver)
    threshold = float(inputs.settings.hhi_threshold)
    tables = frames_of(
        TABLES,
        concentration=[_concentration_row(*both, threshold) for both in zip(found, grouped, strict=True)],
        suppliers=[row for area in found for row in _supplier_rows(area)],
        conduct=_conduct_rows(inputs, flags),
        impact=[
            (auction.season, supplier, *_impact(offered, run, season))
            for supplier, run in runs.items()
            for season, auction in enumerate(inputs.auctions)
        ],
        prices=_price_rows(offered, runs.get(EVERYONE, offered)),
        unscreened=[row for auction in inputs.auctions for row in unscreened(inputs, auction)],
        likely_affiliates=_affiliate_rows(inputs, group_of, likely_group_of),
    )
    return Screen(inputs, tables)


def _likely_groups(inputs: Inputs) -> dict[str, str]:
    """An offer that names no participant stands under its resource's name, which says nothing of its owner."""
    table = inputs.tables["affiliates"]
    stated = dict(zip(table["participant"], table["group"], strict=True))
    return likely_groups(filter(None, inputs.tables["offers"]["participant"]), stated)


def _concentration_row(area: Area, grouped: Area, threshold: float) -> tuple[object, ...]:
    return (
        area.season,
        area.name,
        area.kind,
        area.requirement_mw,
        area.supply_mw,
        area.hhi,
        yes_no(area.hhi > threshold),
        (area.one_supplier_index < 1).sum(),
        (area.three_supplier_index < 1).sum(),
        grouped.hhi,
    )


def _supplier_rows(area: Area) -> Iterator[tuple[object, ...]]:
    share_pct = area.share_pct
    needed_mw = area.needed_mw
    for i, supplier in enumerate(area.suppliers):
        yield (
            area.season,
            area.name,
            area.kind,
            supplier,
            area.offered_mw[i],
            share_pct[i],
            area.one_supplier_index[i],
            yes_no(area.one_supplier_index[i] < 1),
            area.three_supplier_index[i],
            yes_no(area.three_supplier_index[i] < 1),
            needed_mw[i],
        )


def _conduct_rows(inputs: Inputs, flags: Sequence[Sequence[Flag]]) -> Iterator[tuple[object, ...]]:
    for auction, season_flags in zip(inputs.auctions, flags, strict=True):
        for flag in season_flags:
            zone = auction.zones.names[flag.zone]
            yield (
                auction.season,
                flag.participant,
                flag.resource,
                zone,
                flag.conduct,
                flag.mw,
                flag.price,
                flag.reference,
            )


def _price_rows(offered: Outcome, after: Outcome) -> Iterator[tuple[object, ...]]:
    for auction, season, mitigated_season in zip(offered.inputs.auctions, offered.seasons, after.seasons, strict=True):
        for zone, acp, mitigated_acp in zip(auction.zones.names, season.acp, mitigated_season.acp, strict=True):
            yield auction.season, zone, acp, mitigated_acp, round(acp - mitigated_acp, 9)


def _affiliate_rows(
    inputs: Inputs, group_of: Mapping[str, str], likely_group_of: Mapping[str, str]
) -> list[tuple[str, str, float]]:
    """The members of each likely group that the tests count as more than one supplier. The largest group leads."""
    most_mw: dict[str, float] = defaultdict(float)
    for auction in inputs.auctions:
        offered_mw: dict[str, float] = defaultdict(float)
        for owner, mw in zip(auction.offers.participant, auction.offers.mw.tolist(), strict=True):
            offered_mw[owner] += mw
        for owner, mw in offered_mw.items():
            most_mw[owner] = max(most_mw[owner], mw)
    likely = {owner: likely_group_of.get(owner, owner) for owner in most_mw}
    suppliers = Counter(group for group, _ in {(group, group_of.get(owner, owner)) for owner, group in likely.items()})
    group_mw: dict[str, float] = defaultdict(float)
    for owner, group in likely.items():
        group_mw[group] += most_mw[owner]
    owners = [owner for owner, group in likely.items() if suppliers[group] > 1]
    owners.sort(key=lambda owner: (-group_mw[likely[owner]], likely[owner], -most_mw[owner], owner))
    return [(owner, likely[owner], round(most_mw[owner], 9)) for owner in owners]


def _clear_mitigated(inputs: Inputs, flags: Sequence[Sequence[Flag]], supplier: str, solver: str) -> Outcome:
    group_of = affiliate_groups(inputs)
    auctions = tuple(
        mitigated(auction, [f for f in season if supplier in (group_of.get(f.participant, f.participant), EVERYONE)])
        for auction, season in zip(inputs.auctions, flags, strict=True)
    )
    return Outcome.of(replace(inputs, auctions=auctions), solver)


def _impact(offered: Outcome, after: Outcome, season: int) -> Impact:
    inputs = offered.inputs
    price_effect = offered.seasons[season].acp - after.seasons[season].acp
    threshold = share_of_daily_cone(inputs, inputs.auctions[season], inputs.settings.impact_threshold_pct)
    return Impact(
        largest_price_effect=round(float(price_effect.max()), 9),
        load_cost_effect_usd=(offered.total_cost_cents[season] - after.total_cost_cents[season]) / 100,
        fails_impact_test=yes_no(bool((price_effect > threshold + FLOAT_ERROR).any())),
    )
