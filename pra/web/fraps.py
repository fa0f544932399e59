"""Cut each FRAP down to what the rules in force allow. The page has no form in which to do that segment by segment."""

import math
from collections.abc import Iterator

import numpy as np

from pra.api.case import Case
from pra.auction.case.auction import Auction
from pra.auction.case.frap_limits import FrapLimits
from pra.auction.case.tolerances import SOME_MW
from pra.report.document.rounding import joined
from pra.tables.words import mw
from pra.web.changes import Change, Row, scenario_row

WITHOUT_LIMITS = scenario_row("settings", "rules", "set", "papers")
_STEPS_IN_A_MW = 10


def is_about_a_frap(problem: str) -> bool:
    return ", the FRAP of " in problem


def within_limits(case: Case) -> Change:
    """`case` was made `WITHOUT_LIMITS`. Local MW stay in a plan first, and the rest are self-scheduled."""
    rows: list[Row] = []
    moved: dict[str, list[str]] = {}
    for auction in case._inputs.auctions:
        limits = FrapLimits.of(auction)
        for load in np.flatnonzero(limits.too_large | limits.too_remote).tolist():
            kept_mw = _allowed_mw(limits, load)
            rows += _cut(case, auction, load, kept_mw)
            plan = f"{auction.loads.lse[load]} for {auction.zones.names[auction.loads.zone[load]]}"
            moved.setdefault(plan, []).append(f"{mw(round(limits.frap_mw[load] - kept_mw, 1))} in {auction.season}")
    sentences = [
        f"From the FRAP of {plan}, {joined(parts)} are self-scheduled instead." for plan, parts in moved.items()
    ]
    why = "The rules in force hold a FRAP to its Initial PRMR, and ask that its share of the LCR be local."
    return Change(" ".join([why, *sentences]), rows)


def _allowed_mw(limits: FrapLimits, load: int) -> float:
    allowed_mw = min(limits.frap_mw[load], limits.most_mw[load])
    if limits.least_local_mw[load] > 0:
        local_share = limits.least_local_mw[load] / limits.frap_mw[load]
        allowed_mw = min(allowed_mw, limits.local_mw[load] / local_share)
    return math.floor(allowed_mw * _STEPS_IN_A_MW) / _STEPS_IN_A_MW


def _cut(case: Case, auction: Auction, load: int, room_mw: float) -> Iterator[Row]:
    offers = auction.offers
    table = case._inputs.tables["offers"]
    in_plan = offers.in_plan & (offers.load == load)
    is_remote = offers.zone != auction.loads.zone[load]
    segments = sorted(np.flatnonzero(in_plan).tolist(), key=lambda i: (is_remote[i], -offers.mw[i], offers.resource[i]))
    for resource, segment in {offers.resource[i]: i for i in segments}.items():
        unit_mw = float(offers.mw[in_plan & (offers.resource == resource)].sum())
        kept_mw = min(unit_mw, room_mw)
        room_mw -= kept_mw
        if unit_mw - kept_mw < SOME_MW:
            continue
        record = offers.record[segment]
        unit = {"resource": resource, "season": auction.season}
        planned = unit | {name: table[name][record] for name in ("kind", "lse", "load_zone") if table[name][record]}
        if kept_mw < SOME_MW:
            yield scenario_row("offers", "kind", "set", "self_schedule", **planned)
            yield scenario_row("offers", "lse", "set", **(planned | {"kind": "self_schedule"}))
            continue
        rest = unit | {name: table[name][record] for name in ("zone", "participant") if table[name][record]}
        yield scenario_row("offers", "mw", "scale", kept_mw / unit_mw, **planned)
        yield scenario_row("offers", "mw", "new", round(unit_mw - kept_mw, 9), kind="self_schedule", **rest)
        yield scenario_row("offers", "price_usd_mw_day", "set", 0, kind="self_schedule", **unit)
